//! One header and the rows under it.

use super::cells;
use super::plan::{self, Fault, Plan};
use super::universe::Universe;
use super::{Header, Title};
use crate::data::{Conventions, truth_value};
use crate::diagnostic::wording::{MESSAGES, count, quoted};
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::logic::{Batch, Origin, Signature, Structure};
use std::sync::Arc;

pub(super) struct Section<'a> {
    source: &'a Arc<Source>,
    delimiter: u8,
    titles: Vec<&'a str>,
    /// The columns that are no atoms, in order.
    skipped: Vec<usize>,
    plan: Plan,
    /// The row being read, as one bit a column and as a structure.
    row: Vec<u64>,
    structure: Structure,
    rows: Vec<u64>,
    lines: Vec<u32>,
}

impl<'a> Section<'a> {
    pub fn new(
        source: &'a Arc<Source>,
        line: &'a str,
        signature: &Arc<Signature>,
        conventions: &Conventions,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Section<'a>, Vec<Diagnostic>> {
        let span = |part: &str| Span::of(source, part);
        let delimiter = cells::delimiter(line);
        let mut titles: Vec<&str> = cells::split(line, delimiter).collect();
        while titles.last().is_some_and(|title| title.is_empty()) {
            titles.pop();
        }
        let mut header = Header::new(signature);
        let symbols = || signature.symbols.iter().map(|symbol| symbol.name.as_str());
        let (mut atoms, mut told, mut found) = (vec![], vec![], vec![]);
        for &title in &titles {
            let atom =
                header
                    .atom(title)
                    .map_err(|(place, message)| match header.unknown_name(title) {
                        _ if title.is_empty() => {
                            (false, title, "a column with no title is skipped".into())
                        }
                        Some(name) => (
                            false,
                            name,
                            format!(
                                "{} is not in the signature, so its column is skipped",
                                quoted(name)
                            ),
                        ),
                        None => (true, place, message),
                    });
            if let Err((is_error, place, message)) = &atom
                && !told.contains(message)
                && found
                    .iter()
                    .filter(|other: &&Diagnostic| other.is_error() == *is_error)
                    .count()
                    <= MESSAGES
            {
                let flaw = if *is_error {
                    Diagnostic::error(message)
                } else {
                    Diagnostic::warning(message)
                };
                let is_unknown = Title::parse(place).is_ok() && signature.symbol(place).is_none();
                found.push(
                    flaw.at(&span(place))
                        .suggest(place, symbols().filter(|_| is_unknown)),
                );
                told.push(message.clone());
            }
            atoms.push(atom.ok());
        }
        let skipped: Vec<usize> = (0..atoms.len())
            .filter(|&column| atoms[column].is_none())
            .collect();
        let plan = if found.iter().any(Diagnostic::is_error) {
            Err(vec![])
        } else if skipped.len() == atoms.len() {
            Err(vec![
                Diagnostic::error("no column is an atom of the signature").at(&span(line)),
            ])
        } else {
            let universe = Universe::new(
                &span(line),
                &header.elements,
                signature,
                conventions,
                warnings,
            );
            universe
                .map_err(|error| vec![error])
                .and_then(|universe| Plan::new(&span(line), atoms, universe, conventions))
        };
        let plan = plan.map_err(|errors| {
            let unknown = titles
                .iter()
                .filter(|title| !title.is_empty() && header.unknown_name(title).is_some());
            let has_atoms =
                line.contains('=') || line.replace(" (", "").contains(['(', '\u{FF08}']);
            if has_atoms || 2 * unknown.count() < titles.len().max(3) {
                return [found.clone(), errors].concat();
            }
            let error = Diagnostic::error("this looks like a plain table, with one record a row")
                .at(&span(line));
            let error =
                error.note("this spec takes one example a row, under titles such as `vote(N1,V1)`");
            vec![error.note("`force import tables` writes a spec that reads plain tables")]
        })?;
        warnings.extend(found);
        let structure = Structure::blank(&plan.universe.layout);
        let row = vec![0; titles.len().div_ceil(64)];
        Ok(Section {
            source,
            delimiter,
            titles,
            skipped,
            plan,
            row,
            structure,
            rows: vec![],
            lines: vec![],
        })
    }

    /// The row that a text starts with, and how many line breaks its skipped columns have between quotes.
    pub fn row(&self, text: &'a str) -> (&'a str, u32) {
        let line = text.split('\n').next().unwrap_or(text);
        if self.skipped.is_empty() || cells::is_blank(line) {
            return (line, 0);
        }
        let row = cells::row(text, self.delimiter);
        (row, row.matches('\n').count() as u32)
    }

    /// Adds the structure on a line, unless the line is blank.
    pub fn add(&mut self, line: &'a str, number: u32) -> Result<(), Diagnostic> {
        if !self.read_digits(line.as_bytes()) {
            if cells::is_blank(line) {
                return Ok(());
            }
            self.read_cells(line)?;
        }
        self.plan
            .fill(&self.row, &mut self.structure)
            .map_err(|fault| self.locate(line, fault))?;
        self.rows.extend_from_slice(&self.structure.bits);
        self.lines.push(number);
        Ok(())
    }

    pub fn finish(self) -> Option<Batch> {
        let Universe { layout, names, .. } = self.plan.universe;
        let origin = Origin {
            file: self.source.name.clone(),
            lines: self.lines,
            elements: names,
        };
        (!self.rows.is_empty()).then_some(Batch {
            layout,
            rows: self.rows,
            lists: vec![],
            origin,
        })
    }

    /// Reads a row of bare 0s and 1s, four cells a step. It declines any other.
    fn read_digits(&mut self, line: &[u8]) -> bool {
        const LOW_BITS: u64 = 0x0001_0001_0001_0001;
        /// A product with this brings the four low bits together at bit 48.
        const GATHER: u64 = 1 << 48 | 1 << 33 | 1 << 18 | 1 << 3;
        if line.len() + 1 != 2 * self.titles.len() {
            return false;
        }
        let zeros = u64::from(u16::from_le_bytes([b'0', self.delimiter])) * LOW_BITS;
        let (steps, rest) = line.as_chunks::<8>();
        let mut last = zeros.to_le_bytes();
        last[..rest.len()].copy_from_slice(rest);
        let mut strays = 0;
        self.row.fill(0);
        for (step, bytes) in steps.iter().chain([&last]).enumerate() {
            let ones = u64::from_le_bytes(*bytes) ^ zeros;
            strays |= ones & !LOW_BITS;
            self.row[step / 16] |= (ones.wrapping_mul(GATHER) >> 48 & 0xF) << (step % 16 * 4);
        }
        strays == 0
    }

    fn read_cells(&mut self, line: &'a str) -> Result<(), Diagnostic> {
        self.row.fill(0);
        let mut cells = cells::of_row(line, self.delimiter);
        let wrong_length = || {
            let length = count(cells::of_row(line, self.delimiter).count(), "cell");
            Diagnostic::error(format!(
                "this row has {length}, and the header has {}",
                self.titles.len()
            ))
        };
        for column in 0..self.titles.len() {
            let Some(cell) = cells.next() else {
                return Err(wrong_length().label(
                    &self.span(&line[line.len()..]),
                    format!("expected {}", self.column(column)),
                ));
            };
            match truth_value(cell) {
                Some(true) => plan::set(&mut self.row, column),
                Some(false) => {}
                None if self.skipped.binary_search(&column).is_ok() => {}
                None => {
                    let found = if cell.is_empty() {
                        "an empty cell".into()
                    } else {
                        quoted(cell)
                    };
                    let error = Diagnostic::error(format!("expected 0 or 1, found {found}"));
                    return Err(error.label(&self.span(cell), self.column(column)));
                }
            }
        }
        match cells.find(|cell| !cell.is_empty()) {
            Some(extra) => Err(wrong_length().label(&self.span(extra), "this cell has no column")),
            None => Ok(()),
        }
    }

    fn locate(&self, line: &str, fault: Fault) -> Diagnostic {
        let cells: Vec<&str> = cells::of_row(line, self.delimiter).collect();
        let label = |error: Diagnostic, &column: &usize| {
            error.label(&self.span(cells[column]), self.column(column))
        };
        fault
            .columns
            .iter()
            .take(MESSAGES)
            .fold(Diagnostic::error(fault.message), label)
    }

    fn column(&self, column: usize) -> String {
        format!("column {}, {}", column + 1, quoted(self.titles[column]))
    }

    fn span(&self, part: &str) -> Span {
        Span::of(self.source, part)
    }
}
