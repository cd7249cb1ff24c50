//! Every formula of a template, listed as the manual defines the space, with no pruning at all.

use super::logic::{Literal, Sentence};
use super::problem::{Line, Problem, is_rigid};
use force::{Atom, Quantifier, Signature, SortId, SymbolId, SymbolKind, Term};
use itertools::Itertools;

type Prefix = Vec<(Quantifier, SortId)>;

pub fn each_sentence(problem: &Problem, signature: &Signature, mut visit: impl FnMut(&Sentence)) {
    let guarded = |blocks: Vec<Prefix>| {
        guard_lengths(problem, signature, &blocks)
            .into_iter()
            .map(move |lengths| (blocks.concat(), lengths))
    };
    for (prefix, lengths) in prefixes(problem, signature)
        .into_iter()
        .flat_map(guarded)
        .unique()
    {
        let guard = guard(signature, &prefix, &lengths);
        let sorts = prefix.iter().map(|(_, sort)| *sort).collect_vec();
        let literals: Vec<Literal> = atoms(problem, signature, &sorts)
            .into_iter()
            .flat_map(|atom| [(true, atom.clone()), (false, atom)])
            .collect();
        let only_units =
            problem.matrix == "clauses" || problem.matrix == "pdnf" && problem.cubes == 1;
        let largest = if only_units {
            1
        } else {
            problem.cube_size.min(problem.literals)
        };
        let cubes = (1..=largest)
            .flat_map(|size| literals.iter().cloned().combinations(size))
            .collect_vec();
        let start = guard.len();
        extend(
            problem,
            &mut Sentence {
                prefix,
                matrix: guard,
            },
            start,
            &cubes,
            &mut visit,
        );
    }
}

/// Visits the sentence, and all that come of adding some of the cubes. Its own matrix begins at `start`.
fn extend(
    problem: &Problem,
    sentence: &mut Sentence,
    start: usize,
    cubes: &[Vec<Literal>],
    visit: &mut impl FnMut(&Sentence),
) {
    let sizes = sentence.matrix[start..].iter().map(Vec::len).collect_vec();
    let units = sizes.iter().filter(|size| **size == 1).count();
    let fits = match problem.matrix {
        "clauses" => units == sizes.len() && units <= problem.cubes,
        "dnf" => sizes.len() <= problem.cubes,
        _ => sizes.len() - units.min(problem.cube_size) < problem.cubes,
    };
    if !fits {
        return;
    }
    let occurs = |variable| {
        sentence
            .matrix
            .iter()
            .flatten()
            .any(|(_, atom)| mentions(terms(atom), variable))
    };
    if (0..sentence.prefix.len()).all(occurs) {
        visit(sentence);
    }
    let room = problem.literals - sizes.iter().sum::<usize>();
    for (place, cube) in cubes
        .iter()
        .enumerate()
        .take_while(|(_, cube)| cube.len() <= room)
    {
        sentence.matrix.push(cube.clone());
        extend(problem, sentence, start, &cubes[place + 1..], visit);
        sentence.matrix.pop();
    }
}

fn terms(atom: &Atom) -> &[Term] {
    match atom {
        Atom::Relation(_, terms) => terms,
        Atom::Equal(sides) => sides,
    }
}

fn mentions(terms: &[Term], variable: usize) -> bool {
    terms.iter().any(|term| match term {
        Term::Variable(own) => *own == variable,
        Term::Apply(_, inner) => mentions(inner, variable),
    })
}

/// Each line gives some of its variables, under one quantifier.
fn prefixes(problem: &Problem, signature: &Signature) -> Vec<Vec<Prefix>> {
    let blocks = |line: &Line| {
        let sort = signature.sorts().nth(line.sort).unwrap();
        let words = [
            (Quantifier::Forall, "exists"),
            (Quantifier::Exists, "forall"),
        ];
        let quantifiers = words
            .into_iter()
            .filter(|(_, other)| line.binder != *other)
            .map(|(quantifier, _)| quantifier);
        quantifiers
            .cartesian_product(0..=line.variables)
            .map(|(quantifier, count)| vec![(quantifier, sort); count])
            .collect_vec()
    };
    let fits = |blocks: &Vec<Prefix>| {
        blocks
            .iter()
            .flatten()
            .filter(|(word, _)| *word == Quantifier::Exists)
            .count()
            <= problem.exists
    };
    problem
        .lines
        .iter()
        .map(blocks)
        .multi_cartesian_product()
        .filter(fits)
        .collect()
}

/// For each sort, the numbers of its leading variables that the guard can take.
fn guard_lengths(problem: &Problem, signature: &Signature, blocks: &[Prefix]) -> Vec<Vec<usize>> {
    let leading = blocks
        .iter()
        .take_while(|block| block.iter().all(|(word, _)| *word == Quantifier::Forall));
    let of_sort = |(number, sort): (usize, SortId)| {
        let mut ends = vec![0];
        for block in leading.clone() {
            ends.push(ends[ends.len() - 1] + block.iter().filter(|(_, own)| *own == sort).count());
        }
        let mut trailing = problem
            .lines
            .iter()
            .skip_while(|line| line.binder == "forall")
            .skip(1);
        let can_trail = problem.exists > 0 && trailing.any(|line| line.sort == number);
        let is_binary = |it: SymbolId| {
            signature[it].kind == SymbolKind::Relation && signature[it].arguments == [sort, sort]
        };
        match problem.distinct {
            "off" => vec![0],
            "on" if !(can_trail && problem.no_diagonal && signature.symbols().any(is_binary)) => {
                ends.split_off(ends.len() - 1)
            }
            _ => ends,
        }
        .into_iter()
        .map(|length| if length == 1 { 0 } else { length })
        .dedup()
        .collect_vec()
    };
    signature
        .sorts()
        .enumerate()
        .map(of_sort)
        .multi_cartesian_product()
        .collect()
}

/// The cubes in which a guard fails.
fn guard(signature: &Signature, prefix: &Prefix, lengths: &[usize]) -> Vec<Vec<Literal>> {
    let of_sort = |(sort, &length): (SortId, &usize)| {
        let variables = prefix
            .iter()
            .positions(|(_, own)| *own == sort)
            .take(length)
            .map(Term::Variable);
        let escape = |[first, second]: [Term; 2]| match signature[sort].order {
            Some(order) => vec![(true, Atom::Relation(order, vec![second, first]))],
            None => vec![(true, Atom::Equal([first, second]))],
        };
        variables.array_combinations().map(escape).collect_vec()
    };
    signature.sorts().zip(lengths).flat_map(of_sort).collect()
}

fn arguments(
    signature: &Signature,
    variables: &[SortId],
    sorts: &[SortId],
    depth: usize,
) -> Vec<Vec<Term>> {
    sorts
        .iter()
        .map(|&sort| terms_of(signature, variables, sort, depth))
        .multi_cartesian_product()
        .collect()
}

fn terms_of(signature: &Signature, variables: &[SortId], sort: SortId, depth: usize) -> Vec<Term> {
    let mut terms = variables
        .iter()
        .positions(|own| *own == sort)
        .map(Term::Variable)
        .collect_vec();
    let functions = signature
        .symbols()
        .filter(|&symbol| signature[symbol].kind == SymbolKind::Function(sort));
    let (rigid, others): (Vec<_>, Vec<_>) =
        functions.partition(|&symbol| is_rigid(signature, symbol));
    terms.extend(
        rigid
            .into_iter()
            .map(|constant| Term::Apply(constant, vec![])),
    );
    for function in others.into_iter().filter(|_| depth > 0) {
        let inner = arguments(
            signature,
            variables,
            &signature[function].arguments,
            depth - 1,
        );
        terms.extend(inner.into_iter().map(|inner| Term::Apply(function, inner)));
    }
    terms
}

pub fn atoms(problem: &Problem, signature: &Signature, variables: &[SortId]) -> Vec<Atom> {
    let mut atoms = vec![];
    for symbol in signature.symbols() {
        let tuples = arguments(
            signature,
            variables,
            &signature[symbol].arguments,
            problem.depth,
        )
        .into_iter();
        let wanted = |tuple: &Vec<Term>| match signature[symbol].kind {
            SymbolKind::Order => problem.order_atoms && tuple[0] != tuple[1],
            SymbolKind::Relation => {
                let diagonal = matches!(tuple[..], [Term::Variable(first), Term::Variable(second)] if first == second);
                !(diagonal && problem.no_diagonal)
            }
            _ => false,
        };
        atoms.extend(
            tuples
                .filter(wanted)
                .map(|tuple| Atom::Relation(symbol, tuple)),
        );
    }
    for sort in signature.sorts() {
        let shallow = terms_of(signature, variables, sort, problem.depth);
        for [right, left] in terms_of(signature, variables, sort, problem.depth.max(1))
            .into_iter()
            .array_combinations()
        {
            if shallow.contains(&right) && (problem.equality || matches!(left, Term::Apply(..))) {
                atoms.push(Atom::Equal([left, right]));
            }
        }
    }
    atoms
}
