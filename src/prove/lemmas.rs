//! Every formula that the search has met, the conjuncts of the safety property first.

use super::Protocol;
use super::diagram::Cube;
use super::strata::Alternations;
use crate::logic::{Expr, Frame, Quantifier, Words};
use rustc_hash::FxHashMap;
use std::ops::Index;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LemmaId(usize);

pub struct Lemma {
    pub formula: Expr,
    /// The same formula, in the form that is cheapest to evaluate.
    pub nested: Expr,
    /// Whether it takes the obligations out of the decidable fragment.
    pub unstratified: bool,
    weight: usize,
    /// What it says cannot be, if it was read off a diagram.
    cube: Option<Cube>,
}

pub struct Lemmas<'a> {
    protocol: &'a Protocol,
    alternations: Alternations,
    lemmas: Vec<Lemma>,
    ids: FxHashMap<Expr, LemmaId>,
    safety: usize,
}

impl<'a> Lemmas<'a> {
    pub fn new(protocol: &'a Protocol) -> Lemmas<'a> {
        let alternations = Alternations::of_system(protocol);
        let mut lemmas = Lemmas {
            protocol,
            alternations,
            lemmas: vec![],
            ids: FxHashMap::default(),
            safety: 0,
        };
        for conjunct in &protocol.system.goals {
            lemmas.add(conjunct.formula.clone());
        }
        Lemmas {
            safety: lemmas.lemmas.len(),
            ..lemmas
        }
    }

    pub fn add(&mut self, formula: Expr) -> LemmaId {
        *self.ids.entry(formula).or_insert_with_key(|formula| {
            let unstratified = self
                .alternations
                .conflicts_with(&Alternations::of_lemma(self.protocol, formula));
            let weight = weight(self.protocol, formula);
            self.lemmas.push(Lemma {
                formula: formula.clone(),
                nested: formula.miniscoped(),
                unstratified,
                weight,
                cube: None,
            });
            LemmaId(self.lemmas.len() - 1)
        })
    }

    pub fn add_cube(&mut self, cube: Cube) -> LemmaId {
        let lemma = self.add(cube.lemma(self.protocol.signature()));
        self.lemmas[lemma.0].cube = Some(cube);
        lemma
    }

    pub fn safety(&self) -> impl Iterator<Item = LemmaId> + use<> {
        (0..self.safety).map(LemmaId)
    }

    pub fn is_safety(&self, lemma: LemmaId) -> bool {
        lemma.0 < self.safety
    }

    /// Lemmas are tried in this order: decidable before undecidable, then short and universal ones first.
    pub fn rank(&self, lemma: LemmaId) -> impl Ord + use<> {
        (self[lemma].unstratified, self[lemma].weight, lemma)
    }

    /// Whether the lemma holds in each state of the frame.
    pub fn holds(&self, lemma: LemmaId, frame: &mut Frame<u64>) -> bool {
        match &self[lemma].cube {
            Some(cube) => cube.is_absent(self.protocol, frame),
            None => {
                frame.truth(&mut Words, self.protocol.signature(), &self[lemma].nested) == u64::MAX
            }
        }
    }
}

impl Index<LemmaId> for Lemmas<'_> {
    type Output = Lemma;
    fn index(&self, lemma: LemmaId) -> &Lemma {
        &self.lemmas[lemma.0]
    }
}

fn weight(protocol: &Protocol, formula: &Expr) -> usize {
    let signature = protocol.signature();
    let own = |part: &Expr| match part {
        Expr::Quantified(Quantifier::Forall, variables, _) => variables.len(),
        Expr::Quantified(Quantifier::Exists, variables, _) => 5 * variables.len(),
        Expr::Apply(symbol, _) if signature[*symbol].result().is_some() => 2,
        Expr::Apply(symbol, _) if protocol.views.contains(symbol) => {
            4 + 2 * signature[*symbol]
                .definition
                .iter()
                .flat_map(Expr::bound_variables)
                .count()
        }
        Expr::Equal(sides) if sides.iter().all(|side| matches!(side, Expr::Var(_))) => 1,
        Expr::Apply(..) | Expr::Equal(_) => 4,
        _ => 0,
    };
    formula.parts().map(own).sum()
}
