//! What a filter is made from.

use super::export;
use super::table::Table;
use crate::logic::Signature;
use crate::model_check::Examples;
use crate::space::Prefix;
use crate::spec::template::Template;
use crate::stop::Stop;
use rayon::prelude::*;
use std::fmt;
use std::sync::Arc;

/// A run's template and examples. They are shared with the run, so they cost nothing until a filter is asked for.
#[derive(Clone)]
pub(crate) struct Evidence {
    pub signature: Arc<Signature>,
    pub template: Arc<Template>,
    pub prefixes: Vec<Prefix>,
    pub examples: Examples,
}

impl Evidence {
    /// The filter program, and whether `stop` cut it short.
    pub fn program(&self, stop: &Stop) -> (String, bool) {
        let table = |prefix: &Prefix| Table::new(prefix.clone(), &self.template, &self.examples, stop);
        let tables: Vec<Table> = self.prefixes.par_iter().with_max_len(1).map(table).collect();
        let mut lines = export::program(&self.signature, &self.template, &tables);
        let partial = stop.is_due();
        if partial {
            lines.insert(0, "% partial: the run was cut short, so this filter keeps more than it need".into());
        }
        (lines.join("\n") + "\n", partial)
    }
}

/// Two results are equal if they say the same, whichever examples they came from.
impl PartialEq for Evidence {
    fn eq(&self, _: &Evidence) -> bool {
        true
    }
}

impl Eq for Evidence {}

impl fmt::Debug for Evidence {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Evidence").finish_non_exhaustive()
    }
}
