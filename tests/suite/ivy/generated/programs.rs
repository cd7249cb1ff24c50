//! Random programs. Objects and modules declare the global names again and take them as parameters, so the reader
//! has to tell which one is meant.

use super::formulas::equal;
use super::writer::Sort::{Bool, Key, Level, Node};
use super::writer::{Callee, Symbol, Writer, applied};

#[derive(Clone)]
struct Module {
    name: String,
    parameters: Vec<Symbol>,
    members: Vec<Symbol>,
}

struct Program {
    writer: Writer,
    globals: Vec<Symbol>,
    /// Those that have no instance yet.
    modules: Vec<Module>,
    exports: bool,
    has_export: bool,
}

pub fn program(seed: u64) -> String {
    let mut writer = Writer::new(seed);
    if seed / 4 % 3 == 2 {
        return super::isolates::program(writer);
    }
    let mut globals = vec![
        Symbol::new("p", &[], Bool),
        Symbol::new("q", &[], Bool),
        Symbol::new("c", &[], Node),
    ];
    let optional = [
        Symbol::new("r", &[Node], Bool),
        Symbol::new("s", &[Node], Bool),
        Symbol::new("e", &[Node, Node], Bool),
        Symbol::new("h", &[Node, Key], Bool),
        Symbol::new("d", &[], Node),
        Symbol::new("m", &[], Level),
        Symbol::new("f", &[Node], Key),
        Symbol::new("g", &[Node], Level),
    ];
    globals.extend(optional.into_iter().filter(|_| writer.chance(40)));
    if writer.version >= 7 && writer.chance(30) {
        globals.push(Symbol::new("b", &[Bool], Bool));
    }
    let exports = !writer.deviates();
    Program {
        writer,
        globals,
        modules: vec![],
        exports,
        has_export: false,
    }
    .file()
}

pub fn typed(symbol: &Symbol) -> String {
    let parameters: Vec<_> = symbol
        .placeholders()
        .iter()
        .map(|(it, sort)| format!("{it}:{}", sort.name()))
        .collect();
    applied(&symbol.name, &parameters)
}

pub fn generic(symbol: &Symbol) -> String {
    applied(
        &symbol.name,
        &symbol
            .placeholders()
            .iter()
            .map(|(name, _)| name.to_string())
            .collect::<Vec<_>>(),
    )
}

impl Program {
    fn file(&mut self) -> String {
        let gap = if self.writer.chance(10) { " " } else { "" };
        let mut text = format!("#lang ivy{gap}1.{}\n", self.writer.version);
        text += "type node\ntype key\ntype level = {low, mid, high}\nrelation bad\n";
        self.writer
            .symbols
            .extend(["low", "mid", "high"].map(|value| Symbol::new(value, &[], Level).fixed()));
        for (name, arguments, result) in [
            ("k", 0, Key),
            ("z", 0, Node),
            ("n", 0, Level),
            ("w", 1, Bool),
        ] {
            text += &self.declare(&Symbol::new(name, &[Node][..arguments], result).fixed());
        }
        self.writer
            .symbols
            .extend((self.writer.version >= 7).then(|| Symbol::new("0:key", &[], Key).fixed()));
        if self.writer.chance(30) {
            text += "axiom J:key < K & K < I -> J < I\naxiom ~(J:key < J)\naxiom J:key < K | J = K | K < J\n";
        }
        let (globals, is_mutable) = (
            self.globals.clone(),
            self.writer.version < 7 && self.writer.chance(40),
        );
        if !is_mutable && self.writer.chance(30) {
            text += &self.axiom();
        }
        text.extend(globals.iter().map(|symbol| self.declare(symbol)));
        text.extend((0..self.writer.pick(&[0, 0, 1, 2])).map(|_| self.definition()));
        if is_mutable || self.writer.deviates() {
            text += &self.axiom();
        }
        text.extend((0..self.writer.pick(&[0, 0, 1, 2])).map(|_| self.callee()));
        let mut modules: Vec<_> = (0..self.writer.pick(&[0, 0, 1, 2, 2]))
            .map(|_| self.module())
            .collect();
        if self.writer.chance(15) {
            modules.reverse();
        }
        text += &modules.concat();
        while let Some(module) = self.modules.pop() {
            text += &self.instance(&module);
        }
        if self.writer.chance(35) {
            text += &self.object(1);
        }
        let (start, mut facts) = self.initialiser(&globals, true);
        text += &start;
        let actions = usize::from(!text.contains("action act")) + self.writer.below(2);
        text.extend((0..actions).map(|_| self.action()));
        text += &self.invariant("~bad");
        facts.extend([self.writer.grouping(), self.writer.grouping()]);
        for _ in 0..self.writer.below(3) {
            let fact = self.writer.pick(&facts);
            text += &self.invariant(&fact);
        }
        text
    }

    fn declare(&mut self, symbol: &Symbol) -> String {
        self.writer.symbols.push(symbol.clone());
        match symbol.result == Bool && self.writer.chance(70) {
            true => format!("relation {}\n", typed(symbol)),
            false => {
                let keywords = if symbol.name.contains('.') {
                    &KEYWORDS[..1]
                } else {
                    &KEYWORDS[..]
                };
                format!(
                    "{} {} : {}\n",
                    self.writer.pick(keywords),
                    typed(symbol),
                    symbol.result.name()
                )
            }
        }
    }

    fn label(&mut self) -> String {
        if self.writer.chance(30) {
            format!("[{}] ", self.writer.fresh("label"))
        } else {
            String::new()
        }
    }

    fn axiom(&mut self) -> String {
        let formula = match self.writer.chance(60) {
            true => format!("{} | {}", self.writer.literal(), self.writer.literal()),
            false => format!("{} | {}", self.writer.literal(), self.writer.formula(1)),
        };
        self.writer.facts.push(formula.clone());
        format!("axiom {}{formula}\n", self.label())
    }

    fn invariant(&mut self, formula: &str) -> String {
        let keyword = if self.writer.chance(70) && self.writer.since(7) {
            "invariant"
        } else {
            "conjecture"
        };
        format!("{keyword} {}{formula}\n", self.label())
    }

    fn definition(&mut self) -> String {
        let (name, result) = (
            self.writer.fresh("view"),
            self.writer.pick(&[Bool, Bool, Level]),
        );
        let symbol = Symbol::new(&name, &[Node][..self.writer.below(2)], result).fixed();
        let body = self.writer.scoped(|writer| {
            writer.variables = symbol.placeholders();
            if result == Bool {
                writer.formula(1)
            } else {
                writer.term(result, 1)
            }
        });
        let head = typed(&symbol);
        match self.writer.below(3) {
            0 => {
                return format!(
                    "{}definition {} = {body}\n",
                    self.declare(&symbol),
                    generic(&symbol)
                );
            }
            _ => self.writer.symbols.push(symbol),
        }
        match result {
            Bool => format!(
                "{} {head} = {body}\n",
                self.writer.pick(&["relation", "derived"])
            ),
            _ => format!("function {head} : {} = {body}\n", result.name()),
        }
    }

    /// The text, and formulas that hold after it. Before 1.7, a scope can have only one `after init`.
    fn initialiser(&mut self, symbols: &[Symbol], is_global: bool) -> (String, Vec<String>) {
        let (mut statements, mut facts) = (vec![], vec![]);
        for symbol in symbols {
            let value = match symbol.result {
                _ if self.writer.chance(25) => continue,
                Bool => self.writer.pick(&["true", "false"]),
                sort => ["", "z", "k", "low"][sort as usize],
            };
            statements.push(format!("{} := {value}", generic(symbol)));
            facts.push(equal(symbol.result, &generic(symbol), value));
        }
        let is_formula = if self.writer.version < 7 {
            !is_global || self.writer.chance(40)
        } else {
            self.writer.deviates()
        };
        let mut text = String::new();
        if is_formula {
            text.extend(facts.iter().map(|fact| format!("init {fact}\n")));
            statements.clear();
        }
        if is_global && self.writer.chance(15) {
            self.writer.is_initialiser = true;
            statements.push(self.writer.block(1));
            self.writer.is_initialiser = false;
        }
        if is_global && is_formula && statements.is_empty() {
            text += "init ~bad\n";
        } else if is_global || !statements.is_empty() {
            statements.splice(0..0, is_global.then(|| "bad := false".into()));
            text += &format!("after init {{ {} }}\n", statements.join("; "));
        }
        (text, facts)
    }

    fn action(&mut self) -> String {
        let name = self.writer.fresh("act");
        let action = self.writer.scoped(|writer| {
            let mut parameters = if writer.chance(70) {
                format!("({})", writer.locals())
            } else {
                String::new()
            };
            if parameters.is_empty() && writer.deviates() {
                parameters = "(X:node)".into();
            }
            format!("action {name}{parameters} = {}\n", writer.body())
        });
        if !self.exports || self.has_export && self.writer.chance(10) {
            return action;
        }
        self.has_export = true;
        if self.writer.chance(30) {
            format!("export {action}")
        } else {
            format!("{action}export {name}\n")
        }
    }

    /// An action for others to call, with its monitors.
    fn callee(&mut self) -> String {
        let writer = &mut self.writer;
        let (name, has_result, before) = (
            writer.fresh("sub"),
            writer.chance(50),
            writer.chance(40).then(|| writer.literal()),
        );
        let head = format!(
            "{name}(a:node){}",
            if has_result { " returns (y:node)" } else { "" }
        );
        let (requires, is_monitored) = (
            Vec::from_iter(before.iter().map(|it| writer.duty("require", it))),
            writer.chance(50),
        );
        let result =
            Vec::from_iter((has_result && writer.chance(85)).then(|| "y := a".to_string()));
        let (body, after) = writer.callee_body(if is_monitored { &[] } else { &requires }, &result);
        let mut text = match writer.chance(30) {
            true => format!(
                "action {head}\nimplement {} {body}\n",
                writer.pick(&[&name, &head])
            ),
            false => format!("action {head} = {body}\n"),
        };
        if is_monitored {
            let ensures = Vec::from_iter(after.last().map(|fact| writer.duty("ensure", fact)));
            let [first, last] = [(&requires[..], &[][..]), (&[], &ensures)]
                .map(|(start, end)| writer.callee_body(start, end).0);
            text += &match writer.below(4) {
                0 if writer.version >= 7 => format!("around {name} {{ {first} ... {last} }}\n"),
                1 => format!("action watch_{head} = {first}\nmixin watch_{name} before {name}\n"),
                _ => format!(
                    "before {name} {first}\nafter {} {last}\n",
                    writer.pick(&[&name, &head])
                ),
            };
        }
        if self.exports && writer.chance(20) {
            text += &format!("export {name}\n");
        }
        writer.callees.push(Callee {
            name,
            has_result,
            before,
            after,
        });
        text
    }

    /// The inside of an object or a module, and the symbols that it declares.
    fn members(
        &mut self,
        hidden: &[Symbol],
        percent: usize,
        depth: usize,
    ) -> (String, Vec<Symbol>) {
        let (outer, mut own) = (self.writer.symbols.clone(), self.globals.clone());
        own.retain(|symbol| {
            self.writer.chance(percent) && hidden.iter().all(|it| it.name != symbol.name)
        });
        let mut text: String = own.iter().map(|symbol| self.declare(symbol)).collect();
        if let Some(module) = self.modules.pop_if(|_| self.writer.chance(70)) {
            text += &self.instance(&module);
        }
        if depth > 0 && self.writer.chance(25) {
            text += &self.object(depth - 1);
        }
        let (start, facts) = self.initialiser(&own, false);
        text += &start;
        if self.writer.chance(75) {
            text += &self.action();
        }
        if !facts.is_empty() && self.writer.chance(25) {
            let fact = self.writer.pick(&facts);
            text += &self.invariant(&fact);
        }
        let members =
            std::mem::replace(&mut self.writer.symbols, outer.clone()).split_off(outer.len());
        (
            text.lines().map(|line| format!("    {line}\n")).collect(),
            members,
        )
    }

    fn adopt(&mut self, prefix: &str, members: &[Symbol]) {
        let outer = &[Node][..usize::from(prefix.starts_with("each"))];
        let member = |symbol: &Symbol| Symbol {
            name: format!("{prefix}.{}", symbol.name),
            arguments: [outer, &symbol.arguments].concat(),
            ..symbol.clone()
        };
        self.writer.symbols.extend(members.iter().map(member));
    }

    fn object(&mut self, depth: usize) -> String {
        if depth > 0 && self.writer.chance(40) {
            let (name, outer) = (self.writer.fresh("each"), self.writer.symbols.len());
            self.writer
                .symbols
                .push(Symbol::new("me", &[], Node).fixed());
            let (body, members) = self.members(&[], 30, 0);
            self.writer.symbols.truncate(outer);
            self.adopt(&name, &members);
            return format!("object {name}(me:node) = {{\n{body}}}\n");
        }
        let (name, (body, members)) = (self.writer.fresh("obj"), self.members(&[], 30, depth));
        self.adopt(&name, &members);
        let late = self.writer.pick(&self.globals);
        let mut text = format!("object {name} = {{\n{body}}}\n");
        if members.iter().all(|member| member.name != late.name) && self.writer.chance(40) {
            text += &self.declare(&Symbol {
                name: format!("{name}.{}", late.name),
                ..late
            });
        }
        text
    }

    fn module(&mut self) -> String {
        let mut parameters = self.globals.clone();
        parameters.retain(|_| self.writer.chance(30));
        let percent = self.writer.pick(&[0, 30]);
        let (name, (body, members)) = (
            self.writer.fresh("mod"),
            self.members(&parameters, percent, 1),
        );
        let head = applied(
            &name,
            &parameters
                .iter()
                .map(|it| it.name.clone())
                .collect::<Vec<_>>(),
        );
        self.modules.push(Module {
            name,
            parameters,
            members,
        });
        format!("module {head} = {{\n{body}}}\n")
    }

    fn instance(&mut self, module: &Module) -> String {
        let argument = |formal: &Symbol| {
            let fits = |it: &Symbol| {
                it.is_assignable && (&it.arguments, it.result) == (&formal.arguments, formal.result)
            };
            self.writer.symbol(fits).unwrap().name
        };
        let call = applied(
            &module.name,
            &module.parameters.iter().map(argument).collect::<Vec<_>>(),
        );
        let keyword = self.writer.pick(&["instance", "instantiate"]);
        if module.members.is_empty() && self.writer.chance(60) {
            return format!("{keyword} {call}\n");
        }
        let is_family = self.writer.chance(25)
            && module
                .members
                .iter()
                .all(|member| member.arguments.len() < 3);
        let name = self.writer.fresh(if is_family { "each" } else { "inst" });
        self.adopt(&name, &module.members);
        format!(
            "{keyword} {name}{} : {call}\n",
            if is_family { "(X:node)" } else { "" }
        )
    }
}

/// Only the first can declare a dotted name.
const KEYWORDS: [&str; 3] = ["function", "individual", "var"];
