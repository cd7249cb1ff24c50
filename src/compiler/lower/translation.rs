//! The translated rules, kept apart from the text around them so that passes can rewrite them.
//!
//! They are printed in this order: helper predicates, static rules, the numbers, what dynamic rules
//! need only once, the parts that state found formulas, and a part for each run of `given` lines.

use super::comments::{section, section_heading};
use super::encoding;
use super::optimise::{Catalogue, Entry, Grounding, Role, Rule, RuleSet};
use super::program::{DynamicPart, STEP, Shape};
use crate::compiler::asp::{self, Statement, Term, atom};
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::{Body, Clause};
use crate::compiler::spec::vocabulary::Type;
use crate::diagnostic::Span;
use itertools::Itertools;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Translation {
    sections: BTreeMap<Section, Vec<Item>>,
    /// The facts over which variables of type number range.
    domains: Vec<asp::Atom>,
    rules: Vec<Rule>,
    origins: Vec<Origin>,
    helpers: Vec<(String, Vec<Type>)>,
    pub dynamic_parts: Vec<DynamicPart>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Section {
    Helpers,
    Static,
    Dynamic,
}

enum Item {
    Text(Statement),
    /// The place of the rules of one origin.
    Rules(usize),
}

/// A line of a rule, or a definition of a helper predicate.
struct Origin {
    /// The ASP name of the rule or the predicate.
    owner: String,
    line: Option<Line>,
}

pub struct Line {
    /// By its place among those that are on.
    pub rule: usize,
    pub span: Span,
    /// Its text, if it is raw ASP.
    pub raw: Option<Span>,
    /// By its place among the dynamic parts.
    pub part: Option<usize>,
}

impl Line {
    pub fn new(rule: usize, clause: &Clause, part: Option<usize>) -> Line {
        Line {
            rule,
            span: clause.span.clone(),
            raw: match &clause.body {
                Body::Raw(block) => Some(block.clone()),
                Body::Query(_) => None,
            },
            part,
        }
    }
}

/// Adding to it.
impl Translation {
    pub fn add_text(&mut self, section: Section, statements: Vec<Statement>) {
        let items = self.sections.entry(section).or_default();
        items.extend(statements.into_iter().map(Item::Text));
    }

    /// Returns its place.
    pub fn add_part(&mut self, part: DynamicPart) -> usize {
        self.dynamic_parts.push(part);
        self.dynamic_parts.len() - 1
    }

    pub fn add_line(&mut self, owner: &str, line: Line, statements: Vec<Statement>) {
        let section = match line.part {
            Some(_) => Section::Dynamic,
            None => Section::Static,
        };
        self.add_origin(section, owner, Some(line), statements);
    }

    /// A comment starts each definition.
    pub fn add_helper(&mut self, name: &str, parameters: &[Type], statements: Vec<Statement>) {
        self.helpers.push((name.into(), parameters.to_vec()));
        let is_rule = |statement: &Statement| matches!(statement, Statement::Rule(..));
        for definition in statements.chunk_by(|one, next| !is_rule(one) || is_rule(next)) {
            self.add_origin(Section::Helpers, name, None, definition.to_vec());
        }
    }

    pub fn with_domains(self, domains: Vec<asp::Atom>) -> Translation {
        Translation { domains, ..self }
    }

    fn add_origin(
        &mut self,
        section: Section,
        owner: &str,
        line: Option<Line>,
        statements: Vec<Statement>,
    ) {
        let origin = self.origins.len();
        let items = self.sections.entry(section).or_default();
        for statement in statements {
            match statement {
                Statement::Rule(head, body) => self.rules.push(Rule { head, body, origin }),
                text => items.push(Item::Text(text)),
            }
        }
        if line.as_ref().is_none_or(|line| line.raw.is_none()) {
            items.push(Item::Rules(origin));
        }
        let owner = owner.into();
        self.origins.push(Origin { owner, line });
    }
}

/// Reading it.
impl Translation {
    /// Each with its number as an origin.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &Line)> {
        let origins = self.origins.iter().enumerate();
        origins.filter_map(|(number, origin)| Some((number, origin.line.as_ref()?)))
    }

    /// The blocks of raw ASP in one section.
    pub fn raw_blocks(&self, section: Section) -> Vec<Statement> {
        let texts = self.texts(section);
        texts.filter(|own| own.is_raw()).cloned().collect()
    }

    /// Those of the rules' arguments, and of the numbers.
    pub fn facts(&self) -> Vec<Statement> {
        let mut facts = self.texts(Section::Static).cloned().collect_vec();
        facts.retain(|statement| matches!(statement, Statement::Facts(..)));
        facts.extend(self.domains.iter().cloned().map(Statement::fact));
        facts
    }

    /// The rules as they were translated, to be grounded ahead.
    pub fn rule_set(&self, spec: &Spec) -> RuleSet {
        let literals = 2 * spec.template.atoms.len();
        let catalogue = self.catalogue(spec, literals, Grounding::Ahead);
        let owners = self.origins.iter().map(|own| own.owner.clone()).collect();
        let raw = [Section::Static, Section::Dynamic].map(|own| self.raw_blocks(own));
        let raw_names = asp::mentioned_predicates(&raw.concat());
        RuleSet::new(self.rules.clone(), catalogue, owners, raw_names)
    }

    /// What is known of the predicates before any rule is looked at.
    pub fn catalogue(&self, spec: &Spec, literals: usize, grounding: Grounding) -> Catalogue {
        let mut catalogue = Catalogue::new(literals, &spec.template, &spec.signature, grounding);
        for shape in self.shapes() {
            catalogue.add_shape(shape);
        }
        for (name, parameters) in &self.helpers {
            let kinds = parameters.iter().copied().map(Some).collect();
            catalogue.insert(name, Entry::plain(kinds, Role::Derived));
        }
        catalogue
    }

    fn items(&self, section: Section) -> &[Item] {
        self.sections.get(&section).map_or(&[], Vec::as_slice)
    }

    fn texts(&self, section: Section) -> impl Iterator<Item = &Statement> {
        self.items(section).iter().filter_map(|item| match item {
            Item::Text(statement) => Some(statement),
            Item::Rules(_) => None,
        })
    }

    fn shapes(&self) -> impl Iterator<Item = &Shape> {
        let shapes = self
            .dynamic_parts
            .iter()
            .flat_map(|own| own.shapes.iter().flatten());
        shapes.unique_by(|shape| shape.predicate())
    }
}

/// Printing it.
impl Translation {
    /// All sections, with these rules in the place of the translated ones. `remark` may give a
    /// comment for an origin, and is told whether that has any rule.
    pub fn statements<'a>(
        &self,
        rules: impl Iterator<Item = &'a Rule>,
        remark: impl Fn(usize, bool) -> Option<&'static str>,
    ) -> Vec<Statement> {
        let mut by_origin = vec![vec![]; self.origins.len()];
        let mut for_all_steps = vec![];
        for rule in rules {
            let line = self.origins[rule.origin].line.as_ref();
            if line.is_some_and(|line| line.part.is_some()) && !rule.mentions_step() {
                for_all_steps.push(rule.statement());
            } else {
                by_origin[rule.origin].push(rule.statement());
            }
        }
        let mut filled = |section| {
            let mut statements = vec![];
            for item in self.items(section) {
                match item {
                    Item::Text(statement) => statements.push(statement.clone()),
                    Item::Rules(origin) => {
                        let own = std::mem::take(&mut by_origin[*origin]);
                        let remark = remark(*origin, !own.is_empty());
                        statements.extend(remark.map(|text| Statement::Comment(text.into())));
                        statements.extend(own);
                    }
                }
            }
            statements
        };

        let mut statements = titled("Helper predicates", filled(Section::Helpers));
        statements.extend(titled("Static rules", filled(Section::Static)));
        if !self.domains.is_empty() {
            let facts = Statement::Facts(self.domains.clone(), None);
            statements.extend([Statement::Blank, facts]);
        }
        if !for_all_steps.is_empty() {
            statements.extend(section("What the dynamic rules need at every step"));
            statements.extend(for_all_steps);
        }
        let dynamic = filled(Section::Dynamic);
        if !dynamic.is_empty() {
            statements.extend(section("Dynamic rules"));
            statements.extend(self.found_parts());
            statements.extend(dynamic);
        }
        statements
    }

    /// The parts through which the runtime states what it has found.
    fn found_parts(&self) -> Vec<Statement> {
        let mut statements = vec![Statement::Comment(
            "Before a slice, the runtime restates over this prefix the formulas found since the \
             last one.\nIt grounds the `found` parts for them, and once for the step each rule \
             that they concern."
                .into(),
        )];
        if self.dynamic_parts.iter().any(DynamicPart::joins) {
            statements.push(Statement::Comment(
                "A rule with several `given` lines gets a step of its own, in which the earlier \
                 formulas are stated again."
                    .into(),
            ));
        }
        statements.extend(self.shapes().flat_map(found_part));
        if self
            .dynamic_parts
            .iter()
            .any(|part| part.shapes.contains(&None))
        {
            statements.extend([Statement::Blank, Statement::Fixed(encoding::FOUND)]);
        }
        if !self.raw_blocks(Section::Dynamic).is_empty() {
            statements.extend([Statement::Blank, Statement::Fixed(encoding::FOUND_RAW)]);
        }
        statements
    }
}

fn titled(title: &str, body: Vec<Statement>) -> Vec<Statement> {
    if body.is_empty() {
        return vec![];
    }
    let mut statements = section_heading(title);
    statements.extend(body);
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
