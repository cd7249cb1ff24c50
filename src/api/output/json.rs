//! The JSON document that `docs/formats.md` describes.

use crate::engine::Synthesis;
use crate::logic::print::Names;
use crate::logic::print::json::{array, formula, object, string};
use crate::logic::{Format, SymbolKind};
use itertools::Itertools;

/// Rises when a field is removed or changes its meaning.
const VERSION: u32 = 1;

/// One sort, symbol or formula a line, so that two results can be compared with `diff`.
pub(super) fn document(synthesis: &Synthesis, names: &Names) -> String {
    let signature = names.signature;
    let sorts = signature.sorts.iter().map(|sort| {
        let order = sort
            .order
            .map_or("null".into(), |order| string(&signature[order].name));
        let values = (!sort.values.is_empty()).then(|| {
            (
                "values",
                array(sort.rigid().map(|it| string(&signature[it].name))),
            )
        });
        let integers = sort
            .integers
            .as_ref()
            .map(|_| ("integers", true.to_string()));
        object(
            [("name", string(&sort.name)), ("order", order)]
                .into_iter()
                .chain(values)
                .chain(integers),
        )
    });
    let text = Names::new(signature, Format::Text);
    let symbols = signature
        .symbols()
        .zip(&signature.symbols)
        .map(|(id, symbol)| {
            let numeral = signature
                .numeral(id)
                .map(|value| ("numeral", string(&value.to_string())));
            let definition = text.definition(id).map(|(list, body)| {
                (
                    "definition",
                    object([("parameters", string(&list)), ("text", string(&body))]),
                )
            });
            let kind = match symbol.kind {
                SymbolKind::Relation => "relation",
                SymbolKind::Function(_) => "function",
                SymbolKind::Order => "order",
            };
            object(
                [
                    ("name", string(&symbol.name)),
                    ("kind", string(kind)),
                    (
                        "arguments",
                        array(
                            symbol
                                .arguments
                                .iter()
                                .map(|&sort| string(&signature[sort].name)),
                        ),
                    ),
                    (
                        "result",
                        symbol
                            .result()
                            .map_or("null".into(), |sort| string(&signature[sort].name)),
                    ),
                ]
                .into_iter()
                .chain(numeral)
                .chain(definition),
            )
        });
    let fields = [
        ("version", VERSION.to_string()),
        ("partial", synthesis.partial.to_string()),
        (
            "restrictions",
            array(synthesis.restrictions.iter().map(|rule| string(rule))),
        ),
        ("sorts", column(sorts)),
        ("symbols", column(symbols)),
        (
            "formulas",
            column(synthesis.formulas.iter().map(|each| formula(each, names))),
        ),
    ];
    let axioms = (!synthesis.axioms.is_empty()).then(|| {
        (
            "axioms",
            column(synthesis.axioms.iter().map(|it| string(&text.expr(it)))),
        )
    });
    format!(
        "{{\n{}\n}}\n",
        fields
            .iter()
            .chain(&axioms)
            .map(|(key, value)| format!("  \"{key}\": {value}"))
            .join(",\n")
    )
}

fn column(items: impl Iterator<Item = String>) -> String {
    let lines = items.map(|item| format!("\n    {item}")).join(",");
    if lines.is_empty() {
        "[]".into()
    } else {
        format!("[{lines}\n  ]")
    }
}
