//! Runs the `force` program.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Output, Stdio};

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[derive(Debug)]
pub struct Reply {
    pub status: i32,
    pub output: String,
    pub messages: String,
}

pub fn command(folder: impl AsRef<Path>, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_force"));
    command
        .current_dir(folder)
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

pub fn force(folder: impl AsRef<Path>, arguments: &[&str]) -> Reply {
    Reply::of(&mut command(&folder, arguments), "")
}

impl Reply {
    pub fn of(command: &mut Command, input: &str) -> Reply {
        let mut child = command.spawn().unwrap();
        child
            .stdin
            .take()
            .unwrap()
            .write_all(input.as_bytes())
            .unwrap();
        child.wait_with_output().unwrap().into()
    }

    /// Standard output, then standard error, of a command that ends with this status.
    #[track_caller]
    pub fn expect(self, status: i32) -> String {
        let Reply {
            output, messages, ..
        } = self.ending(status, "");
        output + &messages
    }

    #[track_caller]
    pub fn ending(self, status: i32, message: &str) -> Reply {
        let Reply {
            output, messages, ..
        } = &self;
        assert!(
            self.status == status && messages.contains(message),
            "{}\n{output}\n{messages}",
            self.status
        );
        self
    }
}

impl From<Output> for Reply {
    fn from(ended: Output) -> Reply {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Reply {
            status: ended.status.code().unwrap(),
            output: text(ended.stdout),
            messages: text(ended.stderr),
        }
    }
}
