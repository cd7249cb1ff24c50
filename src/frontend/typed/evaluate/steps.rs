//! Runs an action as TLC does: from the left, where the first `x' = e` or `x' \in S` on a path
//! gives the variable its value, and each disjunct and each witness is a path of its own.

use super::evaluator::{Evaluated, Evaluator, State};
use crate::frontend::typed::tree::{Binder, Local, Name, Node, Op};
use crate::frontend::typed::value::Value;
use std::collections::BTreeMap;

/// For some locals, by their numbers, the one value to try.
pub type Witnesses = BTreeMap<usize, Value>;

/// The way that a path has taken through an action.
#[derive(Clone, Debug, Default)]
pub struct Way {
    /// The last definition that it has taken among several.
    pub name: Option<Name>,
    pub chosen: Vec<(Local, Value)>,
}

struct Search<'s> {
    witnesses: &'s Witnesses,
    /// The state that the step must lead to. Without one, it follows every path to its end.
    target: Option<&'s State>,
    way: Way,
    found: Vec<(Way, State)>,
}

impl<'s> Search<'s> {
    fn new(witnesses: &'s Witnesses, target: Option<&'s State>) -> Search<'s> {
        Search {
            witnesses,
            target,
            way: Way::default(),
            found: vec![],
        }
    }
}

impl Evaluator<'_> {
    /// Whether the action leads from the present state to the target.
    pub fn leads_to(
        &mut self,
        action: &Node,
        target: &State,
        witnesses: &Witnesses,
    ) -> Evaluated<bool> {
        self.run(&[action], &mut Search::new(witnesses, Some(target)))
    }

    /// The states that the action leads to. Fails if an expression on some path has no value.
    pub fn successors(
        &mut self,
        action: &Node,
        witnesses: &Witnesses,
    ) -> Evaluated<Vec<(Way, State)>> {
        let mut search = Search::new(witnesses, None);
        self.run(&[action], &mut search)?;
        Ok(search.found)
    }

    /// `pending` are the conjuncts that remain, the next one last.
    fn run(&mut self, pending: &[&Node], search: &mut Search) -> Evaluated<bool> {
        let Some((node, rest)) = pending.split_last() else {
            if search.target.is_none() {
                // A few steps can make a large state.
                self.charge(self.next.iter().flatten().map(Value::weight).sum())?;
                search.found.push((search.way.clone(), self.next.clone()));
            }
            return Ok(search.target == Some(&self.next));
        };
        let node = node.bare();
        self.charge(pending.len())?;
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
        let assigns = || node.next_variables().any(|own| self.next[own].is_none());
        match (&node.op, &node.operands[..]) {
            (Op::And, conjuncts) => {
                let pending = rest.iter().copied().chain(conjuncts.iter().rev());
                self.run(&pending.collect::<Vec<_>>(), search)
            }
            (Op::Or, disjuncts) if assigns() => {
                let outer = search.way.name.clone();
                for disjunct in disjuncts {
                    search.way.name = disjunct.action_name().cloned().or(outer.clone());
                    if self.attempt(&first(disjunct), search)? {
                        return Ok(true);
                    }
                }
                search.way.name = outer;
                Ok(false)
            }
            (Op::If, [condition, then, otherwise]) if assigns() => {
                let holds = self.truth(condition)?;
                self.run(&first(if holds { then } else { otherwise }), search)
            }
            (Op::Bind(Binder::Exists, local), [set, body])
                if assigns() || search.witnesses.contains_key(&local.number) =>
            {
                self.witness(local, set, &first(body), search)
            }
            _ => Ok(self.truth(node)? && self.run(rest, search)?),
        }
    }

    fn witness(
        &mut self,
        local: &Local,
        set: &Node,
        pending: &[&Node],
        search: &mut Search,
    ) -> Evaluated<bool> {
        let members = match search.witnesses.get(&local.number) {
            Some(witness) if self.contains(set, witness)? => vec![witness.clone()],
            _ => self.members(set)?.values,
        };
        for member in &members {
            search.way.chosen.push((local.clone(), member.clone()));
            if self.with(local, member, |inner| inner.attempt(pending, search))? {
                return Ok(true);
            }
            search.way.chosen.pop();
        }
        Ok(false)
    }

    /// One of several paths. In the search for a given state, one that fails does not end it.
    fn attempt(&mut self, pending: &[&Node], search: &mut Search) -> Evaluated<bool> {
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
