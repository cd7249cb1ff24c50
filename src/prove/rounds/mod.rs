//! Decides a query that is outside the decidable fragment, by instantiating it in rounds.
//!
//! Its universal formulas are held back, and Z3 is asked about the rest. If that has a model, the
//! instances that the model breaks are added, those over the oldest terms first. Each is an instance
//! of an assertion or of a theorem about `count`, so `unsat` for the last script holds for the
//! query. That script is its part of the certificate.
//!
//! | Module | Does |
//! |---|---|
//! | `relaxation` | Keeps the script, what is held back, and the sets that are counted |
//! | `sets` | Gives those sets a form in which equal ones have one size |
//! | `telling` | Gives Z3 what is new in the script, with each ordered sort as the integers |
//! | `valuation`, `relevance` | Evaluate formulas in the part of Z3's model that the script needs |
//! | `instances`, `sums` | Find what that breaks: an assertion, or the theorem on sums |

mod instances;
mod relaxation;
mod relevance;
mod sets;
mod sums;
mod telling;
mod valuation;

use super::tuning::price;
use super::tuning::rounds::{LAG, LARGEST_QUERY, SHARE_OF_A_ROUND};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::stop::Stop;
use crate::solver::z3::{Answer, RLIMIT_PER_SECOND, Reply, Settings, Z3};
use crate::system::Order;
use crate::system::meter::{Meter, SECOND, Work};
use crate::system::smt::{Assertion, Query};
use relaxation::{Instance, Novelty, Relaxation};
use telling::Teller;
use valuation::Valuation;

#[derive(Clone)]
pub enum Decision {
    /// With a script that is unsatisfiable, and only if the query is.
    Unsat(String),
    /// A model breaks nothing that was looked for. It has about these sizes.
    Model(Vec<usize>),
    Unknown,
}

/// The query's axioms make these relations total orders. It also gives the work that it took, which
/// is about `budget` at most.
pub fn decide(
    query: &Query,
    orders: &[Order],
    z3: &Z3,
    budget: Work,
    stop: &Stop,
) -> Result<(Decision, Work), Diagnostic> {
    let rounds = Rounds {
        z3,
        meter: Meter::new(stop).within(budget),
        rlimit: budget / SHARE_OF_A_ROUND / WORK_PER_RLIMIT,
    };
    let size = |own: &Assertion| query.signature.spelt_size(&own.formula);
    if query
        .assertions
        .iter()
        .map(size)
        .fold(0, usize::saturating_add)
        > LARGEST_QUERY
    {
        return Ok((Decision::Unknown, 0));
    }
    let decision = rounds.run(Relaxation::new(query, orders))?;
    Ok((decision, rounds.meter.spent()))
}

const WORK_PER_RLIMIT: Work = SECOND / RLIMIT_PER_SECOND;

struct Rounds<'a> {
    z3: &'a Z3,
    meter: Meter,
    /// For one round.
    rlimit: u64,
}

impl Rounds<'_> {
    fn run(&self, mut relaxation: Relaxation) -> Result<Decision, Diagnostic> {
        let mut dialogue = self.z3.dialogue(self.rlimit, self.meter.stop())?;
        let mut teller = Teller::default();
        self.meter.charge(1, price::PROCESS);
        while !self.meter.has_run_out() {
            let before = dialogue.rlimit_used;
            teller.tell_news(&relaxation, &mut dialogue);
            let answer = dialogue.check();
            self.meter.charge(1, price::ROUND);
            self.meter
                .charge(dialogue.rlimit_used.saturating_sub(before), WORK_PER_RLIMIT);
            let model = match answer {
                Answer::Model(model) => model,
                Answer::Core(core) => {
                    return self.confirm(relaxation.query(&core).script());
                }
                Answer::Unknown => break,
            };
            let mut valuation = Valuation::new(&relaxation, &model, &self.meter);
            relevance::gather(&relaxation, &mut valuation);
            let mut broken = next_instances(&relaxation, &mut valuation);
            if broken.is_empty() && valuation.widen() {
                broken = next_instances(&relaxation, &mut valuation);
            }
            if broken.is_empty() && !self.meter.has_run_out() {
                return Ok(Decision::Model(sums::sizes(&relaxation, &mut valuation)));
            }
            for instance in broken {
                relaxation.add(instance);
            }
        }
        Ok(Decision::Unknown)
    }

    /// Only the answer for the script itself counts.
    fn confirm(&self, script: String) -> Result<Decision, Diagnostic> {
        let settings = Settings {
            seed: 0,
            rlimit: self.rlimit,
        };
        let answer = self
            .z3
            .check_each(&[&script], settings, self.meter.stop())?;
        self.meter.charge(1, price::PROCESS + price::QUERY);
        self.meter.charge(answer.rlimit_used, WORK_PER_RLIMIT);
        if answer.replies[0] != Reply::Unsat {
            return Ok(Decision::Unknown);
        }
        Ok(Decision::Unsat(script))
    }
}

/// The instances to add next. Those over newer terms wait, since each witness brings more.
fn next_instances(relaxation: &Relaxation, valuation: &mut Valuation) -> Vec<Instance> {
    let mut broken = instances::broken(relaxation, valuation);
    let is_plain = |instance: &Instance| instance.novelty == Novelty::None;
    if broken.iter().any(is_plain) {
        broken.retain(|own| matches!(own.novelty, Novelty::None | Novelty::Terms));
    } else {
        broken.extend(sums::broken(relaxation, valuation));
    }
    let rank = |own: &Instance| match own.novelty {
        Novelty::None | Novelty::Terms => 2 * own.generation,
        Novelty::Witness => 2 * own.generation + 1,
        Novelty::Sets => 4 * own.generation + 1,
    };
    let least = broken.iter().filter(|own| !is_plain(own)).map(rank).min();
    broken.retain(|own| is_plain(own) || least.is_some_and(|least| rank(own) <= least + LAG));
    broken
}
