//! Decides which places of a trace hold the same sort of value. ITF has no types, so the values must tell.

use super::leaves::{Leaf, Role};
use crate::data::import::draft;
use crate::data::loosely;
use crate::data::mapped::value::{Kind, Step, Value};
use crate::diagnostic::Diagnostic;
use itertools::Itertools;
use std::collections::BTreeSet;

/// The most strings that make an enumeration. Tags make one however many they are.
const VALUES: usize = 8;
/// The most elements that a spec lists.
const LISTED: usize = 12;

pub(super) struct Symbol<'a> {
    pub leaf: Leaf,
    /// The tuples in each state of each trace.
    tuples: Vec<Vec<Vec<Vec<&'a Value>>>>,
    /// One for each role, but for a Boolean result, which makes the symbol a relation.
    pub sorts: Vec<usize>,
    pub except: Vec<String>,
    /// Whether each state has a tuple for all keys that its trace shows.
    pub is_total: bool,
}

pub(super) struct Sort {
    pub nature: Nature,
    pub values: BTreeSet<String>,
    pub wishes: Vec<String>,
    /// Whether every example is to have all the values, though some trace does not show them all.
    pub is_listed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Nature {
    Names,

    Enumeration,
    Integers,
}

/// One argument or result of a symbol.
struct Place<'a> {
    symbol: usize,
    role: Role,
    kind: &'a Kind,
    /// The nearest name: that of its field, or of its set or map.
    word: String,
    /// Whether this is the key of a map whose values are records or variants.
    has_fields: bool,
    /// The values in each trace, and in all.
    shown: Vec<BTreeSet<String>>,
    values: BTreeSet<String>,
    /// Whether these are the keys of a map that keeps them throughout each trace.
    is_fixed: bool,
    /// Whether these are integers that move as a count does: up, or down by one.
    is_count: bool,
}

impl<'a> Symbol<'a> {
    pub fn new(leaf: Leaf, traces: &'a [Vec<Value>]) -> Result<Symbol<'a>, Diagnostic> {
        let tuples = |state| {
            Ok::<_, Diagnostic>(
                leaf.path
                    .select(state, &[])?
                    .into_iter()
                    .flatten()
                    .collect(),
            )
        };
        let tuples = traces
            .iter()
            .map(|states| states.iter().map(tuples).try_collect())
            .try_collect()?;
        Ok(Symbol {
            leaf,
            tuples,
            sorts: vec![],
            except: vec![],
            is_total: false,
        })
    }

    fn places(&self, symbol: usize) -> Vec<Place<'a>> {
        let place = |(column, role): (usize, &Role)| {
            let kind = &self.tuples.iter().flatten().flatten().next()?[column].kind;
            let names = |tuples: &Vec<Vec<&Value>>| {
                tuples
                    .iter()
                    .map(|tuple| tuple[column].name().into_owned())
                    .collect()
            };
            let by_state = self
                .tuples
                .iter()
                .map(|states| states.iter().map(names).collect_vec());
            let by_state: Vec<Vec<BTreeSet<String>>> = by_state.collect();
            let is_fixed =
                *role == Role::Key && by_state.iter().all(|states| states.iter().all_equal());
            let shown: Vec<BTreeSet<_>> = by_state
                .into_iter()
                .map(|states| states.into_iter().flatten().collect())
                .collect();
            let values: BTreeSet<_> = shown.iter().flatten().cloned().collect();
            let integers = |tuples: &'_ Vec<Vec<&Value>>| {
                tuples
                    .iter()
                    .filter_map(|it| it[column].name().parse().ok())
                    .collect::<Vec<i64>>()
            };
            let pairs = self
                .tuples
                .iter()
                .flat_map(|states| states.iter().map(integers).tuple_windows());
            let moves = pairs
                .flat_map(|(old, new)| old.into_iter().zip(new))
                .filter(|(old, new)| old != new);
            let is_count = moves
                .map(|(old, new)| new >= old.saturating_sub(1))
                .all_equal_value()
                == Ok(true);
            let steps = &self.leaf.path.0;
            let end = if *role == Role::Key {
                steps
                    .iter()
                    .take_while(|step| matches!(step, Step::Field(_)))
                    .count()
            } else {
                steps.len()
            };
            let name = |step: &Step| {
                if let Step::Field(name) = step {
                    Some(name.clone()).filter(|name| !name.starts_with('_'))
                } else {
                    None
                }
            };
            let word = if let Role::Field(field) = role {
                Some(field.clone())
            } else {
                steps[..end].iter().rev().find_map(name)
            };
            let (word, has_fields) = (
                word.unwrap_or_default(),
                steps[end..].iter().any(|step| name(step).is_some()),
            );
            let is_condition = *role == Role::Result && matches!(kind, Kind::Truth(_));
            (!is_condition).then(|| Place {
                symbol,
                role: role.clone(),
                kind,
                word,
                has_fields,
                shown,
                values,
                is_fixed,
                is_count,
            })
        };
        self.leaf
            .roles
            .iter()
            .enumerate()
            .filter_map(place)
            .collect()
    }
}

/// Gives the symbols their sorts, and finds out which are total.
pub(super) fn infer(symbols: &mut Vec<Symbol>, traces: &[Vec<Value>]) -> Vec<Sort> {
    symbols.retain(|symbol| {
        symbol
            .tuples
            .iter()
            .flatten()
            .any(|tuples| !tuples.is_empty())
    });
    let mut places = symbols
        .iter()
        .enumerate()
        .flat_map(|(number, symbol)| symbol.places(number))
        .collect_vec();
    let domains = places
        .iter()
        .filter(|place| place.is_fixed)
        .map(|place| place.values.clone())
        .unique()
        .collect_vec();
    // What is a key of a map or else one other value, such as "" or -1, is an optional key.
    for place in places.iter_mut().filter(|place| place.role == Role::Result) {
        let is_stray = |stray: &String, keys: &BTreeSet<String>| match place.kind {
            Kind::Integer(_) => {
                ["-1", "0"].contains(&&**stray) && !place.is_count && keys.is_subset(&place.values)
            }
            kind => matches!(kind, Kind::Text(_)),
        };
        let stray = |keys| {
            place
                .values
                .difference(keys)
                .exactly_one()
                .ok()
                .filter(|it| is_stray(it, keys))
                .cloned()
        };
        let is_key = domains.iter().any(|keys| place.values.is_subset(keys));
        let stray = domains
            .iter()
            .find_map(stray)
            .filter(|text| !is_key && place.values.len() > 1 && draft::is_writable(text));
        if let Some(stray) = stray {
            place
                .shown
                .iter_mut()
                .chain([&mut place.values])
                .for_each(|values| _ = values.remove(&stray));
            symbols[place.symbol].except.push(stray);
        }
    }
    // Integers that are exactly the keys of a map name things, as process numbers do, unless they count.
    let is_amount = |place: &Place| {
        matches!(place.kind, Kind::Integer(_))
            && (!domains.contains(&place.values) || place.is_count && place.values.len() > 2)
    };
    let amounts = places
        .iter()
        .filter(|it| it.role == Role::Result && is_amount(it))
        .map(|it| loosely(&it.word))
        .collect_vec();
    let is_number = |place: &Place| {
        matches!(place.kind, Kind::Integer(_))
            && match &place.role {
                Role::Position => true,
                Role::Key | Role::Member => {
                    !domains.iter().any(|keys| place.values.is_subset(keys))
                }
                // The `term` of a message goes with the `currentTerm` of a node.
                Role::Field(name) => {
                    !domains.contains(&place.values)
                        || amounts.iter().any(|word| word.ends_with(&loosely(name)))
                }
                Role::Result => is_amount(place),
            }
    };
    let classes = draft::classes(&places, |a, b| {
        match (is_number(a), is_number(b), a.kind, b.kind) {
            (true, true, ..) => (a.role == Role::Position) == (b.role == Role::Position),
            (true, ..) | (_, true, ..) => false,
            (.., Kind::Truth(_), Kind::Truth(_)) => true,
            (.., Kind::Variant(..), Kind::Variant(..)) => !a.values.is_disjoint(&b.values),
            _ => {
                std::mem::discriminant(a.kind) == std::mem::discriminant(b.kind)
                    && draft::overlap(&a.values, &b.values)
            }
        }
    });
    let (mut sorts, mut sizes) = (vec![], vec![]);
    let firsts = classes.iter().copied().unique().collect_vec();
    for &first in &firsts {
        let own = places
            .iter()
            .zip(&classes)
            .filter(|(_, class)| **class == first)
            .map(|(place, _)| place)
            .collect_vec();
        let sort = sort(&own, is_number(own[0]));
        let size = |trace: usize| match sort.nature {
            Nature::Names if !sort.is_listed => Some(
                own.iter()
                    .flat_map(|place| &place.shown[trace])
                    .unique()
                    .count()
                    .max(1),
            ),
            Nature::Integers => None,
            _ => Some(sort.values.len()),
        };
        sizes.push((0..traces.len()).map(size).collect_vec());
        sorts.push(sort);
    }
    for (place, class) in places.iter().zip(&classes) {
        symbols[place.symbol]
            .sorts
            .extend(firsts.iter().position(|first| first == class));
    }
    for symbol in symbols.iter_mut().filter(|symbol| symbol.except.is_empty()) {
        let keys = symbol
            .sorts
            .iter()
            .zip(&symbol.leaf.roles)
            .filter(|(_, role)| **role != Role::Result);
        let all = |trace: usize| {
            keys.clone().try_fold(1_usize, |product, (&sort, _)| {
                product.checked_mul(sizes[sort][trace]?)
            })
        };
        let is_full = |(trace, states): (usize, &Vec<Vec<_>>)| {
            states.iter().all(|tuples| Some(tuples.len()) == all(trace))
        };
        symbol.is_total = symbol.tuples.iter().enumerate().all(is_full);
    }
    sorts
}

fn sort(places: &[&Place], is_number: bool) -> Sort {
    let mut values: BTreeSet<String> = places
        .iter()
        .flat_map(|place| place.values.iter().cloned())
        .collect();
    // The keys of a map say most about a sort.
    let first = places
        .iter()
        .min_by_key(|place| (!place.is_fixed, place.role != Role::Key))
        .unwrap_or(&places[0]);
    let word = first.word.clone();
    // Apalache writes `n1_OF_NODE` for a value of the type NODE.
    let stem = |value: &'_ String| match value.split_once("_OF_") {
        Some((_, name)) => Some(name.to_string()),
        None => Some(value.trim_end_matches(|last: char| last.is_ascii_digit()))
            .filter(|stem| stem.len() < value.len())
            .map(String::from),
    };
    let stem = values
        .iter()
        .map(stem)
        .all_equal_value()
        .ok()
        .flatten()
        .filter(|stem| stem.starts_with(char::is_alphabetic));
    let is_collected = places
        .iter()
        .any(|place| matches!(place.role, Role::Key | Role::Member));
    let is_enumeration = values
        .iter()
        .all(|value| draft::is_writable(value) && !value.contains('('))
        && match places[0].kind {
            Kind::Truth(_) | Kind::Variant(..) => true,
            Kind::Text(_) => !is_collected && stem.is_none() && values.len() <= VALUES,
            _ => false,
        };
    let (nature, wishes) = match places[0].kind {
        _ if is_number && places[0].role == Role::Position => {
            (Nature::Integers, vec!["position".into(), "Position".into()])
        }
        _ if is_number => (Nature::Integers, vec!["number".into(), "Number".into()]),
        Kind::Truth(_) => {
            values.extend([false, true].map(|holds| holds.to_string()));
            (Nature::Enumeration, vec!["Bool".into()])
        }
        _ if is_enumeration => (
            Nature::Enumeration,
            vec![draft::capitalised(&word), format!("{word}_value")],
        ),
        _ => {
            let maps = places
                .iter()
                .filter(|place| place.is_fixed)
                .map(|place| &place.word)
                .unique()
                .count();
            let fields = places.iter().filter_map(|place| {
                if let Role::Field(field) = &place.role {
                    Some(field)
                } else {
                    None
                }
            });
            let wishes = [
                // `nodes`, with a record for each key, or `msgs`, a set of records.
                Some(draft::singular(&word)).filter(|one| {
                    *one != word
                        && places.iter().any(|place| {
                            place.word == word
                                && (place.has_fields
                                    || matches!(place.kind, Kind::Record(_) | Kind::Set(_)))
                        })
                }),
                stem.clone().filter(|stem| stem.chars().count() > 1),
                fields.unique().exactly_one().ok().cloned(),
                stem,
                (maps > 1).then(|| "id".into()),
                Some(format!(
                    "{word}_{}",
                    if first.role == Role::Key {
                        "key"
                    } else {
                        "value"
                    }
                )),
            ];
            (Nature::Names, wishes.into_iter().flatten().collect())
        }
    };
    let lacks_some = |trace: usize| {
        places
            .iter()
            .flat_map(|place| &place.shown[trace])
            .unique()
            .count()
            < values.len()
    };
    let is_listed = nature == Nature::Names
        && !first.is_fixed
        && values.len() <= LISTED
        && values.iter().all(|value| draft::is_writable(value))
        && (0..first.shown.len()).any(lacks_some);
    Sort {
        nature,
        values,
        wishes,
        is_listed,
    }
}
