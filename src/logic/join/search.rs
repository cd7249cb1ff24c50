//! Runs a plan. Each quantifier is a search that keeps its index and its answers.

use super::Database;
use super::index::{Index, Test};
use super::plan::{Case, Planner};
use crate::logic::{Expr, Quantifier, SymbolKind, Var};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// How many values of each variable are tried, round by round. A witness among a few is a witness, and most false
/// formulas have many, so the whole is indexed mainly to confirm true ones.
const SAMPLES: [usize; 2] = [256, 8192];
const WHOLE: usize = usize::MAX;

/// To look through a group of no more rows costs less than to look up the answer.
const SHORT_GROUP: usize = 16;
const MOST_ANSWERS: usize = 1 << 18;

/// `exists variables. body`, to be asked for any values of its free variables.
pub struct Query<'a> {
    database: &'a Database,
    variables: Vec<Var>,
    free: Vec<Var>,
    cases: Vec<(Node, Vec<(Var, Expr)>)>,
    values: Vec<u32>,
    pub(super) samples: Vec<usize>,
}

impl<'a> Query<'a> {
    pub fn new(database: &'a Database, variables: &[Var], body: &Expr) -> Query<'a> {
        let fresh = variables
            .iter()
            .map(|variable| variable.number + 1)
            .fold(body.fresh_number(), usize::max);
        let mut planner = Planner { database, fresh };
        let cases = planner.plan(variables, body);
        let free = body
            .free_variables()
            .into_iter()
            .filter(|variable| !variables.contains(variable))
            .collect_vec();
        // A query with free variables is asked many times, and keeps one index for all.
        let bound = cases
            .iter()
            .flat_map(|case| &case.conditions)
            .flat_map(Expr::bound_variables);
        let largest = bound
            .map(|variable| database.size(variable.sort))
            .max()
            .filter(|_| free.is_empty());
        let samples = SAMPLES
            .into_iter()
            .filter(|&sample| Some(4 * sample) < largest)
            .collect();
        let compiled = |case: Case| {
            (
                Node::new(database, &Expr::and(case.conditions)),
                case.replaced,
            )
        };
        let cases = cases.into_iter().map(compiled).collect();
        Query {
            database,
            variables: variables.to_vec(),
            free,
            cases,
            values: vec![0; planner.fresh],
            samples,
        }
    }

    /// `values` are by the numbers of the variables.
    pub fn holds(&mut self, values: &[usize]) -> bool {
        self.true_case(values).is_some()
    }

    /// Like `holds`, and gives the variables values that show it.
    pub fn find(&mut self, values: &mut [usize]) -> bool {
        let Some((case, sample)) = self.true_case(values) else {
            return false;
        };
        let (node, replaced) = &mut self.cases[case];
        node.leave_witnesses(&mut Context {
            database: self.database,
            values: &mut self.values,
            sample,
        });
        for (variable, term) in replaced.iter().rev() {
            self.values[variable.number] = self.database.value(term, &self.values);
        }
        self.variables
            .iter()
            .for_each(|variable| values[variable.number] = self.values[variable.number] as usize);
        true
    }

    fn true_case(&mut self, values: &[usize]) -> Option<(usize, usize)> {
        self.free
            .iter()
            .for_each(|variable| self.values[variable.number] = values[variable.number] as u32);
        self.samples.iter().chain(&[WHOLE]).find_map(|&sample| {
            let mut context = Context {
                database: self.database,
                values: &mut self.values,
                sample,
            };
            Some((
                self.cases
                    .iter_mut()
                    .position(|(node, _)| node.holds(&mut context))?,
                sample,
            ))
        })
    }
}

struct Context<'a> {
    database: &'a Database,
    values: &'a mut [u32],
    sample: usize,
}

enum Node {
    Plain(Expr),
    All(Vec<Node>),
    Any(Vec<Node>),
    Exists(Box<Search>),
    Not(Box<Node>),
}

impl Node {
    fn new(database: &Database, formula: &Expr) -> Node {
        match formula {
            _ if !formula.is_quantified() => Node::Plain(formula.clone()),
            Expr::And(parts) => Node::All(Node::each(database, parts)),
            Expr::Or(parts) => Node::Any(Node::each(database, parts)),
            Expr::Quantified(Quantifier::Exists, variables, body) => {
                let body = Expr::quantified(
                    Quantifier::Exists,
                    variables[1..].to_vec(),
                    (**body).clone(),
                );
                Node::Exists(Box::new(Search::new(database, variables[0], &body)))
            }
            universal => Node::Not(Box::new(Node::new(database, &universal.clone().negated()))),
        }
    }

    /// The cheapest first.
    fn each<'a>(database: &Database, parts: impl IntoIterator<Item = &'a Expr>) -> Vec<Node> {
        let parts = parts
            .into_iter()
            .sorted_by_key(|part| part.bound_variables().count());
        parts.map(|part| Node::new(database, part)).collect()
    }

    fn holds(&mut self, context: &mut Context) -> bool {
        match self {
            Node::Plain(formula) => context.database.value(formula, context.values) != 0,
            Node::All(parts) => all(parts, context),
            Node::Any(parts) => parts.iter_mut().any(|part| part.holds(context)),
            Node::Exists(search) => search.witness(context).is_some(),
            // That a sample has no witness shows nothing.
            Node::Not(inner) => !inner.holds(&mut Context {
                values: context.values,
                sample: WHOLE,
                ..*context
            }),
        }
    }

    /// For a node that holds.
    fn leave_witnesses(&mut self, context: &mut Context) {
        let parts = match self {
            Node::All(parts) => parts.iter_mut().collect_vec(),
            Node::Exists(search) => {
                context.values[search.variable.number] =
                    search.witness(context).expect("the node holds");
                search
                    .filters
                    .iter_mut()
                    .chain(&mut search.residue)
                    .collect()
            }
            _ => vec![],
        };
        parts
            .into_iter()
            .for_each(|part| part.leave_witnesses(context));
    }
}

fn all(nodes: &mut [Node], context: &mut Context) -> bool {
    nodes.iter_mut().all(|node| node.holds(context))
}

/// The search for a value of one variable that meets some conditions.
struct Search {
    variable: Var,
    /// The conditions on the variable alone.
    filters: Vec<Node>,
    /// The terms from which the variable itself must differ.
    avoided: Vec<Expr>,
    /// Each compares a feature with the input at its place.
    tests: Vec<Test>,
    /// The other conditions.
    residue: Vec<Node>,
    /// All that the tests and the residue see of the variable, and of the variables around it.
    features: Vec<Expr>,
    inputs: Vec<Expr>,
    /// The sample that the index and the answers are for.
    sample: usize,
    index: Option<Index>,
    /// For values of the inputs, all witnesses or one more than can be avoided.
    answers: FxHashMap<Vec<u32>, Vec<u32>>,
    given: Vec<u32>,
}

impl Search {
    fn new(database: &Database, variable: Var, body: &Expr) -> Search {
        let (mut filters, mut avoided, mut comparisons, mut residue) =
            (vec![], vec![], vec![], vec![]);
        for condition in body.conjunction() {
            match comparison(database, variable, condition) {
                _ if condition
                    .free_variables()
                    .iter()
                    .all(|other| *other == variable) =>
                {
                    filters.push(condition)
                }
                Some((Test::Unequal, Expr::Var(_), other)) => avoided.push(other),
                Some(comparison) => comparisons.push(comparison),
                None => residue.push(condition),
            }
        }
        let (tests, mut features, mut inputs): (Vec<_>, Vec<_>, Vec<_>) =
            comparisons.into_iter().sorted().multiunzip();
        let (bound, mut pending) = (body.bound_variables().collect_vec(), residue.clone());
        while let Some(part) = pending.pop() {
            let is_own = part.variables().all(|other| other == variable);
            if part.is_quantified()
                || !is_own
                    && part
                        .variables()
                        .any(|it| it == variable || bound.contains(&it))
            {
                pending.extend(part.children());
            } else {
                let seen = if is_own { &mut features } else { &mut inputs };
                seen.extend((!seen.contains(part)).then(|| part.clone()));
            }
        }
        let (filters, residue) = (Node::each(database, filters), Node::each(database, residue));
        let (index, answers, given) = Default::default();
        Search {
            variable,
            filters,
            avoided,
            tests,
            residue,
            features,
            inputs,
            sample: 0,
            index,
            answers,
            given,
        }
    }

    fn witness(&mut self, context: &mut Context) -> Option<u32> {
        let (database, number) = (context.database, self.variable.number);
        if std::mem::replace(&mut self.sample, context.sample) != context.sample {
            (self.index, self.answers) = Default::default();
        }
        if self.index.is_none() {
            self.index = Some(self.indexed(context));
        }
        self.given.clear();
        self.given.extend(
            self.inputs
                .iter()
                .chain(&self.avoided)
                .map(|term| database.value(term, context.values)),
        );
        let (index, (given, avoided)) =
            (self.index.as_ref()?, self.given.split_at(self.inputs.len()));
        let mut group = index.group(given);
        let is_short = group.len() <= SHORT_GROUP;
        let mut witnesses =
            std::iter::from_fn(|| index.next(&mut group, given)).filter(|&element| {
                context.values[number] = element;
                all(&mut self.residue, context)
            });
        let is_free = |element: &u32| !avoided.contains(element);
        if is_short {
            return witnesses.find(is_free);
        }
        match (self.answers.get(given), self.answers.len()) {
            (Some(known), _) => known.iter().copied().find(is_free),
            (None, MOST_ANSWERS) => witnesses.find(is_free),
            (None, _) => {
                let found = witnesses.take(avoided.len() + 1).collect();
                self.answers
                    .entry(given.to_vec())
                    .or_insert(found)
                    .iter()
                    .copied()
                    .find(is_free)
            }
        }
    }

    fn indexed(&mut self, context: &mut Context) -> Index {
        let (size, alike) = (
            context.database.size(self.variable.sort),
            self.avoided.len() + 1,
        );
        // Neighbours often share values, and a sorted file has all kinds only from end to end.
        let head = if size <= context.sample {
            size
        } else {
            context.sample.div_ceil(2)
        };
        let mut cells = vec![];
        for element in (0..head).chain((head..size).step_by(size.div_ceil(head.max(1)).max(1))) {
            context.values[self.variable.number] = element as u32;
            if all(&mut self.filters, context) {
                cells.extend(
                    self.features
                        .iter()
                        .map(|feature| context.database.value(feature, context.values)),
                );
                cells.push(element as u32);
                if self.features.is_empty() && cells.len() == alike {
                    break;
                }
            }
        }
        Index::new(self.tests.clone(), self.features.len() + 1, &cells, alike)
    }
}

/// The condition as a test between a term over the variable alone and a term without it.
fn comparison(database: &Database, variable: Var, condition: &Expr) -> Option<(Test, Expr, Expr)> {
    let (atom, sign) = if let Expr::Not(atom) = condition {
        (&**atom, 1)
    } else {
        (condition, 0)
    };
    let tests = match atom {
        Expr::Equal(_) => [[Test::Equal; 2], [Test::Unequal; 2]],
        Expr::Apply(symbol, _) if database.kind(*symbol) == Some(SymbolKind::Order) => {
            [[Test::AtMost, Test::AtLeast], [Test::Above, Test::Below]]
        }
        _ => return None,
    };
    let sides = atom.children();
    let own = (0..2).find(|&own| {
        sides[own].variables().all(|it| it == variable) && !sides[1 - own].mentions(variable)
    })?;
    Some((tests[sign][own], sides[own].clone(), sides[1 - own].clone()))
}
