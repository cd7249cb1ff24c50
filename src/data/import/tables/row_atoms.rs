//! The atoms about one row of a table and the rows that it refers to: truth values, constants,
//! signs, and comparisons of columns that share a sort.

use super::compare;
use super::schema::{Nature, Schema, Symbol};
use super::variables::Variables;
use crate::data::import::draft::Draft;
use crate::data::import::tuning::{COMPARED_COLUMNS, RARE_ZEROS};
use crate::data::mapped::quantity::Quantity;
use itertools::Itertools;

/// A row, or a column's value in some row. With gaps that is a variable, which another atom ties
/// to the row.
struct Term<'a> {
    text: String,
    sort: usize,
    /// The column, if its row is the one that the atoms are about.
    own: Option<&'a Symbol<'a>>,
}

/// A row that atoms speak of.
struct Subject {
    table: usize,
    text: String,
}

struct Writer<'a> {
    schema: &'a Schema<'a>,
    table: usize,
    /// The variable for the row.
    row: String,
    terms: Vec<Term<'a>>,
    atoms: Vec<String>,
}

pub(super) fn of(
    table: usize,
    schema: &Schema,
    variables: &mut Variables,
    draft: &mut Draft,
) -> Vec<String> {
    let row = variables.use_one(table, 0);
    let mut writer = Writer {
        schema,
        table,
        terms: vec![Term {
            text: row.clone(),
            sort: table,
            own: None,
        }],
        row,
        atoms: vec![],
    };
    for subject in writer.add_own_terms(variables) {
        for symbol in schema.symbols_of(subject.table) {
            writer.add_facts(symbol, &subject);
        }
    }
    writer.add_comparisons(draft);
    writer.atoms
}

impl<'a> Writer<'a> {
    /// Adds a term for each of the row's values that may be compared. Returns the row, and those
    /// that it refers to.
    fn add_own_terms(&mut self, variables: &mut Variables) -> Vec<Subject> {
        let schema = self.schema;
        let row = &self.row;
        let mut subjects = vec![Subject {
            table: self.table,
            text: row.clone(),
        }];
        for symbol in schema.symbols_of(self.table) {
            let Some(sort) = symbol.sort else {
                continue;
            };
            let name = &symbol.name;
            let is_reference = symbol.column.target().is_some();
            let peers = schema
                .symbols
                .iter()
                .filter(|other| other.sort == Some(sort));
            let text = if symbol.has.is_none() {
                format!("{name}({row})")
            } else if is_reference || schema.sorts[sort].is_ordered() && peers.count() > 1 {
                let is_recursive = sort == self.table;
                let value = variables.use_one(sort, usize::from(is_recursive));
                self.atoms.push(format!("{name}({row}, {value})"));
                if is_recursive {
                    self.atoms.push(format!("{name}({row}, {row})"));
                }
                value
            } else {
                continue;
            };
            if is_reference {
                subjects.push(Subject {
                    table: sort,
                    text: text.clone(),
                });
            }
            let own = Some(symbol);
            self.terms.push(Term { text, sort, own });
        }
        subjects
    }

    /// Adds the atoms about one column of a row, and its term if that row is another.
    fn add_facts(&mut self, symbol: &Symbol, subject: &Subject) {
        let name = &symbol.name;
        let term = format!("{name}({})", subject.text);
        for relation in [&symbol.has, &symbol.negation].into_iter().flatten() {
            self.atoms.push(format!("{relation}({})", subject.text));
        }
        for value in &symbol.constants {
            self.atoms.push(match symbol.has {
                None => format!("{term} = {value}"),
                Some(_) => format!("{name}({}, {value})", subject.text),
            });
        }
        let Some(sort) = symbol.sort else {
            self.atoms.push(term);
            return;
        };
        // Chains of different references within a table are many, and their entailments hard.
        let is_mixed_chain = sort == self.table
            && subject.table == self.table
            && !subject.text.starts_with(&format!("{name}("));
        if symbol.has.is_some() || is_mixed_chain {
            return;
        }
        if subject.text != self.row {
            self.terms.push(Term {
                text: term,
                sort,
                own: None,
            });
        } else if self.schema.sorts[sort].nature == Nature::Integers && symbol.constants.is_empty()
        {
            self.add_sign(symbol, &term);
        }
    }

    fn add_sign(&mut self, symbol: &Symbol, term: &str) {
        let column = symbol.column;
        let zero = column.quantities.binary_search(&Quantity::Number(0.into()));
        let zeros = zero.map_or(0, |value| column.counts[value]);
        self.atoms.push(format!("0 <= {term}"));
        // With both signs and no zero, the second atom would only be the negation of the first.
        let has_one_sign = zero == Err(0) || zero == Err(column.distinct());
        if has_one_sign || zeros * RARE_ZEROS >= column.table.len() {
            self.atoms.push(format!("{term} <= 0"));
        }
    }

    fn add_comparisons(&mut self, draft: &mut Draft) {
        let peers = self.terms.iter().counts_by(|term| term.sort);
        let mut atoms = vec![];
        for [one, other] in self.terms.iter().array_combinations() {
            if one.sort != other.sort {
                continue;
            }
            let sort = &self.schema.sorts[one.sort];
            if one.text == other.text {
                if let (Some(one), Some(other)) = (one.own, other.own)
                    && let Some(atom) = self.order_between_gaps(one, other, draft)
                {
                    atoms.push(atom);
                }
            } else if self.are_compared(one, other, peers[&one.sort]) {
                match (
                    sort.at_most(&one.text, &other.text),
                    sort.at_most(&other.text, &one.text),
                ) {
                    (Some(up), Some(down)) => atoms.extend([up, down]),
                    _ => atoms.push(format!("{} = {}", one.text, other.text)),
                }
            }
        }
        self.atoms.extend(atoms);
    }

    /// `peers` is the number of terms of their sort.
    fn are_compared(&self, one: &Term, other: &Term, peers: usize) -> bool {
        let is_small_number =
            |symbol: &Symbol| symbol.column.is_integer() && !symbol.constants.is_empty();
        match (one.own, other.own) {
            (Some(one), Some(other))
                if peers > COMPARED_COLUMNS || is_small_number(one) && is_small_number(other) =>
            {
                compare::order(one.column, other.column).is_some()
            }
            (Some(_), _) => true,
            (None, _) => one.text == self.row && other.text.contains('('),
        }
    }

    /// To compare two columns with gaps takes three literals. So if the rows show an order, a
    /// definition says that a row breaks it.
    fn order_between_gaps(
        &self,
        one: &Symbol,
        other: &Symbol,
        draft: &mut Draft,
    ) -> Option<String> {
        let order = compare::order(one.column, other.column)?;
        let [low, high] = if order.direction.is_gt() {
            [other, one]
        } else {
            [one, other]
        };
        let [low, high] = [&low.name, &high.name];
        let sort = &self.schema.sorts[one.sort?];
        let [row, small, large] = ["X", "Y", "Z"].map(|wish| draft.bound_variable(wish));
        let (word, breach) = if order.direction.is_eq() {
            ("unlike", format!("{small} ~= {large}"))
        } else if order.has_ties {
            ("above", format!("~({})", sort.at_most(&small, &large)?))
        } else {
            ("at_least", sort.at_most(&large, &small)?)
        };
        let name = draft.take_name(&[format!("{low}_{word}_{high}")]);
        let rows = self.schema.rows_of(one);
        let values = &sort.name;
        draft.theory.push(format!(
            "define {name}({row}: {rows}) = exists {small}:{values}, {large}:{values}. \
             {low}({row}, {small}) & {high}({row}, {large}) & {breach}"
        ));
        Some(format!("{name}({})", self.row))
    }
}
