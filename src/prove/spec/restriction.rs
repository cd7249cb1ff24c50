//! Applies the user's `restrict` rules to a lemma from any source.
//!
//! The lemma gets a template that just fits it, and clingo tells whether the rules keep it there. They
//! see it as it is printed, but that an atom with arithmetic is one with no meaning.

use super::write;
use crate::compiler::spec::rule::ActiveRule;
use crate::compiler::spelling;
use crate::compiler::syntax::ast::Promise;
use crate::diagnostic::{Diagnostic, Error};
use crate::engine::{Compiled, Generator, Halt};
use crate::logic::{Expr, Formula, Signature, SymbolKind, normal};
use crate::prove::tuning::price;
use crate::prove::vocabulary::Vocabulary;
use crate::system::meter::Meter;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

pub struct Restrictions<'a> {
    vocabulary: &'a Vocabulary,
    judged: RefCell<FxHashMap<Expr, bool>>,
    /// Why the first lemma that could not be judged was left out.
    failure: OnceCell<Diagnostic>,
}

impl<'a> Restrictions<'a> {
    pub fn new(vocabulary: &'a Vocabulary) -> Restrictions<'a> {
        Restrictions {
            vocabulary,
            judged: RefCell::default(),
            failure: OnceCell::new(),
        }
    }

    pub fn are_none(&self) -> bool {
        !self.vocabulary.is_restricted
    }

    pub fn has_judged(&self, lemma: &Expr) -> bool {
        self.judged.borrow().contains_key(lemma)
    }

    /// A lemma that the rules cannot judge is not admitted.
    pub fn admit(&self, lemma: &Expr, meter: &Meter) -> bool {
        if self.are_none() {
            return true;
        }
        if let Some(&is_kept) = self.judged.borrow().get(lemma) {
            return is_kept;
        }
        meter.charge(1, price::RESTRICTION);
        let is_kept = match self.judge(lemma, meter) {
            Ok(is_kept) => is_kept,
            Err(Halt::Stopped) => false,
            Err(Halt::Failed(errors)) => {
                self.failure.get_or_init(|| self.left_out(lemma, &errors));
                false
            }
        };
        self.judged.borrow_mut().insert(lemma.clone(), is_kept);
        is_kept
    }

    /// Says so if a lemma was left out for an error.
    pub fn warning(&self) -> Option<Diagnostic> {
        self.failure.get().cloned()
    }

    fn left_out(&self, lemma: &Expr, errors: &[Diagnostic]) -> Diagnostic {
        let message = "lemmas that the `restrict` rules could not judge were left out";
        let first = format!("the first is {}", self.vocabulary.system.show(lemma));
        let causes = errors.iter().map(|error| error.message.clone());
        causes.fold(Diagnostic::warning(message).note(first), Diagnostic::note)
    }

    fn judge(&self, lemma: &Expr, meter: &Meter) -> Result<bool, Halt> {
        let vocabulary = self.vocabulary;
        let mut signature = vocabulary.signature().clone();
        let shown = lemma.spelt_out(&signature, &|symbol| !vocabulary.is_users(symbol));
        let shown = without_arithmetic(&shown.simplified(&signature), &mut signature);
        let text = write::fitting(vocabulary, &signature, &normalised(&shown, &signature)?);
        let spec = vocabulary.compile(&text)?;
        let formula = normalised(
            &by_names(&shown, &signature, spec.signature()),
            spec.signature(),
        )?;
        let restricts = |own: &&ActiveRule| own.rule.promise == Promise::Restrict;
        let rules = spec
            .rules
            .active
            .iter()
            .filter(restricts)
            .cloned()
            .collect_vec();
        let compiled = Arc::new(Compiled::new(&spec.with_rules(&rules))?);
        // The first has the most guards, as a search would spell it.
        let namings = spelling::namings(&spec, &compiled.plan.prefixes, &formula);
        let Some(spelling) = namings.into_iter().flatten().next() else {
            return Ok(false);
        };
        Generator::new(&compiled, &spelling.prefix, meter.stop())?.admits(&spelling.matrix)
    }
}

fn normalised(formula: &Expr, signature: &Signature) -> Result<Formula, Error> {
    let names = (0..formula.fresh_number())
        .map(|number| format!("X{number}"))
        .collect_vec();
    let names = names.iter().map(String::as_str).collect_vec();
    let formula = normal::normalise(formula, &names, signature);
    Ok(formula.ok_or_else(|| Diagnostic::error("the lemma is too large for a template"))?)
}

/// With a new relation for each atom that has a number, a count or a choice.
fn without_arithmetic(formula: &Expr, signature: &mut Signature) -> Expr {
    if !matches!(formula, Expr::Apply(..) | Expr::Equal(_)) {
        return formula.with_children(|child| without_arithmetic(child, signature));
    }
    if !formula.has_numbers() && !formula.has_choice() {
        return formula.clone();
    }
    let variables = formula.free_variables();
    let sorts = variables.iter().map(|variable| variable.sort).collect();
    let name = signature.fresh_name("arithmetic");
    Expr::apply(
        signature.add_symbol(&name, sorts, SymbolKind::Relation),
        &variables,
    )
}

/// The same formula over a signature that has all its names.
fn by_names(formula: &Expr, from: &Signature, to: &Signature) -> Expr {
    let renamed = formula.with_symbols(|own| to.symbol(&from[own].name).expect("the spec has it"));
    renamed.with_sorts(|own| to.sort(&from[own].name).expect("the spec has it"))
}
