//! The files of `src` as syntax trees, with each path followed to the file that defines it.

use crate::support::ROOT;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use syn::visit::{self, Visit};
use syn::{Item, UseTree};

/// A module, by its path from the crate's root.
pub type Module = Vec<String>;

pub struct File {
    pub text: String,
    pub syntax: syn::File,
    /// What each name of a `use` item stands for, as it is written.
    imports: BTreeMap<String, Vec<String>>,
}

pub struct Tree {
    /// Unit tests are left out, since they may use the whole library.
    pub files: BTreeMap<Module, File>,
}

impl Tree {
    pub fn read() -> Tree {
        let mut tree = Tree {
            files: BTreeMap::new(),
        };
        tree.add(&Path::new(ROOT).join("src/lib.rs"), vec![]);
        tree
    }

    fn add(&mut self, path: &Path, module: Module) {
        let text = std::fs::read_to_string(path).unwrap();
        let mut syntax = syn::parse_file(&text).unwrap();
        syntax.items.retain(|item| !is_for_tests(item));
        let mut imports = BTreeMap::new();
        let mut children = vec![];
        for item in &syntax.items {
            match item {
                Item::Use(item) => imports.extend(leaves(&item.tree, &[])),
                Item::Mod(item) if item.content.is_none() => children.push(item.ident.to_string()),
                _ => {}
            }
        }
        for child in children {
            let child = [module.as_slice(), &[child]].concat();
            let stem = Path::new(ROOT).join("src").join(child.join("/"));
            let plain = stem.with_extension("rs");
            self.add(
                &if plain.exists() {
                    plain
                } else {
                    stem.join("mod.rs")
                },
                child,
            );
        }
        self.files.insert(
            module,
            File {
                text,
                syntax,
                imports,
            },
        );
    }

    /// The file that defines what a path in `module` names. A local or foreign name gives `module`.
    pub fn home(&self, module: &Module, path: &[String]) -> Module {
        let Some((first, rest)) = path.split_first() else {
            return module.clone();
        };
        let child = [module.as_slice(), std::slice::from_ref(first)].concat();
        match first.as_str() {
            "crate" => self.home(&vec![], rest),
            "super" => self.home(&module[..module.len() - 1].to_vec(), rest),
            "self" => self.home(module, rest),
            _ if self.files.contains_key(&child) => self.home(&child, rest),
            _ => match self.files[module].imports.get(first) {
                Some(import) if import[0] != *first => self.home(module, &[import, rest].concat()),
                _ => module.clone(),
            },
        }
    }

    /// The other files that a file uses. To export a name again is not to use it.
    pub fn used_by(&self, module: &Module) -> BTreeSet<Module> {
        let mut paths = Paths::default();
        paths.visit_file(&self.files[module].syntax);
        let mut used: BTreeSet<_> = paths.0.iter().map(|path| self.home(module, path)).collect();
        used.remove(module);
        used
    }

    /// The files whose items it uses or exports again.
    pub fn named_by(&self, module: &Module) -> BTreeSet<Module> {
        let mut named = self.used_by(module);
        let imports = self.files[module].imports.values();
        named.extend(imports.map(|path| self.home(module, path)));
        named
    }
}

pub fn segments(path: &syn::Path) -> Vec<String> {
    path.segments
        .iter()
        .map(|segment| segment.ident.to_string())
        .collect()
}

fn is_for_tests(item: &Item) -> bool {
    let attributes = match item {
        Item::Mod(item) => &item.attrs,
        Item::Use(item) => &item.attrs,
        _ => return false,
    };
    let mut lists = attributes
        .iter()
        .filter_map(|attribute| attribute.meta.require_list().ok());
    lists.any(|list| list.path.is_ident("cfg") && list.tokens.to_string() == "test")
}

/// Each name that a `use` item brings in, with its path.
fn leaves(tree: &UseTree, prefix: &[String]) -> Vec<(String, Vec<String>)> {
    let longer = |name: &syn::Ident| [prefix, &[name.to_string()]].concat();
    match tree {
        UseTree::Path(path) => leaves(&path.tree, &longer(&path.ident)),
        UseTree::Name(name) if name.ident == "self" => {
            vec![(prefix[prefix.len() - 1].clone(), prefix.to_vec())]
        }
        UseTree::Name(name) => vec![(name.ident.to_string(), longer(&name.ident))],
        UseTree::Rename(name) => vec![(name.rename.to_string(), longer(&name.ident))],
        UseTree::Glob(_) => vec![(format!("{}::*", prefix.join("::")), prefix.to_vec())],
        UseTree::Group(group) => group
            .items
            .iter()
            .flat_map(|item| leaves(item, prefix))
            .collect(),
    }
}

#[derive(Default)]
struct Paths(Vec<Vec<String>>);

impl Visit<'_> for Paths {
    fn visit_path(&mut self, path: &syn::Path) {
        let written = segments(path);
        // One word in small letters may be a local variable that has the name of a module.
        if written.len() > 1 || written[0].starts_with(char::is_uppercase) {
            self.0.push(written);
        }
        visit::visit_path(self, path);
    }

    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        if matches!(item.vis, syn::Visibility::Inherited) {
            self.0
                .extend(leaves(&item.tree, &[]).into_iter().map(|(_, path)| path));
        }
    }

    fn visit_visibility(&mut self, _: &syn::Visibility) {}
}
