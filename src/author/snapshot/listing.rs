//! Lists the candidates of each slice of a spec, and what its dynamic rules make of them, as the
//! sections of a record. The sections do not depend on threads or on the solver's order.

use super::record::{MOST_COUNTED, MOST_WRITTEN, Section, Summary, Topic};
use super::samples::samples;
use crate::author::enumerator::Enumerator;
use crate::compiler::space::{Candidate, Matrix, Prefix, Slice};
use crate::compiler::spec::Spec;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::wording::one_line;
use crate::engine::restate::Restated;
use crate::engine::{Generator, Halt};
use crate::logic::{Format, print};
use itertools::Itertools;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// The sections that have a formula: the slices in the order of the search, then the rules by
/// name. Those `in_full` list all their formulas, or the first of a large slice. The sections of
/// named templates follow one another, each with that name before its title.
pub fn sections(spec: &Spec, in_full: &[Topic], stop: &Stop) -> Result<Vec<Section>, Halt> {
    let mut sections = vec![];
    for own in spec.per_template() {
        let label = match &own.template.name {
            Some(name) => format!("{}: ", one_line(&print::name(name))),
            None => String::new(),
        };
        let own_topics = in_full
            .iter()
            .filter_map(|topic| topic.without_label(&label));
        for mut section in of_template(&own, &own_topics.collect_vec(), stop)? {
            section.topic = section.topic.with_label(&label);
            sections.push(section);
        }
    }
    Ok(sections)
}

fn of_template(spec: &Spec, in_full: &[Topic], stop: &Stop) -> Result<Vec<Section>, Halt> {
    let lister = Lister {
        spec,
        enumerator: Enumerator::marking(spec, &spec.rules.active, stop)?,
        in_full,
        stop,
    };
    let shares: Vec<Share> = (0..lister.enumerator.plan().prefixes.len())
        .into_par_iter()
        .map(|prefix| lister.share_of(prefix))
        .collect::<Result<_, _>>()?;

    let mut slices = vec![];
    let mut rules = lister.rule_tallies();
    for share in shares {
        slices.extend(share.slices);
        for (whole, part) in rules.iter_mut().zip(share.rules) {
            whole.merge(part);
        }
    }
    slices.sort_by_key(|(place, _)| *place);
    // The order in which rules are written means nothing.
    rules.sort_by(|one, other| one.topic.cmp(&other.topic));
    let tallies = slices.into_iter().map(|(_, tally)| tally).chain(rules);
    let filled = tallies.filter(|tally| tally.summary.count > 0);
    Ok(filled.map(Tally::into_section).collect())
}

struct Lister<'a> {
    spec: &'a Spec,
    /// Its dynamic rules drop nothing, and mark what they would drop.
    enumerator: Enumerator,
    in_full: &'a [Topic],
    stop: &'a Stop,
}

/// What one prefix adds to the sections.
struct Share {
    /// Each with its place in the plan.
    slices: Vec<(usize, Tally)>,
    /// One for each active rule.
    rules: Vec<Tally>,
}

/// The program of one prefix, with sample formulas given to its dynamic rules.
struct Grounded {
    generator: Generator,
    marks: Vec<Vec<usize>>,
    /// For each sample, the place of the rule that it is for.
    owners: Vec<usize>,
    /// For each sample, its text.
    samples: Vec<String>,
}

impl Lister<'_> {
    fn share_of(&self, prefix: usize) -> Result<Share, Halt> {
        let plan = self.enumerator.plan();
        let mut grounded = self.ground(&plan.prefixes[prefix])?;
        let mut rules = self.rule_tallies();
        let mut slices = vec![];
        for (place, slice) in plan.slices.iter().enumerate() {
            if slice.prefix == prefix {
                slices.push((place, self.list(&mut grounded, slice, &mut rules)?));
            }
        }
        Ok(Share { slices, rules })
    }

    fn ground(&self, prefix: &Prefix) -> Result<Grounded, Halt> {
        let mut owners = vec![];
        let mut given = vec![];
        for (place, rule) in self.spec.rules.active.iter().enumerate() {
            for sample in samples(self.spec, rule, prefix) {
                owners.push(place);
                given.push(sample);
            }
        }
        let mut generator = self.enumerator.generator(prefix, &[])?;
        let marks = generator.suppose(&given, |sample, rule| owners[sample] == rule)?;
        let text =
            |own: &Restated| self.text(own.candidate(&self.spec.template, &generator.variables));
        let samples = given.iter().map(|set| set.iter().map(text).join(" and "));
        let samples = samples.collect();
        Ok(Grounded {
            generator,
            marks,
            owners,
            samples,
        })
    }

    /// The candidates of a slice. What the dynamic rules would drop of them goes to `rules`.
    fn list(
        &self,
        grounded: &mut Grounded,
        slice: &Slice,
        rules: &mut [Tally],
    ) -> Result<Tally, Halt> {
        // Each matrix, with the samples for which it would be dropped.
        let mut found: FxHashMap<Matrix, Vec<usize>> = FxHashMap::default();
        let generator = &mut grounded.generator;
        generator.search_marks(Some(slice), &grounded.marks, self.stop, |matrix, marks| {
            found.insert(matrix, marks.iter().map(|mark| mark[1]).collect());
            found.len() <= MOST_COUNTED
        })?;
        // A search that was stopped may have ended early, and its count must not be stored.
        if self.stop.is_due() {
            return Err(Halt::Stopped);
        }

        let measures = self.enumerator.plan().describe(slice, self.spec);
        let title = format!("{}: {measures}", slice.part.word());
        let mut tally = self.tally(Topic::Slice(one_line(&title)));
        let is_large = found.len() > MOST_COUNTED;
        if is_large && !tally.in_full {
            tally.summary.count = found.len();
            return Ok(tally);
        }
        for (matrix, dropped_for) in found {
            let candidate = Candidate::as_spelt(&self.spec.template, &generator.variables, matrix);
            let formula = self.text(candidate);
            if !is_large {
                for sample in dropped_for {
                    let line = format!("{formula}, given {}", grounded.samples[sample]);
                    rules[grounded.owners[sample]].add(line);
                }
            }
            tally.add(formula);
        }
        Ok(tally)
    }

    fn text(&self, candidate: Candidate) -> String {
        let formula = candidate.formula(&self.spec.template);
        one_line(&formula.render(&self.spec.signature, Format::Text))
    }

    fn rule_tallies(&self) -> Vec<Tally> {
        let names = self.spec.rules.active.iter().map(ToString::to_string);
        names
            .map(|name| self.tally(Topic::Rule(one_line(&name))))
            .collect()
    }

    fn tally(&self, topic: Topic) -> Tally {
        Tally {
            in_full: self.in_full.contains(&topic),
            topic,
            summary: Summary::default(),
            formulas: vec![],
        }
    }
}

/// A section in the making. Its digest is a sum, so that the order of formulas does not matter.
struct Tally {
    topic: Topic,
    in_full: bool,
    summary: Summary,
    formulas: Vec<String>,
}

impl Tally {
    fn add(&mut self, formula: String) {
        self.summary.count += 1;
        self.summary.digest = self.summary.digest.wrapping_add(hash(&formula));
        if self.lists_formulas() {
            self.formulas.push(formula);
        }
    }

    fn merge(&mut self, other: Tally) {
        self.summary.count += other.summary.count;
        self.summary.digest = self.summary.digest.wrapping_add(other.summary.digest);
        self.formulas.extend(other.formulas);
    }

    fn lists_formulas(&self) -> bool {
        self.in_full || self.summary.count <= MOST_WRITTEN
    }

    fn into_section(mut self) -> Section {
        if !self.lists_formulas() {
            self.formulas.clear();
        }
        let is_large = matches!(self.topic, Topic::Slice(_)) && self.summary.count > MOST_COUNTED;
        Section {
            topic: self.topic,
            summary: if is_large { None } else { Some(self.summary) },
            formulas: self.formulas.into_iter().sorted().collect(),
        }
    }
}

/// FNV-1a, and a last mixing, without which the low bits of a sum would say little. Stored
/// digests depend on it.
fn hash(formula: &str) -> u64 {
    let mut hash: u64 = 0xcbf2_9ce4_8422_2325;
    for byte in formula.bytes() {
        hash = (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    }
    let mixed = (hash ^ (hash >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    mixed ^ (mixed >> 32)
}
