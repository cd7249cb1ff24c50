//! What the prover and the library ask of a spec in TLA+ or Quint, once it is lowered.
//!
//! The prover may trim or extend a signature, so its symbols are found in the draft by their names.

use super::decode::{Structure, Table};
use super::explore;
use super::glossary::Glossary;
use super::itf;
use super::language::{Language, Proof, Run};
use super::lemmas::Writer;
use super::phrase::Phrase;
use super::replay::{Step, replay};
use crate::diagnostic::Span;
use crate::frontend::model::Model;
use crate::frontend::typed::evaluate::State;
use crate::frontend::typed::generalise::{General, Meaning};
use crate::frontend::typed::lower::{Candidate, Case};
use crate::frontend::typed::stack::with_large_stack;
use crate::frontend::typed::tree::{Literal, Name, Op};
use crate::frontend::typed::value::Value;
use crate::logic::{Expr, Frame, Signature, SortId, SymbolId, Words};
use crate::system::{Fault, Notation, Replay, Scene, Story};
use itertools::Itertools;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

/// One system of a spec.
#[derive(Debug)]
pub struct Lowered {
    pub general: Arc<General>,
    pub language: Arc<dyn Language>,
    pub case: Case,
    /// Its place among the spec's systems, if there are several.
    pub place: Option<usize>,
    /// The draft's symbol, sort or action for each name that the prover knows.
    pub symbols: BTreeMap<String, SymbolId>,
    pub sorts: BTreeMap<String, SortId>,
    pub actions: Vec<String>,
}

impl Lowered {
    fn writer(&self) -> Writer<'_> {
        Writer::new(
            Glossary::new(&self.general, &self.case.draft),
            &*self.language,
        )
    }

    /// The phrase, for just those constants that this system stands for.
    fn confined(&self, writer: &Writer, phrase: Phrase) -> Phrase {
        let is_filled = |range: &Candidate| {
            let low = Phrase::literal(&Literal::number(range.low.clone()));
            Phrase::op(
                Op::AtMost,
                [
                    low,
                    writer.glossary.upper_end(range.constant, &range.offset),
                ],
            )
        };
        let empty = self
            .case
            .empty
            .iter()
            .map(|range| is_filled(range).negated());
        match self.place {
            Some(_) => {
                Phrase::and(self.case.filled.iter().map(is_filled).chain(empty)).implies(phrase)
            }
            None => phrase,
        }
    }

    /// A formula of the prover's, over the draft's symbols.
    fn in_draft(&self, signature: &Signature, formula: &Expr) -> Expr {
        let draft = &self.case.draft;
        let order = draft.vocabulary.orders[&draft.vocabulary.integers];
        let is_known = |symbol: SymbolId| self.symbols.contains_key(&signature[symbol].name);
        let formula = formula.spelt_out(signature, &|symbol| !is_known(symbol));
        let formula = formula.with_symbols(|symbol| {
            self.symbols
                .get(&signature[symbol].name)
                .copied()
                .unwrap_or(order)
        });
        formula.with_sorts(|sort| {
            self.sorts
                .get(&signature[sort].name)
                .copied()
                .unwrap_or(draft.vocabulary.integers)
        })
    }

    fn structure(&self, signature: &Signature, frame: &Frame<u64>) -> Structure<'_> {
        let axis = |sort: SortId| match &frame.window(sort).values[..] {
            [] => (0..frame.sizes[sort.0] as i128).collect(),
            integers => integers.to_vec(),
        };
        let table = |symbol: SymbolId| {
            let declared = &signature[symbol];
            let table = Table {
                axes: declared.cell_sorts().map(axis).collect(),
                cells: frame
                    .cells(symbol)
                    .iter()
                    .map(|&lanes| lanes != 0)
                    .collect(),
            };
            let is_given = declared.definition.is_none() && !table.cells.is_empty();
            Some((*self.symbols.get(&declared.name)?, table)).filter(|_| is_given)
        };
        let size =
            |sort: SortId| Some((*self.sorts.get(&signature[sort].name)?, frame.sizes[sort.0]));
        let integers = signature
            .sorts()
            .flat_map(|sort| frame.window(sort).values.clone());
        Structure {
            general: &self.general,
            draft: &self.case.draft,
            sizes: signature.sorts().filter_map(size).collect(),
            tables: signature.symbols().filter_map(table).collect(),
            integers: integers.minmax().into_option().unwrap_or_default(),
            has_only_strings: self.language.has_only_strings(),
            bound: vec![],
            words: Words,
        }
    }

    /// None if a step has failed.
    fn state(&self, structure: &mut Structure) -> Option<State> {
        let draft = &self.case.draft;
        if draft
            .flags
            .values()
            .any(|&flag| structure.is_true(&Expr::apply(flag, &[])))
        {
            return None;
        }
        let values = draft
            .layouts
            .iter()
            .map(|layout| layout.read(&draft.vocabulary, &draft.domains));
        Some(values.map(|value| structure.decode(&value)).collect())
    }

    fn constants(&self, structure: &mut Structure) -> Vec<Option<Value>> {
        let mut values = self.general.configured.clone();
        for (&constant, value) in &self.case.draft.values {
            values[constant] = structure.decode(value);
        }
        values
    }

    fn empty_run(&self, constants: &[Option<Value>]) -> Run {
        let shown = |&constant: &usize| {
            let name = self.general.name(constant).clone();
            let configured = self.general.configured[constant].clone();
            Some((name, constants[constant].clone()?, configured))
        };
        Run {
            constants: self.case.draft.values.keys().filter_map(shown).collect(),
            ..Run::default()
        }
    }

    fn named(&self, state: &State) -> Vec<(Name, Value)> {
        let values = self.general.spec.variables.iter().zip(state);
        let named =
            values.filter_map(|(variable, value)| Some((variable.name.clone(), value.clone()?)));
        named.collect()
    }

    /// The scenes as steps and as a run. The first is a state alone, or the initial condition.
    fn decoded(
        &self,
        signature: &Signature,
        scenes: &[Scene],
    ) -> (Vec<Option<Value>>, Vec<Step>, Run) {
        let constants = self.constants(&mut self.structure(signature, &scenes[0].after));
        let mut run = self.empty_run(&constants);
        let mut steps = vec![];
        for scene in scenes {
            let after = self.state(&mut self.structure(signature, &scene.after));
            run.states
                .extend(after.as_ref().map(|state| self.named(state)));
            let mut chosen = vec![];
            if let Some((name, frame)) = &scene.action
                && let Some(place) = self.actions.iter().position(|own| own == name)
            {
                let action = &self.case.draft.actions[place];
                let mut structure = self.structure(signature, frame);
                chosen.extend(
                    action
                        .witnesses
                        .iter()
                        .filter_map(|(local, value)| Some((local, structure.decode(value)?))),
                );
                if !steps.is_empty() {
                    let arguments = chosen
                        .iter()
                        .map(|(local, value)| (local.name.clone(), value.clone()));
                    run.calls.push((action.name.clone(), arguments.collect()));
                }
            }
            let witnesses = chosen
                .into_iter()
                .map(|(local, value)| (local.number, value))
                .collect();
            steps.push(Step { after, witnesses });
        }
        run.calls.truncate(run.states.len().saturating_sub(1));
        (constants, steps, run)
    }

    /// Without a fault, its first state need not be initial.
    fn story(&self, run: &Run, fault: Option<Fault>) -> Story {
        let shown = |(name, value): &(Name, Value)| {
            (
                name.to_string(),
                self.language.print(&Phrase::of_value(value)),
            )
        };
        let constants = run
            .constants
            .iter()
            .map(|(name, value, _)| shown(&(name.clone(), value.clone())));
        let source = &self.general.spec.step.span.source.name;
        Story {
            constants: constants.collect(),
            states: run
                .states
                .iter()
                .map(|state| state.iter().map(shown).collect())
                .collect(),
            calls: run
                .calls
                .iter()
                .map(|(name, values)| (name.clone(), values.iter().map(shown).collect()))
                .collect(),
            text: self.language.execution(run, fault.is_some()),
            trace: format!("{:#}\n", itf::trace(run, source)),
            fault,
        }
    }

    fn replayed(&self, signature: &Signature, scenes: &[Scene]) -> Option<Story> {
        let (constants, steps, run) = self.decoded(signature, scenes);
        self.confirmed(&constants, &steps, run)
    }

    fn explored(&self) -> Option<Story> {
        let constants = &self.general.configured;
        let mut run = self.empty_run(constants);
        let mut steps = vec![];
        for (way, state) in explore::unsafe_execution(&self.general)? {
            if !steps.is_empty() {
                let name = way.name.as_ref().or(self.general.spec.step.action_name());
                let arguments = way
                    .chosen
                    .iter()
                    .map(|(local, value)| (local.name.clone(), value.clone()));
                run.calls.push((
                    name.map_or("step", |name| name).to_string(),
                    arguments.collect(),
                ));
            }
            run.states.push(self.named(&state));
            let witnesses = way
                .chosen
                .into_iter()
                .map(|(local, value)| (local.number, value));
            steps.push(Step {
                after: Some(state),
                witnesses: witnesses.collect(),
            });
        }
        self.confirmed(constants, &steps, run)
    }

    /// The run up to its fault, if the evaluator finds one along the steps.
    fn confirmed(
        &self,
        constants: &[Option<Value>],
        steps: &[Step],
        mut run: Run,
    ) -> Option<Story> {
        let (states, fault) = replay(&self.general, constants, steps)?;
        run.states.truncate(states);
        run.calls.truncate(states.saturating_sub(1));
        Some(self.story(&run, Some(fault)))
    }
}

impl Notation for Arc<Lowered> {
    fn formula(&self, signature: &Signature, formula: &Expr) -> String {
        with_large_stack(|| {
            let mut writer = self.writer();
            let phrase = writer.lemma(&self.in_draft(signature, formula));
            self.language.print(&self.confined(&writer, phrase))
        })
    }

    fn invariant(&self, label: &str, formula: &str) -> String {
        match self.place {
            Some(place @ 1..) => self
                .language
                .definition(&format!("{label}_case{place}"), formula),
            _ => self.language.definition(label, formula),
        }
    }

    fn name_of(&self, goal: &Span) -> Option<String> {
        let mut goals = self.general.spec.goals.iter();
        Some(
            goals
                .find(|own| own.formula.span == *goal)?
                .name
                .to_string(),
        )
    }

    fn can_count(&self) -> bool {
        true
    }

    fn comment(&self) -> &'static str {
        self.language.comment()
    }

    fn tell(&self, signature: &Signature, scenes: &[Scene]) -> Option<Story> {
        with_large_stack(|| Some(self.story(&self.decoded(signature, scenes).2, None)))
    }

    fn tell_about(
        &self,
        signature: &Signature,
        scenes: &[Scene],
        shown: &[SymbolId],
    ) -> Option<Story> {
        let shown = shown
            .iter()
            .filter_map(|&own| self.symbols.get(&signature[own].name));
        let shown = shown.collect_vec();
        let layouts = self
            .general
            .spec
            .variables
            .iter()
            .zip(&self.case.draft.layouts);
        let names = layouts
            .filter(|(_, layout)| layout.symbols().iter().any(|own| shown.contains(&own)))
            .map(|(variable, _)| &variable.name)
            .collect_vec();
        with_large_stack(|| {
            let (_, _, mut run) = self.decoded(signature, scenes);
            for state in &mut run.states {
                state.retain(|(name, _)| names.contains(&name));
            }
            Some(self.story(&run, None))
        })
    }

    fn replay(&self, signature: &Signature, scenes: &[Scene]) -> Replay {
        with_large_stack(|| {
            self.replayed(signature, scenes)
                .map_or(Replay::Failed, Replay::Confirmed)
        })
    }
}

/// A spec with all its systems.
#[derive(Debug)]
pub struct TypedModel(pub Vec<Arc<Lowered>>);

impl TypedModel {
    fn proof(&self, lemmas: &[&str]) -> Proof {
        let general = &self.0[0].general;
        let with = |wanted| {
            general
                .meanings
                .iter()
                .filter(move |(_, meaning)| (**meaning == Meaning::Own) == wanted)
        };
        let unconfigured = with(false)
            .filter(|(constant, _)| general.spec.constants[**constant].configured.is_none());
        let mut proof = Proof {
            ranges: vec![],
            forms: [vec![], vec![]],
            implicit: vec![],
            goals: general
                .spec
                .goals
                .iter()
                .map(|goal| goal.name.clone())
                .collect(),
            lemmas: lemmas.iter().map(|&lemma| lemma.into()).collect(),
            model_values: with(true)
                .map(|(&constant, _)| general.name(constant).clone())
                .collect(),
            unconfigured: unconfigured
                .map(|(&constant, &meaning)| {
                    (
                        general.name(constant).clone(),
                        example(general.name(constant), meaning),
                    )
                })
                .collect(),
        };
        for lowered in &self.0 {
            let mut writer = lowered.writer();
            let mut parts = [const { vec![] }; 4];
            for variable in general.spec.kept_variables() {
                let layout = &lowered.case.draft.layouts[variable];
                let value = Phrase::Name(general.spec.variables[variable].name.to_string());
                let earlier = writer.names.len();
                parts[0].push(Phrase::op(
                    Op::In,
                    [value.clone(), writer.values_of(layout)],
                ));
                parts[1].push(writer.fits(layout, &value, false));
                parts[2].push(writer.fits(layout, &value, true));
                writer.names.truncate(earlier);
            }
            parts[3].extend(
                lowered
                    .case
                    .draft
                    .implicit
                    .iter()
                    .map(|goal| writer.lemma(&goal.formula)),
            );
            let [all, domains] = &mut proof.forms;
            for (list, phrases) in [&mut proof.ranges, all, domains, &mut proof.implicit]
                .into_iter()
                .zip(parts)
            {
                let confined = phrases
                    .into_iter()
                    .map(|phrase| lowered.confined(&writer, phrase));
                list.extend(confined.filter(|phrase| *phrase != Phrase::TRUE));
            }
        }
        proof
    }
}

/// A small value for a constant of this meaning.
fn example(name: &str, meaning: Meaning) -> Option<Value> {
    let member = |number| {
        Value::Literal(Literal::Model(
            format!("{}_{number}", name.to_lowercase()).into(),
        ))
    };
    match meaning {
        Meaning::Integer => Some(Value::number(2)),
        Meaning::Whole(_) => Some(Value::set([1, 2].map(member))),
        _ => None,
    }
}

impl Model for TypedModel {
    fn scope(&self) -> Option<String> {
        self.0[0].general.scope()
    }

    fn unsafe_execution(&self) -> Option<Story> {
        with_large_stack(|| self.0[0].explored())
    }

    fn files(&self, lemmas: &[&str]) -> Vec<(PathBuf, String)> {
        with_large_stack(|| self.0[0].language.files(&self.proof(lemmas)))
    }
}
