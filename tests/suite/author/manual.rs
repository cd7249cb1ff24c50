//! Runs the examples of the manual. The words after a block's fence say how:
//!
//! - `force` is a complete spec, whose tests pass; `force-fragment` parses.
//! - `file=NAME` and `append=NAME` also put the block into a file of the page's own folder.
//! - `console` has commands after `$ ` that run in that folder, each with what it prints. A line `...`
//!   stands for any lines, and with `figures` the numbers may differ.

use super::{files_in, folder_with, force, read};
use itertools::Itertools;
use std::path::Path;

/// The pages whose commands need nothing but the files that they show.
const WALKTHROUGHS: [&str; 5] = [
    "tutorial.md",
    "tutorial-rules.md",
    "tools.md",
    "traces.md",
    "tables.md",
];

fn blocks(page: &str) -> Vec<(Vec<&str>, String)> {
    let mut lines = page.lines();
    let next = || {
        let words = lines
            .find_map(|line| line.trim_start().strip_prefix("```"))?
            .split_whitespace()
            .collect();
        let body = lines
            .by_ref()
            .take_while(|line| line.trim() != "```")
            .map(|line| format!("{line}\n"));
        Some((words, body.collect()))
    };
    std::iter::from_fn(next).collect()
}

#[test]
fn every_spec_in_the_manual_works() {
    for page in files_in("docs", "md").into_iter().chain(
        Path::new(super::ROOT)
            .read_dir()
            .unwrap()
            .filter_map(readme),
    ) {
        for (words, body) in blocks(&read(&page)) {
            let commands: &[&str] = match words.first() {
                Some(&"force") if body.contains("\ntest ") => &["check", "test"],
                Some(&"force") => &["check"],
                Some(&"force-fragment") => &["fmt"],
                _ => &[],
            };
            for command in commands {
                let reply = force(folder_with(&body), &[command, "spec.force"]);
                assert!(
                    reply.status == 0 && reply.messages.is_empty(),
                    "{}:\n{body}{}",
                    page.display(),
                    reply.messages
                );
            }
        }
    }
}

fn readme(entry: std::io::Result<std::fs::DirEntry>) -> Option<std::path::PathBuf> {
    Some(entry.unwrap().path()).filter(|path| path.ends_with("README.md"))
}

#[test]
fn the_walkthroughs_print_what_they_show() {
    for page in WALKTHROUGHS {
        let folder = tempfile::tempdir().unwrap();
        for (words, body) in blocks(&read(Path::new("docs").join(page))) {
            for (how, name) in words.iter().filter_map(|word| word.split_once('=')) {
                let path = folder.path().join(name);
                let before = if how == "append" {
                    read(&path) + "\n"
                } else {
                    String::new()
                };
                std::fs::write(path, before + &body).unwrap();
            }
            if words.first() == Some(&"console") {
                replay(folder.path(), &body, words.contains(&"figures"));
            }
        }
    }
}

fn replay(folder: &Path, session: &str, figures: bool) {
    let lines = |text: &str| -> Vec<String> {
        let blurred = |line: &str| {
            line.replace(|letter: char| letter.is_ascii_digit(), "")
                .split_whitespace()
                .join(" ")
        };
        text.trim_end()
            .lines()
            .map(|line| if figures { blurred(line) } else { line.into() })
            .collect()
    };
    for exchange in format!("\n{session}").split("\n$ force ").skip(1) {
        let (command, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
        let pieces = command.split('\'').zip([false, true].into_iter().cycle());
        let words = pieces.flat_map(|(piece, quoted)| {
            if quoted {
                vec![piece]
            } else {
                piece.split_whitespace().collect()
            }
        });
        let reply = force(folder, &words.collect_vec());
        let printed = reply.output + &reply.messages;
        assert!(
            matches(&lines(shown), &lines(&printed)),
            "`force {command}` prints:\n{printed}\nand not:\n{shown}"
        );
    }
}

fn matches(shown: &[String], printed: &[String]) -> bool {
    match shown.split_first() {
        None => printed.is_empty(),
        Some((line, rest)) if line == "..." => {
            (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..]))
        }
        Some((line, rest)) => printed.first() == Some(line) && matches(rest, &printed[1..]),
    }
}
