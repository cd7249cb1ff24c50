//! Compares the reachable states of lowered specs with those that TLC and Quint find.
//!
//! `tests/judges` has the generator, the programs that ask the judges, and some of their answers.
//! `FORCE_JUDGED` names another file of answers.

use super::Selection;
use crate::diagnostic::resolver::{QuintOutput, Resolver};
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Source};
use crate::logic::{Gates, Integers, SortId, Words};
use crate::solver::circuit::Bit;
use crate::solver::encoding::Answer;
use crate::system::finite::{Instance, State, Trace};
use crate::system::meter::Meter;
use crate::system::replay::UnsafeExecution;
use crate::system::{INIT, System};
use itertools::Itertools;
use serde::Deserialize;
use serde_json::{Value as Json, json};
use std::collections::{BTreeMap, VecDeque};
use std::path::Path;
use std::sync::Arc;

/// It has the integers that the generator stores, and the sum of any two.
const WINDOW: std::ops::RangeInclusive<i128> = -4..=4;

#[derive(Deserialize)]
struct Judged {
    name: String,
    text: String,
    /// The value of `N`. `Node` and `Quorum` have two members each.
    slots: usize,
    #[serde(default)]
    config: String,
    #[serde(default)]
    parsed: Json,
    #[serde(default)]
    source_map: Json,
    /// Each with whether `Inv` holds there. None if the judge stops with an error.
    states: Option<Vec<Json>>,
}

impl Resolver for Judged {
    fn read(&self, path: &Path) -> Result<Arc<Source>, Diagnostic> {
        Ok(Source::new(&*path.to_string_lossy(), &self.config))
    }

    fn run_quint(&self, _source: &Source) -> Result<QuintOutput, Diagnostic> {
        Ok(QuintOutput {
            parsed: self.parsed.to_string(),
            source_map: self.source_map.to_string(),
            checked: "{}".into(),
        })
    }
}

/// One spelling for each value of a trace, in which every table is a map.
fn canonical(value: &Json) -> String {
    let entry = |key: &Json, item: &Json| format!("{}: {}", canonical(key), canonical(item));
    let listed = |items: Vec<String>| format!("{{{}}}", items.iter().sorted().dedup().join(", "));
    match value {
        Json::Array(items) => listed(
            (1..)
                .zip(items)
                .map(|(place, item)| entry(&json!(place), item))
                .collect(),
        ),
        Json::Object(fields) => match fields.iter().next() {
            Some((tag, Json::String(digits))) if tag == "#bigint" => digits.clone(),
            Some((tag, items)) if tag == "#tup" => canonical(items),
            Some((tag, Json::Array(members))) if tag == "#set" => {
                format!("set{}", listed(members.iter().map(canonical).collect()))
            }
            Some((tag, Json::Array(pairs))) if tag == "#map" => {
                listed(pairs.iter().map(|pair| entry(&pair[0], &pair[1])).collect())
            }
            _ => listed(
                fields
                    .iter()
                    .map(|(key, item)| entry(&json!(key), item))
                    .collect(),
            ),
        },
        other => other.to_string(),
    }
}

fn variables(state: &Json) -> String {
    ["x", "y", "z"]
        .map(|name| canonical(&state[name]))
        .join("; ")
}

/// The last state of the trace in the spec's own terms, with the constants.
fn told(system: &System, trace: &Trace) -> Json {
    let scenes = Trace::at(trace.end().clone(), &trace.sizes).scenes(system);
    let story = system.notation.tell(&system.signature, &scenes).unwrap();
    serde_json::from_str::<Json>(&story.trace).unwrap()["states"][0].clone()
}

fn with_window(mut system: System) -> System {
    for sort in system.signature.sorts() {
        if system.signature.is_int(sort) {
            let integers = Integers {
                growth: WINDOW.collect(),
                essential: WINDOW.count(),
                ..Integers::default()
            };
            system.signature.set_integers(sort, integers);
        }
    }
    system
}

/// The steps from the states whose cells meet the assumptions, one for each outcome at these
/// places.
fn steps(
    instance: &mut Instance,
    transition: usize,
    mut assumptions: Vec<Bit>,
    places: &[usize],
) -> Vec<Trace> {
    let mut solver = instance.solver(transition, None);
    let mut steps = vec![];
    assumptions.extend(one_filling(instance, transition));
    while solver.solve(&instance.circuit, &assumptions, usize::MAX) == Answer::Sat {
        let step = instance.decode(&solver, transition, || false);
        let next = &instance.transitions[transition].next;
        let differs = places
            .iter()
            .map(|&place| next[place].equals(!step.end().0[place]));
        assumptions.push(instance.circuit.any(differs.collect_vec()));
        steps.push(step);
    }
    steps
}

/// Where no value is stored, a step may put any element. One way to do so is enough to try.
fn one_filling(instance: &Instance, transition: usize) -> Vec<Bit> {
    let ground = &instance.transitions[transition];
    let mut inputs = &ground.inputs[..];
    let mut filling = vec![];
    for &choice in &ground.choices {
        let symbol = &instance.system.signature[choice];
        let (cells, rest) = inputs.split_at(symbol.cells(instance.sizes()));
        inputs = rest;
        if let Some(sort) = symbol.result().filter(|_| symbol.name.starts_with("any_")) {
            let rows = cells.chunks(instance.sizes()[sort.0]).enumerate();
            filling.extend(rows.map(|(place, row)| row[place % row.len()]));
        }
    }
    filling
}

fn fixed(instance: &Instance, state: &State, places: &[usize]) -> Vec<Bit> {
    let literal = |&place: &usize| instance.cells[place].equals(state.0[place]);
    places.iter().map(literal).collect()
}

/// Whether the constants have their configured values, and a sort of sets has each set once.
fn is_configured(judged: &Judged, system: &System, start: &Trace) -> bool {
    let state = told(system, start);
    let quorums = json!({"#set": [{"#set": ["n1"]}, {"#set": ["n1", "n2"]}]});
    // A constant on which nothing depends is not in the system, and may have any value.
    let is = |name, value: Json| {
        let mut symbols = system.signature.symbols.iter();
        !symbols.any(|own| own.name.trim_start_matches("in_") == name)
            || canonical(&state[name]) == canonical(&value)
    };
    let frame = start.end().frame(system, &start.sizes);
    let mut contents = system.state.iter().filter(|&&symbol| {
        let name = &system.signature[symbol].name;
        name.starts_with("in_") && name.contains("_part")
    });
    is("N", json!(judged.slots))
        && is("Quorum", quorums)
        && contents.all(|&symbol| frame.cells(symbol).chunks(2).all_unique())
}

/// Each reachable state with whether `Inv` holds there, or none if an expression can lack a value.
type States = Option<BTreeMap<String, bool>>;
fn instance<'a>(judged: &Judged, system: &'a System) -> Option<Instance<'a>> {
    let size = |sort: SortId| match &*system.signature[sort].name {
        "Node" | "Quorum" => 2,
        "Slot" | "up_to_N" => judged.slots,
        _ => 4,
    };
    Instance::new(system, &system.sizes(size), &Meter::new(&Stop::default()))
}

fn reachable(judged: &Judged, mut instance: Instance) -> States {
    let system = instance.system;
    let sizes = instance.sizes().to_vec();
    let all = (0..instance.cells.len()).collect_vec();
    let mut constants = all.clone();
    constants.retain(|&place| instance.transitions[INIT].next[place] == instance.cells[place]);
    let choices = steps(&mut instance, INIT, vec![], &constants).into_iter();
    let mut configured = choices.filter(|start| is_configured(judged, system, start));
    let mut pending = VecDeque::new();
    if let Some(start) = configured.next() {
        let assumptions = fixed(&instance, start.end(), &constants);
        let starts = steps(&mut instance, INIT, assumptions, &all).into_iter();
        pending.extend(starts.map(|start| Trace::at(start.end().clone(), &sizes)));
    }
    let mut states = BTreeMap::new();
    let mut has_replayed = false;
    while let Some(trace) = pending.pop_front() {
        let broken = broken_goals(system, &trace);
        let invariant = judged.text.rfind("Inv =").unwrap();
        if broken.iter().any(|start| *start < invariant) {
            return None;
        }
        let state = told(system, &trace);
        if state.is_null() {
            // A goal that chooses is tested by a step of its own, which sets a flag.
            let mut before = trace.clone();
            before.moves.pop();
            states.insert(variables(&told(system, &before)), false);
            continue;
        }
        if states.contains_key(&variables(&state)) {
            continue;
        }
        states.insert(variables(&state), broken.is_empty());
        if !broken.is_empty() && !std::mem::replace(&mut has_replayed, true) {
            let replayed = UnsafeExecution::replay(system, &trace).unwrap();
            assert!(replayed.is_some(), "{} does not replay", judged.name);
        }
        for action in system.actions() {
            let assumptions = fixed(&instance, trace.end(), &all);
            let found = steps(&mut instance, action, assumptions, &all).into_iter();
            pending.extend(found.map(|step| trace.clone().followed_by(step)));
        }
    }
    Some(states)
}

/// Where each goal is written that is false at the end of the trace.
fn broken_goals(system: &System, trace: &Trace) -> Vec<usize> {
    let mut frame = trace.end().frame(system, &trace.sizes);
    let goals = system.goals.iter();
    let broken =
        goals.filter(|goal| frame.truth(&mut Words, &system.signature, &goal.formula) == 0);
    broken.map(|goal| goal.span.range.start).collect()
}

/// The error is why the spec is refused.
fn agrees(judged: &Judged, as_configured: bool) -> Result<bool, String> {
    let selection = Selection {
        main: judged.config.is_empty().then(|| "main".into()),
        invariants: vec!["Inv".into()],
        as_configured,
        ..Selection::default()
    };
    let reading = super::select(&Source::new(&judged.name, &judged.text), &selection, judged);
    let mut reading = reading.map_err(|error| error.diagnostics[0].message.clone())?;
    let system = with_window(reading.systems.remove(0));
    let instance = instance(judged, &system).ok_or("the instance is too large to ground")?;
    let ours = reachable(judged, instance);
    let nulls = |state: &str| state.matches("null").count();
    let absent = usize::from(!judged.text.contains("z'") && !judged.text.contains(", z\n"));
    if ours
        .iter()
        .flatten()
        .any(|(state, _)| nulls(state) > absent)
    {
        return Err("a variable that the goal does not depend on is left out".into());
    }
    let state = |state: &Json| (variables(state), state["Inv"] == true);
    let theirs = judged
        .states
        .as_ref()
        .map(|states| states.iter().map(state).collect());
    if ours != theirs {
        let only = |own: &States, other: &States| {
            let is_shared = |(state, holds): &(&String, &bool)| {
                other
                    .as_ref()
                    .is_some_and(|other| other.get(*state) == Some(holds))
            };
            let states = own.as_ref()?.iter().filter(|state| !is_shared(state));
            Some(
                states
                    .map(|(state, holds)| format!("\n  {state}, {holds}"))
                    .join(""),
            )
        };
        println!(
            "{} with `as_configured` {as_configured}:\n{}",
            judged.name, judged.text
        );
        for (who, own, other) in [("we", &ours, &theirs), ("the judge", &theirs, &ours)] {
            println!(
                "only {who}: {}",
                only(own, other).unwrap_or("an error".into())
            );
        }
    }
    Ok(ours == theirs)
}

/// Gives how many specs there are, and how many are refused for all sizes.
fn compare(path: &Path) -> (usize, usize) {
    let mut counts = BTreeMap::new();
    let mut wrong = vec![];
    let lines = std::fs::read_to_string(path).unwrap();
    for (line, as_configured) in lines.lines().cartesian_product([false, true]) {
        let judged: Judged = serde_json::from_str(line).unwrap();
        let outcome = agrees(&judged, as_configured);
        if outcome == Ok(false) {
            wrong.push(judged.name);
        }
        *counts.entry((as_configured, outcome)).or_insert(0) += 1;
    }
    for ((as_configured, outcome), count) in &counts {
        println!("{count} with `as_configured` {as_configured}: {outcome:?}");
    }
    assert!(wrong.is_empty(), "the judge has other states for {wrong:?}");
    let all = lines.lines().count();
    (all, all - counts[&(false, Ok(true))])
}

#[test]
fn the_recorded_specs_have_the_judges_states() {
    for file in ["tla.jsonl", "quint.jsonl"] {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/judges");
        let (all, refused) = compare(&folder.join(file));
        assert!(
            all > 0 && refused == 0,
            "{refused} of {all} in {file} are refused"
        );
    }
}

#[test]
#[ignore = "needs the answers of a judge"]
fn further_specs_have_the_judges_states() {
    let path = std::env::var_os("FORCE_JUDGED").expect("FORCE_JUDGED names a file of answers");
    compare(Path::new(&path));
}
