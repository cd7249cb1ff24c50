//! What the readers' own tests cannot reach: the limit on memory, and cells of a long trace.

use super::{Assembler, Cell, Entry, Value};
use crate::diagnostic::{Source, Span, limits};
use crate::logic::written::Name;
use crate::logic::{Signature, SymbolKind};
use std::borrow::Cow;
use std::sync::Arc;
use std::sync::atomic::Ordering;

/// A sort `node` and a relation `up` on it.
fn signature() -> Arc<Signature> {
    let mut signature = Signature::default();
    let node = signature.add_sort("node", None);
    signature.add_symbol("up", vec![node], SymbolKind::Relation);
    Arc::new(signature)
}

fn cell_names() -> [Vec<Cow<'static, str>>; 1] {
    [(0..1000)
        .map(|number| format!("n{number}").into())
        .collect()]
}

/// A structure with three of the thousand nodes, and where it is written.
fn state() -> (Span, [Entry; 2]) {
    let span = Span::new(&Source::new("trace", "state"), 0..5);
    let entry = |name: &str, members: &[usize]| {
        let cells = members.iter().map(|&member| Cell::new(member, &span));
        Entry {
            name: Name::from(span.clone()).with_text(name),
            value: Value::Cells(Arc::clone(&span.source), cells.collect()),
        }
    };
    let entries = [entry("node", &[999, 1, 500]), entry("up", &[500, 1])];
    (span, entries)
}

#[test]
fn a_structure_has_only_the_names_that_its_sort_lists() {
    let signature = signature();
    let (span, entries) = state();
    let assembler = Assembler::new(&signature);
    let mut batches = vec![];
    for line in [3, 4] {
        let outcome = assembler.append(&mut batches, &span, line, &entries, &cell_names());
        outcome.unwrap();
    }
    assert_eq!(batches.len(), 1);
    assert_eq!(batches[0].origin.elements, [["n999", "n1", "n500"]]);
    assert_eq!(batches[0].origin.lines, [3, 4]);
    for structure in batches[0].structures() {
        assert_eq!(*structure.list(signature.symbol("up").unwrap()), [1, 2]);
    }
}

#[test]
fn a_structure_beyond_the_memory_limit_is_refused() {
    let signature = signature();
    let (span, entries) = state();
    let assembler = Assembler::new(&signature);
    (assembler.bytes).store(limits::STRUCTURE_BYTES, Ordering::Relaxed);
    let mut batches = vec![];
    let outcome = assembler.append(&mut batches, &span, 1, &entries, &cell_names());
    assert!(outcome.unwrap_err()[0].message.contains("over 2 GiB"));
    assert!(batches.is_empty() && assembler.is_full());
}
