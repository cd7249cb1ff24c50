//! Asks whether a trace of a finite instance is an execution over all integers too.
//!
//! In the instance, a quantifier meets only a window, and a lookup outside it is approximate. The
//! query here has the whole execution with true integers, the trace's elements, and the trace's
//! cells wherever the window has them. It is satisfiable just if the trace extends to a real one.

use super::finite::{State, Trace};
use super::model::System;
use super::smt::{Assertion, Query};
use super::transition::{INIT, Transition};
use crate::logic::{Expr, Frame, Operator, Signature, SortId, SymbolId, SymbolKind, Var, tuples};
use itertools::Itertools;
use std::borrow::Cow;
use std::collections::BTreeMap;

/// Whether a finite instance means all that the system does, for as long as it stays in its windows.
pub fn is_needless(system: &System) -> bool {
    let signature = &system.signature;
    let mut bound = system.own_formulas().flat_map(Expr::bound_variables);
    let takes_integers = |symbol: SymbolId| {
        let mut sorts = signature[symbol].arguments.iter();
        !signature.compares_integers(symbol) && sorts.any(|&sort| signature.is_int(sort))
    };
    let is_huge = |part: &Expr| matches!(part, Expr::Number(_, value) if value.bits() > 32);
    !bound.any(|variable| signature.is_int(variable.sort))
        && !system.own_symbols().any(takes_integers)
        && !system.own_formulas().flat_map(Expr::parts).any(is_huge)
}

/// That the trace is an execution, and that its last state breaks this goal.
pub fn query<'a>(system: &System, trace: &Trace, goal: &Expr) -> Query<'a> {
    let mut unrolling = Unrolling::new(system, trace);
    unrolling.take(&system.transitions[INIT]);
    unrolling.pin(&system.state, &trace.start);
    for step in &trace.moves {
        let transition = &system.transitions[step.transition];
        let choices = system.choices(transition);
        let copies = unrolling.take(transition);
        unrolling.pin_copies(&choices, &copies, &step.inputs);
        unrolling.pin(&system.state, &step.after);
    }
    let mut copies = unrolling.present.clone();
    unrolling.assert(&goal.clone().negated(), &mut copies);

    let plain = |formula| Assertion::new(formula, "");
    let assertions = unrolling.formulas.into_iter().map(plain).collect();
    Query::new(
        Cow::Owned(unrolling.signature),
        "An execution".into(),
        assertions,
    )
}

/// For symbols of the system, those that stand for them at one step.
type Copies = BTreeMap<SymbolId, SymbolId>;

struct Unrolling<'a> {
    system: &'a System,
    sizes: &'a [usize],
    signature: Signature,
    /// A term for each element of each sort. A spare integer has none.
    elements: Vec<Vec<Option<Expr>>>,
    /// The symbols of the last state.
    present: Copies,
    formulas: Vec<Expr>,
}

impl<'a> Unrolling<'a> {
    fn new(system: &'a System, trace: &'a Trace) -> Unrolling<'a> {
        let mut unrolling = Unrolling {
            system,
            sizes: &trace.sizes,
            signature: system.signature.clone(),
            elements: vec![],
            present: system.state.iter().map(|&own| (own, own)).collect(),
            formulas: vec![],
        };
        let frame = trace.start.frame(system, &trace.sizes);
        for sort in system.signature.sorts() {
            let elements = unrolling.elements_of(sort, &frame);
            unrolling.elements.push(elements);
        }
        unrolling
    }

    fn elements_of(&mut self, sort: SortId, frame: &Frame<u64>) -> Vec<Option<Expr>> {
        if self.signature.is_int(sort) {
            let window = frame.window(sort);
            let term = |(place, &value): (usize, &i128)| {
                let is_storable = window.storable.contains(&place);
                is_storable.then(|| Expr::number(sort, value))
            };
            return window.values.iter().enumerate().map(term).collect();
        }
        let mut terms = vec![];
        for _ in 0..self.sizes[sort.0] {
            let kind = SymbolKind::Function(sort);
            let constant = self.signature.add_symbol("element", vec![], kind);
            terms.push(Expr::Apply(constant, vec![]));
        }
        for [one, other] in terms.iter().cloned().array_combinations() {
            self.formulas.push(Expr::equal(one, other).negated());
        }
        let any = Var { number: 0, sort };
        let cases = terms
            .iter()
            .map(|own| Expr::equal(Expr::Var(any), own.clone()));
        self.formulas.push(Expr::forall(vec![any], Expr::or(cases)));
        terms.into_iter().map(Some).collect()
    }

    /// Adds a step, and gives the copies that it has made.
    fn take(&mut self, transition: &Transition) -> Copies {
        let system = self.system;
        let mut copies = self.present.clone();
        for formula in system.axiom_formulas().chain(&transition.guards) {
            self.assert(formula, &mut copies);
        }
        let next = system.state.iter().map(|&symbol| transition.next(symbol));
        self.copy(next.chain(system.choices(transition)), &mut copies);
        for &symbol in &system.state {
            self.present
                .insert(symbol, copies[&transition.next(symbol)]);
        }
        copies
    }

    fn assert(&mut self, formula: &Expr, copies: &mut Copies) {
        self.copy(formula.symbols(), copies);
        self.formulas.push(self.translated(formula, copies));
    }

    /// Makes a copy of each of these symbols and of what they use, unless there is one.
    fn copy(&mut self, roots: impl Iterator<Item = SymbolId>, copies: &mut Copies) {
        let original = &self.system.signature;
        let is_known = |own| copies.contains_key(&own) || original.compares_integers(own);
        for symbol in original.closure(roots, is_known) {
            let body = original[symbol].definition.as_ref();
            let body = body.map(|body| self.translated(body, copies));
            let copy = original[symbol].clone().with_definition(body);
            copies.insert(symbol, self.signature.add(copy));
        }
    }

    /// Over the copies, and with each count as a sum over the elements.
    fn translated(&self, formula: &Expr, copies: &Copies) -> Expr {
        let copied = formula.with_symbols(|own| copies.get(&own).copied().unwrap_or(own));
        copied.mapped(|part| {
            let Expr::Count(sort, variables, body) = &part else {
                return part;
            };
            let ranges = variables
                .iter()
                .map(|own| self.elements[own.sort.0].iter().flatten());
            let mut sum = Expr::number(*sort, 0);
            for tuple in ranges.multi_cartesian_product() {
                let at = |body: Expr, (&own, term)| body.with_value(own, term);
                let holds = variables.iter().zip(tuple).fold(Expr::clone(body), at);
                let one = Expr::choice(holds, Expr::number(*sort, 1), Expr::number(*sort, 0));
                sum = Expr::operation(Operator::Add, sum, one);
            }
            sum
        })
    }

    fn pin(&mut self, symbols: &[SymbolId], state: &State) {
        let present = self.present.clone();
        self.pin_copies(symbols, &present, state);
    }

    /// Gives the copies of the symbols these cells.
    fn pin_copies(&mut self, symbols: &[SymbolId], copies: &Copies, state: &State) {
        let mut cells = state.0.iter();
        for &symbol in symbols {
            let declared = &self.system.signature[symbol];
            let sorts = declared.cell_sorts().collect_vec();
            let extents = sorts.iter().map(|sort| self.sizes[sort.0]).collect_vec();
            for (tuple, &is_set) in tuples(&extents).zip(&mut cells) {
                let term = |(sort, own): (&SortId, usize)| self.elements[sort.0][own].clone();
                let terms: Option<Vec<Expr>> = sorts.iter().zip(tuple).map(term).collect();
                let Some(mut terms) = terms else {
                    continue;
                };
                let value = terms.split_off(declared.arguments.len()).pop();
                let applied = Expr::Apply(copies[&symbol], terms);
                match (value, is_set) {
                    (Some(value), true) => self.formulas.push(Expr::equal(applied, value)),
                    (Some(_), false) => {}
                    (None, true) => self.formulas.push(applied),
                    (None, false) => self.formulas.push(applied.negated()),
                }
            }
        }
    }
}
