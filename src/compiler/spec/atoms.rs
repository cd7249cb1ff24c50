//! Spells out the terms and the atoms of a template, within a limit on their number.

use super::forms::{Forms, is_rigid, is_trivial};
use super::template::Template;
use crate::diagnostic::limits;
use crate::diagnostic::stop::Stop;
use crate::logic::{Atom, Signature, SortId, SymbolId, Term, tuples};
use itertools::Itertools;

/// Many of the ways to fill a pattern's variables use one twice, and are no renamings. So this
/// many times the limit on atoms may be tried.
const TRIES_FOR_A_RENAMING: usize = 16;

/// There would be more atoms, or terms, than the limit.
pub struct TooMany;

/// For each sort, its terms.
pub type TermsBySort = Vec<Vec<Term>>;

pub struct Speller<'a> {
    pub template: &'a Template,
    pub signature: &'a Signature,
    /// Which applications of functions count as terms.
    pub is_kept: &'a dyn Fn(&Term) -> bool,
    /// Which of the atoms over those are of any use.
    pub is_useful: &'a dyn Fn(&Atom) -> bool,
    pub limit: usize,
    /// The limit on a symbol's atoms, useful or not.
    pub limit_on_tried: usize,
    /// Once it has come, atoms are missing.
    pub stop: Stop,
}

impl<'a> Speller<'a> {
    pub fn of_all_terms(template: &'a Template, signature: &'a Signature) -> Self {
        Speller {
            template,
            signature,
            is_kept: &|_| true,
            is_useful: &|_| true,
            limit: limits::ATOMS,
            limit_on_tried: limits::ATOMS,
            stop: Stop::default(),
        }
    }

    /// The atoms of these forms, sorted.
    pub fn atoms(&self, forms: &Forms) -> Result<Vec<Atom>, TooMany> {
        let mut atoms = forms.taken.listed.clone();
        for &symbol in &forms.taken.symbols {
            atoms.extend(self.default_atoms(symbol)?);
            self.within_limit(atoms.len())?;
        }
        let is_wanted = |atom: &Atom| {
            forms.admits(atom, self.template.depth, self.signature)
                && !is_trivial(atom, self.signature)
        };
        Ok(atoms.into_iter().filter(is_wanted).collect())
    }

    /// The terms up to a depth.
    pub fn terms(&self, depth: usize) -> Result<TermsBySort, TooMany> {
        let signature = self.signature;
        let mut terms: TermsBySort = signature.sorts().map(|sort| self.leaves(sort)).collect();
        if depth == 0 {
            return Ok(terms);
        }
        let inner = self.terms(depth - 1)?;
        for symbol in signature.symbols() {
            if let Some(sort) = signature[symbol].result()
                && !signature.is_rigid(symbol)
                && !signature.is_hidden(symbol)
            {
                terms[sort.0].extend(self.applications(symbol, &inner)?);
                self.within_limit(terms[sort.0].len())?;
            }
        }
        Ok(terms)
    }

    /// The terms of depth 0: variables, then values or numerals.
    fn leaves(&self, sort: SortId) -> Vec<Term> {
        let variables = self.template.variables_of(sort).into_iter();
        let constants = self.signature[sort].rigid();
        let constants = constants.map(|constant| Term::Apply(constant, vec![]));
        variables.map(Term::Variable).chain(constants).collect()
    }

    fn applications(&self, function: SymbolId, inner: &TermsBySort) -> Result<Vec<Term>, TooMany> {
        let arguments = product(inner, &self.signature[function].arguments, self.limit)?;
        let terms = arguments.map(|arguments| Term::Apply(function, arguments));
        Ok(terms.filter(self.is_kept).collect())
    }

    /// A relation's atoms, or the equations that have a function on one side.
    pub fn default_atoms(&self, symbol: SymbolId) -> Result<Vec<Atom>, TooMany> {
        if self.signature.is_hidden(symbol) {
            return Ok(vec![]);
        }
        let depth = self.template.depth;
        let terms = self.terms(depth)?;
        let declared = &self.signature[symbol];
        let Some(sort) = declared.result() else {
            let arguments = product(&terms, &declared.arguments, self.limit_on_tried)?;
            return self.useful(arguments.map(|arguments| Atom::Relation(symbol, arguments)));
        };
        let lefts = self.applications(symbol, &self.terms(depth.saturating_sub(1))?)?;
        let mut rights = terms[sort.0].iter().collect_vec();
        if self.signature.is_rigid(symbol) {
            // Equations between two values are trivial, and would use up the limit.
            rights.retain(|term| !is_rigid(term, self.signature));
        }
        within(self.limit_on_tried, lefts.len() * rights.len())?;
        let sides = lefts.iter().cartesian_product(rights);
        self.useful(sides.map(|(left, right)| Atom::equal(left.clone(), right.clone())))
    }

    fn useful(&self, atoms: impl Iterator<Item = Atom>) -> Result<Vec<Atom>, TooMany> {
        let mut useful = vec![];
        for atom in atoms {
            if self.stop.is_due() {
                break;
            }
            if (self.is_useful)(&atom) {
                useful.push(atom);
                self.within_limit(useful.len())?;
            }
        }
        Ok(useful)
    }

    /// The atoms that a pattern stands for. `sorts` has the sort of each of its variables. Those
    /// of the template are renamed to different ones, and those beyond, the wildcards, to any.
    pub fn instances(&self, pattern: &Atom, sorts: &[SortId]) -> Result<Vec<Atom>, TooMany> {
        let holes = pattern
            .variables()
            .into_iter()
            .sorted()
            .dedup()
            .collect_vec();
        let named = holes.partition_point(|&hole| hole < self.template.variables.len());
        let fillers = |&hole: &usize| self.template.variables_of(sorts[hole]);
        let choices = holes.iter().map(fillers).collect_vec();
        let sizes = choices.iter().map(Vec::len).collect_vec();
        self.within_limit(saturating_product(&sizes) / TRIES_FOR_A_RENAMING)?;
        let mut atoms = vec![];
        for picks in tuples(&sizes) {
            let picked = choices.iter().zip(&picks).map(|(from, &pick)| from[pick]);
            let images = picked.collect_vec();
            if images[..named].iter().all_unique() {
                let image = |hole| images[holes.partition_point(|&other| other < hole)];
                atoms.push(pattern.rename(image));
            }
        }
        Ok(atoms)
    }

    pub fn within_limit(&self, count: usize) -> Result<(), TooMany> {
        within(self.limit, count)
    }
}

fn within(limit: usize, count: usize) -> Result<(), TooMany> {
    if count > limit { Err(TooMany) } else { Ok(()) }
}

fn saturating_product(sizes: &[usize]) -> usize {
    sizes.iter().copied().fold(1, usize::saturating_mul)
}

/// Each list of terms that has these sorts.
fn product(
    terms: &TermsBySort,
    sorts: &[SortId],
    limit: usize,
) -> Result<impl Iterator<Item = Vec<Term>>, TooMany> {
    let sizes = sorts.iter().map(|sort| terms[sort.0].len()).collect_vec();
    within(limit, saturating_product(&sizes))?;
    Ok(tuples(&sizes).map(move |picks| {
        let term = |(&pick, sort): (&usize, &SortId)| terms[sort.0][pick].clone();
        picks.iter().zip(sorts).map(term).collect()
    }))
}
