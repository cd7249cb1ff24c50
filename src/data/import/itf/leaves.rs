//! Takes the values of a trace's variables apart, down to paths that each make one symbol.

use crate::data::mapped::value::{Kind, Path, Step, Value};
use crate::diagnostic::Span;
use itertools::Itertools;
use std::collections::BTreeMap;

/// A member with more parts than this is an element itself, since each argument multiplies the atoms.
const PARTS: usize = 4;
/// The same holds for one that its variants would split into more symbols than this.
const CASES: usize = 32;

/// What one of the values that a path gives is to its variable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Key,
    Position,
    Member,
    /// A named field of a member.
    Field(String),
    Result,
}

#[derive(Clone, Default)]
pub(super) struct Leaf {
    pub path: Path,
    /// The fields and tags that tell it from the other leaves.
    pub words: Vec<String>,
    pub roles: Vec<Role>,
    /// Whether it gives just the keys of a map.
    pub is_domain: bool,
    /// Whether the last of its values is decided by the others.
    pub is_single: bool,
}

/// One way to see a member or a key as a tuple.
#[derive(Clone, Default)]
struct Case {
    paths: Vec<Path>,
    words: Vec<String>,
    roles: Vec<Role>,
}

/// What all the values at one place have in common.
enum Shape<'a> {
    Scalar,
    Record(Vec<(&'a str, Vec<&'a Value>)>),
    /// Some tag has a payload.
    Variant(BTreeMap<&'a str, Vec<&'a Value>>),
    Set(Vec<&'a Value>),
    Map(Role, Vec<&'a Value>, Vec<&'a Value>),
    /// Why the place is left out.
    Lost(&'static str),
}

/// A place that is left out, why, and a value that shows it.
pub(super) type Lost = Vec<(String, &'static str, Span)>;

/// The leaves below a place, given its values in all states. What is left out goes into `lost`.
pub(super) fn leaves(place: Leaf, values: &[&Value], lost: &mut Lost) -> Vec<Leaf> {
    match shape(values) {
        Shape::Scalar => vec![Leaf {
            roles: [place.roles, vec![Role::Result]].concat(),
            is_single: true,
            ..place
        }],
        Shape::Record(fields) if fields.is_empty() => vec![place.then(Step::Present)],
        Shape::Record(fields) => fields
            .iter()
            .flat_map(|(field, values)| leaves(place.field(field), values, lost))
            .collect(),
        Shape::Variant(tags) => tags
            .iter()
            .flat_map(|(tag, payloads)| leaves(place.field(tag), payloads, lost))
            .collect(),
        Shape::Set(members) if members.is_empty() => {
            lose(&place, values, "it is empty in every state", lost)
        }
        Shape::Map(_, keys, _) if keys.is_empty() => {
            lose(&place, values, "it is empty in every state", lost)
        }
        Shape::Set(members) => each(&place, &members, Role::Member, lost, |leaf, _| vec![leaf]),
        Shape::Map(role, keys, values) => each(&place, &keys, role, lost, |leaf, lost| {
            let domain = Leaf {
                is_domain: true,
                ..leaf.then(Step::Present)
            };
            [vec![domain], leaves(leaf, &values, lost)].concat()
        }),
        Shape::Lost(why) => lose(&place, values, why, lost),
    }
}

/// Steps into the members of a set or the keys of a map, and lets `then` go on from there.
fn each(
    place: &Leaf,
    members: &[&Value],
    role: Role,
    lost: &mut Lost,
    then: impl Fn(Leaf, &mut Lost) -> Vec<Leaf>,
) -> Vec<Leaf> {
    let enter = |case: Case| Leaf {
        words: [place.words.clone(), case.words].concat(),
        roles: [place.roles.clone(), case.roles].concat(),
        ..place.then(Step::Each(case.paths))
    };
    if let Shape::Lost(why) = shape(members) {
        return lose(place, members, why, lost);
    }
    if let Some(cases) = cases(members, &role) {
        return cases
            .into_iter()
            .flat_map(|case| then(enter(case), lost))
            .collect();
    }
    let whole = Case {
        paths: vec![Path::default()],
        words: vec![],
        roles: vec![role.clone()],
    };
    let mut found = then(enter(whole), lost);
    let mut inner = vec![];
    for part in leaves(Leaf::default(), members, &mut inner)
        .into_iter()
        .filter(|part| !part.is_domain)
    {
        let words = if part.words.is_empty() {
            vec!["has".into()]
        } else {
            part.words
        };
        let roles = part.roles.into_iter().map(|own| {
            if own == Role::Result {
                Role::Field(words[words.len() - 1].clone())
            } else {
                own
            }
        });
        let roles = [role.clone()].into_iter().chain(roles).collect();
        let leaf = Leaf {
            is_single: part.is_single,
            ..enter(Case {
                paths: vec![Path::default(), part.path],
                words,
                roles,
            })
        };
        found.push(if role == Role::Member {
            leaf
        } else {
            leaf.then(Step::Present)
        });
    }
    lost.extend(
        inner
            .into_iter()
            .map(|(part, why, span)| (format!("{}[{part}]", place.path), why, span)),
    );
    found
}

/// `None` if the members are no small tuples of scalars.
fn cases(members: &[&Value], role: &Role) -> Option<Vec<Case>> {
    let below = |field: &str, values: &[&Value]| {
        let is_named = *role != Role::Key && !field.starts_with('_');
        let mut cases = cases(
            values,
            &if is_named {
                Role::Field(field.into())
            } else {
                role.clone()
            },
        )?;
        cases
            .iter_mut()
            .flat_map(|case| &mut case.paths)
            .for_each(|path| path.0.insert(0, Step::Field(field.into())));
        Some(cases)
    };
    let mut all = vec![];
    match shape(members) {
        Shape::Scalar => all.push(Case {
            paths: vec![Path::default()],
            words: vec![],
            roles: vec![role.clone()],
        }),
        Shape::Record(fields) if fields.is_empty() => all.push(Case {
            paths: vec![Path(vec![Step::Present])],
            ..Case::default()
        }),
        Shape::Record(fields) => {
            let parts: Vec<_> = fields
                .iter()
                .map(|(field, values)| below(field, values))
                .collect::<Option<_>>()?;
            let join = |a: Case, b: Case| Case {
                paths: [a.paths, b.paths].concat(),
                words: [a.words, b.words].concat(),
                roles: [a.roles, b.roles].concat(),
            };
            all.extend(
                parts
                    .into_iter()
                    .multi_cartesian_product()
                    .take(CASES + 1)
                    .flat_map(|parts| parts.into_iter().reduce(join)),
            );
        }
        Shape::Variant(tags) => {
            for (tag, payloads) in tags {
                for mut case in below(tag, &payloads)? {
                    case.words.insert(0, tag.into());
                    case.roles
                        .iter_mut()
                        .filter(|own| **own == Role::Field(tag.into()))
                        .for_each(|own| *own = role.clone());
                    all.push(case);
                }
            }
        }
        Shape::Set(_) | Shape::Map(..) | Shape::Lost(_) => return None,
    }
    (all.len() <= CASES && all.iter().all(|case| case.roles.len() <= PARTS)).then_some(all)
}

fn shape<'a>(values: &[&'a Value]) -> Shape<'a> {
    if values
        .iter()
        .any(|value| matches!(value.kind, Kind::Unserializable))
    {
        return Shape::Lost("the trace does not spell it out");
    }
    if !values
        .iter()
        .map(|value| std::mem::discriminant(&value.kind))
        .all_equal()
    {
        return Shape::Lost("its values are of different types");
    }
    let mut named: BTreeMap<&str, Vec<&Value>> = BTreeMap::new();
    let (mut keys, mut inner) = (vec![], vec![]);
    for value in values {
        match &value.kind {
            Kind::Record(fields) => fields
                .iter()
                .for_each(|(field, value)| named.entry(field).or_default().push(value)),
            Kind::Variant(tag, payload) => named.entry(tag).or_default().push(payload),
            Kind::Set(members) => inner.extend(members),
            Kind::Map(pairs) | Kind::List(pairs) => {
                keys.extend(pairs.iter().map(|(key, _)| key));
                inner.extend(pairs.iter().map(|(_, value)| value));
            }
            _ => {}
        }
    }
    match values[0].kind {
        _ if named
            .keys()
            .any(|name| name.is_empty() || name.contains(char::is_control)) =>
        {
            Shape::Lost("a spec cannot hold the name of one of its parts")
        }
        Kind::Record(_) if named.values().any(|own| own.len() != values.len()) => {
            Shape::Lost("its records have different fields")
        }
        Kind::Record(_) => Shape::Record(named.into_iter().collect()),
        Kind::Variant(..) if !named.values().flatten().all(|payload| payload.is_unit()) => {
            Shape::Variant(named)
        }
        Kind::Set(_) => Shape::Set(inner),
        Kind::Map(_) => Shape::Map(Role::Key, keys, inner),
        Kind::List(_) => Shape::Map(Role::Position, keys, inner),
        _ => Shape::Scalar,
    }
}

pub(super) fn lose(
    place: &Leaf,
    values: &[&Value],
    why: &'static str,
    lost: &mut Lost,
) -> Vec<Leaf> {
    let odd = values
        .iter()
        .find(|value| matches!(value.kind, Kind::Unserializable));
    let odd = odd.or(values.iter().find(|value| {
        std::mem::discriminant(&value.kind) != std::mem::discriminant(&values[0].kind)
    }));
    lost.push((
        place.path.to_string(),
        why,
        odd.unwrap_or(&values[0]).span.clone(),
    ));
    vec![]
}

impl Leaf {
    fn then(&self, step: Step) -> Leaf {
        Leaf {
            path: Path([&self.path.0[..], &[step]].concat()),
            ..self.clone()
        }
    }

    pub fn field(&self, field: &str) -> Leaf {
        Leaf {
            words: [&self.words[..], &[field.into()]].concat(),
            ..self.then(Step::Field(field.into()))
        }
    }
}
