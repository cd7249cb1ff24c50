//! A result for people: implications, grouped by their symbols, each with its support in the examples.

use crate::diagnostic::wording::count;
use crate::engine::Synthesis;
use crate::logic::print::Names;
use crate::logic::{
    Batch, Checker, Expr, Formula, Quantifier, Signature, SymbolId, SymbolKind, Var,
};
use itertools::Itertools;

pub(super) fn lines(synthesis: &Synthesis, names: &Names) -> Vec<String> {
    let batches = synthesis
        .evidence
        .batches
        .iter()
        .flat_map(|batches| batches.iter())
        .collect_vec();
    let supported = synthesis
        .formulas
        .iter()
        .zip(support(&synthesis.formulas, names, &batches));
    let groups = supported.into_group_map_by(|(formula, _)| subjects(formula, names.signature));
    let mut lines = vec![];
    for (symbols, formulas) in groups
        .into_iter()
        .sorted_by_key(|(symbols, _)| (symbols.len(), symbols.clone()))
    {
        lines.extend((!lines.is_empty()).then(String::new));
        let heading = symbols
            .iter()
            .map(|&symbol| names.symbol(symbol))
            .join(", ");
        lines.push(if heading.is_empty() {
            "the sorts alone".into()
        } else {
            heading
        });
        for (formula, support) in formulas {
            lines.push(format!("  {}", names.implication(formula)));
            lines.push(format!("    {support}"));
        }
    }
    lines
}

/// The symbols whose meaning comes from the examples.
fn subjects(formula: &Formula, signature: &Signature) -> Vec<SymbolId> {
    let symbols = formula
        .matrix
        .iter()
        .flatten()
        .flat_map(|literal| literal.atom.symbols());
    symbols
        .filter(|&it| signature[it].kind != SymbolKind::Order && !signature.is_rigid(it))
        .sorted()
        .dedup()
        .collect()
}

/// Counts the examples in which each premise is met. In a lone structure, it counts the elements that meet it.
fn support(formulas: &[Formula], names: &Names, batches: &[&Batch]) -> Vec<String> {
    let examples: usize = batches.iter().map(|batch| batch.len()).sum();
    let premises = formulas
        .iter()
        .map(|formula| Premise::new(formula, names.signature, examples == 1))
        .collect_vec();
    let closed = |premise: &Premise| {
        if premise.row.is_some() {
            Expr::TRUE
        } else {
            premise.is_met.clone()
        }
    };
    let (closed, mut met) = (
        premises.iter().map(closed).collect_vec(),
        vec![examples; premises.len()],
    );
    for batch in batches {
        met.iter_mut()
            .zip(batch.violations(&closed))
            .for_each(|(met, unmet)| *met -= unmet.len());
    }
    let first = batches.iter().find_map(|batch| batch.structures().next());
    let first = first
        .as_ref()
        .map(|structure| (structure, Checker::new(structure)));
    let line = |(premise, met): (&Premise, usize)| {
        let (met, all) = match premise.row.zip(first.as_ref()) {
            Some((row, (structure, checker))) => {
                let (size, mut is_met) = (structure.size(row.sort), checker.test(&premise.is_met));
                let met = (0..size).filter(|&element| is_met(&[element])).count();
                (
                    met,
                    format!("{} of {}", count(size, "row"), names.sort(row.sort)),
                )
            }
            None => (met, count(examples, "example")),
        };
        match met {
            0 => format!("vacuous: premise met in 0 of {all}"),
            _ if premise.is_empty => format!("no premise: holds in {met} of {all}"),
            _ => format!("premise met in {met} of {all}"),
        }
    };
    premises.iter().zip(met).map(line).collect()
}

struct Premise {
    is_empty: bool,
    /// The variable whose values are counted, and the one that is free in `is_met`.
    row: Option<Var>,
    is_met: Expr,
}

impl Premise {
    fn new(formula: &Formula, signature: &Signature, by_rows: bool) -> Premise {
        let (mut leading, premise, _) = formula.implication(signature);
        // A table's row is the first argument of its columns.
        let whole = formula.expr(signature);
        let is_row = |variable: &Var| {
            let leads = |part: &Expr| {
                matches!(part, Expr::Apply(symbol, terms)
                if signature[*symbol].kind != SymbolKind::Order && terms.first() == Some(&Expr::Var(*variable)))
            };
            whole.parts().any(leads)
        };
        let row = leading
            .iter()
            .position(is_row)
            .filter(|_| by_rows)
            .map(|place| leading.remove(place));
        let is_empty = premise == Expr::TRUE;
        let is_met = Expr::quantified(Quantifier::Exists, leading, premise)
            .miniscoped()
            .over(row.as_slice());
        Premise {
            is_empty,
            row,
            is_met,
        }
    }
}
