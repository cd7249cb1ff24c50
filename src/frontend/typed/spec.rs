//! What a reader of TLA+ or Quint delivers: constants, variables, and the trees that speak of them.

use super::tree::{Name, Node, Op};
use crate::diagnostic::{Diagnostic, Span};
use std::collections::BTreeSet;

#[derive(Clone, Debug)]
pub struct Constant {
    pub name: Name,
    pub span: Span,
    /// The value that the configuration gives it, which mentions no other constant.
    pub configured: Option<Node>,
    /// A set of the values that its declared type allows. It only serves to infer types.
    pub declared: Option<Node>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Name,
    pub span: Span,
    /// Whether it is left out, because no goal depends on it and we cannot read what it is given.
    pub is_ignored: bool,
}

/// A formula about one state, with the name of its definition.
#[derive(Clone, Debug)]
pub struct Property {
    pub name: Name,
    pub formula: Node,
}

#[derive(Clone, Debug)]
pub struct Spec {
    pub constants: Vec<Constant>,
    pub variables: Vec<Variable>,
    pub assumptions: Vec<Node>,
    /// An action that reads no state before it.
    pub init: Node,
    pub step: Node,
    pub goals: Vec<Property>,
    /// What the user offers to the search. A proof does not rest on them.
    pub hints: Vec<Property>,
    /// The names in use whose definitions come from the configuration.
    pub overridden: Vec<Name>,
    /// The position of a sequence's first item.
    pub first_position: usize,
}

impl Spec {
    /// All trees but the assumptions.
    pub fn behaviour(&self) -> impl Iterator<Item = &Node> {
        let properties = self.goals.iter().chain(&self.hints);
        let formulas = properties.map(|property| &property.formula);
        [&self.init, &self.step].into_iter().chain(formulas)
    }

    pub fn formulas(&self) -> impl Iterator<Item = &Node> {
        self.assumptions.iter().chain(self.behaviour())
    }

    pub fn formulas_mut(&mut self) -> impl Iterator<Item = &mut Node> {
        let properties = self.goals.iter_mut().chain(&mut self.hints);
        let formulas = properties.map(|property| &mut property.formula);
        let actions = [&mut self.init, &mut self.step];
        self.assumptions.iter_mut().chain(actions).chain(formulas)
    }

    pub fn used_constants(&self) -> BTreeSet<usize> {
        self.formulas().flat_map(Node::constants).collect()
    }

    /// The variables that are not ignored.
    pub fn kept_variables(&self) -> impl Iterator<Item = usize> {
        (0..self.variables.len()).filter(|&variable| !self.variables[variable].is_ignored)
    }

    /// Splits the assumptions into conjuncts, and keeps those that bear on a constant in use.
    pub fn trim_assumptions(&mut self) {
        let conjuncts = self.assumptions.iter().flat_map(Node::conjuncts);
        let conjuncts: Vec<Node> = conjuncts.cloned().collect();
        let mut used: BTreeSet<usize> = self.behaviour().flat_map(Node::constants).collect();
        loop {
            let bears = |node: &&Node| node.constants().any(|constant| used.contains(&constant));
            self.assumptions = conjuncts.iter().filter(bears).cloned().collect();
            let wider = self.used_constants();
            if wider == used {
                return;
            }
            used = wider;
        }
    }

    /// Fails on the first thing that we do not read, or that stands where it has no meaning.
    pub fn refuse_unsupported(&self) -> Result<(), Diagnostic> {
        for formula in self.behaviour() {
            refuse_unsupported(formula, None)?;
        }
        for Property { name, formula } in self.goals.iter().chain(&self.hints) {
            if let Some(next) = formula.parts().find(|part| matches!(part.op, Op::Next(_))) {
                let message = format!("`{name}` speaks of the next state, so it is no invariant");
                return Err(Diagnostic::error(message).at(&next.span));
            }
        }
        let mut parts = self.init.parts();
        if let Some(read) = parts.find(|part| matches!(part.op, Op::Variable(_))) {
            let message = "the initial condition reads a variable, which has no value before it";
            return Err(Diagnostic::error(message).at(&read.span));
        }
        Ok(())
    }
}

/// `definition` is the innermost one that the node lies in.
pub fn refuse_unsupported(node: &Node, definition: Option<&Name>) -> Result<(), Diagnostic> {
    let reason = match &node.op {
        Op::Unsupported(reason) => reason,
        Op::Always | Op::Temporal => "a temporal formula cannot stand in an action or an invariant",
        Op::Call(name) => return refuse_unsupported(&node.operands[0], Some(name)),
        _ => {
            let mut operands = node.operands.iter();
            return operands.try_for_each(|operand| refuse_unsupported(operand, definition));
        }
    };
    let label = definition.map(|name| format!("reached through `{name}`"));
    Err(Diagnostic::error(reason).label(&node.span, label.unwrap_or_default()))
}
