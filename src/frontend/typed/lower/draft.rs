//! Lowers a whole spec, over one sort of integers.
//!
//! The shape of each variable starts empty. The actions are lowered again and again, until what
//! they assign fits. A function's domain is taken to stay as it starts, until a step may change it.

use super::constants::Constants;
use super::context::{Boxes, Lowered, Lowering, Path, Pick, Refusal, Total};
use super::layout::{FixedDomains, Layout};
use super::paths::Paths;
use super::ranges::Candidate;
use super::shape::Shape;
use super::symbolic::Symbolic;
use super::transitions::{Action, Stored};
use super::vocabulary::Vocabulary;
use crate::diagnostic::{Diagnostic, Span};
use crate::frontend::common::FormulaSize;
use crate::frontend::typed::spec::Variable;
use crate::frontend::typed::tree::Literal;
use crate::logic::{Expr, SortId, Stated, SymbolId, Var};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

/// A transition system, with what its symbols stand for in the spec.
#[derive(Clone, Debug)]
pub struct Draft {
    pub vocabulary: Vocabulary,
    pub constants: Constants,
    /// The value of each constant, and of each member of a universe that the spec names.
    pub values: BTreeMap<usize, Symbolic>,
    pub named: BTreeMap<Literal, Symbolic>,
    pub boxes: BTreeMap<SortId, Boxes>,
    pub picks: Vec<(Vec<Var>, Pick, Layout)>,
    pub immutable: BTreeSet<SymbolId>,
    /// Axioms that are needed only if one of their own symbols is used.
    pub definitions: Vec<(Vec<SymbolId>, Expr)>,
    /// For each sort of boxes, that two with the same content are one.
    pub extensionality: BTreeMap<SortId, Expr>,
    /// For each variable.
    pub layouts: Vec<Layout>,
    pub domains: FixedDomains,
    pub totals: Vec<Total>,
    /// The initial condition comes first.
    pub actions: Vec<Action>,
    pub goals: Vec<Stated>,
    /// That expressions have values, and that lengths are natural. They are proved like goals.
    pub implicit: Vec<Stated>,
    pub flags: BTreeMap<Span, SymbolId>,
    pub hints: Vec<Expr>,
}

impl Draft {
    /// The symbols that a step may change, but for the flags.
    pub fn state(&self) -> impl Iterator<Item = SymbolId> {
        let totals = self.totals.iter().map(|total| total.cell.symbol);
        let picks = self
            .picks
            .iter()
            .flat_map(|(_, _, layout)| layout.symbols());
        let standing = picks.filter(|symbol| !self.immutable.contains(symbol));
        let variables = self.layouts.iter().flat_map(Layout::symbols);
        variables.chain(totals).chain(standing)
    }
}

/// The spec's paths, once the layouts have room for all that they assign.
struct Settled {
    layouts: Vec<Layout>,
    domains: FixedDomains,
    init: Paths,
    step: Paths,
}

/// None if the assumptions or the initial condition rule out that these ranges are empty.
pub fn draft(
    mut lowering: Lowering,
    filled: &[Candidate],
    empty: &[Candidate],
) -> Lowered<Option<Draft>> {
    let constants = lowering.declare_constants(filled, empty)?;
    let is_special = !empty.is_empty();
    if is_special
        && constants
            .axioms
            .iter()
            .any(|axiom| axiom.formula == Expr::FALSE)
    {
        return Ok(None);
    }
    let settled = lowering.settle()?;
    if is_special && settled.init.complete.is_empty() && settled.init.failing.is_empty() {
        return Ok(None);
    }
    lowering.finish(constants, settled).map(Some)
}

impl Lowering<'_> {
    fn settle(&mut self) -> Lowered<Settled> {
        let spec = &self.general.spec;
        let init = self.paths(&spec.init, true)?;
        self.refuse_totals()?;
        let mut shapes = init
            .shapes
            .iter()
            .map(|shape| self.settled(shape.clone()))
            .collect_vec();
        'grown: loop {
            let layouts = self.layouts(&shapes)?;
            let mut domains = self.initial_domains(&init, &layouts)?;
            loop {
                self.size = FormulaSize::default();
                self.totals.clear();
                self.standing.clear();
                self.variables = layouts
                    .iter()
                    .map(|layout| layout.read(&self.vocabulary, &domains))
                    .collect();
                let step = self.paths(&spec.step, false)?;
                let joined = shapes
                    .iter()
                    .zip(&step.shapes)
                    .map(|(old, new)| [old.clone(), new.clone()].into_iter().collect());
                let wider: Vec<Shape> = joined.map(|shape| self.settled(shape)).collect();
                if wider != shapes {
                    shapes = wider;
                    continue 'grown;
                }
                if !self.free_domains(&step, &layouts, &mut domains)? {
                    return Ok(Settled {
                        layouts,
                        domains,
                        init,
                        step,
                    });
                }
            }
        }
    }

    fn layouts(&mut self, shapes: &[Shape]) -> Lowered<Vec<Layout>> {
        let variables = &self.general.spec.variables;
        let layout = |(variable, shape): (&Variable, _)| {
            self.span = variable.span.clone();
            self.layout(&variable.name, shape, &[])
        };
        variables.iter().zip(shapes).map(layout).collect()
    }

    /// The domains that are the same in every initial state.
    fn initial_domains(&mut self, init: &Paths, layouts: &[Layout]) -> Lowered<FixedDomains> {
        let mut domains = FixedDomains::new();
        let Some(path) = init.complete.first() else {
            return Ok(domains);
        };
        let symbols = layouts
            .iter()
            .flat_map(Layout::domains)
            .map(|cell| cell.symbol)
            .collect_vec();
        for (cell, body) in self.stored(path.clone(), layouts)?.definitions {
            let is_constant = body.symbols().all(|symbol| self.is_immutable(symbol))
                && body
                    .free_variables()
                    .iter()
                    .all(|own| cell.parameters.contains(own));
            if is_constant && symbols.contains(&cell.symbol) {
                domains.insert(cell.symbol, body);
            }
        }
        self.free_domains(init, layouts, &mut domains)?;
        Ok(domains)
    }

    /// Takes out the domains that a path may change, and tells whether there were any.
    fn free_domains(
        &mut self,
        paths: &Paths,
        layouts: &[Layout],
        domains: &mut FixedDomains,
    ) -> Lowered<bool> {
        let before = domains.len();
        for path in &paths.complete {
            for (cell, body) in self.stored(path.clone(), layouts)?.definitions {
                if domains
                    .get(&cell.symbol)
                    .is_some_and(|fixed| !self.are_equivalent(path, fixed, &body))
                {
                    domains.remove(&cell.symbol);
                }
            }
        }
        Ok(domains.len() < before)
    }

    fn finish(mut self, constants: Constants, settled: Settled) -> Lowered<Draft> {
        let Settled {
            layouts,
            domains,
            init,
            step,
        } = settled;
        let mut failing = step.failing;
        let goals = self.goals(&mut failing)?;
        let hints = self.hints()?;
        let mut flags = BTreeMap::new();
        let mut actions = vec![];
        let kept = self.kept(&layouts)?;
        for path in step.complete {
            let mut stored = self.stored(path, &layouts)?;
            self.confine(&mut stored, &kept);
            self.renew_picks(&mut stored, false)?;
            actions.push(self.action(stored, &domains, vec![], false));
        }
        actions.retain(|action| !action.transition.updates.is_empty());

        let natural = self.lengths_are_natural(layouts.iter().flat_map(Layout::symbols));
        let span = &self.general.spec.init.span;
        let mut implicit = natural
            .into_iter()
            .map(|formula| Stated {
                formula,
                span: span.clone(),
            })
            .collect_vec();
        for (path, span) in failing {
            match self.never(&path) {
                Some(formula) if formula == Expr::TRUE => {}
                Some(formula) => implicit.push(Stated { formula, span }),
                None => {
                    let set = vec![(self.flag(&mut flags, &span), Expr::TRUE)];
                    actions.push(self.action(
                        Stored {
                            path,
                            definitions: vec![],
                        },
                        &domains,
                        set,
                        false,
                    ));
                }
            }
        }
        implicit = implicit
            .into_iter()
            .unique_by(|goal| goal.formula.over(&[]))
            .collect();
        actions.insert(
            0,
            self.initial_action(init, &layouts, &domains, &mut flags)?,
        );
        self.update_totals(&mut actions, &layouts)?;
        let draft = Draft {
            hints,
            totals: self.totals.clone(),
            extensionality: self.extensionality()?,
            constants,
            layouts,
            domains,
            actions,
            goals,
            implicit,
            flags,
            vocabulary: self.vocabulary.clone(),
            values: self.constants.clone(),
            named: self.named.clone(),
            boxes: self.boxes.clone(),
            picks: (self.standing.iter())
                .map(|own| (vec![], own.pick.clone(), own.layout.clone()))
                .chain(self.constant_picks.clone())
                .collect(),
            immutable: self.immutable.clone(),
            definitions: self.axioms_of_symbols(),
        };
        self.refuse_counted_integers(&draft)?;
        Ok(draft)
    }

    /// A goal that chooses something is a path that fails if it is false.
    fn goals(&mut self, failing: &mut Vec<(Path, Span)>) -> Lowered<Vec<Stated>> {
        let mut goals = vec![];
        for goal in &self.general.spec.goals {
            let span = goal.formula.span.clone();
            let formula = self.branch(|inner| {
                let formula = inner.formula(&goal.formula)?;
                inner.path.name = goal.name.to_string();
                inner.note_failures(failing);
                if inner.path.guards.is_empty() {
                    return Ok(formula);
                }
                inner.path.guards.push(formula.negated());
                failing.push((inner.path.clone(), span.clone()));
                Ok(Expr::TRUE)
            })?;
            goals.push(Stated { formula, span });
        }
        Ok(goals)
    }

    fn hints(&mut self) -> Lowered<Vec<Expr>> {
        let mut hints = vec![];
        for hint in &self.general.spec.hints {
            let formula = self.branch(|outer| {
                let formula = outer.unchecked(|inner| inner.formula(&hint.formula))?;
                outer.span = hint.formula.span.clone();
                if outer.path.guards.is_empty() {
                    return Ok(formula);
                }
                outer.refuse("a hint cannot choose from a set that changes")
            })?;
            hints.extend(formula.conjuncts());
        }
        Ok(hints)
    }

    /// It clears each flag, unless it fails itself.
    fn initial_action(
        &mut self,
        init: Paths,
        layouts: &[Layout],
        domains: &FixedDomains,
        flags: &mut BTreeMap<Span, SymbolId>,
    ) -> Lowered<Action> {
        let mut paths = init.complete;
        let complete = paths.len();
        let mut failures = vec![];
        for (mut path, span) in init.failing {
            if self.never(&path) != Some(Expr::TRUE) {
                path.assigned.clear();
                paths.push(path);
                failures.push(self.flag(flags, &span));
            }
        }
        let (path, conditions) = self.merged_paths(paths);
        let is_set = |&flag: &SymbolId| {
            let own = failures
                .iter()
                .zip(&conditions[complete..])
                .filter(|(own, _)| **own == flag);
            (flag, Expr::or(own.map(|(_, condition)| condition.clone())))
        };
        let values = flags.values().map(is_set).collect();
        let mut path = path;
        for variable in self.general.spec.kept_variables() {
            path.assigned.entry(variable).or_insert(Symbolic::NOTHING);
        }
        let mut stored = self.stored(path, layouts)?;
        self.renew_picks(&mut stored, true)?;
        Ok(self.action(stored, domains, values, true))
    }

    fn extensionality(&mut self) -> Lowered<BTreeMap<SortId, Expr>> {
        let mut laws = BTreeMap::new();
        for sort in self.boxes.keys().copied().collect_vec() {
            let pair = [(); 2].map(|()| self.vocabulary.variable(sort));
            let [one, other] =
                pair.map(|own| self.unboxed(Symbolic::Element(sort, Expr::Var(own))));
            let is_same = Expr::equal(Expr::Var(pair[0]), Expr::Var(pair[1]));
            laws.insert(
                sort,
                Expr::forall(pair.into(), self.equal(&one, &other)?.implies(is_same)),
            );
        }
        Ok(laws)
    }

    fn axioms_of_symbols(&self) -> Vec<(Vec<SymbolId>, Expr)> {
        let natural =
            |&symbol: &SymbolId| Some((vec![symbol], self.lengths_are_natural([symbol]).pop()?));
        self.definitions
            .iter()
            .cloned()
            .chain(self.immutable.iter().filter_map(natural))
            .collect()
    }

    fn refuse_counted_integers(&self, draft: &Draft) -> Lowered<()> {
        let signature = &draft.vocabulary.signature;
        let transitions = draft.actions.iter().map(|action| &action.transition);
        let bodies = transitions
            .clone()
            .flat_map(|own| own.updates.values())
            .flat_map(|&next| &signature[next].definition);
        let goals = draft
            .goals
            .iter()
            .chain(&draft.implicit)
            .map(|goal| &goal.formula);
        let laws = draft
            .definitions
            .iter()
            .map(|(_, law)| law)
            .chain(&draft.hints);
        let mut formulas = transitions
            .flat_map(|own| &own.guards)
            .chain(bodies)
            .chain(goals)
            .chain(laws);
        if !formulas.any(|formula| self.counts_integers(formula)) {
            return Ok(());
        }
        let error = Diagnostic::error("the members of this set of integers cannot be counted").note(
    "that needs a range such as `1..N`, or a set that each step changes by a few members",
);
        let span = self.counted_integers.as_ref().unwrap_or(&self.span);
        Err(Refusal::Count(error.at(span)))
    }
}
