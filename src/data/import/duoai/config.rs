//! Reads DuoAI's `config.txt` as a signature, the variables of a template, and its bounds. Every
//! name in the result is declared once, and can stand in a spec.

use super::lines::{Group, Lines, is_name, separated};
use crate::diagnostic::limits;
use crate::diagnostic::wording::{MESSAGES, first_few, quoted};
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::logic::{Signature, SortId, SymbolId, SymbolKind};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Each bound of a config, and its name in a template.
const BOUNDS: [(&str, &str); 4] = [
    ("max-literal", "literals"),
    ("max-or", "cubes"),
    ("max-and", "cube_size"),
    ("max-exists", "exists"),
];
const DECLARATIONS: [&str; 7] = [
    "template",
    "total-ordered-types",
    "relations",
    "functions",
    "individuals",
    "one-to-one",
    "instance-sizes",
];
/// These steer DuoAI's own search or proof, or repeat what the traces show. They do not change
/// the space.
const WITHOUT_EFFECT: [&str; 5] = [
    "type-abbr",
    "safety-property",
    "checked-inv",
    "hard",
    "shadow-relations",
];

#[derive(Debug, Default)]
pub(crate) struct Config {
    /// Everything that the config declares, observed or not.
    pub signature: Signature,
    /// The variables of each sort.
    pub variables: Vec<Vec<String>>,
    /// By their names in a template.
    pub bounds: Vec<(&'static str, u32)>,
    pub one_to_one: Vec<String>,
    /// The sort sizes for which there should be a file of traces.
    pub instances: Vec<(Vec<usize>, Span)>,
    pub warnings: Vec<Diagnostic>,
}

impl Config {
    /// How many variables each sort has.
    pub fn template_sizes(&self) -> Vec<usize> {
        self.variables.iter().map(Vec::len).collect()
    }
}

pub(crate) fn parse(source: &Arc<Source>) -> Result<Config, Vec<Diagnostic>> {
    let keys = [
        &DECLARATIONS[..],
        &BOUNDS.map(|(key, _)| key),
        &WITHOUT_EFFECT,
    ]
    .concat();
    let mut config = Config::default();
    let mut parser = Parser {
        source,
        lines: Lines::new(source, &keys, &mut config.warnings),
        declarations: BTreeMap::new(),
        config,
        errors: vec![],
    };
    parser.sorts();
    if parser.errors.is_empty() {
        parser.symbols();
        parser.one_to_one();
        parser.bounds();
        parser.instances();
    }
    let mut config = parser.config;
    config.warnings = first_few(config.warnings, "warnings");
    if parser.errors.is_empty() {
        return Ok(config);
    }
    // A misspelt key may be the cause of an error.
    Err([config.warnings, first_few(parser.errors, "errors")].concat())
}

struct Parser<'a> {
    source: &'a Arc<Source>,
    lines: Lines<'a>,
    /// Each declared name, and the slice of the source that declares it.
    declarations: BTreeMap<&'a str, &'a str>,
    config: Config,
    errors: Vec<Diagnostic>,
}

impl<'a> Parser<'a> {
    fn sorts(&mut self) {
        let template = self.lines.groups("template", &mut self.errors);
        let orders = self.lines.groups("total-ordered-types", &mut self.errors);
        if template.is_empty() && self.errors.is_empty() {
            let error = Diagnostic::error(format!("`{}` has no template", self.source.name));
            let note = "a DuoAI config has a line such as `template: node: N1, N2; lock: L1`";
            self.errors.push(error.note(note));
        }
        for sort in template {
            let ordered = orders.iter().find(|ordered| ordered.name == sort.name);
            self.add_sort(
                sort,
                ordered.and_then(|ordered| ordered.items.first().copied()),
            );
        }
        for (place, Group { name, items }) in orders.iter().enumerate() {
            let is_repeated = orders[..place].iter().any(|earlier| earlier.name == *name);
            if self.sort(name).is_some() && (items.len() != 1 || is_repeated) {
                let message = format!("expected one order for {}, as in `round: le`", quoted(name));
                self.error(name, message);
            }
        }
    }

    /// The items of the group are the sort's variables.
    fn add_sort(&mut self, Group { name, items }: Group<'a>, order: Option<&'a str>) {
        self.declare(name);
        for other in order.iter().chain(&items) {
            self.declare(other);
        }
        if items.is_empty() {
            self.error(name, format!("the sort {} has no variable", quoted(name)));
        }
        self.config.signature.add_sort(name, order);
        self.config
            .variables
            .push(items.into_iter().map(String::from).collect());
    }

    fn symbols(&mut self) {
        for key in ["relations", "functions", "individuals"] {
            for symbol in self.lines.groups(key, &mut self.errors) {
                self.add_symbol(symbol, key == "relations");
            }
        }
    }

    /// The items of the group are the symbol's sorts. A function into `bool` is a relation.
    fn add_symbol(&mut self, Group { name, mut items }: Group<'a>, mut is_relation: bool) {
        if !is_relation
            && items.last() == Some(&"bool")
            && self.config.signature.sort("bool").is_none()
        {
            items.pop();
            is_relation = true;
        }
        let sorts: Vec<Option<SortId>> = items.into_iter().map(|sort| self.sort(sort)).collect();
        let Some(mut arguments) = sorts.into_iter().collect::<Option<Vec<_>>>() else {
            return;
        };
        let kind = if is_relation {
            SymbolKind::Relation
        } else if let Some(result) = arguments.pop() {
            SymbolKind::Function(result)
        } else {
            return self.error(name, format!("{} has no sort", quoted(name)));
        };
        let signature = &self.config.signature;
        let is_this_order = |symbol: SymbolId| {
            signature[symbol].kind == SymbolKind::Order && signature[symbol].arguments == arguments
        };
        // An order may be listed among the relations too.
        if is_relation && signature.symbol(name).is_some_and(is_this_order) {
            return;
        }
        if arguments.len() > limits::ARITY {
            let message = format!("{} has more than {} arguments", quoted(name), limits::ARITY);
            return self.error(name, message);
        }
        self.declare(name);
        self.config.signature.add_symbol(name, arguments, kind);
    }

    fn one_to_one(&mut self) {
        for value in self.lines.values("one-to-one") {
            let [name, from, to] = separated(value, ',')[..] else {
                let message = "expected a function and its two sorts, as in `idn, node, id`";
                self.error(value, message.into());
                continue;
            };
            let (Some(from), Some(to)) = (self.sort(from), self.sort(to)) else {
                continue;
            };
            let function = self.config.signature.symbol(name).unwrap_or_else(|| {
                self.declare(name);
                self.config
                    .signature
                    .add_symbol(name, vec![from], SymbolKind::Function(to))
            });
            let declared = &self.config.signature[function];
            if declared.arguments != [from] || declared.result() != Some(to) {
                let message = format!(
                    "{} is not declared as a function between these sorts",
                    quoted(name)
                );
                self.error(name, message);
            }
            if !self.config.one_to_one.iter().any(|known| known == name) {
                self.config.one_to_one.push(name.into());
            }
        }
    }

    fn bounds(&mut self) {
        for (key, bound) in BOUNDS {
            let least = u32::from(bound != "exists");
            match self.lines.values(key)[..] {
                [] => {
                    let message = format!("`{}` has no line `{key}:`", self.source.name);
                    self.errors.push(Diagnostic::error(message));
                }
                [value] => match value.parse() {
                    Ok(number) if number >= least => self.config.bounds.push((bound, number)),
                    _ => self.error(
                        value,
                        format!("`{key}` must be a whole number from {least} up"),
                    ),
                },
                [first, second, ..] => {
                    self.repeated(first, second, format!("`{key}` is given twice"))
                }
            }
        }
    }

    fn instances(&mut self) {
        for instance in self.lines.parts("instance-sizes") {
            let place = Span::of(self.source, instance);
            let sizes = separated(instance, ',').into_iter().map(str::parse);
            match sizes.collect::<Result<Vec<usize>, _>>() {
                Ok(sizes) if sizes.len() == self.config.variables.len() => {
                    self.config.instances.push((sizes, place));
                }
                _ => {
                    let message =
                        "this entry of `instance-sizes` is not understood and has no effect";
                    let warning = Diagnostic::warning(message);
                    self.config
                        .warnings
                        .push(warning.label(&place, "expected one size for each sort"));
                }
            }
        }
    }

    fn declare(&mut self, name: &'a str) {
        if !is_name(name) {
            self.error(name, format!("{} is not a name", quoted(name)));
        } else if let Some(first) = self.declarations.insert(name, name) {
            self.repeated(first, name, format!("{} is declared twice", quoted(name)));
        }
    }

    /// The sort of this name, or else an error.
    fn sort(&mut self, name: &str) -> Option<SortId> {
        let sort = self.config.signature.sort(name);
        if sort.is_none() && self.errors.len() <= MESSAGES {
            let known = self.config.signature.sorts.iter().map(|sort| &*sort.name);
            let error = Diagnostic::error(format!("the template has no sort {}", quoted(name)));
            self.errors
                .push(error.at(&Span::of(self.source, name)).suggest(name, known));
        }
        sort
    }

    fn error(&mut self, place: &str, message: String) {
        self.errors
            .push(Diagnostic::error(message).at(&Span::of(self.source, place)));
    }

    fn repeated(&mut self, first: &str, second: &str, message: String) {
        let error = Diagnostic::error(message).at(&Span::of(self.source, second));
        self.errors
            .push(error.label(&Span::of(self.source, first), "first here"));
    }
}
