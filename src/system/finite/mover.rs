//! Takes one action in up to 64 states side by side.
//!
//! Choices are drawn at random and tested against the guard. If there are too many for that, or
//! data elements among them, the [`Chooser`] makes them. Where either keeps failing, the solver
//! finds them. A lane moves only if the guard holds there and its state changes.

use super::chooser::{Chooser, Offer};
use super::instance::Instance;
use super::rows::Row;
use super::solver::Solver;
use super::state::{Lanes, State};
use super::supply::Supply;
use crate::logic::Gates;
use crate::logic::random::Random;
use crate::solver::circuit::{Bit, Schedule, Wires};
use crate::solver::encoding::Answer;
use crate::system::transition::INIT;
use crate::system::tuning::simulation::{
    ENOUGH_LANES, FAILED_DRAWS, MANY_COMBINATIONS, MOST_ROWS, TURNS_PER_SOLVE,
};
use crate::system::tuning::{conflicts, price};
use itertools::Itertools;
use rand::RngExt;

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
    chooser: Option<Chooser>,
    solver: Option<Solver>,
    /// Saved up for calls of the solver: one for each turn, and more for a call that succeeds.
    credit: usize,
}

impl Mover {
    pub fn new(instance: &mut Instance, supply: &Supply, transition: usize) -> Mover {
        let choices = &instance.transitions[transition].choices;
        let rows = Row::all(&instance.system.signature, instance.sizes(), choices);
        let chooses_data = rows.iter().any(|row| supply.values_of(row).is_some());
        let is_wide = combinations(&rows) >= MANY_COMBINATIONS && rows.len() <= MOST_ROWS;
        let chooser = (transition != INIT && (chooses_data || is_wide))
            .then(|| Chooser::new(instance, supply, transition));

        let ground = &instance.transitions[transition];
        let circuit = &mut instance.circuit;
        let mut changes = vec![];
        for (&now, &next) in instance.cells.iter().zip(&ground.next) {
            changes.push(circuit.choose(now, !next, next));
        }
        let is_changed = circuit.any(changes);
        let is_useful = circuit.all([ground.guard, is_changed]);

        let gates = circuit.cone(ground.next.iter().copied().chain([is_useful]));
        let (chosen, prelude) = circuit.split_by_dependence(&gates, &ground.inputs);
        let guard_cone = circuit.cone([ground.guard]);
        let is_in_guard = |gate: &usize| guard_cone.binary_search(gate).is_ok();
        let (guard, effect): (Vec<_>, Vec<_>) = chosen.into_iter().partition(is_in_guard);
        Mover {
            transition,
            is_useful,
            prelude: Schedule::new(circuit, &prelude),
            guard: Schedule::new(circuit, &guard),
            effect: Schedule::new(circuit, &effect),
            rows,
            chooser,
            solver: None,
            credit: 4 * TURNS_PER_SOLVE,
        }
    }

    /// Takes the action in some of the `willing` lanes of the state.
    pub fn take_turn(
        &mut self,
        instance: &Instance,
        supply: &Supply,
        wires: &mut Wires,
        lanes: &mut Lanes,
        willing: u64,
        random: &mut Random,
    ) -> Turn {
        let ground = &instance.transitions[self.transition];
        let mut turn = Turn {
            transition: self.transition,
            moved: 0,
            inputs: vec![0; ground.inputs.len()],
        };
        if let Some(chooser) = &mut self.chooser {
            let offer = chooser.choose(&instance.cells, supply, lanes, willing, random);
            let useful = self.useful_lanes(instance, wires, &offer);
            turn.accept(&offer.inputs, useful);
            lanes.adopt(&offer.before, useful);
        }
        wires.write(&instance.cells, &lanes.cells);
        run(instance, wires, &self.prelude);
        if self.chooser.is_none() {
            self.draw_moves(instance, wires, willing, &mut turn, random);
        }
        self.solve_moves(instance, supply, lanes, willing, &mut turn, random);

        wires.write(&ground.inputs, &turn.inputs);
        run(instance, wires, &self.guard);
        run(instance, wires, &self.effect);
        for (cell, &next) in lanes.cells.iter_mut().zip(&ground.next) {
            *cell = *cell & !turn.moved | wires.get(next) & turn.moved;
        }
        turn
    }

    /// Those of the offer in which it changes the state.
    fn useful_lanes(&self, instance: &Instance, wires: &mut Wires, offer: &Offer) -> u64 {
        if offer.lanes == 0 {
            return 0;
        }
        wires.write(&instance.cells, &offer.before.cells);
        wires.write(&instance.transitions[self.transition].inputs, &offer.inputs);
        for schedule in [&self.prelude, &self.guard, &self.effect] {
            run(instance, wires, schedule);
        }
        offer.lanes & wires.get(self.is_useful)
    }

    /// Draws choices until all willing lanes have a move, or too many draws in a row have failed.
    fn draw_moves(
        &self,
        instance: &Instance,
        wires: &mut Wires,
        willing: u64,
        turn: &mut Turn,
        random: &mut Random,
    ) {
        let ground = &instance.transitions[self.transition];
        let patience = self.patience();
        let mut failures = 0;
        while turn.moved != willing {
            let has_enough = turn.moved.count_ones() >= ENOUGH_LANES;
            if failures >= if has_enough { patience / 4 } else { patience } {
                break;
            }
            let mut drawn = vec![0; ground.inputs.len()];
            for row in &self.rows {
                row.draw(&mut drawn, random);
            }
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
    }

    /// The draws in a row that may fail. The more choices there are, the more draws it takes to
    /// meet a guard, and the dearer the solver is.
    fn patience(&self) -> usize {
        (combinations(&self.rows) / 16).clamp(FAILED_DRAWS, 4 * FAILED_DRAWS)
    }

    /// Asks the solver for moves in willing lanes that have none, as far as the credit goes.
    fn solve_moves(
        &mut self,
        instance: &Instance,
        supply: &Supply,
        lanes: &Lanes,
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
            let assumed = self.assumptions(instance, supply, lanes, lane);
            if let Some(inputs) = self.solve(instance, &assumed, random) {
                turn.accept(&inputs.lanes(), 1 << lane);
                self.credit = (self.credit + 3 * TURNS_PER_SOLVE).min(16 * TURNS_PER_SOLVE);
            }
        }
    }

    /// That the state is the lane's, and that no element is chosen which is unused there.
    fn assumptions(
        &self,
        instance: &Instance,
        supply: &Supply,
        lanes: &Lanes,
        lane: usize,
    ) -> Vec<Bit> {
        let is_set = |word: u64| word >> lane & 1 == 1;
        let cells = instance.cells.iter().zip(&lanes.cells);
        let mut assumed = cells
            .map(|(cell, &word)| cell.equals(is_set(word)))
            .collect_vec();
        let inputs = &instance.transitions[self.transition].inputs;
        for row in &self.rows {
            let values = row
                .cells
                .clone()
                .zip(supply.values_of(row).unwrap_or_default());
            let unused = values.filter(|&(_, element)| is_set(lanes.unused[element]));
            assumed.extend(unused.map(|(input, _)| !inputs[input]));
        }
        assumed
    }

    /// Choices with which the action changes the state.
    fn solve(
        &mut self,
        instance: &Instance,
        assumed: &[Bit],
        random: &mut Random,
    ) -> Option<State> {
        let ground = &instance.transitions[self.transition];
        let solver = self.solver.get_or_insert_with(|| {
            let mut solver = Solver::new(Some(random.random()), &instance.meter);
            solver.assert(&instance.circuit, ground.proper);
            solver.assert(&instance.circuit, self.is_useful);
            solver
        });
        if solver.solve(&instance.circuit, assumed, conflicts::STEP) != Answer::Sat {
            return None;
        }
        Some(State::of_model(solver, &ground.inputs, || random.random()))
    }
}

/// Runs some gates, and charges for it.
pub fn run(instance: &Instance, wires: &mut Wires, schedule: &Schedule) {
    wires.run(schedule);
    let connections = schedule.connections() as u64;
    instance.meter.charge(connections, price::CONNECTION);
}

/// Of the values of the functions among the rows.
fn combinations(rows: &[Row]) -> usize {
    rows.iter()
        .map(|row| row.cells.len())
        .fold(1, usize::saturating_mul)
}
