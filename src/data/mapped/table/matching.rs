//! Decides which files are the tables that a `read` item names.
//!
//! A table is the file of its name, together with those whose names add a date or a number. If
//! there is none, it is the files that alone have its columns, since a new export often has a new
//! name.

use super::contents::{Table, position_of};
use super::family::{family_name, join};
use crate::data::mapped::mapping::Mapping;
use crate::data::words::loosely;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Span};
use itertools::Itertools;

/// A table that the item reads.
struct Wanted<'a> {
    name: &'a str,
    /// The first line that reads it.
    line: &'a Span,
    /// Its columns, each with the first line that reads it.
    columns: Vec<(&'a str, &'a Span)>,
    files: Vec<Table>,
}

/// The tables that the mapping reads, under its names for them. Each has the columns that it
/// reads, and a row.
pub(crate) fn matching(
    mut files: Vec<Table>,
    mapping: &Mapping,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Table>, Diagnostic> {
    let mut wanted = wanted_by(mapping);
    for table in &mut wanted {
        if let Some(place) = position_of(table.name, files.iter().map(|file| &*file.name)) {
            table.files.push(files.remove(place));
        }
    }
    for table in &mut wanted {
        table.take_numbered(&mut files);
    }
    for table in wanted.iter_mut().filter(|table| table.files.is_empty()) {
        table.take_renamed(&mut files);
    }
    let tables = wanted.into_iter().map(Wanted::into_table).try_collect()?;
    for file in files {
        let message = format!("the spec does not read `{}`", file.text.name);
        warnings.push(Diagnostic::warning(message));
    }
    Ok(tables)
}

fn wanted_by(mapping: &Mapping) -> Vec<Wanted<'_>> {
    let mut wanted: Vec<Wanted> = vec![];
    for line in &mapping.lines {
        let Some((name, columns)) = line.columns() else {
            continue;
        };
        let place = wanted
            .iter()
            .position(|table| table.name == name)
            .unwrap_or(wanted.len());
        if place == wanted.len() {
            wanted.push(Wanted {
                name,
                line: &line.name.span,
                columns: vec![],
                files: vec![],
            });
        }
        let known = &mut wanted[place].columns;
        for column in columns {
            if known.iter().all(|(title, _)| *title != column) {
                known.push((column, &line.name.span));
            }
        }
    }
    wanted
}

impl Wanted<'_> {
    /// Takes `orders_2025-03-01` for `orders`. One that lacks a column is an error later.
    fn take_numbered(&mut self, files: &mut Vec<Table>) {
        let name = loosely(self.name);
        let is_numbered = |file: &mut Table| {
            loosely(&file.name) != name
                && loosely(&family_name(&file.name)) == name
                && (file.len() > 0 || self.fits(file))
        };
        let numbered = files.extract_if(.., is_numbered).collect_vec();
        self.files.extend(numbered);
    }

    fn take_renamed(&mut self, files: &mut Vec<Table>) {
        if files.len() == 1 {
            self.files.append(files);
            return;
        }
        let fitting = files.iter().filter(|file| self.fits(file));
        if fitting
            .map(|file| loosely(&family_name(&file.name)))
            .all_equal()
        {
            self.files = files.extract_if(.., |file| self.fits(file)).collect();
        }
    }

    fn fits(&self, file: &Table) -> bool {
        self.columns
            .iter()
            .all(|(title, _)| file.column(title).is_some())
    }

    fn into_table(self) -> Result<Table, Diagnostic> {
        if self.files.is_empty() {
            let message = format!("no file is the table {}", quoted(self.name));
            return Err(Diagnostic::error(message).at(self.line));
        }
        for file in &self.files {
            let mut lacking = self
                .columns
                .iter()
                .filter(|(title, _)| file.column(title).is_none());
            if let Some((title, line)) = lacking.next() {
                return Err(Diagnostic::error(format!(
                    "this table has no column {}",
                    quoted(title)
                ))
                .at(&file.header)
                .label(line, "this line reads it")
                .suggest(title, file.titles()));
            }
        }
        let table = join(self.name.into(), self.files)?;
        if let Some((title, line)) = self
            .columns
            .iter()
            .find(|(title, _)| table.column(title).is_none())
        {
            let message = format!(
                "the files of this table disagree on the column {}",
                quoted(title)
            );
            return Err(Diagnostic::error(message).at(line));
        }
        if table.len() == 0 {
            return Err(Diagnostic::error("this table has no row").at(&table.header));
        }
        Ok(table)
    }
}
