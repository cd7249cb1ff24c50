//! Turns deferred lines into parts that judge a batch of candidates which are given as facts.
//!
//! Each predicate that depends on the candidate gets it as a further argument, so the grounder alone
//! settles the lines, and only for the literals that those candidates have. Line 7,
//! `:- used(L), complement(L, M), used(M).`, becomes
//!
//! ```text
//! #program judge(batch).
//! _judged_drops(7, _Candidate, batch) :- _judged_used(L, _Candidate, batch), complement(L, M),
//!     _judged_used(M, _Candidate, batch).
//! ```

use super::encoding::{self, CANDIDATE, VOCABULARY};
use super::optimise::{Rule, RuleSet};
use super::program::STEP;
use crate::compiler::asp::read::{self, Node, Role};
use crate::compiler::asp::{Atom, Literal, Statement, Term, atom};
use crate::diagnostic::wording::range_of;
use itertools::Itertools;
use std::collections::BTreeSet;
use std::sync::LazyLock;

/// The part to ground once for a batch.
pub const JUDGE: &str = "judge";
/// The part to ground for a batch and each step so far.
pub const JUDGE_STEP: &str = "judge_step";
/// It takes the number of a line, a candidate and its batch.
pub const JUDGED_DROPS: &str = "_judged_drops";

const FACTS: &str = include_str!("judged.lp");
/// The predicates that those parts state.
const STATED: [&str; 5] = ["in", "size", "cube", "cubes", "literals"];
const PREFIX: &str = "_judged";
const BATCH: &str = "batch";
const CANDIDATE_VARIABLE: &str = "_Candidate";

/// How often a predicate is grounded.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Frequency {
    Once,
    /// It depends on the given formulas, of which a later batch has more.
    EachBatch,
    EachCandidate,
}

/// The statements begin in `base`. `set` must be optimised for one candidate.
pub fn parts(set: &RuleSet) -> Vec<Statement> {
    let judged = Judged::new(set);
    let mut once = vec![Statement::Defined(JUDGED_DROPS.into(), 3)];
    let mut each_batch = words_for(set);
    let mut each_step = vec![];
    for rule in set.rules() {
        let frequency = match &rule.head {
            Some(head) if !rule.is_constraint() => judged.frequency(head),
            _ => Frequency::EachCandidate,
        };
        let changed = judged.rule(rule, frequency);
        if let Some(head) = &changed.head {
            // Before the first step, nothing defines a dynamic one.
            once.push(Statement::Defined(
                head.predicate.clone(),
                head.arguments.len(),
            ));
        }
        let part = match frequency {
            Frequency::Once => &mut once,
            _ if rule.mentions_step() => &mut each_step,
            _ => &mut each_batch,
        };
        part.push(changed.statement());
    }
    let mut statements = once;
    statements.push(Statement::Fixed(FACTS));
    statements.push(Statement::Program(JUDGE.into(), vec![BATCH.into()]));
    statements.extend(each_batch);
    let parameters = vec![BATCH.into(), STEP.into()];
    statements.push(Statement::Program(JUDGE_STEP.into(), parameters));
    statements.extend(each_step);
    statements
}

struct Judged<'a> {
    set: &'a RuleSet,
    /// The defined predicates that depend on given formulas.
    dynamic: BTreeSet<&'a str>,
}

impl<'a> Judged<'a> {
    fn new(set: &'a RuleSet) -> Judged<'a> {
        let mut dynamic = BTreeSet::new();
        loop {
            let before = dynamic.len();
            for (name, definition) in &set.definitions {
                let calls_dynamic = |rule: &Rule| dynamic.iter().any(|own: &&str| rule.calls(own));
                let mut rules = definition.rules.iter();
                if rules.any(|rule| rule.mentions_step() || calls_dynamic(rule)) {
                    dynamic.insert(name.as_str());
                }
            }
            if dynamic.len() == before {
                return Judged { set, dynamic };
            }
        }
    }

    fn frequency(&self, atom: &Atom) -> Frequency {
        if self.set.catalogue.varies(atom) {
            Frequency::EachCandidate
        } else if self.dynamic.contains(atom.predicate.as_str()) {
            Frequency::EachBatch
        } else {
            Frequency::Once
        }
    }

    fn rule(&self, rule: &Rule, frequency: Frequency) -> Rule {
        let mut changed = rule.map_atoms(|atom| self.atom(atom));
        if rule.is_constraint() {
            let arguments = [Term::Number(rule.origin), candidate(), batch()];
            changed.head = Some(atom(JUDGED_DROPS, arguments));
        }
        let has_candidate = |literal: &Literal| match literal {
            Literal::Holds(atom) => self.frequency(atom) == Frequency::EachCandidate,
            _ => false,
        };
        if frequency == Frequency::EachCandidate && !rule.body.iter().any(has_candidate) {
            let any_candidate = Literal::holds(PREFIX, [candidate(), batch()]);
            changed.body.push(any_candidate);
        }
        changed
    }

    fn atom(&self, atom: &Atom) -> Atom {
        let mut changed = atom.clone();
        let frequency = self.frequency(atom);
        if frequency == Frequency::EachCandidate {
            changed.arguments.push(candidate());
        }
        if frequency > Frequency::Once {
            changed.arguments.push(batch());
        }
        if frequency > Frequency::Once || self.set.definitions.contains_key(&atom.predicate) {
            changed.predicate = format!("{PREFIX}_{}", atom.predicate);
        }
        changed
    }
}

fn candidate() -> Term {
    Term::Variable(CANDIDATE_VARIABLE.into())
}

fn batch() -> Term {
    Term::Constant(BATCH.into())
}

/// A rule of the fixed encoding that defines a word which depends on the candidate.
struct WordRule {
    predicate: &'static str,
    reads: Vec<&'static str>,
    /// For a candidate that is given as facts.
    text: String,
}

static WORD_RULES: LazyLock<Vec<WordRule>> = LazyLock::new(|| {
    let statements = [CANDIDATE, VOCABULARY]
        .into_iter()
        .flat_map(read::statements);
    statements.filter_map(|own| WordRule::new(&own)).collect()
});

impl WordRule {
    fn new(statement: &Node<'static>) -> Option<WordRule> {
        let uses = statement.uses();
        let predicate = uses.iter().find(|used| used.role == Role::Derived)?.name;
        if !encoding::varies(predicate) || STATED.contains(&predicate) {
            return None;
        }
        let original = statement.text.trim_end().strip_suffix('.')?;
        let mut insertions = vec![];
        for used in uses.iter().filter(|used| encoding::varies(used.name)) {
            let last = used.arguments.last()?.last()?;
            let further = format!(", {CANDIDATE_VARIABLE}, {BATCH}");
            insertions.push((range_of(original, used.name).start, format!("{PREFIX}_")));
            insertions.push((range_of(original, last.text).end, further));
        }
        let mut text = original.to_string();
        for (offset, inserted) in insertions.into_iter().sorted().rev().dedup() {
            text.insert_str(offset, &inserted);
        }
        Some(WordRule {
            predicate,
            reads: uses.iter().map(|used| used.name).collect(),
            text: format!("{text}; {PREFIX}({CANDIDATE_VARIABLE}, {BATCH})."),
        })
    }
}

/// The definitions of the words that the set uses, and that follow from the stated facts.
fn words_for(set: &RuleSet) -> Vec<Statement> {
    let atoms = set.rules().flat_map(Rule::atoms);
    let mut needed: BTreeSet<&str> = atoms.map(|atom| atom.predicate.as_str()).collect();
    let mut statements = vec![];
    for rule in WORD_RULES.iter().rev() {
        if needed.contains(rule.predicate) {
            needed.extend(&rule.reads);
            statements.push(Statement::Fixed(&rule.text));
        }
    }
    statements.reverse();
    statements
}
