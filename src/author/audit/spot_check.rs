//! Decides by real runs whether one formula is lost, in a template that is too large for a proof.
//!
//! The examples that are hardest on a formula are its own models. After each run on some of them,
//! the SAT solver looks for a structure in which the result holds and the formula does not. If
//! there is none, it adds models that refute what the result says beyond the formula. Once there is
//! nothing to refute, the result says the same as the formula, which is then not lost.

use super::models::{self, Search, Symbolic};
use super::report::Loss;
use super::sizes::{self, Sizes};
use super::trial::{Trial, separates};
use super::tuning;
use crate::compiler::space::Candidate;
use crate::compiler::spec::rule::ActiveRule;
use crate::engine::Halt;
use crate::logic::random::Random;
use crate::logic::{Expr, Formula, Layout, Structure};
use crate::solver::circuit::Bit;
use itertools::Itertools;

pub enum SpotOutcome {
    Lost(Loss),
    /// At the sizes that were tried.
    NotLost,
    Undecided,
}

pub struct SpotCheck<'a> {
    trial: &'a Trial,
    formula: &'a Formula,
    /// These hold in all examples too, so that a dynamic rule can be given them.
    givens: &'a [Formula],
    /// For each choice of sizes.
    symbolic: Vec<Symbolic>,
    /// Random models that are not yet among the examples.
    drawn: Vec<Structure>,
    solver_gave_up: bool,
    /// The most elements of each sort.
    pub sizes: Vec<(String, usize)>,
    pub runs: usize,
}

impl<'a> SpotCheck<'a> {
    pub fn new(
        trial: &'a Trial,
        formula: &'a Formula,
        givens: &'a [Formula],
        random: &mut Random,
    ) -> Result<SpotCheck<'a>, Halt> {
        let spec = &trial.spec;
        let axioms = &spec.theory.constraint;
        let symbols = sizes::relevant_symbols(spec);
        let true_ones = givens.iter().chain([formula]).collect_vec();
        let exprs = true_ones.iter().map(|own| own.expr(&spec.signature));
        let constraint = Expr::and(exprs.chain([axioms.clone()]));

        let choices = Sizes::for_spot_check(spec, &true_ones);
        let mut symbolic = vec![];
        let mut drawn = vec![];
        for sizes in &choices {
            let layout = Layout::new(&spec.signature, sizes.largest())?;
            symbolic.push(Symbolic::new(&layout, &symbols, axioms)?);
            drawn.extend(models::random_models(
                &layout,
                &symbols,
                &constraint,
                tuning::SPOT_EXAMPLES,
                random,
                &trial.stop,
            ));
        }
        Ok(SpotCheck {
            trial,
            formula,
            givens,
            symbolic,
            drawn,
            solver_gave_up: false,
            sizes: choices.last().map(Sizes::named).unwrap_or_default(),
            runs: 0,
        })
    }

    /// The first run is on the `examples` alone, if there are any.
    pub fn decide(
        &mut self,
        rules: &[ActiveRule],
        mut examples: Vec<Structure>,
    ) -> Result<SpotOutcome, Halt> {
        if self.symbolic.is_empty() {
            return Ok(SpotOutcome::Undecided);
        }
        let mut further = std::mem::take(&mut self.drawn);
        if examples.is_empty() {
            let falsity = Candidate::new(&self.trial.spec.template, &[], vec![]);
            let any_model =
                self.models_that_refute(&[falsity.formula(&self.trial.spec.template)])?;
            if any_model.is_empty() {
                // What is never true cannot be lost.
                return Ok(self.not_lost());
            }
            further.extend(any_model);
            examples = self.as_examples(std::mem::take(&mut further));
        }
        while !examples.is_empty() && self.runs < tuning::SPOT_RUNS {
            self.runs += 1;
            let result = self.trial.result(rules, &examples)?;
            if let Some(counter) = self.counter(&result)? {
                return Ok(SpotOutcome::Lost(Loss {
                    rules: rules.to_vec(),
                    formula: self.formula.clone(),
                    examples,
                    result,
                    counter,
                }));
            }
            let refuters = self.models_that_refute(&result)?;
            if refuters.is_empty() {
                return Ok(self.not_lost());
            }
            further.extend(refuters);
            examples.extend(self.as_examples(std::mem::take(&mut further)));
        }
        Ok(SpotOutcome::Undecided)
    }

    fn not_lost(&self) -> SpotOutcome {
        if self.solver_gave_up {
            SpotOutcome::Undecided
        } else {
            SpotOutcome::NotLost
        }
    }

    /// Those of the structures that, once read, are models of the formula and the given ones.
    fn as_examples(&self, structures: Vec<Structure>) -> Vec<Structure> {
        let mut examples = models::as_examples(structures, &self.trial.spec.theory.constraint);
        for formula in self.givens.iter().chain([self.formula]) {
            examples.retain(|example| example.satisfies(formula));
        }
        examples
    }

    /// A structure in which the result holds and the formula does not.
    fn counter(&mut self, result: &[Formula]) -> Result<Option<Structure>, Halt> {
        let stop = &self.trial.stop;
        for symbolic in &mut self.symbolic {
            let mut bits = vec![!symbolic.truth(self.formula)];
            for found in result {
                Halt::check(stop)?;
                bits.push(symbolic.truth(found));
            }
            match symbolic.find(&mut symbolic.solver(stop), &bits, stop)? {
                Search::Impossible => {}
                Search::GaveUp => self.solver_gave_up = true,
                Search::Found(structure) => {
                    let axioms = &self.trial.spec.theory.constraint;
                    match models::as_examples([structure], axioms).pop() {
                        Some(read) if separates(&read, result, self.formula) => {
                            return Ok(Some(read));
                        }
                        _ => self.solver_gave_up = true,
                    }
                }
            }
        }
        Ok(None)
    }

    /// For each of the `formulas`, a smallest example in which it is false, if there is one.
    fn models_that_refute(&mut self, formulas: &[Formula]) -> Result<Vec<Structure>, Halt> {
        let stop = &self.trial.stop;
        let mut standing = formulas.iter().collect_vec();
        let mut refuters = vec![];
        for symbolic in &mut self.symbolic {
            let true_ones = self.givens.iter().chain([self.formula]);
            let truths: Vec<Bit> = true_ones.map(|own| symbolic.truth(own)).collect();
            let mut solver = symbolic.solver(stop);
            for formula in std::mem::take(&mut standing) {
                Halt::check(stop)?;
                let bits = [&truths[..], &[!symbolic.truth(formula)]].concat();
                match symbolic.find(&mut solver, &bits, stop)? {
                    Search::Found(structure) => refuters.push(structure),
                    Search::Impossible => standing.push(formula),
                    Search::GaveUp => self.solver_gave_up = true,
                }
            }
        }
        Ok(refuters)
    }
}
