//! The part of a program that chooses a candidate: the prefix, the matrix and the slice.
//!
//! For `vars N1, N2: node`, the prefix is
//!
//! ```text
//! #const prefix_kind_1 = distinct.
//! #const prefix_count_1 = 2.
//! block("node", prefix_kind_1, prefix_count_1).
//! ```

use super::comments::section;
use super::{encoding, facts};
use crate::compiler::asp::{Literal, Statement, Term, atom};
use crate::compiler::space::Prefix;
use crate::compiler::spec::Spec;
use crate::compiler::syntax::ast::{Comparison, Measure};

/// The values of the program's constants that choose a prefix: two for each line of variables.
pub fn constants(prefix: &Prefix) -> Vec<(String, Term)> {
    let mut constants = vec![];
    for (block, line) in prefix.blocks.iter().zip(1..) {
        let kind = Term::Constant(block.kind.word().into());
        constants.push((format!("prefix_kind_{line}"), kind));
        constants.push((format!("prefix_count_{line}"), Term::Number(block.count)));
    }
    constants
}

/// By default the constants choose the largest universal prefix.
pub fn prefix(spec: &Spec) -> Vec<Statement> {
    let mut statements = section("The prefix");
    statements.push(Statement::Comment(
        "The runtime sets these constants for each prefix in turn. \
         A kind is forall, distinct or exists."
            .into(),
    ));
    let constants = constants(&Prefix::universal(&spec.template));
    for (line, own_constants) in constants.chunks(2).enumerate() {
        let mut arguments = vec![facts::block_name(spec, line)];
        for (name, value) in own_constants {
            statements.push(Statement::Const(name.clone(), value.clone()));
            arguments.push(Term::Constant(name.clone()));
        }
        statements.push(Statement::fact(atom("block", arguments)));
    }
    if constants.is_empty() {
        statements.push(Statement::Defined("block".into(), 3));
    }
    statements
}

/// The choice of a matrix, and the externals that hold it to a slice.
pub fn candidates(spec: &Spec) -> Vec<Statement> {
    let mut statements = section("Candidates");
    statements.push(Statement::Fixed(encoding::CANDIDATE));
    statements.extend(slices(spec));
    statements
}

pub fn slices(spec: &Spec) -> Vec<Statement> {
    let template = &spec.template;
    let mut statements = section("Slices");
    statements.extend([
        Statement::Comment(
            "While none of these atoms is true, the whole prefix is searched.".into(),
        ),
        Statement::Fixed("#external slice_clauses.\n:- slice_clauses, wide(_)."),
        Statement::Fixed("#external slice_dnf.\n:- slice_dnf, not wide(_)."),
    ]);
    statements.extend(measure("cubes", template.most_cubes()));
    statements.extend(measure("literals", template.literals));
    let mut phases = spec.phases.iter();
    if phases.any(|phase| phase.is_cut_by(Measure::Vars)) {
        statements.extend(measure("vars", template.variables.len()));
    }
    statements
}

/// `:- slice_cubes(Wanted), cubes(Count), Count != Wanted.` and its external.
fn measure(name: &str, most: usize) -> [Statement; 2] {
    let external = format!("slice_{name}");
    let wanted = Term::Variable("Wanted".into());
    let count = Term::Variable("Count".into());
    let body = vec![
        Literal::holds(&external, [wanted.clone()]),
        Literal::holds(name, [count.clone()]),
        Literal::Compare(count, Comparison::Different, wanted),
    ];
    [
        Statement::External(atom(&external, [Term::interval(0, most)])),
        Statement::Rule(None, body),
    ]
}
