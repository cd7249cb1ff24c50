//! Evaluates the formulas that a run prints on the cells of one table, with no help from `force`.
//!
//! It knows the names that the import gives, such as `has_COLUMN`, by what they say to a reader.

use itertools::Itertools;
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Empty,
    Truth(bool),
    /// With its unit.
    Quantity(f64, &'static str),
    Text(String),
    Row(usize),
}

/// The columns by their titles, which have no `_`. That of the key is `id`.
pub struct Sheet(pub BTreeMap<&'static str, Vec<Cell>>);

/// The error says what makes no sense, such as to compare grams with kilograms.
type Outcome<T> = Result<T, String>;
type Assignment<'a> = BTreeMap<&'a str, Cell>;

impl Sheet {
    /// Takes a line such as `formula forall R1:row, R2:row. R1 ~= R2 -> a(R1) ~= a(R2) | b(R1)`.
    pub fn satisfies(&self, line: &str) -> Outcome<bool> {
        let quantified = line
            .strip_prefix("formula forall ")
            .ok_or("no universal formula")?;
        let (prefix, body) = quantified.split_once(". ").ok_or("no prefix")?;
        let variables = prefix
            .split(", ")
            .filter_map(|typed| typed.split_once(':'))
            .collect_vec();
        let (guard, matrix) = match &split(body, " -> ")[..] {
            [guard, matrix] => (split(guard, " & "), split(matrix, " | ")),
            _ => (vec![], split(body, " | ")),
        };
        let ranges = variables
            .iter()
            .map(|&(name, sort)| self.range(name, sort, body));
        for values in ranges.multi_cartesian_product() {
            let assignment = variables
                .iter()
                .map(|&(name, _)| name)
                .zip(values)
                .collect();
            let truths = |literals: &[&str]| -> Outcome<Vec<bool>> {
                literals
                    .iter()
                    .map(|literal| self.literal(literal, &assignment))
                    .collect()
            };
            if !truths(&guard)?.contains(&false) && !truths(&matrix)?.contains(&true) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The rows, or the values of the columns that the formula mentions beside the variable.
    fn range(&self, variable: &str, sort: &str, body: &str) -> Vec<Cell> {
        if sort == "row" {
            return self.0["id"].clone();
        }
        let literals = split(body, " | ")
            .into_iter()
            .filter(|literal| literal.contains(variable));
        let literals = literals.collect_vec();
        let is_mentioned = |title: &str| literals.iter().any(|literal| literal.contains(title));
        let columns = self.0.iter().filter(|(title, _)| is_mentioned(title));
        let cells = columns.flat_map(|(_, cells)| cells.clone());
        cells.filter(|cell| *cell != Cell::Empty).collect()
    }

    fn literal(&self, text: &str, assignment: &Assignment) -> Outcome<bool> {
        for operator in [" ~= ", " = ", " <= ", " < "] {
            if let [left, right] = split(text, operator)[..] {
                let (left, right) = self.operands(left, right, assignment)?;
                return match operator {
                    " ~= " => Ok(!are_equal(&left, &right)?),
                    " = " => are_equal(&left, &right),
                    " <= " => is_at_most(&left, &right),
                    _ => Ok(!is_at_most(&right, &left)?),
                };
            }
        }
        if let Some(atom) = text.strip_prefix('~') {
            return Ok(!self.literal(atom, assignment)?);
        }
        let (name, arguments) = application(text).ok_or(format!("`{text}` is no atom"))?;
        if let (true, [left, right]) = (name.starts_with("le_"), &arguments[..]) {
            let (left, right) = self.operands(left, right, assignment)?;
            return is_at_most(&left, &right);
        }
        self.relation(name, &arguments, assignment)
    }

    fn relation(&self, name: &str, arguments: &[&str], assignment: &Assignment) -> Outcome<bool> {
        let cell = |title: &str, place: usize| self.cell(title, &assignment[arguments[place]]);
        let of_both = |one: Cell, other: Cell, holds: fn(&Cell, &Cell) -> Outcome<bool>| {
            Ok(one != Cell::Empty && other != Cell::Empty && holds(&one, &other)?)
        };
        let differ = |one: &Cell, other: &Cell| Ok(!are_equal(one, other)?);
        match name.split('_').collect_vec()[..] {
            ["has", title] => Ok(cell(title, 0)? != Cell::Empty),
            ["not", title] => Ok(cell(title, 0)? == Cell::Truth(false)),
            ["same", title] => of_both(cell(title, 0)?, cell(title, 1)?, are_equal),
            ["different", title] => of_both(cell(title, 0)?, cell(title, 1)?, differ),
            [one, "unlike", other] => of_both(cell(one, 0)?, cell(other, 0)?, differ),
            [one, "at", "least", other] => of_both(cell(other, 0)?, cell(one, 0)?, is_at_most),
            [one, "above", other] => of_both(cell(one, 0)?, cell(other, 0)?, |one, other| {
                Ok(!is_at_most(one, other)?)
            }),
            [title] if arguments.len() == 2 => {
                let own = cell(title, 0)?;
                let value = self
                    .term(arguments[1], assignment)
                    .unwrap_or_else(|| constant(arguments[1], &own));
                of_both(own, value, are_equal)
            }
            [title] => match cell(title, 0)? {
                Cell::Truth(holds) => Ok(holds),
                Cell::Empty => Ok(false),
                other => Err(format!("{other:?} is taken for a truth value")),
            },
            _ => Err(format!("`{name}` is unknown")),
        }
    }

    fn operands(&self, left: &str, right: &str, assignment: &Assignment) -> Outcome<(Cell, Cell)> {
        match (self.term(left, assignment), self.term(right, assignment)) {
            (Some(left), Some(right)) => Ok((left, right)),
            (Some(left), None) => Ok((left.clone(), constant(right, &left))),
            (None, Some(right)) => Ok((constant(left, &right), right)),
            (None, None) => Err(format!("`{left}` and `{right}` are both constants")),
        }
    }

    /// `None` for a constant.
    fn term(&self, text: &str, assignment: &Assignment) -> Option<Cell> {
        match application(text) {
            Some((title, arguments)) => self.cell(title, &assignment[arguments[0]]).ok(),
            None => assignment.get(text).cloned(),
        }
    }

    fn cell(&self, title: &str, row: &Cell) -> Outcome<Cell> {
        match (self.0.get(title), row) {
            (Some(cells), Cell::Row(row)) => Ok(cells[*row].clone()),
            _ => Err(format!("there is no `{title}` of {row:?}")),
        }
    }
}

/// A numeral or the value of an enumeration, which stands beside this cell.
fn constant(written: &str, beside: &Cell) -> Cell {
    if let (Cell::Quantity(_, unit), Ok(number)) = (beside, written.parse()) {
        return Cell::Quantity(number, unit);
    }
    let name = written.trim_matches('`');
    // No value has a `_`, so what stands before one is the name of the sort.
    Cell::Text(name.rsplit('_').next().unwrap_or(name).into())
}

fn are_equal(one: &Cell, other: &Cell) -> Outcome<bool> {
    match (one, other) {
        (Cell::Quantity(..), _) => Ok(is_at_most(one, other)? && is_at_most(other, one)?),
        (Cell::Text(_), Cell::Text(_))
        | (Cell::Truth(_), Cell::Truth(_))
        | (Cell::Row(_), Cell::Row(_)) => Ok(one == other),
        _ => Err(format!("{one:?} is equated with {other:?}")),
    }
}

fn is_at_most(one: &Cell, other: &Cell) -> Outcome<bool> {
    match (one, other) {
        (Cell::Quantity(low, unit), Cell::Quantity(high, same)) if unit == same => Ok(low <= high),
        _ => Err(format!("{one:?} is compared with {other:?}")),
    }
}

fn application(text: &str) -> Option<(&str, Vec<&str>)> {
    let (name, arguments) = text.strip_suffix(')')?.split_once('(')?;
    Some((name, split(arguments, ", ")))
}

/// Cuts at a separator, but not between backticks or parentheses.
fn split<'a>(text: &'a str, separator: &str) -> Vec<&'a str> {
    let mut parts = vec![];
    let mut start = 0;
    for (place, _) in text.match_indices(separator) {
        let count = |character| text[..place].matches(character).count();
        if count('`') % 2 == 0 && count('(') == count(')') {
            parts.push(&text[start..place]);
            start = place + separator.len();
        }
    }
    parts.push(&text[start..]);
    parts
}
