//! Which `.force` files a list of paths stands for, and what else lies in its folders.

use crate::api::folders::visible_entries;
use crate::api::paths::in_real_folder;
use crate::diagnostic::Diagnostic;
use itertools::Itertools;
use std::path::{Path, PathBuf};

/// Of the file of a snapshot that has the program.
pub const PROGRAM_EXTENSION: &str = "snap.lp";
/// Of the one that has the candidates and the result.
pub const MEANING_EXTENSION: &str = "snap.txt";

/// Each list is in the order of the paths, and within a folder in that of the names. It has no
/// file twice.
#[derive(Default)]
pub struct Listing {
    /// The files that were named, and the `.force` files in and below the folders.
    pub specs: Vec<PathBuf>,
    /// The files of snapshots in and below the folders.
    pub snapshots: Vec<PathBuf>,
    /// Links to folders. They are not followed, since they could lead anywhere, or in a circle.
    pub linked_folders: Vec<PathBuf>,
}

/// Fails on a folder that has neither a spec nor a snapshot.
pub fn list(paths: &[PathBuf]) -> Result<Listing, Diagnostic> {
    let mut listing = Listing::default();
    for path in paths {
        if !path.is_dir() {
            listing.specs.push(path.clone());
            continue;
        }
        let found_before = listing.specs.len() + listing.snapshots.len();
        listing.add_folder(path)?;
        if listing.specs.len() + listing.snapshots.len() == found_before {
            let message = format!("the folder `{}` has no .force file", path.display());
            return Err(Diagnostic::error(message));
        }
    }
    Ok(Listing {
        specs: without_repeats(listing.specs),
        snapshots: without_repeats(listing.snapshots),
        linked_folders: without_repeats(listing.linked_folders),
    })
}

fn without_repeats(paths: Vec<PathBuf>) -> Vec<PathBuf> {
    let paths = paths.into_iter();
    paths.unique_by(|path| in_real_folder(path)).collect()
}

impl Listing {
    fn add_folder(&mut self, folder: &Path) -> Result<(), Diagnostic> {
        let paths = visible_entries(folder).map_err(|error| {
            Diagnostic::error(format!("cannot read `{}`: {error}", folder.display()))
        })?;
        for path in paths {
            if path.is_dir() && path.is_symlink() {
                self.linked_folders.push(path);
            } else if path.is_dir() {
                self.add_folder(&path)?;
            } else if has_extension(&path, "force") {
                self.specs.push(path);
            } else if has_extension(&path, PROGRAM_EXTENSION)
                || has_extension(&path, MEANING_EXTENSION)
            {
                self.snapshots.push(path);
            }
        }
        Ok(())
    }
}

/// Unlike `Path::extension`, this takes an extension with a dot in it.
fn has_extension(path: &Path, extension: &str) -> bool {
    let bytes = path.as_os_str().as_encoded_bytes();
    bytes.ends_with(format!(".{extension}").as_bytes())
}
