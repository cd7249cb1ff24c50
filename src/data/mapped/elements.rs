//! Takes the values of a trace or of tables for elements of one sort.
//!
//! The sort decides how: a value is a name in a plain sort, a constant in an enumeration, and a
//! quantity in an ordered sort. Two values get one element only if they are equal.

use super::quantity::{self, Measure, Misfit, Notation, Quantities, Quantity};
use super::value::{Kind, Value};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::wording::quoted;
use crate::logic::{Signature, Sort, SortId, print};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::borrow::Cow;
use std::sync::Arc;

/// The name of an enumeration's value, for when the bare one is taken.
pub(crate) fn qualified(sort: &str, value: &str) -> String {
    format!("{sort}_{value}")
}

/// The names of a column's values in a sort with no order. Programs write a column of whole
/// numbers that has gaps as `12.0`, so such a column loses its `.0`.
pub(crate) fn plain_names<'a>(values: &[&'a Value]) -> Vec<Cow<'a, str>> {
    let whole_number = |value: &&'a Value| match &value.kind {
        Kind::Cell { text, .. } => {
            let digits = text.strip_suffix(".0").unwrap_or(text);
            let is_number =
                !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit());
            is_number.then_some(Cow::Borrowed(digits))
        }
        _ => None,
    };
    let numbers: Option<Vec<_>> = values.iter().map(whole_number).collect();
    numbers.unwrap_or_else(|| values.iter().map(|value| value.name()).collect())
}

/// The elements of a sort that the lines have met in any state.
pub(super) struct Elements<'a> {
    signature: &'a Arc<Signature>,
    sort: &'a Sort,
    pub names: IndexSet<Cow<'a, str>, FxBuildHasher>,
    /// Those of the names, in an ordered sort.
    pub quantities: Vec<Quantity>,
    /// What they are of, and a value that shows it.
    measure: Option<(Measure, &'a Value)>,
    /// In an enumeration, the name by which each constant has been found.
    spellings: FxHashMap<&'a str, Cow<'a, str>>,
}

impl<'a> Elements<'a> {
    pub fn new(signature: &'a Arc<Signature>, sort: SortId) -> Elements<'a> {
        Elements {
            signature,
            sort: &signature[sort],
            names: IndexSet::default(),
            quantities: vec![],
            measure: None,
            spellings: FxHashMap::default(),
        }
    }

    /// For each value, the number of its element's name.
    pub fn add(
        &mut self,
        values: &[&'a Value],
        notation: Notation,
    ) -> Result<Vec<u32>, Diagnostic> {
        if !self.sort.values.is_empty() {
            self.add_constants(values)
        } else if self.sort.order.is_some() {
            self.add_quantities(values, notation)
        } else {
            Ok(self.add_names(plain_names(values)))
        }
    }

    pub fn add_names(&mut self, names: Vec<Cow<'a, str>>) -> Vec<u32> {
        let mut numbers = Vec::with_capacity(names.len());
        for (place, name) in names.into_iter().enumerate() {
            // Each line of a table has its keys in the same order, which saves looking them up.
            if self.names.get_index(place) == Some(&name) {
                numbers.push(place as u32);
            } else {
                numbers.push(self.names.insert_full(name).0 as u32);
            }
        }
        numbers
    }

    fn add_constants(&mut self, values: &[&'a Value]) -> Result<Vec<u32>, Diagnostic> {
        let signature = self.signature;
        let constants = self
            .sort
            .values
            .iter()
            .map(|&value| &*signature[value].name);
        let constants: IndexSet<&str, FxBuildHasher> = constants.collect();
        let mut numbers = vec![];
        for &value in values {
            // `2.0` may be a constant of its own, or else `2`.
            let spellings = [value.name(), plain_names(&[value]).remove(0)];
            let found = spellings.into_iter().find_map(|spelling| {
                let long = || constants.get(&*qualified(&self.sort.name, &spelling));
                Some((*constants.get(&*spelling).or_else(long)?, spelling))
            });
            let (constant, spelling) = found.ok_or_else(|| self.no_constant(value, &constants))?;
            let first = self.spellings.entry(constant).or_insert(spelling.clone());
            if *first != spelling {
                let both = format!("{} and {}", quoted(first), quoted(&spelling));
                let message = format!("{both} would both be the constant {}", quoted(constant));
                let error = Diagnostic::error(message).at(&value.span);
                return Err(error.note("import the files again, or rename the sort"));
            }
            numbers.push(self.names.insert_full(constant.into()).0 as u32);
        }
        Ok(numbers)
    }

    fn no_constant(&self, value: &Value, constants: &IndexSet<&str, FxBuildHasher>) -> Diagnostic {
        let sort = &self.sort.name;
        let bare = value.name();
        let is_taken = bare.is_empty()
            || self.signature.symbol(&bare).is_some()
            || self.signature.sort(&bare).is_some();
        let constant = if is_taken {
            qualified(sort, &bare)
        } else {
            bare.to_string()
        };
        let declaration = format!(
            "sort {} = {{..., {}}}",
            print::name(sort),
            print::name(&constant)
        );
        Diagnostic::error(format!("{} is not a value of `{sort}`", quoted(&bare)))
            .at(&value.span)
            .suggest(&bare, constants.iter().copied())
            .note(format!(
                "if it is a new one, add it in the spec: {declaration}"
            ))
    }

    fn add_quantities(
        &mut self,
        values: &[&'a Value],
        notation: Notation,
    ) -> Result<Vec<u32>, Diagnostic> {
        let column = quantity::read_column(values, notation);
        let column = column.map_err(|misfit| self.explain(misfit, values))?;
        self.check_measure(&column, values)?;
        let mut numbers = vec![];
        for (quantity, value) in column.values.into_iter().zip_eq(values) {
            if self.sort.integers.is_some() && !quantity.is_integer() {
                let sort = print::name(&self.sort.name);
                let advice =
                    format!("declare `sort {sort} ordered by le`, and write its atoms with `le`");
                let message = format!("{} is not an integer", quoted(&value.name()));
                return Err(Diagnostic::error(message).at(&value.span).note(advice));
            }
            let (number, is_new) = self.names.insert_full(quantity.to_string().into());
            if is_new {
                self.quantities.push(quantity);
            }
            numbers.push(number as u32);
        }
        Ok(numbers)
    }

    fn explain(&self, misfit: Misfit, values: &[&Value]) -> Diagnostic {
        match misfit {
            Misfit::Ambiguous(error) => error,
            Misfit::Text { place, cause } => {
                let mut error = Diagnostic::error(cause).at(&values[place].span);
                if !quantity::is_quantity(&values[place].name()) {
                    error = error.note("if it stands for no value, add `except` and its text");
                }
                error.note(format!(
                    "if `{}` is text, take away its order",
                    self.sort.name
                ))
            }
        }
    }

    /// All columns of a sort must be of one measure. A spec that gives dates with and without an
    /// offset one sort says that the latter are in UTC.
    fn check_measure(
        &mut self,
        column: &Quantities,
        values: &[&'a Value],
    ) -> Result<(), Diagnostic> {
        let measure = match &column.measure {
            Some(Measure::Instant) => Measure::Date,
            Some(measure) => measure.clone(),
            None => return Ok(()),
        };
        let is_finite = |value: &&&Value| quantity::measure_of(&value.name()).is_some();
        let value = *values.iter().find(is_finite).unwrap_or(&values[0]);
        let (known, witness) = self.measure.get_or_insert((measure.clone(), value));
        if *known == measure {
            return Ok(());
        }
        let both = [value, witness].map(|value| quoted(&value.name()));
        let message = format!("{} cannot be compared with {}", both[0], both[1]);
        Err(Diagnostic::error(message)
            .at(&value.span)
            .label(
                &witness.span,
                format!("this is of the sort `{}` too", self.sort.name),
            )
            .note("import the files again, or give each of the two a sort of its own"))
    }
}
