//! A template for tables: two facts about one row and those it refers to, or about two rows of one table.

use super::columns::Type;
use super::{REPEATS, Sort, Symbol};

use crate::data::import::draft::Draft;
use crate::data::mapped::quantity::Quantity;
use itertools::Itertools;
use std::collections::BTreeSet;

/// Among more columns of one sort than this, only those are compared whose order is the same in all rows.
const PEERS: usize = 5;

/// A column's value in some row. With gaps it is a variable, which another atom ties to the row.
struct Term<'a> {
    text: String,
    sort: usize,
    /// The column, if the row is the one that the atoms are about.
    own: Option<&'a Symbol<'a>>,
}

struct Writer<'a> {
    sorts: &'a [Sort],
    symbols: &'a [Symbol<'a>],
    variables: Vec<[String; 2]>,
    /// The sorts in the order of their first use, each with how many variables are in use.
    prefix: Vec<(usize, usize)>,
}

/// The first sorts are those of the tables' rows.
pub(super) fn lines(
    tables: usize,
    sorts: &[Sort],
    symbols: &[Symbol],
    draft: &mut Draft,
) -> Vec<String> {
    let needs = |sort: usize| {
        sort < tables
            || symbols
                .iter()
                .any(|it| it.sort == Some(sort) && it.has.is_some())
    };
    let names = |sort: usize| {
        if needs(sort) {
            draft.variables(&sorts[sort].name)
        } else {
            Default::default()
        }
    };
    let mut writer = Writer {
        sorts,
        symbols,
        variables: (0..sorts.len()).map(names).collect(),
        prefix: vec![],
    };

    let (mut lines, mut listed) = (vec![], BTreeSet::new());
    for table in 0..tables {
        let mut atoms = writer.of_row(table);
        for symbol in symbols
            .iter()
            .filter(|symbol| symbol.column.table == table && symbol.is_paired())
        {
            let (name, [row, other]) = (
                &symbol.name,
                [0, 1].map(|place| writer.variable(table, place)),
            );
            atoms.push(match symbol.sort.filter(|_| symbol.has.is_some()) {
                None => format!("{name}({row}) = {name}({other})"),
                Some(sort) => {
                    let (same, value) = (
                        draft.claim(&[&format!("same_{name}")]),
                        &writer.variables[sort][0],
                    );
                    let (rows, values) = (&sorts[table].name, &sorts[sort].name);
                    let body = format!(
                        "exists {value}:{values}. {name}({row}, {value}) & {name}({other}, {value})"
                    );
                    draft.theory.push(format!(
                        "define {same}({row}: {rows}, {other}: {rows}) = {body}"
                    ));
                    format!("{same}({row}, {other})")
                }
            });
        }
        lines.extend(wrapped(
            atoms.into_iter().filter(|atom| listed.insert(atom.clone())),
        ));
    }
    let line = |&(sort, used): &(usize, usize)| {
        format!(
            "forall {}: {}",
            writer.variables[sort][..used].join(", "),
            sorts[sort].name
        )
    };
    writer
        .prefix
        .iter()
        .map(line)
        .chain(lines)
        .chain(["matrix clauses".into(), "literals <= 2".into()])
        .collect()
}

impl Symbol<'_> {
    /// Whether two rows are compared in the column.
    fn is_paired(&self) -> bool {
        match (&self.column.kind, self.column.filled) {
            // A measurement that seldom repeats would seem to determine every other column.
            (Type::Quantity(..), cells) => {
                !(cells / REPEATS + 1..cells).contains(&self.column.values.len())
            }
            (kind, _) => {
                *kind != Type::Boolean
                    && (self.has.is_none() || *kind != Type::Reference(self.column.table))
            }
        }
    }

    fn is_small_number(&self) -> bool {
        self.column.is_integer() && !self.constants.is_empty()
    }
}

impl Writer<'_> {
    fn variable(&mut self, sort: usize, place: usize) -> String {
        match self.prefix.iter_mut().find(|(own, _)| *own == sort) {
            Some((_, used)) => *used = (place + 1).max(*used),
            None => self.prefix.push((sort, place + 1)),
        }
        self.variables[sort][place].clone()
    }

    /// The Booleans, enumerations and comparisons of a row and of the rows that it refers to.
    fn of_row(&mut self, table: usize) -> Vec<String> {
        let (sorts, symbols, row) = (self.sorts, self.symbols, self.variable(table, 0));
        let of = |table: usize| {
            symbols
                .iter()
                .filter(move |symbol| symbol.column.table == table)
        };
        let (mut atoms, mut subjects) = (vec![], vec![(table, row.clone())]);
        let mut terms = vec![Term {
            text: row.clone(),
            sort: table,
            own: None,
        }];
        for (symbol, sort) in of(table).filter_map(|symbol| Some((symbol, symbol.sort?))) {
            let is_reference = matches!(symbol.column.kind, Type::Reference(_));
            let has_peer = symbols
                .iter()
                .filter(|other| other.sort == Some(sort))
                .count()
                > 1;
            let mut text = format!("{}({row})", symbol.name);
            if symbol.has.is_some() {
                if !(is_reference || has_peer && sorts[sort].order.is_some()) {
                    continue;
                }
                text = self.variable(sort, usize::from(sort == table));
                atoms.push(format!("{}({row}, {text})", symbol.name));
                atoms.extend((sort == table).then(|| format!("{}({row}, {row})", symbol.name)));
            }
            subjects.extend(is_reference.then(|| (sort, text.clone())));
            terms.push(Term {
                text,
                sort,
                own: Some(symbol),
            });
        }
        for (owner, subject) in &subjects {
            for symbol in of(*owner) {
                let (name, term) = (&symbol.name, format!("{}({subject})", symbol.name));
                atoms.extend(symbol.has.iter().map(|has| format!("{has}({subject})")));
                atoms.extend(symbol.constants.iter().map(|value| match symbol.has {
                    None => format!("{term} = {value}"),
                    Some(_) => format!("{name}({subject}, {value})"),
                }));
                match symbol.sort {
                    None => atoms.push(term),
                    Some(_) if symbol.has.is_some() => {}
                    // Chains of different references within a table are many, and their entailments hard.
                    Some(sort)
                        if sort == table
                            && *owner == table
                            && !subject.starts_with(&format!("{name}(")) => {}
                    Some(sort) if *subject != row => terms.push(Term {
                        text: term,
                        sort,
                        own: None,
                    }),
                    Some(sort)
                        if sorts[sort].order.as_deref() == Some("<=")
                            && symbol.constants.is_empty() =>
                    {
                        // What holds of a few zeros is likely to be chance.
                        let zeros = symbol
                            .column
                            .quantities()
                            .filter(|(it, _)| **it == Quantity::Number(0.into()));
                        let zeros: usize = zeros.map(|(_, cells)| cells).sum();
                        atoms.push(format!("0 <= {term}"));
                        atoms.extend(
                            (zeros == 0 || zeros * 10 >= sorts[table].size)
                                .then(|| format!("{term} <= 0")),
                        );
                    }
                    Some(_) => {}
                }
            }
        }
        let peers = terms.iter().counts_by(|term| term.sort);
        for [a, b] in terms
            .iter()
            .array_combinations()
            .filter(|[a, b]| a.sort == b.sort && a.text != b.text)
        {
            let is_wanted = match (a.own, b.own) {
                (Some(one), Some(other))
                    if peers[&a.sort] > PEERS
                        || one.is_small_number() && other.is_small_number() =>
                {
                    one.column.keeps_order(other.column)
                }
                _ => a.own.is_some() || a.text == row && b.text.contains('('),
            };
            let (a, b, order) = (&a.text, &b.text, sorts[a.sort].order.as_deref());
            atoms.extend(match order {
                _ if !is_wanted => vec![],
                None => vec![format!("{a} = {b}")],
                Some("<=") => vec![format!("{a} <= {b}"), format!("{b} <= {a}")],
                Some(order) => vec![format!("{order}({a}, {b})"), format!("{order}({b}, {a})")],
            });
        }
        atoms
    }
}

fn wrapped(atoms: impl Iterator<Item = String>) -> Vec<String> {
    let mut lines: Vec<String> = vec![];
    for atom in atoms {
        match lines
            .last_mut()
            .filter(|line| line.len() + atom.len() < 100)
        {
            Some(line) => *line += &format!(", {atom}"),
            None => lines.push(format!("atoms {atom}")),
        }
    }
    lines
}
