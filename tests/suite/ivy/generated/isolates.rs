//! Random programs in layers, each with a specification and an implementation that calls the layer
//! below. Some also have what Ivy passes over: callbacks, invariants in no isolate, and monitors
//! that it leaves out.

use super::formulas::equal;
use super::writer::Sort::{Bool, Node};
use super::writer::{Callee, Symbol, Writer};

/// What all the layers of a program have in common.
struct Stack {
    writer: Writer,
    layers: usize,
    has_sequence: bool,
    /// Whether the second layer has an action `back`, which the first calls.
    has_callback: bool,
}

/// The choices for one layer.
struct Layer {
    number: usize,
    name: String,
    has_sections: bool,
    has_result: bool,
    /// What its action requires, and what it ensures, over the names of its specification.
    before: Option<String>,
    after: Option<String>,
}

impl Layer {
    /// A formula of the specification, as the rest of the layer writes it.
    fn inside(&self, formula: &str) -> String {
        self.qualified("", formula)
    }

    fn outside(&self, formula: &str) -> String {
        self.qualified(&format!("{}.", self.name), formula)
    }

    fn qualified(&self, layer: &str, formula: &str) -> String {
        let object = if self.has_sections { "" } else { "spec." };
        formula
            .replace("on", &format!("{layer}{object}on"))
            .replace("seen", &format!("{layer}{object}seen"))
    }

    /// The state of its specification, which only that may assign.
    fn shown(&self, name: impl Fn(&Layer, &str) -> String) -> Vec<Symbol> {
        let renamed = |symbol: Symbol| symbol.named(name(self, &symbol.name)).fixed();
        specified_state().into_iter().map(renamed).collect()
    }
}

fn specified_state() -> [Symbol; 2] {
    [
        Symbol::new("on", &[], Bool),
        Symbol::new("seen", &[Node], Bool),
    ]
}

pub fn program(mut writer: Writer) -> String {
    let mut stack = Stack {
        layers: 2 + writer.below(2),
        has_sequence: writer.version >= 7 && writer.chance(25),
        has_callback: writer.chance(20),
        writer,
    };
    let mut text = stack.preamble();
    let constants = stack.writer.symbols.clone();
    for number in 1..=stack.layers {
        let layer = stack.layer(number, &mut text);
        stack.writer.symbols = [constants.clone(), layer.shown(Layer::outside)].concat();
        stack.writer.callees = vec![Callee {
            name: format!("{}.op", layer.name),
            has_result: layer.has_result,
            before: layer.before.as_ref().map(|formula| layer.outside(formula)),
            after: layer
                .after
                .iter()
                .map(|formula| layer.outside(formula))
                .collect(),
        }];
    }
    text + &stack.onlooker()
}

/// The same program with nothing hidden and nothing assumed, if it has layers and trusts none.
pub fn without_isolates(text: &str) -> Option<String> {
    if !text.contains("layer1") || text.contains("trusted") {
        return None;
    }
    let mut whole = String::new();
    // The names `spec` and `impl` mean something in the sequence, which stays as it is.
    let (preamble, layers) = text.split_at(text.find("type node")?);
    for line in layers.lines() {
        let line = match line {
            _ if line.starts_with("isolate iso_") || line.starts_with("delegate") => continue,
            _ if line.starts_with("} with") => "}",
            "implementation {" | "private {" => "specification {",
            _ => line,
        };
        whole += &format!("{line}\n");
    }
    let whole = whole
        .replace("isolate ", "object ")
        .replace("object impl ", "object code ")
        .replace("object spec ", "object face ")
        .replace("spec.", "face.");
    Some(format!("{preamble}{whole}isolate whole = this\n"))
}

impl Stack {
    fn preamble(&mut self) -> String {
        let mut text = format!("#lang ivy1.{}\n", self.writer.version);
        if !self.has_sequence {
            text += "type key\n";
        } else {
            text += "include order\ninstance key : unbounded_sequence\n";
        }
        if self.has_sequence && self.writer.chance(40) {
            let addition = self.writer.pick(&[
                "property ~(J:key < 0)",
                "property J:key < 1 -> J = 0",
                "property J:key < 1",
                "relation used after init { used := true } invariant used",
                "relation used after init { used := true } invariant ~used",
            ]);
            text += &format!("object key = {{ ... object spec = {{ ... {addition} }} }}\n");
        }
        text += "type node\nalias peer = node\ntype level = {low, mid, high}\n";
        for constant in self.writer.constants() {
            text += &self.declare(constant);
        }
        text
    }

    fn declare(&mut self, symbol: Symbol) -> String {
        let line = format!("function {} : {}\n", symbol.typed(), symbol.result.name());
        self.writer.symbols.push(symbol);
        line
    }

    /// Declares and initialises a state. Also gives a formula that holds of it at first.
    fn state(&mut self, symbols: &[Symbol], first: &str) -> (String, String) {
        let value = |symbol: &Symbol| if symbol.result == Bool { "false" } else { "z" };
        let mut text = String::new();
        let mut statements = String::from(first);
        for symbol in symbols {
            text += &self.declare(symbol.clone());
            statements += &format!("{} := {}; ", symbol.generic(), value(symbol));
        }
        text += &format!(
            "after init {{ {} }}\n",
            statements.trim_end_matches([';', ' '])
        );
        let steady = self.writer.pick(symbols);
        (
            text,
            equal(steady.result, &steady.generic(), value(&steady)),
        )
    }

    fn invariant(&mut self, formula: &str, percent: usize) -> String {
        if !self.writer.chance(percent) {
            return String::new();
        }
        format!("{} {formula}\n", self.writer.invariant_keyword())
    }

    /// Adds a layer to the text.
    fn layer(&mut self, number: usize, text: &mut String) -> Layer {
        let mut layer = Layer {
            number,
            name: format!("layer{number}"),
            has_sections: self.writer.version >= 7 && self.writer.chance(70),
            has_result: self.writer.chance(50),
            before: None,
            after: None,
        };
        let outer = self.writer.symbols.clone();
        self.writer
            .symbols
            .retain(|symbol| !symbol.name.contains('.'));
        let specification = self.specification(&mut layer);
        self.writer.symbols = [outer, layer.shown(Layer::inside)].concat();
        let (implementation, private) = self.implementation(&layer);

        let result = if layer.has_result {
            " returns (y:node)"
        } else {
            ""
        };
        let mut body = format!("action op(a:peer){result}\n");
        if self.has_callback && number == 2 {
            body += "action back\n";
        }
        if self.writer.chance(8) {
            body += "delegate op\n";
        }
        body += &if layer.has_sections {
            format!(
                "specification {{\n{specification}}}\nimplementation {{\n{implementation}}}\n\
                 private {{\n{private}}}\n"
            )
        } else {
            format!(
                "object spec = {{\n{specification}}}\n\
                 object impl = {{\n{implementation}{private}}}\n"
            )
        };
        *text += &self.isolate(&layer, &body);
        if number == self.layers || self.writer.chance(15) {
            *text += &format!("export {}.op\n", layer.name);
        }
        layer
    }

    fn specification(&mut self, layer: &mut Layer) -> String {
        let (mut text, steady) = self.state(&specified_state(), "");
        let writer = &mut self.writer;
        layer.before = writer.sometimes(60, Writer::literal);
        layer.after = writer.sometimes(40, Writer::literal);
        let mut before = vec![];
        if let Some(formula) = &layer.before {
            before.push(writer.duty("require", formula));
        }
        if writer.chance(70) {
            before.push(
                writer
                    .pick(&["seen(a) := true", "on := ~on", "on := seen(a)"])
                    .into(),
            );
        }
        let mut after = vec![];
        if let Some(formula) = &layer.after {
            after.push(writer.duty("ensure", formula));
        }
        if layer.has_result && writer.chance(70) {
            after.push(writer.duty("ensure", "y = a"));
        }
        text += &format!("before op {{ {} }}\n", before.join("; "));
        text += &format!("after op {{ {} }}\n", after.join("; "));
        text += &self.invariant(&steady, 15);
        text += &self.invariant("on -> exists X. seen(X)", 25);
        if self.writer.chance(30) {
            text += self.writer.pick(&[
                "property w(z)\n",
                "axiom w(X)\nproperty w(z)\n",
                "axiom w(z)\n",
                "property k <= k\n",
            ]);
        }
        text
    }

    /// The implementation, and its invariants.
    fn implementation(&mut self, layer: &Layer) -> (String, String) {
        let own = [Symbol::new("p", &[], Bool), Symbol::new("c", &[], Node)];
        let (state, steady) = self.state(&own, "bad := false; ");
        let mut text = format!("relation bad\n{state}");
        let (first, last) = self.frame_of_operation(layer);
        let (body, _) = self.writer.scoped(|writer| {
            writer
                .facts
                .extend(layer.before.iter().map(|formula| layer.inside(formula)));
            writer.callee_body(&first, &last)
        });
        text += &format!("implement op {body}\n");
        if self.has_callback && layer.number == 2 {
            let statement = self
                .writer
                .pick(&["if p { bad := true }", "p := false", "c := z"]);
            text += &format!("implement back {{ {statement} }}\n");
        }
        if self.writer.chance(3) {
            text += "after op { bad := true }\n";
        }
        let private = self.invariant("~bad", 100) + &self.invariant(&steady, 15);
        (text, private)
    }

    /// The statements with which the implementation of `op` begins, and those with which it ends.
    fn frame_of_operation(&mut self, layer: &Layer) -> (Vec<String>, Vec<String>) {
        let writer = &mut self.writer;
        let mut first = vec![];
        let mut last = vec![];
        if self.has_callback && layer.number == 1 {
            first.push("call layer2.back".into());
        }
        if self.has_callback && layer.number == 2 && writer.chance(60) {
            let below = writer.callees[0].clone();
            first.extend(
                below
                    .before
                    .iter()
                    .map(|formula| writer.claim("assume", formula)),
            );
            let target = if below.has_result { "c := " } else { "" };
            let call = format!("call {target}layer1.op(a)");
            first.push(format!(
                "p := {}; {call}; p := false",
                writer.pick(&["true", "false"])
            ));
        }
        if let Some(formula) = &layer.after
            && writer.chance(80)
        {
            last.push(writer.claim("assume", &layer.inside(formula)));
        }
        if layer.has_result && writer.chance(90) {
            last.push("y := a".into());
        }
        if self.has_sequence && writer.chance(50) {
            last.push(format!(
                "var j := k.next; {}",
                writer.duty("ensure", "0 < j")
            ));
        }
        (first, last)
    }

    /// One of the ways to write the layer's object and its isolate.
    fn isolate(&mut self, layer: &Layer, body: &str) -> String {
        let name = &layer.name;
        let with = self.with(layer.number);
        let writer = &mut self.writer;
        let trusted = if writer.chance(10) { "trusted " } else { "" };
        let object = format!("object {name} = {{\n{body}}}\n");
        if writer.chance(if layer.has_sections { 15 } else { 3 }) {
            object
        } else if writer.version >= 6 && writer.chance(60) {
            format!("{trusted}isolate {name} = {{\n{body}}}{with}\n")
        } else {
            format!("{object}{trusted}isolate iso_{name} = {name}{with}\n")
        }
    }

    /// Mostly just what the layer needs.
    fn with(&mut self, number: usize) -> String {
        let writer = &mut self.writer;
        let mut listed = vec![];
        if number > 1 && writer.chance(93) {
            listed.push(format!("layer{}", number - 1));
        }
        if self.has_sequence && writer.chance(93) {
            listed.push("key".into());
        }
        if number < self.layers && writer.chance(15) {
            listed.push(format!("layer{}", number + 1));
        }
        if writer.version >= 7 && writer.chance(10) {
            listed.push("this".into());
        }
        if listed.is_empty() {
            return String::new();
        }
        format!(" with {}", listed.join(", "))
    }

    /// Sometimes an object that only watches the top layer, or calls it at the start.
    fn onlooker(&mut self) -> String {
        if !self.writer.chance(25) {
            return String::new();
        }
        let top = self.writer.callees[0].clone();
        let target = if top.has_result { "first := " } else { "" };
        let mut start = String::from("calm := true");
        if self.writer.chance(25) {
            start += &format!("; call {target}{}(z)", top.name);
        }
        let value = self.writer.pick(&["true", "false", "w(a)"]);
        let invariant = self.invariant("calm", 100);
        let mut text = format!(
            "object onlooker = {{\nrelation calm\nindividual first : node\n\
             after init {{ {start} }}\nbefore {} {{ calm := {value} }}\n{invariant}}}\n",
            top.name
        );
        if self.writer.chance(80) {
            text += &format!(
                "isolate iso_onlooker = onlooker with layer{}\n",
                self.layers
            );
        }
        text
    }
}
