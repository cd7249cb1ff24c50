//! Questions about a system, as SMT-LIB scripts that need no other.
//!
//! A script declares just the symbols that its assertions use, and ends with `(check-sat)`.

use super::arithmetic::Arithmetic;
use super::finite::{Instance, Solver};
use super::meter::Meter;
use super::model::System;
use super::tuning::conflicts;
use crate::diagnostic::stop::Stop;
use crate::logic::print::Names;
use crate::logic::{Expr, Format, Signature, SortId};
use crate::solver::encoding::Answer;
use crate::solver::z3::{Settings, Z3};
use itertools::Itertools;

/// Whether some formulas can hold together.
#[derive(Clone)]
pub struct Query<'a> {
    pub system: &'a System,
    pub title: String,
    pub assertions: Vec<Assertion>,
}

#[derive(Clone)]
pub struct Assertion {
    pub formula: Expr,
    /// What it is, for the reader of the script.
    pub comment: String,
}

impl Assertion {
    pub fn new(formula: Expr, comment: impl Into<String>) -> Assertion {
        Assertion {
            formula,
            comment: comment.into(),
        }
    }
}

impl<'a> Query<'a> {
    /// That the axioms hold and the transition is taken. The axioms come first.
    pub fn step(system: &'a System, transition: usize) -> Query<'a> {
        Query::step_assuming(system, transition, vec![])
    }

    /// As `step`, from a state that meets the hypotheses.
    pub fn step_assuming(
        system: &'a System,
        transition: usize,
        hypotheses: Vec<Assertion>,
    ) -> Query<'a> {
        let transition = &system.transitions[transition];
        let mut assertions = vec![];
        for axiom in system.axiom_formulas() {
            assertions.push(Assertion::new(axiom.clone(), "axiom"));
        }
        assertions.extend(hypotheses);
        for guard in &transition.guards {
            let comment = format!("required by {}", transition.name);
            assertions.push(Assertion::new(guard.clone(), comment));
        }
        Query {
            system,
            title: format!("After {}", transition.name),
            assertions,
        }
    }

    /// This query with one more assertion, about what the title then names.
    pub fn leading_to(mut self, subject: &str, outcome: Assertion) -> Query<'a> {
        self.title += &format!(": {subject}");
        self.assertions.push(outcome);
        self
    }

    /// Whether the SAT solver soon finds a model of just these sizes.
    pub fn has_model(&self, sizes: &[usize], meter: &Meter) -> bool {
        let Some(mut instance) = Instance::new(self.system, sizes, meter) else {
            return false;
        };
        let mut truths = vec![];
        for assertion in &self.assertions {
            truths.push(instance.truth(&assertion.formula.miniscoped()));
        }
        truths.extend(instance.transitions.iter().map(|ground| ground.proper));
        truths.push(instance.proper);
        let mut solver = Solver::new(None, meter);
        solver.solve(&instance.circuit, &truths, conflicts::STEP) == Answer::Sat
    }

    /// About the sizes of the model that Z3 finds with these settings.
    pub fn model_sizes(&self, z3: &Z3, settings: Settings, stop: &Stop) -> Vec<usize> {
        let signature = &self.system.signature;
        let names = names(signature);
        let sorts = signature.sorts().map(|sort| names.sort(sort)).collect_vec();
        z3.model_sizes(&self.script(), &sorts, settings, stop)
    }

    pub fn script(&self) -> String {
        self.script_within(&[])
    }

    /// The script for models in which each sort has at most so many elements.
    pub fn script_within(&self, bounds: &[usize]) -> String {
        let system = self.system;
        let mut lines = vec![format!("; {}", self.title)];
        if system.arithmetic.is_empty() {
            let commands = commands(&system.signature, &system.arithmetic, &self.assertions);
            lines.extend(commands);
        } else {
            let mut signature = system.signature.clone();
            let mut assertions = self.assertions.clone();
            let formulas = assertions.iter_mut().map(|each| &mut each.formula);
            let arithmetic = system.arithmetic.confine(&mut signature, formulas);
            lines.extend(commands(&signature, &arithmetic, &assertions));
        }
        for (sort, &bound) in system.signature.sorts().zip(bounds) {
            lines.extend(size_bound(&names(&system.signature), sort, bound));
        }
        lines.join("\n") + "\n(check-sat)\n"
    }
}

/// Each name gets a number, which keeps it apart from the solver's words and from its own versions.
fn names(signature: &Signature) -> Names<'_> {
    Names::given(signature, Format::Smt2, |number, name| {
        let plain = name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        format!("{}_{number}", plain.trim_start_matches(char::is_numeric))
    })
}

/// The commands that set the logic, declare what the assertions use, and assert them.
fn commands(
    signature: &Signature,
    arithmetic: &Arithmetic,
    assertions: &[Assertion],
) -> Vec<String> {
    let names = names(signature);
    let mut lines = vec![format!("(set-logic {})", arithmetic.smt_logic())];
    for sort in signature.sorts() {
        lines.push(arithmetic.smt_sort(sort, &names));
    }
    let symbols = assertions.iter().flat_map(|each| each.formula.symbols());
    for symbol in signature.closure(symbols, |_| false) {
        lines.push(arithmetic.smt_definition(symbol, &names));
    }
    for Assertion { formula, comment } in assertions {
        lines.push(format!("(assert {}) ; {comment}", names.expr(formula)));
    }
    lines
}

/// The commands that give a sort at most so many elements.
fn size_bound(names: &Names, sort: SortId, bound: usize) -> Vec<String> {
    let name = names.sort(sort);
    let mut lines = vec![];
    let mut cases = vec![];
    for number in 0..bound {
        let element = format!("E{}.{number}", sort.0);
        lines.push(format!("(declare-const {element} {name})"));
        cases.push(format!("(= X {element})"));
    }
    let cases = cases.join(" ");
    lines.push(format!("(assert (forall ((X {name})) (or false {cases})))"));
    lines
}
