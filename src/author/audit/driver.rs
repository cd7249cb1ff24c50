//! Takes an audit through its stages, and judges at the end whether each rule of the user's has
//! been put to the test.

use super::atom_form::AtomForm;
use super::examine::{Examined, examine};
use super::fitting::{Budget, Fitter, Interest, Sighting, Target, TargetKind};
use super::report::{Gap, Origin, Report, Shortfall, Unaudited, Witness};
use super::rule_set::{self, RuleSet};
use super::subject::Subject;
use super::trial::Trial;
use super::witness::Policy;
use super::{cost, parts, side_by_side, stock, tuning};
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::ActiveRule;
use crate::diagnostic::stop::Stop;
use crate::engine::Halt;
use crate::logic::random::Random;
use rand::SeedableRng;
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use std::ops::ControlFlow;

pub struct Settings {
    /// How much to do of all that is random.
    pub rounds: usize,
    pub seed: u64,
    /// Whether the user's rules are tried beyond the spec's own template.
    pub makes_templates: bool,
}

pub struct Audit<'a> {
    spec: &'a Spec,
    settings: Settings,
    stop: &'a Stop,
    rules: RuleSet,
    own_forms: Vec<AtomForm>,
    targets: Vec<Progress>,
    /// The templates in which a proof was tried, each with the place of its coverage.
    surveyed: Vec<(Subject, usize)>,
    /// What has been shown so far, also if the audit is cut short.
    pub report: Report,
}

/// How far a piece of a rule has been audited.
struct Progress {
    target: Target,
    /// The most interesting drop that was seen, and the interest of the best that was examined.
    sighting: Option<Sighting>,
    examined: Option<Interest>,
    /// Those of static drops that nothing explains.
    spot_checks: usize,
}

impl Progress {
    /// Notes that a template around a drop has shown no loss.
    fn note(&mut self, subject: &Subject, interest: Interest) {
        if interest == Interest::High && !subject.is_provable {
            let mut drops = subject.known_drop.iter();
            self.spot_checks += usize::from(drops.all(|drop| drop.givens.is_empty()));
            if self.spot_checks < tuning::LEAST_SPOT_CHECKS {
                return;
            }
        }
        self.examined = self.examined.max(Some(interest));
    }
}

/// A template to examine, with the place of the target and the interest of the drop that it fits.
struct Task {
    subject: Subject,
    fits: Option<(usize, Interest)>,
}

type Stage<'a> = fn(&mut Audit<'a>) -> Result<Vec<Task>, Halt>;

impl<'a> Audit<'a> {
    pub fn new(spec: &'a Spec, settings: Settings, stop: &'a Stop) -> Audit<'a> {
        let rules = RuleSet::of(spec);
        let mut targets = vec![];
        for target in rules.users().flat_map(|rule| Target::all(spec, rule)) {
            if settings.makes_templates || target.kind == TargetKind::Line {
                targets.push(Progress {
                    target,
                    sighting: None,
                    examined: None,
                    spot_checks: 0,
                });
            }
        }
        let report = Report {
            rules: rules.redundant.clone(),
            specific: rules.specific.clone(),
            ignored: rules.ignored.clone(),
            switched_off: rule_set::switched_off(spec),
            ..Report::default()
        };
        Audit {
            spec,
            settings,
            stop,
            rules,
            own_forms: AtomForm::all_of(&spec.template),
            targets,
            surveyed: vec![],
            report,
        }
    }

    /// Stops at the first loss. With none, the report is complete.
    pub fn run(&mut self) -> Result<Option<Witness>, Halt> {
        if self.rules.redundant.is_empty() {
            return Ok(None);
        }
        let stages: [Stage; 5] = [
            Audit::own_template,
            Audit::fitted_parts,
            Audit::random_parts,
            Audit::stock_templates,
            Audit::fitted_templates,
        ];
        for stage in stages {
            let tasks = stage(self)?;
            if let Some(witness) = self.examine_all(tasks)? {
                return Ok(Some(witness));
            }
        }
        if !self.settings.makes_templates && !self.needs_parts() {
            // A line that drops nothing in the one template that counts does no harm.
            self.targets.clear();
        }
        for rule in self.rules.users() {
            let unaudited = self.shortfalls(rule)?;
            self.report.unaudited.extend(unaudited);
        }
        Ok(None)
    }

    fn own_template(&mut self) -> Result<Vec<Task>, Halt> {
        if !cost::is_provable_whole(self.spec) {
            return Ok(vec![]);
        }
        let subject = self.subject(Origin::Own, self.spec.clone(), None);
        Ok(vec![Task::unfitted(subject)])
    }

    /// Whether the spec's own template, or its structures, were too large to examine whole.
    fn needs_parts(&self) -> bool {
        let mut coverage = self.report.coverage.iter();
        match coverage.find(|shown| shown.origin == Origin::Own) {
            Some(own) => matches!(own.gap, Some(Gap::TooFewElements(_))),
            None => true,
        }
    }

    fn random_parts(&mut self) -> Result<Vec<Task>, Halt> {
        if !self.needs_parts() {
            return Ok(vec![]);
        }
        let spec = self.spec;
        let mut random = self.random(0);
        let rounds = 0..self.settings.rounds;
        let outlines = rounds
            .filter_map(|round| parts::random_part(spec, &self.own_forms, round, &mut random));
        let mut tasks = vec![];
        for outline in outlines {
            let text = outline.text(&spec.signature);
            let mut subject = self.subject(Origin::Part, spec.with_template(&text)?, Some(text));
            subject.surroundings = parts::whole_as_surroundings(spec)
                .or_else(|| parts::with_more_atoms(spec, &outline, &self.own_forms));
            tasks.push(Task::unfitted(subject));
        }
        Ok(tasks)
    }

    fn stock_templates(&mut self) -> Result<Vec<Task>, Halt> {
        let has_users_rule = self.rules.general.iter().any(|own| !own.rule.standard);
        if !self.settings.makes_templates || !has_users_rule {
            return Ok(vec![]);
        }
        let mut tasks = vec![];
        for template in stock::templates(self.spec)? {
            let mut subject = self.subject(Origin::Generic, template.spec, Some(template.items));
            subject.title = template.title.into();
            subject.rules = self.rules.general.clone();
            subject.trial = subject.trial.in_order(stock::USUAL_ORDER);
            subject.trial.restrictions.clear();
            tasks.push(Task::unfitted(subject));
        }
        Ok(tasks)
    }

    fn fitted_parts(&mut self) -> Result<Vec<Task>, Halt> {
        if !self.needs_parts() {
            return Ok(vec![]);
        }
        self.fitted(|_| Origin::Part)
    }

    fn fitted_templates(&mut self) -> Result<Vec<Task>, Halt> {
        if !self.settings.makes_templates {
            return Ok(vec![]);
        }
        self.fitted(|is_specific| {
            if is_specific {
                Origin::Variation
            } else {
                Origin::Generic
            }
        })
    }

    /// Fits templates to each target. Their origin depends on whether its rule names the signature.
    fn fitted(&mut self, origin: fn(bool) -> Origin) -> Result<Vec<Task>, Halt> {
        let fitter = self.fitter();
        let search = |(place, progress): (usize, &Progress)| {
            let target = &progress.target;
            let origin = origin(self.rules.is_specific(&target.rule));
            fitter.search(target, origin, &self.budget(target), self.random(1 + place))
        };
        let searches = self.targets.par_iter().enumerate().map(search);
        let all_findings = searches.collect::<Result<Vec<_>, Halt>>()?;

        let mut tasks = vec![];
        for (place, findings) in all_findings.into_iter().enumerate() {
            let progress = &mut self.targets[place];
            let interest = |sighting: &Option<Sighting>| sighting.as_ref().map(|own| own.interest);
            if interest(&findings.sighting) > interest(&progress.sighting) {
                progress.sighting = findings.sighting;
            }
            for (subject, interest) in findings.subjects {
                let fits = Some((place, interest));
                tasks.push(Task { subject, fits });
            }
        }
        Ok(tasks)
    }

    /// The lines of all rules share the work, and an alternative gets a quarter of a line's share.
    fn budget(&self, target: &Target) -> Budget {
        let kinds = self.targets.iter().map(|progress| progress.target.kind);
        let lines = kinds.filter(|kind| *kind == TargetKind::Line).count();
        let shares = if target.kind == TargetKind::Line {
            lines
        } else {
            4 * lines
        };
        let rounds = self.settings.rounds;
        Budget {
            fits: (rounds * tuning::FITS_PER_ROUND).div_ceil(shares),
            draws: (rounds * tuning::DRAWS_PER_ROUND / shares).max(tuning::LEAST_DRAWS),
            persistent_draws: rounds * tuning::PERSISTENT_DRAWS_PER_ROUND,
        }
    }

    /// Examines side by side, and returns the loss that comes first in the order of the tasks.
    fn examine_all(&mut self, tasks: Vec<Task>) -> Result<Option<Witness>, Halt> {
        let tasks = without_repeats(tasks);
        let policy = Policy {
            rules: &self.rules,
            judges_other_templates: self.settings.makes_templates,
            seed: self.settings.seed,
        };
        let perform = |task: &Task, stop: &Stop| {
            let mut subject = task.subject.clone();
            subject.trial.stop = stop.clone();
            match examine(&subject, &policy, self.settings.rounds) {
                Ok(Examined::Lost(witness)) => ControlFlow::Break(Ok(*witness)),
                Ok(examined) => ControlFlow::Continue(examined),
                Err(halt) => ControlFlow::Break(Err(halt)),
            }
        };
        let (finished, end) = side_by_side::until_break(&tasks, self.stop, perform);
        for (task, examined) in tasks.iter().zip(finished) {
            self.record(task, examined);
        }
        end.transpose()
    }

    fn record(&mut self, task: &Task, examined: Examined) {
        let Examined::Covered(mut coverage) = examined else {
            self.report.idle_templates += 1;
            return;
        };
        if coverage.title.is_empty() {
            coverage.title = self.next_title(coverage.origin);
        }
        if !matches!(coverage.gap, Some(Gap::Skipped(_))) {
            if let Some((place, interest)) = task.fits {
                self.targets[place].note(&task.subject, interest);
            }
            if task.subject.is_provable {
                let place = self.report.coverage.len();
                self.surveyed.push((task.subject.clone(), place));
            }
        }
        self.report.coverage.push(coverage);
    }

    fn next_title(&self, origin: Origin) -> String {
        let (before, after) = match origin {
            Origin::Own => return "the spec's".into(),
            Origin::Part => ("part ", " of the spec's"),
            Origin::Variation => ("variation ", " of the spec's"),
            Origin::Generic => ("fitted template ", ""),
        };
        let titles = self.report.coverage.iter().map(|shown| &shown.title);
        let number = 1 + titles.filter(|title| title.starts_with(before)).count();
        format!("{before}{number}{after}")
    }

    /// What keeps a rule from passing, though no run has lost a formula.
    fn shortfalls(&self, rule: &ActiveRule) -> Result<Vec<Unaudited>, Halt> {
        let name = rule.to_string();
        let has_fired = self.report.dropped_by(rule) > 0;
        let mut places = vec![];
        for progress in &self.targets {
            if progress.target.rule.to_string() == name
                && let Some(shortfall) = self.shortfall_of(progress)?
                && (has_fired || matches!(shortfall, Shortfall::Unchecked(_)))
            {
                places.push((progress.target.place.clone(), shortfall));
            }
        }
        if !has_fired && places.is_empty() {
            places.push((rule.rule.span.clone(), Shortfall::RuleNeverFired));
        }
        if let Some(shortfall) = self.wrong_if_given(&name) {
            places.push((rule.rule.span.clone(), shortfall));
        }
        let unaudited = places.into_iter().map(|(place, shortfall)| Unaudited {
            rule: rule.clone(),
            place,
            shortfall,
        });
        Ok(unaudited.collect())
    }

    fn shortfall_of(&self, progress: &Progress) -> Result<Option<Shortfall>, Halt> {
        if let Some(sighting) = &progress.sighting
            && sighting.interest > Interest::Low
            && Some(sighting.interest) > progress.examined
        {
            return Ok(Some(Shortfall::Unchecked(sighting.formula.clone())));
        }
        if progress.examined.is_some() || self.fires_where_surveyed(&progress.target)? {
            return Ok(None);
        }
        Ok(Some(match progress.target.kind {
            TargetKind::Line => Shortfall::LineNeverFired,
            TargetKind::Branch(number) => Shortfall::BranchNeverHeld(number),
            TargetKind::Definition => Shortfall::DefinitionNeverHeld,
        }))
    }

    /// Whether a target to which no template was fitted drops something in one of the others.
    fn fires_where_surveyed(&self, target: &Target) -> Result<bool, Halt> {
        let rule = &target.rule.rule;
        let is_whole_rule =
            target.kind == TargetKind::Line && rule.clauses.len() == 1 && !rule.has_raw();
        let fitter = self.fitter();
        for (subject, place) in &self.surveyed {
            if self.report.coverage[*place].dropped_by(&target.rule) > 0
                && (is_whole_rule || fitter.fires_in(target, subject, self.random(0))?)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A dynamic rule must be right whichever formula it is given. It may count on atoms of the
    /// spec's that a part or a variation lacks, so those do not convict it.
    fn wrong_if_given(&self, name: &str) -> Option<Shortfall> {
        for shown in &self.report.coverage {
            if matches!(shown.origin, Origin::Own | Origin::Generic)
                && let Some(Gap::NoStandIn {
                    formula,
                    givens,
                    is_certain: true,
                }) = &shown.gap
                && let [(rule, given)] = &givens[..]
                && rule.to_string() == name
            {
                return Some(Shortfall::WrongIfGiven {
                    given: given.clone(),
                    dropped: formula.clone(),
                });
            }
        }
        None
    }

    /// With all rules on, and no title yet.
    fn subject(&self, origin: Origin, spec: Spec, space_items: Option<String>) -> Subject {
        Subject {
            title: String::new(),
            origin,
            trial: Trial {
                spec,
                space_items,
                order_item: None,
                restrictions: self.rules.restrictions.clone(),
                stop: self.stop.clone(),
            },
            rules: self.rules.redundant.clone(),
            is_provable: true,
            known_drop: None,
            surroundings: None,
        }
    }

    fn fitter(&self) -> Fitter<'_> {
        Fitter {
            own: self.spec,
            own_forms: &self.own_forms,
            rules: &self.rules,
            stop: self.stop,
        }
    }

    /// Work that runs side by side takes a stream each, so that its order changes nothing.
    fn random(&self, stream: usize) -> Random {
        let mut random = Random::seed_from_u64(self.settings.seed);
        random.set_stream(stream as u64);
        random
    }
}

impl Task {
    fn unfitted(subject: Subject) -> Task {
        Task {
            subject,
            fits: None,
        }
    }
}

/// A template that was fitted twice to a target is proved once, for the more interesting drop.
fn without_repeats(mut tasks: Vec<Task>) -> Vec<Task> {
    let mut proved = FxHashSet::default();
    tasks.retain(|Task { subject, fits }| {
        let target = fits.map(|(place, _)| place);
        !subject.is_provable || proved.insert((subject.trial.space_items.clone(), target))
    });
    tasks
}
