//! Looks for columns that determine others, so that the template can have the atoms to say so.
//!
//! One column determines another if rows that agree in it never have two values in the other.

use super::column::{Column, Type};
use crate::data::import::tuning::{CONVINCING_REPEATS, FEW_ROWS};

/// The part that a column has in dependencies.
#[derive(Clone, Copy, Default)]
pub(super) struct Role {
    pub determines: bool,
    pub is_determined: bool,
}

pub(super) fn roles(columns: &[Column]) -> Vec<Role> {
    let mut roles = vec![Role::default(); columns.len()];
    let takes_part = |column: &Column| {
        column.distinct() > 1 && !matches!(column.kind, Type::PartialReference(_))
    };
    for (left, determinant) in columns.iter().enumerate() {
        let has_repeats = determinant.filled > determinant.distinct();
        if !takes_part(determinant) || !has_repeats || determinant.kind == Type::Boolean {
            continue;
        }
        for (right, dependent) in columns.iter().enumerate() {
            // The atoms of one row already say which values go with a truth value.
            let is_said = dependent.kind == Type::Boolean && determinant.has_few_values();
            if left != right
                && dependent.table_number == determinant.table_number
                && takes_part(dependent)
                && !is_said
                && determines(determinant, dependent)
            {
                roles[left].determines = true;
                roles[right].is_determined = true;
            }
        }
    }
    roles
}

/// Whether it does, in enough rows that it may be no chance.
fn determines(determinant: &Column, dependent: &Column) -> bool {
    let mut images: Vec<Option<usize>> = vec![None; determinant.distinct()];
    let mut rows = 0;
    let mut repeats = 0;
    for pair in determinant.by_row().zip(dependent.by_row()) {
        let (Some(argument), Some(value)) = pair else {
            continue;
        };
        rows += 1;
        match images[argument].replace(value) {
            Some(earlier) if earlier != value => return false,
            Some(_) => repeats += 1,
            None => {}
        }
    }
    // Measurements also coincide by chance.
    let least = if determinant.quantities.is_empty() {
        1
    } else {
        2
    };
    repeats >= CONVINCING_REPEATS || repeats >= least && repeats * FEW_ROWS >= rows
}
