//! Random programs with no isolates. Objects and modules declare the global names again and take
//! them as parameters, so the reader has to tell which one is meant.

use super::formulas::equal;
use super::writer::Sort::{Bool, Key, Level, Node};
use super::writer::{Symbol, Writer, applied};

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
    /// Whether the file is to have any `export`, and whether it has one so far.
    exports: bool,
    has_export: bool,
}

/// Some declarations, with the symbols that they declare.
struct Members {
    text: String,
    symbols: Vec<Symbol>,
}

pub fn program(mut writer: Writer) -> String {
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
    globals.extend(writer.some_of(&optional, 40));
    if writer.version >= 7 && writer.chance(30) {
        globals.push(Symbol::new("b", &[Bool], Bool));
    }
    let mut program = Program {
        exports: !writer.deviates(),
        writer,
        globals,
        modules: vec![],
        has_export: false,
    };
    program.vocabulary() + &program.structure() + &program.behaviour()
}

impl Program {
    fn vocabulary(&mut self) -> String {
        let gap = if self.writer.chance(10) { " " } else { "" };
        let mut text = format!("#lang ivy{gap}1.{}\n", self.writer.version);
        text += "type node\ntype key\ntype level = {low, mid, high}\nrelation bad\n";
        for constant in self.writer.constants() {
            text += &self.declare(&constant);
        }
        if self.writer.version >= 7 {
            self.writer
                .symbols
                .push(Symbol::new("0:key", &[], Key).fixed());
        }
        if self.writer.chance(30) {
            text += "axiom J:key < K & K < I -> J < I\naxiom ~(J:key < J)\n";
            text += "axiom J:key < K | J = K | K < J\n";
        }
        let has_mutable_axiom = self.writer.version < 7 && self.writer.chance(40);
        if !has_mutable_axiom && self.writer.chance(30) {
            text += &self.axiom();
        }
        for symbol in self.globals.clone() {
            text += &self.declare(&symbol);
        }
        let mut definitions = String::new();
        for _ in 0..self.writer.pick(&[0, 0, 1, 2]) {
            text += &self.definition(&mut definitions);
        }
        text += &definitions;
        if has_mutable_axiom || self.writer.deviates() {
            text += &self.axiom();
        }
        text
    }

    /// Actions to call, modules and objects.
    fn structure(&mut self) -> String {
        let mut text = String::new();
        for _ in 0..self.writer.pick(&[0, 0, 1, 2]) {
            text += &self.writer.callee();
            if self.exports && self.writer.chance(20) {
                text += &format!("export {}\n", self.writer.callees.last().unwrap().name);
            }
        }
        let count = self.writer.pick(&[0, 0, 1, 2, 2]);
        let mut modules: Vec<_> = (0..count).map(|_| self.module()).collect();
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
        text
    }

    fn behaviour(&mut self) -> String {
        let (mut text, mut facts) = self.initialiser(&self.globals.clone(), true);
        for _ in 0..usize::from(!self.has_export) + self.writer.below(2) {
            text += &self.action();
        }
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
        if symbol.result == Bool && self.writer.chance(70) {
            return format!("relation {}\n", symbol.typed());
        }
        // Only `function` can declare a dotted name.
        let keyword = if symbol.name.contains('.') {
            "function"
        } else {
            self.writer.pick(&["function", "individual", "var"])
        };
        format!("{keyword} {} : {}\n", symbol.typed(), symbol.result.name())
    }

    fn label(&mut self) -> String {
        let label = |writer: &mut Writer| format!("[{}] ", writer.fresh("label"));
        self.writer.sometimes(30, label).unwrap_or_default()
    }

    fn axiom(&mut self) -> String {
        let first = self.writer.literal();
        let second = if self.writer.chance(60) {
            self.writer.literal()
        } else {
            self.writer.formula(1)
        };
        let formula = format!("{first} | {second}");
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

    /// Declares a defined symbol. Its `definition` may come `later`, after those that use it.
    fn definition(&mut self, later: &mut String) -> String {
        let name = self.writer.fresh("view");
        let result = self.writer.pick(&[Bool, Bool, Level]);
        let symbol = Symbol::new(&name, &[Node][..self.writer.below(2)], result).fixed();
        let is_small = !symbol.arguments.is_empty() && self.writer.chance(25);
        let body = self.writer.scoped(|writer| {
            if is_small {
                writer.symbols.extend(vec![Symbol::new("v", &[], Node); 3]);
            } else {
                writer.variables = symbol.placeholders();
            }
            match result {
                Bool => writer.formula(1),
                _ => writer.term(result, 1),
            }
        });
        if !is_small && self.writer.chance(35) {
            let definition = format!("definition {} = {body}\n", symbol.generic());
            if self.writer.chance(30) {
                *later += &definition;
                return self.declare(&symbol);
            }
            return self.declare(&symbol) + &definition;
        }
        let head = if is_small {
            format!("{name}(v:node)")
        } else {
            symbol.typed()
        };
        self.writer.symbols.push(symbol);
        match result {
            Bool => format!(
                "{} {head} = {body}\n",
                self.writer.pick(&["relation", "derived"])
            ),
            _ => format!("function {head} : {} = {body}\n", result.name()),
        }
    }

    /// The text, and formulas that hold after it. Before 1.7, a scope has only one `after init`.
    fn initialiser(&mut self, symbols: &[Symbol], is_global: bool) -> (String, Vec<String>) {
        let mut statements = vec![];
        let mut facts = vec![];
        for symbol in self.writer.some_of(symbols, 75) {
            let value = match symbol.result {
                Bool => self.writer.pick(&["true", "false"]),
                Node => "z",
                Key => "k",
                Level => "low",
            };
            statements.push(format!("{} := {value}", symbol.generic()));
            facts.push(equal(symbol.result, &symbol.generic(), value));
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
        if !is_formula && self.writer.chance(10) {
            let formula = self.writer.literal();
            statements.push(self.writer.duty("ensure", &formula));
        }
        if is_global && is_formula && statements.is_empty() {
            text += "init ~bad\n";
        } else if is_global {
            statements.insert(0, "bad := false".into());
        }
        if !statements.is_empty() {
            text += &format!("after init {{ {} }}\n", statements.join("; "));
        }
        (text, facts)
    }

    fn action(&mut self) -> String {
        let name = self.writer.fresh("act");
        let action = self.writer.scoped(|writer| {
            let parameters = if writer.chance(70) {
                format!("({})", writer.locals())
            } else if writer.deviates() {
                "(X:node)".into()
            } else {
                String::new()
            };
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

    /// The inside of an object or a module. It declares again so many `percent` of the globals,
    /// but for its `parameters`.
    fn members(&mut self, parameters: &[Symbol], percent: usize, depth: usize) -> Members {
        let outer = self.writer.symbols.len();
        let mut own = self.writer.some_of(&self.globals, percent);
        own.retain(|symbol| parameters.iter().all(|other| other.name != symbol.name));
        let mut text: String = own.iter().map(|symbol| self.declare(symbol)).collect();
        if self.writer.chance(70)
            && let Some(module) = self.modules.pop()
        {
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
        Members {
            text: text.lines().map(|line| format!("    {line}\n")).collect(),
            symbols: self.writer.symbols.split_off(outer),
        }
    }

    /// Brings an object's members into scope. One whose name starts with `each` has a parameter.
    fn adopt(&mut self, prefix: &str, members: &[Symbol]) {
        for member in members {
            let mut symbol = member.named(format!("{prefix}.{}", member.name));
            if prefix.starts_with("each") {
                symbol.arguments.insert(0, Node);
            }
            self.writer.symbols.push(symbol);
        }
    }

    fn object(&mut self, depth: usize) -> String {
        if depth > 0 && self.writer.chance(40) {
            let name = self.writer.fresh("each");
            self.writer
                .symbols
                .push(Symbol::new("me", &[], Node).fixed());
            let members = self.members(&[], 30, 0);
            self.writer.symbols.pop();
            self.adopt(&name, &members.symbols);
            return format!("object {name}(me:node) = {{\n{}}}\n", members.text);
        }
        let name = self.writer.fresh("obj");
        let members = self.members(&[], 30, depth);
        self.adopt(&name, &members.symbols);
        let mut text = format!("object {name} = {{\n{}}}\n", members.text);
        let late = self.writer.pick(&self.globals);
        let is_new = members
            .symbols
            .iter()
            .all(|member| member.name != late.name);
        if is_new && self.writer.chance(40) {
            text += &self.declare(&late.named(format!("{name}.{}", late.name)));
        }
        text
    }

    fn module(&mut self) -> String {
        let name = self.writer.fresh("mod");
        let parameters = self.writer.some_of(&self.globals, 30);
        let percent = self.writer.pick(&[0, 30]);
        let members = self.members(&parameters, percent, 1);
        let names: Vec<_> = parameters
            .iter()
            .map(|symbol| symbol.name.clone())
            .collect();
        let text = format!(
            "module {} = {{\n{}}}\n",
            applied(&name, &names),
            members.text
        );
        self.modules.push(Module {
            name,
            parameters,
            members: members.symbols,
        });
        text
    }

    fn instance(&mut self, module: &Module) -> String {
        let mut arguments = vec![];
        for formal in &module.parameters {
            let fits = |symbol: &Symbol| {
                symbol.is_assignable
                    && symbol.arguments == formal.arguments
                    && symbol.result == formal.result
            };
            arguments.push(self.writer.symbol(fits).unwrap().name);
        }
        let call = applied(&module.name, &arguments);
        let keyword = self.writer.pick(&["instance", "instantiate"]);
        if module.members.is_empty() && self.writer.chance(60) {
            return format!("{keyword} {call}\n");
        }
        let has_room = module
            .members
            .iter()
            .all(|member| member.arguments.len() < 3);
        let is_family = has_room && self.writer.chance(25);
        let name = self.writer.fresh(if is_family { "each" } else { "inst" });
        self.adopt(&name, &module.members);
        let parameter = if is_family { "(X:node)" } else { "" };
        format!("{keyword} {name}{parameter} : {call}\n")
    }
}
