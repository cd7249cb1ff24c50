//! The canonical layout of a `.force` file. Only white space changes.
//!
//! Each item, and each line of a block, starts a line. Comments, blank lines between lines and the
//! breaks inside a line stay where the author put them.

use crate::compiler::syntax::{self, Role, Token};
use crate::diagnostic::{Diagnostic, Source};
use std::sync::Arc;

const INDENT: &str = "  ";

pub fn format(source: &Arc<Source>) -> Result<String, Vec<Diagnostic>> {
    let tokens = syntax::tokens(source)?;
    let mut page = Page::default();
    let (mut depth, mut end) = (0, 0);
    for (place, token) in tokens.iter().enumerate() {
        let previous = place.checked_sub(1).map(|place| &tokens[place]);
        let after = |role| previous.is_some_and(|previous| previous.role == role);
        let mut gap = Gap::new(&source.text[end..token.range.start], previous.is_some());
        if after(Role::Open) {
            gap.trim_start();
        }
        if depth == 0
            && token.role == Role::Start
            && (after(Role::Close) || opens_block(&tokens[place..]))
        {
            gap.ensure_blank();
        }
        let continues = !matches!(token.role, Role::Start | Role::Close);
        if token.role == Role::Close {
            gap.trim_end();
        }
        page.comments(&gap, depth + usize::from(continues));
        depth -= usize::from(token.role == Role::Close);
        let is_empty_block = token.role == Role::Close && after(Role::Open);
        let breaks = match token.role {
            Role::Start | Role::Close => !is_empty_block,
            Role::Open => false,
            Role::Inner => gap.breaks,
        };
        if breaks || gap.has_comment() {
            page.new_line(depth + usize::from(continues));
        } else if token.spaced && !is_empty_block {
            page.text.push(' ');
        }
        page.text += &source.text[token.range.clone()];
        depth += usize::from(token.role == Role::Open);
        end = token.range.end;
    }
    let mut gap = Gap::new(&source.text[end..], !tokens.is_empty());
    gap.trim_end();
    page.comments(&gap, 0);
    page.new_line(0);
    Ok(page.text)
}

/// The text with each line ended by `\n`, as [`format`] ends them. A file is laid out well if
/// this is what `format` makes of it.
pub fn with_line_feeds(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// Whether the item that these tokens start with has a block.
fn opens_block(tokens: &[Token]) -> bool {
    tokens[1..]
        .iter()
        .find(|token| token.role != Role::Inner)
        .is_some_and(|token| token.role == Role::Open)
}

/// What stands between two tokens.
struct Gap<'a> {
    /// A comment on the line of the earlier token.
    trailing: Option<&'a str>,
    /// Whole lines: comments, and `""` for a run of blank ones.
    lines: Vec<&'a str>,
    breaks: bool,
}

impl<'a> Gap<'a> {
    fn new(text: &'a str, follows_token: bool) -> Gap<'a> {
        let lines = text
            .split('\n')
            .flat_map(|line| line.trim_end_matches('\r').split('\r'));
        let mut lines: Vec<&str> = lines.map(str::trim).collect();
        let breaks = lines.len() > 1;
        let trailing = follows_token
            .then(|| lines.remove(0))
            .filter(|line| !line.is_empty());
        // The last piece is the indentation of the later token.
        lines.pop_if(|line| line.is_empty());
        lines.dedup_by(|a, b| a.is_empty() && b.is_empty());
        Gap {
            trailing,
            lines,
            breaks,
        }
    }

    fn has_comment(&self) -> bool {
        self.trailing.is_some() || self.lines.iter().any(|line| !line.is_empty())
    }

    fn trim_start(&mut self) {
        if self.lines.first() == Some(&"") {
            self.lines.remove(0);
        }
    }

    fn trim_end(&mut self) {
        self.lines.pop_if(|line| line.is_empty());
    }

    fn ensure_blank(&mut self) {
        if !self.lines.contains(&"") {
            self.lines.insert(0, "");
        }
    }
}

#[derive(Default)]
struct Page {
    text: String,
    /// Whether a blank line comes before the next one.
    blank: bool,
}

impl Page {
    fn comments(&mut self, gap: &Gap, depth: usize) {
        self.blank = false;
        if let Some(comment) = gap.trailing {
            self.text += &format!("{INDENT}{comment}");
        }
        for line in &gap.lines {
            if line.is_empty() {
                self.blank = true;
            } else {
                self.new_line(depth);
                self.text += line;
            }
        }
    }

    fn new_line(&mut self, depth: usize) {
        let blank = std::mem::take(&mut self.blank);
        if !self.text.is_empty() {
            self.text += if blank { "\n\n" } else { "\n" };
            self.text += &INDENT.repeat(depth);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    const EVERY_CONSTRUCT: &str = include_str!("../../tests/layout/every_construct.force");
    const GAPS: [&str; 9] = [
        " ",
        " ",
        "\t ",
        "\n",
        "\r\n",
        "\n\n\n  ",
        " // a\n",
        "\n// b \n\n",
        "\n  /// c\n",
    ];

    fn formatted(text: &str) -> String {
        format(&Source::new("test", text)).unwrap()
    }

    fn words(text: &str) -> Vec<&str> {
        syntax::tokens(&Source::new("test", text))
            .unwrap()
            .into_iter()
            .map(|token| &text[token.range])
            .collect()
    }

    fn ink(text: &str) -> String {
        text.split_whitespace().collect()
    }

    #[test]
    fn a_crowded_file_is_spread_out() {
        let crowded = "\n\nuse  std . default signature{sort a,b// two\n\n\nrelation p (a)\n\n}template{}\r\n\
                       formula forall X : a.~ p(X)|\n\t\tp(X)\n\n\n// end";
        let spread = "use std.default\n\nsignature {\n  sort a, b  // two\n\n  relation p(a)\n}\n\ntemplate {}\n\n\
                      formula forall X:a. ~p(X) |\n  p(X)\n\n// end\n";
        assert_eq!(formatted(crowded), spread);
        assert_eq!(formatted(" \n"), "");
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Default::default() })]

        #[test]
        fn any_spacing_keeps_its_tokens_and_comments(gaps in prop::collection::vec(prop::sample::select(&GAPS[..]), 50..200)) {
            let spaced = words(EVERY_CONSTRUCT).into_iter().zip(gaps.iter().cycle());
            let text: String = spaced.flat_map(|(word, gap)| [*gap, word]).collect();
            let once = formatted(&text);
            prop_assert_eq!(words(&once), words(EVERY_CONSTRUCT));
            prop_assert_eq!(ink(&once), ink(&text));
            prop_assert_eq!(once.matches("// a\n").count(), text.matches("// a\n").count());
            prop_assert_eq!(formatted(&once), once);
        }
    }
}
