//! The ASP of one rule or predicate by itself, for an editor to show.

use super::analysis::Analysis;
use super::context::Context;
use super::names::Namer;
use super::program::Size;
use super::query::Owner;
use super::{clause, rules};
use crate::compiler::asp::{self, Statement, Term};
use crate::compiler::spec::rule::{Parameter, Rule};
use crate::compiler::spec::{Rulebook, Spec};
use itertools::Itertools;

/// Word for word, once for each time that it is on. If it is off, its parameters stand for their values.
pub fn rule(book: &Rulebook, rule: &Rule) -> String {
    let mut context = Context::new(&book.predicates);
    let mut statements = vec![];
    let instances = book.active.iter().filter(|own| own.rule.name == rule.name);
    for instance in instances {
        let name = context.names.rule(&rule.name);
        let arguments = clause::arguments(instance, &name);
        statements.extend(arguments.facts);
        statements.extend(clauses(rule, &name, &arguments.terms, &mut context));
    }
    if statements.is_empty() {
        let name = context.names.rule(&rule.name);
        let placeholder = |parameter: &Parameter| Term::Constant(parameter.name.clone());
        let placeholders = rule.parameters.iter().map(placeholder).collect_vec();
        statements = clauses(rule, &name, &placeholders, &mut context);
    }
    code(statements)
}

/// A rule as `force compile` prints it, with all its copies.
pub struct OptimisedRule {
    pub code: String,
    /// `None` if it has raw ASP.
    pub size: Option<Size>,
    /// Whether any of its lines is.
    pub is_deferred: bool,
}

/// `None` if the rule is off, or has no atoms to be optimised for.
pub fn optimised_rule(spec: &Spec, rule: &Rule) -> Option<OptimisedRule> {
    let is_own = |place: usize| spec.rules.active[place].rule.name == rule.name;
    let is_on = (0..spec.rules.active.len()).any(is_own);
    if !is_on || spec.template.atoms.is_empty() {
        return None;
    }
    let analysis = Analysis::new(spec);
    let mut statements = vec![];
    let mut size = Size::default();
    let mut is_deferred = false;
    for (origin, line, cost) in analysis.lines().filter(|(_, line, _)| is_own(line.rule)) {
        let own = analysis
            .optimised
            .rules()
            .filter(|own| own.origin == origin);
        statements.extend(own.map(|own| own.statement()));
        statements.extend(line.raw.clone().map(Statement::Raw));
        let own_size = cost.size.unwrap_or_default();
        size.once += own_size.once;
        size.for_each_given += own_size.for_each_given;
        is_deferred |= cost.is_deferred;
    }
    Some(OptimisedRule {
        code: code(statements),
        size: (!rule.has_raw()).then_some(size),
        is_deferred,
    })
}

fn clauses(rule: &Rule, name: &str, arguments: &[Term], context: &mut Context) -> Vec<Statement> {
    let owner = Owner { name, arguments };
    let clauses = rule.clauses.iter();
    let translated = clauses.flat_map(|own| clause::translate(own, None, owner, context));
    translated.collect()
}

/// The definitions of the predicate at this place in the rulebook.
pub fn predicate(book: &Rulebook, place: usize) -> String {
    let mut context = Context::new(&book.predicates);
    code(rules::helper(&book.predicates[place], place, &mut context))
}

/// The ASP names of a rulebook. Those of auxiliary predicates start with one of them and `_part`.
pub struct AspNames {
    pub predicates: Vec<String>,
    /// Of the defined rules.
    pub rules: Vec<String>,
}

pub fn names(book: &Rulebook) -> AspNames {
    let mut namer = Namer::default();
    let predicates = namer.helpers(&book.predicates);
    let rules = book.defined.iter().map(|rule| namer.rule(&rule.name));
    AspNames {
        predicates,
        rules: rules.collect(),
    }
}

/// The ASP name of the user's predicate, if no other has it.
pub fn helper_name(predicate: &str) -> String {
    Namer::default().helper(predicate)
}

fn code(mut statements: Vec<Statement>) -> String {
    statements.retain(|statement| !matches!(statement, Statement::Blank | Statement::Comment(_)));
    let text = asp::print(&statements).text;
    text.lines().filter(|line| !line.is_empty()).join("\n")
}
