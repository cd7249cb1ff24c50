//! Writes whole formulas, definitions and declarations, by handing their parts to the printer.

use super::format::Format;
use super::names::Names;
use super::writer::{Level, Writer};
use crate::logic::expr::Expr;
use crate::logic::formula::{Atom, Formula};
use crate::logic::ids::{Quantifier, SortId, SymbolId, Var};
use crate::logic::signature::Signature;
use itertools::Itertools;

impl Names<'_> {
    /// `prefix. guard -> matrix`, with the formula's own names for its variables.
    pub fn formula(&self, formula: &Formula) -> String {
        let signature = self.signature;
        // These languages cannot count, so a symbol that does is left to them to declare.
        let is_defined = |symbol: SymbolId| signature.meaning(symbol).is_some();
        if !self.dialect.has_definitions && formula.expr(signature).symbols().any(is_defined) {
            let exact = signature.exact();
            let is_unwanted = |symbol: SymbolId| {
                let is_beyond = |body: &Expr| {
                    body.has_count() || self.dialect.integers.is_none() && body.has_numbers()
                };
                exact.meaning(symbol).is_some_and(|body| !is_beyond(body))
            };
            return self.expr(&formula.expr(signature).spelt_out(&exact, &is_unwanted));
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

    /// The same for one with free variables.
    pub fn open_expr(&self, expr: &Expr) -> String {
        let mut writer = Writer::new(self);
        writer.bind(&expr.free_variables());
        writer.write(expr, Level::Quantifier)
    }

    /// The parameters and the body of a defined symbol.
    pub fn definition(&self, symbol: SymbolId) -> Option<(String, String)> {
        let body = self.signature.meaning(symbol)?;
        let parameters = self.signature[symbol].parameters();
        let mut writer = Writer::new(self);
        writer.bind(&parameters);
        let parameters = writer.binders(&parameters);
        Some((parameters, writer.write(body, Level::Quantifier)))
    }

    /// The commands that set an SMT-LIB logic and introduce the sorts.
    pub fn smt_preamble(&self, logic: &str) -> Vec<String> {
        let mut lines = vec![format!("(set-logic {logic})")];
        for sort in self.signature.sorts() {
            let name = self.sort(sort);
            if self.signature.is_int(sort) {
                lines.push(format!("(define-sort {name} () Int)"));
            } else {
                lines.push(format!("(declare-sort {name} 0)"));
            }
        }
        lines
    }

    /// Defines a symbol in SMT-LIB, or declares it if it has no definition, or one that counts.
    pub fn smt_definition(&self, symbol: SymbolId) -> String {
        let definition = self.signature.meaning(symbol);
        let (Some((parameters, body)), false) = (
            self.definition(symbol),
            definition.is_some_and(Expr::has_count),
        ) else {
            return self.smt_declaration(symbol);
        };
        let name = self.symbol(symbol);
        // As a macro, a closed formula's quantifiers would be copied under those of each use.
        if parameters.is_empty() && definition.is_some_and(Expr::is_quantified) {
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

    /// The `define` item of a symbol, if it has a definition.
    pub fn define_item(&self, symbol: SymbolId) -> Option<String> {
        let (parameters, body) = self.definition(symbol)?;
        let mut head = self.symbol(symbol).to_string();
        if !parameters.is_empty() {
            head += &format!("({})", parameters.replace(':', ": "));
        }
        if let Some(sort) = self.signature[symbol].result() {
            head += &format!(": {}", self.sort(sort));
        }
        Some(format!("define {head} = {body}"))
    }

    /// The line of a transition that gives a symbol the value of a body over its parameters.
    pub fn assignment(&self, target: &Expr, variables: &[Var], value: &Expr) -> String {
        let mut writer = Writer::new(self);
        writer.bind(variables);
        let target = writer.write(target, Level::Term);
        let line = format!("{target} := {}", writer.write(value, Level::Quantifier));
        match variables {
            [] => line,
            _ => writer.quantified(Quantifier::Forall, variables, &line),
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
