//! The size of a space, worked out before any search.

use super::Prefix;
use crate::spec::Spec;
use crate::spec::template::Template;

impl Spec {
    /// Roughly the number of formulas in the template's space, before any rule prunes it.
    pub fn estimate(&self) -> f64 {
        self.template.estimate()
    }
}

impl Template {
    pub(crate) fn estimate(&self) -> f64 {
        let Ok(prefixes) = Prefix::all(self) else { return f64::INFINITY };
        let mut literals: Vec<usize> = prefixes.iter().map(|prefix| prefix.literals(self).len()).collect();
        literals.sort_unstable();
        literals.chunk_by(|a, b| a == b).map(|alike| alike.len() as f64 * self.matrices(alike[0])).sum()
    }

    /// The number of sets of cubes over this many literals that keep to the bounds.
    fn matrices(&self, literals: usize) -> f64 {
        let (most_cubes, most_literals) = (self.most_cubes(), self.literals);
        // The ways to fill so many cubes with so many literals, from the sizes taken so far.
        let mut ways = vec![vec![0.0; most_literals + 1]; most_cubes + 1];
        ways[0][0] = 1.0;
        for size in (1..=self.largest_cube()).rev() {
            let room = if size == 1 { most_cubes } else { most_cubes.min(self.most_wide_cubes()) };
            for cubes in (1..=room).rev() {
                for filled in (size..=most_literals).rev() {
                    let more = (1..=cubes.min(filled / size)).map(|taken| {
                        ways[cubes - taken][filled - taken * size] * choose(choose(literals as f64, size), taken)
                    });
                    ways[cubes][filled] += more.sum::<f64>();
                }
            }
        }
        ways.iter().flatten().sum::<f64>() - 1.0
    }
}

fn choose(from: f64, count: usize) -> f64 {
    (0..count).map(|taken| (from - taken as f64).max(0.0) / (taken + 1) as f64).product()
}
