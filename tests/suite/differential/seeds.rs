//! The seeds of a random test. The engine's own tests use this too.

/// So many from the `first`, unless `FORCE_SEED` or `FORCE_CASES` says otherwise.
pub fn seeds(first: u64, usual: u64) -> Vec<u64> {
    let variable = |name| Some(std::env::var(name).ok()?.parse::<u64>().unwrap());
    let (first, usual) = variable("FORCE_SEED").map_or((first, usual), |seed| (seed, 1));
    (first..first + variable("FORCE_CASES").unwrap_or(usual)).collect()
}
