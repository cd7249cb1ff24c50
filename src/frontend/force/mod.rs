//! The front end for our own language. It gives the transition system that a spec states, and the
//! spec, whose templates and rules steer the search.

mod export;

pub use export::{declarations, export};

use super::language::{FrontEnd, Reading};
use super::updates;
use crate::compiler::spec::behaviour::{Behaviour, Change};
use crate::compiler::{self, spec::Spec};
use crate::diagnostic::resolver::Resolver;
use crate::diagnostic::{Diagnostic, Error, Source, Span};
use crate::logic::print::{self, Names};
use crate::logic::{Expr, Format, Integers, Signature, SortId, Stated, SymbolId, Var};
use crate::system::{Notation, Parts, System, Transition};
use std::collections::BTreeMap;
use std::sync::Arc;

pub struct Force;

impl FrontEnd for Force {
    fn extension(&self) -> &'static str {
        ".force"
    }

    fn recognises(&self, text: &str) -> bool {
        let text = text.trim_start();
        ["//", "signature", "use "]
            .iter()
            .any(|start| text.starts_with(start))
    }

    fn read(&self, source: &Arc<Source>, resolver: &dyn Resolver) -> Result<Reading, Error> {
        let spec = compiler::check(source, resolver).accepted()?;
        Ok(Reading {
            systems: vec![system_of(&spec, source)?],
            warnings: spec.warnings.clone(),
            spec: Some(spec),
            model: None,
        })
    }
}

/// The system of a spec, which was read from this source.
pub fn system_of(spec: &Spec, source: &Arc<Source>) -> Result<System, Diagnostic> {
    let Some(behaviour) = &spec.behaviour else {
        let message = format!("`{}` states no transition system", source.name);
        let advice = "it needs `init`, `transition` and `invariant` items";
        return Err(Diagnostic::error(message).note(advice));
    };
    Ok(System::new(source, parts(behaviour, source)))
}

fn parts(behaviour: &Behaviour, source: &Arc<Source>) -> Parts {
    let mut signature = behaviour.signature.clone();
    let mut axioms = vec![];
    for sort in behaviour.signature.sorts() {
        for formula in axioms_of_sort(&mut signature, sort) {
            let span = Span::new(source, 0..0);
            axioms.push(Stated { formula, span });
        }
    }
    axioms.extend(behaviour.axioms.iter().cloned());
    let mut versions = BTreeMap::new();
    let changes = behaviour.changes.iter();
    let transitions = changes.map(|change| transition(&mut signature, change, &mut versions));
    let transitions = transitions.collect();
    let parts = Parts {
        part: None,
        notation: Box::new(ForceNotation {
            names: behaviour.names.clone(),
        }),
        signature,
        declared: behaviour.declared.clone(),
        axioms,
        invariants: behaviour.invariants.clone(),
        assertions: vec![],
        transitions,
        starts: behaviour.starts.clone(),
        versions,
    };
    // The constants that stand for numerals in atoms are left behind.
    let (sorts, symbols) = parts.used(&Vec::from_iter(behaviour.signature.sorts()));
    parts.restricted(&sorts, &symbols)
}

/// What a spec knows of a sort without saying. In a system, it has to be said.
fn axioms_of_sort(signature: &mut Signature, sort: SortId) -> Vec<Expr> {
    if signature.is_int(sort) {
        signature.set_integers(sort, Integers::default());
        return vec![];
    }
    let Some(order) = signature[sort].order else {
        return Vec::from_iter(signature.enumeration(sort));
    };
    signature.forget_order(sort);
    let [x, y, z] = [0, 1, 2].map(|number| Var { number, sort });
    let at_most = |low, high| Expr::apply(order, &[low, high]);
    let are_equal = Expr::equal(Expr::Var(x), Expr::Var(y));
    let is_total = Expr::or([at_most(x, y), at_most(y, x)]);
    let is_antisymmetric = Expr::and([at_most(x, y), at_most(y, x)]).implies(are_equal);
    let is_transitive = Expr::and([at_most(x, y), at_most(y, z)]).implies(at_most(x, z));
    vec![
        Expr::forall(vec![x, y], is_total),
        Expr::forall(vec![x, y], is_antisymmetric),
        Expr::forall(vec![x, y, z], is_transitive),
    ]
}

/// Where the requirements fix a primed symbol, it gets a definition.
fn transition(
    signature: &mut Signature,
    change: &Change,
    versions: &mut BTreeMap<SymbolId, SymbolId>,
) -> Transition {
    let mut open: Vec<SymbolId> = change.updates.values().copied().collect();
    open.retain(|&next| signature[next].definition.is_none());
    let requirements = Expr::and(change.requirements.iter().cloned());
    let guards = if open.is_empty() {
        requirements.conjunction().to_vec()
    } else {
        let solution = updates::solve(signature, &requirements, &open);
        versions.extend(solution.versions);
        solution.guards
    };
    Transition {
        name: change.name.clone(),
        parameters: change.parameters.clone(),
        guards,
        updates: change.updates.clone(),
    }
}

#[derive(Debug)]
struct ForceNotation {
    /// Those of the invariants, by the places of their formulas.
    names: BTreeMap<Span, String>,
}

impl Notation for ForceNotation {
    fn formula(&self, signature: &Signature, formula: &Expr) -> String {
        Names::given(signature, Format::Text, |_, name| print::name(name).into()).expr(formula)
    }

    fn invariant(&self, label: &str, formula: &str) -> String {
        format!("invariant {label}: {formula}")
    }

    fn name_of(&self, goal: &Span) -> Option<String> {
        self.names.get(goal).cloned()
    }

    fn can_count(&self) -> bool {
        true
    }

    fn comment(&self) -> &'static str {
        "//"
    }
}
