//! Lays out the table of goals against actions.
//!
//! A large one leaves out the rows and columns in which all is proved, and a wide one is cut into
//! blocks.

use crate::diagnostic::wording::one_line;
use crate::prove::{Obligation, Standing};
use itertools::Itertools;

const COLUMNS: usize = 100;
/// With more goals, it leaves out those that every action keeps.
const ROWS: usize = 12;
const GAP: &str = "  ";

/// The obligations come goal by goal, each with the same actions.
pub fn lines(obligations: &[Obligation]) -> Vec<String> {
    let is_open = |cell: &Obligation| cell.standing != Standing::Proved;
    let mut rows = obligations
        .chunk_by(|one, next| one.subject == next.subject)
        .collect_vec();
    let actions = rows.first().map_or(0, |row| row.len());
    let mut places = (0..actions).collect_vec();
    if rows.len() > ROWS {
        rows.retain(|row| row.iter().any(is_open));
    }
    if blocks(&rows, &places).len() > 1 {
        places.retain(|&place| rows.iter().any(|row| is_open(&row[place])));
    }
    let mut lines = blocks(&rows, &places).join(&String::new());
    if rows.len() * places.len() < obligations.len() {
        lines.push("All that the table leaves out is proved.".into());
    }
    lines
}

/// The lines of each block, for these places of the rows.
fn blocks(rows: &[&[Obligation]], places: &[usize]) -> Vec<Vec<String>> {
    let Some(first) = rows.first() else {
        return vec![];
    };
    let subjects = rows.iter().map(|row| one_line(&row[0].subject));
    let margin = padded(String::new(), subjects);
    let mut blocks: Vec<Vec<String>> = vec![];
    for &place in places {
        let action = one_line(first[place].action.as_deref().unwrap_or("init"));
        let words = rows.iter().map(|row| row[place].standing.word().into());
        let column = padded(action, words);
        let fits =
            |block: &Vec<String>| width(&block[0]) + GAP.len() + width(&column[0]) <= COLUMNS;
        if !blocks.last().is_some_and(fits) {
            blocks.push(margin.clone());
        }
        let block = blocks.last_mut().expect("one was added");
        for (line, cell) in block.iter_mut().zip(column) {
            *line += &format!("{GAP}{cell}");
        }
    }
    for line in blocks.iter_mut().flatten() {
        line.truncate(line.trim_end().len());
    }
    blocks
}

/// A column whose entries are equally wide.
fn padded(heading: String, cells: impl Iterator<Item = String>) -> Vec<String> {
    let entries = std::iter::once(heading).chain(cells).collect_vec();
    let most = entries.iter().map(|entry| width(entry)).max().unwrap_or(0);
    entries
        .iter()
        .map(|entry| format!("{entry:most$}"))
        .collect()
}

fn width(text: &str) -> usize {
    text.chars().count()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Only the last action breaks a goal, and only the last one.
    fn table(goals: usize, actions: usize) -> Vec<String> {
        let cell = |(goal, action): (usize, usize)| Obligation {
            subject: format!("goal_{goal}"),
            action: (action > 0).then(|| format!("act_{action}")),
            standing: match (goals - goal, actions - action) {
                (1, 1) => Standing::Fails,
                _ => Standing::Proved,
            },
            isolate: None,
        };
        lines(
            &(0..goals)
                .cartesian_product(0..actions)
                .map(cell)
                .collect_vec(),
        )
    }

    #[test]
    fn a_small_table_is_whole_and_a_large_one_keeps_what_is_open() {
        let whole = [
            "        init    act_1",
            "goal_0  proved  proved",
            "goal_1  proved  fails",
        ];
        assert_eq!(table(2, 2), whole);
        let rest = "All that the table leaves out is proved.";
        assert_eq!(table(50, 50), ["         act_49", "goal_49  fails", rest]);
    }
}
