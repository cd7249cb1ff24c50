//! Every formula of a template, listed as the manual defines the space, with no pruning at all.

use super::logic::{Literal, Sentence};
use super::problem::{Line, Problem, is_rigid};
use force::{Atom, Quantifier, Signature, SortId, SymbolKind, Term};
use itertools::Itertools;

type Prefix = Vec<(Quantifier, SortId)>;

pub fn each_sentence(problem: &Problem, signature: &Signature, mut visit: impl FnMut(&Sentence)) {
    let guarded =
        |prefix: Prefix| guards(problem, signature, &prefix).into_iter().map(move |guard| (prefix.clone(), guard));
    for (prefix, guard) in prefixes(problem, signature).into_iter().flat_map(guarded) {
        let sorts = prefix.iter().map(|(_, sort)| *sort).collect_vec();
        let literals: Vec<Literal> = atoms(problem, signature, &sorts)
            .into_iter()
            .flat_map(|atom| [(true, atom.clone()), (false, atom)])
            .collect();
        let only_units = problem.matrix == "clauses" || problem.matrix == "pdnf" && problem.cubes == 1;
        let largest = if only_units { 1 } else { problem.cube_size.min(problem.literals) };
        let cubes = (1..=largest).flat_map(|size| literals.iter().cloned().combinations(size)).collect_vec();
        let start = guard.len();
        extend(problem, &mut Sentence { prefix, matrix: guard }, start, &cubes, &mut visit);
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
    let occurs = |variable| sentence.matrix.iter().flatten().any(|(_, atom)| mentions(terms(atom), variable));
    if (0..sentence.prefix.len()).all(occurs) {
        visit(sentence);
    }
    let room = problem.literals - sizes.iter().sum::<usize>();
    for (place, cube) in cubes.iter().enumerate().take_while(|(_, cube)| cube.len() <= room) {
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
fn prefixes(problem: &Problem, signature: &Signature) -> Vec<Prefix> {
    let blocks = |line: &Line| {
        let sort = signature.sorts().nth(line.sort).unwrap();
        let words = [(Quantifier::Forall, "exists"), (Quantifier::Exists, "forall")];
        let quantifiers =
            words.into_iter().filter(|(_, other)| line.binder != *other).map(|(quantifier, _)| quantifier);
        quantifiers
            .cartesian_product(0..=line.variables)
            .map(|(quantifier, count)| vec![(quantifier, sort); count])
            .collect_vec()
    };
    let fits =
        |prefix: &Prefix| prefix.iter().filter(|(word, _)| *word == Quantifier::Exists).count() <= problem.exists;
    problem
        .lines
        .iter()
        .map(blocks)
        .multi_cartesian_product()
        .map(|blocks| blocks.concat())
        .filter(fits)
        .unique()
        .collect()
}

/// The guards that a prefix can have, each as the cubes in which it fails.
fn guards(problem: &Problem, signature: &Signature, prefix: &Prefix) -> Vec<Vec<Vec<Literal>>> {
    let leading = prefix.iter().take_while(|(quantifier, _)| *quantifier == Quantifier::Forall);
    let of_sort = |sort: SortId| {
        let variables = leading.clone().positions(|(_, own)| *own == sort).map(Term::Variable);
        let escape = |[first, second]: [Term; 2]| match signature[sort].order {
            Some(order) => vec![(true, Atom::Relation(order, vec![second, first]))],
            None => vec![(true, Atom::Equal([first, second]))],
        };
        let choices = [("off", variables.array_combinations().map(escape).collect_vec()), ("on", vec![])];
        choices
            .into_iter()
            .filter(|(unless, _)| problem.distinct != *unless)
            .map(|(_, guard)| guard)
            .dedup()
            .collect_vec()
    };
    signature.sorts().map(of_sort).multi_cartesian_product().map(|guards| guards.concat()).collect()
}

fn arguments(signature: &Signature, variables: &[SortId], sorts: &[SortId], depth: usize) -> Vec<Vec<Term>> {
    sorts.iter().map(|&sort| terms_of(signature, variables, sort, depth)).multi_cartesian_product().collect()
}

fn terms_of(signature: &Signature, variables: &[SortId], sort: SortId, depth: usize) -> Vec<Term> {
    let mut terms = variables.iter().positions(|own| *own == sort).map(Term::Variable).collect_vec();
    let functions = signature.symbols().filter(|&symbol| signature[symbol].kind == SymbolKind::Function(sort));
    let (rigid, others): (Vec<_>, Vec<_>) = functions.partition(|&symbol| is_rigid(signature, symbol));
    terms.extend(rigid.into_iter().map(|constant| Term::Apply(constant, vec![])));
    for function in others.into_iter().filter(|_| depth > 0) {
        let inner = arguments(signature, variables, &signature[function].arguments, depth - 1);
        terms.extend(inner.into_iter().map(|inner| Term::Apply(function, inner)));
    }
    terms
}

pub fn atoms(problem: &Problem, signature: &Signature, variables: &[SortId]) -> Vec<Atom> {
    let mut atoms = vec![];
    for symbol in signature.symbols() {
        let tuples = arguments(signature, variables, &signature[symbol].arguments, problem.depth).into_iter();
        let wanted = |tuple: &Vec<Term>| match signature[symbol].kind {
            SymbolKind::Order => problem.order_atoms && tuple[0] != tuple[1],
            SymbolKind::Relation => {
                let diagonal = matches!(tuple[..], [Term::Variable(first), Term::Variable(second)] if first == second);
                !(diagonal && problem.no_diagonal)
            }
            _ => false,
        };
        atoms.extend(tuples.filter(wanted).map(|tuple| Atom::Relation(symbol, tuple)));
    }
    for sort in signature.sorts() {
        let shallow = terms_of(signature, variables, sort, problem.depth);
        for [right, left] in terms_of(signature, variables, sort, problem.depth.max(1)).into_iter().array_combinations()
        {
            if shallow.contains(&right) && (problem.equality || matches!(left, Term::Apply(..))) {
                atoms.push(Atom::Equal([left, right]));
            }
        }
    }
    atoms
}
