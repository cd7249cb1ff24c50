//! The value of an expression in terms of the logic: sets, records and the like, with formulas and
//! terms at their leaves.

use super::reduce::truth;
use super::vocabulary::Vocabulary;
use crate::frontend::typed::tree::{Literal, Name};
use crate::logic::{Expr, Linear, SortId, SymbolId, Var};
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Symbolic {
    /// No Boolean is one.
    Literal(Literal),
    Truth(Expr),
    /// An integer that is no literal.
    Number(Linear),
    /// Its sort says what it stands for.
    Element(SortId, Expr),
    /// A record or a tuple.
    Table(BTreeMap<Literal, Symbolic>),
    Variant(Name, Box<Symbolic>),
    /// The union of these.
    Set(Vec<Family>),
    /// At a key of the domain, its value is that of the first entry that has the key. The value is
    /// within the scope of its entry's variables.
    Function {
        domain: Vec<Family>,
        entries: Vec<(Family, Symbolic)>,
    },
    /// The item speaks of the position.
    Sequence {
        length: Linear,
        position: Var,
        item: Box<Symbolic>,
    },
    /// No two conditions hold together. Where none does, there is no value.
    Cases(Vec<(Expr, Symbolic)>),
}

/// The values of `element` for all values of the variables that meet the guard.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Family {
    pub variables: Vec<Var>,
    /// Relations and functions that vary too, as in `SUBSET S`. No [`Symbolic`] has such a family.
    pub choices: Vec<SymbolId>,
    pub guard: Expr,
    pub element: Symbolic,
}

pub type Substitution = BTreeMap<Var, Expr>;

impl Family {
    pub fn single(element: Symbolic) -> Family {
        Family::over(vec![], element)
    }

    pub fn over(variables: Vec<Var>, element: Symbolic) -> Family {
        Family {
            variables,
            choices: vec![],
            guard: Expr::TRUE,
            element,
        }
    }

    pub fn guarded(mut self, condition: Expr) -> Family {
        self.guard = Expr::and([self.guard, condition]);
        self
    }

    /// This family for each member of another, of whose variables it may speak.
    pub fn within(self, outer: &Family) -> Family {
        Family {
            variables: [&outer.variables[..], &self.variables].concat(),
            choices: [&outer.choices[..], &self.choices].concat(),
            guard: Expr::and([outer.guard.clone(), self.guard]),
            element: self.element,
        }
    }

    /// The same with new variables, and the substitution with those added.
    pub fn renamed(&self, vocabulary: &Vocabulary, terms: &Substitution) -> (Family, Substitution) {
        let (variables, terms) = vocabulary.renamed(&self.variables, terms);
        let family = Family {
            variables,
            choices: self.choices.clone(),
            guard: vocabulary.substituted(&self.guard, &terms),
            element: self.element.substituted(vocabulary, &terms),
        };
        (family, terms)
    }

    /// Whether each variable is one part of the element, so that an element tells their values.
    pub fn is_pattern(&self) -> bool {
        let mut found = vec![];
        for leaf in self.element.leaves() {
            match leaf
                .as_variable()
                .filter(|own| self.variables.contains(own))
            {
                Some(variable) if !found.contains(&variable) => found.push(variable),
                _ if leaf
                    .free_variables()
                    .iter()
                    .any(|own| self.variables.contains(own)) =>
                {
                    return false;
                }
                _ => {}
            }
        }
        found.len() == self.variables.len() && self.choices.is_empty()
    }
}

impl Symbolic {
    pub const NOTHING: Symbolic = Symbolic::Cases(vec![]);

    pub fn literal(literal: &Literal) -> Symbolic {
        match literal {
            Literal::Truth(holds) => Symbolic::Truth(truth(*holds)),
            other => Symbolic::Literal(other.clone()),
        }
    }

    pub fn number(sum: Linear) -> Symbolic {
        match sum.as_constant() {
            Some(constant) => Symbolic::Literal(Literal::Number(constant.clone())),
            None => Symbolic::Number(sum),
        }
    }

    /// What a formula or a term stands for.
    pub fn of(vocabulary: &Vocabulary, expr: Expr) -> Symbolic {
        match vocabulary.signature.sort_of(&expr) {
            None => Symbolic::Truth(expr),
            Some(sort) if sort == vocabulary.integers => Symbolic::number(Linear::of(&expr)),
            Some(sort) => Symbolic::Element(sort, expr),
        }
    }

    /// As `Cases`, but flat, and without that wrapper where it can be.
    pub fn cases(cases: impl IntoIterator<Item = (Expr, Symbolic)>) -> Symbolic {
        let mut flat: Vec<(Expr, Symbolic)> = vec![];
        for (outer, value) in cases
            .into_iter()
            .filter(|(condition, _)| *condition != Expr::FALSE)
        {
            let inner = match value {
                Symbolic::Cases(inner) => inner,
                other => vec![(Expr::TRUE, other)],
            };
            for (condition, value) in inner {
                let condition = Expr::and([outer.clone(), condition]);
                match flat.iter_mut().find(|(_, own)| *own == value) {
                    Some((own, _)) => *own = Expr::or([own.clone(), condition]),
                    None => flat.push((condition, value)),
                }
            }
        }
        match flat.len() {
            1 => flat.remove(0).1,
            _ => Symbolic::Cases(flat),
        }
    }

    pub fn as_variable(&self) -> Option<Var> {
        match self {
            Symbolic::Element(_, Expr::Var(variable)) => Some(*variable),
            Symbolic::Number(sum) => match sum.terms.keys().next()? {
                term @ Expr::Var(variable) if *sum == Linear::of(term) => Some(*variable),
                _ => None,
            },
            _ => None,
        }
    }

    /// What it is made of, below its records, tuples and variants.
    pub fn leaves(&self) -> Vec<&Symbolic> {
        match self {
            Symbolic::Table(items) => items.values().flat_map(Symbolic::leaves).collect(),
            Symbolic::Variant(_, payload) => payload.leaves(),
            leaf => vec![leaf],
        }
    }

    /// Each formula and term in it, and each variable that it binds.
    fn gather<'a>(&'a self, exprs: &mut Vec<&'a Expr>, bound: &mut Vec<Var>) {
        let mut families = vec![];
        let mut parts = vec![];
        match self {
            Symbolic::Literal(_) => {}
            Symbolic::Truth(expr) | Symbolic::Element(_, expr) => exprs.push(expr),
            Symbolic::Number(sum) => exprs.extend(sum.terms.keys()),
            Symbolic::Table(items) => parts.extend(items.values()),
            Symbolic::Variant(_, payload) => parts.push(&**payload),
            Symbolic::Set(members) => families.extend(members),
            Symbolic::Function { domain, entries } => {
                families.extend(domain.iter().chain(entries.iter().map(|(keys, _)| keys)));
                parts.extend(entries.iter().map(|(_, value)| value));
            }
            Symbolic::Sequence {
                length,
                position,
                item,
            } => {
                exprs.extend(length.terms.keys());
                bound.push(*position);
                parts.push(&**item);
            }
            Symbolic::Cases(cases) => {
                exprs.extend(cases.iter().map(|(condition, _)| condition));
                parts.extend(cases.iter().map(|(_, value)| value));
            }
        }
        for family in families {
            bound.extend(&family.variables);
            exprs.push(&family.guard);
            parts.push(&family.element);
        }
        for part in parts {
            part.gather(exprs, bound);
        }
    }

    pub fn free_variables(&self) -> Vec<Var> {
        let (mut exprs, mut bound) = (vec![], vec![]);
        self.gather(&mut exprs, &mut bound);
        let mentioned = exprs.into_iter().flat_map(Expr::free_variables);
        mentioned
            .filter(|variable| !bound.contains(variable))
            .collect()
    }

    pub fn symbols(&self) -> Vec<SymbolId> {
        let mut exprs = vec![];
        self.gather(&mut exprs, &mut vec![]);
        exprs.into_iter().flat_map(Expr::symbols).collect()
    }

    /// With terms in place of free variables. All that it binds is renamed, so nothing is captured.
    pub fn substituted(&self, vocabulary: &Vocabulary, terms: &Substitution) -> Symbolic {
        let expr = |expr: &Expr| vocabulary.substituted(expr, terms);
        let sum = |sum: &Linear| Linear::of(&expr(&vocabulary.term(sum)));
        let part = |part: &Symbolic| part.substituted(vocabulary, terms);
        let families = |families: &[Family]| {
            families
                .iter()
                .map(|own| own.renamed(vocabulary, terms).0)
                .collect()
        };
        match self {
            Symbolic::Literal(_) => self.clone(),
            Symbolic::Truth(formula) => Symbolic::Truth(expr(formula)),
            Symbolic::Number(own) => Symbolic::number(sum(own)),
            Symbolic::Element(sort, term) => {
                let term = expr(term);
                let listed = vocabulary
                    .listed(*sort)
                    .into_iter()
                    .find(|(_, value)| *value == term);
                listed.map_or(Symbolic::Element(*sort, term), |(literal, _)| {
                    Symbolic::Literal(literal)
                })
            }
            Symbolic::Table(items) => Symbolic::Table(
                items
                    .iter()
                    .map(|(key, item)| (key.clone(), part(item)))
                    .collect(),
            ),
            Symbolic::Variant(label, payload) => {
                Symbolic::Variant(label.clone(), Box::new(part(payload)))
            }
            Symbolic::Set(members) => Symbolic::Set(families(members)),
            Symbolic::Function { domain, entries } => {
                let entry = |(keys, value): &(Family, Symbolic)| {
                    let (keys, terms) = keys.renamed(vocabulary, terms);
                    (keys, value.substituted(vocabulary, &terms))
                };
                Symbolic::Function {
                    domain: families(domain),
                    entries: entries.iter().map(entry).collect(),
                }
            }
            Symbolic::Sequence {
                length,
                position,
                item,
            } => {
                let (positions, terms) = vocabulary.renamed(&[*position], terms);
                Symbolic::Sequence {
                    length: sum(length),
                    position: positions[0],
                    item: Box::new(item.substituted(vocabulary, &terms)),
                }
            }
            Symbolic::Cases(cases) => Symbolic::Cases(
                cases
                    .iter()
                    .map(|(condition, value)| (expr(condition), part(value)))
                    .collect(),
            ),
        }
    }
}
