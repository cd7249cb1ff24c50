//! Random programs in layers, each with a specification and an implementation that calls the layer below.

use super::formulas::equal;
use super::programs::{generic, typed};
use super::writer::Sort::{Bool, Key, Level, Node};
use super::writer::{Callee, Symbol, Writer};

pub fn program(mut writer: Writer) -> String {
    let has_sequence = writer.version >= 7 && writer.chance(25);
    let mut text = format!("#lang ivy1.{}\n", writer.version);
    text += if has_sequence {
        "include order\ninstance key : unbounded_sequence\n"
    } else {
        "type key\n"
    };
    text += "type node\nalias peer = node\ntype level = {low, mid, high}\n";
    writer
        .symbols
        .extend(["low", "mid", "high"].map(|value| Symbol::new(value, &[], Level).fixed()));
    for (name, arguments, result) in [
        ("k", 0, Key),
        ("z", 0, Node),
        ("n", 0, Level),
        ("w", 1, Bool),
    ] {
        text += &declare(
            &mut writer,
            Symbol::new(name, &[Node][..arguments], result).fixed(),
        );
    }
    let (constants, layers) = (writer.symbols.clone(), 2 + writer.below(2));
    let mut below = None;
    for number in 1..=layers {
        let (name, needed) = (
            format!("layer{number}"),
            below
                .iter()
                .map(String::as_str)
                .chain(has_sequence.then_some("key")),
        );
        let (mut with, above) = (
            needed.filter(|_| writer.chance(93)).collect::<Vec<_>>(),
            format!("layer{}", number + 1),
        );
        with.extend((number < layers && writer.chance(15)).then_some(&*above));
        with.extend((writer.version >= 7 && writer.chance(10)).then_some("this"));
        let (layer, mut specification, callee) = layer(&mut writer, &name, &with, has_sequence);
        text += &layer;
        if number == layers || writer.chance(15) {
            text += &format!("export {name}.op\n");
        }
        specification.iter_mut().for_each(|it| {
            *it = Symbol {
                name: format!("{name}.{}", it.name),
                ..it.clone().fixed()
            }
        });
        (writer.symbols, writer.callees, below) = (
            [&constants[..], &specification].concat(),
            vec![callee],
            Some(name),
        );
    }
    text
}

fn declare(writer: &mut Writer, symbol: Symbol) -> String {
    let line = format!("function {} : {}\n", typed(&symbol), symbol.result.name());
    writer.symbols.push(symbol);
    line
}

/// Declares and initialises a state, of which only `bad` is sure to be stated as an invariant.
fn state(writer: &mut Writer, symbols: &[Symbol]) -> (String, String) {
    let mut text: String = symbols
        .iter()
        .map(|symbol| declare(writer, symbol.clone()))
        .collect();
    let value = |symbol: &Symbol| if symbol.result == Bool { "false" } else { "z" };
    let starts: Vec<_> = symbols
        .iter()
        .map(|symbol| format!("{} := {}", generic(symbol), value(symbol)))
        .collect();
    text += &format!("after init {{ {} }}\n", starts.join("; "));
    let other = writer.pick(symbols);
    (text, equal(other.result, &generic(&other), value(&other)))
}

fn invariant(writer: &mut Writer, formula: &str, percent: usize) -> String {
    let keyword = if writer.version < 7 {
        "conjecture"
    } else {
        "invariant"
    };
    if writer.chance(percent) {
        format!("{keyword} {formula}\n")
    } else {
        String::new()
    }
}

/// The text, the symbols of its specification, and its action.
fn layer(
    writer: &mut Writer,
    name: &str,
    with: &[&str],
    has_sequence: bool,
) -> (String, Vec<Symbol>, Callee) {
    let (has_sections, has_result) = (writer.version >= 7 && writer.chance(70), writer.chance(50));
    let inside = if has_sections { "" } else { "spec." };
    let (outer, callees) = (writer.symbols.clone(), std::mem::take(&mut writer.callees));
    writer.symbols.retain(|symbol| !symbol.name.contains('.'));
    let mut shown = vec![
        Symbol::new("on", &[], Bool),
        Symbol::new("seen", &[Node], Bool),
    ];
    let (mut specification, steady) = state(writer, &shown);
    let (before, after) = (
        writer.chance(60).then(|| writer.literal()),
        writer.chance(40).then(|| writer.literal()),
    );
    let mut statements = Vec::from_iter(before.iter().map(|it| writer.duty("require", it)));
    statements.extend(writer.chance(70).then(|| {
        writer
            .pick(&["seen(a) := true", "on := ~on", "on := seen(a)"])
            .into()
    }));
    specification += &format!("before op {{ {} }}\n", statements.join("; "));
    let ensures = after
        .iter()
        .map(String::as_str)
        .chain((has_result && writer.chance(70)).then_some("y = a"));
    specification += &format!(
        "after op {{ {} }}\n",
        ensures
            .map(|it| writer.duty("ensure", it))
            .collect::<Vec<_>>()
            .join("; ")
    );
    specification += &invariant(writer, &steady, 15);
    specification += &invariant(writer, "on -> exists X. seen(X)", 25);
    if writer.chance(30) {
        specification += writer.pick(&[
            "property w(z)\n",
            "axiom w(X)\nproperty w(z)\n",
            "axiom w(z)\n",
            "property k <= k\n",
        ]);
    }

    let within = |prefix: &str, formula: &str| {
        formula
            .replace("on", &format!("{prefix}on"))
            .replace("seen", &format!("{prefix}seen"))
    };
    shown.iter_mut().for_each(|symbol| {
        *symbol = Symbol {
            name: within(inside, &symbol.name),
            ..symbol.clone().fixed()
        }
    });
    (writer.symbols, writer.callees) = ([outer, shown.clone()].concat(), callees);
    let (mut implementation, steady) = state(
        writer,
        &[Symbol::new("p", &[], Bool), Symbol::new("c", &[], Node)],
    );
    implementation += "relation bad\n";
    implementation = implementation.replacen("after init { ", "after init { bad := false; ", 1);
    let mut ends = Vec::from_iter(
        after
            .iter()
            .filter(|_| writer.chance(80))
            .cloned()
            .collect::<Vec<_>>()
            .iter()
            .map(|it| writer.claim("assume", &within(inside, it))),
    );
    ends.extend((has_result && writer.chance(90)).then(|| "y := a".into()));
    ends.extend(
        (has_sequence && writer.chance(50))
            .then(|| format!("var j := k.next; {}", writer.duty("ensure", "0 < j"))),
    );
    let (body, _) = writer.scoped(|writer| {
        writer
            .facts
            .extend(before.iter().map(|it| within(inside, it)));
        writer.callee_body(&[], &ends)
    });
    implementation += &format!("implement op {body}\n");
    let private = invariant(writer, "~bad", 100) + &invariant(writer, &steady, 15);

    let result = if has_result { " returns (y:node)" } else { "" };
    let head = format!(
        "action op(a:peer){result}\n{}",
        if writer.chance(8) {
            "delegate op\n"
        } else {
            ""
        }
    );
    let body = match has_sections {
        true => format!(
            "{head}specification {{\n{specification}}}\nimplementation {{\n{implementation}}}\nprivate {{\n{private}}}\n"
        ),
        false => format!(
            "{head}object spec = {{\n{specification}}}\nobject impl = {{\n{implementation}{private}}}\n"
        ),
    };
    let (trusted, with) = (
        if writer.chance(10) { "trusted " } else { "" },
        if with.is_empty() {
            "".into()
        } else {
            format!(" with {}", with.join(", "))
        },
    );
    let text = match writer.version >= 6 && writer.chance(60) {
        _ if has_sections && writer.chance(15) => format!("object {name} = {{\n{body}}}\n"),
        true => format!("{trusted}isolate {name} = {{\n{body}}}{with}\n"),
        false => {
            format!("object {name} = {{\n{body}}}\n{trusted}isolate iso_{name} = {name}{with}\n")
        }
    };
    let outside = |formula: String| within(&format!("{name}.{inside}"), &formula);
    let callee = Callee {
        name: format!("{name}.op"),
        has_result,
        before: before.map(outside),
        after: after.map(outside).into_iter().collect(),
    };
    (text, shown, callee)
}
