//! Writes a formula as facts for the filter program: a prefix, and a matrix with negation on atoms
//! only. `forall v:value. !up(v)` becomes
//!
//! ```text
//! candidate(0, neg(apply("up", args(var(1, "value"), end)))).
//! binds(0, forall, var(1, "value")).
//! ```
//!
//! What the program has no words for becomes `true`. That only weakens the formula, so a refutation
//! still stands.

use crate::diagnostic::{Span, limits};
use crate::logic::Quantifier;
use crate::logic::written::{Kind, Typed, Written};
use std::collections::BTreeMap;

/// How many parts are written. `<->` and `if` repeat theirs, which could double the size at every
/// level.
const MOST_PARTS: usize = 8 * limits::FILTERED_OPERATORS;

/// The first place at which each symbol is mentioned.
pub(crate) type Mentions<'a> = BTreeMap<&'a str, &'a Span>;

/// The facts of the candidate with this number. Its symbols are added to `mentions`.
pub(crate) fn facts<'a>(
    number: usize,
    formula: &'a Written,
    mentions: &mut Mentions<'a>,
) -> String {
    let mut writer = Writer {
        prefix: vec![],
        scope: vec![],
        mentions,
        parts: 0,
    };
    let matrix = writer.formula(formula, true);
    let mut facts = format!("candidate({number}, {matrix}).\n");
    for (quantifier, variable) in writer.prefix {
        facts += &format!("binds({number}, {}, {variable}).\n", quantifier.word());
    }
    facts
}

/// `apply("r", args(A, args(B, end)))`, which lets one rule serve every arity.
pub(super) fn application(symbol: &str, arguments: &[String]) -> String {
    let mut list = String::from("end");
    for argument in arguments.iter().rev() {
        list = format!("args({argument}, {list})");
    }
    format!("apply(\"{symbol}\", {list})")
}

struct Writer<'a, 'm> {
    /// Each quantifier and the term of its variable, outermost first.
    prefix: Vec<(Quantifier, String)>,
    /// The name and the term of each variable in scope.
    scope: Vec<(&'a str, String)>,
    mentions: &'m mut Mentions<'a>,
    /// How many have been written.
    parts: usize,
}

/// A method with the argument `positive` writes the negation if that is false.
impl<'a> Writer<'a, '_> {
    fn formula(&mut self, formula: &'a Written, positive: bool) -> String {
        let exact = self.exact_formula(formula, positive);
        exact.unwrap_or_else(|| "true".into())
    }

    /// `None` if there are no words or no room for its outermost operator.
    fn exact_formula(&mut self, formula: &'a Written, positive: bool) -> Option<String> {
        self.count_part()?;
        let sign = if positive { "pos" } else { "neg" };
        let [and, or] = if positive {
            ["and", "or"]
        } else {
            ["or", "and"]
        };
        match &formula.kind {
            Kind::Truth(truth) => Some((*truth == positive).to_string()),
            Kind::Apply(..) => Some(format!("{sign}({})", self.term(formula)?)),
            Kind::Not(inner) => Some(self.formula(inner, !positive)),
            Kind::And(parts) => self.chain(and, parts, positive),
            Kind::Or(parts) => self.chain(or, parts, positive),
            Kind::Implies(sides) => {
                let premise = self.formula(&sides[0], !positive);
                let conclusion = self.formula(&sides[1], positive);
                Some(format!("{or}({premise}, {conclusion})"))
            }
            Kind::Equal(sides) if !sides.iter().any(is_formula) => {
                let [left, right] = sides.each_ref().map(|side| self.term(side));
                Some(format!("{sign}(equal({}, {}))", left?, right?))
            }
            Kind::Equal(sides) | Kind::Iff(sides) => {
                let if_true = self.case(&sides[0], true, &sides[1], positive);
                let if_false = self.case(&sides[0], false, &sides[1], !positive);
                Some(format!("and({if_true}, {if_false})"))
            }
            Kind::Choice(parts) => {
                let if_true = self.case(&parts[0], true, &parts[1], positive);
                let if_false = self.case(&parts[0], false, &parts[2], positive);
                Some(format!("and({if_true}, {if_false})"))
            }
            Kind::Quantified(quantifier, binders, body) => {
                let outer = self.scope.len();
                let matrix = self.quantified(*quantifier, binders, body, positive);
                self.scope.truncate(outer);
                matrix
            }
            Kind::Temporal
            | Kind::Variable(_)
            | Kind::Next(..)
            | Kind::Count(..)
            | Kind::Numeral(_)
            | Kind::Compared(..)
            | Kind::Operation(..) => None,
        }
    }

    fn chain(&mut self, connective: &str, parts: &'a [Written], positive: bool) -> Option<String> {
        let parts = parts.iter().map(|part| self.formula(part, positive));
        parts.reduce(|left, right| format!("{connective}({left}, {right})"))
    }

    /// That `formula` holds where `condition` has the truth value `when`.
    fn case(
        &mut self,
        condition: &'a Written,
        when: bool,
        formula: &'a Written,
        positive: bool,
    ) -> String {
        let other_case = self.formula(condition, !when);
        format!("or({other_case}, {})", self.formula(formula, positive))
    }

    /// Moves the variables to the prefix, and leaves them in scope.
    fn quantified(
        &mut self,
        mut quantifier: Quantifier,
        binders: &'a [Typed],
        body: &'a Written,
        positive: bool,
    ) -> Option<String> {
        if !positive {
            quantifier = quantifier.dual();
        }
        for Typed { name, sort } in binders {
            self.count_part()?;
            let sort = match sort {
                Some(sort) => format!("\"{}\"", sort.text),
                None => first_use(&name.text, body).unwrap_or("unknown".into()),
            };
            let variable = format!("var({}, {sort})", self.prefix.len() + 1);
            self.prefix.push((quantifier, variable.clone()));
            self.scope.push((&name.text, variable));
        }
        Some(self.formula(body, positive))
    }

    /// A variable, or a symbol applied to such terms. A relation's atom is written alike.
    fn term(&mut self, term: &'a Written) -> Option<String> {
        let Kind::Apply(name, arguments) = &term.kind else {
            return None;
        };
        self.count_part()?;
        if arguments.len() > limits::ARITY {
            return None;
        }
        if let Some((_, variable)) = self.scope.iter().rfind(|(bound, _)| *bound == name.text) {
            return if arguments.is_empty() {
                Some(variable.clone())
            } else {
                None
            };
        }
        self.mentions.entry(&name.text).or_insert(&name.span);
        let mut terms = vec![];
        for argument in arguments {
            terms.push(self.term(argument)?);
        }
        Some(application(&name.text, &terms))
    }

    /// `None` once there is no room for another.
    fn count_part(&mut self) -> Option<()> {
        self.parts += 1;
        if self.parts < MOST_PARTS {
            Some(())
        } else {
            None
        }
    }
}

/// Whether the term is certain to be a truth value.
fn is_formula(term: &Written) -> bool {
    !matches!(
        term.kind,
        Kind::Apply(..) | Kind::Choice(_) | Kind::Temporal
    )
}

/// Stands for the sort of a variable that is bound without one: the first place at which it is an
/// argument.
fn first_use(variable: &str, term: &Written) -> Option<String> {
    let is_variable = |argument: &Written| match &argument.kind {
        Kind::Apply(name, arguments) => name.text == variable && arguments.is_empty(),
        _ => false,
    };
    if let Kind::Apply(symbol, arguments) = &term.kind
        && let Some(place) = arguments.iter().position(is_variable)
    {
        return Some(format!("argument(\"{}\", {})", symbol.text, place + 1));
    }
    if let Kind::Quantified(_, binders, _) = &term.kind
        && binders.iter().any(|binder| binder.name.text == variable)
    {
        return None;
    }
    let mut children = term.children().iter();
    children.find_map(|child| first_use(variable, child))
}
