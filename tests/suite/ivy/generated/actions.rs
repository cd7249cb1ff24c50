//! Random actions for others to call, with their monitors.

use super::writer::{Callee, Writer};

impl Writer {
    /// Writes an action, and makes it one of the `callees`.
    pub fn callee(&mut self) -> String {
        let name = self.fresh("sub");
        let has_result = self.chance(50);
        let before = self.sometimes(40, Writer::literal);
        let result = if has_result { " returns (y:node)" } else { "" };
        let head = format!("{name}(a:node){result}");
        let requires = Vec::from_iter(before.iter().map(|formula| self.duty("require", formula)));
        let is_monitored = self.chance(50);
        let mut last = vec![];
        if has_result && self.chance(85) {
            last.push("y := a".to_string());
        }
        let first = if is_monitored { &[][..] } else { &requires };
        let (body, after) = self.callee_body(first, &last);
        let mut text = if self.chance(30) {
            format!(
                "action {head}\nimplement {} {body}\n",
                self.pick(&[&name, &head])
            )
        } else {
            format!("action {head} = {body}\n")
        };
        if is_monitored {
            let ensures = Vec::from_iter(after.last().map(|fact| self.duty("ensure", fact)));
            text += &self.monitors(&name, &head, &requires, &ensures);
        }
        self.callees.push(Callee {
            name,
            has_result,
            before,
            after,
        });
        text
    }

    fn monitors(
        &mut self,
        name: &str,
        head: &str,
        requires: &[String],
        ensures: &[String],
    ) -> String {
        let (first, _) = self.callee_body(requires, &[]);
        let (last, _) = self.callee_body(&[], ensures);
        match self.below(4) {
            0 if self.version >= 7 => format!("around {name} {{ {first} ... {last} }}\n"),
            1 => format!("action watch_{head} = {first}\nmixin watch_{name} before {name}\n"),
            _ => format!(
                "before {name} {first}\nafter {} {last}\n",
                self.pick(&[name, head])
            ),
        }
    }
}
