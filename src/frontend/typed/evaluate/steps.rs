//! Runs an action as TLC does: from the left, where the first `x' = e` or `x' \in S` on a path gives
//! the variable its value, and each disjunct and each witness is a path of its own.

use super::evaluator::{Evaluated, Evaluator, State};
use crate::frontend::typed::tree::{Binder, Node, Op};
use crate::frontend::typed::value::Value;
use std::collections::BTreeMap;

/// For some locals, by their numbers, the one value to try.
pub type Witnesses = BTreeMap<usize, Value>;

struct Search<'s> {
    witnesses: &'s Witnesses,
    /// The state that the step must lead to. Without one, it follows every path to its end.
    target: Option<&'s State>,
}

impl Evaluator<'_> {
    /// Whether the action leads from the present state to the target.
    pub fn leads_to(
        &mut self,
        action: &Node,
        target: &State,
        witnesses: &Witnesses,
    ) -> Evaluated<bool> {
        let target = Some(target);
        self.run(&[action], &Search { witnesses, target })
    }

    /// Fails if an expression on some path of the action has no value.
    pub fn try_out(&mut self, action: &Node, witnesses: &Witnesses) -> Evaluated<()> {
        let target = None;
        self.run(&[action], &Search { witnesses, target })?;
        Ok(())
    }

    /// `pending` are the conjuncts that remain, the next one last.
    fn run(&mut self, pending: &[&Node], search: &Search) -> Evaluated<bool> {
        let Some((node, rest)) = pending.split_last() else {
            return Ok(search.target == Some(&self.next));
        };
        let node = node.bare();
        self.charge(node, 1)?;
        let first = |node| [rest, &[node]].concat();
        if let Some(variable) = node.assigned()
            && self.next[variable].is_none()
        {
            for value in self.candidates(node, variable, search)? {
                self.next[variable] = Some(value);
                let is_found = self.run(rest, search);
                self.next[variable] = None;
                if is_found? {
                    return Ok(true);
                }
            }
            return Ok(false);
        }
        let assigns = node
            .next_variables()
            .any(|variable| self.next[variable].is_none());
        match (&node.op, &node.operands[..]) {
            (Op::And, conjuncts) => {
                let pending = rest.iter().copied().chain(conjuncts.iter().rev());
                self.run(&pending.collect::<Vec<_>>(), search)
            }
            (Op::Or, disjuncts) if assigns => {
                for disjunct in disjuncts {
                    if self.attempt(&first(disjunct), search)? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            (Op::If, [condition, then, otherwise]) if assigns => {
                let holds = self.truth(condition)?;
                self.run(&first(if holds { then } else { otherwise }), search)
            }
            (Op::Bind(Binder::Exists, local), [set, body])
                if assigns || search.witnesses.contains_key(&local.number) =>
            {
                let members = match search.witnesses.get(&local.number) {
                    Some(witness) if self.contains(set, witness)? => vec![witness.clone()],
                    _ => self.members(set)?.values,
                };
                for member in &members {
                    if self.with(local, member, |inner| inner.attempt(&first(body), search))? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            _ => Ok(self.truth(node)? && self.run(rest, search)?),
        }
    }

    /// One of several paths. In the search for a given state, one that fails does not end it.
    fn attempt(&mut self, pending: &[&Node], search: &Search) -> Evaluated<bool> {
        match self.run(pending, search) {
            Err(_) if search.target.is_some() => Ok(false),
            result => result,
        }
    }

    /// The values that an assignment may give its variable.
    fn candidates(
        &mut self,
        node: &Node,
        variable: usize,
        search: &Search,
    ) -> Evaluated<Vec<Value>> {
        let right = &node.operands[1];
        if let Some(target) = search.target {
            self.next[variable] = target[variable].clone();
            let holds = self.truth(node);
            let wanted = self.next[variable].take();
            return Ok(if holds? {
                Vec::from_iter(wanted)
            } else {
                vec![]
            });
        }
        match node.op {
            Op::Equal => Ok(vec![self.value(right)?]),
            Op::In => Ok(self.members(right)?.values),
            _ => {
                let subsets = Node::new(Op::Powerset, vec![right.clone()], &right.span);
                Ok(self.members(&subsets)?.values)
            }
        }
    }
}
