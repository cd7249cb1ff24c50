//! Renaming. The edit is tried on a copy first, and refused unless every spec that it touches still means the same.

use super::analysis::Analysis;
use super::files::{self, Files};
use super::workspace::Workspace;
use super::{Answer, Server, lsp, places};
use crate::api::{examples, folders};
use crate::compiler::asp::Term;
use crate::compiler::index::{Entity, Kind, Link, Spelling, Target};
use crate::compiler::lower::excerpt;
use crate::compiler::spec::Spec;
use crate::compiler::spec::order::MODULO_CLAUSES;
use crate::diagnostic::resolver::Resolver;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::logic::print;
use itertools::Itertools;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

type Edit = (Span, String);

/// The places that must keep the same name as a given one, and the specs that have any of them.
pub struct Family {
    pub places: BTreeMap<Span, Spelling>,
    analyses: Vec<Rc<Analysis>>,
    files: Files,
    is_complete: bool,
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
        let mut touched = vec![cursor.source.name.clone()];
        // A rule that two specs share ties a symbol of the one to a symbol of the other.
        loop {
            let known = family.analyses.len();
            for path in touched
                .iter()
                .flat_map(|file| [file.into()].into_iter().chain(users.of(Path::new(file))))
            {
                let Ok(root) = family.files.read(&path) else {
                    continue;
                };
                if family
                    .analyses
                    .iter()
                    .all(|analysis| analysis.root.name != root.name)
                {
                    family
                        .analyses
                        .push(workspace.fresh_analysis(&root, &family.files));
                }
            }
            if family.analyses.len() == known {
                return family;
            }
            family.gather(cursor);
            let sources = family
                .places
                .keys()
                .map(|place| &place.source)
                .filter(|source| !places::is_standard(source));
            touched = sources.map(|source| source.name.clone()).dedup().collect();
        }
    }

    fn gather(&mut self, cursor: &Span) {
        let mut neighbours = BTreeMap::<&Span, Vec<(&Span, Spelling)>>::new();
        for link in self
            .analyses
            .iter()
            .flat_map(|analysis| &analysis.index.links)
        {
            if let Target::Declared(to) = &link.to {
                neighbours
                    .entry(&link.from)
                    .or_default()
                    .push((to, Spelling::Name));
                neighbours
                    .entry(to)
                    .or_default()
                    .push((&link.from, link.spelling));
            }
        }
        let start = self
            .analyses
            .iter()
            .flat_map(|analysis| analysis.index.links_at(cursor))
            .next();
        let mut open = start
            .map(|link| (&link.from, link.spelling))
            .into_iter()
            .collect_vec();
        self.places.clear();
        while let Some((place, spelling)) = open.pop() {
            if self.places.insert(place.clone(), spelling).is_none() {
                open.extend(neighbours.get(place).into_iter().flatten());
            }
        }
    }

    pub fn entity(&self, place: &Span) -> Option<&Entity> {
        self.analyses
            .iter()
            .find_map(|analysis| analysis.index.entities.get(place))
    }

    /// One of its declarations, unless no new name could do.
    fn renamable(&self) -> Answer<&Entity> {
        // A file that lacks the names which its user declares is checked there.
        let is_vouched = |part: &Analysis| {
            part.errors_in(&part.root) > 0
                && self
                    .analyses
                    .iter()
                    .any(|it| it.has(&part.root) && it.first_error().is_none())
        };
        if let Some(error) = self
            .analyses
            .iter()
            .filter(|it| !is_vouched(it))
            .find_map(|it| it.first_error())
        {
            return Err(format!(
                "an error could hide a use of the name, so mend it first: {}",
                brief(error)
            ));
        }
        let entities = self
            .places
            .keys()
            .filter_map(|place| self.entity(place))
            .collect_vec();
        let (standard, own): (Vec<_>, Vec<_>) = entities
            .into_iter()
            .partition(|it| places::is_standard(&it.name.span.source));
        let first = match (&own[..], &standard[..], self.places.keys().next()) {
            ([first, ..], [], _) => *first,
            ([], [], None) => return Err("there is no name here that the spec declares".into()),
            ([], [], Some(place)) => return Err(format!("{} is built in", quoted(place.text()))),
            ([], [it, ..], _) => {
                return Err(format!(
                    "{} belongs to the standard library",
                    quoted(&it.name.text)
                ));
            }
            ([it, ..], ..) => {
                return Err(format!(
                    "{} takes the place of the standard library's, which would come back",
                    quoted(&it.name.text)
                ));
            }
        };
        let name = quoted(&first.name.text);
        let spelt = |wanted| {
            self.places
                .iter()
                .find(|(_, spelling)| **spelling == wanted)
                .map(|(place, _)| place)
        };
        let space = |entity: &Entity| {
            if entity.kind == Kind::TemplateVariable {
                Kind::Variable
            } else {
                entity.kind
            }
        };
        if let Some(place) = spelt(Spelling::AspAuxiliary) {
            Err(format!(
                "raw ASP at {place} uses a predicate that the compiler names after {name}"
            ))
        } else if let Some(other) = own.iter().find(|other| space(other) != space(first)) {
            let place =
                spelt(Spelling::AspString).map_or(String::new(), |place| format!(" at {place}"));
            Err(format!(
                "{name}{place} can mean what {} declares, or what {} does",
                first.name.span, other.name.span
            ))
        } else if !self.is_complete
            && own
                .iter()
                .any(|it| !matches!(it.kind, Kind::Variable | Kind::Local(_) | Kind::Element))
        {
            Err("the workspace is too large to search for other uses; open a smaller folder".into())
        } else {
            Ok(first)
        }
    }

    fn edits(&self, name: &str, written: &str) -> Vec<Edit> {
        let text = |spelling: &Spelling| match spelling {
            Spelling::AspString => Term::Text(name.into()).to_string(),
            Spelling::AspPredicate => excerpt::helper_name(name),
            Spelling::Name | Spelling::AspAuxiliary => written.into(),
        };
        self.places
            .iter()
            .map(|(place, spelling)| (place.clone(), text(spelling)))
            .collect()
    }

    /// Checks every spec again with the edits made, and compares.
    fn rehearse(&self, edits: &[Edit], kind: Kind) -> Answer<()> {
        let mut files = self.files.clone();
        for own in edits.chunk_by(|(a, _), (b, _)| a.source.name == b.source.name) {
            let Source { name, text, .. } = &*own[0].0.source;
            let mut text = text.clone();
            own.iter()
                .rev()
                .for_each(|(place, new)| text.replace_range(place.range.clone(), new));
            files.lay(&Source::new(name, text));
        }
        for old in &self.analyses {
            let new = Analysis::new(
                &files
                    .read(Path::new(&old.root.name))
                    .map_err(|error| brief(&error))?,
                &files,
            );
            if let Some(error) = new.first_error().filter(|_| old.first_error().is_none()) {
                return Err(format!("it would cause an error: {}", brief(error)));
            }
            same_links(old, &new, edits)?;
            same_order(old, &new)?;
            if matches!(kind, Kind::Sort | Kind::Symbol) && old.first_error().is_none() {
                same_examples(&old.specs[0], &new.specs[0])?;
            }
        }
        Ok(())
    }
}

impl Server {
    pub(super) fn prepare_rename(
        &self,
        at: lsp::TextDocumentPositionParams,
    ) -> Answer<lsp::PrepareRenamePlaceholder> {
        let (_, cursor) = self.cursor(&at)?;
        let family = Family::of(&self.workspace, &cursor);
        let placeholder = family
            .renamable()
            .map_err(|reason| format!("cannot rename: {reason}"))?
            .name
            .text
            .clone();
        let place = family
            .places
            .keys()
            .find(|place| place.contains(&cursor))
            .unwrap_or(&cursor);
        Ok(lsp::PrepareRenamePlaceholder {
            range: self.places.range(place),
            placeholder,
        })
    }

    pub(super) fn rename(&self, params: lsp::RenameParams) -> Answer<lsp::WorkspaceEdit> {
        let (_, cursor) = self.cursor(&params.text_document_position_params)?;
        let family = Family::of(&self.workspace, &cursor);
        let mut open = self.workspace.documents().filter(|it| {
            family
                .analyses
                .iter()
                .any(|analysis| analysis.has(&it.source))
        });
        open.try_for_each(|document| document.confirm())?;
        let edits = renamed(&family, params.new_name.trim())
            .map_err(|reason| format!("cannot rename: {reason}"))?;
        self.workspace_edit(&edits)
    }
}

fn renamed(family: &Family, typed: &str) -> Answer<Vec<Edit>> {
    let entity = family.renamable()?;
    let inner = typed
        .strip_prefix('`')
        .and_then(|rest| rest.strip_suffix('`'));
    let name = inner.map_or(typed.into(), |inner| inner.replace("``", "`"));
    if name.is_empty() || name.contains(char::is_control) {
        return Err("a name is one line of text, and not empty".into());
    } else if entity.kind == Kind::Rule
        && [&name, &entity.name.text].contains(&&MODULO_CLAUSES.into())
    {
        return Err(format!(
            "to `disable`, `{MODULO_CLAUSES}` also means a part of the slice order"
        ));
    }
    let attempt = |written: &str| {
        let edits = family.edits(&name, written);
        family.rehearse(&edits, entity.kind).map(|()| edits)
    };
    // Words such as `not` and `count` are names in some places only between backticks.
    attempt(&print::name(&name)).or_else(|_| attempt(&format!("`{}`", name.replace('`', "``"))))
}

fn brief(error: &Diagnostic) -> String {
    error
        .labels
        .first()
        .map_or(error.message.clone(), |(place, _)| {
            format!("{} ({place})", error.message)
        })
}

/// Every name stands for what it did: none is captured, hidden or merged with another.
fn same_links(old: &Analysis, new: &Analysis, edits: &[Edit]) -> Answer<()> {
    // How far each edit, with those before it in its file, moves what follows.
    let mut shifts = BTreeMap::new();
    for own in edits.chunk_by(|(a, _), (b, _)| a.source.name == b.source.name) {
        own.iter().fold(0, |shift, (place, text)| {
            *shifts
                .entry(place)
                .or_insert(shift + text.len() as isize - place.range.len() as isize)
        });
    }
    let moved = |span: &Span| {
        let last = shifts
            .range::<&Span, _>(..span)
            .next_back()
            .filter(|(place, _)| place.source.name == span.source.name);
        span.range
            .start
            .wrapping_add_signed(last.map_or(0, |(_, shift)| *shift))
    };
    let (before, after) = (
        by_place(old, &moved),
        by_place(new, &|span| span.range.start),
    );
    let lost = before.iter().filter(|(key, _)| !after.contains_key(*key));
    match after
        .iter()
        .filter(|(key, _)| !before.contains_key(*key))
        .chain(lost)
        .next()
    {
        Some((_, Link { from, .. })) => Err(format!(
            "{} at {from} would mean something else",
            quoted(from.text())
        )),
        None => Ok(()),
    }
}

/// A file and an offset, or a built-in word.
type End<'a> = (&'a str, Option<usize>);

fn by_place<'a>(
    analysis: &'a Analysis,
    offset: &dyn Fn(&Span) -> usize,
) -> BTreeMap<[End<'a>; 2], &'a Link> {
    let end = |span: &'a Span| (&*span.source.name, Some(offset(span)));
    let ends = |link: &'a Link| match &link.to {
        Target::Declared(place) => [end(&link.from), end(place)],
        Target::Word(word) => [end(&link.from), (&**word, None)],
    };
    analysis
        .index
        .links
        .iter()
        .map(|link| (ends(link), link))
        .collect()
}

/// Rules put symbols in order by their names, and raw ASP can do so with sorts and variables too.
fn same_order(old: &Analysis, new: &Analysis) -> Answer<()> {
    let ranks = |spec: &Spec, kind: Kind| {
        let names = match kind {
            Kind::Symbol => spec
                .signature
                .symbols
                .iter()
                .map(|it| &*it.name)
                .collect_vec(),
            Kind::Sort => spec.signature.sorts.iter().map(|it| &*it.name).collect(),
            _ => spec.template.variables.iter().map(|it| &*it.name).collect(),
        };
        (0..names.len())
            .sorted_by_key(|&place| names[place])
            .collect_vec()
    };
    for kind in [Kind::Symbol, Kind::Sort, Kind::TemplateVariable] {
        let ordering = old
            .index
            .orderings
            .iter()
            .find(|(_, only)| only.is_none_or(|only| only == kind));
        if let Some((place, _)) = ordering
            && old
                .specs
                .iter()
                .zip(&new.specs)
                .any(|(old, new)| ranks(old, kind) != ranks(new, kind))
        {
            return Err(format!(
                "it would change the alphabetical order of names, on which the comparison at {place} may depend"
            ));
        }
    }
    Ok(())
}

/// Files of examples have names too. They are the user's data, so they are read and never edited.
fn same_examples(old: &Spec, new: &Spec) -> Answer<()> {
    for structures in [&old.examples, &old.counterexamples] {
        let present = structures
            .paths
            .iter()
            .filter(|(_, path)| path != Path::new("-") && path.exists());
        let (places, paths): (Vec<&Span>, Vec<PathBuf>) =
            present.map(|(place, path)| (place, path.clone())).unzip();
        let Some(place) = places.first() else {
            continue;
        };
        let read = |spec: &Spec| -> Answer<_> {
            let form = spec
                .conventions
                .mapping
                .as_ref()
                .map(|mapping| mapping.form);
            let listed = folders::example_files(&paths, form, &mut vec![]);
            listed
                .and_then(|listed| listed.iter().try_for_each(|it| files::refuse_stream(it)))
                .map_err(|error| brief(&error))?;
            let input = examples::read_examples(&paths, &spec.signature, &spec.conventions);
            let batches = input
                .map_err(|error| {
                    error
                        .diagnostics
                        .iter()
                        .filter(|it| it.is_error())
                        .take(1)
                        .map(brief)
                        .join("")
                })?
                .batches;
            Ok(batches
                .into_iter()
                .map(|batch| {
                    (
                        batch.origin.elements.iter().map(Vec::len).collect_vec(),
                        batch.rows,
                    )
                })
                .collect_vec())
        };
        let before = read(old).map_err(|error| {
            format!("the examples named at {place} may have the name, and cannot be read: {error}")
        })?;
        let advice = format!("the files of examples named at {place} depend on the name");
        match read(new) {
            Ok(after) if after == before => {}
            Ok(_) => return Err(format!("{advice}, and would be read differently")),
            Err(error) => return Err(format!("{advice}: {error}")),
        }
    }
    Ok(())
}
