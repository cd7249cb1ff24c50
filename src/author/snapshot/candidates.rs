//! Says which candidates came or went between a stored record and today's, as one diagnostic.
//!
//! A record has only digests of most sections. So the stored spec is compiled again, and the
//! sections that differ are listed in full on both sides. A number is exact unless it says
//! "at least".

use super::causes::{Changes, Direction};
use super::listing::sections;
use super::record::{MOST_COUNTED, Record, Section, Topic};
use super::tuning::{LISTED_SECTIONS, SHOWN_FORMULAS};
use crate::compiler::spec::Spec;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::stop::Stop;
use crate::engine::Halt;
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

/// A stored record, with its spec if this release accepts that.
pub struct Version<'a> {
    pub spec: Option<&'a Spec>,
    pub record: &'a Record,
}

/// `None` if no difference was found.
pub fn change(
    stored: Version,
    spec: &Spec,
    today: &Record,
    stop: &Stop,
) -> Result<Option<Diagnostic>, Halt> {
    let old_spec = reproducing_spec(&stored, spec, stop)?;
    let old_sections = match &old_spec {
        Some(old_spec) => sections(old_spec, &[], stop)?,
        None => stored.record.sections.clone(),
    };
    let summaries = Sides::new(old_sections.clone(), today.sections.clone());
    let topics = summaries.topics_to_compare();
    let listed = summaries.smallest(&topics);
    let old_lists = match &old_spec {
        Some(old_spec) => sections(old_spec, &listed, stop)?,
        None => old_sections,
    };
    let lists = Sides::new(old_lists, sections(spec, &listed, stop)?);

    let mut findings = Findings {
        came: Changes::new(Direction::Came),
        went: Changes::new(Direction::Went),
        unlisted: vec![],
    };
    for topic in &listed {
        findings.add(topic, &summaries, &lists);
    }
    findings.came.trace(old_spec.as_ref(), stop)?;
    findings.went.trace(Some(spec), stop)?;

    let has_new_digest = topics.iter().any(|topic| summaries.differs(topic));
    if !has_new_digest && findings.came.count() + findings.went.count() == 0 {
        return Ok(None);
    }
    let is_exact = topics.len() == listed.len()
        && findings.unlisted.is_empty()
        && !topics.iter().any(|topic| summaries.is_large(topic));
    let mut failure = findings.describe(&summaries, is_exact);
    if old_spec.is_none() {
        failure = failure.note(
            "the stored spec does not give the stored candidates in this release, \
             so some are not known",
        );
    }
    Ok(Some(failure))
}

/// The stored spec, unless this release makes other candidates of it than the stored ones. It gets
/// today's slice order, so that the two have the same sections.
fn reproducing_spec(stored: &Version, today: &Spec, stop: &Stop) -> Result<Option<Spec>, Halt> {
    let Some(spec) = stored.spec else {
        return Ok(None);
    };
    match sections(spec, &[], stop) {
        Ok(listed) if listed == stored.record.sections => {
            Ok(Some(spec.with_phases(today.phases.clone())))
        }
        Ok(_) | Err(Halt::Failed(_)) => Ok(None),
        Err(Halt::Stopped) => Err(Halt::Stopped),
    }
}

type ByTopic = BTreeMap<Topic, Section>;

/// The stored sections and today's. A topic that a side lacks has no formula there.
struct Sides {
    old: ByTopic,
    new: ByTopic,
}

impl Sides {
    fn new(old: Vec<Section>, new: Vec<Section>) -> Sides {
        let with_topic = |section: Section| (section.topic.clone(), section);
        Sides {
            old: old.into_iter().map(with_topic).collect(),
            new: new.into_iter().map(with_topic).collect(),
        }
    }

    fn differs(&self, topic: &Topic) -> bool {
        self.old.get(topic) != self.new.get(topic)
    }

    fn is_large(&self, topic: &Topic) -> bool {
        size(&self.old, topic).is_none() || size(&self.new, topic).is_none()
    }

    /// Those that differ, or have no digest to show that they do not.
    fn topics_to_compare(&self) -> Vec<Topic> {
        let all: BTreeSet<&Topic> = self.old.keys().chain(self.new.keys()).collect();
        let mut topics = all.into_iter().cloned().collect_vec();
        topics.retain(|topic| self.differs(topic) || self.is_large(topic));
        // What dynamic rules drop changes with the candidates, and then says nothing of its own.
        let is_slice = |topic: &Topic| matches!(topic, Topic::Slice(_));
        let is_new_slice = |topic: &Topic| is_slice(topic) && self.differs(topic);
        if topics.iter().any(is_new_slice) {
            topics.retain(is_slice);
        }
        topics
    }

    /// As many of the topics as are listed in full.
    fn smallest(&self, topics: &[Topic]) -> Vec<Topic> {
        let cost = |topic: &&Topic| {
            let greater_size = size(&self.old, topic).max(size(&self.new, topic));
            (self.is_large(topic), greater_size)
        };
        let sorted = topics.iter().sorted_by_key(cost);
        sorted.take(LISTED_SECTIONS).cloned().collect()
    }
}

/// The number of a topic's formulas; `None` for a large slice.
fn size(side: &ByTopic, topic: &Topic) -> Option<usize> {
    match side.get(topic) {
        Some(section) => section.summary.map(|summary| summary.count),
        None => Some(0),
    }
}

fn formulas<'a>(side: &'a ByTopic, topic: &Topic) -> BTreeSet<&'a String> {
    let section = side.get(topic).into_iter();
    section.flat_map(|section| &section.formulas).collect()
}

struct Findings {
    came: Changes,
    went: Changes,
    /// The topics that differ, and whose stored formulas are not known.
    unlisted: Vec<Topic>,
}

impl Findings {
    fn add(&mut self, topic: &Topic, summaries: &Sides, lists: &Sides) {
        let old = formulas(&lists.old, topic);
        let new = formulas(&lists.new, topic);
        if old.is_empty() && lists.old.contains_key(topic) {
            if summaries.differs(topic) {
                self.unlisted.push(topic.clone());
            }
            return;
        }
        let only_new = new.difference(&old).copied().cloned().collect_vec();
        let only_old = old.difference(&new).copied().cloned().collect_vec();
        match topic {
            // This section has what the rule drops, so a formula that is new there went.
            Topic::Rule(name) => {
                let cause = format!("the dynamic rule `{name}`");
                self.went.add_explained(&cause, only_new);
                self.came.add_explained(&cause, only_old);
            }
            Topic::Slice(_) if summaries.is_large(topic) => {
                self.came.add_suspected(only_new);
                self.went.add_suspected(only_old);
            }
            Topic::Slice(_) => {
                self.came.add_certain(only_new);
                self.went.add_certain(only_old);
            }
        }
    }

    fn describe(&self, summaries: &Sides, is_exact: bool) -> Diagnostic {
        let at_least = if is_exact { "" } else { "at least " };
        let mut counts = vec![];
        let mut notes = vec![];
        for changes in [&self.came, &self.went] {
            if changes.count() > 0 {
                counts.push(format!("{at_least}{} {}", changes.count(), changes.verb()));
            }
            notes.extend(changes.notes());
        }
        for topic in self.unlisted.iter().take(SHOWN_FORMULAS) {
            let shown_size = |side| match size(side, topic) {
                Some(size) => size.to_string(),
                None => format!("over {MOST_COUNTED}"),
            };
            let (Topic::Slice(name) | Topic::Rule(name)) = topic;
            let then = shown_size(&summaries.old);
            let now = shown_size(&summaries.new);
            notes.push(format!(
                "`{name}` had {then} candidates, and has {now} that are not the same"
            ));
        }
        let mut headline = String::from("the candidates changed");
        if !counts.is_empty() {
            headline += &format!(": {}", counts.join(" and "));
        }
        let failure = Diagnostic::error(headline);
        notes.into_iter().fold(failure, Diagnostic::note)
    }
}
