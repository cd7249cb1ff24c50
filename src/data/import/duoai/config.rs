//! DuoAI's `config.txt`: one `key: value` a line.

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
/// These steer DuoAI's own search or proof, or repeat what the traces show. They do not change the space.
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
    pub bounds: Vec<(&'static str, u32)>,
    pub one_to_one: Vec<String>,
    /// The sort sizes for which there should be a file of traces.
    pub instances: Vec<(Vec<usize>, Span)>,
    pub warnings: Vec<Diagnostic>,
}

pub(crate) fn parse(source: &Arc<Source>) -> Result<Config, Vec<Diagnostic>> {
    let mut parser = Parser {
        source,
        values: BTreeMap::new(),
        names: BTreeMap::new(),
        config: Config::default(),
        errors: vec![],
    };
    parser.lines();
    parser.sorts();
    if parser.errors.is_empty() {
        parser.symbols();
        parser.one_to_one();
        parser.bounds();
        parser.instances();
    }
    let Parser {
        mut config,
        mut errors,
        ..
    } = parser;
    config.warnings = first_few(config.warnings, "warnings");
    if errors.is_empty() {
        return Ok(config);
    }
    // A misspelt key may be the cause of an error.
    errors = first_few(errors, "errors");
    errors.splice(0..0, config.warnings);
    Err(errors)
}

struct Parser<'a> {
    source: &'a Arc<Source>,
    /// What follows each key, once for each of its lines.
    values: BTreeMap<&'static str, Vec<&'a str>>,
    /// Each declared name, and its declaration.
    names: BTreeMap<&'a str, &'a str>,
    config: Config,
    errors: Vec<Diagnostic>,
}

impl<'a> Parser<'a> {
    fn lines(&mut self) {
        let keys = || {
            DECLARATIONS
                .into_iter()
                .chain(BOUNDS.map(|(key, _)| key))
                .chain(WITHOUT_EFFECT)
        };
        let lines = self
            .source
            .text
            .lines()
            .map(|line| line.split('#').next().unwrap_or(line).trim());
        for line in lines.filter(|line| !line.is_empty()) {
            let (written, value) = line.split_once(':').unwrap_or((line, ""));
            match keys().find(|key| line.contains(':') && key.eq_ignore_ascii_case(written.trim()))
            {
                Some(key) => self.values.entry(key).or_default().push(value.trim()),
                None if self.config.warnings.len() > MESSAGES => {}
                None => {
                    let warning = Diagnostic::warning(format!(
                        "the line {} is not understood and has no effect",
                        quoted(written)
                    ));
                    self.config.warnings.push(
                        warning
                            .at(&Span::of(self.source, line))
                            .suggest(written.trim(), keys().filter(|key| *key != written)),
                    );
                }
            }
        }
    }

    fn sorts(&mut self) {
        let (template, orders) = (self.groups("template"), self.groups("total-ordered-types"));
        if template.is_empty() && self.errors.is_empty() {
            let error = Diagnostic::error(format!("`{}` has no template", self.source.name));
            self.errors.push(
                error.note("a DuoAI config has a line such as `template: node: N1, N2; lock: L1`"),
            );
        }
        for (sort, variables) in template {
            let order = orders
                .iter()
                .find(|(ordered, _)| *ordered == sort)
                .and_then(|(_, names)| names.first().copied());
            [sort]
                .iter()
                .chain(&order)
                .chain(&variables)
                .for_each(|name| self.declare(name));
            if variables.is_empty() {
                self.error(sort, format!("the sort {} has no variable", quoted(sort)));
            }
            self.config.signature.add_sort(sort, order);
            self.config
                .variables
                .push(variables.into_iter().map(String::from).collect());
        }
        for (index, (sort, names)) in orders.iter().enumerate() {
            let is_repeated = orders[..index].iter().any(|(earlier, _)| earlier == sort);
            if self.sort(sort).is_some() && (names.len() != 1 || is_repeated) {
                self.error(
                    sort,
                    format!("expected one order for {}, as in `round: le`", quoted(sort)),
                );
            }
        }
    }

    fn symbols(&mut self) {
        for key in ["relations", "functions", "individuals"] {
            for (name, mut sorts) in self.groups(key) {
                let is_truth_valued = key != "relations"
                    && sorts.last() == Some(&"bool")
                    && self.config.signature.sort("bool").is_none();
                if is_truth_valued {
                    sorts.pop();
                }
                let sorts: Vec<_> = sorts.into_iter().map(|sort| self.sort(sort)).collect();
                let Some(mut arguments) = sorts.into_iter().collect::<Option<Vec<_>>>() else {
                    continue;
                };
                let kind = if key == "relations" || is_truth_valued {
                    Some(SymbolKind::Relation)
                } else {
                    arguments.pop().map(SymbolKind::Function)
                };
                let is_order = |symbol: SymbolId| {
                    self.config.signature[symbol].kind == SymbolKind::Order
                        && self.config.signature[symbol].arguments == arguments
                };
                match kind {
                    Some(SymbolKind::Relation)
                        if self.config.signature.symbol(name).is_some_and(is_order) => {}
                    None => self.error(name, format!("{} has no sort", quoted(name))),
                    Some(_) if arguments.len() > limits::ARITY => {
                        self.error(
                            name,
                            format!("{} has more than {} arguments", quoted(name), limits::ARITY),
                        );
                    }
                    Some(kind) => {
                        self.declare(name);
                        self.config.signature.add_symbol(name, arguments, kind);
                    }
                }
            }
        }
    }

    fn one_to_one(&mut self) {
        for value in self.values.remove("one-to-one").unwrap_or_default() {
            let [name, from, to] = list(value)[..] else {
                self.error(
                    value,
                    "expected a function and its two sorts, as in `idn, node, id`".into(),
                );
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
                self.error(
                    name,
                    format!(
                        "{} is not declared as a function between these sorts",
                        quoted(name)
                    ),
                );
            }
            if !self.config.one_to_one.iter().any(|known| known == name) {
                self.config.one_to_one.push(name.into());
            }
        }
    }

    fn bounds(&mut self) {
        for (key, bound) in BOUNDS {
            let least = u32::from(bound != "exists");
            match self.values.remove(key).unwrap_or_default()[..] {
                [] => self.errors.push(Diagnostic::error(format!(
                    "`{}` has no line `{key}:`",
                    self.source.name
                ))),
                [value] => match value.parse() {
                    Ok(number) if number >= least => self.config.bounds.push((bound, number)),
                    _ => self.error(
                        value,
                        format!("`{key}` must be a whole number from {least} up"),
                    ),
                },
                [first, second, ..] => {
                    let error = Diagnostic::error(format!("`{key}` is given twice"))
                        .at(&Span::of(self.source, second));
                    self.errors
                        .push(error.label(&Span::of(self.source, first), "first here"));
                }
            }
        }
    }

    fn instances(&mut self) {
        for instance in self.parts("instance-sizes") {
            let sorts = self.config.variables.len();
            match list(instance)
                .iter()
                .map(|size| size.parse())
                .collect::<Result<Vec<usize>, _>>()
            {
                Ok(sizes) if sizes.len() == sorts => self
                    .config
                    .instances
                    .push((sizes, Span::of(self.source, instance))),
                _ => {
                    let warning = Diagnostic::warning(
                        "this entry of `instance-sizes` is not understood and has no effect",
                    );
                    self.config.warnings.push(warning.label(
                        &Span::of(self.source, instance),
                        "expected one size for each sort",
                    ));
                }
            }
        }
    }

    /// What stands between the semicolons of a key's lines.
    fn parts(&mut self, key: &str) -> Vec<&'a str> {
        let values = self.values.remove(key).unwrap_or_default();
        values
            .into_iter()
            .flat_map(|value| value.split(';'))
            .map(str::trim)
            .filter(|part| !part.is_empty())
            .collect()
    }

    /// The groups of `a: x, y; b: z`.
    fn groups(&mut self, key: &str) -> Vec<(&'a str, Vec<&'a str>)> {
        let mut groups = vec![];
        for part in self.parts(key) {
            match part.split_once(':') {
                Some((_, items)) if items.contains(':') => {
                    self.error(part, "expected `;` between two entries".into())
                }
                Some((name, items)) => groups.push((name.trim(), list(items))),
                None if key == "relations" && !part.contains([',', ' ']) => {
                    groups.push((part, vec![]))
                }
                None => self.error(part, "expected a name, `:` and a list".into()),
            }
        }
        groups
    }

    fn declare(&mut self, name: &'a str) {
        if !is_name(name) {
            self.error(name, format!("{} is not a name", quoted(name)));
        } else if let Some(first) = self.names.insert(name, name) {
            let error = Diagnostic::error(format!("{} is declared twice", quoted(name)))
                .at(&Span::of(self.source, name));
            self.errors
                .push(error.label(&Span::of(self.source, first), "first here"));
        }
    }

    fn sort(&mut self, name: &str) -> Option<SortId> {
        let sort = self.config.signature.sort(name);
        if sort.is_none() && self.errors.len() <= MESSAGES {
            let error = Diagnostic::error(format!("the template has no sort {}", quoted(name)))
                .at(&Span::of(self.source, name));
            self.errors.push(error.suggest(
                name,
                self.config.signature.sorts.iter().map(|sort| &*sort.name),
            ));
        }
        sort
    }

    fn error(&mut self, place: &str, message: String) {
        self.errors
            .push(Diagnostic::error(message).at(&Span::of(self.source, place)));
    }
}

/// Whether both a column's title and a spec can hold the text as one name.
pub(super) fn is_name(text: &str) -> bool {
    !text.is_empty()
        && !text.contains(|character: char| {
            character.is_control() || character.is_whitespace() || "`\"(),;=".contains(character)
        })
}

fn list(text: &str) -> Vec<&str> {
    text.split(',')
        .map(str::trim)
        .filter(|item| !item.is_empty())
        .collect()
}
