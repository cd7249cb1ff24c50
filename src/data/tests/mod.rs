//! What the tests of the readers share: two signatures, and a row and an object of the first.

mod messages;
mod properties;
mod reading;

use super::{Conventions, Input, parse_examples, text};
use crate::diagnostic::{Diagnostic, Error};
use crate::logic::{Signature, Structure, SymbolKind};
use std::sync::Arc;

/// Workers who hold jobs in ordered shifts: a symbol of every kind.
fn factory() -> Arc<Signature> {
    let mut signature = Signature::default();
    let worker = signature.add_sort("worker", None);
    let shift = signature.add_sort("shift", Some("le"));
    signature.add_symbol("works", vec![worker, shift], SymbolKind::Relation);
    signature.add_symbol("open", vec![], SymbolKind::Relation);
    signature.add_symbol("last", vec![worker], SymbolKind::Function(shift));
    signature.add_symbol("boss", vec![], SymbolKind::Function(worker));
    Arc::new(signature)
}

/// Guests round a table, each with a numbered card, and a sort that no symbol mentions.
fn dinner() -> (Arc<Signature>, Conventions) {
    let mut signature = Signature::default();
    let guest = signature.add_sort("guest", None);
    let card = signature.add_sort("card", Some("le"));
    signature.add_sort("dish", None);
    signature.add_symbol("eats", vec![guest], SymbolKind::Relation);
    let holds = signature.add_symbol("holds", vec![guest], SymbolKind::Function(card));
    let between = signature.add_symbol("between", vec![guest; 3], SymbolKind::Relation);
    (
        Arc::new(signature),
        Conventions {
            identities: vec![holds],
            rings: vec![between],
            mapping: None,
        },
    )
}

fn read(
    name: &str,
    bytes: &[u8],
    signature: &Arc<Signature>,
    conventions: &Conventions,
) -> Result<Input, Vec<Diagnostic>> {
    let source = text::decode(name, bytes.to_vec()).map_err(|error| vec![error])?;
    parse_examples(&source, signature, conventions)
}

fn structures(input: Result<Input, Vec<Diagnostic>>) -> Vec<Structure> {
    input
        .map_err(Error::from)
        .unwrap()
        .batches
        .iter()
        .flat_map(|batch| batch.structures())
        .collect()
}

fn factories(bytes: impl AsRef<[u8]>) -> Vec<Structure> {
    structures(read(
        "shifts",
        bytes.as_ref(),
        &factory(),
        &Conventions::default(),
    ))
}

const HEADER: &str = r#""works(W1,S1)","works(W1,S2)",open,last(W1)=S1,last(W1)=S2,boss=W1"#;
const OBJECT: &str = r#"{"worker":["w"],"shift":["early","late"],"works":[["w","early"]],"open":true,"last":{"w":"late"},"boss":"w"}"#;
