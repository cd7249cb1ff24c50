//! Searches a slice again after examples were added, only where the reasons of the last search no longer hold.
//!
//! That search passed over a true candidate because a dynamic rule dropped it, or because some of its cubes were
//! entailed. So one that matters now was judged true then, or was dropped for a formula that is no longer known, or
//! weakens a matrix that is no longer entailed.

use super::Generator;
use super::focus::Focus;
use crate::base::limits;
use crate::base::stop::Stop;
use crate::compiler::lower;
use crate::compiler::space::{Candidate, Matrix, Prefix, Slice};
use crate::engine::entail::Knowledge;
use crate::engine::model_check::Examples;
use crate::engine::restate::Restated;
use crate::engine::walk::Judge;
use crate::engine::{Compiled, Halt};
use crate::solver::clingo::Literal;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// A program is grounded anew once it has this many times the formulas that any run has known, and as many more.
const MOST_STALE: usize = 8;
/// With more foci, the whole slice is searched.
const MOST_FOCI: usize = 4096;

/// What a program keeps from run to run. Its dynamic rules only derive marks, and a search assumes that the marks of
/// the known formulas are false. So a formula can be taken back.
#[derive(Default)]
pub(super) struct History {
    /// Of each formula that was ever grounded.
    marks: FxHashMap<Restated, Vec<Literal>>,
    /// Of those that this run knows.
    standing: Vec<Literal>,
    most_known: usize,
    /// The last of each slice that ran to its end.
    searches: FxHashMap<usize, Search>,
}

struct Search {
    examples: Examples,
    standing: Vec<Literal>,
    entailed: FxHashSet<Matrix>,
    true_ones: Vec<Candidate>,
}

/// What has become of the reasons of a slice's last search.
pub struct Revision {
    lost: Vec<Literal>,
    has_gained: bool,
    unentailed: Vec<Matrix>,
    still_true: Vec<Candidate>,
}

impl History {
    /// Takes a formula for known, if it has been grounded.
    pub fn restore(&mut self, restated: &Restated) -> bool {
        self.marks.get(restated).inspect(|marks| self.standing.extend(*marks)).is_some()
    }
}

impl Generator {
    /// A generator that can serve one run after another, if the program allows that.
    pub fn revisable(compiled: &Arc<Compiled>, prefix: &Prefix, stop: &Stop) -> Result<Generator, Halt> {
        Generator::with_history(compiled, prefix, stop, compiled.program.revisable.as_ref().map(|_| History::default()))
    }

    pub fn set_stop(&mut self, stop: &Stop) {
        self.control.set_stop(stop);
    }

    pub fn is_revisable(&self) -> bool {
        self.history.is_some()
    }

    /// Takes back all that is known. Returns whether the program is of use to another run.
    pub fn rewind(&mut self) -> bool {
        let Some(history) = &mut self.history else { return false };
        history.most_known = history.most_known.max(self.known.len());
        history.standing.clear();
        self.known.clear();
        self.control.set_rule_limit(limits::GROUND_RULES);
        history.marks.len() <= MOST_STALE * (history.most_known + 1)
    }

    /// Takes for known a formula that these parts have just stated.
    pub(super) fn adopt(&mut self, restated: Restated, parts: &[(&str, Vec<usize>)]) -> Result<(), Halt> {
        let names = parts.iter().map(|(part, _)| lower::mark_of(part)).collect_vec();
        let atoms = names.iter().zip(parts).map(|(name, (_, arguments))| (&**name, arguments.clone()));
        let marks = self.control.atoms(&atoms.collect_vec());
        let marks = self.settle(marks)?.into_iter().flatten().collect_vec();
        if let Some(history) = &mut self.history {
            history.standing.extend(&marks);
            history.marks.insert(restated, marks);
        }
        Ok(())
    }

    /// Comes before each search of a revisable program, and has `knowledge` note what it proves from here on.
    pub fn revise(
        &self,
        slice: usize,
        examples: &Examples,
        knowledge: &mut Knowledge,
        stop: &Stop,
    ) -> Option<Revision> {
        let history = self.history.as_ref()?;
        knowledge.proved = Some(FxHashSet::default());
        let last = history.searches.get(&slice)?;
        let [then, now] = [&last.standing, &history.standing].map(|marks| FxHashSet::from_iter(marks.iter().copied()));
        let (added, unentailed) = (examples.beyond(&last.examples), last.entailed.iter());
        Some(Revision {
            lost: then.difference(&now).copied().collect(),
            has_gained: !now.is_subset(&then),
            unentailed: unentailed.filter(|matrix| stop.is_due() || !knowledge.entails(matrix)).cloned().collect(),
            still_true: last.true_ones.iter().filter(|candidate| added.holds(candidate)).cloned().collect(),
        })
    }

    /// Like `search`, but returns the candidates that were true before and still are, in place of judging them.
    pub fn search_revising(
        &mut self,
        slice: &Slice,
        revision: Option<Revision>,
        judge: &mut impl Judge,
    ) -> Result<Vec<Candidate>, Halt> {
        let standing = self.history.iter().flat_map(|history| &history.standing).map(|mark| -mark).collect_vec();
        let Some(Revision { lost, has_gained, unentailed, mut still_true }) = revision else {
            return self.search_in(slice, &standing, &[vec![]], &mut Default::default(), judge).map(|()| vec![]);
        };
        let (t0, nl) = (crate::engine::job::thread_time(), lost.len());
        use super::focus::knob; // KNOB
        // The rules may drop them for a formula that is new.
        let doubtful = still_true.iter().map(|candidate| &candidate.matrix).filter(|_| has_gained);
        let mut foci: Vec<Focus> = lost.into_iter().map(|mark| vec![mark]).collect();
        foci.extend(self.weakenings(slice, unentailed.iter().chain(doubtful)));
        if foci.len() > MOST_FOCI {
            foci = vec![vec![]];
        }
        let nf = foci.len();
        if nl > knob(1) || nf > knob(2) {
            foci = vec![vec![]];
        } // KNOB
        let mut admitted = still_true.iter().map(|candidate| (candidate.matrix.clone(), !has_gained)).collect();
        if !foci.is_empty() {
            self.search_in(slice, &standing, &foci, &mut admitted, judge)?;
        }
        if knob(3) == 1 {
            eprintln!(
                "REV p{} c{:?} l{:?} lost {nl} unent {} true {} gained {has_gained} foci {nf} us {}",
                slice.prefix,
                slice.cubes,
                slice.literals,
                unentailed.len(),
                still_true.len(),
                (crate::engine::job::thread_time() - t0).as_micros()
            );
        } // KNOB
        still_true.retain(|candidate| admitted[&candidate.matrix]);
        Ok(still_true)
    }

    /// Foci that cover the candidates which have all the cubes of one of the matrices.
    fn weakenings<'a>(&self, slice: &Slice, matrices: impl Iterator<Item = &'a Matrix>) -> Vec<Focus> {
        let atoms: FxHashMap<_, _> = self.atoms.names().into_iter().zip(self.atoms.watched.iter().copied()).collect();
        let slots = 1..=slice.cubes.unwrap_or(self.compiled.spec.template.most_cubes());
        let placed = |(matrix, slots): (&Matrix, Vec<usize>)| {
            let names = matrix.iter().zip(slots).flat_map(|(cube, slot)| {
                let members = cube.iter().map(move |literal| ("in", vec![literal.index(), slot]));
                [("size", vec![slot, cube.len()])].into_iter().chain(members)
            });
            names.map(|name| *atoms.get(&name)?).collect()
        };
        let placings = |matrix: &'a Matrix| slots.clone().permutations(matrix.len()).map(move |slots| (matrix, slots));
        matrices.flat_map(placings).filter_map(placed).collect()
    }

    /// Comes after a search that ran to its end, with the true candidates that it has kept.
    pub fn remember<'a>(
        &mut self,
        slice: usize,
        examples: &Examples,
        knowledge: &mut Knowledge,
        true_ones: impl Iterator<Item = &'a Candidate>,
    ) {
        let Some((history, entailed)) = self.history.as_mut().zip(knowledge.proved.take()) else { return };
        let (examples, standing) = (examples.clone(), history.standing.clone());
        let true_ones = true_ones.unique().cloned().collect();
        history.searches.insert(slice, Search { examples, standing, entailed, true_ones });
    }
}

#[cfg(test)]
mod tests {
    use crate::{Spec, Structure, Synthesizer};

    #[test]
    fn a_revision_gives_each_slice_its_result_from_fewer_candidates() {
        let spec = Spec::load("examples/lockserv.force").unwrap();
        let (signature, mut added) = (spec.signature(), vec![]);
        let new = |added: &[Structure], expects_more| {
            let mut synthesizer = Synthesizer::new(&spec);
            synthesizer.expects_more = expects_more;
            synthesizer.set_threads(1);
            synthesizer.add_spec_examples().unwrap();
            added.iter().for_each(|example| synthesizer.add(example.clone()).unwrap());
            synthesizer
        };
        let candidates = |synthesizer: &mut Synthesizer| {
            synthesizer.search().unwrap();
            synthesizer.progress.phases.iter().map(|phase| phase.candidates.take()).sum::<u64>()
        };
        let mut growing = new(&[], true);
        candidates(&mut growing);
        for facts in [[("grant_msg", 0), ("holds_lock", 1)], [("unlock_msg", 0), ("holds_lock", 0)]] {
            let mut example = Structure::new(signature, &[2, 1]).unwrap();
            facts.iter().for_each(|&(name, node)| example.set(signature.symbol(name).unwrap(), &[node, 0], true));
            growing.add(example.clone()).unwrap();
            added.push(example);
            let (before, mut fresh) = (growing.found(), new(&added, false));
            assert!(candidates(&mut growing) < candidates(&mut fresh) / 2);
            assert!(growing.memory.results == fresh.memory.results && growing.found() != before);
        }
    }
}
