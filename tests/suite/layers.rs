//! The folders of `src` import in one direction, and only those at the top touch files.

use crate::support::ROOT;
use std::path::{Path, PathBuf};

const LAYERS: [&str; 14] = [
    "diagnostic",
    "logic",
    "solver",
    "data",
    "compiler",
    "engine",
    "system",
    "frontend",
    "prove",
    "author",
    "workers",
    "api",
    "lsp",
    "cli",
];

/// The path and text of each source in a folder, but for unit tests, which may use the whole library.
fn sources(folder: &Path) -> Vec<(PathBuf, String)> {
    let paths = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let source = |path: PathBuf| match std::fs::read_to_string(&path) {
        _ if path.is_dir() => sources(&path),
        Ok(text) if path.extension().is_some_and(|extension| extension == "rs") => {
            vec![(path, text)]
        }
        _ => vec![],
    };
    paths
        .filter(|path| path.file_stem().unwrap() != "tests")
        .flat_map(source)
        .collect()
}

/// The first word of each path that starts at the crate's root.
fn imports(text: &str) -> Vec<&str> {
    let word = |path| {
        str::trim(path)
            .split(|letter: char| !letter.is_alphanumeric())
            .next()
            .unwrap()
    };
    let words = |rest| match str::strip_prefix(rest, '{') {
        Some(group) => group
            .split(';')
            .next()
            .unwrap()
            .split(',')
            .map(word)
            .collect(),
        None => vec![word(rest)],
    };
    text.split("crate::").skip(1).flat_map(words).collect()
}

#[test]
fn every_folder_is_a_layer() {
    let entries = Path::new(ROOT)
        .join("src")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    for folder in entries.filter(|path| path.is_dir()) {
        assert!(
            LAYERS.iter().any(|layer| folder.ends_with(layer)),
            "{}",
            folder.display()
        );
    }
}

#[test]
fn a_folder_imports_only_from_those_below_it() {
    for (height, layer) in LAYERS.iter().enumerate() {
        let folder = Path::new(ROOT).join("src").join(layer);
        for (path, text) in sources(&folder) {
            for import in imports(&text) {
                assert!(
                    LAYERS[..=height].contains(&import),
                    "{} imports `crate::{import}`",
                    path.display()
                );
            }
            let depth = path.strip_prefix(&folder).unwrap().iter().count()
                + usize::from(!path.ends_with("mod.rs"));
            assert!(
                !text.contains(&"super::".repeat(depth)),
                "{} leaves its folder by `super`",
                path.display()
            );
        }
    }
}

#[test]
fn only_the_top_touches_files() {
    for layer in LAYERS.iter().take_while(|layer| **layer != "workers") {
        for (path, text) in sources(&Path::new(ROOT).join("src").join(layer)) {
            // Z3 is handed its script in a nameless temporary file.
            let text = if path.ends_with("solver/z3.rs") {
                text.replace("use std::fs::File;", "")
            } else {
                text
            };
            for call in [
                "std::fs",
                ".canonicalize(",
                ".exists(",
                ".read_dir(",
                ".is_dir(",
                ".is_file(",
                "println!",
            ] {
                assert!(!text.contains(call), "{} has `{call}`", path.display());
            }
        }
    }
}

#[test]
fn the_prover_knows_no_reader() {
    for (path, text) in sources(&Path::new(ROOT).join("src/prove")) {
        assert!(
            !["ivy", "mypyvy"]
                .iter()
                .any(|name| text.to_lowercase().contains(name)),
            "{}",
            path.display()
        );
    }
}
