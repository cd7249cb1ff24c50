//! Circuits of `and` gates and inverters, with equal gates shared.

use crate::logic::Gates;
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
    shared: FxHashMap<Rc<[Bit]>, Bit>,
}

impl Default for Circuit {
    fn default() -> Circuit {
        Circuit {
            nodes: vec![Rc::new([])],
            shared: FxHashMap::default(),
        }
    }
}

impl Circuit {
    pub fn len(&self) -> usize {
        self.nodes.len()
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

    pub fn exactly_one(&mut self, bits: &[Bit]) -> Bit {
        let mut parts = vec![self.any(bits.iter().copied())];
        for (place, &first) in bits.iter().enumerate() {
            parts.extend(
                bits[place + 1..]
                    .iter()
                    .map(|&second| !self.all([first, second])),
            );
        }
        self.all(parts)
    }

    /// The nodes whose values are enough to give the roots theirs, where the inputs have these values.
    pub fn reasons(
        &self,
        roots: impl IntoIterator<Item = Bit>,
        input: impl Fn(Bit) -> bool,
    ) -> FxHashSet<usize> {
        let mut pending: Vec<Bit> = roots.into_iter().collect();
        let (cone, mut wires) = (self.cone(pending.iter().copied()), Wires::new(self));
        for operand in cone
            .iter()
            .flat_map(|&gate| self.operands(gate))
            .chain(&pending)
            .map(|bit| Bit(bit.0 & !1))
        {
            if self.operands(operand.node()).is_empty() {
                wires.write(&[operand], &[u64::from(input(operand)).wrapping_neg()]);
            }
        }
        wires.run(&Schedule::new(self, &cone));
        let mut reasons = FxHashSet::default();
        while let Some(bit) = pending.pop() {
            if reasons.insert(bit.node()) {
                // One false operand settles a gate, and best one that is a reason already.
                let operands = self.operands(bit.node()).iter().copied();
                let settling = operands
                    .clone()
                    .filter(|&it| wires.get(it) == 0)
                    .min_by_key(|it| {
                        (
                            !reasons.contains(&it.node()),
                            self.operands(it.node()).len(),
                        )
                    });
                pending.extend(operands.filter(|&it| settling.is_none_or(|own| own == it)));
            }
        }
        reasons
    }

    /// The gates that the roots depend on, operands first.
    pub fn cone(&self, roots: impl IntoIterator<Item = Bit>) -> Vec<usize> {
        let mut needed = vec![false; self.len()];
        roots
            .into_iter()
            .for_each(|root| needed[root.node()] = true);
        for node in (0..self.len()).rev() {
            if needed[node] {
                self.nodes[node]
                    .iter()
                    .for_each(|operand| needed[operand.node()] = true);
            }
        }
        (0..self.len())
            .filter(|&node| needed[node] && !self.nodes[node].is_empty())
            .collect()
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
        conjunction.extend((bit != Bit::TRUE).then_some(bit));
        bit != Bit::FALSE
    }

    fn finish(&mut self, mut operands: Vec<Bit>) -> Bit {
        operands.sort_unstable();
        operands.dedup();
        match operands[..] {
            [] => Bit::TRUE,
            [only] => only,
            _ if operands[0] == Bit::FALSE
                || operands.windows(2).any(|pair| pair[0] == !pair[1]) =>
            {
                Bit::FALSE
            }
            _ => self.shared.get(&operands[..]).copied().unwrap_or_else(|| {
                let operands: Rc<[Bit]> = operands.into();
                let gate = self.push(Rc::clone(&operands));
                *self.shared.entry(operands).or_insert(gate)
            }),
        }
    }
}

/// Gates laid out to be evaluated without a branch: each operand with its gate, and whether it is the gate's last.
pub struct Schedule(Vec<(Bit, u32, bool)>);

impl Schedule {
    pub fn new(circuit: &Circuit, gates: &[usize]) -> Schedule {
        let steps = |&gate: &usize| {
            let operands = circuit.operands(gate);
            (1..)
                .zip(operands)
                .map(move |(count, &operand)| (operand, gate as u32, count == operands.len()))
        };
        Schedule(gates.iter().flat_map(steps).collect())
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
        for (input, &value) in inputs
            .iter()
            .zip(values)
            .filter(|(input, _)| input.node() != 0)
        {
            self.0[input.node()] = value;
        }
    }

    pub fn run(&mut self, schedule: &Schedule) {
        let mut value = u64::MAX;
        for &(operand, gate, reset) in &schedule.0 {
            value &= self.get(operand);
            self.0[gate as usize] = value;
            value |= u64::from(reset).wrapping_neg();
        }
    }
}
