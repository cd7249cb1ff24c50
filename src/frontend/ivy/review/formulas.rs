//! Finds the axioms and definitions that Ivy refuses, or does not hold to be true everywhere.

use crate::diagnostic::{Diagnostic, Span};
use crate::frontend::ivy::program::{Action, ActionId, Definition, Program};
use crate::frontend::ivy::syntax::Role;
use crate::logic::{Expr, Stated, SymbolId};
use std::collections::{BTreeMap, BTreeSet};

/// An axiom over what is assigned cuts off the executions that would break it. From 1.7, that is
/// an error. Before, it is how Ivy defines an axiom.
pub fn axioms(program: &Program) -> Vec<Diagnostic> {
    let assigners = if program.is_legacy() {
        assigners(
            program,
            program.reachable(program.initialisers.iter().copied()),
        )
    } else {
        assigners(program, 0..program.actions.len())
    };
    let mut findings = vec![];
    for axiom in program.with_role(Role::Axiom) {
        let Stated { formula, span } = &axiom.stated;
        let mut support = program.signature.support(formula).into_iter();
        let Some(symbol) = support.find(|symbol| assigners.contains_key(symbol)) else {
            continue;
        };
        let name = &program.signature[symbol].name;
        findings.push(if program.is_legacy() {
            Diagnostic::warning(format!(
                "an axiom mentions `{name}`, which `after init` assigns"
            ))
            .label(span, "only the states that meet it are initial")
        } else {
            mutable_axiom(name, span, assigners[&symbol])
        });
    }
    findings
}

/// For each symbol that these actions assign, the first that does.
fn assigners(
    program: &Program,
    actions: impl IntoIterator<Item = ActionId>,
) -> BTreeMap<SymbolId, &Action> {
    let mut assigners = BTreeMap::new();
    for id in actions {
        let action = &program.actions[id];
        for symbol in action.assigned() {
            assigners.entry(symbol).or_insert(action);
        }
    }
    assigners
}

fn mutable_axiom(symbol: &str, axiom: &Span, assigner: &Action) -> Diagnostic {
    Diagnostic::error(format!(
        "an axiom mentions `{symbol}`, which is not immutable"
    ))
    .label(
        axiom,
        format!("the action `{}` assigns it", assigner.title()),
    )
    .note("write `invariant` to have it proved, or `assume` it at the end of `after init`")
}

pub fn definitions(program: &Program) -> Vec<Diagnostic> {
    let mutable = program.mutable();
    let unexpanded = used_where_ivy_does_not_expand(program);
    let mut findings = vec![];
    for (symbol, definition) in &program.definitions {
        findings.extend(stale_definition(program, *symbol, definition, &mutable));
        if let Some(parameter) = &definition.small_parameter
            && unexpanded.contains(symbol)
        {
            let name = &program.signature[*symbol].name;
            let message = format!("Ivy does not expand `{name}` everywhere that it is used");
            let advice = "begin each parameter of the definition with a capital letter";
            findings.push(Diagnostic::error(message).label(parameter, advice));
        }
    }
    findings
}

/// After an assignment, Ivy updates the defined symbols once, in the order of the text.
fn stale_definition(
    program: &Program,
    symbol: SymbolId,
    definition: &Definition,
    mutable: &BTreeSet<SymbolId>,
) -> Option<Diagnostic> {
    let is_updated_later = |used: &SymbolId| {
        let other = program.definitions.get(used);
        other.is_some_and(|other| other.position > definition.position)
            && program.depends_on(*used, mutable)
    };
    let body = program.signature[symbol].definition.as_ref()?;
    let later = body.symbols().find(is_updated_later)?;
    let message = format!(
        "Ivy does not update `{}` when `{}` changes",
        program.signature[symbol].name, program.signature[later].name
    );
    let error = Diagnostic::error(message).at(&definition.span);
    Some(error.label(&program.definitions[&later].span, "move this definition up"))
}

/// Ivy expands a definition with a parameter in small letters only where a statement applies it to
/// ground terms. These are the symbols that occur anywhere else.
fn used_where_ivy_does_not_expand(program: &Program) -> BTreeSet<SymbolId> {
    let mut used = BTreeSet::new();
    for proposition in &program.propositions {
        used.extend(proposition.stated.formula.symbols());
    }
    for &symbol in program.definitions.keys() {
        used.extend(
            program.signature[symbol]
                .definition
                .iter()
                .flat_map(Expr::symbols),
        );
    }
    for action in &program.actions {
        used.extend(action.old_values.iter().map(|old| old.original));
        for part in action.evaluated().flat_map(Expr::parts) {
            if let Expr::Apply(symbol, _) = part
                && part.variables().next().is_some()
            {
                used.insert(*symbol);
            }
        }
    }
    used
}
