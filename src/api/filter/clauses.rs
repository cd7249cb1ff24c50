//! Which of the template's clauses hold in the examples.
//!
//! A run's result will not do: it has only the strongest formulas, and none that a `restrict` rule drops. The filter
//! must be sure that a clause is false, so each one is decided on the examples themselves.

use crate::compiler::space::{Candidate, Kind, Lit, Prefix};
use crate::compiler::spec::template::Template;
use crate::diagnostic::stop::Stop;
use crate::engine::model_check::{Examples, Refuters, Vectors};
use rustc_hash::FxHashSet;

/// Longer clauses are left unchecked where a prefix has more than this many of them.
const CLAUSES: usize = 1 << 25;

/// A clause of at most `longest` literals holds exactly if it is a tautology or contains a `satisfied` one.
pub(super) struct Clauses {
    pub prefix: Prefix,
    pub longest: usize,
    pub satisfied: Vec<Vec<Lit>>,
}

impl Clauses {
    /// Decides ever longer clauses, for as long as the template allows and `stop` is not due.
    pub fn new(prefix: Prefix, template: &Template, examples: &Examples, stop: &Stop) -> Clauses {
        let (variables, literals) = (prefix.variables(template), prefix.literals(template));
        let mut refuters = Refuters::new(template, &prefix, Vectors::detect());
        let mut matrix: Vec<Vec<Lit>> = vec![];
        let mut holds = |clause: &[Lit]| {
            matrix.resize(clause.len(), vec![Lit::new(0, true)]);
            matrix
                .iter_mut()
                .zip(clause)
                .for_each(|(cube, literal)| cube[0] = *literal);
            !refuters.refute(&matrix) && {
                // A refuter serves the whole prefix only if it answers every choice of the existential variables.
                let mut candidate = Candidate::new(template, &variables, matrix.clone());
                candidate
                    .variables
                    .extend(variables.iter().filter(|(_, kind)| *kind == Kind::Exists));
                candidate.variables.sort_unstable();
                candidate.variables.dedup();
                refuters.confirm(examples, &candidate)
            }
        };
        let mut table = Clauses {
            prefix,
            longest: 0,
            satisfied: vec![],
        };
        if holds(&[]) {
            table.satisfied.push(vec![]);
            return table;
        }
        // The false clauses of the last length. Only those whose every part is among them can be minimal next.
        let mut refuted: Vec<Vec<Lit>> = vec![vec![]];
        for length in 1..=template.most_cubes() {
            if refuted.len().saturating_mul(literals.len()) / length > CLAUSES {
                break;
            }
            let known: FxHashSet<&[Lit]> = refuted.iter().map(Vec::as_slice).collect();
            let (mut satisfied, mut longer, mut clause, mut part) =
                (vec![], vec![], vec![], vec![]);
            for start in &refuted {
                if stop.is_due() {
                    return table;
                }
                for &literal in literals
                    .iter()
                    .filter(|literal| start.last().is_none_or(|last| last.atom() < literal.atom()))
                {
                    clause.clone_from(start);
                    clause.push(literal);
                    let is_minimal = (0..start.len()).all(|absent| {
                        part.clone_from(&clause);
                        part.remove(absent);
                        known.contains(&part[..])
                    });
                    if is_minimal && holds(&clause) {
                        satisfied.push(clause.clone());
                    } else if is_minimal && length < template.most_cubes() {
                        longer.push(clause.clone());
                    }
                }
            }
            table.satisfied.extend(satisfied);
            table.longest = length;
            refuted = longer;
        }
        table
    }
}
