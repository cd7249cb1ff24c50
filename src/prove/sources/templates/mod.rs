//! Lemmas from the engine: the formulas of a template that hold in the examples.
//!
//! Each wider space adds the next template that can prevent the last failure. When new examples
//! refute a formula in use, the engine searches its template again, for what is left of it.

mod aim;
mod growth;
mod space;
mod strengthen;

use crate::compiler::spec::Spec;
use crate::prove::evidence::Evidence;
use crate::prove::lemmas::{LemmaId, Lemmas};
use crate::prove::progress::{Event, Obstacle};
use crate::prove::setback::Setback;
use crate::prove::source::{Context, Entrant, LemmaSource};
use crate::prove::spec::{Bounds, write};
use crate::prove::tuning::templates::LARGEST_AID;
use crate::prove::vocabulary::Vocabulary;
use crate::prove::workspace::Workspace;
use growth::Growth;
use itertools::iproduct;
use rustc_hash::{FxHashMap, FxHashSet};
use space::Space;
use strengthen::{with_a_variable_split, without_a_disjunct};

/// Generates its own templates, of up to so many formulas.
pub fn entrant(largest_space: f64) -> Entrant {
    Entrant::new("templates", move |context| {
        let growth = Growth::new(context.vocabulary, largest_space);
        Box::new(Templates::new(context, Supply::Generated(growth)))
    })
}

/// Helps another source: where that leaves a claim open, it searches small templates aimed at it.
pub fn aimed(largest_space: f64) -> Entrant {
    Entrant::new("templates", move |context| {
        Box::new(Templates::new(
            context,
            Supply::Aimed(largest_space.min(LARGEST_AID)),
        ))
    })
}

/// Helps another source once an attempt has failed: it offers all short clauses that hold. A
/// diagram's lemma is the cheapest for one state, and in a wide model that is often not the plain
/// fact which the state breaks.
pub fn short(largest_space: f64) -> Entrant {
    Entrant::new("templates", move |context| {
        Box::new(Templates::new(
            context,
            Supply::Short(largest_space.min(LARGEST_AID)),
        ))
    })
}

/// Searches the template of this spec alone.
pub fn given(spec: Spec) -> Entrant {
    Entrant::new("the given spec", move |context| {
        let spec = Some(Box::new(spec.clone()));
        Box::new(Templates::new(context, Supply::Given(spec)))
    })
}

/// Where the next template comes from.
enum Supply<'a> {
    Generated(Growth<'a>),
    /// The open claims, with the most formulas of a template.
    Aimed(f64),
    /// All symbols with few variables, likewise.
    Short(f64),
    /// The user's spec, until it is taken.
    Given(Option<Box<Spec>>),
}

struct Templates<'a> {
    context: Context<'a>,
    supply: Supply<'a>,
    /// The searched templates whose formulas are on offer.
    spaces: Vec<Space<'a>>,
    /// Each lemma that was made by strengthening, with the formula that it came from.
    origins: FxHashMap<LemmaId, LemmaId>,
    /// The bounds of the generated templates so far.
    tried: Vec<Bounds>,
}

impl<'a> Templates<'a> {
    fn new(context: Context<'a>, supply: Supply<'a>) -> Templates<'a> {
        Templates {
            context,
            supply,
            spaces: vec![],
            origins: FxHashMap::default(),
            tried: vec![],
        }
    }

    fn add_given(&mut self, spec: Spec, workspace: &mut Workspace) -> Result<String, Setback> {
        let description = "the given spec";
        workspace.log.begin(description);
        let mut space = Space::given(self.context, spec)?;
        space.search(workspace)?;
        self.adopt(space, workspace);
        Ok(description.into())
    }

    /// For each open claim, tries the longest clauses and the longest formulas with a witness that
    /// make a space of at most this size.
    fn try_aimed(&mut self, largest: f64, workspace: &mut Workspace) -> Result<(), Setback> {
        let claims = aim::at_open_claims(self.context.vocabulary, workspace);
        for (aimed, existentials) in iproduct!(claims, 0..=1) {
            let with = |literals| Bounds {
                literals,
                existentials,
                ..aimed.clone()
            };
            self.try_first((2..=aimed.literals).rev().map(with), largest, workspace)?;
        }
        Ok(())
    }

    /// Tries the widest clauses over all symbols that make a space of at most this size.
    fn try_short(&mut self, largest: f64, workspace: &mut Workspace) -> Result<(), Setback> {
        let first = Bounds::first(self.context.vocabulary);
        let least = Bounds::least(self.context.vocabulary);
        let between = Bounds {
            literals: first.literals,
            ..least.clone()
        };
        let offers = [first, between, least].map(|bounds| Bounds {
            background: true,
            ..bounds
        });
        self.try_first(offers, largest, workspace)
    }

    /// Tries the first of the bounds whose space has at most this size, unless it has been tried.
    fn try_first(
        &mut self,
        offers: impl IntoIterator<Item = Bounds>,
        largest: f64,
        workspace: &mut Workspace,
    ) -> Result<(), Setback> {
        let vocabulary = self.context.vocabulary;
        let fits = |bounds: &Bounds| {
            let size = space::size(vocabulary, bounds, &workspace.meter);
            0.0 < size && size <= largest
        };
        if let Some(bounds) = offers.into_iter().find(fits)
            && !self.tried.contains(&bounds)
        {
            self.try_generated(&bounds, workspace)?;
        }
        Ok(())
    }

    /// Searches the template of these bounds, and adds it unless it cannot prevent the last failure.
    /// Returns whether it did.
    fn try_generated(
        &mut self,
        bounds: &Bounds,
        workspace: &mut Workspace,
    ) -> Result<bool, Setback> {
        let description = bounds.describe(self.context.vocabulary);
        let mut space = Space::generated(self.context, bounds)?;
        workspace.log.tell(Event::Searching {
            space: description.clone(),
            formulas: space.size(),
        });
        workspace.make_room(&bounds.variables)?;
        self.tried.push(bounds.clone());
        workspace.log.begin(&description);
        let obstacle = match space.search(workspace) {
            // That is no fault of the user's, and other templates may do.
            Err(Setback::Failed(_)) => Obstacle::BeyondEngine,
            Err(setback) => return Err(setback),
            Ok(()) if !self.excludes_more(&space, workspace) => Obstacle::ExcludesNothing,
            Ok(()) => {
                self.adopt(space, workspace);
                return Ok(true);
            }
        };
        workspace.log.fail(obstacle);
        Ok(false)
    }

    /// Whether a new formula of the space is false where a counterexample starts, or there is none.
    fn excludes_more(&self, space: &Space, workspace: &Workspace) -> bool {
        let evidence = &workspace.evidence;
        let mut known = FxHashSet::from_iter(self.offered());
        known.extend(self.origins.keys());
        known.retain(|&lemma| !evidence.is_banned(lemma));
        known.extend(evidence.lemmas.goals());
        let mut new = space.formulas().to_vec();
        new.retain(|lemma| !known.contains(lemma));
        for step in &workspace.counterexamples {
            let mut frame = step.start.frame(workspace.system, &step.sizes);
            let mut new = new.iter().take_while(|_| !workspace.meter.has_run_out());
            if new.any(|&lemma| !evidence.lemmas.holds(lemma, &mut frame)) {
                return true;
            }
        }
        workspace.counterexamples.is_empty() || workspace.meter.has_run_out()
    }

    /// Takes in a searched space, in place of those that it covers.
    fn adopt(&mut self, space: Space<'a>, workspace: &Workspace) {
        let formulas = space.formulas().len();
        workspace.log.tell(Event::Searched { formulas });
        self.spaces.retain(|old| !space.covers(old));
        self.spaces.push(space);
    }

    /// The bounds of the generated template from which a lemma comes.
    fn home(&self, lemma: LemmaId) -> Option<&Bounds> {
        let origin = self.origins.get(&lemma).unwrap_or(&lemma);
        let has_it =
            |space: &&Space| space.formulas().contains(&lemma) || space.formulas().contains(origin);
        self.spaces.iter().find(has_it)?.bounds()
    }

    /// A lemma that is one step stronger, and still holds in the examples.
    fn next_stronger(&self, lemma: LemmaId, evidence: &mut Evidence) -> Option<LemmaId> {
        let formula = &evidence.lemmas[lemma].formula;
        let mut formulas = without_a_disjunct(formula);
        // A lemma from the user's spec keeps to its variables.
        if !matches!(self.supply, Supply::Given(_)) {
            formulas.extend(with_a_variable_split(formula));
        }
        for formula in formulas {
            let stronger = evidence.lemmas.add(formula);
            let is_allowed = !evidence.is_banned(stronger) && !evidence.lemmas.is_goal(stronger);
            if is_allowed && evidence.is_unrefuted(stronger) {
                return Some(stronger);
            }
        }
        None
    }
}

impl LemmaSource for Templates<'_> {
    fn widen(&mut self, workspace: &mut Workspace) -> Result<Option<String>, Setback> {
        if let Supply::Given(spec) = &mut self.supply {
            return match spec.take() {
                Some(spec) => self.add_given(*spec, workspace).map(Some),
                None => Ok(None),
            };
        }
        if let Supply::Aimed(largest) = self.supply {
            self.try_aimed(largest, workspace)?;
            return Ok(None);
        }
        if let Supply::Short(largest) = self.supply {
            if workspace.round > 0 && self.tried.is_empty() {
                self.try_short(largest, workspace)?;
            }
            return Ok(None);
        }
        // Templates take long to run out, so a bug is sought first.
        if self.tried.is_empty() {
            workspace.seek_unsafe_execution(1 << workspace.round.min(20))?;
        }
        if let Supply::Generated(growth) = &mut self.supply {
            for bounds in aim::at_open_claims(self.context.vocabulary, workspace) {
                growth.favour(bounds, &workspace.meter);
            }
        }
        let mut was_useful = true;
        while let Supply::Generated(growth) = &mut self.supply
            && let Some(bounds) = growth.next(was_useful, &workspace.meter)
        {
            was_useful = self.try_generated(&bounds, workspace)?;
            if was_useful {
                return Ok(Some(bounds.describe(self.context.vocabulary)));
            }
        }
        workspace.go_on()?;
        Ok(None)
    }

    fn offered(&self) -> Vec<LemmaId> {
        let formulas = self.spaces.iter().flat_map(Space::formulas);
        formulas.copied().collect()
    }

    fn strengthen(&mut self, origin: LemmaId, evidence: &mut Evidence) -> LemmaId {
        let mut lemma = origin;
        while let Some(stronger) = self.next_stronger(lemma, evidence) {
            lemma = stronger;
        }
        if lemma != origin {
            self.origins.insert(lemma, origin);
        }
        lemma
    }

    fn weaken(&mut self, refuted: &[LemmaId], workspace: &mut Workspace) -> Result<(), Setback> {
        for space in &mut self.spaces {
            if space.formulas().iter().any(|lemma| refuted.contains(lemma)) {
                space.search(workspace)?;
            }
        }
        Ok(())
    }

    fn forget_implied(&mut self) {
        for space in &mut self.spaces {
            space.forget_implied();
        }
    }

    /// The least template that has the proof's lemmas as they were found.
    fn spec(&self, vocabulary: &Vocabulary, _: &Lemmas, proof: Option<&[LemmaId]>) -> String {
        let lemmas = proof.unwrap_or_default().iter();
        let homes = lemmas.filter_map(|&lemma| self.home(lemma)).cloned();
        let bounds = homes
            .reduce(|all, one| all.join(&one))
            .or_else(|| self.tried.last().cloned())
            .unwrap_or_else(|| Bounds::first(vocabulary));
        write::of_bounds(vocabulary, &bounds)
    }
}
