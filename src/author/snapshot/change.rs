//! Says which candidates came or went and by which rule, and how a result differs.

use super::listing::sections;
use super::record::{LIMIT, Record, Section, Topic};
use crate::author::enumerator::Enumerator;
use crate::author::{blame, spelling};
use crate::compiler::space::Prefix;
use crate::compiler::spec::Spec;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Source};
use crate::engine::Halt;
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

/// The formulas that are shown for one cause.
const SHOWN: usize = 3;
/// The formulas that came, and those that went, whose cause is looked for.
const TRACED: usize = 16;
/// The sections that are listed in full, smallest first.
const LISTED: usize = 40;

/// `before` is the stored spec, if this release accepts it.
pub fn of_candidates(
    (before, stored): (Option<&Spec>, &Record),
    (spec, today): (&Spec, &Record),
    stop: &Stop,
) -> Result<Option<Diagnostic>, Halt> {
    // The stored spec lists what the record only counts, unless this release makes something else of it.
    let before = match before.map(|before| (before, sections(before, &[], stop))) {
        Some((_, Err(Halt::Stopped))) => return Err(Halt::Stopped),
        Some((before, Ok(listed))) if listed == stored.sections => Some(Spec {
            phases: spec.phases.clone(),
            ..before.clone()
        }),
        _ => None,
    };
    let old = before
        .as_ref()
        .map_or(Ok(stored.sections.clone()), |before| {
            sections(before, &[], stop)
        })?;
    let (old, new) = (by_topic(old), by_topic(today.sections.clone()));
    let size = |side: &BTreeMap<_, Section>, topic| {
        side.get(topic).map_or(Some(0), |it| Some(it.summary?.0))
    };
    let is_large = |topic| size(&old, topic).is_none() || size(&new, topic).is_none();
    let differs = |topic: &&Topic| old.get(topic) != new.get(topic);
    let topics = old
        .keys()
        .chain(new.keys())
        .sorted()
        .dedup()
        .filter(|topic| differs(topic) || is_large(topic));
    let (slices, rules): (Vec<_>, Vec<_>) =
        topics.partition(|topic| matches!(topic, Topic::Slice(_)));
    // What dynamic rules drop changes with the candidates, and then says nothing of its own.
    let has_new_slices = slices.iter().any(differs);
    let topics = slices
        .into_iter()
        .chain(rules.into_iter().filter(|_| !has_new_slices))
        .collect_vec();
    let smallest = topics
        .iter()
        .sorted_by_key(|it| (is_large(it), size(&old, it).max(size(&new, it))));
    let listed = smallest
        .take(LISTED)
        .map(|topic| (*topic).clone())
        .collect_vec();
    let old_lists = before.as_ref().map_or(Ok(old.clone()), |before| {
        sections(before, &listed, stop).map(by_topic)
    })?;
    let new_lists = by_topic(sections(spec, &listed, stop)?);

    let mut sides = [
        Side::new("came", before.as_ref()),
        Side::new("went", Some(spec)),
    ];
    let mut unlisted = vec![];
    for topic in &listed {
        let [old_list, new_list] =
            [&old_lists, &new_lists].map(|side| side.get(topic).map(|it| &it.formulas[..]));
        if old_list.is_some_and(<[_]>::is_empty) {
            unlisted.extend(differs(&topic).then_some(topic));
            continue;
        }
        let [old_list, new_list] =
            [old_list, new_list].map(|list| BTreeSet::from_iter(list.unwrap_or_default()));
        let only = [&new_list - &old_list, &old_list - &new_list]
            .map(|it| it.into_iter().cloned().collect_vec());
        for (side, formulas) in only.into_iter().enumerate() {
            match topic {
                Topic::Rule(name) => {
                    sides[1 - side].explained(format!("the dynamic rule `{name}`"), formulas)
                }
                Topic::Slice(_) if is_large(topic) => sides[side].suspected.extend(formulas),
                Topic::Slice(_) => sides[side].certain.extend(formulas),
            }
        }
    }
    sides.iter_mut().try_for_each(|side| side.trace(stop))?;
    if !topics.iter().any(differs) && sides.iter().all(|side| side.count == 0) {
        return Ok(None);
    }
    let is_exact = topics.len() <= LISTED
        && unlisted.is_empty()
        && !topics.iter().any(|topic| is_large(topic));
    let counts = sides.iter().filter(|side| side.count > 0);
    let counts = counts.map(|side| {
        format!(
            "{}{} {}",
            if is_exact { "" } else { "at least " },
            side.count,
            side.verb
        )
    });
    let title = [
        "the candidates changed".into(),
        counts.collect_vec().join(" and "),
    ];
    let mut notes = sides.iter().flat_map(Side::notes).collect_vec();
    for topic in unlisted.into_iter().take(SHOWN) {
        let (Topic::Slice(name) | Topic::Rule(name)) = topic;
        let [then, now] = [&old, &new]
            .map(|side| size(side, topic).map_or(format!("over {LIMIT}"), |it| it.to_string()));
        notes.push(format!(
            "`{name}` had {then} candidates, and has {now} that are not the same"
        ));
    }
    if before.is_none() {
        notes.push("the stored spec does not give the stored candidates in this release, so some are not known".into());
    }
    Ok(Some(notes.into_iter().fold(
        Diagnostic::error(title.iter().filter(|it| !it.is_empty()).join(": ")),
        Diagnostic::note,
    )))
}

fn by_topic(sections: Vec<Section>) -> BTreeMap<Topic, Section> {
    sections
        .into_iter()
        .map(|section| (section.topic.clone(), section))
        .collect()
}

/// The formulas that one spec has and the other lacks.
struct Side<'a> {
    verb: &'static str,
    lacking: Option<&'a Spec>,
    certain: Vec<String>,
    /// Among the first of a large slice in one spec, and not in the other.
    suspected: Vec<String>,
    count: usize,
    causes: BTreeMap<Option<String>, Vec<String>>,
}

impl<'a> Side<'a> {
    fn new(verb: &'static str, lacking: Option<&'a Spec>) -> Self {
        Side {
            verb,
            lacking,
            certain: vec![],
            suspected: vec![],
            count: 0,
            causes: BTreeMap::new(),
        }
    }

    fn explained(&mut self, cause: String, formulas: Vec<String>) {
        self.count += formulas.len();
        formulas.into_iter().for_each(|formula| {
            self.causes
                .entry(Some(cause.clone()))
                .or_default()
                .push(formula)
        });
    }

    /// Finds the causes of formulas of all lengths.
    fn trace(&mut self, stop: &Stop) -> Result<(), Halt> {
        self.count += self.certain.len();
        for (formulas, is_certain) in [(&self.certain, true), (&self.suspected, false)] {
            let spread = formulas
                .iter()
                .sorted_by_key(|it| it.len())
                .step_by(formulas.len().div_ceil(TRACED).max(1));
            for formula in spread {
                let cause = self
                    .lacking
                    .map_or(Ok(None), |spec| cause(spec, formula, stop))?;
                if is_certain || cause.is_some() {
                    self.count += usize::from(!is_certain);
                    self.causes.entry(cause).or_default().push(formula.clone());
                }
            }
        }
        Ok(())
    }

    fn notes(&self) -> impl Iterator<Item = String> {
        self.causes.iter().map(|(cause, formulas)| {
            let when = if self.verb == "came" {
                "no longer"
            } else {
                "now"
            };
            let by = cause.as_ref().map_or(String::new(), |cause| {
                format!(", {when} kept out by {cause}")
            });
            let such = if formulas.len() < self.count || formulas.len() > SHOWN {
                ", such as"
            } else {
                ""
            };
            let shortest = formulas
                .iter()
                .sorted_by_key(|formula| formula.len())
                .take(SHOWN);
            format!("{}{by}{such}:\n  {}", self.verb, shortest.format("\n  "))
        })
    }
}

/// What keeps a formula out of a spec's candidates.
fn cause(spec: &Spec, formula: &str, stop: &Stop) -> Result<Option<String>, Halt> {
    let Ok(formula) = spec.parse_formula(&Source::new("<snapshot>", formula)) else {
        return Ok(Some("the signature".into()));
    };
    let Ok(namings) = spelling::namings(spec, &Prefix::all(&spec.template)?, &formula) else {
        return Ok(Some("the template".into()));
    };
    let drops =
        |rules: &[_]| Ok(!Enumerator::new(spec, rules, stop)?.keeps_any(&namings[..1], &[])?);
    if formula
        .prefix
        .iter()
        .any(|binder| spec.template.variable(&binder.name).is_none())
    {
        return Ok(Some("the template".into()));
    }
    let rules = drops(&spec.rules.active)?
        .then(|| blame::fewest(&spec.rules.active, drops))
        .transpose()?;
    Ok(rules.map(|rules| blame::names(&rules)))
}

pub fn of_result(stored: &Record, today: &Record) -> Option<Diagnostic> {
    let (old, new) = stored.result.as_ref().zip(today.result.as_ref())?;
    let note = |(verb, own, other): (&str, &Vec<String>, &Vec<String>)| {
        let other: BTreeSet<_> = other.iter().collect();
        let only = own
            .iter()
            .filter(|formula| !other.contains(formula))
            .collect_vec();
        let such = if only.len() > SHOWN { ", such as" } else { "" };
        let shown = only.iter().take(SHOWN).format("\n  ");
        (!only.is_empty())
            .then(|| format!("{} {verb}{such}:\n  {shown}", count(only.len(), "formula")))
    };
    let notes = [("came", new, old), ("went", old, new)]
        .into_iter()
        .filter_map(note)
        .collect_vec();
    (!notes.is_empty()).then(|| {
        notes
            .into_iter()
            .fold(Diagnostic::error("the result changed"), Diagnostic::note)
    })
}
