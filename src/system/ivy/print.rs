//! Formulas in Ivy's syntax, with views spelt out so that they can be pasted into the protocol.

use super::model::{Definition, Role, Symbol, Vocabulary};
use crate::logic::Quantifier;
use crate::logic::expr::{Expr, Sym, Type, Var};
use itertools::Itertools;

pub fn formula(vocabulary: &Vocabulary, formula: &Expr) -> String {
    let expanded = expand(vocabulary, formula, &mut vec![], &mut 0);
    Printer { vocabulary, names: vec![] }.print(&expanded, Level::Quantifier)
}

/// `name(X1:t) = body`
pub fn definition(vocabulary: &Vocabulary, name: &str, definition: &Definition) -> String {
    let mut printer = Printer { vocabulary, names: vec![] };
    let parameters = printer.bind(&definition.parameters);
    let head = if parameters.is_empty() { name.into() } else { format!("{name}({parameters})") };
    format!("{head} = {}", printer.print(&definition.body, Level::Quantifier))
}

/// `function epoch(node): round`
pub fn declaration(vocabulary: &Vocabulary, symbol: Sym) -> String {
    let Symbol { name, arguments, result, .. } = &vocabulary[symbol];
    let arguments = arguments.iter().map(|&sort| &vocabulary[sort].name).join(", ");
    match result {
        Some(sort) => format!("function {name}({arguments}): {}", vocabulary[*sort].name),
        None => format!("relation {name}({arguments})"),
    }
}

/// What the variables of a type are called: the shortest start of its name that tells it from the types before it.
pub fn variable_stem(vocabulary: &Vocabulary, sort: Type) -> String {
    let mut stems: Vec<String> = vec![];
    for sort in &vocabulary.sorts[..=sort.0] {
        let own = sort.name.rsplit('.').next().unwrap_or_default();
        let letters = own.chars().filter(char::is_ascii_alphabetic).map(|letter| letter.to_ascii_uppercase());
        let mut stem = String::new();
        for letter in letters.chain(std::iter::repeat('X')) {
            stem.push(letter);
            if !stems.contains(&stem) {
                break;
            }
        }
        stems.push(stem);
    }
    stems.swap_remove(sort.0)
}

/// Replaces views by their bodies, and numbers the bound variables afresh so that none is captured.
fn expand(vocabulary: &Vocabulary, expr: &Expr, values: &mut Vec<(Var, Expr)>, next: &mut usize) -> Expr {
    let mut inner = |part: &Expr| expand(vocabulary, part, values, next);
    match expr {
        Expr::Var(variable) => values.iter().rfind(|(bound, _)| bound == variable).map_or(expr, |(_, it)| it).clone(),
        Expr::Apply(symbol, terms) => {
            let terms = terms.iter().map(inner).collect_vec();
            match vocabulary[*symbol].definition.as_ref().filter(|_| vocabulary[*symbol].role == Role::View) {
                Some(view) => {
                    expand(vocabulary, &view.body, &mut view.parameters.iter().copied().zip(terms).collect(), next)
                }
                None => Expr::Apply(*symbol, terms),
            }
        }
        Expr::Not(part) => inner(part).negated(),
        Expr::And(parts) => Expr::and(parts.iter().map(inner)),
        Expr::Or(parts) => Expr::or(parts.iter().map(inner)),
        Expr::Equal(sides) => Expr::Equal(Box::new(sides.each_ref().map(inner))),
        Expr::Iff(sides) => Expr::Iff(Box::new(sides.each_ref().map(inner))),
        Expr::Choice(parts) => Expr::Choice(Box::new(parts.each_ref().map(inner))),
        Expr::Quantified(quantifier, variables, body) => {
            let fresh = variables.iter().zip(*next..).map(|(old, number)| Var { number, ..*old }).collect_vec();
            *next += fresh.len();
            values.extend(variables.iter().copied().zip(fresh.iter().copied().map(Expr::Var)));
            let body = expand(vocabulary, body, values, next);
            values.truncate(values.len() - fresh.len());
            Expr::quantified(*quantifier, fresh, body)
        }
    }
}

/// How tightly an operator binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Quantifier,
    Arrow,
    Or,
    And,
    Literal,
    Term,
}

struct Printer<'a> {
    vocabulary: &'a Vocabulary,
    names: Vec<(Var, String)>,
}

impl Printer<'_> {
    fn bind(&mut self, variables: &[Var]) -> String {
        let mut bind = |variable: &Var| {
            let count = self.names.iter().filter(|(earlier, _)| earlier.sort == variable.sort).count();
            let name = format!("{}{}", variable_stem(self.vocabulary, variable.sort), count + 1);
            self.names.push((*variable, name.clone()));
            format!("{name}:{}", self.vocabulary[variable.sort].name)
        };
        variables.iter().map(&mut bind).join(", ")
    }

    fn print(&mut self, expr: &Expr, context: Level) -> String {
        let (text, level) = self.bare(expr);
        if level < context { format!("({text})") } else { text }
    }

    fn list<'e>(&mut self, parts: impl IntoIterator<Item = &'e Expr>, separator: &str, context: Level) -> String {
        parts.into_iter().map(|part| self.print(part, context)).join(separator)
    }

    fn bare(&mut self, expr: &Expr) -> (String, Level) {
        match expr {
            Expr::Var(variable) => {
                let name = self.names.iter().rfind(|(bound, _)| bound == variable);
                (name.map(|(_, name)| name.clone()).unwrap_or_default(), Level::Term)
            }
            Expr::Apply(symbol, terms) if terms.is_empty() => (self.vocabulary[*symbol].name.clone(), Level::Term),
            Expr::Apply(symbol, terms) => {
                let terms = self.list(terms, ", ", Level::Term);
                (format!("{}({terms})", self.vocabulary[*symbol].name), Level::Term)
            }
            Expr::Not(inner) => match &**inner {
                Expr::Equal(sides) => (self.list(&sides[..], " ~= ", Level::Term), Level::Literal),
                other => (format!("~{}", self.print(other, Level::Term)), Level::Literal),
            },
            Expr::And(parts) if parts.is_empty() => ("true".into(), Level::Term),
            Expr::Or(parts) if parts.is_empty() => ("false".into(), Level::Term),
            Expr::And(parts) => (self.list(parts, " & ", Level::And), Level::And),
            Expr::Or(parts) => self.disjunction(parts),
            Expr::Equal(sides) => (self.list(&sides[..], " = ", Level::Term), Level::Literal),
            Expr::Iff(sides) => (self.list(&sides[..], " <-> ", Level::Or), Level::Arrow),
            Expr::Choice(parts) => {
                let [condition, then, otherwise] = parts.each_ref().map(|part| self.print(part, Level::Term));
                (format!("{then} if {condition} else {otherwise}"), Level::Quantifier)
            }
            Expr::Quantified(quantifier, variables, body) => {
                let word = if *quantifier == Quantifier::Forall { "forall" } else { "exists" };
                let binders = self.bind(variables);
                // Ivy reads a dotted type only between parentheses.
                let text = match binders.contains('.') {
                    true => format!("{word} ({binders}) {}", self.print(body, Level::Quantifier)),
                    false => format!("{word} {binders}. {}", self.print(body, Level::Quantifier)),
                };
                (text, Level::Quantifier)
            }
        }
    }

    /// Negated literals read better as premises.
    fn disjunction(&mut self, parts: &[Expr]) -> (String, Level) {
        let (premises, conclusions): (Vec<_>, Vec<_>) = parts.iter().partition(|part| matches!(part, Expr::Not(_)));
        if premises.is_empty() {
            return (self.list(parts, " | ", Level::And), Level::Or);
        }
        let premises = self.list(premises.iter().flat_map(|premise| premise.children()), " & ", Level::And);
        match conclusions.is_empty() {
            true => (format!("~({premises})"), Level::Literal),
            false => (format!("{premises} -> {}", self.list(conclusions, " | ", Level::And)), Level::Arrow),
        }
    }
}
