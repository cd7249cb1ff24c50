//! Draws random atoms over a signature and the variables of an outline, and picks as many of some
//! atoms as a question to the solver can afford.

use crate::author::audit::atom_form::AtomForm;
use crate::author::audit::outline::Outline;
use crate::author::audit::tuning;
use crate::logic::random::Random;
use crate::logic::{Atom, Signature, SortId, SymbolId, SymbolKind, Term};
use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;

/// Two atoms of each of the symbols, and for some sorts the equation and the order of two variables.
pub fn draw(
    signature: &Signature,
    outline: &Outline,
    symbols: &[SymbolId],
    random: &mut Random,
) -> Vec<AtomForm> {
    let mut forms = vec![];
    for &symbol in symbols.iter().chain(symbols) {
        let mut drawer = Drawer {
            signature,
            outline,
            random,
            sorts: vec![],
        };
        if let Some(atom) = drawer.atom(symbol) {
            forms.push(AtomForm::new(&atom, |variable| drawer.sorts[variable]));
        }
    }
    for sort in signature.sorts() {
        let [first, second] = [0, 1].map(Term::Variable);
        if random.random_bool(0.5) {
            let equation = Atom::equal(first.clone(), second.clone());
            forms.push(AtomForm::new(&equation, |_| sort));
        }
        if let Some(order) = signature[sort].order {
            let comparison = Atom::Relation(order, vec![first, second]);
            forms.push(AtomForm::new(&comparison, |_| sort));
        }
    }
    forms
}

/// The outline with the first of the forms that fit, and `with_merges` also with all that they
/// become as variables are identified.
pub fn affordable(
    signature: &Signature,
    mut outline: Outline,
    forms: &[AtomForm],
    with_merges: bool,
) -> Outline {
    let most_atoms = (tuning::DRAW_SIZE / outline.literals.max(1))
        .min(tuning::DRAWN_ATOMS)
        .max(2 * outline.literals);
    for form in forms {
        if outline.renamings(form) == 0 {
            continue;
        }
        let mut family = vec![form.clone()];
        if with_merges && let Some(merges) = form.with_merges(most_atoms) {
            family = merges;
        }
        family.retain(|own| !is_trivial(&own.atom, signature));
        let larger = outline.with_forms(family);
        let renamings = larger.forms.iter().map(|own| larger.renamings(own));
        let atoms = renamings.fold(0, usize::saturating_add);
        // A wide atom gets a template to itself.
        if atoms <= most_atoms || outline.forms.is_empty() && atoms <= 3 * tuning::DRAWN_ATOMS {
            outline = larger;
        }
    }
    outline
}

/// `t = t` or `le(t, t)`.
fn is_trivial(atom: &Atom, signature: &Signature) -> bool {
    let is_reflexive = match atom {
        Atom::Equal(_) => true,
        Atom::Relation(symbol, _) => signature[*symbol].kind == SymbolKind::Order,
    };
    is_reflexive && atom.terms().iter().all_equal()
}

/// Draws one atom.
struct Drawer<'a> {
    signature: &'a Signature,
    outline: &'a Outline,
    random: &'a mut Random,
    /// The sort of each variable so far.
    sorts: Vec<SortId>,
}

impl Drawer<'_> {
    /// `None` if a sort has no term.
    fn atom(&mut self, symbol: SymbolId) -> Option<Atom> {
        let arguments = self.arguments(symbol, true)?;
        Some(match self.signature[symbol].result() {
            None => Atom::Relation(symbol, arguments),
            Some(sort) => Atom::equal(Term::Apply(symbol, arguments), self.term(sort, true)?),
        })
    }

    fn arguments(&mut self, symbol: SymbolId, may_nest: bool) -> Option<Vec<Term>> {
        let sorts = self.signature[symbol].arguments.iter();
        sorts.map(|&sort| self.term(sort, may_nest)).collect()
    }

    fn term(&mut self, sort: SortId, may_nest: bool) -> Option<Term> {
        let offered = self.outline.names_of(sort).len();
        if (offered == 0 || self.random.random_bool(0.12))
            && let Some(function) = self.function_into(sort, may_nest)
        {
            return Some(Term::Apply(function, self.arguments(function, false)?));
        }
        let taken = self.sorts.iter().positions(|&own| own == sort);
        let taken = taken.collect_vec();
        if taken.len() < offered && (taken.is_empty() || self.random.random_bool(0.75)) {
            self.sorts.push(sort);
            return Some(Term::Variable(self.sorts.len() - 1));
        }
        taken.choose(self.random).copied().map(Term::Variable)
    }

    fn function_into(&mut self, sort: SortId, may_nest: bool) -> Option<SymbolId> {
        let signature = self.signature;
        let mut functions = signature.symbols().collect_vec();
        functions.retain(|&own| signature[own].result() == Some(sort));
        functions.retain(|&own| may_nest || signature[own].arguments.is_empty());
        functions.choose(self.random).copied()
    }
}
