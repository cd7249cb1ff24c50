//! The diagram of a state: all that is true of its elements, as facts with a cost.

use super::cube::{Assignment, Cell, Fact, SLOTS, bound};
use crate::logic::{Expr, Frame, Gates, Quantifier, Signature, SortId, SymbolId, Var, Words};
use crate::prove::Protocol;
use crate::prove::strata::Alternations;
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// The most variables that a fact binds.
pub const BOUND: usize = 8;
/// A symbol with more tuples gives no facts.
const MOST_TUPLES: usize = 100_000;
/// The literals of a sort from which sets of three are made, and the sets that are kept. Short ones come first.
const MOST_LITERALS: usize = 120;
const MOST_SETS: usize = 3000;

// The costs follow the length of a fact as people write it.
/// An inequality, an order, or the value of a function, which only names a term.
const LINK: usize = 1;
const LITERAL: usize = 2;
/// A view that is not a whole guard.
const PART: usize = 3;
/// One, two or three literals under `forall`.
pub const QUANTIFIED: [usize; 3] = [4, 6, 9];
/// For a fact that takes the obligations out of the decidable fragment.
const CYCLE: usize = 2;

/// The defined symbols of a fact, and the sorts of its free and its bound variables.
type Shape = (Vec<SymbolId>, Vec<SortId>, Vec<SortId>);

pub struct Describer<'a> {
    protocol: &'a Protocol,
    /// The symbols and views that facts mention.
    pub symbols: Vec<SymbolId>,
    alternations: Alternations,
    /// What it adds to the cost of a fact of this shape that it leaves the decidable fragment.
    surcharges: FxHashMap<Shape, usize>,
}

impl<'a> Describer<'a> {
    pub fn new(protocol: &'a Protocol) -> Describer<'a> {
        let symbols = protocol
            .signature()
            .symbols()
            .filter(|&it| protocol.is_visible(it) && !protocol.spelt.contains(&it));
        let symbols = symbols
            .filter(|&it| protocol.system.is_declared(it) || !protocol.is_order(it))
            .collect();
        Describer {
            protocol,
            symbols,
            alternations: Alternations::of_system(protocol),
            surcharges: FxHashMap::default(),
        }
    }

    /// The facts of the first state of the frame that cost at most `most`, cheapest first.
    pub fn describe(&mut self, frame: &Frame<u64>, most: usize) -> Vec<Fact> {
        let signature = self.protocol.signature();
        let (mut values, elements) = elements(signature, frame);
        let mut facts = vec![];
        for pair in elements
            .iter()
            .flat_map(|alike| alike.iter().copied().combinations(2))
        {
            facts.push(Fact {
                bound: vec![],
                cells: vec![Cell {
                    symbol: None,
                    arguments: pair,
                    positive: false,
                }],
                cost: LINK,
                is_comparison: true,
            });
        }
        let mut varying = vec![vec![]; elements.len()];
        for cell in self
            .symbols
            .iter()
            .flat_map(|&symbol| self.cells(symbol, &elements))
        {
            let open = cell
                .arguments
                .iter()
                .copied()
                .filter(|it| it.number >= SLOTS - BOUND)
                .collect_vec();
            let is_comparison =
                open.is_empty() && cell.symbol.is_some_and(|it| self.protocol.is_order(it));
            let fact = |positive| Fact {
                bound: open.clone(),
                cells: vec![Cell {
                    positive,
                    ..cell.clone()
                }],
                cost: 0,
                is_comparison,
            };
            match (
                [true, false]
                    .map(fact)
                    .into_iter()
                    .find(|fact| fact.truth(frame, &mut values, 1) != 0),
                &open[..],
            ) {
                (Some(fact), _) => facts.extend(self.cost(&fact).map(|cost| Fact { cost, ..fact })),
                (None, &[only])
                    if cell
                        .symbol
                        .is_some_and(|it| self.protocol.system.is_declared(it)) =>
                {
                    let shared = |it: &Var| {
                        if *it == only {
                            bound(0, only.sort)
                        } else {
                            *it
                        }
                    };
                    varying[only.sort.0].push(Cell {
                        arguments: cell.arguments.iter().map(shared).collect(),
                        ..cell
                    });
                }
                (None, _) => {}
            }
        }
        for (sort, mut cells) in signature.sorts().zip(varying) {
            let is = |&element: &Var| Cell {
                symbol: None,
                arguments: vec![bound(0, sort), element],
                positive: true,
            };
            cells.extend(elements[sort.0].iter().map(is));
            facts.extend(covers(frame, &mut values, bound(0, sort), cells, most));
        }
        facts
            .iter_mut()
            .for_each(|fact| fact.cost += self.surcharge(fact));
        facts.retain(|fact| fact.cost <= most);
        // Of two facts that cost the same, the weaker makes the stronger lemma.
        facts.sort_by_key(|fact| {
            (
                fact.cost,
                fact.cells[0]
                    .symbol
                    .is_some_and(|it| self.is_strict(it, fact.cells[0].positive)),
            )
        });
        facts
    }

    /// The symbol applied to elements, and in each place also to a bound variable.
    fn cells(&self, symbol: SymbolId, elements: &[Vec<Var>]) -> Vec<Cell> {
        let sorts = self.protocol.signature()[symbol].cell_sorts().enumerate();
        let choices = sorts
            .map(|(place, sort)| {
                [
                    &elements[sort.0][..],
                    Vec::from_iter((place < BOUND).then(|| bound(place, sort))).as_slice(),
                ]
                .concat()
            })
            .collect_vec();
        if choices.iter().map(Vec::len).fold(1, usize::saturating_mul) > MOST_TUPLES {
            return vec![];
        }
        let tuples = choices
            .into_iter()
            .multi_cartesian_product()
            .filter(|it| !self.protocol.is_order(symbol) || it[0] != it[1]);
        tuples
            .map(|arguments| Cell {
                symbol: Some(symbol),
                arguments,
                positive: true,
            })
            .collect()
    }

    /// That of a fact with one literal, unless it is of no use.
    fn cost(&self, fact: &Fact) -> Option<usize> {
        let (
            protocol,
            Cell {
                symbol, positive, ..
            },
        ) = (self.protocol, &fact.cells[0]);
        let symbol = (*symbol)?;
        let is_part = protocol.views.contains(&symbol) && !protocol.relevant.contains(&symbol);
        match fact.bound.len() {
            0 if protocol.is_order(symbol) || *positive && protocol.graphs.contains(&symbol) => {
                Some(LINK)
            }
            0 => Some(if is_part { PART } else { LITERAL }),
            count => (!is_part && (count == 1 || !positive)).then_some(QUANTIFIED[0]),
        }
    }

    /// Which facts speak of the cells that are set in `reasons`. Orders and constants always do. A guard does if
    /// one of its symbols has such a cell, and a part if each has.
    pub fn local(&self, facts: &[Fact], mut reasons: Frame<u64>) -> Vec<Fact> {
        let (system, signature) = (&self.protocol.system, self.protocol.signature());
        let touched = system
            .state
            .iter()
            .copied()
            .filter(|&it| system.is_mutable(it) && reasons.cells(it).contains(&u64::MAX))
            .collect_vec();
        for &symbol in &self.symbols {
            let declared = &signature[symbol];
            let cells = declared.cells(&reasons.sizes);
            let table = match declared.result() {
                _ if declared.definition.is_some() => {
                    let support = signature.closure([symbol], |_| false);
                    let mut mutable = support
                        .iter()
                        .filter(|it| system.state.contains(it) && system.is_mutable(**it));
                    let is_near = match self.protocol.relevant.contains(&symbol) {
                        true => {
                            mutable.any(|it| touched.contains(it)) || !system.is_mutable(symbol)
                        }
                        false => mutable.all(|it| touched.contains(it)),
                    };
                    vec![Words::constant(is_near); cells]
                }
                _ if self.protocol.is_order(symbol)
                    || declared.arguments.is_empty() && !system.is_mutable(symbol) =>
                {
                    vec![u64::MAX; cells]
                }
                Some(sort) => reasons
                    .cells(symbol)
                    .chunks(reasons.sizes[sort.0])
                    .flat_map(|row| vec![Words::constant(row.contains(&u64::MAX)); row.len()])
                    .collect(),
                None => continue,
            };
            reasons.set(symbol, table);
        }
        let (mut values, _) = elements(signature, &reasons);
        let is_local = |fact: &&Fact| {
            let cells = fact.cells.iter().map(|cell| Cell {
                positive: cell.symbol.is_some() || cell.positive,
                ..cell.clone()
            });
            let has_reason = |cell: &Cell| {
                cell.symbol
                    .is_none_or(|it| reasons.cells(it).contains(&u64::MAX))
            };
            fact.cells.iter().all(has_reason)
                && Fact {
                    cells: cells.collect(),
                    ..(*fact).clone()
                }
                .truth(&reasons, &mut values, 1)
                    != 0
        };
        facts.iter().filter(is_local).cloned().collect()
    }

    fn is_strict(&self, symbol: SymbolId, positive: bool) -> bool {
        self.protocol
            .system
            .orders
            .iter()
            .any(|order| order.relation == symbol && order.strict == positive)
    }

    fn surcharge(&mut self, fact: &Fact) -> usize {
        let (protocol, signature) = (self.protocol, self.protocol.signature());
        let defined = fact
            .cells
            .iter()
            .filter_map(|cell| cell.symbol)
            .filter(|&it| signature[it].definition.is_some())
            .collect_vec();
        if fact.bound.is_empty() && defined.is_empty() {
            return 0;
        }
        let free = fact.variables().unique().collect_vec();
        let sorts = |variables: &[Var]| {
            variables
                .iter()
                .map(|it| it.sort)
                .sorted()
                .dedup()
                .collect_vec()
        };
        *self
            .surcharges
            .entry((defined, sorts(&free), sorts(&fact.bound)))
            .or_insert_with(|| {
                let lemma =
                    Expr::quantified(Quantifier::Forall, free, fact.expr(signature).negated());
                CYCLE
                    * usize::from(
                        self.alternations
                            .conflicts_with(&Alternations::of_lemma(protocol, &lemma)),
                    )
            })
    }
}

/// A variable for each element of each sort, with their values.
fn elements(signature: &Signature, frame: &Frame<u64>) -> (Assignment, Vec<Vec<Var>>) {
    let (mut values, mut elements) = ([0; SLOTS], vec![vec![]; frame.sizes.len()]);
    let all = signature
        .sorts()
        .flat_map(|sort| (0..frame.sizes[sort.0]).map(move |element| (sort, element)));
    for (number, (sort, element)) in all.enumerate().take(SLOTS - BOUND) {
        values[number] = element;
        elements[sort.0].push(Var { number, sort });
    }
    (values, elements)
}

/// The least sets of two or three literals of which one holds for each value of the variable.
fn covers(
    frame: &Frame<u64>,
    values: &mut Assignment,
    variable: Var,
    cells: Vec<Cell>,
    most: usize,
) -> Vec<Fact> {
    let size = frame.sizes[variable.sort.0].min(SLOTS);
    let literals = cells.into_iter().flat_map(|cell| {
        let negated = cell.symbol.map(|_| Cell {
            positive: false,
            ..cell.clone()
        });
        [Some(cell), negated].into_iter().flatten()
    });
    let extent = |cell: Cell| {
        let mut holds = |element| {
            values[variable.number] = element;
            (cell.truth(frame, values) & 1) << element
        };
        (
            (0..size).fold(0, |extent, element| extent | holds(element)),
            cell,
        )
    };
    let literals = literals
        .sorted_by_key(|cell| cell.arguments.len())
        .map(extent)
        .collect_vec();
    let whole = u64::MAX >> (64 - size);
    let is_least = |chosen: &[&(u64, Cell)]| {
        let without = |left| {
            chosen
                .iter()
                .enumerate()
                .filter(|it| it.0 != left)
                .fold(0, |all, it| all | it.1.0)
        };
        without(chosen.len()) == whole
            && (0..chosen.len()).all(|left| without(left) != whole)
            && chosen.iter().any(|(_, cell)| cell.symbol.is_some())
            && chosen
                .iter()
                .map(|(_, cell)| (cell.symbol, &cell.arguments))
                .all_unique()
    };
    let fact = |chosen: &[&(u64, Cell)]| Fact {
        bound: vec![variable],
        cells: chosen.iter().map(|(_, cell)| cell.clone()).collect(),
        cost: QUANTIFIED[chosen.len() - 1],
        is_comparison: false,
    };
    let first = |count: usize, limit| {
        literals
            .iter()
            .take(if count <= size && QUANTIFIED[count - 1] < most {
                limit
            } else {
                0
            })
    };
    let pairs = first(2, usize::MAX)
        .array_combinations::<2>()
        .filter(|it| is_least(it))
        .map(|it| fact(&it));
    let triples = first(3, MOST_LITERALS)
        .array_combinations::<3>()
        .filter(|it| is_least(it))
        .map(|it| fact(&it));
    pairs
        .chain(
            triples
                .sorted_by_cached_key(|fact| fact.variables().unique().count())
                .take(MOST_SETS),
        )
        .collect()
}
