//! What programs write in place of an empty cell. Between quotes, each is just a text.

/// Marks of databases, of R and pandas, and the errors of spreadsheets. `Nan` and `Na` are names.
const MARKS: [&str; 28] = [
    "NULL", "null", "\\N", "NA", "N/A", "n/a", "<NA>", "NaN", "nan", "NaT", "?", "#N/A", "#DIV/0!",
    "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#ERROR!", "#SPILL!", "#CALC!", "#NV",
    "#WERT!", "#BEZUG!", "#ZAHL!", "#VALEUR!", "#NOM?", "#N/D",
];
/// Among texts these are often values, as a grade or a kind of discount is.
const MARKS_AMONG_QUANTITIES: [&str; 6] = ["-", "--", "–", "—", ".", "None"];

/// Whether the text stands for no value in any column.
pub(crate) fn is_mark(text: &str) -> bool {
    MARKS.contains(&text)
}

/// Whether it does so in a column of numbers, dates or truth values.
pub(crate) fn is_mark_among_quantities(text: &str) -> bool {
    is_mark(text) || MARKS_AMONG_QUANTITIES.contains(&text)
}
