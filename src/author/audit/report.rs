//! What an audit hands back: a loss, or an account of what was and was not shown. Plain data.

use crate::compiler::spec::rule::ActiveRule;
use crate::compiler::spec::template::Template;
use crate::diagnostic::Span;
use crate::logic::{Atom, Formula, Signature, Structure};

/// A formula of the space that is true in the examples, and does not follow from a run's result.
#[derive(Clone)]
pub struct Loss {
    /// The `redundant` rules that were on.
    pub rules: Vec<ActiveRule>,
    pub formula: Formula,
    pub examples: Vec<Structure>,
    pub result: Vec<Formula>,
    /// The result holds here, and the formula does not.
    pub counter: Structure,
}

/// A loss, ready to be shown.
pub struct Witness {
    pub loss: Loss,
    pub origin: Origin,
    /// The items that the run has in place of the spec's.
    pub items: Vec<String>,
    /// A `test` item that fails until the rule is mended.
    pub test: Option<String>,
}

/// Where a template comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// It is the spec's.
    Own,
    /// It is cut out of the spec's.
    Part,
    /// It was made for the audit, over the spec's signature.
    Variation,
    /// It was made for the audit, with a signature of its own.
    Generic,
}

/// All that an audit has shown without finding a loss.
#[derive(Default)]
pub struct Report {
    /// The `redundant` rules that are on.
    pub rules: Vec<ActiveRule>,
    /// Those of them that mean something only under the spec's signature.
    pub specific: Vec<ActiveRule>,
    /// The dynamic `restrict` rules. They leave no fixed space to compare with, so they are off.
    pub ignored: Vec<ActiveRule>,
    /// The names of the user's `redundant` rules that the spec leaves off.
    pub switched_off: Vec<String>,
    pub coverage: Vec<Coverage>,
    /// The audit's templates in which the user's rules dropped nothing, so that no proof was tried.
    pub idle_templates: usize,
    /// If there is any, the audit has failed.
    pub unaudited: Vec<Unaudited>,
}

impl Report {
    /// The candidates that the rule dropped in all templates.
    pub fn dropped_by(&self, rule: &ActiveRule) -> usize {
        let counts = self.coverage.iter().map(|shown| shown.dropped_by(rule));
        counts.sum()
    }
}

/// What was shown for a template in which no loss was found.
pub struct Coverage {
    pub title: String,
    pub origin: Origin,
    pub extent: Extent,
    /// The formulas that were looked at, and those that the dynamic rules were given.
    pub formulas: usize,
    pub givens: usize,
    /// The most elements of each sort.
    pub sizes: Vec<(String, usize)>,
    /// How many of the candidates that were looked at each rule dropped.
    pub dropped: Vec<(String, usize)>,
    /// Why there is no proof, if there is none.
    pub gap: Option<Gap>,
    /// The real runs that showed no loss.
    pub runs: usize,
}

impl Coverage {
    pub fn dropped_by(&self, rule: &ActiveRule) -> usize {
        let name = rule.to_string();
        let own = self.dropped.iter().filter(|(other, _)| *other == name);
        own.map(|(_, count)| count).sum()
    }
}

/// The bounds of a template.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    pub variables: usize,
    pub existentials: usize,
    pub literals: usize,
    /// The most arguments of a symbol in its atoms.
    pub arity: usize,
}

impl Extent {
    pub(super) fn of(template: &Template, signature: &Signature) -> Extent {
        let symbols = template.atoms.iter().flat_map(Atom::symbols);
        let arities = symbols.map(|symbol| signature[symbol].arguments.len());
        Extent {
            variables: template.variables.len(),
            existentials: template.exists.min(template.variables.len()),
            literals: template.literals,
            arity: arities.max().unwrap_or(0),
        }
    }

    /// The larger of each bound.
    pub fn join(self, other: Extent) -> Extent {
        Extent {
            variables: self.variables.max(other.variables),
            existentials: self.existentials.max(other.existentials),
            literals: self.literals.max(other.literals),
            arity: self.arity.max(other.arity),
        }
    }
}

/// Why a template is not proved.
#[derive(Clone)]
pub enum Gap {
    /// No kept formulas were found that say the same as this dropped one.
    NoStandIn {
        formula: String,
        /// Each rule that drops it or a stand-in, with the formula that it is given.
        givens: Vec<(ActiveRule, String)>,
        /// Whether one given formula is enough to lose it, if a run finds that in time.
        is_certain: bool,
    },
    /// The rule can depend on something that a proof does not vary.
    BlindSpot(ActiveRule, BlindSpot),
    /// Only the shortest formulas were given to the dynamic rules.
    TooManyGivens,
    SolverGaveUp,
    /// The structures had to have fewer elements of this sort than its variables need.
    TooFewElements(String),
    /// The template is too large for a proof. Runs showed that one dropped formula is not lost.
    SpotChecked,
    /// Nothing was shown at all, for this reason.
    Skipped(String),
}

/// What a rule can see in a real run, and a proof does not vary.
#[derive(Clone, Copy)]
pub enum BlindSpot {
    SeveralFoundFormulas,
    OrderOfFoundCubes,
    Slice,
}

/// A rule of the user's that the audit cannot pass, though no run has lost a formula.
pub struct Unaudited {
    pub rule: ActiveRule,
    /// The rule, or the part of it that is concerned.
    pub place: Span,
    pub shortfall: Shortfall,
}

#[derive(Clone)]
pub enum Shortfall {
    RuleNeverFired,
    LineNeverFired,
    /// The branch of an `or`, or the definition of a predicate, by its number from 1.
    BranchNeverHeld(usize),
    DefinitionNeverHeld,
    /// It drops this formula, and no template around that could be checked.
    Unchecked(String),
    /// It is wrong for this pair, though no run was found that gives it the one before the other.
    WrongIfGiven {
        given: String,
        dropped: String,
    },
}
