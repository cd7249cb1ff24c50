//! The one tree that TLA+ and Quint are read into. It has no definitions, modules or primes: each
//! use of a definition is written out, and a variable in the next state is a leaf of its own.

use crate::diagnostic::Span;
use num_bigint::BigInt;
use std::sync::Arc;

pub type Name = Arc<str>;

/// A value without parts.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Literal {
    Truth(bool),
    Number(BigInt),
    Text(Name),
    /// A model value of TLC's, which differs from every other value.
    Model(Name),
    /// A variant that carries nothing.
    Label(Name),
}

impl Literal {
    pub fn number(number: impl Into<BigInt>) -> Literal {
        Literal::Number(number.into())
    }

    pub fn as_number(&self) -> Option<&BigInt> {
        match self {
            Literal::Number(number) => Some(number),
            _ => None,
        }
    }

    /// Without quotation marks.
    pub fn word(&self) -> String {
        match self {
            Literal::Truth(truth) => truth.to_string(),
            Literal::Number(number) => number.to_string(),
            Literal::Text(name) | Literal::Model(name) | Literal::Label(name) => name.to_string(),
        }
    }
}

/// What is made of a set and a body, in which a name stands for each of the set's members.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binder {
    Forall,
    Exists,
    Choose,
    Filter,
    Image,
    Function,
    Sum,
}

/// A bound name. Its number tells it from the others in scope.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Local {
    pub number: usize,
    pub name: Name,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    /// Rounds down, as in TLA+.
    Divide,
    /// Needs a positive divisor, as in TLA+.
    Modulo,
    /// Rounds toward zero, as in Quint.
    Quotient,
    /// Has the sign of the dividend, as in Quint.
    Remainder,
    Power,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Op {
    Literal(Literal),
    Constant(usize),
    Variable(usize),
    /// A variable in the next state, or in the first one.
    Next(usize),
    Local(usize),
    /// The body of the definition of this name. It only tells where the body came from.
    Call(Name),
    Bind(Binder, Local),

    Not,
    /// Evaluates from the left, as far as it must. So does `Or`.
    And,
    Or,
    Iff,
    If,
    Equal,
    Less,
    AtMost,
    Arithmetic(Arithmetic),

    Set,
    Range,
    Integers,
    Naturals,
    Strings,
    In,
    Subset,
    Union,
    Intersection,
    Difference,
    Powerset,
    /// The union of a set of sets.
    Flatten,
    Product,
    RecordSet(Vec<Name>),
    FunctionSet,
    SequenceSet,
    Cardinality,
    IsFinite,

    Tuple,
    Record(Vec<Name>),
    Sequence,
    /// Keys and values in turn.
    Map,
    /// A function, record, tuple or sequence at a key.
    Apply,
    Domain,
    /// Such a table, a key, and the new value there, in which the local is the old one. A key
    /// outside the domain changes nothing, or if it is strict, is an error.
    Except {
        old: Local,
        is_strict: bool,
    },
    /// Two functions as one, in which the first prevails.
    Merge,
    Length,
    Concatenate,
    Tail,
    /// A sequence from one position through another.
    Slice,
    /// A sequence, and the set of those of its positions whose items stay.
    Select,

    Variant(Name),
    Is(Name),
    Payload(Name),

    /// It is an error of the spec to evaluate this, for the reason given.
    Undefined(Name),
    /// What we do not read, with the reason. No tree that is lowered has one.
    Unsupported(Name),
    /// `[][Next]_vars`, with the action as its operand.
    Always,
    /// Fairness, or any other formula about whole behaviours.
    Temporal,
}

impl Op {
    pub const TRUE: Op = Op::Literal(Literal::Truth(true));
    /// The name that it binds in its last operand.
    pub fn bound(&self) -> Option<&Local> {
        match self {
            Op::Bind(_, local) | Op::Except { old: local, .. } => Some(local),
            _ => None,
        }
    }

    /// The keys of the record or tuple that it builds from this many operands.
    pub fn keys(&self, count: usize) -> Vec<Literal> {
        match self {
            Op::Record(fields) | Op::RecordSet(fields) => {
                fields.iter().cloned().map(Literal::Text).collect()
            }
            _ => (1..=count).map(Literal::number).collect(),
        }
    }
}

/// The type of a node, as a key to [`Types`](super::types::Types).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Type(pub usize);

#[derive(Clone, Debug)]
pub struct Node {
    pub op: Op,
    pub operands: Vec<Node>,
    pub span: Span,
    /// Means nothing until types are inferred.
    pub typ: Type,
}

impl Node {
    pub fn new(op: Op, operands: Vec<Node>, span: &Span) -> Node {
        Node {
            op,
            operands,
            span: span.clone(),
            typ: Type::default(),
        }
    }

    /// What the node is once the names of definitions are taken off.
    pub fn bare(&self) -> &Node {
        match self.op {
            Op::Call(_) => self.operands[0].bare(),
            _ => self,
        }
    }

    /// The operator and the operands of the bare node.
    pub fn split(&self) -> (&Op, &[Node]) {
        (&self.bare().op, &self.bare().operands)
    }

    pub fn mentions(&self, local: &Local) -> bool {
        self.parts().any(|part| part.op == Op::Local(local.number))
    }

    /// With a value in place of each free use of the local.
    pub fn with_local(&self, local: &Local, value: &Node) -> Node {
        if self.op == Op::Local(local.number) {
            return value.clone();
        }
        let is_hidden = self.op.bound() == Some(local);
        let operand = |(place, own): (usize, &Node)| {
            if is_hidden && place + 1 == self.operands.len() {
                return own.clone();
            }
            own.with_local(local, value)
        };
        let operands = self.operands.iter().enumerate().map(operand).collect();
        Node::new(self.op.clone(), operands, &self.span)
    }

    /// Whether two nodes differ only in the names that they bind or call.
    pub fn is_like(&self, other: &Node) -> bool {
        let ((op, these), (other_op, those)) = (self.split(), other.split());
        let is_same = match (op, other_op) {
            (Op::Bind(own, _), Op::Bind(theirs, _)) => own == theirs,
            (Op::Except { is_strict: own, .. }, Op::Except { is_strict, .. }) => own == is_strict,
            _ => op == other_op,
        };
        let are_alike = |(place, (own, theirs)): (usize, (&Node, &Node))| match (
            op.bound(),
            other_op.bound(),
        ) {
            (Some(name), Some(other_name)) if place + 1 == these.len() => {
                let name = Node::new(Op::Local(name.number), vec![], &self.span);
                own.is_like(&theirs.with_local(other_name, &name))
            }
            _ => own.is_like(theirs),
        };
        is_same && these.len() == those.len() && these.iter().zip(those).enumerate().all(are_alike)
    }

    pub fn literal(&self) -> Option<&Literal> {
        match &self.bare().op {
            Op::Literal(literal) => Some(literal),
            _ => None,
        }
    }

    /// The node and everything in it, outermost first.
    pub fn parts(&self) -> impl Iterator<Item = &Node> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let part = pending.pop()?;
            pending.extend(part.operands.iter().rev());
            Some(part)
        })
    }

    /// Applies `change` to each part, innermost first.
    pub fn rewrite(&mut self, change: &mut impl FnMut(&mut Node)) {
        for operand in &mut self.operands {
            operand.rewrite(change);
        }
        change(self);
    }

    pub fn conjuncts(&self) -> Vec<&Node> {
        let bare = self.bare();
        match bare.op {
            Op::And => bare.operands.iter().flat_map(Node::conjuncts).collect(),
            _ => vec![self],
        }
    }

    pub fn constants(&self) -> impl Iterator<Item = usize> {
        self.parts().filter_map(|part| match part.op {
            Op::Constant(constant) => Some(constant),
            _ => None,
        })
    }

    /// The variables that it mentions, in either state.
    pub fn variables(&self) -> impl Iterator<Item = usize> {
        self.parts().filter_map(|part| match part.op {
            Op::Variable(variable) | Op::Next(variable) => Some(variable),
            _ => None,
        })
    }

    /// The variables that it mentions in the next state.
    pub fn next_variables(&self) -> impl Iterator<Item = usize> {
        self.parts().filter_map(|part| match part.op {
            Op::Next(variable) => Some(variable),
            _ => None,
        })
    }

    /// The variable `x`, if the node is `x' = ...`, `x' \in ...` or `x' \subseteq ...`.
    pub fn assigned(&self) -> Option<usize> {
        if !matches!(self.op, Op::Equal | Op::In | Op::Subset) {
            return None;
        }
        match self.operands[0].bare().op {
            Op::Next(variable) => Some(variable),
            _ => None,
        }
    }

    /// The definition that an action calls, once it has chosen its arguments.
    pub fn action_name(&self) -> Option<&Name> {
        match &self.op {
            Op::Call(name) => Some(name),
            Op::Bind(Binder::Exists, _) => self.operands[1].action_name(),
            _ => None,
        }
    }

    /// The same expression in the next state.
    pub fn primed(mut self) -> Node {
        self.rewrite(&mut |part| match part.op {
            Op::Variable(variable) => part.op = Op::Next(variable),
            Op::Next(_) => part.op = Op::Unsupported("this is primed twice".into()),
            _ => {}
        });
        self
    }
}
