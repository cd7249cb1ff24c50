//! States the cubes of a formula by the numbers of a template's literals, and checks them against
//! its bounds.

use super::obstacle::{Obstacle, check_bound};
use crate::compiler::space::{Lit, Matrix};
use crate::compiler::spec::Spec;
use crate::compiler::spec::template::{Template, Terms};
use crate::compiler::syntax::ast::{Bound, MatrixForm};
use crate::logic::{Atom, Formula, Literal, Signature, SymbolKind, Term, print};
use itertools::Itertools;

/// The `images` are the template's variable for each of the formula's.
pub fn matrix(
    spec: &Spec,
    formula: &Formula,
    cubes: &[Vec<Literal>],
    images: &[usize],
) -> Result<Matrix, Obstacle> {
    if cubes.iter().any(Vec::is_empty) {
        return Err(Obstacle::new("its matrix is `true`", None));
    }
    let number = |literal: &Literal| {
        let renamed = literal.atom.rename(|variable| images[variable]);
        match spec.template.atom_numbers.get(&renamed) {
            Some(&atom) => Ok(Lit::new(atom, literal.positive)),
            None => Err(missing_atom(spec, formula, &literal.atom)),
        }
    };
    let numbered = cubes.iter().map(|cube| cube.iter().map(number).collect());
    let matrix = numbered.collect::<Result<Matrix, _>>()?;
    check_shape(&spec.template, &matrix)?;
    Ok(matrix)
}

fn check_shape(template: &Template, matrix: &Matrix) -> Result<(), Obstacle> {
    let sizes = matrix.iter().map(Vec::len).collect_vec();
    let wide_cubes = sizes.iter().filter(|&&size| size > 1).count();
    if template.form == MatrixForm::Clauses && wide_cubes > 0 {
        let reason = "it is not a clause, and the template has `matrix clauses`";
        return Err(Obstacle::new(reason, None));
    }
    check_bound(template, Bound::Literals, sizes.iter().sum())?;
    let largest_cube = sizes.iter().copied().max().unwrap_or(0);
    check_bound(template, Bound::CubeSize, largest_cube)?;
    if template.form != MatrixForm::PseudoDnf {
        return check_bound(template, Bound::Cubes, sizes.len());
    }
    if wide_cubes > template.most_wide_cubes() || sizes.len() > template.most_cubes() {
        let reason = format!(
            "it is not a k-pDNF with k = {} and `cube_size <= {}`",
            template.cubes, template.cube_size
        );
        return Err(Obstacle::new(reason, template.bounds.get(&Bound::Cubes)));
    }
    Ok(())
}

/// Says that the template lacks the atom, and what would add it.
fn missing_atom(spec: &Spec, formula: &Formula, atom: &Atom) -> Obstacle {
    let template = &spec.template;
    let text = print::atom(&spec.signature, atom, formula.variables());
    let absent = format!("`{text}` is not among the template's atoms");
    let depths = term_depths(&spec.signature, atom);
    let needed_depth = match (atom, &depths[..]) {
        // One side of an equation may always have depth 1.
        (Atom::Equal(_), [0, 1] | [1, 0]) => 0,
        _ => depths.iter().copied().max().unwrap_or(0),
    };
    if needed_depth > template.depth {
        let reason = format!("{absent}; it needs `depth <= {needed_depth}`");
        return Obstacle::new(reason, template.bounds.get(&Bound::Depth));
    }
    let remedy = match atom {
        _ if atom.terms().iter().all_equal() => "",
        _ if template.terms == Terms::Merged => {
            ", as they are too many: those that the examples show to be needless are left out"
        }
        Atom::Equal(_) if depths == [0, 0] => "; `equality` adds those between variables",
        Atom::Relation(symbol, _) if spec.signature[*symbol].kind == SymbolKind::Order => {
            "; `order` adds those of an order"
        }
        _ => "",
    };
    Obstacle::new(absent + remedy, None)
}

/// The value of an enumeration, and a numeral, are no deeper than a variable.
fn term_depths(signature: &Signature, atom: &Atom) -> Vec<usize> {
    let depth = |term: &Term| match term {
        Term::Apply(constant, _) if signature.is_rigid(*constant) => 0,
        other => other.depth(),
    };
    atom.terms().iter().map(depth).collect()
}
