//! Splits disjunctions, by putting a predicate's alternatives in the place of its calls.
//!
//! An alternative is grounded for all values of the arguments that it does not mention. At a caller
//! it is grounded only for those that the caller has. A positive call gives a rule for each
//! alternative, and a negative one the denial of each:
//!
//! ```text
//! part(D, L, K) :- slot(D), literal(L), literal(K), K = L.
//! part(D, L, K) :- literal(L), in(K, D).
//! part2(C, D, L) :- slot(D), literal(L), in(K, C), not part(D, L, K).
//! ```
//!
//! becomes
//!
//! ```text
//! part2(C, D, L) :- slot(D), literal(L), in(K, C), K != L, not in(K, D).
//! ```

use super::estimate::cost;
use super::prune;
use super::rule::{self, Names, Rule, Substitution};
use super::rule_set::{self, RuleSet};
use super::substitute::simplified;
use super::tuning::{MAX_BODY_LITERALS, MAX_UNFOLDED_RULES, MIN_HELPER_GAIN, REQUIRED_SHARE};
use crate::compiler::asp::{Atom, Literal, Term};
use crate::compiler::lower::program::step;
use crate::compiler::syntax::ast::Comparison;
use itertools::Itertools;

pub fn run(set: &mut RuleSet) {
    for name in set.rewritable() {
        unfold_if_it_pays(set, &name);
    }
    // A caller that denied an alternative which always holds is gone, maybe as a predicate's last.
    prune::run(set);
}

fn unfold_if_it_pays(set: &mut RuleSet, name: &str) -> Option<()> {
    if set.definitions[name].rules.iter().any(joins_steps) {
        return None;
    }
    let unfolder = Unfolder::new(set, name);
    let callers = set.rules().filter(|rule| rule.calls(name)).collect_vec();
    let unfolded = callers.iter().map(|caller| unfolder.rule(caller));
    let unfolded: Vec<Vec<Rule>> = unfolded.collect::<Option<_>>()?;
    let new_rules = unfolded.iter().flatten().collect_vec();
    let new_predicates = unfolder.predicates_called_by(&new_rules);

    let before = cost(
        &set.catalogue,
        set.definitions[name].rules.iter().chain(callers),
    );
    let after = cost(&set.catalogue, new_predicates.iter().chain(new_rules));
    // The author's own predicates make a program readable, so they go only for a clear gain.
    let is_clear_gain = after + MIN_HELPER_GAIN < REQUIRED_SHARE * before;
    if after >= before || (set.is_helper(name) && !is_clear_gain) {
        return None;
    }
    let mut unfolded = unfolded.into_iter();
    set.rewrite(|_, rule| {
        if rule.calls(name) {
            unfolded.next().expect("the callers come in the same order")
        } else {
            vec![rule]
        }
    });
    // It is used no more, and so must not count as a caller of others.
    set.definitions.shift_remove(name);
    for rule in new_predicates {
        let kinds = set.catalogue.kinds_of(rule.head_arguments(), &rule);
        set.define(kinds, vec![rule]);
    }
    Some(())
}

/// Whether the rule gathers from all steps, so that a caller's one step cannot stand in for them.
fn joins_steps(rule: &Rule) -> bool {
    rule.mentions_step() && !rule.head_arguments().contains(&step())
}

struct Unfolder<'a> {
    set: &'a RuleSet,
    name: &'a str,
    /// Their heads have different variables, and maybe the step.
    alternatives: Vec<Rule>,
    /// For each, unless it cannot be denied by itself.
    denials: Option<Vec<Denial>>,
}

/// What says that an alternative fails.
struct Denial {
    /// It has the alternative's head, and one literal. With none, the alternative always holds.
    rule: Rule,
    /// A predicate that the literal needs.
    needs: Option<Rule>,
}

impl<'a> Unfolder<'a> {
    fn new(set: &'a RuleSet, name: &'a str) -> Unfolder<'a> {
        let rules = &set.definitions[name].rules;
        let alternatives = rules.iter().map(with_plain_head).collect_vec();
        let mut names: Vec<String> = vec![];
        let mut denials = vec![];
        for alternative in &alternatives {
            let mut fresh = set.fresh_names(alternative.origin, "part");
            names.extend(fresh.find(|own| !names.contains(own)));
            denials.push(denial(
                set,
                alternative,
                names.last().expect("it was added"),
            ));
        }
        Unfolder {
            set,
            name,
            alternatives,
            denials: denials.into_iter().collect(),
        }
    }

    /// The rules that say the same without a call of the predicate.
    fn rule(&self, caller: &Rule) -> Option<Vec<Rule>> {
        let mut pending = vec![caller.clone()];
        let mut done = vec![];
        while let Some(rule) = pending.pop() {
            let is_call = |literal| rule::calls(literal, self.name);
            let Some(place) = rule.body.iter().position(is_call) else {
                done.push(simplified(&self.set.catalogue, rule));
                continue;
            };
            for literals in self.literal(&rule.body[place], &rule)?.into_iter().rev() {
                let body = [&rule.body[..place], &literals, &rule.body[place + 1..]];
                pending.push(rule.with_body(body.concat()));
            }
            if pending.len() + done.len() > MAX_UNFOLDED_RULES {
                return None;
            }
        }
        let is_short = |rule: &Rule| rule.body.len() <= MAX_BODY_LITERALS;
        done.iter().all(is_short).then_some(done)
    }

    /// The conjunctions of which one holds just if the literal does. A count loses one call.
    fn literal(&self, literal: &Literal, caller: &Rule) -> Option<Vec<Vec<Literal>>> {
        match literal {
            Literal::Holds(call) => {
                let alternatives = self.alternatives.iter();
                alternatives.map(|own| applied(own, call, caller)).collect()
            }
            Literal::Fails(call) => {
                let mut literals = vec![];
                for denial in self.denials.as_ref()? {
                    if denial.rule.body.is_empty() {
                        return Some(vec![]);
                    }
                    literals.extend(applied(&denial.rule, call, caller)?);
                }
                Some(vec![literals])
            }
            Literal::Count { conditions, .. } => {
                let is_call = |own| rule::calls(own, self.name);
                let place = conditions.iter().position(is_call)?;
                let options = self.literal(&conditions[place], caller)?;
                let inner = options.into_iter().exactly_one().ok()?;
                // Counts cannot nest.
                if inner.iter().any(|own| matches!(own, Literal::Count { .. })) {
                    return None;
                }
                let mut count = literal.clone();
                if let Literal::Count { conditions, .. } = &mut count {
                    conditions.splice(place..=place, inner);
                }
                Some(vec![vec![count]])
            }
            Literal::Compare(..) => None,
        }
    }

    fn predicates_called_by(&self, rules: &[&Rule]) -> Vec<Rule> {
        let denials = self.denials.iter().flatten();
        let mut needed = denials.filter_map(|own| own.needs.clone()).collect_vec();
        needed.retain(|definition| {
            let mut heads = definition.head.iter();
            heads.any(|head| rules.iter().any(|rule| rule.calls(&head.predicate)))
        });
        needed
    }
}

/// `p(X, X, 2).` becomes `p(X, X2, Value) :- X2 = X, Value = 2.`
fn with_plain_head(rule: &Rule) -> Rule {
    let mut plain = rule.clone();
    for (place, argument) in rule.head_arguments().iter().enumerate() {
        let name = rule::name_of(argument);
        let is_first = name.is_some() && !rule.head_arguments()[..place].contains(argument);
        if is_first || *argument == step() {
            continue;
        }
        let parameter = Term::Variable(unused(name.unwrap_or("Value"), &plain.all_variables()));
        let equation = Literal::Compare(parameter.clone(), Comparison::Equal, argument.clone());
        plain.body.push(equation);
        plain.head.as_mut().expect("it has arguments").arguments[place] = parameter;
    }
    plain
}

fn denial(set: &RuleSet, alternative: &Rule, name: &str) -> Option<Denial> {
    let parameters = rule::variables_of_terms(alternative.head_arguments());
    let is_about_parameters = |literal: &Literal| {
        let outer = alternative.outer_variables();
        let mut own = rule::variables(literal).into_iter();
        own.all(|name| parameters.contains(name) || !outer.contains(name))
    };
    // A caller passes only values of the right type.
    let mut body = alternative.body.clone();
    body.retain(|literal| !set.catalogue.is_domain(literal) || !is_about_parameters(literal));
    if body.len() <= 1 && body.iter().all(is_about_parameters) {
        let rule = alternative.with_body(body.into_iter().map(Literal::negated).collect());
        return Some(Denial { rule, needs: None });
    }

    let mentioned: Names = body.iter().flat_map(rule::variables).collect();
    let arguments = parameters.intersection(&mentioned).copied();
    let is_dynamic = alternative.head_arguments().contains(&step());
    let head = rule_set::head(name, is_dynamic, arguments.map(rule::variable));
    let definition = set.made_safe(head.clone(), body, alternative)?;
    Some(Denial {
        rule: alternative.with_body(vec![Literal::Fails(head)]),
        needs: Some(simplified(&set.catalogue, definition)),
    })
}

/// The body of a definition with a plain head, for the arguments of a call. Its other variables get
/// names that the caller lacks. `None` if an argument is a sum, since sums cannot nest.
fn applied(definition: &Rule, call: &Atom, caller: &Rule) -> Option<Vec<Literal>> {
    let mut substitution = Substitution::new();
    for (parameter, argument) in definition.head_arguments().iter().zip(&call.arguments) {
        if matches!(argument, Term::Sum(_)) {
            return None;
        }
        if let Term::Variable(name) = parameter {
            substitution.insert(name.clone(), argument.clone());
        }
    }
    for name in definition.all_variables() {
        if !substitution.contains_key(name) {
            let mut taken = caller.all_variables();
            taken.extend(substitution.values().filter_map(rule::name_of));
            let fresh = Term::Variable(unused(name, &taken));
            substitution.insert(name.into(), fresh);
        }
    }
    Some(definition.substituted(&substitution).body)
}

fn unused(wanted: &str, taken: &Names) -> String {
    let numbered = (2..).map(|number| format!("{wanted}{number}"));
    let mut names = std::iter::once(wanted.to_string()).chain(numbered);
    let name = names.find(|name| !taken.contains(name.as_str()));
    name.expect("the numbers do not end")
}
