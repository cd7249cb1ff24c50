//! Takes one action in up to 64 states side by side.
//!
//! Choices are drawn at random and tested against the guard. Where that keeps failing, the solver
//! finds them. A lane moves only if the guard holds there and its state changes.

use super::instance::Instance;
use super::solver::Solver;
use super::state::State;
use crate::logic::random::Random;
use crate::logic::{Gates, Words};
use crate::solver::circuit::{Bit, Circuit, Schedule, Wires};
use crate::solver::encoding::Answer;
use crate::system::tuning::simulation::{ENOUGH_LANES, FAILED_DRAWS, TURNS_PER_SOLVE};
use crate::system::tuning::{conflicts, price};
use itertools::Itertools;
use rand::{Rng, RngExt};

/// What one action did in the 64 lanes.
pub struct Turn {
    pub transition: usize,
    /// The lanes in which it was taken.
    pub moved: u64,
    pub inputs: Vec<u64>,
}

impl Turn {
    fn accept(&mut self, inputs: &[u64], lanes: u64) {
        self.moved |= lanes;
        for (kept, input) in self.inputs.iter_mut().zip(inputs) {
            *kept |= input & lanes;
        }
    }
}

/// Inputs that are drawn together.
#[derive(Clone, Copy)]
enum Row {
    /// One cell of a relation.
    Truth,
    /// One input for each of so many values of a function, of which one is set.
    Value(usize),
}

pub struct Mover {
    transition: usize,
    /// The guard holds and the state changes.
    is_useful: Bit,
    /// The gates that depend on the state alone.
    prelude: Schedule,
    /// The rest of the guard.
    guard: Schedule,
    /// The rest of the next state.
    effect: Schedule,
    rows: Vec<Row>,
    solver: Option<Solver>,
    /// Saved up for calls of the solver: one for each turn, and more for a call that succeeds.
    credit: usize,
}

impl Mover {
    pub fn new(instance: &mut Instance, transition: usize) -> Mover {
        let ground = &instance.transitions[transition];
        let circuit = &mut instance.circuit;
        let mut changes = vec![];
        for (&now, &next) in instance.cells.iter().zip(&ground.next) {
            changes.push(circuit.choose(now, !next, next));
        }
        let is_changed = circuit.any(changes);
        let is_useful = circuit.all([ground.guard, is_changed]);

        let gates = circuit.cone(ground.next.iter().copied().chain([is_useful]));
        let (chosen, prelude) = split_by_dependence(circuit, gates, &ground.inputs);
        let guard_cone = circuit.cone([ground.guard]);
        let is_in_guard = |gate: &usize| guard_cone.binary_search(gate).is_ok();
        let (guard, effect): (Vec<_>, Vec<_>) = chosen.into_iter().partition(is_in_guard);
        Mover {
            transition,
            is_useful,
            prelude: Schedule::new(circuit, &prelude),
            guard: Schedule::new(circuit, &guard),
            effect: Schedule::new(circuit, &effect),
            rows: rows(instance, transition),
            solver: None,
            credit: 4 * TURNS_PER_SOLVE,
        }
    }

    /// Takes the action in some of the `willing` lanes of the state.
    pub fn take_turn(
        &mut self,
        instance: &Instance,
        wires: &mut Wires,
        state: &mut [u64],
        willing: u64,
        random: &mut Random,
    ) -> Turn {
        let ground = &instance.transitions[self.transition];
        wires.write(&instance.cells, state);
        run(instance, wires, &self.prelude);
        let mut turn = self.draw_moves(instance, wires, willing, random);
        self.solve_moves(instance, state, willing, &mut turn, random);

        wires.write(&ground.inputs, &turn.inputs);
        run(instance, wires, &self.guard);
        run(instance, wires, &self.effect);
        for (cell, &next) in state.iter_mut().zip(&ground.next) {
            *cell = *cell & !turn.moved | wires.get(next) & turn.moved;
        }
        turn
    }

    /// Draws choices until all willing lanes have a move, or too many draws in a row have failed.
    fn draw_moves(
        &self,
        instance: &Instance,
        wires: &mut Wires,
        willing: u64,
        random: &mut Random,
    ) -> Turn {
        let ground = &instance.transitions[self.transition];
        let mut turn = Turn {
            transition: self.transition,
            moved: 0,
            inputs: vec![0; ground.inputs.len()],
        };
        let patience = self.patience();
        let mut failures = 0;
        while turn.moved != willing {
            let has_enough = turn.moved.count_ones() >= ENOUGH_LANES;
            if failures >= if has_enough { patience / 4 } else { patience } {
                break;
            }
            let drawn = self.draw(random);
            wires.write(&ground.inputs, &drawn);
            run(instance, wires, &self.guard);
            let mut accepted = wires.get(ground.guard) & willing & !turn.moved;
            if accepted != 0 {
                run(instance, wires, &self.effect);
                accepted &= wires.get(self.is_useful);
            }
            turn.accept(&drawn, accepted);
            failures = if accepted == 0 { failures + 1 } else { 0 };
        }
        turn
    }

    /// The draws in a row that may fail. The more choices there are, the more draws it takes to
    /// meet a guard, and the dearer the solver is.
    fn patience(&self) -> usize {
        let mut choices: usize = 1;
        for row in &self.rows {
            if let Row::Value(values) = *row {
                choices = choices.saturating_mul(values);
            }
        }
        (choices / 16).clamp(FAILED_DRAWS, 4 * FAILED_DRAWS)
    }

    /// Random choices for each lane.
    fn draw(&self, random: &mut Random) -> Vec<u64> {
        let mut inputs = vec![];
        for row in &self.rows {
            match *row {
                Row::Truth => inputs.push(random.next_u64()),
                Row::Value(values) => {
                    let first = inputs.len();
                    inputs.resize(first + values, 0);
                    deal_lanes(&mut inputs[first..], random);
                }
            }
        }
        inputs
    }

    /// Asks the solver for moves in willing lanes that have none, as far as the credit goes.
    fn solve_moves(
        &mut self,
        instance: &Instance,
        state: &[u64],
        willing: u64,
        turn: &mut Turn,
        random: &mut Random,
    ) {
        self.credit += 1;
        let offset = random.random_range(0..64);
        for lane in (0..64).map(|lane| (lane + offset) % 64) {
            // Once draws succeed, the lanes that are left most likely have no move.
            if self.credit < TURNS_PER_SOLVE || turn.moved.count_ones() >= ENOUGH_LANES {
                break;
            }
            if (willing & !turn.moved) >> lane & 1 == 0 {
                continue;
            }
            self.credit -= TURNS_PER_SOLVE;
            if let Some(inputs) = self.solve(instance, &State::of_lane(state, lane), random) {
                turn.accept(&inputs, 1 << lane);
                self.credit = (self.credit + 3 * TURNS_PER_SOLVE).min(16 * TURNS_PER_SOLVE);
            }
        }
    }

    /// Choices with which the action changes this state, in every lane.
    fn solve(
        &mut self,
        instance: &Instance,
        state: &State,
        random: &mut Random,
    ) -> Option<Vec<u64>> {
        let ground = &instance.transitions[self.transition];
        let solver = self.solver.get_or_insert_with(|| {
            let mut solver = Solver::new(Some(random.random()), &instance.meter);
            solver.assert(&instance.circuit, ground.proper);
            solver.assert(&instance.circuit, self.is_useful);
            solver
        });
        let cells = instance.cells.iter().zip(&state.0);
        let cells = cells.map(|(cell, &value)| cell.equals(value)).collect_vec();
        if solver.solve(&instance.circuit, &cells, conflicts::STEP) != Answer::Sat {
            return None;
        }
        let inputs = State::of_model(solver, &ground.inputs, || random.random());
        Some(inputs.0.into_iter().map(Words::constant).collect())
    }
}

/// Runs some gates, and charges for it.
pub fn run(instance: &Instance, wires: &mut Wires, schedule: &Schedule) {
    wires.run(schedule);
    let connections = schedule.connections() as u64;
    instance.meter.charge(connections, price::CONNECTION);
}

/// The gates that depend on the inputs, and those that do not. They come after their operands.
fn split_by_dependence(
    circuit: &Circuit,
    gates: Vec<usize>,
    inputs: &[Bit],
) -> (Vec<usize>, Vec<usize>) {
    let mut depends = vec![false; circuit.len()];
    for input in inputs {
        depends[input.node()] = true;
    }
    for &gate in &gates {
        let mut operands = circuit.operands(gate).iter();
        depends[gate] = operands.any(|operand| depends[operand.node()]);
    }
    gates.into_iter().partition(|&gate| depends[gate])
}

fn rows(instance: &Instance, transition: usize) -> Vec<Row> {
    let sizes = instance.sizes();
    let mut rows = vec![];
    for &choice in &instance.transitions[transition].choices {
        let symbol = &instance.system.signature[choice];
        let row = match symbol.result() {
            Some(sort) => Row::Value(sizes[sort.0]),
            None => Row::Truth,
        };
        let tuples = symbol.arguments.iter().map(|sort| sizes[sort.0]).product();
        rows.extend(std::iter::repeat_n(row, tuples));
    }
    rows
}

/// Gives each lane one of the values: deals the lanes into equal piles, and the piles round the
/// values from a random start.
fn deal_lanes(values: &mut [u64], random: &mut Random) {
    let mut piles = vec![u64::MAX];
    while piles.len() < values.len() {
        let half = random.next_u64();
        let halves = piles.iter().flat_map(|pile| [pile & half, pile & !half]);
        piles = halves.collect();
    }
    let start = random.random_range(0..values.len());
    for (place, pile) in piles.into_iter().enumerate() {
        values[(start + place) % values.len()] |= pile;
    }
}
