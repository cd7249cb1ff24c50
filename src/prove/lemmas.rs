//! Every formula that the search has met, the conjuncts of the safety property first.

use super::strata::Alternations;
use crate::logic::Quantifier;
use crate::logic::expr::Expr;
use crate::system::Protocol;
use crate::system::finite::{Frame, Lanes};
use crate::system::ivy::model::{Role, Vocabulary};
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
}

pub struct Lemmas<'a> {
    vocabulary: &'a Vocabulary,
    alternations: Alternations,
    lemmas: Vec<Lemma>,
    ids: FxHashMap<Expr, LemmaId>,
    safety: usize,
}

impl<'a> Lemmas<'a> {
    pub fn new(protocol: &'a Protocol) -> Lemmas<'a> {
        let (vocabulary, alternations) = (protocol.vocabulary(), Alternations::of_system(&protocol.system));
        let mut lemmas = Lemmas { vocabulary, alternations, lemmas: vec![], ids: FxHashMap::default(), safety: 0 };
        for conjunct in &protocol.system.safety {
            lemmas.add(conjunct.formula.clone());
        }
        Lemmas { safety: lemmas.lemmas.len(), ..lemmas }
    }

    pub fn add(&mut self, formula: Expr) -> LemmaId {
        *self.ids.entry(formula).or_insert_with_key(|formula| {
            let unstratified = self.alternations.conflicts_with(&Alternations::of_lemma(self.vocabulary, formula));
            let weight = weight(self.vocabulary, formula);
            self.lemmas.push(Lemma { formula: formula.clone(), nested: formula.miniscoped(), unstratified, weight });
            LemmaId(self.lemmas.len() - 1)
        })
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
        frame.truth(&mut Lanes, self.vocabulary, &self[lemma].nested) == u64::MAX
    }
}

impl Index<LemmaId> for Lemmas<'_> {
    type Output = Lemma;
    fn index(&self, lemma: LemmaId) -> &Lemma {
        &self.lemmas[lemma.0]
    }
}

fn weight(vocabulary: &Vocabulary, formula: &Expr) -> usize {
    let own = |part: &Expr| match part {
        Expr::Quantified(Quantifier::Forall, variables, _) => variables.len(),
        Expr::Quantified(Quantifier::Exists, variables, _) => 5 * variables.len(),
        Expr::Apply(symbol, _) if vocabulary[*symbol].result.is_some() => 2,
        Expr::Apply(symbol, _) if vocabulary[*symbol].role == Role::View => {
            4 + 2 * vocabulary[*symbol].definition.iter().flat_map(|view| view.body.bound_variables()).count()
        }
        Expr::Equal(sides) if sides.iter().all(|side| matches!(side, Expr::Var(_))) => 1,
        Expr::Apply(..) | Expr::Equal(_) => 4,
        _ => 0,
    };
    formula.parts().map(own).sum()
}
