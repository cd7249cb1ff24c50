//! Reads the values of the spec's constants and variables off the cells of a finite instance.

use crate::frontend::typed::generalise::General;
use crate::frontend::typed::lower::{Draft, Elements, Family, Symbolic};
use crate::frontend::typed::tree::Literal;
use crate::frontend::typed::types::{Kind, Part};
use crate::frontend::typed::value::{Form, Value};
use crate::logic::{Expr, Gates, Interpretation, Operator, SortId, SymbolId, Var, Words};
use itertools::Itertools;
use num_bigint::BigInt;
use std::collections::BTreeMap;
use std::sync::Arc;

/// The most integers that a set or a sequence is searched for.
const MOST_INTEGERS: i128 = 256;

/// The cells of one symbol.
#[derive(Clone, Debug)]
pub struct Table {
    /// For each argument, and then for the result of a function, the elements in turn.
    pub axes: Vec<Vec<i128>>,
    pub cells: Vec<bool>,
}

impl Table {
    /// An integer that the axis lacks is read as the next below it, as the instance does.
    fn row(&self, arguments: &[i128]) -> &[bool] {
        let mut row = &self.cells[..];
        for (axis, argument) in self.axes.iter().zip(arguments) {
            let place = axis
                .partition_point(|own| own <= argument)
                .saturating_sub(1);
            let width = row.len() / axis.len();
            row = &row[place * width..][..width];
        }
        row
    }
}

/// A finite structure over a draft's symbols. A sort that it lacks has its configured elements or
/// one, and a symbol that it lacks is false or 0.
pub struct Structure<'a> {
    pub general: &'a General,
    pub draft: &'a Draft,
    pub sizes: BTreeMap<SortId, usize>,
    pub tables: BTreeMap<SymbolId, Table>,
    /// The least and the greatest integer of the instance.
    pub integers: (i128, i128),
    /// Whether the members of a set are strings, where no configuration tells.
    pub has_only_strings: bool,
    pub bound: Vec<(Var, i128)>,
    pub words: Words,
}

impl Interpretation for Structure<'_> {
    type Gates = Words;
    type Element = i128;

    fn gates(&mut self) -> &mut Words {
        &mut self.words
    }

    fn size(&self, sort: SortId) -> usize {
        let (least, greatest) = self.integers;
        match self.draft.vocabulary.elements(sort) {
            Elements::Integers => greatest.saturating_sub(least).min(MOST_INTEGERS) as usize + 1,
            _ if self.sizes.contains_key(&sort) => self.sizes[&sort],
            &Elements::Universe(universe) => self.general.universes[universe].members.len().max(1),
            _ => self.draft.vocabulary.values(sort).len().max(1),
        }
    }

    fn element(&self, sort: SortId, number: usize) -> i128 {
        let first = if sort == self.draft.vocabulary.integers {
            self.integers.0
        } else {
            0
        };
        first + number as i128
    }

    fn value(&mut self, function: SymbolId, arguments: &[i128]) -> i128 {
        let signature = &self.draft.vocabulary.signature;
        if let Some(body) = &signature[function].definition {
            return self.term(body, arguments);
        }
        let Some(table) = self.tables.get(&function) else {
            let mut values = signature[function]
                .result()
                .into_iter()
                .flat_map(|sort| &signature[sort].values);
            return values.position(|&value| value == function).unwrap_or(0) as i128;
        };
        let place = table.row(arguments).iter().position(|&cell| cell);
        table.axes[arguments.len()][place.unwrap_or(0)]
    }

    fn holds(&mut self, relation: SymbolId, arguments: &[i128]) -> u64 {
        let is_order = self.draft.vocabulary.orders.values().contains(&relation);
        Words::constant(match self.tables.get(&relation) {
            Some(table) => table.row(arguments)[0],
            None => is_order && arguments[0] <= arguments[1],
        })
    }

    fn equal(&mut self, [left, right]: [i128; 2]) -> u64 {
        Words::constant(left == right)
    }

    fn choose(&mut self, condition: u64, [then, otherwise]: [i128; 2]) -> i128 {
        if condition != 0 { then } else { otherwise }
    }

    fn number(&mut self, value: &BigInt) -> i128 {
        i128::try_from(value).unwrap_or(i128::MAX)
    }

    fn operate(&mut self, operator: Operator, [left, right]: [i128; 2]) -> i128 {
        operator.apply_small(left, right)
    }

    fn count(&mut self, truths: &[u64]) -> i128 {
        truths.iter().filter(|&&truth| truth != 0).count() as i128
    }
}

impl Structure<'_> {
    /// The expression over the variables that are bound, and their values.
    fn in_scope(&self, expr: &Expr) -> (Expr, Vec<i128>) {
        let innermost = self.bound.iter().rev().unique_by(|(variable, _)| *variable);
        let (variables, values): (Vec<Var>, Vec<i128>) = innermost.copied().unzip();
        (expr.over(&variables), values)
    }

    pub fn is_true(&mut self, formula: &Expr) -> bool {
        let (formula, values) = self.in_scope(formula);
        self.truth(&formula, &values) != 0
    }

    fn evaluate(&mut self, term: &Expr) -> i128 {
        let (term, values) = self.in_scope(term);
        self.term(&term, &values)
    }

    fn with<T>(
        &mut self,
        bound: impl IntoIterator<Item = (Var, i128)>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.bound.len();
        self.bound.extend(bound);
        let result = work(self);
        self.bound.truncate(outer);
        result
    }

    /// Does the work for each member of the family, and keeps what it gives.
    fn each<T>(&mut self, family: &Family, mut work: impl FnMut(&mut Self) -> Option<T>) -> Vec<T> {
        let elements = |variable: &Var| {
            (0..self.size(variable.sort))
                .map(|number| self.element(variable.sort, number))
                .collect_vec()
        };
        let rows = family
            .variables
            .iter()
            .map(elements)
            .collect_vec()
            .into_iter()
            .multi_cartesian_product();
        let member = |row: Vec<i128>| {
            let bound = family.variables.iter().copied().zip(row);
            self.with(bound, |inner| {
                if inner.is_true(&family.guard) {
                    work(inner)
                } else {
                    None
                }
            })
        };
        rows.filter_map(member).collect()
    }

    fn members(&mut self, families: &[Family]) -> Vec<Value> {
        let members = families
            .iter()
            .map(|family| self.each(family, |inner| inner.decode(&family.element)));
        members.concat()
    }

    /// None if it has no value.
    pub fn decode(&mut self, value: &Symbolic) -> Option<Value> {
        let vocabulary = &self.draft.vocabulary;
        Some(match value {
            Symbolic::Literal(literal) => Value::Literal(literal.clone()),
            Symbolic::Truth(formula) => Value::truth(self.is_true(formula)),
            Symbolic::Number(sum) => Value::number(self.evaluate(&vocabulary.term(sum))),
            Symbolic::Element(sort, term) => {
                let element = self.evaluate(term);
                self.meaning(*sort, element)?
            }
            Symbolic::Table(items) => {
                let values = items
                    .values()
                    .map(|item| self.decode(item))
                    .collect::<Option<Vec<_>>>()?;
                Value::with_keys(&items.keys().cloned().collect_vec(), values)
            }
            Symbolic::Variant(label, payload) => {
                Value::Variant(label.clone(), Arc::new(self.decode(payload)?))
            }
            Symbolic::Set(families) => Value::set(self.members(families)),
            Symbolic::Function { domain, entries } => {
                let domain = self.members(domain);
                let mut pairs = vec![];
                for (keys, value) in entries.iter().rev() {
                    pairs.extend(self.each(keys, |inner| {
                        let key = inner
                            .decode(&keys.element)
                            .filter(|key| domain.contains(key))?;
                        Some((key, inner.decode(value)?))
                    }));
                }
                Value::table(Form::Function, pairs)
            }
            Symbolic::Sequence {
                length,
                position,
                item,
            } => {
                let first = self.general.spec.first_position;
                let length = self.evaluate(&vocabulary.term(length)).min(MOST_INTEGERS);
                let at = |place| {
                    self.with([(*position, first as i128 + place)], |inner| {
                        inner.decode(item)
                    })
                };
                Value::sequence(first, (0..length).map(at).collect::<Option<Vec<_>>>()?)
            }
            Symbolic::Cases(cases) => {
                let (_, value) = cases
                    .iter()
                    .find(|(condition, _)| self.is_true(condition))?;
                self.decode(value)?
            }
        })
    }

    /// What an element stands for.
    fn meaning(&mut self, sort: SortId, element: i128) -> Option<Value> {
        let draft = self.draft;
        match draft.vocabulary.elements(sort) {
            Elements::Integers | Elements::Alternatives => Some(Value::number(element)),
            Elements::Listed(literals) => {
                let values = draft.vocabulary.values(sort);
                let place = values
                    .iter()
                    .position(|value| self.evaluate(value) == element)?;
                Some(Value::Literal(literals[place].clone()))
            }
            Elements::Range(range) => Some(Value::number(&range.low + self.rank(sort, element))),
            &Elements::Universe(universe) => {
                self.member(universe, sort, element).map(Value::Literal)
            }
            Elements::Boxes => {
                let boxes = &draft.boxes[&sort];
                let content = boxes.layout.read(&draft.vocabulary, &BTreeMap::new());
                self.with([(boxes.element, element)], |inner| inner.decode(&content))
            }
        }
    }

    /// How many elements come before this one.
    fn rank(&mut self, sort: SortId, element: i128) -> usize {
        let Some(&order) = self.draft.vocabulary.orders.get(&sort) else {
            return element as usize;
        };
        let others = (0..self.size(sort) as i128).filter(|&other| other != element);
        others
            .filter(|&other| self.holds(order, &[other, element]) != 0)
            .count()
    }

    /// The elements take the configured names, and then new ones like those.
    fn member(&mut self, place: usize, sort: SortId, element: i128) -> Option<Literal> {
        let (general, draft) = (self.general, self.draft);
        let universe = &general.universes[place];
        let mut rank = self.rank(sort, element);
        for literal in &universe.named {
            let Symbolic::Element(_, term) = &draft.named[literal] else {
                continue;
            };
            match self.evaluate(term) {
                own if own == element => return Some(literal.clone()),
                own => rank -= usize::from(own < element),
            }
        }
        let configured = universe
            .members
            .iter()
            .filter(|member| !universe.named.contains(member));
        let member_type = general
            .types
            .get(general.types.constants[universe.sets[0]], &Part::Member);
        let example = match (
            universe.members.last(),
            member_type.and_then(|own| general.types.kind(own)),
        ) {
            (Some(member), _) => member.clone(),
            (None, Some(Kind::Number)) => Literal::number(0),
            _ if self.has_only_strings => {
                Literal::Text(general.name(universe.sets[0]).to_lowercase().into())
            }
            _ => Literal::Model(general.name(universe.sets[0]).to_lowercase().into()),
        };
        let stem = example
            .word()
            .trim_end_matches(|last: char| last.is_ascii_digit())
            .to_string();
        let invented = (1_usize..).map(|number| match &example {
            Literal::Number(greatest) => Literal::Number(greatest + number),
            Literal::Text(_) => Literal::Text(format!("{stem}{number}").into()),
            _ => Literal::Model(format!("{stem}{number}").into()),
        });
        let is_new = |literal: &Literal| {
            let mut written = general.spec.formulas().flat_map(|formula| formula.parts());
            literal.as_number().is_some()
                || general
                    .universes
                    .iter()
                    .all(|other| !other.members.contains(literal))
                    && !written.any(|node| node.literal() == Some(literal))
        };
        // Universes whose names have one stem take turns with the numbers.
        let rivals = general.universes.iter().positions(|other| {
            other.members.last().is_some_and(|last| {
                last.word()
                    .trim_end_matches(|own: char| own.is_ascii_digit())
                    == stem
            })
        });
        let rivals = rivals.collect_vec();
        let turn = rivals.iter().position(|&other| other == place).unwrap_or(0);
        let invented = invented
            .filter(is_new)
            .skip(turn)
            .step_by(rivals.len().max(1));
        configured.cloned().chain(invented).nth(rank)
    }
}
