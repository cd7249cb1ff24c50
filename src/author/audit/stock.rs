//! The audit's fixed templates and slice orders, in which a rule that is right only by luck of its
//! own template goes wrong. The templates are in `stock.force`.

use crate::compiler;
use crate::compiler::spec::Spec;
use crate::compiler::syntax::ast::Phase;
use crate::diagnostic::resolver::NoFiles;
use crate::diagnostic::{Error, Source};

/// The order of `std.default`.
pub const USUAL_ORDER: &str = "slices {
  phase clauses modulo clauses by exists up, cubes up
  phase dnf modulo clauses by exists up, cubes up, literals down
}";

/// Orders in which a formula is found before one that the usual order finds first.
pub const OTHER_ORDERS: [&str; 2] = [
    "slices {\n  phase all modulo clauses by exists up, literals up, cubes down\n}",
    "slices {\n  phase all modulo clauses by exists up, literals down, cubes down\n}",
];

pub fn phases(order: &str) -> Vec<Phase> {
    let checked = compiler::check(&Source::new("<slices>", order), &NoFiles);
    checked.spec.phases
}

pub struct StockTemplate {
    pub title: &'static str,
    /// Its signature and template.
    pub items: String,
    pub spec: Spec,
}

/// Each template as a spec with the rules of the user's `own`.
pub fn templates(own: &Spec) -> Result<Vec<StockTemplate>, Error> {
    let mut templates = vec![];
    for section in include_str!("stock.force").split("\n/// ").skip(1) {
        let (title, text) = section.split_once('\n').expect("items follow each title");
        templates.push(StockTemplate {
            title,
            items: text.trim().replace("\n\n", "\n"),
            spec: compiler::check_generated(text)?.with_rulebook(&own.rules),
        });
    }
    Ok(templates)
}
