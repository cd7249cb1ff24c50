//! All structures up to some sizes, with the truth of many formulas in them.
//!
//! Where a size has few structures, the sample has them all. For the other sizes it starts with random ones, and the
//! SAT solver adds those that refute a claim.

use super::integers;
use super::survey::Id;
use crate::compiler::space::Candidate;
use crate::compiler::spec::Spec;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::stop::Stop;
use crate::engine::Halt;
use crate::logic::random::{self, Random};
use crate::logic::{Expr, Gates, Layout, SortId, Structure, SymbolId, tuples};
use crate::solver::circuit::{Bit, Schedule, Wires};
use crate::solver::encoding::{Answer, Encoding};
use crate::solver::repair::{Unknown, repair};
use itertools::Itertools;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// A sort has up to this many elements, or as many as it has variables.
const ELEMENTS: usize = 3;
/// Beyond these the sizes are lowered: their combinations, the instances of all matrices, the cells of a structure.
const WORLDS: f64 = 64.0;
const INSTANCES: f64 = 4e6;
const CELLS: usize = 4096;
/// Up to this many structures of one size are listed.
const LISTED: usize = 4096;
const DRAWN: usize = 256;
const CONFLICTS: usize = 100_000;
/// A solver slows down with the formulas that it has seen, and a new one costs little.
const CLAIMS_PER_SOLVER: usize = 16;

/// Where the given formula holds, `formula` says the same as the `parts` together.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Claim {
    pub given: Option<Id>,
    pub formula: Id,
    pub parts: Vec<Id>,
}

/// The structures of one size.
struct World {
    unknown: Unknown,
    /// The truth of each formula.
    formulas: Vec<Bit>,
    schedule: Schedule,
    /// Whether the sample has all of them.
    is_listed: bool,
}

pub struct Worlds {
    worlds: Vec<World>,
    axioms: Expr,
    /// The most elements of each sort that the formulas can tell something of.
    pub sizes: Vec<(SortId, usize)>,
    /// Up to 64 structures a block. The spare bits of its word repeat them.
    blocks: Vec<Vec<Structure>>,
    /// For each formula, a word for each block.
    pub truths: Vec<Vec<u64>>,
    settled: FxHashSet<Claim>,
    /// Whether the solver gave up on a claim.
    pub gave_up: bool,
}

impl Worlds {
    /// What no atom of the template speaks of is left blank.
    pub fn new(
        spec: &Spec,
        formulas: &[Candidate],
        random: &mut Random,
        stop: &Stop,
    ) -> Result<Worlds, Halt> {
        let (signature, template, axioms) =
            (&spec.signature, &spec.template, &spec.theory.constraint);
        let mentioned = template
            .atoms
            .iter()
            .flat_map(|atom| atom.symbols())
            .chain(axioms.symbols());
        let symbols = signature.closure(mentioned, |_| false);
        let sizes = largest_sizes(spec, &symbols, formulas.len());
        let choices = |sort| {
            let most = sizes
                .iter()
                .find(|(own, _)| *own == sort)
                .map_or(1, |(_, most)| *most);
            (1..=most)
                .map(|size| signature[sort].fit(size))
                .dedup()
                .collect_vec()
        };
        let layouts = signature
            .sorts()
            .map(choices)
            .multi_cartesian_product()
            .sorted_by_key(|it| it.iter().sum::<usize>());
        let truths = vec![vec![]; formulas.len()];
        let mut all = Worlds {
            worlds: vec![],
            axioms: axioms.clone(),
            sizes,
            blocks: vec![],
            truths,
            settled: FxHashSet::default(),
            gave_up: false,
        };
        let formulas = formulas
            .iter()
            .map(|formula| formula.formula(template).expr(signature))
            .collect_vec();
        for sizes in layouts {
            let layout = Layout::new(signature, sizes)?;
            let mut unknown = Unknown::new(&layout, &symbols, axioms);
            let (wide, cells) = integers::with_spares(&layout, &unknown.cells)?;
            let mut frame = wide.frame(&cells);
            let ground = |formula| {
                (!stop.is_due()).then(|| frame.truth(&mut unknown.circuit, signature, formula))
            };
            let formulas: Vec<Bit> = formulas
                .iter()
                .map(ground)
                .collect::<Option<_>>()
                .ok_or(Halt::Stopped)?;
            let schedule = Schedule::new(
                &unknown.circuit,
                &unknown.circuit.cone(formulas.iter().copied()),
            );
            let listed = list(&layout, &symbols);
            all.worlds.push(World {
                unknown,
                formulas,
                schedule,
                is_listed: listed.is_some(),
            });
            let structures = match listed {
                Some(listed) => listed
                    .into_iter()
                    .filter(|it| it.satisfies_at(axioms, &[]))
                    .collect(),
                None => repair(
                    random::structures(&layout, &symbols, random)
                        .take(DRAWN)
                        .collect(),
                    axioms,
                    stop,
                ),
            };
            all.add(all.worlds.len() - 1, &structures);
        }
        match all.blocks.is_empty() {
            true if stop.is_due() => Err(Halt::Stopped),
            true => Err(Diagnostic::error(
                "no small structure was found that meets the axioms, so no rule can be tried",
            )
            .into()),
            false => Ok(all),
        }
    }

    fn add(&mut self, world: usize, structures: &[Structure]) {
        let World {
            unknown,
            formulas,
            schedule,
            ..
        } = &self.worlds[world];
        let mut wires = Wires::new(&unknown.circuit);
        for block in structures.chunks(64) {
            wires.write(
                &unknown.cells,
                &block[0]
                    .layout
                    .transpose(|lane| &block[lane % block.len()].bits),
            );
            wires.run(schedule);
            self.truths
                .iter_mut()
                .zip(formulas)
                .for_each(|(truths, &formula)| truths.push(wires.get(formula)));
            self.blocks.push(block.to_vec());
        }
    }

    /// The structures of the sample in which all these formulas hold, a bit for each.
    pub fn scope(&self, formulas: impl IntoIterator<Item = Id>) -> Vec<u64> {
        let mut scope = vec![!0; self.blocks.len()];
        for formula in formulas {
            scope
                .iter_mut()
                .zip(&self.truths[formula])
                .for_each(|(own, truths)| *own &= truths);
        }
        scope
    }

    /// Those with the fewest elements first, and of them those with the fewest true cells.
    pub fn structures(&self, scope: &[u64]) -> Vec<Structure> {
        let blocks = self.blocks.iter().zip(scope);
        let chosen = blocks.flat_map(|(block, word)| {
            block
                .iter()
                .zip(0..)
                .filter(move |(_, lane)| word >> lane & 1 == 1)
        });
        let weight = |it: &Structure| {
            let cells: u32 = it.bits.iter().map(|word| word.count_ones()).sum();
            (
                it.layout.sizes.iter().sum::<usize>(),
                cells,
                it.layout.sizes.clone(),
                it.bits.clone(),
            )
        };
        let read = chosen.filter_map(|(structure, _)| integers::as_read(structure.clone()));
        read.sorted_by_cached_key(weight)
            .dedup()
            .filter(|it| it.satisfies_at(&self.axioms, &[]))
            .collect()
    }

    /// Puts claims that hold in the sample to the solver. Returns whether they all stand. If not, the sample has grown.
    pub fn confirm(&mut self, mut claims: Vec<Claim>, stop: &Stop) -> Result<bool, Halt> {
        claims.retain(|claim| !self.settled.contains(claim));
        let blocks = self.blocks.len();
        for place in 0..self.worlds.len() {
            let World {
                unknown,
                formulas,
                is_listed: false,
                ..
            } = &mut self.worlds[place]
            else {
                continue;
            };
            let (mut refuters, mut standing) = (vec![], vec![]);
            for some in claims.chunks(CLAIMS_PER_SOLVER) {
                if refuters.len() + some.len() > 64 {
                    break;
                }
                let mut solver = Encoding::new(None, stop);
                solver.assert(&unknown.circuit, unknown.is_model);
                for claim in some {
                    let circuit = &mut unknown.circuit;
                    let parts = circuit.all(claim.parts.iter().map(|&part| formulas[part]));
                    let differs = circuit.choose(formulas[claim.formula], !parts, parts);
                    let given = claim.given.map_or(Bit::TRUE, |given| formulas[given]);
                    match solver.solve(circuit, &[given, differs], CONFLICTS) {
                        Answer::Sat => refuters.push(unknown.structure(&solver)),
                        Answer::Unknown if stop.is_due() => return Err(Halt::Stopped),
                        answer => {
                            self.gave_up |= answer == Answer::Unknown;
                            standing.push(claim.clone());
                        }
                    }
                }
                if stop.is_due() {
                    return Err(Halt::Stopped);
                }
            }
            self.add(place, &refuters);
            claims = standing;
        }
        self.settled.extend(claims);
        Ok(self.blocks.len() == blocks)
    }
}

fn largest_sizes(spec: &Spec, symbols: &[SymbolId], formulas: usize) -> Vec<(SortId, usize)> {
    let (signature, variables) = (&spec.signature, |sort| {
        spec.template.variables_of(sort).len()
    });
    let matters = |&sort: &SortId| {
        variables(sort) > 0
            || symbols
                .iter()
                .any(|&it| signature[it].cell_sorts().contains(&sort))
    };
    let wanted = |sort: SortId| {
        signature[sort].fit(ELEMENTS.max(variables(sort) + signature[sort].numerals().len()))
    };
    let mut sizes: Vec<(SortId, usize)> = signature
        .sorts()
        .filter(matters)
        .map(|sort| (sort, wanted(sort)))
        .collect();
    loop {
        let over_worlds = |weight: &dyn Fn(SortId, f64) -> f64| -> f64 {
            let of_sort = |&(sort, most): &(SortId, usize)| {
                (signature[sort].fit(1)..=most)
                    .map(|it| weight(sort, it as f64))
                    .sum::<f64>()
            };
            sizes.iter().map(of_sort).product()
        };
        let mut all = signature.sorts.iter().map(|sort| sort.fit(1)).collect_vec();
        sizes.iter().for_each(|(sort, most)| all[sort.0] = *most);
        let fits = over_worlds(&|_, _| 1.0) <= WORLDS
            && over_worlds(&|sort, size| size.powi(variables(sort) as i32)) * formulas as f64
                <= INSTANCES
            && Layout::new(signature, all).is_ok_and(|layout| layout.cells() <= CELLS);
        // Elements beyond a sort's variables are the first to go.
        let lowerable = sizes
            .iter_mut()
            .filter(|(sort, most)| *most > signature[*sort].fit(1));
        match lowerable.max_by_key(|(sort, most)| (*most > 2, *most > variables(*sort), *most)) {
            Some((_, most)) if !fits => *most -= 1,
            _ => return sizes,
        }
    }
}

/// Every way to fill in these symbols, unless there are too many.
fn list(layout: &Arc<Layout>, symbols: &[SymbolId]) -> Option<Vec<Structure>> {
    let signature = &layout.signature;
    let open = symbols
        .iter()
        .copied()
        .filter(|&symbol| signature.varies(symbol));
    let entries = open
        .flat_map(|symbol| layout.arguments(symbol).map(move |tuple| (symbol, tuple)))
        .collect_vec();
    let values = entries
        .iter()
        .map(|(symbol, _)| {
            signature[*symbol]
                .result()
                .map_or(2, |it| layout.sizes[it.0])
        })
        .collect_vec();
    let fill = |values: Vec<usize>| {
        let mut structure = Structure::blank(layout);
        for ((symbol, tuple), value) in entries.iter().zip(values) {
            match signature[*symbol].result() {
                Some(_) => structure.set_value(*symbol, tuple, value),
                None => structure.set(*symbol, tuple, value == 1),
            }
        }
        structure
    };
    (values.iter().copied().fold(1, usize::saturating_mul) <= LISTED)
        .then(|| tuples(&values).map(fill).collect())
}
