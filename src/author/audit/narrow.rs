//! Cuts a large template down to a random part whose every formula can be looked at.

use crate::compiler::space::Prefix;
use crate::compiler::spec::Spec;
use crate::compiler::spec::template::{Group, Template};
use crate::compiler::syntax::ast::{Distinct, MatrixForm};
use crate::logic::random::Random;
use crate::logic::{Atom, Quantifier, print};
use itertools::Itertools;
use rand::RngExt;
use rand::seq::SliceRandom;

/// The most formulas of a narrowed template.
pub const SPACE: f64 = 4000.0;
/// Each prefix is grounded anew for every question.
const PREFIXES: usize = 12;
/// The kinds of atom that are tried for one template.
const ATTEMPTS: usize = 24;
/// The bound on literals of one round after another. Short formulas leave room for more atoms.
const LITERALS: [usize; 6] = [3, 4, 3, 2, 6, 3];

/// The text of a `template` item, unless no atom that was tried makes a small space.
pub fn template(spec: &Spec, round: usize, random: &mut Random) -> Option<String> {
    let own = &spec.template;
    let mut kinds = own
        .atoms
        .iter()
        .map(|atom| first_renaming(own, atom))
        .unique()
        .collect_vec();
    kinds.shuffle(random);
    let counts = own
        .groups
        .iter()
        .map(|group| random.random_range(1..=group.variables.len().min(3)))
        .collect_vec();
    (1..=LITERALS[round % LITERALS.len()].min(own.literals))
        .rev()
        .find_map(|literals| {
            let mut part = Part {
                spec,
                literals,
                counts: &counts,
                atoms: vec![],
            };
            for kind in kinds.iter().take(ATTEMPTS) {
                // Rules may count on `link(X, X)` where the template has it beside `link(X, Y)`.
                let width = |atom: &Atom| atom.variables().into_iter().unique().count();
                let merged = kinds.iter().filter(|other| {
                    other.symbols() == kind.symbols() && width(other) < width(kind)
                });
                let before = part.atoms.len();
                part.atoms.extend(merged.chain([kind]));
                if !part.is_small() {
                    part.atoms.truncate(before);
                }
            }
            (!part.atoms.is_empty()).then(|| part.text())
        })
}

/// The atom over the first variables of each sort, in the order of their occurrence.
fn first_renaming(template: &Template, atom: &Atom) -> Atom {
    let variables = atom.variables().into_iter().unique().collect_vec();
    let sort = |variable: usize| template.variables[variable].sort;
    atom.rename(|variable| {
        let earlier = variables.iter().take_while(|&&other| other != variable);
        template.variables_of(sort(variable))[earlier
            .filter(|&&other| sort(other) == sort(variable))
            .count()]
    })
}

struct Part<'a> {
    spec: &'a Spec,
    literals: usize,
    /// For each group, the variables that it has if an atom needs any.
    counts: &'a [usize],
    /// Each stands for all its renamings.
    atoms: Vec<&'a Atom>,
}

impl Part<'_> {
    fn is_small(&self) -> bool {
        self.spec.with_template(&self.text()).is_ok_and(|spec| {
            spec.template
                .spelt_out()
                .and_then(Prefix::all)
                .is_ok_and(|prefixes| prefixes.len() <= PREFIXES)
                && spec.estimate() <= SPACE
        })
    }

    fn text(&self) -> String {
        let own = &self.spec.template;
        let groups = own
            .groups
            .iter()
            .zip(self.counts)
            .filter_map(|(group, &count)| self.variables(group, count));
        let mut lines = groups.collect_vec();
        lines.extend(match own.form {
            MatrixForm::Dnf => None,
            MatrixForm::Clauses => Some("matrix clauses".into()),
            MatrixForm::PseudoDnf => Some("matrix pdnf".into()),
        });
        // No existential variable can precede the first group, so it has the guard that was written.
        lines.extend(match own.groups.first().map(|group| group.distinct) {
            Some(Distinct::Off) => Some("distinct off".into()),
            Some(Distinct::Either) => Some("distinct either".into()),
            Some(Distinct::On) | None => None,
        });
        let bounds = [
            ("literals", self.literals),
            ("cubes", own.cubes),
            ("cube_size", own.cube_size),
            ("exists", own.exists),
        ];
        lines.extend(bounds.map(|(word, most)| format!("{word} <= {most}")));

        let mut atoms = self
            .atoms
            .iter()
            .sorted()
            .dedup()
            .map(|atom| own.show(atom, &self.spec.signature));
        lines.push(format!("atoms {}", atoms.join(", ")));
        format!("template {{\n  {}\n}}", lines.join("\n  "))
    }

    fn variables(&self, group: &Group, count: usize) -> Option<String> {
        let used = self
            .atoms
            .iter()
            .flat_map(|atom| atom.variables())
            .filter(|&used| self.spec.template.variables[used].sort == group.sort);
        let count = count.max((used.max()? + 1).saturating_sub(group.variables.start));
        let variables = self.spec.template.variables[group.variables.clone()]
            .iter()
            .take(count);
        let word = match group.pinned {
            None => "vars",
            Some(Quantifier::Forall) => "forall",
            Some(Quantifier::Exists) => "exists",
        };
        let names = variables
            .map(|variable| print::name(&variable.name))
            .join(", ");
        Some(format!(
            "{word} {names}: {}",
            print::name(&self.spec.signature[group.sort].name)
        ))
    }
}
