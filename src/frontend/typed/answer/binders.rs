//! Finds a set for each bound variable to range over, so that a model checker can evaluate a lemma.
//!
//! An integer ranges over an interval, or is a field of a member, if the formula has such a guard:
//! `forall B. msgs_1a(B) -> 0 <= B` becomes `\A m \in msgs : m.type = "1a" => 0 <= m.bal`.

use super::glossary::parts_of;
use super::lemmas::Writer;
use super::phrase::Phrase;
use crate::frontend::typed::lower::Symbolic;
use crate::frontend::typed::tree::{Binder, Op};
use crate::logic::{Expr, Linear, SortId, Var};
use itertools::Itertools;
use num_traits::Signed;

/// A name, the set that it ranges over, and a test that tells the wanted members.
struct Bound {
    name: String,
    set: Phrase,
    test: Phrase,
}

/// Variables, and conjuncts about them, as they are being bound.
struct Scope {
    unbound: Vec<Var>,
    conjuncts: Vec<Expr>,
}

impl Scope {
    fn is_closed(&self, expr: &Expr) -> bool {
        !self.unbound.iter().any(|&variable| expr.mentions(variable))
    }
}

impl Writer<'_> {
    /// With `Exists`, that the body holds for some values. With `Forall`, that it holds for none.
    pub fn quantifier(&mut self, binder: Binder, variables: &[Var], body: &Expr) -> Phrase {
        let mark = self.facts.mark();
        let outer = self.names.len();
        let (bounds, rest) = self.bounds(variables, body);
        let mut phrase = match binder {
            Binder::Forall => self.refutation(&rest),
            _ => self.formula(&Expr::and(rest)),
        };
        self.facts.back_to(mark);
        self.names.truncate(outer);
        if binder == Binder::Forall && phrase == Phrase::TRUE {
            return phrase;
        }
        for Bound { name, set, test } in bounds.into_iter().rev() {
            let body = match binder {
                Binder::Forall => test.implies(phrase),
                _ => Phrase::and([test, phrase]),
            };
            phrase = Phrase::bind(binder, &name, set, body);
        }
        phrase
    }

    /// The set of the elements for all values of the variables that meet the guard.
    pub fn set_of(&mut self, variables: &[Var], guard: &Expr, element: &Symbolic) -> Phrase {
        let mark = self.facts.mark();
        let outer = self.names.len();
        let guard = self.reduce(guard);
        let (mut bounds, rest) = self.bounds(variables, &guard);
        let condition = self.formula(&Expr::and(rest));
        let element = self.value(element);
        self.names.truncate(outer);
        self.facts.back_to(mark);
        let members = |Bound { name, set, test }: &Bound| match test {
            _ if *test == Phrase::TRUE => set.clone(),
            Phrase::Op(Op::In, sides)
                if sides[0] == Phrase::Name(name.clone())
                    && !sides[1].parts().contains(&&sides[0])
                    && variables.len() == 1
                    && matches!(set, Phrase::Name(_))
                    && self.is_within(&guard) =>
            {
                sides[1].clone()
            }
            _ => Phrase::bind(Binder::Filter, name, set.clone(), test.clone()),
        };
        let Some(mut last) = bounds.pop() else {
            let single = Phrase::op(Op::Set, [element]);
            return if condition == Phrase::TRUE {
                single
            } else {
                Phrase::op(Op::If, [condition, single, Phrase::op(Op::Set, [])])
            };
        };
        last.test = Phrase::and([last.test, condition]);
        let mut set = members(&last);
        if element != Phrase::Name(last.name.clone()) {
            set = Phrase::bind(Binder::Image, &last.name, set, element);
        }
        let union = |sets, bound: &Bound| {
            Phrase::op(
                Op::Flatten,
                [Phrase::bind(
                    Binder::Image,
                    &bound.name,
                    members(bound),
                    sets,
                )],
            )
        };
        bounds.iter().rfold(set, union)
    }

    /// Whether the formula is membership in a set that has no members of another pattern.
    fn is_within(&self, guard: &Expr) -> bool {
        let Expr::Apply(symbol, _) = guard else {
            return false;
        };
        let members = self
            .glossary
            .entries
            .get(symbol)
            .and_then(|entry| entry.members.as_ref());
        members.is_some_and(|(_, _, others)| others.is_empty())
    }

    /// Binds the variables. What their sets make sure of is a fact from here on, and the other
    /// conjuncts of the body are given back.
    fn bounds(&mut self, variables: &[Var], body: &Expr) -> (Vec<Bound>, Vec<Expr>) {
        let integers = self.glossary.draft.vocabulary.integers;
        let mut scope = Scope {
            unbound: variables.to_vec(),
            conjuncts: body.conjunction().to_vec(),
        };
        let mut bounds = vec![];
        while !scope.unbound.is_empty() {
            if let Some(bound) =
                (0..scope.conjuncts.len()).find_map(|place| self.as_member(&mut scope, place))
            {
                bounds.push(bound);
                continue;
            }
            let mut intervals = scope
                .unbound
                .clone()
                .into_iter()
                .filter(|own| own.sort == integers);
            let plain = scope
                .unbound
                .iter()
                .copied()
                .find(|own| own.sort != integers);
            let (variable, set) = match plain {
                Some(variable) => (variable, self.members_of(variable.sort)),
                None => intervals
                    .find_map(|own| Some((own, self.interval(&mut scope, own)?)))
                    .unwrap_or((scope.unbound[0], Phrase::op(Op::Integers, []))),
            };
            let name = self.name_for(variable.sort);
            scope.unbound.retain(|&own| own != variable);
            self.holes.insert(variable, Phrase::Name(name.clone()));
            bounds.push(Bound {
                name,
                set,
                test: Phrase::TRUE,
            });
        }
        (bounds, scope.conjuncts)
    }

    pub fn name_for(&mut self, sort: SortId) -> String {
        let name = &self.glossary.draft.vocabulary.signature[sort].name;
        let initial = name
            .chars()
            .next()
            .filter(|first| first.is_ascii_alphabetic() && !name.starts_with("up_to_"));
        self.new_name(&initial.unwrap_or('i').to_ascii_lowercase().to_string())
    }

    /// If this conjunct puts an unbound integer or box into a member of a set, binds that member.
    fn as_member(&mut self, scope: &mut Scope, place: usize) -> Option<Bound> {
        let draft = self.glossary.draft;
        let atom = scope.conjuncts[place].clone();
        let Expr::Apply(symbol, arguments) = &atom else {
            return None;
        };
        let entry = self.glossary.entries.get(symbol)?.clone();
        let (set, pattern, others) = entry.members?;
        let (outer, inner) = arguments.split_at(arguments.len() - pattern.variables.len());
        let has_no_set =
            |sort| sort == draft.vocabulary.integers || self.glossary.members_of(sort).is_none();
        let is_unbounded = |term: &Expr| match term {
            Expr::Var(own) => scope.unbound.contains(own) && has_no_set(own.sort),
            _ => false,
        };
        let is_safe =
            |writer: &mut Self, term| scope.is_closed(term) && writer.first_need(term).is_none();
        if !inner.iter().any(is_unbounded) || !outer.iter().all(|term| is_safe(self, term)) {
            return None;
        }
        let terms = entry
            .parameters
            .iter()
            .copied()
            .zip(arguments.iter().cloned())
            .collect();
        if self.reduce(&draft.vocabulary.substituted(&entry.present, &terms)) != Expr::TRUE {
            return None;
        }
        let holes = entry
            .parameters
            .iter()
            .copied()
            .zip(outer.iter().map(|term| self.term(term)))
            .collect();
        let name = self.new_name(if pattern.element.as_variable().is_some() {
            "i"
        } else {
            "m"
        });
        let member = Phrase::Name(name.clone());
        scope.conjuncts.remove(place);
        for (own, part) in parts_of(&pattern.element, &member) {
            let variable = match &terms[&own] {
                Expr::Var(variable) if scope.unbound.contains(variable) => *variable,
                term => {
                    let variable = draft.vocabulary.variable(own.sort);
                    scope
                        .conjuncts
                        .insert(0, Expr::equal(Expr::Var(variable), term.clone()));
                    variable
                }
            };
            scope.unbound.retain(|&other| other != variable);
            self.holes.insert(variable, part);
        }
        let others = others.iter().map(|other| &other.element).collect_vec();
        let test = self
            .glossary
            .distinction(&pattern.element, &others, &member);
        Some(Bound {
            name,
            set: set.filled(&holes),
            test,
        })
    }

    /// The interval between two conjuncts that bound the variable, which are taken out.
    fn interval(&mut self, scope: &mut Scope, variable: Var) -> Option<Phrase> {
        let vocabulary = &self.glossary.draft.vocabulary;
        let mut ends = [None, None];
        for (place, conjunct) in scope.conjuncts.iter().enumerate() {
            let (atom, is_denied) = match conjunct {
                Expr::Not(atom) => (&**atom, true),
                atom => (atom, false),
            };
            let Expr::Apply(order, sides) = atom else {
                continue;
            };
            if !vocabulary.signature.compares_integers(*order) {
                continue;
            }
            let excess = Linear::of(&sides[0]).minus(&Linear::of(&sides[1]));
            let mut excess = if is_denied {
                excess.negated().offset(1)
            } else {
                excess
            };
            let Some(factor) = excess
                .take(&Expr::Var(variable))
                .filter(|factor| factor.abs() == 1.into())
            else {
                continue;
            };
            let end = vocabulary.term(&excess.times(&-&factor));
            if scope.is_closed(&end) && self.first_need(&end).is_none() {
                ends[usize::from(factor.is_positive())] = Some((place, end));
            }
        }
        let [Some((lower, low)), Some((upper, high))] = ends else {
            return None;
        };
        for place in [lower.max(upper), lower.min(upper)] {
            self.facts
                .add(vocabulary, &scope.conjuncts.remove(place), true);
        }
        Some(Phrase::op(Op::Range, [self.term(&low), self.term(&high)]))
    }
}
