//! Writes whole formulas, definitions and declarations, by handing their parts to the printer.

use super::format::Format;
use super::names::Names;
use super::writer::{Level, Writer};
use crate::logic::expr::Expr;
use crate::logic::formula::{Atom, Formula};
use crate::logic::ids::{Quantifier, SortId, SymbolId};
use crate::logic::signature::Signature;
use itertools::Itertools;

impl Names<'_> {
    /// `prefix. guard -> matrix`, with the formula's own names for its variables.
    pub fn formula(&self, formula: &Formula) -> String {
        let signature = self.signature;
        if !self.dialect.has_definitions {
            let is_defined = |symbol: SymbolId| signature[symbol].definition.is_some();
            let expr = formula.expr(signature);
            if expr.symbols().any(is_defined) {
                return self.expr(&expr.spelt_out(signature, &is_defined));
            }
        }
        let mut writer = Writer::with_prefix(self, formula.variables());
        let (guard, matrix) = formula.guard_and_matrix(signature);
        let body = if guard == Expr::TRUE {
            writer.write(&matrix, Level::Quantifier)
        } else {
            writer.implication(&guard, &matrix)
        };
        under_quantifiers(&writer, formula, 0, body)
    }

    /// `forall leading. premise -> conclusion`, with the other quantifiers in the conclusion.
    pub fn implication(&self, formula: &Formula) -> String {
        let mut writer = Writer::with_prefix(self, formula.variables());
        let parts = formula.implication(self.signature);
        let conclusion = writer.write(&parts.conclusion, Level::Or);
        let mut text = under_quantifiers(&writer, formula, parts.leading.len(), conclusion);
        if parts.premise != Expr::TRUE {
            text = format!("{} -> {text}", writer.write(&parts.premise, Level::And));
        }
        if !parts.leading.is_empty() {
            text = writer.quantified(Quantifier::Forall, &parts.leading, &text);
        }
        text
    }

    /// A closed expression, with its variables named after their sorts.
    pub fn expr(&self, expr: &Expr) -> String {
        Writer::new(self).write(expr, Level::Quantifier)
    }

    /// The parameters and the body of a defined symbol.
    pub fn definition(&self, symbol: SymbolId) -> Option<(String, String)> {
        let body = self.signature[symbol].definition.as_ref()?;
        let parameters = self.signature[symbol].parameters();
        let mut writer = Writer::new(self);
        writer.bind(&parameters);
        let parameters = writer.binders(&parameters);
        Some((parameters, writer.write(body, Level::Quantifier)))
    }

    /// Defines a symbol in SMT-LIB, or declares it if it has no definition.
    pub fn smt_definition(&self, symbol: SymbolId) -> String {
        let Some((parameters, body)) = self.definition(symbol) else {
            return self.smt_declaration(symbol);
        };
        let name = self.symbol(symbol);
        let definition = &self.signature[symbol].definition;
        // As a macro, a closed formula's quantifiers would be copied under those of each use.
        if parameters.is_empty() && definition.as_ref().is_some_and(Expr::is_quantified) {
            let declaration = self.smt_declaration(symbol);
            return format!("{declaration}\n(assert (= {name} {body}))");
        }
        let result = self.smt_result(symbol);
        format!("(define-fun {name} ({parameters}) {result} {body})")
    }

    /// The line that declares a symbol, in SMT-LIB or else in a spec.
    pub fn declaration(&self, symbol: SymbolId) -> String {
        if self.dialect.is_prefix {
            return self.smt_declaration(symbol);
        }
        let name = self.symbol(symbol);
        let declared = &self.signature[symbol];
        let arguments = self.argument_sorts(symbol, ", ");
        let result = declared.result().map(|sort| self.sort(sort));
        match (result, &declared.arguments[..]) {
            (Some(sort), []) => format!("constant {name}: {sort}"),
            (Some(sort), _) => format!("function {name}({arguments}): {sort}"),
            (None, []) => format!("relation {name}"),
            (None, _) => format!("relation {name}({arguments})"),
        }
    }

    fn smt_declaration(&self, symbol: SymbolId) -> String {
        let name = self.symbol(symbol);
        let arguments = self.argument_sorts(symbol, " ");
        let result = self.smt_result(symbol);
        format!("(declare-fun {name} ({arguments}) {result})")
    }

    fn smt_result(&self, symbol: SymbolId) -> &str {
        let result = self.signature[symbol].result();
        result.map_or("Bool", |sort| self.sort(sort))
    }

    fn argument_sorts(&self, symbol: SymbolId, separator: &str) -> String {
        let sorts = self.signature[symbol].arguments.iter();
        sorts.map(|&sort| self.sort(sort)).join(separator)
    }
}

/// Puts the formula's quantifiers, from its variable `first` on, before `body`.
fn under_quantifiers(writer: &Writer, formula: &Formula, first: usize, mut body: String) -> String {
    for (quantifier, variables) in formula.runs(first).iter().rev() {
        body = writer.quantified(*quantifier, variables, &body);
    }
    body
}

/// An atom over variables of these names and sorts, in the syntax of a spec.
pub(crate) fn atom<'n>(
    signature: &Signature,
    atom: &Atom,
    variables: impl Iterator<Item = (&'n str, SortId)> + Clone,
) -> String {
    let sorts = variables.clone().map(|(_, sort)| sort).collect_vec();
    let names = Names::new(signature, Format::Text);
    Writer::with_prefix(&names, variables).write(&atom.expr(&sorts), Level::Quantifier)
}
