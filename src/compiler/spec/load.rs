//! Follows `use` items. After this pass none remains: the spec is one flat list of items.

use crate::compiler::syntax;
use crate::compiler::syntax::ast::{Item, ItemKind, Name};
use crate::diagnostic::limits;
use crate::diagnostic::resolver::Resolver;
use crate::diagnostic::{Diagnostic, Hint, Source, Span};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

macro_rules! standard_library {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../../../stdlib/", $name, ".force")))),*] };
}

/// The name and text of each file of the standard library.
pub const STANDARD_LIBRARY: &[(&str, &str)] = standard_library!(
    "default",
    "helpers",
    "incremental",
    "order_default",
    "order_paper",
    "redundancy",
    "restrictions",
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

/// A path as written in a file, made relative to that file's folder.
pub fn beside(path: &Name) -> PathBuf {
    if path.text == "-" {
        return path.text.clone().into();
    }
    Path::new(&path.span.source.name)
        .parent()
        .unwrap_or(Path::new(""))
        .join(&path.text)
}

#[derive(Default)]
pub struct Loading {
    pub items: Vec<Loaded>,
    pub errors: Vec<Diagnostic>,
    /// Whether a broken item or a missing file may have declared names.
    pub lost_declarations: bool,
    pub uses: Vec<(Name, Arc<Source>)>,
}

pub fn load(root: &Arc<Source>, resolver: &dyn Resolver) -> Loading {
    let mut loader = Loader::new(resolver);
    loader.file(resolver.identity(Path::new(&root.name)), root, false);
    loader.loading
}

/// Like `load`, for the items inside a test.
pub fn nested(items: &[Arc<Item>], resolver: &dyn Resolver) -> Loading {
    let mut loader = Loader::new(resolver);
    items
        .iter()
        .for_each(|item| loader.item(Arc::clone(item), false, 0));
    loader.loading
}

/// Each item once, however often and by whichever path its file was loaded.
pub fn without_repeats(mut items: Vec<Loaded>, resolver: &dyn Resolver) -> Vec<Loaded> {
    let (mut files, mut seen) = (BTreeMap::new(), BTreeSet::new());
    items.retain(|Loaded { item, .. }| {
        let name = &item.span.source.name;
        let file = files
            .entry(name.clone())
            .or_insert_with(|| resolver.identity(Path::new(name)));
        seen.insert((item.span.range.start, file.clone()))
    });
    items
}

struct Loader<'a> {
    resolver: &'a dyn Resolver,
    /// The chain of files being read, each with its name.
    open: Vec<(PathBuf, String)>,
    closed: Vec<PathBuf>,
    loading: Loading,
}

impl<'a> Loader<'a> {
    fn new(resolver: &'a dyn Resolver) -> Self {
        Loader {
            resolver,
            open: vec![],
            closed: vec![],
            loading: Loading::default(),
        }
    }

    fn file(&mut self, identity: PathBuf, source: &Arc<Source>, standard: bool) {
        let parsed = syntax::parse(source);
        self.loading.errors.extend(parsed.errors);
        self.loading.lost_declarations |= parsed.lost_declarations;
        let depth = self.open.len();
        self.open.push((identity, source.name.clone()));
        parsed
            .items
            .into_iter()
            .for_each(|item| self.item(Arc::new(item), standard, depth));
        self.closed
            .extend(self.open.pop().map(|(identity, _)| identity));
    }

    fn item(&mut self, item: Arc<Item>, standard: bool, depth: usize) {
        let (name, file) = match &item.kind {
            ItemKind::UseStandard(name) => (name, standard_file(name)),
            ItemKind::UseFile(path) => {
                let source = self
                    .resolver
                    .read(&beside(path))
                    .map_err(|error| error.label(&path.span, "used here"));
                (
                    path,
                    source.map(|source| (self.resolver.identity(&beside(path)), source)),
                )
            }
            _ => {
                return self.loading.items.push(Loaded {
                    item,
                    standard,
                    depth,
                });
            }
        };
        self.loading.uses.extend(
            file.iter()
                .map(|(_, source)| (name.clone(), Arc::clone(source))),
        );
        let used = file.and_then(|file| {
            self.enter(
                file,
                &item.span,
                matches!(item.kind, ItemKind::UseStandard(_)),
            )
        });
        if let Err(error) = used {
            self.loading.errors.push(error);
            self.loading.lost_declarations = true;
        }
    }

    fn enter(
        &mut self,
        (identity, source): (PathBuf, Arc<Source>),
        at: &Span,
        standard: bool,
    ) -> Result<(), Diagnostic> {
        if let Some(first) = self.open.iter().position(|(open, _)| *open == identity) {
            let chain: Vec<&str> = self.open[first..]
                .iter()
                .map(|(_, name)| name.as_str())
                .collect();
            let cycle = format!("{} uses {}", chain.join(" uses "), chain[0]);
            return Err(Diagnostic::error("a file uses itself").at(at).note(cycle));
        }
        if self.open.len() > limits::USE_DEPTH {
            return Err(Diagnostic::error(format!(
                "files use one another more than {} deep",
                limits::USE_DEPTH
            ))
            .at(at));
        }
        if !self.closed.contains(&identity) {
            self.file(identity, &source, standard);
        }
        Ok(())
    }
}

/// Adds which file of the standard library has the `rule` or `predicate` of this name, if one does.
pub fn standard_home(error: &Diagnostic, keyword: &str, name: &str) -> Option<Diagnostic> {
    let declares = |text: &str| {
        [" {", "("]
            .iter()
            .any(|end| text.contains(&format!("{keyword} {name}{end}")))
    };
    let line = format!(
        "use std.{}",
        STANDARD_LIBRARY.iter().find(|(_, text)| declares(text))?.0
    );
    Some(
        error
            .clone()
            .note(format!("it comes with `{line}`"))
            .hint(Hint::Add(line)),
    )
}

/// The name in the standard library of a file that was loaded from there.
pub fn standard_name(source: &Source) -> Option<&str> {
    source
        .name
        .strip_prefix("std.")
        .filter(|name| STANDARD_LIBRARY.contains(&(name, &source.text)))
}

fn standard_file(name: &Name) -> Result<(PathBuf, Arc<Source>), Diagnostic> {
    let names = || STANDARD_LIBRARY.iter().map(|(name, _)| *name);
    let (_, text) = STANDARD_LIBRARY
        .iter()
        .find(|(known, _)| *known == name.text)
        .ok_or_else(|| {
            Diagnostic::error(format!("the standard library has no file `{}`", name.text))
                .at(&name.span)
                .suggest(&name.text, names())
                .note(format!("it has {}", names().collect::<Vec<_>>().join(", ")))
        })?;
    let shown = format!("std.{}", name.text);
    Ok((shown.clone().into(), Source::new(shown, *text)))
}
