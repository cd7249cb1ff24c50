//! A proof graph: for each lemma and transition, the lemmas that keep it true.
//!
//! Lemmas go by their places in the graph. Nothing here is known to be true until Z3 has said so.

use crate::logic::Expr;
use crate::system::System;
use crate::system::execution::graphviz::{label, wrapped_label};
use itertools::Itertools;
use std::collections::BTreeMap;

#[derive(Clone, Default)]
pub struct Graph {
    /// The goals of the system come first.
    pub lemmas: Vec<Expr>,
    /// How many of them are goals.
    pub goals: usize,
    /// For a lemma and a transition that threatens it. Where there is no entry, the claim is open.
    pub supports: BTreeMap<(usize, usize), Vec<usize>>,
}

impl Graph {
    /// The greatest part that has no open claim, and none of the `excluded` lemmas.
    pub fn closed(&self, system: &System, excluded: &[usize]) -> Graph {
        let mut kept = (0..self.lemmas.len()).collect_vec();
        kept.retain(|lemma| !excluded.contains(lemma));
        loop {
            let is_open = |&lemma: &usize| !self.is_supported(system, lemma, &kept);
            match kept.iter().position(is_open) {
                Some(place) => kept.remove(place),
                None => return self.restricted(&kept),
            };
        }
    }

    /// Whether each claim of the lemma has a support among the `kept` ones.
    fn is_supported(&self, system: &System, lemma: usize, kept: &[usize]) -> bool {
        let has_support = |transition| match self.supports.get(&(lemma, transition)) {
            Some(support) => support.iter().all(|other| kept.contains(other)),
            None => false,
        };
        let threats = system.threats(&self.lemmas[lemma]);
        threats.into_iter().all(has_support)
    }

    /// With only these lemmas, which are in order.
    fn restricted(&self, kept: &[usize]) -> Graph {
        let new_place = |lemma: &usize| kept.binary_search(lemma).ok();
        let mut supports = BTreeMap::new();
        for ((lemma, transition), support) in &self.supports {
            if let Some(lemma) = new_place(lemma) {
                let support = support.iter().filter_map(new_place).collect();
                supports.insert((lemma, *transition), support);
            }
        }
        let formula = |&lemma: &usize| self.lemmas[lemma].clone();
        Graph {
            lemmas: kept.iter().map(formula).collect(),
            goals: kept.partition_point(|&lemma| lemma < self.goals),
            supports,
        }
    }

    /// The system's label for a goal, or for a new lemma.
    pub fn label(&self, system: &System, lemma: usize) -> String {
        match lemma.checked_sub(self.goals) {
            Some(place) => system.lemma_label(place),
            None => system.goal_label(&self.lemmas[lemma]).into(),
        }
    }

    /// Graphviz statements for a proof. An arrow leads from a lemma, through an action, to the lemma
    /// that it keeps true.
    pub fn statements(&self, system: &System) -> Vec<String> {
        let mut statements = vec![];
        for (lemma, formula) in self.lemmas.iter().enumerate() {
            let is_goal = lemma < self.goals;
            let style = if is_goal { "bold" } else { "rounded" };
            let text = wrapped_label(&[system.show(formula)]);
            statements.push(format!("lemma{lemma} [style={style}, label={text}]"));
            for transition in system.threats(formula) {
                statements.extend(self.claim_statements(system, lemma, transition));
            }
        }
        statements
    }

    fn claim_statements(&self, system: &System, lemma: usize, transition: usize) -> Vec<String> {
        let support = self.supports.get(&(lemma, transition));
        let Some(support) = support.filter(|support| !support.is_empty()) else {
            return vec![];
        };
        let node = format!("claim{lemma}_{transition}");
        let name = label(std::slice::from_ref(&system.transitions[transition].name));
        let mut statements = vec![
            format!("{node} [shape=ellipse, label={name}]"),
            format!("{node} -> lemma{lemma}"),
        ];
        for other in support {
            statements.push(format!("lemma{other} -> {node}"));
        }
        statements
    }
}
