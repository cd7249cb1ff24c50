//! Reads a simple condition as a restriction on a *subject*, which has a few *possibilities*.
//!
//! `size(C) > 2` leaves the number `size(C)` the possibilities 3, 4, ..., and `equation(L)` leaves
//! the literal `L` the template's equations. A condition that says more has no reading, so a word
//! that is not known here is simply passed over.

use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::{Argument, Condition, Expression};
use crate::compiler::spec::template::Group;
use crate::compiler::spec::vocabulary::{Builtin, Type};
use crate::compiler::syntax::ast::{Comparison, Distinct};
use crate::diagnostic::limits::BOUND;
use crate::logic::{Atom, SymbolKind};
use std::cmp::Ordering;

/// For each way to bind a variable, the words that hold of it.
const BINDINGS: [&[&str]; 4] = [
    &["existential"],
    &["universal"],
    &["universal", "leading"],
    &["universal", "leading", "guarded"],
];

/// Each variant says what its possibilities are, in order.
#[derive(Clone, Copy, PartialEq)]
pub enum Subject<'a> {
    /// False and true.
    Truth(&'a Condition),
    /// Less, equal and greater.
    Order(&'a Expression, &'a Expression),
    /// From 0 up to the first that exceeds all bounds, which stands for the rest.
    Number(&'a Expression),
    /// The literals of the template.
    Literal(&'a Expression),
    /// Those of `BINDINGS`.
    Variable(&'a Expression),
}

pub struct Reading<'a> {
    pub subject: Subject<'a>,
    /// For each possibility, whether it is left.
    pub possible: Vec<bool>,
}

/// Reads conditions that are taken to have a truth value.
pub struct Reader<'a> {
    pub spec: &'a Spec,
    pub truth: bool,
}

impl<'a> Reader<'a> {
    pub fn read(&self, condition: &'a Condition) -> Vec<Reading<'a>> {
        match condition {
            Condition::Builtin(word, arguments) => Vec::from_iter(self.word(word, arguments)),
            Condition::Compare(kind, left, comparison, right) => {
                let mut readings = self.comparison(*kind, [left, right], *comparison);
                readings.extend(self.comparison(*kind, [right, left], comparison.mirrored()));
                readings
            }
            _ => vec![],
        }
    }

    /// A condition on a value that does not exist is false, which says nothing of the value.
    fn speaks_of(&self, value: &Expression) -> bool {
        self.truth || is_total(value)
    }

    /// `holds` tells for each possibility whether the condition is true there.
    fn reading(&self, subject: Subject<'a>, holds: impl IntoIterator<Item = bool>) -> Reading<'a> {
        let possible = holds.into_iter().map(|holds| holds == self.truth).collect();
        Reading { subject, possible }
    }

    /// What it says of the two sides together, and of the left one.
    fn comparison(
        &self,
        kind: Type,
        [left, right]: [&'a Expression; 2],
        comparison: Comparison,
    ) -> Vec<Reading<'a>> {
        let mut readings = vec![];
        if self.speaks_of(left) && self.speaks_of(right) {
            let orders = [Ordering::Less, Ordering::Equal, Ordering::Greater];
            let holds = orders.map(|order| comparison.accepts(order));
            readings.push(self.reading(Subject::Order(left, right), holds));
        }
        let of_left = match (left, right) {
            (_, Expression::Constant(Argument::Number(constant))) => {
                self.number(left, comparison, *constant)
            }
            (Expression::Builtin(word, arguments), Expression::Constant(Argument::Name(name)))
                if kind == Type::Symbol && word.predicate == "symbol_of" =>
            {
                self.head_symbol(&arguments[0], comparison, name)
            }
            _ => None,
        };
        if let Some(reading) = of_left {
            readings.push(reading);
        }
        readings
    }

    fn number(
        &self,
        value: &'a Expression,
        comparison: Comparison,
        constant: usize,
    ) -> Option<Reading<'a>> {
        // A sum can be below 0, and the others are constants.
        let is_natural = matches!(
            value,
            Expression::Builtin(..) | Expression::Count(..) | Expression::Local(_)
        );
        if !is_natural || !self.speaks_of(value) {
            return None;
        }
        let is_left = |number: usize| comparison.accepts(number.cmp(&constant)) == self.truth;
        let mut possible: Vec<bool> = (0..=BOUND).map(is_left).collect();
        let large_numbers = [BOUND + 1, constant.max(BOUND + 1), usize::MAX];
        possible.push(large_numbers.into_iter().any(is_left));
        let subject = Subject::Number(value);
        Some(Reading { subject, possible })
    }

    /// `symbol(literal)`, compared with a name.
    fn head_symbol(
        &self,
        literal: &'a Expression,
        comparison: Comparison,
        name: &str,
    ) -> Option<Reading<'a>> {
        self.atoms(literal, |_, atom| {
            let head = atom.symbols().first().copied();
            head.is_some_and(|head| comparison.accepts((*self.spec.signature[head].name).cmp(name)))
        })
    }

    /// What a word says of its last argument.
    fn word(&self, word: &Builtin, arguments: &'a [Expression]) -> Option<Reading<'a>> {
        let Spec {
            signature,
            template,
            ..
        } = self.spec;
        let value = arguments.last()?;
        if !self.speaks_of(value) {
            return None;
        }
        match (word.predicate, &arguments[0]) {
            ("existential" | "universal" | "leading" | "guarded", _) => {
                let holds = BINDINGS.map(|words| words.contains(&word.name));
                Some(self.reading(Subject::Variable(value), holds))
            }
            ("positive" | "negative", _) => {
                let signs = [word.name == "positive", word.name == "negative"];
                let holds = signs.repeat(template.atoms.len().max(1));
                Some(self.reading(Subject::Literal(value), holds))
            }
            ("equation", _) => self.atoms(value, |_, atom| matches!(atom, Atom::Equal(_))),
            ("ordering", _) => self.atoms(value, |_, atom| match atom {
                Atom::Relation(symbol, _) => signature[*symbol].kind == SymbolKind::Order,
                Atom::Equal(_) => false,
            }),
            ("plain", _) => self.atoms(value, |_, atom| {
                atom.terms().iter().all(|term| term.variable().is_some())
            }),
            ("mergeable", _) => self.atoms(value, |number, _| template.mergeable[number]),
            ("symbol_in", Expression::Constant(Argument::Name(name))) => {
                let symbol = signature.symbol(name)?;
                self.atoms(value, |_, atom| atom.symbols().contains(&symbol))
            }
            _ => None,
        }
    }

    /// For a condition on a literal that depends only on its atom, and on the number of that.
    fn atoms(
        &self,
        literal: &'a Expression,
        holds: impl Fn(usize, &Atom) -> bool,
    ) -> Option<Reading<'a>> {
        let atoms = &self.spec.template.atoms;
        if atoms.is_empty() || !self.speaks_of(literal) {
            return None;
        }
        let for_both_signs = |(number, atom)| [holds(number, atom); 2];
        let holds = atoms.iter().enumerate().flat_map(for_both_signs);
        Some(self.reading(Subject::Literal(literal), holds))
    }
}

/// The least and the greatest possibility that the template leaves a subject.
pub fn initial_range(spec: &Spec, subject: Subject) -> (usize, usize) {
    let template = &spec.template;
    let (least, greatest) = match subject {
        Subject::Order(left, right) if left == right => return (1, 1),
        Subject::Number(Expression::Builtin(word, _)) => match word.range(template) {
            Some(range) => range.into_inner(),
            None => (0, usize::MAX),
        },
        Subject::Variable(_) if template.span.is_some() => {
            let has_guard = |group: &Group| {
                group.distinct != Distinct::Off && template.variables_of(group.sort).len() > 1
            };
            // With no existential variable, every variable leads.
            let least = if template.most_existentials() > 0 {
                0
            } else {
                2
            };
            let greatest = if template.groups.iter().any(has_guard) {
                3
            } else {
                2
            };
            (least, greatest)
        }
        _ => (0, usize::MAX),
    };
    // A file of rules alone may be used with any template.
    match template.span {
        Some(_) => (least, greatest),
        None => (least, usize::MAX),
    }
}

/// Whether it has a value wherever its variables have.
fn is_total(value: &Expression) -> bool {
    let is_defined = match value {
        Expression::Builtin(word, arguments) => {
            word.fixed || arguments.is_empty() || word.name == "size"
        }
        _ => true,
    };
    is_defined && value.operands().into_iter().all(is_total)
}
