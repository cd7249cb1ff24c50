//! The canonical layout of a `.force` file. Only white space changes.
//!
//! Each item, and each line of a block, starts a line. Comments, blank lines between lines and the
//! breaks inside a line stay where the author put them. Lines end with `\n`.
//!
//! ```text
//! signature{sort a,b// two          signature {
//! relation p (a)}            =>       sort a, b  // two
//!                                     relation p(a)
//!                                   }
//! ```

use super::lines::lines;
pub use super::lines::with_line_feeds;
use super::syntax::{self, Role, Token};
use crate::diagnostic::{Diagnostic, Source};
use std::sync::Arc;

const INDENT: &str = "  ";

/// The text laid out, or its syntax errors. A file is laid out well if this is what
/// [`with_line_feeds`] makes of it.
pub fn format(source: &Arc<Source>) -> Result<String, Vec<Diagnostic>> {
    let tokens = syntax::tokens(source)?;
    let mut page = Page::default();
    let mut end = 0;
    for (place, token) in tokens.iter().enumerate() {
        let mut gap = Gap::new(&source.text[end..token.range.start], place > 0);
        let starts_item = page.depth == 0 && token.role == Role::Start;
        if starts_item && (page.is_after(Role::Close) || opens_block(&tokens[place..])) {
            gap.ensure_blank();
        }
        page.write(gap, token, &source.text[token.range.clone()]);
        end = token.range.end;
    }
    let mut gap = Gap::new(&source.text[end..], !tokens.is_empty());
    gap.trim_end();
    page.comments(&gap, 0);
    page.new_line(0);
    Ok(page.text)
}

/// Whether the item that these tokens start with has a block.
fn opens_block(tokens: &[Token]) -> bool {
    let next = tokens[1..].iter().find(|token| token.role != Role::Inner);
    next.is_some_and(|token| token.role == Role::Open)
}

/// What stands between two tokens.
struct Gap<'a> {
    /// A comment on the line of the earlier token.
    trailing: Option<&'a str>,
    /// Whole lines: comments, and `""` for a run of blank ones.
    lines: Vec<&'a str>,
    has_break: bool,
}

impl<'a> Gap<'a> {
    fn new(text: &'a str, follows_token: bool) -> Gap<'a> {
        let mut lines: Vec<&str> = lines(text).map(str::trim).collect();
        let has_break = lines.len() > 1;
        let mut trailing = None;
        if follows_token {
            let rest_of_line = lines.remove(0);
            if !rest_of_line.is_empty() {
                trailing = Some(rest_of_line);
            }
        }
        // The last piece is the indentation of the later token.
        lines.pop_if(|line| line.is_empty());
        lines.dedup_by(|line, previous| line.is_empty() && previous.is_empty());
        Gap {
            trailing,
            lines,
            has_break,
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
    /// The number of blocks that are open.
    depth: usize,
    /// The role of the last token.
    previous: Option<Role>,
    /// Whether a blank line comes before the next one.
    owes_blank: bool,
}

impl Page {
    fn is_after(&self, role: Role) -> bool {
        self.previous == Some(role)
    }

    /// Adds a token, and what stood before it.
    fn write(&mut self, mut gap: Gap, token: &Token, text: &str) {
        if self.is_after(Role::Open) {
            gap.trim_start();
        }
        if token.role == Role::Close {
            gap.trim_end();
        }
        // The rest of a line that is broken is indented further.
        let hanging = usize::from(matches!(token.role, Role::Inner | Role::Open));
        self.comments(&gap, self.depth + hanging);
        if token.role == Role::Close {
            self.depth -= 1;
        }
        let is_empty_block = token.role == Role::Close && self.is_after(Role::Open);
        let starts_line = match token.role {
            Role::Start | Role::Close => !is_empty_block,
            Role::Open => false,
            Role::Inner => gap.has_break,
        };
        if starts_line || gap.has_comment() {
            self.new_line(self.depth + hanging);
        } else if token.spaced && !is_empty_block {
            self.text.push(' ');
        }
        self.text += &with_line_feeds(text);
        if token.role == Role::Open {
            self.depth += 1;
        }
        self.previous = Some(token.role);
    }

    fn comments(&mut self, gap: &Gap, depth: usize) {
        self.owes_blank = false;
        if let Some(comment) = gap.trailing {
            self.text += INDENT;
            self.text += comment;
        }
        for line in &gap.lines {
            if line.is_empty() {
                self.owes_blank = true;
            } else {
                self.new_line(depth);
                self.text += line;
            }
        }
    }

    fn new_line(&mut self, depth: usize) {
        if !self.text.is_empty() {
            self.text += if self.owes_blank { "\n\n" } else { "\n" };
            self.text += &INDENT.repeat(depth);
        }
        self.owes_blank = false;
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
        let crowded = "\n\nuse  std . default signature{sort a,b// two\n\n\nrelation p (a)\n\n}\
                       template{}\r\nformula forall X : a.~ p(X)|\n\t\tp(X)\n\n\n// end";
        let spread = "use std.default\n\nsignature {\n  sort a, b  // two\n\n  relation p(a)\n}\n\n\
                      template {}\n\nformula forall X:a. ~p(X) |\n  p(X)\n\n// end\n";
        assert_eq!(formatted(crowded), spread);
        assert_eq!(formatted(" \n"), "");
    }

    #[test]
    fn the_line_ends_make_no_difference() {
        for line_end in ["\r\n", "\r"] {
            let text = EVERY_CONSTRUCT.replace('\n', line_end);
            assert_eq!(formatted(&text), formatted(EVERY_CONSTRUCT));
        }
    }

    fn gaps() -> impl Strategy<Value = Vec<&'static str>> {
        prop::collection::vec(prop::sample::select(&GAPS[..]), 50..200)
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 48,
            rng_seed: RngSeed::Fixed(7),
            failure_persistence: None,
            ..Default::default()
        })]

        #[test]
        fn any_spacing_keeps_its_tokens_and_comments(gaps in gaps()) {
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
