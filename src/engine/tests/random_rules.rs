//! Writes random rules and helper predicates, with each construct of the rule language.

use crate::compiler::spec::vocabulary::{BUILTINS, Builtin, COMPLEMENT, IN, Type};
use itertools::Itertools;
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;

const COMPARISONS: [&str; 8] = ["=", "=", "!=", "!=", "<", "<=", ">", ">="];
const GIVENS: [&str; 8] = [
    "given formula F",
    "given forall formula F",
    "given forall A",
    "given forall ~A | B",
    "given A | (B & E)",
    "given forall ~A | B  given ~B | E",
    "given formula F  given forall formula G",
    "given A  given formula F",
];
/// Literals and cubes are what most rules are about.
const KINDS: [Type; 10] = [
    Type::Literal,
    Type::Literal,
    Type::Literal,
    Type::Cube,
    Type::Cube,
    Type::Term,
    Type::Var,
    Type::Sort,
    Type::Symbol,
    Type::Number,
];

pub struct Writer<'a> {
    random: &'a mut ChaCha8Rng,
    scope: Vec<(String, Type)>,
    names: usize,
    /// The parameters of `p0`, `p1` and so on.
    predicates: Vec<Vec<Type>>,
}

/// For a signature with a sort `s` and a relation `p`.
pub fn rules(random: &mut ChaCha8Rng) -> String {
    let mut writer = Writer {
        random,
        scope: vec![],
        names: 0,
        predicates: vec![],
    };
    let mut items = vec![];
    for _ in 0..writer.random.random_range(0..=3) {
        items.push(writer.predicate());
    }
    for number in 0..writer.random.random_range(1..=2) {
        items.push(writer.rule(number));
    }
    items.join("\n")
}

fn word_of(kind: Type) -> &'static str {
    let mut words = Type::WORDS.into_iter();
    words
        .find(|(_, own)| *own == kind)
        .map_or("cube", |(word, _)| word)
}

impl Writer<'_> {
    fn pick<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        items.choose(self.random).cloned()
    }

    fn declare(&mut self, kind: Type) -> String {
        self.names += 1;
        let name = format!("V{}", self.names);
        self.scope.push((name.clone(), kind));
        name
    }

    fn predicate(&mut self) -> String {
        let name = format!("p{}", self.predicates.len());
        let arity = self.random.random_range(1..=2);
        let kinds = (0..arity).map(|_| self.pick(&KINDS).unwrap()).collect_vec();
        let mut definitions = vec![];
        for number in 0..self.random.random_range(1..=3) {
            self.scope.clear();
            let mut names = kinds.iter().map(|&kind| self.declare(kind)).collect_vec();
            let typed = names.iter().zip(&kinds);
            let head = typed
                .map(|(own, &kind)| format!("{own}: {}", word_of(kind)))
                .join(", ");
            let body = if number == 2 && kinds[0] == Type::Literal {
                names[0] = format!("previous({})", names[0]);
                format!("{name}({})", names.join(", "))
            } else {
                let binders = self.random.random_range(0..=1);
                self.conjunction(binders, 1)
            };
            definitions.push(format!("predicate {name}({head}) if {body}"));
        }
        self.predicates.push(kinds);
        definitions.join("\n")
    }

    fn rule(&mut self, number: usize) -> String {
        self.scope.clear();
        let mut given = "";
        if self.random.random_bool(0.35) {
            given = self.pick(&GIVENS).unwrap();
            for name in ["A", "B", "E", "F", "G"]
                .into_iter()
                .filter(|own| given.contains(own))
            {
                let kind = if matches!(name, "F" | "G") {
                    Type::Known
                } else {
                    Type::Literal
                };
                self.scope.push((name.into(), kind));
            }
        }
        let binders = self.random.random_range(1..=3);
        let body = self.conjunction(binders, 2);
        format!("restrict rule r{number} {{ {given}\n  drop if {body} }}")
    }

    fn conjunction(&mut self, binders: usize, depth: usize) -> String {
        let outer = self.scope.len();
        let mut parts = (0..binders).map(|_| self.binder()).collect_vec();
        for _ in 0..self.random.random_range(1..=2) {
            parts.push(self.condition(depth));
        }
        self.scope.truncate(outer);
        parts.join(", ")
    }

    fn binder(&mut self) -> String {
        let memberships = BUILTINS.iter().filter(|word| word.name == IN);
        let word = memberships.choose(self.random).unwrap();
        if let Some(whole) = self.variable(word.arguments[1]) {
            let kind = word.arguments[0];
            return format!("{} {} in {whole}", word_of(kind), self.declare(kind));
        }
        if let Some(formula) = self.variable(Type::Known)
            && self.random.random_bool(0.5)
        {
            return format!("cube {} in {formula}", self.declare(Type::KnownCube));
        }
        let kind = self.pick(&KINDS).unwrap();
        format!("{} {}", word_of(kind), self.declare(kind))
    }

    fn condition(&mut self, depth: usize) -> String {
        loop {
            let choice = self.random.random_range(0..if depth == 0 { 5 } else { 11 });
            let condition = match choice {
                0 | 1 => self.word(None),
                2 => self.comparison(),
                3 | 4 => self.call(),
                5 => Some(format!("not {}", self.condition(depth - 1))),
                6 | 7 => {
                    let first = self.condition(depth - 1);
                    let binders = self.random.random_range(0..=1);
                    Some(format!(
                        "({first} or ({}))",
                        self.conjunction(binders, depth - 1)
                    ))
                }
                _ => Some(self.quantified(depth - 1)),
            };
            if let Some(condition) = condition {
                return condition;
            }
        }
    }

    fn quantified(&mut self, depth: usize) -> String {
        let outer = self.scope.len();
        let range = self.binder();
        let body = self.condition(depth);
        self.scope.truncate(outer);
        match self
            .pick(&["some", "no", "every", "every", "count"])
            .unwrap()
        {
            "count" => {
                let comparison = self.pick(&COMPARISONS).unwrap();
                let other = self.value(Type::Number).unwrap_or("1".into());
                let further = self.pick(&["", "", " + 1"]).unwrap();
                format!("count({range}: {body}){further} {comparison} {other}")
            }
            word => format!("({word} {range}: ({body}))"),
        }
    }

    fn comparison(&mut self) -> Option<String> {
        let kind = self.pick(&KINDS)?;
        let comparison = self.pick(&COMPARISONS)?;
        Some(format!(
            "{} {comparison} {}",
            self.value(kind)?,
            self.value(kind)?
        ))
    }

    fn call(&mut self) -> Option<String> {
        let number = (0..self.predicates.len()).choose(self.random)?;
        let arguments = self.values(&self.predicates[number].clone())?;
        Some(format!("p{number}({})", arguments.join(", ")))
    }

    /// A built-in word with this type of result, applied to variables.
    fn word(&mut self, result: Option<Type>) -> Option<String> {
        let words = BUILTINS.iter().filter(|word| word.result == result);
        let word: &Builtin = words.choose(self.random)?;
        let arguments = match result {
            None => self.values(word.arguments)?,
            Some(_) => {
                let plain = word.arguments.iter().map(|&kind| self.plain_value(kind));
                plain.collect::<Option<_>>()?
            }
        };
        Some(match (word.name, &arguments[..]) {
            (IN, [member, whole]) => format!("{member} in {whole}"),
            (COMPLEMENT, [literal]) => format!("~{literal}"),
            (name, []) => name.into(),
            (name, _) => format!("{name}({})", arguments.join(", ")),
        })
    }

    fn values(&mut self, kinds: &[Type]) -> Option<Vec<String>> {
        kinds.iter().map(|&kind| self.value(kind)).collect()
    }

    fn value(&mut self, kind: Type) -> Option<String> {
        match self.random.random_range(0..6) {
            0 | 1 => self.word(Some(kind)),
            2 if kind == Type::Number => Some(format!("{} + 1", self.plain_value(kind)?)),
            _ => self.plain_value(kind),
        }
    }

    fn plain_value(&mut self, kind: Type) -> Option<String> {
        let constant = match kind {
            Type::Number => Some(self.random.random_range(1..=2).to_string()),
            Type::Sort => Some("s".into()),
            Type::Symbol => Some("p".into()),
            _ => None,
        };
        let variable = self.variable(kind);
        if self.random.random_bool(0.3) {
            constant.or(variable)
        } else {
            variable.or(constant)
        }
    }

    fn variable(&mut self, kind: Type) -> Option<String> {
        let fitting = self.scope.iter().filter(|(_, own)| *own == kind);
        fitting.choose(self.random).map(|(name, _)| name.clone())
    }
}
