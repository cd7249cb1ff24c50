//! Writes executions as TLC prints them, and a proof as a module with a configuration for TLC.

use super::print::Printer;
use crate::frontend::typed::answer::{Language, Phrase, Proof, Run};
use crate::frontend::typed::tree::{Literal, Name, Op};
use crate::frontend::typed::value::Value;
use itertools::Itertools;
use std::fmt::Write;
use std::path::PathBuf;

/// The names of the standard modules that a written module extends.
const STANDARD_NAMES: [&str; 5] = ["Int", "Nat", "Len", "Seq", "Cardinality"];

#[derive(Debug)]
pub struct Tla {
    pub path: PathBuf,
    pub module: Name,
    pub names: Vec<Name>,
    /// Each model value that a constant or a definition stands for, with that name.
    pub model_values: Vec<(Name, Name)>,
    /// The constants that the configuration gives no value.
    pub unconfigured: Vec<Name>,
    /// The lines of the configuration that a proof's own repeats.
    pub settings: Vec<(String, String)>,
    pub specification: Option<String>,
    pub constraints: Vec<String>,
    /// How the configuration or a flag names the initial condition and the step, if they have
    /// names.
    pub behaviour: [Option<String>; 2],
}

impl Tla {
    fn value(value: &Value) -> String {
        Printer(&[]).print(&Phrase::of_value(value))
    }

    fn conjunction(&self, name: &str, conjuncts: impl Iterator<Item = String>) -> String {
        let lines = conjuncts
            .map(|conjunct| format!("    /\\ {conjunct}\n"))
            .join("");
        format!(
            "{name} ==\n{}\n",
            if lines.is_empty() {
                "    TRUE\n"
            } else {
                &lines
            }
        )
    }

    /// Whether the configuration has this word, as it has each of its model values.
    fn is_configured(&self, name: &str) -> bool {
        let mut settings = self.settings.iter();
        settings.any(|(_, given)| words(given).contains(&name))
    }

    /// The model values that the proof names, and the spec does not.
    fn further_constants(&self, proof: &Proof) -> Vec<Name> {
        let phrases = proof
            .ranges
            .iter()
            .chain(&proof.forms[1])
            .chain(&proof.implicit);
        let values = phrases
            .flat_map(Phrase::parts)
            .filter_map(|part| match part {
                Phrase::Op(Op::Literal(Literal::Model(value)), _) => Some(value.clone()),
                _ => None,
            });
        let is_unnamed = |value: &Name| {
            !self.names.contains(value) && self.model_values.iter().all(|(own, _)| own != value)
        };
        values.filter(is_unnamed).sorted().dedup().collect()
    }

    /// Whether the configuration gives the name a value or a replacement.
    fn is_set(&self, name: &str) -> bool {
        self.settings.iter().any(|(own, _)| own == name)
    }

    /// How far from 0 TLC is to take the integers, if it would have to list them: for a lemma, or for
    /// sequences that the configuration bounds. That is a little beyond the configured numbers.
    fn reach_of_integers(&self, proof: &Proof) -> Option<u32> {
        let is_listed = self.is_set("Seq")
            || proof
                .lemmas
                .iter()
                .any(|lemma| words(lemma).contains(&"Int"));
        if !is_listed || self.is_set("Int") {
            return None;
        }
        let configured = self.settings.iter().flat_map(|(_, given)| words(given));
        let numbers = configured.filter_map(|word| word.parse::<u16>().ok());
        Some(u32::from(numbers.fold(2, u16::max)) + 2)
    }

    fn proof_module(&self, name: &str, proof: &Proof) -> String {
        let mut text = format!(
            "---- MODULE {name} ----\n\\* Written by `force prove`. force_invariant is inductive.\n"
        );
        let _ = writeln!(
            text,
            "EXTENDS {}, Integers, FiniteSets, Sequences",
            self.module
        );
        let constants = self.further_constants(proof);
        if !constants.is_empty() {
            let _ = writeln!(text, "CONSTANTS {}", constants.join(", "));
        }
        text.push('\n');
        let print = |phrase| self.print(phrase);
        text += &self.conjunction(
            "force_types",
            proof.ranges.iter().chain(&proof.forms[1]).map(print),
        );
        let mut parts = vec!["force_types".to_string()];
        if !proof.implicit.is_empty() {
            text += "\\* Every expression has a value.\n";
            text += &self.conjunction("force_defined", proof.implicit.iter().map(print));
            parts.push("force_defined".into());
        }
        for (lemma, number) in proof.lemmas.iter().zip(1..) {
            parts.push(format!("force_lemma_{number}"));
            let _ = writeln!(text, "force_lemma_{number} == {lemma}");
        }
        if !proof.lemmas.is_empty() {
            text.push('\n');
        }
        let goals = proof.goals.iter().map(|goal| goal.to_string());
        text += &self.conjunction("force_invariant", parts.into_iter().chain(goals));
        if let Some(reach) = self.reach_of_integers(proof) {
            text += "\\* TLC takes these for Int. Widen them if force_types fails.\n";
            let _ = writeln!(text, "force_integers == (0 - {reach})..{reach}");
        }
        text + "====\n"
    }

    /// The spec's own configuration, with the invariant in place of its properties.
    fn proof_config(&self, proof: &Proof) -> String {
        let mut text = String::from("\\* Written by `force prove`.\n");
        let _ = match (&self.behaviour, &self.specification) {
            ([Some(init), Some(step)], _) => writeln!(text, "INIT {init}\nNEXT {step}"),
            (_, specification) => writeln!(
                text,
                "SPECIFICATION {}",
                specification.as_deref().unwrap_or("Spec")
            ),
        };
        text += "INVARIANT force_invariant\nCHECK_DEADLOCK FALSE\n";
        for constraint in &self.constraints {
            let _ = writeln!(text, "CONSTRAINT {constraint}");
        }
        let mut settings = self
            .settings
            .iter()
            .map(|(name, given)| format!("{name} {given}"))
            .collect_vec();
        let defined = self.model_values.iter().map(|(_, name)| name);
        let further = self.further_constants(proof);
        let own_values = proof
            .model_values
            .iter()
            .chain(defined)
            .chain(&further)
            .filter(|name| !self.is_set(name));
        settings.extend(own_values.unique().map(|name| format!("{name} = {name}")));
        for (name, value) in &proof.unconfigured {
            settings.push(match value {
                Some(value) => format!("{name} = {}", Tla::value(value)),
                None => format!("\\* TLC needs a value for {name}."),
            });
        }
        let unused = self.unconfigured.iter().filter(|name| {
            !proof.model_values.contains(name)
                && proof.unconfigured.iter().all(|(own, _)| own != *name)
        });
        settings.extend(unused.map(|name| format!("{name} = {name}")));
        if self.reach_of_integers(proof).is_some() {
            settings.push("Int <- force_integers".into());
        }
        if !settings.is_empty() {
            let _ = writeln!(text, "CONSTANTS\n    {}", settings.join("\n    "));
        }
        text
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_')
}

impl Language for Tla {
    fn print(&self, phrase: &Phrase) -> String {
        Printer(&self.model_values).print(phrase)
    }

    fn definition(&self, name: &str, formula: &str) -> String {
        format!("{name} == {formula}")
    }

    fn comment(&self) -> &'static str {
        "\\*"
    }

    fn is_taken(&self, name: &str) -> bool {
        STANDARD_NAMES.contains(&name)
            || self.names.iter().any(|own| &**own == name)
            || self.is_configured(name)
    }

    fn has_only_strings(&self) -> bool {
        false
    }

    fn execution(&self, run: &Run, is_initial: bool) -> String {
        let mut text = String::new();
        if !run.constants.is_empty() {
            text += "CONSTANTS\n";
            for (name, value, configured) in &run.constants {
                let _ = write!(text, "    {name} = {}", Tla::value(value));
                if let Some(other) = configured.as_ref().filter(|other| *other != value) {
                    let _ = write!(text, "    \\* configured as {}", Tla::value(other));
                }
                text.push('\n');
            }
            text.push('\n');
        }
        for (number, state) in run.states.iter().enumerate() {
            let cause = match number.checked_sub(1).map(|before| &run.calls[before]) {
                Some((action, values)) if values.is_empty() => action.clone(),
                Some((action, values)) => {
                    let values = values
                        .iter()
                        .map(|(name, value)| format!("{name} = {}", Tla::value(value)));
                    format!("{action} with {}", values.format(", "))
                }
                None if is_initial => "Initial predicate".into(),
                None => "A state that may be unreachable".into(),
            };
            let _ = writeln!(text, "State {}: <{cause}>", number + 1);
            for (name, value) in state {
                let _ = writeln!(text, "/\\ {name} = {}", Tla::value(value));
            }
            text.push('\n');
        }
        text
    }

    fn files(&self, proof: &Proof) -> Vec<(PathBuf, String)> {
        let name = format!("{}_force", self.module);
        vec![
            (
                self.path.with_file_name(format!("{name}.tla")),
                self.proof_module(&name, proof),
            ),
            (
                self.path.with_file_name(format!("{name}.cfg")),
                self.proof_config(proof),
            ),
        ]
    }
}
