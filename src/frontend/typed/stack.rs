//! Gives the passes over a spec room to recurse, on whichever thread they are called.

/// Enough for a tree at the limit of nesting. Only the part that is used takes memory.
const STACK_BYTES: usize = 512 << 20;

pub fn with_large_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_BYTES / 2, STACK_BYTES, work)
}
