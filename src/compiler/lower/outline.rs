//! The outline of a search: a small program that tells, with no atom grounded, which slices the
//! rules leave empty.
//!
//! It chooses a prefix, a candidate's variables and the sizes of its cubes, and has those lines of
//! the rules that look at nothing else. Each is marked with the place of its rule.

use super::assembly::assemble;
use super::encoding::{self, CANDIDATE};
use super::optimise::{Rule, RuleSet};
use super::program::MARK;
use super::translation::Translation;
use super::{facts, search};
use crate::compiler::asp::{self, Statement, Term, atom, read};
use crate::compiler::space::{Kind, Prefix};
use crate::compiler::spec::Spec;
use crate::compiler::syntax::ast::Promise;
use itertools::Itertools;
use std::collections::BTreeSet;

/// Whatever depends on the literals of a candidate mentions one of these.
const ABOUT_LITERALS: [&str; 6] = ["atom", "offered", "literal", "var_in", "in", "used"];

/// `None` if no line is of that kind. The standard redundant rules never leave a slice empty.
pub fn program(translation: &Translation, set: &RuleSet, spec: &Spec) -> Option<String> {
    let mut rules: Vec<Rule> = vec![];
    for (origin, line) in translation.lines() {
        let rule = &spec.rules.active[line.rule].rule;
        if line.part.is_some() || (rule.standard && rule.promise == Promise::Redundant) {
            continue;
        }
        let own = marked_rules(set, origin, line.rule);
        if !looks_at_literals(&own) {
            let new = own.into_iter().filter(|rule| !rules.contains(rule));
            rules.extend(new.collect_vec());
        }
    }
    if rules.is_empty() {
        return None;
    }

    let mut own = translation.facts();
    own.extend(rules.iter().map(Rule::statement));
    let choice = [choice(), search::slices(spec)].concat();
    let statements = assemble(any_prefix(spec), choice, own, spec);
    Some(asp::guarded(&statements, &asp::print(&statements)).text)
}

fn marked_rules(set: &RuleSet, origin: usize, mark: usize) -> Vec<Rule> {
    let mut rules = set.rules_for(origin).into_iter().cloned().collect_vec();
    for rule in rules.iter_mut().filter(|rule| rule.is_constraint()) {
        rule.head = Some(atom(MARK, [Term::Number(mark)]));
    }
    rules
}

fn looks_at_literals(rules: &[Rule]) -> bool {
    let atoms = rules.iter().flat_map(Rule::atoms);
    let mut needed: BTreeSet<String> = atoms.map(|atom| atom.predicate.clone()).collect();
    encoding::definitions(&mut needed);
    ABOUT_LITERALS.iter().any(|&name| needed.contains(name))
}

/// The atoms of `outline.lp` that are true under a prefix, each with its arguments.
pub fn choices(prefix: &Prefix) -> Vec<(&'static str, Vec<usize>)> {
    let number = |kind| match kind {
        Kind::Forall => 0,
        Kind::Distinct => 1,
        Kind::Exists => 2,
    };
    let blocks = prefix.blocks.iter().enumerate();
    let chosen = blocks.map(|(line, own)| ("_chosen", vec![line, number(own.kind), own.count]));
    chosen.collect()
}

fn any_prefix(spec: &Spec) -> Vec<Statement> {
    let mut statements = vec![];
    for (line, group) in spec.template.groups.iter().enumerate() {
        let most = Term::Number(group.variables.len());
        let arguments = [Term::Number(line), facts::block_name(spec, line), most];
        statements.push(Statement::fact(atom("_line", arguments)));
    }
    statements
}

/// The choice of a prefix, and of a candidate without its literals.
fn choice() -> Vec<Statement> {
    let mut statements = vec![Statement::Fixed(include_str!("outline.lp"))];
    for statement in read::statements(CANDIDATE) {
        let uses = statement.uses();
        if !uses.iter().any(|used| ABOUT_LITERALS.contains(&used.name)) {
            statements.push(Statement::Fixed(statement.text));
        }
    }
    statements
}
