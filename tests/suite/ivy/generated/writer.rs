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

    /// A name tells its sort, so that the text is well typed however far a quantifier reaches.
    pub fn variables(self) -> [&'static str; 4] {
        [
            ["A", "B", "C", "D"],
            ["X", "Y", "Z", "W"],
            ["J", "K", "I", "H"],
            ["L", "M", "N", "O"],
        ][self as usize]
    }
}

/// A name has one type wherever it is declared, so the text is well typed whichever it means.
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

    pub fn named(&self, name: String) -> Symbol {
        Symbol {
            name,
            ..self.clone()
        }
    }

    /// `r(X:node)`
    pub fn typed(&self) -> String {
        let typed = |(name, sort): (&str, Sort)| format!("{name}:{}", sort.name());
        let parameters: Vec<_> = self.placeholders().into_iter().map(typed).collect();
        applied(&self.name, &parameters)
    }

    /// `r(X)`
    pub fn generic(&self) -> String {
        let variables: Vec<_> = self
            .placeholders()
            .iter()
            .map(|(name, _)| name.to_string())
            .collect();
        applied(&self.name, &variables)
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
    /// Whether the program may use forms that Ivy refuses, or reads in a way of its own.
    pub is_deviant: bool,
    pub symbols: Vec<Symbol>,
    pub variables: Vec<(&'static str, Sort)>,
    /// Closed formulas that held at some earlier point, and may still.
    pub facts: Vec<String>,
    pub callees: Vec<Callee>,
    /// An initialiser makes no call, and has no `old` values.
    pub is_initialiser: bool,
    names: usize,
}

impl Writer {
    pub fn new(seed: u64) -> Writer {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let version = 5 + (seed % 4) as u32;
        let is_deviant = random.random_ratio(1, 8);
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

    pub fn sometimes<T>(&mut self, percent: usize, write: impl Fn(&mut Writer) -> T) -> Option<T> {
        if self.chance(percent) {
            Some(write(self))
        } else {
            None
        }
    }

    pub fn some_of<T: Clone>(&mut self, items: &[T], percent: usize) -> Vec<T> {
        let mut chosen = vec![];
        for item in items {
            if self.chance(percent) {
                chosen.push(item.clone());
            }
        }
        chosen
    }

    pub fn invariant_keyword(&self) -> &'static str {
        if self.version < 7 {
            "conjecture"
        } else {
            "invariant"
        }
    }

    /// Brings the values of `level` into scope, and gives the constants of every program.
    pub fn constants(&mut self) -> [Symbol; 4] {
        for value in ["low", "mid", "high"] {
            self.symbols
                .push(Symbol::new(value, &[], Sort::Level).fixed());
        }
        [
            Symbol::new("k", &[], Sort::Key),
            Symbol::new("z", &[], Sort::Node),
            Symbol::new("n", &[], Sort::Level),
            Symbol::new("w", &[Sort::Node], Sort::Bool),
        ]
        .map(Symbol::fixed)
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
        if fitting.is_empty() {
            return None;
        }
        Some(self.pick(&fitting))
    }

    /// Writes something, and then forgets the names and facts that it brought.
    pub fn scoped<T>(&mut self, write: impl FnOnce(&mut Writer) -> T) -> T {
        let symbols = self.symbols.clone();
        let variables = self.variables.clone();
        let facts = self.facts.clone();
        let written = write(self);
        self.symbols = symbols;
        self.variables = variables;
        self.facts = facts;
        written
    }
}
