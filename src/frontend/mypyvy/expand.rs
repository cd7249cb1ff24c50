//! From pest's tree to a written formula. No `new`, `let`, `distinct`, macro or free variable
//! remains: `let m = f(n) in new(r(m, X))` becomes `forall X. r'(f(n), X)`, where `r'` is one name.

use super::parser::{self, Pair, Rule, child, children, is_boolean, required};
use super::scope::{Binding, Frame, Place, variable};
use super::vocabulary::Vocabulary;
use crate::diagnostic::limits;
use crate::diagnostic::{Diagnostic, Span};
use crate::frontend::common::{FormulaSize, placed, too_deep};
use crate::logic::Quantifier;
use crate::logic::check::{Checked, wrong_arity};
use crate::logic::written::{Infix, Kind, Name, Typed, Written};
use itertools::Itertools;
use std::iter::Peekable;

/// From the loosest to the tightest. A leading `|` or `&` means nothing, but groups what follows.
const PRECEDENCE: [&[Rule]; 8] = [
    &[Rule::iff],
    &[Rule::implies],
    &[Rule::or, Rule::leading_or],
    &[Rule::and, Rule::leading_and],
    &[Rule::equal, Rule::unequal, Rule::comparison],
    &[Rule::sum],
    &[Rule::product],
    &[Rule::not],
];

fn level(operator: &Pair) -> usize {
    let is_looser = |rules: &&&[Rule]| !rules.contains(&operator.as_rule());
    PRECEDENCE.iter().take_while(is_looser).count()
}

/// The operands and operators of an expression that are still to be read.
type Rest<'a> = Peekable<std::vec::IntoIter<Pair<'a>>>;

/// The formula of a declaration. Its parameters stay variables, or symbols if they are Boolean.
pub fn expand<'a>(
    declaration: &Pair<'a>,
    vocabulary: &Vocabulary<'a>,
    size: &mut FormulaSize,
) -> Checked<Written> {
    let mut expander = Expander {
        vocabulary,
        size,
        renamed: 0,
        frame: Frame::default(),
    };
    let mut bindings = vec![];
    for parameter in parser::binders(vocabulary.source, declaration) {
        expander.refuse_hiding(&parameter)?;
        let value = if is_boolean(&parameter) {
            placed(
                Kind::Apply(parameter.name.clone(), vec![]),
                &parameter.name.span,
            )
        } else {
            variable(&parameter)
        };
        bindings.push(Binding::fixed(&parameter, value));
    }
    let place = Place {
        is_in_transition: declaration.as_rule() == Rule::transition,
        ..Place::default()
    };
    expander.body(declaration, bindings, place)
}

struct Expander<'a, 'r> {
    vocabulary: &'r Vocabulary<'a>,
    size: &'r mut FormulaSize,
    /// How many binders have been given a name of their own.
    renamed: usize,
    frame: Frame,
}

impl<'a> Expander<'a, '_> {
    fn span(&self, pair: &Pair) -> Span {
        parser::span(self.vocabulary.source, pair)
    }

    /// The universal closure of a declaration's formula, in a frame of its own.
    fn body(&mut self, pair: &Pair<'a>, bindings: Vec<Binding>, place: Place) -> Checked<Written> {
        let free = vec![];
        let outer = std::mem::replace(&mut self.frame, Frame { bindings, free });
        let body = self.expression(required(pair, Rule::expression), place);
        let own = std::mem::replace(&mut self.frame, outer);
        let free = own.free.into_iter().map(|(_, variable)| variable);
        Ok(quantified(Quantifier::Forall, free.collect(), body?))
    }

    fn expression(&mut self, pair: Pair<'a>, place: Place) -> Checked<Written> {
        let parts = pair
            .into_inner()
            .filter(|part| part.as_rule() != Rule::close);
        self.operation(&mut parts.collect_vec().into_iter().peekable(), 0, place)
    }

    /// An operand and the operators of at least this level that follow it. A binder's scope has to
    /// be known before its body is read, which a Pratt parser's callbacks do not allow.
    fn operation(
        &mut self,
        rest: &mut Rest<'a>,
        least: usize,
        mut place: Place,
    ) -> Checked<Written> {
        place.depth += 1;
        let mut left = self.operand(rest, place)?;
        let mut previous = None;
        while let Some(operator) = rest.next_if(|operator| level(operator) >= least) {
            let own = level(&operator);
            if let Rule::sum | Rule::product = operator.as_rule() {
                // Unlike one of `&`, a chain of these nests.
                place.depth += 1;
                let right = self.operation(rest, own + 1, place)?;
                left = left.operate(self.span(&operator).into(), right);
                continue;
            }
            let infix = infix(
                operator.as_rule(),
                &self.span(&operator),
                previous == Some(own),
            )?;
            let groups_to_the_left = operator.as_rule() != Rule::implies;
            let right = self.operation(rest, own + usize::from(groups_to_the_left), place)?;
            left = left.join(infix, right);
            previous = Some(own);
        }
        Ok(left)
    }

    fn operand(&mut self, rest: &mut Rest<'a>, place: Place) -> Checked<Written> {
        let pair = rest.next().expect("the grammar requires an operand");
        let span = self.span(&pair);
        self.size.add(1, &span)?;
        if place.depth > limits::NESTING {
            return Err(too_deep(&span));
        }
        let kind = match pair.as_rule() {
            Rule::truth => Kind::Truth(pair.as_str() == "true"),
            Rule::numeral => Kind::Numeral(span.clone().into()),
            Rule::application => self.application(&pair, place)?,
            Rule::distinct => self.distinct(&pair, place)?,
            Rule::next => {
                let inner = required(&pair, Rule::expression);
                self.expression(inner, place.in_next_state(&span)?)?.kind
            }
            Rule::expression => return self.expression(pair, place),
            Rule::leading_and | Rule::leading_or => {
                return self.operation(rest, level(&pair) + 1, place);
            }
            Rule::binding => return self.binding(&pair, rest, place),
            _ => return self.prefixed(&pair, rest, place),
        };
        Ok(Written { kind, span })
    }

    /// A negation, an `if` or a quantifier, with what follows it.
    fn prefixed(&mut self, pair: &Pair<'a>, rest: &mut Rest<'a>, place: Place) -> Checked<Written> {
        let kind = match pair.as_rule() {
            Rule::not => Kind::Not(Box::new(self.operation(rest, level(pair), place)?)),
            Rule::choice => {
                let mut parts = self.inner_expressions(pair, place)?;
                parts.push(self.operation(rest, 0, place)?);
                Kind::Choice(
                    parts
                        .try_into()
                        .expect("the grammar requires two before `else`"),
                )
            }
            _ => {
                let quantifier = match child(pair, Rule::forall) {
                    Some(_) => Quantifier::Forall,
                    None => Quantifier::Exists,
                };
                let binders = parser::binders(self.vocabulary.source, pair);
                self.quantifier(quantifier, &binders, rest, place)?.kind
            }
        };
        let written = placed(kind, &self.span(pair));
        let last = written.children().last().unwrap_or(&written);
        let whole = written.span.through(&last.span);
        Ok(written.with_span(whole))
    }

    fn inner_expressions(&mut self, pair: &Pair<'a>, place: Place) -> Checked<Vec<Written>> {
        let inner = children(pair, Rule::expression);
        inner.map(|part| self.expression(part, place)).collect()
    }

    fn distinct(&mut self, pair: &Pair<'a>, place: Place) -> Checked<Kind> {
        let terms = self.inner_expressions(pair, place)?;
        let total: usize = terms.iter().map(Written::size).sum();
        self.size.add(terms.len() * total, &self.span(pair))?;
        let pairs = terms.into_iter().array_combinations();
        Ok(Kind::And(
            pairs.map(|[a, b]| a.join(Infix::Unequal, b)).collect(),
        ))
    }

    /// `let name = value in ...`
    fn binding(&mut self, pair: &Pair<'a>, rest: &mut Rest<'a>, place: Place) -> Checked<Written> {
        let binder = parser::binder(self.vocabulary.source, &required(pair, Rule::binder));
        let value = self.argument(required(pair, Rule::expression), &binder, place)?;
        let inner = Place {
            is_exposed: true,
            ..place
        };
        self.frame.bindings.push(Binding::fixed(&binder, value));
        let body = self.operation(rest, 0, inner);
        self.frame.bindings.pop();
        body
    }

    /// Binds one variable after the other. A quantifier over `bool` becomes its two cases.
    fn quantifier(
        &mut self,
        quantifier: Quantifier,
        binders: &[Typed],
        rest: &mut Rest<'a>,
        place: Place,
    ) -> Checked<Written> {
        let Some((binder, others)) = binders.split_first() else {
            return self.operation(rest, 0, place);
        };
        // The checker has the real limit, which does not count each `let`. This bounds the stack.
        if self.frame.bindings.len() > 2 * limits::BOUND {
            let message = format!("more than {} variables are in scope", limits::BOUND);
            return Err(Diagnostic::error(message).at(&binder.name.span));
        }
        self.refuse_hiding(binder)?;
        let body_for = |expander: &mut Self, value, rest: &mut Rest<'a>| {
            expander.frame.bindings.push(Binding::fixed(binder, value));
            let body = expander.quantifier(quantifier, others, rest, place);
            expander.frame.bindings.pop();
            body
        };
        if !is_boolean(binder) {
            let own = self.own_binder(binder, place);
            let body = body_for(self, variable(&own), rest)?;
            return Ok(quantified(quantifier, vec![own], body));
        }
        let truth = |value| placed(Kind::Truth(value), &binder.name.span);
        let if_false = body_for(self, truth(false), &mut rest.clone())?;
        let if_true = body_for(self, truth(true), rest)?;
        let span = if_true.span.clone();
        let kind = match quantifier {
            Quantifier::Forall => Kind::And(vec![if_false, if_true]),
            Quantifier::Exists => Kind::Or(vec![if_false, if_true]),
        };
        Ok(Written { kind, span })
    }

    fn refuse_hiding(&self, Typed { name, .. }: &Typed) -> Checked<()> {
        if self.vocabulary.symbols.contains_key(name.text.as_str()) {
            let message = format!(
                "a variable cannot have the name of the symbol `{}`",
                name.text
            );
            return Err(Diagnostic::error(message).at(&name.span));
        }
        Ok(())
    }

    /// The binder, under a name that captures no variable of a term which lands in its scope.
    fn own_binder(&mut self, binder: &Typed, place: Place) -> Typed {
        if !place.is_exposed {
            return binder.clone();
        }
        self.renamed += 1;
        let name = format!("{}#{}", binder.name.text, self.renamed);
        binder.clone().with_name(binder.name.with_text(name))
    }

    /// What a parameter or a `let` stands for. A variable takes on the sort that is written there.
    fn argument(&mut self, pair: Pair<'a>, parameter: &Typed, place: Place) -> Checked<Written> {
        let value = self.expression(pair, place)?;
        if height(&value) > limits::NESTING {
            return Err(too_deep(&value.span));
        }
        match value.kind {
            Kind::Variable(typed) if typed.sort.is_none() => {
                let typed = typed.with_sort(parameter.sort.clone());
                Ok(placed(Kind::Variable(typed), &value.span))
            }
            _ => Ok(value),
        }
    }

    /// A name, with any prime and arguments.
    fn application(&mut self, pair: &Pair<'a>, place: Place) -> Checked<Kind> {
        let vocabulary = self.vocabulary;
        let first = pair.clone().into_inner().next();
        let name = parser::name(
            vocabulary.source,
            &first.expect("the grammar requires a name"),
        );
        let is_bare = child(pair, Rule::expression).is_none() && child(pair, Rule::prime).is_none();
        let mut own = place;
        for prime in children(pair, Rule::prime) {
            own = own.in_next_state(&self.span(&prime))?;
        }
        if let Some(value) = self.bound_value(&name, is_bare, place)? {
            return Ok(value.kind);
        }
        self.refuse_lost_prime(pair, &name, place)?;
        if let Some(declarations) = vocabulary.macros.get(name.text.as_str()) {
            let call = |declaration| self.call(declaration, &name, pair, place);
            return Ok(Kind::And(declarations.iter().map(call).try_collect()?));
        }
        if vocabulary.symbols.contains_key(name.text.as_str()) {
            let prime = if own.is_in_new { "'" } else { "" };
            let name = name.with_text(format!("{}{prime}", name.text));
            return Ok(Kind::Apply(name, self.inner_expressions(pair, place)?));
        }
        if is_bare && is_in_capitals(&name.text) {
            return Ok(self.free_variable(name, place).kind);
        }
        Err(self.unknown_name(&name))
    }

    /// What the name stands for, if it is a variable, a parameter or a `let`.
    fn bound_value(
        &mut self,
        name: &Name,
        is_bare: bool,
        place: Place,
    ) -> Checked<Option<Written>> {
        let mut bindings = self.frame.bindings.iter();
        let Some(binding) = bindings.rfind(|binding| binding.name == name.text) else {
            return Ok(None);
        };
        if !is_bare {
            let text = &name.text;
            let message = format!("`{text}` is a variable, so it takes no prime and no arguments");
            return Err(Diagnostic::error(message).at(&name.span));
        }
        let value = if place.is_in_new {
            binding.next_value.clone()?
        } else {
            binding.value.clone()
        };
        self.size.add(value.size(), &name.span)?;
        Ok(Some(value))
    }

    /// mypyvy drops the prime of a definition when it expands it, and the primes of the symbols
    /// with arguments in a body when it substitutes for parameters there.
    fn refuse_lost_prime(&self, pair: &Pair, name: &Name, place: Place) -> Checked<()> {
        let Some(prime) = child(pair, Rule::prime) else {
            return Ok(());
        };
        let has_arguments = child(pair, Rule::expression).is_some();
        let is_lost_in_substitution = place.is_substituted && has_arguments;
        if !self.vocabulary.is_definition(&name.text) && !is_lost_in_substitution {
            return Ok(());
        }
        let arguments = if has_arguments { "(...)" } else { "" };
        let advice = format!("write `new({}{arguments})`", name.text);
        let error = Diagnostic::error("mypyvy loses this prime, and reads the present state");
        Err(error.label(&self.span(&prime), advice))
    }

    /// The body of a macro, at the arguments of this application.
    fn call(
        &mut self,
        declaration: &Pair<'a>,
        name: &Name,
        application: &Pair<'a>,
        place: Place,
    ) -> Checked<Written> {
        let parameters = parser::binders(self.vocabulary.source, declaration);
        let arguments = children(application, Rule::expression).collect_vec();
        if parameters.len() != arguments.len() {
            return Err(wrong_arity(name, parameters.len(), arguments.len()));
        }
        let in_new = Place {
            is_in_new: true,
            ..place
        };
        let mut bindings = vec![];
        for (parameter, argument) in parameters.iter().zip(arguments) {
            bindings.push(Binding {
                name: parameter.name.text.clone(),
                value: self.argument(argument.clone(), parameter, place)?,
                next_value: self.argument(argument, parameter, in_new),
            });
        }
        let inner = Place {
            is_exposed: true,
            is_substituted: !parameters.is_empty(),
            ..place
        };
        self.body(declaration, bindings, inner)
    }

    /// It is bound around the whole declaration.
    fn free_variable(&mut self, name: Name, place: Place) -> Written {
        if let Some((_, known)) = self
            .frame
            .free
            .iter()
            .find(|(known, _)| *known == name.text)
        {
            return variable(known);
        }
        let text = name.text.clone();
        let own = self.own_binder(&Typed { name, sort: None }, place);
        let occurrence = variable(&own);
        self.frame.free.push((text, own));
        occurrence
    }

    fn unknown_name(&self, name: &Name) -> Diagnostic {
        let vocabulary = self.vocabulary;
        let global = vocabulary.symbols.keys().chain(vocabulary.macros.keys());
        let local = self.frame.bindings.iter().map(|bound| bound.name.as_str());
        Diagnostic::error(format!("unknown name `{}`", name.text))
            .at(&name.span)
            .suggest(&name.text, global.copied().chain(local))
    }
}

/// `is_chained` says that the operator before it had the same level.
fn infix(operator: Rule, span: &Span, is_chained: bool) -> Checked<Infix> {
    let text = span.text();
    match operator {
        Rule::or => Ok(Infix::Or),
        Rule::and => Ok(Infix::And),
        Rule::implies => Ok(Infix::Implies),

        _ if is_chained => {
            Err(Diagnostic::error(format!("`{text}` does not chain")).label(span, "add brackets"))
        }
        Rule::iff => Ok(Infix::Iff),
        Rule::equal => Ok(Infix::Equal),
        Rule::unequal => Ok(Infix::Unequal),
        _ => Ok(match text {
            "<=" => Infix::AtMost,
            ">=" => Infix::AtLeast,
            "<" => Infix::Less,
            _ => Infix::Greater,
        }),
    }
}

fn is_in_capitals(name: &str) -> bool {
    name.contains(char::is_uppercase) && !name.contains(char::is_lowercase)
}

fn quantified(quantifier: Quantifier, binders: Vec<Typed>, body: Written) -> Written {
    Written {
        span: body.span.clone(),
        kind: Kind::Quantified(quantifier, binders, Box::new(body)),
    }
}

fn height(written: &Written) -> usize {
    1 + written.children().iter().map(height).max().unwrap_or(0)
}
