//! `force prove --write`: puts the lemmas of a proof into the model, or into a module beside it.

use super::{console, files, overwrite};
use crate::api::{Protocol, Report};
use crate::diagnostic::wording::{count, one_line};
use crate::diagnostic::{Diagnostic, Error};
use crate::frontend::Model;
use crate::prove::Verdict;
use std::path::Path;

const BYTE_ORDER_MARK: &str = "\u{feff}";

/// Fails before the search if its lemmas could not be written.
pub fn check(path: &Path, protocol: &Protocol) -> Result<(), Diagnostic> {
    if path == Path::new("-") || !path.is_file() {
        return Err(Diagnostic::error(
            "`--write` needs a model that is in a file",
        ));
    }
    if protocol.model().is_some() {
        return Ok(());
    }
    mark_before_text(path, protocol)?;
    files::check_writable(path)
}

/// With no proof it changes nothing.
pub fn write(path: &Path, protocol: &Protocol, report: &Report) -> Result<(), Error> {
    if !matches!(report.verdict(), Verdict::Proved { .. }) {
        console::tell("There is no proof, so nothing was written.");
        return Ok(());
    }
    match protocol.model() {
        Some(model) => write_module(protocol, model, report),
        None => write_in_place(path, protocol, report),
    }
}

/// Without `--write`, a stale lemma would look like a fault of the protocol.
pub fn point_out_earlier_lemmas(protocol: &Protocol, report: &Report) {
    if protocol.has_written_lemmas() && !matches!(report.verdict(), Verdict::Proved { .. }) {
        let warning = Diagnostic::warning("the lemmas that `--write` has added count as goals");
        console::report(&[warning.note("with `--write` they are only hints, and are renewed")]);
    }
}

fn write_in_place(path: &Path, protocol: &Protocol, report: &Report) -> Result<(), Error> {
    let text = protocol.text_with(report.lemmas())?;
    let name = one_line(&path.to_string_lossy());
    if text == protocol.text() {
        console::tell(&format!("{name} is up to date."));
        return Ok(());
    }
    let mark = mark_before_text(path, protocol)?;
    files::write_file(path, &format!("{mark}{text}"))?;
    let lemmas = count(report.lemmas().len(), "lemma");
    console::tell(&format!("Wrote {lemmas} into {name}."));
    Ok(())
}

/// The file's byte-order mark, if it has one. It is an error unless the rest is the protocol's text.
fn mark_before_text(path: &Path, protocol: &Protocol) -> Result<&'static str, Diagnostic> {
    let cause = match std::fs::read_to_string(path) {
        Ok(text) if text == protocol.text() => return Ok(""),
        Ok(text) if text.strip_prefix(BYTE_ORDER_MARK) == Some(protocol.text()) => {
            return Ok(BYTE_ORDER_MARK);
        }
        Ok(_) => "it has changed since it was read".into(),
        Err(error) => error.to_string(),
    };
    let name = path.display();
    Err(Diagnostic::error(format!(
        "cannot write into `{name}`: {cause}"
    )))
}

/// It replaces only what it has written itself.
fn write_module(protocol: &Protocol, model: &dyn Model, report: &Report) -> Result<(), Error> {
    let lemmas: Vec<&str> = report
        .lemmas()
        .iter()
        .map(|lemma| &*lemma.formula)
        .collect();
    let written = model.files(&lemmas);
    overwrite::refuse(
        written.iter().map(|(path, _)| path),
        protocol.files().to_vec(),
    )?;
    for (path, _) in &written {
        let is_ours = std::fs::read_to_string(path)
            .is_ok_and(|old| old.contains("Written by `force prove`."));
        if files::would_replace(path) && !is_ours {
            let message = format!(
                "`{}` is in the way, and `force` has not written it",
                path.display()
            );
            return Err(Diagnostic::error(message).into());
        }
    }
    for (path, text) in &written {
        files::deliver(Some(path), text)?;
        console::tell(&format!("Wrote {}.", one_line(&path.to_string_lossy())));
    }
    Ok(())
}
