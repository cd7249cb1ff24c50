//! Finds the key of each table, and the columns that refer to keys.

use super::column::{Column, Type};
use crate::data::import::names::{is_brief, is_writable, singular};
use crate::data::import::tuning::{FEW_ROWS, LISTED_ORPHANS};
use crate::data::mapped::plain_names;
use crate::data::mapped::table::Table;
use crate::data::words::loosely;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::wording::{MESSAGES, count, quoted};
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// Why a column that is full and unique may be the key, from the best reason down.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Reason {
    /// `id`, or `order` in `orders`.
    Id,
    /// `order_no` in `orders`.
    CodeOfItsTable,
    Code,
    Text,
}

/// Takes the key of each table that has one out of `columns`.
pub(super) fn take_keys<'a>(tables: &[Table], columns: &mut Vec<Column<'a>>) -> Vec<Column<'a>> {
    let mut keys = vec![];
    for table_number in 0..tables.len() {
        let own = columns
            .iter()
            .positions(|column| column.table_number == table_number);
        let candidates = own.filter_map(|place| Some((as_key(&columns[place], tables)?, place)));
        if let Some((_, place)) = candidates.min() {
            keys.push(columns.remove(place));
        }
    }
    keys
}

fn as_key(column: &Column, tables: &[Table]) -> Option<Reason> {
    if column.distinct() != column.table.len() {
        return None;
    }
    let is_own = column.is_named_after(column.table);
    if !is_own && tables.iter().any(|table| column.is_named_after(table)) {
        return None;
    }
    let title = loosely(column.title);
    if title == "id" || title == loosely(&singular(&column.table.name)) {
        Some(Reason::Id)
    } else if column.is_code() && is_own {
        Some(Reason::CodeOfItsTable)
    } else if column.is_code() {
        Some(Reason::Code)
    } else if column.names.iter().all(|name| is_brief(name)) && !column.is_mostly_numeric() {
        Some(Reason::Text)
    } else {
        None
    }
}

/// Gives the references among the columns their type. One with orphans is text, and is followed
/// by a column of just its cells that are keys.
pub(super) fn find_references<'a>(
    tables: &[Table],
    keys: &[Column],
    columns: Vec<Column<'a>>,
    warnings: &mut Vec<Diagnostic>,
) -> Vec<Column<'a>> {
    let mut typed = vec![];
    for mut column in columns {
        let targets = possible_targets(&column, keys);
        if let Some(key) = targets
            .iter()
            .find(|key| orphans(&column, key).next().is_none())
        {
            column.kind = Type::Reference(key.table_number);
            typed.push(column);
        } else if let Some(key) = targets.iter().find(|key| has_few_orphans(&column, key)) {
            let orphans = orphans(&column, key).collect_vec();
            warnings.push(name_orphans(&column, &tables[key.table_number], &orphans));
            let reference = without_orphans(&column, key, &orphans);
            column.kind = Type::Text;
            typed.push(column);
            if let Some(reference) = reference {
                typed.push(reference);
            }
        } else {
            typed.push(column);
        }
    }
    typed
}

/// The keys that a column may refer to, from the likeliest down.
fn possible_targets<'k, 'a>(column: &Column, keys: &'k [Column<'a>]) -> Vec<&'k Column<'a>> {
    let is_numeric = column.is_mostly_numeric();
    let is_foreign = |key: &Column| key.table_number != column.table_number;
    // Small numbers are among the keys of most tables, so there the title must help. A column
    // that refers to its own table has roots, which refer to nothing.
    let is_possible = |key: &&Column| {
        is_announced(column, key)
            || !is_numeric
            || column.is_code() && (is_foreign(key) || column.has_gaps())
    };
    let rank = |key: &&Column| (!is_announced(column, key), is_foreign(key), key.distinct());
    keys.iter()
        .filter(is_possible)
        .sorted_by_key(rank)
        .collect()
}

/// Whether the column's title names the key or its table.
fn is_announced(column: &Column, key: &Column) -> bool {
    let title = loosely(key.title);
    let has_same_title = key.contents.is_titled && title != "id" && title == loosely(column.title);
    has_same_title || column.is_named_after(key.table)
}

/// The values of a column that are no keys.
fn orphans(column: &Column, key: &Column) -> impl Iterator<Item = usize> {
    column
        .names
        .iter()
        .positions(|name| key.names.binary_search(name).is_err())
}

fn has_few_orphans(column: &Column, key: &Column) -> bool {
    let most = if is_announced(column, key) {
        column.filled / 2
    } else {
        column.filled / FEW_ROWS
    };
    let mut rows = 0;
    orphans(column, key).all(|value| {
        rows += column.counts[value];
        rows <= most
    })
}

fn name_orphans(column: &Column, target: &Table, orphans: &[usize]) -> Diagnostic {
    let mut named = orphans
        .iter()
        .take(MESSAGES)
        .map(|&value| quoted(&column.names[value]));
    let mut named = named.join(", ");
    if orphans.len() > MESSAGES {
        named += &format!(" and {} more", orphans.len() - MESSAGES);
    }
    let rows = orphans.iter().map(|&value| column.counts[value]).sum();
    let message = format!(
        "{} refers to {}, which has no row for {named}",
        quoted(column.title),
        quoted(&target.name)
    );
    let label = format!("{} in all", count(rows, "such cell"));
    Diagnostic::warning(message).label(&column.first_cell(orphans[0]).span, label)
}

/// The column as a reference, if a spec can list the orphans.
fn without_orphans<'a>(column: &Column<'a>, key: &Column, orphans: &[usize]) -> Option<Column<'a>> {
    if orphans.len() > LISTED_ORPHANS {
        return None;
    }
    let texts = column.texts();
    let mut orphan_texts = FxHashSet::default();
    for (text, name) in texts.iter().zip(plain_names(&texts)) {
        if key.names.binary_search(&name).is_err() {
            if text.is_quoted_mark() || !is_writable(&text.name()) {
                return None;
            }
            orphan_texts.insert(text.name());
        }
    }
    let mut reference = column.clone();
    reference.exclude(|text| orphan_texts.contains(&text.name()));
    reference.kind = Type::PartialReference(key.table_number);
    Some(reference)
}
