//! Translates the rules that are on, and the helper predicates that they reach.
//!
//! The statements come in this order: helper predicates, static rules, the numbers, the parts that
//! state found formulas, and a `#program` part for each `given` line.

use super::comments::{quotation, raw_heading, rule_heading, section, section_heading};
use super::context::Context;
use super::names::Namer;
use super::numbers::{self, PASSED_NUMBER, Sizes};
use super::program::{DynamicPart, STEP, Shape};
use super::query::{self, Owner};
use super::{clause, encoding};
use crate::compiler::asp::{self, Statement, Term, atom};
use crate::compiler::spec::Rulebook;
use crate::compiler::spec::rule::{ActiveRule, Body, Clause, Predicate};
use crate::compiler::spec::template::Template;
use crate::logic::Signature;
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub struct Translation {
    pub statements: Vec<Statement>,
    pub dynamic_parts: Vec<DynamicPart>,
}

/// The template and the signature decide only how far variables of type number range.
pub fn translate(book: &Rulebook, template: &Template, signature: &Signature) -> Translation {
    let mut sections = Sections::of(book, Context::new(&book.predicates));
    let sizes = Sizes::new(template, signature, sections.context.largest_number);
    let mut domains = vec![];
    if let Some(interval) = numbers::passed_beyond(book, &sizes) {
        let mut context = Context::new(&book.predicates);
        context.parameter_numbers = PASSED_NUMBER;
        sections = Sections::of(book, context);
        domains.push(atom(PASSED_NUMBER, [interval]));
    }
    domains.push(atom("number", [sizes.numbers()]));
    domains.retain(|domain| sections.mentioned.contains(&domain.predicate));
    sections.join(domains)
}

struct Sections {
    context: Context,
    part_names: Namer,
    helpers: Vec<Statement>,
    statics: Vec<Statement>,
    dynamics: Vec<Statement>,
    dynamic_parts: Vec<DynamicPart>,
    /// The predicates that any of those statements mention.
    mentioned: BTreeSet<String>,
}

impl Sections {
    fn of(book: &Rulebook, context: Context) -> Sections {
        let mut sections = Sections {
            context,
            part_names: Namer::default(),
            helpers: vec![],
            statics: vec![],
            dynamics: vec![],
            dynamic_parts: vec![],
            mentioned: BTreeSet::new(),
        };
        for block in &book.shared_asp {
            sections.statics.extend(raw_heading(block));
            sections.statics.push(Statement::Raw(block.clone()));
        }
        for instance in &book.active {
            sections.add_rule(instance);
        }
        sections.add_helpers(&book.predicates);
        sections
    }

    fn add_rule(&mut self, instance: &ActiveRule) {
        let name = self.context.names.rule(&instance.rule.name);
        let arguments = clause::arguments(instance, &name);
        self.statics.extend(arguments.facts);
        let owner = Owner {
            name: &name,
            arguments: &arguments.terms,
        };
        let clauses = instance.rule.clauses.iter().map(Arc::as_ref);
        let (dynamics, statics): (Vec<_>, Vec<_>) =
            clauses.partition(|clause| clause.given.is_some());
        if !statics.is_empty() {
            self.statics.extend(rule_heading(instance));
            let statements = self.translate(&statics, instance.mark, owner);
            self.statics.extend(statements);
        }
        if !dynamics.is_empty() {
            self.dynamics.extend(rule_heading(instance));
        }
        for alike in dynamics.chunk_by(|first, second| shape(first) == shape(second)) {
            self.add_part(alike, instance.mark, owner);
        }
    }

    /// Dynamic lines that the same formulas concern share a part.
    fn add_part(&mut self, clauses: &[&Clause], mark: Option<usize>, owner: Owner) {
        let name = self.part_names.fresh(owner.name);
        let statements = self.translate(clauses, mark, owner);
        let start = Statement::Program(name.clone(), vec![STEP.into()]);
        self.dynamics.push(start);
        self.dynamics.extend(statements);
        let shape = shape(clauses[0]);
        self.dynamic_parts.push(DynamicPart { name, shape, mark });
    }

    fn translate(
        &mut self,
        clauses: &[&Clause],
        mark: Option<usize>,
        owner: Owner,
    ) -> Vec<Statement> {
        let translate = |own: &&Clause| clause::translate(own, mark, owner, &mut self.context);
        clauses.iter().flat_map(translate).collect()
    }

    /// Those that the rules call or that raw ASP mentions, and those that these call in turn.
    fn add_helpers(&mut self, predicates: &[Predicate]) {
        let context = &mut self.context;
        self.mentioned = asp::mentioned_predicates(&self.statics);
        self.mentioned
            .extend(asp::mentioned_predicates(&self.dynamics));
        for place in 0..predicates.len() {
            if self.mentioned.contains(&context.helper_names[place]) {
                context.call(place);
            }
        }
        let mut translated = BTreeMap::new();
        while let Some(place) = context.next_called() {
            translated.insert(place, helper(&predicates[place], place, context));
        }
        self.helpers = translated.into_values().flatten().collect();
        self.mentioned
            .extend(asp::mentioned_predicates(&self.helpers));
    }

    fn join(self, domains: Vec<asp::Atom>) -> Translation {
        let mut statements = vec![];
        for (title, body) in [
            ("Helper predicates", self.helpers),
            ("Static rules", self.statics),
        ] {
            if !body.is_empty() {
                statements.extend(section_heading(title));
                statements.extend(body);
            }
        }
        if !domains.is_empty() {
            statements.extend([Statement::Blank, Statement::Facts(domains, None)]);
        }
        if !self.dynamics.is_empty() {
            statements.extend(section("Dynamic rules"));
            statements.extend(found_parts(&self.dynamic_parts));
            if self.dynamics.iter().any(Statement::is_raw) {
                statements.extend([Statement::Blank, Statement::Fixed(encoding::FOUND_RAW)]);
            }
            statements.extend(self.dynamics);
        }
        Translation {
            statements,
            dynamic_parts: self.dynamic_parts,
        }
    }
}

/// The definitions of the predicate at this place in the rulebook.
pub fn helper(predicate: &Predicate, place: usize, context: &mut Context) -> Vec<Statement> {
    let name = context.helper_names[place].clone();
    let arity = predicate.parameters.len();
    let mut statements = vec![Statement::Blank];
    for (span, definition) in &predicate.definitions {
        statements.push(quotation(span));
        statements.extend(query::definition(definition, arity, &name, context));
    }
    statements
}

/// Raw ASP sees all that is known, whatever the pattern before it.
fn shape(clause: &Clause) -> Option<Shape> {
    match clause.body {
        Body::Query(_) => Shape::of(clause.given.as_ref()?),
        Body::Raw(_) => None,
    }
}

/// The parts through which the runtime states what it has found.
fn found_parts(dynamic_parts: &[DynamicPart]) -> Vec<Statement> {
    let mut statements = vec![Statement::Comment(
        "Before a slice, the runtime restates over this prefix the formulas found since the last \
         one.\nIt grounds the `found` parts for them, and once for the step each rule that they \
         concern."
            .into(),
    )];
    let shapes = dynamic_parts.iter().filter_map(|part| part.shape.as_ref());
    for shape in shapes.unique_by(|shape| shape.predicate()) {
        statements.extend(found_part(shape));
    }
    if dynamic_parts.iter().any(|part| part.shape.is_none()) {
        statements.extend([Statement::Blank, Statement::Fixed(encoding::FOUND)]);
    }
    statements
}

/// The part that states one formula of this shape.
fn found_part(shape: &Shape) -> [Statement; 4] {
    let literals: usize = shape.sizes.iter().sum();
    let mut parameters = vec![STEP.to_string()];
    parameters.extend((1..=literals).map(|place| format!("literal{place}")));
    let arguments = parameters.iter().cloned().map(Term::Constant);
    let fact = atom(&shape.predicate(), arguments);
    [
        Statement::Blank,
        Statement::Program(shape.part(), parameters),
        Statement::Defined(shape.predicate(), fact.arguments.len()),
        Statement::fact(fact),
    ]
}
