//! The symbolic value of a node, and the formula of one that is a Boolean.

use super::context::{Lowered, Lowering};
use super::reduce::truth;
use super::sets::Purpose;
use super::symbolic::Symbolic;
use super::vocabulary::Elements;
use crate::diagnostic::Diagnostic;
use crate::frontend::typed::extent;
use crate::frontend::typed::tree::{Binder, Literal, Node, Op};
use crate::frontend::typed::types::{Kind, Part};
use crate::logic::{Expr, SortId};

impl Lowering<'_> {
    /// Does the work with the node as the place of what it refuses or requires.
    pub fn at<T>(&mut self, node: &Node, work: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        self.size.add(1, &node.span)?;
        let outer = std::mem::replace(&mut self.span, node.bare().span.clone());
        let result = work(self);
        self.span = outer;
        result
    }

    pub fn values(&mut self, nodes: &[Node]) -> Lowered<Vec<Symbolic>> {
        nodes.iter().map(|node| self.value(node)).collect()
    }

    pub fn value(&mut self, node: &Node) -> Lowered<Symbolic> {
        self.at(node, |inner| {
            let value = inner.bare_value(node.bare())?;
            inner.placed(node.typ, value)
        })
    }

    /// A member of a universe is an element of its sort.
    pub fn literal(&self, literal: &Literal) -> Symbolic {
        self.named
            .get(literal)
            .cloned()
            .unwrap_or_else(|| Symbolic::literal(literal))
    }

    /// A literal of the kind that the elements of a sort are.
    pub fn example_of(&self, sort: SortId) -> Option<Literal> {
        match self.vocabulary.elements(sort) {
            Elements::Range(_) => Some(Literal::number(0)),
            &Elements::Universe(universe) => {
                let universe = &self.general.universes[universe];
                let types = &self.general.types;
                let kind = types
                    .get(types.constants[universe.sets[0]], &Part::Member)
                    .and_then(|member| types.kind(member));
                let is_unknown = universe.members.is_empty() && kind == Some(Kind::Number);
                universe
                    .members
                    .first()
                    .cloned()
                    .or(is_unknown.then(|| Literal::number(0)))
            }
            _ => None,
        }
    }

    fn bare_value(&mut self, node: &Node) -> Lowered<Symbolic> {
        Ok(match (&node.op, &node.operands[..]) {
            (Op::Literal(literal), _) => self.literal(literal),
            (Op::Constant(constant), _) => self.constants[constant].clone(),
            (&Op::Variable(variable), _) => self.variables[variable].clone(),
            (Op::Next(variable), _) => match self.path.assigned.get(variable) {
                Some(value) => value.clone(),
                None => {
                    let name = &self.general.spec.variables[*variable].name;
                    let error = Diagnostic::error(format!(
                        "the new value of `{name}` is read before it is given"
                    ));
                    let note = "an action must first say that it equals a value, or is in a set";
                    return Err(error.at(&node.span).note(note).into());
                }
            },
            (Op::Local(number), _) => {
                let (_, value) = self
                    .locals
                    .iter()
                    .rfind(|(own, _)| own == number)
                    .expect("a local is used within its binder");
                value.clone()
            }
            (Op::If, [condition, then, otherwise]) => {
                let holds = self.formula(condition)?;
                let mut cases = vec![];
                for (condition, branch) in [(holds.clone(), then), (holds.negated(), otherwise)] {
                    if condition != Expr::FALSE {
                        cases.push((
                            condition.clone(),
                            self.under(&condition, |inner| inner.value(branch))?,
                        ));
                    }
                }
                Symbolic::cases(cases)
            }
            (&Op::Arithmetic(operator), [left, right]) => {
                let [left, right] = [self.value(left)?, self.value(right)?];
                self.arithmetic(operator, &left, &right)?
            }
            (Op::Cardinality, [set]) => self.cardinality(set)?,
            (Op::Bind(Binder::Sum, local), [set, body]) => self.total(local, set, body)?,
            (Op::Bind(Binder::Choose, local), _) => self.choose(node, local)?,
            (Op::Variant(label), [payload]) => {
                Symbolic::Variant(label.clone(), Box::new(self.value(payload)?))
            }
            (Op::Payload(label), [variant]) => {
                let variant = self.value(variant)?;
                self.payload(&variant, label)?
            }
            (Op::Undefined(_), _) => self.undefined(),
            (Op::Unsupported(reason), _) => return self.refuse(reason),
            (Op::Always | Op::Temporal, _) => {
                return self.refuse("a temporal formula cannot stand here");
            }
            _ => {
                if let Some(formula) = self.connective(node)? {
                    return Ok(Symbolic::Truth(self.reduce(&formula)));
                }
                match self.of_tables(node)? {
                    Some(table) => table,
                    None => Symbolic::Set(self.set(node)?),
                }
            }
        })
    }

    pub fn formula(&mut self, node: &Node) -> Lowered<Expr> {
        let value = self.value(node)?;
        self.at(node, |outer| {
            outer.test_cases(&value, |inner, value| match value {
                Symbolic::Truth(formula) => Ok(formula),
                _ => {
                    inner.undefined();
                    Ok(Expr::FALSE)
                }
            })
        })
    }

    /// None if the node's operator gives no Boolean.
    fn connective(&mut self, node: &Node) -> Lowered<Option<Expr>> {
        Ok(Some(match (&node.op, &node.operands[..]) {
            (Op::Not, [inner]) => self.formula(inner)?.negated(),
            (Op::And | Op::Or, operands) => self.junction(operands, node.op == Op::And)?,
            (Op::Iff, [left, right]) => Expr::iff(self.formula(left)?, self.formula(right)?),
            (Op::Equal | Op::AtMost | Op::Less, [left, right]) => {
                let [left, right] = [self.value(left)?, self.value(right)?];
                match node.op {
                    Op::Equal => self.equal(&left, &right)?,
                    Op::AtMost => self.at_most(&left, &right)?,
                    _ => self.at_most(&right, &left)?.negated(),
                }
            }
            (Op::In, [member, set]) => {
                let member = self.value(member)?;
                self.contains(set, &member)?
            }
            (Op::Subset, [inner, outer]) => {
                let members = self.members(inner, Purpose::Formula)?;
                self.every_member(&members, |lowering, member| {
                    lowering.contains(outer, member)
                })?
            }
            (Op::IsFinite, [set]) => {
                let families = self.set(set)?;
                let mut variables = families.iter().flat_map(|family| &family.variables);
                if variables.any(|own| own.sort == self.vocabulary.integers)
                    && !extent::is_finite(self.general, set)
                {
                    return self.refuse("it cannot be told whether a set of integers is finite");
                }
                Expr::TRUE
            }
            (Op::Is(label), [variant]) => {
                let variant = self.value(variant)?;
                self.test_cases(&variant, |inner, variant| match variant {
                    Symbolic::Variant(own, _) => Ok(truth(own == *label)),
                    other => inner.equal(&other, &Symbolic::Literal(Literal::Label(label.clone()))),
                })?
            }
            (Op::Bind(binder @ (Binder::Forall | Binder::Exists), local), [set, body]) => {
                let members = self.members(set, Purpose::Formula)?;
                let holds = |lowering: &mut Self, member: &Symbolic| {
                    lowering.with_local(local, member, |inner| inner.formula(body))
                };
                match binder {
                    Binder::Forall => self.every_member(&members, holds)?,
                    _ => self.some_member(&members, holds)?,
                }
            }
            _ => return Ok(None),
        }))
    }

    /// An operand is evaluated only where those before it have not decided.
    fn junction(&mut self, operands: &[Node], is_conjunction: bool) -> Lowered<Expr> {
        let mut undecided = Expr::TRUE;
        for operand in operands {
            let holds = self.under(&undecided, |inner| inner.formula(operand))?;
            let goes_on = if is_conjunction {
                holds
            } else {
                holds.negated()
            };
            if goes_on == Expr::FALSE {
                return Ok(truth(!is_conjunction));
            }
            undecided = Expr::and([undecided, goes_on]);
        }
        Ok(if is_conjunction {
            undecided
        } else {
            undecided.negated()
        })
    }
}
