//! What each column of some tables is: a key, a reference, a Boolean, a quantity or text.

use crate::data::import::draft::{self, singular};
use crate::data::mapped::plain_name;
use crate::data::mapped::quantity::{self, Quantity};
use crate::data::mapped::table::{self, Table};
use crate::data::mapped::value::Value;
use crate::data::{loosely, truth_value};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::wording::quoted;
use bigdecimal::BigDecimal;
use itertools::Itertools;
use std::collections::BTreeSet;
use std::mem::discriminant;
use unicode_normalization::UnicodeNormalization;

/// What programs and people write for a missing value. Only the first three are never ordinary text.
const MARKERS: [&str; 14] = [
    "null", "\\n", "n/a", "na", "nan", "none", "nil", "-", "--", "?", ".", "#n/a", "#div/0!",
    "#value!",
];
/// How many different odd values a column may have and keep its type.
const STRAYS: usize = 3;

pub(super) struct Column<'a> {
    pub table: usize,
    pub title: &'a str,
    pub kind: Type,
    whole: &'a table::Column,
    /// For each of its different texts, how many cells have it; none if it counts as no value.
    counts: Vec<usize>,
    /// The cells that have a value, and their different values.
    pub filled: usize,
    pub values: BTreeSet<String>,
    /// One for each count, or none at all.
    quantities: Vec<Option<Quantity>>,
    pub except: Vec<String>,
    pub has_gaps: bool,
}

#[derive(PartialEq)]
pub(super) enum Type {
    Key,
    /// To the rows of this table.
    Reference(usize),
    Boolean,
    /// With the least and the greatest.
    Quantity(Quantity, Quantity),
    Text,
    Empty,
}

pub(super) fn infer<'a>(
    tables: &'a [Table],
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Column<'a>>, Diagnostic> {
    let mut columns = vec![];
    for (number, table) in tables.iter().enumerate() {
        let mut own = table
            .titles
            .iter()
            .enumerate()
            .map(|(place, title)| Column::new(number, title, table, place))
            .collect_vec();
        let others = || tables.iter().filter(|other| other.name != table.name);
        let rank = |column: &Column| {
            let is_foreign =
                others().any(|other| column.is_named_after(other)) && !column.is_named_after(table);
            if column.has_gaps || column.values.len() != column.filled || is_foreign {
                return None;
            }
            let is_text = !column
                .values
                .iter()
                .all(|value| quantity::is_quantity(value) || truth_value(value).is_some());

            let is_id = ["id", &loosely(&singular(&table.name))].contains(&&*loosely(column.title));
            let claims = [
                is_id,
                column.is_code() && column.is_named_after(table),
                column.is_code(),
                is_text && column.is_brief(),
            ];
            claims.iter().position(|&holds| holds)
        };
        if let Some((_, key)) = own
            .iter()
            .enumerate()
            .filter_map(|(place, column)| Some((rank(column)?, place)))
            .min()
        {
            own[key].kind = Type::Key;
        }
        columns.extend(own);
    }
    let (keys, others): (Vec<_>, Vec<_>) = columns
        .iter_mut()
        .partition(|column| column.kind == Type::Key);
    let keys = keys
        .into_iter()
        .map(|key| (key.table, key.title, &key.values))
        .collect_vec();
    for column in others
        .into_iter()
        .filter(|column| column.kind == Type::Text)
    {
        let is_numeric = 2 * column
            .values
            .iter()
            .filter(|value| quantity::is_quantity(value))
            .count()
            >= column.values.len();
        // Small numbers are among the keys of most tables, so there the title must agree.
        let is_named = |table: usize, title: &str| {
            column.is_named_after(&tables[table])
                || loosely(title) != "id" && loosely(title) == loosely(column.title)
        };
        // A column that refers to its own table has roots, which refer to nothing.
        let is_likely = |table: usize| {
            !is_numeric || column.is_code() && (table != column.table || column.has_gaps)
        };
        let targets = keys
            .iter()
            .filter(|(table, title, _)| is_named(*table, title) || is_likely(*table));
        let targets = targets.sorted_by_key(|(table, title, values)| {
            (
                !is_named(*table, title),
                *table != column.table,
                values.len(),
            )
        });
        let target = targets.into_iter().find(|(_, _, keys)| {
            column.narrow(
                "is no key of the table that it refers to",
                |value| keys.contains(value),
                warnings,
            )
        });
        column.kind = match target {
            Some((table, ..)) => Type::Reference(*table),
            None => column.scalar(warnings)?,
        };
    }
    Ok(columns)
}

impl<'a> Column<'a> {
    fn new(number: usize, title: &'a str, table: &'a Table, place: usize) -> Column<'a> {
        let whole = &table.columns[place];
        let mut counts = vec![0; whole.values.len()];
        whole
            .cells
            .iter()
            .for_each(|cell| counts[cell.name as usize] += 1);
        counts
            .iter_mut()
            .zip(&whole.values)
            .filter(|(_, it)| it.is_empty_cell())
            .for_each(|(count, _)| *count = 0);
        let (filled, values, quantities, except, has_gaps) = Default::default();
        let mut column = Column {
            table: number,
            title,
            kind: Type::Text,
            whole,
            counts,
            filled,
            values,
            quantities,
            except,
            has_gaps,
        };
        column.remove(|text| {
            MARKERS[..3]
                .iter()
                .any(|marker| text.eq_ignore_ascii_case(marker))
        });
        if column.filled == 0 {
            column.kind = Type::Empty;
        }
        column
    }

    /// The first cell with each text that is a value, and how many have it.
    fn cells(&self) -> impl Iterator<Item = (&'a Value, usize)> {
        self.whole
            .values
            .iter()
            .zip(self.counts.iter().copied())
            .filter(|(_, count)| *count > 0)
    }

    /// The quantities, of which some may be equal, and how many cells have each.
    pub fn quantities(&self) -> impl Iterator<Item = (&Quantity, usize)> {
        self.quantities
            .iter()
            .zip(&self.counts)
            .filter_map(|(quantity, count)| Some((quantity.as_ref()?, *count)))
    }

    fn scalar(&mut self, warnings: &mut Vec<Diagnostic>) -> Result<Type, Diagnostic> {
        let present = || self.values.iter().filter(|value| !is_marker(value));
        let is_binary = present().all(|value| truth_value(value).is_some())
            && present().map(|value| truth_value(value)).unique().count() == 2;
        let is_word = |value: &str| {
            truth_value(value).is_some()
                && (is_binary || value.len() > 1 && !quantity::is_quantity(value))
        };
        if self.narrow("is not true or false", is_word, warnings) {
            return Ok(Type::Boolean);
        }
        let has_zeros = self.values.iter().any(|value| {
            value.bytes().all(|digit| digit.is_ascii_digit()) && !quantity::is_quantity(value)
        });
        if self.is_code()
            || has_zeros
            || !self.narrow("is not a number or a date", quantity::is_quantity, warnings)
        {
            if let Some(twin) = self
                .values
                .iter()
                .duplicates_by(|value| folded(value))
                .next()
            {
                let message = format!(
                    "{} differs from another value of its column only in case, width or a final point",
                    quoted(twin)
                );
                let cell = self
                    .cells()
                    .map(|(cell, _)| cell)
                    .find(|cell| plain_name(cell) == **twin);
                warnings.extend(cell.map(|cell| {
                    Diagnostic::warning(message)
                        .at(&cell.span)
                        .note("they count as two values")
                }));
            }
            return Ok(Type::Text);
        }
        let mut quantities =
            quantity::column(&self.cells().map(|(cell, _)| cell).collect_vec())?.into_iter();
        self.quantities = self
            .counts
            .iter()
            .map(|&count| (count > 0).then(|| quantities.next()).flatten())
            .collect();
        self.values = self
            .quantities()
            .map(|(quantity, _)| quantity.to_string())
            .collect();
        let range = self.quantities.iter().flatten().minmax().into_option();
        Ok(range.map_or(Type::Empty, |(least, greatest)| {
            Type::Quantity(least.clone(), greatest.clone())
        }))
    }

    pub fn is_integer(&self) -> bool {
        !self.quantities.is_empty() && self.quantities.iter().flatten().all(Quantity::is_integer)
    }

    /// Whether the values of both belong in one sort.
    pub fn is_comparable(&self, other: &Column) -> bool {
        use Quantity::Number;
        match (&self.kind, &other.kind) {
            (Type::Text, Type::Text) => {
                let are_words = || !self.values.iter().any(|value| value.parse::<u64>().is_ok());
                (loosely(self.title) == loosely(other.title) || are_words())
                    && draft::overlap(&self.values, &other.values)
            }
            // Numbers measure the same thing if their ranges have much in common. Less will do if one bounds the other.
            (
                Type::Quantity(Number(least), Number(greatest)),
                Type::Quantity(Number(low), Number(high)),
            ) => {
                let shared = greatest.min(high) - least.max(low);
                let (narrower, wider) = [greatest - least, high - low]
                    .into_iter()
                    .sorted()
                    .collect_tuple()
                    .expect("two ranges");
                shared.double() >= wider
                    || shared.double() >= narrower
                        && shared * BigDecimal::from(20) >= wider
                        && self.keeps_order(other)
            }
            (Type::Quantity(own, _), Type::Quantity(others, _)) => {
                discriminant(own) == discriminant(others)
            }
            _ => false,
        }
    }

    /// Whether one of two columns of a table is at most the other in every row.
    pub fn keeps_order(&self, other: &Column) -> bool {
        let orders = self
            .whole
            .cells
            .iter()
            .zip(&other.whole.cells)
            .filter_map(|(own, theirs)| {
                let own = self.quantities.get(own.name as usize)?.as_ref()?;
                Some(own.cmp(other.quantities.get(theirs.name as usize)?.as_ref()?))
            });
        self.table == other.table
            && !self.quantities.is_empty()
            && orders.filter(|order| order.is_ne()).all_equal()
    }

    /// Whether the cells fit, but for markers and a few strays, which then count as empty.
    fn narrow(
        &mut self,
        flaw: &str,
        fits: impl Fn(&str) -> bool,
        warnings: &mut Vec<Diagnostic>,
    ) -> bool {
        let odd = self
            .values
            .iter()
            .filter(|value| !fits(value))
            .take(STRAYS + 1)
            .cloned()
            .collect_vec();
        if odd.len() > STRAYS
            || odd.len() == self.values.len()
            || !odd.iter().all(|text| draft::is_writable(text))
        {
            return false;
        }
        let is_odd = |cell: &Value| odd.iter().any(|text| *text == plain_name(cell));
        let odd = self.cells().filter(|(cell, _)| is_odd(cell)).collect_vec();
        let strays = odd.iter().filter(|(cell, _)| !is_marker(&cell.name()));
        if 5 * strays.clone().map(|(_, count)| count).sum::<usize>() > self.filled {
            return false;
        }
        for (cell, _) in strays {
            let message = format!(
                "{} {flaw}, unlike the rest of {}",
                quoted(&cell.name()),
                quoted(self.title)
            );
            warnings.push(
                Diagnostic::warning(message)
                    .at(&cell.span)
                    .note("the spec lists it after `except`, so it counts as an empty cell"),
            );
        }
        if !odd.is_empty() {
            self.remove(|text| odd.iter().any(|(cell, _)| cell.name() == text));
        }
        true
    }

    fn remove(&mut self, is_absent: impl Fn(&str) -> bool) {
        let texts = self
            .whole
            .values
            .iter()
            .map(Value::name)
            .zip(&mut self.counts);
        let absent = texts.filter_map(|(text, count)| {
            (is_absent(&text) && std::mem::take(count) > 0).then_some(text)
        });
        self.except.extend(absent.map(String::from).sorted());
        self.filled = self.counts.iter().sum();
        self.has_gaps = self.filled < self.whole.cells.len();
        self.values = self
            .cells()
            .map(|(cell, _)| plain_name(cell).into_owned())
            .collect();
    }

    /// Whether the title's last word says that the values identify something.
    fn is_code(&self) -> bool {
        let last = self
            .title
            .rsplit(|character: char| !character.is_alphanumeric())
            .find(|word| !word.is_empty());
        let is_camel = |end: &str| {
            self.title
                .strip_suffix(end)
                .is_some_and(|start| start.ends_with(char::is_lowercase))
        };
        is_camel("Id")
            || is_camel("ID")
            || ["id", "key", "code", "no", "nr"].contains(&&*last.unwrap_or("").to_lowercase())
    }

    fn is_brief(&self) -> bool {
        self.values.iter().all(|value| draft::is_writable(value))
    }

    /// `customer`, `customer_id` or `BillingCustomerID` for the table `customers`.
    fn is_named_after(&self, table: &Table) -> bool {
        let (title, row) = (loosely(self.title), loosely(&singular(&table.name)));
        !row.is_empty() && (title == row || self.is_code() && title.contains(&row))
    }
}

fn is_marker(text: &str) -> bool {
    MARKERS
        .iter()
        .any(|marker| text.eq_ignore_ascii_case(marker))
}

/// Without case, width and final points.
fn folded(text: &str) -> String {
    let text = text.trim_end_matches('.');
    if text.is_ascii() {
        text.to_ascii_lowercase()
    } else {
        text.nfkc().collect::<String>().to_lowercase()
    }
}
