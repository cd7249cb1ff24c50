//! Z3 as a process: SMT-LIB scripts go in, and `sat`, `unsat` or `unknown` comes out for each.
//!
//! A query is bounded by Z3's own count of work, its `rlimit`, and never by the clock. So the same
//! scripts get the same replies under any load, unless the [`Stop`] comes first.

mod dialogue;
mod model;

pub use dialogue::{Answer, Dialogue};
pub use model::Model;

use crate::diagnostic::Diagnostic;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::wording::{one_line, quoted};
use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;
use wait_timeout::ChildExt;

/// Each answers some queries at once on which the others fail. Matching can keep making instances
/// where model-based instantiation alone would end.
const STRATEGIES: [&str; 4] = [
    "auto_config=false",
    "smt.ematching=false",
    "auto_config=false smt.mbqi.max_cexs=5 smt.qi.eager_threshold=3 smt.qi.lazy_threshold=3",
    "",
];

/// About what Z3 counts in a second on a hard quantified query. It turns a user's seconds into
/// work.
pub const RLIMIT_PER_SECOND: u64 = 2_000_000;

/// The `rlimit` that stands for so much time.
pub fn rlimit_of(time: Duration) -> u64 {
    (time.as_secs_f64() * RLIMIT_PER_SECOND as f64) as u64
}

/// How Z3 is to go about a query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    /// Chooses the strategy, and seeds the random choices.
    pub seed: u32,
    /// The most work for one query.
    pub rlimit: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reply {
    Sat,
    Unsat,
    /// Z3 gave up, or its `rlimit` or the stop came first.
    Unknown,
}

/// What one process has answered.
#[derive(Debug, PartialEq, Eq)]
pub struct Replies {
    /// One for each script.
    pub replies: Vec<Reply>,
    /// The work for all of them.
    pub rlimit_used: u64,
}

#[derive(Clone, Debug)]
pub struct Z3 {
    program: OsString,
}

impl Z3 {
    /// The program that `FORCE_Z3` names, or else the usual one, once it has answered two easy
    /// queries rightly.
    pub fn find(stop: &Stop) -> Result<Z3, Diagnostic> {
        let chosen = std::env::var_os("FORCE_Z3").filter(|program| !program.is_empty());
        let z3 = Z3 {
            program: chosen.unwrap_or_else(usual_program),
        };
        let settings = Settings {
            seed: 0,
            rlimit: RLIMIT_PER_SECOND,
        };
        for (script, right) in [
            ("(check-sat)\n", Reply::Sat),
            ("(assert false) (check-sat)\n", Reply::Unsat),
        ] {
            if z3.check(script, settings, stop)? != right && !stop.is_due() {
                return Err(z3.cannot_run("it does not answer as Z3 does"));
            }
        }
        Ok(z3)
    }

    pub fn check(
        &self,
        script: &str,
        settings: Settings,
        stop: &Stop,
    ) -> Result<Reply, Diagnostic> {
        Ok(self.check_each(&[script], settings, stop)?.replies[0])
    }

    /// Runs the scripts in one process, which takes longer to start than to answer most of them.
    pub fn check_each(
        &self,
        scripts: &[impl AsRef<str>],
        settings: Settings,
        stop: &Stop,
    ) -> Result<Replies, Diagnostic> {
        let queries: Vec<String> = scripts
            .iter()
            .map(|script| bounded(script.as_ref(), settings) + "(get-info :rlimit)\n")
            .collect();
        let Some(output) = self.output(&queries.join("(reset)\n"), settings.seed, stop)? else {
            return Ok(Replies {
                replies: vec![Reply::Unknown; scripts.len()],
                rlimit_used: 0,
            });
        };
        parse_replies(&output, scripts.len())
            .ok_or_else(|| self.misbehaved(format!("answered {}", quoted(output.trim()))))
    }

    /// Starts a process that is told assertions a few at a time. Each check may take so much work.
    pub fn dialogue(&self, rlimit: u64, stop: &Stop) -> Result<Dialogue, Diagnostic> {
        let opening = bounded("", Settings { seed: 0, rlimit });
        Dialogue::new(self.command(0), opening, stop).map_err(|error| self.cannot_run(error))
    }

    /// How many elements of each of these sorts a model of the script shows. That is only a hint,
    /// since the format of Z3's models varies.
    pub fn model_sizes(
        &self,
        script: &str,
        sorts: &[&str],
        settings: Settings,
        stop: &Stop,
    ) -> Vec<usize> {
        let query = bounded(script, settings) + "(get-model)\n";
        let model = match self.output(&query, settings.seed, stop) {
            Ok(Some(model)) => model,
            Ok(None) | Err(_) => String::new(),
        };
        // An element is written `node!val!0`.
        let elements: BTreeSet<(&str, &str)> = model
            .split([' ', '(', ')', '\n'])
            .filter_map(|word| word.split_once("!val!"))
            .collect();
        let size = |sort: &&str| elements.iter().filter(|(own, _)| own == sort).count();
        sorts.iter().map(|sort| size(sort).max(1)).collect()
    }

    /// What Z3 prints for the script, or `None` if the stop comes first.
    fn output(&self, script: &str, seed: u32, stop: &Stop) -> Result<Option<String>, Diagnostic> {
        if stop.is_due() {
            return Ok(None);
        }
        let streams = Streams::new(script).map_err(unusable_temporary_folder)?;
        let mut command = self.command(seed);
        streams
            .attach(&mut command)
            .map_err(unusable_temporary_folder)?;
        let child = command.spawn().map_err(|error| self.cannot_run(error))?;
        let ended = wait(child, stop);
        let ended = ended.map_err(|error| self.misbehaved(format!("was lost: {error}")))?;
        let Some(status) = ended else {
            return Ok(None);
        };
        let output = read_back(streams.output).map_err(unusable_temporary_folder)?;
        if status.success() {
            return Ok(Some(output));
        }
        // A signal that was sent to all processes may reach Z3 before this one has heard of it.
        std::thread::sleep(Duration::from_millis(100));
        if stop.is_due() {
            return Ok(None);
        }
        let messages = read_back(streams.messages).map_err(unusable_temporary_folder)?;
        let mut error = self.misbehaved(describe_failure(status));
        for line in output.lines().chain(messages.lines()).take(3) {
            error = error.note(format!("it printed: {}", one_line(line)));
        }
        Err(error)
    }

    fn command(&self, seed: u32) -> Command {
        let mut command = Command::new(&self.program);
        command.args(["-in", "-smt2", &format!("smt.random_seed={seed}")]);
        command.args(STRATEGIES[seed as usize % STRATEGIES.len()].split_whitespace());
        // A group of its own keeps Ctrl-C from it, and lets a wrapper's children be ended with it.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        command
    }

    fn cannot_run(&self, cause: impl std::fmt::Display) -> Diagnostic {
        let program = self.program.display();
        Diagnostic::error(format!("cannot run Z3 as `{program}`: {cause}"))
            .note(
                "`force prove` needs Z3: install it with `pip install z3-solver`, \
                 `apt install z3` or `brew install z3`",
            )
            .note("put `z3` on the PATH, or name the program in the variable FORCE_Z3")
    }

    fn misbehaved(&self, what: String) -> Diagnostic {
        Diagnostic::error(format!("Z3, run as `{}`, {what}", self.program.display()))
    }
}

/// `z3` on the `PATH`, or else beside this program, where the wheel puts it.
fn usual_program() -> OsString {
    let name = format!("z3{}", std::env::consts::EXE_SUFFIX);
    let is_in = |folder: &Path| folder.join(&name).exists();
    let path = std::env::var_os("PATH").unwrap_or_default();
    let is_on_path = std::env::split_paths(&path).any(|folder| is_in(&folder));
    match std::env::current_exe() {
        Ok(own) if !is_on_path && own.parent().is_some_and(is_in) => {
            own.with_file_name(&name).into()
        }
        _ => "z3".into(),
    }
}

fn bounded(script: &str, settings: Settings) -> String {
    // Z3 takes 0 for no limit, and has 32 bits for it.
    let rlimit = settings.rlimit.clamp(1, u32::MAX.into());
    format!("(set-option :rlimit {rlimit})\n{script}")
}

/// `None` unless the output has this many replies, their counts of work, and nothing else. An error
/// beside the replies could mean that an assertion was skipped.
fn parse_replies(output: &str, count: usize) -> Option<Replies> {
    let mut replies = vec![];
    let mut rlimit_used: u64 = 0;
    for line in output.trim().lines() {
        match line.trim() {
            "sat" => replies.push(Reply::Sat),
            "unsat" => replies.push(Reply::Unsat),
            "unknown" => replies.push(Reply::Unknown),
            // Z3 ends with this word if a wrapper has given it a time limit.
            "timeout" if replies.len() < count => replies.resize(count, Reply::Unknown),
            other => {
                let used = other.strip_prefix("(:rlimit ")?.strip_suffix(')')?;
                rlimit_used = rlimit_used.saturating_add(used.parse().ok()?);
            }
        }
    }
    if replies.len() != count {
        return None;
    }
    Some(Replies {
        replies,
        rlimit_used,
    })
}

fn describe_failure(status: ExitStatus) -> String {
    match status.code() {
        None => format!("crashed or was killed, with {status}"),
        Some(code @ 129..160) => {
            let signal = code - 128;
            format!("failed with exit status {code}, a shell's for signal {signal}")
        }
        Some(code) => format!("failed with exit status {code}"),
    }
}

/// The status with which the process ends, or `None` if the stop comes first. Either way, nothing
/// of its group is left running.
fn wait(mut child: Child, stop: &Stop) -> io::Result<Option<ExitStatus>> {
    let mut status = None;
    while status.is_none() && !stop.is_due() {
        status = child.wait_timeout(dialogue::POLL)?;
    }
    dialogue::end(&mut child)?;
    Ok(status)
}

/// A process's standard streams. They are files, since a pipe could fill up and block.
struct Streams {
    input: File,
    output: File,
    messages: File,
}

impl Streams {
    fn new(script: &str) -> io::Result<Streams> {
        let mut input = tempfile::tempfile()?;
        input.write_all(script.as_bytes())?;
        input.rewind()?;
        Ok(Streams {
            input,
            output: tempfile::tempfile()?,
            messages: tempfile::tempfile()?,
        })
    }

    fn attach(&self, command: &mut Command) -> io::Result<()> {
        command.stdin(self.input.try_clone()?);
        command.stdout(self.output.try_clone()?);
        command.stderr(self.messages.try_clone()?);
        Ok(())
    }
}

fn read_back(mut file: File) -> io::Result<String> {
    let mut bytes = vec![];
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

fn unusable_temporary_folder(error: io::Error) -> Diagnostic {
    let folder = std::env::temp_dir();
    let message = format!(
        "cannot use the temporary folder `{}`: {}",
        folder.display(),
        error.kind()
    );
    Diagnostic::error(message)
        .note("the solver's queries are kept there; name another in the variable TMPDIR")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_work_of_all_queries_is_added_up() {
        let replies = parse_replies("unsat\n(:rlimit 30)\nunknown\n(:rlimit 12)\n", 2).unwrap();
        assert_eq!(replies.replies, [Reply::Unsat, Reply::Unknown]);
        assert_eq!(replies.rlimit_used, 42);
    }

    #[test]
    fn replies_count_only_if_they_stand_alone() {
        assert_eq!(parse_replies("(error \"line 1\")\nunsat\n", 1), None);
        assert_eq!(parse_replies("unsat\n", 2), None);
        assert_eq!(parse_replies("unsat\nunsat\n", 1), None);
    }
}
