//! Checks a candidate in one large structure, by the joins of `logic`, and finds the plays of its
//! refuter there.

use super::game::Plays;
use crate::compiler::space::{Candidate, Kind};
use crate::compiler::spec::template::Template;
use crate::engine::tuning;
use crate::logic::{Database, Literal, Quantifier, Query, Var};
use fixedbitset::FixedBitSet;
use itertools::Itertools;
use std::ops::Range;

/// If the candidate is false, values of its leading variables that show it.
pub fn violation(
    database: &Database,
    template: &Template,
    candidate: &Candidate,
) -> Option<Vec<usize>> {
    let leading = &candidate.variables[..leading_count(candidate)];
    let mut values = vec![0; template.variables.len()];
    if !refutation(database, template, candidate, 0..leading.len()).find(&mut values) {
        return None;
    }
    Some(leading.iter().map(|&(own, _)| values[own]).collect())
}

/// The plays over these atoms, from `values` at which the candidate is false. `None` if they are
/// too many to be worth having.
pub fn plays(
    database: &Database,
    template: &Template,
    candidate: &Candidate,
    atoms: &[usize],
    values: Vec<usize>,
) -> Option<Plays> {
    let mut moves = moves(database, template, candidate)?;
    let moved = &candidate.variables[leading_count(candidate)..];
    let is_moved = |variable: &usize| moved.iter().any(|(own, _)| own == variable);
    let sorts = template.variables.iter().map(|own| own.sort).collect_vec();
    let mut game = Game {
        values,
        changing: vec![],
        play: FixedBitSet::with_capacity(atoms.len()),
        plays: Plays::new(),
    };
    for (bit, &atom) in atoms.iter().enumerate() {
        let literal = Literal {
            atom: template.atoms[atom].clone(),
            positive: true,
        };
        let mut query = Query::new(database, &[], &literal.expr(&sorts));
        game.play.set(bit, query.holds(&game.values));
        if template.atom_variables[atom].iter().any(is_moved) {
            game.changing.push((bit, query));
        }
    }
    game.play_on(&mut moves)?;
    Some(game.plays)
}

/// The number of variables before the first existential one.
fn leading_count(candidate: &Candidate) -> usize {
    let kinds = candidate.variables.iter().map(|(_, kind)| *kind);
    kinds.take_while(|&kind| kind != Kind::Exists).count()
}

/// Asks for values of the variables at these places for which the rest of the candidate is false.
/// The query numbers variables as the template does.
fn refutation<'a>(
    database: &'a Database,
    template: &Template,
    candidate: &Candidate,
    places: Range<usize>,
) -> Query<'a> {
    let variable_at = |place: usize| {
        let (number, _) = candidate.variables[place];
        let sort = template.variables[number].sort;
        Var { number, sort }
    };
    let signature = &database.structure().layout.signature;
    let rest = candidate.formula(template).after(places.end, signature);
    let rest = rest.with_variables(|variable| variable_at(variable.number));
    let asked = places.map(variable_at).collect_vec();
    Query::new(database, &asked, &rest.negated())
}

enum Move<'a> {
    /// Each value of an existential variable, whose sort has this size.
    Each { variable: usize, size: usize },
    /// Values of some universal variables that keep the candidate false.
    Answer(Query<'a>),
}

/// The moves after the leading variables, unless they make too many plays.
fn moves<'a>(
    database: &'a Database,
    template: &Template,
    candidate: &Candidate,
) -> Option<Vec<Move<'a>>> {
    let mut moves = vec![];
    let mut plays: usize = 1;
    let mut start = 0;
    for (quantifier, run) in candidate.formula(template).runs(0) {
        let places = start..start + run.len();
        start = places.end;
        if quantifier == Quantifier::Exists {
            for &(variable, _) in &candidate.variables[places] {
                let size = database.structure().size(template.variables[variable].sort);
                plays = plays.saturating_mul(size);
                moves.push(Move::Each { variable, size });
            }
        } else if places.start > 0 {
            let answer = refutation(database, template, candidate, places);
            moves.push(Move::Answer(answer));
        }
    }
    if plays > tuning::MAX_PLAYS_TRIED {
        return None;
    }
    Some(moves)
}

struct Game<'a> {
    /// For each variable of the template.
    values: Vec<usize>,
    /// The atoms that the moves bear on, with their bits in a play.
    changing: Vec<(usize, Query<'a>)>,
    /// The present one.
    play: FixedBitSet,
    plays: Plays,
}

impl Game<'_> {
    /// Collects the plays that these moves lead to. `None` once they are too many.
    fn play_on(&mut self, moves: &mut [Move]) -> Option<()> {
        match moves {
            [Move::Each { variable, size }, rest @ ..] => {
                for element in 0..*size {
                    self.values[*variable] = element;
                    self.play_on(rest)?;
                }
                Some(())
            }
            [Move::Answer(query), rest @ ..] => {
                if !query.find(&mut self.values) {
                    return None;
                }
                self.play_on(rest)
            }
            [] => self.end_play(),
        }
    }

    fn end_play(&mut self) -> Option<()> {
        for (bit, atom) in &mut self.changing {
            self.play.set(*bit, atom.holds(&self.values));
        }
        if !self.plays.contains(&self.play) {
            self.plays.insert(self.play.clone());
        }
        if self.plays.len() > tuning::MAX_PLAYS_KEPT {
            return None;
        }
        Some(())
    }
}
