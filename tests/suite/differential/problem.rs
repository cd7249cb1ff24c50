//! Random signatures, templates, rule sets and structures.

use force::{Signature, SortId, Spec, Structure, SymbolId, SymbolKind};
use itertools::Itertools;
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use std::sync::Arc;

/// Keeps brute force quick.
const MAX_SPACE: f64 = 12_000.0;

/// The integers that an example can show, and all that the oracle looks at. Two variables cannot tell these from all.
const SHOWN: std::ops::Range<usize> = 2..6;
const WINDOW: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Plain,
    Ordered,
    Enumerated(usize),
    /// With one numeral beside 0.
    Int(usize),
}

pub struct Line {
    pub sort: usize,
    pub variables: usize,
    /// `vars`, `forall` or `exists`.
    pub binder: &'static str,
}

pub struct Problem {
    pub sorts: Vec<Sort>,
    pub lines: Vec<Line>,
    /// The sorts of the parameters of each definition, and its body.
    pub definitions: Vec<(Vec<usize>, String)>,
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

pub fn pick<T: Copy>(random: &mut ChaCha8Rng, options: &[T]) -> T {
    *options.choose(random).unwrap()
}

impl Problem {
    /// With `additions`, it may have enumerations, integers, definitions, and sorts on several lines.
    pub fn random(random: &mut ChaCha8Rng, additions: bool) -> Problem {
        // Definitions and integers make each formula dearer to evaluate.
        let most = if additions {
            MAX_SPACE / 6.0
        } else {
            MAX_SPACE
        };
        let fits = |problem: &Problem| match Spec::parse(&problem.text()) {
            Ok(spec) => (100.0..most).contains(&spec.estimate()),
            Err(error)
                if ["space is empty", "10000 atoms"]
                    .iter()
                    .any(|cause| error.to_string().contains(cause)) =>
            {
                false
            }
            Err(error) => panic!("{error}"),
        };
        let problem = || {
            if additions {
                Problem::any(random).extended(random)
            } else {
                Problem::any(random)
            }
        };
        std::iter::repeat_with(problem).find(fits).unwrap()
    }

    fn extended(mut self, random: &mut ChaCha8Rng) -> Problem {
        let count = self.sorts.len();
        for sort in 0..count {
            let is_argument = self
                .symbols
                .iter()
                .any(|(arguments, result)| result.is_some() && arguments.contains(&sort));
            match random.random_range(0..6) {
                0 => self.sorts[sort] = Sort::Enumerated(pick(random, &[1, 2, 2, 3])),
                1 | 2 if !is_argument => {
                    self.sorts[sort] = Sort::Int(pick(random, &[1, 2, 3]));
                    self.lines[sort] = Line {
                        sort,
                        variables: pick(random, &[1, 2]),
                        binder: "forall",
                    };
                }
                _ => {}
            }
        }
        for _ in 0..pick(random, &[0, 1, 1, 2]) {
            let (sort, binder) = (
                random.random_range(0..count),
                pick(random, &["vars", "vars", "forall", "exists"]),
            );
            if !matches!(self.sorts[sort], Sort::Int(_)) {
                self.lines.push(Line {
                    sort,
                    variables: pick(random, &[1, 1, 2]),
                    binder,
                });
            }
        }
        self.lines.shuffle(random);
        for _ in 0..pick(random, &[0, 0, 1, 1, 2]) {
            let parameters = (0..pick(random, &[0, 1, 1, 2]))
                .map(|_| random.random_range(0..count))
                .collect();
            self.definitions.push((parameters, "true".into()));
        }
        self
    }

    fn any(random: &mut ChaCha8Rng) -> Problem {
        let count = pick(random, &[1, 2, 2, 2, 3]);
        let sorts = (0..count)
            .map(|_| {
                if random.random_bool(0.3) {
                    Sort::Ordered
                } else {
                    Sort::Plain
                }
            })
            .collect();
        let line = |sort| Line {
            sort,
            variables: pick(random, &[1, 1, 2, 2, 2, 3]),
            binder: pick(
                random,
                &[
                    "vars", "vars", "vars", "vars", "vars", "vars", "forall", "exists",
                ],
            ),
        };
        let lines = (0..count).map(line).collect();
        let symbol = |number| {
            let is_function = number > 0 && random.random_bool(0.35);
            let arity = if is_function {
                pick(random, &[0, 0, 1, 1, 2])
            } else {
                pick(random, &[0, 1, 1, 1, 2, 2, 2, 3])
            };
            (
                (0..arity)
                    .map(|_| random.random_range(0..count))
                    .collect_vec(),
                is_function.then(|| random.random_range(0..count)),
            )
        };
        let symbols = (0..count.max(2) + 1).map(symbol).collect_vec();
        let nests_deeply = symbols
            .iter()
            .all(|(arguments, result)| arguments.len() < if result.is_some() { 2 } else { 3 });
        Problem {
            sorts,
            lines,
            definitions: vec![],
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
        for (number, sort) in self.sorts.iter().enumerate() {
            signature.push(
                format!("sort s{number}")
                    + &match *sort {
                        Sort::Plain => String::new(),
                        Sort::Ordered => format!(" ordered by le{number}"),
                        Sort::Enumerated(size) => {
                            format!(
                                " = {{{}}}",
                                (0..size).map(|it| format!("s{number}_{it}")).join(", ")
                            )
                        }
                        Sort::Int(numeral) => format!(": int  constant {numeral}: s{number}"),
                    },
            );
            template.extend(self.equality.then(|| format!("equality s{number}")));
            template.extend(
                (self.order_atoms && matches!(sort, Sort::Ordered | Sort::Int(_)))
                    .then(|| format!("order s{number}")),
            );
        }
        let mut used = vec![0; self.sorts.len()];
        for &Line {
            sort,
            variables,
            binder,
        } in &self.lines
        {
            let names = (used[sort]..used[sort] + variables)
                .map(|index| format!("X{sort}{index}"))
                .join(", ");
            template.push(format!("{binder} {names}: s{sort}"));
            used[sort] += variables;
        }
        let define = |(number, (sorts, body)): (usize, &(Vec<usize>, String))| {
            let parameters = sorts
                .iter()
                .enumerate()
                .map(|(place, sort)| format!("x{place}: s{sort}"))
                .join(", ");
            format!("define d{number}({parameters}) = {body}\n")
        };
        for (number, (arguments, result)) in self.symbols.iter().enumerate() {
            let list = arguments.iter().map(|sort| format!("s{sort}")).join(", ");
            signature.push(
                result.map_or(format!("relation r{number}({list})"), |sort| {
                    format!("function f{number}({list}): s{sort}")
                }),
            );
            template.extend(
                self.exclusion(&format!("r{number}"), arguments)
                    .filter(|_| result.is_none()),
            );
        }
        for (number, (parameters, _)) in self.definitions.iter().enumerate() {
            template.extend(self.exclusion(&format!("d{number}"), parameters));
        }
        let Problem {
            matrix,
            distinct,
            literals,
            cubes,
            cube_size,
            exists,
            depth,
            ..
        } = self;
        template.push(format!(
            "matrix {matrix} distinct {distinct} depth <= {depth}"
        ));
        template.push(format!(
            "literals <= {literals} cubes <= {cubes} cube_size <= {cube_size} exists <= {exists}"
        ));
        format!(
            "use std.default\nsignature {{\n  {}\n}}\ntemplate {{\n  {}\n}}\n",
            signature.join("\n  "),
            template.join("\n  ")
        ) + &self.definitions.iter().enumerate().map(define).join("")
    }

    fn exclusion(&self, relation: &str, sorts: &[usize]) -> Option<String> {
        let [first, second] = sorts else { return None };
        (self.no_diagonal && first == second)
            .then(|| format!("exclude {relation}(X{first}0, X{first}0)"))
    }

    pub fn examples(&self, signature: &Arc<Signature>, random: &mut ChaCha8Rng) -> Vec<Structure> {
        let mut examples = (0..pick(random, &[1, 2, 3, 5, 9]))
            .map(|_| self.structure(signature, random))
            .collect_vec();
        for _ in 0..pick(random, &[0, 0, 3, 90]) {
            examples.push(self.mutated(&examples[0], signature, random));
        }
        examples
    }

    pub fn structure(&self, signature: &Arc<Signature>, random: &mut ChaCha8Rng) -> Structure {
        let size = |sort: &Sort| match *sort {
            Sort::Enumerated(size) => size,
            Sort::Int(_) => WINDOW,
            _ => pick(random, &[1, 2, 2, 3, 3, 4]),
        };
        let mut structure =
            Structure::new(signature, &self.sorts.iter().map(size).collect_vec()).unwrap();
        for symbol in signature.symbols() {
            let density = pick(random, &[0.1, 0.3, 0.5, 0.7, 0.9]);
            for tuple in self.tuples(&structure, signature, symbol) {
                self.set_at_random(&mut structure, signature, symbol, &tuple, density, random);
            }
        }
        structure
    }

    /// The elements that tuples and values can have.
    fn shown(
        &self,
        structure: &Structure,
        signature: &Signature,
        sort: SortId,
    ) -> std::ops::Range<usize> {
        if self.is_int(signature, sort) {
            SHOWN
        } else {
            0..structure.size(sort)
        }
    }

    pub fn is_int(&self, signature: &Signature, sort: SortId) -> bool {
        signature
            .sorts()
            .zip(&self.sorts)
            .any(|(own, kind)| own == sort && matches!(kind, Sort::Int(_)))
    }

    fn tuples(
        &self,
        structure: &Structure,
        signature: &Signature,
        symbol: SymbolId,
    ) -> Vec<Vec<usize>> {
        signature[symbol]
            .arguments
            .iter()
            .map(|&sort| self.shown(structure, signature, sort))
            .multi_cartesian_product()
            .collect()
    }

    fn set_at_random(
        &self,
        structure: &mut Structure,
        signature: &Signature,
        symbol: SymbolId,
        tuple: &[usize],
        density: f64,
        random: &mut ChaCha8Rng,
    ) {
        match signature[symbol].kind {
            SymbolKind::Relation if signature[symbol].name.starts_with('r') => {
                structure.set(symbol, tuple, random.random_bool(density))
            }
            SymbolKind::Function(sort) => {
                let shown = self.shown(structure, signature, sort);
                let value = match signature[symbol].name.split_once('_') {
                    Some((_, number)) => shown.start + number.parse::<usize>().unwrap(),
                    None => random.random_range(shown),
                };
                structure.set_value(symbol, tuple, value)
            }
            _ => {}
        }
    }

    pub fn mutated(
        &self,
        structure: &Structure,
        signature: &Signature,
        random: &mut ChaCha8Rng,
    ) -> Structure {
        let mut structure = structure.clone();
        for _ in 0..random.random_range(1..5) {
            let symbol = signature.symbols().choose(random).unwrap();
            let tuple = self
                .tuples(&structure, signature, symbol)
                .choose(random)
                .cloned()
                .unwrap();
            self.set_at_random(&mut structure, signature, symbol, &tuple, 0.5, random);
        }
        structure
    }

    /// The block of an `example` item, which lists no integer and no value of an enumeration for its own sake.
    pub fn block(&self, structure: &Structure, signature: &Signature) -> String {
        let name = |sort: SortId, element: usize| match self.is_int(signature, sort) {
            true => (element - SHOWN.start).to_string(),
            false => format!("{}_{element}", signature[sort].name),
        };
        let mut entries = vec![];
        for (sort, _) in signature
            .sorts()
            .zip(&self.sorts)
            .filter(|(_, kind)| matches!(kind, Sort::Plain | Sort::Ordered))
        {
            entries.push(format!(
                "{} = {{{}}}",
                signature[sort].name,
                (0..structure.size(sort))
                    .map(|it| name(sort, it))
                    .join(", ")
            ));
        }
        for symbol in signature
            .symbols()
            .filter(|&symbol| signature[symbol].name.starts_with(['r', 'f']))
        {
            let sorts = &signature[symbol].arguments;
            let member = |tuple: Vec<usize>| {
                let arguments = format!(
                    "({})",
                    sorts
                        .iter()
                        .zip(&tuple)
                        .map(|(&sort, &it)| name(sort, it))
                        .join(", ")
                );
                match signature[symbol].kind {
                    SymbolKind::Function(sort) if sorts.is_empty() => {
                        Some(name(sort, structure.value(symbol, &[])))
                    }
                    SymbolKind::Function(sort) => Some(format!(
                        "{arguments} -> {}",
                        name(sort, structure.value(symbol, &tuple))
                    )),
                    _ if sorts.is_empty() => Some(structure.holds(symbol, &[]).to_string()),
                    _ => structure.holds(symbol, &tuple).then_some(arguments),
                }
            };
            let members = self
                .tuples(structure, signature, symbol)
                .into_iter()
                .filter_map(member)
                .join(", ");
            entries.push(format!(
                "{} = {}",
                signature[symbol].name,
                if sorts.is_empty() {
                    members
                } else {
                    format!("{{{members}}}")
                }
            ));
        }
        format!("{{ {} }}\n", entries.join("  "))
    }
}

/// Whether the symbol is a numeral or a value of an enumeration.
pub fn is_rigid(signature: &Signature, symbol: SymbolId) -> bool {
    signature[symbol].name.starts_with('s') && signature[symbol].arguments.is_empty()
}

/// Items that switch off some standard rules, and declare some slice order.
pub fn rules_and_order(random: &mut ChaCha8Rng) -> String {
    let library = [
        include_str!("../../../stdlib/redundancy.force"),
        include_str!("../../../stdlib/incremental.force"),
    ];
    let rules = library
        .iter()
        .flat_map(|file| file.lines())
        .filter_map(|line| line.strip_prefix("redundant rule ")?.split(' ').next());
    let share = pick(random, &[0.15, 0.5, 0.85]);
    let disabled: String = rules
        .filter(|_| random.random_bool(share))
        .map(|rule| format!("disable {rule}\n"))
        .collect();
    let phases = pick::<&[&str]>(
        random,
        &[&["clauses", "dnf"], &["dnf", "clauses"], &["all"]],
    )
    .iter()
    .map(|part| {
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
