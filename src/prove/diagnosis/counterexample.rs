//! Makes a counterexample to induction small: few elements, few facts, and few symbols.
//!
//! No size can be lowered by one, and no fact of a shown relation can be dropped, as far as the
//! budget lets the solver tell.

use crate::logic::{Expr, SymbolId};
use crate::prove::claim::Claim;
use crate::prove::graph::Graph;
use crate::solver::encoding::Answer;
use crate::system::execution::Execution;
use crate::system::finite::{Instance, Solver, Trace};
use crate::system::meter::Meter;
use crate::system::tuning::conflicts;
use crate::system::{System, sizes};
use itertools::Itertools;

/// `step` breaks the claim, which has one conclusion.
pub fn smallest(
    system: &System,
    graph: &Graph,
    claim: &Claim,
    step: &Trace,
    meter: &Meter,
) -> Execution {
    let lemma = &graph.lemmas[claim.conclusions[0]];
    let shown = symbols_that_matter(system, lemma, claim.transition);
    let breach = |sizes: &[usize]| Breach::find(system, graph, claim, sizes, meter);
    let sizes = sizes::shrunk(system, step.sizes.clone(), |sizes| breach(sizes).is_some());
    let least = breach(&sizes).map(|breach| breach.with_few_facts(&shown));
    let goal = system.goals.iter().find(|goal| goal.formula == *lemma);
    Execution::of_step(system, least.as_ref().unwrap_or(step), &shown, goal)
}

/// Those of the state that the lemma reads, before the step or after it, or that the guards read.
fn symbols_that_matter(system: &System, lemma: &Expr, transition: usize) -> Vec<SymbolId> {
    let transition = &system.transitions[transition];
    let after = transition.after(lemma);
    let formulas = [lemma, &after].into_iter().chain(&transition.guards);
    let roots = formulas.flat_map(Expr::symbols);
    let read = system.signature.closure(roots, |_| false);
    let mut shown = system.state.clone();
    shown.retain(|symbol| read.contains(symbol));
    shown
}

/// A solver whose models are the steps that break a claim in one instance. It has found one.
struct Breach<'a> {
    instance: Instance<'a>,
    solver: Solver,
    transition: usize,
}

impl<'a> Breach<'a> {
    fn find(
        system: &'a System,
        graph: &Graph,
        claim: &Claim,
        sizes: &[usize],
        meter: &Meter,
    ) -> Option<Breach<'a>> {
        if meter.has_run_out() {
            return None;
        }
        let transition = claim.transition;
        let mut instance = Instance::new(system, sizes, meter)?;
        let mut solver = instance.solver(transition, None);
        instance.break_symmetry(&mut solver, transition);
        let after = system.transitions[transition].after(&graph.lemmas[claim.conclusions[0]]);
        let hypotheses = claim.hypotheses.iter().map(|&own| &graph.lemmas[own]);
        for formula in hypotheses.chain([&after.negated()]) {
            let truth = instance.truth(&formula.miniscoped());
            solver.assert(&instance.circuit, truth);
        }
        let answer = solver.solve(&instance.circuit, &[], conflicts::STEP);
        (answer == Answer::Sat).then_some(Breach {
            instance,
            solver,
            transition,
        })
    }

    /// Makes one cell of these symbols' relations false after another, wherever it can.
    fn with_few_facts(mut self, shown: &[SymbolId]) -> Trace {
        let instance = &self.instance;
        let system = instance.system;
        let is_shown_relation =
            |own: SymbolId| shown.contains(&own) && system.signature[own].result().is_none();
        let owners = system.state.iter().flat_map(|&symbol| {
            std::iter::repeat_n(symbol, system.signature[symbol].cells(instance.sizes()))
        });
        let places = owners.positions(is_shown_relation).collect_vec();
        let mut step = instance.decode(&self.solver, self.transition, || false);
        for place in places {
            let is_false = !instance.cells[place];
            if step.start.0[place] {
                let answer =
                    self.solver
                        .solve(&instance.circuit, &[is_false], conflicts::STEP / 10);
                if answer == Answer::Sat {
                    step = instance.decode(&self.solver, self.transition, || false);
                }
            }
            if instance.meter.has_run_out() {
                break;
            }
            if !step.start.0[place] {
                self.solver.assert(&instance.circuit, is_false);
            }
        }
        step
    }
}
