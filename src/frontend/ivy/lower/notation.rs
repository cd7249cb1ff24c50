//! Writes lemmas in Ivy, so that they can be pasted at the end of the file that was read.

use crate::diagnostic::Span;
use crate::frontend::ivy::isolates::view::View;
use crate::frontend::ivy::program::Proposition;
use crate::frontend::ivy::syntax::THIS;
use crate::logic::print::Names;
use crate::logic::{Expr, Format, Signature};
use crate::system::Notation;
use itertools::Itertools;
use std::collections::BTreeMap;

#[derive(Debug)]
pub struct IvyNotation {
    /// The objects and sections that a lemma stands in, outermost first, each up to its brace.
    openings: Vec<String>,
    is_legacy: bool,
    /// The written labels, by the places of their formulas.
    labels: BTreeMap<Span, String>,
}

impl IvyNotation {
    /// A lemma has to be stated in an object that the isolate verifies, where no other isolate
    /// sees it.
    pub fn new(view: &View) -> IvyNotation {
        let is_legacy = view.program.is_legacy();
        let mut openings = vec![];
        if let Some(home) = home(view) {
            for name in home.split('.') {
                openings.push(format!("object {name} = {{ ... "));
            }
            if !is_legacy {
                openings.push("private { ".into());
            }
        }
        IvyNotation {
            openings,
            is_legacy,
            labels: written_labels(view),
        }
    }
}

/// What a module states has a label in each instance, and so gets none here.
fn written_labels(view: &View) -> BTreeMap<Span, String> {
    let propositions = &view.program.propositions;
    let uses = propositions
        .iter()
        .counts_by(|own| own.stated.span.range.start);
    let mut labels = BTreeMap::new();
    for Proposition { label, stated, .. } in propositions {
        // A label that the checker has made up has a prime.
        if let Some(label) = label
            && !label.contains('\'')
            && uses[&stated.span.range.start] == 1
        {
            labels.insert(stated.span.clone(), label.clone());
        }
    }
    labels
}

/// The first object that the isolate verifies, unless it verifies the whole program.
fn home<'a>(view: &'a View) -> Option<&'a String> {
    let verified = &view.isolate?.verified;
    if verified.iter().any(|name| name == THIS) {
        return None;
    }
    verified
        .iter()
        .find(|name| view.program.objects.contains(*name))
}

impl Notation for IvyNotation {
    fn formula(&self, signature: &Signature, formula: &Expr) -> String {
        let respell =
            |number, name: &str| spell(name, number < signature.sorts.len(), self.is_legacy);
        Names::given(signature, Format::Ivy, respell).expr(formula)
    }

    fn name_of(&self, goal: &Span) -> Option<String> {
        self.labels.get(goal).cloned()
    }

    fn invariant(&self, label: &str, formula: &str) -> String {
        let keyword = if self.is_legacy {
            "conjecture"
        } else {
            "invariant"
        };
        let opening = self.openings.concat();
        let closing = " }".repeat(self.openings.len());
        format!("{opening}{keyword} [{label}] {formula}{closing}")
    }
}

/// A comparison or a numeral has the name of its type before it, which the text lacks.
/// Before 1.7, a quantifier cannot name a type that has a dot, and a numeral cannot name any.
fn spell(name: &str, is_sort: bool, is_legacy: bool) -> String {
    match name.rsplit_once('.') {
        Some(_) if is_sort && is_legacy => String::new(),
        Some((sort, own))
            if !is_legacy && own.starts_with(|first: char| first.is_ascii_digit()) =>
        {
            format!("{own}:{sort}")
        }
        Some((_, own)) if !own.starts_with(|first: char| first.is_alphabetic() || first == '_') => {
            own.into()
        }
        _ => name.into(),
    }
}
