//! A spec's `read` item: where in traces or tables each sort and symbol is.

use super::dialect::Dialect;
use super::path::{Path, PathStep};
use crate::diagnostic::Span;
use crate::logic::written::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Itf,
    Tables,
}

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

impl Mapping {
    pub fn line(&self, name: &str) -> Option<&Line> {
        self.lines.iter().find(|line| line.name.text == name)
    }
}

impl Line {
    /// The table and the columns of `table[column, ...]`, if the path has this form.
    pub fn columns(&self) -> Option<(&str, Vec<&str>)> {
        let [PathStep::Field(table), PathStep::Each(paths)] = &self.path.0[..] else {
            return None;
        };
        let mut columns = vec![];
        for path in paths {
            match &path.0[..] {
                [] => {}
                [PathStep::Field(column)] | [PathStep::Field(column), PathStep::Present] => {
                    columns.push(column.as_str());
                }
                _ => return None,
            }
        }
        Some((table, columns))
    }
}
