//! Lowers the rules that are on, and the helper predicates that they reach.

use super::query::{Context, Lowerer};
use super::{DynamicPart, MARK, STEP, Shape, section};
use crate::compiler::asp::{self, Statement, Term, atom};
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::{ActiveRule, Argument, Body, Clause};
use crate::diagnostic::wording::range_of;
use crate::diagnostic::{Source, Span};
use itertools::Itertools;
use std::collections::BTreeSet;

pub struct Lowered {
    pub statements: Vec<Statement>,
    pub dynamic_parts: Vec<DynamicPart>,
}

/// Hands out ASP names that resemble the user's and differ from each other.
#[derive(Default)]
pub struct Namer(BTreeSet<String>);

impl Namer {
    pub fn fresh(&mut self, wanted: &str) -> String {
        let stem = wanted.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        let mut names =
            std::iter::once(stem.clone()).chain((2..).map(|suffix| format!("{stem}{suffix}")));
        names
            .find(|name| self.0.insert(name.clone()))
            .expect("the suffixes do not end")
    }
}

pub fn lower(spec: &Spec) -> Lowered {
    let mut context = Context::new(&spec.rules.predicates);
    let (mut statics, mut dynamics, mut dynamic_parts) = (vec![], vec![], vec![]);
    for block in &spec.rules.shared_asp {
        statics.extend([
            Statement::Blank,
            Statement::Comment(format!("raw ASP ({})", place(block))),
            Statement::Raw(block.clone()),
        ]);
    }
    for instance in &spec.rules.active {
        let name = context.names.fresh(&format!("rule_{}", instance.rule.name));
        let arguments = arguments(instance, &name, &mut statics);
        let (dynamic, fixed): (Vec<_>, Vec<_>) = instance
            .rule
            .clauses
            .iter()
            .partition(|clause| clause.given.is_some());
        for (clauses, statements) in [(fixed, &mut statics), (dynamic, &mut dynamics)] {
            if !clauses.is_empty() {
                statements.extend([Statement::Blank, heading(instance)]);
            }
            for alike in clauses.chunk_by(|a, b| shape(a) == shape(b)) {
                if alike[0].given.is_some() {
                    let name = context.part_names.fresh(&name);
                    statements.push(Statement::Program(name.clone(), vec![STEP.into()]));
                    dynamic_parts.push(DynamicPart {
                        name,
                        shape: shape(alike[0]),
                        mark: instance.mark,
                    });
                }
                statements.extend(alike.iter().flat_map(|clause| {
                    lower_clause(clause, instance.mark, &name, &arguments, &mut context)
                }));
            }
        }
    }
    let mentioned = &asp::predicates(&statics) | &asp::predicates(&dynamics);
    let helpers = helpers(spec, &mentioned, &mut context);
    let needs_numbers =
        mentioned.contains("number") || asp::predicates(&helpers).contains("number");
    let mut statements = vec![];
    for (title, body) in [("Helper predicates", helpers), ("Static rules", statics)] {
        if !body.is_empty() {
            statements.extend(section(title).into_iter().take(2).chain(body));
        }
    }
    if needs_numbers {
        let template = &spec.template;
        let arity = template.atoms.iter().map(|atom| atom.terms().len());
        let most = arity.chain([
            template.literals,
            template.variables.len(),
            spec.signature.sorts.len(),
            context.largest_number,
        ]);
        statements.extend([
            Statement::Blank,
            Statement::Facts(
                vec![atom("number", [Term::Interval(0, most.max().unwrap_or(0))])],
                None,
            ),
        ]);
    }
    if !dynamics.is_empty() {
        statements.extend(section("Dynamic rules"));
        statements.extend(found_parts(&dynamic_parts));
        if dynamics
            .iter()
            .any(|statement| matches!(statement, Statement::Raw(_)))
        {
            statements.extend([
                Statement::Blank,
                Statement::Fixed(include_str!("found_raw.lp")),
            ]);
        }
        statements.extend(dynamics);
    }
    Lowered {
        statements,
        dynamic_parts,
    }
}

/// Raw ASP sees all that is known, whatever the pattern before it.
fn shape(clause: &Clause) -> Option<Shape> {
    clause
        .given
        .as_ref()
        .filter(|_| matches!(clause.body, Body::Query(_)))
        .and_then(Shape::of)
}

/// The parts through which the runtime states what it has found.
fn found_parts(dynamic_parts: &[DynamicPart]) -> Vec<Statement> {
    let mut statements = vec![Statement::Comment(
        "Before a slice, the runtime restates over this prefix the formulas found since the last one.\n\
         It grounds the `found` parts for them, and once for the step each rule that they concern."
            .into(),
    )];
    let shapes = dynamic_parts
        .iter()
        .filter_map(|part| part.shape.as_ref())
        .unique_by(|shape| shape.predicate());
    for shape in shapes {
        let literals = (1..=shape.sizes.iter().sum()).map(|place: usize| format!("literal{place}"));
        let parameters = std::iter::once(STEP.to_string())
            .chain(literals)
            .collect_vec();
        let fact = atom(
            &shape.predicate(),
            parameters.iter().cloned().map(Term::Constant),
        );
        let defined = Statement::Defined(shape.predicate(), parameters.len());
        statements.extend([
            Statement::Blank,
            Statement::Program(shape.part(), parameters),
            defined,
            Statement::Facts(vec![fact], None),
        ]);
    }
    if dynamic_parts.iter().any(|part| part.shape.is_none()) {
        statements.extend([Statement::Blank, Statement::Fixed(include_str!("found.lp"))]);
    }
    statements
}

/// The file without its folder, so that the program is the same wherever it is compiled.
fn place(span: &Span) -> &str {
    span.source
        .name
        .rsplit(['/', '\\'])
        .next()
        .unwrap_or_default()
}

fn heading(instance: &ActiveRule) -> Statement {
    let title = format!("---- {instance} ({}) ----", place(&instance.rule.span));
    Statement::Comment(
        [title]
            .iter()
            .chain(&instance.rule.documentation)
            .map(String::as_str)
            .collect::<Vec<_>>()
            .join("\n"),
    )
}

fn source(span: &Span) -> Statement {
    let lines: Vec<&str> = span.text().lines().map(str::trim).collect();
    Statement::Comment(format!("> {}", lines.join("\n>   ")))
}

/// The terms for a rule's arguments. A list becomes facts, and raw ASP gets `parameter` facts.
pub(super) fn arguments(
    instance: &ActiveRule,
    name: &str,
    statements: &mut Vec<Statement>,
) -> Vec<Term> {
    let mut facts = vec![];
    let mut terms = vec![];
    for (parameter, argument) in instance.rule.parameters.iter().zip(&instance.arguments) {
        let term = match argument {
            Argument::Number(number) => Term::Number(*number),
            Argument::Name(name) => Term::Text(name.clone()),
            Argument::Sorts(sorts) => {
                let list = Term::Text(format!("{name}.{}", parameter.name));
                let entry = |(sort, place): (&String, usize)| {
                    atom(
                        "list_entry",
                        [list.clone(), Term::Number(place), Term::Text(sort.clone())],
                    )
                };
                facts.push(atom("list", [list.clone()]));
                facts.extend(sorts.iter().zip(1..).map(entry));
                list
            }
        };
        if instance.rule.has_raw() {
            facts.push(atom(
                "parameter",
                [
                    Term::Text(instance.rule.name.clone()),
                    Term::Text(parameter.name.clone()),
                    term.clone(),
                ],
            ));
        }
        terms.push(term);
    }
    if !facts.is_empty() {
        statements.extend([Statement::Blank, Statement::Facts(facts, None)]);
    }
    terms
}

pub(super) fn lower_clause(
    clause: &Clause,
    mark: Option<usize>,
    name: &str,
    arguments: &[Term],
    context: &mut Context,
) -> Vec<Statement> {
    let step = clause.given.as_ref().map(|_| Term::Constant(STEP.into()));
    let head = mark.map(|mark| atom(MARK, [Term::Number(mark)].into_iter().chain(step)));
    match &clause.body {
        Body::Raw(block) => vec![Statement::Raw(
            head.map_or(block.clone(), |head| with_head(block, &head)),
        )],
        Body::Query(query) => {
            let lowered = Lowerer::new(query, name, arguments, context)
                .constraint(clause.given.as_ref(), head);
            std::iter::once(source(&clause.span))
                .chain(lowered)
                .collect()
        }
    }
}

/// A copy of raw ASP whose constraints have this head.
fn with_head(block: &Span, head: &asp::Atom) -> Span {
    let (mut text, statements) = (
        block.text().to_string(),
        asp::read::statements(block.text()),
    );
    let constraints = statements
        .into_iter()
        .flatten()
        .map(|statement| statement.text.trim_start());
    for constraint in constraints
        .filter(|text| text.starts_with(":-"))
        .collect_vec()
        .into_iter()
        .rev()
    {
        text.insert_str(
            range_of(block.text(), constraint).start,
            &format!("{head} "),
        );
    }
    let source = Source::new(&block.source.name, text);
    Span::of(&source, &source.text)
}

/// The definitions of the predicates whose ASP names are `mentioned`, and of those that they call.
fn helpers(spec: &Spec, mentioned: &BTreeSet<String>, context: &mut Context) -> Vec<Statement> {
    let count = spec.rules.predicates.len();
    context
        .called
        .extend((0..count).filter(|&place| mentioned.contains(&context.predicate_names[place])));
    let mut lowered: Vec<Option<Vec<Statement>>> = (0..count).map(|_| None).collect();
    while let Some(&place) = context
        .called
        .iter()
        .find(|&&place| lowered[place].is_none())
    {
        let (predicate, name) = (
            &spec.rules.predicates[place],
            context.predicate_names[place].clone(),
        );
        let mut statements = vec![Statement::Blank];
        for (span, query) in &predicate.definitions {
            statements.push(source(span));
            statements.extend(
                Lowerer::new(query, &name, &[], context).definition(predicate.parameters.len()),
            );
        }
        lowered[place] = Some(statements);
    }
    lowered.into_iter().flatten().flatten().collect()
}
