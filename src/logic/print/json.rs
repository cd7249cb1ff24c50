//! A formula as a syntax tree in JSON, in the form that `docs/specs/formats.md` describes.

use super::format::Format;
use super::names::Names;
use crate::logic::formula::{Atom, Binder, Formula, Literal, Term};
use crate::logic::signature::Signature;
use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};
use serde_json::value::RawValue;
use std::io;

/// JSON on one line, with a space after each comma and colon.
pub type Line = Box<RawValue>;

pub fn line(value: &impl Serialize) -> Line {
    let mut serializer = Serializer::with_formatter(vec![], Spaced);
    value
        .serialize(&mut serializer)
        .expect("the keys are strings");
    serde_json::from_slice(&serializer.into_inner()).expect("what was written is JSON")
}

/// Writes the formulas over one signature.
pub struct FormulaWriter<'a> {
    text_names: Names<'a>,
    json_names: Names<'a>,
}

impl<'a> FormulaWriter<'a> {
    pub fn new(signature: &'a Signature) -> FormulaWriter<'a> {
        FormulaWriter {
            text_names: Names::new(signature, Format::Text),
            json_names: Names::new(signature, Format::Json),
        }
    }

    pub fn line(&self, formula: &Formula) -> Line {
        let names = &self.json_names;
        let variables = names.variables(formula.variables().map(|(name, _)| name));
        let scope = Scope {
            names,
            variables: &variables,
        };
        let prefix = formula.prefix.iter().enumerate();
        let prefix = prefix.map(|(position, binder)| scope.binder(position, binder));
        let matrix = formula.matrix.iter().map(|cube| scope.conjunction(cube));
        line(&FormulaTree {
            text: self.text_names.formula(formula),
            prefix: prefix.collect(),
            guard: scope.conjunction(&formula.guard(names.signature)),
            matrix: matrix.collect(),
        })
    }
}

#[derive(Serialize)]
struct FormulaTree<'a> {
    text: String,
    prefix: Vec<BinderTree<'a>>,
    guard: Vec<LiteralTree<'a>>,
    matrix: Vec<Vec<LiteralTree<'a>>>,
}

#[derive(Serialize)]
struct BinderTree<'a> {
    quantifier: &'a str,
    variable: &'a str,
    sort: &'a str,
}

#[derive(Serialize)]
#[serde(untagged)]
enum LiteralTree<'a> {
    Relation {
        positive: bool,
        relation: &'a str,
        arguments: Vec<TermTree<'a>>,
    },
    Equation {
        positive: bool,
        equal: Vec<TermTree<'a>>,
    },
}

#[derive(Serialize)]
#[serde(untagged)]
enum TermTree<'a> {
    Variable {
        variable: &'a str,
    },
    Application {
        function: &'a str,
        arguments: Vec<TermTree<'a>>,
    },
}

/// The names that one formula can use.
struct Scope<'a> {
    names: &'a Names<'a>,
    variables: &'a [String],
}

impl<'a> Scope<'a> {
    fn binder(&self, position: usize, binder: &Binder) -> BinderTree<'a> {
        BinderTree {
            quantifier: binder.quantifier.word(),
            variable: &self.variables[position],
            sort: self.names.sort(binder.sort),
        }
    }

    fn conjunction(&self, literals: &[Literal]) -> Vec<LiteralTree<'a>> {
        let trees = literals.iter().map(|literal| self.literal(literal));
        trees.collect()
    }

    fn literal(&self, literal: &Literal) -> LiteralTree<'a> {
        match &literal.atom {
            Atom::Relation(relation, arguments) => LiteralTree::Relation {
                positive: literal.positive,
                relation: self.names.symbol(*relation),
                arguments: self.terms(arguments),
            },
            Atom::Equal(sides) => LiteralTree::Equation {
                positive: literal.positive,
                equal: self.terms(sides),
            },
        }
    }

    fn terms(&self, terms: &[Term]) -> Vec<TermTree<'a>> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    fn term(&self, term: &Term) -> TermTree<'a> {
        match term {
            Term::Variable(position) => TermTree::Variable {
                variable: &self.variables[*position],
            },
            Term::Apply(function, arguments) => TermTree::Application {
                function: self.names.symbol(*function),
                arguments: self.terms(arguments),
            },
        }
    }
}

/// The layout of a [`Line`].
struct Spaced;

impl Formatter for Spaced {
    fn begin_array_value<W>(&mut self, out: &mut W, is_first: bool) -> io::Result<()>
    where
        W: ?Sized + io::Write,
    {
        out.write_all(if is_first { b"" } else { b", " })
    }

    fn begin_object_key<W>(&mut self, out: &mut W, is_first: bool) -> io::Result<()>
    where
        W: ?Sized + io::Write,
    {
        self.begin_array_value(out, is_first)
    }

    fn begin_object_value<W>(&mut self, out: &mut W) -> io::Result<()>
    where
        W: ?Sized + io::Write,
    {
        out.write_all(b": ")
    }
}
