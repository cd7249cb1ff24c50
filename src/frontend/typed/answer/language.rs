//! What TLA+ and Quint each have to say for themselves, once a spec is read.

use super::phrase::Phrase;
use crate::frontend::typed::tree::Name;
use crate::frontend::typed::value::Value;
use std::fmt::Debug;
use std::path::PathBuf;

/// An execution, in the values of the spec.
#[derive(Clone, Debug, Default)]
pub struct Run {
    /// Each constant that a proof would not keep, with its value here and in the configuration.
    pub constants: Vec<(Name, Value, Option<Value>)>,
    pub states: Vec<Vec<(Name, Value)>>,
    /// What leads to each state but the first: a definition, and the values that it chooses.
    pub calls: Vec<(String, Vec<(Name, Value)>)>,
}

/// An inductive invariant, in parts.
#[derive(Clone, Debug)]
pub struct Proof {
    /// For each variable, a set that it is in, as `x \in S`.
    pub ranges: Vec<Phrase>,
    /// That each variable has its form. The first part says all, the second what `ranges` do not.
    pub forms: [Vec<Phrase>; 2],
    /// That expressions have values.
    pub implicit: Vec<Phrase>,
    pub goals: Vec<Name>,
    /// Printed already.
    pub lemmas: Vec<String>,
    /// Each constant that is a model value for want of a configuration.
    pub model_values: Vec<Name>,
    /// Small values for the constants that are in use and not configured.
    pub unconfigured: Vec<(Name, Option<Value>)>,
}

pub trait Language: Debug + Send + Sync {
    fn print(&self, phrase: &Phrase) -> String;

    /// The line that gives a formula a name.
    fn definition(&self, name: &str, formula: &str) -> String;

    /// What starts a comment that runs to the end of its line.
    fn comment(&self) -> &'static str;

    /// Whether the spec or the language has the name already.
    fn is_taken(&self, name: &str) -> bool;

    /// Whether a set's members are strings, where no configuration tells.
    fn has_only_strings(&self) -> bool;

    /// The execution as the language's own tool prints one. Its first state need not be initial.
    fn execution(&self, run: &Run, is_initial: bool) -> String;

    /// The files that state the proof, beside the spec.
    fn files(&self, proof: &Proof) -> Vec<(PathBuf, String)>;
}
