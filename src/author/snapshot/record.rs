//! The stored form of a snapshot's meaning: headings, each with indented lines below it.

use crate::compiler::spec::Spec;
use crate::compiler::syntax::ast::ItemKind;
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Source, Span};
use itertools::Itertools;
use std::cmp::Reverse;
use std::fmt;
use std::sync::Arc;

const FORMAT: &str = "force snapshot ";
/// It rises when the layout, the digest or the sample formulas change.
const VERSION: usize = 1;
/// The most candidates of a slice that are counted.
pub const LIMIT: usize = 20_000;
/// The most formulas of a section that are written out.
pub const FEW: usize = 12;

pub struct Record {
    /// The user's part of the program, as a spec.
    pub spec: String,
    pub sections: Vec<Section>,
    pub result: Option<Vec<String>>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topic {
    Slice(String),
    /// What this dynamic rule drops, given sample formulas.
    Rule(String),
}

/// A set of formulas.
#[derive(Clone, PartialEq)]
pub struct Section {
    pub topic: Topic,
    /// Their number and their digest, unless they are more than `LIMIT`. Which of those come first is not stable.
    pub summary: Option<(usize, u64)>,
    /// Sorted, or empty if they are not at hand.
    pub formulas: Vec<String>,
}

/// The items that decide the candidates. Of two slice orders the nearer wins, and here the later.
pub fn authored(spec: &Spec) -> String {
    let by_depth = || {
        spec.items
            .iter()
            .sorted_by_key(|loaded| Reverse(loaded.depth))
    };
    let standard = by_depth()
        .filter(|it| it.standard)
        .map(|it| format!("use {}", it.item.span.source.name))
        .unique();
    let own = spec.items.iter().filter(|loaded| {
        use ItemKind::*;
        let declares = matches!(
            loaded.item.kind,
            Signature(_) | Define(_) | Axiom(_) | Template(_)
        );
        !loaded.standard
            && (declares
                || matches!(
                    loaded.item.kind,
                    Rule(_) | Predicate(_) | Asp(_) | Enable(_) | Disable(_)
                ))
    });
    let order = by_depth()
        .rfind(|loaded| !loaded.standard && matches!(loaded.item.kind, ItemKind::Slices(_)));
    let text = standard
        .chain(
            own.chain(order)
                .map(|loaded| loaded.item.span.text().into()),
        )
        .join("\n");
    text.lines()
        .map(str::trim_end)
        .filter(|line| !line.is_empty())
        .join("\n")
}

impl Record {
    pub fn candidates(&self) -> String {
        let section = |Section {
                           topic,
                           summary,
                           formulas,
                       }: &Section| {
            let title = match topic {
                Topic::Slice(title) => format!("slice {title}"),
                Topic::Rule(name) => format!("dropped by {name}"),
            };
            let summary = summary.map_or(
                format!("more than {LIMIT} candidates"),
                |(number, digest)| format!("{}, digest {digest:016x}", count(number, "candidate")),
            );
            block(&format!("{title}: {summary}"), formulas)
        };
        format!(
            "{FORMAT}{VERSION}\n\n{}",
            self.sections.iter().map(section).join("")
        )
    }

    /// What two records that do not differ have shown to be the same.
    pub fn sameness(&self) -> String {
        let result = if self.result.is_some() {
            " and the same result"
        } else {
            ""
        };
        match self
            .sections
            .iter()
            .filter(|section| section.summary.is_none())
            .count()
        {
            0 => format!("the same candidates{result}"),
            large => format!(
                "the same candidates{result}, but for {} too large to compare",
                count(large, "slice")
            ),
        }
    }

    pub fn parse(source: &Arc<Source>) -> Result<Record, Diagnostic> {
        let error = |message: &str, line: &str| {
            Diagnostic::error(message)
                .at(&Span::of(source, line))
                .note("`force test --accept` writes it anew")
        };
        let mut lines = source
            .text
            .lines()
            .filter(|line| !line.trim().is_empty())
            .peekable();
        let first = lines.next().unwrap_or(&source.text[..0]);
        match first.strip_prefix(FORMAT).map(str::parse::<usize>) {
            Some(Ok(VERSION)) => {}
            Some(Ok(_)) => {
                return Err(error(
                    &format!("this release reads snapshots of version {VERSION} only"),
                    first,
                ));
            }
            _ => return Err(error("this is not a snapshot", first)),
        }
        let mut record = Record {
            spec: String::new(),
            sections: vec![],
            result: None,
        };
        while let Some(heading) = lines.next() {
            let body = lines
                .peeking_take_while(|line| line.starts_with("  "))
                .map(|line| line[2..].into())
                .collect_vec();
            match heading {
                "spec:" => record.spec = body.join("\n"),
                "result:" => record.result = Some(body),
                _ => record.sections.push(
                    section(heading, body).ok_or_else(|| error("this line is damaged", heading))?,
                ),
            }
        }
        Ok(record)
    }
}

fn section(heading: &str, formulas: Vec<String>) -> Option<Section> {
    let (title, summary) = heading.rsplit_once(": ")?;
    let topic = match title.strip_prefix("slice ") {
        Some(title) => Topic::Slice(title.into()),
        None => Topic::Rule(title.strip_prefix("dropped by ")?.into()),
    };
    let summary = match summary.split(' ').collect_vec()[..] {
        ["more", "than", _, _] => None,
        [number, _, "digest", digest] => {
            Some((number.parse().ok()?, u64::from_str_radix(digest, 16).ok()?))
        }
        _ => return None,
    };
    Some(Section {
        topic,
        summary,
        formulas,
    })
}

fn block(heading: &str, lines: impl IntoIterator<Item = impl fmt::Display>) -> String {
    format!(
        "{heading}\n{}",
        lines.into_iter().map(|line| format!("  {line}\n")).join("")
    )
}

impl fmt::Display for Record {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.candidates())?;
        self.result
            .iter()
            .try_for_each(|result| out.write_str(&block("\nresult:", result)))?;
        out.write_str(&block("\nspec:", self.spec.lines()))
    }
}
