//! Takes a rule apart into the pieces that must each be seen at work before it counts as audited:
//! its lines, the constraints of its raw ASP, and the alternatives within a line.

use super::branches::{Alternative, Edit};
use super::mentions::Mentions;
use crate::compiler::asp;
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::{ActiveRule, Body, Clause, Given, Predicate, Query};
use crate::diagnostic::wording::range_of;
use crate::diagnostic::{Source, Span};
use std::ops::Range;
use std::sync::Arc;

pub struct Target {
    pub rule: ActiveRule,
    pub kind: TargetKind,
    pub place: Span,
    pub mentions: Mentions,
    /// A candidate that any of these accepts shows the target at work.
    pub filters: Vec<Filter>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum TargetKind {
    /// A `drop if` line, or a constraint of raw ASP.
    Line,
    /// A branch of an `or`, by its number from 1.
    Branch(usize),
    /// One of several definitions of a predicate.
    Definition,
}

/// Accepts some of the candidates that a line drops.
pub struct Filter {
    /// The rule, cut down to the line.
    pub line: ActiveRule,
    pub givens: Vec<Given>,
    pub edited: Option<EditedLine>,
}

impl Filter {
    pub fn is_dynamic(&self) -> bool {
        !self.givens.is_empty()
    }
}

/// A copy of the line, which must drop the candidate too, or must not.
pub struct EditedLine {
    pub line: ActiveRule,
    pub must_drop: bool,
    /// For a program that has both lines.
    pub predicates: Arc<[Predicate]>,
}

impl Target {
    /// The lines of the rule, and then the alternatives in them. Raw ASP that drops candidates
    /// without a constraint has no target.
    pub fn all(spec: &Spec, rule: &ActiveRule) -> Vec<Target> {
        let mentions = Mentions::of(spec, rule);
        let target = |kind: TargetKind, place: Span, filters: Vec<Filter>| Target {
            rule: rule.clone(),
            kind,
            place,
            mentions: mentions.clone(),
            filters,
        };
        let mut targets = vec![];
        for clause in &rule.rule.clauses {
            for (place, line) in lines_of(rule, clause) {
                let filter = Filter {
                    line,
                    givens: clause.givens.clone(),
                    edited: None,
                };
                targets.push(target(TargetKind::Line, place, vec![filter]));
            }
        }
        for shared in alternatives(spec, rule) {
            let kind = match shared.alternative.path.last() {
                Some(place) => TargetKind::Branch(place + 1),
                None => TargetKind::Definition,
            };
            targets.push(target(kind, shared.place, shared.filters));
        }
        targets
    }
}

/// The rule as one rule for each line or constraint of the clause, with the place of that.
fn lines_of(rule: &ActiveRule, clause: &Arc<Clause>) -> Vec<(Span, ActiveRule)> {
    let Body::Raw(block) = &clause.body else {
        return vec![(clause.span.clone(), rule.with(vec![Arc::clone(clause)]))];
    };
    let mut lines = vec![];
    for constraint in constraints(block) {
        let start = block.range.start;
        let range = start + constraint.start..start + constraint.end;
        let line = with_one_constraint(rule, clause, &constraint);
        lines.push((Span::new(&block.source, range), line));
    }
    lines
}

/// The other blocks stay, without their constraints, since they may define what this one uses.
fn with_one_constraint(rule: &ActiveRule, own: &Arc<Clause>, kept: &Range<usize>) -> ActiveRule {
    let mut clauses = vec![];
    for clause in &rule.rule.clauses {
        let Body::Raw(block) = &clause.body else {
            continue;
        };
        if clause.is_dynamic() && !own.is_dynamic() {
            continue;
        }
        let mut text = block.text().to_string();
        for constraint in constraints(block).into_iter().rev() {
            if !Arc::ptr_eq(clause, own) || constraint != *kept {
                text.replace_range(constraint, "");
            }
        }
        clauses.push(raw_clause(&text, clause.givens.clone()));
    }
    rule.with(clauses)
}

/// Where the constraints are in the block's text.
fn constraints(block: &Span) -> Vec<Range<usize>> {
    let text = block.text();
    let constraints = asp::read::constraints(text).into_iter();
    constraints.map(|own| range_of(text, own)).collect()
}

pub fn raw_clause(text: &str, givens: Vec<Given>) -> Arc<Clause> {
    let span = raw_block(text);
    Arc::new(Clause {
        body: Body::Raw(span.clone()),
        span,
        givens,
    })
}

pub fn raw_block(text: &str) -> Span {
    let source = Source::new("<audit>", text);
    Span::of(&source, &source.text)
}

/// An alternative, with filters for each line that can fire through it.
struct SharedAlternative {
    alternative: Alternative,
    place: Span,
    filters: Vec<Filter>,
}

fn alternatives(spec: &Spec, rule: &ActiveRule) -> Vec<SharedAlternative> {
    let predicates = &spec.rules.predicates;
    let mut all: Vec<SharedAlternative> = vec![];
    for clause in &rule.rule.clauses {
        let Body::Query(query) = &clause.body else {
            continue;
        };
        for alternative in Alternative::all(query, predicates) {
            // The first shows that it makes a difference. The second is for one that never does.
            let filters = [Edit::Without, Edit::Only].map(|edit| {
                let edited = alternative.edited(edit, query, predicates);
                edited_filter(rule, clause, edit, edited)
            });
            let is_in_predicate = alternative.definition.is_some();
            match all.iter_mut().find(|own| own.alternative == alternative) {
                Some(shared) if is_in_predicate => shared.filters.extend(filters),
                _ => all.push(SharedAlternative {
                    place: alternative.span(query, predicates),
                    alternative,
                    filters: filters.into(),
                }),
            }
        }
    }
    all
}

fn edited_filter(
    rule: &ActiveRule,
    clause: &Arc<Clause>,
    edit: Edit,
    (query, predicates): (Query, Vec<Predicate>),
) -> Filter {
    let edited_clause = Clause {
        span: clause.span.clone(),
        givens: clause.givens.clone(),
        body: Body::Query(query),
    };
    Filter {
        line: rule.with(vec![Arc::clone(clause)]),
        givens: clause.givens.clone(),
        edited: Some(EditedLine {
            line: rule.with(vec![Arc::new(edited_clause)]),
            must_drop: edit == Edit::Only,
            predicates: predicates.into(),
        }),
    }
}
