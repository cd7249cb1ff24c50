//! What a spec's author knows: its definitions and axioms, and the order of its numerals.

use super::formula::SpecScope;
use super::integers::Demands;
use super::load::Loaded;
use super::mention::Mentions;
use super::signature::Declared;
use crate::compiler::syntax::ast::{Definition, ItemKind};
use crate::diagnostic::limits;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::check::{Checked, Inference, Inferred};
use crate::logic::{
    Batch, Checker, Expr, Formula, Quantifier, Signature, SortId, Stated, SymbolId, Var, normal,
};
use itertools::Itertools;
use std::cell::RefCell;
use std::sync::Arc;

/// Entailment knows how few integers lie between two numerals, up to this many.
const WIDEST_GAP: usize = 4;

pub struct Theory {
    pub axioms: Vec<Stated>,
    /// The spec's signature without the bodies of its definitions, which are among the `facts`.
    pub opaque: Arc<Signature>,
    /// Each with the symbol that it defines, if it does.
    pub facts: Vec<(Option<SymbolId>, Formula)>,
    /// What every structure satisfies, besides its definitions.
    pub constraint: Expr,
}

fn definitions(items: &[Loaded]) -> impl Iterator<Item = &Definition> {
    items.iter().filter_map(|loaded| {
        if let ItemKind::Define(it) = &loaded.item.kind {
            Some(it)
        } else {
            None
        }
    })
}

/// Gives the defined symbols of the signature their bodies, unless one has an error.
pub(super) fn define(
    items: &[Loaded],
    signature: &mut Signature,
    broken: &[String],
    demands: &RefCell<Demands>,
    mentions: &Mentions,
    errors: &mut Vec<Diagnostic>,
) {
    let scope = SpecScope {
        names: Declared {
            signature,
            broken,
            demands,
            mentions,
        },
        template: None,
    };
    let mut bodies = vec![];
    for Definition {
        name,
        parameters,
        body,
    } in definitions(items).filter(|it| !broken.contains(&it.name.text))
    {
        let check = || {
            if let Some(twice) = parameters
                .iter()
                .duplicates_by(|parameter| &parameter.name.text)
                .next()
            {
                return Err(Diagnostic::error(format!(
                    "two parameters are named `{}`",
                    twice.name.text
                ))
                .at(&twice.name.span));
            }
            let mut inference = Inference::new(scope);
            parameters
                .iter()
                .try_for_each(|parameter| inference.bind(parameter, None).map(drop))?;
            let body = inference.expect(body, Inferred::Bool)?;
            inference.finish(&body)
        };
        bodies.extend(
            signature
                .symbol(&name.text)
                .zip(scope.attempt(body, check(), errors)),
        );
    }
    let undefined = signature.clone();
    bodies
        .into_iter()
        .for_each(|(symbol, body)| signature.symbols[symbol.0].definition = Some(body));
    let Some((symbol, circle)) = signature.unfounded() else {
        return;
    };
    let (name, place) = (&signature[symbol].name, |it: SymbolId| {
        definitions(items).find(|own| own.name.text == signature[it].name)
    });
    let error = match circle
        .iter()
        .map(|&it| format!("`{}` uses ", signature[it].name))
        .join("")
    {
        uses if uses.is_empty() => Diagnostic::error(format!(
            "`{name}` is defined through more than {} definitions",
            limits::DEFINITION_DEPTH
        )),
        uses => Diagnostic::error(format!("the definition of `{name}` is circular"))
            .note(format!("{uses}`{name}`")),
    };
    errors.push(
        [symbol]
            .into_iter()
            .chain(circle)
            .unique()
            .filter_map(place)
            .fold(error, |error, it| error.at(&it.name.span)),
    );
    *signature = undefined;
}

impl Theory {
    pub(super) fn check(
        items: &[Loaded],
        scope: SpecScope,
        errors: &mut Vec<Diagnostic>,
    ) -> Theory {
        let signature = scope.names.signature;
        let mut opaque = signature.clone();
        opaque
            .symbols
            .iter_mut()
            .for_each(|symbol| symbol.definition = None);
        let constraint = Expr::and(signature.sorts().flat_map(|sort| numerals(signature, sort)));
        let mut theory = Theory {
            axioms: vec![],
            opaque: opaque.into(),
            facts: vec![],
            constraint,
        };
        let facts = theory
            .constraint
            .conjuncts()
            .into_iter()
            .filter_map(|fact| normal::normalise(&fact, &[], signature));
        theory.facts.extend(facts.map(|fact| (None, fact)));
        for loaded in items {
            let (written, outcome) = match &loaded.item.kind {
                ItemKind::Axiom(written) => (
                    written,
                    scope
                        .closed(written)
                        .and_then(|(axiom, _)| theory.assume(axiom, &written.span)),
                ),
                ItemKind::Define(Definition { name, body, .. }) => (
                    body,
                    signature
                        .symbol(&name.text)
                        .map_or(Ok(()), |symbol| theory.define(symbol, scope, &body.span)),
                ),
                _ => continue,
            };
            scope.attempt(written, outcome, errors);
        }
        theory
    }

    fn assume(&mut self, formula: Expr, span: &Span) -> Checked<()> {
        self.state(None, &formula, span)?;
        self.constraint = Expr::and([self.constraint.clone(), formula.miniscoped()]);
        self.axioms.push(Stated {
            formula,
            span: span.clone(),
        });
        Ok(())
    }

    fn define(&mut self, symbol: SymbolId, scope: SpecScope, span: &Span) -> Checked<()> {
        let Declared {
            signature, demands, ..
        } = scope.names;
        let Some(body) = &signature[symbol].definition else {
            return Ok(());
        };
        demands.borrow_mut().admit(signature, body, false, span)?;
        let parameters = signature[symbol].parameters();
        let atom = Expr::apply(symbol, &parameters);
        let halves = [
            (atom.clone(), body.clone()),
            (atom.negated(), body.clone().negated()),
        ];
        let halves = halves.iter().flat_map(|(atom, body)| {
            body.conjunction()
                .iter()
                .map(|part| atom.clone().implies(part.clone()))
        });
        self.state(
            Some(symbol),
            &Expr::quantified(Quantifier::Forall, parameters, Expr::and(halves)),
            span,
        )
    }

    fn state(&mut self, subject: Option<SymbolId>, formula: &Expr, span: &Span) -> Checked<()> {
        for conjunct in formula.conjuncts() {
            let fact = normal::normalise(&conjunct, &[], &self.opaque)
                .ok_or_else(|| super::formula::too_large(span))?;
            self.facts.push((subject, fact));
        }
        Ok(())
    }

    /// Fails if a structure breaks an axiom.
    pub fn admit(&self, batch: &Batch) -> Result<(), Diagnostic> {
        if self.constraint == Expr::TRUE {
            return Ok(());
        }
        let Some(&row) = batch.violations(std::slice::from_ref(&self.constraint))[0].first() else {
            return Ok(());
        };
        let structure = batch.structures().nth(row).expect("the row is the batch's");
        let subject = match batch.origin.place(row) {
            place if place.is_empty() => "a structure".into(),
            place => format!("the structure at {place}"),
        };
        let checker = Checker::new(&structure);
        Err(
            match self
                .axioms
                .iter()
                .find(|axiom| !checker.holds(&axiom.formula))
            {
                Some(axiom) => {
                    let name = |(sort, element): (SortId, usize)| {
                        batch
                            .origin
                            .elements
                            .get(sort.0)?
                            .get(element)
                            .map(|it| quoted(it))
                    };
                    let names = checker
                        .culprits(&axiom.formula)
                        .and_then(|all| all.into_iter().map(name).collect::<Option<Vec<_>>>());
                    let culprits = names
                        .map(|names| format!(", for {}", names.join(", ")))
                        .unwrap_or_default();
                    Diagnostic::error(format!("{subject} breaks an axiom"))
                        .label(&axiom.span, format!("this is false there{culprits}"))
                }
                None => Diagnostic::error(format!(
                    "the numerals of {subject} are not placed as integers are"
                )),
            },
        )
    }
}

/// That each numeral is below the next, and that only so many integers fit between them.
fn numerals(signature: &Signature, sort: SortId) -> Vec<Expr> {
    let mut facts = vec![];
    for ((low, first), (high, second)) in signature[sort].numerals().iter().tuple_windows() {
        let chain = |between: usize| {
            let variables = (0..between)
                .map(|number| Var { number, sort })
                .collect_vec();
            let terms = [Expr::Apply(*first, vec![])]
                .into_iter()
                .chain(variables.iter().copied().map(Expr::Var))
                .chain([Expr::Apply(*second, vec![])]);
            let less = |(low, high)| {
                signature[sort]
                    .order
                    .map(|order| Expr::Apply(order, vec![high, low]).negated())
            };
            let rises = Expr::and(terms.tuple_windows().filter_map(less));
            Expr::quantified(Quantifier::Exists, variables, rises)
        };
        facts.push(chain(0));
        facts.extend(
            usize::try_from(high - low)
                .ok()
                .filter(|gap| *gap <= WIDEST_GAP + 1)
                .map(|gap| chain(gap).negated()),
        );
    }
    facts
}
