//! Writes executions as Quint prints them, and a proof as a module beside the spec.

use super::print::print;
use crate::diagnostic::Span;
use crate::diagnostic::wording::lines_for_terminal;
use crate::frontend::typed::answer::{Language, Phrase, Proof, Run};
use crate::frontend::typed::tree::Name;
use crate::frontend::typed::value::Value;
use itertools::Itertools;
use std::fmt::Write;
use std::path::{Path, PathBuf};

#[derive(Debug)]
pub struct Quint {
    pub name: String,
    /// The text of the main module.
    pub main: Span,
    /// Whether that makes an instance, whose names no other module can see.
    pub has_instance: bool,
    /// Its imports, each with whether it names no file.
    pub imports: Vec<(Span, bool)>,
    pub names: Vec<Name>,
}

fn value(value: &Value) -> String {
    print(&Phrase::of_value(value))
}

fn conjunction(name: &str, conjuncts: impl Iterator<Item = String>) -> String {
    let lines = conjuncts
        .map(|conjunct| format!("    {conjunct},\n"))
        .join("");
    format!(
        "  val {name} = and {{\n{}  }}\n",
        if lines.is_empty() {
            "    true,\n"
        } else {
            &lines
        }
    )
}

impl Quint {
    /// What gives a new module the names that the main module has. An instance made twice has two
    /// sets of variables, so a main module that makes one is repeated and not imported.
    fn opening(&self, file: &str) -> String {
        let source = &self.main.source.text;
        let from = |is_local: bool| {
            if is_local {
                format!(" from \"./{file}\"")
            } else {
                String::new()
            }
        };
        if !self.has_instance {
            let imports = self
                .imports
                .iter()
                .map(|(span, is_local)| format!("  {}{}\n", span.text(), from(*is_local)));
            return format!(
                "  import {}.*{}\n{}",
                self.name,
                from(true),
                imports.format("")
            );
        }
        let text = self.main.text();
        let header = text.find(&format!("module {}", self.name)).unwrap_or(0);
        let mut offset =
            self.main.range.start + header + text[header..].find('{').map_or(0, |brace| brace + 1);
        let mut body = String::new();
        for (span, is_local) in &self.imports {
            body += source.get(offset..span.range.end).unwrap_or_default();
            body += &from(*is_local);
            offset = span.range.end;
        }
        body += source
            .get(offset..self.main.range.end - 1)
            .unwrap_or_default();
        format!("  {}\n", body.trim())
    }
}

impl Language for Quint {
    fn print(&self, phrase: &Phrase) -> String {
        lines_for_terminal(&print(phrase))
    }

    fn definition(&self, name: &str, formula: &str) -> String {
        format!("val {name} = {formula}")
    }

    fn comment(&self) -> &'static str {
        "//"
    }

    fn is_taken(&self, name: &str) -> bool {
        ["any", "keys"].contains(&name) || self.names.iter().any(|own| &**own == name)
    }

    fn has_only_strings(&self) -> bool {
        true
    }

    fn execution(&self, run: &Run, is_initial: bool) -> String {
        let mut text = String::new();
        for (name, own, configured) in &run.constants {
            let _ = write!(text, "{name} = {}", value(own));
            if let Some(other) = configured.as_ref().filter(|other| *other != own) {
                let _ = write!(text, "    // configured as {}", value(other));
            }
            text.push('\n');
        }
        if !run.constants.is_empty() {
            text.push('\n');
        }
        for (number, state) in run.states.iter().enumerate() {
            let cause = match number.checked_sub(1).map(|before| &run.calls[before]) {
                Some((action, values)) if values.is_empty() => format!(" // {action}"),
                Some((action, values)) => {
                    let values = values
                        .iter()
                        .map(|(name, own)| format!("{name} = {}", value(own)));
                    format!(" // {action} with {}", values.format(", "))
                }
                None if is_initial => String::new(),
                None => " // which may be unreachable".into(),
            };
            let fields = state
                .iter()
                .map(|(name, own)| format!("  {name}: {}", value(own)));
            let _ = writeln!(
                text,
                "[State {number}]{cause}\n{{\n{}\n}}\n",
                fields.format(",\n")
            );
        }
        lines_for_terminal(&text)
    }

    fn files(&self, proof: &Proof) -> Vec<(PathBuf, String)> {
        let path = Path::new(&self.main.source.name);
        let file = path.file_stem().unwrap_or_default().to_string_lossy();
        let is_foreign = |letter: char| !letter.is_ascii_alphanumeric();
        let stem = file.trim_start_matches(|first: char| !first.is_ascii_alphabetic());
        let name = format!("{}_force", stem.replace(is_foreign, "_"));
        let mut text = format!(
            "// Written by `force prove`. force_invariant is inductive.\nmodule {name} {{\n"
        );
        text += &self.opening(&file);
        text.push('\n');
        text += &conjunction("force_types", proof.forms[0].iter().map(print));
        let mut parts = vec!["force_types".to_string()];
        if !proof.implicit.is_empty() {
            text += "\n  // Every expression has a value.\n";
            text += &conjunction("force_defined", proof.implicit.iter().map(print));
            parts.push("force_defined".into());
        }
        text.push('\n');
        for (lemma, number) in proof.lemmas.iter().zip(1..) {
            parts.push(format!("force_lemma_{number}"));
            let _ = writeln!(text, "  val force_lemma_{number} = {lemma}");
        }
        if !proof.lemmas.is_empty() {
            text.push('\n');
        }
        let goals = proof.goals.iter().map(|goal| goal.to_string());
        text += &conjunction("force_invariant", parts.into_iter().chain(goals));
        vec![(
            path.with_file_name(format!("{file}_force.qnt")),
            text + "}\n",
        )]
    }
}
