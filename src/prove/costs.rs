//! The costs and bounds of the search, as `prover` items give them. `std.prover` says what each means.

use crate::compiler::{self, spec::tunables::Tunings};
use crate::diagnostic::Source;
use crate::diagnostic::resolver::NoFiles;
use std::sync::LazyLock;

#[derive(Clone, Debug)]
pub struct Costs {
    pub levels: Vec<usize>,
    pub link: usize,
    pub literal: usize,
    pub part: usize,
    /// For one, two and three literals.
    pub quantified: Vec<usize>,
    pub cycle: usize,
    pub counting: usize,
    pub island: usize,
    pub view_atoms: usize,
    pub view_arguments: usize,
    pub first_literals: usize,
    pub first_variables: usize,
    pub most_literals: usize,
    pub most_existentials: usize,
    pub more_variables: usize,
}

static STANDARD: LazyLock<Tunings> = LazyLock::new(|| {
    let source = Source::new("<costs>", "use std.prover");
    compiler::check(&source, &NoFiles).spec.tunings
});

impl Costs {
    pub fn standard() -> Costs {
        Costs::with(&Tunings::new())
    }

    /// The standard ones, but for these lines.
    pub fn with(lines: &Tunings) -> Costs {
        let list = |name: &str| lines.get(name).unwrap_or(&STANDARD[name]).clone();
        let one = |name: &str| list(name)[0];
        Costs {
            levels: list("levels"),
            link: one("link_cost"),
            literal: one("literal_cost"),
            part: one("part_cost"),
            quantified: list("quantified_cost"),
            cycle: one("cycle_cost"),
            counting: one("counting_cost"),
            island: one("island_cost"),
            view_atoms: one("view_atoms"),
            view_arguments: one("view_arguments"),
            first_literals: one("first_literals"),
            first_variables: one("first_vars"),
            most_literals: one("most_literals"),
            most_existentials: one("most_exists"),
            more_variables: one("more_vars"),
        }
    }
}
