//! Why a formula is outside a template, in words for the user.

use crate::compiler::spec::template::Template;
use crate::compiler::syntax::ast::Bound;
use crate::diagnostic::Span;
use crate::diagnostic::wording::count;

pub struct Obstacle {
    pub reason: String,
    /// The line of the template that stands in the way.
    pub line: Option<Span>,
}

impl Obstacle {
    pub(super) fn new(reason: impl Into<String>, line: Option<&Span>) -> Obstacle {
        Obstacle {
            reason: reason.into(),
            line: line.cloned(),
        }
    }
}

/// Fails if the formula has more of something than the template's bound allows.
pub fn check_bound(template: &Template, bound: Bound, found: usize) -> Result<(), Obstacle> {
    let (word, most) = match bound {
        Bound::Literals => ("literals", template.literals),
        Bound::Cubes => ("cubes", template.cubes),
        Bound::CubeSize => ("cube_size", template.cube_size),
        Bound::Exists => ("exists", template.exists),
        Bound::Depth => ("depth", template.depth),
    };
    if found <= most {
        return Ok(());
    }
    let excess = match bound {
        Bound::Literals => format!("it has {}", count(found, "literal")),
        Bound::Cubes => format!("it has {}", count(found, "cube")),
        Bound::CubeSize => format!("a cube has {}", count(found, "literal")),
        Bound::Exists => format!("it has {}", count(found, "existential variable")),
        Bound::Depth => format!("a term has depth {found}"),
    };
    let line = template.bounds.get(&bound);
    let by_default = if line.is_some() { "" } else { " by default" };
    let reason = format!("{excess}, and the template has `{word} <= {most}`{by_default}");
    Err(Obstacle::new(reason, line))
}
