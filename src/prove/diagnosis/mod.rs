//! Says where a failed search stands, so that its user knows what to do next.
//!
//! It takes the lemmas that are proved and the *candidates*, which hold in all samples. It gives the
//! standing of each goal under each action, the claims that no candidate helps with, and a smallest
//! counterexample to the deepest of those. Nothing here bears on a verdict.

mod counterexample;
mod descent;
mod remains;

pub use remains::{Leads, Remains};

use super::certify::{Certifier, Checker};
use super::claim::Claim;
use super::report::{Findings, Lemma, Obligation, Open, Standing, Verdict};
use super::tuning::certifying::GRACE;
use super::tuning::diagnosis::{CLAIMS_AT_ONCE, DESCENT, SHRINKING, SURVEY};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::stop::Stop;
use crate::solver::z3::Reply;
use crate::system::execution::Execution;
use crate::system::meter::Meter;
use crate::system::{INIT, System, unbounded};
use descent::{Descent, Finding, Trial};
use itertools::Itertools;
use std::cmp::Reverse;

/// The same stop, with a moment more after any deadline.
pub fn with_grace(stop: &Stop) -> Stop {
    match stop.time_left() {
        Some(left) => stop.extended(left + GRACE),
        None => stop.clone(),
    }
}

/// The same stop, which also comes after one part in so many of any time that is left. So no step
/// of a report takes the time of all later ones.
pub fn share(stop: &Stop, parts: u32) -> Stop {
    match stop.time_left() {
        Some(left) => stop.within(left / parts),
        None => stop.clone(),
    }
}

/// The findings have the verdict, the goals and their obligations.
pub fn diagnose(
    system: &System,
    remains: &Remains,
    checker: Checker,
    stop: &Stop,
) -> Result<Findings, Diagnostic> {
    let meter = Meter::new(&share(stop, 2)).within(DESCENT);
    let descent = Descent::new(system, remains, &meter);
    // Z3 can take all the time that there is, and seldom changes which claim is deepest.
    let broken = descent.trials.iter().filter(|own| own.is_broken());
    let expected = broken.min_by_key(|own| Reverse(descent.dependants(own.lemma).len()));
    let prepared = expected.and_then(|own| smallest_step(system, &descent, own, &share(stop, 2)));
    let meter = Meter::new(stop).within(SURVEY);
    let mut examiner = Examiner {
        system,
        descent: &descent,
        certifier: Certifier::new(system, checker, &meter)?,
        is_exact: unbounded::is_needless(system),
        meter,
    };
    let of_goals = descent
        .trials
        .iter()
        .filter(|own| own.lemma < descent.graph.goals);
    let of_goals = of_goals.collect_vec();
    let table = examiner.standings(&of_goals, descent.given)?;
    let settled = of_goals.iter().zip(&table);
    let settled = settled.filter(|(_, standing)| **standing == Standing::Proved);
    let settled = settled.map(|(trial, _)| trial.key()).collect_vec();
    let unsettled = descent
        .trials
        .iter()
        .filter(|own| !settled.contains(&own.key()));
    let open = examiner.open_among(unsettled.collect())?;

    let standing = |key| {
        let place = of_goals.iter().position(|trial| trial.key() == key);
        place.map_or(Standing::Proved, |place| table[place])
    };
    let cells = (0..descent.graph.goals).cartesian_product(0..system.transitions.len());
    let obligation = |key| Obligation::new(system, &descent.graph, key, standing(key));
    let counterexample = open.first().and_then(|&(deepest, _)| {
        match expected.is_some_and(|own| own.key() == deepest.key()) {
            true => prepared,
            false => smallest_step(system, &descent, deepest, stop),
        }
    });
    let open = Open {
        tried: remains.tried.clone(),
        counterexample,
        ..describe(system, &descent, &open)
    };
    let verdict = match remains.is_cut_short {
        true => Verdict::CutShort(open),
        false => Verdict::NotProved(open),
    };
    Ok(Findings {
        obligations: cells.map(obligation).collect(),
        ..Findings::about(system, verdict)
    })
}

/// The open claims are deepest first.
fn describe(system: &System, descent: &Descent, open: &[(&Trial, Standing)]) -> Open {
    let graph = &descent.graph;
    let obligation =
        |&(trial, standing): &(&Trial, _)| Obligation::new(system, graph, trial.key(), standing);
    let candidate = |place| Lemma::new(system, graph, place, None);
    let mut report = Open {
        candidates: (descent.given..graph.lemmas.len()).map(candidate).collect(),
        obligations: open.iter().map(obligation).collect(),
        ..Open::default()
    };
    let Some((deepest, _)) = open.first() else {
        return report;
    };
    for key in descent.dependants(deepest.lemma) {
        let waiting = Obligation::new(system, graph, key, Standing::Waiting);
        report.needed_for.push(waiting);
    }
    report
}

fn smallest_step(
    system: &System,
    descent: &Descent,
    trial: &Trial,
    stop: &Stop,
) -> Option<Execution> {
    let Finding::Broken(step) = &trial.finding else {
        return None;
    };
    let graph = &descent.graph;
    let claim = trial.claim(0..graph.lemmas.len());
    let meter = Meter::new(stop).within(SHRINKING);
    Some(counterexample::smallest(
        system, graph, &claim, step, &meter,
    ))
}

/// Has Z3 judge the claims that the descent has met.
struct Examiner<'a> {
    system: &'a System,
    descent: &'a Descent,
    certifier: Certifier<'a>,
    /// Whether a counterexample in a finite instance is one of the system.
    is_exact: bool,
    meter: Meter,
}

impl Examiner<'_> {
    /// The claims that stay open with all candidates, deepest first. Those with a counterexample
    /// stand in the way whatever Z3 says of the others, so it is then not asked about these.
    fn open_among<'t>(
        &mut self,
        trials: Vec<&'t Trial>,
    ) -> Result<Vec<(&'t Trial, Standing)>, Diagnostic> {
        let is_broken = |trial: &&Trial| trial.is_broken();
        let (broken, others): (Vec<_>, Vec<_>) = trials.into_iter().partition(is_broken);
        let mut open = self.unproved(broken)?;
        if open.is_empty() {
            open = self.unproved(others)?;
        } else {
            let unreached = others
                .into_iter()
                .filter(|own| matches!(own.finding, Finding::Nothing));
            open.extend(unreached.map(|trial| (trial, Standing::Unasked)));
        }
        let depth = |trial: &Trial| self.descent.dependants(trial.lemma).len();
        open.sort_by_key(|&(trial, standing)| {
            (standing == Standing::Unasked, Reverse(depth(trial)))
        });
        Ok(open)
    }

    fn unproved<'t>(
        &mut self,
        trials: Vec<&'t Trial>,
    ) -> Result<Vec<(&'t Trial, Standing)>, Diagnostic> {
        let standings = self.standings(&trials, self.descent.graph.lemmas.len())?;
        let judged = trials.into_iter().zip(standings);
        Ok(judged.filter(|(_, own)| *own != Standing::Proved).collect())
    }

    /// Of each claim, if so many of the graph's first lemmas hold before its step.
    fn standings(&mut self, trials: &[&Trial], given: usize) -> Result<Vec<Standing>, Diagnostic> {
        let mut standings = vec![];
        for trials in trials.chunks(CLAIMS_AT_ONCE) {
            // Few hypotheses are quicker for Z3, and mostly enough.
            let light = |trial: &&Trial| Some(trial.claim(trial.support_among(given)?.to_vec()));
            self.survey(&trials.iter().filter_map(light).collect_vec())?;
            for trial in trials {
                standings.push(self.standing(trial, light(trial), given)?);
            }
        }
        Ok(standings)
    }

    fn standing(
        &mut self,
        trial: &Trial,
        light: Option<Claim>,
        given: usize,
    ) -> Result<Standing, Diagnostic> {
        match light {
            Some(light) if self.survey(std::slice::from_ref(&light))? == [Reply::Unsat] => {
                return Ok(Standing::Proved);
            }
            None if self.is_exact && !matches!(trial.finding, Finding::Nothing) => {
                return Ok(Standing::Fails);
            }
            _ => {}
        }
        let whole = trial.claim(0..given);
        let is_nonlinear = || whole.is_nonlinear(self.system, &self.descent.graph);
        let replies = self
            .certifier
            .survey(&self.descent.graph, std::slice::from_ref(&whole))?;
        Ok(match replies[0] {
            Reply::Unsat => Standing::Proved,
            Reply::Sat => Standing::Fails,
            Reply::Unknown if self.meter.has_run_out() => Standing::Unasked,
            Reply::Unknown if is_nonlinear() => Standing::Nonlinear,
            Reply::Unknown => Standing::Undecided,
        })
    }

    /// The certifier remembers its answers, so asking again costs nothing.
    fn survey(&mut self, claims: &[Claim]) -> Result<Vec<Reply>, Diagnostic> {
        self.certifier.survey(&self.descent.graph, claims)
    }
}

impl Trial {
    /// The lemma itself always holds before an action, and nothing before the initial condition.
    fn claim(&self, hypotheses: impl IntoIterator<Item = usize>) -> Claim {
        let hypotheses = hypotheses.into_iter().chain([self.lemma]).sorted().dedup();
        Claim {
            transition: self.transition,
            conclusions: vec![self.lemma],
            hypotheses: hypotheses.filter(|_| self.transition != INIT).collect(),
        }
    }
}
