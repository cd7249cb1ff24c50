//! Grounds a spec without searching it, to hear what clingo says of its raw ASP, and to find out
//! whether its rules leave any candidate. If they leave none, it names the rules to blame.

use super::compiled::Compiled;
use super::generator::{Generator, Judge};
use super::halt::Halt;
use super::interrupt::on_own_thread;
use crate::compiler::space::{Lit, Matrix};
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::ActiveRule;
use crate::compiler::spec::template::EMPTY_SPACE;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Error, Span};
use std::sync::Arc;

/// Returns clingo's warnings. It is an error if the rules leave no candidate of any template. After
/// a stop it returns no warning and no error, though nothing is known.
pub(crate) fn check_space(spec: &Spec, stop: &Stop) -> Result<Vec<Diagnostic>, Error> {
    let spec = spec.clone();
    let own_stop = stop.clone();
    let outcome = on_own_thread(stop, move || diagnose(&spec, &own_stop));
    Ok(Halt::allow_stop(outcome)?.unwrap_or_default())
}

fn diagnose(spec: &Spec, stop: &Stop) -> Result<Vec<Diagnostic>, Halt> {
    let mut is_empty = true;
    let mut warnings = vec![];
    for own in spec.per_template() {
        // Whether the other prefixes are too many depends on the examples.
        let own = own.without_idle_prefixes(|_| usize::MAX).unwrap_or(own);
        let survey = survey(&own, &own.rules.active, stop)?;
        is_empty &= survey.is_empty;
        warnings.extend(survey.warnings);
        if !is_empty {
            break;
        }
    }
    // A library of rules has no template, and so no space of its own.
    if let Some(template) = &spec.template.span
        && is_empty
    {
        let culprits = culprits(spec, stop)?;
        return Err(empty_space(spec, template, &culprits).into());
    }
    Ok(warnings)
}

/// Rules that together leave no candidate, and of which none can be left out.
fn culprits(spec: &Spec, stop: &Stop) -> Result<Vec<ActiveRule>, Halt> {
    let mut culprits = spec.rules.active.clone();
    for place in (0..culprits.len()).rev() {
        let mut others = culprits.clone();
        others.remove(place);
        if survey(spec, &others, stop)?.is_empty {
            culprits = others;
        }
    }
    Ok(culprits)
}

fn empty_space(spec: &Spec, template: &Span, culprits: &[ActiveRule]) -> Diagnostic {
    let mut error = Diagnostic::error(EMPTY_SPACE);
    if culprits.is_empty() {
        return match spec.rules.shared_asp.first() {
            Some(raw_asp) => error.label(raw_asp, "raw ASP drops every candidate"),
            None => error.label(template, "no formula keeps to these bounds"),
        };
    }
    let company = match culprits.len() {
        1 => "",
        _ => ", together with the others shown,",
    };
    for culprit in culprits {
        let text = format!("`{culprit}`{company} drops every candidate");
        error = error.label(&culprit.rule.span, text);
    }
    error
}

struct Survey {
    is_empty: bool,
    warnings: Vec<Diagnostic>,
}

/// Looks for one candidate under these rules, prefix by prefix.
fn survey(spec: &Spec, rules: &[ActiveRule], stop: &Stop) -> Result<Survey, Halt> {
    let compiled = Arc::new(Compiled::for_search(&spec.with_rules(rules), false)?);
    let mut is_empty = true;
    let mut warnings: Vec<Diagnostic> = vec![];
    for prefix in &compiled.plan.prefixes {
        let mut generator = Generator::new(&compiled, prefix, stop)?;
        generator.ground_dynamic_rules()?;
        is_empty = !may_have_candidate(&mut generator, stop)?;
        for warning in generator.take_warnings() {
            let text = warning.render(false);
            if warnings.iter().all(|known| known.render(false) != text) {
                warnings.push(warning);
            }
        }
        if !is_empty {
            break;
        }
    }
    Ok(Survey { is_empty, warnings })
}

/// It says yes where only a line that is too large to ground could tell otherwise.
fn may_have_candidate(generator: &mut Generator, stop: &Stop) -> Result<bool, Halt> {
    let Some(first) = first_candidate(generator, stop)? else {
        return Ok(false);
    };
    if generator.apply_deferred(&[&first])? == [true] {
        return Ok(true);
    }
    generator.stop_deferring()?;
    Ok(first_candidate(generator, stop)?.is_some())
}

fn first_candidate(generator: &mut Generator, stop: &Stop) -> Result<Option<Matrix>, Halt> {
    let mut judge = FirstCandidate { found: None, stop };
    generator.search(None, &mut judge)?;
    // A search that was stopped has found nothing, but shows no empty space.
    Halt::check(stop)?;
    Ok(judge.found)
}

/// Ends a search at the first candidate that has a literal.
struct FirstCandidate<'a> {
    found: Option<Matrix>,
    stop: &'a Stop,
}

impl Judge for FirstCandidate<'_> {
    fn candidate(&mut self, matrix: &[Vec<Lit>]) -> bool {
        if !matrix.is_empty() {
            self.found = Some(matrix.to_vec());
        }
        self.found.is_none()
    }

    fn goes_on(&mut self) -> bool {
        !self.stop.is_due()
    }
}
