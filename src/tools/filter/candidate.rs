//! Writes a formula as facts for the filter program: a prefix, and a matrix with negation on atoms only.
//!
//! What the program has no words for becomes `true`. That only weakens the formula, so a refutation still stands.

use super::fly::{Connective, Term};
use crate::base::limits;
use std::collections::BTreeSet;
use std::fmt::Write;

/// The facts of the candidate with this number. The symbols that it mentions are added to `symbols`.
pub(crate) fn facts<'a>(number: usize, formula: &Term<'a>, symbols: &mut BTreeSet<&'a str>) -> String {
    let mut writer = Writer { prefix: vec![], scope: vec![], symbols, budget: 8 * limits::FILTERED_OPERATORS };
    let matrix = writer.formula(formula, true);
    let mut facts = format!("candidate({number}, {matrix}).\n");
    for (quantifier, variable) in writer.prefix {
        let _ = writeln!(facts, "binds({number}, {quantifier}, {variable}).");
    }
    facts
}

/// `args(A, args(B, end))`, which lets one rule serve every arity.
pub(super) fn list(terms: impl DoubleEndedIterator<Item = String>) -> String {
    terms.rfold("end".into(), |rest, term| format!("args({term}, {rest})"))
}

struct Writer<'a, 's> {
    /// Each quantifier and its variable, outermost first.
    prefix: Vec<(&'static str, String)>,
    /// The variables in scope, by their names in the formula.
    scope: Vec<(&'a str, String)>,
    symbols: &'s mut BTreeSet<&'a str>,
    /// How many more parts to write. `<->` and `if` repeat theirs, which could double the size at every level.
    budget: usize,
}

impl<'a> Writer<'a, '_> {
    /// The formula, or with `positive` false its negation.
    fn formula(&mut self, formula: &Term<'a>, positive: bool) -> String {
        if !self.spend() {
            return "true".into();
        }
        let sign = if positive { "pos" } else { "neg" };
        match formula {
            Term::Apply(truth @ ("true" | "false"), _) => ((*truth == "true") == positive).to_string(),
            Term::Apply(..) => self.term(formula).map_or("true".into(), |atom| format!("{sign}({atom})")),
            Term::Not(inner) => self.formula(inner, !positive),
            Term::Binary(connective @ (Connective::And | Connective::Or), sides) => {
                let name = if (*connective == Connective::And) == positive { "and" } else { "or" };
                format!("{name}({}, {})", self.formula(&sides[0], positive), self.formula(&sides[1], positive))
            }
            Term::Binary(Connective::Equal, sides) if !sides.iter().any(is_formula) => {
                let sides = self.term(&sides[0]).zip(self.term(&sides[1]));
                sides.map_or("true".into(), |(left, right)| format!("{sign}(equal({left}, {right}))"))
            }
            Term::Binary(_, sides) => self.choice(&sides[0], [(&sides[1], positive), (&sides[1], !positive)]),
            Term::Choice(parts) => self.choice(&parts[0], [(&parts[1], positive), (&parts[2], positive)]),
            Term::Quantified { universal, binders, body } => {
                let outer = self.scope.len();
                for &(name, sort) in binders {
                    if !self.spend() {
                        self.scope.truncate(outer);
                        return "true".into();
                    }
                    let sort = sort.map(|sort| format!("\"{sort}\"")).or_else(|| first_use(name, body));
                    let variable = format!("var({}, {})", self.prefix.len() + 1, sort.as_deref().unwrap_or("unknown"));
                    self.prefix.push((if *universal == positive { "forall" } else { "exists" }, variable.clone()));
                    self.scope.push((name, variable));
                }
                let matrix = self.formula(body, positive);
                self.scope.truncate(outer);
                matrix
            }
            Term::Temporal => "true".into(),
        }
    }

    fn choice(&mut self, condition: &Term<'a>, [then, otherwise]: [(&Term<'a>, bool); 2]) -> String {
        let first = format!("or({}, {})", self.formula(condition, false), self.formula(then.0, then.1));
        format!("and({first}, or({}, {}))", self.formula(condition, true), self.formula(otherwise.0, otherwise.1))
    }

    fn term(&mut self, term: &Term<'a>) -> Option<String> {
        let Term::Apply(name, arguments) = term else { return None };
        if !self.spend() || is_formula(term) || arguments.len() > limits::ARITY {
            return None;
        }
        if let Some((_, variable)) = self.scope.iter().rfind(|(bound, _)| bound == name) {
            return arguments.is_empty().then(|| variable.clone());
        }
        self.symbols.insert(name);
        let arguments: Vec<String> = arguments.iter().map(|argument| self.term(argument)).collect::<Option<_>>()?;
        Some(format!("apply(\"{name}\", {})", list(arguments.into_iter())))
    }

    fn spend(&mut self) -> bool {
        self.budget = self.budget.saturating_sub(1);
        self.budget > 0
    }
}

/// Whether the term is certain to be a truth value.
fn is_formula(term: &Term) -> bool {
    match term {
        Term::Apply(name, _) => ["true", "false"].contains(name),
        Term::Not(_) | Term::Binary(..) | Term::Quantified { .. } => true,
        Term::Choice(_) | Term::Temporal => false,
    }
}

/// Stands for the sort of a variable that is bound without one: the first place at which it is an argument.
fn first_use(variable: &str, term: &Term) -> Option<String> {
    let within = |terms: &[Term]| terms.iter().find_map(|term| first_use(variable, term));
    match term {
        Term::Apply(symbol, arguments) => {
            let place = arguments.iter().position(|argument| *argument == Term::Apply(variable, vec![]));
            place.map(|place| format!("argument(\"{symbol}\", {})", place + 1)).or_else(|| within(arguments))
        }
        Term::Not(inner) => first_use(variable, inner),
        Term::Binary(_, sides) => within(&sides[..]),
        Term::Choice(parts) => within(&parts[..]),
        Term::Quantified { binders, body, .. } if binders.iter().all(|(name, _)| *name != variable) => {
            first_use(variable, body)
        }
        Term::Quantified { .. } | Term::Temporal => None,
    }
}
