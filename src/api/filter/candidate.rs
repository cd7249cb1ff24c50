//! Writes a formula as facts for the filter program: a prefix, and a matrix with negation on atoms only.
//!
//! What the program has no words for becomes `true`. That only weakens the formula, so a refutation still stands.

use crate::diagnostic::Span;
use crate::diagnostic::limits;
use crate::logic::written::{Kind, Name, Typed, Written};
use std::collections::BTreeMap;
use std::fmt::Write;

/// The facts of the candidate with this number. The symbols that it mentions are added to `symbols`.
pub(crate) fn facts<'a>(
    number: usize,
    formula: &'a Written,
    symbols: &mut BTreeMap<&'a str, &'a Span>,
) -> String {
    let mut writer = Writer {
        prefix: vec![],
        scope: vec![],
        symbols,
        budget: 8 * limits::FILTERED_OPERATORS,
    };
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
    symbols: &'s mut BTreeMap<&'a str, &'a Span>,
    /// How many more parts to write. `<->` and `if` repeat theirs, which could double the size at every level.
    budget: usize,
}

impl<'a> Writer<'a, '_> {
    /// The formula, or with `positive` false its negation.
    fn formula(&mut self, formula: &'a Written, positive: bool) -> String {
        if !self.spend() {
            return "true".into();
        }
        let sign = if positive { "pos" } else { "neg" };
        match &formula.kind {
            Kind::Truth(truth) => (*truth == positive).to_string(),
            Kind::Apply(..) => self
                .term(formula)
                .map_or("true".into(), |atom| format!("{sign}({atom})")),
            Kind::Not(inner) => self.formula(inner, !positive),
            Kind::And(parts) | Kind::Or(parts) => {
                let name = if matches!(formula.kind, Kind::And(_)) == positive {
                    "and"
                } else {
                    "or"
                };
                let parts = parts.iter().map(|part| self.formula(part, positive));
                parts
                    .reduce(|left, right| format!("{name}({left}, {right})"))
                    .unwrap_or_default()
            }
            Kind::Implies(sides) => {
                let name = if positive { "or" } else { "and" };
                format!(
                    "{name}({}, {})",
                    self.formula(&sides[0], !positive),
                    self.formula(&sides[1], positive)
                )
            }
            Kind::Equal(sides) if !sides.iter().any(is_formula) => {
                let sides = self.term(&sides[0]).zip(self.term(&sides[1]));
                sides.map_or("true".into(), |(left, right)| {
                    format!("{sign}(equal({left}, {right}))")
                })
            }
            Kind::Equal(sides) | Kind::Iff(sides) => {
                self.choice(&sides[0], [(&sides[1], positive), (&sides[1], !positive)])
            }
            Kind::Choice(parts) => {
                self.choice(&parts[0], [(&parts[1], positive), (&parts[2], positive)])
            }
            Kind::Quantified(quantifier, binders, body) => {
                let outer = self.scope.len();
                for Typed {
                    name: Name { text: name, .. },
                    sort,
                } in binders
                {
                    if !self.spend() {
                        self.scope.truncate(outer);
                        return "true".into();
                    }
                    let sort = sort
                        .as_ref()
                        .map(|sort| format!("\"{}\"", sort.text))
                        .or_else(|| first_use(name, body));
                    let variable = format!(
                        "var({}, {})",
                        self.prefix.len() + 1,
                        sort.as_deref().unwrap_or("unknown")
                    );
                    self.prefix.push((
                        if positive {
                            *quantifier
                        } else {
                            quantifier.dual()
                        }
                        .word(),
                        variable.clone(),
                    ));
                    self.scope.push((name, variable));
                }
                let matrix = self.formula(body, positive);
                self.scope.truncate(outer);
                matrix
            }
            Kind::Temporal
            | Kind::Variable(_)
            | Kind::Numeral(_)
            | Kind::Compared(..)
            | Kind::Operation(..) => "true".into(),
        }
    }

    fn choice(
        &mut self,
        condition: &'a Written,
        [then, otherwise]: [(&'a Written, bool); 2],
    ) -> String {
        let first = format!(
            "or({}, {})",
            self.formula(condition, false),
            self.formula(then.0, then.1)
        );
        format!(
            "and({first}, or({}, {}))",
            self.formula(condition, true),
            self.formula(otherwise.0, otherwise.1)
        )
    }

    fn term(&mut self, term: &'a Written) -> Option<String> {
        let Kind::Apply(Name { text: name, span }, arguments) = &term.kind else {
            return None;
        };
        if !self.spend() || arguments.len() > limits::ARITY {
            return None;
        }
        if let Some((_, variable)) = self.scope.iter().rfind(|(bound, _)| *bound == name) {
            return arguments.is_empty().then(|| variable.clone());
        }
        self.symbols.entry(name).or_insert(span);
        let arguments: Vec<String> = arguments
            .iter()
            .map(|argument| self.term(argument))
            .collect::<Option<_>>()?;
        Some(format!(
            "apply(\"{name}\", {})",
            list(arguments.into_iter())
        ))
    }

    fn spend(&mut self) -> bool {
        self.budget = self.budget.saturating_sub(1);
        self.budget > 0
    }
}

/// Whether the term is certain to be a truth value.
fn is_formula(term: &Written) -> bool {
    !matches!(
        term.kind,
        Kind::Apply(..) | Kind::Choice(_) | Kind::Temporal
    )
}

/// Stands for the sort of a variable that is bound without one: the first place at which it is an argument.
fn first_use(variable: &str, term: &Written) -> Option<String> {
    let is_it = |term: &Written| matches!(&term.kind, Kind::Apply(name, none) if name.text == variable && none.is_empty());
    match &term.kind {
        Kind::Apply(symbol, arguments) if arguments.iter().any(is_it) => Some(format!(
            "argument(\"{}\", {})",
            symbol.text,
            arguments.iter().position(is_it)? + 1
        )),
        Kind::Quantified(_, binders, _)
            if binders.iter().any(|binder| binder.name.text == variable) =>
        {
            None
        }
        _ => term
            .children()
            .iter()
            .find_map(|child| first_use(variable, child)),
    }
}
