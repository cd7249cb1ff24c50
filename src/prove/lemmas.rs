//! Every formula that an attempt has met, each under one number. The goals come first.

use super::alternations::Alternations;
use super::tuning::price::EVALUATION;
use crate::logic::{Expr, Frame, Quantifier, Words};
use crate::system::finite::cost;
use crate::system::meter::Meter;
use crate::system::tuning::price::GROUND_PART;
use crate::system::{Role, System};
use rustc_hash::FxHashMap;
use std::ops::Index;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LemmaId(usize);

/// A source's own way to evaluate a lemma, where it has a quicker one than that for any formula.
pub trait Evaluator {
    /// Whether the lemma holds in each state of the frame.
    fn holds(&self, system: &System, frame: &mut Frame<u64>, meter: &Meter) -> bool;
}

pub struct KnownLemma {
    pub formula: Expr,
    /// The same formula, in the form that is cheapest to evaluate.
    pub miniscoped: Expr,
    /// Whether it takes the obligations out of the decidable fragment.
    pub is_undecidable: bool,
    /// Whether it leads from one element of an order to another, by a witness or a function.
    pub climbs: bool,
    weight: usize,
    evaluator: Option<Box<dyn Evaluator>>,
}

pub struct Lemmas<'a> {
    system: &'a System,
    alternations: Alternations,
    lemmas: Vec<KnownLemma>,
    ids: FxHashMap<Expr, LemmaId>,
    goals: usize,
    meter: Meter,
}

impl<'a> Lemmas<'a> {
    pub fn new(system: &'a System, meter: &Meter) -> Lemmas<'a> {
        let mut lemmas = Lemmas {
            system,
            alternations: Alternations::of_system(system),
            lemmas: vec![],
            ids: FxHashMap::default(),
            goals: 0,
            meter: meter.clone(),
        };
        for goal in system.goal_formulas() {
            lemmas.add(goal.clone());
        }
        lemmas.goals = lemmas.lemmas.len();
        lemmas
    }

    /// The number of a closed formula over the vocabulary.
    pub fn add(&mut self, formula: Expr) -> LemmaId {
        if let Some(&known) = self.ids.get(&formula) {
            return known;
        }
        let id = LemmaId(self.lemmas.len());
        let alternations = Alternations::of_lemma(self.system, &formula);
        self.lemmas.push(KnownLemma {
            formula: formula.clone(),
            miniscoped: formula.miniscoped(),
            is_undecidable: self.alternations.conflicts_with(&alternations),
            climbs: Alternations::climbs_an_order(self.system, &formula),
            weight: weight(self.system, &formula),
            evaluator: None,
        });
        self.ids.insert(formula, id);
        id
    }

    pub fn set_evaluator(&mut self, lemma: LemmaId, evaluator: impl Evaluator + 'static) {
        self.lemmas[lemma.0].evaluator = Some(Box::new(evaluator));
    }

    /// The attempt's.
    pub fn meter(&self) -> &Meter {
        &self.meter
    }

    pub fn goals(&self) -> impl Iterator<Item = LemmaId> + use<> {
        (0..self.goals).map(LemmaId)
    }

    pub fn is_goal(&self, lemma: LemmaId) -> bool {
        lemma.0 < self.goals
    }

    /// Lemmas are tried in this order: decidable before undecidable, then those that climb no order,
    /// and then short and universal ones first.
    pub fn rank(&self, lemma: LemmaId) -> impl Ord + use<> {
        let known = &self[lemma];
        (known.is_undecidable, known.climbs, known.weight, lemma)
    }

    /// Whether the lemma holds in each state of the frame.
    pub fn holds(&self, lemma: LemmaId, frame: &mut Frame<u64>) -> bool {
        let lemma = &self[lemma];
        if let Some(evaluator) = &lemma.evaluator {
            return evaluator.holds(self.system, frame, &self.meter);
        }
        let signature = &self.system.signature;
        let parts = cost::of_formula(signature, &frame.sizes, &lemma.miniscoped);
        self.meter.charge(1, EVALUATION);
        self.meter.charge(parts as u64, GROUND_PART);
        frame.truth(&mut Words, signature, &lemma.miniscoped) == u64::MAX
    }
}

impl Index<LemmaId> for Lemmas<'_> {
    type Output = KnownLemma;
    fn index(&self, lemma: LemmaId) -> &KnownLemma {
        &self.lemmas[lemma.0]
    }
}

/// About how hard the formula is to read and to prove.
fn weight(system: &System, formula: &Expr) -> usize {
    let signature = &system.signature;
    let own_weight = |part: &Expr| match part {
        Expr::Quantified(Quantifier::Forall, variables, _) => variables.len(),
        Expr::Quantified(Quantifier::Exists, variables, _) => 5 * variables.len(),
        Expr::Apply(symbol, _) if signature[*symbol].result().is_some() => 2,
        Expr::Apply(symbol, _) if system.role(*symbol) == Role::View => {
            let body = signature[*symbol].definition.iter();
            4 + 2 * body.flat_map(Expr::bound_variables).count()
        }
        Expr::Equal(sides) if sides.iter().all(|side| matches!(side, Expr::Var(_))) => 1,
        Expr::Apply(..) | Expr::Equal(_) => 4,
        Expr::Count(..) => 4,
        Expr::Operation(..) | Expr::Number(..) => 1,
        _ => 0,
    };
    formula.parts().map(own_weight).sum()
}
