//! From a module and its configuration to a [`Spec`].

use super::builtins::prelude;
use super::config::{Config, Given, Setting};
use super::modules::{self, Declarations};
use super::parser;
use super::writer::Tla;
use crate::diagnostic::resolver::Resolver;
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::frontend::selection::Selection;
use crate::frontend::typed::expand::Expander;
use crate::frontend::typed::spec::{Property, Spec};
use crate::frontend::typed::syntax::{At, Scope};
use crate::frontend::typed::tree::{Literal, Name, Node, Op};
use std::path::Path;
use std::sync::Arc;

pub fn read(
    source: &Arc<Source>,
    selection: &Selection,
    resolver: &dyn Resolver,
) -> Result<(Spec, Tla), Diagnostic> {
    let main = parser::parse(source)?;
    let path = Path::new(&source.name);
    let config = config(path, selection, resolver)?;
    let folder = path.parent().unwrap_or(Path::new(""));
    let (scope, mut declarations) = modules::load(&main, folder, &config, resolver)?;
    let mut expander = Expander::new(&scope, prelude());
    configure(&mut declarations, &scope, &mut expander)?;

    let (init, step) = behaviour(&config, selection, &mut expander)?;
    let configured = config
        .invariants
        .iter()
        .map(|name| (name.text(), Some(name)));
    let goals = match &selection.invariants[..] {
        [] => expander.properties(configured, "invariant")?,
        names => expander.properties(names.iter().map(|name| (&**name, None)), "invariant")?,
    };
    let hints = selection.hints.iter().map(|name| (&**name, None));
    let hints: Vec<Property> = expander.properties(hints, "hint")?;
    let assumptions = declarations.assumptions.iter();
    let assumptions = assumptions.map(|(formula, scope)| expander.expand(formula, scope));
    let mut spec = Spec {
        assumptions: assumptions.collect::<Result<_, _>>()?,
        constants: declarations.constants,
        variables: declarations.variables,
        init: init.primed(),
        step,
        goals,
        hints,
        overridden: vec![],
        first_position: 1,
    };
    spec.overridden = overridden(&config, &spec);
    let is_bare = config.specification.is_none();
    let named = |flag: &Option<String>, configured: &Option<Span>, usual: &str| {
        let configured = configured.as_ref().map_or(usual, Span::text);
        flag.clone().or(is_bare.then(|| configured.into()))
    };
    let unconfigured = spec
        .constants
        .iter()
        .zip(&declarations.given)
        .filter(|(_, given)| given.is_none());
    let language = Tla {
        path: path.into(),
        module: main.name,
        names: scope.entries().map(|(name, _)| name.clone()).collect(),
        model_values: declarations.model_values,
        unconfigured: unconfigured
            .map(|(constant, _)| constant.name.clone())
            .collect(),
        behaviour: [
            named(&selection.init, &config.init, "Init"),
            named(&selection.step, &config.next, "Next"),
        ],
        settings: config
            .settings
            .iter()
            .map(|own| (own.name.text().into(), own.text.text().into()))
            .collect(),
        specification: config.specification.as_ref().map(|name| name.text().into()),
        constraints: config
            .constraints
            .iter()
            .map(|name| name.text().into())
            .collect(),
    };
    Ok((spec, language))
}

/// A model value stands for no more than itself, and an infinite set is never replaced.
fn overridden(config: &Config, spec: &Spec) -> Vec<Name> {
    let is_called = |name: &Span, is_wanted: &dyn Fn(&Node) -> bool| {
        let mut parts = spec.behaviour().flat_map(Node::parts);
        parts.any(|part| {
            matches!(&part.op, Op::Call(own) if **own == *name.text()) && is_wanted(part)
        })
    };
    let is_used = |setting: &&Setting| match &setting.given {
        Given::Definition(other) => is_called(other, &|_| true),
        Given::Value(value) => is_called(&setting.name, &|call| {
            call.bare().span == value.span && !matches!(call.literal(), Some(Literal::Model(_)))
        }),
    };
    let used = config.settings.iter().filter(is_used);
    used.map(|setting| setting.name.text().into()).collect()
}

fn config(
    spec: &Path,
    selection: &Selection,
    resolver: &dyn Resolver,
) -> Result<Config, Diagnostic> {
    let beside = spec.with_extension("cfg");
    match &selection.config {
        Some(path) => Config::read(&resolver.read(path)?),
        None if resolver.exists(&beside) => Config::read(&resolver.read(&beside)?),
        None => Ok(Config::default()),
    }
}

fn configure(
    declarations: &mut Declarations,
    scope: &Scope,
    expander: &mut Expander,
) -> Result<(), Diagnostic> {
    let term = |given: &Given| match given {
        Given::Value(value) => (value.clone(), scope.clone()),
        Given::Definition(name) => (At(name).name(name.text()), scope.clone()),
    };
    let terms = declarations
        .given
        .iter()
        .map(|given| given.as_ref().map(term));
    expander.configure(&mut declarations.constants, &terms.collect::<Vec<_>>())
}

/// The initial condition and the step. A flag comes first, and then the configuration.
fn behaviour(
    config: &Config,
    selection: &Selection,
    expander: &mut Expander,
) -> Result<(Node, Node), Diagnostic> {
    let (mut init, mut step) = (None, None);
    if let Some(name) = &config.specification
        && (selection.init.is_none() || selection.step.is_none())
    {
        let formula = expander.named(name.text(), "specification", Some(name))?;
        (init, step) = Some(split(&formula)?).unzip();
    }
    let mut part =
        |flag: &Option<String>, whole: Option<Node>, configured: &Option<Span>, usual, role| {
            match (flag, whole, configured) {
                (Some(name), _, _) => expander.named(name, role, None),
                (_, Some(part), _) => Ok(part),
                (_, _, Some(name)) => expander.named(name.text(), role, Some(name)),
                _ => expander.named(usual, role, None),
            }
            .map_err(|error| {
                error.note("`--init` and `--step` name the initial condition and the step")
            })
        };
    Ok((
        part(
            &selection.init,
            init,
            &config.init,
            "Init",
            "initial condition",
        )?,
        part(&selection.step, step, &config.next, "Next", "step")?,
    ))
}

/// Takes `Init /\ [][Next]_vars /\ fairness` apart.
fn split(formula: &Node) -> Result<(Node, Node), Diagnostic> {
    let is_temporal = |node: &Node| matches!(node.op, Op::Always | Op::Temporal);
    let mut starts = vec![];
    let mut steps = vec![];
    for conjunct in formula.conjuncts() {
        if conjunct.bare().op == Op::Always {
            steps.push(conjunct.bare().operands[0].clone());
        } else if !conjunct.parts().any(is_temporal) {
            starts.push(conjunct.clone());
        }
    }
    match <[Node; 1]>::try_from(steps) {
        Ok([step]) => Ok((Node::new(Op::And, starts, &formula.span), step)),
        Err(_) => {
            let message = "a specification must have one conjunct of the form `[][Next]_vars`";
            Err(Diagnostic::error(message).at(&formula.bare().span))
        }
    }
}
