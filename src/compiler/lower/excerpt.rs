//! The ASP of one rule or predicate by itself, for an editor to show.

use super::query::{Context, Lowerer};
use super::rules::{Namer, arguments, lower_clause};
use crate::compiler::asp::{self, Statement, Term};
use crate::compiler::spec::Rulebook;
use crate::compiler::spec::rule::Rule;
use itertools::Itertools;

/// The rule once for each time that it is on. If it is off, its parameters stand for their values.
pub fn rule(book: &Rulebook, rule: &Rule) -> String {
    let mut context = Context::new(&book.predicates);
    let instances = book
        .active
        .iter()
        .filter(|instance| instance.rule.name == rule.name)
        .map(Some)
        .pad_using(1, |_| None);
    let mut statements = vec![];
    for instance in instances {
        let name = rule_name(&mut context, &rule.name);
        let terms = match instance {
            Some(instance) => arguments(instance, &name, &mut statements),
            None => rule
                .parameters
                .iter()
                .map(|parameter| Term::Constant(parameter.name.clone()))
                .collect(),
        };
        statements.extend(
            rule.clauses
                .iter()
                .flat_map(|clause| lower_clause(clause, None, &name, &terms, &mut context)),
        );
    }
    code(statements)
}

/// The definitions of the predicate at this place in the rulebook.
pub fn predicate(book: &Rulebook, place: usize) -> String {
    let mut context = Context::new(&book.predicates);
    let (predicate, name) = (
        &book.predicates[place],
        context.predicate_names[place].clone(),
    );
    let lower = |(_, query): &_| {
        Lowerer::new(query, &name, &[], &mut context).definition(predicate.parameters.len())
    };
    code(predicate.definitions.iter().flat_map(lower).collect())
}

/// The ASP names of the predicates, and of the defined rules. Their auxiliary predicates start with those and `_part`.
pub fn names(book: &Rulebook) -> (Vec<String>, Vec<String>) {
    let mut context = Context::new(&book.predicates);
    let rules = book
        .defined
        .iter()
        .map(|rule| rule_name(&mut context, &rule.name))
        .collect();
    (context.predicate_names, rules)
}

/// The ASP name of the user's predicate, if no other has it.
pub fn helper_name(predicate: &str) -> String {
    Namer::default().fresh(&format!("helper_{predicate}"))
}

fn rule_name(context: &mut Context, rule: &str) -> String {
    context.names.fresh(&format!("rule_{rule}"))
}

fn code(mut statements: Vec<Statement>) -> String {
    statements.retain(|statement| !matches!(statement, Statement::Blank | Statement::Comment(_)));
    let text = asp::print(&statements).text;
    text.lines().filter(|line| !line.is_empty()).join("\n")
}
