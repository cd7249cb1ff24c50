//! Z3 as a process.

use crate::diagnostic::Diagnostic;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::wording::{one_line, quoted};
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::process::{Command, ExitStatus};
use std::time::Duration;

/// Each answers some queries at once on which the others fail. Matching can keep making instances where model-based
/// instantiation alone would end.
const STRATEGIES: [&str; 4] = [
    "auto_config=false",
    "smt.ematching=false",
    "auto_config=false smt.mbqi.max_cexs=5 smt.qi.eager_threshold=3 smt.qi.lazy_threshold=3",
    "",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reply {
    Sat,
    Unsat,
    /// Z3 gave up, or the time limit or a stop came first.
    Unknown,
}

#[derive(Debug)]
pub struct Z3 {
    program: OsString,
}

/// `z3` on the `PATH`, or else beside this program, where the wheel puts it.
fn usual() -> OsString {
    let name = format!("z3{}", std::env::consts::EXE_SUFFIX);
    let is_in = |folder: &std::path::Path| folder.join(&name).metadata().is_ok();
    let is_on_path = std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
        .any(|folder| is_in(&folder));
    let own = std::env::current_exe()
        .ok()
        .filter(|own| !is_on_path && own.parent().is_some_and(is_in));
    own.map_or("z3".into(), |own| own.with_file_name(&name).into())
}

impl Z3 {
    /// The program named by `FORCE_Z3`, or else the usual one, once it has answered two easy queries rightly.
    pub fn find(stop: &Stop) -> Result<Z3, Diagnostic> {
        let chosen = std::env::var_os("FORCE_Z3").filter(|program| !program.is_empty());
        let z3 = Z3 {
            program: chosen.unwrap_or_else(usual),
        };
        for (script, right) in [
            ("(check-sat)", Reply::Sat),
            ("(assert false) (check-sat)", Reply::Unsat),
        ] {
            if z3.check(script, 0, Duration::from_secs(30), stop)? != right && !stop.is_due() {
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
    pub fn check(
        &self,
        script: &str,
        seed: u32,
        limit: Duration,
        stop: &Stop,
    ) -> Result<Reply, Diagnostic> {
        Ok(self.check_each(&[script], seed, limit, stop)?[0])
    }

    /// Runs the scripts in one process, which takes longer to start than to answer most. Each has the `limit`.
    pub fn check_each(
        &self,
        scripts: &[&str],
        seed: u32,
        limit: Duration,
        stop: &Stop,
    ) -> Result<Vec<Reply>, Diagnostic> {
        let option = format!(
            "(set-option :timeout {})\n",
            limit.as_millis().clamp(1, u32::MAX.into())
        );
        let text = scripts
            .iter()
            .map(|script| format!("{option}{script}"))
            .collect::<Vec<_>>()
            .join("(reset)\n");
        let output = self
            .answer(
                &text,
                seed,
                limit.saturating_mul(scripts.len() as u32),
                stop,
            )?
            .unwrap_or("timeout".into());
        // An error beside the answers could mean that an assertion was skipped, so they must stand alone.
        let reply = |line: &str| match line.trim() {
            "unsat" => Some(Reply::Unsat),
            "sat" => Some(Reply::Sat),
            "unknown" => Some(Reply::Unknown),
            _ => None,
        };
        match output.trim().lines().map(reply).collect::<Option<Vec<_>>>() {
            Some(replies) if replies.len() == scripts.len() => Ok(replies),
            _ if output.trim_end().ends_with("timeout") => Ok(vec![Reply::Unknown; scripts.len()]),
            _ => Err(self.fault(format!("answered {}", quoted(output.trim())))),
        }
    }

    /// How many elements of each of these sorts a model of the script shows. That is a hint, as Z3's format varies.
    pub fn sizes(
        &self,
        script: &str,
        sorts: &[&str],
        seed: u32,
        limit: Duration,
        stop: &Stop,
    ) -> Vec<usize> {
        let model = self
            .answer(&format!("{script}(get-model)\n"), seed, limit, stop)
            .ok()
            .flatten()
            .unwrap_or_default();
        let elements = model
            .split([' ', '(', ')', '\n'])
            .filter_map(|word| word.split_once("!val!"));
        let elements: std::collections::BTreeSet<(&str, &str)> = elements.collect();
        sorts
            .iter()
            .map(|sort| {
                elements
                    .iter()
                    .filter(|(own, _)| own == sort)
                    .count()
                    .max(1)
            })
            .collect()
    }

    fn fault(&self, what: String) -> Diagnostic {
        Diagnostic::error(format!("Z3, run as `{}`, {what}", self.program.display()))
    }

    /// What Z3 prints, if it ends in time.
    fn answer(
        &self,
        script: &str,
        seed: u32,
        limit: Duration,
        stop: &Stop,
    ) -> Result<Option<String>, Diagnostic> {
        let ended = self
            .run(script, seed, limit, stop)
            .map_err(|error| self.failure(error))?;
        let Some((status, [output, messages])) = ended else {
            return Ok(None);
        };
        if status.success() {
            return Ok(Some(output));
        }
        // A signal that was sent to all processes may reach Z3 before this one has heard of it.
        std::thread::sleep(Duration::from_millis(100));
        let fault = self.fault(match status.code() {
            None => format!("crashed or was killed, with {status}"),
            Some(code @ 129..160) => format!(
                "failed with exit status {code}, a shell's for signal {}",
                code - 128
            ),
            Some(code) => format!("failed with exit status {code}"),
        });
        let printed = output
            .lines()
            .chain(messages.lines())
            .take(3)
            .map(|line| format!("it printed: {}", one_line(line)));
        if stop.is_due() {
            Ok(None)
        } else {
            Err(printed.fold(fault, Diagnostic::note))
        }
    }

    /// Files stand in for pipes, which could fill up and block.
    fn run(
        &self,
        script: &str,
        seed: u32,
        limit: Duration,
        stop: &Stop,
    ) -> io::Result<Option<(ExitStatus, [String; 2])>> {
        let (mut input, output, messages) = (
            tempfile::tempfile()?,
            tempfile::tempfile()?,
            tempfile::tempfile()?,
        );
        input.write_all(script.as_bytes())?;
        input.rewind()?;
        let mut command = Command::new(&self.program);
        // Its own limit ends it even if this process is killed.
        let seconds = limit.as_secs().min(1 << 20) + 2;
        command.args([
            "-in",
            "-smt2",
            &format!("-T:{seconds}"),
            &format!("smt.random_seed={seed}"),
        ]);
        command.args(STRATEGIES[seed as usize % STRATEGIES.len()].split_whitespace());
        // A group of its own keeps Ctrl-C from it, and lets the children of a wrapper be ended with it.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child = command
            .stdin(input)
            .stdout(output.try_clone()?)
            .stderr(messages.try_clone()?)
            .spawn()?;
        let deadline = stop.within(limit);
        while child.try_wait()?.is_none() && !deadline.is_due() {
            std::thread::sleep(Duration::from_millis(1));
        }
        let status = child.try_wait()?;
        #[cfg(unix)]
        let _ = rustix::process::kill_process_group(
            rustix::process::Pid::from_child(&child),
            rustix::process::Signal::KILL,
        );
        child.kill().and_then(|()| child.wait())?;
        let printed = |mut file: File| {
            let mut bytes = vec![];
            file.rewind()
                .and_then(|()| file.read_to_end(&mut bytes))
                .map(|_| String::from_utf8_lossy(&bytes).into_owned())
        };
        Ok(status.zip(Some([printed(output)?, printed(messages)?])))
    }
}
