//! Finds all the places that must keep the same name as the one at the cursor, in every spec of
//! the workspace. References and renaming both start from these.

use super::analysis::Analysis;
use super::files::Files;
use super::library;
use super::users::Users;
use super::workspace::Workspace;
use crate::compiler::index::{Entity, Spelling, Target};
use crate::diagnostic::Span;
use crate::diagnostic::resolver::Resolver;
use itertools::Itertools;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::rc::Rc;

pub struct Family {
    /// The declarations and uses of the name, each with how it is written there.
    pub places: BTreeMap<Span, Spelling>,
    /// Of the files that have any of those, and of the specs that use these files.
    pub analyses: Vec<Rc<Analysis>>,
    /// What those were made from.
    pub files: Files,
    /// Whether the whole workspace was searched.
    pub is_complete: bool,
}

impl Family {
    pub fn of(workspace: &Workspace, cursor: &Span) -> Family {
        let files = workspace.files();
        let users = workspace.search_users(&files);
        let mut family = Family {
            places: BTreeMap::new(),
            analyses: vec![],
            files,
            is_complete: users.is_complete,
        };
        // A rule that two specs share ties a symbol of the one to a symbol of the other, so new
        // places can lead to new specs.
        let mut touched = vec![PathBuf::from(&cursor.source.name)];
        while family.analyse(&touched, &users, workspace) {
            family.places = connected_places(&family.analyses, cursor);
            touched = family.own_files();
        }
        family
    }

    /// The entity that is declared at this place.
    pub fn entity(&self, place: &Span) -> Option<&Entity> {
        let mut analyses = self.analyses.iter();
        analyses.find_map(|analysis| analysis.index.entities.get(place))
    }

    /// Adds the analyses of these files and their users. Returns whether any was new.
    fn analyse(&mut self, touched: &[PathBuf], users: &Users, workspace: &Workspace) -> bool {
        let known_before = self.analyses.len();
        for file in touched {
            for path in [file.clone()].into_iter().chain(users.of(file)) {
                let Ok(root) = self.files.read(&path) else {
                    continue;
                };
                let mut known = self.analyses.iter();
                if !known.any(|analysis| analysis.root.name == root.name) {
                    let analysis = workspace.fresh_analysis(&root, &self.files);
                    self.analyses.push(analysis);
                }
            }
        }
        self.analyses.len() > known_before
    }

    /// The user's files that have any of the places.
    fn own_files(&self) -> Vec<PathBuf> {
        let sources = self.places.keys().map(|place| &place.source);
        let own = sources.filter(|source| !library::is_standard(source));
        let names = own.map(|source| &source.name).dedup();
        names.map(PathBuf::from).collect()
    }
}

/// The places that links join to the one at the cursor, in either direction.
fn connected_places(analyses: &[Rc<Analysis>], cursor: &Span) -> BTreeMap<Span, Spelling> {
    let mut neighbours: BTreeMap<&Span, Vec<(&Span, Spelling)>> = BTreeMap::new();
    for link in analyses.iter().flat_map(|analysis| &analysis.index.links) {
        if let Target::Declared(declaration) = &link.to {
            let of_use = neighbours.entry(&link.from).or_default();
            of_use.push((declaration, Spelling::Name));
            let of_declaration = neighbours.entry(declaration).or_default();
            of_declaration.push((&link.from, link.spelling));
        }
    }
    let mut places = BTreeMap::new();
    let mut at_cursor = analyses
        .iter()
        .flat_map(|analysis| analysis.index.links_at(cursor));
    let Some(start) = at_cursor.next() else {
        return places;
    };
    let mut waiting = vec![(&start.from, start.spelling)];
    while let Some((place, spelling)) = waiting.pop() {
        let is_new = places.insert(place.clone(), spelling).is_none();
        if is_new && let Some(next) = neighbours.get(place) {
            waiting.extend(next);
        }
    }
    places
}
