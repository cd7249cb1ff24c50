//! Examines one template: proves that the rules lose nothing in it, or finds a loss, or says what
//! stood in the way. Only a finished proof gives a coverage with no gap.

use super::proof::{Attempt, DynamicDrop, Sample, Survey, Unproved, is_within};
use super::report::{Coverage, Extent, Gap, Loss, Origin, Witness};
use super::sizes::{self, Sizes};
use super::spot_check::{SpotCheck, SpotOutcome};
use super::subject::{KnownDrop, Setup, Subject};
use super::witness::Policy;
use super::{blind_spots, cost, tuning};
use crate::compiler::space::Candidate;
use crate::compiler::spec::rule::ActiveRule;
use crate::engine::Halt;
use crate::logic::Format;
use crate::logic::random::Random;
use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rustc_hash::FxHashSet;

pub enum Examined {
    Covered(Coverage),
    /// It is one of the audit's templates, and the user's rules drop nothing in it.
    Idle,
    Lost(Box<Witness>),
}

/// `rounds` is the number of runs for each kind of unproved drop.
pub fn examine(subject: &Subject, policy: &Policy, rounds: usize) -> Result<Examined, Halt> {
    let mut examiner = Examiner {
        subject,
        policy,
        rounds,
        random: Random::seed_from_u64(policy.seed),
        coverage: nothing_shown(subject, None),
    };
    match examiner.run() {
        Ok(()) => Ok(Examined::Covered(examiner.coverage)),
        Err(End::Idle) => Ok(Examined::Idle),
        Err(End::Lost(witness)) => Ok(Examined::Lost(witness)),
        // A limit that only the audit's own template reaches is no fault of the spec.
        Err(End::Halted(Halt::Failed(errors))) if is_made(subject) => {
            let cause = errors.iter().map(|error| &error.message).join("; ");
            let gap = Gap::Skipped(cause);
            Ok(Examined::Covered(nothing_shown(subject, Some(gap))))
        }
        Err(End::Halted(halt)) => Err(halt),
    }
}

fn is_made(subject: &Subject) -> bool {
    matches!(subject.origin, Origin::Variation | Origin::Generic)
}

fn nothing_shown(subject: &Subject, gap: Option<Gap>) -> Coverage {
    let spec = &subject.trial.spec;
    Coverage {
        title: subject.title.clone(),
        origin: subject.origin,
        extent: Extent::of(&spec.template, &spec.signature),
        formulas: 0,
        givens: 0,
        sizes: vec![],
        dropped: vec![],
        gap,
        runs: 0,
    }
}

/// Why an examination ends before it has a coverage.
enum End {
    Idle,
    Lost(Box<Witness>),
    Halted(Halt),
}

impl From<Halt> for End {
    fn from(halt: Halt) -> End {
        End::Halted(halt)
    }
}

struct Examiner<'a> {
    subject: &'a Subject,
    policy: &'a Policy<'a>,
    rounds: usize,
    random: Random,
    coverage: Coverage,
}

impl<'a> Examiner<'a> {
    fn run(&mut self) -> Result<(), End> {
        let subject = self.subject;
        if subject.is_provable {
            self.try_proof()?;
            if self.coverage.gap.is_none() && !self.has_drop_beyond_proofs() {
                return Ok(());
            }
        }
        match &subject.known_drop {
            Some(drop) => self.spot_check(drop),
            None => Ok(()),
        }
    }

    /// Whether the known drop may be a loss only in larger structures than a proof usually has.
    fn has_drop_beyond_proofs(&self) -> bool {
        let Some(drop) = &self.subject.known_drop else {
            return false;
        };
        let mut sorts = self.subject.trial.spec.signature.sorts();
        sorts.any(|sort| sizes::witnesses(&drop.formula, sort) > tuning::ELEMENTS)
    }

    fn try_proof(&mut self) -> Result<(), End> {
        let subject = self.subject;
        let trial = &subject.trial;
        let survey = self.survey()?;
        let sizes = Sizes::for_proof(&trial.spec, survey.candidates(), subject.origin);
        let mut sample = Sample::new(
            &trial.spec,
            &survey.formulas,
            &sizes,
            &mut self.random,
            &trial.stop,
        )?;
        let unproved = self.prove(&survey, &mut sample)?;

        let names = subject.rules.iter().map(ActiveRule::to_string);
        self.coverage.dropped = names.zip(survey.dropped.iter().copied()).collect();
        self.coverage.formulas = survey.size;
        self.coverage.givens = survey.givens;
        self.coverage.sizes = sizes.named();
        self.coverage.gap = self.gap(&unproved, &survey, &sample, &sizes);
        if self.coverage.gap.is_some() && survey.size > 0 {
            self.try_random_runs(&survey, &sample)?;
        }
        Ok(())
    }

    fn survey(&self) -> Result<Survey<'a>, End> {
        let subject = self.subject;
        let mut survey = Survey::of_space(&subject.trial, &subject.rules)?;
        let has_dynamic_rule = self.users_rules().any(|(_, own)| own.rule.is_dynamic());
        if !has_dynamic_rule && self.is_idle(&survey) {
            return Err(End::Idle);
        }
        survey.list_kept()?;
        if self.is_idle(&survey) {
            return Err(End::Idle);
        }
        Ok(survey)
    }

    /// Each with its place among the rules.
    fn users_rules(&self) -> impl Iterator<Item = (usize, &ActiveRule)> {
        let rules = self.subject.rules.iter().enumerate();
        rules.filter(|(_, instance)| !instance.rule.standard)
    }

    /// Whether a proof would say nothing of the user's rules. Raw ASP can do more than is counted.
    fn is_idle(&self, survey: &Survey) -> bool {
        let mut rules = self.users_rules();
        is_made(self.subject)
            && !survey.lacks_givens
            && rules.all(|(place, own)| survey.dropped[place] == 0 && !own.rule.has_raw())
    }

    /// Grows the sample until the solver confirms all that the proof needs. Returns what is left
    /// unproved, after runs on the likeliest of that have shown no loss.
    fn prove(&mut self, survey: &Survey, sample: &mut Sample) -> Result<Vec<Unproved>, End> {
        let mut tried = FxHashSet::default();
        loop {
            let attempt = Attempt::new(survey, sample, &self.subject.trial.stop)?;
            for unproved in self.likeliest(&attempt.unproved) {
                if tried.insert(unproved.clone()) {
                    let examples = sample.common_models(unproved.assumptions());
                    self.try_runs(&examples, &unproved.drops, survey, sample)?;
                }
            }
            if sample.confirm(&attempt.equivalences)? {
                return Ok(attempt.unproved);
            }
        }
    }

    /// The first few of the static drops, of those under one given formula, and of the others.
    fn likeliest<'u>(&self, unproved: &'u [Unproved]) -> Vec<&'u Unproved> {
        let mut chosen = vec![];
        for drops in [0..=0, 1..=1, 2..=usize::MAX] {
            let alike = unproved
                .iter()
                .filter(|own| drops.contains(&own.drops.len()));
            chosen.extend(alike.take(self.rounds));
        }
        chosen
    }

    /// Runs on the common models of two random formulas.
    fn try_random_runs(&mut self, survey: &Survey, sample: &Sample) -> Result<(), End> {
        for _ in 0..2 * self.rounds {
            let first = self.random.random_range(0..survey.size);
            let second = self.random.random_range(0..survey.size);
            self.try_runs(&sample.common_models([first, second]), &[], survey, sample)?;
        }
        Ok(())
    }

    /// Looks for a loss on this set of the sample's structures, by the rules of these drops.
    fn try_runs(
        &mut self,
        examples: &[u64],
        drops: &[DynamicDrop],
        survey: &Survey,
        sample: &Sample,
    ) -> Result<(), End> {
        if examples.iter().all(|word| *word == 0) {
            return Ok(());
        }
        let subject = self.subject;
        let suspects = drops.iter().map(|drop| drop.rule).unique();
        let suspects = suspects.map(|rule| subject.rules[rule].clone());
        for setup in subject.setups(&suspects.collect_vec()) {
            self.coverage.runs += 1;
            if let Some(loss) = shortest_loss(&setup, examples, survey, sample)? {
                let counters = sample.examples(&sample.common_models([]));
                let witness = self
                    .policy
                    .witness(subject, &setup.trial, loss, &counters)?;
                end_if_lost(witness)?;
            }
        }
        Ok(())
    }

    fn gap(
        &self,
        unproved: &[Unproved],
        survey: &Survey,
        sample: &Sample,
        sizes: &Sizes,
    ) -> Option<Gap> {
        let subject = self.subject;
        if let Some(sort) = sizes.cramped_sort() {
            let name = &subject.trial.spec.signature[sort].name;
            return Some(Gap::TooFewElements(name.clone()));
        }
        let convicts_user = |own: &&Unproved| {
            let mut rules = own.drops.iter().map(|drop| &subject.rules[drop.rule]);
            own.is_certain && rules.any(|instance| !instance.rule.standard)
        };
        if let Some(unproved) = unproved.iter().find(convicts_user).or(unproved.first()) {
            return Some(self.no_stand_in(unproved, survey));
        }
        for rule in &subject.rules {
            if let Some(blind_spot) = blind_spots::of(&subject.trial.spec, rule) {
                return Some(Gap::BlindSpot(rule.clone(), blind_spot));
            }
        }
        if survey.lacks_givens {
            Some(Gap::TooManyGivens)
        } else if sample.solver_gave_up {
            Some(Gap::SolverGaveUp)
        } else {
            None
        }
    }

    fn no_stand_in(&self, unproved: &Unproved, survey: &Survey) -> Gap {
        let spec = &self.subject.trial.spec;
        let text = |candidate: &Candidate| {
            let formula = candidate.formula(&spec.template);
            formula.render(&spec.signature, Format::Text)
        };
        let show = |formula: usize| survey.formulas[formula].iter().map(text).join("  and  ");
        let given = |drop: &DynamicDrop| (self.subject.rules[drop.rule].clone(), show(drop.given));
        Gap::NoStandIn {
            formula: show(unproved.formula),
            givens: unproved.drops.iter().map(given).collect(),
            is_certain: unproved.is_certain,
        }
    }

    /// Decides by runs whether the formula that the template was fitted around is lost.
    fn spot_check(&mut self, drop: &KnownDrop) -> Result<(), End> {
        let subject = self.subject;
        let suspects = if drop.givens.is_empty() {
            vec![]
        } else {
            vec![drop.rule.clone()]
        };
        let mut gap = Gap::SpotChecked;
        for Setup { trial, rules } in subject.setups(&suspects) {
            if !cost::is_runnable(&trial.spec, &rules) {
                continue;
            }
            let mut check = SpotCheck::new(&trial, &drop.formula, &drop.givens, &mut self.random)?;
            match check.decide(&rules, vec![])? {
                SpotOutcome::NotLost => {}
                SpotOutcome::Lost(loss) => {
                    end_if_lost(self.policy.witness(subject, &trial, loss, &[])?)?;
                }
                SpotOutcome::Undecided => {
                    gap = Gap::Skipped("runs did not settle whether its formula is lost".into());
                }
            }
            self.coverage.runs += check.runs;
            if !subject.is_provable {
                self.coverage.sizes = check.sizes;
            }
        }
        if !subject.is_provable {
            self.coverage.formulas = 1;
            self.coverage.givens = drop.givens.len();
            self.coverage.gap = Some(gap);
        }
        let is_checked = !matches!(self.coverage.gap, Some(Gap::Skipped(_)));
        if is_checked && self.coverage.dropped_by(&drop.rule) == 0 {
            self.coverage.dropped.push((drop.rule.to_string(), 1));
        }
        Ok(())
    }
}

fn end_if_lost(witness: Option<Witness>) -> Result<(), End> {
    match witness {
        Some(witness) => Err(End::Lost(Box::new(witness))),
        None => Ok(()),
    }
}

/// Runs on a set of the sample's structures, and finds the shortest formula that the result misses.
fn shortest_loss(
    setup: &Setup,
    set: &[u64],
    survey: &Survey,
    sample: &Sample,
) -> Result<Option<Loss>, Halt> {
    let Setup { trial, rules } = setup;
    let examples = sample.examples(set);
    if examples.is_empty() {
        return Ok(None);
    }
    let found = trial.found(rules, &examples)?;
    let found = found
        .chunks(1)
        .filter_map(|own| survey.ids.get(own).copied());
    let allowed = sample.common_models(found);
    let is_lost = |&formula: &usize| {
        let models = sample.models(formula);
        is_within(set, models) && !is_within(&allowed, models)
    };
    let Some(lost) = (0..survey.size).find(is_lost) else {
        return Ok(None);
    };
    let formula = survey.formulas[lost][0].formula(&trial.spec.template);
    trial.loss_of(&formula, rules, &examples, &sample.examples(&allowed))
}
