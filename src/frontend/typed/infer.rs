//! Gives each node of a spec its type, or names two places whose types disagree.

use super::spec::Spec;
use super::tree::{Arithmetic, Binder, Literal, Node, Op, Type};
use super::types::{Kind, Part, Types, Use};
use crate::diagnostic::{Diagnostic, Span};
use std::collections::{BTreeMap, BTreeSet};

/// The constants that are `apart` get a type for each use, so that they tie no classes together.
pub fn infer(spec: &mut Spec, apart: &BTreeSet<usize>) -> Result<Types, Diagnostic> {
    let mut types = Types::default();
    types.constants = spec.constants.iter().map(|_| types.fresh()).collect();
    let mut inference = Inference {
        variables: spec.variables.iter().map(|_| types.fresh()).collect(),
        types,
        apart,
        locals: BTreeMap::new(),
        written_keys: vec![],
        is_configured_set: false,
    };
    for number in spec.used_constants() {
        let constant = &mut spec.constants[number];
        let own = inference.types.constants[number];
        if let Some(value) = &mut constant.configured {
            inference.is_configured_set = matches!(value.bare().op, Op::Set | Op::Range)
                && value
                    .bare()
                    .operands
                    .iter()
                    .all(|member| member.literal().is_some());
            let configured = inference.node(value);
            inference.types.unify(own, configured);
        } else if let Some(set) = &mut constant.declared {
            inference.is_configured_set = true;
            inference.node(set);
            let declared = inference.member(set.typ, &set.span);
            inference.types.unify(own, declared);
        }
    }
    inference.is_configured_set = false;
    for formula in spec.formulas_mut() {
        inference.node(formula);
        inference.expect(formula, Kind::Truth);
    }
    let mut types = inference.types;
    types.settle();
    for (table, key) in inference.written_keys {
        types.add_key(table, key);
    }
    types.check()?;
    Ok(types)
}

struct Inference<'a> {
    types: Types,
    apart: &'a BTreeSet<usize>,
    variables: Vec<Type>,
    locals: BTreeMap<usize, Type>,
    /// Each table that is applied to a literal, with the literal.
    written_keys: Vec<(Type, Type)>,
    /// That a configuration lists the integers of a set does not mean that the spec names them.
    is_configured_set: bool,
}

impl Inference<'_> {
    fn node(&mut self, node: &mut Node) -> Type {
        let last = node.operands.len().saturating_sub(1);
        let mut hidden = None;
        for place in 0..node.operands.len() {
            if place == last {
                hidden = self.bind(node);
            }
            self.node(&mut node.operands[place]);
        }
        node.typ = self.types.fresh();
        self.constrain(node);
        self.locals.extend(hidden);
        node.typ
    }

    /// Gives a type to the name that the node binds in its last operand, and tells what that
    /// hides.
    fn bind(&mut self, node: &Node) -> Option<(usize, Type)> {
        let (local, typ) = match (&node.op, &node.operands[..]) {
            (Op::Bind(_, local), [set, _]) => (local, self.member(set.typ, &set.span)),
            (Op::Except { old, .. }, [table, key, _]) => (old, self.at_key(table, key)),
            _ => return None,
        };
        Some((local.number, self.locals.insert(local.number, typ)?))
    }

    fn constrain(&mut self, node: &Node) {
        let own = node.typ;
        match (&node.op, &node.operands[..]) {
            (Op::Literal(literal), _) => self.literal(node, literal),
            (&Op::Constant(constant), _) if self.apart.contains(&constant) => {}
            (&Op::Constant(constant), _) => self.types.unify(own, self.types.constants[constant]),
            (&Op::Variable(variable) | &Op::Next(variable), _) => {
                self.types.unify(own, self.variables[variable]);
            }
            (Op::Local(number), _) => self.types.unify(own, self.locals[number]),
            (Op::Call(_), [body]) => self.types.unify(own, body.typ),
            (Op::Bind(binder, local), [set, body]) => {
                self.binder(node, *binder, self.locals[&local.number], set, body);
            }
            (Op::Not | Op::And | Op::Or | Op::Iff, operands) => {
                for formula in operands.iter().chain([node]) {
                    self.expect(formula, Kind::Truth);
                }
            }
            (Op::If, [condition, then, otherwise]) => {
                self.expect(condition, Kind::Truth);
                self.types.unify(own, then.typ);
                self.types.unify(own, otherwise.typ);
            }
            (Op::Equal, [left, right]) => {
                self.types.unify(left.typ, right.typ);
                self.expect(node, Kind::Truth);
            }
            (Op::Less | Op::AtMost, [left, right]) => {
                self.types.unify(left.typ, right.typ);
                self.number(left, Use::Ordered);
                self.expect(node, Kind::Truth);
            }
            (&Op::Arithmetic(operator), [left, right]) => {
                self.arithmetic(node, operator, left, right);
            }
            (Op::Variant(label) | Op::Payload(label), [inner]) => {
                let (variant, payload) = match node.op {
                    Op::Variant(_) => (node, inner),
                    _ => (inner, node),
                };
                self.expect(variant, Kind::Variant);
                self.has_part(variant.typ, Part::Payload(label.clone()), payload.typ);
            }
            (Op::Is(_), _) => self.expect(node, Kind::Truth),
            _ => {
                self.sets(node);
                self.tables(node);
            }
        }
    }

    fn literal(&mut self, node: &Node, literal: &Literal) {
        match literal {
            Literal::Truth(_) => self.expect(node, Kind::Truth),
            Literal::Number(_) => self.number(node, Use::Named),
            Literal::Text(_) => self.expect(node, Kind::Text),
            Literal::Label(_) => self.expect(node, Kind::Variant),
            Literal::Model(_) => {}
        }
    }

    /// A step such as the 1 of `i + 1`, a factor and a divisor keep classes of their own.
    fn arithmetic(&mut self, node: &Node, operator: Arithmetic, left: &Node, right: &Node) {
        for number in [left, right, node] {
            self.number(number, Use::Computed);
        }
        if left.literal().is_none() {
            self.types.unify(node.typ, left.typ);
        }
        let is_additive = matches!(operator, Arithmetic::Add | Arithmetic::Subtract);
        if is_additive && right.literal().is_none() {
            self.types.unify(node.typ, right.typ);
        }
    }

    fn binder(&mut self, node: &Node, binder: Binder, local: Type, set: &Node, body: &Node) {
        match binder {
            Binder::Forall | Binder::Exists => self.expect(node, Kind::Truth),
            Binder::Choose => self.types.unify(node.typ, local),
            Binder::Filter => self.types.unify(node.typ, set.typ),
            Binder::Image => return self.has_member(node, body.typ),
            Binder::Function => return self.function(node.typ, local, body.typ, &node.span),
            Binder::Sum => {
                self.types.unify(node.typ, body.typ);
                return self.number(node, Use::Computed);
            }
        }
        self.expect(body, Kind::Truth);
    }

    fn sets(&mut self, node: &Node) {
        let span = &node.span;
        match (&node.op, &node.operands[..]) {
            (Op::Set, members) => {
                self.expect(node, Kind::Set);
                for member in members {
                    self.has_member(node, member.typ);
                }
            }
            (Op::Range | Op::Integers | Op::Naturals, bounds) => {
                let member = self.member(node.typ, span);
                self.types.add_kind(member, Kind::Number, span);
                self.add_use(member, Use::Named);
                for bound in bounds {
                    self.number(bound, Use::Computed);
                }
            }
            (Op::Strings, _) => {
                let member = self.member(node.typ, span);
                self.types.add_kind(member, Kind::Text, span);
            }
            (Op::In, [member, set]) => {
                self.has_member(set, member.typ);
                self.expect(node, Kind::Truth);
            }
            (Op::Subset, [left, right]) => {
                self.types.unify(left.typ, right.typ);
                self.expect(left, Kind::Set);
                self.expect(node, Kind::Truth);
            }
            (Op::Union | Op::Intersection | Op::Difference, [left, right]) => {
                self.types.unify(node.typ, left.typ);
                self.types.unify(node.typ, right.typ);
                self.expect(node, Kind::Set);
            }
            (Op::Powerset, [set]) => {
                self.expect(set, Kind::Set);
                self.has_member(node, set.typ);
            }
            (Op::Flatten, [sets]) => {
                self.expect(node, Kind::Set);
                self.has_member(sets, node.typ);
            }
            (Op::Cardinality, [set]) => {
                self.expect(set, Kind::Set);
                self.number(node, Use::Computed);
            }
            (Op::IsFinite, [set]) => {
                self.expect(set, Kind::Set);
                self.expect(node, Kind::Truth);
            }
            (Op::Product | Op::RecordSet(_), sets) => {
                let table = self.member(node.typ, span);
                let items = sets.iter().map(|set| self.member(set.typ, &set.span));
                let items = items.collect();
                self.items(table, node, items);
            }
            (Op::FunctionSet, [keys, values]) => {
                let table = self.member(node.typ, span);
                let key = self.member(keys.typ, &keys.span);
                let value = self.member(values.typ, &values.span);
                self.function(table, key, value, span);
            }
            (Op::SequenceSet, [items]) => {
                let table = self.member(node.typ, span);
                let item = self.sequence(table, span);
                self.has_member(items, item);
            }
            _ => {}
        }
    }

    fn tables(&mut self, node: &Node) {
        let span = &node.span;
        match (&node.op, &node.operands[..]) {
            (Op::Tuple | Op::Record(_), items) => {
                self.items(node.typ, node, items.iter().map(|item| item.typ).collect());
            }
            (Op::Sequence, items) => {
                let common = self.sequence(node.typ, span);
                for item in items {
                    self.types.unify(common, item.typ);
                }
            }
            (Op::Map, entries) => {
                self.types.add_use(node.typ, Use::Function);
                for entry in entries.chunks(2) {
                    self.function(node.typ, entry[0].typ, entry[1].typ, span);
                }
            }
            (Op::Apply, [table, key]) => {
                let value = self.at_key(table, key);
                self.types.unify(node.typ, value);
            }
            (Op::Domain, [table]) => {
                self.expect(table, Kind::Table);
                let key = self.types.part(table.typ, Part::Key);
                self.has_member(node, key);
            }
            (Op::Except { old, .. }, [table, _, value]) => {
                self.types.unify(self.locals[&old.number], value.typ);
                self.types.unify(node.typ, table.typ);
            }
            (Op::Merge, [left, right]) => {
                self.types.unify(node.typ, left.typ);
                self.types.unify(node.typ, right.typ);
                let [key, value] = [self.types.fresh(), self.types.fresh()];
                self.function(node.typ, key, value, span);
            }
            (Op::Length, [sequence]) => {
                self.sequence(sequence.typ, span);
                self.number(node, Use::Computed);
            }
            (Op::Concatenate | Op::Tail, sequences) => {
                self.sequence(node.typ, span);
                for sequence in sequences {
                    self.types.unify(node.typ, sequence.typ);
                }
            }
            (Op::Select, [sequence, _]) => {
                self.sequence(node.typ, span);
                self.types.unify(node.typ, sequence.typ);
            }
            (Op::Slice, [sequence, from, through]) => {
                self.sequence(node.typ, span);
                self.types.unify(node.typ, sequence.typ);
                self.number(from, Use::Computed);
                self.number(through, Use::Computed);
            }
            _ => {}
        }
    }
}

/// Small steps.
impl Inference<'_> {
    fn expect(&mut self, node: &Node, kind: Kind) {
        self.types.add_kind(node.typ, kind, &node.span);
    }

    fn add_use(&mut self, typ: Type, usage: Use) {
        if !self.is_configured_set {
            self.types.add_use(typ, usage);
        }
    }

    fn number(&mut self, node: &Node, usage: Use) {
        self.expect(node, Kind::Number);
        self.add_use(node.typ, usage);
    }

    fn member(&mut self, set: Type, span: &Span) -> Type {
        self.types.add_kind(set, Kind::Set, span);
        self.types.part(set, Part::Member)
    }

    fn has_member(&mut self, set: &Node, member: Type) {
        self.expect(set, Kind::Set);
        self.has_part(set.typ, Part::Member, member);
    }

    fn has_part(&mut self, whole: Type, part: Part, typ: Type) {
        let own = self.types.part(whole, part);
        self.types.unify(own, typ);
    }

    /// The type of a table's value at a key.
    fn at_key(&mut self, table: &Node, key: &Node) -> Type {
        self.expect(table, Kind::Table);
        if let Some(literal) = key.literal() {
            self.written_keys.push((table.typ, key.typ));
            return self.types.part(table.typ, Part::Item(literal.clone()));
        }
        self.types.add_use(table.typ, Use::Uniform);
        self.has_part(table.typ, Part::Key, key.typ);
        self.types.part(table.typ, Part::Value)
    }

    /// The table is a record or a tuple, with the keys that the node's operator has.
    fn items(&mut self, table: Type, node: &Node, items: Vec<Type>) {
        let keys = node.op.keys(items.len());
        self.types.add_kind(table, Kind::Table, &node.span);
        for (key, item) in keys.iter().zip(items) {
            self.has_part(table, Part::Item(key.clone()), item);
        }
        self.types.add_layout(table, keys);
    }

    fn function(&mut self, table: Type, key: Type, value: Type, span: &Span) {
        self.types.add_kind(table, Kind::Table, span);
        self.types.add_use(table, Use::Uniform);
        self.types.add_use(table, Use::Function);
        self.types.add_use(key, Use::Key);
        self.has_part(table, Part::Key, key);
        self.has_part(table, Part::Value, value);
    }

    /// Gives the type of the items.
    fn sequence(&mut self, table: Type, span: &Span) -> Type {
        self.types.add_kind(table, Kind::Table, span);
        self.types.add_use(table, Use::Uniform);
        self.types.add_use(table, Use::Sequence);
        let position = self.types.part(table, Part::Key);
        self.types.add_kind(position, Kind::Number, span);
        self.types.add_use(position, Use::Computed);
        self.types.add_use(position, Use::Sequence);
        self.types.part(table, Part::Value)
    }
}
