//! A result for people: implications, grouped by their symbols, each with its support.
//!
//! The *support* of a formula is the number of examples in which some values meet its premise. With
//! a lone example, such as a set of tables, it is the number of rows that do.

use crate::diagnostic::wording::count;
use crate::engine::Synthesis;
use crate::logic::print::Names;
use crate::logic::{
    Batch, Checker, Expr, Formula, Quantifier, Signature, SortId, Structure, SymbolId, SymbolKind,
    Var,
};
use itertools::Itertools;

pub(super) fn lines(synthesis: &Synthesis, names: &Names) -> Vec<String> {
    let formulas = synthesis.formulas();
    let batches = synthesis.evidence().batches.iter();
    let batches = batches.flat_map(|batches| batches.iter()).collect_vec();
    let supports = supports(formulas, names.signature, &batches);

    let supported = formulas.iter().zip(supports);
    let groups = supported.into_group_map_by(|(formula, _)| subjects(formula, names.signature));
    let mut groups = groups.into_iter().collect_vec();
    groups.sort_by_key(|(symbols, _)| (symbols.len(), symbols.clone()));

    let mut lines = vec![];
    for (symbols, members) in groups {
        if !lines.is_empty() {
            lines.push(String::new());
        }
        lines.push(heading(&symbols, names));
        for (formula, support) in members {
            lines.push(format!("  {}", names.implication(formula)));
            lines.push(format!("    {}", support.describe(names)));
        }
    }
    lines
}

/// The formula's symbols whose meaning differs from example to example.
fn subjects(formula: &Formula, signature: &Signature) -> Vec<SymbolId> {
    let literals = formula.matrix().iter().flatten();
    let symbols = literals.flat_map(|literal| literal.atom.symbols());
    let is_subject = |symbol: &SymbolId| {
        signature[*symbol].kind != SymbolKind::Order && !signature.is_rigid(*symbol)
    };
    symbols.filter(is_subject).sorted().dedup().collect()
}

fn heading(symbols: &[SymbolId], names: &Names) -> String {
    if symbols.is_empty() {
        return "the sorts alone".into();
    }
    let mut spellings = symbols.iter().map(|&symbol| names.symbol(symbol));
    spellings.join(", ")
}

struct Support {
    has_premise: bool,
    /// The sort whose elements were counted. If there is none, examples were.
    rows_of: Option<SortId>,
    met: usize,
    total: usize,
}

impl Support {
    fn describe(&self, names: &Names) -> String {
        let met = self.met;
        let total = match self.rows_of {
            Some(sort) => format!("{} of {}", count(self.total, "row"), names.sort(sort)),
            None => count(self.total, "example"),
        };
        if met == 0 {
            format!("vacuous: premise met in 0 of {total}")
        } else if self.has_premise {
            format!("premise met in {met} of {total}")
        } else {
            format!("no premise: holds in {met} of {total}")
        }
    }
}

fn supports(formulas: &[Formula], signature: &Signature, batches: &[&Batch]) -> Vec<Support> {
    let examples: usize = batches.iter().map(|batch| batch.len()).sum();
    let mut structures = batches.iter().flat_map(|batch| batch.structures());
    if examples == 1
        && let Some(structure) = structures.next()
    {
        let checker = Checker::new(&structure);
        let support = |formula| support_in_lone_example(formula, &structure, &checker);
        return formulas.iter().map(support).collect();
    }

    let mut supports = vec![];
    let mut conditions = vec![];
    for formula in formulas {
        let parts = formula.implication(signature);
        supports.push(Support {
            has_premise: parts.premise != Expr::TRUE,
            rows_of: None,
            met: examples,
            total: examples,
        });
        conditions.push(is_met(parts.leading, parts.premise));
    }
    for batch in batches {
        for (support, unmet) in supports.iter_mut().zip(batch.violations(&conditions)) {
            support.met -= unmet.len();
        }
    }
    supports
}

fn support_in_lone_example(formula: &Formula, structure: &Structure, checker: &Checker) -> Support {
    let signature = &structure.layout.signature;
    let parts = formula.implication(signature);
    let has_premise = parts.premise != Expr::TRUE;
    let whole = formula.expr(signature);
    let mut leading = parts.leading;
    let is_row = |&variable: &Var| stands_for_row(variable, &whole, signature);
    let Some(place) = leading.iter().position(is_row) else {
        return Support {
            has_premise,
            rows_of: None,
            met: usize::from(checker.holds(&is_met(leading, parts.premise))),
            total: 1,
        };
    };

    let row = leading.remove(place);
    let condition = is_met(leading, parts.premise).over(&[row]);
    let mut is_met_at = checker.test(&condition);
    let total = structure.size(row.sort);
    Support {
        has_premise,
        rows_of: Some(row.sort),
        met: (0..total).filter(|&element| is_met_at(&[element])).count(),
        total,
    }
}

/// That some values of the variables meet the premise.
fn is_met(variables: Vec<Var>, premise: Expr) -> Expr {
    Expr::quantified(Quantifier::Exists, variables, premise).miniscoped()
}

/// A table's row is the first argument of its columns.
fn stands_for_row(variable: Var, formula: &Expr, signature: &Signature) -> bool {
    formula.parts().any(|part| match part {
        Expr::Apply(symbol, arguments) if signature[*symbol].kind != SymbolKind::Order => {
            arguments.first() == Some(&Expr::Var(variable))
        }
        _ => false,
    })
}
