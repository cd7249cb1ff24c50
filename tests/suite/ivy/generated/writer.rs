//! The state of the generator: its random choices, and the names that are in scope.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Bool,
    Node,
    Key,
    Level,
}

impl Sort {
    pub fn name(self) -> &'static str {
        ["bool", "node", "key", "level"][self as usize]
    }

    /// A variable's name tells its sort, so that the text is well typed however far a quantifier reaches.
    pub fn variables(self) -> [&'static str; 4] {
        [
            ["A", "B", "C", "D"],
            ["X", "Y", "Z", "W"],
            ["J", "K", "I", "H"],
            ["L", "M", "N", "O"],
        ][self as usize]
    }
}

/// A name has one type wherever it is declared, so that the text is well typed whichever of them it means.
#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: String,
    pub arguments: Vec<Sort>,
    pub result: Sort,
    pub is_assignable: bool,
}

impl Symbol {
    pub fn new(name: &str, arguments: &[Sort], result: Sort) -> Symbol {
        Symbol {
            name: name.into(),
            arguments: arguments.into(),
            result,
            is_assignable: true,
        }
    }

    pub fn fixed(self) -> Symbol {
        Symbol {
            is_assignable: false,
            ..self
        }
    }

    /// A different variable for each argument.
    pub fn placeholders(&self) -> Vec<(&'static str, Sort)> {
        self.arguments
            .iter()
            .enumerate()
            .map(|(place, &sort)| (sort.variables()[place], sort))
            .collect()
    }
}

/// An action that others may call. It takes a node, and may give one.
#[derive(Clone)]
pub struct Callee {
    pub name: String,
    pub has_result: bool,
    /// What it may require of the state, and what may hold after it.
    pub before: Option<String>,
    pub after: Vec<String>,
}

pub fn applied(name: &str, arguments: &[String]) -> String {
    if arguments.is_empty() {
        name.into()
    } else {
        format!("{name}({})", arguments.join(", "))
    }
}

pub struct Writer {
    random: ChaCha8Rng,
    /// The 7 of `#lang ivy1.7`.
    pub version: u32,
    /// Whether the program may use forms on which we knowingly differ from Ivy.
    pub is_deviant: bool,
    pub symbols: Vec<Symbol>,
    pub variables: Vec<(&'static str, Sort)>,
    /// Closed formulas that held at some earlier point, and may still.
    pub facts: Vec<String>,
    pub callees: Vec<Callee>,
    /// Ivy checks the assertions of only some initialisers.
    pub is_initialiser: bool,
    names: usize,
}

impl Writer {
    pub fn new(seed: u64) -> Writer {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let (version, is_deviant) = (5 + (seed % 4) as u32, random.random_ratio(1, 8));
        Writer {
            random,
            version,
            is_deviant,
            symbols: vec![],
            variables: vec![],
            facts: vec![],
            callees: vec![],
            is_initialiser: false,
            names: 0,
        }
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.random.random_range(0..bound)
    }

    pub fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    pub fn deviates(&mut self) -> bool {
        self.is_deviant && self.chance(25)
    }

    /// Whether to allow a form that came with this version.
    pub fn since(&mut self, version: u32) -> bool {
        self.version >= version || self.deviates()
    }

    pub fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    pub fn symbol(&mut self, fits: impl Fn(&Symbol) -> bool) -> Option<Symbol> {
        let fitting: Vec<_> = self
            .symbols
            .iter()
            .filter(|symbol| fits(symbol))
            .cloned()
            .collect();
        (!fitting.is_empty()).then(|| self.pick(&fitting))
    }

    /// Writes something, and then forgets the names and facts that it brought.
    pub fn scoped<T>(&mut self, write: impl FnOnce(&mut Writer) -> T) -> T {
        let saved = (
            self.symbols.clone(),
            self.variables.clone(),
            self.facts.clone(),
        );
        let written = write(self);
        (self.symbols, self.variables, self.facts) = saved;
        written
    }
}
