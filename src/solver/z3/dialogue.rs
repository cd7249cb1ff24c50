//! One process of Z3 that is given more assertions after each answer, and keeps what it has learnt.
//!
//! Its answers only guide a search. So whatever goes wrong here is just no answer, and the script
//! that comes of the search is checked like any other.

use super::model::Model;
use crate::diagnostic::stop::Stop;
use std::collections::BTreeSet;
use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

/// How often a wait for Z3 looks at the stop.
pub const POLL: Duration = Duration::from_millis(20);

/// Z3 echoes it after each answer.
const END: &str = "end-of-answer";

pub enum Answer {
    Model(Model),
    /// The numbers of some assertions that have no model, of those that were assumed.
    Core(BTreeSet<usize>),
    Unknown,
}

pub struct Dialogue {
    child: Child,
    /// A thread stands at each pipe, since either could block beyond the stop.
    commands: Sender<String>,
    lines: Receiver<String>,
    stop: Stop,
    /// The constants that stand for the assumptions.
    assumed: Vec<String>,
    /// Z3's count of its work so far.
    pub rlimit_used: u64,
}

impl Dialogue {
    pub(super) fn new(mut command: Command, opening: String, stop: &Stop) -> io::Result<Dialogue> {
        let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = piped.stderr(Stdio::null()).spawn()?;
        let mut input = child.stdin.take().expect("it is piped");
        let output = BufReader::new(child.stdout.take().expect("it is piped"));
        let (commands, to_write) = mpsc::channel::<String>();
        let (read, lines) = mpsc::channel();
        let dialogue = Dialogue {
            child,
            commands,
            lines,
            stop: stop.clone(),
            assumed: vec![],
            rlimit_used: 0,
        };
        let write_all = move || {
            to_write
                .iter()
                .try_for_each(|text| input.write_all(text.as_bytes()))
        };
        let read_all = move || {
            output
                .lines()
                .map_while(Result::ok)
                .try_for_each(|line| read.send(line))
        };
        std::thread::Builder::new().spawn(write_all)?;
        std::thread::Builder::new().spawn(read_all)?;
        dialogue.tell(format!("(set-option :produce-unsat-cores true)\n{opening}"));
        Ok(dialogue)
    }

    /// Declarations and assertions.
    pub fn tell(&self, commands: String) {
        // If Z3 has gone, the next question has no answer.
        let _ = self.commands.send(commands + "\n");
    }

    /// An assertion that a core can name by this number. Were it `:named`, Z3 would print it again with
    /// each model, which takes longer than finding one.
    pub fn assume(&mut self, number: usize, formula: &str) {
        let name = format!("a{number}");
        self.tell(format!(
            "(declare-const {name} Bool) (assert (=> {name} {formula}))"
        ));
        self.assumed.push(name);
    }

    pub fn check(&mut self) -> Answer {
        self.answer().unwrap_or(Answer::Unknown)
    }

    fn answer(&mut self) -> Option<Answer> {
        let assumed = self.assumed.join(" ");
        let reply = self.ask(&format!(
            "(check-sat-assuming ({assumed}))\n(get-info :rlimit)"
        ))?;
        let (word, work) = reply.trim().split_once("(:rlimit ")?;
        self.rlimit_used = work.strip_suffix(')')?.parse().ok()?;
        match word.trim() {
            "sat" => Some(Answer::Model(Model::parse(&self.ask("(get-model)")?))),
            "unsat" => {
                let core = self.ask("(get-unsat-core)")?;
                let words = core.split([' ', '(', ')', '\n']);
                let numbers = words.filter_map(|word| word.strip_prefix('a')?.parse().ok());
                Some(Answer::Core(numbers.collect()))
            }
            _ => None,
        }
    }

    fn ask(&self, question: &str) -> Option<String> {
        self.tell(format!("{question}\n(echo \"{END}\")"));
        let mut text = String::new();
        while !self.stop.is_due() {
            match self.lines.recv_timeout(POLL) {
                Ok(line) if line.contains(END) => return Some(text),
                Ok(line) => text.extend([&line, "\n"]),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        None
    }
}

impl Drop for Dialogue {
    fn drop(&mut self) {
        let _ = end(&mut self.child);
    }
}

/// Leaves nothing of a process's group running.
pub(super) fn end(child: &mut Child) -> io::Result<()> {
    #[cfg(unix)]
    {
        use rustix::process::{Pid, Signal, kill_process_group};
        // This fails if the group is empty already.
        let _ = kill_process_group(Pid::from_child(child), Signal::KILL);
    }
    child.kill()?;
    child.wait()?;
    Ok(())
}
