//! Candidates in one large structure.

use crate::compiler::space::{Candidate, Kind};
use crate::compiler::spec::template::Template;
use crate::logic::{Database, Expr, Literal, Quantifier, Query, Var};
use itertools::Itertools;
use std::collections::BTreeSet;

/// A refuter that takes more plays to make, or keeps more different ones, costs more than the checks that it saves.
const MOST_PLAYED: usize = 1 << 22;
const MOST_KEPT: usize = 1 << 10;

/// If the candidate is false, values of its leading variables that show it.
pub fn violation(
    database: &Database,
    template: &Template,
    candidate: &Candidate,
) -> Option<Vec<usize>> {
    let leading = candidate
        .variables
        .iter()
        .take_while(|(_, kind)| *kind != Kind::Exists)
        .count();
    let mut values = vec![0; template.variables.len()];
    let is_false = refutation(database, template, candidate, 0..leading).find(&mut values);
    is_false.then(|| {
        candidate.variables[..leading]
            .iter()
            .map(|(variable, _)| values[*variable])
            .collect()
    })
}

/// Asks for values of the variables at these places for which the rest of the candidate is false.
fn refutation<'a>(
    database: &'a Database,
    template: &Template,
    candidate: &Candidate,
    places: std::ops::Range<usize>,
) -> Query<'a> {
    let variable = |place: usize| {
        let number = candidate.variables[place].0;
        Var {
            number,
            sort: template.variables[number].sort,
        }
    };
    let rest = candidate
        .formula(template)
        .after(places.end, &database.structure().layout.signature);
    Query::new(
        database,
        &places.map(variable).collect_vec(),
        &rest.with_variables(|it| variable(it.number)).negated(),
    )
}

/// The truth of the atoms at the end of each play of a refuter, from `values` at which the candidate is false.
pub fn plays(
    database: &Database,
    template: &Template,
    candidate: &Candidate,
    atoms: &[usize],
    values: Vec<usize>,
) -> Option<Vec<Vec<bool>>> {
    let (mut moves, mut place, mut played) = (vec![], 0, 1_usize);
    for (quantifier, run) in candidate.formula(template).runs(0) {
        if quantifier == Quantifier::Exists {
            for Var { number, sort } in &run {
                moves.push(Move::Each(
                    candidate.variables[*number].0,
                    database.structure().size(*sort),
                ));
                played = Some(played.saturating_mul(database.structure().size(*sort)))
                    .filter(|it| *it <= MOST_PLAYED)?;
            }
        } else if place > 0 {
            moves.push(Move::Answer(refutation(
                database,
                template,
                candidate,
                place..place + run.len(),
            )));
        }
        place += run.len();
    }
    let sorts = template
        .variables
        .iter()
        .map(|variable| variable.sort)
        .collect_vec();
    let query = |atom: usize| {
        let atom: Expr = Literal {
            atom: template.atoms[atom].clone(),
            positive: true,
        }
        .expr(&sorts);
        Query::new(database, &[], &atom)
    };
    let moved = candidate
        .variables
        .iter()
        .skip_while(|(_, kind)| *kind != Kind::Exists)
        .map(|it| it.0)
        .collect_vec();
    let (mut play, mut changing) = (vec![], vec![]);
    for (place, &atom) in atoms.iter().enumerate() {
        let mut query = query(atom);
        play.push(query.holds(&values));
        changing.extend(
            template.atom_variables[atom]
                .iter()
                .any(|it| moved.contains(it))
                .then_some((place, query)),
        );
    }
    let mut game = Game {
        values,
        changing,
        play,
        plays: BTreeSet::new(),
    };
    game.go_on(&mut moves)
        .then(|| game.plays.into_iter().collect())
}

enum Move<'a> {
    /// An existential variable, and the size of its sort.
    Each(usize, usize),
    Answer(Query<'a>),
}

struct Game<'a> {
    values: Vec<usize>,
    /// The atoms that the moves bear on, with their places in a play.
    changing: Vec<(usize, Query<'a>)>,
    play: Vec<bool>,
    plays: BTreeSet<Vec<bool>>,
}

impl Game<'_> {
    /// Returns false once the plays are too many.
    fn go_on(&mut self, moves: &mut [Move]) -> bool {
        match moves {
            [Move::Each(variable, size), rest @ ..] => (0..*size).all(|element| {
                self.values[*variable] = element;
                self.go_on(rest)
            }),
            [Move::Answer(query), rest @ ..] => query.find(&mut self.values) && self.go_on(rest),
            [] => {
                self.changing
                    .iter_mut()
                    .for_each(|(place, atom)| self.play[*place] = atom.holds(&self.values));
                if !self.plays.contains(&self.play) {
                    self.plays.insert(self.play.clone());
                }
                self.plays.len() <= MOST_KEPT
            }
        }
    }
}
