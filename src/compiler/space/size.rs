//! The size of a space, worked out before any search.

use super::Prefix;
use crate::compiler::spec::Spec;
use crate::compiler::spec::template::Template;
use crate::diagnostic::Diagnostic;
use itertools::Itertools;

impl Spec {
    /// Roughly the number of formulas in the template's space, before any rule prunes it.
    pub fn estimate(&self) -> f64 {
        self.template.estimate()
    }
}

/// Beyond this many formulas, a run is unlikely to end within a day.
const HOPELESS: f64 = 1e13;

impl Spec {
    /// Says so if the space is too large to finish, and which bounds would shrink it the most.
    pub(crate) fn hopelessness(&self) -> Option<Diagnostic> {
        let template = &*self.template;
        let size = Some(template.estimate()).filter(|size| size.is_finite() && *size > HOPELESS)?;
        let changed = |advice: String, change: &dyn Fn(&mut Template)| {
            let mut smaller = template.clone();
            change(&mut smaller);
            (smaller.estimate(), advice)
        };
        type Field = fn(&mut Template) -> &mut usize;
        let bounds: [(&str, Field); 4] = [
            ("literals", |template| &mut template.literals),
            ("cubes", |template| &mut template.cubes),
            ("cube_size", |template| &mut template.cube_size),
            ("exists", |template| &mut template.exists),
        ];
        let mut options = vec![];
        for (name, bound) in bounds {
            // The largest value that is not hopeless, or else the least there is.
            let values = (usize::from(name != "exists")..*bound(&mut template.clone())).rev();
            let lowered = values.map(|value| {
                changed(format!("`{name} <= {value}`"), &|smaller| {
                    *bound(smaller) = value
                })
            });
            options.extend(
                lowered
                    .take_while_inclusive(|(size, _)| *size > HOPELESS)
                    .last(),
            );
        }
        for (place, group) in template
            .groups
            .iter()
            .enumerate()
            .filter(|(_, group)| group.variables.len() > 1)
        {
            let advice = format!(
                "one variable fewer of `{}`",
                self.signature[group.sort].name
            );
            options.push(changed(advice, &|smaller| {
                smaller.groups[place].variables.end -= 1
            }));
        }
        options.sort_by(|a, b| a.0.total_cmp(&b.0));
        let warning = Diagnostic::warning(format!(
            "the space has about {size:.0e} formulas, so this run is unlikely to finish"
        ));
        let helpful = options
            .into_iter()
            .filter(|(smaller, _)| *smaller < size)
            .take(4);
        let warning = helpful.fold(
            warning.at(template.span.as_ref()?),
            |warning, (size, advice)| warning.note(format!("{advice} leaves about {size:.0e}")),
        );
        Some(warning.note("with `--timeout`, a run prints what it has found by then"))
    }
}

impl Template {
    pub(crate) fn estimate(&self) -> f64 {
        let Ok(prefixes) = Prefix::all(self) else {
            return f64::INFINITY;
        };
        let mut literals: Vec<usize> = prefixes
            .iter()
            .map(|prefix| prefix.literals(self).len())
            .collect();
        literals.sort_unstable();
        literals
            .chunk_by(|a, b| a == b)
            .map(|alike| alike.len() as f64 * self.matrices(alike[0]))
            .sum()
    }

    /// The number of sets of cubes over this many literals that keep to the bounds.
    fn matrices(&self, literals: usize) -> f64 {
        let (most_cubes, most_literals) = (self.most_cubes(), self.literals);
        // The ways to fill so many cubes with so many literals, from the sizes taken so far.
        let mut ways = vec![vec![0.0; most_literals + 1]; most_cubes + 1];
        ways[0][0] = 1.0;
        for size in (1..=self.largest_cube()).rev() {
            let room = if size == 1 {
                most_cubes
            } else {
                most_cubes.min(self.most_wide_cubes())
            };
            for cubes in (1..=room).rev() {
                for filled in (size..=most_literals).rev() {
                    let more = (1..=cubes.min(filled / size)).map(|taken| {
                        ways[cubes - taken][filled - taken * size]
                            * choose(choose(literals as f64, size), taken)
                    });
                    ways[cubes][filled] += more.sum::<f64>();
                }
            }
        }
        ways.iter().flatten().sum::<f64>() - 1.0
    }
}

fn choose(from: f64, count: usize) -> f64 {
    (0..count)
        .map(|taken| (from - taken as f64).max(0.0) / (taken + 1) as f64)
        .product()
}
