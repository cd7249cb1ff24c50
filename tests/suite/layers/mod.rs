//! The folders of `src` build on one another in one direction, and only the top touches files.

mod changes;
mod tree;

use changes::Changes;
use std::collections::{BTreeMap, BTreeSet};
use tree::{Module, Tree};

/// From the bottom up.
const LAYERS: [&str; 15] = [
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
    "fuzzing",
];

/// The crate's root is above all folders.
fn height(module: &Module) -> usize {
    let Some(folder) = module.first() else {
        return LAYERS.len();
    };
    let place = LAYERS.iter().position(|layer| layer == folder);
    place.unwrap_or_else(|| panic!("`{folder}` is not a layer"))
}

fn name(module: &Module) -> String {
    module.join("/")
}

#[track_caller]
fn assert_none(faults: Vec<String>) {
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn a_folder_imports_only_from_those_below_it() {
    let tree = Tree::read();
    let mut faults = vec![];
    for module in tree.files.keys() {
        for used in tree.named_by(module) {
            if height(&used) > height(module) {
                faults.push(format!("{} imports from {}", name(module), name(&used)));
            }
        }
    }
    assert_none(faults);
}

#[test]
fn no_files_import_one_another_in_a_circle() {
    let tree = Tree::read();
    let uses: BTreeMap<_, _> = tree
        .files
        .keys()
        .map(|file| (file, tree.used_by(file)))
        .collect();
    let reached_from = |start: &Module| {
        let mut reached = BTreeSet::new();
        let mut pending = Vec::from_iter(&uses[start]);
        while let Some(file) = pending.pop() {
            if reached.insert(file) {
                pending.extend(&uses[file]);
            }
        }
        reached
    };
    let mut faults = vec![];
    for (file, used) in &uses {
        let leads_back = |other: &&Module| reached_from(other).contains(file);
        let circular: Vec<_> = used.iter().filter(leads_back).map(name).collect();
        if !circular.is_empty() {
            faults.push(format!(
                "{} is in a circle, through {}",
                name(file),
                circular.join(", ")
            ));
        }
    }
    assert_none(faults);
}

#[test]
fn no_folder_adds_methods_to_the_types_of_another() {
    let tree = Tree::read();
    let mut faults = vec![];
    for (module, file) in &tree.files {
        for (extended, implemented) in Changes::of(&file.syntax).extended {
            // A trait of the standard library, such as `From`, brings no method of our own.
            let is_standard = implemented.is_some_and(|path| {
                let declaration = format!("trait {}", path[path.len() - 1]);
                !tree.files[&tree.home(module, &path)]
                    .text
                    .contains(&declaration)
            });
            if height(&tree.home(module, &extended)) != height(module) && !is_standard {
                faults.push(format!("{} extends {}", name(module), extended.join("::")));
            }
        }
    }
    assert_none(faults);
}

/// Without types, a field is known by its name: the folder has no field of its own with that name.
#[test]
fn no_folder_sets_the_fields_of_another() {
    let tree = Tree::read();
    let changes = tree
        .files
        .iter()
        .map(|(module, file)| (module, Changes::of(&file.syntax)));
    let changes: Vec<_> = changes.collect();
    let mut owners: BTreeMap<&str, BTreeSet<usize>> = BTreeMap::new();
    for (module, own) in &changes {
        for field in &own.declared {
            owners.entry(field).or_default().insert(height(module));
        }
    }
    let mut faults = vec![];
    for (module, own) in &changes {
        for field in &own.changed {
            let heights = owners.get(field.as_str());
            if heights.is_some_and(|heights| !heights.contains(&height(module))) {
                faults.push(format!("{} sets the field `{field}`", name(module)));
            }
        }
        for copied in &own.copied {
            if height(&tree.home(module, copied)) != height(module) {
                faults.push(format!(
                    "{} changes a copy of {}",
                    name(module),
                    copied.join("::")
                ));
            }
        }
    }
    assert_none(faults);
}

#[test]
fn only_the_top_touches_files() {
    const CALLS: [&str; 7] = [
        "std::fs",
        ".canonicalize(",
        ".exists()",
        ".read_dir(",
        ".is_dir(",
        ".is_file(",
        "println!",
    ];
    let lowest_with_files = height(&vec!["workers".into()]);
    let mut faults = vec![];
    for (module, file) in Tree::read().files {
        // Z3 is a process, which has to be found and handed its script.
        let runs_z3 = name(&module).starts_with("solver/z3");
        if height(&module) < lowest_with_files && !runs_z3 {
            let code = file.text.split("#[cfg(test)]").next().unwrap();
            for call in CALLS.iter().filter(|call| code.contains(**call)) {
                faults.push(format!("{} has `{call}`", name(&module)));
            }
        }
    }
    assert_none(faults);
}

#[test]
fn systems_and_the_prover_know_no_language() {
    let mut faults = vec![];
    for (module, file) in Tree::read().files {
        if module
            .first()
            .is_some_and(|folder| folder == "system" || folder == "prove")
        {
            let text = file.text.to_lowercase();
            if text.contains("ivy") || text.contains("mypyvy") {
                faults.push(format!("{} names a language", name(&module)));
            }
        }
    }
    assert_none(faults);
}
