//! The parts of the search that can be left out, to measure what each of them pays.

#[derive(Clone, Copy, PartialEq)]
pub enum Technique {
    Diagrams,
    Templates,
    Views,
    /// Views that say what can still be made to hold.
    MayYet,
    /// Facts of a diagram that have a quantifier.
    Quantified,
    /// Trying first the facts on which the broken step rests.
    Locality,
    Challenges,
}

impl Technique {
    pub const NAMES: [(&str, Technique); 7] = [
        ("diagrams", Technique::Diagrams),
        ("templates", Technique::Templates),
        ("views", Technique::Views),
        ("may-yet", Technique::MayYet),
        ("quantified-facts", Technique::Quantified),
        ("locality", Technique::Locality),
        ("challenges", Technique::Challenges),
    ];
}
