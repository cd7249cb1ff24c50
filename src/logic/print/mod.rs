//! Writes formulas and declarations, in our language and in those of other tools.

pub mod json;
mod names;
mod writer;

pub(crate) use names::{Names, name};
pub(crate) use writer::variable_stem;

use super::{Atom, Expr, Formula, Literal, Quantifier, Signature, SortId, SymbolId, Var};
use itertools::Itertools;
use writer::{Level, Writer};

/// A language in which to write formulas.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Format {
    /// `formula` items, which read back as part of a spec
    #[default]
    Text,
    /// One JSON document with the signature and the formulas' syntax trees
    Json,
    /// Ivy invariants
    Ivy,
    /// A mypyvy invariant
    Mypyvy,
    /// A Flyvy proof block
    Fly,
    /// An SMT-LIB script that declares the signature and asserts the formulas
    Smt2,
    /// A clingo program that filters another tool's candidates by the satisfied clauses
    Asp,
    /// Implications for people to read, grouped by their symbols, with their support in the examples
    Report,
}

impl Names<'_> {
    /// Whether the format has integers of its own. In the others, numerals and `<=` are symbols like any other.
    fn has_integers(&self) -> bool {
        matches!(
            self.format,
            Format::Text | Format::Ivy | Format::Mypyvy | Format::Smt2
        )
    }

    /// A writer that knows these variables, which are numbered from 0.
    fn writer<'n>(&self, variables: impl Iterator<Item = (&'n str, SortId)> + Clone) -> Writer<'_> {
        let names = self.variables(variables.clone().map(|(name, _)| name));
        let variables = variables
            .enumerate()
            .map(|(number, (_, sort))| Var { number, sort });
        Writer {
            names: self,
            variables: variables.zip(names).collect(),
            arrows: false,
        }
    }

    /// `prefix. guard -> matrix`, with the formula's own names for its variables.
    pub fn formula(&self, formula: &Formula) -> String {
        let is_defined = |symbol: SymbolId| self.signature[symbol].definition.is_some();
        // A model in another language has no such symbol, and SMT-LIB gets the definitions with the declarations.
        if !matches!(self.format, Format::Text | Format::Smt2)
            && formula.expr(self.signature).symbols().any(is_defined)
        {
            return self.expr(
                &formula
                    .expr(self.signature)
                    .spelt_out(self.signature, &is_defined),
            );
        }
        let mut writer = self.writer(formula.variables());
        let body = match formula.guard_and_matrix(self.signature) {
            (guard, matrix) if guard == Expr::TRUE => writer.write(&matrix, Level::Quantifier),
            (guard, matrix) => writer.implication(&guard, &matrix),
        };
        formula
            .runs(0)
            .iter()
            .rfold(body, |body, (quantifier, run)| {
                writer.quantified(*quantifier, run, &body)
            })
    }

    /// `forall leading. premise -> conclusion`, with the other quantifiers in the conclusion.
    pub fn implication(&self, formula: &Formula) -> String {
        let (mut writer, (leading, premise, conclusion)) = (
            self.writer(formula.variables()),
            formula.implication(self.signature),
        );
        let conclusion = writer.write(&conclusion, Level::Or);
        let conclusion = formula
            .runs(leading.len())
            .iter()
            .rfold(conclusion, |body, (word, run)| {
                writer.quantified(*word, run, &body)
            });
        let body = if premise == Expr::TRUE {
            conclusion
        } else {
            format!("{} -> {conclusion}", writer.write(&premise, Level::And))
        };
        if leading.is_empty() {
            body
        } else {
            writer.quantified(Quantifier::Forall, &leading, &body)
        }
    }

    /// A closed expression, with its variables named after their sorts.
    pub fn expr(&self, expr: &Expr) -> String {
        Writer {
            names: self,
            variables: vec![],
            arrows: true,
        }
        .write(expr, Level::Quantifier)
    }

    /// The parameters and the body of a defined symbol.
    pub fn definition(&self, symbol: SymbolId) -> Option<(String, String)> {
        let (body, parameters) = (
            self.signature[symbol].definition.as_ref()?,
            self.signature[symbol].parameters(),
        );
        let mut writer = Writer {
            names: self,
            variables: vec![],
            arrows: true,
        };
        writer.name(&parameters);
        Some((
            writer.binders(&parameters),
            writer.write(body, Level::Quantifier),
        ))
    }

    /// Defines a symbol in SMT-LIB, or declares it if it has no definition.
    pub fn smt_definition(&self, symbol: SymbolId) -> String {
        let (name, declared) = (self.symbol(symbol), &self.signature[symbol]);
        let Some((parameters, body)) = self.definition(symbol) else {
            return self.declaration(symbol);
        };
        // As a macro, a closed formula's quantifiers would be copied under those of each use.
        if parameters.is_empty() && declared.definition.iter().any(Expr::is_quantified) {
            return format!("{}\n(assert (= {name} {body}))", self.declaration(symbol));
        }
        format!(
            "(define-fun {name} ({parameters}) {} {body})",
            declared.result().map_or("Bool", |sort| self.sort(sort))
        )
    }

    /// The line that declares a symbol, in SMT-LIB or else in a spec.
    pub fn declaration(&self, symbol: SymbolId) -> String {
        let (name, declared) = (self.symbol(symbol), &self.signature[symbol]);
        let (mut arguments, result) = (
            declared.arguments.iter().map(|&sort| self.sort(sort)),
            declared.result().map(|sort| self.sort(sort)),
        );
        match (self.format, result, declared.arguments.is_empty()) {
            (Format::Smt2, ..) => {
                format!(
                    "(declare-fun {name} ({}) {})",
                    arguments.join(" "),
                    result.unwrap_or("Bool")
                )
            }
            (_, Some(sort), true) => format!("constant {name}: {sort}"),
            (_, Some(sort), false) => format!("function {name}({}): {sort}", arguments.join(", ")),
            (_, None, true) => format!("relation {name}"),
            (_, None, false) => format!("relation {name}({})", arguments.join(", ")),
        }
    }
}

/// An atom over these variables, in the syntax of a spec.
pub(crate) fn atom<'n>(
    signature: &Signature,
    atom: &Atom,
    variables: impl Iterator<Item = (&'n str, SortId)> + Clone,
) -> String {
    let sorts = variables.clone().map(|(_, sort)| sort).collect_vec();
    let expr = Literal {
        atom: atom.clone(),
        positive: true,
    }
    .expr(&sorts);
    Names::new(signature, Format::Text)
        .writer(variables)
        .write(&expr, Level::Quantifier)
}

impl Formula {
    /// The formula alone, on one line. A filter program has no formulas, so `Asp` gives the syntax
    /// that it filters, Flyvy's.
    pub fn render(&self, signature: &Signature, format: Format) -> String {
        let names = |format| Names::new(signature, format);
        match format {
            Format::Asp => names(Format::Fly).formula(self),
            Format::Report => names(format).implication(self),
            Format::Json => json::formula(self, &names(format)),
            _ => names(format).formula(self),
        }
    }
}
