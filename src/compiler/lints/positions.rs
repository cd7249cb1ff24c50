//! Warns of a number in `argument(L, N)` that no literal has an argument for.

use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::Query;
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Span};

pub struct Positions {
    /// The most arguments of an atom. A file of rules alone does not know.
    most: Option<usize>,
    /// What that number is taken from.
    origin: &'static str,
}

impl Positions {
    pub fn new(spec: &Spec) -> Positions {
        let atoms = &spec.template.atoms;
        if !atoms.is_empty() {
            return Positions {
                most: atoms.iter().map(|atom| atom.terms().len()).max(),
                origin: "template",
            };
        }
        let arities = spec.signature.symbols.iter().map(|own| own.arguments.len());
        Positions {
            // An equation has two sides.
            most: arities.max().map(|most| most.max(2)),
            origin: "signature",
        }
    }

    pub fn check(&self, query: &Query) -> Vec<Diagnostic> {
        let written = query.positions.iter();
        let warnings = written.filter_map(|(span, position)| self.check_one(*position, span));
        warnings.collect()
    }

    pub fn check_one(&self, position: usize, span: &Span) -> Option<Diagnostic> {
        let reason = match self.most {
            _ if position == 0 => "arguments are counted from 1".to_string(),
            Some(most) if position > most => {
                let most = count(most, "argument");
                format!("the atoms of the {} have at most {most}", self.origin)
            }
            _ => return None,
        };
        let message = format!("no literal has an argument at position {position}");
        Some(Diagnostic::warning(message).at(span).note(reason))
    }
}
