//! Our own `order`, which `include order` gives if the protocol's folder has no such file.

use crate::diagnostic::{Source, Span};
use std::sync::Arc;

/// The name of its source.
const NAME: &str = "<order>";

pub fn order(version: u32) -> Arc<Source> {
    let mut text = String::from(include_str!("../../../stdlib/ivy/order.ivy"));
    text += if version < 7 {
        include_str!("../../../stdlib/ivy/before_1_7.ivy")
    } else {
        include_str!("../../../stdlib/ivy/from_1_7.ivy")
    };
    text += include_str!("../../../stdlib/ivy/sequence.ivy");
    if version >= 8 {
        text += include_str!("../../../stdlib/ivy/from_1_8.ivy");
    }
    Source::new(NAME, text)
}

/// Whether this was written by us, and not by the user.
pub fn contains(span: &Span) -> bool {
    span.source.name == NAME
}
