//! Prints transition systems as a spec that gets the same verdict.
//!
//! Several systems stand side by side, with names of their own. A sort of integers with bounds
//! becomes `int`, and each quantifier, parameter and initial value is confined to those bounds.

use crate::logic::print::{self, Names};
use crate::logic::{Expr, Format, Signature, SortId, Stated, SymbolId, Var};
use crate::system::smt::result_bounds;
use crate::system::{INIT, Role, System, Transition};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

/// Words that are names in a spec too, but could be misread in a transition.
const KEYWORDS: &str = "if then else count div mod require define relation function constant \
                        mutable sort init transition invariant axiom";

/// The systems must all be proved, as those of one file.
pub fn export(systems: &[System]) -> String {
    let mut speller = Speller::default();
    let mut items = vec![];
    let mut start = vec![];
    for system in systems {
        let writer = Writer::new(system, &mut speller);
        items.push(block("signature", writer.signature_lines()));
        items.push(writer.definitions().join("\n"));
        items.push(writer.axioms().join("\n"));
        start.extend(writer.lines(INIT, false));
        for action in system.actions() {
            items.push(writer.transition(action, &mut speller));
        }
        items.push(writer.invariants(&mut speller).join("\n"));
    }
    // After the first system's declarations.
    items.insert(3, block("init", start));
    items.retain(|item| !item.is_empty());
    let assumed = systems.iter().flat_map(|system| &system.assumed).unique();
    let heading = assumed.map(|part| format!("// This rests on {}.\n", one_line(part)));
    format!("{}{}\n", heading.format(""), items.join("\n\n"))
}

/// A `signature` item with the sorts and symbols of a system, but for those of these names. Its
/// definitions are symbols like any other there.
pub fn declarations(system: &System, known: &BTreeSet<String>) -> String {
    let signature = &system.signature;
    let names = Names::given(signature, Format::Text, |_, name| print::name(name).into());
    let mut lines = vec![];
    for sort in signature.sorts() {
        if !known.contains(&signature[sort].name) {
            lines.push(sort_line(system, &names, sort, true));
        }
    }
    for &symbol in &system.declared {
        let is_with_sort = signature.is_value(symbol)
            || system.order_by(symbol).is_some_and(|order| !order.strict);
        let takes_integers = signature[symbol]
            .arguments
            .iter()
            .any(|&own| signature.is_int(own));
        let is_beyond = takes_integers && signature[symbol].result().is_some();
        if !is_with_sort && !is_beyond && !known.contains(&signature[symbol].name) {
            lines.push(names.declaration(symbol));
        }
    }
    block("signature", lines)
}

fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn block(head: &str, lines: Vec<String>) -> String {
    let lines = lines.iter().map(|line| format!("\n  {line}"));
    match lines.format("").to_string() {
        body if body.is_empty() => format!("{head} {{}}"),
        body => format!("{head} {{{body}\n}}"),
    }
}

fn sort_line(system: &System, names: &Names, sort: SortId, tells_order: bool) -> String {
    let declared = &system.signature[sort];
    let line = format!("sort {}", names.sort(sort));
    let mut values = declared.values.iter().map(|&value| names.symbol(value));
    match system.order_of(sort) {
        _ if declared.integers.is_some() => format!("{line}: int"),
        _ if !declared.values.is_empty() => format!("{line} = {{{}}}", values.join(", ")),
        Some(order) if tells_order && !order.strict => {
            format!("{line} ordered by {}", names.symbol(order.relation))
        }
        _ => line,
    }
}

/// Hands out names, no two alike.
#[derive(Clone, Default)]
struct Speller {
    taken: BTreeSet<String>,
    transitions: BTreeSet<String>,
    invariants: BTreeSet<String>,
}

fn fresh(taken: &mut BTreeSet<String>, wanted: &str) -> String {
    let numbered = (2..).map(|number| format!("{wanted}_{number}"));
    let mut offers = std::iter::once(wanted.to_string()).chain(numbered);
    let name = offers.find(|offer| !taken.contains(offer));
    let name = name.expect("there is no end of names");
    taken.insert(name.clone());
    match KEYWORDS.split_whitespace().contains(&name.as_str()) {
        true => format!("`{name}`"),
        false => print::name(&name).into(),
    }
}

struct Writer<'a> {
    system: &'a System,
    /// The system's, with the quantifiers of its definitions confined.
    signature: Signature,
    /// Of the sorts and then the symbols.
    spellings: Vec<String>,
    /// The symbols of the state that some transition changes.
    mutable: BTreeSet<SymbolId>,
}

impl<'a> Writer<'a> {
    fn new(system: &'a System, speller: &mut Speller) -> Writer<'a> {
        let original = &system.signature;
        let mut signature = original.clone();
        signature.redefine_all(|body| body.confined(original));
        let sorts = original
            .sorts
            .iter()
            .map(|sort| sort.name.trim_end_matches('\''));
        let spellings = sorts.map(|name| fresh(&mut speller.taken, name)).collect();
        let updated = system.transitions.iter().flat_map(|own| own.updates.keys());
        let mut writer = Writer {
            system,
            signature,
            spellings,
            mutable: updated
                .filter(|own| system.state.contains(own))
                .copied()
                .collect(),
        };
        writer.spell_symbols(speller);
        writer
    }

    /// The symbols of two transitions may have one name. Those of `init` share a block with others.
    fn spell_symbols(&mut self, speller: &mut Speller) {
        let mut spellings = BTreeMap::new();
        let globals = self
            .system
            .state
            .iter()
            .copied()
            .chain(self.global_definitions());
        for symbol in globals.chain(self.locals(INIT)) {
            spellings.insert(symbol, fresh(&mut speller.taken, &self.plain_name(symbol)));
        }
        let mut all_local = BTreeSet::new();
        for action in self.system.actions() {
            let mut taken = speller.taken.clone();
            let locals = self.locals(action);
            taken.extend(locals.iter().filter_map(|own| spellings.get(own).cloned()));
            for symbol in locals {
                let spelling = || fresh(&mut taken, &self.plain_name(symbol));
                spellings.entry(symbol).or_insert_with(spelling);
            }
            all_local.extend(taken);
        }
        speller.taken.extend(all_local);
        let spelling = |symbol| spellings.remove(&symbol).unwrap_or_default();
        self.spellings
            .extend(self.signature.symbols().map(spelling));
    }

    /// The user's name for it, or one that says what it is for.
    fn plain_name(&self, symbol: SymbolId) -> String {
        let name = &self.signature[symbol].name;
        match self.system.role(symbol) {
            Role::Flag => "assertion_failed".into(),
            Role::Version(_) => format!("{name}_then"),
            Role::Auxiliary if self.signature[symbol].definition.is_some() => "test".into(),
            Role::Auxiliary | Role::Parameter if name == "*" => "choice".into(),
            _ => name.clone(),
        }
    }

    fn names(&self) -> Names<'_> {
        Names::given(&self.signature, Format::Text, |number, _| {
            self.spellings[number].clone()
        })
    }

    fn formula(&self, formula: &Expr) -> String {
        self.names().expr(&formula.confined(&self.signature))
    }

    fn signature_lines(&self) -> Vec<String> {
        let names = self.names();
        let sorts = self.signature.sorts();
        let mut lines = sorts
            .map(|sort| sort_line(self.system, &names, sort, false))
            .collect_vec();
        for &symbol in &self.system.state {
            if self.signature.is_value(symbol) {
                continue;
            }
            let word = if self.mutable.contains(&symbol) {
                "mutable "
            } else {
                ""
            };
            lines.push(format!("{word}{}", names.declaration(symbol)));
        }
        lines
    }

    /// Those that the system declares, or that its axioms and goals use.
    fn global_definitions(&self) -> Vec<SymbolId> {
        let system = self.system;
        let stated = system.axiom_formulas().chain(system.goal_formulas());
        let roots = system
            .declared
            .iter()
            .copied()
            .chain(stated.flat_map(Expr::symbols));
        let mut symbols = self.signature.closure(roots, |_| false);
        symbols.retain(|&symbol| self.signature[symbol].definition.is_some());
        symbols
    }

    fn definitions(&self) -> Vec<String> {
        let names = self.names();
        let symbols = self.global_definitions().into_iter();
        symbols
            .filter_map(|symbol| names.define_item(symbol))
            .collect()
    }

    fn is_about_state(&self, formula: &Expr) -> bool {
        let support = self.signature.support(formula);
        support.iter().any(|symbol| self.mutable.contains(symbol))
    }

    /// An axiom about what changes is required by each transition instead.
    fn axioms(&self) -> Vec<String> {
        let signature = &self.signature;
        let implied = signature
            .sorts()
            .filter_map(|sort| signature.enumeration(sort));
        let implied = implied.collect_vec();
        let fixed = self
            .system
            .state
            .iter()
            .filter(|own| !self.mutable.contains(own));
        let bounds = fixed.filter_map(|&symbol| result_bounds(signature, symbol));
        let mut axioms = self
            .system
            .axiom_formulas()
            .cloned()
            .chain(bounds)
            .collect_vec();
        axioms.retain(|axiom| !self.is_about_state(axiom) && !implied.contains(axiom));
        axioms
            .iter()
            .map(|axiom| format!("axiom {}", self.formula(axiom)))
            .collect()
    }

    fn invariants(&self, speller: &mut Speller) -> Vec<String> {
        let item = |goal: &Stated| {
            let formula = self.formula(&goal.formula);
            match self.system.notation.name_of(&goal.span) {
                Some(name) => {
                    let name = fresh(&mut speller.invariants, &name);
                    format!("invariant {name}: {formula}")
                }
                None => format!("invariant {formula}"),
            }
        };
        let mut items = self.system.goals.iter().map(item).collect_vec();
        // The system takes these for granted, so its invariants may be inductive only with them.
        let bounds = self
            .mutable
            .iter()
            .filter_map(|&own| result_bounds(&self.signature, own));
        items.extend(bounds.map(|own| format!("invariant {}", self.formula(&own))));
        items
    }

    /// The next version of each symbol of the state that the transition changes.
    fn assigned(&self, transition: &Transition) -> Vec<(SymbolId, SymbolId)> {
        let updates = transition.updates.iter().map(|(&own, &next)| (own, next));
        updates
            .filter(|(own, _)| self.mutable.contains(own))
            .collect()
    }

    /// What a transition chooses or defines, each after what it uses. A next version that only
    /// gives its symbol a value needs no name.
    fn locals(&self, place: usize) -> Vec<SymbolId> {
        let transition = &self.system.transitions[place];
        let mut roots = transition.parameters.clone();
        roots.extend(transition.guards.iter().flat_map(Expr::symbols));
        for (_, next) in self.assigned(transition) {
            match &self.signature[next].definition {
                Some(body) => roots.extend(body.symbols()),
                None => roots.push(next),
            }
        }
        let globals = self.global_definitions();
        let is_global = |symbol: SymbolId| {
            self.system.state.contains(&symbol)
                || globals.contains(&symbol)
                || self.system.role(symbol) == Role::Order
        };
        self.signature.closure(roots, is_global)
    }

    fn transition(&self, place: usize, speller: &mut Speller) -> String {
        let transition = &self.system.transitions[place];
        let names = self.names();
        let typed = |&parameter: &SymbolId| {
            let sort = self.signature[parameter].result()?;
            let is_element = self.signature[parameter].arguments.is_empty();
            is_element.then(|| format!("{}: {}", names.symbol(parameter), names.sort(sort)))
        };
        let mut head = format!(
            "transition {}",
            fresh(&mut speller.transitions, &transition.name)
        );
        let parameters = transition.parameters.iter().filter_map(typed).join(", ");
        if !parameters.is_empty() {
            head += &format!("({parameters})");
        }
        block(&head, self.lines(place, true))
    }

    /// With `has_head`, the parameters that are elements are declared elsewhere.
    fn lines(&self, place: usize, has_head: bool) -> Vec<String> {
        let transition = &self.system.transitions[place];
        let names = self.names();
        let locals = self.locals(place);
        let mut lines = vec![];
        let mut requirements = vec![];
        for &symbol in &locals {
            let declared = &self.signature[symbol];
            let is_element = declared.result().is_some() && declared.arguments.is_empty();
            if !(has_head && is_element && transition.parameters.contains(&symbol)) {
                lines.push(
                    names
                        .define_item(symbol)
                        .unwrap_or_else(|| names.declaration(symbol)),
                );
            }
            requirements.extend(result_bounds(&self.signature, symbol));
        }
        if place == INIT {
            let state = self.mutable.iter();
            requirements.extend(state.filter_map(|&own| result_bounds(&self.signature, own)));
        }
        let axioms = self.system.axiom_formulas();
        requirements.extend(axioms.filter(|axiom| self.is_about_state(axiom)).cloned());
        requirements.extend(transition.guards.iter().cloned());
        lines.extend(
            requirements
                .iter()
                .map(|own| format!("require {}", self.formula(own))),
        );
        for (symbol, next) in self.assigned(transition) {
            let parameters = self.signature[symbol].parameters();
            let value = match &self.signature[next].definition {
                Some(body) if !locals.contains(&next) => body.clone(),
                _ => Expr::apply(next, &parameters),
            };
            lines.push(assignment(&names, symbol, &parameters, &value));
        }
        lines
    }
}

/// The line that gives a symbol this value. Where that differs from the old one at just one tuple,
/// the line names it.
fn assignment(names: &Names, symbol: SymbolId, parameters: &[Var], value: &Expr) -> String {
    let old = Expr::apply(symbol, parameters);
    let others = |parts: &[Expr]| {
        parts
            .iter()
            .filter(|&own| *own != old)
            .cloned()
            .collect_vec()
    };
    let (condition, mut new) = match value {
        Expr::Choice(parts) if parts[2] == old => (parts[0].clone(), parts[1].clone()),
        Expr::Or(parts) if parts.contains(&old) => (Expr::or(others(parts)), Expr::TRUE),
        Expr::And(parts) if parts.contains(&old) => {
            (Expr::and(others(parts)).negated(), Expr::FALSE)
        }
        _ => (Expr::TRUE, value.clone()),
    };
    let mut target = old.clone();
    let mut variables = parameters.to_vec();
    for equation in condition.conjunction() {
        let Some((variable, term)) = fixed_variable(equation, &variables) else {
            return names.assignment(&old, parameters, value);
        };
        variables.retain(|&own| own != variable);
        target = target.with_value(variable, term);
        new = new.with_value(variable, term);
    }
    names.assignment(&target, &variables, &new)
}

/// One of the variables and a term without any, if the formula equates those.
fn fixed_variable<'e>(formula: &'e Expr, variables: &[Var]) -> Option<(Var, &'e Expr)> {
    let Expr::Equal(sides) = formula else {
        return None;
    };
    match &**sides {
        [Expr::Var(own), term] | [term, Expr::Var(own)]
            if variables.contains(own) && term.variables().next().is_none() =>
        {
            Some((*own, term))
        }
        _ => None,
    }
}
