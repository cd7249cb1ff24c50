//! Infers a spec from ordinary tables.

mod columns;
mod template;

use super::Import;
use super::draft::{self, Draft};
use crate::diagnostic::{Diagnostic, Error, Source};

use crate::data::loosely;
use crate::data::mapped::quantity::Quantity;
use crate::data::mapped::table::{self, Table};
use crate::data::mapped::value::{Path, Step};
use crate::diagnostic::wording::{count, quoted};
use columns::{Column, Type};
use itertools::Itertools;

use std::sync::Arc;

/// An enumeration has at most this many values, and this many cells for each of them.
const VALUES: usize = 8;
const REPEATS: usize = 3;

/// The rows of a table, which come first and in the tables' order, or the values of some columns.
#[derive(Default)]
struct Sort {
    name: String,
    size: usize,
    constants: Vec<String>,
    /// How to compare: `<=` or the name of an order.
    order: Option<String>,
}

struct Symbol<'a> {
    name: String,
    column: &'a Column<'a>,
    /// The sort of the column's values. A Boolean has none.
    sort: Option<usize>,
    /// The values that get an atom each.
    constants: Vec<String>,
    /// Values with gaps make a relation, and this holds of the rows that have one.
    has: Option<String>,
}

pub(crate) fn infer(sources: &[Arc<Source>]) -> Result<Import, Error> {
    let mut draft = Draft::default();
    let tables = tables(sources, &mut draft)?;
    let mut columns = columns::infer(&tables, &mut draft.warnings)?;
    let keys = columns
        .extract_if(.., |column| column.kind == Type::Key)
        .collect_vec();
    for column in columns.extract_if(.., |column| column.kind == Type::Empty) {
        draft.leave_out(
            column.title,
            "it has no value in any row",
            &tables[column.table].header,
        );
    }
    let classes = draft::classes(&columns, Column::is_comparable);
    if columns.is_empty() {
        let error =
            Diagnostic::error("the tables have no column besides their keys").at(&tables[0].header);
        return Err(error
            .note("columns are separated by commas, semicolons, tabs or `|`")
            .into());
    }
    let key = |table: usize| {
        keys.iter()
            .find(|key| key.table == table)
            .map(|key| key.title)
    };
    let field = |title: &str| Step::Field(title.into());
    let path = |table: usize, column: Option<&str>| {
        let paths = [Path(key(table).map(field).into_iter().collect())].into_iter();
        let paths = paths.chain(column.map(|title| Path(vec![field(title)])));
        Path(vec![
            field(&tables[table].name),
            Step::Each(paths.collect()),
        ])
    };
    let mut sorts = vec![];
    for (number, table) in tables.iter().enumerate() {
        let name = draft.claim(&[&draft::singular(&table.name)]);
        let keyed = key(number).map_or("with no key".into(), |title| {
            format!("with the key {}", quoted(title))
        });
        draft.sorts.push(format!(
            "sort {name}  // {} {keyed}",
            count(table.len(), "row")
        ));
        draft.source(&name, &path(number, None), &[]);
        sorts.push(Sort {
            name,
            size: table.len(),
            ..Sort::default()
        });
    }
    let titles = columns.iter().counts_by(|column| loosely(column.title));
    let claim = |column: &Column| {
        let long = format!("{}_{}", sorts[column.table].name, column.title);
        draft.claim(&[
            if titles[&loosely(column.title)] > 1 {
                &long
            } else {
                column.title
            },
            &long,
        ])
    };
    let names = columns.iter().map(claim).collect_vec();
    let mut symbols: Vec<Symbol> = vec![];
    for ((column, name), &first) in columns.iter().zip(names).zip(&classes) {
        let sort = match column.kind {
            Type::Boolean => None,
            Type::Reference(table) => Some(table),
            _ if first < symbols.len() => symbols[first].sort,
            _ => {
                let own = classes
                    .iter()
                    .positions(|class| *class == first)
                    .map(|place| &columns[place]);
                sorts.push(declare_sort(&own.collect_vec(), &name, &mut draft));
                Some(sorts.len() - 1)
            }
        };
        draft.source(
            &name,
            &path(column.table, Some(column.title)),
            &column.except,
        );
        symbols.push(declare_symbol(name, column, sort, &sorts, &mut draft));
    }
    let template = template::lines(tables.len(), &sorts, &symbols, &mut draft);
    let heading = format!(
        "Inferred from {}. All rows together are one example.\n\
         An empty cell has no value: its column is a relation that lacks the row, and an empty Boolean is false.",
        count(tables.len(), "table")
    );
    Ok(Import {
        spec: draft.text(&heading, "tables", &template),
        warnings: draft.warnings,
    })
}

/// Those that have rows.
fn tables(sources: &[Arc<Source>], draft: &mut Draft) -> Result<Vec<Table>, Diagnostic> {
    let mut tables: Vec<Table> = sources
        .iter()
        .map(|source| table::parse(source, &mut draft.warnings))
        .try_collect()?;
    if let Some(table) = tables
        .iter()
        .duplicates_by(|table| loosely(&table.name))
        .next()
    {
        let error = Diagnostic::error(format!("two tables have the name {}", quoted(&table.name)))
            .at(&table.header);
        return Err(
            error.note("import one export, and name the others with `examples` in its spec")
        );
    }
    let empty = tables
        .extract_if(.., |table| table.len() == 0)
        .collect_vec();
    empty
        .iter()
        .for_each(|table| draft.leave_out(&table.name, "it has no row", &table.header));
    match empty.first().filter(|_| tables.is_empty()) {
        Some(table) => Err(Diagnostic::error("this table has no row").at(&table.header)),
        None => Ok(tables),
    }
}

fn declare_sort(columns: &[&Column], symbol: &str, draft: &mut Draft) -> Sort {
    let values = columns
        .iter()
        .map(|column| &column.values)
        .kmerge()
        .dedup()
        .collect_vec();
    let general = match &columns[0].kind {
        Type::Quantity(Quantity::Date(_), _) => Some("date"),
        Type::Quantity(Quantity::Time(_), _) => Some("time"),
        Type::Quantity(..) if columns.len() > 1 => Some("number"),
        _ => None,
    };
    let own = [draft::capitalised(symbol), format!("{symbol}_value")];
    let name = draft.claim(
        &general
            .into_iter()
            .chain(own.iter().map(String::as_str))
            .collect_vec(),
    );
    let cells: usize = columns.iter().map(|column| column.filled).sum();
    let (mut constants, mut order) = (vec![], None);
    if columns.iter().all(|column| column.is_integer()) {
        draft.sorts.push(format!("sort {name}: int"));
        order = Some("<=".into());
    } else if columns[0].kind != Type::Text {
        let at_most = order.insert(draft.claim(&[&format!("le_{name}")]));
        draft
            .sorts
            .push(format!("sort {name} ordered by {at_most}"));
    } else if are_few(values.len(), cells) && values.iter().all(|value| draft::is_writable(value)) {
        constants = draft.enumeration(&name, &values.iter().copied().cloned().collect());
    } else {
        draft.sorts.push(format!("sort {name}"));
    }
    Sort {
        name,
        size: values.len(),
        constants,
        order,
    }
}

fn are_few(values: usize, cells: usize) -> bool {
    values <= VALUES && cells >= REPEATS * values
}

fn declare_symbol<'a>(
    name: String,
    column: &'a Column,
    sort: Option<usize>,
    sorts: &[Sort],
    draft: &mut Draft,
) -> Symbol<'a> {
    let (rows, values) = (&sorts[column.table], sort.map(|sort| &sorts[sort]));
    let what = match (&column.kind, values) {
        (Type::Quantity(least, greatest), _) => format!("from {least} to {greatest}"),
        (Type::Reference(_), Some(target)) => format!("refers to the key of {}", target.name),
        (_, Some(_)) => count(column.values.len(), "different value"),
        (_, None) => "true or false".into(),
    };
    let gaps = column
        .has_gaps
        .then(|| format!("; empty in {}", count(rows.size - column.filled, "row")));
    let (optional, result) = (
        values.filter(|_| column.has_gaps),
        values.filter(|_| !column.has_gaps),
    );
    let arguments = [rows]
        .into_iter()
        .chain(optional)
        .map(|sort| &*sort.name)
        .collect_vec();
    let declaration = draft::declaration(&name, &arguments, result.map(|sort| &*sort.name));
    draft.symbols.push(format!(
        "{declaration}  // {what}{}",
        gaps.unwrap_or_default()
    ));
    let mut constants = values.map_or(vec![], |sort| sort.constants.clone());
    if values.is_some_and(|sort| sort.order.as_deref() == Some("<="))
        && are_few(column.values.len(), column.filled)
    {
        constants.extend(
            column
                .quantities()
                .map(|(quantity, _)| quantity)
                .sorted()
                .dedup()
                .map(Quantity::to_string),
        );
    }
    let has = optional.map(|values| {
        let has = draft.claim(&[&format!("has_{name}")]);
        let (row, value) = (draft.bound("X"), draft.bound("Y"));
        let body = format!("exists {value}:{}. {name}({row}, {value})", values.name);
        draft
            .theory
            .push(format!("define {has}({row}: {}) = {body}", rows.name));
        if !constants.is_empty() {
            draft.single_valued(&name, &arguments);
        }
        has
    });
    Symbol {
        name,
        column,
        sort,
        constants,
        has,
    }
}
