//! Takes the values of a variable apart, down to paths that each make one symbol.
//!
//! `nodes: Map(str -> {term: int, votes: Set(str)})` has the leaves `nodes[_]?`, `nodes[_].term`
//! and `nodes[_].votes[_]`.

use super::leaf::{Leaf, Role};
use super::shape::{self, Obstacle, Parts, Shape};
use super::variables::Variable;
use crate::data::import::draft::Draft;
use crate::data::import::tuning::{MEMBER_CASES, MEMBER_PARTS};
use crate::data::mapped::value::Value;
use crate::data::mapped::{Path, PathStep};
use itertools::Itertools;

/// One way to see a member or a key as a tuple.
#[derive(Clone, Default)]
struct Case {
    paths: Vec<Path>,
    words: Vec<String>,
    roles: Vec<Role>,
}

impl Case {
    /// The member itself.
    fn whole(role: &Role) -> Case {
        Case {
            paths: vec![Path::default()],
            words: vec![],
            roles: vec![role.clone()],
        }
    }

    fn beside(mut self, other: Case) -> Case {
        self.paths.extend(other.paths);
        self.words.extend(other.words);
        self.roles.extend(other.roles);
        self
    }

    /// The leaf that sees each member at `place` in this way.
    fn within(self, place: &Leaf) -> Leaf {
        let mut leaf = place.then(PathStep::Each(self.paths));
        leaf.words.extend(self.words);
        leaf.roles.extend(self.roles);
        leaf
    }
}

/// The draft is told of the parts that are left out.
pub(super) fn of(variable: &Variable, draft: &mut Draft) -> Vec<Leaf> {
    let mut walk = Walk::default();
    walk.visit(
        Leaf::default().field(variable.name),
        &variable.values.concat(),
    );
    for (path, obstacle) in walk.left_out {
        draft.leave_out(&path.replace('`', ""), obstacle.why, &obstacle.witness.span);
    }
    walk.leaves
}

#[derive(Default)]
struct Walk<'a> {
    leaves: Vec<Leaf>,
    /// Each with its path.
    left_out: Vec<(String, Obstacle<'a>)>,
}

impl<'a> Walk<'a> {
    /// Adds the leaves below a place, given its values in all states.
    fn visit(&mut self, mut place: Leaf, values: &[&'a Value]) {
        match shape::of(values) {
            Shape::Scalar => {
                place.roles.push(Role::Result);
                place.is_single_valued = true;
                self.leaves.push(place);
            }
            Shape::Record(fields) if fields.is_empty() => {
                self.leaves.push(place.then(PathStep::Present))
            }
            Shape::Record(parts) | Shape::Variant(parts) => {
                for (name, values) in parts {
                    self.visit(place.field(name), &values);
                }
            }
            Shape::Set(members) | Shape::Map { keys: members, .. } if members.is_empty() => {
                let obstacle = Obstacle {
                    why: "it is empty in every state",
                    witness: values[0],
                };
                self.left_out.push((place.path.to_string(), obstacle));
            }
            Shape::Set(members) => self.visit_members(&place, &members, Role::Member, None),
            Shape::Map {
                role_of_keys,
                keys,
                values,
            } => {
                self.visit_members(&place, &keys, role_of_keys, Some(&values));
            }
            Shape::Unreadable(obstacle) => self.left_out.push((place.path.to_string(), obstacle)),
        }
    }

    /// Steps into the members of a set, or into the keys of a map and on to its values.
    fn visit_members(
        &mut self,
        place: &Leaf,
        members: &[&'a Value],
        role: Role,
        values: Option<&[&'a Value]>,
    ) {
        if let Shape::Unreadable(obstacle) = shape::of(members) {
            self.left_out.push((place.path.to_string(), obstacle));
            return;
        }
        let as_tuples = cases(members, &role);
        let is_element = as_tuples.is_none();
        for case in as_tuples.unwrap_or_else(|| vec![Case::whole(&role)]) {
            let leaf = case.within(place);
            match values {
                None => self.leaves.push(leaf),
                Some(values) => {
                    let mut domain = leaf.then(PathStep::Present);
                    domain.is_domain = true;
                    self.leaves.push(domain);
                    self.visit(leaf, values);
                }
            }
        }
        if is_element {
            self.visit_parts_of_elements(place, members, &role);
        }
    }

    /// Adds a relation between members that are elements themselves and each of their parts.
    fn visit_parts_of_elements(&mut self, place: &Leaf, members: &[&'a Value], role: &Role) {
        let mut inner = Walk::default();
        inner.visit(Leaf::default(), members);
        for part in inner.leaves.into_iter().filter(|part| !part.is_domain) {
            let words = if part.words.is_empty() {
                vec!["has".into()]
            } else {
                part.words
            };
            let as_field = |own: Role| match own {
                Role::Result => Role::Field(words[words.len() - 1].clone()),
                _ => own,
            };
            let of_part = Case {
                paths: vec![part.path],
                roles: part.roles.into_iter().map(as_field).collect(),
                words,
            };
            let mut leaf = Case::whole(role).beside(of_part).within(place);
            leaf.is_single_valued = part.is_single_valued;
            self.leaves.push(match role {
                Role::Member => leaf,
                _ => leaf.then(PathStep::Present),
            });
        }
        for (part, obstacle) in inner.left_out {
            self.left_out
                .push((format!("{}[{part}]", place.path), obstacle));
        }
    }
}

/// `None` if the members are no small tuples of scalars.
fn cases(members: &[&Value], role: &Role) -> Option<Vec<Case>> {
    let cases = match shape::of(members) {
        Shape::Scalar => vec![Case::whole(role)],
        Shape::Record(fields) if fields.is_empty() => vec![Case {
            paths: vec![Path(vec![PathStep::Present])],
            ..Case::default()
        }],
        Shape::Record(fields) => cases_of_records(&fields, role)?,
        Shape::Variant(tags) => cases_of_variants(&tags, role)?,
        Shape::Set(_) | Shape::Map { .. } | Shape::Unreadable(_) => return None,
    };
    let are_small = cases.iter().all(|case| case.roles.len() <= MEMBER_PARTS);
    (are_small && cases.len() <= MEMBER_CASES).then_some(cases)
}

/// Each way to put one case of every field side by side.
fn cases_of_records(fields: &Parts, role: &Role) -> Option<Vec<Case>> {
    let mut by_field = vec![];
    for (field, values) in fields {
        by_field.push(cases_of_part(field, values, role)?);
    }
    let choices = by_field
        .into_iter()
        .multi_cartesian_product()
        .take(MEMBER_CASES + 1);
    Some(
        choices
            .filter_map(|choice| choice.into_iter().reduce(Case::beside))
            .collect(),
    )
}

fn cases_of_variants(tags: &Parts, role: &Role) -> Option<Vec<Case>> {
    let mut all = vec![];
    for (&tag, payloads) in tags {
        for mut case in cases_of_part(tag, payloads, role)? {
            case.words.insert(0, tag.into());
            // A tag does not say what its payload is, as the name of a field does.
            for own in &mut case.roles {
                if *own == Role::Field(tag.into()) {
                    *own = role.clone();
                }
            }
            all.push(case);
        }
    }
    Some(all)
}

/// The cases of one field or tag, with paths that start at the member.
fn cases_of_part(name: &str, values: &[&Value], role: &Role) -> Option<Vec<Case>> {
    let is_named = *role != Role::Key && !name.starts_with('_');
    let own_role = if is_named {
        Role::Field(name.into())
    } else {
        role.clone()
    };
    let mut cases = cases(values, &own_role)?;
    for path in cases.iter_mut().flat_map(|case| &mut case.paths) {
        *path = Path([&[PathStep::Field(name.into())], &path.0[..]].concat());
    }
    Some(cases)
}
