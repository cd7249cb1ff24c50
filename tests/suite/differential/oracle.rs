//! Every formula of a template, listed as the manual defines the space, with no pruning at all.

use super::logic::{Literal, Sentence};
use super::problem::Problem;
use force::{Atom, Quantifier, Signature, SortId, SymbolKind, Term};
use itertools::Itertools;

/// A sort's share of a prefix: its quantifier, the number of variables, and whether they are guarded.
type Block = (Quantifier, usize, bool);

pub fn each_sentence(problem: &Problem, signature: &Signature, mut visit: impl FnMut(&Sentence)) {
    for blocks in prefixes(problem) {
        let (mut prefix, mut guard) = (vec![], vec![]);
        for (&(quantifier, count, guarded), sort) in blocks.iter().zip(signature.sorts()) {
            let variables = prefix.len()..prefix.len() + count;
            prefix.extend(std::iter::repeat_n((quantifier, sort), count));
            for [first, second] in variables.map(Term::Variable).array_combinations().filter(|_| guarded) {
                let escape = match signature[sort].order {
                    Some(order) => Atom::Relation(order, vec![second, first]),
                    None => Atom::Equal([first, second]),
                };
                guard.push(vec![(true, escape)]);
            }
        }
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

fn prefixes(problem: &Problem) -> Vec<Vec<Block>> {
    problem.sorts.iter().fold(vec![vec![]], |prefixes: Vec<Vec<Block>>, sort| {
        let longer = |prefix: &Vec<Block>| {
            let earlier: usize = prefix.iter().filter(|block| block.0 == Quantifier::Exists).map(|block| block.1).sum();
            let mut blocks = vec![(Quantifier::Forall, 0, false)];
            for count in 1..=sort.variables {
                let can_guard = earlier == 0 && count > 1;
                let choices = [
                    (Quantifier::Forall, false, sort.binder != "exists" && !(can_guard && problem.distinct == "on")),
                    (Quantifier::Forall, true, sort.binder != "exists" && can_guard && problem.distinct != "off"),
                    (Quantifier::Exists, false, sort.binder != "forall" && earlier + count <= problem.exists),
                ];
                blocks.extend(
                    choices
                        .into_iter()
                        .filter(|choice| choice.2)
                        .map(|(quantifier, guarded, _)| (quantifier, count, guarded)),
                );
            }
            blocks.into_iter().map(|block| [&prefix[..], &[block]].concat()).collect_vec()
        };
        prefixes.iter().flat_map(longer).collect()
    })
}

fn arguments(signature: &Signature, variables: &[SortId], sorts: &[SortId], depth: usize) -> Vec<Vec<Term>> {
    sorts.iter().map(|&sort| terms_of(signature, variables, sort, depth)).multi_cartesian_product().collect()
}

fn terms_of(signature: &Signature, variables: &[SortId], sort: SortId, depth: usize) -> Vec<Term> {
    let mut terms = variables.iter().positions(|own| *own == sort).map(Term::Variable).collect_vec();
    for function in
        signature.symbols().filter(|&symbol| depth > 0 && signature[symbol].kind == SymbolKind::Function(sort))
    {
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
