//! Circuits of `and` gates and inverters, with equal gates shared.
//!
//! Evaluating a formula over a [`Circuit`] grounds it. The SAT solver can then solve the result, and
//! [`Wires`] can run it on 64 inputs at once.

use crate::logic::{Gates, Symbol, Words};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// The output of a node, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bit(u32);

impl Bit {
    pub const TRUE: Bit = Bit(0);
    pub const FALSE: Bit = Bit(1);

    pub fn node(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// This bit if `value`, else its negation.
    pub fn equals(self, value: bool) -> Bit {
        if value { self } else { !self }
    }
}

impl std::ops::Not for Bit {
    type Output = Bit;
    fn not(self) -> Bit {
        Bit(self.0 ^ 1)
    }
}

#[derive(Debug)]
pub struct Circuit {
    /// The operands of each node, which precede it. An input has none, and node 0 is the constant.
    nodes: Vec<Rc<[Bit]>>,
    /// The gate that has these operands.
    shared: FxHashMap<Rc<[Bit]>, Bit>,
    requests: u64,
}

impl Default for Circuit {
    fn default() -> Circuit {
        Circuit {
            nodes: vec![Rc::new([])],
            shared: FxHashMap::default(),
            requests: 0,
        }
    }
}

impl Circuit {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// How often a gate was asked for, new or not. It measures the work of grounding.
    pub fn requests(&self) -> u64 {
        self.requests
    }

    pub fn operands(&self, node: usize) -> &[Bit] {
        &self.nodes[node]
    }

    pub fn input(&mut self) -> Bit {
        self.push(Rc::clone(&self.nodes[0]))
    }

    fn push(&mut self, operands: Rc<[Bit]>) -> Bit {
        self.nodes.push(operands);
        Bit(2 * (self.nodes.len() as u32 - 1))
    }

    /// An input for each cell of the symbol. For a function, it adds to `proper` the conditions that
    /// each row has one value.
    pub fn free_table(
        &mut self,
        symbol: &Symbol,
        sizes: &[usize],
        proper: &mut Vec<Bit>,
    ) -> Vec<Bit> {
        let table: Vec<Bit> = (0..symbol.cells(sizes)).map(|_| self.input()).collect();
        if let Some(sort) = symbol.result() {
            for row in table.chunks(sizes[sort.0]) {
                proper.push(self.exactly_one(row));
            }
        }
        table
    }

    pub fn exactly_one(&mut self, bits: &[Bit]) -> Bit {
        let mut parts = vec![self.any(bits.iter().copied())];
        for (place, &first) in bits.iter().enumerate() {
            for &second in &bits[place + 1..] {
                parts.push(!self.all([first, second]));
            }
        }
        self.all(parts)
    }

    /// The nodes whose values are enough to give the roots theirs, where the inputs have these
    /// values.
    pub fn reasons(&self, roots: &[Bit], input: impl Fn(Bit) -> bool) -> FxHashSet<usize> {
        let wires = self.evaluate(roots, input);
        let mut pending = roots.to_vec();
        let mut reasons = FxHashSet::default();
        while let Some(bit) = pending.pop() {
            if !reasons.insert(bit.node()) {
                continue;
            }
            // One false operand settles a gate, and best one that is a reason already.
            let operands = self.operands(bit.node());
            let false_operands = operands.iter().filter(|&&operand| wires.get(operand) == 0);
            let settling = false_operands.min_by_key(|operand| {
                let is_new = !reasons.contains(&operand.node());
                (is_new, self.operands(operand.node()).len())
            });
            match settling {
                Some(&operand) => pending.push(operand),
                None => pending.extend(operands),
            }
        }
        reasons
    }

    /// The values of the roots and of all that they depend on.
    fn evaluate(&self, roots: &[Bit], input: impl Fn(Bit) -> bool) -> Wires {
        let cone = self.cone(roots.iter().copied());
        let mut wires = Wires::new(self);
        let operands = cone.iter().flat_map(|&gate| self.operands(gate));
        for operand in operands.chain(roots) {
            if self.operands(operand.node()).is_empty() {
                let positive = operand.equals(!operand.is_negated());
                wires.write(&[positive], &[Words::constant(input(positive))]);
            }
        }
        wires.run(&Schedule::new(self, &cone));
        wires
    }

    /// The gates that the roots depend on, operands first.
    pub fn cone(&self, roots: impl IntoIterator<Item = Bit>) -> Vec<usize> {
        let mut needed = vec![false; self.len()];
        for root in roots {
            needed[root.node()] = true;
        }
        for node in (0..self.len()).rev() {
            if needed[node] {
                for operand in self.operands(node) {
                    needed[operand.node()] = true;
                }
            }
        }
        (0..self.len())
            .filter(|&node| needed[node] && !self.nodes[node].is_empty())
            .collect()
    }

    /// Those of the gates that depend on the inputs, and those that do not. All come after their
    /// operands.
    pub fn split_by_dependence(&self, gates: &[usize], inputs: &[Bit]) -> (Vec<usize>, Vec<usize>) {
        let mut depends = vec![false; self.len()];
        for input in inputs {
            depends[input.node()] = true;
        }
        for &gate in gates {
            let mut operands = self.operands(gate).iter();
            depends[gate] = operands.any(|operand| depends[operand.node()]);
        }
        gates.iter().partition(|&&gate| depends[gate])
    }

    /// The gate over these sorted operands, which is made if there is none.
    fn gate(&mut self, operands: Vec<Bit>) -> Bit {
        if let Some(&gate) = self.shared.get(&operands[..]) {
            return gate;
        }
        let operands: Rc<[Bit]> = operands.into();
        let gate = self.push(Rc::clone(&operands));
        self.shared.insert(operands, gate);
        gate
    }
}

impl Gates for Circuit {
    type Bit = Bit;
    type Conjunction = Vec<Bit>;

    fn constant(value: bool) -> Bit {
        Bit::TRUE.equals(value)
    }

    fn begin() -> Vec<Bit> {
        vec![]
    }

    fn extend(conjunction: &mut Vec<Bit>, bit: Bit) -> bool {
        if bit != Bit::TRUE {
            conjunction.push(bit);
        }
        bit != Bit::FALSE
    }

    fn finish(&mut self, mut operands: Vec<Bit>) -> Bit {
        self.requests += 1;
        operands.sort_unstable();
        operands.dedup();
        let is_contradiction = |pair: &[Bit]| pair[0] == !pair[1];
        match operands[..] {
            [] => Bit::TRUE,
            [only] => only,
            [Bit::FALSE, ..] => Bit::FALSE,
            _ if operands.windows(2).any(is_contradiction) => Bit::FALSE,
            _ => self.gate(operands),
        }
    }
}

/// Gates laid out to be evaluated without a branch.
pub struct Schedule(Vec<Connection>);

/// One operand of one gate.
struct Connection {
    operand: Bit,
    gate: u32,
    is_last: bool,
}

impl Schedule {
    /// The gates come after their operands.
    pub fn new(circuit: &Circuit, gates: &[usize]) -> Schedule {
        let mut connections = vec![];
        for &gate in gates {
            let operands = circuit.operands(gate);
            for (place, &operand) in operands.iter().enumerate() {
                connections.push(Connection {
                    operand,
                    gate: gate as u32,
                    is_last: place + 1 == operands.len(),
                });
            }
        }
        Schedule(connections)
    }

    /// The operands of all its gates, which measure the work of running it.
    pub fn connections(&self) -> usize {
        self.0.len()
    }
}

/// The values of a circuit's nodes in 64 runs side by side.
pub struct Wires(Vec<u64>);

impl Wires {
    pub fn new(circuit: &Circuit) -> Wires {
        let mut values = vec![0; circuit.len()];
        values[0] = u64::MAX;
        Wires(values)
    }

    pub fn get(&self, bit: Bit) -> u64 {
        self.0[bit.node()] ^ u64::from(bit.is_negated()).wrapping_neg()
    }

    pub fn read(&self, bits: &[Bit]) -> Vec<u64> {
        bits.iter().map(|&bit| self.get(bit)).collect()
    }

    /// Gives values to inputs. Constants among them keep their own.
    pub fn write(&mut self, inputs: &[Bit], values: &[u64]) {
        for (input, &value) in inputs.iter().zip(values) {
            if input.node() != Bit::TRUE.node() {
                self.0[input.node()] = value;
            }
        }
    }

    pub fn run(&mut self, schedule: &Schedule) {
        let mut value = u64::MAX;
        for connection in &schedule.0 {
            value &= self.get(connection.operand);
            self.0[connection.gate as usize] = value;
            // After a gate's last operand, the next gate starts from all ones.
            value |= u64::from(connection.is_last).wrapping_neg();
        }
    }
}

/// The same where some inputs are not known yet. For each bit, it has the runs in which that may
/// still be true, as far as one pass through the gates shows.
pub struct PartialWires(Vec<u64>);

impl PartialWires {
    pub fn new(circuit: &Circuit) -> PartialWires {
        let mut possible = vec![0; 2 * circuit.len()];
        possible[Bit::TRUE.0 as usize] = u64::MAX;
        PartialWires(possible)
    }

    pub fn possible(&self, bit: Bit) -> u64 {
        self.0[bit.0 as usize]
    }

    /// Gives an input its value, except in the `unknown` runs. A constant keeps its own.
    pub fn write(&mut self, input: Bit, value: u64, unknown: u64) {
        if input.node() != Bit::TRUE.node() {
            self.0[input.0 as usize] = value | unknown;
            self.0[(!input).0 as usize] = !value | unknown;
        }
    }

    pub fn run(&mut self, schedule: &Schedule) {
        let mut may_hold = u64::MAX;
        let mut may_fail = 0;
        for connection in &schedule.0 {
            may_hold &= self.possible(connection.operand);
            may_fail |= self.possible(!connection.operand);
            self.0[2 * connection.gate as usize] = may_hold;
            self.0[2 * connection.gate as usize + 1] = may_fail;
            let restart = u64::from(connection.is_last).wrapping_neg();
            may_hold |= restart;
            may_fail &= !restart;
        }
    }
}
