//! The evaluator's state, and the value of a node.

use super::arithmetic::calculate;
use crate::diagnostic::{Span, limits};
use crate::frontend::typed::spec::Spec;
use crate::frontend::typed::tree::{Arithmetic, Binder, Literal, Local, Node, Op};
use crate::frontend::typed::types::Types;
use crate::frontend::typed::value::{Form, Value};
use num_bigint::BigInt;
use std::collections::BTreeMap;
use std::sync::Arc;

/// The value of each variable that has one.
pub type State = Vec<Option<Value>>;

pub(super) type Evaluated<T> = Result<T, Failure>;

#[derive(Clone, Debug)]
pub enum Failure {
    /// An error of the spec, on which its own tool stops too.
    Undefined(Span, String),
    /// It has a value, which is infinite, not given, or too much work.
    Beyond,
}

pub(super) fn undefined<T>(node: &Node, reason: &str) -> Evaluated<T> {
    Err(Failure::Undefined(node.span.clone(), reason.into()))
}

/// One meaning of `CHOOSE`: the member that it picks of each set met so far. At first it is the
/// least, as in TLC.
#[derive(Default)]
pub struct Picks {
    by_set: BTreeMap<Vec<Value>, usize>,
    /// The sets, in the order in which they were met.
    met: Vec<Vec<Value>>,
}

impl Picks {
    fn pick(&mut self, candidates: Vec<Value>) -> Value {
        if !self.by_set.contains_key(&candidates) {
            self.by_set.insert(candidates.clone(), 0);
            self.met.push(candidates.clone());
        }
        candidates[self.by_set[&candidates]].clone()
    }

    /// Goes on to the next meaning, if there is one.
    pub fn advance(&mut self) -> bool {
        while let Some(set) = self.met.pop() {
            let next = self.by_set.remove(&set).unwrap_or_default() + 1;
            if next < set.len() {
                self.by_set.insert(set.clone(), next);
                self.met.push(set);
                return true;
            }
        }
        false
    }
}

pub struct Evaluator<'a> {
    pub(super) spec: &'a Spec,
    pub(super) types: &'a Types,
    pub(super) constants: &'a [Option<Value>],
    pub(super) now: State,
    pub(super) next: State,
    pub(super) locals: Vec<(usize, Value)>,
    /// How many quantifiers over all integers are open.
    pub(super) unbounded: usize,
    pub picks: Picks,
    /// How many more steps it may take.
    budget: usize,
}

impl<'a> Evaluator<'a> {
    pub fn new(spec: &'a Spec, types: &'a Types, constants: &'a [Option<Value>]) -> Self {
        Evaluator {
            spec,
            types,
            constants,
            now: vec![None; spec.variables.len()],
            next: vec![None; spec.variables.len()],
            locals: vec![],
            unbounded: 0,
            picks: Picks::default(),
            budget: limits::EVALUATION_STEPS,
        }
    }

    pub fn with_budget(self, budget: usize) -> Self {
        Evaluator { budget, ..self }
    }

    pub fn enter(&mut self, state: &State) {
        self.now = state.clone();
    }

    pub(super) fn charge(&mut self, work: usize) -> Evaluated<()> {
        self.budget = self.budget.saturating_sub(work);
        if self.budget == 0 {
            return Err(Failure::Beyond);
        }
        Ok(())
    }

    pub fn truth(&mut self, node: &Node) -> Evaluated<bool> {
        match self.value(node)? {
            Value::Literal(Literal::Truth(truth)) => Ok(truth),
            _ => undefined(node, "this is not a Boolean"),
        }
    }

    pub(super) fn number(&mut self, node: &Node) -> Evaluated<BigInt> {
        match self.value(node)? {
            Value::Literal(Literal::Number(number)) => Ok(number),
            _ => undefined(node, "this is not an integer"),
        }
    }

    pub(super) fn values(&mut self, nodes: &[Node]) -> Evaluated<Vec<Value>> {
        nodes.iter().map(|node| self.value(node)).collect()
    }

    /// Does the work with a local bound to a value.
    pub(super) fn with<T>(
        &mut self,
        local: &Local,
        value: &Value,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.locals.push((local.number, value.clone()));
        let result = work(self);
        self.locals.pop();
        result
    }

    pub fn value(&mut self, node: &Node) -> Evaluated<Value> {
        self.charge(1)?;
        let given = |value: &Option<Value>| value.clone().ok_or(Failure::Beyond);
        match (&node.op, &node.operands[..]) {
            (Op::Literal(literal), _) => Ok(Value::Literal(literal.clone())),
            (&Op::Constant(constant), _) => given(&self.constants[constant]),
            (&Op::Variable(variable), _) => given(&self.now[variable]),
            (&Op::Next(variable), _) => given(&self.next[variable]),
            (Op::Local(number), _) => {
                let bound = self.locals.iter().rfind(|(own, _)| own == number);
                given(&bound.map(|(_, value)| value.clone()))
            }
            (Op::Call(_), [body]) => self.value(body),
            (Op::If, [condition, then, otherwise]) => {
                let holds = self.truth(condition)?;
                self.value(if holds { then } else { otherwise })
            }
            (&Op::Arithmetic(operator), [left, right]) => {
                match calculate(operator, &self.number(left)?, &self.number(right)?) {
                    Some(result) => Ok(Value::number(result)),
                    None if operator == Arithmetic::Power => Err(Failure::Beyond),
                    None => undefined(node, "the divisor is out of range"),
                }
            }
            (Op::Bind(Binder::Choose, local), [set, body]) => self.choose(node, local, set, body),
            (Op::Bind(Binder::Sum, local), [set, body]) => {
                let mut sum = BigInt::ZERO;
                for member in self.set(set)?.iter() {
                    sum += self.with(local, member, |inner| inner.number(body))?;
                }
                Ok(Value::number(sum))
            }
            (Op::Cardinality, [set]) => Ok(Value::number(self.set(set)?.len())),
            (Op::Variant(label), [payload]) => Ok(Value::Variant(
                label.clone(),
                Arc::new(self.value(payload)?),
            )),
            (Op::Payload(_), [variant]) => match self.value(variant)? {
                Value::Variant(_, payload) => Ok((*payload).clone()),
                _ => Ok(Value::table(Form::Tuple, [])),
            },
            (Op::Undefined(reason), _) => undefined(node, reason),
            (Op::Unsupported(_), _) => Err(Failure::Beyond),
            _ => self.compound(node),
        }
    }

    fn compound(&mut self, node: &Node) -> Evaluated<Value> {
        if let Some(truth) = self.formula(node)? {
            return Ok(Value::truth(truth));
        }
        if let Some(value) = self.of_tables(node)? {
            return Ok(value);
        }
        match self.listed(node)? {
            Some(members) if members.are_all => Ok(Value::set(members.values)),
            _ => Err(Failure::Beyond),
        }
    }

    /// None if the node's operator gives no Boolean.
    fn formula(&mut self, node: &Node) -> Evaluated<Option<bool>> {
        Ok(Some(match (&node.op, &node.operands[..]) {
            (Op::Not, [inner]) => !self.truth(inner)?,
            (Op::And | Op::Or, operands) => {
                let decisive = node.op == Op::Or;
                for operand in operands {
                    if self.truth(operand)? == decisive {
                        return Ok(Some(decisive));
                    }
                }
                !decisive
            }
            (Op::Iff, [left, right]) => self.truth(left)? == self.truth(right)?,
            (Op::Equal, [left, right]) => self.value(left)? == self.value(right)?,
            (Op::Less, [left, right]) => self.number(left)? < self.number(right)?,
            (Op::AtMost, [left, right]) => self.number(left)? <= self.number(right)?,
            (Op::In, [member, set]) => {
                let member = self.value(member)?;
                self.contains(set, &member)?
            }
            (Op::Subset, [left, right]) => {
                let members = self.set(left)?;
                self.contains_all(right, members.iter())?
            }
            (Op::IsFinite, [set]) => self.set(set).map(|_| true)?,
            (Op::Is(label), [variant]) => match self.value(variant)? {
                Value::Variant(own, _) | Value::Literal(Literal::Label(own)) => own == *label,
                _ => false,
            },
            (Op::Bind(Binder::Exists, local), [set, body]) => self.finds(local, set, body, true)?,
            (Op::Bind(Binder::Forall, local), [set, body]) => {
                !self.finds(local, set, body, false)?
            }
            _ => return Ok(None),
        }))
    }

    /// Whether the body has the wanted truth for some member.
    fn finds(&mut self, local: &Local, set: &Node, body: &Node, wanted: bool) -> Evaluated<bool> {
        let members = self.members(set)?;
        let outer = self.unbounded;
        self.unbounded += usize::from(!members.are_all);
        let mut found = Ok(false);
        for member in &members.values {
            let truth = self.with(local, member, |inner| inner.truth(body));
            found = truth.map(|truth| truth == wanted);
            if !matches!(found, Ok(false)) {
                break;
            }
        }
        self.unbounded = outer;
        if matches!(found, Ok(false)) && !members.stand_for_all {
            return Err(Failure::Beyond);
        }
        found
    }

    fn choose(&mut self, node: &Node, local: &Local, set: &Node, body: &Node) -> Evaluated<Value> {
        let mut candidates = vec![];
        for member in self.set(set)?.iter() {
            if self.with(local, member, |inner| inner.truth(body))? {
                candidates.push(member.clone());
            }
        }
        if candidates.is_empty() {
            return undefined(node, "there is nothing to choose");
        }
        Ok(self.picks.pick(candidates))
    }
}
