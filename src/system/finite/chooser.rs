//! Makes the choices of an action one after another, in 64 lanes at once.
//!
//! Each takes a random value with which the guard may still hold, while the later ones are unknown.
//! So the work grows with the sum of their ranges, and not with the product. Nothing is taken back:
//! a lane that comes to a dead end has no move.
//!
//! Data elements are chosen last, and in most lanes an unused one only if none in use will do. Its
//! fields are then chosen in the same way.

use super::instance::Instance;
use super::rows::{Row, deal_lanes};
use super::state::Lanes;
use super::supply::Supply;
use crate::logic::Gates;
use crate::logic::random::Random;
use crate::solver::circuit::{Bit, PartialWires, Schedule};
use crate::system::meter::Meter;
use crate::system::tuning::price;
use crate::system::tuning::simulation::THRIFTY_LANES;
use itertools::{Itertools, iproduct, izip};

/// A row that is to get a value.
struct Decision {
    row: Row,
    /// One for each value. A relation's cell has two: itself and its negation.
    bits: Vec<Bit>,
    /// The gates that depend on it.
    dependents: Schedule,
}

pub struct Chooser {
    choices: Vec<Decision>,
    fields: Vec<Decision>,
    test: Test,
}

/// Tells in which lanes the guard and the axioms may still hold.
struct Test {
    wanted: Bit,
    gates: Schedule,
    wires: PartialWires,
    meter: Meter,
}

/// Choices with which the guard holds in some lanes.
pub struct Offer {
    pub lanes: u64,
    pub inputs: Vec<u64>,
    /// The state before the step, in which the chosen elements are used and have their fields.
    pub before: Lanes,
}

impl Chooser {
    pub fn new(instance: &mut Instance, supply: &Supply, transition: usize) -> Chooser {
        let system = instance.system;
        let ground = &instance.transitions[transition];
        let mut choices = Row::all(&system.signature, instance.sizes(), &ground.choices);
        choices.sort_by_key(|row| supply.values_of(row).is_some());
        let mut fields = Row::all(&system.signature, instance.sizes(), &system.state);
        fields.retain(|row| supply.is_field(row.cells.start));

        let axioms = if fields.is_empty() {
            Bit::TRUE
        } else {
            instance.axioms
        };
        let wanted = instance.circuit.all([ground.guard, axioms]);
        let circuit = &instance.circuit;
        let gates = circuit.cone([wanted]);
        let decision = |row: Row, cells: &[Bit]| {
            let mut bits = cells[row.cells.clone()].to_vec();
            if row.sort.is_none() {
                bits.push(!bits[0]);
            }
            instance
                .meter
                .charge(gates.len() as u64, 4 * price::CONNECTION);
            let (dependents, _) = circuit.split_by_dependence(&gates, &bits);
            let dependents = Schedule::new(circuit, &dependents);
            Decision {
                row,
                bits,
                dependents,
            }
        };
        Chooser {
            choices: choices
                .into_iter()
                .map(|row| decision(row, &ground.inputs))
                .collect(),
            fields: fields
                .into_iter()
                .map(|row| decision(row, &instance.cells))
                .collect(),
            test: Test {
                wanted,
                gates: Schedule::new(circuit, &gates),
                wires: PartialWires::new(circuit),
                meter: instance.meter.clone(),
            },
        }
    }

    /// Seeks choices in the `willing` lanes. `cells` are the instance's.
    pub fn choose(
        &mut self,
        cells: &[Bit],
        supply: &Supply,
        lanes: &Lanes,
        willing: u64,
        random: &mut Random,
    ) -> Offer {
        for &bit in self.choices.iter().flat_map(|choice| &choice.bits) {
            self.test.wires.write(bit, 0, u64::MAX);
        }
        let is_open = |cell| supply.open_lanes(cell, &lanes.unused);
        let inputs = self
            .choices
            .iter()
            .map(|choice| choice.row.cells.len())
            .sum();
        let mut offer = Offer {
            lanes: willing & self.test.start(cells, &lanes.cells, is_open),
            inputs: vec![0; inputs],
            before: lanes.clone(),
        };
        self.make_choices(supply, &mut offer, random);

        let unused = offer.before.unused.clone();
        let is_due = |cell| is_open(cell) & !supply.open_lanes(cell, &unused);
        if offer.lanes != 0 && !self.fields.is_empty() {
            offer.lanes &= self.test.start(cells, &lanes.cells, is_due);
            self.fill_fields(is_due, &mut offer, random);
        }
        offer
    }

    fn make_choices(&mut self, supply: &Supply, offer: &mut Offer, random: &mut Random) {
        for choice in &self.choices {
            let mut no_elements = vec![0; choice.bits.len()];
            let unused = match supply.values_of(&choice.row) {
                Some(elements) => &mut offer.before.unused[elements],
                None => &mut no_elements[..],
            };
            let late = unused
                .iter()
                .map(|lanes| lanes & THRIFTY_LANES)
                .collect_vec();
            let mut values = vec![0; choice.bits.len()];
            offer.lanes &= !self
                .test
                .decide(choice, &mut values, offer.lanes, &late, random);
            for (element, chosen) in unused.iter_mut().zip(&values) {
                *element &= !chosen;
            }
            offer.inputs[choice.row.cells.clone()]
                .copy_from_slice(&values[..choice.row.cells.len()]);
        }
    }

    /// `is_due` gives the lanes in which a cell is to get a new value.
    fn fill_fields(
        &mut self,
        is_due: impl Fn(usize) -> u64,
        offer: &mut Offer,
        random: &mut Random,
    ) {
        for field in &self.fields {
            let due = offer.lanes & is_due(field.row.cells.start);
            if due == 0 {
                continue;
            }
            let cells = &mut offer.before.cells[field.row.cells.clone()];
            let mut values = cells.iter().map(|cell| cell & !due).collect_vec();
            if field.row.sort.is_none() {
                values.push(!cells[0] & !due);
            }
            let late = vec![0; values.len()];
            offer.lanes &= !self.test.decide(field, &mut values, due, &late, random);
            cells.copy_from_slice(&values[..cells.len()]);
        }
    }
}

impl Test {
    /// Takes in a state, of which each cell may be unknown in some lanes.
    fn start(&mut self, cells: &[Bit], values: &[u64], unknown: impl Fn(usize) -> u64) -> u64 {
        for (cell, (&bit, &value)) in cells.iter().zip(values).enumerate() {
            self.wires.write(bit, value, unknown(cell));
        }
        self.meter
            .charge(self.gates.connections() as u64, price::PARTIAL_CONNECTION);
        self.wires.run(&self.gates);
        self.wires.possible(self.wanted)
    }

    /// Adds each of the `open` lanes to one of the values, and gives those in which none will do.
    /// Where a value is `late`, all others are tried first.
    fn decide(
        &mut self,
        decision: &Decision,
        values: &mut [u64],
        mut open: u64,
        late: &[u64],
        random: &mut Random,
    ) -> u64 {
        let mut dealt = vec![0; values.len()];
        deal_lanes(&mut dealt, random);
        for (is_late, _) in iproduct!([false, true], 0..values.len()) {
            dealt.rotate_right(1);
            let due =
                |(dealt, &late): (&u64, &u64)| dealt & open & if is_late { late } else { !late };
            let tried = dealt.iter().zip(late).map(due).collect_vec();
            if tried.iter().all(|&lanes| lanes == 0) {
                continue;
            }
            for (&bit, &value, &tried) in izip!(&decision.bits, &*values, &tried) {
                self.wires.write(bit, value | tried, 0);
            }
            self.meter.charge(
                decision.dependents.connections() as u64,
                price::PARTIAL_CONNECTION,
            );
            self.wires.run(&decision.dependents);
            let possible = self.wires.possible(self.wanted);
            for (value, tried) in values.iter_mut().zip(tried) {
                *value |= tried & possible;
                open &= !*value;
            }
        }
        open
    }
}
