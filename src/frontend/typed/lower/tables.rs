//! The operators of functions, records, tuples and sequences on symbolic values.
//!
//! A table is held as its type's uses say, so two that meet are held alike: `<<a, b>>` is a tuple,
//! unless something takes the length of one of its class, or builds one as a function.

use super::context::{Lowered, Lowering};
use super::reduce::truth;
use super::symbolic::{Family, Substitution, Symbolic};
use crate::frontend::typed::tree::{Binder, Literal, Local, Name, Node, Op, Type};
use crate::frontend::typed::types::{Part, Use};
use crate::logic::{Expr, Linear};
use itertools::Itertools;

impl Lowering<'_> {
    /// None if the node's operator is not one of these.
    pub fn of_tables(&mut self, node: &Node) -> Lowered<Option<Symbolic>> {
        Ok(Some(match (&node.op, &node.operands[..]) {
            (Op::Tuple | Op::Record(_) | Op::Sequence, items) => {
                let keys = node.op.keys(items.len());
                let items = self.values(items)?;
                self.table(node.typ, keys, items)?
            }
            (Op::Map, entries) => {
                let entries = self.values(entries)?.into_iter().tuples().collect_vec();
                self.listed_function(node.typ, entries.into_iter().rev())?
            }
            (Op::Bind(Binder::Function, local), [keys, body]) => {
                self.function(node.typ, local, keys, body)?
            }
            (Op::Apply, [table, key]) => self.apply(table.bare(), key)?,
            (Op::Except { old, is_strict }, [table, key, value]) => {
                let key = self.key(table, key)?;
                let table = self.value(table)?;
                self.map_cases(&table, |inner, table| {
                    let is_key = inner.has_key(&table, &key)?;
                    if *is_strict {
                        inner.require(is_key.clone());
                    }
                    if is_key == Expr::FALSE {
                        return Ok(table);
                    }
                    let new = inner.under(&is_key, |inner| {
                        let before = inner.at_key(&table, &key)?;
                        inner.with_local(old, &before, |inner| inner.value(value))
                    })?;
                    inner.updated(table, &key, new)
                })?
            }
            (Op::Merge, [left, right]) => {
                let [left, right] = [self.value(left)?, self.value(right)?];
                self.merged(&left, &right)?
            }
            (Op::Select, [sequence, positions]) => {
                let [sequence, positions] = [self.value(sequence)?, self.value(positions)?];
                self.selected(&sequence, &positions)?
            }
            (Op::Length | Op::Concatenate | Op::Tail | Op::Slice, operands) => {
                let operands = self.values(operands)?;
                self.of_sequences(&node.op, &operands)?
            }
            _ => return Ok(None),
        }))
    }

    /// The record, tuple or list with these entries.
    pub fn table(
        &mut self,
        typ: Type,
        keys: Vec<Literal>,
        items: Vec<Symbolic>,
    ) -> Lowered<Symbolic> {
        let types = &self.general.types;
        if types.has(typ, Use::Sequence) && keys.iter().all(|key| key.as_number().is_some()) {
            let position = self.vocabulary.variable(self.vocabulary.integers);
            let is_at =
                |place| Expr::equal(Expr::Var(position), Expr::number(position.sort, place));
            let conditions = (self.general.spec.first_position..).map(is_at);
            return Ok(Symbolic::Sequence {
                length: Linear::constant(items.len()),
                position,
                item: Box::new(Symbolic::cases(conditions.zip(items))),
            });
        }
        if !types.has(typ, Use::Function) {
            return Ok(Symbolic::Table(keys.into_iter().zip(items).collect()));
        }
        let class = types.get(typ, &Part::Key).unwrap_or(typ);
        let keys = keys
            .iter()
            .map(|key| self.placed(class, self.literal(key)))
            .collect::<Lowered<Vec<_>>>()?;
        self.listed_function(typ, keys.into_iter().zip(items))
    }

    fn listed_function(
        &mut self,
        typ: Type,
        entries: impl Iterator<Item = (Symbolic, Symbolic)>,
    ) -> Lowered<Symbolic> {
        if self.general.types.has(typ, Use::Sequence) {
            return self.refuse("this function is used as a sequence, and is not written as one");
        }
        let entries = entries
            .map(|(key, value)| (Family::single(key), value))
            .collect_vec();
        Ok(Symbolic::Function {
            domain: entries.iter().map(|(keys, _)| keys.clone()).collect(),
            entries,
        })
    }

    fn function(
        &mut self,
        typ: Type,
        local: &Local,
        keys: &Node,
        body: &Node,
    ) -> Lowered<Symbolic> {
        let at = |lowering: &mut Self, keys: &Family| {
            lowering.for_member(keys, |inner| {
                inner.with_local(local, &keys.element, |inner| inner.value(body))
            })
        };
        if self.general.types.has(typ, Use::Sequence) {
            let length = self.length_of_positions(keys)?;
            let positions = self.positions(&length);
            return Ok(Symbolic::Sequence {
                item: Box::new(at(self, &positions)?),
                position: positions.variables[0],
                length,
            });
        }
        let mut domain = self.set(keys)?;
        if !domain.iter().all(Family::is_pattern) {
            domain = self.distinct(&domain)?;
        }
        let mut entries = vec![];
        for keys in &domain {
            // Within the domain, one family needs no guard to be told from another.
            let guard = if domain.len() == 1 {
                Expr::TRUE
            } else {
                keys.guard.clone()
            };
            entries.push((
                Family {
                    guard,
                    ..keys.clone()
                },
                at(self, keys)?,
            ));
        }
        Ok(Symbolic::Function { domain, entries })
    }

    /// A literal that selects a field is no value of the spec's.
    fn key(&mut self, table: &Node, key: &Node) -> Lowered<Symbolic> {
        match key.literal() {
            Some(literal) if !self.general.types.has(table.typ, Use::Function) => {
                Ok(Symbolic::literal(literal))
            }
            _ => self.value(key),
        }
    }

    /// A function that is written in place is lowered only at the key.
    fn apply(&mut self, table: &Node, key: &Node) -> Lowered<Symbolic> {
        let key = self.key(table, key)?;
        if let (Op::Bind(Binder::Function, local), [keys, body]) = (&table.op, &table.operands[..])
        {
            let is_key = self.contains(keys, &key)?;
            self.require(is_key);
            return self.with_local(local, &key, |inner| inner.value(body));
        }
        let table = self.value(table)?;
        let is_key = self.test_cases(&table, |inner, table| {
            inner.has_key(&inner.unboxed(table), &key)
        })?;
        self.require(is_key);
        self.at_key(&table, &key)
    }

    fn has_key(&mut self, table: &Symbolic, key: &Symbolic) -> Lowered<Expr> {
        if let (Symbolic::Table(items), Symbolic::Literal(key)) = (table, key) {
            return Ok(truth(items.contains_key(key)));
        }
        let keys = self.domain(table)?;
        self.has_member(&keys, key)
    }

    /// The keys of a value that must be a table, as open families.
    pub fn domain(&mut self, table: &Symbolic) -> Lowered<Vec<Family>> {
        let keys = self.map_cases(table, |inner, table| {
            Ok(Symbolic::Set(match table {
                Symbolic::Table(items) => items
                    .keys()
                    .map(|key| Family::single(inner.literal(key)))
                    .collect(),
                Symbolic::Function { domain, .. } => domain,
                Symbolic::Sequence { length, .. } => vec![inner.positions(&length)],
                _ => return Ok(inner.undefined()),
            }))
        })?;
        self.families(&keys)
    }

    /// A table's value at a key, if that is in its domain.
    pub fn at_key(&mut self, table: &Symbolic, key: &Symbolic) -> Lowered<Symbolic> {
        self.map_cases(table, |inner, table| match (table, key) {
            (Symbolic::Table(mut items), Symbolic::Literal(key)) => {
                Ok(items.remove(key).unwrap_or(Symbolic::NOTHING))
            }
            (Symbolic::Table(items), _) => {
                let entry = |(key, item)| (Family::single(inner.literal(&key)), item);
                inner.first_entry(&items.into_iter().map(entry).collect_vec(), key)
            }
            (Symbolic::Function { entries, .. }, _) => inner.first_entry(&entries, key),
            (Symbolic::Sequence { position, item, .. }, _) => {
                let (_, place) = inner.as_sum(key)?;
                Ok(inner.item_at(position, &item, &place))
            }
            _ => Ok(Symbolic::NOTHING),
        })
    }

    fn first_entry(&mut self, entries: &[(Family, Symbolic)], key: &Symbolic) -> Lowered<Symbolic> {
        let mut cases = vec![];
        let mut none_before = Expr::TRUE;
        for (keys, value) in entries {
            let (keys, renaming) = keys.renamed(&self.vocabulary, &Substitution::new());
            let matches = match self.matches(&keys, key)? {
                Some(matches) => matches,
                None => vec![self.without_facts(|inner| inner.picked_match(&keys, key))?],
            };
            let value = value.substituted(&self.vocabulary, &renaming);
            for (condition, terms) in matches {
                let is_first = self.reduce(&Expr::and([none_before.clone(), condition.clone()]));
                cases.push((is_first, value.substituted(&self.vocabulary, &terms)));
                none_before = self.reduce(&Expr::and([none_before, condition.negated()]));
            }
            if none_before == Expr::FALSE {
                break;
            }
        }
        Ok(Symbolic::cases(cases))
    }

    /// As `matches`, where the key does not tell the family's variables, as when it has a set in
    /// it. The path picks them.
    fn picked_match(&mut self, keys: &Family, key: &Symbolic) -> Lowered<(Expr, Substitution)> {
        let is_key = Expr::and([keys.guard.clone(), self.equal(&keys.element, key)?]);
        let free = is_key.free_variables().into_iter();
        let parameters = self.unchosen(free.filter(|own| !keys.variables.contains(own)));
        let mut terms = Substitution::new();
        for &variable in &keys.variables {
            let symbol = self
                .vocabulary
                .add_symbol("key", &parameters, Some(variable.sort));
            self.path.choices.push(symbol);
            terms.insert(variable, Expr::apply(symbol, &parameters));
        }
        let is_picked = self.vocabulary.substituted(&is_key, &terms);
        let law = Expr::exists(keys.variables.clone(), is_key).implies(is_picked.clone());
        let law = self
            .vocabulary
            .substituted(&Expr::forall(parameters, law), &Substitution::new());
        let law = self.reduce(&law);
        self.path.guards.push(law);
        Ok((is_picked, terms))
    }

    /// A table without cases, with a new value at a key if that is in its domain.
    fn updated(&mut self, mut table: Symbolic, key: &Symbolic, new: Symbolic) -> Lowered<Symbolic> {
        let either = |is_it: Expr, old: &Symbolic| {
            Symbolic::cases([(is_it.clone(), new.clone()), (is_it.negated(), old.clone())])
        };
        match &mut table {
            Symbolic::Table(items) => {
                for (own, item) in items {
                    let own = if matches!(key, Symbolic::Literal(_)) {
                        Symbolic::literal(own)
                    } else {
                        self.literal(own)
                    };
                    *item = either(self.equal(&own, key)?, item);
                }
            }
            Symbolic::Function { entries, .. } => {
                entries.insert(0, (Family::single(key.clone()), new))
            }
            Symbolic::Sequence { position, item, .. } => {
                let (fresh, place) = self.new_position();
                let is_it = self.equal(&Symbolic::Number(place.clone()), key)?;
                **item = either(is_it, &self.item_at(*position, item, &place));
                *position = fresh;
            }
            _ => {}
        }
        Ok(table)
    }

    fn merged(&mut self, left: &Symbolic, right: &Symbolic) -> Lowered<Symbolic> {
        let first = self.domain(left)?;
        let second = self.domain(right)?;
        let mut entries = vec![];
        for (table, domain) in [(left, &first), (right, &second)] {
            for keys in domain {
                entries.push((
                    keys.clone(),
                    self.for_member(keys, |inner| inner.at_key(table, &keys.element))?,
                ));
            }
        }
        Ok(Symbolic::Function {
            domain: [first, second].concat(),
            entries,
        })
    }

    /// What a variant with this label carries.
    pub fn payload(&mut self, variant: &Symbolic, label: &Name) -> Lowered<Symbolic> {
        let cases = Symbolic::Cases(self.spelt_alternatives(variant));
        self.map_cases(&cases, |_, variant| {
            Ok(match variant {
                Symbolic::Variant(own, payload) if own == *label => *payload,
                Symbolic::Literal(Literal::Label(own)) if own == *label => {
                    Symbolic::Table(Default::default())
                }
                _ => Symbolic::NOTHING,
            })
        })
    }
}
