//! Takes the result of a run, and gives the whole text of one output format.
//!
//! The syntax of a single formula is decided in `logic::print`. This folder adds what stands around
//! the formulas. A result that is partial or restricted says so in every format.

mod json;
mod report;
mod smt2;
#[cfg(test)]
mod tests;

use super::filter;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::wording::one_line;
use crate::engine::Synthesis;
use crate::logic::print::Names;
use crate::logic::{Expr, Format, Formula, Signature, SymbolId};

/// The result as `force run --format` prints it. For `Asp` this first checks the template's clauses
/// on the examples.
pub fn render(synthesis: &Synthesis, format: Format) -> String {
    let names = &Names::new(synthesis.signature(), format);
    let formulas = synthesis.formulas();
    let (comment_sign, lines) = match format {
        Format::Json => return json::document(synthesis),
        Format::Asp => return filter::program(synthesis.evidence(), &Stop::default()).0,
        Format::Text => ("//", spec_items(formulas, names)),
        Format::Report => ("//", report::lines(synthesis, names)),
        Format::Ivy => ("#", ivy_invariants(formulas, names)),
        Format::Mypyvy => ("#", mypyvy_invariant(formulas, names)),
        Format::Fly => ("#", flyvy_proof(formulas, names)),
        Format::Smt2 => (";", smt2::lines(synthesis, names)),
    };

    let mut remarks = names.changes();
    if !matches!(format, Format::Text | Format::Report) {
        remarks.extend(counting_symbols(synthesis.signature()));
    }
    framed(synthesis, comment_sign, remarks, lines)
}

/// The lines that state a result, under comments with its caveats and these further remarks.
pub fn framed(
    synthesis: &Synthesis,
    comment_sign: &str,
    remarks: Vec<String>,
    lines: Vec<String>,
) -> String {
    let mut text = String::new();
    for remark in caveats(synthesis).into_iter().chain(remarks) {
        text += &format!("{comment_sign} {}\n", one_line(&remark));
    }
    for line in lines {
        text += &line;
        text.push('\n');
    }
    text
}

/// The other languages cannot count, so they get each such definition as a remark.
fn counting_symbols(signature: &Signature) -> Vec<String> {
    let names = Names::new(signature, Format::Text);
    let counts = |&symbol: &SymbolId| signature.meaning(symbol).is_some_and(Expr::has_count);
    let symbols = signature.symbols().filter(counts);
    let items = symbols.filter_map(|symbol| names.define_item(symbol));
    items
        .map(|item| format!("left as a symbol: {item}"))
        .collect()
}

/// Why true formulas may be missing.
fn caveats(synthesis: &Synthesis) -> Vec<String> {
    let mut caveats = vec![];
    if synthesis.is_partial() {
        caveats.push("partial: the run was cut short, so true formulas may be missing".into());
    }
    if !synthesis.restrictions().is_empty() {
        let rules = synthesis.restrictions().join(", ");
        caveats.push(format!("restricted: the space was narrowed by {rules}"));
    }
    caveats
}

fn spec_items(formulas: &[Formula], names: &Names) -> Vec<String> {
    let item = |formula| format!("formula {}", names.formula(formula));
    formulas.iter().map(item).collect()
}

fn ivy_invariants(formulas: &[Formula], names: &Names) -> Vec<String> {
    let invariant = |(formula, label)| format!("invariant [{label}] {}", names.formula(formula));
    formulas.iter().zip(names.labels()).map(invariant).collect()
}

/// One invariant for all formulas. mypyvy refuses one that has no mutable symbol, and examples do
/// not show which symbols those are.
fn mypyvy_invariant(formulas: &[Formula], names: &Names) -> Vec<String> {
    if formulas.is_empty() {
        return vec![];
    }
    let label = names.labels().next().expect("labels never run out");
    let mut lines = vec![format!("invariant [{label}]")];
    for formula in formulas {
        lines.push(format!("  & ({})", names.formula(formula)));
    }
    lines
}

fn flyvy_proof(formulas: &[Formula], names: &Names) -> Vec<String> {
    let mut lines = vec!["assert always true".to_string(), "proof {".to_string()];
    for formula in formulas {
        lines.push(format!("  invariant {}", names.formula(formula)));
    }
    lines.push("}".into());
    lines
}
