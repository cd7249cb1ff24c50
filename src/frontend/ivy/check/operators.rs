//! Resolves comparisons and arithmetic. Which type's operator is meant is left to inference.
//!
//! From 1.6, `a >= b` becomes `b < a | b = a`. Before that, the four comparisons are unrelated.

use super::checker::Checker;
use crate::diagnostic::Span;
use crate::frontend::ivy::syntax::{COMPARISONS, Kind, Name, Written, placed};
use crate::logic::check::Checked;
use crate::logic::written::Infix;

impl Checker {
    /// Both sides are resolved already.
    pub fn operation(&mut self, sign: &Name, sides: [Written; 2], span: &Span) -> Checked<Kind> {
        let Some(sign) = COMPARISONS.into_iter().find(|known| *known == sign.text) else {
            return Ok(Kind::Operation(sign.clone(), Box::new(sides)));
        };
        if self.program.version < 6 {
            return Ok(Kind::Compared(sign, Box::new(sides)));
        }
        let [mut low, mut high] = sides;
        if sign.starts_with('>') {
            std::mem::swap(&mut low, &mut high);
        }
        if !sign.ends_with('=') {
            return Ok(Kind::Compared("<", Box::new([low, high])));
        }
        self.size.add(low.size() + high.size(), span)?;
        let less = Kind::Compared("<", Box::new([low.clone(), high.clone()]));
        let equal = low.join(Infix::Equal, high);
        Ok(Kind::Or(vec![placed(less, span), equal]))
    }
}
