//! Writes formulas, results and structures, in our language and in those of other tools.

mod json;
mod report;
mod smt2;

use crate::diagnostic::stop::Stop;
use crate::diagnostic::wording::one_line;
use crate::engine::Synthesis;
use crate::logic::Format;
use crate::logic::print::Names;

/// The result as `force run --format` prints it. For `Asp` this first checks the template's clauses on the examples.
pub fn render(synthesis: &Synthesis, format: Format) -> String {
    let names = Names::new(&synthesis.signature, format);
    let formulas = synthesis
        .formulas
        .iter()
        .map(|formula| names.formula(formula));
    let labelled = names.labels().zip(formulas.clone());
    let (comment, lines): (&str, Vec<String>) = match format {
        Format::Json => return json::document(synthesis, &names),
        Format::Text => (
            "//",
            formulas
                .map(|formula| format!("formula {formula}"))
                .collect(),
        ),
        Format::Report => ("//", report::lines(synthesis, &names)),
        Format::Asp => return super::filter::program(&synthesis.evidence, &Stop::default()).0,
        // mypyvy refuses an invariant that has no mutable symbol, and examples do not show which those are.
        Format::Mypyvy => {
            let heading = labelled
                .take(1)
                .map(|(label, _)| format!("invariant [{label}]"));
            (
                "#",
                heading
                    .chain(formulas.map(|formula| format!("  & ({formula})")))
                    .collect(),
            )
        }
        Format::Ivy => (
            "#",
            labelled
                .map(|(label, formula)| format!("invariant [{label}] {formula}"))
                .collect(),
        ),
        Format::Fly => {
            let invariants = formulas.map(|formula| format!("  invariant {formula}"));
            (
                "#",
                ["assert always true".into(), "proof {".into()]
                    .into_iter()
                    .chain(invariants)
                    .chain(["}".into()])
                    .collect(),
            )
        }
        Format::Smt2 => {
            let assertions =
                labelled.map(|(label, formula)| format!("(assert (! {formula} :named {label}))"));
            (
                ";",
                smt2::declarations(&names, &synthesis.axioms)
                    .into_iter()
                    .chain(assertions)
                    .collect(),
            )
        }
    };
    let remarks = caveats(synthesis).into_iter().chain(names.changes());
    let comments = remarks.map(|remark| format!("{comment} {}", one_line(&remark)));
    comments.chain(lines).map(|line| line + "\n").collect()
}

fn caveats(synthesis: &Synthesis) -> Vec<String> {
    let mut caveats = vec![];
    if synthesis.partial {
        caveats.push("partial: the run was cut short, so true formulas may be missing".into());
    }
    if !synthesis.restrictions.is_empty() {
        caveats.push(format!(
            "restricted: the space was narrowed by {}",
            synthesis.restrictions.join(", ")
        ));
    }
    caveats
}

#[cfg(test)]
mod tests;
