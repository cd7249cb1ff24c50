//! Examples in forms that know nothing of a signature, traces and tables, read as a spec's `read` item says.

mod build;
mod dialect;
pub(crate) mod itf;
pub(crate) mod quantity;
mod select;
pub(crate) mod table;
pub(crate) mod value;

pub(crate) use build::{plain_name, qualified};
pub(crate) use dialect::Dialect;

use super::{Input, loosely};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::logic::Signature;
use crate::logic::written::Name;
use itertools::Itertools;
use std::sync::Arc;
use table::Table;
use value::{Path, Step, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Itf,
    Tables,
}

/// A `read` item.
#[derive(Clone, Debug)]
pub(crate) struct Mapping {
    /// Its first two words.
    pub span: Span,
    pub form: Form,
    pub dialect: Dialect,
    pub lines: Vec<Line>,
    /// `sort = "a", "b"`: elements that every example has.
    pub lists: Vec<(Name, Vec<String>)>,
}

/// `name = path except "a", "b"`, for a sort or a symbol.
#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub name: Name,
    pub path: Path,
    /// The place of the path.
    pub span: Span,
    /// The values that count as absent.
    pub except: Vec<String>,
}

impl Line {
    /// The table and the columns of `table[column, ...]`.
    pub fn columns(&self) -> Option<(&str, Vec<&str>)> {
        let [Step::Field(table), Step::Each(paths)] = &self.path.0[..] else {
            return None;
        };
        let columns =
            paths
                .iter()
                .filter(|path| !path.0.is_empty())
                .map(|path| match &path.0[..] {
                    [Step::Field(column)] | [Step::Field(column), Step::Present] => {
                        Some(column.as_str())
                    }
                    _ => None,
                });
        Some((table, columns.collect::<Option<_>>()?))
    }
}

impl Mapping {
    pub fn line(&self, name: &str) -> Option<&Line> {
        self.lines.iter().find(|line| line.name.text == name)
    }

    /// A structure for each state of these traces, or the one structure of these tables.
    pub fn read(
        &self,
        sources: &[Arc<Source>],
        signature: &Arc<Signature>,
    ) -> Result<Input, Vec<Diagnostic>> {
        let mut input = Input::default();
        match self.form {
            Form::Itf => {
                let traces: Vec<Vec<Value>> = sources
                    .iter()
                    .map(itf::parse)
                    .flatten_ok()
                    .try_collect()
                    .map_err(|error| vec![error])?;
                for states in &traces {
                    let places = states.iter().map(|state| state.span.clone()).collect_vec();
                    let select = |line: &Line, shape| select::in_states(line, shape, states);
                    input
                        .batches
                        .extend(build::structures(&places, select, signature, self)?);
                }
            }
            Form::Tables => {
                let tables = sources
                    .iter()
                    .map(|source| table::parse(source, &mut input.warnings))
                    .try_collect();
                let (place, tables) = tables
                    .and_then(|tables| matched(tables, self, &mut input.warnings))
                    .map_err(|error| [&input.warnings[..], &[error]].concat())?;
                let select = |line: &Line, shape| select::in_tables(line, shape, &tables);
                input.batches = build::structures(&[place], select, signature, self)?;
            }
        }
        Ok(input)
    }
}

/// A place for the whole, and the tables that the mapping reads, with its own names for them.
fn matched(
    mut tables: Vec<Table>,
    mapping: &Mapping,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(Span, Vec<Table>), Diagnostic> {
    let uses = mapping
        .lines
        .iter()
        .filter_map(|line| Some((line.columns()?, &line.name.span)))
        .collect_vec();
    let names = uses
        .iter()
        .map(|((table, _), _)| *table)
        .unique()
        .collect_vec();
    let first = tables.first().map(|table| table.header.clone());
    let mut read = vec![];
    for &name in &names {
        let uses = uses
            .iter()
            .filter(|((table, _), _)| *table == name)
            .collect_vec();
        let columns = uses
            .iter()
            .flat_map(|((_, columns), span)| columns.iter().map(move |column| (*column, *span)));
        let columns = columns.unique_by(|(column, _)| *column).collect_vec();
        // A new export often has a new file name.
        let is_renamed = |table: &Table| {
            let titles = || table.titles.iter().map(String::as_str);
            find(names.iter().copied(), &table.name).is_none()
                && (tables.len() == 1
                    || columns
                        .iter()
                        .all(|(column, _)| find(titles(), column).is_some()))
        };
        let place = find(tables.iter().map(|table| table.name.as_str()), name)
            .or_else(|| tables.iter().positions(is_renamed).exactly_one().ok())
            .ok_or_else(|| {
                Diagnostic::error(format!("no file is the table {}", quoted(name))).at(uses[0].1)
            })?;
        let table = tables.remove(place);
        let known = || table.titles.iter().map(String::as_str);
        if let Some((column, span)) = columns
            .iter()
            .find(|(column, _)| find(known(), column).is_none())
        {
            let error = Diagnostic::error(format!("this table has no column {}", quoted(column)))
                .at(&table.header);
            return Err(error
                .label(span, "this line reads it")
                .suggest(column, known()));
        } else if table.len() == 0 {
            return Err(Diagnostic::error("this table has no row").at(&table.header));
        }
        read.push(Table {
            name: name.into(),
            ..table
        });
    }
    let unread = |table: Table| {
        Diagnostic::warning(format!(
            "the spec does not read `{}`",
            table.header.source.name
        ))
    };
    warnings.extend(tables.into_iter().map(unread));
    let place = read.first().map(|table| table.header.clone()).or(first);
    Ok((
        place.ok_or_else(|| Diagnostic::error("there is no table"))?,
        read,
    ))
}

/// The place of `wanted`, or else of the one name that differs from it only in case and punctuation.
fn find<'a>(names: impl Iterator<Item = &'a str> + Clone, wanted: &str) -> Option<usize> {
    let alike = || {
        names
            .clone()
            .positions(|name| loosely(name) == loosely(wanted))
            .exactly_one()
            .ok()
    };
    names.clone().position(|name| name == wanted).or_else(alike)
}
