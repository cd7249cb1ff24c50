//! Runs the user's own Quint on a spec.
//!
//! `quint parse` gives the modules with their places, and `quint typecheck` has the last word on
//! whether they are a spec. The two run side by side.

use super::disk::{is_standard_input, read_source};
use crate::diagnostic::resolver::QuintOutput;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Source};
use std::ffi::OsString;
use std::io;
use std::path::Path;
use std::process::{Command, Stdio};

const HOW_TO_GET_IT: &str = "`npm install -g @informalsystems/quint` installs it, and \
                             `FORCE_QUINT` can name a program that is not on the `PATH`";

pub fn run(source: &Source) -> Result<QuintOutput, Diagnostic> {
    let spec = Path::new(&source.name);
    let is_on_disk = |own: &Source| own.text == source.text;
    if is_standard_input(spec) || !read_source(spec).is_ok_and(|own| is_on_disk(&own)) {
        let message = format!(
            "Quint reads only files, and `{}` is not one with this text",
            source.name
        );
        return Err(Diagnostic::error(message));
    }
    let chosen = std::env::var_os("FORCE_QUINT").filter(|program| !program.is_empty());
    let program =
        chosen.unwrap_or_else(|| if cfg!(windows) { "quint.cmd" } else { "quint" }.into());
    outputs(&program, spec).map_err(|error| {
        let cause = match error.kind() {
            io::ErrorKind::NotFound => "there is no such program".into(),
            _ => error.to_string(),
        };
        let message = format!(
            "Quint is needed to read this spec, and `{}` fails: {cause}",
            program.display()
        );
        Diagnostic::error(message).note(HOW_TO_GET_IT)
    })
}

fn outputs(program: &OsString, spec: &Path) -> io::Result<QuintOutput> {
    let folder = tempfile::tempdir()?;
    let [parsed, source_map, checked] =
        ["parsed", "map", "checked"].map(|name| folder.path().join(name));
    let spec = std::path::absolute(spec)?;
    let command = |stage: &str, output: &Path| {
        let mut command = Command::new(program);
        command.arg(stage).arg(&spec).arg("--out").arg(output);
        command.stdin(Stdio::null()).stdout(Stdio::null());
        command
    };
    let mut checking = command("typecheck", &checked)
        .stderr(Stdio::null())
        .spawn()?;
    let parsing = command("parse", &parsed)
        .arg("--source-map")
        .arg(&source_map)
        .output();
    checking.wait()?;
    let complaint = String::from_utf8_lossy(&parsing?.stderr).into_owned();
    let read = |path| {
        let first_line = complaint
            .lines()
            .find(|line| line.contains("rror"))
            .unwrap_or(complaint.trim());
        let nothing =
            |_| io::Error::other(format!("it wrote no JSON, and said {}", quoted(first_line)));
        std::fs::read_to_string(path).map_err(nothing)
    };
    Ok(QuintOutput {
        parsed: read(&parsed)?,
        source_map: read(&source_map).unwrap_or_default(),
        checked: read(&checked)?,
    })
}
