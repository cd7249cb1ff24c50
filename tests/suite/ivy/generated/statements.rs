//! Random statements. A probe among them sets `bad` unless an earlier fact still holds, so that
//! whether `~bad` is inductive turns on what the statements in between do.

use super::formulas::{closed, equal};
use super::writer::{Sort, Symbol, Writer, applied};

impl Writer {
    pub fn block(&mut self, depth: usize) -> String {
        self.scoped(|writer| writer.open_block(depth))
    }

    /// The body of an action.
    pub fn body(&mut self) -> String {
        let block = self.open_block(2);
        let start = block[..block.len() - 1].trim_end_matches([' ', ';']);
        if self.facts.is_empty() || self.chance(25) {
            block
        } else {
            format!("{start}; {} }}", self.probe())
        }
    }

    /// A block whose facts outlive it.
    fn open_block(&mut self, depth: usize) -> String {
        let symbols = self.symbols.clone();
        let length = 1 + self.below(2 + depth);
        let mut text = String::from("{");
        for place in 1..=length {
            let statement = self.statement(depth);
            let is_optional = place == length || statement.ends_with('}');
            text += &format!(
                " {statement}{}",
                if is_optional && self.chance(60) {
                    ""
                } else {
                    ";"
                }
            );
        }
        if self.symbols.len() > symbols.len() {
            self.facts.retain(|fact| {
                !self.symbols[symbols.len()..]
                    .iter()
                    .any(|local| fact.contains(&local.name))
            });
        }
        self.symbols = symbols;
        text + " }"
    }

    fn statement(&mut self, depth: usize) -> String {
        if !self.callees.is_empty() && !self.is_initialiser && self.chance(20) {
            return self.call();
        }
        match self.below(if depth == 0 { 14 } else { 21 }) {
            0..2 => self.assumption(),
            2..6 if !self.facts.is_empty() => self.probe(),
            6 if self.since(6) => self.variable(),
            7 if self.symbols.iter().any(|symbol| symbol.name == "q") && self.deviates() => {
                "p, q := q, p".into()
            }
            14..18 => self.conditional(depth - 1),
            18 => self.open_block(depth - 1),
            19 | 20 => self
                .scoped(|writer| format!("local {} {}", writer.locals(), writer.block(depth - 1))),
            _ => self.assignment(),
        }
    }

    fn assumption(&mut self) -> String {
        let keyword = if self.chance(50) && self.since(7) {
            "require"
        } else {
            "assume"
        };
        let is_open = self.chance(30);
        let formula = if is_open {
            self.open_formula(1)
        } else {
            self.formula(1)
        };
        self.facts.push(closed(
            &[("X", Sort::Node)][..usize::from(is_open)],
            &formula,
        ));
        self.claim(keyword, &formula)
    }

    pub fn claim(&mut self, keyword: &str, formula: &str) -> String {
        // Before 1.7, Ivy crashes on some statements that have no label.
        let label = if self.version < 7 || self.chance(20) {
            format!("[{}] ", self.fresh("label"))
        } else {
            "".into()
        };
        format!("{keyword} {label}{formula}")
    }

    /// With this keyword of 1.7, or else with `assert`.
    pub fn duty(&mut self, keyword: &str, formula: &str) -> String {
        let keyword = if self.version >= 7 && self.chance(70) {
            keyword
        } else {
            "assert"
        };
        // Ivy tells assertions apart by their lines.
        format!("\n        {}", self.claim(keyword, formula))
    }

    fn probe(&mut self) -> String {
        let fact = self.pick(&self.facts.clone());
        match self.below(8) {
            0..3 => self.duty("ensure", &fact),
            3 if !self.is_initialiser => {
                let is_global = |symbol: &Symbol| {
                    symbol.is_assignable
                        && !symbol.name.starts_with('x')
                        && !["q", "c", "k", "m"].contains(&&*symbol.name)
                };
                let symbol = self.symbol(is_global).unwrap();
                let arguments: Vec<_> = symbol
                    .arguments
                    .iter()
                    .map(|&sort| self.term(sort, 0))
                    .collect();
                let now = applied(&symbol.name, &arguments);
                format!(
                    "bad := bad | ~({})",
                    equal(symbol.result, &now, &format!("old {now}"))
                )
            }
            3..6 => format!("bad := bad | ~({fact})"),
            _ => format!("if ~({fact}) {{ bad := true }}"),
        }
    }

    /// Most callees give their argument back.
    fn call(&mut self) -> String {
        let callee = self.pick(&self.callees.clone());
        let argument = self.simple(Sort::Node);
        let start = match &callee.before {
            Some(formula) if self.chance(80) => self.claim("assume", formula) + "; ",
            _ => String::new(),
        };
        let call = format!("{}({argument})", callee.name);
        self.facts.extend(callee.after);
        if !callee.has_result {
            return format!("{start}{}{call}", self.pick(&["call ", ""]));
        }
        let Some(target) = self.symbol(|symbol| {
            symbol.is_assignable && symbol.result == Sort::Node && symbol.arguments.is_empty()
        }) else {
            return format!("{start}bad := bad | ~(z = z)");
        };
        self.facts.push(equal(Sort::Node, &target.name, &argument));
        match self.below(5) {
            0 => format!("{start}call {} := {call}", target.name),
            1 => format!("{start}{} := {}({call})", target.name, callee.name),
            2 => format!(
                "{start}if {call} = {argument} {{ {} := {argument} }}",
                target.name
            ),
            _ => format!("{start}{} := {call}", target.name),
        }
    }

    /// The body of a callee or of a monitor, in which `a` is the argument and `y` the result; and
    /// what may hold after it.
    pub fn callee_body(&mut self, before: &[String], after: &[String]) -> (String, Vec<String>) {
        self.scoped(|writer| {
            let argument = Symbol::new("a", &[], Sort::Node);
            let is_assignable = writer.chance(30);
            writer.symbols.push(Symbol {
                is_assignable,
                ..argument
            });
            let known = writer.facts.len();
            let middle = writer.sometimes(70, |writer| writer.open_block(1));
            let mentions_argument = |fact: &String| {
                fact.split(|letter: char| !letter.is_alphanumeric())
                    .any(|word| word == "a")
            };
            let facts = writer.facts[known.min(writer.facts.len())..]
                .iter()
                .filter(|fact| !mentions_argument(fact))
                .cloned()
                .collect();
            (
                format!(
                    "{{ {} }}",
                    [before, middle.as_slice(), after].concat().join("; ")
                ),
                facts,
            )
        })
    }

    /// Declares a parameter or a local variable, which may hide a global.
    pub fn local(&mut self, sort: Sort) -> String {
        let global = ["q", "c", "k", "m"][sort as usize];
        let is_free = !self.facts.iter().any(|fact| fact.contains(global));
        let name = if is_free && self.chance(10) {
            global.into()
        } else {
            self.fresh("x")
        };
        self.symbols
            .extend([(); 2].map(|()| Symbol::new(&name, &[], sort)));
        format!("{name}:{}", sort.name())
    }

    pub fn locals(&mut self) -> String {
        let sort = self.pick(&[Sort::Bool, Sort::Key, Sort::Key, Sort::Level, Sort::Level]);
        let first = self.local(Sort::Node);
        if self.chance(35) {
            format!("{first}, {}", self.local(sort))
        } else {
            first
        }
    }

    fn variable(&mut self) -> String {
        let sort = if self.chance(30) {
            Sort::Bool
        } else {
            self.sort()
        };
        let value = self.value(sort, 1);
        let typed = self.local(sort);
        let name = typed.split(':').next().unwrap();
        if self.chance(25) {
            return format!("var {typed}");
        }
        self.facts.push(equal(sort, name, &value));
        format!(
            "var {} := {value}",
            if self.chance(50) { &typed } else { name }
        )
    }

    fn conditional(&mut self, depth: usize) -> String {
        let kind = self.below(6);
        let branch = self.scoped(|writer| {
            let binders = if kind == 1 {
                format!("some {}. ", writer.locals())
            } else {
                String::new()
            };
            let test = if kind == 0 {
                "*".into()
            } else {
                writer.formula(1)
            };
            if kind != 0 {
                writer.facts.push(test.clone());
            }
            let key = binders
                .split([' ', ':'])
                .collect::<Vec<_>>()
                .windows(2)
                .find(|words| words[1] == "key.")
                .map(|words| words[0]);
            let extreme =
                key.map(|key| format!(" {} {key}", writer.pick(&["minimizing", "maximizing"])));
            format!(
                "if {binders}{test}{} {}",
                extreme.unwrap_or_default(),
                writer.block(depth)
            )
        });
        match self.below(4) {
            0 | 1 if kind != 0 || self.deviates() => branch,
            2 => format!("{branch} else {}", self.conditional(depth)),
            _ => format!("{branch} else {}", self.block(depth)),
        }
    }

    fn assignment(&mut self) -> String {
        let target = self.symbol(|symbol| symbol.is_assignable).unwrap();
        let mut bound: Vec<(&str, Sort)> = vec![];
        let mut arguments = vec![];
        for (variable, sort) in target.placeholders() {
            arguments.push(match bound.first() {
                Some(&(first, own)) if own == sort && self.is_deviant && self.chance(60) => {
                    first.into()
                }
                Some(&(first, Sort::Node)) if self.is_deviant => format!(
                    "{} if w({first}) else {}",
                    self.term(sort, 0),
                    self.term(sort, 0)
                ),
                _ if self.chance(40) => {
                    bound.push((variable, sort));
                    variable.into()
                }
                _ => self.term(sort, 0),
            });
        }
        let left = applied(&target.name, &arguments);
        if self.chance(12) {
            return format!("{left} := *");
        }
        let value = self.scoped(|writer| {
            writer.variables.extend(&bound);
            writer.value(target.result, 1)
        });
        self.facts
            .push(closed(&bound, &equal(target.result, &left, &value)));
        format!("{left} := {value}")
    }
}
