//! Slips in raw ASP: names that the spec lacks, predicates that nothing defines, and rules for the compiler's own.

use super::missing_position;
use crate::compiler::asp::read::{self, Node, Rule, Use};
use crate::compiler::lower;
use crate::compiler::spec::Spec;
use crate::compiler::spec::vocabulary::{BUILTINS, Type};
use crate::diagnostic::{Diagnostic, Span};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

/// A name and a number of arguments.
type Predicate<'a> = (&'a str, usize);

struct Block<'a> {
    span: &'a Span,
    /// Whether a `given` line precedes it.
    is_dynamic: bool,
    statements: Vec<Node<'a>>,
}

pub fn find(spec: &Spec) -> Vec<Diagnostic> {
    let blocks = spec.rules.raw_blocks().map(|(span, is_dynamic)| Block {
        span,
        is_dynamic,
        statements: read::statements(span.text())
            .into_iter()
            .flatten()
            .collect(),
    });
    let blocks = blocks.collect_vec();
    if blocks.is_empty() {
        return vec![];
    }
    let helpers = spec
        .rules
        .predicates
        .iter()
        .map(|it| (lower::excerpt::helper_name(&it.name), &it.parameters[..]));
    let helpers = helpers.collect_vec();
    [
        predicates(&blocks, &helpers),
        names(spec, &blocks, &helpers),
    ]
    .concat()
}

fn predicates(blocks: &[Block], helpers: &[(String, &[Type])]) -> Vec<Diagnostic> {
    let [fixed, found] = lower::vocabulary_predicates();
    let helpers = helpers
        .iter()
        .map(|(name, parameters)| (name.as_str(), parameters.len()));
    let reserved: BTreeSet<Predicate> =
        fixed.iter().chain(&found).copied().chain(helpers).collect();
    let uses = |block| {
        Block::uses(block)
            .into_iter()
            .map(move |used| (block, used))
    };
    let uses = blocks.iter().flat_map(uses).collect_vec();
    let defined: BTreeSet<Predicate> = uses
        .iter()
        .filter(|(_, used)| used.is_defined)
        .map(|(_, used)| used.predicate())
        .collect();
    let warning = |(block, used): &(&Block, Use)| {
        let (predicate @ (name, arity), span) =
            (used.predicate(), Span::of(&block.span.source, used.name));
        let warning =
            |text: &str| Diagnostic::warning(format!("`{name}/{arity}` {text}")).at(&span);
        if used.is_defined {
            let advice = format!(
                "this changes what every rule sees; give it a name of its own, such as `my_{name}`"
            );
            let adds = used.atom.kind != Rule::declaration && reserved.contains(&predicate);
            return adds
                .then(|| warning("belongs to the compiler, and this adds to it").note(advice));
        }
        if found.contains(&predicate) && !block.is_dynamic && !defined.contains(&predicate) {
            return Some(
                warning("has no atoms here")
                    .note("put a line such as `given formula F` before this block"),
            );
        }
        // What is lowered from a rule is no part of the vocabulary, but it exists.
        let is_lowered = ["rule_", "given_"]
            .iter()
            .any(|start| name.starts_with(start));
        if reserved.contains(&predicate) || defined.contains(&predicate) || is_lowered {
            return None;
        }
        let known = || reserved.iter().chain(&defined);
        let undefined = warning("is defined nowhere, so it never holds");
        let lowered = BUILTINS
            .iter()
            .find(|builtin| builtin.name == name)
            .map(|builtin| builtin.predicate);
        let helper = format!("helper_{name}");
        let renamed = known().find(|(other, _)| Some(*other) == lowered || *other == helper);
        Some(match (known().find(|(other, _)| *other == name), renamed) {
            (Some((_, arity)), _) => undefined.note(format!("there is `{name}/{arity}`")),
            (None, Some((other, _))) => undefined.suggest(other, [*other]),
            (None, None) => undefined.suggest(name, known().map(|(other, _)| *other)),
        })
    };
    uses.iter().filter_map(warning).collect()
}

impl<'a> Block<'a> {
    fn uses(&self) -> Vec<Use<'_, 'a>> {
        self.statements.iter().flat_map(Node::uses).collect()
    }
}

/// The type of each argument of a predicate, where that is known.
type Types<'a> = BTreeMap<(Predicate<'a>, usize), Type>;

/// The constants that stand where a sort, a symbol, a variable or a position must, and are none.
fn names(spec: &Spec, blocks: &[Block], helpers: &[(String, &[Type])]) -> Vec<Diagnostic> {
    let builtins = BUILTINS.iter().map(|it| {
        (
            it.predicate,
            it.arguments.iter().copied().chain(it.result).collect(),
        )
    });
    let domains = [
        ("sort", Type::Sort),
        ("symbol", Type::Symbol),
        ("variable", Type::Var),
    ];
    let signatures = builtins
        .chain(domains.map(|(name, kind)| (name, vec![kind])))
        .chain(
            helpers
                .iter()
                .map(|(name, parameters)| (name.as_str(), parameters.to_vec())),
        );
    let mut types = Types::new();
    for (name, kinds) in signatures {
        types.extend(
            kinds
                .iter()
                .enumerate()
                .map(|(place, kind)| (((name, kinds.len()), place), *kind)),
        );
    }
    // A table of the user's takes the types of the arguments that it is joined with.
    let statements = || {
        blocks
            .iter()
            .flat_map(|block| block.statements.iter().map(move |node| (block, node)))
    };
    loop {
        let known = types.len();
        for (_, statement) in statements() {
            let variables = variable_types(statement, &types);
            for (slot, term) in slots(statement) {
                if let Some(kind) = variables.get(term.text) {
                    types.entry(slot).or_insert(*kind);
                }
            }
        }
        if types.len() == known {
            break;
        }
    }
    let mut warnings = vec![];
    for (block, statement) in statements() {
        let span = |text| Span::of(&block.span.source, text);
        let variables = variable_types(statement, &types);
        let compared = comparisons(statement)
            .into_iter()
            .filter_map(|[a, b]| Some((*variables.get(a.text)?, b)));
        let placed = slots(statement)
            .into_iter()
            .filter_map(|(slot, term)| Some((*types.get(&slot)?, term)));
        warnings.extend(
            placed
                .chain(compared)
                .filter_map(|(kind, term)| unknown(spec, kind, term, &span(term.text))),
        );
        for (_, term) in slots(statement)
            .into_iter()
            .filter(|(slot, _)| *slot == (("argument", 3), 1))
        {
            warnings.extend(
                term.text
                    .parse()
                    .ok()
                    .and_then(|number| missing_position(spec, &span(term.text), number)),
            );
        }
        for used in statement
            .uses()
            .iter()
            .filter(|used| used.predicate() == ("parameter", 3) && !used.is_defined)
        {
            let [rule, name] = [0, 1].map(|place| {
                used.arguments[place]
                    .first()
                    .and_then(|term| string(term.text))
            });
            warnings
                .extend(rule.and_then(|rule| unknown_parameter(spec, &span(rule), name.map(span))));
        }
    }
    warnings
}

/// Each term that is an argument of an atom, or one alternative of it.
fn slots<'n, 'a>(statement: &'n Node<'a>) -> Vec<((Predicate<'a>, usize), &'n Node<'a>)> {
    let mut slots = vec![];
    for used in statement.uses() {
        for (place, terms) in used.arguments.iter().enumerate() {
            slots.extend(
                alternatives(terms)
                    .into_iter()
                    .map(|term| ((used.predicate(), place), term)),
            );
        }
    }
    slots
}

fn alternatives<'n, 'a>(terms: &'n [Node<'a>]) -> Vec<&'n Node<'a>> {
    let options = |term: &'n Node<'a>| match term.kind {
        Rule::brackets if term.parts(Rule::comma).next().is_none() => alternatives(&term.parts),
        Rule::pool => vec![],
        _ => vec![term],
    };
    terms.iter().flat_map(options).collect()
}

/// The sides of each `=` and `!=`, both ways round.
fn comparisons<'n, 'a>(node: &'n Node<'a>) -> Vec<[&'n Node<'a>; 2]> {
    match &node.parts[..] {
        [.., left, sign, right]
            if sign.kind == Rule::comparison && ["=", "==", "!=", "<>"].contains(&sign.text) =>
        {
            let sides = [left, right].map(|side| alternatives(std::slice::from_ref(side)));
            sides[0]
                .iter()
                .cartesian_product(&sides[1])
                .flat_map(|(a, b)| [[*a, *b], [*b, *a]])
                .collect()
        }
        parts => parts.iter().flat_map(comparisons).collect(),
    }
}

/// Two aggregates may each have a variable of one name, so one with two types has none.
fn variable_types<'a>(statement: &Node<'a>, types: &Types) -> BTreeMap<&'a str, Type> {
    let variables = slots(statement)
        .into_iter()
        .filter(|(_, term)| term.kind == Rule::variable && term.text != "_");
    let typed = variables
        .filter_map(|(slot, term)| Some((term.text, *types.get(&slot)?)))
        .into_group_map();
    typed
        .into_iter()
        .filter(|(_, kinds)| kinds.iter().all_equal())
        .map(|(name, kinds)| (name, kinds[0]))
        .collect()
}

fn string(term: &str) -> Option<&str> {
    term.strip_prefix('"')?.strip_suffix('"')
}

/// A file of rules alone has no names to hold them to.
fn unknown(spec: &Spec, kind: Type, term: &Node, span: &Span) -> Option<Diagnostic> {
    let signature = &spec.signature;
    let (home, noun, names): (_, _, Vec<&str>) = match kind {
        Type::Sort => (
            "signature",
            "sort",
            signature.sorts.iter().map(|sort| &*sort.name).collect(),
        ),
        Type::Symbol => (
            "signature",
            "symbol",
            signature
                .symbols
                .iter()
                .map(|symbol| &*symbol.name)
                .collect(),
        ),
        Type::Var => (
            "template",
            "variable",
            spec.template.variables.iter().map(|it| &*it.name).collect(),
        ),
        _ => return None,
    };
    if term.kind == Rule::function && term.parts.len() == 1 {
        let quoted = format!("\"{}\"", term.text);
        let warning = Diagnostic::warning(format!(
            "in raw ASP a {noun} is a string, so this matches none"
        ));
        return Some(warning.at(span).suggest(&quoted, [&*quoted]));
    }
    let written = string(term.text).filter(|_| term.kind == Rule::constant)?;
    let name = written.replace("\\\"", "\"").replace("\\\\", "\\");
    (!names.is_empty() && !names.contains(&&*name)).then(|| {
        let warning = Diagnostic::warning(format!("the {home} has no {noun} `{name}`"));
        warning
            .at(&Span::of(&span.source, written))
            .suggest(&name, names)
    })
}

fn unknown_parameter(spec: &Spec, rule: &Span, name: Option<Span>) -> Option<Diagnostic> {
    let Some(found) = spec.rules.rule(rule.text()) else {
        let warning = Diagnostic::warning(format!("there is no rule `{}`", rule.text())).at(rule);
        return Some(warning.suggest(
            rule.text(),
            spec.rules.defined.iter().map(|rule| &*rule.name),
        ));
    };
    let known = found.parameters.iter().map(|parameter| &*parameter.name);
    let name = name.filter(|name| !known.clone().contains(name.text()))?;
    let warning = Diagnostic::warning(format!(
        "`{}` has no parameter `{}`",
        found.name,
        name.text()
    ));
    Some(warning.at(&name).suggest(name.text(), known))
}
