//! A wide template in which the solver looks for drops, and from which narrower ones are cut.

use super::signatures::Declarations;
use crate::author::audit::atom_form::AtomForm;
use crate::author::audit::outline::Outline;
use crate::author::audit::report::Origin;
use crate::author::audit::stock;
use crate::compiler;
use crate::compiler::spec::Spec;
use crate::logic::Signature;
use rustc_hash::FxHashSet;

pub struct Source {
    /// With the user's rules.
    pub spec: Spec,
    pub origin: Origin,
    /// The atoms that a template cut from it may have.
    pub forms: Vec<AtomForm>,
    /// Its signature, unless that is the user's.
    pub declarations: Option<Declarations>,
}

/// A spec, and the items that it has in place of the user's.
pub struct Written {
    pub spec: Spec,
    pub items: String,
}

impl Source {
    /// The spec with this template. A signature that was drawn is cut down to what it uses, unless
    /// it `keeps_signature`. `None` if the compiler refuses it.
    pub fn with(&self, outline: &Outline, keeps_signature: bool) -> Option<Written> {
        let signature = &self.spec.signature;
        let template = outline.text(signature);
        let Some(declarations) = &self.declarations else {
            return Some(Written {
                spec: self.spec.with_template(&template).ok()?,
                items: template,
            });
        };
        let used = used_names(outline, signature);
        let signature = declarations.text(|name| keeps_signature || used.contains(name));
        let items = format!("{signature}\n{template}");
        let spec = compiler::check_generated(&items).ok()?;
        let spec = spec.with_rulebook(&self.spec.rules);
        Some(Written {
            spec: spec.with_phases(stock::phases(stock::USUAL_ORDER)),
            items,
        })
    }
}

fn used_names<'a>(outline: &Outline, signature: &'a Signature) -> FxHashSet<&'a str> {
    let mut names = FxHashSet::default();
    for line in outline.lines.iter().filter(|line| !line.names.is_empty()) {
        names.insert(&*signature[line.sort].name);
    }
    for symbol in outline.forms.iter().flat_map(|form| form.atom.symbols()) {
        names.insert(&signature[symbol].name);
        for sort in signature[symbol].cell_sorts() {
            names.insert(&signature[sort].name);
        }
    }
    names
}
