//! The formulas that may yet belong to an invariant, and the examples that decide it.
//!
//! Examples are of two kinds. *Reachable* states bind every invariant. *Implied* states follow a state that
//! satisfies all candidates, so they bind every inductive invariant made of the present spaces' formulas, and
//! are forgotten when a space is added.

use super::Protocol;
use super::diagram::Generaliser;
use super::induction::Suspect;
use super::lemmas::{LemmaId, Lemmas};
use super::projection::Projection;
use super::strengthen::strengthenings;
use super::template::Template;
use crate::compiler::spec::Spec;
use crate::diagnostic::Error;
use crate::diagnostic::stop::Stop;
use crate::engine::{self, Engine};
use crate::system::sampler::States;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// How many batches of each kind something has taken into account.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Progress {
    reachable: usize,
    implied: usize,
}

/// One spec, and the engine's work on it.
pub struct Space<'a> {
    /// `None` for the user's own spec.
    pub template: Option<Template>,
    spec: Spec,
    projection: Projection<'a>,
    engine: Option<(Engine, Progress)>,
    /// The last result that rests on reachable states alone.
    base: Vec<LemmaId>,
    current: Vec<LemmaId>,
}

impl<'a> Space<'a> {
    pub fn new(
        protocol: &'a Protocol,
        spec: Spec,
        template: Option<Template>,
    ) -> Result<Space<'a>, Error> {
        let projection = Projection::new(protocol, spec.signature(), template.is_some())?;
        Ok(Space {
            template,
            spec,
            projection,
            engine: None,
            base: vec![],
            current: vec![],
        })
    }

    pub fn formulas(&self) -> &[LemmaId] {
        &self.current
    }
}

#[derive(Clone, Copy, Default)]
struct Standing {
    tested: Progress,
    unreachable: bool,
    unimplied: bool,
}

pub struct Candidates<'a> {
    pub lemmas: Lemmas<'a>,
    pub spaces: Vec<Space<'a>>,
    pub reachable: Vec<States>,
    pub implied: Vec<States>,
    pub generaliser: Option<Generaliser<'a>>,
    /// The lemmas that it has read off counterexamples.
    made: Vec<LemmaId>,
    /// The formulas of all spaces, best first. One that an example has refuted stays until its space is searched again.
    pool: Vec<LemmaId>,
    members: FxHashSet<LemmaId>,
    standing: FxHashMap<LemmaId, Standing>,
    /// Each lemma that was made by strengthening, with the candidate that it came from.
    origins: FxHashMap<LemmaId, LemmaId>,
    /// Formulas that Z3 could not handle.
    banned: FxHashSet<LemmaId>,
    threads: usize,
}

impl<'a> Candidates<'a> {
    pub fn new(protocol: &'a Protocol, threads: usize) -> Candidates<'a> {
        let (spaces, reachable, implied, pool, members, standing, origins, banned) =
            Default::default();
        let lemmas = Lemmas::new(protocol);
        Candidates {
            generaliser: None,
            made: vec![],
            lemmas,
            spaces,
            reachable,
            implied,
            pool,
            members,
            standing,
            origins,
            banned,
            threads,
        }
    }

    /// Forgets the implied states.
    pub fn restart(&mut self) {
        self.implied.clear();
        for standing in self.standing.values_mut() {
            (standing.tested.implied, standing.unimplied) = (0, false);
        }
        for space in &mut self.spaces {
            space.engine.take_if(|(_, fed)| fed.implied > 0);
            space.current.clone_from(&space.base);
        }
        self.gather();
    }

    /// Takes in a searched space, in place of those that it covers.
    pub fn adopt(&mut self, space: Space<'a>) {
        let is_covered = |old: &Space| {
            space
                .template
                .iter()
                .zip(&old.template)
                .any(|(new, old)| new.covers(old))
        };
        self.spaces.retain(|old| !is_covered(old));
        self.spaces.push(space);
        self.gather();
    }

    pub fn ban(&mut self, lemma: LemmaId) {
        self.banned.insert(lemma);
        self.gather();
    }

    pub fn has_bans(&self) -> bool {
        !self.banned.is_empty()
    }

    fn gather(&mut self) {
        let all = self
            .spaces
            .iter()
            .flat_map(|space| &space.current)
            .chain(&self.made)
            .copied();
        let usable =
            all.filter(|lemma| !self.banned.contains(lemma) && !self.lemmas.is_safety(*lemma));
        self.pool = usable
            .sorted_by_key(|&lemma| self.lemmas.rank(lemma))
            .dedup()
            .collect();
        self.members = self
            .pool
            .iter()
            .copied()
            .chain(self.lemmas.safety())
            .collect();
    }

    /// Brings a space up to date with the examples. Returns false if the stop came first.
    pub fn search(&mut self, space: &mut Space, stop: &Stop) -> Result<bool, Error> {
        let (engine, fed) = space.engine.get_or_insert_with(|| {
            let options = engine::Options {
                threads: Some(self.threads),
                is_incremental: true,
                ..Default::default()
            };
            let engine = Engine::new(&space.spec, options);
            (engine, Progress::default())
        });
        engine.set_stop(stop.clone());
        for batch in self.reachable[fed.reachable..]
            .iter_mut()
            .chain(&mut self.implied[fed.implied..])
        {
            engine.add_batches([space.projection.batch(batch)?]);
        }
        *fed = Progress {
            reachable: self.reachable.len(),
            implied: self.implied.len(),
        };
        // A redundant lemma does no harm here, and would take long to tell.
        let (found, partial) = engine.search()?;
        if partial {
            return Ok(false);
        }
        let formulas = found.iter().map(|candidate| {
            space
                .projection
                .formula(&candidate.formula(&space.spec.template))
        });
        space.current = formulas.map(|formula| self.lemmas.add(formula)).collect();
        for &lemma in &space.current {
            self.standing.entry(lemma).or_default().tested = *fed;
        }
        if fed.implied == 0 {
            space.base.clone_from(&space.current);
        }
        Ok(true)
    }

    /// Searches again each space that has one of these refuted formulas, for what is left of them.
    pub fn weaken(&mut self, refuted: &[LemmaId], stop: &Stop) -> Result<bool, Error> {
        let mut spaces = std::mem::take(&mut self.spaces);
        let mut complete = true;
        for space in spaces
            .iter_mut()
            .filter(|space| space.current.iter().any(|lemma| refuted.contains(lemma)))
        {
            complete = complete && self.search(space, stop)?;
        }
        self.spaces = spaces;
        self.gather();
        Ok(complete)
    }

    pub fn contains(&self, lemma: LemmaId) -> bool {
        self.members.contains(&lemma)
            || self.origins.contains_key(&lemma) && !self.banned.contains(&lemma)
    }

    /// The space from which a lemma comes.
    pub fn home(&self, lemma: LemmaId) -> Option<&Space<'a>> {
        let origin = self.origins.get(&lemma).unwrap_or(&lemma);
        self.spaces
            .iter()
            .find(|space| space.current.contains(&lemma) || space.current.contains(origin))
    }

    /// Whether the lemma holds in all examples. It is tested on new ones only when it is asked for.
    pub fn is_alive(&mut self, lemma: LemmaId) -> bool {
        let standing = self.standing.entry(lemma).or_default();
        let refutes = |batches: &mut [States], tested: &mut usize| {
            let first = std::mem::replace(tested, batches.len());
            batches[first..]
                .iter_mut()
                .rev()
                .any(|batch| !self.lemmas.holds(lemma, &mut batch.frame))
        };
        if !standing.unreachable && !standing.unimplied && !self.lemmas.is_safety(lemma) {
            standing.unimplied = refutes(&mut self.implied, &mut standing.tested.implied);
            standing.unreachable =
                !standing.unimplied && refutes(&mut self.reachable, &mut standing.tested.reachable);
        }
        !standing.unreachable && !standing.unimplied
    }

    /// The best candidate that is false in the state: a `preferred` one, another, a new one, or else a refuted one.
    pub fn excluding(&mut self, suspect: &mut Suspect, preferred: &[LemmaId]) -> Option<LemmaId> {
        let mut refuted = None;
        for lemma in [preferred, &self.pool].concat() {
            if !self.lemmas.holds(lemma, &mut suspect.frame) {
                if self.is_alive(lemma) {
                    return Some(
                        if preferred.contains(&lemma) || self.made.contains(&lemma) {
                            lemma
                        } else {
                            self.generalised(lemma)
                        },
                    );
                }
                refuted = refuted.or((self.members.contains(&lemma)
                    && !self.made.contains(&lemma))
                .then_some(lemma));
            }
        }
        self.read_off(suspect).or(refuted)
    }

    fn read_off(&mut self, suspect: &mut Suspect) -> Option<LemmaId> {
        let examples = self.reachable.iter_mut().chain(&mut self.implied);
        let cube = self.generaliser.as_mut()?.separate(
            &mut suspect.frame,
            (suspect.reasons)(),
            examples,
        )?;
        let lemma =
            Some(self.lemmas.add_cube(cube)).filter(|lemma| !self.banned.contains(lemma))?;
        self.standing.entry(lemma).or_default().tested = Progress {
            reachable: self.reachable.len(),
            implied: self.implied.len(),
        };
        self.made.push(lemma);
        self.gather();
        Some(lemma)
    }

    /// The lemma, strengthened for as long as it stays true of the examples.
    fn generalised(&mut self, origin: LemmaId) -> LemmaId {
        let widen = self.spaces.iter().all(|space| space.template.is_some());
        let mut lemma = origin;
        while let Some(stronger) = strengthenings(&self.lemmas[lemma].formula, widen)
            .into_iter()
            .find_map(|formula| {
                let stronger = self.lemmas.add(formula);
                (!self.banned.contains(&stronger)
                    && !self.lemmas.is_safety(stronger)
                    && self.is_alive(stronger))
                .then_some(stronger)
            })
        {
            lemma = stronger;
        }
        if lemma != origin {
            self.origins.insert(lemma, origin);
        }
        lemma
    }
}
