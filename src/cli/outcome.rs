//! The exit statuses of the program.

/// How a command ends when its input was good.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Success = 0,
    Negative = 1,
    CutShort = 3,
}

/// The status of a command whose input or usage was bad.
pub const BAD_INPUT: u8 = 2;
