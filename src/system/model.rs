//! A transition system: a signature, axioms, an initial condition, actions and goals.
//!
//! It is made from a front end's [`Parts`]. In it, each defined symbol has its next versions, each
//! goal is one conjunct, and each symbol has a [`Role`].

use super::notation::Notation;
use super::orders::{self, Order};
use super::parts::Parts;
use super::role::{self, Role};
use super::transition::{INIT, Transition};
use super::windows;
use crate::diagnostic::{Source, Span};
use crate::logic::{Expr, Signature, SortId, Stated, Symbol, SymbolId, SymbolKind, Var};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

/// What the labels of lemmas start with, before their numbers.
const LABEL_STEM: &str = "force_";

#[derive(Clone, Debug)]
pub struct System {
    /// That of its file.
    pub name: String,
    /// Its name within the file, if that has parts which are proved one by one.
    pub part: Option<String>,
    pub notation: Arc<dyn Notation>,

    /// The highest number among the labels of lemmas that its text has already.
    pub last_label: usize,
    pub signature: Signature,
    /// One for each symbol of the signature.
    pub roles: Vec<Role>,
    /// The symbols that the text names.
    pub declared: Vec<SymbolId>,
    /// What makes up a state: the declared symbols that have no definition, and then the flags.
    pub state: Vec<SymbolId>,
    pub axioms: Vec<Stated>,
    /// What is to hold in every reachable state: that no flag is set, and then the conjuncts of the
    /// invariants.
    pub goals: Vec<Stated>,
    /// They stay the same in each piece of the system.
    goal_labels: Arc<BTreeMap<Expr, String>>,
    /// Formulas that the search may use as lemmas. A false one does no harm.
    pub hints: Vec<Expr>,
    /// The initial condition, as a step from an arbitrary state, and then the actions.
    pub transitions: Vec<Transition>,
    /// Where the parts of the initial condition were written.
    pub starts: Vec<Span>,
    pub orders: Vec<Order>,
    /// What its file marks as trusted, and a proof may rest on, as phrases for the verdict.
    pub assumed: Vec<String>,
    /// Whether it covers odd values of a model's constants, which may allow no state at all.
    pub is_corner_case: bool,
}

impl System {
    pub fn new(source: &Source, mut parts: Parts) -> System {
        let declared = parts.declared.iter().copied();
        for symbol in parts.signature.closure(declared, |_| false) {
            for transition in &mut parts.transitions {
                transition.derive(&mut parts.signature, symbol);
            }
        }
        let formulas = parts.formulas().cloned().collect_vec();
        windows::choose(&mut parts.signature, formulas.iter());
        let state = state_symbols(&parts);
        let goals = goals(&parts);
        System {
            name: source.name.clone(),
            last_label: last_label(&source.text),
            roles: role::assign(&parts),
            goal_labels: Arc::new(goal_labels(&goals, &*parts.notation)),
            goals,
            hints: vec![],
            orders: find_orders(&parts, &state),
            state,
            assumed: vec![],
            is_corner_case: false,
            part: parts.part,
            notation: parts.notation.into(),

            signature: parts.signature,
            declared: parts.declared,
            axioms: parts.axioms,
            transitions: parts.transitions,
            starts: parts.starts,
        }
    }

    pub fn with_corner_case(self, is_corner_case: bool) -> System {
        System {
            is_corner_case,
            ..self
        }
    }

    /// With these phrases for what a proof may rest on.
    pub fn assuming(self, assumed: Vec<String>) -> System {
        System { assumed, ..self }
    }

    /// The same system as if it had only these symbols of its state, these actions and these goals.
    /// No formula that stays may depend on another symbol of the state.
    pub(super) fn narrowed(
        &self,
        kept: impl Fn(SymbolId) -> bool,
        transitions: Vec<Transition>,
        goals: Vec<Stated>,
    ) -> System {
        let mut narrowed = System {
            transitions,
            goals,
            ..self.clone()
        };
        narrowed.state.retain(|&symbol| kept(symbol));
        for &symbol in self.declared.iter().chain(&self.state) {
            let support = self.signature.closure([symbol], |_| false);
            if support
                .into_iter()
                .any(|own| self.state.contains(&own) && !kept(own))
            {
                narrowed.declared.retain(|&own| own != symbol);
                narrowed.roles[symbol.0] = Role::Auxiliary;
            }
        }
        let is_kept = |own: SymbolId| kept(own) || !self.state.contains(&own);
        let is_within = |hint: &Expr| self.signature.support(hint).into_iter().all(is_kept);
        narrowed.hints.retain(is_within);
        narrowed
    }

    /// With labels that come after so many further lemmas.
    pub fn after_lemmas(self, lemmas: usize) -> System {
        System {
            last_label: self.last_label + lemmas,
            ..self
        }
    }

    /// With these further hints, which are closed and over its declared symbols.
    pub fn with_hints(mut self, hints: Vec<Expr>) -> System {
        self.hints.extend(hints);
        self
    }

    /// With so many spare integers beyond each open end of a window.
    pub fn with_spare(mut self, spare: usize) -> System {
        for sort in self.signature.sorts() {
            if let Some(integers) = self.signature[sort].integers.clone() {
                self.signature
                    .set_integers(sort, integers.with_spare(spare));
            }
        }
        self
    }

    /// Its axioms, goals, guards and definitions.
    pub fn formulas(&self) -> impl Iterator<Item = &Expr> {
        let guards = self.transitions.iter().flat_map(|each| &each.guards);
        let bodies = self
            .signature
            .symbols
            .iter()
            .flat_map(|own| &own.definition);
        let stated = self.axiom_formulas().chain(self.goal_formulas());
        stated.chain(guards).chain(bodies)
    }

    /// The same without the definitions of views.
    pub fn own_formulas(&self) -> impl Iterator<Item = &Expr> {
        let guards = self.transitions.iter().flat_map(|each| &each.guards);
        let symbols = self.own_symbols();
        let bodies = symbols.flat_map(|symbol| &self.signature[symbol].definition);
        let stated = self.axiom_formulas().chain(self.goal_formulas());
        stated.chain(guards).chain(bodies)
    }

    /// All but the views and their next versions.
    pub fn own_symbols(&self) -> impl Iterator<Item = SymbolId> {
        self.signature
            .symbols()
            .filter(|&symbol| match self.role(symbol) {
                Role::Version(original) => self.role(original) != Role::View,
                role => role != Role::View,
            })
    }

    /// Adds a symbol that abbreviates a formula or a term over the state, with these variables as its
    /// arguments.
    pub fn add_view(&mut self, name: &str, parameters: &[Var], body: &Expr) -> SymbolId {
        let view = self.signature.add(Symbol {
            name: self.signature.fresh_name(name),
            arguments: parameters.iter().map(|variable| variable.sort).collect(),
            kind: SymbolKind::from(self.signature.sort_of(body)),
            definition: Some(body.over(parameters)),
        });
        self.roles.push(Role::View);
        for transition in &mut self.transitions {
            transition.derive(&mut self.signature, view);
        }
        let symbols = self.signature.symbols.len();
        self.roles.resize(symbols, Role::Version(view));
        view
    }

    pub fn role(&self, symbol: SymbolId) -> Role {
        self.roles[symbol.0]
    }

    /// Whether the text names the symbol.
    pub fn is_declared(&self, symbol: SymbolId) -> bool {
        matches!(
            self.role(symbol),
            Role::State | Role::Definition | Role::Order
        )
    }

    /// Whether a lemma or a spec can name the symbol.
    pub fn is_nameable(&self, symbol: SymbolId) -> bool {
        self.is_declared(symbol) || self.role(symbol) == Role::View
    }

    /// Whether a transition chooses the symbol's value.
    pub fn is_choice(&self, symbol: SymbolId) -> bool {
        self.signature[symbol].definition.is_none()
            && !matches!(self.role(symbol), Role::State | Role::Flag | Role::Order)
    }

    /// Whether the symbol is defined as an integer, which then need not be in its window.
    pub fn can_leave_window(&self, symbol: SymbolId) -> bool {
        let declared = &self.signature[symbol];
        declared.definition.is_some()
            && declared
                .result()
                .is_some_and(|sort| self.signature.is_int(sort))
    }

    /// Whether some formula counts elements of the sort.
    pub fn is_counted(&self, sort: SortId) -> bool {
        let counts = |part: &Expr| match part {
            Expr::Count(_, variables, _) => variables.iter().any(|own| own.sort == sort),
            _ => false,
        };
        self.formulas().flat_map(Expr::parts).any(counts)
    }

    /// The integers that the system mentions, which every window of the sort has.
    pub fn numbers(&self, sort: SortId) -> &[i128] {
        match &self.signature[sort].integers {
            Some(integers) => &integers.growth[..integers.essential],
            None => &[],
        }
    }

    /// Whether the symbol is a stored integer that some action computes by adding or subtracting.
    pub fn is_counter(&self, symbol: SymbolId) -> bool {
        let signature = &self.signature;
        let is_integer = signature[symbol]
            .result()
            .is_some_and(|sort| signature.is_int(sort));
        if self.role(symbol) != Role::State || !is_integer {
            return false;
        }
        let adds = |formula: &Expr| {
            formula
                .parts()
                .any(|part| matches!(part, Expr::Operation(..)))
        };
        self.transitions[self.actions()].iter().any(|action| {
            let next = action.next(symbol);
            let defines = |guard: &&Expr| guard.symbols().contains(&next);
            let mut formulas = signature[next]
                .definition
                .iter()
                .chain(action.guards.iter().filter(defines));
            next != symbol && formulas.any(|formula| signature.reaches(formula, &adds))
        })
    }

    /// Whether an action may change the symbol.
    pub fn is_mutable(&self, symbol: SymbolId) -> bool {
        let mut actions = self.transitions[self.actions()].iter();
        actions.any(|action| action.next(symbol) != symbol)
    }

    /// The positions of the actions among the transitions.
    pub fn actions(&self) -> Range<usize> {
        INIT + 1..self.transitions.len()
    }

    /// The symbols whose values the transition chooses, its parameters first.
    pub fn choices(&self, transition: &Transition) -> Vec<SymbolId> {
        let tested = transition.guards.iter().flat_map(Expr::symbols);
        let next = self.state.iter().map(|&symbol| transition.next(symbol));
        let mut used = self.signature.closure(tested.chain(next), |_| false);
        used.retain(|&symbol| self.is_choice(symbol));
        let parameters = transition.parameters.iter().copied();
        parameters.chain(used).unique().collect()
    }

    /// The transitions for which a formula needs a proof: the initial condition, and each action
    /// that may change one of its symbols.
    pub fn threats(&self, formula: &Expr) -> Vec<usize> {
        let is_threat = |&action: &usize| self.transitions[action].affects(formula);
        let actions = self.actions().filter(is_threat);
        std::iter::once(INIT).chain(actions).collect()
    }

    pub fn axiom_formulas(&self) -> impl Iterator<Item = &Expr> {
        self.axioms.iter().map(|axiom| &axiom.formula)
    }

    pub fn goal_formulas(&self) -> impl Iterator<Item = &Expr> {
        self.goals.iter().map(|goal| &goal.formula)
    }

    /// The symbols whose values in a state can bear on safety.
    pub fn relevant(&self) -> BTreeSet<SymbolId> {
        let actions = &self.transitions[self.actions()];
        let guards = actions.iter().flat_map(|action| &action.guards);
        let roots = self.goal_formulas().chain(guards);
        let mut pending = roots.flat_map(Expr::symbols).collect_vec();
        let mut relevant = BTreeSet::new();
        while !pending.is_empty() {
            let is_known = |symbol| relevant.contains(&symbol);
            let found = self.signature.closure(pending.drain(..), is_known);
            for symbol in found {
                relevant.insert(symbol);
                pending.extend(actions.iter().map(|action| action.next(symbol)));
            }
        }
        relevant
    }

    pub fn order_of(&self, sort: SortId) -> Option<&Order> {
        self.orders.iter().find(|order| order.sort == sort)
    }

    /// The reflexive order of a sort. That of a strict one is a view, once it has been added.
    pub fn at_most(&self, sort: SortId) -> Option<SymbolId> {
        let order = self.order_of(sort)?;
        if !order.strict {
            return Some(order.relation);
        }
        let body = order.reflexive(&self.signature);
        let mut symbols = self.signature.symbols();
        symbols.find(|&own| {
            self.role(own) == Role::View && self.signature[own].definition.as_ref() == Some(&body)
        })
    }

    /// The order that this relation is.
    pub fn order_by(&self, relation: SymbolId) -> Option<&Order> {
        self.orders.iter().find(|order| order.relation == relation)
    }

    /// The values of an enumeration, which are its elements in turn, unless an order numbers those.
    pub fn numbered_values(&self, sort: SortId) -> &[SymbolId] {
        match self.order_of(sort) {
            Some(_) => &[],
            None => &self.signature[sort].values,
        }
    }

    /// The wanted size of each sort, except that an enumeration has its own, and that a window has
    /// at least the system's numbers.
    pub fn sizes(&self, wanted: impl Fn(SortId) -> usize) -> Vec<usize> {
        let size = |sort: SortId| {
            let declared = &self.signature[sort];
            match (&declared.integers, declared.values.len()) {
                (Some(integers), _) => integers.window_size(wanted(sort)),
                (None, 0) => wanted(sort),
                (None, values) => values,
            }
        };
        self.signature.sorts().map(size).collect()
    }

    /// A formula in the system's own language and over its own symbols.
    pub fn show(&self, formula: &Expr) -> String {
        let declared = formula.spelt_out(&self.signature, &|symbol| !self.is_declared(symbol));
        let short = declared
            .simplified(&self.signature)
            .folded(&self.signature, &self.declared);
        self.notation.formula(&self.signature, &short)
    }

    /// What reports call a goal: the name of its invariant, or else its line, as in `line_50`. Of
    /// several that would be called the same, each gets a number too.
    pub fn goal_label(&self, goal: &Expr) -> &str {
        self.goal_labels.get(goal).map_or("goal", String::as_str)
    }

    /// The label of a new lemma, by its place among the new ones. The text does not have it yet.
    pub fn lemma_label(&self, place: usize) -> String {
        format!("{LABEL_STEM}{}", self.last_label + place + 1)
    }

    /// The declaration that adds a lemma to the system's text.
    pub fn declaration(&self, label: &str, lemma: &Expr) -> String {
        let is_admitted = |formula: &Expr| {
            self.notation.admits_static_invariants() || self.transitions[INIT].affects(formula)
        };
        // Where an invariant needs a mutable symbol, a lemma with none repeats a goal that has one.
        let mut formula = lemma.clone();
        if !is_admitted(lemma)
            && let Some(goal) = self.goal_formulas().find(|goal| is_admitted(goal))
        {
            formula = Expr::and([formula, goal.clone()]);
        }
        self.notation.invariant(label, &self.show(&formula))
    }
}

fn state_symbols(parts: &Parts) -> Vec<SymbolId> {
    let mut state = parts.declared.clone();
    state.retain(|&symbol| parts.signature[symbol].definition.is_none());
    state.extend(parts.assertions.iter().map(|(flag, _)| *flag));
    state
}

fn goals(parts: &Parts) -> Vec<Stated> {
    let mut goals = vec![];
    for (flag, span) in &parts.assertions {
        goals.push(Stated {
            formula: Expr::apply(*flag, &[]).negated(),
            span: span.clone(),
        });
    }
    for invariant in &parts.invariants {
        let mut conjuncts = invariant.formula.conjuncts();
        if conjuncts.is_empty() {
            conjuncts.push(Expr::TRUE);
        }
        for formula in conjuncts {
            let span = invariant.span.clone();
            goals.push(Stated { formula, span });
        }
    }
    goals
}

fn goal_labels(goals: &[Stated], notation: &dyn Notation) -> BTreeMap<Expr, String> {
    let name_of = |Stated { span, .. }: &&Stated| {
        let name = notation.name_of(span);
        name.unwrap_or_else(|| format!("line_{}", span.line()))
    };
    let mut labels = BTreeMap::new();
    let distinct = goals.iter().unique_by(|goal| &goal.formula);
    for (name, namesakes) in distinct.into_group_map_by(name_of) {
        for (goal, number) in namesakes.iter().zip(1..) {
            let label = match namesakes.len() {
                1 => name.clone(),
                _ => format!("{name}.{number}"),
            };
            labels.insert(goal.formula.clone(), label);
        }
    }
    labels
}

fn find_orders(parts: &Parts, state: &[SymbolId]) -> Vec<Order> {
    let signature = &parts.signature;
    let of_integers = |sort: SortId| {
        Some(Order {
            sort,
            relation: signature[sort].order?,
            strict: false,
        })
    };
    let mut fixed = state.to_vec();
    for transition in &parts.transitions {
        fixed.retain(|&symbol| transition.next(symbol) == symbol);
    }
    fixed.retain(|&symbol| {
        !signature[symbol]
            .cell_sorts()
            .any(|own| signature.is_int(own))
    });
    let mut found = orders::find(signature, &parts.axioms, &fixed);
    found.extend(signature.sorts().filter_map(of_integers));
    found
}

fn last_label(text: &str) -> usize {
    let words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    let numbers = words.filter_map(|word| word.strip_prefix(LABEL_STEM)?.parse::<u32>().ok());
    numbers.max().unwrap_or(0) as usize
}
