//! Runs a planned formula. Each quantifier is a search that keeps its index and its answers.
//!
//! The conditions of `exists X. open(X) & X ~= Y & day(X) < day(Y) & ~r(f(X), Y)` are in turn a
//! *filter*, an *avoided* term, a *test* of the *feature* `day(X)` against the *input* `day(Y)`,
//! and *residue*, which has the further feature `f(X)` and the input `Y`. Values of `X` with equal
//! features are interchangeable, and so are questions with equal inputs.

use super::database::Database;
use super::index::{Index, Test};
use super::tuning::{MOST_ANSWERS, SHORT_GROUP};
use crate::logic::expr::Expr;
use crate::logic::ids::{Quantifier, Var};
use crate::logic::signature::SymbolKind;
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// The sample that leaves out no value.
pub const ALL_VALUES: usize = usize::MAX;

pub struct Context<'a> {
    pub database: &'a Database,
    /// The value of each variable, by its number.
    pub values: &'a mut [u32],
    /// About how many values of each variable to try.
    pub sample: usize,
}

impl Context<'_> {
    #[inline]
    fn value(&self, expr: &Expr) -> u32 {
        self.database.value(expr, self.values)
    }
}

/// A formula that is ready to run.
pub enum Node {
    /// It has no quantifier.
    Plain(Expr),
    All(Vec<Node>),
    Any(Vec<Node>),
    Exists(Box<Search>),
    Not(Box<Node>),
}

impl Node {
    pub fn new(database: &Database, formula: &Expr) -> Node {
        if !formula.is_quantified() {
            return Node::Plain(formula.clone());
        }
        match formula {
            Expr::And(parts) => Node::All(Node::cheapest_first(database, parts)),
            Expr::Or(parts) => Node::Any(Node::cheapest_first(database, parts)),
            Expr::Quantified(Quantifier::Exists, variables, body) => {
                let inner = variables[1..].to_vec();
                let body = Expr::quantified(Quantifier::Exists, inner, Expr::clone(body));
                Node::Exists(Box::new(Search::new(database, variables[0], &body)))
            }
            universal => Node::Not(Box::new(Node::new(database, &universal.clone().negated()))),
        }
    }

    fn cheapest_first<'a>(
        database: &Database,
        formulas: impl IntoIterator<Item = &'a Expr>,
    ) -> Vec<Node> {
        let cost = |formula: &&Expr| formula.bound_variables().count();
        let ordered = formulas.into_iter().sorted_by_key(cost);
        ordered.map(|part| Node::new(database, part)).collect()
    }

    /// On a sample, true is certain and false is not.
    pub fn holds(&mut self, context: &mut Context) -> bool {
        match self {
            Node::Plain(formula) => context.value(formula) != 0,
            Node::All(parts) => all_hold(parts, context),
            Node::Any(parts) => parts.iter_mut().any(|part| part.holds(context)),
            Node::Exists(search) => search.witness(context).is_some(),
            // That a sample has no witness shows nothing.
            Node::Not(inner) => !inner.holds(&mut Context {
                database: context.database,
                values: context.values,
                sample: ALL_VALUES,
            }),
        }
    }

    /// For a node that holds, gives values that show it to the variables that all its cases bind.
    pub fn leave_witnesses(&mut self, context: &mut Context) {
        match self {
            Node::All(parts) => {
                for part in parts {
                    part.leave_witnesses(context);
                }
            }
            Node::Exists(search) => {
                let witness = search.witness(context).expect("the node holds");
                context.values[search.variable.number] = witness;
                for part in search.filters.iter_mut().chain(&mut search.residue) {
                    part.leave_witnesses(context);
                }
            }
            Node::Plain(_) | Node::Any(_) | Node::Not(_) => {}
        }
    }
}

fn all_hold(nodes: &mut [Node], context: &mut Context) -> bool {
    nodes.iter_mut().all(|node| node.holds(context))
}

/// The search for a value of one variable that meets some conditions.
pub struct Search {
    variable: Var,
    /// The conditions on the variable alone.
    filters: Vec<Node>,
    /// The terms from which the variable itself must differ.
    avoided: Vec<Expr>,
    /// Each compares the feature at its place with the input at its place.
    tests: Vec<Test>,
    /// The other conditions.
    residue: Vec<Node>,
    /// All that the tests and the residue see of the variable.
    features: Vec<Expr>,
    /// All that they see of the variables around it.
    inputs: Vec<Expr>,
    memo: Option<Memo>,
    /// The values of the inputs and then of the avoided terms. Kept only for its allocation.
    given: Vec<u32>,
}

/// What a search keeps from one question to the next, while the sample stays the same.
struct Memo {
    sample: usize,
    index: Index,
    /// For values of the inputs, all witnesses, or else one more than can be avoided.
    answers: FxHashMap<Vec<u32>, Vec<u32>>,
}

impl Search {
    fn new(database: &Database, variable: Var, body: &Expr) -> Search {
        let mut filters = vec![];
        let mut avoided = vec![];
        let mut comparisons = vec![];
        let mut residue = vec![];
        for condition in body.conjunction() {
            let free = condition.free_variables();
            if free.iter().all(|other| *other == variable) {
                filters.push(condition);
                continue;
            }
            match Comparison::new(database, variable, condition) {
                Some(comparison) if comparison.is_avoidance() => avoided.push(comparison.input),
                Some(comparison) => comparisons.push(comparison),
                None => residue.push(condition),
            }
        }

        let mut search = Search {
            variable,
            filters: Node::cheapest_first(database, filters),
            avoided,
            tests: vec![],
            residue: Node::cheapest_first(database, residue.iter().copied()),
            features: vec![],
            inputs: vec![],
            memo: None,
            given: vec![],
        };
        for comparison in comparisons.into_iter().sorted() {
            search.tests.push(comparison.test);
            search.features.push(comparison.feature);
            search.inputs.push(comparison.input);
        }
        search.add_parts_of(residue, &body.bound_variables().collect_vec());
        search
    }

    /// Makes features of the largest parts that mention only the variable, and inputs of those that
    /// mention only outer ones. The variables that are bound `inside` are neither.
    fn add_parts_of(&mut self, residue: Vec<&Expr>, inside: &[Var]) {
        let is_own = |variable: Var| variable == self.variable;
        let is_outer = |variable: Var| !is_own(variable) && !inside.contains(&variable);
        let mut pending = residue;
        while let Some(part) = pending.pop() {
            let is_plain = !part.is_quantified();
            let known = if is_plain && part.variables().all(is_own) {
                &mut self.features
            } else if is_plain && part.variables().all(is_outer) {
                &mut self.inputs
            } else {
                pending.extend(part.children());
                continue;
            };
            if !known.contains(part) {
                known.push(part.clone());
            }
        }
    }

    fn witness(&mut self, context: &mut Context) -> Option<u32> {
        if self.memo.as_ref().map(|memo| memo.sample) != Some(context.sample) {
            self.start_sample(context);
        }
        let Memo { index, answers, .. } = self.memo.as_mut().expect("it has been started");
        let terms = self.inputs.iter().chain(&self.avoided);
        self.given.clear();
        self.given.extend(terms.map(|term| context.value(term)));
        let (inputs, avoided) = self.given.split_at(self.inputs.len());
        let is_allowed = |element: &u32| !avoided.contains(element);

        let mut group = index.group(inputs);
        let is_short = group.len() <= SHORT_GROUP;
        let passing_tests = std::iter::from_fn(|| index.next(&mut group, inputs));
        let mut witnesses = passing_tests.filter(|&element| {
            context.values[self.variable.number] = element;
            all_hold(&mut self.residue, context)
        });
        if is_short {
            return witnesses.find(is_allowed);
        }
        if let Some(known) = answers.get(inputs) {
            return known.iter().copied().find(is_allowed);
        }
        if answers.len() == MOST_ANSWERS {
            return witnesses.find(is_allowed);
        }
        let found = witnesses.take(avoided.len() + 1).collect_vec();
        let witness = found.iter().copied().find(is_allowed);
        answers.insert(inputs.to_vec(), found);
        witness
    }

    /// Forgets the answers, and indexes the values of the context's sample that pass the filters.
    fn start_sample(&mut self, context: &mut Context) {
        // The old index is freed before the new one is built.
        self.memo = None;
        let size = context.database.size(self.variable.sort);
        // Of values that look alike, one more than can be avoided will do.
        let alike = self.avoided.len() + 1;
        let mut cells = vec![];
        for element in sampled(size, context.sample) {
            context.values[self.variable.number] = element as u32;
            if !all_hold(&mut self.filters, context) {
                continue;
            }
            cells.extend(self.features.iter().map(|feature| context.value(feature)));
            cells.push(element as u32);
            if self.features.is_empty() && cells.len() == alike {
                break;
            }
        }
        self.memo = Some(Memo {
            sample: context.sample,
            index: Index::new(&self.tests, self.features.len() + 1, &cells, alike),
            answers: FxHashMap::default(),
        });
    }
}

/// About `sample` of the numbers below `size`. Half are the first ones, since neighbouring rows
/// often share values. Half are spread out, since a sorted file has all kinds only from end to end.
fn sampled(size: usize, sample: usize) -> impl Iterator<Item = usize> {
    let head = if size <= sample {
        size
    } else {
        sample.div_ceil(2)
    };
    let stride = size.div_ceil(head.max(1)).max(1);
    (0..head).chain((head..size).step_by(stride))
}

/// A condition that tests a term over the variable alone against a term without it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Comparison {
    test: Test,
    feature: Expr,
    input: Expr,
}

impl Comparison {
    fn new(database: &Database, variable: Var, condition: &Expr) -> Option<Comparison> {
        let (atom, is_positive) = match condition {
            Expr::Not(atom) => (&**atom, false),
            atom => (atom, true),
        };
        let is_order = |symbol| database.kind(symbol) == Some(SymbolKind::Order);
        let test = match (atom, is_positive) {
            (Expr::Equal(_), true) => Test::Equal,
            (Expr::Equal(_), false) => Test::Unequal,
            (Expr::Apply(symbol, _), true) if is_order(*symbol) => Test::AtMost,
            (Expr::Apply(symbol, _), false) if is_order(*symbol) => Test::Above,
            _ => return None,
        };
        let oriented = |test: Test, feature: &Expr, input: &Expr| {
            if input.mentions(variable) || feature.variables().any(|other| other != variable) {
                return None;
            }
            Some(Comparison {
                test,
                feature: feature.clone(),
                input: input.clone(),
            })
        };
        let [left, right] = atom.children() else {
            return None;
        };
        oriented(test, left, right).or_else(|| oriented(test.mirrored(), right, left))
    }

    /// Whether it says that the variable itself differs from the input.
    fn is_avoidance(&self) -> bool {
        self.test == Test::Unequal && matches!(self.feature, Expr::Var(_))
    }
}
