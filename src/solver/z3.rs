//! Z3 as a process, one for each query.

use crate::base::diagnostic::Diagnostic;
use crate::base::stop::Stop;
use std::ffi::OsString;
use std::io::{self, Read, Seek, Write};
use std::process::{Command, Stdio};
use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reply {
    Sat,
    Unsat,
    /// Anything else, the end of the time limit included.
    Unknown,
}

#[derive(Debug)]
pub struct Z3 {
    program: OsString,
}

impl Z3 {
    /// The program named by `FORCE_Z3`, or else `z3` on the `PATH`, once it has answered two easy queries rightly.
    pub fn find() -> Result<Z3, Diagnostic> {
        let chosen = std::env::var_os("FORCE_Z3").filter(|program| !program.is_empty());
        let z3 = Z3 { program: chosen.unwrap_or_else(|| "z3".into()) };
        for (script, right) in [("(check-sat)", Reply::Sat), ("(assert false) (check-sat)", Reply::Unsat)] {
            if z3.check(script, 0, Duration::from_secs(30), &Stop::default())? != right {
                return Err(z3.failure("it does not answer as Z3 does"));
            }
        }
        Ok(z3)
    }

    fn failure(&self, cause: impl std::fmt::Display) -> Diagnostic {
        Diagnostic::error(format!("cannot run Z3 as `{}`: {cause}", self.program.display()))
            .note("`force prove` needs Z3: install it with `pip install z3-solver`, `apt install z3` or `brew install z3`")
            .note("put `z3` on the PATH, or name the program in the variable FORCE_Z3")
    }

    /// Each `seed` gives another strategy.
    pub fn check(&self, script: &str, seed: u32, limit: Duration, stop: &Stop) -> Result<Reply, Diagnostic> {
        let output = self.run(script, seed, limit, stop).map_err(|error| self.failure(error))?;
        // An error beside the answer could mean that an assertion was skipped, so the answer must stand alone.
        Ok(match output.as_deref().map(<[u8]>::trim_ascii) {
            Some(b"unsat") => Reply::Unsat,
            Some(b"sat") => Reply::Sat,
            _ => Reply::Unknown,
        })
    }

    /// What Z3 prints, if it succeeds in time. Files stand in for pipes, which could fill up and block.
    fn run(&self, script: &str, seed: u32, limit: Duration, stop: &Stop) -> io::Result<Option<Vec<u8>>> {
        let (mut input, mut output) = (tempfile::tempfile()?, tempfile::tempfile()?);
        input.write_all(script.as_bytes())?;
        input.rewind()?;
        let mut command = Command::new(&self.program);
        // Its own limit ends it even if this process is killed.
        let seconds = limit.as_secs().min(1 << 20) + 2;
        command.args(["-in", "-smt2", &format!("-T:{seconds}"), &format!("smt.random_seed={seed}")]);
        // Matching can keep making instances where model-based instantiation alone would end.
        command.arg(format!("smt.ematching={}", seed.is_multiple_of(2)));
        let mut child = command.stdin(input).stdout(output.try_clone()?).stderr(Stdio::null()).spawn()?;
        let deadline = stop.within(limit);
        let status = loop {
            match child.try_wait()? {
                Some(status) => break status,
                None if deadline.is_due() => return child.kill().and_then(|()| child.wait()).map(|_| None),
                None => std::thread::sleep(Duration::from_millis(1)),
            }
        };
        let mut printed = vec![];
        output.rewind()?;
        output.read_to_end(&mut printed)?;
        Ok(status.success().then_some(printed))
    }
}
