//! Decides what each constant stands for in a proof for all sizes.
//!
//! It takes a spec with the configured values of its constants. In the spec that it gives, a
//! constant that keeps its value has given way to it, and each other has a [`Meaning`].

use super::evaluate::Evaluator;
use super::infer::infer;
use super::spec::Spec;
use super::tree::{Binder, Literal, Local, Name, Node, Op};
use super::types::{Kind, Part, Types, Use};
use super::universes::{self, Universe};
use super::value::Value;
use crate::diagnostic::{Diagnostic, Span};
use itertools::iproduct;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// Its configured value.
    Kept,
    /// Nothing configures it or takes it apart, so it is a model value.
    Own,
    Integer,
    /// All of this universe.
    Whole(usize),
    /// Any subset of it. It is empty only if it is configured so.
    Subset(usize),
    /// Any value that is built as its configured one is, or without one, as its type says.
    Any,
}

#[derive(Clone, Debug)]
pub struct General {
    pub spec: Spec,
    pub types: Types,
    /// For each constant in use.
    pub meanings: BTreeMap<usize, Meaning>,
    /// The value of each constant that is in use and configured.
    pub configured: Vec<Option<Value>>,
    pub universes: Vec<Universe>,
    /// The constants that keep from their configured values that any two of their members meet.
    pub quorum_systems: BTreeSet<usize>,
    /// Whether the spec itself assumes anything of the constants in use.
    has_assumptions: bool,
}

pub fn generalise(mut spec: Spec, as_configured: bool) -> Result<General, Diagnostic> {
    let mut apart = model_values(&spec);
    let mut types = infer(&mut spec, &apart)?;
    let numbers = used_as_numbers(&spec, &types, &apart);
    if !numbers.is_empty() {
        apart.retain(|constant| !numbers.contains(constant));
        types = infer(&mut spec, &apart)?;
    }
    let configured = configured_values(&spec, &types);
    check_assumptions(&spec, &types, &configured)?;

    let is_kept = |constant: usize| as_configured && spec.constants[constant].configured.is_some();
    let open: BTreeSet<usize> = spec
        .used_constants()
        .into_iter()
        .filter(|&own| !is_kept(own))
        .collect();
    let mut universes = universes::find(&spec, &types, &configured, &open);
    let mut meanings = BTreeMap::new();
    for constant in spec.used_constants() {
        let is_number = types.kind(types.constants[constant]) == Some(Kind::Number);
        let meaning = match (&spec.constants[constant].configured, &configured[constant]) {
            _ if is_kept(constant) => Meaning::Kept,
            (None, _) if apart.contains(&constant) => Meaning::Own,
            (None, _) if is_number => Meaning::Integer,
            (None, _) => Meaning::Any,
            (_, Some(Value::Literal(Literal::Number(_)))) => Meaning::Integer,
            (_, Some(value)) if mentions_universe(value, &universes) => Meaning::Any,
            _ => Meaning::Kept,
        };
        meanings.insert(
            constant,
            in_universe(constant, &universes).unwrap_or(meaning),
        );
    }
    let has_assumptions = !spec.assumptions.is_empty();
    let quorum_systems = quorum_systems(&spec, &meanings, &configured);
    for &constant in &quorum_systems {
        spec.assumptions
            .push(members_meet(constant, &spec.constants[constant].span));
    }
    substitute(&mut spec, &meanings);
    universes::name_elements(&mut universes, &spec);
    let is_integer = |(&constant, meaning): (&usize, &Meaning)| {
        (*meaning == Meaning::Integer).then_some(constant)
    };
    let types = infer(&mut spec, &meanings.iter().filter_map(is_integer).collect())?;
    Ok(General {
        spec,
        types,
        meanings,
        configured,
        universes,
        quorum_systems,
        has_assumptions,
    })
}

/// The sets of sets of which the spec assumes nothing, and which are configured so that any two
/// members meet. That is all that such a constant means, and the verdict says so.
fn quorum_systems(
    spec: &Spec,
    meanings: &BTreeMap<usize, Meaning>,
    configured: &[Option<Value>],
) -> BTreeSet<usize> {
    let assumed: BTreeSet<usize> = spec.assumptions.iter().flat_map(Node::constants).collect();
    let meet = |pair: (&Value, &Value)| match pair {
        (Value::Set(one), Value::Set(other)) => !one.is_disjoint(other),
        _ => false,
    };
    let is_system = |constant: &usize| match &configured[*constant] {
        Some(Value::Set(sets)) => iproduct!(&**sets, &**sets).all(meet),
        _ => false,
    };
    let open = meanings.keys().copied();
    let open = open.filter(|constant| meanings[constant] == Meaning::Any);
    open.filter(|constant| !assumed.contains(constant) && is_system(constant))
        .collect()
}

/// `\A one, other \in constant : one \cap other # {}`
fn members_meet(constant: usize, span: &Span) -> Node {
    let node = |op, operands: &[Node]| Node::new(op, operands.to_vec(), span);
    // The expander numbers its locals from 1.
    let numbers = [0, usize::MAX];
    let common = node(
        Op::Intersection,
        &numbers.map(|own| node(Op::Local(own), &[])),
    );
    let meet = node(Op::Not, &[node(Op::Equal, &[common, node(Op::Set, &[])])]);
    numbers.into_iter().fold(meet, |body, number| {
        let name = "quorum".into();
        let all = Op::Bind(Binder::Forall, Local { number, name });
        node(all, &[node(Op::Constant(constant), &[]), body])
    })
}

/// The constants that are configured as model values, and those that are not configured and are
/// only passed around and compared.
fn model_values(spec: &Spec) -> BTreeSet<usize> {
    let mut demanded = BTreeSet::new();
    let assumed = spec
        .assumptions
        .iter()
        .map(Node::bare)
        .filter(|node| matches!(node.op, Op::In | Op::Equal));
    let mut operands: Vec<&Node> = assumed.flat_map(|node| &node.operands).collect();
    operands.extend(spec.formulas());
    operands.extend(spec.formulas().flat_map(Node::parts).flat_map(looked_into));
    for operand in operands {
        if let Op::Constant(constant) = operand.bare().op {
            demanded.insert(constant);
        }
    }
    let is_model_value = |&number: &usize| {
        let constant = &spec.constants[number];
        let has_type = |set: &Node| set.op != Op::Set || !set.operands.is_empty();
        match &constant.configured {
            Some(value) => matches!(value.literal(), Some(Literal::Model(_))),
            None => {
                !demanded.contains(&number) && !constant.declared.as_ref().is_some_and(has_type)
            }
        }
    };
    spec.used_constants()
        .into_iter()
        .filter(is_model_value)
        .collect()
}

/// The operands of which the node needs more than their identity.
fn looked_into(node: &Node) -> &[Node] {
    let operands = &node.operands[..];
    match node.op {
        Op::Call(_) | Op::Equal | Op::Set | Op::Variant(_) => &[],
        Op::Tuple | Op::Record(_) | Op::Sequence | Op::Map => &[],
        Op::If | Op::Bind(Binder::Image | Binder::Function, _) => &operands[..1],
        Op::Except { .. } => &operands[..2],
        Op::In => &operands[1..],
        _ => operands,
    }
}

/// Of the constants that are not configured, those that meet only integers, or only Booleans,
/// unless an assumption puts them outside a set.
fn used_as_numbers(spec: &Spec, types: &Types, apart: &BTreeSet<usize>) -> BTreeSet<usize> {
    let is_number = |&constant: &usize| {
        let is_own = |node: &&Node| node.op == Op::Constant(constant);
        let uses = spec.formulas().flat_map(Node::parts).filter(is_own);
        let kinds: BTreeSet<_> = uses.filter_map(|node| types.kind(node.typ)).collect();
        let is_excluded =
            |assumption: &Node| match (&assumption.bare().op, &assumption.bare().operands[..]) {
                (Op::Not, [inner]) => {
                    inner.bare().op == Op::In && is_own(&inner.bare().operands[0].bare())
                }
                _ => false,
            };
        spec.constants[constant].configured.is_none()
            && [Kind::Number, Kind::Truth]
                .iter()
                .any(|&kind| kinds == BTreeSet::from([kind]))
            && !spec.assumptions.iter().any(is_excluded)
    };
    apart.iter().copied().filter(is_number).collect()
}

fn configured_values(spec: &Spec, types: &Types) -> Vec<Option<Value>> {
    let mut values = vec![None; spec.constants.len()];
    for constant in spec.used_constants() {
        if let Some(node) = &spec.constants[constant].configured {
            values[constant] = Evaluator::new(spec, types, &[]).value(node).ok();
        }
    }
    values
}

/// A proof under an assumption that the configuration breaks would not be about the user's system.
fn check_assumptions(
    spec: &Spec,
    types: &Types,
    configured: &[Option<Value>],
) -> Result<(), Diagnostic> {
    for assumption in &spec.assumptions {
        if let Ok(false) = Evaluator::new(spec, types, configured).truth(assumption) {
            let message = "this assumption is false for the configured constants";
            return Err(Diagnostic::error(message).at(&assumption.span));
        }
    }
    Ok(())
}

fn in_universe(constant: usize, universes: &[Universe]) -> Option<Meaning> {
    let place = universes
        .iter()
        .position(|universe| universe.sets.contains(&constant))?;
    Some(if universes[place].whole == Some(constant) {
        Meaning::Whole(place)
    } else {
        Meaning::Subset(place)
    })
}

fn mentions_universe(value: &Value, universes: &[Universe]) -> bool {
    let mut literals = value.literals().into_iter();
    literals.any(|literal| universes::owner(universes, literal).is_some())
}

fn substitute(spec: &mut Spec, meanings: &BTreeMap<usize, Meaning>) {
    let constants = spec.constants.clone();
    for formula in spec.formulas_mut() {
        formula.rewrite(&mut |part| {
            let Op::Constant(number) = part.op else {
                return;
            };
            let constant = &constants[number];
            match (meanings[&number], &constant.configured) {
                (Meaning::Own, _) => part.op = Op::Literal(Literal::Model(constant.name.clone())),
                (Meaning::Kept, Some(value)) => {
                    part.op = Op::Call(constant.name.clone());
                    part.operands = vec![value.clone()];
                }
                _ => {}
            }
        });
    }
}

impl General {
    pub fn name(&self, constant: usize) -> &Name {
        &self.spec.constants[constant].name
    }

    pub fn may_be_empty(&self, constant: usize) -> bool {
        self.configured[constant] == Some(Value::set([]))
    }

    /// Whether the spec orders the members of a universe.
    pub fn is_ordered(&self, universe: &Universe) -> bool {
        let member = self
            .types
            .get(self.types.constants[universe.sets[0]], &Part::Member);
        member.is_some_and(|member| self.types.has(member, Use::Ordered))
    }

    /// For which constants a proof holds, as words that follow "it is proved".
    pub fn scope(&self) -> Option<String> {
        let mut phrases: BTreeMap<(u8, String), Vec<String>> = BTreeMap::new();
        for (&constant, meaning) in &self.meanings {
            let is_configured = self.spec.constants[constant].configured.as_ref();
            let is_model = matches!(
                is_configured.and_then(Node::literal),
                Some(Literal::Model(_))
            );
            let phrase = match *meaning {
                Meaning::Whole(_) => (0, "any non-empty finite {}".into()),
                Meaning::Subset(universe) => {
                    let size = if self.may_be_empty(constant) {
                        ""
                    } else {
                        "non-empty "
                    };
                    match self.universes[universe].whole {
                        Some(whole) => (
                            1,
                            format!("any {size}subset {{}} of `{}`", self.name(whole)),
                        ),
                        None => (0, format!("any {size}finite {{}}")),
                    }
                }
                Meaning::Integer => (2, "any integer {}".into()),
                Meaning::Any if self.quorum_systems.contains(&constant) => (
                    3,
                    "any non-empty {} in which every two sets meet, as configured".into(),
                ),
                Meaning::Any if self.holds_containers(constant) => {
                    (3, "any non-empty finite {} of its form".into())
                }
                Meaning::Any => (3, "any finite {} of its form".into()),
                Meaning::Own => (4, "a model value {}".into()),
                Meaning::Kept if is_model => continue,
                Meaning::Kept => (5, "{} as configured".into()),
            };
            phrases
                .entry(phrase)
                .or_default()
                .push(format!("`{}`", self.name(constant)));
        }
        for name in &self.spec.overridden {
            let names = phrases.entry((5, "{} as configured".into())).or_default();
            names.push(format!("`{name}`"));
        }
        let filled = phrases
            .iter()
            .map(|((_, phrase), names)| phrase.replace("{}", &names.join(", ")));
        let mut text = filled.collect::<Vec<_>>().join("; ");
        if self.sets_meet() {
            text += "; with no member in two sets, or in a set and the spec's text, \
                     unless so configured";
        }
        if self.has_assumptions {
            text += "; as far as the assumptions allow";
        }
        (!phrases.is_empty()).then(|| format!("for {text}"))
    }

    /// Whether the constant is a set of sets, functions or sequences.
    fn holds_containers(&self, constant: usize) -> bool {
        let types = &self.types;
        types
            .get(types.constants[constant], &Part::Member)
            .is_some_and(|member| {
                types.kind(member) == Some(Kind::Set) || types.has(member, Use::Uniform)
            })
    }

    /// Whether the members of a universe are ever compared with those of another, or with a string.
    fn sets_meet(&self) -> bool {
        let member = |universe: &Universe| {
            self.types
                .get(self.types.constants[universe.sets[0]], &Part::Member)
        };
        let classes: Vec<_> = self.universes.iter().filter_map(member).collect();
        let is_string = |node: &Node| {
            matches!(node.op, Op::Literal(Literal::Text(_)))
                && classes.contains(&self.types.root(node.typ))
        };
        BTreeSet::from_iter(&classes).len() < classes.len()
            || self.spec.behaviour().flat_map(Node::parts).any(is_string)
    }
}
