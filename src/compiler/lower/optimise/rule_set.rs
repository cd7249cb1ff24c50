//! The rules that the passes rewrite: constraints, and the predicates that those reach.
//!
//! Between two passes a set is *settled*: each predicate is used, comes after those that it calls,
//! and has an entry in the catalogue. No predicate depends on its own negation.

use super::catalogue::{Catalogue, Entry, Role};
use super::estimate;
use super::rule::{self, Rule};
use crate::compiler::asp::{Atom, Literal, Term};
use crate::compiler::graph;
use crate::compiler::lower::body;
use crate::compiler::lower::program::step;
use crate::compiler::spec::vocabulary::Type;
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::collections::BTreeSet;

#[derive(Clone)]
pub struct RuleSet {
    pub catalogue: Catalogue,
    /// Those of a marked rule have a head. Those of a dynamic one start with the given formula.
    pub constraints: Vec<Rule>,
    pub definitions: IndexMap<String, Definition, FxBuildHasher>,
    /// For each origin, the name with which its auxiliary predicates start.
    owners: Vec<String>,
    /// The names that raw ASP has, which no new predicate may get.
    taken: BTreeSet<String>,
}

#[derive(Clone, Default)]
pub struct Definition {
    pub rules: Vec<Rule>,
    pub is_recursive: bool,
    /// Whether raw ASP reads it, directly or not. Then it stays just as it is.
    pub is_exported: bool,
}

impl RuleSet {
    /// `catalogue` must know the helper predicates. An auxiliary one is defined before it is used.
    pub fn new(
        rules: Vec<Rule>,
        catalogue: Catalogue,
        owners: Vec<String>,
        raw_names: BTreeSet<String>,
    ) -> RuleSet {
        let mut set = RuleSet {
            catalogue,
            constraints: vec![],
            definitions: IndexMap::default(),
            owners,
            taken: raw_names,
        };
        for rule in rules {
            if rule.is_constraint() {
                set.constraints.push(rule);
            } else {
                let kinds = set.catalogue.kinds_of(rule.head_arguments(), &rule);
                set.define(kinds, vec![rule]);
            }
        }
        let raw_names = set.taken.iter().map(String::as_str);
        for name in set.reached_from(raw_names) {
            set.definitions[&name].is_exported = true;
        }
        set.settle();
        set
    }

    /// Adds rules for one predicate. If it is new, its arguments have these types.
    pub fn define(&mut self, kinds: Vec<Option<Type>>, rules: Vec<Rule>) {
        let head = rules[0].head.as_ref().expect("a definition has a head");
        let name = head.predicate.clone();
        if self.catalogue.get(&name).is_none() {
            let entry = self.entry(kinds, &rules);
            self.catalogue.insert(&name, entry);
        }
        self.definitions
            .entry(name)
            .or_default()
            .rules
            .extend(rules);
    }

    /// What the catalogue is to say of a predicate with these rules.
    pub fn entry(&self, kinds: Vec<Option<Type>>, rules: &[Rule]) -> Entry {
        let catalogue = &self.catalogue;
        let tuples: f64 = kinds.iter().map(|kind| catalogue.values(*kind)).product();
        let atoms: f64 = rules
            .iter()
            .map(|own| estimate::instances(catalogue, own))
            .sum();
        let mut read = rules.iter().flat_map(Rule::atoms);
        Entry {
            varies: read.any(|atom| catalogue.varies(atom)),
            is_dynamic: rules
                .iter()
                .any(|own| own.head_arguments().contains(&step())),
            density: (atoms / tuples).clamp(f64::MIN_POSITIVE, 1.0),
            ..Entry::plain(kinds, Role::Derived)
        }
    }

    /// The definitions in order, then the constraints.
    pub fn rules(&self) -> impl Iterator<Item = &Rule> {
        let defining = self.definitions.values().flat_map(|own| &own.rules);
        defining.chain(&self.constraints)
    }

    /// Whether the spec has declared this predicate.
    pub fn is_helper(&self, name: &str) -> bool {
        self.owners.iter().any(|owner| owner == name)
    }

    pub fn is_exported(&self, rule: &Rule) -> bool {
        let mut defined = rule
            .head
            .iter()
            .filter_map(|head| self.definitions.get(&head.predicate));
        defined.any(|definition| definition.is_exported)
    }

    /// The predicates that a pass may rewrite, each after those that it calls.
    pub fn rewritable(&self) -> Vec<String> {
        let all = self.definitions.iter();
        let plain = all.filter(|(_, own)| !own.is_exported && !own.is_recursive);
        plain.map(|(name, _)| name.clone()).collect()
    }

    /// Puts the rules that `rewrite` gives in the place of each rule that is not exported.
    pub fn rewrite(&mut self, mut rewrite: impl FnMut(&Catalogue, Rule) -> Vec<Rule>) {
        let own = self.definitions.values_mut().filter(|own| !own.is_exported);
        for rules in own.map(|own| &mut own.rules).chain([&mut self.constraints]) {
            let old = std::mem::take(rules).into_iter();
            *rules = old
                .flat_map(|rule| rewrite(&self.catalogue, rule))
                .collect();
        }
    }

    /// The same set with just the constraints that `keep` accepts.
    pub fn with_constraints(&self, keep: impl Fn(&Rule) -> bool) -> RuleSet {
        let mut set = self.clone();
        set.constraints.retain(keep);
        set.settle();
        set
    }

    /// The same set for a program that no raw ASP reads, and under another catalogue.
    pub fn private_copy(&self, catalogue: Catalogue) -> RuleSet {
        let mut set = RuleSet {
            catalogue,
            ..self.clone()
        };
        for (name, definition) in &mut set.definitions {
            definition.is_exported = false;
            let entry = self.catalogue.get(name).expect("the set is settled");
            set.catalogue.insert(name, entry.clone());
        }
        set.settle();
        set
    }

    /// The defined predicates among these, and those that they depend on.
    pub fn reached_from<'a>(&'a self, names: impl Iterator<Item = &'a str>) -> FxHashSet<String> {
        let mut reached = FxHashSet::default();
        let mut pending = names.collect_vec();
        while let Some(name) = pending.pop() {
            if let Some(definition) = self.definitions.get(name)
                && reached.insert(name.to_string())
            {
                pending.extend(definition.rules.iter().flat_map(callees));
            }
        }
        reached
    }

    /// The constraints of one line, and the rules of the predicates that they depend on.
    pub fn rules_for(&self, origin: usize) -> Vec<&Rule> {
        let own = self.constraints.iter().filter(|rule| rule.origin == origin);
        let reached = self.reached_from(own.clone().flat_map(callees));
        let places = reached
            .iter()
            .filter_map(|own| self.definitions.get_index_of(own));
        let defining = places
            .sorted()
            .flat_map(|place| &self.definitions[place].rules);
        defining.chain(own).collect()
    }

    /// Names for auxiliary predicates of an origin that nothing has yet.
    pub fn fresh_names(&self, origin: usize, suffix: &str) -> impl Iterator<Item = String> {
        let stem = format!("{}_{suffix}", self.owners[origin]);
        let numbered = (1..).map(move |number| match number {
            1 => stem.clone(),
            _ => format!("{stem}{number}"),
        });
        numbered.filter(|name| self.catalogue.get(name).is_none() && !self.taken.contains(name))
    }

    pub fn fresh_name(&self, origin: usize, suffix: &str) -> String {
        let mut names = self.fresh_names(origin, suffix);
        names.next().expect("the numbers do not end")
    }

    /// A rule made of parts of `source`, with the domain of each variable that nothing gives a
    /// value. `None` if that is a number, which has no domain.
    pub fn made_safe(&self, head: Atom, body: Vec<Literal>, source: &Rule) -> Option<Rule> {
        let rule = Rule {
            head: Some(head),
            body,
            origin: source.origin,
        };
        let mut bound = rule::bound_variables(&rule.body);
        for count in &rule.body {
            let Literal::Count { conditions, .. } = count else {
                continue;
            };
            // A count cannot give a value to a variable that it needs itself.
            let needs = |name| {
                conditions
                    .iter()
                    .any(|own| rule::variables(own).contains(name))
            };
            bound.extend(rule::assigned_variable(count).filter(|name| !needs(*name)));
        }
        let mut body = vec![];
        for name in rule.outer_variables().difference(&bound) {
            match self.catalogue.kind_of(name, source) {
                Type::Number => return None,
                kind => body.push(Literal::Holds(body::domain(kind, rule::variable(name)))),
            }
        }
        body.extend(rule.body.iter().cloned());
        Some(rule.with_body(body))
    }

    /// Drops the predicates that nothing uses, puts the others in order, and renews their entries.
    pub fn settle(&mut self) {
        let exported = self.definitions.iter().filter(|(_, own)| own.is_exported);
        let exported = exported.map(|(name, _)| name.as_str());
        let called = self.constraints.iter().flat_map(callees);
        let used = self.reached_from(called.chain(exported));
        self.definitions.retain(|name, _| used.contains(name));

        for group in self.groups() {
            self.renew_entries(&group);
        }
    }

    /// Sorts the definitions, and returns the places of those that depend on one another.
    fn groups(&mut self) -> Vec<Vec<usize>> {
        let places_of_callees = |definition: &Definition| {
            let names = definition.rules.iter().flat_map(callees);
            let places = names.filter_map(|name| self.definitions.get_index_of(name));
            places.collect_vec()
        };
        let successors = self
            .definitions
            .values()
            .map(places_of_callees)
            .collect_vec();
        let components = graph::components(&successors);
        let old = std::mem::take(&mut self.definitions)
            .into_iter()
            .enumerate();
        let old = old.sorted_by_key(|(place, _)| std::cmp::Reverse(components[*place]));
        let mut groups = vec![];
        for (component, members) in &old.chunk_by(|(place, _)| components[*place]) {
            let mut group = vec![];
            for (place, (name, mut definition)) in members {
                let mut called = successors[place].iter();
                definition.is_recursive = called.any(|&callee| components[callee] == component);
                group.push(self.definitions.insert_full(name, definition).0);
            }
            groups.push(group);
        }
        groups
    }

    fn renew_entries(&mut self, group: &[usize]) {
        let members = group
            .iter()
            .filter_map(|&own| self.definitions.get_index(own));
        let members = members.collect_vec();
        let rules = members.iter().flat_map(|(_, own)| &own.rules);
        let is_member = |atom: &Atom| members.iter().any(|(name, _)| **name == atom.predicate);
        let mut read = rules.flat_map(Rule::atoms).filter(|atom| !is_member(atom));
        let varies = read.any(|atom| self.catalogue.varies(atom));
        for (name, definition) in members {
            let old = self.catalogue.get(name).expect("it was defined");
            let mut entry = Entry {
                varies,
                ..self.entry(old.kinds.clone(), &definition.rules)
            };
            if definition.is_recursive {
                entry.density = 1.0;
            }
            self.catalogue.insert(name, entry);
        }
    }
}

fn callees(rule: &Rule) -> impl Iterator<Item = &str> {
    rule.atoms().into_iter().map(|atom| atom.predicate.as_str())
}

/// The head of a new predicate. One that is grounded for each step must have the step.
pub fn head(name: &str, is_dynamic: bool, arguments: impl IntoIterator<Item = Term>) -> Atom {
    let step = is_dynamic.then(step);
    Atom {
        predicate: name.into(),
        arguments: step.into_iter().chain(arguments).collect(),
    }
}
