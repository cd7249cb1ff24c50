//! Takes a prefix of the template, and gives its minimal clauses that hold in the examples.
//!
//! A run's result will not do: it has only the strongest formulas, and none that a `restrict` rule
//! drops. The filter must be sure that a clause is false, so each is decided on the examples.

use crate::compiler::space::{Candidate, Kind, Lit, Prefix};
use crate::compiler::spec::template::Template;
use crate::diagnostic::stop::Stop;
use crate::engine::model_check::{Examples, Refuters, Vectors};
use rustc_hash::FxHashSet;

/// A length is left unchecked, with all above it, if it has more clauses than this.
const MOST_CLAUSES: usize = 1 << 25;

/// Literals over different atoms, in the order of those.
type Clause = Vec<Lit>;

/// A clause of at most `longest` literals holds exactly if it is a tautology or contains a
/// `satisfied` one.
pub(super) struct Clauses {
    pub prefix: Prefix,
    pub longest: usize,
    pub satisfied: Vec<Clause>,
}

impl Clauses {
    /// Decides ever longer clauses, for as long as the template allows and `stop` is not due.
    pub fn decide(prefix: &Prefix, template: &Template, examples: &Examples, stop: &Stop) -> Self {
        let mut table = Clauses {
            prefix: prefix.clone(),
            longest: 0,
            satisfied: vec![],
        };
        let mut decider = Decider {
            template,
            examples,
            variables: prefix.variables(template),
            literals: prefix.literals(template),
            refuters: Refuters::new(template, prefix, Vectors::detect()),
            matrix: vec![],
        };
        if decider.holds(&[]) {
            table.satisfied.push(vec![]);
            return table;
        }
        let mut refuted = vec![Clause::new()];
        for length in 1..=template.most_cubes() {
            if refuted.len().saturating_mul(decider.literals.len()) / length > MOST_CLAUSES {
                break;
            }
            let Some(level) = decider.next_level(&refuted, stop) else {
                break;
            };
            table.satisfied.extend(level.satisfied);
            table.longest = length;
            refuted = level.refuted;
        }
        table
    }
}

/// The clauses of one length that have no satisfied part.
#[derive(Default)]
struct Level {
    satisfied: Vec<Clause>,
    /// Left empty at the last length, where they would be many and of no use.
    refuted: Vec<Clause>,
}

struct Decider<'a> {
    template: &'a Template,
    examples: &'a Examples,
    variables: Vec<(usize, Kind)>,
    literals: Vec<Lit>,
    refuters: Refuters,
    /// The last clause, with a cube for each literal. Kept only for its allocations.
    matrix: Vec<Vec<Lit>>,
}

impl Decider<'_> {
    /// Extends each of the `refuted` clauses by one literal. `None` if `stop` came first.
    fn next_level(&mut self, refuted: &[Clause], stop: &Stop) -> Option<Level> {
        let is_refuted: FxHashSet<&[Lit]> = refuted.iter().map(Vec::as_slice).collect();
        let literals = self.literals.clone();
        let mut level = Level::default();
        let mut clause = Clause::new();
        let mut part = Clause::new();
        for start in refuted {
            if stop.is_due() {
                return None;
            }
            let can_follow =
                |next: &&Lit| start.last().is_none_or(|last| last.atom() < next.atom());
            for &literal in literals.iter().filter(can_follow) {
                clause.clone_from(start);
                clause.push(literal);
                let is_minimal = (0..start.len()).all(|absent| {
                    part.clone_from(&clause);
                    part.remove(absent);
                    is_refuted.contains(&part[..])
                });
                if !is_minimal {
                    continue;
                }
                if self.holds(&clause) {
                    level.satisfied.push(clause.clone());
                    // A true clause has been checked on all examples, which can take long.
                    if stop.is_due() {
                        return None;
                    }
                } else if clause.len() < self.template.most_cubes() {
                    level.refuted.push(clause.clone());
                }
            }
        }
        Some(level)
    }

    fn holds(&mut self, clause: &[Lit]) -> bool {
        self.matrix.resize_with(clause.len(), Vec::new);
        for (cube, &literal) in self.matrix.iter_mut().zip(clause) {
            cube.clear();
            cube.push(literal);
        }
        if self.refuters.refute(&self.matrix) {
            return false;
        }
        // A refuter serves the whole prefix only if it answers every choice of the existential
        // variables, so the candidate keeps those that the clause does not mention.
        let Candidate {
            mut variables,
            matrix,
        } = Candidate::new(self.template, &self.variables, self.matrix.clone());
        let existentials = self
            .variables
            .iter()
            .filter(|(_, kind)| *kind == Kind::Exists);
        variables.extend(existentials);
        variables.sort_unstable();
        variables.dedup();
        let candidate = Candidate { variables, matrix };
        self.refuters.confirm(self.examples, &candidate)
    }
}
