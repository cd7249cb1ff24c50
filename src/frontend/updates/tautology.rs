//! Tells by a truth table whether a small formula always holds. All but `!`, `&` and `|` counts as
//! an atom, so the answer may be "no" for a tautology, and is never "yes" for anything else.

use crate::logic::Expr;
use std::collections::BTreeSet;

/// The table has 2 to the power of this many rows. Giving up only leaves a guard more.
const MOST_ATOMS: usize = 12;

pub fn is_tautology(formula: &Expr) -> bool {
    let mut atoms = BTreeSet::new();
    collect_atoms(formula, &mut atoms);
    atoms.len() <= MOST_ATOMS && (0..1 << atoms.len()).all(|row| holds(formula, &atoms, row))
}

fn collect_atoms(formula: &Expr, atoms: &mut BTreeSet<Expr>) {
    if let Expr::Not(_) | Expr::And(_) | Expr::Or(_) = formula {
        for part in formula.children() {
            collect_atoms(part, atoms);
        }
    } else {
        atoms.insert(canonical(formula));
    }
}

/// The row has a bit for each of the atoms, in their order.
fn holds(formula: &Expr, atoms: &BTreeSet<Expr>, row: usize) -> bool {
    match formula {
        Expr::Not(inner) => !holds(inner, atoms, row),
        Expr::And(parts) => parts.iter().all(|part| holds(part, atoms, row)),
        Expr::Or(parts) => parts.iter().any(|part| holds(part, atoms, row)),
        atom => {
            let bit = atoms.range(..canonical(atom)).count();
            row >> bit & 1 == 1
        }
    }
}

/// `a = b` and `b = a` are one atom.
fn canonical(atom: &Expr) -> Expr {
    match atom {
        Expr::Equal(sides) if sides[0] > sides[1] => {
            Expr::equal(sides[1].clone(), sides[0].clone())
        }
        other => other.clone(),
    }
}
