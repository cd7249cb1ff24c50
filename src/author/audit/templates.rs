//! Templates other than the author's, on which a rule that is right only by luck goes wrong.

use crate::compiler;
use crate::compiler::spec::Spec;
use crate::compiler::syntax::ast::{Distinct, MatrixForm, Phase};
use crate::diagnostic::resolver::NoFiles;
use crate::diagnostic::{Error, Source};
use std::sync::Arc;

/// The standard order, and others in which a formula is found before one that the standard order finds first.
pub const ORDERS: [&str; 3] = [
    "slices {\n  phase clauses by exists up, cubes up\n  phase dnf by exists up, cubes up, literals down\n}",
    "slices {\n  phase all by exists up, literals up, cubes down\n}",
    "slices {\n  phase all by exists up, literals down, cubes down\n}",
];

pub fn phases(order: &str) -> Vec<Phase> {
    compiler::check(&Source::new("<slices>", order), &NoFiles)
        .spec
        .phases
}

/// The title and the items of each template in `templates.force`, and those as a spec with the author's rules.
pub fn made(own: &Spec) -> Result<Vec<(&'static str, String, Spec)>, Error> {
    let spec = |(title, text): (&'static str, &str)| {
        let spec = compiler::check_generated(text)?;
        Ok((
            title,
            text.trim().replace("\n\n", "\n"),
            Spec {
                rules: own.rules.clone(),
                phases: phases(ORDERS[0]),
                ..spec
            },
        ))
    };
    include_str!("templates.force")
        .split("\n// ")
        .skip(1)
        .filter_map(|block| block.split_once('\n'))
        .map(spec)
        .collect()
}

/// For a rule that needs the author's signature: the same atoms under every prefix and matrix. Only parts of it are used.
pub fn loosened(own: &Spec) -> Spec {
    let mut template = (*own.template).clone();
    template
        .groups
        .iter_mut()
        .for_each(|group| (group.pinned, group.distinct) = (None, Distinct::Either));
    let literals = template.literals.max(4);
    (template.form, template.exists) = (MatrixForm::Dnf, template.exists.max(2));
    (template.literals, template.cubes, template.cube_size) = (literals, literals, literals);
    Spec {
        template: Arc::new(template),
        phases: phases(ORDERS[0]),
        ..own.clone()
    }
}
