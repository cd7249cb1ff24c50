//! Searches a program whose rules are *marked*: they drop nothing, but set a mark where they would.
//! One search so tells what each rule would drop, under each of many given formulas.

use super::grounding::Grounding;
use super::judge::Judge;
use super::walk::Walk;
use crate::compiler::lower::MARK;
use crate::compiler::space::{Lit, Matrix};
use crate::diagnostic::stop::Stop;
use crate::engine::halt::Halt;
use crate::engine::job::WHOLE;
use crate::solver::clingo::{Assignment, Decision, Guide};
use itertools::Itertools;

/// Visits each candidate of the selected slice with the marks that it has, while `visit` returns
/// true. A mark is given by the arguments of its atom.
pub fn search(
    grounding: &mut Grounding,
    marks: &[Vec<usize>],
    stop: &Stop,
    visit: impl FnMut(Matrix, Vec<&[usize]>) -> bool,
) -> Result<(), Halt> {
    let names = marks.iter().map(|mark| (MARK, mark.clone())).collect_vec();
    let mut query = grounding.query(&[]);
    let mut possible = vec![];
    for (mark, literal) in marks.iter().zip(grounding.atoms(&names)?) {
        if let Some(literal) = literal {
            possible.push((query.show(literal), mark.as_slice()));
        }
    }
    let holder = Holder {
        candidate: None,
        goes_on: true,
        stop,
    };
    let mut reader = MarkReader {
        walk: query.walk(WHOLE, holder),
        possible,
        visit,
    };
    grounding.search(&query, &mut reader)?;
    Halt::check(stop)
}

/// Holds on to the walk's last candidate.
struct Holder<'a> {
    candidate: Option<Matrix>,
    goes_on: bool,
    stop: &'a Stop,
}

impl Judge for Holder<'_> {
    fn candidate(&mut self, matrix: &[Vec<Lit>]) -> bool {
        self.candidate = Some(matrix.to_vec());
        true
    }

    fn goes_on(&mut self) -> bool {
        self.goes_on && !self.stop.is_due()
    }
}

/// A walk that reads the marks of each candidate while its answer set is still assigned.
struct MarkReader<'a, V> {
    walk: Walk<'a, Holder<'a>>,
    /// The marks that grounding has not ruled out, each with the number of its atom.
    possible: Vec<(usize, &'a [usize])>,
    visit: V,
}

impl<V: FnMut(Matrix, Vec<&[usize]>) -> bool> Guide for MarkReader<'_, V> {
    fn decide(&mut self, assignment: &Assignment, nogood: &mut Vec<usize>) -> Decision {
        let decision = self.walk.decide(assignment, nogood);
        let holder = self.walk.judge();
        if let Some(matrix) = holder.candidate.take() {
            let mut present = vec![];
            for &(atom, mark) in &self.possible {
                if assignment.value(atom) == Some(true) {
                    present.push(mark);
                }
            }
            holder.goes_on = (self.visit)(matrix, present);
        }
        decision
    }
}
