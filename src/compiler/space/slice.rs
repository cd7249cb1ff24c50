//! The slices of a spec, in the order that it declares: the paper's SplitDNF and SplitTem.

use super::{Kind, Prefix};
use crate::compiler::spec::Spec;
use crate::compiler::spec::template::Template;
use crate::compiler::syntax::ast::{Direction, Measure, Part, Phase};
use crate::diagnostic::Diagnostic;
use itertools::Itertools;

/// The candidates of one prefix that belong to one phase and have the given measures.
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
        let prefixes = Prefix::all(spec.template.spelt_out()?)?;
        let mut slices = vec![];
        for (number, phase) in spec.phases.iter().enumerate() {
            let of_phase = prefixes
                .iter()
                .enumerate()
                .flat_map(|(place, prefix)| cut(&spec.template, number, phase, place, prefix));
            let rank = |slice: &Slice| rank(slice, phase, &prefixes[slice.prefix]);
            for (_, alike) in &of_phase.sorted_by_cached_key(rank).chunk_by(rank) {
                let wave = slices.last().map_or(0, |last: &Slice| last.wave + 1);
                slices.extend(alike.map(|slice| Slice { wave, ..slice }));
            }
        }
        Ok(Plan { prefixes, slices })
    }

    /// Such as `forall R1 < R2, exists N1; 2 cubes, 4 literals`.
    pub fn describe(&self, slice: &Slice, spec: &Spec) -> String {
        let blocks = self.prefixes[slice.prefix]
            .blocks
            .iter()
            .zip(&spec.template.groups)
            .filter(|(block, _)| block.count > 0);
        let blocks = blocks.map(|(block, group)| {
            let separator = match (block.kind, spec.signature[group.sort].order) {
                (Kind::Distinct, Some(_)) => "<",
                (Kind::Distinct, None) => "~=",
                _ => ",",
            };
            let names = spec.template.variables[group.variables.clone()]
                .iter()
                .take(block.count)
                .map(|variable| &variable.name);
            (
                block.kind == Kind::Exists,
                names.format(separator).to_string(),
            )
        });
        let runs = blocks.chunk_by(|(existential, _)| *existential);
        let word = |existential| if existential { "exists" } else { "forall" };
        let prefix = runs.into_iter().map(|(existential, run)| {
            format!(
                "{} {}",
                word(existential),
                run.map(|(_, names)| names).format(" ")
            )
        });
        let prefix = prefix.collect_vec().join(" ");
        let measures = [
            ("vars", slice.vars),
            ("cubes", slice.cubes),
            ("literals", slice.literals),
        ];
        let measures = measures
            .into_iter()
            .filter_map(|(measure, value)| Some(format!("{measure} = {}", value?)));
        std::iter::once(prefix)
            .filter(|prefix| !prefix.is_empty())
            .chain(measures)
            .join(", ")
    }
}

impl Part {
    pub fn word(self) -> &'static str {
        match self {
            Part::Clauses => "clauses",
            Part::Dnf => "dnf",
            Part::All => "all",
        }
    }
}

/// The slices of a phase under one prefix that the template's bounds leave possible.
fn cut(
    template: &Template,
    number: usize,
    phase: &Phase,
    place: usize,
    prefix: &Prefix,
) -> Vec<Slice> {
    let kept = |measure, value| {
        phase
            .keys
            .iter()
            .any(|(key, _)| *key == measure)
            .then_some(value)
    };
    let shapes = (0..=template.most_cubes())
        .cartesian_product(0..=template.literals)
        .filter(|&(cubes, literals)| {
            let in_part =
                phase.part == Part::All || (phase.part == Part::Clauses) == (cubes == literals);
            // With no guard, the matrix `false` is false in every structure.
            let can_hold =
                cubes > 0 || prefix.existentials() == 0 && prefix.count(Kind::Distinct) > 0;
            in_part && can_hold && template.has_shape(cubes, literals)
        });
    let always = prefix.count(Kind::Distinct) + prefix.existentials();
    let vars = (always..=always + prefix.count(Kind::Forall))
        .map(|vars| kept(Measure::Vars, vars))
        .dedup()
        .collect_vec();
    let shapes = shapes
        .map(|(cubes, literals)| {
            (
                kept(Measure::Cubes, cubes),
                kept(Measure::Literals, literals),
            )
        })
        .unique();
    let Phase {
        part,
        modulo_clauses,
        ..
    } = *phase;
    let slice = |((cubes, literals), vars)| Slice {
        phase: number,
        wave: 0,
        part,
        modulo_clauses,
        prefix: place,
        vars,
        cubes,
        literals,
    };
    shapes.cartesian_product(vars).map(slice).collect()
}

fn rank(slice: &Slice, phase: &Phase, prefix: &Prefix) -> Vec<isize> {
    let key = |&(measure, direction): &(Measure, Direction)| {
        let value = match measure {
            Measure::Exists => Some(prefix.existentials()),
            Measure::Vars => slice.vars,
            Measure::Cubes => slice.cubes,
            Measure::Literals => slice.literals,
        };
        value.unwrap_or(0) as isize * if direction == Direction::Up { 1 } else { -1 }
    };
    phase.keys.iter().map(key).collect()
}
