//! Syntax errors in the user's words, and where to read on after one.

use super::Rule;
use crate::diagnostic::limits;
use crate::diagnostic::{Diagnostic, Hint, Source, Span};
use itertools::Itertools;
use pest::error::{Error, ErrorVariant, InputLocation};
use std::sync::Arc;

pub struct Failure {
    pub position: usize,
    /// What the grammar would have taken there.
    pub expected: Vec<Rule>,
    pub diagnostic: Diagnostic,
}

pub fn explain(source: &Arc<Source>, offset: usize, error: &Error<Rule>) -> Failure {
    let (InputLocation::Pos(start) | InputLocation::Span((start, _))) = error.location;
    let position = offset + start;
    let rest = &source.text[position..];
    let found = match first_word(rest) {
        "" => &rest[..rest.chars().next().map_or(0, char::len_utf8)],
        word => word,
    };
    let rules = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives.clone(),
        ErrorVariant::CustomError { .. } => vec![],
    };
    let expected: Vec<String> = rules
        .iter()
        .flat_map(|&rule| describe(rule))
        .unique()
        .sorted()
        .collect();
    let message = match found {
        "" => "the text ends too early".into(),
        "\"" | "`"
            if !rest[1..]
                .lines()
                .next()
                .is_some_and(|line| line.contains(found)) =>
        {
            "this quote is not closed on its line".into()
        }
        _ => format!(
            "unexpected `{}`",
            found.chars().take(40).collect::<String>().escape_debug()
        ),
    };
    let label = match &expected[..] {
        [] => String::new(),
        [only] => format!("expected {only}"),
        [others @ .., last] => format!("expected {} or {last}", others.join(", ")),
    };
    let end_of_text = source.text.trim_end().len();
    let range = if found.is_empty() {
        end_of_text..end_of_text
    } else {
        position..position + found.len()
    };
    let mut diagnostic = Diagnostic::error(message).label(&Span::new(source, range.clone()), label);
    let replace = |range, text: &str| Hint::Replace(Span::new(source, range), text.into());
    if found == "#" || found == "%" {
        diagnostic = diagnostic
            .note("a comment starts with `//`")
            .hint(replace(range, "//"));
    } else if found == ">" && source.text[..position].ends_with('=') || rest.starts_with("=>") {
        let start = position - usize::from(found == ">");
        let fix = match source.text[..start].ends_with('<') {
            true => replace(start - 1..start + 2, "<->"),
            false => replace(start..start + 2, "->"),
        };
        diagnostic = diagnostic
            .note("an implication is written `->`, and an equivalence `<->`")
            .hint(fix);
    } else if found == "cnf" {
        diagnostic = diagnostic
            .note("with `matrix clauses`, the result as a whole is a CNF")
            .hint(replace(range, "clauses"));
    } else if found == "rule" {
        diagnostic = diagnostic.note("say what it promises: `redundant rule` or `restrict rule`");
        diagnostic
            .hints
            .extend(["redundant rule", "restrict rule"].map(|words| replace(range.clone(), words)));
    } else if matches!(found, "and" | "&" | "|") && expected.iter().any(|word| word == "`or`") {
        let blanks = source.text[..position].trim_end_matches(' ').len()
            ..range.end + rest[found.len()..].find(|it| it != ' ').unwrap_or(0);
        let fix = replace(blanks, if found == "|" { " or " } else { ", " });
        diagnostic = diagnostic
            .note("conditions are joined by `,` and by `or`")
            .hint(fix);
    } else if found.len() > 2 {
        diagnostic = diagnostic.suggest(
            found,
            expected
                .iter()
                .filter_map(|word| word.strip_prefix('`')?.strip_suffix('`')),
        );
        // A keyword is no name, so it never gets backticks.
        if let Some(Hint::Respell(keyword)) = diagnostic.hints.pop() {
            diagnostic.hints = vec![replace(range, &keyword)];
        }
    }
    Failure {
        position,
        expected: rules,
        diagnostic,
    }
}

/// What a user would write to begin `rule`.
pub fn describe(rule: Rule) -> Vec<String> {
    use Rule::*;
    let words = |words: &str| words.split(' ').map(|word| format!("`{word}`")).collect();
    let phrase = |phrase: &str| vec![phrase.to_string()];
    match rule {
        open_brace | set | values | asp_block => words("{"),
        close_brace => words("}"),
        open_paren | arguments | sort_list | parameters => words("("),
        close_paren => words(")"),
        open_bracket | list | selection => words("["),
        close_bracket => words("]"),
        comma => words(","),
        colon => words(":"),
        dot => words("."),
        question => words("?"),
        equals => words("="),
        differs => words("~="),
        at_most => words("<="),
        at_least => words(">="),
        less => words("<"),
        greater => words(">"),
        plus => words("+"),
        minus => words("-"),
        tilde => words("~"),
        and => words("&"),
        or => words("|"),
        implies => words("->"),
        iff => words("<->"),
        bound => words("literals cubes cube_size exists depth"),
        variables => words("vars forall exists"),
        additions => words("equality order"),
        patterns => words("atoms exclude"),
        key => words("exists vars cubes literals"),
        dialect => words("no delimiter empty decimal dates"),
        convention => words("identity ring"),
        expectation => words("given drops keeps"),
        quantifier => words("forall exists"),
        rule_item => words("redundant restrict"),
        string => phrase("a path in double quotes"),
        text => phrase("a text in double quotes"),
        number => phrase("a number"),
        numeral => vec![],
        element | member | tuple => phrase("an element"),
        formula | atom => phrase("a formula"),
        conditions | alternatives | condition => phrase("a condition"),
        value | summand | argument | call => phrase("a value"),
        EOI => vec![],
        other => format!("{other:?}")
            .strip_prefix("kw_")
            .map_or_else(|| phrase("a name"), words),
    }
}

fn first_word(text: &str) -> &str {
    &text[..text
        .find(|letter: char| !letter.is_alphanumeric() && letter != '_')
        .unwrap_or(text.len())]
}

fn skip_comments(mut text: &str) -> &str {
    while let Some(comment) = text.trim_start().strip_prefix("//") {
        text = comment.split_once('\n').map_or("", |(_, rest)| rest);
    }
    text.trim_start()
}

const DECLARING_ITEMS: [&str; 7] = [
    "use",
    "define",
    "signature",
    "template",
    "predicate",
    "redundant",
    "restrict",
];
const OTHER_ITEMS: [&str; 13] = [
    "axiom",
    "counterexample",
    "counterexamples",
    "slices",
    "examples",
    "example",
    "columns",
    "read",
    "formula",
    "enable",
    "disable",
    "test",
    "asp",
];

/// Whether the item that `text` starts with could declare a name that other items use.
pub fn may_declare(text: &str) -> bool {
    !OTHER_ITEMS.contains(&first_word(skip_comments(text)))
}

/// The start of the first unindented item after the one that begins at `start` and broke at `failure`.
pub fn resume_point(text: &str, start: usize, failure: usize) -> usize {
    let item = text.len() - skip_comments(&text[start..]).len();
    let line_starts = text[item..]
        .match_indices('\n')
        .map(|(index, _)| item + index + 1);
    let opens_item = |line: &usize| {
        let word = first_word(&text[*line..]);
        DECLARING_ITEMS.contains(&word) || OTHER_ITEMS.contains(&word)
    };
    line_starts
        .filter(|line| *line >= failure)
        .find(opens_item)
        .unwrap_or(text.len())
}

/// Refuses text that would take the parser too deep.
pub fn check_nesting(source: &Arc<Source>) -> Result<(), Diagnostic> {
    let (mut brackets, mut quantifiers) = (0_usize, 0);
    // The depth of brackets around the raw ASP being read, whose comments and quotes differ.
    let mut raw: Option<usize> = None;
    let mut previous = "";
    let mut rest = skip_comments(&source.text);
    while !rest.is_empty() {
        let token = next_token(rest, raw.is_some());
        match (token, raw) {
            ("{", None) if previous == "asp" => (raw, brackets) = (Some(brackets), brackets + 1),
            ("{", _) | ("(" | "[", None) => brackets += 1,
            ("}", _) | (")" | "]", None) => brackets = brackets.saturating_sub(1),
            ("not" | "every" | "some" | "no", None) => quantifiers += 1,
            ("drop" | "predicate" | "example", None)
                if brackets <= 1 && !matches!(previous, "not" | "," | ":") =>
            {
                quantifiers = 0;
            }
            _ => {}
        }
        if brackets > limits::NESTING || quantifiers > 4 * limits::NESTING {
            let start = source.text.len() - rest.len();
            return Err(too_deep(&Span::new(source, start..start + token.len())));
        }
        raw = raw.filter(|outside| brackets > *outside);
        previous = token;
        rest = if raw.is_some() {
            &rest[token.len()..]
        } else {
            skip_comments(&rest[token.len()..])
        };
    }
    Ok(())
}

/// The word, quotation, ASP comment or single character that `text` starts with.
fn next_token(text: &str, raw: bool) -> &str {
    let line = || text.split('\n').next().unwrap_or(text);
    let mut escaped = false;
    let length = match text.chars().next() {
        Some('%') if raw => Some(line().len()),
        Some('`') if !raw => text[1..].find(['`', '\n']).map(|end| end + 2),
        Some('"') => {
            let closes = |letter: char| {
                let closes = !escaped && matches!(letter, '"' | '\n');
                escaped = !escaped && letter == '\\';
                closes
            };
            text[1..]
                .find(closes)
                .filter(|end| text[1 + end..].starts_with('"'))
                .map(|end| end + 2)
        }
        _ => None,
    };
    let single = text.chars().next().map_or(0, char::len_utf8);
    &text[..length.unwrap_or_else(|| first_word(text).len().max(single))]
}

pub fn too_deep(span: &Span) -> Diagnostic {
    Diagnostic::error(format!("this is nested more than {} deep", limits::NESTING)).at(span)
}
