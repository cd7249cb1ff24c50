//! Draws a random signature, as the lines of a `signature` item, and cuts it down again to what a
//! template uses.

use super::mentions::Mentions;
use crate::logic::random::Random;
use itertools::Itertools;
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

/// Their initials differ, since a report names elements by those.
pub const SORT_NAMES: [&str; 6] = ["item", "node", "value", "key", "lock", "task"];
const ENUMERATION: &str = "phase";

#[derive(Clone, Default)]
pub struct Declarations {
    /// Each name, with the line that declares it.
    lines: Vec<(String, String)>,
}

/// A sort for which the template has variables.
pub struct WantedSort {
    pub name: &'static str,
    pub variables: usize,
    /// Whether those are universal and on one line, as the variables of an `int` sort must be.
    pub may_be_integers: bool,
}

impl Declarations {
    /// A unary relation on each sort, and so many further symbols.
    pub fn draw(
        sorts: &[WantedSort],
        symbols: usize,
        mentions: &Mentions,
        random: &mut Random,
    ) -> Declarations {
        let mut declarations = Declarations::default();
        declarations.add(
            ENUMERATION,
            format!("sort {ENUMERATION} = {{idle, busy, done}}"),
        );
        let mut pools = Pools::default();
        for sort in sorts {
            let is_integers = declarations.draw_sort(sort, random);
            let variables = vec![sort.name; sort.variables];
            pools.all.extend(&variables);
            if !is_integers {
                pools.finite.extend(&variables);
            }
        }
        for number in 1..=symbols {
            declarations.draw_symbol(number, &pools, mentions, random);
        }
        for (sort, number) in sorts.iter().zip(1..) {
            let name = format!("p{number}");
            declarations.add(&name, format!("relation {name}({})", sort.name));
        }
        declarations
    }

    /// One sort, and relations on it with so many arguments.
    pub fn of_relations(sort: &str, arities: &[usize]) -> Declarations {
        let mut declarations = Declarations::default();
        declarations.add(sort, format!("sort {sort}"));
        for (&arity, number) in arities.iter().zip(1..) {
            let name = format!("r{number}");
            let arguments = vec![sort; arity].join(", ");
            declarations.add(&name, format!("relation {name}({arguments})"));
        }
        declarations
    }

    /// Returns whether it is one of integers.
    fn draw_sort(&mut self, sort: &WantedSort, random: &mut Random) -> bool {
        let name = sort.name;
        let is_integers = sort.may_be_integers && random.random_bool(0.06);
        let line = if is_integers {
            format!("sort {name}: int")
        } else if random.random_bool(0.25) {
            format!("sort {name} ordered by le_{name}")
        } else {
            format!("sort {name}")
        };
        self.add(name, line);
        is_integers
    }

    fn draw_symbol(&mut self, number: usize, pools: &Pools, sizes: &Mentions, random: &mut Random) {
        if random.random_bool(0.6) {
            let name = format!("r{number}");
            let arity = sizes.size(0..=3, random);
            let arguments = argument_list(&pools.all, arity, random);
            return self.add(&name, format!("relation {name}{arguments}"));
        }
        let name = format!("f{number}");
        // The result counts as an argument of its equation.
        let arity = sizes.size(1..=3, random) - 1;
        let arguments = argument_list(&pools.finite, arity, random);
        let result = match pools.all.choose(random) {
            Some(sort) if random.random_bool(0.85) => sort,
            _ => ENUMERATION,
        };
        let word = if arguments.is_empty() {
            "constant"
        } else {
            "function"
        };
        self.add(&name, format!("{word} {name}{arguments}: {result}"));
    }

    fn add(&mut self, name: &str, line: String) {
        self.lines.push((name.into(), line));
    }

    /// The item with the sorts and symbols that are `wanted`.
    pub fn text(&self, wanted: impl Fn(&str) -> bool) -> String {
        let lines = self.lines.iter().filter(|(name, _)| wanted(name));
        let lines = lines.map(|(_, line)| line).join("\n  ");
        format!("signature {{\n  {lines}\n}}")
    }
}

/// The sort of each of the template's variables, to draw arguments from.
#[derive(Default)]
struct Pools {
    all: Vec<&'static str>,
    /// Without the integers, which no function can take.
    finite: Vec<&'static str>,
}

/// Such as `(node, item)`, with each sort at most as often as it has variables, if that is enough.
fn argument_list(pool: &[&str], arity: usize, random: &mut Random) -> String {
    let mut sorts = pool.to_vec();
    sorts.shuffle(random);
    let arguments = sorts.iter().cycle().take(arity).join(", ");
    if arguments.is_empty() {
        arguments
    } else {
        format!("({arguments})")
    }
}
