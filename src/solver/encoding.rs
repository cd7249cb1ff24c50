//! Puts the parts of a growing circuit to the SAT solver, as they are needed.
//!
//! It takes bits to assert or assume, and gives values for the inputs that make them all true. Only
//! the gates below those bits become clauses.

use super::circuit::{Bit, Circuit};
use super::sat::{Counts, Lit, Sat};
use crate::diagnostic::stop::Stop;
use crate::logic::Gates;
use rustc_hash::FxHashSet;

/// A disjunction of up to this many operands is written into its user's clause, which spares a
/// variable.
const INLINED_OPERANDS: usize = 8;

#[derive(Debug, PartialEq, Eq)]
pub enum Answer {
    Sat,
    /// With assumptions that are enough for it.
    Unsat(Vec<Bit>),
    /// The budget ran out, or the stop came.
    Unknown,
}

/// What the solver has of one node of the circuit.
#[derive(Clone, Copy, Default)]
struct Node {
    literal: Option<Lit>,
    /// Whether the literal implies the node, and whether its negation implies the node's.
    is_defined: [bool; 2],
}

pub struct Encoding {
    sat: Sat,
    nodes: Vec<Node>,
}

impl Encoding {
    /// With a seed, its models vary from call to call.
    pub fn new(seed: Option<u32>, stop: &Stop) -> Encoding {
        let truth = Node {
            literal: Some(Sat::constant(true)),
            ..Node::default()
        };
        Encoding {
            sat: Sat::new(seed, stop),
            nodes: vec![truth],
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
                let needed = FxHashSet::from_iter(self.sat.core());
                let mut core = vec![];
                for (&bit, literal) in assumptions.iter().zip(literals) {
                    if needed.contains(&literal) {
                        core.push(bit);
                    }
                }
                Answer::Unsat(core)
            }
            None => Answer::Unknown,
        }
    }

    /// The value of an input or a constant in the last model, unless nothing constrains it.
    pub fn value(&self, input: Bit) -> Option<bool> {
        let literal = self.nodes.get(input.node())?.literal?;
        Some(self.sat.value(literal) != input.is_negated())
    }

    pub fn counts(&self) -> Counts {
        self.sat.counts()
    }

    /// A literal that implies the bit. Only that direction is encoded, after Plaisted and
    /// Greenbaum.
    fn encode(&mut self, circuit: &Circuit, root: Bit) -> Lit {
        self.nodes.resize(circuit.len(), Node::default());
        let mut pending = vec![root];
        while let Some(bit) = pending.pop() {
            let operands = circuit.operands(bit.node());
            let is_defined = &mut self.nodes[bit.node()].is_defined[usize::from(bit.is_negated())];
            if operands.is_empty() || std::mem::replace(is_defined, true) {
                continue;
            }
            if bit.is_negated() {
                self.imply(bit, operands.iter().map(|&operand| !operand), &mut pending);
                continue;
            }
            for &operand in operands {
                let inner = circuit.operands(operand.node());
                if operand.is_negated() && (1..=INLINED_OPERANDS).contains(&inner.len()) {
                    self.imply(bit, inner.iter().map(|&part| !part), &mut pending);
                } else {
                    self.imply(bit, [operand], &mut pending);
                }
            }
        }
        self.literal(root)
    }

    /// Adds the clause that the premise implies one of the alternatives, which are then pending.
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
        let literal = &mut self.nodes[bit.node()].literal;
        let variable = *literal.get_or_insert_with(|| self.sat.variable());
        variable ^ bit.is_negated()
    }
}
