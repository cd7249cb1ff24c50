//! Finds the alternatives through which a line can fire, and makes copies of it that lack one, or
//! lack all the others. An alternative is a branch of an `or`, or a definition of a predicate.
//!
//! For the second branch of `drop if cube C, size(C) > 3 or vars > 5`, the copies are
//! `drop if cube C, size(C) > 3` and `drop if cube C, vars > 5`. One under `not` or `no` makes a
//! line fire less, and is passed over.

use crate::compiler::spec::rule::{Condition, Expression, Predicate, Query};
use crate::diagnostic::Span;
use rustc_hash::FxHashSet;
use std::slice;

#[derive(Clone, PartialEq, Eq)]
pub struct Alternative {
    /// `None` if it is in the line itself.
    pub definition: Option<DefinitionId>,
    /// The way to the branch, by the place of each condition in the one around it. It is empty for
    /// a whole definition.
    pub path: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct DefinitionId {
    predicate: usize,
    place: usize,
}

/// What a copy of a line has of an alternative.
#[derive(Clone, Copy, PartialEq)]
pub enum Edit {
    Without,
    Only,
}

impl Alternative {
    pub fn all(line: &Query, predicates: &[Predicate]) -> Vec<Alternative> {
        let mut finder = Finder {
            predicates,
            entered: FxHashSet::default(),
            found: vec![],
        };
        let whole_line = Alternative {
            definition: None,
            path: vec![],
        };
        finder.visit_all(&line.conditions, &whole_line, true);
        finder.found
    }

    /// The definition, or the outermost condition that has the branch.
    pub fn span(&self, line: &Query, predicates: &[Predicate]) -> Span {
        let Some(id) = self.definition else {
            return line.spans[self.path[0]].clone();
        };
        let (span, query) = &predicates[id.predicate].definitions[id.place];
        self.path
            .first()
            .map_or(span, |&own| &query.spans[own])
            .clone()
    }

    /// The edited line, and the predicates for a program that has both it and the original. Those
    /// are the original predicates, and then edited copies, which the edited line calls.
    pub fn edited(
        &self,
        edit: Edit,
        line: &Query,
        predicates: &[Predicate],
    ) -> (Query, Vec<Predicate>) {
        let offset = predicates.len();
        let mut all = predicates.to_vec();
        for (number, original) in predicates.iter().enumerate() {
            // Raw ASP must go on finding the original under its name.
            all.push(Predicate {
                name: format!("{}_edited", original.name),
                span: original.span.clone(),
                parameters: original.parameters.clone(),
                definitions: self.edited_definitions(edit, predicates, number),
            });
        }
        let path = match self.definition {
            Some(_) => &[],
            None => &self.path[..],
        };
        (edited_query(line, path, edit, offset), all)
    }

    fn edited_definitions(
        &self,
        edit: Edit,
        predicates: &[Predicate],
        predicate: usize,
    ) -> Vec<(Span, Query)> {
        let has_alternative = self.definition.is_some_and(|id| id.predicate == predicate);
        let mut kept = vec![];
        for (place, (span, query)) in predicates[predicate].definitions.iter().enumerate() {
            let is_own = self.definition == Some(DefinitionId { predicate, place });
            let is_left_out = match edit {
                Edit::Only => has_alternative && !is_own,
                Edit::Without => is_own && self.path.is_empty(),
            };
            if !is_left_out {
                let path = if is_own { &self.path[..] } else { &[] };
                let query = edited_query(query, path, edit, predicates.len());
                kept.push((span.clone(), query));
            }
        }
        kept
    }

    fn inside(&self, place: usize) -> Alternative {
        Alternative {
            definition: self.definition,
            path: [&self.path[..], &[place]].concat(),
        }
    }
}

struct Finder<'a> {
    predicates: &'a [Predicate],
    /// Each predicate that was visited, with whether its truth then made the line fire.
    entered: FxHashSet<(usize, bool)>,
    found: Vec<Alternative>,
}

impl Finder<'_> {
    fn visit_all(&mut self, conditions: &[Condition], around: &Alternative, is_positive: bool) {
        for (place, condition) in conditions.iter().enumerate() {
            self.visit(condition, &around.inside(place), is_positive);
        }
    }

    fn visit(&mut self, condition: &Condition, here: &Alternative, is_positive: bool) {
        match condition {
            Condition::Present(_) | Condition::Builtin(..) | Condition::Compare(..) => {}
            Condition::Predicate(predicate, _) => self.enter(*predicate, is_positive),
            Condition::Not(inner) => self.visit(inner, &here.inside(0), !is_positive),
            Condition::All(parts) => self.visit_all(parts, here, is_positive),
            Condition::Any(branches) => {
                if is_positive {
                    let places = 0..branches.len();
                    self.found.extend(places.map(|place| here.inside(place)));
                }
                self.visit_all(branches, here, is_positive);
            }
        }
    }

    fn enter(&mut self, predicate: usize, is_positive: bool) {
        if !self.entered.insert((predicate, is_positive)) {
            return;
        }
        let definitions = &self.predicates[predicate].definitions;
        for (place, (_, query)) in definitions.iter().enumerate() {
            let definition = Alternative {
                definition: Some(DefinitionId { predicate, place }),
                path: vec![],
            };
            if is_positive && definitions.len() > 1 {
                self.found.push(definition.clone());
            }
            self.visit_all(&query.conditions, &definition, is_positive);
        }
    }
}

/// `Only` also takes the other branches out of each `or` on the way.
fn edit_branch(conditions: &mut [Condition], path: &[usize], edit: Edit) {
    let [place, rest @ ..] = path else {
        return;
    };
    match &mut conditions[*place] {
        Condition::Not(inner) => edit_branch(slice::from_mut(inner), rest, edit),
        Condition::All(parts) => edit_branch(parts, rest, edit),
        Condition::Any(branches) if !rest.is_empty() => {
            if rest.len() > 1 {
                edit_branch(branches, rest, edit);
            }
            if edit == Edit::Only {
                *branches = vec![branches.swap_remove(rest[0])];
            } else if rest.len() == 1 {
                branches.remove(rest[0]);
            }
        }
        _ => {}
    }
}

/// A copy with the edit at the `path`, if that is not empty, and with its calls shifted.
fn edited_query(query: &Query, path: &[usize], edit: Edit, offset: usize) -> Query {
    let mut conditions = query.conditions.clone();
    edit_branch(&mut conditions, path, edit);
    shift_calls(&mut conditions, offset);
    Query {
        locals: query.locals.clone(),
        conditions,
        spans: query.spans.clone(),
        positions: query.positions.clone(),
    }
}

/// Makes each call one to the predicate that is `offset` places further on.
fn shift_calls(conditions: &mut [Condition], offset: usize) {
    for condition in conditions {
        match condition {
            Condition::Present(_) => {}
            Condition::Builtin(_, arguments) => shift_counted_calls(arguments, offset),
            Condition::Predicate(place, arguments) => {
                *place += offset;
                shift_counted_calls(arguments, offset);
            }
            Condition::Compare(_, left, _, right) => {
                shift_counted_calls(slice::from_mut(left), offset);
                shift_counted_calls(slice::from_mut(right), offset);
            }
            Condition::Not(inner) => shift_calls(slice::from_mut(inner), offset),
            Condition::All(parts) | Condition::Any(parts) => shift_calls(parts, offset),
        }
    }
}

/// The same for the calls within a `count`.
fn shift_counted_calls(expressions: &mut [Expression], offset: usize) {
    for expression in expressions {
        match expression {
            Expression::Local(_) | Expression::Parameter(_) | Expression::Constant(_) => {}
            Expression::Builtin(_, arguments) => shift_counted_calls(arguments, offset),
            Expression::Sum(summands) => {
                for (_, summand) in summands {
                    shift_counted_calls(slice::from_mut(summand), offset);
                }
            }
            Expression::Count(_, conditions) => shift_calls(conditions, offset),
        }
    }
}
