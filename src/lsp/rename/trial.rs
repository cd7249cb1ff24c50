//! Makes the edits of a rename on a copy, compiles every spec that they touch, and compares each
//! with what it was. It fails, with the place, on any change of meaning.

use super::example_files;
use super::refusal::brief;
use crate::compiler::index::{Kind, Link, Target};
use crate::compiler::spec::Spec;
use crate::diagnostic::resolver::Resolver;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Source, Span};
use crate::lsp::analysis::Analysis;
use crate::lsp::family::Family;
use crate::lsp::files::Files;
use crate::lsp::session::{Answer, Edit};
use itertools::Itertools;
use std::collections::BTreeMap;
use std::path::Path;

/// `kind` is that of the name. The edits are in the order of files and places.
pub fn check(family: &Family, edits: &[Edit], kind: Kind) -> Answer<()> {
    let files = edited(family.files.clone(), edits);
    let shifts = Shifts::of(edits);
    for old in &family.analyses {
        let root = files.read(Path::new(&old.root.name));
        let new = Analysis::new(&root.map_err(|error| brief(&error))?, &files);
        let was_sound = old.first_error().is_none();
        if was_sound && let Some(error) = new.first_error() {
            return Err(format!("it would cause an error: {}", brief(error)));
        }
        same_links(old, &new, &shifts)?;
        same_order(old, &new)?;
        if was_sound && matches!(kind, Kind::Sort | Kind::Symbol) {
            example_files::read_the_same(old.spec(), new.spec())?;
        }
    }
    Ok(())
}

fn by_file(edits: &[Edit]) -> impl Iterator<Item = &[Edit]> {
    edits.chunk_by(|one, next| one.place.source.name == next.place.source.name)
}

fn edited(mut files: Files, edits: &[Edit]) -> Files {
    for in_file in by_file(edits) {
        let source = &in_file[0].place.source;
        let mut text = source.text.clone();
        for edit in in_file.iter().rev() {
            text.replace_range(edit.place.range.clone(), &edit.text);
        }
        files.overlay(&Source::new(&source.name, text));
    }
    files
}

/// For the place of each edit, how far it and those before it in its file move what follows.
struct Shifts<'a>(BTreeMap<&'a Span, isize>);

impl<'a> Shifts<'a> {
    fn of(edits: &'a [Edit]) -> Shifts<'a> {
        let mut shifts = BTreeMap::new();
        for in_file in by_file(edits) {
            let mut shift = 0;
            for edit in in_file {
                shift += edit.text.len() as isize - edit.place.range.len() as isize;
                shifts.insert(&edit.place, shift);
            }
        }
        Shifts(shifts)
    }

    /// Where a span of the old text starts in the new one.
    fn new_start(&self, span: &Span) -> usize {
        match self.0.range::<&Span, _>(..span).next_back() {
            Some((place, shift)) if place.source.name == span.source.name => {
                span.range.start.wrapping_add_signed(*shift)
            }
            _ => span.range.start,
        }
    }
}

/// Every name stands for what it did: none is captured, hidden or merged with another.
fn same_links(old: &Analysis, new: &Analysis, shifts: &Shifts) -> Answer<()> {
    let before = links_by_ends(old, |span| shifts.new_start(span));
    let after = links_by_ends(new, |span| span.range.start);
    let gained = after.iter().find(|(ends, _)| !before.contains_key(*ends));
    let lost = before.iter().find(|(ends, _)| !after.contains_key(*ends));
    let Some((_, link)) = gained.or(lost) else {
        return Ok(());
    };
    let name = quoted(link.from.text());
    Err(format!("{name} at {} would mean something else", link.from))
}

/// One end of a link, in the terms of the new text.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum End<'a> {
    Place { file: &'a str, offset: usize },
    Word(&'a str),
}

fn links_by_ends<'a>(
    analysis: &'a Analysis,
    offset: impl Fn(&Span) -> usize,
) -> BTreeMap<[End<'a>; 2], &'a Link> {
    let end_at = |span: &'a Span| End::Place {
        file: &span.source.name,
        offset: offset(span),
    };
    let mut links = BTreeMap::new();
    for link in &analysis.index.links {
        let target = match &link.to {
            Target::Declared(place) => end_at(place),
            Target::Word(word) => End::Word(word),
        };
        links.insert([end_at(&link.from), target], link);
    }
    links
}

/// Rules put symbols in order by their names, and raw ASP can do so with sorts and variables too.
fn same_order(old: &Analysis, new: &Analysis) -> Answer<()> {
    for kind in [Kind::Symbol, Kind::Sort, Kind::TemplateVariable] {
        let mut comparisons = old.index.orderings.iter();
        let comparison = comparisons.find(|(_, only)| only.is_none_or(|only| only == kind));
        let Some((place, _)) = comparison else {
            continue;
        };
        let mut specs = old.specs.iter().zip(&new.specs);
        if specs.any(|(old, new)| alphabetical(old, kind) != alphabetical(new, kind)) {
            return Err(format!(
                "it would change the alphabetical order of names, \
                 on which the comparison at {place} may depend"
            ));
        }
    }
    Ok(())
}

/// The places of the names of this kind, in the order of the names.
fn alphabetical(spec: &Spec, kind: Kind) -> Vec<usize> {
    let symbols = spec.signature.symbols.iter();
    let sorts = spec.signature.sorts.iter();
    let variables = spec.template_variables();
    let names: Vec<&str> = match kind {
        Kind::Symbol => symbols.map(|symbol| &*symbol.name).collect(),
        Kind::Sort => sorts.map(|sort| &*sort.name).collect(),
        _ => variables.map(|variable| &*variable.name).collect(),
    };
    let places = 0..names.len();
    places.sorted_by_key(|&place| names[place]).collect()
}
