//! Lowers a checked spec to the clingo program whose answer sets are the candidates.
//!
//! One program serves every prefix: `#const` values choose the prefix, `#external` atoms the slice
//! within it, and each dynamic rule is a `#program` part. The same spec gives the same bytes.
//!
//! | Step | Input | Output |
//! |---|---|---|
//! | `rules` | A `Rulebook` | The statements of its rules and of the predicates that they call |
//! | `search` | The template and the slice order | The choice of a candidate |
//! | `encoding` | The predicates that those statements mention | The definitions of those words |
//! | `facts` | The template | The facts that any of the above mention |
//! | `program` | All statements | The text to show, and the text to run |
//!
//! Of the rules, `rules::translate` sees only the `Rulebook` that it is given, and the later steps
//! see only its statements. So a pass that optimises conditions goes before it, from one rulebook
//! to another, and one that optimises ASP rules goes after it.

mod body;
mod clause;
mod comments;
mod context;
mod encoding;
pub mod excerpt;
mod facts;
mod names;
mod numbers;
mod program;
mod query;
mod reserved;
mod rules;
mod search;

use super::asp::{self, Statement, Term};
use super::spec::Spec;
use comments::section;
pub use program::{DynamicPart, MARK, Program, Shape, mark_of};
pub use reserved::Reserved;
pub use search::constants;

/// The first line of a program. Its number rises with each release that changes the program of an
/// unchanged spec.
pub const ENCODING: &str = "force encoding 2";

pub fn lower(spec: &Spec) -> Program {
    let rules = rules::translate(&spec.rules, &spec.template, &spec.signature);
    Program::new(around(rules.statements, spec), rules.dynamic_parts)
}

/// The whole program, of which the rules are the end. It defines only what it mentions.
fn around(rules: Vec<Statement>, spec: &Spec) -> Vec<Statement> {
    let search = search::candidates(spec);
    let mut needed = asp::mentioned_predicates(&search);
    needed.extend(asp::mentioned_predicates(&rules));
    let words = encoding::definitions(&mut needed);

    let mut statements = vec![
        Statement::Comment(ENCODING.into()),
        Statement::Comment(
            "Each answer set is a candidate: in(Literal, Cube) spells its matrix.".into(),
        ),
    ];
    statements.extend(search::prefix(spec));
    statements.extend(section("The template"));
    statements.extend(facts::template(spec, &needed));
    statements.extend(search);
    statements.extend(words);
    statements.extend(rules);
    statements
}

/// Whether the rules that are on name a sort, a symbol or a variable of the spec.
pub fn names_signature(spec: &Spec) -> bool {
    let rules = rules::translate(&spec.rules, &spec.template, &spec.signature);
    let text = asp::print(&rules.statements).text;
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
