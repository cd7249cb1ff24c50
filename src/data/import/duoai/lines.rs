//! The syntax of DuoAI's `config.txt`: one `key: value` a line, and `#` before a comment. A value
//! may be a list of groups, as in `relations: vote: node, value; leader: node`.

use crate::diagnostic::wording::{MESSAGES, quoted};
use crate::diagnostic::{Diagnostic, Source, Span};
use std::collections::BTreeMap;
use std::sync::Arc;

/// What follows each key, once for each of its lines. All are slices of the source.
pub(super) struct Lines<'a> {
    source: &'a Arc<Source>,
    values: BTreeMap<&'static str, Vec<&'a str>>,
}

/// `vote: node, value`.
pub(super) struct Group<'a> {
    pub name: &'a str,
    pub items: Vec<&'a str>,
}

impl<'a> Lines<'a> {
    /// A line that starts with none of the `keys` draws a warning.
    pub fn new(
        source: &'a Arc<Source>,
        keys: &[&'static str],
        warnings: &mut Vec<Diagnostic>,
    ) -> Lines<'a> {
        let mut values: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for line in source.text.split(['\r', '\n']) {
            let line = line.split('#').next().unwrap_or(line).trim();
            let (written, value) = line.split_once(':').unwrap_or((line, ""));
            let key = keys
                .iter()
                .find(|key| key.eq_ignore_ascii_case(written.trim()));
            match key {
                Some(&key) if line.contains(':') => {
                    values.entry(key).or_default().push(value.trim())
                }
                _ if line.is_empty() || warnings.len() > MESSAGES => {}
                _ => {
                    let message = format!(
                        "the line {} is not understood and has no effect",
                        quoted(written)
                    );
                    let others = keys.iter().copied().filter(|key| *key != written);
                    let warning = Diagnostic::warning(message).at(&Span::of(source, line));
                    warnings.push(warning.suggest(written.trim(), others));
                }
            }
        }
        Lines { source, values }
    }

    pub fn values(&self, key: &str) -> Vec<&'a str> {
        self.values.get(key).cloned().unwrap_or_default()
    }

    /// What stands between the semicolons of a key's lines.
    pub fn parts(&self, key: &str) -> Vec<&'a str> {
        let values = self.values(key).into_iter();
        values.flat_map(|value| separated(value, ';')).collect()
    }

    pub fn groups(&self, key: &str, errors: &mut Vec<Diagnostic>) -> Vec<Group<'a>> {
        let mut groups = vec![];
        for part in self.parts(key) {
            let error = |message| Diagnostic::error(message).at(&Span::of(self.source, part));
            match part.split_once(':') {
                Some((_, items)) if items.contains(':') => {
                    errors.push(error("expected `;` between two entries"));
                }
                Some((name, items)) => groups.push(Group {
                    name: name.trim(),
                    items: separated(items, ','),
                }),
                None if key == "relations" && !part.contains([',', ' ']) => groups.push(Group {
                    name: part,
                    items: vec![],
                }),
                None => errors.push(error("expected a name, `:` and a list")),
            }
        }
        groups
    }
}

/// The items that are not empty, without their blanks.
pub(super) fn separated(text: &str, separator: char) -> Vec<&str> {
    let items = text.split(separator).map(str::trim);
    items.filter(|item| !item.is_empty()).collect()
}

/// Whether both a column's title and a spec can hold the text as one name.
pub(super) fn is_name(text: &str) -> bool {
    let ends_name = |character: char| {
        character.is_control() || character.is_whitespace() || "`\"(),;=".contains(character)
    };
    !text.is_empty() && !text.contains(ends_name)
}
