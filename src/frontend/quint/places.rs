//! Turns Quint's ids and locations into spans.

use super::ir::{Location, Position, SourceMap};
use crate::diagnostic::resolver::Resolver;
use crate::diagnostic::{Diagnostic, Source, Span};
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

pub struct Places {
    map: SourceMap,
    main: Arc<Source>,
    /// By the name that Quint has for it, each file with the offset of each character.
    files: BTreeMap<String, (Arc<Source>, Vec<usize>)>,
}

impl Places {
    pub fn new(main: &Arc<Source>, map: SourceMap) -> Places {
        Places {
            map,
            main: Arc::clone(main),
            files: BTreeMap::new(),
        }
    }

    /// Reads the files of the map, and these others.
    pub fn load(&mut self, others: Vec<String>, resolver: &dyn Resolver) -> Result<(), Diagnostic> {
        let own = resolver.identity(Path::new(&self.main.name));
        for name in self.map.files.values().cloned().chain(others) {
            let path = Path::new(&name);
            let source = if resolver.identity(path) == own {
                Arc::clone(&self.main)
            } else {
                resolver.read(path)?
            };
            let offsets = source
                .text
                .char_indices()
                .map(|(offset, _)| offset)
                .collect();
            self.files.insert(name, (source, offsets));
        }
        Ok(())
    }

    /// What Quint has made up itself has no place.
    pub fn of(&self, id: u64) -> Option<Span> {
        let (file, start, end) = self.map.places.get(&id)?;
        self.span(self.map.files.get(file)?, *start, *end)
    }

    pub fn or_start(&self, id: u64) -> Span {
        self.of(id).unwrap_or_else(|| Span::new(&self.main, 0..0))
    }

    pub fn at(&self, location: &Location) -> Option<Span> {
        self.span(
            &location.source,
            location.start,
            location.end.unwrap_or(location.start),
        )
    }

    fn span(&self, file: &str, start: Position, end: Position) -> Option<Span> {
        let (source, offsets) = self.files.get(file)?;
        let offset = |index: usize| offsets.get(index).copied().unwrap_or(source.text.len());
        let first = start.index?;
        let last = end.index.unwrap_or(first).max(first);
        Some(Span::new(
            source,
            offset(first)..offset(last.saturating_add(1)),
        ))
    }
}
