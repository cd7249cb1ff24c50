//! Vectors of truth values, one in each *lane*, and the choice of instructions that work on them.

use std::ops::{Add, BitAnd, BitOr, BitXor, Not};

/// The lanes of one word.
pub const WORD: usize = u64::BITS as usize;

/// The words of one vector, and of several. A scan works on several at once, because moving to the
/// next values of the variables costs more than the work on one.
pub const WIDE: usize = 8;
pub const WIDEST: usize = 32;

/// `64 * WORDS` truth values. The compiler turns each operation into the widest instructions that
/// the function around it may use, so all of them are inlined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lanes<const WORDS: usize = WIDE>(pub [u64; WORDS]);

impl<const WORDS: usize> Lanes<WORDS> {
    pub const COUNT: usize = WORD * WORDS;
    pub const NONE: Self = Lanes([0; WORDS]);
    pub const ALL: Self = Lanes([!0; WORDS]);

    #[inline(always)]
    pub fn any(self) -> bool {
        let mut union = 0;
        for word in self.0 {
            union |= word;
        }
        union != 0
    }

    pub fn set(&mut self, lane: usize) {
        self.0[lane / WORD] |= 1 << (lane % WORD);
    }
}

/// A vector that lies in one cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Aligned(pub Lanes);

macro_rules! lane_by_lane {
    ($($operation:ident $method:ident),*) => {$(
        impl<const WORDS: usize> $operation for Lanes<WORDS> {
            type Output = Self;
            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for word in 0..WORDS {
                    self.0[word] = self.0[word].$method(other.0[word]);
                }
                self
            }
        }
    )*};
}

// Addition carries from lane to lane within a word.
lane_by_lane!(BitAnd bitand, BitOr bitor, BitXor bitxor, Add add);

impl<const WORDS: usize> Not for Lanes<WORDS> {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::ALL
    }
}

/// An instruction set, chosen at run time.
#[derive(Clone, Copy)]
pub struct Vectors(pulp::Arch);

impl Vectors {
    /// The widest that the processor has, unless `FORCE_PORTABLE` is set.
    pub fn detect() -> Vectors {
        if std::env::var_os("FORCE_PORTABLE").is_some() {
            Vectors::portable()
        } else {
            Vectors(pulp::Arch::new())
        }
    }

    pub fn portable() -> Vectors {
        Vectors(pulp::Arch::Scalar)
    }

    /// Runs a closure, which must be `#[inline(always)]`, compiled for this instruction set.
    #[inline(always)]
    pub fn run<T>(self, kernel: impl FnOnce() -> T) -> T {
        self.0.dispatch(kernel)
    }
}
