//! A spec that is being inferred, and the text of its items.

use crate::data::mapped::qualified;
use crate::data::mapped::value::Path;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::print::name;
use itertools::Itertools;
use std::collections::BTreeSet;

/// Every name that it hands out is spelt for the spec.
#[derive(Default)]
pub(super) struct Draft {
    taken: BTreeSet<String>,
    pub sorts: Vec<String>,
    pub symbols: Vec<String>,
    pub theory: Vec<String>,
    pub read: Vec<String>,
    remarks: Vec<String>,
    pub warnings: Vec<Diagnostic>,
}

impl Draft {
    /// The first of the wishes that is free, or else the last with a number.
    pub fn claim(&mut self, wishes: &[&str]) -> String {
        let wishes = wishes.iter().map(|wish| identifier(wish)).collect_vec();
        let numbered = (2..).map(|number| format!("{}_{number}", wishes[wishes.len() - 1]));
        let free = wishes
            .iter()
            .cloned()
            .chain(numbered)
            .find(|wish| self.taken.insert(wish.clone()));
        free.expect("the numbers do not run out")
    }

    /// Two variables for a sort: its initial, or as much of its name as sets it apart, and a number.
    pub fn variables(&mut self, sort: &str) -> [String; 2] {
        let stems = sort
            .char_indices()
            .map(|(at, last)| capitalised(&sort[..at + last.len_utf8()]));
        let is_free = |stem: &String| !self.taken.contains(&format!("{stem}1"));
        let stem = stems
            .into_iter()
            .find(is_free)
            .unwrap_or_else(|| sort.into());
        [1, 2].map(|number| self.claim(&[&format!("{stem}{number}")]))
    }

    /// The name for a variable of a definition or an axiom.
    pub fn bound(&self, wish: &str) -> String {
        if self.taken.contains(wish) {
            self.bound(&format!("{wish}_"))
        } else {
            wish.into()
        }
    }

    /// States that a relation has at most one last argument for the others, which a result would else spell out.
    pub fn single_valued(&mut self, relation: &str, sorts: &[&str]) {
        let keys = (1..sorts.len())
            .map(|place| self.bound(&format!("X{place}")))
            .collect_vec();
        let [y, z] = ["Y", "Z"].map(|wish| self.bound(wish));
        let variables = keys
            .iter()
            .chain([&y, &z])
            .zip(sorts.iter().chain(sorts.last()));
        let variables = variables
            .map(|(name, sort)| format!("{name}:{sort}"))
            .join(", ");
        let [one, other] = [&y, &z]
            .map(|value| format!("{relation}({})", keys.iter().chain([value]).format(", ")));
        self.theory.push(format!(
            "axiom forall {variables}. {one} & {other} -> {y} = {z}"
        ));
    }

    /// Says so in a warning, and in a comment of the spec.
    pub fn leave_out(&mut self, what: &str, why: &str, place: &Span) {
        let remark = format!("{} is left out: {why}", quoted(what));
        if !self.remarks.contains(&remark) {
            self.warnings.push(Diagnostic::warning(&remark).at(place));
            self.remarks.push(remark);
        }
    }

    /// Declares the sort, and returns its constants. A value whose name is taken gets the sort's before it.
    pub fn enumeration(&mut self, sort: &str, values: &BTreeSet<String>) -> Vec<String> {
        let constant = |value: &String| {
            let is_word = value.starts_with(char::is_alphabetic);
            let own = if is_word && !self.taken.contains(value) {
                value.clone()
            } else {
                qualified(sort, value)
            };
            self.taken.insert(own.clone());
            name(&own).into_owned()
        };
        let constants = values.iter().map(constant).collect_vec();
        self.sorts
            .push(format!("sort {sort} = {{{}}}", constants.join(", ")));
        constants
    }

    /// The line that says where a sort or symbol comes from.
    pub fn source(&mut self, name: &str, path: &Path, except: &[String]) {
        let keyword = if except.is_empty() { "" } else { " except " };
        self.read.push(format!(
            "{name} = {path}{keyword}{}",
            except.iter().map(|text| string(text)).format(", ")
        ));
    }

    pub fn text(&self, heading: &str, form: &str, template: &[String]) -> String {
        let items = [
            Some(
                heading
                    .lines()
                    .chain(self.remarks.iter().map(String::as_str))
                    .map(|remark| format!("// {remark}\n"))
                    .collect(),
            ),
            Some("use std.default\n".into()),
            block("signature", &[&self.sorts[..], &self.symbols].concat()),
            (!self.theory.is_empty()).then(|| self.theory.join("\n") + "\n"),
            block(&format!("read {form}"), &self.read),
            block("template", template),
        ];
        items.into_iter().flatten().join("\n")
    }
}

pub(super) fn declaration(name: &str, arguments: &[&str], result: Option<&str>) -> String {
    let (keyword, head) = if arguments.is_empty() {
        ("constant", name.into())
    } else {
        ("function", format!("{name}({})", arguments.join(", ")))
    };
    result.map_or_else(
        || format!("relation {head}"),
        |result| format!("{keyword} {head}: {result}"),
    )
}

pub(super) fn block(keyword: &str, lines: &[String]) -> Option<String> {
    (!lines.is_empty()).then(|| format!("{keyword} {{\n  {}\n}}\n", lines.join("\n  ")))
}

pub(crate) fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

pub(super) fn capitalised(name: &str) -> String {
    let mut characters = name.chars();
    characters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(characters)
        .collect()
}

/// What one of the things is called, by the regular English plurals.
pub(super) fn singular(things: &str) -> String {
    let endings = [
        ("ies", "y"),
        ("sses", "ss"),
        ("xes", "x"),
        ("ches", "ch"),
        ("shes", "sh"),
        ("ss", "ss"),
        ("us", "us"),
        ("is", "is"),
        ("s", ""),
    ];
    let stem = |&(plural, one): &(&str, &str)| {
        things
            .strip_suffix(plural)
            .filter(|stem| stem.len() > 1)
            .map(|stem| format!("{stem}{one}"))
    };
    endings
        .iter()
        .find_map(stem)
        .unwrap_or_else(|| things.into())
}

/// The words of a text, joined so that they need no backticks.
fn identifier(text: &str) -> String {
    let words = text.split(|character| !pest::unicode::XID_CONTINUE(character) || character == '_');
    let joined = words.filter(|word| !word.is_empty()).join("_");
    if name(&joined) == joined {
        joined
    } else {
        format!(
            "_{}",
            if joined.is_empty() {
                "unnamed"
            } else {
                &joined
            }
        )
    }
}

/// Whether a spec can hold the text in a name or a string.
pub(super) fn is_writable(text: &str) -> bool {
    text.chars().count() <= 40 && !text.contains(char::is_control)
}

/// Whether the sets share at least half of the smaller.
pub(super) fn overlap(a: &BTreeSet<String>, b: &BTreeSet<String>) -> bool {
    2 * a.intersection(b).count() >= a.len().min(b.len()).max(1)
}

/// For each item, the first that a chain of related ones leads to.
pub(super) fn classes<T>(items: &[T], related: impl Fn(&T, &T) -> bool) -> Vec<usize> {
    let mut classes = (0..items.len()).collect_vec();
    for [a, b] in (0..items.len()).array_combinations() {
        let (kept, lost) = (classes[a].min(classes[b]), classes[a].max(classes[b]));
        if kept != lost && related(&items[a], &items[b]) {
            classes
                .iter_mut()
                .filter(|class| **class == lost)
                .for_each(|class| *class = kept);
        }
    }
    classes
}
