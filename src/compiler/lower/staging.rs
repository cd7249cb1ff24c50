//! Divides the rules into what a search grounds at once, what it grounds in stages, and what it
//! defers. The candidates that pass all of them are those of the whole program.

use super::analysis::Analysis;
use super::optimise::{Grounding, Rule, RuleSet, optimise};
use super::program::{DeferredLine, DynamicPart, LineCost, Stage, Staging};
use super::translation::{Line, Section};
use super::{judged, outline};
use crate::compiler::asp::{Atom, Statement};
use crate::compiler::spec::Spec;
use crate::diagnostic::limits;
use itertools::Itertools;
use std::collections::BTreeSet;

/// Estimates are rough, so a deferred line is grounded ahead only well within the limit.
const LARGEST_AHEAD: f64 = limits::GROUND_RULES as f64 / 4.0;

/// What a part with several `given` lines may ground to in one step. It is grounded anew in each.
const LARGEST_JOIN: f64 = limits::GROUND_RULES as f64 / 50.0;

pub struct Staged {
    pub statements: Vec<Statement>,
    /// Those that have any line left.
    pub dynamic_parts: Vec<DynamicPart>,
    pub staging: Staging,
}

/// With `is_profiled`, each rule's static part is a stage of its own.
pub fn stage(analysis: &Analysis, spec: &Spec, is_profiled: bool) -> Staged {
    let mut stager = Stager {
        analysis,
        spec,
        parts: vec![],
        staging: Staging::default(),
    };
    let deferred = analysis.deferred_origins();
    let is_deferred = |rule: &Rule| deferred.contains(&rule.origin);
    let mut ahead = analysis.optimised.clone();
    if !deferred.is_empty() {
        ahead = optimise(analysis.plain.with_constraints(|rule| !is_deferred(rule)));
        stager.defer(&analysis.plain.with_constraints(is_deferred));
    }
    let mut at_once = ahead.rules().collect_vec();
    if is_profiled {
        stager.stage_each_rule(&ahead, &mut at_once);
    }
    let mut statements = (analysis.translation).statements(at_once.into_iter(), |_, _| None);
    stager.stage_raw_asp(&mut statements);
    statements.append(&mut stager.parts);
    stager.staging.outline = outline::program(&analysis.translation, &analysis.optimised, spec);
    Staged {
        statements,
        dynamic_parts: live_parts(analysis),
        staging: stager.staging,
    }
}

struct Stager<'a> {
    analysis: &'a Analysis,
    spec: &'a Spec,
    /// They go after all other statements.
    parts: Vec<Statement>,
    staging: Staging,
}

impl Stager<'_> {
    fn begin_part(&mut self, name: &str) {
        self.parts.push(Statement::Program(name.into(), vec![]));
    }

    /// `set` has the deferred lines as they were translated.
    fn defer(&mut self, set: &RuleSet) {
        let literals = 2 * self.spec.template.atoms.len();
        let translation = &self.analysis.translation;
        let catalogue = translation.catalogue(self.spec, literals, Grounding::Candidate);
        self.begin_part("base");
        self.parts
            .extend(judged::parts(&optimise(set.private_copy(catalogue))));
        for (origin, line, cost) in self.analysis.lines() {
            if cost.is_deferred {
                let ahead = self.part_ahead(origin, line, cost);
                self.staging.deferred.push(DeferredLine {
                    number: origin,
                    rule: line.rule,
                    is_dynamic: line.part.is_some(),
                    ahead,
                });
            }
        }
    }

    /// Adds a part that grounds a deferred line ahead, with its own copy of each predicate.
    fn part_ahead(&mut self, origin: usize, line: &Line, cost: &LineCost) -> Option<(String, f64)> {
        let size = cost.size?.once;
        if line.part.is_some() || size > LARGEST_AHEAD {
            return None;
        }
        let name = format!("ahead{origin}");
        let set = &self.analysis.optimised;
        let own_copy = |atom: &Atom| {
            let mut copy = atom.clone();
            if set.definitions.contains_key(&atom.predicate) {
                copy.predicate = format!("_{name}_{}", atom.predicate);
            }
            copy
        };
        self.begin_part(&name);
        for rule in set.rules_for(origin) {
            let mut copy = rule.map_atoms(own_copy);
            if rule.is_constraint() {
                // Its rule's mark may have been defined in an earlier step.
                copy.head = None;
            }
            self.parts.push(copy.statement());
        }
        Some((name, size))
    }

    /// Takes the stages' rules out of `at_once`. A predicate goes with the first rule to use it.
    fn stage_each_rule(&mut self, set: &RuleSet, at_once: &mut Vec<&Rule>) {
        let lines = self.analysis.translation.lines();
        for (place, lines) in &lines.chunk_by(|(_, line)| line.rule) {
            let mut own = lines
                .flat_map(|(origin, _)| set.rules_for(origin))
                .collect_vec();
            own.retain(|rule| !set.is_exported(rule));
            let is_own = |rule: &mut &Rule| {
                !rule.mentions_step() && own.iter().any(|other| std::ptr::eq(*other, *rule))
            };
            let statements = at_once.extract_if(.., is_own).map(Rule::statement);
            self.add_stage(Some(place), statements.collect());
        }
    }

    /// Blocks may use one another in any order, so they stay together.
    fn stage_raw_asp(&mut self, statements: &mut [Statement]) {
        let blocks = self.analysis.translation.raw_blocks(Section::Static).len();
        let places = statements.iter().positions(Statement::is_raw).take(blocks);
        let places = places.collect_vec();
        let take = |place: usize| std::mem::replace(&mut statements[place], Statement::Blank);
        self.add_stage(None, places.into_iter().map(take).collect());
    }

    fn add_stage(&mut self, rule: Option<usize>, statements: Vec<Statement>) {
        if statements.is_empty() {
            return;
        }
        let part = format!("stage{}", self.staging.stages.len());
        self.begin_part(&part);
        self.parts.extend(statements);
        self.staging.stages.push(Stage { part, rule });
    }
}

/// No formula need be stated for a part none of whose lines can fire.
fn live_parts(analysis: &Analysis) -> Vec<DynamicPart> {
    let constraints = analysis.optimised.constraints.iter();
    let live: BTreeSet<usize> = constraints.map(|rule| rule.origin).collect();
    let lines = analysis.translation.lines();
    let lines = lines.filter(|(origin, line)| line.raw.is_some() || live.contains(origin));
    let places = lines.filter_map(|(_, line)| line.part).dedup();
    let parts = &analysis.translation.dynamic_parts;
    let bounded = |place: usize| DynamicPart {
        most_given: most_given(analysis, place),
        ..parts[place].clone()
    };
    places.map(bounded).collect()
}

/// The size of a part with k `given` lines grows with the k-th power of the formulas that it gets.
fn most_given(analysis: &Analysis, part: usize) -> usize {
    let usual = analysis.optimised.catalogue.given_formulas;
    let own_lines = analysis
        .lines()
        .filter(|(_, line, _)| line.part == Some(part));
    let sizes = own_lines.filter_map(|(_, _, cost)| cost.size);
    let usual_size: f64 = sizes.map(|size| size.for_each_given * usual).sum();
    let power = analysis.translation.dynamic_parts[part].shapes.len() as f64;
    (usual * (LARGEST_JOIN / usual_size).powf(power.recip())) as usize
}
