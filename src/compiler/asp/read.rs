//! Parses ASP text, the user's or a fixed encoding, into a tree of slices of that text.
//!
//! The parser recurses, so text of the user's must have passed `spec::raw` first.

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

/// A name and a number of arguments.
pub type Predicate<'a> = (&'a str, usize);

/// A predicate where a statement has it. An atom with a pool is one use for each alternative.
pub struct Use<'n, 'a> {
    pub name: &'a str,
    pub arity: usize,
    pub arguments: Vec<&'n [Node<'a>]>,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// In a head, and not under `not`.
    Derived,
    /// In `#defined` or `#show`.
    Declared,
    /// A plain literal of a body.
    Joined,
    /// Under `not`, in a condition, or in an aggregate of a body.
    Tested,
}

impl<'a> Use<'_, 'a> {
    /// Whether clingo takes the predicate to be known because of this use.
    pub fn defines(&self) -> bool {
        matches!(self.role, Role::Derived | Role::Declared)
    }

    pub fn predicate(&self) -> Predicate<'a> {
        (self.name, self.arity)
    }
}

/// The statements of a text, or the offset of a syntax error.
pub fn parse(text: &str) -> Result<impl Iterator<Item = Node<'_>>, usize> {
    let program = Grammar::parse(Rule::program, text).map_err(|error| match error.location {
        InputLocation::Pos(offset) | InputLocation::Span((offset, _)) => offset,
    })?;
    Ok(program.flat_map(Pair::into_inner).map(Node::new))
}

/// The statements of a text. One with a syntax error has none.
pub fn statements(text: &str) -> impl Iterator<Item = Node<'_>> {
    parse(text).into_iter().flatten()
}

/// The name of a predicate wherever the text has one, in order.
pub fn predicate_names(text: &str) -> Vec<&str> {
    let mut names = vec![];
    for statement in statements(text) {
        names.extend(statement.uses().iter().map(|used| used.name));
    }
    names
}

/// The statements of a text that have no head, as slices of it.
pub fn constraints(text: &str) -> Vec<&str> {
    let texts = statements(text).map(|statement| statement.text.trim_start());
    texts.filter(|text| text.starts_with(":-")).collect()
}

/// The value of a word that is a number, in any base that clingo reads.
pub fn number(word: &str) -> Result<i32, std::num::ParseIntError> {
    for (prefix, radix) in [("0x", 16), ("0o", 8), ("0b", 2)] {
        if let Some(digits) = word.strip_prefix(prefix) {
            return i32::from_str_radix(digits, radix);
        }
    }
    word.parse()
}

impl<'a> Node<'a> {
    fn new(pair: Pair<'a, Rule>) -> Node<'a> {
        let kind = pair.as_rule();
        let text = pair.as_str();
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

    pub fn has_part(&self, kind: Rule) -> bool {
        self.parts(kind).next().is_some()
    }

    /// The parts, cut at each `;` of a pool.
    pub fn alternatives(&self) -> impl Iterator<Item = &[Node<'a>]> {
        self.parts.split(|part| part.kind == Rule::pool)
    }

    /// The outermost nodes of these kinds, which may be this one.
    pub fn find(&self, kinds: &[Rule]) -> Vec<&Node<'a>> {
        if kinds.contains(&self.kind) {
            return vec![self];
        }
        let parts = self.parts.iter();
        parts.flat_map(|part| part.find(kinds)).collect()
    }

    /// The occurrences of variables outside aggregates.
    pub fn variables(&self) -> Vec<&Node<'a>> {
        let mut found = self.find(&[Rule::variable, Rule::aggregate]);
        found.retain(|node| node.kind == Rule::variable);
        found
    }

    /// The atom of a literal that is no comparison and no aggregate, without its sign.
    pub fn atom(&self) -> Option<&Node<'a>> {
        if self.kind != Rule::literal {
            return None;
        }
        let [content] = self.unnegated() else {
            return None;
        };
        let unsigned = content.unsigned();
        (unsigned.kind == Rule::function).then_some(unsigned)
    }

    /// The parts of a literal after its `not`s.
    pub fn unnegated(&self) -> &[Node<'a>] {
        &self.parts[self.parts(Rule::not).count()..]
    }

    /// Whether a literal has an odd number of `not`s.
    pub fn is_negated(&self) -> bool {
        self.parts(Rule::not).count() % 2 == 1
    }

    /// A term without the `-` and `~` before it.
    pub fn unsigned(&self) -> &Node<'a> {
        match self.parts.last() {
            Some(operand) if self.kind == Rule::signed => operand,
            _ => self,
        }
    }

    /// The predicates of a statement, in order.
    pub fn uses(&self) -> Vec<Use<'_, 'a>> {
        if self.kind == Rule::declaration {
            return Vec::from_iter(self.declared());
        }
        let mut uses = vec![];
        self.collect_uses(Role::Joined, &mut uses);
        uses
    }

    /// The predicate of `#defined name/2.` or `#show name/2.`
    fn declared(&self) -> Option<Use<'_, 'a>> {
        let name = self.parts(Rule::name).next()?;
        let arity = self.parts(Rule::number).next()?;
        Some(Use {
            name: name.text,
            arity: arity.text.parse().unwrap_or(0),
            arguments: vec![],
            role: Role::Declared,
        })
    }

    /// `role` is that of an atom here, unless it is under `not`.
    fn collect_uses<'n>(&'n self, role: Role, uses: &mut Vec<Use<'n, 'a>>) {
        if let Some((name, inside)) = self.atom().and_then(|atom| atom.parts.split_first()) {
            let role = if self.has_part(Rule::not) {
                Role::Tested
            } else {
                role
            };
            for alternative in inside.split(|part| part.kind == Rule::pool) {
                let arguments = split_arguments(alternative);
                uses.push(Use {
                    name: name.text,
                    arity: arguments.len(),
                    arguments,
                    role,
                });
            }
        }
        for part in &self.parts {
            let is_in_body = role != Role::Derived;
            let inner_role = match part.kind {
                Rule::head => Role::Derived,
                Rule::condition => Role::Tested,
                Rule::aggregate if is_in_body => Role::Tested,
                _ => role,
            };
            part.collect_uses(inner_role, uses);
        }
    }
}

fn split_arguments<'n, 'a>(inside: &'n [Node<'a>]) -> Vec<&'n [Node<'a>]> {
    if inside.is_empty() {
        return vec![];
    }
    inside.split(|part| part.kind == Rule::comma).collect()
}
