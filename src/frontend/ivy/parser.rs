//! Text to syntax tree.

use super::refusals::{bound_brackets, syntax_error, unsupported};
use super::syntax::{Action, Declaration, File, Name, Role, Statement, Timing, Typed, Visibility};
use crate::diagnostic::{Diagnostic, Source, Span};
use itertools::Itertools;
use pest::Parser as _;
use pest::pratt_parser::PrattParser;
use std::sync::Arc;

#[derive(pest_derive::Parser)]
#[grammar = "grammar/ivy.pest"]
pub struct Grammar;

pub type Pair<'a> = pest::iterators::Pair<'a, Rule>;
pub type Parsed<T> = Result<T, Diagnostic>;

/// A file with no `#lang` line has the `usual` version.
pub fn parse(source: &Arc<Source>, usual: u32) -> Parsed<File> {
    bound_brackets(source)?;
    let pairs =
        Grammar::parse(Rule::file, &source.text).map_err(|error| syntax_error(source, &error))?;
    let version = version(source, usual)?;
    let reader = Reader {
        source,
        operators: super::statements::operators(version),
    };
    let extensions = pairs
        .clone()
        .flatten()
        .filter_map(|pair| Some((extension(&pair, version)?, reader.span(&pair))));
    let warning = |(form, span)| {
        let warning = Diagnostic::warning(format!("Ivy 1.{version} has no {form}"));
        warning.at(&span).note("Ivy refuses this file")
    };
    let warnings = extensions
        .unique_by(|(form, _)| *form)
        .map(warning)
        .collect();
    let numerals = pairs
        .clone()
        .flatten()
        .filter(|it| it.as_rule() == Rule::numeral)
        .map(|it| reader.name(&it));
    Ok(File {
        source: Arc::clone(source),
        version,
        numerals: numerals.collect(),
        declarations: reader.declarations(pairs)?,
        warnings,
    })
}

/// The 6 of `#lang ivy1.6`.
fn version(source: &Arc<Source>, usual: u32) -> Parsed<u32> {
    let line = source.text.trim_start().lines().next().unwrap_or_default();
    let Some(language) = line.strip_prefix("#lang") else {
        return Ok(usual);
    };
    if language.trim() == "ivy" {
        return Ok(usual);
    }
    let number = language
        .trim()
        .strip_prefix("ivy")
        .and_then(|rest| rest.split_whitespace().next());
    let start = source.text.len() - source.text.trim_start().len();
    number
        .and_then(|number| number.strip_prefix("1.")?.parse().ok())
        .ok_or_else(|| {
            let span = Span::new(source, start..start + line.len());
            Diagnostic::error("unknown version of Ivy")
                .label(&span, "expected a line such as `#lang ivy1.7`")
        })
}

/// What this is called, if we read it and that version of Ivy does not.
fn extension(pair: &Pair, version: u32) -> Option<&'static str> {
    let (text, mut parts) = (pair.as_str(), Parts::of(pair.clone()));
    let is_star = |branch| Parts::of(branch).optional(Rule::star).is_some();
    let is_list = |list: Pair| list.as_rule() == Rule::values && Parts::of(list).nth(1).is_some();
    Some(match pair.as_rule() {
        Rule::claim if version < 7 && text.starts_with("require") => "`require`",
        Rule::claim if version < 7 && text.starts_with("ensure") => "`ensure`",
        Rule::fact if version < 7 && text.starts_with("invariant") => "`invariant`",
        Rule::forall | Rule::exists if version < 7 && text.ends_with(')') => {
            "bound variables in parentheses"
        }
        Rule::var if version < 6 => "`var` statement",
        Rule::fact if version >= 7 && text.starts_with("init") => "`init` formula",
        Rule::template => "`template` formula",
        Rule::assignment if parts.any(is_list) => "parallel assignment",
        Rule::conditional if Parts::of(pair.clone()).last().is_some_and(is_star) => {
            "`if *` without `else`"
        }
        _ => return None,
    })
}

/// The children of a node, less its keywords and punctuation.
pub struct Parts<'a>(std::iter::Peekable<std::vec::IntoIter<Pair<'a>>>);

impl<'a> Parts<'a> {
    pub fn of(pair: Pair<'a>) -> Parts<'a> {
        use Rule::{
            becomes, close_brace, close_paren, colon, dot, equals, open_brace, semicolon, word,
        };
        let noise = [
            word,
            becomes,
            equals,
            colon,
            dot,
            semicolon,
            open_brace,
            close_brace,
            close_paren,
        ];
        Parts(
            pair.into_inner()
                .filter(|part| !noise.contains(&part.as_rule()))
                .collect_vec()
                .into_iter()
                .peekable(),
        )
    }

    pub fn required(&mut self) -> Pair<'a> {
        self.0.next().expect("the grammar requires this part")
    }

    pub fn optional(&mut self, rule: Rule) -> Option<Pair<'a>> {
        self.0.next_if(|part| part.as_rule() == rule)
    }
}

impl<'a> Iterator for Parts<'a> {
    type Item = Pair<'a>;
    fn next(&mut self) -> Option<Pair<'a>> {
        self.0.next()
    }
}

pub struct Reader<'a> {
    pub source: &'a Arc<Source>,
    pub operators: PrattParser<Rule>,
}

impl Reader<'_> {
    /// pest counts the blanks and comments before an absent last part, which this leaves out.
    pub fn span(&self, pair: &Pair) -> Span {
        let last = std::iter::successors(Some(pair.clone()), |it| {
            it.clone().into_inner().rfind(|it| !it.as_str().is_empty())
        });
        let end = last.last().map_or(0, |it| it.as_span().end());
        Span::new(self.source, pair.as_span().start()..end)
    }

    pub fn name(&self, pair: &Pair) -> Name {
        self.span(pair).into()
    }

    fn label(&self, parts: &mut Parts) -> Option<Name> {
        let label = self.name(&parts.optional(Rule::label)?);
        Some(Name {
            text: label.text.trim_matches(['[', ']', ' ']).into(),
            ..label
        })
    }

    pub fn typed(&self, pair: Pair) -> Typed {
        let mut parts = Parts::of(pair);
        Typed {
            name: self.name(&parts.required()),
            sort: parts.next().map(|sort| self.name(&sort)),
        }
    }

    pub fn typed_list(&self, pair: Pair) -> Vec<Typed> {
        Parts::of(pair).map(|part| self.typed(part)).collect()
    }

    fn references(&self, list: Option<Pair>) -> Vec<Name> {
        let name = |reference: Pair| {
            let names = Parts::of(reference.clone()).filter(|part| part.as_rule() == Rule::name);
            Name {
                text: names.map(|part| part.as_str()).join("."),
                span: self.span(&reference),
            }
        };
        list.into_iter().flat_map(Parts::of).map(name).collect()
    }

    /// The name and the parameters of `f(X:t)` or of `(X:t < Y:t)`.
    fn head(&self, parts: &mut Parts) -> (Name, Vec<Typed>) {
        let Some(mut infix) = parts.optional(Rule::infix_head).map(Parts::of) else {
            return (
                self.name(&parts.required()),
                self.typed_list(parts.required()),
            );
        };
        let (left, operator) = (self.typed(infix.required()), self.name(&infix.required()));
        (operator, vec![left, self.typed(infix.required())])
    }

    fn action(&self, signature: Pair, body: Option<Pair>) -> Parsed<Action> {
        let mut parts = Parts::of(signature);
        let (name, inputs) = self.head(&mut parts);
        let outputs = parts
            .next()
            .map(|outputs| self.typed_list(outputs))
            .unwrap_or_default();
        Ok(Action {
            name,
            inputs,
            outputs,
            body: self.body(body)?,
        })
    }

    fn body(&self, body: Option<Pair>) -> Parsed<Vec<Statement>> {
        match body {
            Some(code) if code.as_rule() == Rule::native => {
                Ok(vec![Statement::Foreign(self.native(&code))])
            }
            Some(block) => self.block(block, 0),
            None => Ok(vec![]),
        }
    }

    fn native(&self, code: &Pair) -> Diagnostic {
        let start = code.as_span().start();
        unsupported(
            "native code is",
            &Span::new(self.source, start..start + "<<<".len()),
        )
    }

    fn declarations<'a>(&self, pairs: impl Iterator<Item = Pair<'a>>) -> Parsed<Vec<Declaration>> {
        let mut declarations = vec![];
        for pair in pairs {
            self.declaration(pair, &mut declarations)?;
        }
        Ok(declarations)
    }

    /// One of the symbols or definitions that follow a keyword.
    fn symbol(
        &self,
        pair: Pair,
        keyword: &str,
        label: Option<Name>,
        out: &mut Vec<Declaration>,
    ) -> Parsed<()> {
        let mut parts = Parts::of(pair);
        let (name, parameters) = self.head(&mut parts);
        let truth = (keyword == "relation").then(|| Name {
            text: "bool".into(),
            span: name.span.clone(),
        });
        let result = parts
            .optional(Rule::name)
            .map(|result| self.name(&result))
            .or(truth);
        let native = parts.optional(Rule::native);
        out.extend(native.map(|code| Declaration::Foreign {
            sort: None,
            refusal: self.native(&code),
        }));
        // The value of a `parameter` is only a default for tests.
        let body = self.value(parts.next().filter(|_| keyword != "parameter"), 0)?;
        out.extend(match keyword {
            "definition" => body.map(|body| Declaration::Definition {
                label,
                name,
                parameters,
                body,
            }),
            _ => Some(Declaration::Symbol {
                name,
                parameters,
                result,
                body,
            }),
        });
        Ok(())
    }

    fn declaration(&self, pair: Pair, out: &mut Vec<Declaration>) -> Parsed<()> {
        let mut words = pair.clone().into_inner();
        let (keyword, mut parts) = (
            self.name(&words.next().unwrap_or(pair.clone())),
            Parts::of(pair.clone()),
        );
        let timing = |pair: Pair| match pair.as_str() {
            "before" => Timing::Before,
            "after" => Timing::After,
            _ => Timing::Implement,
        };
        let declaration = match pair.as_rule() {
            Rule::relations | Rule::functions | Rule::derived | Rule::definitions => {
                let mut label = self.label(&mut parts);
                return parts
                    .try_for_each(|part| self.symbol(part, &keyword.text, label.take(), out));
            }
            Rule::instantiate => return parts.try_for_each(|part| self.declaration(part, out)),
            Rule::sort => Declaration::Sort {
                name: self.name(&parts.required()),
                values: parts.map(|it| self.name(&it)).collect(),
            },
            Rule::fact => {
                let role = match parts.required().as_str() {
                    "axiom" => Role::Axiom,
                    "property" => Role::Property,
                    "init" => Role::Init,
                    _ => Role::Invariant,
                };
                Declaration::Fact {
                    role,
                    label: self.label(&mut parts),
                    formula: self.expression(parts.required(), 0)?,
                }
            }
            Rule::after_init => {
                let (name, inputs) = (
                    self.name(&words.next().unwrap_or(pair)),
                    self.typed_list(parts.required()),
                );
                Declaration::Monitor(
                    Timing::After,
                    Action {
                        name,
                        inputs,
                        outputs: vec![],
                        body: self.body(parts.next())?,
                    },
                )
            }
            Rule::action => Declaration::Action(self.action(parts.required(), parts.next())?),
            Rule::monitor => Declaration::Monitor(
                timing(parts.required()),
                self.action(parts.required(), parts.next())?,
            ),
            Rule::around => {
                let signature = parts.required();
                out.push(Declaration::Monitor(
                    Timing::Before,
                    self.action(signature.clone(), parts.next())?,
                ));
                Declaration::Monitor(Timing::After, self.action(signature, parts.next())?)
            }
            Rule::mixin => Declaration::Mixin {
                mixer: self.name(&parts.required()),
                timing: timing(parts.required()),
                target: self.name(&parts.required()),
            },
            Rule::export | Rule::import => {
                let mut subject = parts.required();
                if subject.as_rule() == Rule::action {
                    self.declaration(subject.clone(), out)?;
                    subject = Parts::of(Parts::of(subject).required()).required();
                }
                // To a proof, an imported action is one with no body.
                out.extend(
                    (pair.as_rule() == Rule::export)
                        .then(|| Declaration::Export(self.name(&subject))),
                );
                return Ok(());
            }
            Rule::module => {
                let (keyword, (name, parameters)) =
                    (parts.optional(Rule::is_isolate), self.head(&mut parts));
                let with = self.references(parts.optional(Rule::references));
                let mut body = self.declarations(Parts::of(parts.required()))?;
                body.extend(keyword.map(|keyword| {
                    let [name, this] = ["iso", "this"].map(|text| Name {
                        text: text.into(),
                        span: self.span(&keyword),
                    });
                    Declaration::Isolate {
                        name,
                        verified: vec![this],
                        with,
                        is_trusted: false,
                    }
                }));
                Declaration::Module {
                    name,
                    parameters,
                    body,
                }
            }
            Rule::object => self.object(self.head(&mut parts), parts.required())?,
            Rule::isolate => {
                let (is_trusted, (name, parameters)) = (
                    parts.optional(Rule::trusted).is_some(),
                    self.head(&mut parts),
                );
                let verified = match parts.optional(Rule::declarations) {
                    Some(body) => self
                        .object((name.clone(), parameters), body)
                        .map(|it| out.push(it))
                        .map(|()| vec![name.clone()])?,
                    None => self.references(parts.next()),
                };
                Declaration::Isolate {
                    name,
                    verified,
                    with: self.references(parts.next()),
                    is_trusted,
                }
            }
            Rule::section => {
                let visibility = match parts.required().as_str() {
                    "specification" => Visibility::Specification,
                    "global" => Visibility::Global,
                    _ => Visibility::Implementation,
                };
                Declaration::Section(visibility, self.declarations(Parts::of(parts.required()))?)
            }
            Rule::private => Declaration::Private(self.name(&parts.required())),
            Rule::delegate => Declaration::Delegate {
                actions: self.references(parts.next()),
                to: parts.next().map(|it| self.name(&it)),
            },
            Rule::instance => {
                let (first, second) = (
                    self.head(&mut parts),
                    parts.0.peek().is_some().then(|| self.head(&mut parts)),
                );
                let (prefix, parameters, (module, arguments)) = match second {
                    Some(second) => (Some(first.0), first.1, second),
                    None => (None, vec![], first),
                };
                Declaration::Instance {
                    prefix,
                    parameters,
                    module,
                    arguments,
                }
            }
            Rule::alias => Declaration::Alias {
                name: self.name(&parts.required()),
                target: self.name(&parts.required()),
            },
            Rule::include => Declaration::Include(self.name(&parts.required())),
            Rule::interpret => Declaration::Foreign {
                sort: Some(self.name(&parts.required())),
                refusal: unsupported("`interpret` is", &keyword.span),
            },
            Rule::native => Declaration::Foreign {
                sort: None,
                refusal: self.native(&pair),
            },
            // This attribute changes what an isolate can see. The others steer Ivy's tools.
            Rule::attribute if parts.required().as_str().rsplit('.').next() == Some("check") => {
                return Err(unsupported("the attribute `check` is", &self.span(&pair)));
            }
            _ => return Ok(()),
        };
        out.push(declaration);
        Ok(())
    }

    fn object(&self, (name, parameters): (Name, Vec<Typed>), body: Pair) -> Parsed<Declaration> {
        let is_continued = body.as_rule() == Rule::continuation;
        Ok(Declaration::Object {
            name,
            parameters,
            is_continued,
            body: self.declarations(Parts::of(body))?,
        })
    }
}
