//! Questions about a system, as SMT-LIB scripts that need no other.
//!
//! A script declares just the symbols that its assertions use, and ends with `(check-sat)`. Each
//! sort of integers is `Int` there, so with `nat` for one that has no negative integer:
//!
//! ```text
//! forall X:nat. X < f(X)     becomes     forall X:Int. 0 <= X -> X < f(X)
//!                            and         forall X:Int. 0 <= f(X)
//! ```

use super::finite::{Instance, Solver};
use super::meter::Meter;
use super::model::System;
use super::tuning::conflicts;
use crate::diagnostic::stop::Stop;
use crate::logic::print::Names;
use crate::logic::{Expr, Format, Signature, SortId, SymbolId, SymbolKind};
use crate::solver::encoding::Answer;
use crate::solver::z3::{Settings, Z3};
use itertools::Itertools;
use std::borrow::Cow;

/// Whether some formulas can hold together.
#[derive(Clone)]
pub struct Query<'a> {
    /// A system's, perhaps with further symbols.
    pub signature: Cow<'a, Signature>,
    pub title: String,
    /// Lines of comment after the title.
    pub remarks: Vec<String>,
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
    pub fn new(signature: Cow<'a, Signature>, title: String, assertions: Vec<Assertion>) -> Self {
        Query {
            signature,
            title,
            remarks: vec![],
            assertions,
        }
    }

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
        let title = format!("After {}", transition.name);
        Query::new(Cow::Borrowed(&system.signature), title, assertions)
    }

    /// This query with one more assertion, about what the title then names.
    pub fn leading_to(mut self, subject: &str, outcome: Assertion) -> Query<'a> {
        self.title += &format!(": {subject}");
        self.assertions.push(outcome);
        self
    }

    pub fn with_remarks(self, remarks: Vec<String>) -> Query<'a> {
        Query { remarks, ..self }
    }

    /// Another query's script under this one's title.
    pub fn retitled(&self, script: &str) -> String {
        let (_, rest) = script.split_once('\n').unwrap_or_default();
        format!("{}\n{rest}", comment(&self.title))
    }

    /// The symbols that it uses, each after those that its definition uses.
    pub fn symbols(&self) -> Vec<SymbolId> {
        let assertions = self.assertions.iter();
        let roots = assertions.flat_map(|each| each.formula.symbols());
        self.signature.closure(roots, |_| false)
    }

    /// Whether some assertion, or a definition that one uses, has this property.
    pub fn has(&self, property: impl Fn(&Expr) -> bool) -> bool {
        let mut assertions = self.assertions.iter();
        assertions.any(|each| self.signature.reaches(&each.formula, &property))
    }

    /// Whether the SAT solver soon finds a model of just these sizes. The query is over the
    /// system's own signature.
    pub fn has_model(&self, system: &System, sizes: &[usize], meter: &Meter) -> bool {
        let Some(mut instance) = Instance::new(system, sizes, meter) else {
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
        let names = names(&self.signature);
        let sorts = self.signature.sorts().map(|sort| names.sort(sort));
        z3.model_sizes(&self.script(), &sorts.collect_vec(), settings, stop)
    }

    /// SMT-LIB has no `count`, so an assertion with one is left out. The script may then be
    /// satisfiable where the query is not, and never the other way.
    pub fn script(&self) -> String {
        self.script_within(&[])
    }

    /// The script for models in which each sort but the integers has at most so many elements.
    pub fn script_within(&self, bounds: &[usize]) -> String {
        let mut lines = self.commands();
        for (sort, &bound) in self.signature.sorts().zip(bounds) {
            if !self.signature.is_int(sort) {
                lines.extend(size_bound(&names(&self.signature), sort, bound));
            }
        }
        lines.join("\n") + "\n(check-sat)\n"
    }

    /// The commands that set the logic, declare what the assertions use, and assert them.
    fn commands(&self) -> Vec<String> {
        let signature = confined(&self.signature);
        let names = names(&signature);
        let comments = std::iter::once(&self.title).chain(&self.remarks);
        let mut lines = comments.map(|text| comment(text)).collect_vec();
        lines.extend(names.smt_preamble(if signature.has_integers() {
            "ALL"
        } else {
            "UF"
        }));

        let is_stated = |each: &&Assertion| !signature.reaches(&each.formula, &Expr::has_count);
        let stated = self.assertions.iter().filter(is_stated).collect_vec();
        let symbols = stated.iter().flat_map(|each| each.formula.symbols());
        for symbol in signature.closure(symbols, |own| signature[own].kind == SymbolKind::Order) {
            lines.push(names.smt_definition(symbol));
            let bounds = result_bounds(&signature, symbol);
            lines.extend(bounds.map(|bounds| format!("(assert {})", names.expr(&bounds))));
        }
        for assertion in stated {
            let formula = names.expr(&assertion.formula.confined(&signature));
            lines.push(format!(
                "(assert {formula}) {}",
                comment(&assertion.comment)
            ));
        }
        lines
    }
}

/// A name of the user's cannot end it.
pub fn comment(text: &str) -> String {
    format!("; {}", text.replace(char::is_control, " "))
}

/// That the values of a function are within the bounds of their sort, unless that goes without
/// saying.
pub fn result_bounds(signature: &Signature, symbol: SymbolId) -> Option<Expr> {
    let parameters = signature[symbol].parameters();
    let bounds = signature.within_bounds(&Expr::apply(symbol, &parameters));
    let is_news = signature[symbol].definition.is_none() && bounds != Expr::TRUE;
    is_news.then(|| Expr::forall(parameters, bounds))
}

/// With the quantifiers of its definitions confined.
fn confined(signature: &Signature) -> Cow<'_, Signature> {
    if !signature.has_integers() {
        return Cow::Borrowed(signature);
    }
    let mut copy = signature.clone();
    copy.redefine_all(|body| body.confined(signature));
    Cow::Owned(copy)
}

/// Each name gets a number, which keeps it apart from the solver's words and from its own versions.
pub fn names(signature: &Signature) -> Names<'_> {
    Names::given(signature, Format::Smt2, |number, name| {
        let plain = name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        format!("{}_{number}", plain.trim_start_matches(char::is_numeric))
    })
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
