//! A proof graph: for each lemma and transition, the lemmas that keep it true.

use crate::logic::Expr;
use crate::system::execution::label;
use crate::system::{INIT, System};
use itertools::Itertools;
use std::collections::BTreeMap;

#[derive(Clone, Default)]
pub struct Graph {
    /// The goals of the system come first.
    pub lemmas: Vec<Expr>,
    pub goals: usize,
    /// For a lemma and a transition that threatens it. Where there is no entry, the claim is open.
    pub supports: BTreeMap<(usize, usize), Vec<usize>>,
}

/// The transitions for which a formula needs a proof.
pub fn threats(system: &System, formula: &Expr) -> Vec<usize> {
    system
        .transitions
        .iter()
        .enumerate()
        .positions(|(place, it)| place == INIT || it.affects(formula))
        .collect()
}

impl Graph {
    /// The greatest part that has no open claim, and none of the `doubted` lemmas.
    pub fn closed(&self, system: &System, doubted: &[usize]) -> Graph {
        let mut kept = (0..self.lemmas.len())
            .filter(|lemma| !doubted.contains(lemma))
            .collect_vec();
        let is_open = |lemma: usize, kept: &[usize]| {
            let support = |transition| self.supports.get(&(lemma, transition));
            let lacks = |transition| {
                support(transition).is_none_or(|all| all.iter().any(|it| !kept.contains(it)))
            };
            threats(system, &self.lemmas[lemma]).into_iter().any(lacks)
        };
        while let Some(place) = kept.iter().position(|&lemma| is_open(lemma, &kept)) {
            kept.remove(place);
        }
        let number = |lemma: &usize| kept.binary_search(lemma).ok();
        let support = |((lemma, transition), lemmas): (&(usize, usize), &Vec<usize>)| {
            Some((
                (number(lemma)?, *transition),
                lemmas.iter().filter_map(number).collect(),
            ))
        };
        Graph {
            lemmas: kept
                .iter()
                .map(|&lemma| self.lemmas[lemma].clone())
                .collect(),
            goals: kept.partition_point(|&lemma| lemma < self.goals),
            supports: self.supports.iter().filter_map(support).collect(),
        }
    }

    /// `safety_1` and so on, then `force_1` and so on.
    pub fn label(&self, system: &System, lemma: usize) -> String {
        match lemma.checked_sub(self.goals) {
            Some(found) => format!("force_{}", system.last_label + found + 1),
            None => format!("safety_{}", lemma + 1),
        }
    }

    /// The lemmas that are not goals, in the system's language.
    pub fn declarations(&self, system: &System) -> Vec<String> {
        let found = self.lemmas.iter().enumerate().skip(self.goals);
        found
            .map(|(lemma, formula)| system.declaration(&self.label(system, lemma), formula))
            .collect()
    }

    /// Graphviz statements. An arrow leads from a lemma, through an action, to the lemma that it keeps true.
    pub fn picture(&self, system: &System) -> String {
        let mut text = String::new();
        for (lemma, formula) in self.lemmas.iter().enumerate() {
            let style = if lemma < self.goals {
                "bold"
            } else {
                "rounded"
            };
            text += &format!(
                "  lemma{lemma} [style={style}, label=\"{}\"];\n",
                label(&[system.show(formula)])
            );
            for transition in threats(system, formula) {
                let support = self.supports.get(&(lemma, transition));
                let colour = if support.is_some() { "black" } else { "red" };
                if support.is_none_or(|lemmas| !lemmas.is_empty()) {
                    let (node, name) = (
                        format!("claim{lemma}_{transition}"),
                        &system.transitions[transition].name,
                    );
                    text += &format!(
                        "  {node} [shape=ellipse, color={colour}, label=\"{}\"];\n",
                        label(std::slice::from_ref(name))
                    );
                    text += &format!("  {node} -> lemma{lemma} [color={colour}];\n");
                    text.extend(
                        support
                            .into_iter()
                            .flatten()
                            .map(|other| format!("  lemma{other} -> {node};\n")),
                    );
                }
            }
        }
        text
    }
}
