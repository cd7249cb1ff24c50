//! Random executions, 64 side by side. Choices are drawn at random and tested against the guard;
//! where that keeps failing, the solver finds them.

use super::{Instance, Move, State, Trace};
use crate::diagnostic::stop::Stop;
use crate::logic::Gates;
use crate::logic::random::Random;
use crate::solver::circuit::{Bit, Schedule, Wires};
use crate::solver::encoding::{Answer, Encoding};
use crate::system::INIT;
use itertools::Itertools;
use rand::{Rng, RngExt};

/// Draws in a row that may all fail before an action is given up.
const PATIENCE: usize = 12;
const CONFLICTS: usize = 5000;
/// What a call of the solver costs an action. It earns one each turn, and more when the call succeeds.
const SOLVER_PRICE: usize = 8;

pub struct Simulator<'a> {
    pub instance: Instance<'a>,
    /// The actions that have changed a state, in the order in which they first did.
    pub fired: Vec<usize>,
    movers: Vec<Mover>,
    safety: Schedule,
    wires: Wires,
    stop: Stop,
}

/// What it takes to run one transition.
struct Mover {
    /// The guard holds and the state changes.
    useful: Bit,
    /// The gates that depend on the state alone, the rest of the guard, and the rest of the effect.
    prelude: Schedule,
    guard: Schedule,
    effect: Schedule,
    /// The inputs in rows: one input for a relation's cell, and one for each value of a function's.
    rows: Vec<Option<usize>>,
    solver: Option<Encoding>,
    credit: usize,
}

/// What 64 lanes have done.
pub struct Run {
    first: Vec<u64>,
    turns: Vec<Turn>,
}

impl Run {
    /// The execution of one lane in the first turns.
    pub fn trace(&self, instance: &Instance, lane: usize, turns: usize) -> Trace {
        let mut trace = Trace {
            sizes: instance.sizes().to_vec(),
            start: State::of_lane(&self.first, lane),
            moves: vec![],
        };
        for Turn {
            transition, inputs, ..
        } in self.turns[..turns]
            .iter()
            .filter(|turn| turn.moved >> lane & 1 == 1)
        {
            let inputs = State::of_lane(inputs, lane);
            let after = instance.successor(trace.end(), *transition, &inputs).0;
            trace.moves.push(Move {
                transition: *transition,
                inputs,
                after,
            });
        }
        trace
    }
}

struct Turn {
    transition: usize,
    moved: u64,
    inputs: Vec<u64>,
}

impl<'a> Simulator<'a> {
    pub fn new(mut instance: Instance<'a>, stop: &Stop) -> Simulator<'a> {
        let movers = (0..instance.steps.len())
            .map(|transition| Mover::new(&mut instance, transition))
            .collect_vec();
        let safety = Schedule::new(&instance.circuit, &instance.circuit.cone([instance.safe]));
        let wires = Wires::new(&instance.circuit);
        Simulator {
            fired: vec![],
            instance,
            movers,
            safety,
            wires,
            stop: stop.clone(),
        }
    }

    /// Initial states, each with its own model of the axioms. There are none if the sizes admit none.
    pub fn initial_states(&mut self, count: usize, random: &mut Random) -> Vec<State> {
        let instance = &self.instance;
        let sat = self.movers[INIT].solver(instance, INIT, random, &self.stop);
        let mut states = vec![];
        while states.len() < count
            && sat.solve(&instance.circuit, &[], 20 * CONFLICTS) == Answer::Sat
        {
            states.push(instance.decode(sat, INIT, || random.random()).after);
        }
        states
    }

    /// Runs from the given states for up to `turns` turns, and shows `visit` the lanes that have a new state, and the turns so far.
    /// Stops at the first unsafe state.
    pub fn walk(
        &mut self,
        starts: &[State],
        turns: usize,
        random: &mut Random,
        mut visit: impl FnMut(&[u64], u64, usize, &mut Random),
    ) -> Result<Run, Trace> {
        let actions = self.instance.system.actions();
        let mut run = Run {
            first: State::lanes(starts),
            turns: vec![],
        };
        let (mut state, mut idle) = (run.first.clone(), 0);
        // Each lane neglects its own few actions, which drives it into corners that a fair mix rarely reaches.
        let eager = self
            .movers
            .iter()
            .map(|_| random.next_u64() | random.next_u64())
            .collect_vec();
        self.check(&state, &run)?;
        visit(
            &state,
            u64::MAX >> (64 - starts.len().clamp(1, 64)),
            0,
            random,
        );
        for _ in 0..turns {
            if idle >= 4 * actions.len() || self.stop.is_due() {
                break;
            }
            let transition = random.random_range(actions.clone());
            let willing =
                (eager[transition] | random.next_u64() & random.next_u64()) & random.next_u64();
            let turn = self.turn(transition, &mut state, willing, random);
            idle = if turn.moved == 0 { idle + 1 } else { 0 };
            if let moved @ 1.. = turn.moved {
                if !self.fired.contains(&transition) {
                    self.fired.push(transition);
                }
                run.turns.push(turn);
                self.check(&state, &run)?;
                visit(&state, moved, run.turns.len(), random);
            }
        }
        Ok(run)
    }

    fn check(&mut self, state: &[u64], run: &Run) -> Result<(), Trace> {
        let instance = &self.instance;
        self.wires.write(&instance.cells, state);
        self.wires.run(&self.safety);
        let lane = self.wires.get(instance.safe).trailing_ones() as usize;
        if lane == 64 {
            Ok(())
        } else {
            Err(run.trace(instance, lane, run.turns.len()))
        }
    }

    fn turn(
        &mut self,
        transition: usize,
        state: &mut [u64],
        willing: u64,
        random: &mut Random,
    ) -> Turn {
        let (instance, mover, wires) = (
            &self.instance,
            &mut self.movers[transition],
            &mut self.wires,
        );
        let step = &instance.steps[transition];
        wires.write(&instance.cells, state);
        wires.run(&mover.prelude);
        let mut turn = Turn {
            transition,
            moved: 0,
            inputs: vec![0; step.inputs.len()],
        };
        let mut failures = 0;
        // The more choices there are, the more draws it takes to meet a guard, and the dearer the solver is.
        let choices = mover
            .rows
            .iter()
            .flatten()
            .fold(1_usize, |all, &width| all.saturating_mul(width));
        let patience = (choices / 16).clamp(PATIENCE, 4 * PATIENCE);
        while failures < patience
            && (turn.moved.count_ones() < 8 || failures < patience / 4)
            && turn.moved != willing
        {
            let drawn = mover.draw(random);
            wires.write(&step.inputs, &drawn);
            wires.run(&mover.guard);
            let mut accepted = wires.get(step.guard) & willing & !turn.moved;
            if accepted != 0 {
                wires.run(&mover.effect);
                accepted &= wires.get(mover.useful);
            }
            turn.accept(&drawn, accepted);
            failures = if accepted == 0 { failures + 1 } else { 0 };
        }
        mover.credit += 1;
        let offset = random.random_range(0..64);
        for lane in (0..64).map(|lane| (lane + offset) % 64) {
            // Once draws succeed, the lanes that are left most likely have no move.
            if mover.credit < SOLVER_PRICE || turn.moved.count_ones() >= 8 {
                break;
            }
            if (willing & !turn.moved) >> lane & 1 == 1 {
                let found = mover.solve(
                    instance,
                    transition,
                    &State::of_lane(state, lane),
                    random,
                    &self.stop,
                );
                found
                    .into_iter()
                    .for_each(|inputs| turn.accept(&inputs, 1 << lane));
            }
        }
        wires.write(&step.inputs, &turn.inputs);
        wires.run(&mover.guard);
        wires.run(&mover.effect);
        for (cell, &next) in state.iter_mut().zip(&step.next) {
            *cell = *cell & !turn.moved | wires.get(next) & turn.moved;
        }
        turn
    }
}

impl Turn {
    fn accept(&mut self, inputs: &[u64], lanes: u64) {
        self.moved |= lanes;
        self.inputs
            .iter_mut()
            .zip(inputs)
            .for_each(|(kept, input)| *kept |= input & lanes);
    }
}

impl Mover {
    fn new(instance: &mut Instance, transition: usize) -> Mover {
        let Instance {
            circuit,
            cells,
            steps,
            system,
            frame,
            ..
        } = instance;
        let step = &steps[transition];
        let changes = cells
            .iter()
            .zip(&step.next)
            .map(|(&now, &next)| circuit.choose(now, !next, next))
            .collect_vec();
        let changes = circuit.any(changes);
        let useful = circuit.all([step.guard, changes]);
        let mut chosen = vec![false; circuit.len()];
        step.inputs
            .iter()
            .for_each(|input| chosen[input.node()] = true);
        let (prelude, rest): (Vec<_>, Vec<_>) = circuit
            .cone(step.next.iter().copied().chain([useful]))
            .into_iter()
            .partition(|&gate| {
                chosen[gate] = circuit
                    .operands(gate)
                    .iter()
                    .any(|operand| chosen[operand.node()]);
                !chosen[gate]
            });
        let tested = circuit.cone([step.guard]);
        let (guard, effect): (Vec<_>, Vec<_>) = rest
            .into_iter()
            .partition(|gate| tested.binary_search(gate).is_ok());
        let [prelude, guard, effect] =
            [prelude, guard, effect].map(|gates| Schedule::new(circuit, &gates));
        let rows = step.choices.iter().flat_map(|&choice| {
            let symbol = &system.signature[choice];
            let width = symbol.result().map(|sort| frame.sizes[sort.0]);
            std::iter::repeat_n(width, symbol.cells(&frame.sizes) / width.unwrap_or(1))
        });
        Mover {
            useful,
            prelude,
            guard,
            effect,
            rows: rows.collect(),
            solver: None,
            credit: 4 * SOLVER_PRICE,
        }
    }

    fn draw(&self, random: &mut Random) -> Vec<u64> {
        let mut inputs = vec![];
        for row in &self.rows {
            let Some(width) = *row else {
                inputs.push(random.next_u64());
                continue;
            };
            // Deal the lanes into equal piles, and the piles round the values from a random start.
            let mut piles = vec![u64::MAX];
            while piles.len() < width {
                let half = random.next_u64();
                piles = piles
                    .iter()
                    .flat_map(|pile| [pile & half, pile & !half])
                    .collect();
            }
            let (first, start) = (inputs.len(), random.random_range(0..width));
            inputs.resize(first + width, 0);
            piles
                .iter()
                .enumerate()
                .for_each(|(pile, lanes)| inputs[first + (start + pile) % width] |= lanes);
        }
        inputs
    }

    fn solver(
        &mut self,
        instance: &Instance,
        transition: usize,
        random: &mut Random,
        stop: &Stop,
    ) -> &mut Encoding {
        self.solver.get_or_insert_with(|| {
            let mut sat = Encoding::new(Some(random.random()), stop);
            match transition {
                INIT => instance.constrain(&mut sat, INIT),
                _ => [instance.steps[transition].proper, self.useful]
                    .into_iter()
                    .for_each(|bit| sat.assert(&instance.circuit, bit)),
            }
            sat
        })
    }

    fn solve(
        &mut self,
        instance: &Instance,
        transition: usize,
        state: &State,
        random: &mut Random,
        stop: &Stop,
    ) -> Option<Vec<u64>> {
        self.credit -= SOLVER_PRICE;
        let sat = self.solver(instance, transition, random, stop);
        let cells = instance
            .cells
            .iter()
            .zip(&state.0)
            .map(|(cell, &value)| cell.equals(value));
        (sat.solve(&instance.circuit, &cells.collect_vec(), CONFLICTS) == Answer::Sat)
            .then_some(())?;
        let value = |&input| {
            if sat.value(input).unwrap_or_else(|| random.random()) {
                u64::MAX
            } else {
                0
            }
        };
        let inputs = instance.steps[transition]
            .inputs
            .iter()
            .map(value)
            .collect();
        self.credit = (self.credit + 3 * SOLVER_PRICE).min(16 * SOLVER_PRICE);
        Some(inputs)
    }
}
