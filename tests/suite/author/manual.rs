//! Runs the examples of the manual. The words after a block's fence say how:
//!
//! - `force` is a complete spec, whose tests pass; `force-fragment` parses.
//! - `file=NAME` and `append=NAME` also put the block into a file of the page's own folder.
//! - `console` has commands after `$ ` that run in that folder, each with what it prints. A line
//!   `...` stands for any lines, and with `figures` the numbers may differ.

use super::{files_in, folder_with, force, read};
use crate::support::ROOT;
use itertools::Itertools;
use std::path::{Path, PathBuf};

/// The pages whose commands need nothing but the files that they show.
const WALKTHROUGHS: [&str; 10] = [
    "proving/tla.md",
    "proving/failed.md",
    "rules/costs.md",
    "rules/audit.md",
    "specs/tutorial.md",
    "testing/testing.md",
    "rules/tutorial-rules.md",
    "running/tools.md",
    "data/traces.md",
    "data/tables.md",
];

/// A fenced block of a page.
struct Block<'a> {
    /// Those after the fence.
    words: Vec<&'a str>,
    body: String,
}

fn blocks(page: &str) -> Vec<Block<'_>> {
    let mut blocks = vec![];
    let mut lines = page.lines();
    while let Some(line) = lines.next() {
        if let Some(words) = line.trim_start().strip_prefix("```") {
            let body = lines.by_ref().take_while(|line| line.trim() != "```");
            blocks.push(Block {
                words: words.split_whitespace().collect(),
                body: body.map(|line| format!("{line}\n")).collect(),
            });
        }
    }
    blocks
}

/// Those of each folder of the manual, and those at the top of the repository.
fn pages() -> Vec<PathBuf> {
    let mut pages = files_in(".", "md");
    for folder in Path::new(ROOT).join("docs").read_dir().unwrap() {
        pages.extend(files_in(folder.unwrap().path().to_str().unwrap(), "md"));
    }
    pages
}

/// As GitHub makes it of a heading.
fn anchor(heading: &str) -> String {
    let title = heading.trim_start_matches('#').trim().to_lowercase();
    let is_dropped = |letter: char| !letter.is_alphanumeric() && !" -_".contains(letter);
    title.replace(is_dropped, "").replace(' ', "-")
}

#[test]
fn every_link_leads_somewhere() {
    let mut broken = vec![];
    for page in pages() {
        for rest in read(&page).split("](").skip(1) {
            let link = rest.split(')').next().unwrap();
            if link.starts_with("https://") || link.contains([' ', '\n']) {
                continue;
            }
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = match file {
                "" => page.clone(),
                _ => page.with_file_name(file),
            };
            let is_wanted = |line: &str| line.starts_with('#') && anchor(line) == heading;
            if !target.exists() || !(heading.is_empty() || read(&target).lines().any(is_wanted)) {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}

#[test]
fn every_spec_in_the_manual_works() {
    for page in pages() {
        for Block { words, body } in blocks(&read(&page)) {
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

#[test]
fn the_walkthroughs_print_what_they_show() {
    walk_through(&WALKTHROUGHS);
}

#[test]
#[ignore = "needs Quint"]
fn with_quint_its_walkthrough_prints_what_it_shows() {
    walk_through(&["proving/quint.md"]);
}

fn walk_through(pages: &[&str]) {
    for page in pages {
        let folder = tempfile::tempdir().unwrap();
        for Block { words, body } in blocks(&read(Path::new("docs").join(page))) {
            for (how, name) in words.iter().filter_map(|word| word.split_once('=')) {
                let path = folder.path().join(name);
                let before = match how {
                    "append" => read(&path) + "\n",
                    _ => String::new(),
                };
                std::fs::write(path, before + &body).unwrap();
            }
            if words.first() == Some(&"console") {
                replay(folder.path(), &body, words.contains(&"figures"));
            }
        }
    }
}

fn replay(folder: &Path, session: &str, figures_may_differ: bool) {
    let lines = |text: &str| {
        let lines = text.trim_end().lines();
        if figures_may_differ {
            lines.map(without_figures).collect_vec()
        } else {
            lines.map(String::from).collect_vec()
        }
    };
    for exchange in format!("\n{session}").split("\n$ force ").skip(1) {
        let (command, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
        let reply = force(folder, &arguments(command));
        let printed = reply.output + &reply.messages;
        assert!(
            matches(&lines(shown), &lines(&printed)),
            "`force {command}` prints:\n{printed}\nand not:\n{shown}"
        );
    }
}

fn without_figures(line: &str) -> String {
    let letters = line.replace(|letter: char| letter.is_ascii_digit(), "");
    letters.split_whitespace().join(" ")
}

/// As a shell splits a command whose only quotes are single ones.
fn arguments(command: &str) -> Vec<&str> {
    let mut arguments = vec![];
    for (place, piece) in command.split('\'').enumerate() {
        if place % 2 == 1 {
            arguments.push(piece);
        } else {
            arguments.extend(piece.split_whitespace());
        }
    }
    arguments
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
