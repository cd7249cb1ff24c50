//! The variables of the templates for tables. A prefix has just those that some atom uses.

use super::schema::Schema;
use crate::data::import::draft::Draft;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

pub(super) struct Variables {
    /// Two for the rows of each table, and for each sort of which a column has gaps.
    names: Vec<[String; 2]>,
    /// The sorts in the order of their first use, each with how many variables are in use.
    used: IndexMap<usize, usize, FxBuildHasher>,
}

impl Variables {
    pub fn new(schema: &Schema, draft: &mut Draft) -> Variables {
        let mut names = vec![];
        for (number, sort) in schema.sorts.iter().enumerate() {
            let mut symbols = schema.symbols.iter();
            let has_gaps =
                symbols.any(|symbol| symbol.sort == Some(number) && symbol.has.is_some());
            if number < schema.tables || has_gaps {
                names.push(draft.take_variables(&sort.name));
            } else {
                names.push(Default::default());
            }
        }
        Variables {
            names,
            used: IndexMap::default(),
        }
    }

    /// A sort's variable at place 0 or 1, for use in an atom.
    pub fn use_one(&mut self, sort: usize, place: usize) -> String {
        let used = self.used.entry(sort).or_default();
        *used = (*used).max(place + 1);
        self.names[sort][place].clone()
    }

    pub fn use_both(&mut self, sort: usize) -> [String; 2] {
        [0, 1].map(|place| self.use_one(sort, place))
    }

    /// For use in a definition, which binds it.
    pub fn first_name(&self, sort: usize) -> &str {
        &self.names[sort][0]
    }

    /// The lines for those that were used since the last call.
    pub fn take_prefix(&mut self, schema: &Schema) -> Vec<String> {
        let used = std::mem::take(&mut self.used);
        let line = |(&sort, &used): (&usize, &usize)| {
            let variables = self.names[sort][..used].join(", ");
            format!("forall {variables}: {}", schema.sorts[sort].name)
        };
        used.iter().map(line).collect()
    }
}
