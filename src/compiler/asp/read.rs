//! Reads ASP text: the user's, and the fixed encodings.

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
    fn visit<'a>(node: &Node<'a>, defined: bool, found: &mut Vec<(&'a str, bool)>) {
        let named = if node.kind == Rule::declaration { Some(node) } else { node.atom() };
        found.extend(named.into_iter().flat_map(|atom| atom.parts(Rule::name)).map(|name| (name.text, defined)));
        for part in &node.parts {
            visit(part, part.kind == Rule::head || defined && part.kind != Rule::condition, found);
        }
    }
    let mut found = vec![];
    statements(text).into_iter().flatten().for_each(|statement| visit(&statement, false, &mut found));
    found
}

impl<'a> Node<'a> {
    fn new(pair: Pair<'a, Rule>) -> Node<'a> {
        let (kind, text) = (pair.as_rule(), pair.as_str());
        let mut parts: Vec<Node> = pair.into_inner().map(Node::new).collect();
        let is_level = matches!(kind, Rule::term | Rule::bits | Rule::sum | Rule::product | Rule::power | Rule::signed);
        if is_level && parts.len() == 1 { parts.remove(0) } else { Node { kind, text, parts } }
    }

    pub fn parts(&self, kind: Rule) -> impl Iterator<Item = &Node<'a>> + Clone {
        self.parts.iter().filter(move |part| part.kind == kind)
    }

    /// The outermost nodes of these kinds, which may be this one.
    pub fn find(&self, kinds: &[Rule]) -> Vec<&Node<'a>> {
        match kinds.contains(&self.kind) {
            true => vec![self],
            false => self.parts.iter().flat_map(|part| part.find(kinds)).collect(),
        }
    }

    /// The atom of a literal that is no comparison and no aggregate.
    pub fn atom(&self) -> Option<&Node<'a>> {
        let is_plain = self.kind == Rule::literal && self.parts.len() == self.parts(Rule::not).count() + 1;
        let last = self.parts.last().filter(|_| is_plain)?;
        Some(if last.kind == Rule::signed { last.parts.last()? } else { last }).filter(|it| it.kind == Rule::function)
    }
}
