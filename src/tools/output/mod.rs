//! Writes formulas, results and structures, in our language and in those of other tools.

mod json;
mod report;
mod smt2;

use crate::base::stop::Stop;
use crate::base::wording::one_line;
use crate::engine::Synthesis;
use crate::logic::print::Names;
use crate::logic::{Format, Formula, Signature};

impl Formula {
    /// The formula alone, on one line. A filter program has no formulas, so `Asp` gives the syntax that it filters,
    /// Flyvy's.
    pub fn render(&self, signature: &Signature, format: Format) -> String {
        let names = Names::new(
            signature,
            if format == Format::Asp {
                Format::Fly
            } else {
                format
            },
        );
        if format == Format::Report {
            names.implication(self)
        } else {
            write(self, &names)
        }
    }
}

impl Synthesis {
    /// The result as `force run --format` prints it. For `Asp` this first checks the template's clauses on the examples.
    pub fn render(&self, format: Format) -> String {
        let names = Names::new(&self.signature, format);
        let formulas = self.formulas.iter().map(|formula| write(formula, &names));
        let labelled = names.labels().zip(formulas.clone());
        let (comment, lines): (&str, Vec<String>) = match format {
            Format::Json => return json::document(self, &names),
            Format::Text => (
                "//",
                formulas
                    .map(|formula| format!("formula {formula}"))
                    .collect(),
            ),
            Format::Report => ("//", report::lines(self, &names)),
            Format::Asp => return self.evidence.program(&Stop::default()).0,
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
                let assertions = labelled
                    .map(|(label, formula)| format!("(assert (! {formula} :named {label}))"));
                (
                    ";",
                    smt2::declarations(&names, &self.axioms)
                        .into_iter()
                        .chain(assertions)
                        .collect(),
                )
            }
        };
        let remarks = self.caveats().into_iter().chain(names.changes());
        let comments = remarks.map(|remark| format!("{comment} {}", one_line(&remark)));
        comments.chain(lines).map(|line| line + "\n").collect()
    }

    fn caveats(&self) -> Vec<String> {
        let mut caveats = vec![];
        if self.partial {
            caveats.push("partial: the run was cut short, so true formulas may be missing".into());
        }
        if !self.restrictions.is_empty() {
            caveats.push(format!(
                "restricted: the space was narrowed by {}",
                self.restrictions.join(", ")
            ));
        }
        caveats
    }
}

fn write(formula: &Formula, names: &Names) -> String {
    if names.format == Format::Json {
        json::formula(formula, names)
    } else {
        names.formula(formula)
    }
}

#[cfg(test)]
mod tests;
