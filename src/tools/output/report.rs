//! A result for people: implications, grouped by their symbols, each with its support in the examples.

use crate::base::wording::count;
use crate::engine::Synthesis;
use crate::logic::print::Names;
use crate::logic::{Batch, Expr, Formula, Quantifier, Signature, SymbolId, SymbolKind, Var, Words};
use itertools::Itertools;

pub(super) fn lines(synthesis: &Synthesis, names: &Names) -> Vec<String> {
    let batches = synthesis.evidence.batches.iter().flat_map(|batches| batches.iter()).collect_vec();
    let subjects = |formula: &Formula| subjects(formula, names.signature);
    let groups = synthesis.formulas.iter().into_group_map_by(|formula| subjects(formula));
    let mut lines = vec![];
    for (symbols, formulas) in groups.into_iter().sorted_by_key(|(symbols, _)| (symbols.len(), symbols.clone())) {
        lines.extend((!lines.is_empty()).then(String::new));
        let heading = symbols.iter().map(|&symbol| names.symbol(symbol)).join(", ");
        lines.push(if heading.is_empty() { "the sorts alone".into() } else { heading });
        for formula in formulas {
            lines.push(format!("  {}", names.implication(formula)));
            lines.push(format!("    {}", support(formula, names, &batches)));
        }
    }
    lines
}

/// The symbols whose meaning comes from the examples.
fn subjects(formula: &Formula, signature: &Signature) -> Vec<SymbolId> {
    let symbols = formula.matrix.iter().flatten().flat_map(|literal| literal.atom.symbols());
    symbols.filter(|&it| signature[it].kind != SymbolKind::Order && !signature.is_rigid(it)).sorted().dedup().collect()
}

/// Counts the examples in which the premise is met. In a lone structure, it counts the elements that meet it.
fn support(formula: &Formula, names: &Names, batches: &[&Batch]) -> String {
    let signature = names.signature;
    let (mut leading, premise, _) = formula.implication(signature);
    let examples: usize = batches.iter().map(|batch| batch.len()).sum();
    // A table's row is the first argument of its columns.
    let whole = formula.expr(signature);
    let is_row = |variable: &Var| {
        let leads = |part: &Expr| {
            matches!(part, Expr::Apply(symbol, terms)
            if signature[*symbol].kind != SymbolKind::Order && terms.first() == Some(&Expr::Var(*variable)))
        };
        whole.parts().any(leads)
    };
    let row = leading.iter().position(is_row).filter(|_| examples == 1).map(|place| leading.remove(place));
    let is_met = Expr::quantified(Quantifier::Exists, leading, premise.clone()).miniscoped().over(row.as_slice());
    let (met, all) = match (row, batches.iter().find_map(|batch| batch.structures().next())) {
        (Some(row), Some(structure)) => {
            let size = structure.size(row.sort);
            let met = (0..size).filter(|&element| structure.satisfies_at(&is_met, &[element])).count();
            (met, format!("{} of {}", count(size, "row"), names.sort(row.sort)))
        }
        _ => {
            let frames = batches.iter().flat_map(|batch| batch.frames());
            let met = frames
                .map(|(mut frame, count)| (frame.truth(&mut Words, signature, &is_met) << (64 - count)).count_ones());
            (met.sum::<u32>() as usize, count(examples, "example"))
        }
    };
    match met {
        0 => format!("vacuous: premise met in 0 of {all}"),
        _ if premise == Expr::TRUE => format!("no premise: holds in {met} of {all}"),
        _ => format!("premise met in {met} of {all}"),
    }
}
