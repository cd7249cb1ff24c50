//! Random programs over an interpreted type: a type that an isolate implements for a client, or a
//! counter whose invariants compare two ways to group its arithmetic.

use super::writer::Writer;

const THEORIES: [&str; 7] = ["int", "nat", "nat", "{0..5}", "{2..9}", "bv[3]", "bv[8]"];

/// Some of these hold in every theory, and the others in few.
const PROPERTIES: [&str; 6] = [
    "X:num < Y & Y < Z -> X < Z",
    "X:num <= Y | Y <= X",
    "X:num >= Y -> ~(Y > X)",
    "0 <= X:num",
    "X:num <= 9",
    "X:num = 1 -> X ~= 9",
];

pub fn program(mut writer: Writer) -> String {
    let theory = writer.pick(&THEORIES);
    let body = if writer.chance(50) {
        data_type(&mut writer, theory)
    } else {
        counter(&mut writer, theory)
    };
    format!("#lang ivy1.{}\n{body}", writer.version)
}

/// An operator and its right side. Products and quotients are by numerals, so that Z3 decides them.
fn operation(writer: &mut Writer, names: &[&str]) -> String {
    let sign = writer.pick(&["+", "+", "-", "-", "*", "/"]);
    let operand = if "+-".contains(sign) && writer.chance(40) {
        writer.pick(names)
    } else {
        writer.pick(&["1", "1", "2", "3"])
    };
    format!("{sign} {operand}")
}

fn term(writer: &mut Writer, names: &[&str]) -> String {
    let mut text = String::from(writer.pick(names));
    for _ in 0..writer.pick(&[1, 1, 2]) {
        text += &format!(" {}", operation(writer, names));
    }
    text
}

fn comparison(writer: &mut Writer, left: &str, right: &str) -> String {
    let sign = writer.pick(&["<", "<=", "<=", ">=", ">", "=", "~="]);
    format!("{left} {sign} {right}")
}

fn data_type(writer: &mut Writer, theory: &str) -> String {
    let property = writer.pick(&PROPERTIES);
    let (promise, value) = if writer.chance(60) {
        (
            writer.pick(&["x <= y", "x < y", "x ~= y"]).into(),
            "x + 1".into(),
        )
    } else {
        (comparison(writer, "x", "y"), term(writer, &["x"]))
    };
    let ensure = writer.duty("ensure", &promise);
    let expectation = if writer.chance(70) {
        promise
    } else {
        comparison(writer, "x", "y")
    };
    let check = writer.duty("ensure", &expectation);
    let trusted = if writer.chance(10) { "trusted " } else { "" };
    format!(
        "type num
object scale = {{
    action step(x:num) returns (y:num)
    object spec = {{
        property {property}
        after step {{ {ensure} }}
    }}
    object impl = {{
        interpret num -> {theory}
        implement step {{ y := {value} }}
    }}
}}
object client = {{
    action use(x:num) = {{ local y:num {{ y := scale.step(x); {check} }} }}
}}
export client.use
{trusted}isolate iso_scale = scale
isolate iso_client = client with scale
"
    )
}

fn counter(writer: &mut Writer, theory: &str) -> String {
    let first = operation(writer, &["b"]);
    let (sign, operand) = first.split_once(' ').unwrap();
    let second = operation(writer, &["b"]);
    // To the right, a product could end up with no numeral.
    let is_linear = "+-".contains(sign);
    let grouped = if is_linear && writer.chance(50) {
        format!("a {sign} ({operand} {second})")
    } else {
        format!("(a {first}) {second}")
    };
    let change = term(writer, &["a", "x"]);
    let bound = comparison(writer, "a", "b");
    let guard = if writer.chance(70) {
        bound.replacen('a', &change, 1)
    } else {
        comparison(writer, "x", "a")
    };
    let start = writer.claim("assume", &bound);
    let guard = writer.claim("assume", &guard);
    let keyword = writer.invariant_keyword();
    format!(
        "type num
interpret num -> {theory}
individual a : num
individual b : num
after init {{ {start} }}
action move(x:num) = {{ {guard}; a := {change} }}
export move
{keyword} {bound}
{keyword} a {first} {second} = {grouped}
"
    )
}
