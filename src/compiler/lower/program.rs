//! A lowered spec as the engine sees it: its texts, and the parts that the engine has to ground.

use crate::compiler::asp::{self, Listing, Literal, Statement, Term, atom};
use crate::compiler::spec::rule::Given;
use itertools::Itertools;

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
    /// ASP stands at the same places. `None` if a dynamic rule has raw ASP.
    pub revisable: Option<String>,
    pub dynamic_parts: Vec<DynamicPart>,
}

/// The part of the program for one `given` line and what follows it.
pub struct DynamicPart {
    pub name: String,
    /// What a new formula must look like to concern it; `None` for any.
    pub shape: Option<Shape>,
    /// That of its rule.
    pub mark: Option<usize>,
}

/// The shape of a `given` pattern. The runtime states each formula of that shape as one fact for
/// every order of its cubes and literals, which spares the grounder a long join.
#[derive(Clone, PartialEq, Eq)]
pub struct Shape {
    pub everywhere: bool,
    /// Of each cube.
    pub sizes: Vec<usize>,
}

impl Program {
    pub(super) fn new(mut statements: Vec<Statement>, dynamic_parts: Vec<DynamicPart>) -> Program {
        let listing = asp::print(&statements);
        let runnable = asp::guarded(&statements, &listing);
        let mut revisable = None;
        if mark_givens(&mut statements) {
            revisable = Some(asp::guarded(&statements, &asp::print(&statements)).text);
        }
        Program {
            listing,
            runnable,
            revisable,
            dynamic_parts,
        }
    }

    /// The same program with this text for clingo, such as one that an earlier release stored.
    pub fn with_runnable(self, runnable: Listing) -> Program {
        Program { runnable, ..self }
    }

    /// Whether it has the parts of `found_raw.lp`, as each program of the first encoding does.
    pub fn has_raw_parts(&self) -> bool {
        let text = &self.runnable.text;
        text.contains("#program found_cube(formula, cube).")
    }
}

impl Shape {
    /// `None` for `given formula F`.
    pub(super) fn of(given: &Given) -> Option<Shape> {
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
fn mark_givens(statements: &mut [Statement]) -> bool {
    let is_static = |statement: &&mut Statement| !matches!(statement, Statement::Program(..));
    for statement in statements.iter_mut().skip_while(is_static) {
        match statement {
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
