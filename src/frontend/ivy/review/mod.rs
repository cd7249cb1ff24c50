//! Refuses a program unless the proofs of its isolates add up to a proof of the whole.
//!
//! Each isolate is proved from a part of the program, and assumes what others prove. `ivy_check`
//! makes sure of only some of what that needs. These checks are stricter, and what fails one is an
//! error. A warning only points out a meaning that may surprise.
//!
//! | File | Makes sure that |
//! |---|---|
//! | `exports` | It is known which actions run |
//! | `formulas` | Axioms and definitions mean to Ivy what they say |
//! | `coverage`, `assertions` | Some isolate proves each invariant, property and assertion |
//! | `interference` | No hidden statement changes what an isolate reads |
//! | `callbacks` | No hidden statement enters an isolate that is half way through an action |
//! | `reliance` | Another isolate's invariant holds wherever it is assumed |

mod assertions;
mod callbacks;
mod coverage;
mod exports;
mod formulas;
mod interference;
mod reliance;

pub use exports::export_implicitly;

use super::isolates::abstraction::Abstraction;
use super::isolates::view::View;
use super::program::Program;
use crate::diagnostic::Diagnostic;
use crate::logic::check::Checked;

/// Errors and warnings about the program as a whole.
pub fn whole(program: &Program, views: &[View]) -> Vec<Diagnostic> {
    let mut findings = program.warnings.clone();
    findings.extend(exports::idle_actions(program));
    findings.extend(formulas::axioms(program));
    findings.extend(formulas::definitions(program));
    findings.extend(coverage::propositions(program, views));
    findings.extend(coverage::native_code_outside_trust(program, views));
    let left_out = coverage::monitors(program, views);
    if left_out.is_empty() {
        findings.extend(assertions::unchecked(program, views));
    }
    findings.extend(left_out);
    findings
}

/// Makes sure that what is proved of the abstraction holds of the program.
pub fn isolate(view: &View, views: &[View], abstraction: &Abstraction) -> Checked<()> {
    reliance::check_as_ivy_does(view, views)?;
    interference::check_state(view, abstraction)?;
    if abstraction.has_goals() {
        interference::check_parameters(view, abstraction)?;
        callbacks::check(view, abstraction)?;
        reliance::check(view, views, abstraction)?;
    }
    Ok(())
}
