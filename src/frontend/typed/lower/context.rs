//! The state of a lowering, and the two things that every part of it does: it works under a
//! condition, and it requires that an expression has a value.
//!
//! TLC and Quint stop where a function is applied outside its domain. So that is a failure like a
//! broken invariant, and whatever comes after it may be lowered as if it could not happen.

use super::facts::Facts;
use super::layout::{Cell, Layout};
use super::reduce::Reducer;
use super::shape::Shape;
use super::symbolic::{Family, Symbolic};
use super::vocabulary::Vocabulary;
use crate::diagnostic::{Diagnostic, Span};
use crate::frontend::common::FormulaSize;
use crate::frontend::typed::generalise::General;
use crate::frontend::typed::tree::{Literal, Local, Node, Type};
use crate::logic::{Expr, SortId, SymbolId, Var};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

pub enum Refusal {
    Error(Diagnostic),
    /// The range that ends at this constant is computed with in ways that need the integers.
    Range(usize),
    /// It counts integers, which another [`Counting`] may be able to.
    Count(Diagnostic),
}

/// How the members of a set of integers are counted. The logic counts only in a finite sort.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Counting {
    /// Only in a range that is a sort, or up to a few.
    Plain,
    /// A range stays a sort though its members are computed with: each is the count of those below.
    ByRanks,
    /// As a total that each step keeps up to date.
    ByTotals,
}

impl From<Diagnostic> for Refusal {
    fn from(error: Diagnostic) -> Refusal {
        Refusal::Error(error)
    }
}

pub type Lowered<T> = Result<T, Refusal>;

/// A sort whose elements stand for sets, functions or sequences.
#[derive(Clone, Debug)]
pub struct Boxes {
    pub shape: Shape,
    /// The layout speaks of this element.
    pub element: Var,
    pub layout: Layout,
    /// The constant whose members they are. Other boxes hold what the state has put into a set.
    pub constant: Option<usize>,
}

/// What a `CHOOSE` has picked of a set.
#[derive(Clone, Debug)]
pub struct Pick {
    pub set: Symbolic,
    pub member: Symbolic,
}

/// A pick that is part of the state.
#[derive(Clone, Debug)]
pub struct Standing {
    pub pick: Pick,
    pub layout: Layout,
    pub shape: Shape,
    /// That the pick is a member of the set, if that has one.
    pub law: Expr,
    pub choice: Node,
}

/// A sum that is part of the state.
#[derive(Clone, Debug)]
pub struct Total {
    pub cell: Cell,
    pub variables: Vec<Var>,
    /// It speaks of the variables and of the cell's parameters.
    pub addend: Expr,
    pub span: Span,
}

/// One way through an action, as far as it has come.
#[derive(Clone, Debug, Default)]
pub struct Path {
    pub name: String,
    /// What it has chosen: elements, each with a name, and relations or functions.
    pub variables: Vec<(Var, String)>,
    pub choices: Vec<SymbolId>,
    /// The value that it has given each name under `\E`.
    pub witnesses: Vec<(Local, Symbolic)>,
    pub guards: Vec<Expr>,
    /// The next value of each variable that has one.
    pub assigned: BTreeMap<usize, Symbolic>,
    pub unchanged: BTreeSet<usize>,
    pub picks: Vec<Pick>,
    /// The neighbours that it has needed in a range: of what, whether upward, and the neighbour.
    pub neighbours: Vec<(Expr, bool, Expr)>,
}

impl Path {
    pub fn has_chosen(&self, variable: Var) -> bool {
        self.variables.iter().any(|(own, _)| *own == variable)
    }
}

pub struct Lowering<'a> {
    pub general: &'a General,
    pub vocabulary: Vocabulary,
    pub facts: Facts,
    /// The expression at work.
    pub span: Span,
    pub size: FormulaSize,

    pub constants: BTreeMap<usize, Symbolic>,
    /// The members of universes that the spec names.
    pub named: BTreeMap<Literal, Symbolic>,
    /// The sort of each class of integers that is a range.
    pub ranges: BTreeMap<Type, SortId>,
    pub counting: Counting,
    pub boxes: BTreeMap<SortId, Boxes>,
    /// For a symbol whose values are elements, the one that gives it any where nothing is stored.
    pub fillers: BTreeMap<SymbolId, SymbolId>,
    pub totals: Vec<Total>,
    pub standing: Vec<Standing>,
    /// How often each field of a record is written as a string. The commonest is its tag.
    pub tags: BTreeMap<Literal, usize>,
    /// The symbols that never change.
    pub immutable: BTreeSet<SymbolId>,
    /// Axioms that are needed only if one of their own symbols is used.
    pub definitions: Vec<(Vec<SymbolId>, Expr)>,
    /// The picks from sets that no state bears on, with the variables that they depend on.
    pub constant_picks: Vec<(Vec<Var>, Pick, Layout)>,
    /// Where integers were last counted, which only a few comparisons can do without.
    pub counted_integers: Option<Span>,

    pub variables: Vec<Symbolic>,
    pub locals: Vec<(usize, Symbolic)>,
    pub path: Path,
    /// What must hold for the expressions since the last guard to have values.
    pub obligations: Vec<(Expr, Span)>,
}

impl<'a> Lowering<'a> {
    pub fn new(general: &'a General, counting: Counting) -> Lowering<'a> {
        Lowering {
            general,
            counting,
            fillers: BTreeMap::new(),
            totals: vec![],
            standing: vec![],
            vocabulary: Vocabulary::new(),
            facts: Facts::default(),
            span: general.spec.init.span.clone(),
            size: FormulaSize::default(),
            constants: BTreeMap::new(),
            named: BTreeMap::new(),
            ranges: BTreeMap::new(),
            boxes: BTreeMap::new(),
            tags: BTreeMap::new(),
            immutable: BTreeSet::new(),
            definitions: vec![],
            constant_picks: vec![],
            counted_integers: None,
            variables: vec![],
            locals: vec![],
            path: Path::default(),
            obligations: vec![],
        }
    }

    pub fn refuse<T>(&self, reason: &str) -> Lowered<T> {
        Err(Diagnostic::error(reason).at(&self.span).into())
    }

    /// As `refuse`, for what a finite instance would allow.
    pub fn refuse_for_all_sizes<T>(&self, reason: &str) -> Lowered<T> {
        let error = Diagnostic::error(reason).at(&self.span);
        if self.general.spec.used_constants().is_empty() {
            return Err(error.into());
        }
        Err(error
            .note("with `--as-configured`, the constants keep their values")
            .into())
    }

    pub fn has_ranks(&self) -> bool {
        self.counting == Counting::ByRanks
    }

    /// Of these variables, the ones that a new symbol must depend on, since the path has not chosen
    /// them.
    pub fn unchosen(&self, variables: impl IntoIterator<Item = Var>) -> Vec<Var> {
        let variables = variables.into_iter().unique();
        variables
            .filter(|&own| !self.path.has_chosen(own))
            .collect()
    }

    /// Does the work as if nothing were known here, as a law that holds everywhere needs.
    pub fn without_facts<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let facts = std::mem::take(&mut self.facts);
        let result = work(self);
        self.facts = facts;
        result
    }

    pub fn is_immutable(&self, symbol: SymbolId) -> bool {
        let signature = &self.vocabulary.signature;
        self.immutable.contains(&symbol)
            || signature.is_value(symbol)
            || signature.compares_integers(symbol)
    }

    pub fn reduce(&mut self, expr: &Expr) -> Expr {
        let mut reducer = Reducer {
            vocabulary: &self.vocabulary,
            facts: &mut self.facts,
        };
        reducer.reduce(expr)
    }

    pub fn require(&mut self, condition: Expr) {
        let condition = self.reduce(&condition);
        if condition != Expr::TRUE {
            self.facts.add(&self.vocabulary, &condition, true);
            self.obligations.push((condition, self.span.clone()));
        }
    }

    /// The value of an expression that has none.
    pub fn undefined(&mut self) -> Symbolic {
        self.require(Expr::FALSE);
        Symbolic::NOTHING
    }

    /// Does the work where the condition holds.
    pub fn under<T>(
        &mut self,
        condition: &Expr,
        work: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<T> {
        let mark = self.facts.mark();
        let earlier = self.obligations.len();
        self.facts.add(&self.vocabulary, condition, true);
        let result = work(self);
        self.facts.back_to(mark);
        for (obligation, _) in &mut self.obligations[earlier..] {
            *obligation = condition.clone().implies(obligation.clone());
        }
        result
    }

    /// Does the work, and forgets what it requires.
    pub fn unchecked<T>(&mut self, work: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        let earlier = self.obligations.len();
        let result = self.under(&Expr::TRUE, work);
        self.obligations.truncate(earlier);
        result
    }

    pub fn with_local<T>(
        &mut self,
        local: &Local,
        value: &Symbolic,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.locals.push((local.number, value.clone()));
        let result = work(self);
        self.locals.pop();
        result
    }

    /// The cases of a value that are possible here.
    pub fn alternatives(&mut self, value: &Symbolic) -> Vec<(Expr, Symbolic)> {
        let Symbolic::Cases(cases) = value else {
            return vec![(Expr::TRUE, value.clone())];
        };
        let mut possible = vec![];
        for (condition, value) in cases {
            for (inner, value) in self.alternatives(value) {
                let condition = self.reduce(&Expr::and([condition.clone(), inner]));
                if condition != Expr::FALSE {
                    possible.push((condition, value));
                }
            }
        }
        possible
    }

    /// Likewise, with a case for each value of an element that lists them.
    pub fn spelt_alternatives(&mut self, value: &Symbolic) -> Vec<(Expr, Symbolic)> {
        let mut cases = vec![];
        for (condition, value) in self.alternatives(value) {
            match &value {
                Symbolic::Element(sort, term) if !self.vocabulary.listed(*sort).is_empty() => {
                    for (literal, own) in self.vocabulary.listed(*sort) {
                        let is_it = Expr::and([condition.clone(), Expr::equal(term.clone(), own)]);
                        cases.push((is_it, Symbolic::Literal(literal)));
                    }
                }
                _ => cases.push((condition, value)),
            }
        }
        self.alternatives(&Symbolic::Cases(cases))
    }

    /// Does the work for each case, where that case holds.
    pub fn for_cases<T>(
        &mut self,
        cases: Vec<(Expr, Symbolic)>,
        mut work: impl FnMut(&mut Self, Symbolic) -> Lowered<T>,
    ) -> Lowered<Vec<(Expr, T)>> {
        self.size.add(cases.len(), &self.span)?;
        let mut results = vec![];
        for (condition, value) in cases {
            let result = self.under(&condition, |inner| work(inner, value))?;
            results.push((condition, result));
        }
        Ok(results)
    }

    /// The work's result for whichever case holds. A box is opened first.
    pub fn map_cases(
        &mut self,
        value: &Symbolic,
        mut work: impl FnMut(&mut Self, Symbolic) -> Lowered<Symbolic>,
    ) -> Lowered<Symbolic> {
        let cases = self.alternatives(value);
        let results = self.for_cases(cases, |inner, value| work(inner, inner.unboxed(value)))?;
        Ok(Symbolic::cases(results))
    }

    /// Whether the test is true of whichever case holds.
    pub fn test_cases(
        &mut self,
        value: &Symbolic,
        test: impl FnMut(&mut Self, Symbolic) -> Lowered<Expr>,
    ) -> Lowered<Expr> {
        let cases = self.alternatives(value);
        let results = self.for_cases(cases, test)?;
        Ok(self.reduce(&Expr::or(
            results
                .into_iter()
                .map(|(condition, holds)| Expr::and([condition, holds])),
        )))
    }

    /// What a box holds. Any other value stays as it is.
    pub fn unboxed(&self, value: Symbolic) -> Symbolic {
        let Symbolic::Element(sort, term) = &value else {
            return value;
        };
        let Some(boxes) = self.boxes.get(sort) else {
            return value;
        };
        let content = boxes.layout.read(&self.vocabulary, &BTreeMap::new());
        content.substituted(
            &self.vocabulary,
            &BTreeMap::from([(boxes.element, term.clone())]),
        )
    }

    /// The families with new variables, but for those that are certainly empty here.
    pub fn opened(&mut self, families: &[Family]) -> Vec<Family> {
        let mut opened = vec![];
        for family in families {
            let (mut family, _) = family.renamed(&self.vocabulary, &BTreeMap::new());
            family.guard = self.reduce(&family.guard);
            if family.guard != Expr::FALSE {
                opened.push(family);
            }
        }
        opened
    }
}

/// The value of the first case that holds, or else that of the last.
pub fn first_that_holds(cases: Vec<(Expr, Expr)>) -> Option<Expr> {
    let mut cases = cases.into_iter().rev();
    let (_, last) = cases.next()?;
    Some(cases.fold(last, |rest, (condition, value)| {
        Expr::choice(condition, value, rest)
    }))
}
