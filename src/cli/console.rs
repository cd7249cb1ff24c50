//! Standard output, for results, and standard error, for everything else.

use crate::diagnostic::wording::lines_for_terminal;
use crate::diagnostic::{Diagnostic, Error};
use std::io::{self, IsTerminal, Write};

/// Writes a result to standard output. A closed pipe is no error.
pub fn print(text: &str) -> Result<(), Error> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Diagnostic::error(format!("cannot write the output: {error}")).into())
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error, where a failure to write has no better place to be told.
pub fn tell(line: &str) {
    let _ = writeln!(io::stderr(), "{}", lines_for_terminal(line));
}

pub fn report(diagnostics: &[Diagnostic]) {
    let colour = io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    for diagnostic in diagnostics {
        let _ = writeln!(io::stderr(), "{}\n", diagnostic.render(colour).trim_end());
    }
}
