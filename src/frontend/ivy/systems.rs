//! From an isolate to transition systems: one in which its properties are asserted, and one for its actions.

use super::calls::{Inliner, Step};
use super::includes::LIBRARY;
use super::isolates::{View, ancestors};
use super::model::{ActionId, Fact, Foreign, Program, Statement};
use super::modules::THIS;
use super::notation::IvyNotation;
use super::syntax::{Duty, Role};
use super::{review, transitions};
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::check::Checked;
use crate::logic::{Expr, Signature, SortId, Stated, SymbolId};
use crate::system::Parts;
use crate::system::arithmetic::Arithmetic;
use itertools::Itertools;
use std::collections::BTreeSet;

pub struct Lowered {
    /// The last is that of the actions.
    pub systems: Vec<Parts>,
    /// The first thing that it sees and that cannot be read.
    pub refusal: Option<Diagnostic>,
    /// Whether it only implements a type by means that cannot be read, and so has no state.
    pub is_data_type: bool,
    pub warnings: Vec<Diagnostic>,
}

fn facts<'a>(view: &'a View, roles: &'a [Role]) -> impl Iterator<Item = &'a Fact> {
    view.program
        .facts
        .iter()
        .filter(|fact| roles.contains(&fact.role) && view.sees(&fact.label))
}

fn stated<'a>(facts: impl Iterator<Item = &'a Fact>) -> Vec<Stated> {
    facts.map(|fact| fact.stated.clone()).collect()
}

pub fn lower(view: &View, views: &[View], exports: &[ActionId]) -> Checked<Lowered> {
    let (program, mut signature) = (view.program, view.program.signature.clone());
    let is_hidden = |symbol: &SymbolId| {
        !view.sees(&program.definitions[symbol].0) && !view.lists(&program.signature[*symbol].name)
    };
    let undefined: BTreeSet<_> = program
        .definitions
        .keys()
        .copied()
        .filter(is_hidden)
        .collect();
    undefined
        .iter()
        .for_each(|symbol| signature.symbols[symbol.0].definition = None);
    let mut systems = Vec::from_iter(properties(view, &signature));

    let (axioms, conditions) = (
        stated(facts(view, &[Role::Axiom, Role::Property])),
        stated(facts(view, &[Role::Init])),
    );
    let invariants = stated(
        program
            .facts
            .iter()
            .filter(|fact| fact.role == Role::Invariant && view.proves(fact)),
    );
    let (initialisers, others): (Vec<_>, Vec<_>) = program
        .initialisers
        .iter()
        .partition(|&&it| view.sees_action(it));
    let hidden = review::hidden(view, exports.iter().chain(&initialisers).copied());
    let depends_on = |symbol: SymbolId, changed: &BTreeSet<SymbolId>| {
        program
            .signature
            .closure([symbol], |_| false)
            .iter()
            .any(|it| changed.contains(it))
    };
    let (mut volatile, mutable) = (
        assigned(program, &hidden),
        assigned(program, &program.reachable(exports.iter().copied())),
    );
    volatile.extend(
        undefined
            .iter()
            .filter(|&&symbol| depends_on(symbol, &mutable)),
    );
    let mut inliner = Inliner::new(view, views, signature, &axioms, volatile);
    let mut steps = vec![
        inliner.initialiser(
            conditions
                .iter()
                .map(|it| Statement::Claim(Duty::Assume, it.clone()))
                .collect(),
        )?,
    ];
    let (starting, mut mutators) = (touched(program, &inliner.used), BTreeSet::new());
    for action in view.entries(exports) {
        // An action of another's that changes nothing and asserts nothing here is no step.
        let (before, step) = (std::mem::take(&mut inliner.used), inliner.entry(action)?);
        let is_mutator = !assigned(program, &inliner.used).is_empty();
        let asserts =
            Statement::all(&step.body).any(|it| matches!(it, Statement::Claim(Duty::Assert, _)));
        mutators.extend(is_mutator.then_some(action));
        match is_mutator || asserts || exports.contains(&action) && view.verifies_action(action) {
            true => steps.push(step),
            false => inliner.used.clear(),
        }
        inliner.used.extend(before);
    }

    let formulas = [&axioms, &conditions, &invariants]
        .into_iter()
        .flatten()
        .map(|it| &it.formula);
    let roots = formulas
        .flat_map(Expr::symbols)
        .chain(evaluated(program, &inliner.used));
    let read = BTreeSet::from_iter(program.signature.closure(roots, |_| false));
    review::interference(view, &hidden, &read)?;
    review::interference(view, &review::hidden(view, others), &(&read & &starting))?;
    let changed = assigned(program, &inliner.used);
    if let Some(symbol) = read
        .intersection(&undefined)
        .find(|&&it| depends_on(it, &changed))
    {
        let message = format!(
            "{} changes what `{}` is defined from, and does not see its definition",
            review::title(view),
            program.signature[*symbol].name
        );
        return Err(Diagnostic::error(message).at(&program.definitions[symbol].1));
    }

    let foreign = program
        .foreign
        .iter()
        .filter(|it| is_seen(view, it))
        .collect_vec();
    let is_own = |it: &&Foreign| {
        it.sort.is_some() && it.label.as_ref().is_some_and(|label| view.verifies(label))
    };
    let is_whole = view
        .isolate
        .is_none_or(|it| it.verified.iter().any(|name| name == THIS));
    let is_data_type =
        !is_whole && foreign.iter().any(is_own) && invariants.is_empty() && changed.is_empty();
    let refusal = foreign
        .iter()
        .map(|it| &it.refusal)
        .chain(&inliner.refusals)
        .next()
        .cloned();
    let warnings = review::callbacks(view, &inliner.calls, &mutators);
    let is_shown = |symbol: &SymbolId| {
        is_shown(view, &program.signature[*symbol].name) && !undefined.contains(symbol)
    };
    let shown = program
        .globals
        .iter()
        .copied()
        .filter(is_shown)
        .collect_vec();
    let mut parts = assemble(
        view,
        inliner.signature,
        axioms,
        invariants,
        &steps,
        Some(&shown),
    );
    parts.starts = conditions
        .into_iter()
        .map(|it| it.span)
        .chain(
            initialisers
                .iter()
                .map(|&it| program.actions[it].span.clone()),
        )
        .collect();
    systems.push(parts);
    Ok(Lowered {
        systems,
        refusal,
        is_data_type,
        warnings,
    })
}

/// The `interpret` of a type counts only with its label or its type.
fn is_seen(view: &View, Foreign { label, sort, .. }: &Foreign) -> bool {
    let is_listed = |sort: &String| view.lists(sort) && !view.program.objects.contains(sort);
    sort.as_ref().is_some_and(is_listed)
        || view.sees(label) && (label.is_some() || sort.is_none() || view.isolate.is_none())
}

/// Whether the name is one of the user's in the isolate itself, which its system has even if nothing uses it.
fn is_shown(view: &View, name: &str) -> bool {
    view.verifies(name)
        && view
            .program
            .declared
            .get(name)
            .is_some_and(|span| span.source.name != LIBRARY)
}

fn assigned(program: &Program, actions: &BTreeSet<ActionId>) -> BTreeSet<SymbolId> {
    let targets = actions
        .iter()
        .flat_map(|&it| Statement::assigned(&program.actions[it].body));
    targets
        .filter(|target| program.globals.contains(target))
        .collect()
}

fn evaluated<'a>(
    program: &'a Program,
    actions: &'a BTreeSet<ActionId>,
) -> impl Iterator<Item = SymbolId> {
    actions
        .iter()
        .map(|&it| &program.actions[it])
        .flat_map(|action| {
            Statement::evaluated(&action.body)
                .flat_map(Expr::symbols)
                .chain(action.olds.iter().map(|(_, symbol)| *symbol))
        })
}

fn touched(program: &Program, actions: &BTreeSet<ActionId>) -> BTreeSet<SymbolId> {
    evaluated(program, actions)
        .chain(assigned(program, actions))
        .collect()
}

/// A property has to follow from the axioms and the properties before it. Those in a `specification` come after all
/// others of their object.
fn properties(view: &View, signature: &Signature) -> Option<Parts> {
    let all = view
        .program
        .facts
        .iter()
        .filter(|fact| fact.role == Role::Property)
        .collect_vec();
    let rank = |&(place, fact): &(usize, &&Fact)| {
        let specified = fact
            .label
            .as_ref()
            .filter(|label| view.program.specified.contains(*label));
        let Some(object) = specified.and_then(|label| ancestors(label).nth(1)) else {
            return (place, 0);
        };
        let last = all.iter().rposition(|it| {
            it.label
                .iter()
                .flat_map(|label| ancestors(label))
                .contains(&object)
        });
        (
            last.unwrap_or(place),
            usize::MAX - ancestors(object).count(),
        )
    };
    let seen = all
        .iter()
        .enumerate()
        .sorted_by_key(rank)
        .map(|(_, fact)| *fact)
        .filter(|fact| view.sees(&fact.label))
        .collect_vec();
    let claim = |fact: &&Fact| {
        Statement::Claim(
            if view.proves(fact) {
                Duty::Assert
            } else {
                Duty::Assume
            },
            fact.stated.clone(),
        )
    };
    let body = seen[..=seen.iter().rposition(|fact| view.proves(fact))?]
        .iter()
        .map(claim)
        .collect();
    let start = Step {
        name: "init".into(),
        inputs: vec![],
        locals: vec![],
        body,
    };
    Some(assemble(
        view,
        signature.clone(),
        stated(facts(view, &[Role::Axiom])),
        vec![],
        &[start],
        None,
    ))
}

/// A system with only the sorts and symbols that it uses, and any that are to be `shown`.
fn assemble(
    view: &View,
    mut signature: Signature,
    axioms: Vec<Stated>,
    invariants: Vec<Stated>,
    steps: &[Step],
    shown: Option<&[SymbolId]>,
) -> Parts {
    let program = view.program;
    let (transitions, assertions) = transitions::lower(&mut signature, steps, &axioms);
    let (library, axioms): (Vec<_>, Vec<_>) = axioms
        .into_iter()
        .partition(|axiom| axiom.span.source.name == LIBRARY);
    let (notation, part) = (
        Box::new(IvyNotation::new(view)),
        view.isolate
            .filter(|_| program.isolates.len() > 1)
            .map(|it| it.name.clone()),
    );
    let (declared, starts) = (shown.unwrap_or_default().into(), vec![]);
    let mut parts = Parts {
        notation,
        arithmetic: Arithmetic::default(),
        versions: Default::default(),
        part,
        signature,
        declared,
        axioms,
        invariants,
        assertions,
        transitions,
        starts,
    };
    let own = parts
        .signature
        .sorts()
        .filter(|&it| shown.is_some() && is_shown(view, &parts.signature[it].name))
        .collect_vec();
    // What `order` says of a type or a symbol that nothing else uses can always be met.
    let (sorts, symbols) = parts.used(&[]);
    let is_needed = |axiom: &Stated| {
        axiom
            .formula
            .bound_variables()
            .all(|it| sorts.contains(&it.sort))
            && axiom.formula.symbols().all(|it| {
                symbols.contains(&it) || !program.declared.contains_key(&program.signature[it].name)
            })
    };
    parts.axioms.extend(library.into_iter().filter(is_needed));
    let (sorts, symbols) = parts.used(&own);
    let enumeration = |&sort: &SortId| {
        let span = program
            .declared
            .get(&parts.signature[sort].name)
            .cloned()
            .unwrap_or(Span::new(&program.source, 0..0));
        Some(Stated {
            formula: parts.signature.enumeration(sort)?,
            span,
        })
    };
    parts
        .axioms
        .extend(sorts.iter().filter_map(enumeration).collect_vec());
    parts.declared = symbols.intersection(&program.globals).copied().collect();
    parts.restricted(&sorts, &symbols)
}
