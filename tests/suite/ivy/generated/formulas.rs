//! Random terms and formulas. Operators are strung together without parentheses, so the reader
//! has to group them.

use super::writer::{Sort, Symbol, Writer, applied};

const CONNECTIVES: [&str; 6] = ["&", "|", "|", "->", "->", "<->"];

impl Writer {
    pub fn application(&mut self, symbol: &Symbol, depth: usize) -> String {
        let arguments: Vec<_> = symbol
            .arguments
            .iter()
            .map(|&sort| self.term(sort, depth))
            .collect();
        match symbol.name.split_once('.') {
            Some((object, member)) if object.starts_with("each") && self.chance(50) => {
                format!(
                    "{object}({}).{}",
                    arguments[0],
                    applied(member, &arguments[1..])
                )
            }
            None if symbol.name == "w"
                && self.version >= 7
                && ["z", "c"].contains(&&*arguments[0]) =>
            {
                format!("{}.w", arguments[0])
            }
            _ => applied(&symbol.name, &arguments),
        }
    }

    /// A variable or an application.
    pub fn simple(&mut self, sort: Sort) -> String {
        let variables: Vec<_> = self
            .variables
            .iter()
            .filter(|(_, own)| *own == sort)
            .map(|(name, _)| *name)
            .collect();
        if !variables.is_empty() && self.chance(70) {
            let variable = self.pick(&variables);
            return if self.chance(20) {
                format!("{variable}:{}", sort.name())
            } else {
                variable.into()
            };
        }
        let symbol = self
            .symbol(|symbol| symbol.result == sort)
            .expect("each sort has a constant");
        self.application(&symbol, 0)
    }

    pub fn term(&mut self, sort: Sort, depth: usize) -> String {
        let mut text = self.simple(sort);
        while depth > 0 && self.chance(20) {
            text += &format!(" if {} else {}", self.formula(depth - 1), self.simple(sort));
        }
        text
    }

    pub fn value(&mut self, sort: Sort, depth: usize) -> String {
        match sort {
            Sort::Bool if self.chance(45) => self.pick(&["true", "false"]).into(),
            Sort::Bool => self.formula(depth),
            _ => self.term(sort, depth),
        }
    }

    pub fn sort(&mut self) -> Sort {
        self.pick(&[
            Sort::Node,
            Sort::Node,
            Sort::Node,
            Sort::Key,
            Sort::Key,
            Sort::Level,
        ])
    }

    pub fn literal(&mut self) -> String {
        format!("{}{}", self.pick(&["", "~"]), self.simple(Sort::Bool))
    }

    fn equation(&mut self, depth: usize) -> String {
        let sort = if self.chance(15) {
            Sort::Bool
        } else {
            self.sort()
        };
        let mut left = self.simple(sort);
        // Ivy takes a value of an enumerated type for an unknown constant, if it is the first term
        // of that type.
        if ["low", "mid", "high"].contains(&left.as_str()) {
            left = "n".into();
        }
        if sort.variables().contains(&left.as_str()) {
            left += &format!(":{}", sort.name());
        }
        let operators = &["=", "~=", "<", "<=", ">", ">="][..if sort == Sort::Key { 6 } else { 2 }];
        let is_numeral = sort == Sort::Key && self.chance(25);
        let right = if is_numeral {
            self.pick(&["0", "0", "1"]).into()
        } else {
            self.term(sort, depth)
        };
        let operator = self.pick(operators);
        // Before 1.7, `~=` takes a choice only in parentheses.
        if operator == "~=" && self.version < 7 && right.contains(" if ") {
            return format!("{left} ~= ({right})");
        }
        format!("{left} {operator} {right}")
    }

    fn quantified(&mut self, depth: usize) -> String {
        let sort = if self.version >= 7 && self.chance(10) {
            Sort::Bool
        } else {
            self.sort()
        };
        let quantifier = self.pick(&["forall", "exists"]);
        let variables = &sort.variables()[self.below(2)..2];
        let body = self.scoped(|writer| {
            writer
                .variables
                .extend(variables.iter().map(|&variable| (variable, sort)));
            writer.formula(depth)
        });
        let is_inferable = |variable: &str| {
            !body.contains('.') && body.contains(&format!("({variable})")) && sort != Sort::Bool
        };
        let binder = |&name: &&str| {
            if is_inferable(name) {
                name.into()
            } else {
                format!("{name}:{}", sort.name())
            }
        };
        let binders = variables.iter().map(binder).collect::<Vec<_>>().join(", ");
        if self.chance(20) && self.since(7) {
            format!("{quantifier} ({binders}) {body}")
        } else {
            format!("{quantifier} {binders}. {body}")
        }
    }

    fn operand(&mut self, depth: usize) -> String {
        match self.below(if depth == 0 { 10 } else { 17 }) {
            0..7 => self.literal(),
            7..10 => format!("{}{}", self.pick(&["", "", "~"]), self.equation(depth)),
            10 => self.pick(&["true", "false"]).into(),
            11 => format!("{}{}", self.pick(&["", "~"]), self.term(Sort::Bool, depth)),
            12 | 13 => format!("{}({})", self.pick(&["", "~"]), self.formula(depth - 1)),
            14 => format!("{}{}", self.pick(&["", "~"]), self.quantified(depth - 1)),
            _ => format!("({})", self.quantified(depth - 1)),
        }
    }

    pub fn formula(&mut self, depth: usize) -> String {
        let mut text = self.operand(depth);
        for _ in 0..self.pick(&[0, 0, 0, 1, 1, 2]) {
            text += &format!(" {} {}", self.pick(&CONNECTIVES), self.operand(depth));
        }
        text
    }

    /// A formula with a free variable.
    pub fn open_formula(&mut self, depth: usize) -> String {
        self.scoped(|writer| {
            writer.variables.push(("X", Sort::Node));
            writer.formula(depth)
        })
    }

    /// Says that a chain of operators groups in one of its two ways.
    pub fn grouping(&mut self) -> String {
        let is_left = self.chance(50);
        if self.chance(35) {
            let p = self.literal();
            let q = self.literal();
            let [a, b, c] = ["low", "mid", "high"];
            let grouped = if is_left {
                format!("({a} if {p} else {b}) if {q} else {c}")
            } else {
                format!("{a} if {p} else ({b} if {q} else {c})")
            };
            return format!("n = {a} if {p} else {b} if {q} else {c} <-> n = ({grouped})");
        }
        let [a, b, c] = [(); 3].map(|()| self.operand(0));
        let [first, second] = [(); 2].map(|()| self.pick(&CONNECTIVES));
        let grouped = if is_left {
            format!("({a} {first} {b}) {second} {c}")
        } else {
            format!("{a} {first} ({b} {second} {c})")
        };
        format!("({a} {first} {b} {second} {c}) <-> ({grouped})")
    }
}

/// The universal closure over these variables.
pub fn closed(variables: &[(&str, Sort)], formula: &str) -> String {
    let binders: Vec<_> = variables
        .iter()
        .map(|(name, sort)| format!("{name}:{}", sort.name()))
        .collect();
    if binders.is_empty() {
        formula.into()
    } else {
        format!("forall {}. {formula}", binders.join(", "))
    }
}

pub fn equal(sort: Sort, left: &str, right: &str) -> String {
    format!(
        "{left} {} ({right})",
        if sort == Sort::Bool { "<->" } else { "=" }
    )
}
