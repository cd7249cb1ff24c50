//! Lowers a checked spec to the clingo program whose answer sets are the candidates.
//!
//! One program serves every prefix: `#const` values choose the prefix, `#external` atoms the slice
//! within it, and each dynamic rule is a `#program` part.

pub mod excerpt;
mod facts;
mod query;
mod rules;

use super::asp::{self, Listing, Statement, Term, atom};
use super::space::Prefix;
use super::spec::Spec;
use super::spec::rule::Given;
use super::spec::template::Template;
use super::syntax::ast::Comparison;
use itertools::Itertools;
use std::collections::BTreeSet;

/// The parameter of the dynamic parts.
const STEP: &str = "step";

/// The first line of a program. Its number rises with each release that changes the program of an unchanged spec.
pub const ENCODING: &str = "force encoding 2";

/// The head that the constraints of a marked rule get. It takes the mark, and in a dynamic part the step too.
pub const MARK: &str = "_drops";

pub struct Program {
    /// What `force compile` prints.
    pub listing: Listing,
    /// What clingo is given.
    pub runnable: Listing,
    /// The same, if no dynamic rule has raw ASP, with `mark_of` the given formula as the head of each of their
    /// constraints. Its raw ASP stands at the same places.
    pub revisable: Option<String>,
    pub dynamic_parts: Vec<DynamicPart>,
}

impl Program {
    /// The same program with this text for clingo, such as one that an earlier release stored.
    pub fn with_runnable(self, runnable: Listing) -> Program {
        Program { runnable, ..self }
    }

    /// Whether it has the parts of `found_raw.lp`, as a stored program of the first release does too.
    pub fn has_raw_parts(&self) -> bool {
        self.runnable
            .text
            .contains("#program found_cube(formula, cube).")
    }
}

/// The part of the program for one `given` line and what follows it.
pub struct DynamicPart {
    pub name: String,
    /// What a new formula must look like to concern it; `None` for any.
    pub shape: Option<Shape>,
    /// That of its rule.
    pub mark: Option<usize>,
}

/// The shape of a `given` pattern. The runtime states each formula of that shape as one fact for
/// every order of its cubes and literals, which spares the grounder a long join.
#[derive(Clone, PartialEq, Eq)]
pub struct Shape {
    pub everywhere: bool,
    /// Of each cube.
    pub sizes: Vec<usize>,
}

impl Shape {
    fn of(given: &Given) -> Option<Shape> {
        Some(Shape {
            everywhere: given.everywhere,
            sizes: given.pattern.as_ref()?.iter().map(Vec::len).collect(),
        })
    }

    fn predicate(&self) -> String {
        format!(
            "given{}_{}",
            if self.everywhere { "_forall" } else { "" },
            self.sizes.iter().join("_")
        )
    }

    /// The part that states one such fact. It takes the step, then the literals.
    pub fn part(&self) -> String {
        format!("found_{}", self.predicate())
    }
}

pub fn lower(spec: &Spec) -> Program {
    let rules = rules::lower(spec);
    let search = [
        section("Candidates"),
        vec![Statement::Fixed(include_str!("candidate.lp"))],
        slices(spec),
    ];
    let search: Vec<Statement> = search.into_iter().flatten().collect();
    let mut needed = &asp::predicates(&search) | &asp::predicates(&rules.statements);
    let vocabulary = vocabulary(&mut needed);
    let mut statements = vec![
        Statement::Comment(ENCODING.into()),
        Statement::Comment(
            "Each answer set is a candidate: in(Literal, Cube) spells its matrix.".into(),
        ),
    ];
    statements.extend(prefix(spec));
    statements.extend(section("The template"));
    statements.extend(facts::template(spec, &needed));
    statements.extend(search);
    statements.extend(vocabulary);
    statements.extend(rules.statements);
    let listing = asp::print(&statements);
    let revisable = mark_givens(&mut statements).map(|()| asp::print(&statements).guarded().text);
    Program {
        runnable: listing.guarded(),
        listing,
        revisable,
        dynamic_parts: rules.dynamic_parts,
    }
}

/// The predicate that holds where a rule drops the candidate for what this part has stated. It has the part's arguments.
pub fn mark_of(part: &str) -> String {
    format!("{MARK}_{part}")
}

/// `:- known(step, F), ...` becomes `_drops_found(step, F) :- known(step, F), ...`.
fn mark_givens(statements: &mut [Statement]) -> Option<()> {
    for statement in statements
        .iter_mut()
        .skip_while(|statement| !matches!(statement, Statement::Program(..)))
    {
        match statement {
            Statement::Raw(_) => return None,
            Statement::Rule(head @ None, body) => {
                let asp::Literal::Holds(given) = body.first()? else {
                    return None;
                };
                let part = if given.predicate == "known" {
                    "found".into()
                } else {
                    format!("found_{}", given.predicate)
                };
                *head = Some(atom(&mark_of(&part), given.arguments.clone()));
            }
            _ => {}
        }
    }
    Some(())
}

fn section(title: &str) -> Vec<Statement> {
    vec![
        Statement::Blank,
        Statement::Comment(format!("==== {title} ====")),
        Statement::Blank,
    ]
}

/// The values of the program's constants that choose a prefix.
pub fn constants(prefix: &Prefix) -> Vec<(String, Term)> {
    let blocks = prefix.blocks.iter().zip(1..).flat_map(|(block, place)| {
        let kind = (
            format!("prefix_kind_{place}"),
            Term::Constant(block.kind.word().into()),
        );
        [
            kind,
            (format!("prefix_count_{place}"), Term::Number(block.count)),
        ]
    });
    blocks.collect()
}

fn prefix(spec: &Spec) -> Vec<Statement> {
    let mut statements = section("The prefix");
    statements.push(Statement::Comment(
        "The runtime sets these constants for each prefix in turn. A kind is forall, distinct or exists.".into(),
    ));
    let constants = constants(&Prefix::universal(&spec.template));
    for (line, pair) in constants.chunks(2).enumerate() {
        statements.extend(
            pair.iter()
                .map(|(name, value)| Statement::Const(name.clone(), value.clone())),
        );
        let values = pair.iter().map(|(name, _)| Term::Constant(name.clone()));
        let block = atom(
            "block",
            [facts::block(spec, line)].into_iter().chain(values),
        );
        statements.push(Statement::Facts(vec![block], None));
    }
    if constants.is_empty() {
        statements.push(Statement::Defined("block".into(), 3));
    }
    statements
}

fn slices(spec: &Spec) -> Vec<Statement> {
    let template: &Template = &spec.template;
    let mut statements = section("Slices");
    statements.push(Statement::Comment(
        "While none of these atoms is true, the whole prefix is searched.".into(),
    ));
    statements.push(Statement::Fixed(
        "#external slice_clauses.\n:- slice_clauses, wide(_).",
    ));
    statements.push(Statement::Fixed(
        "#external slice_dnf.\n:- slice_dnf, not wide(_).",
    ));
    let measures = [
        ("cubes", template.most_cubes()),
        ("literals", template.literals),
        ("vars", template.variables.len()),
    ];
    let cut_by_vars = spec
        .phases
        .iter()
        .flat_map(|phase| &phase.keys)
        .any(|(key, _)| *key == crate::compiler::syntax::ast::Measure::Vars);
    for (measure, most) in measures
        .into_iter()
        .filter(|(measure, _)| *measure != "vars" || cut_by_vars)
    {
        let external = format!("slice_{measure}");
        let [wanted, actual] = ["Wanted", "Count"].map(|name| Term::Variable(name.into()));
        statements.push(Statement::External(atom(
            &external,
            [Term::Interval(0, most)],
        )));
        statements.push(Statement::Rule(
            None,
            vec![
                asp::Literal::Holds(atom(&external, [wanted.clone()])),
                asp::Literal::Holds(atom(measure, [actual.clone()])),
                asp::Literal::Compare(actual, Comparison::Different, wanted),
            ],
        ));
    }
    statements
}

/// The definitions of the `needed` predicates. What those need in turn is added to the set.
fn vocabulary(needed: &mut BTreeSet<String>) -> Vec<Statement> {
    let mut chosen = vec![];
    // A definition uses only those above it, and its last rule names it.
    for definition in include_str!("vocabulary.lp").rsplit("\n\n") {
        let predicates = asp::read::predicates(definition);
        if predicates
            .iter()
            .rfind(|(_, defined)| *defined)
            .is_some_and(|(name, _)| needed.contains(*name))
        {
            needed.extend(predicates.iter().map(|(name, _)| name.to_string()));
            chosen.insert(0, definition);
        }
    }
    let chosen: Vec<_> = itertools::intersperse(chosen, "")
        .map(Statement::Fixed)
        .collect();
    if chosen.is_empty() {
        chosen
    } else {
        section("Words that the rules use")
            .into_iter()
            .chain(chosen)
            .collect()
    }
}

/// The name and arity of each predicate that a program can have whatever its rules: those of the base, and those that
/// state the formulas found.
pub fn vocabulary_predicates() -> [Vec<(&'static str, usize)>; 2] {
    let defined = |text: &'static str| {
        let of_statement = |statement: asp::read::Node<'static>| {
            statement
                .uses()
                .iter()
                .filter(|used| used.is_defined)
                .map(asp::read::Use::predicate)
                .collect_vec()
        };
        asp::read::statements(text)
            .into_iter()
            .flatten()
            .flat_map(of_statement)
            .collect_vec()
    };
    let stated = "block(_, _, _). slot(_). cube_size(_). most_literals(_). most_wide_cubes(_). number(_). \
        parameter(_, _, _). slice_clauses. slice_dnf. slice_cubes(_). slice_literals(_). slice_vars(_).";
    let base = [
        stated,
        include_str!("candidate.lp"),
        include_str!("vocabulary.lp"),
    ]
    .into_iter()
    .flat_map(defined);
    let found = [include_str!("found.lp"), include_str!("found_raw.lp")]
        .into_iter()
        .flat_map(defined);
    [base.chain(facts::PREDICATES).collect(), found.collect()]
}

/// Whether the rules that are on name a sort, a symbol or a variable of the spec.
pub fn names_signature(spec: &Spec) -> bool {
    let (text, signature) = (
        asp::print(&rules::lower(spec).statements).text,
        &spec.signature,
    );
    let names = signature
        .sorts
        .iter()
        .map(|sort| &*sort.name)
        .chain(signature.symbols.iter().map(|it| &*it.name));
    let mut names = names.chain(
        spec.template
            .variables
            .iter()
            .map(|variable| &*variable.name),
    );
    names.any(|name| text.contains(&Term::Text(name.into()).to_string()))
}
