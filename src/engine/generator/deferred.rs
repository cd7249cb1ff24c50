//! Applies the deferred lines of the rules to candidates that have come up.
//!
//! The candidates are stated as facts in the prefix's own program, and the grounder settles the
//! lines for them. A line that has dropped many is grounded ahead after all, so that a search never
//! spends much more on it than the better of the two ways would have cost.

use super::grounding::Grounding;
use super::statements::Part;
use crate::compiler::lower::{DeferredLine, JUDGE, JUDGE_STEP, JUDGED_DROPS};
use crate::compiler::space::Matrix;
use crate::engine::halt::Halt;
use crate::engine::profile::Owner;
use crate::engine::tuning;
use itertools::Itertools;

pub struct Deferred {
    lines: Vec<Line>,
    /// Those in which formulas were given.
    steps: Vec<usize>,
    batches: usize,
}

struct Line {
    compiled: DeferredLine,
    dropped: usize,
}

impl Deferred {
    pub fn new(lines: &[DeferredLine]) -> Deferred {
        let line = |compiled: &DeferredLine| Line {
            compiled: compiled.clone(),
            dropped: 0,
        };
        Deferred {
            lines: lines.iter().map(line).collect(),
            steps: vec![],
            batches: 0,
        }
    }

    /// Whether a line that the program does not have yet could drop a candidate.
    pub fn is_pending(&self) -> bool {
        let mut lines = self.lines.iter();
        lines.any(|line| !line.compiled.is_dynamic || !self.steps.is_empty())
    }

    pub fn note_step(&mut self, step: usize) {
        if self.lines.iter().any(|line| line.compiled.is_dynamic) {
            self.steps.push(step);
        }
    }

    /// For each matrix, with its cubes in this order, whether the lines keep it.
    pub fn keeps(
        &mut self,
        grounding: &mut Grounding,
        matrices: &[&Matrix],
    ) -> Result<Vec<bool>, Halt> {
        if !self.is_pending() {
            return Ok(vec![true; matrices.len()]);
        }
        let mut verdicts = vec![];
        for batch in matrices.chunks(tuning::JUDGED_BATCH) {
            verdicts.extend(self.judge(grounding, batch)?);
        }
        let has_paid = |line: &Line, size| line.dropped as f64 * tuning::RULES_PER_DROP >= size;
        self.ground_ahead(grounding, has_paid)?;
        Ok(verdicts)
    }

    /// Adds to the program each line for which that can be done at all.
    pub fn ground_all_ahead(&mut self, grounding: &mut Grounding) -> Result<(), Halt> {
        self.ground_ahead(grounding, |_, _| true)
    }

    fn judge(&mut self, grounding: &mut Grounding, batch: &[&Matrix]) -> Result<Vec<bool>, Halt> {
        let number = self.batches;
        self.batches += 1;
        let mut parts = vec![(JUDGE, vec![number])];
        parts.extend(
            self.steps
                .iter()
                .map(|&step| (JUDGE_STEP, vec![number, step])),
        );
        for (candidate, matrix) in batch.iter().enumerate() {
            state(matrix, [number, candidate], &mut parts);
        }
        let rules = self.lines.iter().map(|line| line.compiled.rule).dedup();
        grounding.ground_facts(&parts, &rules.collect_vec())?;

        let mut is_kept = vec![true; batch.len()];
        for line in &mut self.lines {
            let name = |candidate| (JUDGED_DROPS, vec![line.compiled.number, candidate, number]);
            let names = (0..batch.len()).map(name).collect_vec();
            for candidate in grounding.atoms(&names)?.iter().positions(Option::is_some) {
                if std::mem::replace(&mut is_kept[candidate], false) {
                    line.dropped += 1;
                    let owner = Owner::Rule(line.compiled.rule);
                    grounding.profile.account(owner).dropped += 1;
                }
            }
        }
        Ok(is_kept)
    }

    /// `is_due` takes a line and its size.
    fn ground_ahead(
        &mut self,
        grounding: &mut Grounding,
        is_due: impl Fn(&Line, f64) -> bool,
    ) -> Result<(), Halt> {
        for place in (0..self.lines.len()).rev() {
            let line = &self.lines[place];
            if let Some((part, size)) = &line.compiled.ahead
                && is_due(line, *size)
                && grounding.has_room_for(*size)
            {
                let owner = Owner::Rule(line.compiled.rule);
                grounding.ground(&[(part, vec![])], owner)?;
                grounding.profile.account(owner).has_dropped_more = true;
                self.lines.remove(place);
            }
        }
        Ok(())
    }
}

/// Adds the parts of `judged.lp` for one candidate. Cubes count from 1.
fn state(matrix: &Matrix, [batch, candidate]: [usize; 2], parts: &mut Vec<Part>) {
    let literals = matrix.iter().map(Vec::len).sum();
    parts.push(("judged", vec![batch, candidate, matrix.len(), literals]));
    for (literals, cube) in matrix.iter().zip(1..) {
        parts.push(("judged_cube", vec![batch, candidate, cube, literals.len()]));
        for literal in literals {
            let arguments = vec![batch, candidate, cube, literal.index()];
            parts.push(("judged_literal", arguments));
        }
    }
}
