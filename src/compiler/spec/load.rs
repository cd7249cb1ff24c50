//! Follows `use` items. After this pass none remains: the spec is one flat list of items.
//!
//! A file's items take the place of the first `use` that names it, by whichever path. So
//! `use std.helpers  axiom A  use std.helpers` becomes the helpers' items, then `axiom A`.

use crate::compiler::syntax;
use crate::compiler::syntax::ast::{Item, ItemKind, Name};
use crate::diagnostic::limits::USE_DEPTH;
use crate::diagnostic::resolver::Resolver;
use crate::diagnostic::{Diagnostic, Hint, Source, Span};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

macro_rules! standard_library {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../../stdlib/", $name, ".force")))),*]
    };
}

/// The name and text of each file of the standard library.
pub const STANDARD_LIBRARY: &[(&str, &str)] = standard_library!(
    "default",
    "helpers",
    "incremental",
    "order_default",
    "order_paper",
    "prover",
    "redundancy",
    "restrictions",
    "theory",
    "universal_lemmas",
    "existential_lemmas"
);

#[derive(Clone)]
pub struct Loaded {
    pub item: Arc<Item>,
    /// Whether it comes from the standard library, whose names yield to the user's.
    pub standard: bool,
    /// How many `use` items lie between the spec and its file.
    pub depth: usize,
}

#[derive(Default)]
pub struct Loading {
    pub items: Vec<Loaded>,
    pub errors: Vec<Diagnostic>,
    /// Whether a broken item or a missing file may have declared names.
    pub lost_declarations: bool,
    /// The path or name in each `use` item, and the file that it stands for.
    pub uses: Vec<(Name, Arc<Source>)>,
}

pub fn load(root: &Arc<Source>, resolver: &dyn Resolver) -> Loading {
    let mut loader = Loader::new(resolver);
    loader.add_file(File {
        identity: resolver.identity(Path::new(&root.name)),
        source: Arc::clone(root),
        standard: false,
    });
    loader.loading
}

/// Like `load`, for the items inside a test.
pub fn nested(items: &[Arc<Item>], resolver: &dyn Resolver) -> Loading {
    let mut loader = Loader::new(resolver);
    for item in items {
        loader.add_item(Loaded {
            item: Arc::clone(item),
            standard: false,
            depth: 0,
        });
    }
    loader.loading
}

/// Each item once, however often and by whichever path its file was loaded.
pub fn without_repeats(mut items: Vec<Loaded>, resolver: &dyn Resolver) -> Vec<Loaded> {
    let mut identities = BTreeMap::new();
    let mut seen = BTreeSet::new();
    items.retain(|Loaded { item, .. }| {
        let name = &item.span.source.name;
        let identity = identities
            .entry(name.clone())
            .or_insert_with(|| resolver.identity(Path::new(name)));
        seen.insert((item.span.range.start, identity.clone()))
    });
    items
}

/// A path as written in a file, made relative to that file's folder. `-` is standard input.
pub fn beside(path: &Name) -> PathBuf {
    match Path::new(&path.span.source.name).parent() {
        Some(folder) if path.text != "-" => folder.join(&path.text),
        _ => PathBuf::from(&path.text),
    }
}

struct File {
    /// The same for every spelling of its path.
    identity: PathBuf,
    source: Arc<Source>,
    standard: bool,
}

struct Loader<'a> {
    resolver: &'a dyn Resolver,
    /// The chain of files that are being read.
    open: Vec<File>,
    /// The identities of those, and of the files that are done.
    entered: BTreeSet<PathBuf>,
    loading: Loading,
}

impl<'a> Loader<'a> {
    fn new(resolver: &'a dyn Resolver) -> Self {
        Loader {
            resolver,
            open: vec![],
            entered: BTreeSet::new(),
            loading: Loading::default(),
        }
    }

    fn add_file(&mut self, file: File) {
        if !self.entered.insert(file.identity.clone()) {
            return;
        }
        let parsed = syntax::parse(&file.source);
        self.loading.errors.extend(parsed.errors);
        self.loading.lost_declarations |= parsed.lost_declarations;
        let standard = file.standard;
        let depth = self.open.len();
        self.open.push(file);
        for item in parsed.items {
            self.add_item(Loaded {
                item: Arc::new(item),
                standard,
                depth,
            });
        }
        self.open.pop();
    }

    fn add_item(&mut self, loaded: Loaded) {
        let (name, file) = match &loaded.item.kind {
            ItemKind::UseStandard(name) => (name, standard_file(name)),
            ItemKind::UseFile(path) => (path, self.users_file(path)),
            _ => return self.loading.items.push(loaded),
        };
        let outcome = file.and_then(|file| self.enter(file, name, &loaded.item.span));
        if let Err(error) = outcome {
            self.loading.errors.push(error);
            self.loading.lost_declarations = true;
        }
    }

    fn users_file(&self, written: &Name) -> Result<File, Diagnostic> {
        let path = beside(written);
        let source = self.resolver.read(&path);
        Ok(File {
            source: source.map_err(|error| error.label(&written.span, "used here"))?,
            identity: self.resolver.identity(&path),
            standard: false,
        })
    }

    /// Follows the `use` item at `item`, which calls the file by this name.
    fn enter(&mut self, file: File, name: &Name, item: &Span) -> Result<(), Diagnostic> {
        let source = Arc::clone(&file.source);
        self.loading.uses.push((name.clone(), source));
        let mut open = self.open.iter();
        if let Some(first) = open.position(|own| own.identity == file.identity) {
            let circle = self.open[first..].iter().chain([&self.open[first]]);
            let names = circle.map(|own| &own.source.name).join(" uses ");
            return Err(Diagnostic::error("a file uses itself").at(item).note(names));
        }
        if self.open.len() > USE_DEPTH {
            let message = format!("files use one another more than {USE_DEPTH} deep");
            return Err(Diagnostic::error(message).at(item));
        }
        self.add_file(file);
        Ok(())
    }
}

fn standard_file(name: &Name) -> Result<File, Diagnostic> {
    let mut files = STANDARD_LIBRARY.iter();
    let Some((_, text)) = files.find(|(known, _)| *known == name.text) else {
        let names = STANDARD_LIBRARY.iter().map(|(name, _)| *name);
        let message = format!("the standard library has no file `{}`", name.text);
        return Err(Diagnostic::error(message)
            .at(&name.span)
            .suggest(&name.text, names.clone())
            .note(format!("it has {}", names.format(", "))));
    };
    let shown = format!("std.{}", name.text);
    Ok(File {
        identity: PathBuf::from(&shown),
        source: Source::new(shown, *text),
        standard: true,
    })
}

/// The name in the standard library of a file that was loaded from there.
pub fn standard_name(source: &Source) -> Option<&str> {
    let name = source.name.strip_prefix("std.")?;
    let is_standard = STANDARD_LIBRARY.contains(&(name, &source.text));
    is_standard.then_some(name)
}

/// The error with advice on what to `use`, if the standard library declares the name. `keyword`
/// is `rule` or `predicate`.
pub fn standard_home(error: &Diagnostic, keyword: &str, name: &str) -> Option<Diagnostic> {
    let declarations = [format!("{keyword} {name} {{"), format!("{keyword} {name}(")];
    let declares = |text: &str| declarations.iter().any(|start| text.contains(start));
    let (file, _) = STANDARD_LIBRARY.iter().find(|(_, text)| declares(text))?;
    let line = format!("use std.{file}");
    let advised = error.clone().note(format!("it comes with `{line}`"));
    Some(advised.hint(Hint::Add(line)))
}
