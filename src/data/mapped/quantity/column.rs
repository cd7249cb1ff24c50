//! Reads a column of quantities. All of it is in one style and of one measure, and where both
//! styles fit and disagree, something other than the cells must choose.

use super::notation::Notation;
use super::reading::{Measure, Quantity, Reading, Style, is_quantity, read};
use crate::data::mapped::value::Value;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::wording::quoted;
use itertools::Itertools;
use std::borrow::Cow;

pub(crate) struct Quantities {
    /// One for each cell.
    pub values: Vec<Quantity>,
    /// `None` if no value is finite.
    pub measure: Option<Measure>,
}

/// Why cells give no quantities.
pub(crate) enum Misfit {
    /// The cell at this place is none, or is unlike the others.
    Text { place: usize, cause: String },
    /// They can be read in two ways.
    Ambiguous(Diagnostic),
}

pub(crate) fn read_column(cells: &[&Value], notation: Notation) -> Result<Quantities, Misfit> {
    let texts = cells.iter().map(|cell| cell.name()).collect_vec();
    let read_in = |style| {
        texts
            .iter()
            .map_while(|text| read(text, style))
            .collect_vec()
    };
    let american = read_in(Style::American);
    let european = read_in(Style::European);
    match (american.len() == cells.len(), european.len() == cells.len()) {
        (true, true) => {}
        (true, false) => return of_one_measure(american, &texts),
        (false, true) => return of_one_measure(european, &texts),
        (false, false) => return Err(unreadable(&texts, american.len().max(european.len()))),
    }
    let american = of_one_measure(american, &texts)?;
    let differs = |(one, other): (&Quantity, &Reading)| *one != other.quantity;
    let Some(place) = american.values.iter().zip(&european).position(differs) else {
        return Ok(american);
    };
    match notation.style(american.measure.as_ref(), &texts) {
        Some(Style::American) => Ok(american),
        Some(Style::European) => of_one_measure(european, &texts),
        None => {
            let error = ambiguous(
                cells[place],
                &american.values[place],
                &european[place].quantity,
            );
            Err(Misfit::Ambiguous(error))
        }
    }
}

fn of_one_measure(readings: Vec<Reading>, texts: &[Cow<str>]) -> Result<Quantities, Misfit> {
    let measures = readings.iter().map(|reading| reading.measure.as_ref());
    let mut finite = measures
        .enumerate()
        .filter(|(_, measure)| measure.is_some());
    let (first, measure) = finite.next().unwrap_or((0, None));
    if let Some((place, _)) = finite.find(|(_, other)| *other != measure) {
        let cause = format!(
            "{} cannot be compared with {}",
            quoted(&texts[place]),
            quoted(&texts[first])
        );
        return Err(Misfit::Text { place, cause });
    }
    Ok(Quantities {
        measure: measure.cloned(),
        values: readings
            .into_iter()
            .map(|reading| reading.quantity)
            .collect(),
    })
}

fn unreadable(texts: &[Cow<str>], place: usize) -> Misfit {
    let text = quoted(&texts[place]);
    let cause = if is_quantity(&texts[place]) {
        format!("{text} is not written like the cells above it")
    } else {
        format!("{text} is not a number or a date")
    };
    Misfit::Text { place, cause }
}

fn ambiguous(cell: &Value, american: &Quantity, european: &Quantity) -> Diagnostic {
    let (setting, for_american, for_european) = match american {
        Quantity::Number(_) => ("decimal", ".", ","),
        _ => ("dates", "mdy", "dmy"),
    };
    let text = quoted(&cell.name());
    let message =
        format!("{text} may be {american} or {european}, and the file does not tell which");
    Diagnostic::error(message)
        .at(&cell.span)
        .note(format!(
            "import with `--{setting} {for_american}` for the first, \
             or with `--{setting} {for_european}` for the second"
        ))
        .note(format!(
            "in the `read` item of a spec, that is `{setting} \"{for_american}\"` \
             or `{setting} \"{for_european}\"`"
        ))
}
