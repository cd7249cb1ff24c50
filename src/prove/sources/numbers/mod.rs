//! Lemmas about numbers: linear equations and inequalities among counters and counts.
//!
//! The examples become `table`s, with a column for each of the `measures` and a row for each state
//! and choice of elements. The `equations` that all rows meet are the null space of a table. Where
//! none of them excludes a bad state, the shortest of the `bounds` that does is sought.

mod bounds;
mod equations;
mod linear;
mod measures;
mod table;

use crate::logic::Expr;
use crate::prove::evidence::{Evidence, Mark};
use crate::prove::induction::BadState;
use crate::prove::lemmas::LemmaId;
use crate::prove::setback::Setback;
use crate::prove::source::{Entrant, LemmaSource};
use crate::prove::workspace::Workspace;
use crate::system::System;
use rustc_hash::FxHashSet;
use table::Table;

pub fn entrant() -> Entrant {
    Entrant::new("numbers", |context| {
        let system = &context.vocabulary.system;
        let headings = measures::headings(context.vocabulary).into_iter();
        Box::new(Numbers {
            system,
            tables: headings.map(Table::new).collect(),
            read: Mark::default(),
            equations: FxHashSet::default(),
            has_begun: false,
        })
    })
}

struct Numbers<'a> {
    system: &'a System,
    tables: Vec<Table>,
    /// The examples that the tables have.
    read: Mark,
    /// Those that it has given.
    equations: FxHashSet<LemmaId>,
    has_begun: bool,
}

impl LemmaSource for Numbers<'_> {
    fn widen(&mut self, _: &mut Workspace) -> Result<Option<String>, Setback> {
        let has_begun = std::mem::replace(&mut self.has_begun, true);
        Ok((!has_begun).then(|| "linear equations and bounds".into()))
    }

    fn separate(&mut self, state: &mut BadState, evidence: &mut Evidence) -> Option<LemmaId> {
        let meter = evidence.lemmas.meter().clone();
        let system = self.system;
        let mut equations = vec![];
        let mut inequalities = vec![];
        for table in &mut self.tables {
            for states in evidence.examples_since(self.read) {
                table.add(system, states, &meter);
            }
            let bad = table.rows_of(system, &mut state.frame, 1, &meter);
            let formula = |linear: linear::Linear| linear.formula(system, &table.heading);
            equations.extend(equations::broken(table, &bad).into_iter().map(formula));
            inequalities.extend(
                bounds::broken(system, table, &bad, &meter)
                    .into_iter()
                    .map(formula),
            );
        }
        self.read = evidence.mark();
        if let Some(equation) = best(equations, evidence) {
            self.equations.insert(equation);
            return Some(equation);
        }
        best(inequalities, evidence)
    }

    /// A diagram would exclude the state only by listing some numbers that miss the equation.
    fn is_sure_of(&self, lemma: LemmaId) -> bool {
        self.equations.contains(&lemma)
    }

    fn forget_implied(&mut self) {
        if self.read.has_implied() {
            self.read = Mark::default();
            self.tables.iter_mut().for_each(Table::clear);
        }
    }
}

fn best(formulas: Vec<Expr>, evidence: &mut Evidence) -> Option<LemmaId> {
    let mut lemmas: Vec<LemmaId> = formulas
        .into_iter()
        .map(|own| evidence.lemmas.add(own))
        .collect();
    lemmas.retain(|&lemma| !evidence.is_banned(lemma));
    let best = lemmas
        .into_iter()
        .min_by_key(|&lemma| evidence.lemmas.rank(lemma))?;
    evidence.vouch_for(best);
    Some(best)
}
