//! Follows an action as TLC does, and gives its paths: each with what it chooses, its guards, and
//! the next value of every variable. It also gives the ways in which the action can fail.
//!
//! From the left, the first `x' = e` or `x' \in S` on a path assigns. A disjunction, an `IF` or a
//! set of several forms under `\E` branches, if something in it is yet to be assigned.

use super::context::{Lowered, Lowering, Path};
use super::sets::Purpose;
use super::shape::Shape;
use super::symbolic::{Family, Symbolic};
use crate::diagnostic::{Diagnostic, Span, limits};
use crate::frontend::typed::tree::{Binder, Local, Node, Op};
use crate::logic::{Expr, SymbolId};
use itertools::Itertools;

/// What a path is called until a definition gives it a name.
const STEP: &str = "step";

#[derive(Default)]
pub struct Paths {
    pub complete: Vec<Path>,
    /// Each path up to an expression without a value, with the place of that.
    pub failing: Vec<(Path, Span)>,
    /// For each variable, the shape of all that is assigned to it.
    pub shapes: Vec<Shape>,
    is_initial: bool,
}

/// A conjunct that is yet to come.
#[derive(Clone, Copy)]
struct Pending<'n> {
    node: &'n Node,
    /// Whether a definition there gives the path its name.
    may_name: bool,
}

impl Lowering<'_> {
    pub fn paths(&mut self, action: &Node, is_initial: bool) -> Lowered<Paths> {
        let mut paths = Paths {
            shapes: vec![Shape::default(); self.general.spec.variables.len()],
            is_initial,
            ..Paths::default()
        };
        let whole = Pending {
            node: action,
            may_name: true,
        };
        self.branch(|inner| {
            inner.path.name = if is_initial { "init" } else { STEP }.into();
            inner.walk(&[whole], &mut paths)
        })?;
        Ok(paths)
    }

    /// Does the work, and then goes back to the path as it is now.
    pub fn branch<T>(&mut self, work: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        let path = self.path.clone();
        let mark = self.facts.mark();
        let result = work(self);
        self.facts.back_to(mark);
        self.path = path;
        result
    }

    /// Adds a guard to the path. False if no state meets it.
    fn guard(&mut self, condition: &Expr, paths: &mut Paths) -> bool {
        self.note_failures(&mut paths.failing);
        let condition = self.reduce(condition);
        self.facts.add(&self.vocabulary, &condition, true);
        self.path
            .guards
            .extend(condition.conjunction().iter().cloned());
        condition != Expr::FALSE
    }

    pub fn note_failures(&mut self, failing: &mut Vec<(Path, Span)>) {
        for (obligation, span) in std::mem::take(&mut self.obligations) {
            let mut path = self.path.clone();
            path.guards.push(obligation.negated());
            failing.push((path, span));
        }
    }

    /// `pending` has the next conjunct last.
    fn walk(&mut self, pending: &[Pending], paths: &mut Paths) -> Lowered<()> {
        let Some((&Pending { node, may_name }, rest)) = pending.split_last() else {
            return self.complete(paths);
        };
        self.size.add(1, &node.span)?;
        let first = |node, may_name| [rest, &[Pending { node, may_name }]].concat();
        let assigns = node
            .next_variables()
            .any(|variable| !self.path.assigned.contains_key(&variable));
        match (&node.op, &node.operands[..]) {
            (Op::Call(name), [body]) => {
                let is_outermost = self.path.name == STEP;
                if may_name && assigns {
                    self.path.name = name.to_string();
                }
                self.walk(&first(body, may_name && is_outermost), paths)
            }
            (Op::And, conjuncts) => {
                let actions = conjuncts
                    .iter()
                    .filter(|own| own.next_variables().next().is_some());
                let may_name = may_name && actions.count() == 1;
                let inner = conjuncts
                    .iter()
                    .rev()
                    .map(|node| Pending { node, may_name });
                self.walk(&rest.iter().copied().chain(inner).collect_vec(), paths)
            }
            (Op::Or, disjuncts) if assigns => {
                let may_name = may_name || disjuncts.iter().all(|own| own.action_name().is_some());
                disjuncts.iter().try_for_each(|node| {
                    self.branch(|inner| inner.walk(&first(node, may_name), paths))
                })
            }
            (Op::If, [condition, then, otherwise]) if assigns => {
                let holds = self.formula(condition)?;
                self.note_failures(&mut paths.failing);
                for (condition, branch) in [(holds.clone(), then), (holds.negated(), otherwise)] {
                    self.branch(|inner| inner.go_on(&condition, &first(branch, may_name), paths))?;
                }
                Ok(())
            }
            (Op::Bind(Binder::Exists, local), [set, body]) if assigns || has_subsets(set) => {
                self.witness(local, set, &first(body, may_name), paths)
            }
            _ => match node
                .assigned()
                .filter(|variable| !self.path.assigned.contains_key(variable))
            {
                Some(variable) => self.assign(node, variable, rest, paths),
                None => {
                    let holds = self.formula(node)?;
                    self.go_on(&holds, rest, paths)
                }
            },
        }
    }

    fn go_on(&mut self, condition: &Expr, pending: &[Pending], paths: &mut Paths) -> Lowered<()> {
        if self.guard(condition, paths) {
            self.walk(pending, paths)?;
        }
        Ok(())
    }

    fn witness(
        &mut self,
        local: &Local,
        set: &Node,
        pending: &[Pending],
        paths: &mut Paths,
    ) -> Lowered<()> {
        let mut families = self.members(set, Purpose::Choice)?;
        self.note_failures(&mut paths.failing);
        if paths.is_initial
            || families
                .iter()
                .all(|family| matches!(family.element, Symbolic::Truth(_)))
        {
            families = vec![self.merged_families(families)];
        }
        for family in families {
            self.branch(|outer| {
                outer.take_choices(&family, &local.name);
                outer
                    .path
                    .witnesses
                    .push((local.clone(), family.element.clone()));
                outer.with_local(local, &family.element, |inner| {
                    inner.go_on(&family.guard, pending, paths)
                })
            })?;
        }
        Ok(())
    }

    fn take_choices(&mut self, family: &Family, name: &str) {
        self.path.variables.extend(
            family
                .variables
                .iter()
                .map(|&variable| (variable, name.into())),
        );
        self.path.choices.extend(&family.choices);
    }

    /// One family for all, which chooses among them.
    pub fn merged_families(&mut self, mut families: Vec<Family>) -> Family {
        if families.len() == 1 {
            return families.remove(0);
        }
        let (choices, conditions) = self.selectors(families.len());
        let selected = || conditions.iter().cloned().zip(&families);
        let guards =
            selected().map(|(condition, family)| Expr::and([condition, family.guard.clone()]));
        Family {
            variables: families
                .iter()
                .flat_map(|family| family.variables.clone())
                .collect(),
            choices: families
                .iter()
                .flat_map(|family| family.choices.clone())
                .chain(choices)
                .collect(),
            guard: Expr::or(guards),
            element: Symbolic::cases(
                selected().map(|(condition, family)| (condition, family.element.clone())),
            ),
        }
    }

    /// New Booleans, and so many conditions on them of which exactly one holds.
    pub fn selectors(&mut self, count: usize) -> (Vec<SymbolId>, Vec<Expr>) {
        let bits = count.next_power_of_two().ilog2() as usize;
        let symbols = (0..bits)
            .map(|_| self.vocabulary.add_symbol("either", &[], None))
            .collect_vec();
        let is_number = |number: usize| {
            let literal = |(bit, &symbol): (usize, _)| match number >> bit & 1 {
                1 => Expr::apply(symbol, &[]),
                _ => Expr::apply(symbol, &[]).negated(),
            };
            Expr::and(symbols.iter().enumerate().map(literal))
        };
        let conditions = (0..count).map(is_number).collect();
        (symbols, conditions)
    }

    fn assign(
        &mut self,
        node: &Node,
        variable: usize,
        rest: &[Pending],
        paths: &mut Paths,
    ) -> Lowered<()> {
        let right = &node.operands[1];
        let families = match node.op {
            Op::Equal => vec![Family::single(self.value(right)?)],
            Op::In => self.members(right, Purpose::Choice)?,
            _ => self.at(right, |inner| inner.subsets(right, Purpose::Choice))?,
        };
        self.note_failures(&mut paths.failing);
        let family = self.merged_families(families);
        self.take_choices(
            &family,
            &format!("new_{}", self.general.spec.variables[variable].name),
        );
        if node.op == Op::Equal && right.bare().op == Op::Variable(variable) {
            self.path.unchanged.insert(variable);
        }
        self.path.assigned.insert(variable, family.element);
        self.go_on(&family.guard, rest, paths)
    }

    fn complete(&mut self, paths: &mut Paths) -> Lowered<()> {
        let spec = &self.general.spec;
        let action = if paths.is_initial {
            &spec.init
        } else {
            &spec.step
        };
        for variable in spec.kept_variables() {
            let Some(value) = self.path.assigned.get(&variable).cloned() else {
                let declared = &spec.variables[variable];
                let message = format!(
                    "a path through `{}` gives `{}` no value",
                    self.path.name, declared.name
                );
                return Err(Diagnostic::error(message)
                    .at(&action.bare().span)
                    .label(&declared.span, "declared here")
                    .into());
            };
            if !self.path.unchanged.contains(&variable) {
                paths.shapes[variable].join(self.shape(&value, false)?);
            }
        }
        if paths.complete.len() >= limits::PATHS {
            let message = format!("this has more than {} paths", limits::PATHS);
            return Err(Diagnostic::error(message).at(&action.bare().span).into());
        }
        paths.complete.push(self.path.clone());
        Ok(())
    }
}

/// Whether it takes a relation or a function to choose a member.
fn has_subsets(set: &Node) -> bool {
    let set = set.bare();
    match set.op {
        Op::Powerset | Op::FunctionSet | Op::SequenceSet => true,
        Op::Union | Op::Product | Op::RecordSet(_) => set.operands.iter().any(has_subsets),
        Op::Intersection | Op::Difference | Op::Bind(Binder::Filter | Binder::Image, _) => {
            has_subsets(&set.operands[0])
        }
        _ => false,
    }
}
