//! What `--stats` tells of a run: each rule's cost and effect, where the processor time went, and
//! the work of each phase. The tables and the JSON show the same figures.

use super::report::table;
use crate::engine::Engine;
use crate::engine::profile::{Account, Profile};
use serde::Serialize;
use std::time::Duration;

/// Of the JSON form. It rises when a field goes or changes its meaning.
const VERSION: u32 = 1;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Form {
    Text,
    Json,
}

#[derive(Serialize)]
pub struct Statistics {
    version: u32,
    structures: usize,
    formulas_in_space: f64,
    rules: Vec<RuleRow>,
    /// The parts of the program that belong to no one rule.
    shared: Vec<SharedRow>,
    processor_seconds: Activities,
    phases: Vec<PhaseRow>,
    /// On the wall, as are those of the phases.
    seconds: Seconds,
    formulas: usize,
}

#[derive(Serialize)]
struct RuleRow {
    name: String,
    is_deferred: bool,
    is_left_to_entailment: bool,
    #[serde(flatten)]
    cost: Cost,
    /// `None` for a rule with raw ASP.
    dropped: Option<u64>,
    has_dropped_more: bool,
}

#[derive(Serialize)]
struct SharedRow {
    name: &'static str,
    #[serde(flatten)]
    cost: Cost,
}

#[derive(Serialize)]
struct Cost {
    ground_rules: u64,
    seconds: f64,
}

#[derive(Serialize)]
struct Activities {
    grounding: f64,
    solving: f64,
    checking: f64,
    entailment: f64,
}

#[derive(Serialize)]
struct PhaseRow {
    name: &'static str,
    slices: u64,
    candidates: u64,
    entailed: u64,
    scanned: u64,
    formulas: u64,
    seconds: f64,
}

#[derive(Serialize)]
struct Seconds {
    read: f64,
    filter: f64,
    total: f64,
}

impl Statistics {
    /// `reading` is the time before the search, and `formulas` the size of the result.
    pub fn new(engine: &Engine, reading: Duration, formulas: usize, total: Duration) -> Statistics {
        let profile = engine.progress().take_profile();
        let times = engine.statistics();
        Statistics {
            version: VERSION,
            structures: times.structures,
            formulas_in_space: engine.spec().estimate(),
            rules: rule_rows(engine, &profile),
            shared: shared_rows(&profile),
            processor_seconds: Activities {
                grounding: profile.grounding().as_secs_f64(),
                solving: profile.solving.as_secs_f64(),
                checking: profile.checking.as_secs_f64(),
                entailment: profile.entailment.as_secs_f64(),
            },
            phases: phase_rows(engine),
            seconds: Seconds {
                read: (reading + times.packing).as_secs_f64(),
                filter: times.reduction.as_secs_f64(),
                total: total.as_secs_f64(),
            },
            formulas,
        }
    }

    pub fn render(&self, form: Form) -> String {
        match form {
            Form::Json => serde_json::to_string(self).expect("it has no key that JSON lacks"),
            Form::Text => {
                let tables = [self.rule_table(), self.time_table(), self.phase_table()];
                tables.join("\n").trim_end().into()
            }
        }
    }

    /// Of the processor time of the search.
    fn share(&self, seconds: f64) -> String {
        let own = &self.processor_seconds;
        let total = own.grounding + own.solving + own.checking + own.entailment;
        format!("{:.0}%", 100.0 * seconds / total.max(f64::MIN_POSITIVE))
    }

    fn rule_table(&self) -> String {
        let row = |name: String, cost: &Cost, dropped: String| {
            let seconds = format!("{:.3}", cost.seconds);
            let share = self.share(cost.seconds);
            [name, cost.ground_rules.to_string(), seconds, share, dropped]
        };
        let mut rows = vec![];
        for rule in &self.rules {
            let mut name = rule.name.clone();
            if rule.is_deferred {
                name += " (deferred)";
            } else if rule.is_left_to_entailment {
                name += " (by entailment)";
            }
            let dropped = match rule.dropped {
                Some(dropped) if rule.has_dropped_more => format!("{dropped}+"),
                Some(dropped) => dropped.to_string(),
                None => "?".into(),
            };
            rows.push(row(name, &rule.cost, dropped));
        }
        for part in &self.shared {
            rows.push(row(format!("({})", part.name), &part.cost, String::new()));
        }
        table(
            ["rule", "ground rules", "seconds", "share", "dropped"],
            rows,
        )
    }

    fn time_table(&self) -> String {
        let own = &self.processor_seconds;
        let activities = [
            ("grounding", own.grounding),
            ("solving", own.solving),
            ("checking", own.checking),
            ("entailment", own.entailment),
        ];
        let row = |(name, seconds): (&str, f64)| {
            [name.into(), format!("{seconds:.3}"), self.share(seconds)]
        };
        table(["search", "seconds", "share"], activities.map(row).into())
    }

    fn phase_table(&self) -> String {
        let row = |name: &str, counts: [Option<u64>; 5], seconds: f64| {
            let [slices, candidates, entailed, scanned, formulas] =
                counts.map(|count| count.map(|count| count.to_string()).unwrap_or_default());
            let seconds = format!("{seconds:.3}");
            [
                name.into(),
                slices,
                candidates,
                entailed,
                scanned,
                formulas,
                seconds,
            ]
        };
        let mut rows = vec![row("read", [None; 5], self.seconds.read)];
        let mut totals = [0; 5];
        for own in &self.phases {
            let counts = [
                own.slices,
                own.candidates,
                own.entailed,
                own.scanned,
                own.formulas,
            ];
            rows.push(row(own.name, counts.map(Some), own.seconds));
            for (total, count) in totals.iter_mut().zip(counts) {
                *total += count;
            }
        }
        totals[4] = self.formulas as u64;
        let kept = [None, None, None, None, Some(totals[4])];
        rows.push(row("filter", kept, self.seconds.filter));
        rows.push(row("total", totals.map(Some), self.seconds.total));

        let headings = [
            "phase",
            "slices",
            "candidates",
            "entailed",
            "scanned",
            "formulas",
            "seconds",
        ];
        format!(
            "{} distinct structures, about {:.1e} formulas in the space\n{}",
            self.structures,
            self.formulas_in_space,
            table(headings, rows)
        )
    }
}

impl From<Account> for Cost {
    fn from(account: Account) -> Cost {
        Cost {
            ground_rules: account.ground_rules,
            seconds: account.time.as_secs_f64(),
        }
    }
}

fn rule_rows(engine: &Engine, profile: &Profile) -> Vec<RuleRow> {
    let mut rows = vec![];
    for (place, instance) in engine.spec().rules.active.iter().enumerate() {
        let account = profile.rule(place);
        rows.push(RuleRow {
            name: instance.to_string(),
            is_deferred: engine.defers(place),
            is_left_to_entailment: instance.rule.is_left_to_entailment(),
            cost: account.into(),
            dropped: (!instance.rule.has_raw()).then_some(account.dropped),
            has_dropped_more: account.has_dropped_more,
        });
    }
    rows
}

fn shared_rows(profile: &Profile) -> Vec<SharedRow> {
    let accounts = [
        ("raw ASP", profile.raw_asp),
        ("given formulas", profile.given),
        ("candidates", profile.encoding),
    ];
    let used = accounts.into_iter().filter(|(_, own)| !own.time.is_zero());
    let row = |(name, account): (_, Account)| SharedRow {
        name,
        cost: account.into(),
    };
    used.map(row).collect()
}

/// Phases overlap, so each gets its share of the time that the search took.
fn phase_rows(engine: &Engine) -> Vec<PhaseRow> {
    let progress = engine.progress();
    let busy = progress.total(|phase| &phase.microseconds).max(1) as f64;
    let searching = engine.statistics().search.as_secs_f64();
    let mut rows = vec![];
    for (phase, counts) in engine.spec().phases.iter().zip(&progress.phases) {
        rows.push(PhaseRow {
            name: phase.part.word(),
            slices: counts.slices.get(),
            candidates: counts.candidates.get(),
            entailed: counts.entailed.get(),
            scanned: counts.scanned.get(),
            formulas: counts.found.get(),
            seconds: searching * counts.microseconds.get() as f64 / busy,
        });
    }
    rows
}
