//! Works out which of the compiler's diagnostics show in which file, and tells the client of the
//! files in which that has changed.

use super::analysis::Analysis;
use super::library;
use super::session::Session;
use super::workspace::Document;
use crate::api::examples;
use crate::diagnostic::{Diagnostic, Span};
use gen_lsp_types as lsp;
use std::collections::BTreeMap;

/// What the client is told of each file, by URI.
#[derive(Default)]
pub struct Published {
    files: BTreeMap<String, FileReport>,
}

#[derive(Default, PartialEq)]
struct FileReport {
    /// `None` for a file that is not open.
    version: Option<i32>,
    shown: Vec<lsp::Diagnostic>,
}

impl Published {
    /// The files whose version or diagnostics are not what the client was last told.
    pub fn update(&mut self, session: &Session) -> Vec<lsp::PublishDiagnosticsParams> {
        let mut now = Published::default();
        for document in session.workspace.documents() {
            now.add_document(session, document);
        }
        let mut news = vec![];
        for (uri, report) in &now.files {
            if self.files.get(uri) != Some(report) {
                news.push(notification(session, uri, report));
            }
        }
        for uri in self.files.keys() {
            if !now.files.contains_key(uri) {
                news.push(notification(session, uri, &FileReport::default()));
            }
        }
        *self = now;
        news
    }

    /// Adds the diagnostics of a document, and those that it finds in closed files.
    fn add_document(&mut self, session: &Session, document: &Document) {
        self.file(&document.uri).version = Some(document.version);
        // Some files of the library are whole only in a spec.
        if library::is_standard(&document.source) {
            return;
        }
        let analysis = session.workspace.analysis(document);
        for diagnostic in analysis.diagnostics().chain(&quick_checks(analysis)) {
            if let Some(place) = place_in(document, analysis, diagnostic) {
                self.add(&document.uri, convert(session, diagnostic, &place));
            }
            // An open file has its own analysis.
            if let Some((place, _)) = diagnostic.labels.first()
                && session.workspace.named(&place.source.name).is_none()
                && !library::is_standard(&place.source)
                && let Ok(location) = session.location(place)
            {
                self.add(&location.uri, convert(session, diagnostic, place));
            }
        }
    }

    fn add(&mut self, uri: &lsp::Uri, diagnostic: lsp::Diagnostic) {
        let known = &mut self.file(uri).shown;
        if !known.contains(&diagnostic) {
            known.push(diagnostic);
        }
    }

    fn file(&mut self, uri: &lsp::Uri) -> &mut FileReport {
        self.files.entry(uri.0.clone()).or_default()
    }
}

fn notification(
    session: &Session,
    uri: &str,
    report: &FileReport,
) -> lsp::PublishDiagnosticsParams {
    let version = if session.client.diagnostic_versions {
        report.version
    } else {
        None
    };
    lsp::PublishDiagnosticsParams {
        uri: String::from(uri).into(),
        version,
        diagnostics: report.shown.clone(),
    }
}

/// What `force check` adds to the compiler's diagnostics at no cost.
fn quick_checks(analysis: &Analysis) -> Vec<Diagnostic> {
    let spec = analysis.spec();
    let mut found = examples::missing(&spec.examples);
    found.extend(examples::missing(&spec.counterexamples));
    if analysis.first_error().is_none()
        && let Some(warning) = spec.hopelessness()
    {
        found.push(warning);
    }
    found
}

/// Where a diagnostic shows in a document: at a label that it has there, or else, for an error in
/// another file, at the `use` that leads to that.
fn place_in(document: &Document, analysis: &Analysis, diagnostic: &Diagnostic) -> Option<Span> {
    let is_own = |span: &Span| span.source.name == document.source.name;
    if let Some((span, _)) = diagnostic.labels.iter().find(|(span, _)| is_own(span)) {
        return Some(span.clone());
    }
    if !diagnostic.is_error() || analysis.root.name != document.source.name {
        return None;
    }
    // The first `use` of a file is the one that loads it, so this ends.
    let mut place = diagnostic.labels.first().map(|(span, _)| span);
    while let Some(span) = place {
        if is_own(span) {
            return Some(span.clone());
        }
        let mut uses = analysis.index.uses.iter();
        let first_use = uses.find(|(_, used)| used.name == span.source.name);
        place = first_use.map(|(name, _)| &name.span);
    }
    Some(Span::new(&document.source, 0..0))
}

/// The diagnostic as it shows at this place. Its labels elsewhere are related information, or
/// lines of the message for a client that knows none.
pub fn convert(session: &Session, diagnostic: &Diagnostic, place: &Span) -> lsp::Diagnostic {
    let mut lines = vec![headline(diagnostic, place)];
    let mut related = vec![];
    for (span, label) in &diagnostic.labels {
        if span != place && session.client.related_information {
            related.extend(related_information(session, diagnostic, span, label));
        } else if span != place && !label.is_empty() {
            lines.push(format!("{}: {label}", short_place(span)));
        } else if !label.is_empty() {
            lines.push(label.clone());
        }
    }
    lines.extend(diagnostic.notes.iter().cloned());
    let severity = if diagnostic.is_error() {
        lsp::DiagnosticSeverity::Error
    } else {
        lsp::DiagnosticSeverity::Warning
    };
    let related_information = if related.is_empty() {
        None
    } else {
        Some(related)
    };
    lsp::Diagnostic {
        range: session.range(place),
        severity: Some(severity),
        code: None,
        code_description: None,
        source: Some("force".into()),
        message: lsp::Message::String(lines.join("\n")),
        tags: None,
        related_information,
        data: None,
    }
}

/// The message, after its own place if that is in another file.
fn headline(diagnostic: &Diagnostic, shown_at: &Span) -> String {
    match diagnostic.labels.first() {
        Some((span, _)) if span.source.name != shown_at.source.name => {
            format!("{}: {}", short_place(span), diagnostic.message)
        }
        _ => diagnostic.message.clone(),
    }
}

fn related_information(
    session: &Session,
    diagnostic: &Diagnostic,
    span: &Span,
    label: &str,
) -> Option<lsp::DiagnosticRelatedInformation> {
    let message = match label {
        "" => diagnostic.message.clone(),
        _ => label.into(),
    };
    let location = session.location(span).ok()?;
    Some(lsp::DiagnosticRelatedInformation { location, message })
}

/// Such as `rules.force:12`.
fn short_place(span: &Span) -> String {
    let file = span.source.name.rsplit(['/', '\\']).next();
    format!("{}:{}", file.unwrap_or_default(), span.line())
}
