//! Translates the rules that are on, and the helper predicates that they reach.
//!
//! It takes a rulebook, and gives a [`Translation`]: ASP rules, not yet optimised, and the text
//! that is to stand around them.

use super::clause;
use super::comments::{quotation, raw_heading, rule_heading};
use super::context::Context;
use super::names::Namer;
use super::numbers::{self, PASSED_NUMBER, Sizes};
use super::program::{DynamicPart, STEP, Shape};
use super::query::{self, Owner};
use super::translation::{Line, Section, Translation};
use crate::compiler::asp::{self, Statement, atom};
use crate::compiler::spec::Rulebook;
use crate::compiler::spec::rule::{ActiveRule, Body, Clause, Predicate};
use crate::compiler::spec::template::Template;
use crate::logic::Signature;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// The template and the signature decide only how far variables of type number range.
pub fn translate(book: &Rulebook, template: &Template, signature: &Signature) -> Translation {
    let mut translator = Translator::run(book, Context::new(&book.predicates));
    let sizes = Sizes::new(template, signature, translator.context.largest_number);
    let mut domains = vec![];
    if let Some(interval) = numbers::passed_beyond(book, &sizes) {
        let mut context = Context::new(&book.predicates);
        context.parameter_numbers = PASSED_NUMBER;
        translator = Translator::run(book, context);
        domains.push(atom(PASSED_NUMBER, [interval]));
    }
    domains.push(atom("number", [sizes.numbers()]));
    domains.retain(|domain| translator.mentioned.contains(&domain.predicate));
    translator.translation.with_domains(domains)
}

struct Translator {
    context: Context,
    part_names: Namer,
    translation: Translation,
    /// The predicates that any statement so far mentions.
    mentioned: BTreeSet<String>,
}

impl Translator {
    fn run(book: &Rulebook, context: Context) -> Translator {
        let mut translator = Translator {
            context,
            part_names: Namer::default(),
            translation: Translation::default(),
            mentioned: BTreeSet::new(),
        };
        for block in &book.shared_asp {
            translator.add_text(Section::Static, raw_heading(block));
            translator.add_text(Section::Static, vec![Statement::Raw(block.clone())]);
        }
        for (place, instance) in book.active.iter().enumerate() {
            translator.add_rule(instance, place);
        }
        translator.add_helpers(&book.predicates);
        translator
    }

    fn add_text(&mut self, section: Section, statements: Vec<Statement>) {
        self.mentioned
            .extend(asp::mentioned_predicates(&statements));
        self.translation.add_text(section, statements);
    }

    /// `place` is that of the rule among those that are on.
    fn add_rule(&mut self, instance: &ActiveRule, place: usize) {
        let name = self.context.names.rule(&instance.rule.name);
        let arguments = clause::arguments(instance, &name);
        self.add_text(Section::Static, arguments.facts);
        let owner = Owner {
            name: &name,
            arguments: &arguments.terms,
        };
        let clauses = instance.rule.clauses.iter().map(Arc::as_ref);
        let (dynamics, statics): (Vec<_>, Vec<_>) = clauses.partition(|clause| clause.is_dynamic());
        if !statics.is_empty() {
            self.add_text(Section::Static, rule_heading(instance));
        }
        for clause in statics {
            self.add_line(clause, instance.mark, owner, Line::new(place, clause, None));
        }
        if !dynamics.is_empty() {
            self.add_text(Section::Dynamic, rule_heading(instance));
        }
        // Dynamic lines that the same formulas concern share a part.
        for alike in dynamics.chunk_by(|first, second| shapes(first) == shapes(second)) {
            let name = self.part_names.fresh(owner.name);
            let start = Statement::Program(name.clone(), vec![STEP.into()]);
            self.add_text(Section::Dynamic, vec![start]);
            let part = self.translation.add_part(DynamicPart {
                name,
                shapes: shapes(alike[0]),
                most_given: usize::MAX,
                mark: instance.mark,
                rule: place,
            });
            for clause in alike {
                self.add_line(
                    clause,
                    instance.mark,
                    owner,
                    Line::new(place, clause, Some(part)),
                );
            }
        }
    }

    fn add_line(&mut self, clause: &Clause, mark: Option<usize>, owner: Owner, line: Line) {
        let statements = clause::translate(clause, mark, owner, &mut self.context);
        self.mentioned
            .extend(asp::mentioned_predicates(&statements));
        self.translation.add_line(owner.name, line, statements);
    }

    /// Those that the rules call or that raw ASP mentions, and those that these call in turn.
    fn add_helpers(&mut self, predicates: &[Predicate]) {
        let context = &mut self.context;
        for place in 0..predicates.len() {
            if self.mentioned.contains(&context.helper_names[place]) {
                context.call(place);
            }
        }
        let mut translated = BTreeMap::new();
        while let Some(place) = context.next_called() {
            translated.insert(place, helper(&predicates[place], place, context));
        }
        for (place, statements) in translated {
            self.mentioned
                .extend(asp::mentioned_predicates(&statements));
            let name = &self.context.helper_names[place];
            let parameters = &predicates[place].parameters;
            self.translation.add_helper(name, parameters, statements);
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
fn shapes(clause: &Clause) -> Vec<Option<Shape>> {
    match clause.body {
        Body::Query(_) => clause.givens.iter().map(Shape::of).collect(),
        Body::Raw(_) => vec![None],
    }
}
