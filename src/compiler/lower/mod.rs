//! Lowers a checked spec to the clingo program whose answer sets are the candidates.
//!
//! One program serves every prefix: `#const` values choose the prefix, `#external` atoms the slice
//! within it, and each dynamic rule is a `#program` part. The same spec gives the same bytes.
//!
//! | Step | Input | Output |
//! |---|---|---|
//! | `rules` | A `Rulebook` | A `translation` of its rules and of the predicates that they call |
//! | `optimise` | The ASP rules of that | Rules that drop the same, and ground to less |
//! | `costs` | Those rules | The size of each line, and whether a search defers it |
//! | `staging` | The `analysis` so far | For a search: stages, `judged` parts and an `outline` |
//! | `search` | The template and the slice order | The choice of a candidate |
//! | `encoding` | The predicates that those statements mention | The definitions of those words |
//! | `facts`, `terms` | The template | The facts that any of the above mention |
//! | `assembly` | All of those | Their statements in order |
//! | `program` | All statements | The text to show, and the text to run |

mod analysis;
mod assembly;
mod body;
mod clause;
mod comments;
mod context;
mod costs;
mod encoding;
pub mod excerpt;
mod facts;
mod judged;
mod names;
mod numbers;
mod optimise;
mod outline;
mod program;
mod query;
mod reserved;
mod rules;
mod search;
mod staging;
mod terms;
#[cfg(test)]
pub(crate) mod tests;
mod translation;

use super::asp::{self, Term};
use super::spec::Spec;
use analysis::Analysis;
pub use assembly::ENCODING;
use assembly::around;
pub use judged::{JUDGE, JUDGE_STEP, JUDGED_DROPS};
pub use outline::choices as outline_choices;
use program::Staging;
pub use program::{DeferredLine, DynamicPart, LineCost, MARK, Program, Shape, mark_of};
pub use reserved::Reserved;
pub use search::constants;

/// The whole program, in which each rule is a constraint from the start.
pub fn lower(spec: &Spec) -> Program {
    whole(Analysis::new(spec), spec)
}

/// The program for a search, which must ground its stages and apply its deferred lines.
pub fn lower_for_search(spec: &Spec, is_profiled: bool) -> Program {
    for_search(Analysis::new(spec), spec, is_profiled)
}

/// What each line of the rules that are on is expected to ground to.
pub fn line_costs(spec: &Spec) -> Vec<LineCost> {
    Analysis::new(spec).costs
}

fn whole(analysis: Analysis, spec: &Spec) -> Program {
    let statements = around(analysis.statements(), spec);
    let dynamic_parts = analysis.translation.dynamic_parts;
    Program::new(
        statements,
        dynamic_parts,
        analysis.costs,
        Staging::default(),
    )
}

fn for_search(analysis: Analysis, spec: &Spec, is_profiled: bool) -> Program {
    if analysis.is_opaque {
        return whole(analysis, spec);
    }
    let staged = staging::stage(&analysis, spec, is_profiled);
    let statements = around(staged.statements, spec);
    Program::new(
        statements,
        staged.dynamic_parts,
        analysis.costs,
        staged.staging,
    )
}

/// Whether the rules that are on name a sort, a symbol or a variable of the spec.
pub fn names_signature(spec: &Spec) -> bool {
    let translation = rules::translate(&spec.rules, &spec.template, &spec.signature);
    let statements = translation.statements(translation.rule_set(spec).rules(), |_, _| None);
    let text = asp::print(&statements).text;
    let is_named = |name: &str| text.contains(&Term::Text(name.into()).to_string());
    let signature = &spec.signature;
    let variables = &spec.template.variables;
    signature.sorts.iter().any(|sort| is_named(&sort.name))
        || signature
            .symbols
            .iter()
            .any(|symbol| is_named(&symbol.name))
        || variables.iter().any(|variable| is_named(&variable.name))
}
