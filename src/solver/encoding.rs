//! Puts the parts of a growing circuit to the SAT solver, as they are needed.

use super::circuit::{Bit, Circuit};
use super::sat::{Lit, Sat};
use crate::diagnostic::stop::Stop;
use crate::logic::Gates;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Debug, PartialEq, Eq)]
pub enum Answer {
    Sat,
    /// With assumptions that are enough for it.
    Unsat(Vec<Bit>),
    /// The budget ran out, or the stop came.
    Unknown,
}

pub struct Encoding {
    sat: Sat,
    /// The literal of each node.
    nodes: FxHashMap<usize, Lit>,
    /// The bits that their literals imply.
    defined: FxHashSet<Bit>,
}

impl Encoding {
    /// With a seed, its models vary from call to call.
    pub fn new(seed: Option<u32>, stop: &Stop) -> Encoding {
        let nodes = [(Bit::TRUE.node(), Sat::constant(true))]
            .into_iter()
            .collect();
        Encoding {
            sat: Sat::new(seed, stop),
            nodes,
            defined: FxHashSet::default(),
        }
    }

    pub fn assert(&mut self, circuit: &Circuit, bit: Bit) {
        let literal = self.encode(circuit, bit);
        self.sat.add([literal]);
    }

    pub fn solve(&mut self, circuit: &Circuit, assumptions: &[Bit], conflicts: usize) -> Answer {
        let literals: Vec<Lit> = assumptions
            .iter()
            .map(|&bit| self.encode(circuit, bit))
            .collect();
        match self.sat.solve(&literals, conflicts) {
            Some(true) => Answer::Sat,
            Some(false) => {
                let used = |(_, literal): &(&Bit, Lit)| self.sat.needed(*literal);
                Answer::Unsat(
                    assumptions
                        .iter()
                        .zip(literals)
                        .filter(used)
                        .map(|(&bit, _)| bit)
                        .collect(),
                )
            }
            None => Answer::Unknown,
        }
    }

    /// The value of an input or a constant in the last model, unless nothing constrains it.
    pub fn value(&self, input: Bit) -> Option<bool> {
        Some(self.sat.value(*self.nodes.get(&input.node())?) != input.is_negated())
    }

    /// A literal that implies the bit. Only that direction is encoded, after Plaisted and Greenbaum.
    fn encode(&mut self, circuit: &Circuit, root: Bit) -> Lit {
        let mut pending = vec![root];
        while let Some(bit) = pending.pop() {
            let operands = circuit.operands(bit.node());
            if operands.is_empty() || !self.defined.insert(bit) {
                continue;
            }
            if bit.is_negated() {
                self.imply(bit, operands.iter().map(|&operand| !operand), &mut pending);
                continue;
            }
            for &operand in operands {
                match circuit.operands(operand.node()) {
                    inner @ [_, ..] if operand.is_negated() && inner.len() <= 8 => {
                        self.imply(bit, inner.iter().map(|&inner| !inner), &mut pending);
                    }
                    _ => self.imply(bit, [operand], &mut pending),
                }
            }
        }
        self.literal(root)
    }

    fn imply(
        &mut self,
        premise: Bit,
        alternatives: impl IntoIterator<Item = Bit>,
        pending: &mut Vec<Bit>,
    ) {
        let mut clause = vec![!self.literal(premise)];
        for alternative in alternatives {
            clause.push(self.literal(alternative));
            pending.push(alternative);
        }
        self.sat.add(clause);
    }

    fn literal(&mut self, bit: Bit) -> Lit {
        *self
            .nodes
            .entry(bit.node())
            .or_insert_with(|| self.sat.variable())
            ^ bit.is_negated()
    }
}
