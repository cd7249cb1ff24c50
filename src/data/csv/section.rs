//! One header and the rows under it, which make one batch of structures.

use super::atoms::AtomReader;
use super::header::{Header, without_single_quotes};
use super::plan::Plan;
use super::records::{Position, Record};
use super::row::{Fault, Row};
use super::title::Title;
use super::universe::Universe;
use crate::data::conventions::Conventions;
use crate::data::words::truth_value;
use crate::diagnostic::wording::{MESSAGES, count, quoted};
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::{Atom, Batch, Origin, Signature, Structure};
use std::sync::Arc;

pub(super) struct Section<'a> {
    header: Header<'a>,
    /// For each column, whether it is an atom. The others are skipped.
    is_atom: Vec<bool>,
    plan: Plan,
    /// The row being read, and its structure.
    row: Row,
    structure: Structure,
    /// The structures so far, end to end, and their lines.
    bits: Vec<u64>,
    lines: Vec<u32>,
}

/// A record that gives no structure, and the place before it.
pub(super) struct BadRow {
    pub position: Position,
    pub error: Diagnostic,
}

impl<'a> Section<'a> {
    pub fn new(
        header: Header<'a>,
        signature: &Arc<Signature>,
        conventions: &Conventions,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Section<'a>, Vec<Diagnostic>> {
        let place = header.span();
        let mut reader = AtomReader::new(signature);
        let (atoms, flaws) = read_titles(&header, &mut reader, signature);
        let is_atom: Vec<bool> = atoms.iter().map(Option::is_some).collect();
        let plan = if flaws.iter().any(Diagnostic::is_error) {
            Err(vec![])
        } else if !is_atom.contains(&true) {
            let error = Diagnostic::error("no column is an atom of the signature");
            Err(vec![error.at(&place)])
        } else {
            match Universe::new(&place, &reader.elements, signature, conventions, warnings) {
                Ok(universe) => Plan::new(&place, atoms, universe, conventions),
                Err(error) => Err(vec![error]),
            }
        };
        let plan = match plan {
            Ok(plan) => plan,
            Err(_) if is_plain_table(&header, &reader) => return Err(vec![plain_table(&place)]),
            Err(errors) => return Err([flaws, errors].concat()),
        };
        warnings.extend(flaws);
        Ok(Section {
            row: Row::new(header.titles.len()),
            structure: Structure::blank(&plan.universe.layout),
            header,
            is_atom,
            plan,
            bits: vec![],
            lines: vec![],
        })
    }

    /// Reads to the end of the text, or through the next record that gives no structure.
    pub fn read_rows(&mut self) -> Result<(), BadRow> {
        loop {
            while self.add_row_of_digits() {}
            let position = self.header.rows.position();
            let Some(record) = self.header.rows.next() else {
                return Ok(());
            };
            let added = record.and_then(|record| self.add(&record));
            added.map_err(|error| BadRow { position, error })?;
        }
    }

    /// The batch, if there was a row.
    pub fn finish(self) -> Option<Batch> {
        if self.lines.is_empty() {
            return None;
        }
        let Universe { layout, names, .. } = self.plan.universe;
        Some(Batch {
            layout,
            rows: self.bits,
            lists: vec![],
            origin: Origin {
                file: self.header.source.name.clone(),
                lines: self.lines,
                elements: names,
            },
        })
    }

    /// Takes the next line if it has only 0s and 1s, and they make a structure.
    fn add_row_of_digits(&mut self) -> bool {
        let rows = &mut self.header.rows;
        let delimiter = rows.delimiter();
        rows.offer_line(2 * self.is_atom.len() - 1, |line, number| {
            let is_structure = self.row.read_digits(line, delimiter)
                && self.plan.fill(&self.row, &mut self.structure).is_ok();
            if is_structure {
                self.bits.extend_from_slice(&self.structure.bits);
                self.lines.push(number as u32);
            }
            is_structure
        })
    }

    fn add(&mut self, record: &Record) -> Result<(), Diagnostic> {
        if record.is_void() {
            return Ok(());
        }
        match self.read_cells(record) {
            Ok(()) => {}
            Err(_) if self.is_comment(record) => return Ok(()),
            Err(error) => return Err(error),
        }
        if let Err(fault) = self.plan.fill(&self.row, &mut self.structure) {
            return Err(self.locate(fault, record));
        }
        self.bits.extend_from_slice(&self.structure.bits);
        self.lines.push(record.line as u32);
        Ok(())
    }

    /// A remark in the first column may start with `#`, and so does a spreadsheet's `#N/A`.
    fn is_comment(&self, record: &Record) -> bool {
        let first = &record.fields[0].text;
        let has_truth_value = record
            .fields
            .iter()
            .any(|cell| truth_value(&cell.text).is_some());
        let could_be_row = has_truth_value && record.fields.len() >= self.is_atom.len();
        (first.starts_with("# ") || first == "#") && !could_be_row
    }

    fn read_cells(&mut self, record: &Record) -> Result<(), Diagnostic> {
        self.row.clear();
        for (column, field) in record.fields.iter().take(self.is_atom.len()).enumerate() {
            let cell = without_single_quotes(&field.text);
            match truth_value(cell) {
                Some(true) => self.row.set(column),
                None if self.is_atom[column] => {
                    let found = match cell {
                        "" => "an empty cell".into(),
                        _ => quoted(cell),
                    };
                    let error = Diagnostic::error(format!("expected 0 or 1, found {found}"));
                    return Err(error.label(&self.span(field.written), self.describe(column)));
                }
                _ => {}
            }
        }
        self.check_width(record)
    }

    fn check_width(&self, record: &Record) -> Result<(), Diagnostic> {
        let width = self.is_atom.len();
        let cells = record.fields.len();
        let error = || {
            let cells = count(cells, "cell");
            Diagnostic::error(format!("this row has {cells}, and the header has {width}"))
        };
        if cells < width {
            let end = self.span(&record.written[record.written.len()..]);
            return Err(error().label(&end, format!("expected {}", self.describe(cells))));
        }
        match record.fields[width..]
            .iter()
            .find(|field| !field.is_empty())
        {
            Some(extra) => Err(error().label(&self.span(extra.written), "this cell has no column")),
            None => Ok(()),
        }
    }

    fn locate(&self, fault: Fault, record: &Record) -> Diagnostic {
        let mut error = Diagnostic::error(fault.message);
        for &column in fault.columns.iter().take(MESSAGES) {
            let cell = self.span(record.fields[column].written);
            error = error.label(&cell, self.describe(column));
        }
        error
    }

    fn describe(&self, column: usize) -> String {
        format!(
            "column {}, {}",
            column + 1,
            quoted(self.header.titles[column])
        )
    }

    fn span(&self, part: &str) -> Span {
        Span::of(self.header.source, part)
    }
}

/// The atom of each column that has one, and the first few errors and warnings about the others.
fn read_titles<'a>(
    header: &Header<'a>,
    reader: &mut AtomReader<'a>,
    signature: &Signature,
) -> (Vec<Option<Atom>>, Vec<Diagnostic>) {
    let mut atoms = vec![];
    let mut flaws: Vec<Diagnostic> = vec![];
    for &title in &header.titles {
        let atom = reader.atom(title);
        if let Err(flaw) = &atom {
            let (place, diagnostic) = match reader.unknown_name(title) {
                _ if title.is_empty() => (
                    title,
                    Diagnostic::warning("a column with no title is skipped"),
                ),
                Some(name) => {
                    let cause = format!("{} is not in the signature", quoted(name));
                    (
                        name,
                        Diagnostic::warning(format!("{cause}, so its column is skipped")),
                    )
                }
                None => (flaw.place, Diagnostic::error(&flaw.message)),
            };
            let as_grave = flaws
                .iter()
                .filter(|told| told.is_error() == diagnostic.is_error());
            let is_told = flaws.iter().any(|told| told.message == diagnostic.message);
            if !is_told && as_grave.count() <= MESSAGES {
                let diagnostic = diagnostic.at(&Span::of(header.source, place));
                flaws.push(with_suggestion(diagnostic, place, signature));
            }
        }
        atoms.push(atom.ok());
    }
    (atoms, flaws)
}

fn with_suggestion(diagnostic: Diagnostic, written: &str, signature: &Signature) -> Diagnostic {
    if Title::parse(written).is_err() || signature.symbol(written).is_some() {
        return diagnostic;
    }
    diagnostic.suggest(
        written,
        signature.symbols.iter().map(|symbol| &*symbol.name),
    )
}

/// Whether no title is spelt as an atom with arguments, and most are unknown.
fn is_plain_table(header: &Header, reader: &AtomReader) -> bool {
    let place = header.span();
    // `wage (EUR)` has a unit, not an argument.
    let has_atoms = place
        .text()
        .replace(" (", "")
        .contains(['=', '(', '\u{FF08}']);
    let titles = header.titles.iter().filter(|title| !title.is_empty());
    let unknown = titles
        .filter_map(|title| reader.unknown_name(title))
        .count();
    !has_atoms && 2 * unknown >= header.titles.len().max(3)
}

fn plain_table(header: &Span) -> Diagnostic {
    Diagnostic::error("this looks like a plain table, with one record a row")
        .at(header)
        .note("this spec takes one example a row, under titles such as `vote(N1,V1)`")
        .note("`force import tables` writes a spec that reads plain tables")
}
