//! Plans a formula once, and then answers for any values of its free variables.
//!
//! A closed query looks for a witness among a few values of each variable first, then among more,
//! and last among all.

use super::database::Database;
use super::plan::Planner;
use super::search::{ALL_VALUES, Context, Node};
use super::tuning::{LEAST_SAMPLE_GAIN, SAMPLES};
use crate::logic::expr::Expr;
use crate::logic::ids::{SymbolId, Var};
use crate::logic::iterate::tuples;

/// `exists variables. body`.
pub struct Query<'a> {
    database: &'a Database,
    variables: Vec<Var>,
    free: Vec<Var>,
    alternatives: Vec<Alternative>,
    /// The value of each variable of the plan, by its number.
    values: Vec<u32>,
    /// How many values of each variable the rounds before the last one try.
    pub(super) samples: Vec<usize>,
}

/// One case of the plan, ready to run.
struct Alternative {
    conditions: Node,
    /// The variables that the plan replaced, with their terms.
    replaced: Vec<(Var, Expr)>,
}

/// Which alternative was found to hold, and in which round.
struct Success {
    alternative: usize,
    sample: usize,
}

impl<'a> Query<'a> {
    pub fn new(database: &'a Database, variables: &[Var], body: &Expr) -> Query<'a> {
        tabulate_definitions(database, body);
        let numbers = variables.iter().map(|variable| variable.number + 1);
        let fresh = numbers.fold(body.fresh_number(), usize::max);
        let mut planner = Planner { database, fresh };

        let mut alternatives = vec![];
        let mut most_values = 0;
        for case in planner.plan(variables, body) {
            let conditions = Expr::and(case.conditions);
            for variable in conditions.bound_variables() {
                most_values = most_values.max(database.size(variable.sort));
            }
            alternatives.push(Alternative {
                conditions: Node::new(database, &conditions),
                replaced: case.replaced,
            });
        }

        let mut free = body.free_variables();
        free.retain(|variable| !variables.contains(variable));
        // A query with free variables is asked many times, and keeps one index for all.
        let mut samples = vec![];
        if free.is_empty() {
            let pays = |sample: &usize| LEAST_SAMPLE_GAIN * sample < most_values;
            samples.extend(SAMPLES.into_iter().filter(pays));
        }
        Query {
            database,
            variables: variables.to_vec(),
            free,
            alternatives,
            values: vec![0; planner.fresh],
            samples,
        }
    }

    /// `values` are those of the free variables, by their numbers.
    pub fn holds(&mut self, values: &[usize]) -> bool {
        self.search(values).is_some()
    }

    /// Like `holds`, and gives the query's own variables values that show it.
    pub fn find(&mut self, values: &mut [usize]) -> bool {
        let Some(success) = self.search(values) else {
            return false;
        };
        let alternative = &mut self.alternatives[success.alternative];
        alternative.conditions.leave_witnesses(&mut Context {
            database: self.database,
            values: &mut self.values,
            sample: success.sample,
        });
        for (variable, term) in alternative.replaced.iter().rev() {
            self.values[variable.number] = self.database.value(term, &self.values);
        }
        for variable in &self.variables {
            values[variable.number] = self.values[variable.number] as usize;
        }
        true
    }

    fn search(&mut self, values: &[usize]) -> Option<Success> {
        for variable in &self.free {
            self.values[variable.number] = values[variable.number] as u32;
        }
        for &sample in self.samples.iter().chain(&[ALL_VALUES]) {
            let mut context = Context {
                database: self.database,
                values: &mut self.values,
                sample,
            };
            let holds = |alternative: &mut Alternative| alternative.conditions.holds(&mut context);
            if let Some(alternative) = self.alternatives.iter_mut().position(holds) {
                return Some(Success {
                    alternative,
                    sample,
                });
            }
        }
        None
    }
}

/// Gives a table to each defined relation that the formula needs and that a plan does not write
/// out.
fn tabulate_definitions(database: &Database, formula: &Expr) {
    let signature = database.signature();
    let is_undefined = |symbol: SymbolId| signature[symbol].definition.is_none();
    for relation in signature.closure(formula.symbols(), is_undefined) {
        if database.inlined(relation).is_none() {
            database.define(relation, || defined_tuples(database, relation));
        }
    }
}

/// The tuples of which a defined relation holds, in the form of a structure's lists.
fn defined_tuples(database: &Database, relation: SymbolId) -> Vec<u32> {
    let declared = &database.signature()[relation];
    let body = declared.definition.as_ref().expect("it is defined");
    let mut query = Query::new(database, &[], body);
    let mut cells = vec![];
    for tuple in tuples(&declared.argument_sizes(&database.structure().layout.sizes)) {
        if !query.holds(&tuple) {
            continue;
        }
        if tuple.is_empty() {
            cells.push(0);
        }
        cells.extend(tuple.iter().map(|&element| element as u32));
    }
    cells
}
