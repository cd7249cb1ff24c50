//! Seeded random tables, written by the `csv` crate with awkward cells among them. Every formula
//! that the import and a run print must be true of the cells as they were meant.

use super::Project;
use super::cells::{Cell, Sheet};
use csv::{QuoteStyle, Terminator, WriterBuilder};
use itertools::Itertools;
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;

const CASES: u64 = 40;
const TITLES: [&str; 5] = ["alpha", "beta", "gamma", "delta", "omega"];
const AWKWARD_TEXTS: [&str; 24] = [
    "oak",
    "Oak",
    "oak ",
    " oak",
    "oak.",
    "a,b",
    "a;b",
    "a|b",
    "a\tb",
    "5\" disk",
    "\"Open",
    "say \"no, thanks\"",
    "two\nlines",
    "two\r\nlines",
    "# 12",
    "Total",
    "NULL",
    "?",
    "none",
    "-",
    "1.0",
    "1",
    "Lübeck",
    "",
];

/// A cell as it is written, and what it means.
type Written = (String, Cell);

struct Generator {
    random: ChaCha8Rng,
    rows: usize,
    quotes_all: bool,
}

impl Generator {
    fn column(&mut self) -> Vec<Written> {
        let mut cells = match self.random.random_range(0..8) {
            0 => self.truths(),
            1 => self.dates(),
            2..=4 => self.numbers(),
            _ => return self.texts(),
        };
        // The first cells stay, since they show the column's kind and style.
        let row = self.random.random_range(4..self.rows);
        match self.random.random_range(0..8) {
            0 | 1 => cells[row] = (String::new(), Cell::Empty),
            2 if !self.quotes_all => cells[row] = ("NA".into(), Cell::Empty),
            3 => {
                cells[row].0 = "about 3".into();
                for (text, meaning) in &mut cells {
                    *meaning = Cell::Text(text.clone());
                }
            }
            _ => {}
        }
        cells
    }

    fn truths(&mut self) -> Vec<Written> {
        let words = *[["no", "yes"], ["FALSE", "TRUE"], ["0", "1"]]
            .choose(&mut self.random)
            .unwrap();
        let cell = |row: usize| {
            let holds = row == 0 || row > 1 && self.random.random();
            (words[usize::from(holds)].into(), Cell::Truth(holds))
        };
        (0..self.rows).map(cell).collect()
    }

    fn dates(&mut self) -> Vec<Written> {
        let style = self.random.random_range(0..3);
        let cell = |_| {
            let year: i64 = *[1931, 1968, 1999, 2029].choose(&mut self.random).unwrap();
            let day = self.random.random_range(13..16);
            let text = match style {
                0 => format!("{year}-03-{day}"),
                1 => format!("3/{day}/{:02}", year % 100),
                _ => format!("{day}.03.{year}"),
            };
            (text, Cell::Quantity((year * 100 + day) as f64, "date"))
        };
        (0..self.rows).map(cell).collect()
    }

    fn numbers(&mut self) -> Vec<Written> {
        let unit = *["", "", "", " kg", " g", "%"]
            .choose(&mut self.random)
            .unwrap();
        let step = *[1.0, 1.0, 0.25].choose(&mut self.random).unwrap();
        let least = self.random.random_range(-3..8);
        let has_infinity = self.random.random_bool(0.15);
        let cell = |row: usize| {
            if has_infinity && row == 3 {
                return ("inf".into(), Cell::Quantity(f64::INFINITY, unit));
            }
            // With the 9, it is no column of truth values.
            let steps = if row == 0 {
                9
            } else {
                least + self.random.random_range(0..4)
            };
            let number = f64::from(steps) * step;
            (format!("{number}{unit}"), Cell::Quantity(number, unit))
        };
        (0..self.rows).map(cell).collect()
    }

    fn texts(&mut self) -> Vec<Written> {
        let pool = AWKWARD_TEXTS
            .sample(&mut self.random, 3)
            .copied()
            .collect_vec();
        let cell = |row: usize| {
            let text = if row == 0 {
                "elm"
            } else {
                pool.choose(&mut self.random).unwrap()
            };
            let meaning = match text {
                "" => Cell::Empty,
                _ if self.quotes_all => Cell::Text(text.into()),
                "NULL" | "?" => Cell::Empty,
                _ => Cell::Text(text.trim().into()),
            };
            (text.into(), meaning)
        };
        (0..self.rows).map(cell).collect()
    }

    /// The text of a file, and its cells. The key stands in any column.
    fn table(&mut self) -> (Vec<u8>, Sheet) {
        let titles = &TITLES[..self.random.random_range(2..=TITLES.len())];
        let mut columns = titles
            .iter()
            .map(|&title| (title, self.column()))
            .collect_vec();
        let keys = (0..self.rows).map(|row| (format!("{}", 700 + row), Cell::Row(row)));
        let place = self.random.random_range(0..=columns.len());
        columns.insert(place, ("id", keys.collect()));
        let mut writer = WriterBuilder::new()
            .delimiter(*b",;\t|".choose(&mut self.random).unwrap())
            .terminator(
                *[Terminator::CRLF, Terminator::Any(b'\n')]
                    .choose(&mut self.random)
                    .unwrap(),
            )
            .quote_style(if self.quotes_all {
                QuoteStyle::Always
            } else {
                QuoteStyle::Necessary
            })
            .from_writer(vec![]);
        writer
            .write_record(columns.iter().map(|(title, _)| title))
            .unwrap();
        for row in 0..self.rows {
            writer
                .write_record(columns.iter().map(|(_, cells)| &cells[row].0))
                .unwrap();
        }
        let meanings = |(title, cells): (&'static str, Vec<Written>)| {
            (
                title,
                cells.into_iter().map(|(_, meaning)| meaning).collect(),
            )
        };
        let sheet = Sheet(columns.into_iter().map(meanings).collect());
        (writer.into_inner().unwrap(), sheet)
    }
}

#[test]
fn every_formula_is_true_of_the_cells_that_were_written() {
    let cases = std::env::var("FORCE_CASES").map_or(CASES, |cases| cases.parse().unwrap());
    let mut formulas = 0;
    for seed in 0..cases {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut generator = Generator {
            rows: random.random_range(5..14),
            quotes_all: random.random_bool(0.4),
            random,
        };
        let (bytes, sheet) = generator.table();
        let text = String::from_utf8(bytes).unwrap();
        let project = Project::new(&[("rows.csv", &text)]);
        let imported = project.import("tables");
        let context = format!("seed {seed}\n{text}\n{imported}");
        if imported.contains("no value that a formula could test") {
            continue;
        }
        assert!(
            imported.contains(&format!("// {} rows", generator.rows)),
            "{context}"
        );
        for formula in project.run("data").ending(0, "").output.lines() {
            assert_eq!(sheet.satisfies(formula), Ok(true), "{formula}\n{context}");
            formulas += 1;
        }
    }
    assert!(
        formulas > 2 * cases,
        "only {formulas} formulas were checked"
    );
}
