//! A sum over a set of any size, as a further symbol of the state that each step keeps up to date.
//!
//! With `total` for the sum of `balance(A)`, a step that sets `balance(a)` to `b` sets `total` to
//! `total + b - balance(a)`. So it is exact in every reachable state.

use super::context::{Lowered, Lowering, Total};
use super::layout::{Cell, Layout};
use super::pointwise::point;
use super::transitions::Action;
use crate::logic::{Expr, Linear, Operator, SymbolId, Var};
use crate::system::{INIT, Transition};
use itertools::Itertools;

const UNSUPPORTED: &str = "a sum over a set of any size is supported only if it starts from a few \
                           values, and each step changes a few addends or sets them all so";

/// The most addends that one step may change.
const POINTS: usize = 8;

impl Lowering<'_> {
    /// The sum of the addend for all values of the variables.
    pub fn running_total(&mut self, variables: &[Var], addend: &Expr) -> Lowered<Linear> {
        let integers = self.vocabulary.integers;
        let mut parameters = addend.free_variables();
        parameters.retain(|own| !variables.contains(own));
        let own = addend.over(&[variables, &parameters].concat());
        let is_own = |known: &&Total| {
            let sorts = known.variables.iter().map(|own| own.sort);
            sorts.eq(variables.iter().map(|own| own.sort))
                && known
                    .addend
                    .over(&[&known.variables[..], &known.cell.parameters].concat())
                    == own
        };
        if let Some(known) = self.totals.iter().find(is_own) {
            return Ok(Linear::of(&Expr::apply(known.cell.symbol, &parameters)));
        }
        let (fresh, renaming) = self.vocabulary.renamed(&parameters, &Default::default());
        let symbol = self.vocabulary.add_symbol("total", &fresh, Some(integers));
        self.totals.push(Total {
            cell: Cell {
                symbol,
                parameters: fresh,
            },
            variables: variables.to_vec(),
            addend: self.vocabulary.substituted(addend, &renaming),
            span: self.span.clone(),
        });
        Ok(Linear::of(&Expr::apply(symbol, &parameters)))
    }

    /// Before the first state there is nothing to keep a total in.
    pub fn refuse_totals(&mut self) -> Lowered<()> {
        let Some(total) = self.totals.first() else {
            return Ok(());
        };
        self.span = total.span.clone();
        self.refuse_for_all_sizes(UNSUPPORTED)
    }

    pub fn update_totals(&mut self, actions: &mut [Action], layouts: &[Layout]) -> Lowered<()> {
        let state = layouts.iter().flat_map(Layout::symbols).collect_vec();
        for total in self.totals.clone() {
            self.span = total.span.clone();
            let is_known = |symbol: SymbolId| state.contains(&symbol) || self.is_immutable(symbol);
            if !total.addend.symbols().all(is_known) {
                return self.refuse_for_all_sizes(UNSUPPORTED);
            }
            for (place, Action { transition, .. }) in actions.iter_mut().enumerate() {
                if place == INIT || transition.affects(&total.addend) {
                    self.update_total(&total, transition, place == INIT)?;
                }
            }
        }
        Ok(())
    }

    fn update_total(
        &mut self,
        total: &Total,
        transition: &mut Transition,
        is_initial: bool,
    ) -> Lowered<()> {
        let is_next = |symbol| transition.updates.values().contains(&symbol);
        let after = self.with_definitions(&transition.after(&total.addend), &is_next);
        let sum = self.supposing(&Expr::and(transition.guards.clone()), true, |inner| {
            let addends = [&total.addend, &after].map(|addend| inner.reduce(addend));
            let change = inner
                .change(&total.variables, &Expr::TRUE, &addends, POINTS)
                .filter(|_| !is_initial);
            match change {
                Some(change) => Some(Linear::of(&total.cell.expr()).plus(&change)),
                None => inner.sum_of_few(&total.variables, Expr::TRUE, &addends[1]),
            }
        });
        let Some(sum) = sum else {
            return self.refuse_for_all_sizes(UNSUPPORTED);
        };
        let body = self.vocabulary.term(&sum).over(&total.cell.parameters);
        let signature = &mut self.vocabulary.signature;
        let next = signature[total.cell.symbol]
            .clone()
            .with_definition(Some(body));
        transition.set_next(total.cell.symbol, signature.add(next));
        Ok(())
    }

    /// With the wanted symbols replaced by their definitions.
    fn with_definitions(&self, expr: &Expr, is_wanted: &impl Fn(SymbolId) -> bool) -> Expr {
        let mut expr = expr.clone();
        for symbol in expr
            .symbols()
            .unique()
            .filter(|&own| is_wanted(own))
            .collect_vec()
        {
            let declared = &self.vocabulary.signature[symbol];
            if let Some(body) = &declared.definition {
                expr = self
                    .vocabulary
                    .with_meaning(&expr, symbol, &declared.parameters(), body);
            }
        }
        expr
    }

    /// By how much the sum grows where the condition holds, if the addend changes for only a few
    /// values of the variables.
    fn change(
        &mut self,
        variables: &[Var],
        condition: &Expr,
        addends: &[Expr; 2],
        points: usize,
    ) -> Option<Linear> {
        let [before, after] = addends;
        if *condition == Expr::FALSE || self.are_same(before, after) {
            return Some(Linear::default());
        }
        if variables.is_empty() {
            let step = Linear::of(after).minus(&Linear::of(before));
            let [step, none] = [step, Linear::default()].map(|sum| self.vocabulary.term(&sum));
            return Some(Linear::of(&self.reduce(&Expr::choice(
                condition.clone(),
                step,
                none,
            ))));
        }
        let (equation, variable, term) = point(variables, after).filter(|_| points > 0)?;
        let others = variables
            .iter()
            .copied()
            .filter(|&own| own != variable)
            .collect_vec();
        let [is_counted, old, new] = [condition, before, after].map(|expr| {
            let at_point = self.vocabulary.with_value(expr, variable, &term);
            self.reduce(&at_point)
        });
        let there = self.change(&others, &is_counted, &[old, new], points - 1)?;
        // A later point may be this one again, and is then not counted.
        let is_elsewhere = Expr::and([condition.clone(), equation.clone().negated()]);
        let elsewhere = self.supposing(&equation, false, |inner| {
            let rest = [before, after].map(|addend| inner.settled_by(addend, &equation, false));
            inner.change(variables, &is_elsewhere, &rest, points - 1)
        })?;
        Some(there.plus(&elsewhere))
    }

    /// The sum where the guard holds, if each case of the addend is the same for all its members.
    fn sum_of_few(&mut self, variables: &[Var], guard: Expr, addend: &Expr) -> Option<Linear> {
        if !variables.iter().any(|&own| addend.mentions(own)) {
            let integers = self.vocabulary.integers;
            let count = self.reduce(&Expr::Count(integers, variables.to_vec(), Box::new(guard)));
            return Some(Linear::of(&Expr::operation(
                Operator::Multiply,
                addend.clone(),
                count,
            )));
        }
        let Expr::Choice(parts) = addend else {
            return None;
        };
        let [condition, then, otherwise] = &**parts;
        let holds = Expr::and([guard.clone(), condition.clone()]);
        let fails = Expr::and([guard, condition.clone().negated()]);
        Some(
            self.sum_of_few(variables, holds, then)?
                .plus(&self.sum_of_few(variables, fails, otherwise)?),
        )
    }
}
