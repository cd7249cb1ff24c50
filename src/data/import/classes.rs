//! Groups the columns of tables, or the places of a trace, that hold one sort of value.

use itertools::{EitherOrBoth, Itertools};

/// For each item, the first that a chain of related ones leads to.
pub(super) fn classes<T>(items: &[T], related: impl Fn(&T, &T) -> bool) -> Vec<usize> {
    classes_within_units(items, |_| None, related)
}

/// Like `classes`, but no class has two different units, not even through an item that has none.
pub(super) fn classes_within_units<T>(
    items: &[T],
    unit_of: impl Fn(&T) -> Option<String>,
    related: impl Fn(&T, &T) -> bool,
) -> Vec<usize> {
    let mut classes = (0..items.len()).collect_vec();
    let mut units = items.iter().map(unit_of).collect_vec();
    for [one, other] in (0..items.len()).array_combinations() {
        let kept = classes[one].min(classes[other]);
        let merged = classes[one].max(classes[other]);
        let units_differ = [kept, merged].iter().all(|&class| units[class].is_some())
            && units[kept] != units[merged];
        if kept == merged || units_differ || !related(&items[one], &items[other]) {
            continue;
        }
        units[kept] = units[kept].take().or(units[merged].take());
        for class in &mut classes {
            if *class == merged {
                *class = kept;
            }
        }
    }
    classes
}

/// Whether two sorted sets share at least half of the smaller.
pub(super) fn overlap<T: Ord>(
    one: impl ExactSizeIterator<Item = T>,
    other: impl ExactSizeIterator<Item = T>,
) -> bool {
    let smaller = one.len().min(other.len());
    let shared = one
        .merge_join_by(other, T::cmp)
        .filter(EitherOrBoth::is_both)
        .count();
    2 * shared >= smaller.max(1)
}
