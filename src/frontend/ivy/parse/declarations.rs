//! From pest's nodes to declarations.
//!
//! Ivy's abbreviations are written out: `export action a = ...` becomes an action and an export,
//! `around` two monitors, and `isolate i = { ... }` an object and an isolate that verifies it.

use super::reader::{Children, Pair, Reader, Rule};
use crate::frontend::ivy::refusals::unsupported;
use crate::frontend::ivy::syntax::Domain;
use crate::frontend::ivy::syntax::{
    Action, Declaration, Definition, Instance, Interpret, Isolate, Module, Name, Object,
    Proposition, Role, Symbol, THIS, Timing, Typed, Visibility, numeral_value,
};
use crate::logic::check::Checked;
use itertools::Itertools;

/// The attributes that change what an isolate sees. The others only steer Ivy's tools.
const VISIBILITY_ATTRIBUTES: [&str; 6] = ["check", "spec", "impl", "private", "global", "common"];

/// Far above any real use. Z3's work grows with the width.
const WIDEST_BIT_VECTOR: u32 = 4096;

/// `name(parameters)`
struct Head {
    name: Name,
    parameters: Vec<Typed>,
}

impl Reader<'_> {
    pub fn declarations<'a>(
        &self,
        pairs: impl Iterator<Item = Pair<'a>>,
    ) -> Checked<Vec<Declaration>> {
        let mut declarations = vec![];
        for pair in pairs {
            declarations.extend(self.declaration(pair)?);
        }
        Ok(declarations)
    }

    /// The declarations that one node stands for.
    fn declaration(&self, pair: Pair) -> Checked<Vec<Declaration>> {
        let children = Children::of(pair.clone());
        match pair.as_rule() {
            Rule::relations | Rule::functions | Rule::derived | Rule::definitions => {
                self.symbols(&pair, children)
            }
            Rule::instantiate => Ok(children.map(|child| self.instance(child)).collect()),
            Rule::around => self.around(children),
            Rule::export | Rule::import => self.export_or_import(&pair, children),
            Rule::isolate => self.isolate(children),
            Rule::attribute => self.attribute(&pair, children).map(|()| vec![]),
            // These only say what Ivy is to compile, and where SWISS is to search.
            Rule::extract | Rule::template | Rule::EOI => Ok(vec![]),
            _ => Ok(vec![self.single(&pair, children)?]),
        }
    }

    /// A node that stands for exactly one declaration.
    fn single(&self, pair: &Pair, mut children: Children) -> Checked<Declaration> {
        Ok(match pair.as_rule() {
            Rule::sort => Declaration::Sort {
                name: self.name(&children.required()),
                values: children.map(|value| self.name(&value)).collect(),
            },
            Rule::proposition => self.proposition(children)?,
            Rule::after_init => self.initialiser(pair, children)?,
            Rule::action => Declaration::Action(self.action(children.required(), children.next())?),
            Rule::monitor => Declaration::Monitor(
                timing(&children.required()),
                self.action(children.required(), children.next())?,
            ),
            Rule::mixin => Declaration::Mixin {
                mixer: self.name(&children.required()),
                timing: timing(&children.required()),
                target: self.name(&children.required()),
            },
            Rule::module => self.module(children)?,
            Rule::object => self.object(self.head(&mut children), children.required())?,
            Rule::section => Declaration::Section(
                visibility(&children.required()),
                self.declarations(Children::of(children.required()))?,
            ),
            Rule::private => Declaration::Private(self.name(&children.required())),
            Rule::delegate => Declaration::Delegate {
                actions: self.references(children.next()),
                to: children.next().map(|object| self.name(&object)),
            },
            Rule::alias => Declaration::Alias {
                name: self.name(&children.required()),
                target: self.name(&children.required()),
            },
            Rule::include => Declaration::Include(self.name(&children.required())),
            Rule::interpret => self.interpret(children),
            Rule::native => Declaration::Native(self.native(pair)),
            other => unreachable!("{other:?} is no declaration, or has been refused"),
        })
    }

    /// `f(X:t)`, or `(X:t < Y:t)`.
    fn head(&self, children: &mut Children) -> Head {
        let Some(infix) = children.optional(Rule::infix_head) else {
            return Head {
                name: self.name(&children.required()),
                parameters: self.typed_list(children.required()),
            };
        };
        let mut infix = Children::of(infix);
        let left = self.typed(infix.required());
        let name = self.name(&infix.required());
        let right = self.typed(infix.required());
        Head {
            name,
            parameters: vec![left, right],
        }
    }

    fn label(&self, children: &mut Children) -> Option<Name> {
        let label = self.name(&children.optional(Rule::label)?);
        Some(label.with_text(label.text.trim_matches(['[', ']', ' '])))
    }

    /// The objects that an isolate lists, without their arguments.
    fn references(&self, list: Option<Pair>) -> Vec<Name> {
        let name = |reference: Pair| {
            let children = Children::of(reference.clone());
            let parts = children.filter(|child| child.as_rule() == Rule::name);
            Name {
                text: parts.map(|part| part.as_str()).join("."),
                span: self.span(&reference),
            }
        };
        list.into_iter().flat_map(Children::of).map(name).collect()
    }

    /// The symbols or definitions that follow one keyword.
    fn symbols(&self, list: &Pair, mut children: Children) -> Checked<Vec<Declaration>> {
        let keyword = word(list, 0);
        let mut label = self.label(&mut children);
        let mut declarations = vec![];
        for child in children {
            declarations.extend(self.symbol(child, keyword.as_str(), label.take())?);
        }
        Ok(declarations)
    }

    fn symbol(&self, pair: Pair, keyword: &str, label: Option<Name>) -> Checked<Vec<Declaration>> {
        let mut children = Children::of(pair);
        let Head { name, parameters } = self.head(&mut children);
        let result = match children.optional(Rule::name) {
            Some(result) => Some(self.name(&result)),
            None if keyword == "relation" => Some(Name {
                text: "bool".into(),
                span: name.span.clone(),
            }),
            None => None,
        };
        let mut declarations = vec![];
        if let Some(code) = children.optional(Rule::native) {
            declarations.push(Declaration::Native(self.native(&code)));
        }
        let body = match keyword {
            // Its value is only a default for tests.
            "parameter" => None,
            _ => self.value(children.next(), 0)?,
        };
        match (keyword, body) {
            ("definition", None) => {}
            ("definition", Some(body)) => declarations.push(Declaration::Definition(Definition {
                label,
                name,
                parameters,
                body,
            })),
            (_, body) => declarations.push(Declaration::Symbol(Symbol {
                name,
                parameters,
                result,
                body,
            })),
        }
        Ok(declarations)
    }

    fn proposition(&self, mut children: Children) -> Checked<Declaration> {
        let role = match children.required().as_str() {
            "axiom" => Role::Axiom,
            "property" => Role::Property,
            "init" => Role::Init,
            _ => Role::Invariant,
        };
        Ok(Declaration::Proposition(Proposition {
            role,
            label: self.label(&mut children),
            formula: self.expression(children.required(), 0)?,
        }))
    }

    fn action(&self, signature: Pair, body: Option<Pair>) -> Checked<Action> {
        let mut children = Children::of(signature);
        let head = self.head(&mut children);
        let outputs = children.next().map(|outputs| self.typed_list(outputs));
        Ok(Action {
            name: head.name,
            inputs: head.parameters,
            outputs: outputs.unwrap_or_default(),
            body: self.body(body)?,
        })
    }

    /// To Ivy, `after init` is a monitor of an action named `init`.
    fn initialiser(&self, pair: &Pair, mut children: Children) -> Checked<Declaration> {
        let action = Action {
            name: self.name(&word(pair, 1)),
            inputs: self.typed_list(children.required()),
            outputs: vec![],
            body: self.body(children.next())?,
        };
        Ok(Declaration::Monitor(Timing::After, action))
    }

    fn around(&self, mut children: Children) -> Checked<Vec<Declaration>> {
        let signature = children.required();
        let before = self.action(signature.clone(), children.next())?;
        let after = self.action(signature, children.next())?;
        Ok(vec![
            Declaration::Monitor(Timing::Before, before),
            Declaration::Monitor(Timing::After, after),
        ])
    }

    /// To a proof, an imported action is just one with no body.
    fn export_or_import(&self, pair: &Pair, mut children: Children) -> Checked<Vec<Declaration>> {
        let subject = children.required();
        let mut declarations = vec![];
        let name = if subject.as_rule() == Rule::action {
            let mut parts = Children::of(subject);
            let action = self.action(parts.required(), parts.next())?;
            let name = action.name.clone();
            declarations.push(Declaration::Action(action));
            name
        } else {
            self.name(&subject)
        };
        if pair.as_rule() == Rule::export {
            declarations.push(Declaration::Export(name));
        }
        Ok(declarations)
    }

    /// `module isolate m` ends with `isolate iso = this`.
    fn module(&self, mut children: Children) -> Checked<Declaration> {
        let isolate_keyword = children.optional(Rule::is_isolate);
        let Head { name, parameters } = self.head(&mut children);
        let with = self.references(children.optional(Rule::references));
        let mut body = self.declarations(Children::of(children.required()))?;
        if let Some(keyword) = isolate_keyword {
            let named = |text: &str| Name {
                text: text.into(),
                span: self.span(&keyword),
            };
            body.push(Declaration::Isolate(Isolate {
                name: named("iso"),
                verified: vec![named(THIS)],
                with,
                is_trusted: false,
            }));
        }
        Ok(Declaration::Module(Module {
            name,
            parameters,
            body,
        }))
    }

    fn object(&self, head: Head, body: Pair) -> Checked<Declaration> {
        Ok(Declaration::Object(Object {
            name: head.name,
            parameters: head.parameters,
            is_continued: body.as_rule() == Rule::continuation,
            body: self.declarations(Children::of(body))?,
        }))
    }

    fn isolate(&self, mut children: Children) -> Checked<Vec<Declaration>> {
        let is_trusted = children.optional(Rule::trusted).is_some();
        let head = self.head(&mut children);
        let name = head.name.clone();
        let mut declarations = vec![];
        let verified = match children.optional(Rule::declarations) {
            Some(body) => {
                declarations.push(self.object(head, body)?);
                vec![name.clone()]
            }
            None => self.references(children.next()),
        };
        declarations.push(Declaration::Isolate(Isolate {
            name,
            verified,
            with: self.references(children.next()),
            is_trusted,
        }));
        Ok(declarations)
    }

    /// `prefix(parameters) : module(arguments)`, or only the part after the colon.
    fn instance(&self, pair: Pair) -> Declaration {
        let mut children = Children::of(pair);
        let first = self.head(&mut children);
        if children.is_finished() {
            return Declaration::Instance(Instance {
                prefix: None,
                parameters: vec![],
                module: first.name,
                arguments: first.parameters,
            });
        }
        let second = self.head(&mut children);
        Declaration::Instance(Instance {
            prefix: Some(first.name),
            parameters: first.parameters,
            module: second.name,
            arguments: second.parameters,
        })
    }

    fn interpret(&self, mut children: Children) -> Declaration {
        let subject = self.name(&children.required());
        let target = children.required();
        let span = self.span(&target);
        let domain = match target.as_rule() {
            Rule::range => range(Children::of(target)),
            _ => named_theory(span.text()),
        };
        Declaration::Interpret(Interpret {
            subject,
            domain,
            span,
        })
    }

    fn attribute(&self, pair: &Pair, mut children: Children) -> Checked<()> {
        let name = children.required().as_str();
        let last = name.rsplit('.').next().unwrap_or(name);
        if VISIBILITY_ATTRIBUTES.contains(&last) {
            let what = format!("the attribute `{last}` is");
            return Err(unsupported(&what, &self.span(pair)));
        }
        Ok(())
    }
}

/// One of the keywords with which a node starts.
fn word<'a>(pair: &Pair<'a>, position: usize) -> Pair<'a> {
    let word = pair.clone().into_inner().nth(position);
    word.expect("the grammar requires this keyword")
}

fn timing(word: &Pair) -> Timing {
    match word.as_str() {
        "before" => Timing::Before,
        "after" => Timing::After,
        _ => Timing::Implement,
    }
}

fn visibility(word: &Pair) -> Visibility {
    match word.as_str() {
        "specification" => Visibility::Specification,
        "global" => Visibility::Global,
        _ => Visibility::Implementation,
    }
}

/// No type is empty, so neither is a range.
fn range(mut bounds: Children) -> Option<Domain> {
    let least = numeral_value(bounds.required().as_str())?;
    let greatest = numeral_value(bounds.required().as_str())?;
    if least > greatest {
        return None;
    }
    Some(Domain::Range(least, greatest))
}

fn named_theory(name: &str) -> Option<Domain> {
    match name {
        "int" => Some(Domain::Integers),
        "nat" => Some(Domain::Naturals),
        _ => match name.strip_prefix("bv[")?.strip_suffix(']')?.parse() {
            Ok(width @ 1..=WIDEST_BIT_VECTOR) => Some(Domain::Bits(width)),
            _ => None,
        },
    }
}
