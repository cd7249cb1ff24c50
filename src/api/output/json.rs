//! A result as the JSON document that `docs/specs/formats.md` describes.
//!
//! It has one sort, symbol or formula a line, so that two results can be compared with `diff`.

use crate::engine::Synthesis;
use crate::logic::print::Names;
use crate::logic::print::json::{FormulaWriter, Line, line};
use crate::logic::{Format, Signature, SortId, SymbolId, SymbolKind};
use serde::Serialize;

/// Rises when a field is removed or changes its meaning.
const VERSION: u32 = 1;

#[derive(Serialize)]
struct Document {
    version: u32,
    partial: bool,
    restrictions: Line,
    sorts: Vec<Line>,
    symbols: Vec<Line>,
    formulas: Vec<Line>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    axioms: Vec<String>,
}

#[derive(Serialize)]
struct SortRecord<'a> {
    name: &'a str,
    order: Option<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    values: Vec<&'a str>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    integers: bool,
}

#[derive(Serialize)]
struct SymbolRecord<'a> {
    name: &'a str,
    kind: &'a str,
    arguments: Vec<&'a str>,
    result: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    numeral: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    definition: Option<DefinitionRecord>,
}

#[derive(Serialize)]
struct DefinitionRecord {
    parameters: String,
    text: String,
}

pub(super) fn document(synthesis: &Synthesis) -> String {
    let signature = synthesis.signature();
    let text_names = Names::new(signature, Format::Text);
    let writer = FormulaWriter::new(signature);
    let sort_line = |sort| line(&sort_record(signature, sort));
    let symbol_line = |symbol| line(&symbol_record(&text_names, symbol));
    let formula_line = |formula| writer.line(formula);
    let axiom_text = |axiom| text_names.expr(axiom);
    let document = Document {
        version: VERSION,
        partial: synthesis.is_partial(),
        restrictions: line(&synthesis.restrictions()),
        sorts: signature.sorts().map(sort_line).collect(),
        symbols: signature.symbols().map(symbol_line).collect(),
        formulas: synthesis.formulas().iter().map(formula_line).collect(),
        axioms: synthesis.axioms().iter().map(axiom_text).collect(),
    };
    serde_json::to_string_pretty(&document).expect("the keys are strings") + "\n"
}

fn sort_record(signature: &Signature, sort: SortId) -> SortRecord<'_> {
    let declared = &signature[sort];
    let name_of = |symbol: SymbolId| signature[symbol].name.as_str();
    SortRecord {
        name: &declared.name,
        order: declared.order.map(name_of),
        values: declared.values.iter().copied().map(name_of).collect(),
        integers: declared.integers.is_some(),
    }
}

fn symbol_record<'a>(text_names: &Names<'a>, symbol: SymbolId) -> SymbolRecord<'a> {
    let signature = text_names.signature;
    let declared = &signature[symbol];
    let name_of = |sort: SortId| signature[sort].name.as_str();
    let kind = match declared.kind {
        SymbolKind::Relation => "relation",
        SymbolKind::Function(_) => "function",
        SymbolKind::Order => "order",
    };
    let definition = text_names.definition(symbol);
    SymbolRecord {
        name: &declared.name,
        kind,
        arguments: declared.arguments.iter().copied().map(name_of).collect(),
        result: declared.result().map(name_of),
        numeral: signature.numeral(symbol).map(ToString::to_string),
        definition: definition.map(|(parameters, text)| DefinitionRecord { parameters, text }),
    }
}
