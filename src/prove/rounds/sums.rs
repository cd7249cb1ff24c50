//! The one theorem about `count`, and the instances of it that a model breaks.
//!
//! If each element is in at most as many of some sets as of some others, then the sizes of the first
//! add up to at most those of the others. A set may be the whole sort, or have one given element.
//! Two majorities meet by it: were no node in both, their sizes would add up to at most that of all.

use super::relaxation::{Instance, Novelty, Relaxation};
use super::sets::Set;
use super::valuation::{Named, Valuation};
use crate::logic::{Expr, Interpretation, Operator, Signature, SortId, Var, tuples};
use crate::prove::tuning::price;
use crate::prove::tuning::rounds::{MOST_SETS, MOST_SINGLETONS, SUMS_PER_ROUND};
use crate::system::meter::Meter;
use itertools::Itertools;

/// One of the sets on a side of the theorem.
#[derive(Clone)]
pub enum Summand {
    /// The values of the variables for which this formula holds.
    Set(Expr),
    /// The one tuple of these terms.
    Singleton(Vec<Expr>),
}

/// The theorem for these two sides, over a sort of integers.
pub fn theorem(
    signature: &Signature,
    sort: SortId,
    variables: &[Var],
    sides: [&[Summand]; 2],
) -> Expr {
    let number = |value: u8| Expr::number(sort, value);
    let member = |summand: &Summand| match summand {
        Summand::Set(body) => body.clone(),
        Summand::Singleton(terms) => {
            let equal = |(&own, term): (&Var, &Expr)| Expr::equal(Expr::Var(own), term.clone());
            Expr::and(variables.iter().zip(terms).map(equal))
        }
    };
    let indicator = |summand: &Summand| Expr::choice(member(summand), number(1), number(0));
    let size = |summand: &Summand| match summand {
        Summand::Set(body) => Expr::Count(sort, variables.to_vec(), Box::new(body.clone())),
        Summand::Singleton(_) => number(1),
    };
    let compared = |measure: &dyn Fn(&Summand) -> Expr| {
        let add = |sum, term| Expr::operation(Operator::Add, sum, term);
        let [low, high] = sides.map(|side| side.iter().map(measure).fold(number(0), add));
        signature.at_most(low, high)
    };
    let for_each = Expr::forall(variables.to_vec(), compared(&indicator));
    for_each.implies(compared(&size))
}

/// About how many elements each sort needs for a model like this one.
pub fn sizes(relaxation: &Relaxation, valuation: &mut Valuation) -> Vec<usize> {
    let mut sizes = valuation.elements.iter().map(Vec::len).collect_vec();
    for (set, size) in &relaxation.sets {
        if let [only] = set.variables[..]
            && valuation.has_term(size)
        {
            let claimed = usize::try_from(valuation.term(size, &[])).unwrap_or(0);
            sizes[only.sort.0] = sizes[only.sort.0].max(claimed);
        }
    }
    sizes
}

pub fn broken(relaxation: &Relaxation, valuation: &mut Valuation) -> Vec<Instance> {
    // The size of a whole sort bounds that of each set.
    for (set, _) in relaxation
        .sets
        .iter()
        .filter(|(_, size)| valuation.has_term(size))
        .collect_vec()
    {
        valuation.add_terms(&relaxation.sets[&set.whole()]);
    }
    let groups = relaxation.sets.keys().map(|set| &set.variables).unique();
    let group =
        |variables: &Vec<Var>| Group::new(relaxation, valuation, variables).broken(valuation.meter);
    groups.flat_map(group).collect()
}

/// A counted set as the model has it.
struct Measured<'a> {
    set: &'a Set,
    term: &'a Expr,
    size: i128,
    /// For each of the group's elements, whether it is in the set.
    members: Vec<bool>,
    generation: usize,
}

/// The sets over the same sorts.
struct Group<'a> {
    relaxation: &'a Relaxation,
    sort: SortId,
    variables: &'a [Var],
    /// Oldest first.
    elements: Vec<Vec<Named>>,
    sets: Vec<Measured<'a>>,
}

/// An instance that the model breaks, by the places of its sets and elements on each side.
struct Breach {
    sets: [Vec<usize>; 2],
    singletons: [Vec<usize>; 2],
    generation: usize,
}

impl<'a> Group<'a> {
    fn new(
        relaxation: &'a Relaxation,
        valuation: &mut Valuation,
        variables: &'a [Var],
    ) -> Group<'a> {
        const MOST_ELEMENTS: usize = 256;
        let ranges = variables
            .iter()
            .map(|own| &valuation.elements[own.sort.0])
            .collect_vec();
        let sizes = ranges.iter().map(|range| range.len()).collect_vec();
        let element = |tuple: Vec<usize>| {
            ranges
                .iter()
                .zip(tuple)
                .map(|(range, own)| range[own].clone())
                .collect_vec()
        };
        let mut elements = tuples(&sizes)
            .take(MOST_ELEMENTS)
            .map(element)
            .collect_vec();
        elements.sort_by_key(|tuple| generation_of(tuple));

        let mut sort = SortId(0);
        let mut sets = vec![];
        for (set, size) in relaxation
            .sets
            .iter()
            .filter(|(set, _)| set.variables == variables)
        {
            if !valuation.has_term(size) {
                continue;
            }
            sort = relaxation
                .signature
                .sort_of(size)
                .expect("a size is an integer");
            let is_member = |tuple: &Vec<Named>| {
                let values = tuple.iter().map(|named| named.value).collect_vec();
                valuation.is_true(&set.body, &values)
            };
            sets.push(Measured {
                set,
                term: size,
                members: elements.iter().map(is_member).collect(),
                size: valuation.term(size, &[]),
                generation: set
                    .body
                    .parts()
                    .filter_map(|own| relaxation.terms.get(own))
                    .copied()
                    .max()
                    .unwrap_or(0),
            });
        }
        sets.sort_by_key(|own| own.generation);
        // Those with one pattern and equal terms are one set to Z3.
        let identity = |own: &Measured| {
            let terms = own.term.children().iter();
            (
                own.term.symbols().next(),
                terms.map(|term| valuation.term(term, &[])).collect_vec(),
            )
        };
        let mut sets = sets.into_iter().unique_by(identity).collect_vec();
        sets.truncate(MOST_SETS);
        Group {
            relaxation,
            sort,
            variables,
            elements,
            sets,
        }
    }

    /// Some of the shortest.
    fn broken(&self, meter: &Meter) -> Vec<Instance> {
        const SHAPES: [&[[usize; 2]]; 5] = [
            &[[0, 1], [1, 0]],
            &[[1, 1]],
            &[[2, 1], [1, 2]],
            &[[2, 2], [3, 1], [1, 3]],
            &[[3, 2]],
        ];
        let mut breaches = vec![];
        for shapes in SHAPES {
            for &[low, high] in shapes {
                let lows = (0..self.sets.len()).combinations(low);
                let highs = (0..self.sets.len())
                    .combinations_with_replacement(high)
                    .collect_vec();
                for low in lows.take_while(|_| !meter.has_run_out()) {
                    meter.charge(highs.len() as u64, price::SUM);
                    breaches.extend(highs.iter().filter_map(|high| self.breach(&low, high)));
                }
            }
            // An instance with no single element says most, so longer ones are sought until one is.
            if breaches
                .iter()
                .any(|own| own.generation == 0 && own.singletons.concat().is_empty())
            {
                break;
            }
        }
        let length = |own: &Breach| own.sets.concat().len() + own.singletons.concat().len();
        breaches.sort_by_key(|own| (own.generation, length(own)));
        let instances = breaches.iter().map(|own| self.instance(own));
        let new = instances.filter(|own| !self.relaxation.theorems.contains(&own.formula));
        new.take(SUMS_PER_ROUND).collect()
    }

    fn breach(&self, low: &[usize], high: &[usize]) -> Option<Breach> {
        let total = |side: &[usize]| side.iter().map(|&own| self.sets[own].size).sum::<i128>();
        let room = total(high) - total(low);
        if room >= MOST_SINGLETONS as i128 || low.iter().any(|own| high.contains(own)) {
            return None;
        }
        let having = |side: &[usize], element: usize| {
            side.iter()
                .filter(|&&own| self.sets[own].members[element])
                .count()
        };
        // An element that is too often on the low side is added to the other, and one with room to
        // the low one.
        let mut excess = vec![];
        let mut spare = vec![];
        for element in 0..self.elements.len() {
            let [below, above] = [low, high].map(|side| having(side, element));
            excess.extend(std::iter::repeat_n(element, below.saturating_sub(above)));
            spare.extend(std::iter::repeat_n(element, above.saturating_sub(below)));
            if excess.len() > MOST_SINGLETONS
                || below > above && generation_of(&self.elements[element]) > 0
            {
                return None;
            }
        }
        let needed = usize::try_from(room + excess.len() as i128 + 1).unwrap_or(0);
        if needed > spare.len() || needed + excess.len() > MOST_SINGLETONS {
            return None;
        }
        spare.truncate(needed);
        let of_sets = low.iter().chain(high).map(|&own| self.sets[own].generation);
        let of_elements = spare.iter().map(|&own| generation_of(&self.elements[own]));
        Some(Breach {
            generation: of_sets.chain(of_elements).max().unwrap_or(0),
            sets: [low.to_vec(), high.to_vec()],
            singletons: [spare, excess],
        })
    }

    fn instance(&self, breach: &Breach) -> Instance {
        let side = |side: usize| {
            let set = |&own: &usize| Summand::Set(self.sets[own].set.body.clone());
            let singleton = |&own: &usize| {
                Summand::Singleton(
                    self.elements[own]
                        .iter()
                        .map(|named| named.term.clone())
                        .collect(),
                )
            };
            let sets = breach.sets[side].iter().map(set);
            sets.chain(breach.singletons[side].iter().map(singleton))
                .collect_vec()
        };
        let signature = &self.relaxation.signature;
        Instance {
            formula: theorem(signature, self.sort, self.variables, [&side(0), &side(1)]),
            source: None,
            terms: breach
                .sets
                .concat()
                .into_iter()
                .map(|own| &self.sets[own])
                .filter(|own| own.set.body != Expr::TRUE)
                .map(|own| own.term.clone())
                .collect(),
            generation: breach.generation,
            novelty: Novelty::Witness,
        }
    }
}

fn generation_of(tuple: &[Named]) -> usize {
    tuple
        .iter()
        .map(|named| named.generation)
        .max()
        .unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::{Frame, Integers, SymbolKind, Words};

    /// In every structure with up to three elements, three sets and two constants.
    #[test]
    fn each_instance_of_up_to_five_summands_is_true() {
        let mut signature = Signature::default();
        let node = signature.add_sort("node", None);
        let number = signature.add_integers("number", None, None);
        let window = Integers {
            growth: vec![0],
            essential: 1,
            ..Integers::default()
        };
        signature.set_integers(number, window);
        let sets = ["p", "q", "r"]
            .map(|name| signature.add_symbol(name, vec![node], SymbolKind::Relation));
        let constants =
            ["a", "b"].map(|name| signature.add_symbol(name, vec![], SymbolKind::Function(node)));
        let variables = [Var {
            number: 0,
            sort: node,
        }];
        let mut summands = vec![Summand::Set(Expr::TRUE)];
        summands.extend(sets.map(|set| Summand::Set(Expr::apply(set, &variables))));
        summands.extend(constants.map(|own| Summand::Singleton(vec![Expr::apply(own, &[])])));

        let mut frames = vec![];
        for size in 1..=3 {
            let structures = tuples(&[1 << (3 * size), size, size]).collect_vec();
            for lanes in structures.chunks(64) {
                let word = |is_set: &dyn Fn(&[usize]) -> bool| {
                    let lanes = lanes.iter().cycle().take(64);
                    lanes.fold(0, |word, own| word << 1 | u64::from(is_set(own)))
                };
                let mut cells = (0..3 * size)
                    .map(|cell| word(&|own| own[0] >> cell & 1 == 1))
                    .collect_vec();
                cells.extend(
                    tuples(&[2, size]).map(|cell| word(&|own| own[1 + cell[0]] == cell[1])),
                );
                frames.push(Frame::new(
                    &signature,
                    &[size, 1],
                    &[&sets[..], &constants].concat(),
                    &cells,
                ));
            }
        }
        let sides = (0..=3).flat_map(|length| {
            summands
                .iter()
                .cloned()
                .combinations_with_replacement(length)
        });
        let sides = sides.collect_vec();
        let mut has_false_conclusion = false;
        for (low, high) in sides.iter().cartesian_product(&sides).step_by(7) {
            let instance = theorem(&signature, number, &variables, [low, high]);
            let conclusion = instance.disjunction().last().unwrap();
            for frame in &mut frames {
                assert_eq!(frame.truth(&mut Words, &signature, &instance), u64::MAX);
            }
            has_false_conclusion |= frames[0].truth(&mut Words, &signature, conclusion) != u64::MAX;
        }
        assert!(has_false_conclusion);
    }
}
