//! What a search for a proof tells as it goes, and what it remembers of the spaces that failed.

use std::fmt;

/// A step of the search for a proof. Sources of lemmas run side by side, so the order of their
/// events may vary from run to run. Each displays as one line.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// More reachable states were sampled.
    Sampled {
        /// How many there are now.
        states: usize,
    },
    /// Bounded model checking looks for an unsafe execution.
    SeekingExecution {
        /// The sizes of the types, as `node = 3, value = 2`.
        sizes: String,
    },
    /// The engine starts on a space of lemmas.
    Searching {
        /// Its description.
        space: String,
        /// About how many formulas it has.
        formulas: f64,
    },
    /// The engine has searched that space.
    Searched {
        /// The formulas that it found to hold in the examples.
        formulas: usize,
    },
    /// Each lemma so far was checked at small sizes, and some counterexamples became examples.
    Descended {
        /// The counterexamples to induction so far.
        counterexamples: usize,
        /// The goals, and the lemmas that they draw on.
        lemmas: usize,
    },
    /// Lemmas that turned out false give way to weaker ones.
    Weakening {
        /// How many turned out false.
        refuted: usize,
        /// The goals, and the lemmas that they draw on.
        lemmas: usize,
    },
    /// Z3 checks for all sizes what is inductive at small ones.
    Certifying {
        /// The lemmas beside the goals.
        lemmas: usize,
    },
    /// Z3 gave no answer on an action.
    Undecided {
        /// Its name.
        action: String,
    },
    /// From now on, an action is checked at other sizes too.
    Enlarged {
        /// Its name.
        action: String,
        /// The new sizes.
        sizes: String,
    },
    /// A space of lemmas gave no proof.
    Failed(Tried),
}

/// A space of lemmas that gave no proof.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tried {
    /// Its description.
    pub space: String,
    /// Why it gave none.
    pub obstacle: Obstacle,
}

/// Why a space of lemmas gave no proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstacle {
    /// A step breaks a goal, and no lemma of the space excludes the state before it.
    TooWeak,
    /// So it is, once the lemmas that Z3 could not handle are left out.
    TooWeakWithoutUndecided,
    /// None of its formulas rules out a state at which the earlier spaces failed.
    ExcludesNothing,
    /// It has more atoms or ground rules than the engine takes.
    BeyondEngine,
    /// Its lemmas are inductive at small sizes, and Z3 could not tell for all.
    Undecided,
    /// So it is, of a step that multiplies or divides by something other than a number.
    Nonlinear,
    /// Z3 has a counterexample at sizes that are too large to look into.
    UnexaminedCounterexample,
    /// The attempt's budget ran out, or the stop came.
    CutShort,
}

impl fmt::Display for Event {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Event::Sampled { states } => write!(out, "sampled {states} reachable states"),
            Event::SeekingExecution { sizes } => {
                write!(out, "looking for an unsafe execution with {sizes}")
            }
            Event::Searching { space, formulas } => {
                write!(out, "trying {space}: about {formulas:.0e} formulas")
            }
            Event::Searched { formulas } => {
                write!(out, "{formulas} of its formulas hold in the examples")
            }
            Event::Descended {
                counterexamples,
                lemmas,
            } => write!(
                out,
                "{counterexamples} counterexamples so far, and {lemmas} lemmas"
            ),
            Event::Weakening { refuted, lemmas } => {
                write!(out, "weakening {refuted} of {lemmas} lemmas")
            }
            Event::Certifying { lemmas } => write!(out, "asking Z3 about {lemmas} lemmas"),
            Event::Undecided { action } => write!(out, "Z3 gave no answer on `{action}`"),
            Event::Enlarged { action, sizes } => {
                write!(out, "checking `{action}` with {sizes} too")
            }
            Event::Failed(tried) => tried.fmt(out),
        }
    }
}

impl fmt::Display for Tried {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let obstacle = match self.obstacle {
            Obstacle::TooWeak => "too weak",
            Obstacle::TooWeakWithoutUndecided => {
                "too weak without the lemmas on which Z3 gave no answer"
            }
            Obstacle::ExcludesNothing => "excludes no counterexample",
            Obstacle::BeyondEngine => "beyond the limits of the engine",
            Obstacle::Undecided => "Z3 gave no answer",
            Obstacle::Nonlinear => "Z3 gave no answer on arithmetic that is not linear",
            Obstacle::UnexaminedCounterexample => {
                "Z3 has a counterexample that could not be examined"
            }
            Obstacle::CutShort => "cut short",
        };
        write!(out, "{}: {obstacle}", self.space)
    }
}

/// Is told each event, on any thread.
pub type Listener<'a> = &'a (dyn Fn(Event) + Sync);

/// One attempt's record of the spaces that it has tried.
pub struct Log<'a> {
    listener: Listener<'a>,
    /// The space that has no outcome yet.
    current: Option<String>,
    tried: Vec<Tried>,
}

impl<'a> Log<'a> {
    pub fn new(listener: Listener<'a>) -> Log<'a> {
        Log {
            listener,
            current: None,
            tried: vec![],
        }
    }

    pub fn tell(&self, event: Event) {
        (self.listener)(event);
    }

    pub fn begin(&mut self, space: &str) {
        self.current = Some(space.into());
    }

    /// Records why the space that was begun last gave no proof, unless that is known already.
    pub fn fail(&mut self, obstacle: Obstacle) {
        if let Some(space) = self.current.take() {
            let tried = Tried { space, obstacle };
            self.tell(Event::Failed(tried.clone()));
            self.tried.push(tried);
        }
    }

    pub fn tried(&self) -> &[Tried] {
        &self.tried
    }
}
