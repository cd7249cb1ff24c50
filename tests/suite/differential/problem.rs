//! Random signatures, templates, rule sets and structures.

use force::{Signature, Spec, Structure, SymbolId, SymbolKind};
use itertools::Itertools;
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use std::sync::Arc;

/// Keeps brute force quick.
const MAX_SPACE: f64 = 12_000.0;

pub struct Sort {
    ordered: bool,
    pub variables: usize,
    /// `vars`, `forall` or `exists`.
    pub binder: &'static str,
}

pub struct Problem {
    pub sorts: Vec<Sort>,
    /// The sorts of each symbol's arguments, and of a function's result.
    symbols: Vec<(Vec<usize>, Option<usize>)>,
    pub matrix: &'static str,
    pub distinct: &'static str,
    pub literals: usize,
    pub cubes: usize,
    pub cube_size: usize,
    pub exists: usize,
    pub depth: usize,
    pub equality: bool,
    pub order_atoms: bool,
    /// Whether atoms such as `r(X, X)` are excluded.
    pub no_diagonal: bool,
}

fn pick<T: Copy>(random: &mut ChaCha8Rng, options: &[T]) -> T {
    *options.choose(random).unwrap()
}

impl Problem {
    pub fn random(random: &mut ChaCha8Rng) -> Problem {
        let fits = |problem: &Problem| match Spec::parse(&problem.text()) {
            Ok(spec) => (100.0..MAX_SPACE).contains(&spec.estimate()),
            Err(error) if ["space is empty", "10000 atoms"].iter().any(|cause| error.to_string().contains(cause)) => {
                false
            }
            Err(error) => panic!("{error}"),
        };
        std::iter::repeat_with(|| Problem::any(random)).find(fits).unwrap()
    }

    fn any(random: &mut ChaCha8Rng) -> Problem {
        let count = pick(random, &[1, 2, 2, 2, 3]);
        let mut sort = || Sort {
            ordered: random.random_bool(0.3),
            variables: pick(random, &[1, 1, 2, 2, 2, 3]),
            binder: pick(random, &["vars", "vars", "vars", "vars", "vars", "vars", "forall", "exists"]),
        };
        let sorts = (0..count).map(|_| sort()).collect();
        let symbol = |number| {
            let is_function = number > 0 && random.random_bool(0.35);
            let arity =
                if is_function { pick(random, &[0, 0, 1, 1, 2]) } else { pick(random, &[0, 1, 1, 1, 2, 2, 2, 3]) };
            (
                (0..arity).map(|_| random.random_range(0..count)).collect_vec(),
                is_function.then(|| random.random_range(0..count)),
            )
        };
        let symbols = (0..count.max(2) + 1).map(symbol).collect_vec();
        let nests_deeply =
            symbols.iter().all(|(arguments, result)| arguments.len() < if result.is_some() { 2 } else { 3 });
        Problem {
            sorts,
            symbols: symbols[..random.random_range(1..=symbols.len())].to_vec(),
            matrix: pick(random, &["dnf", "dnf", "dnf", "clauses", "pdnf"]),
            distinct: pick(random, &["on", "on", "on", "off", "either"]),
            literals: pick(random, &[2, 3, 3, 4, 4, 5]),
            cubes: pick(random, &[1, 2, 2, 3, 3]),
            cube_size: pick(random, &[1, 2, 2, 3]),
            exists: pick(random, &[0, 1, 1, 2, 2]),
            depth: pick(random, &[0, 0, 0, 1, 1 + usize::from(nests_deeply)]),
            equality: random.random_bool(0.25),
            order_atoms: random.random_bool(0.4),
            no_diagonal: random.random_bool(0.3),
        }
    }

    pub fn text(&self) -> String {
        let (mut signature, mut template) = (vec![], vec![]);
        for (number, Sort { ordered, variables, binder }) in self.sorts.iter().enumerate() {
            signature.push(format!(
                "sort s{number}{}",
                if *ordered { format!(" ordered by le{number}") } else { String::new() }
            ));
            template.push(format!(
                "{binder} {}: s{number}",
                (0..*variables).map(|index| format!("X{number}{index}")).join(", ")
            ));
            template.extend(self.equality.then(|| format!("equality s{number}")));
            template.extend((self.order_atoms && *ordered).then(|| format!("order s{number}")));
        }
        for (number, (arguments, result)) in self.symbols.iter().enumerate() {
            let list = arguments.iter().map(|sort| format!("s{sort}")).join(", ");
            signature.push(
                result.map_or(format!("relation r{number}({list})"), |sort| {
                    format!("function f{number}({list}): s{sort}")
                }),
            );
            if let ([first, second], None, true) = (&arguments[..], result, self.no_diagonal) {
                template.extend((first == second).then(|| format!("exclude r{number}(X{first}0, X{first}0)")));
            }
        }
        let Problem { matrix, distinct, literals, cubes, cube_size, exists, depth, .. } = self;
        template.push(format!("matrix {matrix} distinct {distinct} depth <= {depth}"));
        template.push(format!("literals <= {literals} cubes <= {cubes} cube_size <= {cube_size} exists <= {exists}"));
        format!(
            "use std.default\nsignature {{\n  {}\n}}\ntemplate {{\n  {}\n}}\n",
            signature.join("\n  "),
            template.join("\n  ")
        )
    }

    pub fn examples(&self, signature: &Arc<Signature>, random: &mut ChaCha8Rng) -> Vec<Structure> {
        let mut examples = (0..pick(random, &[1, 2, 3, 5, 9])).map(|_| self.structure(signature, random)).collect_vec();
        for _ in 0..pick(random, &[0, 0, 3, 90]) {
            examples.push(mutated(&examples[0], signature, random));
        }
        examples
    }

    pub fn structure(&self, signature: &Arc<Signature>, random: &mut ChaCha8Rng) -> Structure {
        let sizes = self.sorts.iter().map(|_| pick(random, &[1, 2, 2, 3, 3, 4])).collect_vec();
        let mut structure = Structure::new(signature, &sizes).unwrap();
        for symbol in signature.symbols() {
            let density = pick(random, &[0.1, 0.3, 0.5, 0.7, 0.9]);
            for tuple in signature[symbol]
                .arguments
                .iter()
                .map(|&sort| 0..structure.size(sort))
                .multi_cartesian_product()
                .collect_vec()
            {
                set_at_random(&mut structure, signature, symbol, &tuple, density, random);
            }
        }
        structure
    }
}

fn set_at_random(
    structure: &mut Structure,
    signature: &Signature,
    symbol: SymbolId,
    tuple: &[usize],
    density: f64,
    random: &mut ChaCha8Rng,
) {
    match signature[symbol].kind {
        SymbolKind::Relation => structure.set(symbol, tuple, random.random_bool(density)),
        SymbolKind::Function(sort) => structure.set_value(symbol, tuple, random.random_range(0..structure.size(sort))),
        _ => {}
    }
}

pub fn mutated(structure: &Structure, signature: &Signature, random: &mut ChaCha8Rng) -> Structure {
    let mut structure = structure.clone();
    for _ in 0..random.random_range(1..5) {
        let symbol = signature.symbols().choose(random).unwrap();
        let tuple =
            signature[symbol].arguments.iter().map(|&sort| random.random_range(0..structure.size(sort))).collect_vec();
        set_at_random(&mut structure, signature, symbol, &tuple, 0.5, random);
    }
    structure
}

/// Items that switch off some standard rules, and declare some slice order.
pub fn rules_and_order(random: &mut ChaCha8Rng) -> String {
    let library = [include_str!("../../../stdlib/redundancy.force"), include_str!("../../../stdlib/incremental.force")];
    let rules = library
        .iter()
        .flat_map(|file| file.lines())
        .filter_map(|line| line.strip_prefix("redundant rule ")?.split(' ').next());
    let share = pick(random, &[0.15, 0.5, 0.85]);
    let disabled: String =
        rules.filter(|_| random.random_bool(share)).map(|rule| format!("disable {rule}\n")).collect();
    let phases = pick::<&[&str]>(random, &[&["clauses", "dnf"], &["dnf", "clauses"], &["all"]]).iter().map(|part| {
        let mut measures = ["exists", "vars", "cubes", "literals"];
        measures.shuffle(random);
        let keys = measures[..random.random_range(0..=4)]
            .iter()
            .map(|measure| format!("{measure} {}", pick(random, &["up", "down"])))
            .join(", ");
        format!(
            "  phase {part}{}{}{keys}\n",
            pick(random, &["", " modulo clauses"]),
            if keys.is_empty() { "" } else { " by " }
        )
    });
    format!("{disabled}slices {{\n{}}}\n", phases.collect::<String>())
}
