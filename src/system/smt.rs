//! Questions about a system, as SMT-LIB scripts that need no other.

use super::System;
use super::arithmetic::Arithmetic;
use super::finite::Instance;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::stop::Stop;
use crate::logic::print::Names;
use crate::logic::{Expr, Format, Signature};
use crate::solver::encoding::{Answer, Encoding};
use crate::solver::z3::{Reply, Z3};
use itertools::Itertools;
use std::borrow::Cow;
use std::fmt::Write;
use std::time::Duration;

/// The sizes that are tried for a model, in turn.
const BOUNDS: [usize; 12] = [1, 2, 3, 4, 5, 6, 8, 12, 16, 24, 32, 64];

const CONFLICTS: usize = 5000;

/// Whether some formulas can hold together.
#[derive(Clone)]
pub struct Query<'a> {
    pub system: &'a System,
    pub title: String,
    /// Each with what it is.
    pub assertions: Vec<(String, Expr)>,
}

impl<'a> Query<'a> {
    /// That the axioms hold and the transition is taken.
    pub fn step(system: &'a System, transition: usize) -> Query<'a> {
        let transition = &system.transitions[transition];
        let axioms = system
            .axioms
            .iter()
            .map(|axiom| ("axiom".to_string(), axiom.formula.clone()));
        let guards = transition
            .guards
            .iter()
            .map(|guard| (format!("required by {}", transition.name), guard.clone()));
        Query {
            system,
            title: format!("After {}", transition.name),
            assertions: axioms.chain(guards).collect(),
        }
    }

    fn names(signature: &Signature) -> Names<'_> {
        // The number keeps a name apart from the solver's words and from its own versions.
        let numbered = |number, name: &str| {
            format!(
                "{}_{number}",
                name.replace(|it: char| !it.is_ascii_alphanumeric(), "_")
            )
        };
        Names::given(signature, Format::Smt2, |number, name| {
            numbered(number, name)
                .trim_start_matches(char::is_numeric)
                .into()
        })
    }

    /// Whether the SAT solver soon finds a model of just these sizes.
    pub fn has_model(&self, sizes: &[usize], stop: &Stop) -> bool {
        let Ok(mut instance) = Instance::new(self.system, sizes) else {
            return false;
        };
        let mut sat = Encoding::new(None, stop);
        let proper = instance
            .steps
            .iter()
            .map(|step| step.proper)
            .chain([instance.proper])
            .collect_vec();
        let truths = self
            .assertions
            .iter()
            .map(|(_, formula)| instance.truth(&formula.miniscoped()))
            .chain(proper)
            .collect_vec();
        sat.solve(&instance.circuit, &truths, CONFLICTS) == Answer::Sat
    }

    /// About the sizes of the model that Z3 finds with this seed.
    pub fn model_sizes(&self, z3: &Z3, seed: u32, limit: Duration, stop: &Stop) -> Vec<usize> {
        let names = Self::names(&self.system.signature);
        z3.sizes(
            &self.script(&[]),
            &self
                .system
                .signature
                .sorts()
                .map(|sort| names.sort(sort))
                .collect_vec(),
            seed,
            limit,
            stop,
        )
    }

    /// With `bounds`, each sort has at most so many elements.
    pub fn script(&self, bounds: &[usize]) -> String {
        let mut signature = Cow::Borrowed(&self.system.signature);
        let mut assertions = Cow::Borrowed(&self.assertions);
        let mut arithmetic = Arithmetic::default();
        if !self.system.arithmetic.is_empty() {
            let formulas = assertions.to_mut().iter_mut().map(|(_, formula)| formula);
            arithmetic = self.system.arithmetic.confine(signature.to_mut(), formulas);
        }
        let names = Self::names(&signature);
        let logic = arithmetic.smt_logic();
        let mut text = format!("; {}\n(set-logic {logic})\n", self.title);
        for sort in signature.sorts() {
            let _ = writeln!(text, "{}", arithmetic.smt_sort(sort, &names));
        }
        let symbols = assertions.iter().flat_map(|(_, formula)| formula.symbols());
        for symbol in signature.closure(symbols, |_| false) {
            let _ = writeln!(text, "{}", arithmetic.smt_definition(symbol, &names));
        }
        for (comment, formula) in assertions.iter() {
            let _ = writeln!(text, "(assert {}) ; {comment}", names.expr(formula));
        }
        for (sort, &bound) in signature.sorts().zip(bounds) {
            let (name, elements) = (
                names.sort(sort),
                (0..bound).map(|it| format!("E{}.{it}", sort.0)),
            );
            elements
                .clone()
                .for_each(|element| text += &format!("(declare-const {element} {name})\n"));
            let cases = elements.map(|element| format!("(= X {element})")).join(" ");
            let _ = writeln!(text, "(assert (forall ((X {name})) (or false {cases})))");
        }
        text + "(check-sat)\n"
    }

    /// Sizes within which Z3 finds a model, and within no less. Its own model may be large, and its format varies.
    pub fn small_model(
        &self,
        z3: &Z3,
        limit: Duration,
        stop: &Stop,
    ) -> Result<Option<Vec<usize>>, Diagnostic> {
        let fits = |bounds: &[usize]| {
            Ok::<_, Diagnostic>(z3.check(&self.script(bounds), 1, limit, stop)? == Reply::Sat)
        };
        for bound in BOUNDS.into_iter().take_while(|_| !stop.is_due()) {
            let mut sizes = self.system.sizes(|_| bound);
            if !fits(&sizes)? {
                continue;
            }
            for sort in self
                .system
                .signature
                .sorts()
                .filter(|&sort| self.system.signature[sort].values.is_empty())
            {
                let mut too_few = 0;
                while too_few + 1 < sizes[sort.0] {
                    let enough = sizes[sort.0];
                    sizes[sort.0] = too_few.midpoint(enough);
                    if !fits(&sizes)? {
                        too_few = std::mem::replace(&mut sizes[sort.0], enough);
                    }
                }
            }
            return Ok(Some(sizes));
        }
        Ok(None)
    }
}
