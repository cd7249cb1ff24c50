//! The standard library is inside the program, where no editor can open it. So it is copied, when
//! it is first needed, to read-only files in the user's cache folder.

use crate::compiler::spec::load::{STANDARD_LIBRARY, standard_name};
use crate::diagnostic::Source;
use std::cell::OnceCell;
use std::io;
use std::path::{Path, PathBuf};

/// Below the cache folder.
const FOLDER: &str = concat!("force-", env!("CARGO_PKG_VERSION"), "/std");

#[derive(Default)]
pub struct LibraryCopy {
    folder: OnceCell<io::Result<PathBuf>>,
}

impl LibraryCopy {
    /// The copy of `std.NAME`.
    pub fn path_of(&self, name: &str) -> Result<PathBuf, String> {
        match self.folder.get_or_init(copy_somewhere) {
            Ok(folder) => Ok(folder.join(format!("{name}.force"))),
            Err(error) => Err(format!(
                "cannot write a copy of the standard library: {error}"
            )),
        }
    }
}

/// Whether this is a file of the standard library, or the editor's copy of one.
pub fn is_standard(source: &Source) -> bool {
    let folder = Path::new(&source.name).parent();
    standard_name(source).is_some() || folder.is_some_and(|folder| folder.ends_with(FOLDER))
}

/// Without a cache folder that can be written, a new temporary one serves.
fn copy_somewhere() -> io::Result<PathBuf> {
    if let Some(cache) = cache_folder()
        && let Ok(folder) = copy_below(&cache)
    {
        return Ok(folder);
    }
    let temporary = tempfile::Builder::new().prefix("force").tempdir()?;
    copy_below(&temporary.keep())
}

fn cache_folder() -> Option<PathBuf> {
    let variable = |name| {
        let path = std::env::var_os(name).map(PathBuf::from);
        path.filter(|path| path.is_absolute())
    };
    variable("XDG_CACHE_HOME")
        .or_else(|| variable("LOCALAPPDATA"))
        .or_else(|| Some(variable("HOME")?.join(".cache")))
}

fn copy_below(cache: &Path) -> io::Result<PathBuf> {
    let folder = cache.join(FOLDER);
    std::fs::create_dir_all(&folder)?;
    for (name, text) in STANDARD_LIBRARY {
        let path = folder.join(format!("{name}.force"));
        if std::fs::read_to_string(&path).is_ok_and(|copy| copy == *text) {
            continue;
        }
        let draft = tempfile::NamedTempFile::new_in(&folder)?;
        std::fs::write(&draft, text)?;
        // An edit of the copy would have no effect, and the editor then says so.
        let mut permissions = draft.as_file().metadata()?.permissions();
        permissions.set_readonly(true);
        draft.as_file().set_permissions(permissions)?;
        draft.persist(path)?;
    }
    Ok(folder)
}
