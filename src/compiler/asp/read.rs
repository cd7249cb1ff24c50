//! Reads ASP text: the user's, and the fixed encodings.

use crate::diagnostic::wording::range_of;
use itertools::Itertools;
use pest::Parser;
use pest::error::InputLocation;
use pest::iterators::Pair;

#[derive(pest_derive::Parser)]
#[grammar = "grammar/asp.pest"]
struct Grammar;

/// A piece of text, by its rule in the grammar. A level of precedence with no operator is left out.
pub struct Node<'a> {
    pub kind: Rule,
    pub text: &'a str,
    pub parts: Vec<Node<'a>>,
}

/// The statements of a text, or the offset of a syntax error.
pub fn statements(text: &str) -> Result<impl Iterator<Item = Node<'_>>, usize> {
    let program = Grammar::parse(Rule::program, text).map_err(|error| match error.location {
        InputLocation::Pos(offset) | InputLocation::Span((offset, _)) => offset,
    })?;
    Ok(program.flat_map(Pair::into_inner).map(Node::new))
}

/// The name of each predicate in a well-formed text, in order, with whether a rule defines it there.
pub fn predicates(text: &str) -> Vec<(&str, bool)> {
    let names = |statement: Node<'_>| {
        let uses = statement.uses().into_iter();
        uses.map(|used| {
            (
                range_of(text, used.name),
                used.is_defined && used.atom.kind != Rule::declaration,
            )
        })
        .collect_vec()
    };
    statements(text)
        .into_iter()
        .flatten()
        .flat_map(names)
        .map(|(range, defined)| (&text[range], defined))
        .collect()
}

/// A predicate where a statement has it. An atom with a pool is one use for each alternative.
pub struct Use<'n, 'a> {
    pub atom: &'n Node<'a>,
    pub name: &'a str,
    pub arguments: Vec<&'n [Node<'a>]>,
    /// Whether it is in a head or a declaration.
    pub is_defined: bool,
}

impl<'a> Use<'_, 'a> {
    /// Its name and its number of arguments.
    pub fn predicate(&self) -> (&'a str, usize) {
        let declared = self
            .atom
            .parts(Rule::number)
            .filter(|_| self.atom.kind == Rule::declaration);
        (
            self.name,
            declared
                .filter_map(|arity| arity.text.parse().ok())
                .next()
                .unwrap_or(self.arguments.len()),
        )
    }
}

impl<'a> Node<'a> {
    fn new(pair: Pair<'a, Rule>) -> Node<'a> {
        let (kind, text) = (pair.as_rule(), pair.as_str());
        let mut parts: Vec<Node> = pair.into_inner().map(Node::new).collect();
        let is_level = matches!(
            kind,
            Rule::term | Rule::bits | Rule::sum | Rule::product | Rule::power | Rule::signed
        );
        if is_level && parts.len() == 1 {
            parts.remove(0)
        } else {
            Node { kind, text, parts }
        }
    }

    pub fn parts(&self, kind: Rule) -> impl Iterator<Item = &Node<'a>> + Clone {
        self.parts.iter().filter(move |part| part.kind == kind)
    }

    /// The predicates of a statement, in order.
    pub fn uses(&self) -> Vec<Use<'_, 'a>> {
        fn visit<'n, 'a>(node: &'n Node<'a>, in_head: bool, found: &mut Vec<Use<'n, 'a>>) {
            let is_declaration = node.kind == Rule::declaration;
            if let Some(atom) = if is_declaration {
                Some(node)
            } else {
                node.atom()
            } && let Some((name, rest)) = atom
                .parts
                .split_first()
                .filter(|(name, _)| name.kind == Rule::name)
            {
                let is_defined =
                    is_declaration || in_head && node.parts(Rule::not).next().is_none();
                for option in rest.split(|part| part.kind == Rule::pool) {
                    let arguments = option.split(|part| part.kind == Rule::comma);
                    let arguments = arguments
                        .filter(|_| !option.is_empty() && !is_declaration)
                        .collect();
                    found.push(Use {
                        atom,
                        name: name.text,
                        arguments,
                        is_defined,
                    });
                }
            }
            for part in &node.parts {
                visit(
                    part,
                    part.kind == Rule::head || in_head && part.kind != Rule::condition,
                    found,
                );
            }
        }
        let mut found = vec![];
        visit(self, false, &mut found);
        found
    }

    /// The outermost nodes of these kinds, which may be this one.
    pub fn find(&self, kinds: &[Rule]) -> Vec<&Node<'a>> {
        match kinds.contains(&self.kind) {
            true => vec![self],
            false => self
                .parts
                .iter()
                .flat_map(|part| part.find(kinds))
                .collect(),
        }
    }

    /// The atom of a literal that is no comparison and no aggregate.
    pub fn atom(&self) -> Option<&Node<'a>> {
        let is_plain =
            self.kind == Rule::literal && self.parts.len() == self.parts(Rule::not).count() + 1;
        let last = self.parts.last().filter(|_| is_plain)?;
        Some(if last.kind == Rule::signed {
            last.parts.last()?
        } else {
            last
        })
        .filter(|it| it.kind == Rule::function)
    }
}
