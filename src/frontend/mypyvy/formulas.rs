//! Checks the formula of a declaration, and reads those that speak of one state: definitions,
//! derived relations, axioms and invariants.

use super::expand::expand;
use super::parser::{self, Pair, Rule, is_boolean, required};
use super::vocabulary::Vocabulary;
use crate::diagnostic::Diagnostic;
use crate::frontend::common::{FormulaSize, refuse_duplicates};
use crate::frontend::updates;
use crate::logic::check::{self, Checked, Inference, Overload, Scope};
use crate::logic::written::Name;
use crate::logic::{Expr, Signature, SortId, Stated, SymbolId};
use crate::system::Transition;
use std::collections::BTreeMap;

pub struct Reader<'a> {
    pub vocabulary: Vocabulary<'a>,
    /// The formulas of the derived relations that they do not define. These hold in every state,
    /// and each step may change the relation.
    pub laws: BTreeMap<SymbolId, Stated>,
    /// Each copy of a symbol that `updates` has made, with that symbol.
    pub versions: BTreeMap<SymbolId, SymbolId>,
    size: FormulaSize,
}

/// A declaration's formula. Its parameters, but for the Boolean ones, are its first variables.
pub struct Formula {
    pub body: Expr,
    /// That of each variable.
    pub sorts: Vec<SortId>,
}

impl<'a> Reader<'a> {
    pub fn new(vocabulary: Vocabulary<'a>) -> Reader<'a> {
        Reader {
            vocabulary,
            laws: BTreeMap::new(),
            versions: BTreeMap::new(),
            size: FormulaSize::default(),
        }
    }

    /// A primed name is the next version in the `transition`, if there is one.
    pub fn formula(
        &mut self,
        declaration: &Pair<'a>,
        transition: Option<&Transition>,
    ) -> Checked<Formula> {
        let vocabulary = &self.vocabulary;
        let written = expand(declaration, vocabulary, &mut self.size)?;
        let parameters = parser::binders(vocabulary.source, declaration);
        refuse_duplicates(&parameters)?;
        let mut inference = Inference::new(Names {
            vocabulary,
            transition,
        });
        for parameter in parameters.iter().filter(|parameter| !is_boolean(parameter)) {
            inference.bind(parameter, None)?;
        }
        Ok(Formula {
            body: inference.closure(&written)?,
            sorts: inference.sorts()?,
        })
    }

    pub fn stated(&mut self, declaration: &Pair<'a>) -> Checked<Stated> {
        let expression = required(declaration, Rule::expression);
        Ok(Stated {
            formula: self.formula(declaration, None)?.body,
            span: parser::span(self.vocabulary.source, &expression),
        })
    }

    /// Gives a definition its body, unless it is a macro.
    pub fn define(&mut self, declaration: &Pair<'a>) -> Checked<()> {
        let name = required(declaration, Rule::name);
        if let Some(&symbol) = self.vocabulary.symbols.get(name.as_str()) {
            let formula = self.formula(declaration, None)?;
            self.vocabulary.signature.define(symbol, formula.body);
        }
        Ok(())
    }

    pub fn derive(&mut self, declaration: &Pair<'a>) -> Checked<()> {
        let symbol = self.vocabulary.symbols[required(declaration, Rule::name).as_str()];
        let law = self.stated(declaration)?;
        let signature = &mut self.vocabulary.signature;
        if let Some(body) = updates::definition(signature, &law.formula, symbol) {
            signature.define(symbol, body);
        } else {
            self.laws.insert(symbol, law);
        }
        Ok(())
    }

    pub fn refuse_circular_definitions(&self) -> Checked<()> {
        let signature = &self.vocabulary.signature;
        let Some((symbol, message)) = signature.bad_definition() else {
            return Ok(());
        };
        let place = &self.vocabulary.places[signature[symbol].name.as_str()];
        Err(Diagnostic::error(message).at(place))
    }

    pub fn axiom(&mut self, declaration: &Pair<'a>) -> Checked<Stated> {
        let axiom = self.stated(declaration)?;
        let Some(symbol) = self.state_in(&axiom.formula) else {
            return Ok(axiom);
        };
        let name = &self.vocabulary.signature[symbol].name;
        let message = format!("an axiom mentions `{name}`, which is not immutable");
        Err(Diagnostic::error(message).at(&axiom.span))
    }

    pub fn invariant(&mut self, declaration: &Pair<'a>) -> Checked<Stated> {
        let invariant = self.stated(declaration)?;
        if self.state_in(&invariant.formula).is_none() {
            let error = Diagnostic::error("mypyvy refuses an invariant with no mutable symbol");
            let advice = "join it to another invariant with `&`";
            return Err(error.label(&invariant.span, advice));
        }
        Ok(invariant)
    }

    /// A mutable or derived symbol on which the formula depends.
    fn state_in(&self, formula: &Expr) -> Option<SymbolId> {
        let Vocabulary {
            signature,
            mutable,
            derived,
            ..
        } = &self.vocabulary;
        let mut support = signature.support(formula).into_iter();
        support.find(|symbol| mutable.contains(symbol) || derived.contains(symbol))
    }
}

/// What the names of an expanded formula mean.
struct Names<'r> {
    vocabulary: &'r Vocabulary<'r>,
    transition: Option<&'r Transition>,
}

impl Scope for Names<'_> {
    fn signature(&self) -> &Signature {
        &self.vocabulary.signature
    }

    fn sort(&self, name: &Name) -> Checked<Option<SortId>> {
        self.vocabulary.sort(name)
    }

    fn overloaded(&self, name: &Name, sort: SortId) -> Checked<Overload> {
        let advice = "only the sort `int` has numerals, arithmetic and comparisons";
        check::arithmetic(self.signature(), name, sort, advice)
    }

    fn symbol(&self, name: &Name, _variables: &[&str]) -> Checked<SymbolId> {
        let Some(transition) = self.transition else {
            return self.vocabulary.symbol(&name.text, &name.span);
        };
        let Some(text) = name.text.strip_suffix('\'') else {
            let mut parameters = transition.parameters.iter().copied();
            let parameter = parameters.find(|&own| self.signature()[own].name == name.text);
            return parameter.map_or_else(|| self.vocabulary.symbol(&name.text, &name.span), Ok);
        };
        let symbol = self.vocabulary.symbol(text, &name.span)?;
        let next = transition.next(symbol);
        if next == symbol && self.vocabulary.mutable.contains(&symbol) {
            let message = format!("`{}` does not modify `{text}`", transition.name);
            let error = Diagnostic::error(message).label(&name.span, "this is in the next state");
            return Err(error.note("list it after `modifies`"));
        }
        Ok(next)
    }
}
