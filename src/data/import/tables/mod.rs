//! Infers a spec from ordinary tables, which together are one example.
//!
//! ```text
//! id,name,premium      sort member
//! 1,Ada,yes            function name(member): Name
//! 2,Ben,no             relation premium(member)
//! ```
//!
//! Every cell keeps its meaning: only an empty one or a usual mark has no value, and a column in
//! which some value is no number is text.

mod column;
mod compare;
mod dependencies;
mod files;
mod keys;
mod row_atoms;
mod scalar;
mod schema;
mod template;
mod variables;

use super::draft::{Draft, Import};
use super::spec_text::strings;
use crate::data::mapped::Dialect;
use crate::data::mapped::table::Table;
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Error, Source};
use column::{Column, Type};
use schema::Schema;
use std::sync::Arc;

/// With `is_header_confirmed`, a header is taken although it may be data.
pub(crate) fn infer(
    sources: &[Arc<Source>],
    dialect: &Dialect,
    is_header_confirmed: bool,
) -> Result<Import, Error> {
    let mut draft = Draft::default();
    let tables = files::tables(sources, dialect, is_header_confirmed, &mut draft)?;
    let mut columns = columns_with_values(&tables, &mut draft);
    let keys = keys::take_keys(&tables, &mut columns);
    if columns.is_empty() {
        let error = Diagnostic::error("the tables have no column besides their keys");
        let note = "if the columns are not separated by `,`, `;`, tabs or `|`, add `--delimiter`";
        return Err(error.at(&tables[0].header).note(note).into());
    }
    let mut columns = keys::find_references(&tables, &keys, columns, &mut draft.warnings);
    for column in &mut columns {
        if column.kind == Type::Unknown {
            scalar::classify(column, &mut draft.warnings)?;
        }
    }
    for (name, texts) in dialect.settings() {
        draft
            .read
            .push(format!("{name} {}", strings(&texts)).trim_end().into());
    }
    let schema = Schema::declare(&tables, &keys, &columns, &mut draft);
    let templates = template::items(&schema, &mut draft);
    let heading = format!(
        "Inferred from {}. All rows together are one example.\n\
         An empty cell has no value: its column is a relation that lacks the row.",
        count(tables.len(), "table")
    );
    Ok(Import {
        spec: draft.text(&heading, "tables", &templates),
        warnings: draft.warnings,
    })
}

fn columns_with_values<'a>(tables: &'a [Table], draft: &mut Draft) -> Vec<Column<'a>> {
    let mut columns = vec![];
    for (number, table) in tables.iter().enumerate() {
        for cells in &table.columns {
            let column = Column::new(number, table, cells);
            if column.filled > 0 && !column.numbers_the_rows() {
                columns.push(column);
            } else if column.filled == 0 && cells.is_titled {
                draft.leave_out(column.title, "it has no value in any row", &table.header);
            }
        }
    }
    columns
}
