//! A lowered spec as the engine sees it: its texts, and the parts that the engine has to ground.

use crate::compiler::asp::{self, Listing, Literal, Statement, Term, atom};
use crate::compiler::spec::rule::Given;
use crate::diagnostic::Span;
use crate::diagnostic::wording::roughly;
use itertools::Itertools;
use std::fmt;

/// The parameter of the dynamic parts. It is new each time that they are grounded.
pub(super) const STEP: &str = "step";

/// The head that the constraints of a marked rule get. It takes the mark, and in a dynamic part
/// the step too.
pub const MARK: &str = "_drops";

pub(super) fn step() -> Term {
    Term::Constant(STEP.into())
}

pub struct Program {
    /// What `force compile` prints.
    pub listing: Listing,
    /// What clingo is given.
    pub runnable: Listing,
    /// The same, with `mark_of` the given formula as the head of each dynamic constraint. Its raw
    /// ASP stands at the same places. `None` if a dynamic line is raw ASP, marked or deferred,
    /// or has several `given` lines.
    pub revisable: Option<String>,
    pub dynamic_parts: Vec<DynamicPart>,
    /// Of each line of the rules that are on.
    pub costs: Vec<LineCost>,
    pub staging: Staging,
}

/// What a search grounds apart from `base` and the dynamic parts. The whole program has none of it.
#[derive(Default)]
pub struct Staging {
    /// The parts to ground right after `base`, in order.
    pub stages: Vec<Stage>,
    pub deferred: Vec<DeferredLine>,
    /// A small program of its own. Each candidate's variables and shape are an answer set of it,
    /// with the marks of the rules that drop all such candidates.
    pub outline: Option<String>,
}

/// Static rules that have a part to themselves, so that their cost can be told from that of others.
pub struct Stage {
    pub part: String,
    /// By its place among those that are on. `None` for all raw ASP together.
    pub rule: Option<usize>,
}

/// A line that is applied to the candidates that have come up, as it is too large to ground ahead.
#[derive(Clone)]
pub struct DeferredLine {
    /// What `JUDGED_DROPS` calls it.
    pub number: usize,
    pub rule: usize,
    pub is_dynamic: bool,
    /// The part that grounds it ahead after all, with its size. `None` if that cannot be done.
    pub ahead: Option<(String, f64)>,
}

/// About how many ground rules a line needs under the widest prefix, with its helper predicates.
#[derive(Clone)]
pub struct LineCost {
    pub rule: usize,
    pub span: Span,
    /// `None` for raw ASP.
    pub size: Option<Size>,
    pub is_dynamic: bool,
    pub is_deferred: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Size {
    pub once: f64,
    pub for_each_given: f64,
}

/// The part of the program for a run of `given` lines and what follows it.
#[derive(Clone)]
pub struct DynamicPart {
    pub name: String,
    /// For each `given` line, what a formula must look like to meet it; `None` for any.
    pub shapes: Vec<Option<Shape>>,
    /// If it has several, how many formulas it is given at the most.
    pub most_given: usize,
    /// That of its rule.
    pub mark: Option<usize>,
    /// The place of its rule among those that are on.
    pub rule: usize,
}

impl DynamicPart {
    /// Whether it draws on several formulas at once, which may have been found in different steps.
    pub fn joins(&self) -> bool {
        self.shapes.len() > 1
    }
}

/// The shape of a `given` pattern. The runtime states each formula of that shape as one fact for
/// every order of its cubes and literals, which spares the grounder a long join.
#[derive(Clone, PartialEq, Eq)]
pub struct Shape {
    pub everywhere: bool,
    /// Of each cube.
    pub sizes: Vec<usize>,
}

/// Such as `about 12,000 ground rules`. Only the first two digits mean anything.
impl fmt::Display for Size {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let once = roughly(self.once);
        let each = roughly(self.for_each_given);
        match (self.once >= 1.0, self.for_each_given > 0.0) {
            (true, true) => write!(
                out,
                "about {once} ground rules, and {each} for each given formula"
            ),
            (false, true) => write!(out, "about {each} ground rules for each given formula"),
            (true, false) => write!(out, "about {once} ground rules"),
            (false, false) => write!(out, "hardly any ground rule"),
        }
    }
}

impl Program {
    pub(super) fn new(
        mut statements: Vec<Statement>,
        dynamic_parts: Vec<DynamicPart>,
        costs: Vec<LineCost>,
        staging: Staging,
    ) -> Program {
        let listing = asp::print(&statements);
        let runnable = asp::guarded(&statements, &listing);
        let mut revisable = None;
        let defers_dynamic = staging.deferred.iter().any(|line| line.is_dynamic);
        if !defers_dynamic && mark_givens(&mut statements, &dynamic_parts) {
            revisable = Some(asp::guarded(&statements, &asp::print(&statements)).text);
        }
        Program {
            listing,
            runnable,
            revisable,
            dynamic_parts,
            costs,
            staging,
        }
    }

    /// The same program with this text for clingo, such as one that an earlier release stored.
    pub fn with_runnable(self, runnable: Listing) -> Program {
        Program { runnable, ..self }
    }

    /// Whether a formula with so many existential variables can concern a dynamic rule.
    pub fn hears_of(&self, existentials: usize) -> bool {
        let mut shapes = self.dynamic_parts.iter().flat_map(|part| &part.shapes);
        shapes.any(|shape| existentials == 0 || shape.as_ref().is_none_or(|own| !own.everywhere))
    }

    /// Whether it has the parts of `found_raw.lp`, as each program of the first encoding does.
    pub fn has_raw_parts(&self) -> bool {
        let text = &self.runnable.text;
        text.contains("#program found_cube(formula, cube).")
    }
}

impl Shape {
    /// `None` for `given formula F`.
    pub fn of(given: &Given) -> Option<Shape> {
        Some(Shape {
            everywhere: given.everywhere,
            sizes: given.pattern.as_ref()?.iter().map(Vec::len).collect(),
        })
    }

    /// Such as `given_forall_1_2`. It takes the step, then the literals.
    pub(super) fn predicate(&self) -> String {
        let quantifier = if self.everywhere { "_forall" } else { "" };
        format!("given{quantifier}_{}", self.sizes.iter().join("_"))
    }

    /// The part that states one such fact. It has the same parameters.
    pub fn part(&self) -> String {
        part_that_states(&self.predicate())
    }
}

fn part_that_states(predicate: &str) -> String {
    match predicate {
        "known" => "found".into(),
        _ => format!("found_{predicate}"),
    }
}

/// The predicate that holds where a rule drops the candidate for what this part has stated. It has
/// the part's arguments.
pub fn mark_of(part: &str) -> String {
    format!("{MARK}_{part}")
}

/// `:- known(step, F), ...` becomes `_drops_found(step, F) :- known(step, F), ...`. Tells whether
/// that could be done for each constraint of the dynamic parts.
fn mark_givens(statements: &mut [Statement], parts: &[DynamicPart]) -> bool {
    if parts.iter().any(|part| part.mark.is_some() || part.joins()) {
        return false;
    }
    let mut is_dynamic = false;
    for statement in statements {
        match statement {
            Statement::Program(name, _) => is_dynamic = parts.iter().any(|own| own.name == *name),
            _ if !is_dynamic => {}
            Statement::Raw(_) => return false,
            Statement::Rule(head @ None, body) => {
                let Some(Literal::Holds(given)) = body.first() else {
                    return false;
                };
                let mark = mark_of(&part_that_states(&given.predicate));
                *head = Some(atom(&mark, given.arguments.clone()));
            }
            _ => {}
        }
    }
    true
}
