//! Random programs over integers, each written in Ivy or in mypyvy.
//!
//! A program is one or two *patterns*: an invariant, with an action that keeps it for some choices of
//! the numbers and signs, and over some kinds of integer. So about half are inductive, and the others
//! only just fail.

use itertools::Itertools;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const THEORIES: [&str; 7] = ["int", "int", "nat", "nat", "{0..9}", "{2..9}", "bv[4]"];

pub struct Program {
    pub name: &'static str,
    pub text: String,
}

/// Its formulas may use the constants `a`, `b` and `k`, the function `f` of nodes and the relation
/// `r` of integers, and in the action the parameters `x` and `n`.
struct Pattern {
    invariant: String,
    guard: String,
    /// Each target with its value. No value reads an earlier target, so the order does not matter.
    updates: Vec<(String, String)>,
}

/// Odd seeds give mypyvy.
pub fn program(seed: u64) -> Program {
    let mut dice = Dice {
        random: ChaCha8Rng::seed_from_u64(seed),
        is_ivy: seed.is_multiple_of(2),
    };
    let count = dice.pick(&[1, 1, 1, 2]);
    let patterns = (0..count).map(|_| dice.pattern()).collect_vec();
    if dice.is_ivy {
        let version = dice.pick(&["1.6", "1.7", "1.7", "1.8"]);
        let text = ivy(&patterns, version, dice.pick(&THEORIES));
        return Program {
            name: "model.ivy",
            text,
        };
    }
    Program {
        name: "model.pyv",
        text: mypyvy(&patterns),
    }
}

struct Dice {
    random: ChaCha8Rng,
    /// mypyvy has no division, and no relation of integers.
    is_ivy: bool,
}

impl Dice {
    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        *items.choose(&mut self.random).unwrap()
    }

    /// Mostly the number itself.
    fn near(&mut self, number: usize) -> usize {
        self.pick(&[number, number, number, number + 1, number.saturating_sub(1)])
    }

    fn pattern(&mut self) -> Pattern {
        let step = self.random.random_range(1..=3);
        let other = self.near(step);
        let (invariant, guard, updates) = match self.random.random_range(0..7) {
            0 => {
                let guards = [
                    format!("a + {other} <= b"),
                    format!("a <= b - {other}"),
                    format!("{other} <= b - a"),
                    format!("a + {other} - 1 < b"),
                ];
                let guard = guards.choose(&mut self.random).unwrap().clone();
                (
                    "a <= b".into(),
                    guard,
                    vec![("a".into(), format!("a + {step}"))],
                )
            }
            1 => {
                let guard = self.pick(&["0 <= x & x <= a", "x <= a", "0 <= x", "x < a - 1"]);
                let sign = self.pick(&["=", "=", "<=", ">="]);
                let gain = format!("b + {other} * x");
                let updates = vec![("a".into(), "a - x".into()), ("b".into(), gain)];
                (format!("{step} * a + b {sign} k"), guard.into(), updates)
            }
            2 => {
                let sign = self.pick(&["<", "<="]);
                let drawn = ("f(n)".into(), format!("a + {}", other.saturating_sub(1)));
                let guard = self.pick(&["a < 6", "0 <= a", "f(n) < a"]);
                let updates = vec![drawn, ("a".into(), format!("a + {step}"))];
                (
                    format!("forall N:node. f(N) {sign} a"),
                    guard.into(),
                    updates,
                )
            }
            3 if !self.is_ivy => {
                let updates = vec![("f(n)".into(), format!("f(n) + {step}"))];
                let invariant = "forall N:node. 0 <= f(N) & f(N) <= k";
                (invariant.into(), format!("f(n) <= k - {other}"), updates)
            }
            3 => {
                let marked = (format!("r(a + {other})"), "true".into());
                let guard = self.pick(&["a < 5", "~r(a + 1)", "forall X:num. r(X) -> X < a + 9"]);
                let updates = vec![marked, ("a".into(), format!("a + {step}"))];
                ("forall X:num. r(X) -> X <= a".into(), guard.into(), updates)
            }
            4 => {
                let invariant = match self.is_ivy {
                    true => format!("(a / {step}) * {step} = a"),
                    false => format!("a = {step} * b"),
                };
                let sign = self.pick(&["+", "-"]);
                let moved = ("a".into(), format!("a {sign} {other} * x"));
                let updates = vec![moved, ("b".into(), format!("b {sign} x"))];
                (
                    invariant,
                    self.pick(&["x = 1", "0 < x & x < 3"]).into(),
                    updates,
                )
            }
            5 => {
                let next = format!("<a < {step}|a + 1|{}>", self.pick(&["0", "a - 1", "a - 4"]));
                let invariant = format!("0 <= a & a <= {other}");
                (invariant, "x = x".into(), vec![("a".into(), next)])
            }
            _ => (self.law(), "x ~= a".into(), vec![("a".into(), "x".into())]),
        };
        Pattern {
            invariant,
            guard,
            updates,
        }
    }

    /// It holds of all values, or of none but some, by how the operators group, round and end.
    fn law(&mut self) -> String {
        let mut laws = vec![
            "(a - b) + b = a",
            "a - b - 1 = a - (b + 1)",
            "a - b + 1 = (a - b) + 1",
            "a - 1 < a",
            "a < a + 1",
            "a + 2 * b = (a + b) + b",
            "2 * a - a = a",
            "0 <= a - b | a < b",
            "a - 3 <= a",
        ];
        if self.is_ivy {
            laws.extend([
                "(a / 2) * 2 <= a",
                "(a * 2) / 2 = a",
                "a / 2 <= a",
                "(0 - a) / 3 = 0 - (a / 3)",
                "a * 3 / 2 = (a * 3) / 2",
            ]);
        }
        self.pick(&laws).into()
    }
}

/// A value `<condition|then|else>` is a choice.
fn choice(value: &str) -> Option<(&str, &str, &str)> {
    value
        .strip_prefix('<')?
        .strip_suffix('>')?
        .split('|')
        .collect_tuple()
}

fn ivy(patterns: &[Pattern], version: &str, theory: &str) -> String {
    let keyword = if version == "1.6" {
        "conjecture"
    } else {
        "invariant"
    };
    let mut text = format!(
        "#lang ivy{version}\ntype node\ntype num\ninterpret num -> {theory}\nindividual a : num\n\
         individual b : num\nindividual k : num\nfunction f(N:node) : num\nrelation r(X:num)\n"
    );
    // Before 1.7, Ivy crashes on some statements that have no label.
    let assumption = |label: &str, formula: &str| match version {
        "1.6" => format!("assume [{label}] {formula}"),
        _ => format!("assume {formula}"),
    };
    let statement = |(target, value): &(String, String)| match choice(value) {
        Some((condition, then, otherwise)) => {
            format!("{target} := ({then}) if ({condition}) else ({otherwise})")
        }
        None => format!("{target} := {value}"),
    };
    let start =
        |(number, own): (usize, &Pattern)| assumption(&format!("start{number}"), &own.invariant);
    let mut starts = patterns.iter().enumerate().map(start);
    text += &format!("after init {{ r(X) := false; {} }}\n", starts.join("; "));
    for (number, pattern) in patterns.iter().enumerate() {
        let Pattern {
            invariant,
            guard,
            updates,
        } = pattern;
        let guard = assumption(&format!("guard{number}"), guard);
        let updates = updates.iter().map(statement).join("; ");
        text += &format!(
            "action step{number}(x:num, n:node) = {{ {guard}; {updates} }}\n\
             export step{number}\n{keyword} {invariant}\n"
        );
    }
    text
}

fn mypyvy(patterns: &[Pattern]) -> String {
    let mut text = String::from(
        "sort node\nmutable constant a: int\nmutable constant b: int\nimmutable constant k: int\n\
         mutable function f(node): int\n",
    );
    let conjunct = |(target, value): &(String, String)| match choice(value) {
        Some((condition, then, otherwise)) => {
            format!("new({target}) = (if {condition} then {then} else {otherwise})")
        }
        None if target == "f(n)" => {
            format!("(forall N. new(f(N)) = (if N = n then {value} else f(N)))")
        }
        None => format!("new({target}) = {value}"),
    };
    for (number, pattern) in patterns.iter().enumerate() {
        let Pattern {
            invariant,
            guard,
            updates,
        } = pattern;
        let changed = updates.iter().map(|(target, _)| &target[..1]).join(", ");
        let updates = updates.iter().map(conjunct).join(" & ");
        text += &format!(
            "init {invariant}\nsafety {invariant}\n\
             transition step{number}(x: int, n: node) modifies {changed}\n  ({guard}) & {updates}\n"
        );
    }
    text.replace('~', "!")
}
