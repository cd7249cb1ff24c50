//! Warns of a constant in raw ASP that should name a sort, a symbol, a variable, a position or a
//! parameter, and names none: `symbol_of(L, "edg")`.
//!
//! The arguments of the compiler's predicates have types. A table of the user's takes the types of
//! the arguments that it is joined with.

use super::positions::Positions;
use super::raw_predicates::Block;
use crate::compiler::asp::read::{Node, Predicate, Rule, Use};
use crate::compiler::lower::excerpt;
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::Predicate as Helper;
use crate::compiler::spec::vocabulary::{BUILTINS, Type};
use crate::compiler::suggest::Suggester;
use crate::diagnostic::{Diagnostic, Source, Span};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// A type is passed along a chain of at least this many tables. Each takes a pass over all ASP.
const INFERENCE_ROUNDS: usize = 16;

/// An argument of a predicate, by its place.
type Slot<'a> = (Predicate<'a>, usize);

const POSITION_SLOT: Slot = (("argument", 3), 1);

pub fn find(spec: &Spec, blocks: &[Block]) -> Vec<Diagnostic> {
    let helpers = spec.rules.predicates.iter();
    let helpers = helpers.map(|helper| (excerpt::helper_name(&helper.name), helper));
    let helpers = helpers.collect_vec();
    let mut types = Types::of_compiler(&helpers);
    types.infer(blocks);
    let mut linter = Linter::new(spec);
    for block in blocks {
        for statement in &block.statements {
            linter.check(statement, &types, block.source);
        }
    }
    linter.warnings
}

#[derive(Default)]
struct Types<'a> {
    of_slots: BTreeMap<Slot<'a>, Type>,
}

impl<'a> Types<'a> {
    /// Each helper comes with its name in ASP.
    fn of_compiler(helpers: &'a [(String, &Helper)]) -> Self {
        let mut types = Types::default();
        for word in BUILTINS {
            let kinds = word.arguments.iter().copied().chain(word.result);
            types.declare(word.predicate, &kinds.collect_vec());
        }
        types.declare("sort", &[Type::Sort]);
        types.declare("symbol", &[Type::Symbol]);
        types.declare("variable", &[Type::Var]);
        for (name, helper) in helpers {
            types.declare(name, &helper.parameters);
        }
        types
    }

    fn declare(&mut self, name: &'a str, kinds: &[Type]) {
        for (place, &kind) in kinds.iter().enumerate() {
            self.of_slots.insert(((name, kinds.len()), place), kind);
        }
    }

    fn infer(&mut self, blocks: &[Block<'a>]) {
        for _ in 0..INFERENCE_ROUNDS {
            let known = self.of_slots.len();
            for statement in blocks.iter().flat_map(|block| &block.statements) {
                let variables = self.of_variables(statement);
                for (slot, term) in arguments(statement) {
                    if let Some(&kind) = variables.get(term.text) {
                        self.of_slots.entry(slot).or_insert(kind);
                    }
                }
            }
            if self.of_slots.len() == known {
                return;
            }
        }
    }

    /// Two aggregates may each have a variable of one name, so one with two types has none.
    fn of_variables(&self, statement: &Node<'a>) -> BTreeMap<&'a str, Type> {
        let mut types = BTreeMap::new();
        let mut ambiguous = BTreeSet::from(["_"]);
        for (slot, term) in arguments(statement) {
            if term.kind == Rule::variable
                && let Some(&kind) = self.of_slots.get(&slot)
                && *types.entry(term.text).or_insert(kind) != kind
            {
                ambiguous.insert(term.text);
            }
        }
        types.retain(|variable, _| !ambiguous.contains(variable));
        types
    }
}

/// The names of one type that the spec has.
struct NameSpace<'a> {
    kind: Type,
    noun: &'static str,
    /// The item that declares them.
    home: &'static str,
    names: BTreeSet<&'a str>,
}

struct Linter<'a> {
    spec: &'a Spec,
    name_spaces: [NameSpace<'a>; 3],
    positions: Positions,
    suggester: Suggester,
    warnings: Vec<Diagnostic>,
}

impl<'a> Linter<'a> {
    fn new(spec: &'a Spec) -> Self {
        let sorts = NameSpace {
            kind: Type::Sort,
            noun: "sort",
            home: "signature",
            names: spec.signature.sorts.iter().map(|own| &*own.name).collect(),
        };
        let symbols = NameSpace {
            kind: Type::Symbol,
            noun: "symbol",
            home: "signature",
            names: spec
                .signature
                .symbols
                .iter()
                .map(|own| &*own.name)
                .collect(),
        };
        let variables = NameSpace {
            kind: Type::Var,
            noun: "variable",
            home: "template",
            names: spec
                .template
                .variables
                .iter()
                .map(|own| &*own.name)
                .collect(),
        };
        Linter {
            spec,
            name_spaces: [sorts, symbols, variables],
            positions: Positions::new(spec),
            suggester: Suggester::default(),
            warnings: vec![],
        }
    }

    fn check(&mut self, statement: &Node, types: &Types, source: &Arc<Source>) {
        for (slot, term) in arguments(statement) {
            if let Some(&kind) = types.of_slots.get(&slot) {
                self.check_name(term, kind, source);
            }
            if slot == POSITION_SLOT
                && let Ok(position) = term.text.parse()
                && let Some(warning) = self
                    .positions
                    .check_one(position, &Span::of(source, term.text))
            {
                self.warnings.push(warning);
            }
        }
        let variables = types.of_variables(statement);
        for [side, other] in equated_terms(statement) {
            if let Some(&kind) = variables.get(side.text) {
                self.check_name(other, kind, source);
            }
        }
        for used in statement.uses() {
            if used.predicate() == ("parameter", 3) && !used.defines() {
                self.check_parameter(&used, source);
            }
        }
    }

    fn check_name(&mut self, term: &Node, kind: Type, source: &Arc<Source>) {
        let Some(space) = self.name_spaces.iter().find(|space| space.kind == kind) else {
            return;
        };
        let NameSpace { noun, home, .. } = space;
        if term.kind == Rule::function && term.parts.len() == 1 {
            let quoted = format!("\"{}\"", term.text);
            let message = format!("in raw ASP a {noun} is a string, so this matches none");
            let warning = Diagnostic::warning(message).at(&Span::of(source, term.text));
            return self.warnings.push(warning.suggest(&quoted, [&*quoted]));
        }
        let Some(written) = string(term) else {
            return;
        };
        let name = written.replace("\\\"", "\"").replace("\\\\", "\\");
        // A file of rules alone has no names to hold them to.
        if !space.names.is_empty() && !space.names.contains(&*name) {
            let warning = Diagnostic::warning(format!("the {home} has no {noun} `{name}`"));
            let warning = warning.at(&Span::of(source, written));
            let known = space.names.iter().copied();
            self.warnings
                .push(self.suggester.suggest(warning, &name, known));
        }
    }

    /// For `parameter("rule", "name", Value)`.
    fn check_parameter(&mut self, used: &Use, source: &Arc<Source>) {
        let book = &self.spec.rules;
        let string_at = |place: usize| used.arguments[place].first().and_then(string);
        let Some(rule_name) = string_at(0) else {
            return;
        };
        let Some(rule) = book.rule(rule_name) else {
            let warning = Diagnostic::warning(format!("there is no rule `{rule_name}`"));
            let warning = warning.at(&Span::of(source, rule_name));
            let known = book.defined.iter().map(|rule| &*rule.name);
            return self
                .warnings
                .push(self.suggester.suggest(warning, rule_name, known));
        };
        let known = rule.parameters.iter().map(|parameter| &*parameter.name);
        if let Some(name) = string_at(1)
            && !known.clone().any(|own| own == name)
        {
            let warning = Diagnostic::warning(format!("`{rule_name}` has no parameter `{name}`"));
            let warning = warning.at(&Span::of(source, name));
            self.warnings.push(warning.suggest(name, known));
        }
    }
}

/// The text between the quotes, if the term is a string.
fn string<'a>(term: &Node<'a>) -> Option<&'a str> {
    if term.kind != Rule::constant {
        return None;
    }
    term.text.strip_prefix('"')?.strip_suffix('"')
}

/// Each term that is an argument of an atom, or one alternative of it.
fn arguments<'n, 'a>(statement: &'n Node<'a>) -> Vec<(Slot<'a>, &'n Node<'a>)> {
    let mut arguments = vec![];
    for used in statement.uses() {
        for (place, terms) in used.arguments.iter().enumerate() {
            for term in terms.iter().flat_map(alternatives) {
                arguments.push(((used.predicate(), place), term));
            }
        }
    }
    arguments
}

/// The terms of a pool, or else the term itself.
fn alternatives<'n, 'a>(term: &'n Node<'a>) -> Vec<&'n Node<'a>> {
    match term.kind {
        Rule::brackets if !term.has_part(Rule::comma) => {
            term.parts.iter().flat_map(alternatives).collect()
        }
        Rule::pool => vec![],
        _ => vec![term],
    }
}

/// The sides of each `=` and `!=`, both ways round.
fn equated_terms<'n, 'a>(node: &'n Node<'a>) -> Vec<[&'n Node<'a>; 2]> {
    let is_equation = |sign: &Node| {
        sign.kind == Rule::comparison && matches!(sign.text, "=" | "==" | "!=" | "<>")
    };
    match &node.parts[..] {
        [.., left, sign, right] if is_equation(sign) => {
            let pairs = alternatives(left)
                .into_iter()
                .cartesian_product(alternatives(right));
            pairs
                .flat_map(|(left, right)| [[left, right], [right, left]])
                .collect()
        }
        parts => parts.iter().flat_map(equated_terms).collect(),
    }
}
