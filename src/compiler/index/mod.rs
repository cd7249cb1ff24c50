//! Where each name of a spec is declared, and where it is used, for an editor.
//!
//! The checks resolve the names, and note what they took each for. This joins those notes to the
//! declarations, so the editor and the compiler cannot disagree.

mod items;
mod linker;
mod mentions;
mod raw;
mod table;

use super::Checked;
use super::spec::Spec;
use super::syntax::ast::Test;
use linker::Linker;
use std::rc::Rc;
pub use table::{Entity, Index, Kind, Link, Spelling, Target};

impl Index {
    /// Adds the names of a spec, or of the spec of a test, and returns that spec.
    pub fn add(&mut self, checked: Checked, test: Option<&Test>) -> Rc<Spec> {
        let spec = Rc::new(checked.spec);
        let mentions = checked.mentions.take();
        self.uses.extend(checked.uses);
        let mut linker = Linker::new(self, &spec);
        items::declare(&mut linker, test);
        mentions::link(&mut linker, &mentions);
        // A test with no items of its own has the raw ASP of its file, which is linked already.
        if test.is_none_or(|test| !test.items.is_empty()) {
            raw::link(&mut linker);
        }
        linker.finish();
        spec
    }
}
