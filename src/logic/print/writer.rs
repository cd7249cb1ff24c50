//! The one printer: takes an expression, and gives its text in the dialect of some [`Names`].
//!
//! Parentheses are decided here and nowhere else, by how tightly each operator binds.

use super::names::{Names, variable_stem};
use crate::logic::expr::Expr;
use crate::logic::ids::{Quantifier, SortId, SymbolId, Var};
use crate::logic::integers::Operator;
use itertools::Itertools;
use num_bigint::{BigInt, Sign};

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Quantifier,
    Arrow,
    Or,
    And,
    Literal,
    Sum,
    Product,
    Term,
}

/// The text of an expression, and the level of its outermost operator.
struct Printed {
    text: String,
    level: Level,
}

impl Printed {
    fn new(text: impl Into<String>, level: Level) -> Printed {
        Printed {
            text: text.into(),
            level,
        }
    }
}

pub struct Writer<'a> {
    names: &'a Names<'a>,
    /// Each variable that has been given a name, latest last.
    variables: Vec<(Var, String)>,
    /// Whether `~p | q` is written `p -> q`.
    prefers_arrows: bool,
}

impl<'a> Writer<'a> {
    /// For any expression. It names variables after their sorts, and writes implications as such.
    pub fn new(names: &'a Names<'a>) -> Writer<'a> {
        Writer {
            names,
            variables: vec![],
            prefers_arrows: true,
        }
    }

    /// For the parts of a formula in normal form, whose variables have these names and sorts, by
    /// their numbers. It leaves disjunctions as they are.
    pub fn with_prefix<'n>(
        names: &'a Names<'a>,
        prefix: impl Iterator<Item = (&'n str, SortId)> + Clone,
    ) -> Writer<'a> {
        let spellings = names.variables(prefix.clone().map(|(name, _)| name));
        let variables = prefix
            .enumerate()
            .map(|(number, (_, sort))| Var { number, sort });
        Writer {
            names,
            variables: variables.zip(spellings).collect(),
            prefers_arrows: false,
        }
    }

    /// Names the variables after their sorts: `N1`, `N2`.
    pub fn bind(&mut self, variables: &[Var]) {
        for &variable in variables {
            let named = self.variables.iter();
            let peers = named.filter(|(peer, _)| peer.sort == variable.sort).count();
            let stem = variable_stem(self.names.signature, variable.sort);
            let name = format!("{stem}{}", peers + 1);
            let spelling = self.names.variables([name.as_str()]).remove(0);
            self.variables.push((variable, spelling));
        }
    }

    /// The text of an expression that stands where `context` is the loosest operator allowed.
    pub fn write(&mut self, expr: &Expr, context: Level) -> String {
        let Printed { text, level } = self.print(expr);
        if level < context && !self.is_prefix() {
            format!("({text})")
        } else {
            text
        }
    }

    /// The variables with their sorts.
    pub fn binders(&self, variables: &[Var]) -> String {
        let binder = |&variable: &Var| {
            let name = self.variable(variable);
            let sort = self.sort(variable.sort);
            if self.is_prefix() {
                format!("({name} {sort})")
            } else if sort.is_empty() {
                // A sort that cannot be spelt is left to be inferred.
                name.to_string()
            } else {
                format!("{name}:{sort}")
            }
        };
        let separator = if self.is_prefix() { " " } else { ", " };
        variables.iter().map(binder).join(separator)
    }

    pub fn quantified(&self, quantifier: Quantifier, variables: &[Var], body: &str) -> String {
        let word = quantifier.word();
        let binders = self.binders(variables);
        if self.is_prefix() {
            format!("({word} ({binders}) {body})")
        } else if self.names.dialect.encloses_dotted_binders && binders.contains('.') {
            format!("{word} ({binders}) {body}")
        } else {
            format!("{word} {binders}. {body}")
        }
    }

    pub fn implication(&mut self, premise: &Expr, conclusion: &Expr) -> String {
        let premise = self.write(premise, Level::And);
        let conclusion = self.write(conclusion, Level::Or);
        if self.is_prefix() {
            format!("(=> {premise} {conclusion})")
        } else {
            format!("{premise} -> {conclusion}")
        }
    }

    fn is_prefix(&self) -> bool {
        self.names.dialect.is_prefix
    }

    fn print(&mut self, expr: &Expr) -> Printed {
        let operands = expr.children();
        match expr {
            Expr::Var(variable) => Printed::new(self.variable(*variable), Level::Term),
            Expr::Apply(symbol, _) => self.application(*symbol, operands),
            Expr::Not(inner) => self.negation(inner),
            Expr::And(_) if operands.is_empty() => Printed::new("true", Level::Term),
            Expr::Or(_) if operands.is_empty() => Printed::new("false", Level::Term),
            Expr::And(_) if self.is_prefix() => self.prefix("and", operands),
            Expr::Or(_) if self.is_prefix() => self.prefix("or", operands),
            Expr::Equal(_) | Expr::Iff(_) if self.is_prefix() => self.prefix("=", operands),
            Expr::And(_) => Printed::new(self.list(operands, " & ", Level::And), Level::And),
            Expr::Or(_) => self.disjunction(operands),
            Expr::Equal(sides) => self.equation(sides, "="),
            Expr::Iff(_) => Printed::new(self.list(operands, " <-> ", Level::Or), Level::Arrow),
            Expr::Choice(parts) => {
                // Ivy's versions differ in how tightly its `if` binds.
                let loosest = match self.names.dialect.has_infix_symbols {
                    true => Level::Term,
                    false => Level::Literal,
                };
                let [condition, then, otherwise] =
                    parts.each_ref().map(|part| self.write(part, loosest));
                let text = (self.names.dialect.choice)(&condition, &then, &otherwise);
                Printed::new(text, Level::Quantifier)
            }
            Expr::Quantified(quantifier, variables, body) => {
                self.bind(variables);
                let body = self.write(body, Level::Quantifier);
                let text = self.quantified(*quantifier, variables, &body);
                Printed::new(text, Level::Quantifier)
            }
            Expr::Number(_, value) => Printed::new(self.numeral(value), Level::Term),
            Expr::Operation(operator, sides) => self.operation(*operator, sides),
            Expr::Count(_, variables, body) => {
                self.bind(variables);
                let body = self.write(body, Level::Quantifier);
                let text = format!("count {}. {body}", self.binders(variables));
                Printed::new(text, Level::Quantifier)
            }
        }
    }

    fn operation(&mut self, operator: Operator, sides: &[Expr; 2]) -> Printed {
        let integers = self.names.dialect.integers.as_ref();
        let divide = integers.map_or("div", |own| own.divide);
        match operator {
            _ if self.is_prefix() => self.prefix(operator.sign(), sides),
            Operator::Divide => self.infix(divide, Level::Product, sides),
            Operator::Modulo if divide != "div" => {
                let [left, right] = sides.clone();
                let quotient = Expr::operation(Operator::Divide, left.clone(), right.clone());
                let multiple = Expr::operation(Operator::Multiply, right, quotient);
                self.operation(Operator::Subtract, &[left, multiple])
            }
            Operator::Add | Operator::Subtract => self.infix(operator.sign(), Level::Sum, sides),
            _ => self.infix(operator.sign(), Level::Product, sides),
        }
    }

    /// It groups to the left.
    fn infix(&mut self, sign: &str, level: Level, sides: &[Expr]) -> Printed {
        let tighter = match level {
            Level::Sum => Level::Product,
            _ => Level::Term,
        };
        let left = self.write(&sides[0], level);
        let right = self.write(&sides[1], tighter);
        Printed::new(format!("{left} {sign} {right}"), level)
    }

    fn variable(&self, variable: Var) -> &str {
        let named = self.variables.iter().rfind(|(named, _)| *named == variable);
        named.map_or("", |(_, name)| name)
    }

    fn sort(&self, sort: SortId) -> &str {
        if self.names.signature[sort].integers.is_some()
            && let Some(integers) = &self.names.dialect.integers
            && let Some(name) = integers.sort
        {
            return name;
        }
        self.names.sort(sort)
    }

    fn constant(&self, symbol: SymbolId) -> String {
        match self.names.signature.numeral(symbol) {
            Some(value) if self.names.dialect.integers.is_some() => self.numeral(value),
            _ => self.names.symbol(symbol).into(),
        }
    }

    fn numeral(&self, value: &BigInt) -> String {
        match &self.names.dialect.integers {
            Some(integers) if value.sign() == Sign::Minus => {
                (integers.negative)(&value.magnitude().to_string())
            }
            _ => value.to_string(),
        }
    }

    /// Whether the symbol is written as the language's own `<=`.
    fn is_integer_order(&self, symbol: SymbolId) -> bool {
        self.names.dialect.integers.is_some() && self.names.signature.compares_integers(symbol)
    }

    fn application(&mut self, symbol: SymbolId, arguments: &[Expr]) -> Printed {
        if arguments.is_empty() {
            return Printed::new(self.constant(symbol), Level::Term);
        }
        let names = self.names;
        let is_order = self.is_integer_order(symbol);
        let name = if is_order { "<=" } else { names.symbol(symbol) };
        if self.is_prefix() {
            return self.prefix(name, arguments);
        }
        if is_order || (names.dialect.has_infix_symbols && name.starts_with(['<', '>'])) {
            return self.comparison(&arguments[0], name, &arguments[1]);
        }
        if names.dialect.has_infix_symbols && ["+", "-", "*", "/"].contains(&name) {
            let text = self.list(arguments, &format!(" {name} "), Level::Term);
            return Printed::new(text, Level::Sum);
        }
        let arguments = self.list(arguments, ", ", Level::Sum);
        Printed::new(format!("{name}({arguments})"), Level::Term)
    }

    fn negation(&mut self, inner: &Expr) -> Printed {
        let not = self.names.dialect.not;
        match inner {
            _ if self.is_prefix() => self.prefix(not, std::slice::from_ref(inner)),
            Expr::Equal(sides) => self.equation(sides, &format!("{not}=")),
            Expr::Apply(symbol, sides) if self.is_integer_order(*symbol) => {
                self.comparison(&sides[1], "<", &sides[0])
            }
            _ => {
                let inner = self.write(inner, Level::Term);
                Printed::new(format!("{not}{inner}"), Level::Literal)
            }
        }
    }

    fn disjunction(&mut self, parts: &[Expr]) -> Printed {
        let is_premise = |part: &Expr| self.prefers_arrows && matches!(part, Expr::Not(_));
        let (negated, others): (Vec<_>, Vec<_>) = parts.iter().cloned().partition(is_premise);
        let premise = Expr::and(negated.into_iter().map(Expr::negated));
        if premise == Expr::TRUE {
            // `&` binds tighter in every language. Its parentheses are for the reader.
            Printed::new(self.list(parts, " | ", Level::Literal), Level::Or)
        } else if others.is_empty() {
            self.negation(&premise)
        } else {
            Printed::new(self.implication(&premise, &Expr::or(others)), Level::Arrow)
        }
    }

    /// A value of an enumeration, or a numeral, reads better on the right.
    fn equation(&mut self, [left, right]: &[Expr; 2], sign: &str) -> Printed {
        match left {
            Expr::Apply(constant, _) if self.names.signature.is_rigid(*constant) => {
                self.comparison(right, sign, left)
            }
            Expr::Number(..) => self.comparison(right, sign, left),
            _ => self.comparison(left, sign, right),
        }
    }

    fn comparison(&mut self, left: &Expr, sign: &str, right: &Expr) -> Printed {
        let left = self.write(left, Level::Sum);
        let right = self.write(right, Level::Sum);
        Printed::new(format!("{left} {sign} {right}"), Level::Literal)
    }

    fn prefix(&mut self, operator: &str, operands: &[Expr]) -> Printed {
        let operands = self.list(operands, " ", Level::Term);
        Printed::new(format!("({operator} {operands})"), Level::Term)
    }

    fn list(&mut self, parts: &[Expr], separator: &str, context: Level) -> String {
        let mut texts = parts.iter().map(|part| self.write(part, context));
        texts.join(separator)
    }
}
