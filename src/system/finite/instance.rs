//! A transition system grounded at one size for each sort.

use super::{Move, Order};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::limits;
use crate::logic::{Expr, Frame, Gates, Signature, SortId, SymbolId, Var, Words, tuples};
use crate::solver::circuit::{Bit, Circuit, Schedule, Wires};
use crate::solver::encoding::Encoding;
use crate::system::{System, Transition};
use itertools::Itertools;

/// The cells of the stored symbols, one symbol after another.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State(pub Vec<bool>);

impl State {
    pub fn of_lane(lanes: &[u64], lane: usize) -> State {
        State(lanes.iter().map(|cell| cell >> lane & 1 == 1).collect())
    }

    pub fn of_model(sat: &Encoding, cells: &[Bit], mut free: impl FnMut() -> bool) -> State {
        State(
            cells
                .iter()
                .map(|&cell| sat.value(cell).unwrap_or_else(&mut free))
                .collect(),
        )
    }

    /// Up to 64 states side by side, repeated to fill every lane.
    pub fn lanes(states: &[State]) -> Vec<u64> {
        let mut lanes = vec![0; states.first().map_or(0, |state| state.0.len())];
        for (lane, state) in states.iter().cycle().take(64).enumerate() {
            lanes
                .iter_mut()
                .zip(&state.0)
                .for_each(|(cell, &value)| *cell |= u64::from(value) << lane);
        }
        lanes
    }

    pub fn frame(states: &[State], system: &System, sizes: &[usize]) -> Frame<u64> {
        Frame::new(
            &system.signature,
            sizes,
            &system.state,
            &State::lanes(states),
        )
    }

    pub fn satisfies(&self, system: &System, sizes: &[usize], formula: &Expr) -> bool {
        State::frame(std::slice::from_ref(self), system, sizes).truth(
            &mut Words,
            &system.signature,
            formula,
        ) != 0
    }
}

/// One transition from a symbolic state.
#[derive(Debug)]
pub struct Step {
    /// The parameters, then the outcomes of `*`.
    pub choices: Vec<SymbolId>,
    /// The cells of the choices.
    pub inputs: Vec<Bit>,
    /// That each chosen function has one value.
    pub proper: Bit,
    pub guard: Bit,
    pub next: Vec<Bit>,
}

impl Step {
    pub fn new(
        circuit: &mut Circuit,
        frame: &mut Frame<Bit>,
        system: &System,
        transition: &Transition,
    ) -> Step {
        let signature = &system.signature;
        let outputs = system
            .state
            .iter()
            .copied()
            .map(|symbol| transition.next(symbol))
            .collect_vec();
        let roots = transition
            .guards
            .iter()
            .flat_map(Expr::symbols)
            .chain(outputs.iter().copied());
        let used = signature
            .closure(roots, |_| false)
            .into_iter()
            .filter(|&it| system.is_choice(it));
        let choices = transition
            .parameters
            .iter()
            .copied()
            .chain(used)
            .unique()
            .collect_vec();
        let (mut inputs, mut proper) = (vec![], vec![]);
        for &choice in &choices {
            let table = free_table(circuit, signature, &frame.sizes, choice, &mut proper);
            inputs.extend(&table);
            frame.set(choice, table);
        }
        let guard = conjunction(circuit, frame, signature, &transition.guards);
        let next = outputs
            .into_iter()
            .flat_map(|output| frame.table(circuit, signature, output).to_vec())
            .collect();
        Step {
            choices,
            inputs,
            proper: circuit.all(proper),
            guard,
            next,
        }
    }
}

pub fn conjunction<'a>(
    circuit: &mut Circuit,
    frame: &mut Frame<Bit>,
    signature: &Signature,
    formulas: impl IntoIterator<Item = &'a Expr>,
) -> Bit {
    let truths = formulas
        .into_iter()
        .map(|it| frame.truth(circuit, signature, &it.miniscoped()))
        .collect_vec();
    circuit.all(truths)
}

fn free_table(
    circuit: &mut Circuit,
    signature: &Signature,
    sizes: &[usize],
    symbol: SymbolId,
    proper: &mut Vec<Bit>,
) -> Vec<Bit> {
    let table = (0..signature[symbol].cells(sizes))
        .map(|_| circuit.input())
        .collect_vec();
    if let Some(sort) = signature[symbol].result() {
        proper.extend(
            table
                .chunks(sizes[sort.0])
                .map(|row| circuit.exactly_one(row)),
        );
    }
    table
}

/// The values of an enumerated type, which are its elements in turn, unless an order numbers those.
pub fn numbered_values<'a>(
    signature: &'a Signature,
    orders: &[Order],
    sort: SortId,
) -> &'a [SymbolId] {
    if orders.iter().any(|order| order.sort == sort) {
        &[]
    } else {
        &signature[sort].values
    }
}

pub struct Instance<'a> {
    pub system: &'a System,
    pub circuit: Circuit,
    pub frame: Frame<Bit>,
    /// The current state: inputs, and constants for the orders and for the values of enumerations.
    pub cells: Vec<Bit>,
    /// That each function of the state has one value.
    pub proper: Bit,
    pub axioms: Bit,
    pub safe: Bit,
    /// One for each transition.
    pub steps: Vec<Step>,
}

impl<'a> Instance<'a> {
    /// The elements of an ordered sort are numbered in order, which loses no state up to isomorphism.
    pub fn new(system: &'a System, sizes: &[usize]) -> Result<Instance<'a>, Diagnostic> {
        let (signature, orders) = (&system.signature, &system.orders);
        if Instance::work(system, sizes) > limits::GROUND_SIZE as f64 {
            let message = format!(
                "the protocol is too large with {}",
                system.signature.describe_sizes(sizes)
            );
            let note = format!(
                "its formulas would have over {} ground parts",
                limits::GROUND_SIZE
            );
            return Err(Diagnostic::error(message).note(note));
        }
        let (mut circuit, mut cells, mut proper) = (Circuit::default(), vec![], vec![]);
        for symbol in system.state.iter().copied() {
            match orders.iter().find(|order| order.relation == symbol) {
                Some(order) => {
                    let precedes =
                        |pair: Vec<usize>| pair[0] < pair[1] + usize::from(!order.strict);
                    cells.extend(
                        tuples(&[sizes[order.sort.0]; 2])
                            .map(precedes)
                            .map(Circuit::constant),
                    );
                }
                None => {
                    let sort = signature[symbol].result();
                    let values =
                        sort.map_or(&[][..], |sort| numbered_values(signature, orders, sort));
                    if values.contains(&symbol) && values.len() == signature[symbol].cells(sizes) {
                        cells.extend(
                            values
                                .iter()
                                .map(|&value| Circuit::constant(value == symbol)),
                        );
                    } else {
                        cells.extend(free_table(
                            &mut circuit,
                            signature,
                            sizes,
                            symbol,
                            &mut proper,
                        ));
                    }
                }
            }
        }
        let mut frame = Frame::new(signature, sizes, &system.state, &cells);
        let proper = circuit.all(proper);
        let axioms = conjunction(
            &mut circuit,
            &mut frame,
            signature,
            system.axioms.iter().map(|it| &it.formula),
        );
        let safe = conjunction(
            &mut circuit,
            &mut frame,
            signature,
            system.goals.iter().map(|it| &it.formula),
        );
        let steps = system
            .transitions
            .iter()
            .map(|it| Step::new(&mut circuit, &mut frame, system, it))
            .collect();
        Ok(Instance {
            system,
            circuit,
            frame,
            cells,
            proper,
            axioms,
            safe,
            steps,
        })
    }

    /// A bound on the work of grounding the system.
    pub fn work(system: &System, sizes: &[usize]) -> f64 {
        let signature = &system.signature;
        let guards = system
            .transitions
            .iter()
            .flat_map(|transition| &transition.guards);
        let stated = system
            .axioms
            .iter()
            .chain(&system.goals)
            .map(|it| &it.formula)
            .chain(guards);
        let formulas = stated
            .flat_map(Expr::conjuncts)
            .map(|formula| work(signature, sizes, &formula.miniscoped()));
        let tables = signature.symbols.iter().map(|symbol| {
            let cell = symbol
                .definition
                .as_ref()
                .map_or(1.0, |body| work(signature, sizes, body));
            symbol
                .cell_sorts()
                .chain(symbol.result())
                .map(|sort| sizes[sort.0] as f64)
                .product::<f64>()
                * cell
        });
        formulas.chain(tables).sum()
    }

    pub fn sizes(&self) -> &[usize] {
        &self.frame.sizes
    }

    pub fn truth(&mut self, formula: &Expr) -> Bit {
        self.frame
            .truth(&mut self.circuit, &self.system.signature, formula)
    }

    /// Makes the solver's models the states that satisfy the axioms, with choices that enable the transition.
    pub fn constrain(&self, sat: &mut Encoding, transition: usize) {
        let step = &self.steps[transition];
        [self.proper, self.axioms, step.proper, step.guard]
            .into_iter()
            .for_each(|bit| sat.assert(&self.circuit, bit));
    }

    /// Leaves few of the solver's models that differ only in how elements are numbered: of a sort that has no order
    /// or values, each parameter takes an element that an earlier one has, or the next.
    pub fn break_symmetry(&mut self, sat: &mut Encoding, transition: usize) {
        let (system, signature) = (self.system, &self.system.signature);
        let is_plain = |sort: &SortId| {
            signature[*sort].values.is_empty() && system.orders.iter().all(|it| it.sort != *sort)
        };
        for sort in signature.sorts().filter(is_plain) {
            let mut taken = vec![Bit::FALSE; self.sizes()[sort.0]];
            for &choice in &self.steps[transition].choices {
                if signature[choice].result() == Some(sort)
                    && signature[choice].arguments.is_empty()
                {
                    let values = self.frame.cells(choice);
                    for (&value, &below) in values[1..].iter().zip(&taken) {
                        let rule = self.circuit.any([!value, below]);
                        sat.assert(&self.circuit, rule);
                    }
                    taken
                        .iter_mut()
                        .zip(values)
                        .for_each(|(taken, &value)| *taken = self.circuit.any([*taken, value]));
                }
            }
        }
    }

    /// The move in the solver's model. `free` gives the cells that nothing constrains.
    pub fn decode(
        &self,
        sat: &Encoding,
        transition: usize,
        mut free: impl FnMut() -> bool,
    ) -> Move {
        let before = State::of_model(sat, &self.cells, &mut free);
        let inputs = State::of_model(sat, &self.steps[transition].inputs, free);
        Move {
            transition,
            after: self.successor(&before, transition, &inputs).0,
            inputs,
        }
    }

    /// The state after a transition, and whether its guard holds.
    pub fn successor(&self, state: &State, transition: usize, inputs: &State) -> (State, bool) {
        let step = &self.steps[transition];
        let mut wires = Wires::new(&self.circuit);
        let spread = |state: &State| {
            state
                .0
                .iter()
                .map(|&value| Words::constant(value))
                .collect_vec()
        };
        wires.write(&self.cells, &spread(state));
        wires.write(&step.inputs, &spread(inputs));
        wires.run(&Schedule::new(
            &self.circuit,
            &self
                .circuit
                .cone(step.next.iter().copied().chain([step.guard])),
        ));
        (
            State::of_lane(&wires.read(&step.next), 0),
            wires.get(step.guard) != 0,
        )
    }
}

fn work(signature: &Signature, sizes: &[usize], expr: &Expr) -> f64 {
    let inner = 1.0
        + expr
            .children()
            .iter()
            .map(|child| work(signature, sizes, child))
            .sum::<f64>();
    let size = |variable: &Var| sizes[variable.sort.0] as f64;
    match expr {
        Expr::Quantified(_, variables, _) => variables.iter().map(size).product::<f64>() * inner,
        Expr::Apply(symbol, terms) => {
            let open = terms
                .iter()
                .zip(&signature[*symbol].arguments)
                .filter(|(term, _)| !matches!(term, Expr::Var(_)));
            open.map(|(_, sort)| sizes[sort.0] as f64).product::<f64>() * inner
        }
        _ => inner,
    }
}
