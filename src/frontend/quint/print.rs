//! Prints a phrase in Quint.

use crate::frontend::typed::answer::{Phrase, Text};
use crate::frontend::typed::tree::{Arithmetic, Binder, Literal, Op};
use itertools::Itertools;

// How tightly the operators bind. Two of one strength get parentheses between them.
const OPEN: u8 = 0;
const IMPLICATION: u8 = 1;
const JUNCTION: u8 = 3;
const COMPARISON: u8 = 5;
const SUM: u8 = 11;
const PRODUCT: u8 = 13;
const APPLICATION: u8 = 15;

pub fn print(phrase: &Phrase) -> String {
    formula(phrase, 0).text
}

/// Only `match` can take a variant apart, so each atom that looks into one stands inside a `match`.
/// `depth` counts those around it.
fn formula(phrase: &Phrase, depth: usize) -> Text {
    let is_connective = matches!(
        phrase,
        Phrase::Implies(_) | Phrase::Op(Op::And | Op::Or | Op::Not | Op::Iff | Op::If, _)
    );
    let Some(payload @ Phrase::Op(Op::Payload(label), variant)) =
        first_payload(phrase).filter(|_| !is_connective)
    else {
        return text(phrase, depth);
    };
    let name = format!("carried{}", depth + 1);
    let body = phrase.replaced(&|part| (part == payload).then(|| Phrase::Name(name.clone())));
    let arms = format!(
        "| {label}({name}) => {} | _ => false",
        formula(&body, depth + 1).text
    );
    Text::new(
        format!("match {} {{ {arms} }}", text(&variant[0], depth).text),
        OPEN,
    )
}

/// The innermost, outside the bodies of binders.
fn first_payload(phrase: &Phrase) -> Option<&Phrase> {
    let parts = match phrase {
        Phrase::Bind(_, _, parts) => &parts[..1],
        other => other.children(),
    };
    let own = matches!(phrase, Phrase::Op(Op::Payload(_), _)).then_some(phrase);
    parts.iter().find_map(first_payload).or(own)
}

fn list(phrases: &[Phrase], depth: usize) -> String {
    phrases
        .iter()
        .map(|phrase| text(phrase, depth).text)
        .join(", ")
}

fn method(name: &str, operands: &[Phrase], depth: usize) -> Text {
    let receiver = text(&operands[0], depth).above(APPLICATION);
    Text::closed(format!(
        "{receiver}.{name}({})",
        list(&operands[1..], depth)
    ))
}

fn text(phrase: &Phrase, depth: usize) -> Text {
    let first = || text(&phrase.children()[0], depth).above(APPLICATION);
    match phrase {
        Phrase::Name(name) => Text::closed(name),
        Phrase::Hole(_) => Text::closed("_"),
        Phrase::Implies(sides) => Text::infix(
            sides.iter().map(|side| formula(side, depth)),
            " implies ",
            IMPLICATION,
        ),
        Phrase::Field(Literal::Text(field), _) => Text::closed(format!("{}.{field}", first())),
        Phrase::Field(key, _) => Text::closed(format!("{}._{}", first(), key.word())),
        Phrase::Item(parts) => {
            Text::closed(format!("{}[{}]", first(), text(&parts[1], depth).text))
        }
        Phrase::Positions(parts) => method("indices", parts, depth),
        // Its type tells.
        Phrase::HasKeys(..) => Text::closed("true"),
        Phrase::Bind(Binder::Choose, _, parts) => method("chooseSome", &parts[..1], depth),
        Phrase::Bind(Binder::Sum, name, parts) => {
            let addend = text(&parts[1], depth).above(SUM);
            Text::closed(format!(
                "{}.fold(0, ({name}_sum, {name}) => {name}_sum + {addend})",
                first()
            ))
        }
        Phrase::Bind(binder, name, parts) => {
            let (word, body) = match binder {
                Binder::Forall => ("forall", formula(&parts[1], depth)),
                Binder::Exists => ("exists", formula(&parts[1], depth)),
                Binder::Filter => ("filter", formula(&parts[1], depth)),
                _ => ("map", text(&parts[1], depth)),
            };
            Text::closed(format!("{}.{word}({name} => {})", first(), body.text))
        }
        Phrase::Op(op, operands) => operator(op, operands, depth),
    }
}

fn operator(op: &Op, operands: &[Phrase], depth: usize) -> Text {
    let connective = |sign, strength| {
        Text::infix(
            operands.iter().map(|own| formula(own, depth)),
            sign,
            strength,
        )
    };
    let infix = |sides: &[Phrase], sign| {
        Text::infix(sides.iter().map(|side| text(side, depth)), sign, COMPARISON)
    };
    let call = |name: &str| Text::closed(format!("{name}({})", list(operands, depth)));
    match (op, operands) {
        (Op::Literal(Literal::Text(text)), _) => Text::closed(format!("\"{text}\"")),
        (Op::Literal(Literal::Number(number)), _) if *number < 0.into() => {
            Text::new(number.to_string(), SUM - 1)
        }
        (Op::Literal(literal), _) => Text::closed(literal.word()),
        (Op::Not, [equal @ Phrase::Op(Op::Equal, sides)]) if first_payload(equal).is_none() => {
            infix(sides, " != ")
        }
        (Op::Not, [inner]) => Text::closed(format!("not({})", formula(inner, depth).text)),
        (Op::And, _) => connective(" and ", JUNCTION),
        (Op::Or, _) => connective(" or ", JUNCTION),
        (Op::Iff, _) => Text::new(connective(" iff ", JUNCTION).text, IMPLICATION),
        (Op::If, parts) => {
            let [condition, then, otherwise] = [0, 1, 2].map(|place| formula(&parts[place], depth));
            Text::new(
                format!(
                    "if ({}) {} else {}",
                    condition.text,
                    then.above(OPEN),
                    otherwise.above(OPEN)
                ),
                OPEN,
            )
        }
        (Op::Equal, _) => infix(operands, " == "),
        (Op::Less, _) => infix(operands, " < "),
        (Op::AtMost, _) => infix(operands, " <= "),
        (Op::In, [member, set]) => method("contains", &[set.clone(), member.clone()], depth),
        (Op::Is(label), [variant]) => Text::new(
            format!(
                "match {} {{ | {label}(_) => true | _ => false }}",
                text(variant, depth).text
            ),
            OPEN,
        ),
        (&Op::Arithmetic(operator), [left, right]) => {
            arithmetic(operator, [left, right].map(|side| text(side, depth)))
        }
        (Op::Set, _) => call("Set"),
        (Op::Sequence, _) => Text::closed(format!("[{}]", list(operands, depth))),
        (Op::Variant(label), _) => call(label),
        (Op::Product, _) => call("tuples"),
        (Op::Integers, _) => Text::closed("Int"),
        (Op::Tuple, _) => call(if operands.len() == 1 { "Tup" } else { "" }),
        (Op::Record(names), _) => {
            let fields = names
                .iter()
                .zip(operands)
                .map(|(name, own)| format!("{name}: {}", text(own, depth).text));
            Text::closed(format!("{{ {} }}", fields.format(", ")))
        }
        (Op::RecordSet(names), _) => {
            let row = || Phrase::Name("row".into());
            let items = (1..=names.len()).map(|place| row().field(&Literal::number(place)));
            let record = Phrase::Op(Op::Record(names.clone()), items.collect());
            text(
                &Phrase::bind(
                    Binder::Image,
                    "row",
                    Phrase::op(Op::Product, operands),
                    record,
                ),
                depth,
            )
        }
        (Op::Map, _) => {
            let entries = operands.chunks(2).map(|entry| {
                Text::infix(entry.iter().map(|own| text(own, depth)), " -> ", OPEN).text
            });
            Text::closed(format!("Map({})", entries.format(", ")))
        }
        _ => method(method_name(op), operands, depth),
    }
}

fn method_name(op: &Op) -> &'static str {
    match op {
        Op::Subset => "subseteq",
        Op::Range => "to",
        Op::Union => "union",
        Op::Powerset => "powerset",
        Op::Flatten => "flatten",
        Op::Domain => "keys",
        Op::FunctionSet => "setOfMaps",
        Op::SequenceSet => "allLists",
        Op::Cardinality => "size",
        Op::Length => "length",
        _ => "get",
    }
}

/// Quint rounds toward zero, and a phrase rounds down.
fn arithmetic(operator: Arithmetic, [left, right]: [Text; 2]) -> Text {
    let sign = match operator {
        Arithmetic::Add => "+",
        Arithmetic::Subtract => "-",
        _ => {
            let [left, right] = [left, right].map(|side| side.above(PRODUCT));
            let remainder = format!("({left} % {right} + {right}) % {right}");
            let text = match operator {
                Arithmetic::Multiply => format!("{left} * {right}"),
                Arithmetic::Divide => format!("({left} - {remainder}) / {right}"),
                _ => remainder,
            };
            return Text::new(text, PRODUCT);
        }
    };
    Text::new(
        format!("{} {sign} {}", left.above(SUM - 1), right.above(SUM)),
        SUM,
    )
}
