//! Formulas in the syntax of a spec, of Ivy, of mypyvy and of Flyvy, which differ only in names and negation.

use super::Names;
use crate::logic::{Atom, Format, Formula, Literal, Quantifier, SymbolId, Term};
use itertools::Itertools;

pub(crate) struct Infix<'a> {
    pub names: &'a Names<'a>,
    pub variables: &'a [String],
}

impl Infix<'_> {
    pub fn formula(&self, formula: &Formula) -> String {
        let mut text = String::new();
        let mut variables = self.variables.iter();
        for block in formula.prefix.chunk_by(|a, b| a.quantifier == b.quantifier) {
            let binders = block.iter().zip(&mut variables);
            let binders =
                binders.map(|(binder, variable)| format!("{variable}:{}", self.names.sort(binder.sort))).join(", ");
            let quantifier = if block[0].quantifier == Quantifier::Forall { "forall" } else { "exists" };
            text += &format!("{quantifier} {binders}. ");
        }
        let guard = formula.guard(self.names.signature);
        if !guard.is_empty() {
            text += &format!("{} -> ", self.conjunction(&guard));
        }
        // All four languages bind `&` tighter than `|`; the parentheses are for the reader.
        let cube = |cube: &Vec<Literal>| {
            let text = self.conjunction(cube);
            if cube.len() > 1 && formula.matrix.len() > 1 { format!("({text})") } else { text }
        };
        text + &if formula.matrix.is_empty() { "false".into() } else { formula.matrix.iter().map(cube).join(" | ") }
    }

    fn conjunction(&self, literals: &[Literal]) -> String {
        if literals.is_empty() {
            return "true".into();
        }
        literals.iter().map(|literal| self.literal(&literal.atom, literal.positive)).join(" & ")
    }

    pub fn literal(&self, atom: &Atom, positive: bool) -> String {
        let not = match self.names.format {
            _ if positive => "",
            Format::Mypyvy | Format::Fly => "!",
            _ => "~",
        };
        match atom {
            Atom::Relation(symbol, terms) => format!("{not}{}", self.application(*symbol, terms)),
            Atom::Equal([left, right]) => format!("{} {not}= {}", self.term(left), self.term(right)),
        }
    }

    fn term(&self, term: &Term) -> String {
        match term {
            Term::Variable(variable) => self.variables[*variable].clone(),
            Term::Apply(symbol, terms) => self.application(*symbol, terms),
        }
    }

    fn application(&self, symbol: SymbolId, terms: &[Term]) -> String {
        let name = self.names.symbol(symbol);
        if terms.is_empty() {
            name.into()
        } else {
            format!("{name}({})", terms.iter().map(|term| self.term(term)).join(", "))
        }
    }
}
