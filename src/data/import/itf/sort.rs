//! What the sort of some places of a trace is, and what it could be called.

use super::leaf::Role;
use super::places::Place;
use crate::data::import::names::{capitalised, is_brief, singular};
use crate::data::import::tuning::{CELLS_PER_VALUE, ENUMERATION_VALUES, LABELS, LISTED_ELEMENTS};
use crate::data::mapped::value::Kind;
use crate::data::words::words_of;
use itertools::Itertools;
use std::collections::BTreeSet;

/// The words by which models name the point that a program has reached.
const LABEL_WORDS: [&str; 8] = [
    "pc", "label", "loc", "location", "phase", "state", "status", "step",
];

pub(super) struct Sort {
    pub nature: Nature,
    pub values: BTreeSet<String>,
    /// Names for it, from the best down.
    pub wishes: Vec<String>,
    /// Whether every example is to have all the values, though some trace does not show them all.
    pub is_listed: bool,
    /// How many values each trace shows.
    shown: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Nature {
    Names,
    Enumeration,
    Integers,
}

impl Sort {
    pub fn new(places: &[&Place], has_numbers: bool) -> Sort {
        let mut values: BTreeSet<String> = places
            .iter()
            .flat_map(|place| &place.values)
            .cloned()
            .collect();
        // The keys of a map say most about a sort.
        let chief = places
            .iter()
            .min_by_key(|place| (!place.is_fixed, place.role != Role::Key));
        let chief = *chief.expect("a sort has a place");
        let (nature, wishes) = if has_numbers {
            let word = if chief.role == Role::Position {
                "position"
            } else {
                "number"
            };
            (Nature::Integers, vec![word.into(), capitalised(word)])
        } else if matches!(chief.kind, Kind::Truth(_)) {
            values.extend([false, true].map(|holds| holds.to_string()));
            (Nature::Enumeration, vec!["Bool".into()])
        } else if is_enumeration(places, &values) {
            let wishes = vec![capitalised(&chief.word), format!("{}_value", chief.word)];
            (Nature::Enumeration, wishes)
        } else {
            (Nature::Names, wishes_for_names(places, chief, &values))
        };
        let shown_in = |trace: usize| {
            places
                .iter()
                .flat_map(|place| &place.shown[trace])
                .unique()
                .count()
        };
        let shown = (0..chief.shown.len()).map(shown_in).collect_vec();
        let is_listed = nature == Nature::Names
            && !chief.is_fixed
            && values.len() <= LISTED_ELEMENTS
            && values.iter().all(|value| is_brief(value))
            && shown.iter().any(|&count| count < values.len());
        Sort {
            nature,
            values,
            wishes,
            is_listed,
            shown,
        }
    }

    /// How many elements the examples of a trace have. The integers have no end.
    pub fn size_in(&self, trace: usize) -> Option<usize> {
        match self.nature {
            Nature::Integers => None,
            Nature::Names if !self.is_listed => Some(self.shown[trace].max(1)),
            Nature::Names | Nature::Enumeration => Some(self.values.len()),
        }
    }
}

fn is_enumeration(places: &[&Place], values: &BTreeSet<String>) -> bool {
    let is_constant = |value: &String| is_brief(value) && !value.contains('(');
    match places[0].kind {
        Kind::Variant(..) => values.iter().all(is_constant),
        Kind::Text(_) => are_labels(places, values) && values.iter().all(is_constant),
        _ => false,
    }
}

/// Whether strings are a model's own words, and not names of things that could be others.
fn are_labels(places: &[&Place], values: &BTreeSet<String>) -> bool {
    let is_collected = |place: &&Place| matches!(place.role, Role::Key | Role::Member);
    let says_label = |place: &&Place| {
        words_of(&place.word)
            .iter()
            .any(|word| LABEL_WORDS.contains(&&*singular(word)))
    };
    if places.iter().any(is_collected) || values.len() > LABELS {
        return false;
    }
    let occurrences: usize = places.iter().map(|place| place.occurrences).sum();
    let are_few =
        values.len() <= ENUMERATION_VALUES || occurrences >= CELLS_PER_VALUE * values.len();
    places.iter().any(says_label) || are_few && common_stem(values).is_none()
}

/// `node` for `node1` and `node2`. Apalache writes `n1_OF_NODE` for a value of the type `NODE`.
fn common_stem(values: &BTreeSet<String>) -> Option<&str> {
    fn stem(value: &str) -> Option<&str> {
        if let Some((_, type_name)) = value.split_once("_OF_") {
            return Some(type_name);
        }
        let stem = value.trim_end_matches(|last: char| last.is_ascii_digit());
        (stem != value).then_some(stem)
    }
    let common = values
        .iter()
        .map(|value| stem(value))
        .all_equal_value()
        .ok()??;
    common.starts_with(char::is_alphabetic).then_some(common)
}

fn wishes_for_names(places: &[&Place], chief: &Place, values: &BTreeSet<String>) -> Vec<String> {
    let word = &chief.word;
    let mut wishes = vec![];
    // `nodes`, with a record for each key, or `msgs`, a set of records.
    let holds_things = |place: &&Place| {
        place.word == *word
            && (place.has_fields || matches!(place.kind, Kind::Record(_) | Kind::Set(_)))
    };
    if singular(word) != *word && places.iter().any(holds_things) {
        wishes.push(singular(word));
    }
    let stem = common_stem(values);
    if let Some(stem) = stem
        && stem.chars().count() > 1
    {
        wishes.push(stem.into());
    }
    let fields = places
        .iter()
        .filter(|place| matches!(place.role, Role::Field(_)));
    if let Ok(field) = fields.map(|place| &place.word).all_equal_value() {
        wishes.push(field.clone());
    }
    if let Some(stem) = stem {
        wishes.push(stem.into());
    }
    let maps = places.iter().filter(|place| place.is_fixed);
    if !maps.map(|place| &place.word).all_equal() {
        wishes.push("id".into());
    }
    wishes.push(match chief.role {
        Role::Key => format!("{word}_key"),
        _ => format!("{word}_value"),
    });
    wishes
}
