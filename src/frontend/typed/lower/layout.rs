//! How a value of some shape is held in relations and functions.
//!
//! `[Node -> SUBSET Key]` has a relation of a node for the domain, and one of a node and a key. A
//! symbol's arguments are the variables of all the keys and positions on the way to it. Where no
//! value lies on that way, a relation is false, an integer is 0, and an enumeration is at its
//! first.

use super::symbolic::{Family, Symbolic};
use super::vocabulary::Vocabulary;
use crate::frontend::typed::tree::{Literal, Name};
use crate::logic::{Expr, Linear, SymbolId, Var};
use std::collections::BTreeMap;

#[derive(Clone, Debug)]
pub struct Cell {
    pub symbol: SymbolId,
    pub parameters: Vec<Var>,
}

impl Cell {
    pub fn expr(&self) -> Expr {
        Expr::apply(self.symbol, &self.parameters)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Layout {
    /// It tells the alternatives apart. For two it is a relation, which holds for the last.
    pub selector: Option<Cell>,
    /// Each with the condition under which the value is of it.
    pub alternatives: Vec<(Expr, Slot)>,
}

#[derive(Clone, Debug)]
pub enum Slot {
    Literal(Literal),
    /// A Boolean, an integer or an element.
    Scalar(Cell),
    Table(BTreeMap<Literal, Layout>),
    Variant(Name, Layout),
    /// For each pattern of members, the relation that says which it has.
    Set(Vec<(Family, Cell)>),
    /// Likewise for the domain, with the layout of the values at those keys.
    Function(Vec<(Family, Cell, Layout)>),
    Sequence {
        length: Cell,
        position: Var,
        item: Layout,
    },
}

/// For the relation of a domain that never changes, the formula over its parameters that it equals.
pub type FixedDomains = BTreeMap<SymbolId, Expr>;

impl Layout {
    /// The value that its symbols hold.
    pub fn read(&self, vocabulary: &Vocabulary, fixed: &FixedDomains) -> Symbolic {
        let alternatives = self.alternatives.iter();
        Symbolic::cases(
            alternatives.map(|(condition, slot)| (condition.clone(), slot.read(vocabulary, fixed))),
        )
    }

    /// Its slots, and all those within them.
    pub fn slots(&self) -> Vec<&Slot> {
        let own = self.alternatives.iter().map(|(_, slot)| slot);
        let inner = own.clone().flat_map(Slot::parts).flat_map(Layout::slots);
        own.chain(inner).collect()
    }

    pub fn cells(&self) -> Vec<&Cell> {
        let mut cells = Vec::from_iter(&self.selector);
        for (_, slot) in &self.alternatives {
            match slot {
                Slot::Scalar(cell) | Slot::Sequence { length: cell, .. } => cells.push(cell),
                Slot::Set(patterns) => cells.extend(patterns.iter().map(|(_, cell)| cell)),
                Slot::Function(patterns) => cells.extend(patterns.iter().map(|(_, cell, _)| cell)),
                _ => {}
            }
            cells.extend(slot.parts().into_iter().flat_map(Layout::cells));
        }
        cells
    }

    pub fn symbols(&self) -> Vec<SymbolId> {
        self.cells().into_iter().map(|cell| cell.symbol).collect()
    }

    /// The relations that are domains of functions.
    pub fn domains(&self) -> Vec<&Cell> {
        let functions = self.slots().into_iter().filter_map(|slot| match slot {
            Slot::Function(patterns) => Some(patterns),
            _ => None,
        });
        functions.flatten().map(|(_, cell, _)| cell).collect()
    }
}

impl Slot {
    fn parts(&self) -> Vec<&Layout> {
        match self {
            Slot::Literal(_) | Slot::Scalar(_) | Slot::Set(_) => vec![],
            Slot::Table(items) => items.values().collect(),
            Slot::Variant(_, inner) | Slot::Sequence { item: inner, .. } => vec![inner],
            Slot::Function(patterns) => patterns.iter().map(|(_, _, values)| values).collect(),
        }
    }

    fn read(&self, vocabulary: &Vocabulary, fixed: &FixedDomains) -> Symbolic {
        let members = |pattern: &Family, cell: &Cell| {
            pattern.clone().guarded(
                fixed
                    .get(&cell.symbol)
                    .cloned()
                    .unwrap_or_else(|| cell.expr()),
            )
        };
        let read = |layout: &Layout| layout.read(vocabulary, fixed);
        match self {
            Slot::Literal(literal) => Symbolic::Literal(literal.clone()),
            Slot::Scalar(cell) => Symbolic::of(vocabulary, cell.expr()),
            Slot::Table(items) => Symbolic::Table(
                items
                    .iter()
                    .map(|(key, item)| (key.clone(), read(item)))
                    .collect(),
            ),
            Slot::Variant(label, payload) => {
                Symbolic::Variant(label.clone(), Box::new(read(payload)))
            }
            Slot::Set(patterns) => Symbolic::Set(
                patterns
                    .iter()
                    .map(|(pattern, cell)| members(pattern, cell))
                    .collect(),
            ),
            Slot::Function(patterns) => Symbolic::Function {
                domain: patterns
                    .iter()
                    .map(|(keys, cell, _)| members(keys, cell))
                    .collect(),
                entries: patterns
                    .iter()
                    .map(|(keys, _, values)| (keys.clone(), read(values)))
                    .collect(),
            },
            Slot::Sequence {
                length,
                position,
                item,
            } => Symbolic::Sequence {
                length: Linear::of(&length.expr()),
                position: *position,
                item: Box::new(read(item)),
            },
        }
    }
}
