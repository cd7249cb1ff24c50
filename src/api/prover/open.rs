//! Tells where a failed search stands, as text and as a picture. Both are made of the same parts.

use super::table;
use crate::diagnostic::wording::{MESSAGES, count, one_line};
use crate::prove::{Goal, Lemma, Obligation, Open, Standing, Tried};
use crate::system::execution::graphviz::{label, wrapped_label};
use itertools::Itertools;

pub struct Account<'a> {
    pub goals: &'a [Goal],
    /// Those that are proved.
    pub lemmas: &'a [Lemma],
    /// The obligations of the goals.
    pub table: &'a [Obligation],
    pub open: &'a Open,
}

impl Account<'_> {
    pub fn text(&self) -> String {
        let paragraphs = [
            self.tried(),
            listed("These lemmas are proved inductive:", self.lemmas),
            self.table_with_heading(),
            self.unanswered(),
            listed(&self.heading_of_candidates(), &self.open.candidates),
            self.other_open_obligations(),
            self.deepest(),
            self.counterexample(),
        ];
        let paragraphs = paragraphs.iter().filter(|lines| !lines.is_empty());
        paragraphs.map(|lines| lines.join("\n") + "\n").join("\n")
    }

    /// The table, the deepest open obligation with those that wait for it, and its counterexample.
    pub fn statements(&self) -> Vec<String> {
        let table = label(&table::lines(self.table));
        let mut statements = vec![format!("goals [shape=note, label={table}]")];
        let deepest = self.open.obligations.iter().take(1);
        for (place, obligation) in deepest.chain(&self.open.needed_for).enumerate() {
            let subject = &obligation.subject;
            let style = if self.goal(subject).is_some() {
                "bold"
            } else {
                "rounded"
            };
            let text = wrapped_label(&[subject.clone(), self.formula(subject).into()]);
            let action = label(&[obligation.action.clone().unwrap_or("init".into())]);
            let colour = if place == 0 { "red" } else { "black" };
            statements.extend([
                format!("lemma{place} [style={style}, label={text}]"),
                format!("claim{place} [shape=ellipse, color={colour}, label={action}]"),
                format!("claim{place} -> lemma{place} [color={colour}]"),
            ]);
            if let Some(below) = place.checked_sub(1) {
                statements.push(format!("lemma{below} -> claim{place}"));
            }
        }
        let others = self.other_open_obligations();
        if !others.is_empty() {
            statements.push(format!(
                "others [shape=note, label={}]",
                wrapped_label(&others)
            ));
        }
        if let Some(step) = &self.open.counterexample {
            statements.extend(step.statements());
            let last = step.states().len() - 1;
            statements.push(format!("state{last} -> claim0 [color=red, style=dashed]"));
        }
        statements
    }

    fn goal(&self, label: &str) -> Option<&Goal> {
        self.goals.iter().find(|goal| goal.label == label)
    }

    /// Of a goal or a candidate.
    fn formula(&self, label: &str) -> &str {
        let candidate = self.open.candidates.iter().find(|own| own.label == label);
        let formula = candidate.map(|candidate| &candidate.formula);
        let formula = formula.or(self.goal(label).map(|goal| &goal.formula));
        formula.map_or("", String::as_str)
    }

    /// Of many spaces, only the last that each obstacle has ended.
    fn tried(&self) -> Vec<String> {
        let all = self
            .open
            .tried
            .iter()
            .unique_by(|own| own.to_string())
            .collect_vec();
        if all.len() <= MESSAGES {
            return all.iter().map(|tried| format!("Tried {tried}")).collect();
        }
        let mut lines = vec![];
        for (place, tried) in all.iter().enumerate() {
            let is_alike = |other: &&&Tried| other.obstacle == tried.obstacle;
            if !all[place + 1..].iter().any(|other| is_alike(&other)) {
                lines.push(match all[..place].iter().filter(is_alike).count() {
                    0 => format!("Tried {tried}"),
                    earlier => format!("Tried {}, and then {tried}", count(earlier, "space")),
                });
            }
        }
        lines
    }

    fn table_with_heading(&self) -> Vec<String> {
        if self.table.is_empty() {
            return vec![];
        }
        let given = if self.lemmas.is_empty() {
            "the goals"
        } else {
            "the goals and those lemmas"
        };
        let heading = format!("Whether each action keeps each goal, given {given}:");
        [vec![heading], table::lines(self.table)].concat()
    }

    /// A line for each of the first few obligations on which Z3 has given up.
    fn unanswered(&self) -> Vec<String> {
        let all = self
            .table
            .iter()
            .chain(&self.open.obligations)
            .unique_by(|own| question(own));
        let line = |obligation: &Obligation| {
            let reason = match obligation.standing {
                Standing::Undecided => "",
                Standing::Nonlinear => ": the step has arithmetic that is not linear",
                _ => return None,
            };
            Some(format!(
                "Z3 gave no answer on {}{reason}.",
                question(obligation)
            ))
        };
        let mut lines = first_few(all.filter_map(line).collect());
        if self
            .table
            .iter()
            .any(|own| own.standing == Standing::Unasked)
        {
            lines.push("The run ended before all of these were examined.".into());
        }
        lines
    }

    fn heading_of_candidates(&self) -> String {
        let subjects = self.open.obligations.iter().map(|own| &own.subject);
        let condition = match subjects.unique().collect_vec()[..] {
            [] => String::new(),
            [only] => format!(" if `{}` were proved", one_line(only)),
            _ => " if what is open were proved".into(),
        };
        format!("These lemmas hold in all samples, and would do{condition}:")
    }

    fn other_open_obligations(&self) -> Vec<String> {
        let others = self.open.obligations.iter().skip(1);
        let line = |own: &Obligation| format!("    {}: {}", question(own), own.standing.word());
        let mut lines = first_few(others.map(line).collect());
        if !lines.is_empty() {
            lines.insert(0, "Beside the deepest claim, these are open:".into());
        }
        lines
    }

    fn deepest(&self) -> Vec<String> {
        let Some(deepest) = self.open.obligations.first() else {
            return vec![];
        };
        let goal = self.goal(&deepest.subject);
        let place = goal.map_or(String::new(), |goal| format!(", at {}", goal.place));
        let mut lines = vec![
            format!("It remains open {}{place}:", question(deepest)),
            format!("    {}", self.formula(&deepest.subject)),
        ];
        let chain = std::iter::once(deepest).chain(&self.open.needed_for);
        for (lower, upper) in chain.tuple_windows() {
            let needed = one_line(&lower.subject);
            lines.push(format!(
                "`{needed}` is needed to show that {}.",
                statement(upper)
            ));
        }
        lines
    }

    fn counterexample(&self) -> Vec<String> {
        let Some(step) = &self.open.counterexample else {
            return vec![];
        };
        let text = step.text("From this state, which may be unreachable:");
        vec![
            "A smallest counterexample to induction:".into(),
            text.trim_end().into(),
        ]
    }
}

fn listed(heading: &str, lemmas: &[Lemma]) -> Vec<String> {
    if lemmas.is_empty() {
        return vec![];
    }
    let declarations = lemmas.iter().map(|lemma| lemma.declaration.clone());
    std::iter::once(heading.into())
        .chain(declarations)
        .collect()
}

fn first_few(mut lines: Vec<String>) -> Vec<String> {
    if lines.len() > MESSAGES {
        let rest = lines.split_off(MESSAGES).len();
        lines.push(format!("    and {rest} more, which `--format json` lists"));
    }
    lines
}

fn statement(obligation: &Obligation) -> String {
    let subject = one_line(&obligation.subject);
    match &obligation.action {
        Some(action) => format!("`{}` keeps `{subject}`", one_line(action)),
        None => format!("`{subject}` holds at first"),
    }
}

fn question(obligation: &Obligation) -> String {
    format!("whether {}", statement(obligation))
}
