//! Between the compiler's places, which are paths and byte offsets, and the protocol's.

use super::{Answer, lsp};
use crate::compiler::spec::load::{STANDARD_LIBRARY, standard_name};
use crate::diagnostic::{Source, Span};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

/// The name of an encoding of positions, and the number of its units in a character.
type Encoding = (&'static str, fn(char) -> usize);
const ENCODINGS: [Encoding; 3] = [
    ("utf-16", char::len_utf16),
    ("utf-8", char::len_utf8),
    ("utf-32", |_| 1),
];

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~');

/// A text, and where its lines start.
type Lines = (Arc<Source>, Rc<[usize]>);

#[derive(Default)]
pub struct Places {
    /// Its place in `ENCODINGS`.
    encoding: usize,
    /// By file, of the text that was last asked about.
    lines: RefCell<HashMap<String, Lines>>,
    library: OnceCell<Answer<PathBuf>>,
}

impl Places {
    /// Takes the first encoding that the client offers, or else UTF-16.
    pub fn agree<'a>(&mut self, mut offered: impl Iterator<Item = &'a str>) -> &'static str {
        self.encoding = offered
            .find_map(|name| ENCODINGS.iter().position(|(known, _)| *known == name))
            .unwrap_or(0);
        ENCODINGS[self.encoding].0
    }

    fn line_starts(&self, source: &Arc<Source>) -> Rc<[usize]> {
        let mut lines = self.lines.borrow_mut();
        if !lines
            .get(&source.name)
            .is_some_and(|(known, _)| Arc::ptr_eq(known, source))
        {
            let starts = [0]
                .into_iter()
                .chain(source.text.match_indices('\n').map(|(end, _)| end + 1))
                .collect();
            lines.insert(source.name.clone(), (Arc::clone(source), starts));
        }
        Rc::clone(&lines[&source.name].1)
    }

    pub fn range(&self, Span { source, range }: &Span) -> lsp::Range {
        let starts = self.line_starts(source);
        let position = |offset: usize| {
            let line = starts.partition_point(|&start| start <= offset) - 1;
            let units: usize = source.text[starts[line]..offset]
                .chars()
                .map(ENCODINGS[self.encoding].1)
                .sum();
            lsp::Position {
                line: line as u32,
                character: units as u32,
            }
        };
        lsp::Range {
            start: position(range.start),
            end: position(range.end),
        }
    }

    /// A position past the end of a line is its end, and one inside a character is its start.
    pub fn offset(&self, source: &Arc<Source>, position: lsp::Position) -> usize {
        let Some(&start) = self.line_starts(source).get(position.line as usize) else {
            return source.text.len();
        };
        let mut units = 0;
        let before = source.text[start..].chars().take_while(|&character| {
            units += ENCODINGS[self.encoding].1(character);
            character != '\n' && units <= position.character as usize
        });
        start + before.map(char::len_utf8).sum::<usize>()
    }

    /// For a file of the standard library, that of a copy which the editor can open.
    pub fn uri(&self, source: &Source) -> Answer<lsp::Uri> {
        let Some(name) = standard_name(source) else {
            return Ok(uri(Path::new(&source.name)));
        };
        let folder = self.library.get_or_init(|| {
            let private =
                |_| copy_library(&tempfile::Builder::new().prefix("force").tempdir()?.keep());
            let copied = cache()
                .ok_or(io::ErrorKind::NotFound.into())
                .and_then(|it| copy_library(&it))
                .or_else(private);
            copied.map_err(|error| format!("cannot write a copy of the standard library: {error}"))
        });
        Ok(uri(&folder.clone()?.join(format!("{name}.force"))))
    }
}

/// Whether this is a file of the standard library, or the editor's copy of one.
pub fn is_standard(source: &Source) -> bool {
    standard_name(source).is_some()
        || Path::new(&source.name)
            .parent()
            .is_some_and(|it| it.ends_with(LIBRARY))
}

const LIBRARY: &str = concat!("force-", env!("CARGO_PKG_VERSION"), "/std");

fn cache() -> Option<PathBuf> {
    let variable = |name| {
        std::env::var_os(name)
            .map(PathBuf::from)
            .filter(|path| path.is_absolute())
    };
    variable("XDG_CACHE_HOME")
        .or_else(|| variable("LOCALAPPDATA"))
        .or_else(|| Some(variable("HOME")?.join(".cache")))
}

fn copy_library(cache: &Path) -> io::Result<PathBuf> {
    let folder = cache.join(LIBRARY);
    std::fs::create_dir_all(&folder)?;
    for (name, text) in STANDARD_LIBRARY {
        let path = folder.join(format!("{name}.force"));
        if std::fs::read_to_string(&path).ok().as_deref() != Some(text) {
            let draft = tempfile::NamedTempFile::new_in(&folder)?;
            std::fs::write(&draft, text)?;
            // An edit of the copy would have no effect, and the editor then says so.
            let mut permissions = draft.as_file().metadata()?.permissions();
            permissions.set_readonly(true);
            draft.as_file().set_permissions(permissions)?;
            draft.persist(path)?;
        }
    }
    Ok(folder)
}

fn uri(path: &Path) -> lsp::Uri {
    let path = path.to_string_lossy();
    let path = if cfg!(windows) {
        format!("/{}", path.trim_start_matches(r"\\?\").replace('\\', "/"))
    } else {
        path.into()
    };
    format!("file://{}", percent_encode(path.as_bytes(), ESCAPED)).into()
}

/// A document that is no file, such as `untitled:1`, counts as one of that name in the working directory.
pub fn path(uri: &str) -> PathBuf {
    let Some(rest) = uri.strip_prefix("file:") else {
        return uri.replace('/', "%2F").into();
    };
    let rest = rest
        .strip_prefix("//localhost")
        .or(rest.strip_prefix("//"))
        .unwrap_or(rest);
    let path = percent_decode_str(rest).decode_utf8_lossy();
    if cfg!(windows) {
        path.trim_start_matches('/')
    } else {
        &path
    }
    .into()
}
