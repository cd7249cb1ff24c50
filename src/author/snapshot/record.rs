//! The stored form of a snapshot's meaning: headings, each with indented lines below it.
//!
//! ```text
//! force snapshot 1
//!
//! slice clauses: literals = 1: 2 candidates, digest 5f1c0a7be2d94c03
//!   p
//!   ~p
//!
//! result:
//!   p
//!
//! spec:
//!   signature { relation p }
//!   template { literals <= 1 }
//! ```

use crate::compiler::layout::with_line_feeds;
use crate::compiler::spec::Spec;
use crate::compiler::spec::load::Loaded;
use crate::compiler::syntax::ast::ItemKind;
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Source, Span};
use itertools::Itertools;
use std::cmp::Reverse;
use std::fmt;
use std::sync::Arc;

const FORMAT: &str = "force snapshot ";
/// It rises when the layout, the two limits below, the digest or the sample formulas change.
const VERSION: usize = 1;
/// The most candidates of a slice that are counted. A slice with more is *large*.
pub const MOST_COUNTED: usize = 20_000;
/// The most formulas of a section that are written out.
pub const MOST_WRITTEN: usize = 12;

const INDENT: &str = "  ";

pub struct Record {
    /// The items that decide the candidates, as a spec.
    pub spec: String,
    pub sections: Vec<Section>,
    pub result: Option<Vec<String>>,
}

/// A set of formulas.
#[derive(Clone, PartialEq)]
pub struct Section {
    pub topic: Topic,
    /// `None` for a large slice. Which of its candidates come first is not stable.
    pub summary: Option<Summary>,
    /// Sorted, or empty if they are not at hand.
    pub formulas: Vec<String>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topic {
    /// The candidates of the slice with this title.
    Slice(String),
    /// What this dynamic rule drops, given sample formulas.
    Rule(String),
}

impl Topic {
    pub fn with_label(&self, label: &str) -> Topic {
        let (Topic::Slice(title) | Topic::Rule(title)) = self;
        self.retitled(format!("{label}{title}"))
    }

    /// `None` if the title does not start with it.
    pub fn without_label(&self, label: &str) -> Option<Topic> {
        let (Topic::Slice(title) | Topic::Rule(title)) = self;
        Some(self.retitled(title.strip_prefix(label)?.into()))
    }

    fn retitled(&self, title: String) -> Topic {
        match self {
            Topic::Slice(_) => Topic::Slice(title),
            Topic::Rule(_) => Topic::Rule(title),
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Summary {
    pub count: usize,
    pub digest: u64,
}

/// The items that decide the spec's candidates, as the text of one spec that uses no file.
pub fn deciding_items(spec: &Spec) -> String {
    // Of two slice orders the one nearer to the spec wins, and in one file the later.
    let depth = |loaded: &&Loaded| Reverse(loaded.depth);
    let deepest_first = spec.items.iter().sorted_by_key(depth).collect_vec();
    let standard_files = deepest_first
        .iter()
        .filter(|loaded| loaded.standard)
        .map(|loaded| format!("use {}", loaded.item.span.source.name));
    let mut items = standard_files.unique().collect_vec();

    for loaded in &spec.items {
        if !loaded.standard && decides_candidates(&loaded.item.kind) {
            items.push(loaded.item.span.text().into());
        }
    }
    let own_order = deepest_first
        .iter()
        .rfind(|loaded| !loaded.standard && matches!(loaded.item.kind, ItemKind::Slices(_)));
    if let Some(order) = own_order {
        items.push(order.item.span.text().into());
    }
    let text = with_line_feeds(&items.join("\n"));
    let lines = text.lines().map(str::trim_end);
    lines.filter(|line| !line.is_empty()).join("\n")
}

fn decides_candidates(item: &ItemKind) -> bool {
    matches!(
        item,
        ItemKind::Signature(_)
            | ItemKind::Define(_)
            | ItemKind::Axiom(_)
            | ItemKind::Template(..)
            | ItemKind::Rule(_)
            | ItemKind::Predicate(_)
            | ItemKind::Asp(_)
            | ItemKind::Enable(_)
            | ItemKind::Disable(_)
    )
}

impl Record {
    /// The first line, and the sections.
    pub fn candidates(&self) -> String {
        let mut text = format!("{FORMAT}{VERSION}\n\n");
        for section in &self.sections {
            text += &block(&section.heading(), &section.formulas);
        }
        text
    }

    pub fn has_meaning_of(&self, other: &Record) -> bool {
        self.sections == other.sections && self.result == other.result
    }

    pub fn large_slices(&self) -> usize {
        let sections = self.sections.iter();
        sections.filter(|section| section.summary.is_none()).count()
    }

    /// What two records that do not differ have shown to be the same.
    pub fn sameness(&self) -> String {
        let mut text = String::from("the same candidates");
        if self.result.is_some() {
            text += " and the same result";
        }
        if self.large_slices() > 0 {
            let slices = count(self.large_slices(), "slice");
            text += &format!(", but for {slices} too large to compare");
        }
        text
    }

    pub fn parse(source: &Arc<Source>) -> Result<Record, Diagnostic> {
        let error = |message: &str, line: &str| {
            Diagnostic::error(message)
                .at(&Span::of(source, line))
                .note("`force test --accept` writes it anew")
        };
        let lines = source.text.lines().filter(|line| !line.trim().is_empty());
        let mut lines = lines.peekable();
        let first = lines.next().unwrap_or(&source.text[..0]);
        check_version(first).map_err(|message| error(&message, first))?;

        let mut record = Record {
            spec: String::new(),
            sections: vec![],
            result: None,
        };
        while let Some(heading) = lines.next() {
            let body = lines
                .peeking_take_while(|line| line.starts_with(INDENT))
                .map(|line| line[INDENT.len()..].to_string())
                .collect_vec();
            match heading {
                "spec:" => record.spec = body.join("\n"),
                "result:" => record.result = Some(body),
                _ => match Section::parse(heading, body) {
                    Some(section) => record.sections.push(section),
                    None => return Err(error("this line is damaged", heading)),
                },
            }
        }
        Ok(record)
    }
}

fn check_version(first_line: &str) -> Result<(), String> {
    match first_line.strip_prefix(FORMAT).map(str::parse::<usize>) {
        Some(Ok(VERSION)) => Ok(()),
        Some(Ok(_)) => Err(format!(
            "this release reads snapshots of version {VERSION} only"
        )),
        _ => Err("this is not a snapshot".into()),
    }
}

impl Section {
    fn heading(&self) -> String {
        let title = match &self.topic {
            Topic::Slice(title) => format!("slice {title}"),
            Topic::Rule(name) => format!("dropped by {name}"),
        };
        match self.summary {
            Some(summary) => {
                let candidates = count(summary.count, "candidate");
                format!("{title}: {candidates}, digest {:016x}", summary.digest)
            }
            None => format!("{title}: more than {MOST_COUNTED} candidates"),
        }
    }

    fn parse(heading: &str, formulas: Vec<String>) -> Option<Section> {
        let (title, summary) = heading.rsplit_once(": ")?;
        let topic = match title.strip_prefix("slice ") {
            Some(title) => Topic::Slice(title.into()),
            None => Topic::Rule(title.strip_prefix("dropped by ")?.into()),
        };
        let summary = match summary.split(' ').collect_vec()[..] {
            ["more", "than", _, _] => None,
            [count, _, "digest", digest] => Some(Summary {
                count: count.parse().ok()?,
                digest: u64::from_str_radix(digest, 16).ok()?,
            }),
            _ => return None,
        };
        Some(Section {
            topic,
            summary,
            formulas,
        })
    }
}

fn block(heading: &str, lines: impl IntoIterator<Item = impl fmt::Display>) -> String {
    let mut text = format!("{heading}\n");
    for line in lines {
        text += &format!("{INDENT}{line}\n");
    }
    text
}

impl fmt::Display for Record {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.candidates())?;
        if let Some(result) = &self.result {
            write!(out, "\n{}", block("result:", result))?;
        }
        write!(out, "\n{}", block("spec:", self.spec.lines()))
    }
}
