//! Relations defined from the protocol's own guards and invariants.
//!
//! Proofs tend to speak of what the guards speak of. With a guard such as "some quorum has voted for V" as one
//! atom, a lemma that would need several quantifier alternations is a short universal clause. A view is only an
//! abbreviation, so a useless one costs time and never soundness.

use super::dynamics::Dynamics;

use crate::logic::{Expr, Quantifier, SymbolId, Var};
use crate::system::{System, Transition};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

const MOST_ATOMS: usize = 5;
const MOST_ARGUMENTS: usize = 4;
/// The variables that stand for parameters are numbered from here, above those that a formula binds.
const PARAMETERS: usize = 1 << 10;

/// A name, parameters and a body.
pub type View = (String, Vec<Var>, Expr);

/// The views over the `relevant` symbols.
pub fn find(
    system: &System,
    relevant: &BTreeSet<SymbolId>,
    mut dynamics: Option<&mut Dynamics>,
) -> Vec<View> {
    let miner = Miner { system, relevant };
    let mut found = vec![];
    for action in &system.transitions[system.actions()] {
        for guard in miner.guards(action) {
            let possible = dynamics
                .as_mut()
                .map(|dynamics| miner.may_yet(dynamics, &guard, false));
            found.push((format!("{}_guard", action.name), miner.abstracted(&guard)));
            found.extend(possible.map(|possible| {
                (
                    format!("{}_may_yet", action.name),
                    miner.abstracted(&possible),
                )
            }));
        }
    }
    for goal in &system.goals {
        let body = if let Expr::Quantified(_, _, body) = &goal.formula {
            body
        } else {
            &goal.formula
        };
        let parts = outermost_quantified(body)
            .into_iter()
            .filter(|part| miner.is_small(part));
        found.extend(parts.map(|part| ("invariant_part".into(), miner.abstracted(part))));
    }
    let views = found
        .into_iter()
        .unique_by(|(_, body)| body.clone())
        .map(|(name, body)| (name, body.free_variables(), body));
    views
        .filter(|(_, parameters, _)| parameters.len() <= MOST_ARGUMENTS)
        .collect()
}

/// Further views, which only diagrams take: each small quantified part of a transition, a goal or an axiom.
pub fn parts(system: &System, known: &[View], mut dynamics: Option<&mut Dynamics>) -> Vec<View> {
    let (signature, declared) = (&system.signature, system.declared.iter().copied().collect());
    let miner = Miner {
        system,
        relevant: &declared,
    };
    // Said of a later version of a symbol, a condition tends to hold of the symbol afterwards.
    let original = |version: SymbolId| {
        let is_same = |it: &SymbolId| {
            (
                &signature[*it].name,
                &signature[*it].arguments,
                signature[*it].kind,
            ) == (
                &signature[version].name,
                &signature[version].arguments,
                signature[version].kind,
            )
        };
        let is_parameter = system.is_choice(version) && signature[version].arguments.is_empty();
        system
            .declared
            .iter()
            .copied()
            .find(is_same)
            .filter(|_| !is_parameter)
            .unwrap_or(version)
    };
    let mut sources = vec![];
    for action in &system.transitions[system.actions()] {
        let roots = action
            .guards
            .iter()
            .flat_map(Expr::symbols)
            .chain(system.state.iter().map(|&it| action.next(it)));
        let bodies = signature
            .closure(roots, |it| system.is_declared(it))
            .into_iter()
            .flat_map(|it| &signature[it].definition);
        sources.extend(
            action
                .guards
                .iter()
                .chain(bodies)
                .map(|formula| (action.name.as_str(), formula)),
        );
    }
    for (name, stated) in [("invariant", &system.goals), ("axiom", &system.axioms)] {
        sources.extend(
            stated
                .iter()
                .flat_map(|it| it.formula.children())
                .map(|formula| (name, formula)),
        );
    }
    let mut seen: BTreeSet<Expr> = known
        .iter()
        .map(|(_, parameters, body)| body.over(parameters))
        .collect();
    let mut found = vec![];
    for (name, formula) in sources {
        let formula = formula.with_symbols(original);
        let is_wanted = |part: &&Expr| {
            matches!(part, Expr::Quantified(..))
                && miner.is_small(part)
                && !part.parts().any(|it| matches!(it, Expr::Iff(_)))
        };
        let mut forms = |part: &Expr| {
            let possible = dynamics
                .as_mut()
                .map(|dynamics| miner.may_yet(dynamics, part, false));
            [part.clone()]
                .into_iter()
                .chain(possible)
                .map(|form| miner.abstracted(&form))
                .collect_vec()
        };
        for body in formula.parts().filter(is_wanted).flat_map(&mut forms) {
            let parameters = body.free_variables();
            if parameters.len() <= MOST_ARGUMENTS && seen.insert(body.over(&parameters)) {
                found.push((format!("{name}_part"), parameters, body));
            }
        }
    }
    found
}

fn outermost_quantified(formula: &Expr) -> Vec<&Expr> {
    match formula {
        Expr::Quantified(..) => vec![formula],
        _ => formula
            .children()
            .iter()
            .flat_map(outermost_quantified)
            .collect(),
    }
}

struct Miner<'a> {
    system: &'a System,
    relevant: &'a BTreeSet<SymbolId>,
}

impl Miner<'_> {
    /// Whether the formula speaks only of the first state and the action's choices.
    fn is_early(&self, formula: &Expr) -> bool {
        formula
            .symbols()
            .all(|symbol| self.system.is_declared(symbol) || self.system.is_choice(symbol))
    }

    /// What an action requires of the state in which it starts, on any of its paths.
    fn requirements(&self, action: &Transition) -> Vec<Expr> {
        let is_path = |part: &&Expr| {
            !self.is_early(part)
                && part
                    .symbols()
                    .all(|it| self.system.signature[it].arguments.is_empty())
        };
        let bare = |guard: &Expr| Expr::or(guard.disjunction().iter().skip_while(is_path).cloned());
        action
            .guards
            .iter()
            .map(bare)
            .filter(|guard| self.is_early(guard) && *guard != Expr::FALSE)
            .collect()
    }

    fn is_mutable(&self, formula: &Expr) -> bool {
        formula
            .symbols()
            .any(|symbol| self.system.is_mutable(symbol))
    }

    /// Whether the formula is worth a name.
    fn is_small(&self, formula: &Expr) -> bool {
        let signature = &self.system.signature;
        let is_atom = |part: &&Expr| match part {
            Expr::Apply(symbol, _) => signature[*symbol].result().is_none(),
            other => matches!(other, Expr::Equal(_)),
        };
        let is_usable = |symbol| self.relevant.contains(&symbol) || self.variable(symbol).is_some();
        formula.is_quantified()
            && formula.parts().filter(is_atom).count() <= MOST_ATOMS
            && formula.symbols().all(is_usable)
    }

    /// The variable that stands for a chosen element.
    fn variable(&self, symbol: SymbolId) -> Option<Var> {
        let declared = &self.system.signature[symbol];
        let sort = declared
            .result()
            .filter(|_| self.system.is_choice(symbol) && declared.arguments.is_empty())?;
        Some(Var {
            number: PARAMETERS + symbol.0,
            sort,
        })
    }

    /// The quantified conditions of an action. A parameter that leaves no mark on the state is only a witness,
    /// so the requirements that share it are joined under `exists`.
    fn guards(&self, action: &Transition) -> Vec<Expr> {
        let signature = &self.system.signature;
        let marks = signature.closure(
            self.system.state.iter().map(|&symbol| action.next(symbol)),
            |it| self.system.is_declared(it),
        );
        let tests = marks
            .iter()
            .sorted()
            .filter(|&&it| signature[it].arguments.is_empty())
            .flat_map(|&it| &signature[it].definition);
        let witnesses = |formula: &Expr| -> BTreeSet<SymbolId> {
            formula
                .symbols()
                .filter(|&symbol| self.system.is_choice(symbol) && !marks.contains(&symbol))
                .collect()
        };
        let mut groups: Vec<Expr> = vec![];
        for requirement in self.requirements(action) {
            let own = witnesses(&requirement);
            let sharing = groups
                .extract_if(.., |group| !witnesses(group).is_disjoint(&own))
                .collect_vec();
            groups.push(Expr::and(sharing.into_iter().chain([requirement])));
        }
        let close = |group: &Expr| {
            let witnesses: BTreeMap<_, _> = witnesses(group)
                .into_iter()
                .filter_map(|it| Some((it, self.variable(it)?)))
                .collect();
            let body =
                group.with_constants(|constant| witnesses.get(&constant).copied().map(Expr::Var));
            Expr::quantified(Quantifier::Exists, witnesses.into_values().collect(), body)
        };
        let guards = groups
            .iter()
            .map(close)
            .chain(tests.flat_map(outermost_quantified).cloned());
        guards
            .filter(|guard| self.is_small(guard) && self.is_mutable(guard))
            .collect()
    }

    /// The formula with variables for its parameters, in a form that equal guards share.
    fn abstracted(&self, formula: &Expr) -> Expr {
        match formula.with_constants(|constant| self.variable(constant).map(Expr::Var)) {
            universal @ Expr::Quantified(Quantifier::Forall, ..) => universal.negated().over(&[]),
            other => other.over(&[]),
        }
    }

    /// Weakens "all of these facts hold" to "each of them holds or can still come to hold".
    fn may_yet(&self, dynamics: &mut Dynamics, formula: &Expr, universal: bool) -> Expr {
        match formula {
            Expr::And(parts) => Expr::and(
                parts
                    .iter()
                    .map(|part| self.may_yet(dynamics, part, universal)),
            ),
            Expr::Or(parts) => Expr::or(
                parts
                    .iter()
                    .map(|part| self.may_yet(dynamics, part, universal)),
            ),
            Expr::Quantified(quantifier, variables, body) => {
                let body = self.may_yet(
                    dynamics,
                    body,
                    universal || *quantifier == Quantifier::Forall,
                );
                Expr::Quantified(*quantifier, variables.clone(), Box::new(body))
            }
            Expr::Apply(relation, terms) if universal => {
                let fact = Expr::apply(*relation, &self.system.signature[*relation].parameters());
                if !dynamics.raisers(&fact.clone().negated()).is_empty() {
                    return formula.clone();
                }
                let ways: Option<Vec<Expr>> = dynamics
                    .raisers(&fact)
                    .into_iter()
                    .map(|action| self.still_open(dynamics, action, &fact, terms))
                    .collect();
                Expr::or(
                    [formula.clone()]
                        .into_iter()
                        .chain(ways.into_iter().flatten().unique()),
                )
            }
            _ => formula.clone(),
        }
    }

    /// What the action requires for making the `fact` true at `terms` and cannot recover once it fails, if anything.
    fn still_open(
        &self,
        dynamics: &mut Dynamics,
        action: usize,
        fact: &Expr,
        terms: &[Expr],
    ) -> Option<Expr> {
        let transition = &self.system.transitions[action];
        let mut places = BTreeMap::new();
        for (&parameter, (place, argument)) in transition
            .parameters
            .iter()
            .cartesian_product(fact.children().iter().enumerate())
        {
            let elsewhere = Expr::equal(argument.clone(), Expr::Apply(parameter, vec![])).negated();
            let fits = self.variable(parameter).is_some_and(|it| {
                *argument
                    == Expr::Var(Var {
                        number: place,
                        ..it
                    })
            });
            if fits && !dynamics.can_raise(action, fact, &elsewhere) {
                places.entry(parameter).or_insert(place);
            }
        }
        let at = |requirement: &Expr, terms: &[Expr]| {
            let apart = requirement.with_variables(|it| Var {
                number: PARAMETERS / 2 + it.number,
                ..it
            });
            apart.with_constants(|it| Some(terms[*places.get(&it)?].clone()))
        };
        let is_relation = |symbol: SymbolId| {
            self.system.signature[symbol].result().is_none()
                && self
                    .system
                    .orders
                    .iter()
                    .all(|order| order.relation != symbol)
        };
        // An `exists` here would add an alternation to every lemma that uses the view.
        let fades = |requirement: &Expr| {
            !requirement
                .parts()
                .any(|part| matches!(part, Expr::Quantified(Quantifier::Exists, ..)))
                && (self.is_mutable(requirement) || requirement.symbols().any(is_relation))
                && requirement
                    .symbols()
                    .all(|it| !self.system.is_choice(it) || places.contains_key(&it))
                && dynamics
                    .raisers(&at(requirement, fact.children()))
                    .is_empty()
        };
        // So would a `forall`, in a lemma that denies the view. It is taken only for want of anything else.
        let fading = Expr::and(
            self.requirements(transition)
                .into_iter()
                .filter(fades)
                .min_set_by_key(Expr::is_quantified),
        );
        (fading != Expr::TRUE).then(|| at(&fading, terms))
    }
}
