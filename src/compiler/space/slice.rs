//! The slices of a spec, in the order that it declares: the paper's SplitDNF and SplitTem.
//!
//! `phase clauses by exists up, cubes up` gives, for each prefix, a slice for each number of cubes.
//! All those with no existential variable come first.

use super::prefix::{Block, Kind, Prefix};
use crate::compiler::spec::Spec;
use crate::compiler::spec::template::{Group, Template};
use crate::compiler::syntax::ast::{Direction, Measure, Part, Phase};
use crate::diagnostic::Diagnostic;
use itertools::Itertools;

/// The candidates of one prefix that belong to one phase and have the given measures. A measure is
/// `None` if the phase is not cut along it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Slice {
    pub phase: usize,
    /// Counts the groups of slices that the slice order does not tell apart.
    pub wave: usize,
    pub part: Part,
    pub modulo_clauses: bool,
    /// By its place in the plan.
    pub prefix: usize,
    pub vars: Option<usize>,
    pub cubes: Option<usize>,
    pub literals: Option<usize>,
}

pub struct Plan {
    pub prefixes: Vec<Prefix>,
    pub slices: Vec<Slice>,
}

impl Plan {
    pub fn new(spec: &Spec) -> Result<Plan, Diagnostic> {
        let mut plan = Plan {
            prefixes: Prefix::all(spec.template.spelt_out()?)?,
            slices: vec![],
        };
        for (number, phase) in spec.phases.iter().enumerate() {
            plan.add_phase(number, phase, &spec.template);
        }
        Ok(plan)
    }

    fn add_phase(&mut self, number: usize, phase: &Phase, template: &Template) {
        let mut slices = vec![];
        for (place, prefix) in self.prefixes.iter().enumerate() {
            let whole = Slice {
                phase: number,
                wave: 0,
                part: phase.part,
                modulo_clauses: phase.modulo_clauses,
                prefix: place,
                vars: None,
                cubes: None,
                literals: None,
            };
            slices.extend(cut(&whole, phase, prefix, template));
        }
        let rank = |slice: &Slice| rank(slice, phase, &self.prefixes[slice.prefix]);
        slices.sort_by_cached_key(rank);
        for (_, alike) in &slices.into_iter().chunk_by(rank) {
            let wave = self.slices.last().map_or(0, |last| last.wave + 1);
            self.slices
                .extend(alike.map(|slice| Slice { wave, ..slice }));
        }
    }

    /// Such as `forall R1<R2 V1 exists N1, cubes = 2, literals = 4`.
    pub fn describe(&self, slice: &Slice, spec: &Spec) -> String {
        let mut parts = vec![describe_prefix(&self.prefixes[slice.prefix], spec)];
        parts.retain(|prefix| !prefix.is_empty());
        let measures = [
            ("vars", slice.vars),
            ("cubes", slice.cubes),
            ("literals", slice.literals),
        ];
        for (measure, value) in measures {
            if let Some(value) = value {
                parts.push(format!("{measure} = {value}"));
            }
        }
        parts.join(", ")
    }
}

/// The parts of a phase's `whole` slice under one prefix that the template's bounds leave possible.
fn cut(whole: &Slice, phase: &Phase, prefix: &Prefix, template: &Template) -> Vec<Slice> {
    let if_cut = |measure, value: usize| phase.is_cut_by(measure).then_some(value);
    let mut shapes = vec![];
    for cubes in 0..=template.most_cubes() {
        for literals in 0..=template.literals {
            if template.has_shape(cubes, literals) && belongs(phase.part, prefix, cubes, literals) {
                let cubes = if_cut(Measure::Cubes, cubes);
                shapes.push((cubes, if_cut(Measure::Literals, literals)));
            }
        }
    }
    let fewest_vars = prefix.count(Kind::Distinct) + prefix.existentials();
    let vars = fewest_vars..=fewest_vars + prefix.count(Kind::Forall);
    let vars = vars.map(|vars| if_cut(Measure::Vars, vars)).dedup();
    let mut slices = vec![];
    for (cubes, literals) in shapes.into_iter().unique() {
        slices.extend(vars.clone().map(|vars| Slice {
            vars,
            cubes,
            literals,
            ..whole.clone()
        }));
    }
    slices
}

/// Whether matrices of this shape are in the part, and can be true under the prefix.
fn belongs(part: Part, prefix: &Prefix, cubes: usize, literals: usize) -> bool {
    let is_in_part = match part {
        Part::Clauses => cubes == literals,
        Part::Dnf => cubes != literals,
        Part::All => true,
    };
    // With no guard, the matrix `false` is false in every structure.
    let allows_false = prefix.existentials() == 0 && prefix.count(Kind::Distinct) > 0;
    is_in_part && (cubes > 0 || allows_false)
}

/// The key by which the phase orders its slices.
fn rank(slice: &Slice, phase: &Phase, prefix: &Prefix) -> Vec<isize> {
    let key = |&(measure, direction): &(Measure, Direction)| {
        let value = match measure {
            Measure::Exists => Some(prefix.existentials()),
            Measure::Vars => slice.vars,
            Measure::Cubes => slice.cubes,
            Measure::Literals => slice.literals,
        };
        let value = value.unwrap_or(0) as isize;
        match direction {
            Direction::Up => value,
            Direction::Down => -value,
        }
    };
    phase.keys.iter().map(key).collect()
}

fn describe_prefix(prefix: &Prefix, spec: &Spec) -> String {
    let mut words = vec![];
    let mut last_quantifier = "";
    for (block, group) in prefix.blocks.iter().zip(&spec.template.groups) {
        if block.count == 0 {
            continue;
        }
        let quantifier = match block.kind {
            Kind::Exists => "exists",
            Kind::Forall | Kind::Distinct => "forall",
        };
        if quantifier != last_quantifier {
            words.push(quantifier.to_string());
            last_quantifier = quantifier;
        }
        words.push(describe_block(block, group, spec));
    }
    words.join(" ")
}

fn describe_block(block: &Block, group: &Group, spec: &Spec) -> String {
    let separator = match (block.kind, spec.signature[group.sort].order) {
        (Kind::Distinct, Some(_)) => "<",
        (Kind::Distinct, None) => "~=",
        _ => ",",
    };
    let variables = spec.template.variables[group.variables.clone()].iter();
    let mut names = variables.take(block.count).map(|variable| &variable.name);
    names.join(separator)
}
