//! Puts one target to the solver in template after template, and keeps the best fits. The work is
//! counted, so the same seed gives the same fits.

use super::boundaries;
use super::draw::Drawing;
use super::fit::{Cutter, Fit};
use super::givens::Recipient;
use super::question::{Dropped, Givens, Question, Wishes};
use super::source::Source;
use super::suspicion::Points;
use super::target::{Filter, Target};
use crate::author::audit::atom_form::AtomForm;
use crate::author::audit::outline::Outline;
use crate::author::audit::report::Origin;
use crate::author::audit::rule_set::RuleSet;
use crate::author::audit::subject::{KnownDrop, Subject, Surroundings};
use crate::author::audit::trial::Trial;
use crate::author::audit::{parts, stock, tuning};
use crate::compiler::space::Prefix;
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::ActiveRule;
use crate::diagnostic::stop::Stop;
use crate::engine::Halt;
use crate::logic::Format;
use crate::logic::random::Random;
use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;
use std::cmp::Reverse;

/// How much it can tell to examine a drop.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Interest {
    /// The candidate may plainly say the same as a shorter one.
    Low,
    /// It does not, and yet its matrix seems to explain the drop.
    Medium,
    /// Nothing in its matrix does.
    High,
}

/// A formula that a target was seen to drop.
#[derive(Clone)]
pub struct Sighting {
    pub interest: Interest,
    pub formula: String,
}

pub struct Budget {
    /// The templates to fit.
    pub fits: usize,
    /// The random templates to try, and those while too little has been found.
    pub draws: usize,
    pub persistent_draws: usize,
}

#[derive(Default)]
pub struct Findings {
    /// The templates to examine, without titles, each with the interest of its drop.
    pub subjects: Vec<(Subject, Interest)>,
    /// The first of the most interesting drops, whether or not a template was fitted to it.
    pub sighting: Option<Sighting>,
}

impl Findings {
    fn add(&mut self, more: Findings) {
        if more.interest() > self.interest() {
            self.sighting = more.sighting;
        }
        self.subjects.extend(more.subjects);
    }

    fn interest(&self) -> Option<Interest> {
        self.sighting.as_ref().map(|own| own.interest)
    }

    fn count(&self, interest: Interest) -> usize {
        let alike = self.subjects.iter().filter(|(_, own)| *own == interest);
        alike.count()
    }

    fn count_provable(&self, interest: Interest) -> usize {
        let alike = self.subjects.iter().filter(|(_, own)| *own == interest);
        alike.filter(|(subject, _)| subject.is_provable).count()
    }

    fn has_fit_for_sighting(&self) -> bool {
        let sighting = self.sighting.as_ref();
        sighting.is_some_and(|sighting| self.count(sighting.interest) > 0)
    }
}

/// What the searches for all targets share.
pub struct Fitter<'a> {
    pub own: &'a Spec,
    pub own_forms: &'a [AtomForm],
    pub rules: &'a RuleSet,
    pub stop: &'a Stop,
}

impl Fitter<'_> {
    /// Templates of this origin in which the target drops something.
    pub fn search(
        &self,
        target: &Target,
        origin: Origin,
        budget: &Budget,
        random: Random,
    ) -> Result<Findings, Halt> {
        let mut search = self.start(target, origin, budget.fits, random);
        search.in_random_templates(budget)?;
        // Some drops need atoms that no random part has together.
        if origin == Origin::Part && search.findings.subjects.is_empty() {
            search.in_whole_template()?;
        }
        let mut at_boundaries = self.start(target, origin, budget.fits, search.random.clone());
        let mut findings = search.best_findings();
        if origin == Origin::Generic {
            at_boundaries.in_boundary_templates()?;
            findings.add(at_boundaries.best_findings());
        }
        Ok(findings)
    }

    /// Whether the solver finds a candidate of the subject's template that the target drops.
    pub fn fires_in(
        &self,
        target: &Target,
        subject: &Subject,
        random: Random,
    ) -> Result<bool, Halt> {
        let mut search = self.start(target, subject.origin, 0, random);
        let spec = &subject.trial.spec;
        let prefixes = Prefix::all(&spec.template)?;
        for (prefix, filter) in prefixes.iter().cartesian_product(&target.filters) {
            let mut question = search.question(spec, &prefixes, prefix, filter);
            question.steps = tuning::STEPS_PER_THOROUGH_QUESTION;
            if !question.ask(self.stop)?.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn start<'s>(
        &'s self,
        target: &'s Target,
        origin: Origin,
        wanted: usize,
        random: Random,
    ) -> Search<'s> {
        let is_generic = origin == Origin::Generic;
        let rules = self.rules;
        Search {
            fitter: self,
            target,
            origin,
            rules: if is_generic {
                &rules.general
            } else {
                &rules.redundant
            },
            restrictions: if is_generic { &[] } else { &rules.restrictions },
            wanted,
            draws: 0,
            hits: 0,
            random,
            findings: Findings::default(),
        }
    }
}

struct Search<'a> {
    fitter: &'a Fitter<'a>,
    target: &'a Target,
    origin: Origin,
    /// Those that are on in templates of this origin.
    rules: &'a [ActiveRule],
    restrictions: &'a [ActiveRule],
    /// How many fits of high interest.
    wanted: usize,
    /// The random templates so far. A large one counts as several.
    draws: usize,
    /// Those in which the target has dropped something.
    hits: usize,
    random: Random,
    findings: Findings,
}

impl<'a> Search<'a> {
    fn in_random_templates(&mut self, budget: &Budget) -> Result<(), Halt> {
        let mut failures = 0;
        for filter in self.target.filters.iter().cycle() {
            Halt::check(self.fitter.stop)?;
            // Where no part has a drop, the whole template is asked next.
            let is_hopeless = self.origin == Origin::Part && self.findings.sighting.is_none();
            let may_end = self.has_enough(budget) || is_hopeless;
            if self.is_full(Interest::High)
                || self.draws >= budget.draws && may_end
                || self.draws >= budget.persistent_draws
                || failures == tuning::FAILED_DRAWS
            {
                break;
            }
            self.draws += 1;
            match self.in_random_template(filter) {
                Err(Halt::Failed(_)) => failures += 1,
                outcome => outcome?,
            }
        }
        Ok(())
    }

    fn in_random_template(&mut self, filter: &'a Filter) -> Result<(), Halt> {
        let mut drawing = Drawing {
            own: self.fitter.own,
            own_forms: self.fitter.own_forms,
            mentions: &self.target.mentions,
            filter,
            random: &mut self.random,
        };
        let Some(source) = drawing.source(self.origin) else {
            return Ok(());
        };
        let Ok(prefixes) = Prefix::all(&source.spec.template) else {
            return Ok(());
        };
        let Some(prefix) = self.random_prefix(&source.spec, &prefixes) else {
            return Ok(());
        };
        let template = &source.spec.template;
        let size = template.atoms.len() * template.literals;
        self.draws += (size.pow(2) / tuning::DRAW_SIZE.pow(2)).saturating_sub(1);
        let mut question = self.question(&source.spec, &prefixes, prefix, filter);
        question.wishes = self.random_wishes(&source.spec, prefix);
        self.put(&source, question)
    }

    fn in_boundary_templates(&mut self) -> Result<(), Halt> {
        let target = self.target;
        for (&size, filter) in (target.mentions.numbers.iter()).cartesian_product(&target.filters) {
            // A dynamic line may need a formula that is universal where the candidate is
            // existential.
            let is_pinned = !filter.is_dynamic();
            for source in boundaries::sources(self.fitter.own, size, is_pinned) {
                match self.in_boundary_template(&source, filter) {
                    // The rule is too large to ground there.
                    Err(Halt::Failed(_)) => return Ok(()),
                    outcome => outcome?,
                }
            }
        }
        Ok(())
    }

    /// Only a drop that nothing explains counts. The random templates have enough of the others.
    fn in_boundary_template(&mut self, source: &Source, filter: &Filter) -> Result<(), Halt> {
        let spec = &source.spec;
        let prefixes = Prefix::all(&spec.template)?;
        let Some(prefix) = prefixes.iter().max_by_key(|prefix| prefix.existentials()) else {
            return Ok(());
        };
        let draws = if filter.is_dynamic() {
            tuning::BOUNDARY_DRAWS
        } else {
            1
        };
        for (_, wishes) in (0..draws).cartesian_product(boundaries::wishes(spec)) {
            let mut question = self.question(spec, &prefixes, prefix, filter);
            question.wishes = wishes;
            let drops = question.ask(self.fitter.stop)?;
            if let Some((dropped, Interest::High)) = self.most_suspicious(&question, &drops) {
                return self.record(source, filter, dropped, Interest::High);
            }
        }
        Ok(())
    }

    fn in_whole_template(&mut self) -> Result<(), Halt> {
        let source = Source {
            spec: self.fitter.own.clone(),
            origin: Origin::Part,
            forms: self.fitter.own_forms.to_vec(),
            declarations: None,
        };
        let spec = &source.spec;
        let prefixes = Prefix::all(&spec.template)?;
        // Short candidates can use up the solver's steps, so it is also asked for long ones only.
        for least_literals in [0, spec.template.literals] {
            for (prefix, filter) in prefixes.iter().cartesian_product(&self.target.filters) {
                let mut question = self.question(spec, &prefixes, prefix, filter);
                question.wishes.least_literals = least_literals;
                question.steps = tuning::STEPS_PER_THOROUGH_QUESTION;
                self.put(&source, question)?;
                if self.is_full(Interest::High) {
                    return Ok(());
                }
            }
            if self.findings.has_fit_for_sighting() {
                break;
            }
        }
        Ok(())
    }

    /// In a template that was drawn whole, one that has all its existential variables and most
    /// others.
    fn random_prefix<'p>(&mut self, spec: &Spec, prefixes: &'p [Prefix]) -> Option<&'p Prefix> {
        if self.origin == Origin::Part {
            return prefixes.choose(&mut self.random);
        }
        let mut full = prefixes.iter().collect_vec();
        full.retain(|prefix| prefix.existentials() == spec.template.exists);
        let some = full.sample(&mut self.random, 2).copied();
        some.max_by_key(|prefix| prefix.variables(&spec.template).len())
    }

    /// Without these, the solver would always answer with the shortest drops and the first atoms.
    fn random_wishes(&mut self, spec: &Spec, prefix: &Prefix) -> Wishes {
        let template = &spec.template;
        let random = &mut self.random;
        let mut wishes = Wishes {
            binds_all_variables: random.random_bool(0.3),
            ..Wishes::default()
        };
        if random.random_bool(0.4) {
            wishes.least_literals = template.literals.saturating_sub(random.random_range(0..=1));
        }
        if random.random_bool(0.2) {
            wishes.least_cubes = random.random_range(1..=template.most_cubes());
        }
        let literals = prefix.literals(template);
        if random.random_bool(0.5)
            && let Some(chosen) = literals.choose(random)
        {
            let form = AtomForm::in_template(template, chosen.atom());
            wishes.featured = literals.clone();
            wishes
                .featured
                .retain(|own| AtomForm::in_template(template, own.atom()) == form);
        }
        wishes
    }

    /// The question with no wishes. A dynamic line is given random formulas.
    fn question<'q>(
        &mut self,
        spec: &'q Spec,
        prefixes: &[Prefix],
        prefix: &'q Prefix,
        filter: &'q Filter,
    ) -> Question<'q>
    where
        'a: 'q,
    {
        let mut givens = Givens::Joint(vec![]);
        if filter.is_dynamic() {
            let recipient = Recipient {
                spec,
                prefixes,
                prefix,
                lines: &filter.givens,
                mentions: &self.target.mentions,
            };
            let found = recipient.draw(tuning::SEPARATE_GIVENS, &mut self.random);
            // Raw ASP can join several found formulas.
            givens = if filter.line.rule.has_raw() && self.random.random() {
                let some = found.into_iter().take(tuning::JOINT_GIVENS);
                Givens::Joint(some.flat_map(|own| own.formulas).collect())
            } else {
                Givens::Separate(found)
            };
        }
        Question {
            spec,
            prefix,
            filter,
            restrictions: self.restrictions,
            givens,
            wishes: Wishes::default(),
            steps: tuning::STEPS_PER_QUESTION,
        }
    }

    /// Asks for irredundant drops, and for any as long as nothing better has been seen.
    fn put(&mut self, source: &Source, question: Question) -> Result<(), Halt> {
        let stop = self.fitter.stop;
        let mut demanding = question.clone();
        demanding.wishes.irredundant = true;
        let drops = demanding.ask(stop)?;
        if let Some((dropped, interest)) = self.most_suspicious(&question, &drops) {
            return self.record(source, question.filter, dropped, interest);
        }
        let seen = self.findings.interest();
        if seen <= Some(Interest::Low)
            && !self.is_full(Interest::Low)
            && let Some(dropped) = question.ask(stop)?.choose(&mut self.random)
        {
            self.record(source, question.filter, dropped, Interest::Low)?;
        }
        Ok(())
    }

    fn most_suspicious<'d>(
        &mut self,
        question: &Question,
        drops: &'d [Dropped],
    ) -> Option<(&'d Dropped, Interest)> {
        let any = drops.choose(&mut self.random)?;
        // The points say nothing of what all renamings of several formulas do together.
        if !any.givens.is_empty() && any.restated.is_empty() {
            return Some((any, Interest::Medium));
        }
        let stop = self.fitter.stop;
        let Some(points) = Points::draw(question.spec, question.prefix, &mut self.random, stop)
        else {
            return Some((any, Interest::Medium));
        };
        Some(
            match drops.iter().find(|dropped| !points.explain(dropped)) {
                Some(unexplained) => (unexplained, Interest::High),
                None => (any, Interest::Medium),
            },
        )
    }

    /// Drops that nothing explains are worth a longer search, until several can be proved. So is a
    /// target that seldom fires, since its first drops may be harmless by chance.
    fn has_enough(&self, budget: &Budget) -> bool {
        let findings = &self.findings;
        match findings.interest() {
            None => false,
            Some(Interest::High) => {
                findings.count_provable(Interest::High) >= self.wanted.div_ceil(2)
            }
            Some(interest) => {
                let has_fired_often = self.hits * tuning::DRAWS_PER_HIT >= budget.draws;
                findings.count(interest) > 0 && (has_fired_often || self.is_full(interest))
            }
        }
    }

    fn is_full(&self, interest: Interest) -> bool {
        let room = if interest == Interest::High {
            self.room()
        } else {
            self.wanted.div_ceil(3)
        };
        self.findings.count(interest) >= room
    }

    /// How many fits are kept.
    fn room(&self) -> usize {
        let findings = &self.findings;
        if findings.count(Interest::High) > 0 && findings.count_provable(Interest::High) == 0 {
            self.wanted.max(tuning::LEAST_SPOT_CHECKS)
        } else {
            self.wanted
        }
    }

    /// Notes the drop, and fits a template around it if there is room for one.
    fn record(
        &mut self,
        source: &Source,
        filter: &Filter,
        dropped: &Dropped,
        interest: Interest,
    ) -> Result<(), Halt> {
        self.hits += 1;
        let seen = self.findings.interest();
        if seen < Some(interest) {
            let formula = dropped.candidate.formula(&source.spec.template);
            let formula = formula.render(&source.spec.signature, Format::Text);
            self.findings.sighting = Some(Sighting { interest, formula });
        }
        if self.is_full(interest) {
            return Ok(());
        }
        let cutter = Cutter {
            source,
            filter,
            dropped,
            rules: self.rules,
            restrictions: self.restrictions,
            stop: self.fitter.stop,
        };
        let Some(mut fit) = cutter.fit()? else {
            return Ok(());
        };
        // A spot check looks at one formula, which is worth it only if that is suspicious.
        let earlier = self.findings.count(interest);
        let spot_checks = earlier - self.findings.count_provable(interest);
        let has_enough_spot_checks = if interest < Interest::High {
            earlier > 0
        } else {
            filter.is_dynamic() && spot_checks >= tuning::DYNAMIC_SPOT_CHECKS
        };
        if !fit.is_provable && has_enough_spot_checks {
            return Ok(());
        }
        // A tight template is the hardest on its own drop, and a grown one has more of others.
        if fit.is_provable && (interest < Interest::High || earlier % 2 == 1) {
            fit = cutter.grown(fit, &mut self.random)?;
        }
        let subject = self.subject(source, fit);
        self.findings.subjects.push((subject, interest));
        Ok(())
    }

    fn subject(&self, source: &Source, fit: Fit) -> Subject {
        let has_own_order = self.origin == Origin::Part;
        Subject {
            title: String::new(),
            origin: self.origin,
            surroundings: self.surroundings(source, &fit.outline),
            trial: Trial {
                spec: fit.written.spec,
                space_items: Some(fit.written.items),
                order_item: if has_own_order {
                    None
                } else {
                    Some(stock::USUAL_ORDER)
                },
                restrictions: self.restrictions.to_vec(),
                stop: self.fitter.stop.clone(),
            },
            rules: self.rules.to_vec(),
            is_provable: fit.is_provable,
            known_drop: Some(KnownDrop {
                rule: self.target.rule.clone(),
                formula: fit.formula,
                givens: fit.givens,
            }),
        }
    }

    /// The fit with the source's quantifiers and atoms, unless it is a part and the whole can be
    /// run.
    fn surroundings(&self, source: &Source, outline: &Outline) -> Option<Surroundings> {
        let own = self.fitter.own;
        if self.origin == Origin::Generic {
            return None;
        }
        if self.origin == Origin::Part
            && let Some(whole) = parts::whole_as_surroundings(own)
        {
            return Some(whole);
        }
        let mut unpinned = outline.clone();
        for (line, group) in unpinned.lines.iter_mut().zip(&source.spec.template.groups) {
            line.pinned = group.pinned;
        }
        parts::with_more_atoms(own, &unpinned, &source.forms)
    }

    fn best_findings(self) -> Findings {
        let room = self.room();
        let mut findings = self.findings;
        if findings.count(Interest::Low) < findings.subjects.len() {
            findings
                .subjects
                .retain(|(_, interest)| *interest > Interest::Low);
        }
        findings
            .subjects
            .sort_by_key(|(own, interest)| (Reverse(*interest), !own.is_provable));
        findings.subjects.truncate(room);
        findings
    }
}
