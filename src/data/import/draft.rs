//! A spec that is being inferred. It hands out names that differ and are spelt for the spec, and
//! collects the lines of the items.

use super::names::{capitalised, identifier};
use super::spec_text::{block, strings};
use crate::data::mapped::{Path, qualified};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::print;
use itertools::Itertools;
use std::collections::BTreeSet;

/// What an importer gives.
pub(crate) struct Import {
    pub spec: String,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Default)]
pub(super) struct Draft {
    taken: BTreeSet<String>,
    /// The lines of the signature.
    pub sorts: Vec<String>,
    pub symbols: Vec<String>,
    /// Definitions and axioms.
    pub theory: Vec<String>,
    /// The lines of the `read` item.
    pub read: Vec<String>,
    /// Comments for the top of the spec.
    remarks: Vec<String>,
    pub warnings: Vec<Diagnostic>,
}

/// A sort that has been declared with its values.
pub(super) struct Enumeration {
    pub name: String,
    pub constants: Vec<String>,
}

impl Draft {
    /// Takes the first of the wishes that is free, or else the last with a number.
    pub fn take_name(&mut self, wishes: &[impl AsRef<str>]) -> String {
        let mut candidates = candidates(wishes);
        let free = candidates.find(|name| self.taken.insert(name.clone()));
        free.expect("the numbers do not run out")
    }

    /// Two variables for a sort: its initial, or as much of its name as sets it apart, and a number.
    pub fn take_variables(&mut self, sort: &str) -> [String; 2] {
        let ends = sort
            .char_indices()
            .map(|(start, last)| start + last.len_utf8());
        let mut stems = ends.map(|end| capitalised(&sort[..end]));
        let is_free = |stem: &String| !self.taken.contains(&format!("{stem}1"));
        let stem = stems.find(is_free).unwrap_or_else(|| sort.into());
        [1, 2].map(|number| self.take_name(&[format!("{stem}{number}")]))
    }

    /// The name for a variable of a definition or an axiom.
    pub fn bound_variable(&self, wish: &str) -> String {
        let mut name = wish.to_string();
        while self.taken.contains(&name) {
            name.push('_');
        }
        name
    }

    /// Declares a sort by one of the wishes. A value whose own name is taken, or is no word, gets
    /// the sort's name before it, so the sort gets a name with which all those are free.
    pub fn enumeration(&mut self, wishes: &[impl AsRef<str>], values: &[&str]) -> Enumeration {
        let constants_for = |sort: &str| {
            let mut constants = vec![];
            for &value in values {
                let is_free = |name: &str| !self.taken.contains(name) && name != sort;
                let long = qualified(sort, value);
                if value.starts_with(char::is_alphabetic) && is_free(value) {
                    constants.push(value.to_string());
                } else if is_free(&long) && !values.contains(&&*long) {
                    constants.push(long);
                } else {
                    return None;
                }
            }
            Some(constants)
        };
        let mut free = candidates(wishes).filter(|name| !self.taken.contains(name));
        let found = free.find_map(|name| Some((constants_for(&name)?, name)));
        let (constants, name) = found.expect("the numbers do not run out");
        self.taken.insert(name.clone());
        self.taken.extend(constants.iter().cloned());
        let constants = constants
            .iter()
            .map(|own| print::name(own).into_owned())
            .collect_vec();
        self.sorts
            .push(format!("sort {name} = {{{}}}", constants.join(", ")));
        Enumeration { name, constants }
    }

    /// States that a relation has at most one last argument for the others, which a result would
    /// else spell out.
    pub fn single_valued(&mut self, relation: &str, sorts: &[&str]) {
        let Some((value_sort, key_sorts)) = sorts.split_last() else {
            return;
        };
        let mut declared = vec![];
        let mut keys = String::new();
        for (sort, place) in key_sorts.iter().zip(1..) {
            let key = self.bound_variable(&format!("X{place}"));
            declared.push(format!("{key}:{sort}"));
            keys += &format!("{key}, ");
        }
        let [one, other] = ["Y", "Z"].map(|wish| self.bound_variable(wish));
        declared.push(format!("{one}:{value_sort}, {other}:{value_sort}"));
        self.theory.push(format!(
            "axiom forall {}. {relation}({keys}{one}) & {relation}({keys}{other}) -> {one} = {other}",
            declared.join(", ")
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

    /// Adds the line that says where a sort or symbol comes from.
    pub fn read_from(&mut self, name: &str, path: &Path, except: &[String]) {
        self.read.push(match except {
            [] => format!("{name} = {path}"),
            _ => format!("{name} = {path} except {}", strings(except)),
        });
    }

    /// The spec, without its `examples`. `form` is the word after `read`, and `templates` are whole
    /// items.
    pub fn text(&self, heading: &str, form: &str, templates: &[String]) -> String {
        let remarks = heading
            .lines()
            .chain(self.remarks.iter().map(String::as_str));
        let mut items: Vec<String> = vec![
            remarks.map(|remark| format!("// {remark}\n")).collect(),
            "use std.default\n".into(),
        ];
        items.extend(block(
            "signature",
            &[&self.sorts[..], &self.symbols].concat(),
        ));
        if !self.theory.is_empty() {
            items.push(self.theory.join("\n") + "\n");
        }
        items.extend(block(&format!("read {form}"), &self.read));
        items.extend_from_slice(templates);
        items.join("\n")
    }
}

/// The wishes as identifiers, then the last of them with 2, 3 and so on.
fn candidates(wishes: &[impl AsRef<str>]) -> impl Iterator<Item = String> {
    let wishes = wishes
        .iter()
        .map(|wish| identifier(wish.as_ref()))
        .collect_vec();
    let last = wishes.last().cloned().unwrap_or_default();
    let numbered = (2..).map(move |number| format!("{last}_{number}"));
    wishes.into_iter().chain(numbered)
}
