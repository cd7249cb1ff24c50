//! Relations defined from the protocol's own guards and invariants.
//!
//! Proofs tend to speak of what the guards speak of. With a guard such as "some quorum has voted for V" as one
//! atom, a lemma that would need several quantifier alternations is a short universal clause. A view is only an
//! abbreviation, so a useless one costs time and never soundness.

use crate::logic::Quantifier;
use crate::logic::expr::{Expr, Sym, Var};
use crate::system::finite::Order;
use crate::system::ivy::model::{Action, Assignment, Definition, Model, Role, Statement, Symbol};
use itertools::Itertools;
use std::collections::BTreeSet;

const MOST_ATOMS: usize = 5;
const MOST_ARGUMENTS: usize = 4;

/// Adds views over the `relevant` symbols to the model's vocabulary.
pub fn add_views(model: &mut Model, relevant: &BTreeSet<Sym>) {
    let miner = Miner { model, relevant };
    let mut found = vec![];
    for action in &model.actions {
        for guard in miner.guards(action) {
            let possible = miner.may_yet(&guard, false);
            let differs = possible != guard;
            found.push((format!("{}_guard", action.name), miner.abstracted(guard)));
            found.extend(differs.then(|| (format!("{}_may_yet", action.name), miner.abstracted(possible))));
        }
    }
    for conjunct in model.invariants.iter().flat_map(|invariant| invariant.formula.conjuncts()) {
        let body = match &conjunct {
            Expr::Quantified(_, _, body) => body,
            other => other,
        };
        let parts = outermost_quantified(body).into_iter().filter(|part| miner.is_small(part));
        found.extend(parts.map(|part| ("invariant_part".into(), miner.abstracted(part.clone()))));
    }
    let fits = |(_, view): &(String, Definition)| view.parameters.len() <= MOST_ARGUMENTS;
    for (name, view) in found.into_iter().filter(fits).unique_by(|(_, view)| view.clone()) {
        add_view(model, &name, view);
    }
}

/// The reflexive form of an order.
pub fn reflexive(model: &mut Model, order: &Order) -> Sym {
    if !order.strict {
        return order.relation;
    }
    let parameters = [0, 1].map(|number| Var { number, sort: order.sort });
    let same = Expr::Equal(Box::new(parameters.map(Expr::Var)));
    let body = Expr::or([Expr::apply(order.relation, &parameters), same]);
    let name = format!("{}_or_equal", model.vocabulary[order.relation].name);
    add_view(model, &name, Definition { parameters: parameters.into(), body })
}

pub fn add_view(model: &mut Model, name: &str, view: Definition) -> Sym {
    let name = model.vocabulary.fresh_name(name);
    let arguments = view.parameters.iter().map(|parameter| parameter.sort).collect();
    model.vocabulary.add(Symbol { name, arguments, result: None, role: Role::View, definition: Some(view) })
}

fn outermost_quantified(formula: &Expr) -> Vec<&Expr> {
    match formula {
        Expr::Quantified(..) => vec![formula],
        _ => formula.children().iter().flat_map(outermost_quantified).collect(),
    }
}

/// What an action requires of the state in which it starts.
fn requirements(action: &Action) -> Vec<Expr> {
    let (mut assigned, mut requirements) = (BTreeSet::new(), vec![]);
    for statement in Statement::all(&action.body) {
        match statement {
            Statement::Assume(formula) => {
                let is_early = |part: &Expr| !part.symbols().any(|symbol| assigned.contains(&symbol));
                requirements.extend(formula.clauses().into_iter().filter(is_early));
            }
            Statement::Assign(assignments) => assigned.extend(assignments.iter().map(|it| it.target)),
            Statement::If(..) => {}
        }
    }
    requirements
}

struct Miner<'a> {
    model: &'a Model,
    relevant: &'a BTreeSet<Sym>,
}

impl Miner<'_> {
    fn is_choice(&self, symbol: Sym) -> bool {
        self.model.vocabulary[symbol].role == Role::Choice
    }

    fn assignments(&self, target: Sym) -> impl Iterator<Item = (&Action, &Assignment)> {
        let all = self.model.actions.iter().flat_map(|action| action.assignments().map(move |it| (action, it)));
        all.filter(move |(_, assignment)| assignment.target == target)
    }

    fn is_mutable(&self, symbol: Sym) -> bool {
        let support = self.model.vocabulary.closure([symbol], |_| false);
        !self.is_choice(symbol) && support.into_iter().any(|used| self.assignments(used).next().is_some())
    }

    /// Whether the formula is worth a name.
    fn is_small(&self, formula: &Expr) -> bool {
        let vocabulary = &self.model.vocabulary;
        let is_atom = |part: &&Expr| match part {
            Expr::Apply(symbol, _) => vocabulary[*symbol].result.is_none(),
            other => matches!(other, Expr::Equal(_)),
        };
        let is_usable = |symbol| match self.is_choice(symbol) {
            true => vocabulary[symbol].result.is_some(),
            false => self.relevant.contains(&symbol),
        };
        formula.is_quantified()
            && formula.parts().filter(is_atom).count() <= MOST_ATOMS
            && formula.symbols().all(is_usable)
    }

    /// The quantified conditions of an action. A parameter that leaves no mark on the state is only a witness,
    /// so the requirements that share it are joined under `exists`.
    fn guards(&self, action: &Action) -> Vec<Expr> {
        let mut tests = vec![];
        let mut marks: BTreeSet<Sym> = BTreeSet::new();
        for statement in Statement::all(&action.body) {
            match statement {
                Statement::Assign(assignments) => {
                    let terms = assignments.iter().flat_map(|it| it.arguments.iter().chain(&it.value));
                    marks.extend(terms.flat_map(Expr::symbols));
                }
                Statement::If(test, ..) => {
                    marks.extend(test.symbols());
                    tests.extend(outermost_quantified(test).into_iter().cloned());
                }
                Statement::Assume(_) => {}
            }
        }
        let witnesses = |formula: &Expr| -> BTreeSet<Sym> {
            formula.symbols().filter(|&symbol| self.is_choice(symbol) && !marks.contains(&symbol)).collect()
        };
        let mut groups: Vec<Expr> = vec![];
        for requirement in requirements(action) {
            let own = witnesses(&requirement);
            let sharing = groups.extract_if(.., |group| !witnesses(group).is_disjoint(&own)).collect_vec();
            groups.push(Expr::and(sharing.into_iter().chain([requirement])));
        }
        let close = |group: &Expr| {
            let (body, variables) = self.replace_choices(group, &witnesses(group));
            Expr::quantified(Quantifier::Exists, variables, body)
        };
        let changes = |guard: &Expr| guard.symbols().any(|symbol| self.is_mutable(symbol));
        groups.iter().map(close).chain(tests).filter(|guard| self.is_small(guard) && changes(guard)).collect()
    }

    /// Puts a variable in the place of each of these parameters.
    fn replace_choices(&self, formula: &Expr, choices: &BTreeSet<Sym>) -> (Expr, Vec<Var>) {
        let variable = |choice: Sym| {
            let sort = self.model.vocabulary[choice].result.filter(|_| choices.contains(&choice))?;
            Some(Var { number: self.model.variables + choice.0, sort })
        };
        let replaced = formula.rewritten(|part| {
            if let Some(variable) = if let Expr::Apply(symbol, _) = part { variable(*symbol) } else { None } {
                *part = Expr::Var(variable);
            }
        });
        (replaced, choices.iter().copied().filter_map(variable).collect())
    }

    /// The formula as a definition over its parameters and free variables, in a form that equal guards share.
    fn abstracted(&self, formula: Expr) -> Definition {
        let choices = formula.symbols().filter(|&symbol| self.is_choice(symbol)).collect();
        let body = match self.replace_choices(&formula, &choices).0 {
            universal @ Expr::Quantified(Quantifier::Forall, ..) => universal.negated(),
            other => other,
        };
        let order = body.variables().chain(body.bound_variables()).unique().collect_vec();
        let place = |variable: Var| order.iter().take_while(|&&earlier| earlier != variable).count();
        let body = body.with_variables(|variable| Var { number: place(variable), ..variable });
        let parameters = body.variables().unique().filter(|used| !body.bound_variables().contains(used)).collect();
        Definition { parameters, body }
    }

    /// Weakens "all of these facts hold" to "each of them holds or can still come to hold".
    fn may_yet(&self, formula: &Expr, universal: bool) -> Expr {
        match formula {
            Expr::And(parts) => Expr::and(parts.iter().map(|part| self.may_yet(part, universal))),
            Expr::Or(parts) => Expr::or(parts.iter().map(|part| self.may_yet(part, universal))),
            Expr::Quantified(quantifier, variables, body) => {
                let body = self.may_yet(body, universal || *quantifier == Quantifier::Forall);
                Expr::Quantified(*quantifier, variables.clone(), Box::new(body))
            }
            Expr::Apply(relation, terms) if universal && self.only_grows(*relation) => {
                let ways = self.assignments(*relation).map(|(action, it)| self.still_open(action, it, terms));
                let ways: Option<Vec<Expr>> = ways.collect();
                Expr::or([formula.clone()].into_iter().chain(ways.into_iter().flatten().unique()))
            }
            _ => formula.clone(),
        }
    }

    fn only_grows(&self, relation: Sym) -> bool {
        self.assignments(relation).all(|(_, assignment)| match &assignment.value {
            Some(Expr::Or(parts)) => parts.contains(&Expr::Apply(relation, assignment.arguments.clone())),
            value => *value == Some(Expr::TRUE),
        })
    }

    /// Whether a formula, once false, stays false.
    fn only_fades(&self, formula: &Expr) -> bool {
        match formula {
            Expr::Not(atom) => matches!(**atom, Expr::Apply(it, _) if self.is_mutable(it) && self.only_grows(it)),
            Expr::And(_) | Expr::Or(_) => formula.children().iter().all(|it| self.only_fades(it)),
            _ => false,
        }
    }

    /// The requirements for making the assignment at `terms` that cannot recover once they fail, if there are any.
    fn still_open(&self, action: &Action, assignment: &Assignment, terms: &[Expr]) -> Option<Expr> {
        let term = |choice: Sym| assignment.arguments.iter().position(|it| *it == Expr::Apply(choice, vec![]));
        let applies = |requirement: &Expr| {
            // A quantifier here would add an alternation to every lemma that uses the view.
            !requirement.is_quantified()
                && self.only_fades(requirement)
                && requirement.symbols().all(|it| !self.is_choice(it) || term(it).is_some())
        };
        let fading = Expr::and(requirements(action).into_iter().filter(applies));

        (fading != Expr::TRUE).then(|| {
            fading.rewritten(|part| {
                if let Expr::Apply(symbol, _) = part
                    && let Some(place) = term(*symbol)
                {
                    *part = terms[place].clone();
                }
            })
        })
    }
}
