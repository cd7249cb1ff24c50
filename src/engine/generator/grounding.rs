//! The ground program of one prefix, in a clingo control of its own.
//!
//! `#const` values fix the prefix when it is grounded, and `#external` atoms select a slice of it
//! for each search. Whatever clingo says comes out as a diagnostic that points into the spec.

use super::judge::Judge;
use super::statements::Part;
use super::too_large;
use super::walk::Walk;
use super::watched::{AtomName, Watched};
use crate::compiler::lower;
use crate::compiler::space::{Lit, Prefix, Slice};
use crate::compiler::spec::template::Template;
use crate::compiler::syntax::ast;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, limits};
use crate::engine::compiled::Compiled;
use crate::engine::halt::Halt;
use crate::engine::job::Piece;
use crate::engine::profile::{Owner, Profile, timed};
use crate::solver::clingo::{self, Control, Guide, Literal};
use itertools::Itertools;
use std::sync::Arc;
use std::time::Duration;

/// The walk makes every decision, so clingo needs no heuristic, and restarts would only undo work.
const OPTIONS: [&str; 3] = ["--heuristic=None", "--restarts=no", "--eq=1"];

pub struct Grounding {
    compiled: Arc<Compiled>,
    control: Control,
    watched: Arc<Watched>,
    /// The literal of each watched atom, unless grounding has ruled it out.
    literals: Vec<Option<Literal>>,
    externals: Vec<External>,
    warnings: Vec<Diagnostic>,
    /// False once clingo has failed, which may leave a step half grounded.
    is_intact: bool,
    /// Whose the parts are that were grounded last.
    last_owner: Owner,
    pub profile: Profile,
}

struct External {
    selector: Selector,
    literal: Literal,
    value: bool,
}

/// What an external atom says of the slice.
#[derive(Clone, Copy)]
enum Selector {
    Clauses,
    Dnf,
    Vars(usize),
    Cubes(usize),
    Literals(usize),
}

impl Selector {
    fn all(template: &Template) -> Vec<Selector> {
        let mut all = vec![Selector::Clauses, Selector::Dnf];
        all.extend((0..=template.variables.len()).map(Selector::Vars));
        all.extend((0..=template.most_cubes()).map(Selector::Cubes));
        all.extend((0..=template.literals).map(Selector::Literals));
        all
    }

    fn name(self) -> AtomName {
        match self {
            Selector::Clauses => ("slice_clauses", vec![]),
            Selector::Dnf => ("slice_dnf", vec![]),
            Selector::Vars(count) => ("slice_vars", vec![count]),
            Selector::Cubes(count) => ("slice_cubes", vec![count]),
            Selector::Literals(count) => ("slice_literals", vec![count]),
        }
    }

    fn holds_of(self, slice: &Slice) -> bool {
        match self {
            Selector::Clauses => slice.part == ast::Part::Clauses,
            Selector::Dnf => slice.part == ast::Part::Dnf,
            Selector::Vars(count) => slice.vars == Some(count),
            Selector::Cubes(count) => slice.cubes == Some(count),
            Selector::Literals(count) => slice.literals == Some(count),
        }
    }
}

/// What one search of the program is set up with.
pub struct Query {
    watched: Arc<Watched>,
    /// The atoms that a guide sees: the watched ones, the externals, and the assumed ones.
    visible: Vec<Option<Literal>>,
    /// The values that the last two kinds will have.
    awaited: Vec<bool>,
    assumptions: Vec<Literal>,
}

impl Query {
    pub fn walk<'a, J: Judge>(&'a self, pieces: &'a [Piece], judge: J) -> Walk<'a, J> {
        Walk::new(&self.watched, &self.awaited, pieces, judge)
    }

    /// Lets a guide see one more atom. Returns its number.
    pub fn show(&mut self, atom: Literal) -> usize {
        self.visible.push(Some(atom));
        self.visible.len() - 1
    }
}

impl Grounding {
    /// Grounds the `base` part of `text`, which is one of the compiled programs.
    pub fn new(
        compiled: &Arc<Compiled>,
        text: &str,
        prefix: &Prefix,
        stop: &Stop,
    ) -> Result<Grounding, Halt> {
        let mut arguments = OPTIONS.map(String::from).to_vec();
        for (name, value) in lower::constants(prefix) {
            arguments.push(format!("--const={name}={value}"));
        }
        let mut profile = Profile::default();
        let create = || Control::new(&arguments, limits::GROUND_RULES, stop);
        let control = timed(&mut profile.encoding.time, create);
        let mut grounding = Grounding {
            compiled: Arc::clone(compiled),
            control: control.map_err(|error| halt(error, vec![]))?,
            watched: Arc::new(Watched::new(&compiled.spec.template, prefix)),
            literals: vec![],
            externals: vec![],
            warnings: vec![],
            is_intact: true,
            last_owner: Owner::Encoding,
            profile,
        };
        grounding.charge(&[Owner::Encoding], |control| {
            control.add(text)?;
            control.ground(&[("base", vec![])])
        })?;
        grounding.literals = grounding.atoms(&grounding.watched.names())?;
        grounding.find_externals()?;
        Ok(grounding)
    }

    /// The program declares only those that its slice order needs.
    fn find_externals(&mut self) -> Result<(), Halt> {
        let selectors = Selector::all(&self.compiled.spec.template);
        let names = selectors.iter().map(|own| own.name()).collect_vec();
        for (selector, literal) in selectors.into_iter().zip(self.atoms(&names)?) {
            if let Some(literal) = literal {
                self.externals.push(External {
                    selector,
                    literal,
                    value: false,
                });
            }
        }
        Ok(())
    }

    pub fn set_stop(&mut self, stop: &Stop) {
        self.control.set_stop(stop);
    }

    /// Counts the ground rules anew, for another run.
    pub fn renew_rule_limit(&mut self) {
        self.control.set_rule_limit(limits::GROUND_RULES);
    }

    pub fn is_intact(&self) -> bool {
        self.is_intact
    }

    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.warnings)
    }

    pub fn has_room_for(&mut self, ground_rules: f64) -> bool {
        // An estimate may be too low, and the dynamic rules need room too.
        3.0 * ground_rules < self.control.rules_left() as f64
    }

    pub fn ground(&mut self, parts: &[Part], owner: Owner) -> Result<(), Halt> {
        if parts.is_empty() {
            return Ok(());
        }
        self.charge(&[owner], |control| control.ground(parts))
    }

    /// Grounds parts of these rules that give only facts. Those burden no search, and so have a
    /// limit to themselves.
    pub fn ground_facts(&mut self, parts: &[Part], rules: &[usize]) -> Result<(), Halt> {
        let rules_left = self.control.rules_left();
        self.renew_rule_limit();
        let owners = rules.iter().copied().map(Owner::Rule).collect_vec();
        let outcome = self.charge(&owners, |control| control.ground(parts));
        self.control.set_rule_limit(rules_left);
        outcome
    }

    /// Grounds something, and divides its cost evenly among the owners.
    fn charge(
        &mut self,
        owners: &[Owner],
        action: impl FnOnce(&mut Control) -> Result<(), clingo::Error>,
    ) -> Result<(), Halt> {
        self.last_owner = owners[0];
        let rules_left = self.control.rules_left();
        let mut time = Duration::ZERO;
        timed(&mut time, || self.call(action))?;
        let ground_rules = rules_left - self.control.rules_left();
        for &owner in owners {
            let account = self.profile.account(owner);
            account.ground_rules += (ground_rules / owners.len()) as u64;
            account.time += time / owners.len() as u32;
        }
        Ok(())
    }

    /// The literals of ground atoms, or `None` for one that grounding has ruled out.
    pub fn atoms(&mut self, names: &[(&str, Vec<usize>)]) -> Result<Vec<Option<Literal>>, Halt> {
        self.call(|control| control.atoms(names))
    }

    /// Whether some answer set spells this matrix.
    pub fn admits(&mut self, matrix: &[Vec<Lit>]) -> Result<bool, Halt> {
        let atoms = self.atoms(&Watched::names_for(matrix))?;
        let Some(assumptions) = atoms.into_iter().collect::<Option<Vec<_>>>() else {
            return Ok(false);
        };
        self.is_satisfiable(&assumptions)
    }

    pub fn is_satisfiable(&mut self, assumptions: &[Literal]) -> Result<bool, Halt> {
        self.call(|control| control.is_satisfiable(assumptions))
    }

    /// Sets the externals. With no slice, the whole prefix is open.
    pub fn select(&mut self, slice: Option<&Slice>) -> Result<(), Halt> {
        for place in 0..self.externals.len() {
            let external = &mut self.externals[place];
            let wanted = slice.is_some_and(|slice| external.selector.holds_of(slice));
            if external.value != wanted {
                external.value = wanted;
                let literal = external.literal;
                self.call(|control| control.assign_external(literal, wanted))?;
            }
        }
        Ok(())
    }

    /// Sets up a search of the selected slice, in which these atoms are false.
    pub fn query(&self, false_atoms: &[Literal]) -> Query {
        let mut query = Query {
            watched: Arc::clone(&self.watched),
            visible: self.literals.clone(),
            awaited: vec![],
            assumptions: vec![],
        };
        for external in &self.externals {
            query.show(external.literal);
            query.awaited.push(external.value);
        }
        for &atom in false_atoms {
            query.show(atom);
            query.awaited.push(false);
            query.assumptions.push(-atom);
        }
        query
    }

    pub fn search(&mut self, query: &Query, guide: &mut dyn Guide) -> Result<(), Halt> {
        self.call(|control| control.search(&query.visible, &query.assumptions, guide))
    }

    /// Calls clingo, and turns what it says into diagnostics.
    fn call<T>(
        &mut self,
        action: impl FnOnce(&mut Control) -> Result<T, clingo::Error>,
    ) -> Result<T, Halt> {
        let outcome = action(&mut self.control);
        let listing = &self.compiled.program.runnable;
        let messages = self.control.take_messages();
        let complaints = messages.iter().map(|message| listing.complaint(message));
        match outcome {
            Ok(value) => {
                let told = &self.compiled.spec.warnings;
                let is_told = |new: &Diagnostic| {
                    new.place().is_some() && told.iter().any(|old| old.place() == new.place())
                };
                self.warnings.extend(complaints.filter(|new| !is_told(new)));
                Ok(value)
            }
            Err(error) => {
                self.is_intact = false;
                if matches!(error, clingo::Error::TooLarge) {
                    return Err(too_large::error(&self.compiled, self.last_owner).into());
                }
                Err(halt(error, complaints.collect()))
            }
        }
    }
}

fn halt(error: clingo::Error, complaints: Vec<Diagnostic>) -> Halt {
    match error {
        clingo::Error::Stopped => Halt::Stopped,
        clingo::Error::TooLarge => unreachable!("only grounding counts rules"),
        clingo::Error::Refused(_) if complaints.iter().any(Diagnostic::is_error) => {
            Halt::Failed(complaints)
        }
        clingo::Error::Refused(message) => {
            Diagnostic::error(format!("clingo failed: {message}")).into()
        }
    }
}
