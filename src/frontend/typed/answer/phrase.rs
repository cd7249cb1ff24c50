//! An expression that is to be printed in TLA+ or Quint.

use crate::frontend::typed::tree::{Binder, Literal, Op};
use crate::frontend::typed::value::{Form, Value};
use crate::logic::Var;
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Phrase {
    Name(String),
    /// It is filled in before anything is printed.
    Hole(Var),
    Op(Op, Vec<Phrase>),
    /// The set, then the body.
    Bind(Binder, String, Vec<Phrase>),
    Implies(Vec<Phrase>),
    /// Of a record or a tuple.
    Field(Literal, Vec<Phrase>),
    /// A sequence at a position.
    Item(Vec<Phrase>),
    /// The positions of a sequence.
    Positions(Vec<Phrase>),
    /// That a record or a tuple has just these keys.
    HasKeys(Vec<Literal>, Vec<Phrase>),
}

impl Phrase {
    pub const TRUE: Phrase = Phrase::Op(Op::Literal(Literal::Truth(true)), vec![]);

    pub fn op(op: Op, operands: impl Into<Vec<Phrase>>) -> Phrase {
        Phrase::Op(op, operands.into())
    }

    pub fn literal(literal: &Literal) -> Phrase {
        Phrase::op(Op::Literal(literal.clone()), [])
    }

    pub fn bind(binder: Binder, name: &str, set: Phrase, body: Phrase) -> Phrase {
        Phrase::Bind(binder, name.into(), vec![set, body])
    }

    pub fn field(self, key: &Literal) -> Phrase {
        Phrase::Field(key.clone(), vec![self])
    }

    pub fn negated(self) -> Phrase {
        match self {
            Phrase::Op(Op::Not, mut inner) => inner.remove(0),
            Phrase::Op(Op::Literal(Literal::Truth(truth)), _) => {
                Phrase::literal(&Literal::Truth(!truth))
            }
            Phrase::Op(Op::AtMost, sides) => {
                Phrase::Op(Op::Less, sides.into_iter().rev().collect())
            }
            Phrase::Op(Op::Less, sides) => {
                Phrase::Op(Op::AtMost, sides.into_iter().rev().collect())
            }
            other => Phrase::op(Op::Not, [other]),
        }
    }

    pub fn and(parts: impl IntoIterator<Item = Phrase>) -> Phrase {
        Phrase::junction(Op::And, parts, true)
    }

    pub fn or(parts: impl IntoIterator<Item = Phrase>) -> Phrase {
        Phrase::junction(Op::Or, parts, false)
    }

    fn junction(op: Op, parts: impl IntoIterator<Item = Phrase>, neutral: bool) -> Phrase {
        let neutral = Phrase::literal(&Literal::Truth(neutral));
        let mut flat = vec![];
        for part in parts.into_iter().filter(|part| *part != neutral) {
            match part {
                Phrase::Op(own, inner) if own == op => flat.extend(inner),
                other => flat.push(other),
            }
        }
        match flat.len() {
            0 => neutral,
            1 => flat.remove(0),
            _ => Phrase::Op(op, flat),
        }
    }

    pub fn implies(self, conclusion: Phrase) -> Phrase {
        match conclusion {
            _ if self == Phrase::TRUE || conclusion == Phrase::TRUE => conclusion,
            _ if conclusion == Phrase::TRUE.negated() => self.negated(),
            Phrase::Implies(mut sides) => {
                Phrase::and([self, sides.remove(0)]).implies(sides.remove(0))
            }
            _ => Phrase::Implies(vec![self, conclusion]),
        }
    }

    pub fn union(sets: impl IntoIterator<Item = Phrase>) -> Phrase {
        let joined = sets.into_iter().reduce(|left, right| match (left, right) {
            (Phrase::Op(Op::Set, left), Phrase::Op(Op::Set, right)) => {
                Phrase::Op(Op::Set, [left, right].concat())
            }
            (left, right) => Phrase::op(Op::Union, [left, right]),
        });
        joined.unwrap_or(Phrase::op(Op::Set, []))
    }

    /// A record or a tuple, as its keys say. With `are_sets`, the set of all such.
    pub fn table(items: Vec<(Literal, Phrase)>, are_sets: bool) -> Phrase {
        let (keys, items): (Vec<Literal>, Vec<Phrase>) = items.into_iter().unzip();
        let fields = keys.iter().map(|key| key.word().into()).collect();
        let op = match (keys.first(), are_sets) {
            (Some(Literal::Text(_)), false) => Op::Record(fields),
            (Some(Literal::Text(_)), true) => Op::RecordSet(fields),
            (_, false) => Op::Tuple,
            (_, true) => Op::Product,
        };
        Phrase::Op(op, items)
    }

    pub fn of_value(value: &Value) -> Phrase {
        match value {
            Value::Literal(literal) => Phrase::literal(literal),
            Value::Set(members) => {
                Phrase::Op(Op::Set, members.iter().map(Phrase::of_value).collect())
            }
            Value::Variant(label, payload) => {
                Phrase::op(Op::Variant(label.clone()), [Phrase::of_value(payload)])
            }
            Value::Table(table) => {
                let entries = table.entries.iter();
                match table.form {
                    Form::Sequence => Phrase::Op(
                        Op::Sequence,
                        entries.map(|(_, item)| Phrase::of_value(item)).collect(),
                    ),
                    Form::Function => Phrase::Op(
                        Op::Map,
                        entries
                            .flat_map(|(key, item)| [key, item])
                            .map(Phrase::of_value)
                            .collect(),
                    ),
                    Form::Record | Form::Tuple => {
                        let item = |(key, item): (&Value, _)| {
                            Some((key.as_literal()?.clone(), Phrase::of_value(item)))
                        };
                        Phrase::table(entries.filter_map(item).collect(), false)
                    }
                }
            }
        }
    }

    pub fn children(&self) -> &[Phrase] {
        match self {
            Phrase::Name(_) | Phrase::Hole(_) => &[],
            Phrase::Op(_, parts) | Phrase::Bind(_, _, parts) | Phrase::Field(_, parts) => parts,
            Phrase::Implies(parts) | Phrase::Item(parts) | Phrase::HasKeys(_, parts) => parts,
            Phrase::Positions(parts) => parts,
        }
    }

    /// With each outermost part for which `image` has a phrase replaced by that.
    pub fn replaced(&self, image: &impl Fn(&Phrase) -> Option<Phrase>) -> Phrase {
        image(self).unwrap_or_else(|| {
            let parts = self
                .children()
                .iter()
                .map(|part| part.replaced(image))
                .collect();
            match self {
                Phrase::Name(_) | Phrase::Hole(_) => self.clone(),
                Phrase::Op(op, _) => Phrase::Op(op.clone(), parts),
                Phrase::Bind(binder, name, _) => Phrase::Bind(*binder, name.clone(), parts),
                Phrase::Implies(_) => Phrase::Implies(parts),
                Phrase::Field(key, _) => Phrase::Field(key.clone(), parts),
                Phrase::Item(_) => Phrase::Item(parts),
                Phrase::Positions(_) => Phrase::Positions(parts),
                Phrase::HasKeys(keys, _) => Phrase::HasKeys(keys.clone(), parts),
            }
        })
    }

    pub fn filled(&self, holes: &BTreeMap<Var, Phrase>) -> Phrase {
        self.replaced(&|part| match part {
            Phrase::Hole(variable) => holes.get(variable).cloned(),
            _ => None,
        })
    }

    /// The phrase and everything in it.
    pub fn parts(&self) -> Vec<&Phrase> {
        let inner = self.children().iter().flat_map(Phrase::parts);
        std::iter::once(self).chain(inner).collect()
    }
}

/// A printed phrase, and how tightly its outermost operator binds.
pub struct Text {
    pub text: String,
    pub strength: u8,
}

impl Text {
    /// What never needs parentheses.
    pub fn closed(text: impl Into<String>) -> Text {
        Text::new(text, u8::MAX)
    }

    pub fn new(text: impl Into<String>, strength: u8) -> Text {
        Text {
            text: text.into(),
            strength,
        }
    }

    /// As an operand of an operator of this strength.
    pub fn above(self, strength: u8) -> String {
        if self.strength > strength {
            self.text
        } else {
            format!("({})", self.text)
        }
    }

    pub fn infix(operands: impl Iterator<Item = Text>, sign: &str, strength: u8) -> Text {
        let operands: Vec<String> = operands.map(|operand| operand.above(strength)).collect();
        Text::new(operands.join(sign), strength)
    }
}
