//! The mypyvy front end. It gives one transition system, whose goals are all the file's `safety`
//! and `invariant` items.
//!
//! | Pass | From | To |
//! |---|---|---|
//! | `parser` | The text | pest's tree of each declaration |
//! | `vocabulary` | Those | The signature, and the names that stand for formulas |
//! | `expand` | The tree of a formula | A formula with no `new`, `let` or macro |
//! | `formulas`, `transitions` | Those | Checked formulas over one state, or over two |
//! | `frontend::updates` | A formula over two states | Definitions of the next state, and guards |

mod expand;
mod formulas;
mod notation;
mod parser;
mod scope;
mod transitions;

mod vocabulary;

use super::language::{FrontEnd, Reading};
use crate::diagnostic::resolver::Resolver;
use crate::diagnostic::wording::{count, first_few};
use crate::diagnostic::{Diagnostic, Error, Source};
use crate::logic::Stated;
use crate::logic::check::Checked;

use crate::system::{Parts, System};
use formulas::Reader;
use itertools::Itertools;
use notation::MypyvyNotation;
use parser::{Declarations, Rule};
use std::sync::Arc;
use vocabulary::Vocabulary;

pub struct Mypyvy;

impl FrontEnd for Mypyvy {
    fn extension(&self) -> &'static str {
        ".pyv"
    }

    /// No Ivy file starts with one of these.
    fn recognises(&self, text: &str) -> bool {
        let first = parser::tokens(text).next();
        matches!(first, Some("sort" | "mutable" | "immutable"))
    }

    fn read(&self, source: &Arc<Source>, _: &dyn Resolver) -> Result<Reading, Error> {
        let declarations = parser::parse(source)?;
        let mut reader = Reader::new(vocabulary(source, &declarations)?);
        each(declarations.of(&[Rule::definition]), |pair| {
            reader.define(pair)
        })?;
        each(declarations.of(&[Rule::derived]), |pair| {
            reader.derive(pair)
        })?;
        reader.refuse_circular_definitions()?;
        Ok(Reading {
            systems: vec![System::new(source, parts(reader, &declarations)?)],
            warnings: Vec::from_iter(skipped(source, &declarations)),
            spec: None,
            model: None,
        })
    }
}

fn vocabulary<'a>(
    source: &'a Arc<Source>,
    declarations: &Declarations<'a>,
) -> Result<Vocabulary<'a>, Error> {
    const NAMED: [Rule; 6] = [
        Rule::symbol,
        Rule::derived,
        Rule::definition,
        Rule::transition,
        Rule::statement,
        Rule::theorem,
    ];
    let mut vocabulary = Vocabulary::new(source);
    each(declarations.of(&[Rule::sort]), |pair| {
        vocabulary.declare_sort(pair)
    })?;
    if declarations.have_integers() {
        vocabulary
            .signature
            .add_integers(vocabulary::INT, None, None);
    }
    each(declarations.of(&NAMED), |pair| vocabulary.declare(pair))?;
    let safety = declarations.in_role(&["safety"]).cloned().collect();
    vocabulary.macros.insert("safety", safety);
    vocabulary.separate_sorts_from_symbols();
    Ok(vocabulary)
}

fn parts<'a>(mut reader: Reader<'a>, declarations: &Declarations<'a>) -> Result<Parts, Error> {
    let mut axioms = each(declarations.in_role(&["axiom"]), |pair| reader.axiom(pair))?;
    let goals = declarations.in_role(&["safety", "invariant"]);
    let invariants = each(goals, |pair| reader.invariant(pair))?;
    let label = |(pair, invariant): (_, &Stated)| {
        let name = parser::child(pair, Rule::name)?;
        Some((invariant.span.clone(), name.as_str().into()))
    };
    let goals = declarations.in_role(&["safety", "invariant"]);
    let labels = goals.zip(&invariants).filter_map(label).collect();
    let starts = each(declarations.in_role(&["init"]), |pair| reader.stated(pair))?;
    let mut transitions = vec![reader.initialiser(&starts)];
    let actions = declarations.of(&[Rule::transition]);
    transitions.extend(each(actions, |pair| reader.transition(pair))?);
    axioms.extend(reader.laws.into_values());
    Ok(Parts {
        part: None,
        notation: Box::new(MypyvyNotation { labels }),

        signature: reader.vocabulary.signature,
        declared: reader.vocabulary.symbols.into_values().sorted().collect(),
        axioms,
        invariants,
        assertions: vec![],
        transitions,
        starts: starts.into_iter().map(|start| start.span).collect(),
        versions: reader.versions,
    })
}

/// Reads all the declarations, so that the first few errors can be told together.
fn each<D, T>(
    declarations: impl Iterator<Item = D>,
    read: impl FnMut(D) -> Checked<T>,
) -> Result<Vec<T>, Error> {
    let (values, errors): (Vec<_>, Vec<_>) = declarations.map(read).partition_result();
    if !errors.is_empty() {
        return Err(first_few(errors, "errors").into());
    }
    Ok(values)
}

/// One warning for the items that `mypyvy verify` leaves to other commands too.
fn skipped(source: &Arc<Source>, declarations: &Declarations) -> Option<Diagnostic> {
    let first = declarations
        .of(&[Rule::trace, Rule::theorem, Rule::proof])
        .next()?;
    let keyword = first.clone().into_inner().next()?;
    let mut counts = vec![];
    for (rule, noun) in [
        (Rule::trace, "trace"),
        (Rule::theorem, "theorem"),
        (Rule::proof, "`fbii` proof"),
    ] {
        let number = declarations.of(&[rule]).count();
        if number > 0 {
            counts.push(count(number, noun));
        }
    }
    let message = format!(
        "skipped {}, which `force` does not check",
        counts.join(" and ")
    );
    Some(Diagnostic::warning(message).at(&parser::span(source, &keyword)))
}
