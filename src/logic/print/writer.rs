//! The one printer. Parentheses are decided here, by how tightly each operator binds.

use super::{Format, Names};
use crate::logic::{Expr, Quantifier, Signature, SortId, SymbolId, Var};
use itertools::Itertools;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Quantifier,
    Arrow,
    Or,
    And,
    Literal,
    Term,
}

pub struct Writer<'a> {
    pub names: &'a Names<'a>,
    /// Each variable that has been given a name, latest last.
    pub variables: Vec<(Var, String)>,
    /// Whether negated disjuncts become premises, which reads better.
    pub arrows: bool,
}

impl Writer<'_> {
    fn is_smt(&self) -> bool {
        self.names.format == Format::Smt2
    }

    /// Names the variables after their sorts.
    pub fn name(&mut self, variables: &[Var]) {
        for &variable in variables {
            let count = self
                .variables
                .iter()
                .filter(|(earlier, _)| earlier.sort == variable.sort)
                .count();
            let name = format!(
                "{}{}",
                variable_stem(self.names.signature, variable.sort),
                count + 1
            );
            self.variables
                .push((variable, self.names.variables([name.as_str()]).remove(0)));
        }
    }

    fn variable(&self, variable: Var) -> &str {
        self.variables
            .iter()
            .rfind(|(named, _)| *named == variable)
            .map_or("", |(_, name)| name)
    }

    fn sort(&self, sort: SortId) -> &str {
        let is_int =
            self.names.format == Format::Mypyvy && self.names.signature[sort].integers.is_some();
        if is_int { "int" } else { self.names.sort(sort) }
    }

    pub fn binders(&self, variables: &[Var]) -> String {
        let binders = variables
            .iter()
            .map(|&variable| (self.variable(variable), self.sort(variable.sort)));
        match self.is_smt() {
            true => binders
                .map(|(name, sort)| format!("({name} {sort})"))
                .join(" "),
            // A sort that cannot be spelt is left to be inferred.
            false => binders
                .map(|(name, sort)| {
                    format!("{name}{}{sort}", if sort.is_empty() { "" } else { ":" })
                })
                .join(", "),
        }
    }

    pub fn quantified(&self, quantifier: Quantifier, variables: &[Var], body: &str) -> String {
        let (word, binders) = (quantifier.word(), self.binders(variables));
        match self.names.format {
            Format::Smt2 => format!("({word} ({binders}) {body})"),
            // Ivy reads a dotted type only between parentheses.
            Format::Ivy if binders.contains('.') => format!("{word} ({binders}) {body}"),
            _ => format!("{word} {binders}. {body}"),
        }
    }

    pub fn implication(&mut self, premise: &Expr, conclusion: &Expr) -> String {
        let (premise, conclusion) = (
            self.write(premise, Level::And),
            self.write(conclusion, Level::Or),
        );
        if self.is_smt() {
            format!("(=> {premise} {conclusion})")
        } else {
            format!("{premise} -> {conclusion}")
        }
    }

    pub fn write(&mut self, expr: &Expr, context: Level) -> String {
        let (text, level) = match expr {
            Expr::Var(variable) => return self.variable(*variable).into(),
            Expr::Apply(symbol, terms) if terms.is_empty() => return self.constant(*symbol),
            Expr::And(parts) if parts.is_empty() => return "true".into(),
            Expr::Or(parts) if parts.is_empty() => return "false".into(),
            Expr::Quantified(quantifier, variables, body) => {
                self.name(variables);
                let body = self.write(body, Level::Quantifier);
                (
                    self.quantified(*quantifier, variables, &body),
                    Level::Quantifier,
                )
            }
            _ if self.is_smt() => return self.prefix(expr),
            _ => self.infix(expr),
        };
        if level < context && !self.is_smt() {
            format!("({text})")
        } else {
            text
        }
    }

    fn constant(&self, symbol: SymbolId) -> String {
        let Some(value) = self
            .names
            .signature
            .numeral(symbol)
            .filter(|_| self.names.has_integers())
        else {
            return self.names.symbol(symbol).into();
        };
        match self.names.format {
            _ if *value >= 0.into() => value.to_string(),
            Format::Smt2 => format!("(- {})", -value),
            Format::Text => value.to_string(),
            _ => format!("(0 - {})", -value),
        }
    }

    fn compares_integers(&self, expr: &Expr) -> bool {
        matches!(expr, Expr::Apply(order, _) if self.names.has_integers() && self.names.signature.compares_integers(*order))
    }

    /// A value or a numeral reads better on the right.
    fn equation(&mut self, sides: &[Expr; 2], sign: &str) -> (String, Level) {
        let is_rigid =
            matches!(sides[0], Expr::Apply(constant, _) if self.names.signature.is_rigid(constant));
        let [left, right] = [usize::from(is_rigid), usize::from(!is_rigid)]
            .map(|side| self.write(&sides[side], Level::Term));
        (format!("{left} {sign} {right}"), Level::Literal)
    }

    fn list(&mut self, parts: &[Expr], separator: &str, context: Level) -> String {
        parts
            .iter()
            .map(|part| self.write(part, context))
            .join(separator)
    }

    fn prefix(&mut self, expr: &Expr) -> String {
        let head = match expr {
            _ if self.compares_integers(expr) => "<=",
            Expr::Apply(symbol, _) => self.names.symbol(*symbol),
            Expr::Not(_) => "not",
            Expr::And(_) => "and",
            Expr::Or(_) => "or",
            Expr::Choice(_) => "ite",
            _ => "=",
        };
        format!("({head} {})", self.list(expr.children(), " ", Level::Term))
    }

    fn infix(&mut self, expr: &Expr) -> (String, Level) {
        let not = if matches!(self.names.format, Format::Mypyvy | Format::Fly) {
            "!"
        } else {
            "~"
        };
        let parts = expr.children();
        match expr {
            _ if self.compares_integers(expr) => {
                (self.list(parts, " <= ", Level::Term), Level::Literal)
            }
            Expr::Equal(sides) => self.equation(sides, "="),
            Expr::Apply(sign, _)
                if self.names.format == Format::Ivy
                    && self.names.symbol(*sign).starts_with(['<', '>']) =>
            {
                (
                    self.list(
                        parts,
                        &format!(" {} ", self.names.symbol(*sign)),
                        Level::Term,
                    ),
                    Level::Literal,
                )
            }
            Expr::Apply(symbol, _) => (
                format!(
                    "{}({})",
                    self.names.symbol(*symbol),
                    self.list(parts, ", ", Level::Term)
                ),
                Level::Term,
            ),
            Expr::Not(inner) => match &**inner {
                Expr::Equal(sides) => self.equation(sides, &format!("{not}=")),
                Expr::Apply(_, sides) if self.compares_integers(inner) => (
                    self.list(&[sides[1].clone(), sides[0].clone()], " < ", Level::Term),
                    Level::Literal,
                ),
                other => (
                    format!("{not}{}", self.write(other, Level::Term)),
                    Level::Literal,
                ),
            },
            Expr::And(_) => (self.list(parts, " & ", Level::And), Level::And),
            Expr::Or(_) => {
                let (negated, others): (Vec<_>, Vec<_>) = parts
                    .iter()
                    .cloned()
                    .partition(|part| self.arrows && matches!(part, Expr::Not(_)));
                let premise = Expr::and(negated.into_iter().map(Expr::negated));
                match (premise == Expr::TRUE, others.is_empty()) {
                    // `&` binds tighter in every language; its parentheses are for the reader.
                    (true, _) => (self.list(parts, " | ", Level::Literal), Level::Or),
                    (false, true) => self.infix(&Expr::Not(Box::new(premise))),
                    (false, false) => (self.implication(&premise, &Expr::or(others)), Level::Arrow),
                }
            }
            Expr::Iff(_) => (self.list(parts, " <-> ", Level::Or), Level::Arrow),
            Expr::Choice(parts) => {
                let [condition, then, otherwise] =
                    parts.each_ref().map(|part| self.write(part, Level::Term));
                match self.names.format {
                    Format::Ivy => (
                        format!("{then} if {condition} else {otherwise}"),
                        Level::Quantifier,
                    ),
                    _ => (
                        format!("if {condition} then {then} else {otherwise}"),
                        Level::Quantifier,
                    ),
                }
            }
            Expr::Var(_) | Expr::Quantified(..) => unreachable!("`write` has dealt with these"),
        }
    }
}

/// What the variables of a sort are called: the shortest start of its name that tells it from the sorts before it.
pub fn variable_stem(signature: &Signature, sort: SortId) -> String {
    let mut stems: Vec<String> = vec![];
    for sort in &signature.sorts[..=sort.0] {
        let own = sort.name.rsplit('.').next().unwrap_or_default();
        let letters = own
            .chars()
            .filter(char::is_ascii_alphabetic)
            .map(|letter| letter.to_ascii_uppercase());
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
