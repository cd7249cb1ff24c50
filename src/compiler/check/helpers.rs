//! The helper predicates as their callers see them: by name, with the types of their parameters.
//!
//! The user's predicates hide those of the standard library, but not from the library itself.

use crate::compiler::spec::vocabulary::Type;
use rustc_hash::FxHashMap;

pub struct Helper {
    pub name: String,
    pub standard: bool,
    pub parameters: Vec<Type>,
}

#[derive(Default)]
pub struct Helpers {
    /// In the order of the rulebook.
    pub all: Vec<Helper>,
    /// By name, and by whether it is the library's.
    places: FxHashMap<(String, bool), usize>,
}

impl Helpers {
    /// Gives its place.
    pub fn add(&mut self, helper: Helper) -> usize {
        let place = self.all.len();
        let key = (helper.name.clone(), helper.standard);
        self.places.insert(key, place);
        self.all.push(helper);
        place
    }

    /// The place of the library's predicate of this name, or of the user's.
    pub fn place(&self, name: &str, standard: bool) -> Option<usize> {
        self.places.get(&(name.to_string(), standard)).copied()
    }

    /// The predicate that a name stands for in the library, or in a file of the user's.
    pub fn resolve(&self, name: &str, is_in_library: bool) -> Option<usize> {
        self.place(name, is_in_library)
            .or_else(|| self.place(name, true))
    }
}
