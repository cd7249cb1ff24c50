//! Parses a file into the units of its module. tree-sitter's trees stay in here and in
//! `expressions`. Theorems and proofs are passed over.

use super::expressions::{Reader, children};
use super::text::Prepared;
use crate::diagnostic::{Diagnostic, Source, Span, limits};
use crate::frontend::common::too_deep;
use crate::frontend::typed::syntax::{At, Definition, Term};
use crate::frontend::typed::tree::{Literal, Name};
use std::rc::Rc;
use std::sync::Arc;
use tree_sitter::{Node, Parser};

pub struct Module {
    pub name: Name,
    /// Each with whether it is `LOCAL`.
    pub units: Vec<(Unit, bool)>,
}

pub enum Unit {
    Extends(Span),
    Constant {
        name: Name,
        span: Span,
        is_operator: bool,
    },
    Variable(Span),
    Definition(Definition),
    Assumption(Term),
    Instance(Instance),
    Module(Rc<Module>),
}

pub struct Instance {
    /// What its definitions are qualified with.
    pub name: Option<Name>,
    pub parameters: Vec<Name>,
    pub module: Span,
    pub substitutions: Vec<(Name, Term)>,
}

pub fn parse(source: &Arc<Source>) -> Result<Module, Diagnostic> {
    let prepared = Prepared::new(source)?;
    let mut parser = Parser::new();
    let language = tree_sitter_tlaplus::LANGUAGE.into();
    parser
        .set_language(&language)
        .expect("the grammar fits the library");
    let tree = parser.parse(&prepared.text, None);
    let tree = tree.expect("the parser has a language and no time limit");
    let reader = Reader {
        prepared: &prepared,
        depth: 0,
    };
    let root = tree.root_node();
    match root.named_child(0) {
        Some(node) if node.kind() == "module" && !root.has_error() => module(reader, node),
        _ => Err(syntax_error(reader, root)),
    }
}

fn syntax_error(reader: Reader, mut node: Node) -> Diagnostic {
    while let Some(faulty) = node.children(&mut node.walk()).find(Node::has_error) {
        node = faulty;
    }
    if !reader.prepared.text.ends_with("====") {
        let end = reader.prepared.text.trim_end().len();
        let error = Diagnostic::error("the module does not end with a line of `====`");
        return error.at(&reader.prepared.span(end..end));
    }
    if node.is_missing() {
        let what = node.kind().replace("_ref", "").replace('_', " ");
        return Diagnostic::error(format!("expected `{what}` here")).at(&reader.span(node));
    }
    // What went well before the mistake is part of the error's node too.
    let is_whole = |child: &Node| {
        child.kind().ends_with("definition") || child.kind().ends_with("declaration")
    };
    let parts = children(node);
    let last_whole = parts.iter().rposition(is_whole);
    let start = last_whole
        .and_then(|place| parts.get(place + 1))
        .unwrap_or(&node);
    let span = reader.span(*start).through(&reader.span(node));
    Diagnostic::error("this is not valid TLA+").at(&span)
}

fn module(mut reader: Reader, node: Node) -> Result<Module, Diagnostic> {
    reader.depth += 1;
    if reader.depth > limits::NESTING {
        return Err(too_deep(&reader.span(node)));
    }
    let mut units = vec![];
    for child in children(node) {
        let local = child
            .named_child(0)
            .filter(|_| child.kind() == "local_definition");
        let read = unit(reader, local.unwrap_or(child))?;
        units.extend(read.into_iter().map(|unit| (unit, local.is_some())));
    }
    let name = node
        .child_by_field_name("name")
        .map(|name| reader.name(name));
    Ok(Module {
        name: name.unwrap_or_default(),
        units,
    })
}

fn unit(reader: Reader, node: Node) -> Result<Vec<Unit>, Diagnostic> {
    let parts = children(node);
    let spans = parts.iter().map(|&part| reader.span(part));
    let constant = |&part: &Node| Unit::Constant {
        name: reader.name(part),
        span: reader.span(part),
        is_operator: part.kind() == "operator_declaration",
    };
    Ok(match (node.kind(), &parts[..]) {
        ("extends", _) => spans.map(Unit::Extends).collect(),
        ("variable_declaration", _) => spans.map(Unit::Variable).collect(),
        ("constant_declaration", _) => parts.iter().map(constant).collect(),
        ("operator_definition", &[name, _, body]) if is_outside_a_set(reader, body) => {
            let name = reader.name(name);
            let value = At(&reader.span(body)).literal(Literal::Model(name.clone()));
            vec![Unit::Definition(Definition::plain(&name, value))]
        }
        ("operator_definition" | "function_definition" | "recursive_declaration", _) => {
            let definitions = reader.definitions(node).into_iter();
            definitions.map(Unit::Definition).collect()
        }
        ("assumption", &[formula]) => vec![Unit::Assumption(reader.term(formula))],
        ("assumption", &[name, _, formula]) => {
            let named = Definition::plain(&reader.name(name), reader.term(formula));
            vec![
                Unit::Assumption(named.body.clone()),
                Unit::Definition(named),
            ]
        }
        ("instance", _) => vec![instance(reader, None, vec![], node)],
        ("module_definition", &[name, .., inner]) => {
            let parameters = reader.parameters(node);
            vec![instance(reader, Some(reader.name(name)), parameters, inner)]
        }
        ("module", _) => vec![Unit::Module(Rc::new(module(reader, node)?))],
        _ => vec![],
    })
}

/// Whether it is `CHOOSE x : x \notin S`, which is how a spec asks for a value of its own.
fn is_outside_a_set(reader: Reader, node: Node) -> bool {
    let ("choose", &[name, mut body]) = (node.kind(), &children(node)[..]) else {
        return false;
    };
    while let ("parentheses", Some(inner)) = (body.kind(), body.named_child(0)) {
        body = inner;
    }
    matches!(children(body)[..], [member, operator, _]
        if operator.kind() == "notin" && reader.name(member) == reader.name(name))
}

fn instance(reader: Reader, name: Option<Name>, parameters: Vec<Name>, node: Node) -> Unit {
    let parts = children(node);
    let substitution = |&part: &Node| match children(part)[..] {
        [name, _, value] => Some((reader.name(name), reader.term(value))),
        _ => None,
    };
    Unit::Instance(Instance {
        name,
        parameters,
        module: reader.span(node.named_child(0).unwrap_or(node)),
        substitutions: parts.iter().filter_map(substitution).collect(),
    })
}
