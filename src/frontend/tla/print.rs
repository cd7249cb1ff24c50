//! Prints a phrase in TLA+.

use crate::frontend::typed::answer::{Phrase, Text};
use crate::frontend::typed::tree::{Arithmetic, Binder, Literal, Name, Op};
use itertools::Itertools;

// How tightly the operators bind. Two of one strength get parentheses between them.
const OPEN: u8 = 0;
const IMPLICATION: u8 = 1;
const JUNCTION: u8 = 3;
const NEGATION: u8 = 4;
const COMPARISON: u8 = 5;
const MERGE: u8 = 6;
const SET: u8 = 8;
const SUM: u8 = 11;
const PRODUCT: u8 = 13;
const APPLICATION: u8 = 15;

/// It knows the name under which the spec has each model value.
pub struct Printer<'a>(pub &'a [(Name, Name)]);

impl Printer<'_> {
    pub fn print(&self, phrase: &Phrase) -> String {
        self.text(phrase).text
    }

    fn list(&self, phrases: &[Phrase]) -> String {
        phrases.iter().map(|phrase| self.print(phrase)).join(", ")
    }

    fn infix(&self, operands: &[Phrase], sign: &str, strength: u8) -> Text {
        Text::infix(
            operands.iter().map(|operand| self.text(operand)),
            sign,
            strength,
        )
    }

    fn text(&self, phrase: &Phrase) -> Text {
        let first = || self.text(&phrase.children()[0]).above(APPLICATION);
        match phrase {
            Phrase::Name(name) => Text::closed(name),
            Phrase::Hole(_) => Text::closed("_"),
            Phrase::Implies(sides) => {
                // A quantifier reaches as far as it can, which is all that is left.
                let conclusion = self.text(&sides[1]);
                let is_open = conclusion.strength == OPEN;
                let conclusion = if is_open {
                    conclusion.text
                } else {
                    conclusion.above(IMPLICATION)
                };
                let text = format!(
                    "{} => {conclusion}",
                    self.text(&sides[0]).above(IMPLICATION)
                );
                Text::new(text, if is_open { OPEN } else { IMPLICATION })
            }
            Phrase::Field(Literal::Text(field), _) => Text::closed(format!("{}.{field}", first())),
            Phrase::Field(key, _) => Text::closed(format!("{}[{}]", first(), key.word())),
            Phrase::Item(parts) => self.operator(&Op::Apply, parts),
            Phrase::Positions(parts) => self.operator(&Op::Domain, parts),
            Phrase::HasKeys(keys, parts) => {
                let keys = Phrase::Op(Op::Set, keys.iter().map(Phrase::literal).collect());
                self.infix(
                    &[Phrase::Op(Op::Domain, parts.clone()), keys],
                    " = ",
                    COMPARISON,
                )
            }
            Phrase::Bind(binder, name, parts) => self.binder(*binder, name, &parts[0], &parts[1]),
            Phrase::Op(op, operands) => self.operator(op, operands),
        }
    }

    fn binder(&self, binder: Binder, name: &str, set: &Phrase, mut body: &Phrase) -> Text {
        let sign = match binder {
            Binder::Forall => "\\A",
            Binder::Exists => "\\E",
            Binder::Choose => "CHOOSE",
            Binder::Sum => return self.sum(name, set, body),
            _ => {
                let bound = format!("{name} \\in {}", self.text(set).above(COMPARISON));
                return Text::closed(match binder {
                    Binder::Filter => format!("{{{bound} : {}}}", self.print(body)),
                    _ => format!("{{{} : {bound}}}", self.text(body).above(COMPARISON)),
                });
            }
        };
        let mut bounds = vec![(name, set)];
        while let Phrase::Bind(inner, name, parts) = body
            && *inner == binder
            && binder != Binder::Choose
            && !bounds
                .iter()
                .any(|(outer, _)| parts[0].parts().contains(&&Phrase::Name(outer.to_string())))
        {
            bounds.push((name, &parts[0]));
            body = &parts[1];
        }
        let groups = bounds
            .chunk_by(|(_, one), (_, other)| one == other)
            .map(|group| {
                let names = group.iter().map(|(name, _)| name).join(", ");
                format!("{names} \\in {}", self.text(group[0].1).above(COMPARISON))
            });
        Text::new(
            format!("{sign} {} : {}", groups.format(", "), self.print(body)),
            OPEN,
        )
    }

    /// The standard modules have no sum.
    fn sum(&self, name: &str, set: &Phrase, addend: &Phrase) -> Text {
        let set = self.text(set).above(APPLICATION);
        let addend = self.text(addend).above(SUM);
        Text::closed(format!(
            "(LET {name}_sum[{name}_rest \\in SUBSET {set}] == IF {name}_rest = {{}} THEN 0 ELSE \
             LET {name} == CHOOSE {name}_any \\in {name}_rest : TRUE IN \
             {addend} + {name}_sum[{name}_rest \\ {{{name}}}] IN {name}_sum[{set}])"
        ))
    }

    fn operator(&self, op: &Op, operands: &[Phrase]) -> Text {
        let prefix = |word: &str| {
            Text::new(
                format!("{word} {}", self.text(&operands[0]).above(APPLICATION)),
                SET,
            )
        };
        let call = |name: &str| Text::closed(format!("{name}({})", self.list(operands)));
        let fields = |names: &[Name], sign: &str| {
            let fields = names
                .iter()
                .zip(operands)
                .map(|(name, own)| format!("{name} {sign} {}", self.print(own)));
            Text::closed(format!("[{}]", fields.format(", ")))
        };
        match (op, operands) {
            (Op::Literal(literal), _) => self.literal(literal),
            (Op::Not, [Phrase::Op(Op::Equal, sides)]) => self.infix(sides, " # ", COMPARISON),
            (Op::Not, [Phrase::Op(Op::In, sides)]) => self.infix(sides, " \\notin ", COMPARISON),
            (Op::Not, [inner]) => Text::new(
                format!("~{}", self.text(inner).above(APPLICATION)),
                NEGATION,
            ),
            (Op::And, _) => self.infix(operands, " /\\ ", JUNCTION),
            (Op::Or, _) => self.infix(operands, " \\/ ", JUNCTION),
            (Op::Iff, _) => Text::new(self.infix(operands, " <=> ", JUNCTION).text, IMPLICATION),
            (Op::If, [condition, then, otherwise]) => {
                let [condition, then] = [condition, then].map(|part| self.text(part).above(OPEN));
                Text::new(
                    format!("IF {condition} THEN {then} ELSE {}", self.print(otherwise)),
                    OPEN,
                )
            }
            (Op::Equal, _) => self.infix(operands, " = ", COMPARISON),
            (Op::Less, _) => self.infix(operands, " < ", COMPARISON),
            (Op::AtMost, _) => self.infix(operands, " <= ", COMPARISON),
            (Op::In, _) => self.infix(operands, " \\in ", COMPARISON),
            (Op::Subset, _) => self.infix(operands, " \\subseteq ", COMPARISON),
            (&Op::Arithmetic(operator), [left, right]) => self.arithmetic(operator, left, right),
            (Op::Set, [no, yes]) if *yes == Phrase::TRUE && *no == Phrase::TRUE.negated() => {
                Text::closed("BOOLEAN")
            }
            (Op::Set, _) => Text::closed(format!("{{{}}}", self.list(operands))),
            (Op::Range, _) => Text::new(self.infix(operands, "..", APPLICATION).text, SET + 1),
            (Op::Integers, _) => Text::closed("Int"),
            (Op::Union, [left @ Phrase::Op(Op::Union, _), right]) => Text::new(
                format!("{} \\cup {}", self.print(left), self.text(right).above(SET)),
                SET,
            ),
            (Op::Union, _) => self.infix(operands, " \\cup ", SET),
            (Op::Powerset, _) => prefix("SUBSET"),
            (Op::Flatten, _) => prefix("UNION"),
            (Op::Domain, _) => prefix("DOMAIN"),
            (Op::Product, []) => Text::closed("{<<>>}"),
            (Op::Product, [only]) => Text::closed(format!("[{{1}} -> {}]", self.print(only))),
            (Op::Product, _) => Text::new(self.infix(operands, " \\X ", APPLICATION).text, SET),
            (Op::FunctionSet, _) => {
                Text::closed(format!("[{}]", self.infix(operands, " -> ", OPEN).text))
            }
            (Op::RecordSet(names), _) => fields(names, ":"),
            (Op::Record(names), _) => fields(names, "|->"),
            (Op::SequenceSet, _) => call("Seq"),
            (Op::Cardinality, _) => call("Cardinality"),
            (Op::Length, _) => call("Len"),
            (Op::Apply, [table, key]) => Text::closed(format!(
                "{}[{}]",
                self.text(table).above(APPLICATION),
                self.print(key)
            )),
            (Op::Map, [_, ..]) => self.function(operands),
            _ => Text::closed(format!("<<{}>>", self.list(operands))),
        }
    }

    /// As TLC prints one.
    fn function(&self, entries: &[Phrase]) -> Text {
        let is_position =
            |(key, position): (&Phrase, usize)| *key == Phrase::literal(&Literal::number(position));
        if entries.iter().step_by(2).zip(1..).all(is_position) {
            return self.operator(
                &Op::Tuple,
                &entries.iter().skip(1).step_by(2).cloned().collect_vec(),
            );
        }
        let entries = entries
            .chunks(2)
            .map(|entry| self.infix(entry, " :> ", MERGE + 1).text);
        Text::closed(format!("({})", entries.format(" @@ ")))
    }

    fn arithmetic(&self, operator: Arithmetic, left: &Phrase, right: &Phrase) -> Text {
        let (sign, strength) = match operator {
            Arithmetic::Add => ("+", SUM),
            Arithmetic::Subtract => ("-", SUM),
            Arithmetic::Multiply => ("*", PRODUCT),
            Arithmetic::Divide | Arithmetic::Quotient => ("\\div", SUM - 1),
            Arithmetic::Modulo | Arithmetic::Remainder => ("%", SUM - 1),
            Arithmetic::Power => ("^", PRODUCT),
        };
        let [on_left, on_right] = if strength == SUM {
            [SUM - 1, SUM]
        } else {
            [PRODUCT; 2]
        };
        Text::new(
            format!(
                "{} {sign} {}",
                self.text(left).above(on_left),
                self.text(right).above(on_right)
            ),
            strength,
        )
    }

    fn literal(&self, literal: &Literal) -> Text {
        match literal {
            Literal::Truth(true) => Text::closed("TRUE"),
            Literal::Truth(false) => Text::closed("FALSE"),
            Literal::Number(number) if *number < 0.into() => Text::new(number.to_string(), SUM - 1),
            Literal::Number(number) => Text::closed(number.to_string()),
            Literal::Text(text) | Literal::Label(text) => Text::closed(quoted(text)),
            Literal::Model(value) => {
                let named = self.0.iter().find(|(own, _)| own == value);
                Text::closed(named.map_or(value, |(_, name)| name).to_string())
            }
        }
    }
}

fn quoted(text: &str) -> String {
    let escaped = text.chars().map(|letter| match letter {
        '"' | '\\' => format!("\\{letter}"),
        '\u{c}' => "\\f".into(),
        _ if letter.is_control() => letter.escape_default().to_string(),
        _ => letter.to_string(),
    });
    format!("\"{}\"", escaped.format(""))
}
