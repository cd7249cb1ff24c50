//! The size of a space, worked out before any search, and advice where it is too large.

use super::prefix::Prefix;
use crate::compiler::spec::Spec;
use crate::compiler::spec::template::Template;
use crate::diagnostic::Diagnostic;
use itertools::Itertools;

/// Beyond this many formulas, a run is unlikely to end within a day.
const HOPELESS: f64 = 1e13;
/// A warning names this many ways to shrink the space.
const SHOWN_REDUCTIONS: usize = 4;

/// A change to the template, and the size of the space after it.
struct Reduction {
    advice: String,
    size: f64,
}

impl Spec {
    /// Roughly the number of formulas in the spaces of the templates, before any rule prunes it.
    pub fn estimate(&self) -> f64 {
        let templates = self.templates().iter();
        templates.map(|template| template.estimate()).sum()
    }

    /// Says so if the space is too large to finish, and which bounds would shrink it the most.
    pub(crate) fn hopelessness(&self) -> Option<Diagnostic> {
        if self.has_several_templates() {
            return self.per_template().find_map(|spec| spec.hopelessness());
        }
        let size = self.estimate();
        // An infinite size stands for too many prefixes, which is an error of its own.
        if size <= HOPELESS || !size.is_finite() {
            return None;
        }
        let message =
            format!("the space has about {size:.0e} formulas, so this run is unlikely to finish");
        let mut warning = Diagnostic::warning(message).at(self.template.span.as_ref()?);
        let mut reductions = lower_bounds(&self.template);
        reductions.extend(fewer_variables(self));
        reductions.retain(|reduction| reduction.size < size);
        reductions.sort_by(|a, b| a.size.total_cmp(&b.size));
        for Reduction { advice, size } in reductions.iter().take(SHOWN_REDUCTIONS) {
            warning = warning.note(format!("{advice} leaves about {size:.0e}"));
        }
        Some(warning.note("with `--timeout`, a run prints what it has found by then"))
    }
}

/// For each bound, the largest value that is not hopeless, or else the least there is.
fn lower_bounds(template: &Template) -> Vec<Reduction> {
    type Field = fn(&mut Template) -> &mut usize;
    let bounds: [(&str, Field); 4] = [
        ("literals", |template| &mut template.literals),
        ("cubes", |template| &mut template.cubes),
        ("cube_size", |template| &mut template.cube_size),
        ("exists", |template| &mut template.exists),
    ];
    let mut reductions = vec![];
    for (name, bound) in bounds {
        let least = if name == "exists" { 0 } else { 1 };
        let mut smaller = template.clone();
        for value in (least..*bound(&mut smaller)).rev() {
            *bound(&mut smaller) = value;
            let size = smaller.estimate();
            if size <= HOPELESS || value == least {
                let advice = format!("`{name} <= {value}`");
                reductions.push(Reduction { advice, size });
                break;
            }
        }
    }
    reductions
}

fn fewer_variables(spec: &Spec) -> Vec<Reduction> {
    let mut reductions = vec![];
    for (line, group) in spec.template.groups.iter().enumerate() {
        if group.variables.len() > 1 {
            let mut smaller = Template::clone(&spec.template);
            smaller.groups[line].variables = group.variables.start..group.variables.end - 1;
            reductions.push(Reduction {
                advice: format!(
                    "one variable fewer of `{}`",
                    spec.signature[group.sort].name
                ),
                size: smaller.estimate(),
            });
        }
    }
    reductions
}

impl Template {
    /// Infinite if it has too many prefixes.
    pub(crate) fn estimate(&self) -> f64 {
        let Ok(prefixes) = Prefix::all(self) else {
            return f64::INFINITY;
        };
        let offered = prefixes.iter().map(|prefix| prefix.literals(self).len());
        let alike = offered.sorted_unstable().dedup_with_count();
        let sizes = alike.map(|(prefixes, literals)| prefixes as f64 * matrices(self, literals));
        sizes.sum()
    }
}

/// The number of sets of cubes over this many literals that keep to the template's bounds.
fn matrices(template: &Template, offered: usize) -> f64 {
    let most_cubes = template.most_cubes();
    // The ways to fill so many cubes with so many literals, from the sizes taken so far.
    let mut ways = vec![vec![0.0; template.literals + 1]; most_cubes + 1];
    ways[0][0] = 1.0;
    for size in (1..=template.largest_cube()).rev() {
        let cubes_of_size = choose(offered as f64, size);
        // Wide cubes come first, so all cubes so far are wide.
        let room = match size {
            1 => most_cubes,
            _ => most_cubes.min(template.most_wide_cubes()),
        };
        for cubes in (1..=room).rev() {
            for filled in (size..=template.literals).rev() {
                let with = |taken: usize| {
                    ways[cubes - taken][filled - taken * size] * choose(cubes_of_size, taken)
                };
                let more: f64 = (1..=cubes.min(filled / size)).map(with).sum();
                ways[cubes][filled] += more;
            }
        }
    }
    // The empty matrix does not count.
    ways.iter().flatten().sum::<f64>() - 1.0
}

/// The binomial coefficient.
fn choose(from: f64, count: usize) -> f64 {
    let factor = |taken: usize| (from - taken as f64).max(0.0) / (taken + 1) as f64;
    (0..count).map(factor).product()
}
