//! Leaves out the variables on which no goal depends, such as a history that is only written.

use super::spec::Spec;
use super::tree::{Binder, Literal, Node, Op};
use std::collections::BTreeSet;

/// The spec without them, or none if it has none. A variable matters if a goal, a guard or the
/// value of a variable that matters mentions it, or if a path may constrain it twice.
pub fn sliced(spec: &Spec) -> Option<Spec> {
    let properties = spec.goals.iter().chain(&spec.hints);
    let mut reads = Reads {
        matter: properties
            .flat_map(|goal| goal.formula.variables())
            .collect(),
        flows: vec![],
    };
    reads.action(&spec.init);
    reads.action(&spec.step);
    let matter = reads.closed();
    if spec
        .kept_variables()
        .all(|variable| matter.contains(&variable))
    {
        return None;
    }
    let mut spec = spec.clone();
    for action in [&mut spec.init, &mut spec.step] {
        action.rewrite(&mut |part| {
            if part
                .assigned()
                .is_some_and(|variable| !matter.contains(&variable))
            {
                *part = Node::new(Op::Literal(Literal::Truth(true)), vec![], &part.span);
            }
        });
    }
    for (number, variable) in spec.variables.iter_mut().enumerate() {
        variable.is_ignored = !matter.contains(&number);
    }
    spec.trim_assumptions();
    Some(spec)
}

struct Reads {
    matter: BTreeSet<usize>,
    /// Each variable that is assigned, with one that its value mentions.
    flows: Vec<(usize, usize)>,
}

impl Reads {
    /// Gives the variables that some path assigns.
    fn action(&mut self, node: &Node) -> BTreeSet<usize> {
        let node = node.bare();
        if let Some(variable) = node.assigned()
            && node.op == Op::Equal
        {
            let read = node.operands[1].variables();
            self.flows.extend(read.map(|read| (variable, read)));
            return BTreeSet::from([variable]);
        }
        let tested = match node.op {
            Op::And | Op::Or => 0,
            Op::If | Op::Bind(Binder::Exists, _) => 1,
            _ => {
                self.matter.extend(node.variables());
                return BTreeSet::new();
            }
        };
        let (tests, actions) = node.operands.split_at(tested);
        self.matter.extend(tests.iter().flat_map(Node::variables));
        let mut assigned = BTreeSet::new();
        for action in actions {
            let own = self.action(action);
            if node.op == Op::And {
                self.matter.extend(own.intersection(&assigned));
            }
            assigned.extend(own);
        }
        assigned
    }

    fn closed(mut self) -> BTreeSet<usize> {
        let is_open = |matter: &BTreeSet<usize>, (to, from): (usize, usize)| {
            matter.contains(&to) && !matter.contains(&from)
        };
        while let Some(&(_, from)) = self.flows.iter().find(|&&flow| is_open(&self.matter, flow)) {
            self.matter.insert(from);
        }
        self.matter
    }
}
