//! A literal of the template, numbered as in the ASP program: atom `A` gives `2A` and, negated,
//! `2A + 1`.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Lit(u32);

impl Lit {
    pub fn new(atom: usize, positive: bool) -> Lit {
        Lit(2 * atom as u32 + u32::from(!positive))
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn atom(self) -> usize {
        self.index() / 2
    }

    pub fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }
}

impl std::ops::Not for Lit {
    type Output = Lit;
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}
