//! From the parser's tree to a written formula. No `new`, `let`, `distinct`, macro or free variable remains:
//! `let m = f(n) in new(r(m, X))` becomes `forall X. r'(f(n), X)`, in which `r'` is one name.

use super::parser::{Pair, Rule, part, parts, required, span, too_deep};
use crate::diagnostic::limits;
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::logic::Quantifier;
use crate::logic::check::{Checked, wrong_arity};
use crate::logic::written::{Infix, Kind, Name, Typed, Written};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};
use std::iter::Peekable;
use std::sync::Arc;

/// From the loosest to the tightest. A leading `|` or `&` means nothing, but groups what follows it.
const PRECEDENCE: [&[Rule]; 7] = [
    &[Rule::iff],
    &[Rule::implies],
    &[Rule::or, Rule::leading_or],
    &[Rule::and, Rule::leading_and],
    &[Rule::equal, Rule::unequal],
    &[Rule::arithmetic],
    &[Rule::not],
];

fn level(operator: &Pair) -> usize {
    PRECEDENCE
        .iter()
        .take_while(|rules| !rules.contains(&operator.as_rule()))
        .count()
}

pub struct Expander<'a> {
    source: &'a Arc<Source>,
    /// The declarations that each name stands for: a definition that is no symbol, a labelled formula, or `safety`.
    pub macros: BTreeMap<&'a str, Vec<Pair<'a>>>,
    pub symbols: BTreeSet<&'a str>,
    /// The primes that mypyvy overlooks, by their offsets.
    pub lost_primes: BTreeMap<usize, Span>,
    /// The symbols that are definitions.
    pub definitions: BTreeSet<&'a str>,
    /// The parts of formulas made so far.
    size: usize,
    frame: Frame,
}

/// The names of one declaration.
#[derive(Default)]
struct Frame {
    /// What each stands for outside `new` and inside it, innermost last.
    names: Vec<(String, [Checked<Written>; 2])>,
    free: Vec<(String, Typed)>,
}

#[derive(Clone, Copy, Default)]
struct Place {
    depth: usize,
    in_transition: bool,
    in_new: bool,
    /// Whether a term from elsewhere may land here, so that a binder must take a name of its own.
    is_exposed: bool,
    /// Whether this is the body of a definition with parameters.
    is_substituted: bool,
}

impl<'a> Expander<'a> {
    pub fn new(source: &'a Arc<Source>) -> Expander<'a> {
        let (macros, symbols, lost_primes, definitions, size, frame) = Default::default();
        Expander {
            source,
            macros,
            symbols,
            lost_primes,
            definitions,
            size,
            frame,
        }
    }

    pub fn name(&self, pair: &Pair) -> Name {
        span(self.source, pair).into()
    }

    pub fn typed(&self, binder: &Pair) -> Typed {
        Typed {
            name: self.name(&required(binder, Rule::name)),
            sort: part(binder, Rule::sort_name).map(|it| self.name(&it)),
        }
    }

    /// Those of a declaration or a quantifier.
    pub fn binders(&self, pair: &Pair) -> Vec<Typed> {
        parts(pair, Rule::binders)
            .flat_map(Pair::into_inner)
            .map(|binder| self.typed(&binder))
            .collect()
    }

    /// The formula of a declaration. Its parameters stay variables, or symbols if they are Boolean.
    pub fn declaration(&mut self, declaration: &Pair<'a>) -> Checked<Written> {
        let parameter = |typed: Typed| match is_boolean(&typed) {
            true => Written {
                span: typed.name.span.clone(),
                kind: Kind::Apply(typed.name, vec![]),
            },
            false => variable(&typed),
        };
        self.binders(declaration)
            .iter()
            .try_for_each(|parameter| self.refuse_hiding(parameter))?;
        let names = self
            .binders(declaration)
            .into_iter()
            .map(|it| (it.name.text.clone(), fixed(parameter(it))));
        let place = Place {
            in_transition: declaration.as_rule() == Rule::transition,
            ..Place::default()
        };
        self.body(declaration, names.collect(), place)
    }

    fn body(
        &mut self,
        declaration: &Pair<'a>,
        names: Vec<(String, [Checked<Written>; 2])>,
        place: Place,
    ) -> Checked<Written> {
        let outer = std::mem::replace(
            &mut self.frame,
            Frame {
                names,
                free: vec![],
            },
        );
        let body = self.expression(required(declaration, Rule::expression), place);
        let free = std::mem::replace(&mut self.frame, outer)
            .free
            .into_iter()
            .map(|(_, typed)| typed);
        Ok(quantified(Quantifier::Forall, free.collect(), body?))
    }

    fn expression(&mut self, pair: Pair<'a>, place: Place) -> Checked<Written> {
        self.operation(
            &mut pair
                .into_inner()
                .filter(|it| it.as_rule() != Rule::close)
                .collect_vec()
                .into_iter()
                .peekable(),
            0,
            place,
        )
    }

    /// An operand and the operators of at least this level that follow it. A binder's scope has to be known before
    /// its body is read, which a Pratt parser's callbacks do not allow.
    fn operation(&mut self, rest: &mut Rest<'a>, least: usize, place: Place) -> Checked<Written> {
        let place = Place {
            depth: place.depth + 1,
            ..place
        };
        let mut left = self.operand(rest, place)?;
        let mut previous = None;
        while let Some(operator) = rest.next_if(|operator| level(operator) >= least) {
            let (at, own) = (span(self.source, &operator), level(&operator));
            let infix = match operator.as_rule() {
                Rule::or => Infix::Or,
                Rule::and => Infix::And,
                Rule::implies => Infix::Implies,
                Rule::arithmetic => {
                    return Err(unsupported(
                        &format!("arithmetic, such as `{}`,", at.text()),
                        &at,
                    ));
                }
                _ if previous == Some(own) => {
                    return Err(Diagnostic::error(format!("`{}` does not chain", at.text()))
                        .label(&at, "add brackets"));
                }
                Rule::iff => Infix::Iff,
                Rule::equal => Infix::Equal,
                _ => Infix::Unequal,
            };
            let right = self.operation(
                rest,
                own + usize::from(operator.as_rule() != Rule::implies),
                place,
            )?;
            (left, previous) = (left.join(infix, right), Some(own));
        }
        Ok(left)
    }

    fn operand(&mut self, rest: &mut Rest<'a>, place: Place) -> Checked<Written> {
        let pair = rest.next().expect("the grammar requires an operand");
        let mut span = span(self.source, &pair);
        self.spend(1, &span)?;
        if place.depth > limits::NESTING {
            return Err(too_deep(&span));
        }
        let mut inner = parts(&pair, Rule::expression);
        let kind = match pair.as_rule() {
            Rule::truth => Kind::Truth(pair.as_str() == "true"),
            Rule::numeral => return Err(unsupported("a numeral", &span)),
            Rule::application => self.application(&pair, place)?,
            Rule::expression => return self.expression(pair, place),
            Rule::next => {
                self.expression(required(&pair, Rule::expression), next(place, &span)?)?
                    .kind
            }
            Rule::distinct => {
                let terms: Vec<Written> = inner
                    .map(|term| self.expression(term, place))
                    .try_collect()?;
                self.spend(
                    terms.len() * terms.iter().map(Written::size).sum::<usize>(),
                    &span,
                )?;
                Kind::And(
                    terms
                        .into_iter()
                        .array_combinations()
                        .map(|[a, b]| a.join(Infix::Unequal, b))
                        .collect(),
                )
            }
            Rule::leading_and | Rule::leading_or => {
                return self.operation(rest, level(&pair) + 1, place);
            }
            Rule::not => Kind::Not(Box::new(self.operation(rest, level(&pair), place)?)),
            Rule::choice => {
                let mut branch =
                    || self.expression(inner.next().expect("the grammar requires two"), place);
                Kind::Choice(Box::new([
                    branch()?,
                    branch()?,
                    self.operation(rest, 0, place)?,
                ]))
            }
            Rule::binding => {
                let binder = self.typed(&required(&pair, Rule::binder));
                let value = self.argument(required(&pair, Rule::expression), &binder, place)?;
                return self.within(&binder, value, |this| {
                    this.operation(
                        rest,
                        0,
                        Place {
                            is_exposed: true,
                            ..place
                        },
                    )
                });
            }
            _ => {
                let quantifier =
                    part(&pair, Rule::forall).map_or(Quantifier::Exists, |_| Quantifier::Forall);
                self.quantifier(quantifier, &self.binders(&pair), rest, place)?
                    .kind
            }
        };
        let mut written = Written {
            kind,
            span: span.clone(),
        };
        if let (Rule::not | Rule::choice | Rule::quantifier, Some(last)) =
            (pair.as_rule(), written.children().last())
        {
            span.range.end = span.range.end.max(last.span.range.end);
            written.span = span;
        }
        Ok(written)
    }

    fn within<T>(
        &mut self,
        binder: &Typed,
        value: Written,
        read: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.frame
            .names
            .push((binder.name.text.clone(), fixed(value)));
        let result = read(self);
        self.frame.names.pop();
        result
    }

    /// A quantifier over `bool` becomes its two cases.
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
        if self.frame.names.len() > 2 * limits::BOUND {
            return Err(Diagnostic::error(format!(
                "more than {} variables are in scope",
                limits::BOUND
            ))
            .at(&binder.name.span));
        }
        self.refuse_hiding(binder)?;
        let read = |this: &mut Self, value, rest: &mut Rest<'a>| {
            this.within(binder, value, |this| {
                this.quantifier(quantifier, others, rest, place)
            })
        };
        if !is_boolean(binder) {
            let own = self.own(binder, place);
            return Ok(quantified(
                quantifier,
                vec![own.clone()],
                read(self, variable(&own), rest)?,
            ));
        }
        let truth = |value| Written {
            kind: Kind::Truth(value),
            span: binder.name.span.clone(),
        };
        let (first, second) = (
            read(self, truth(false), &mut rest.clone())?,
            read(self, truth(true), rest)?,
        );
        let span = second.span.clone();
        Ok(Written {
            kind: if quantifier == Quantifier::Forall {
                Kind::And
            } else {
                Kind::Or
            }(vec![first, second]),
            span,
        })
    }

    fn refuse_hiding(&self, Typed { name, .. }: &Typed) -> Checked<()> {
        let error = || {
            Diagnostic::error(format!(
                "a variable cannot have the name of the symbol `{}`",
                name.text
            ))
        };
        if self.symbols.contains(name.text.as_str()) {
            Err(error().at(&name.span))
        } else {
            Ok(())
        }
    }

    fn own(&mut self, binder: &Typed, place: Place) -> Typed {
        let mut own = binder.clone();
        if place.is_exposed {
            self.size += 1;
            own.name.text += &format!("#{}", self.size);
        }
        own
    }

    /// What a parameter or a `let` stands for. A variable takes on the sort that is written there.
    fn argument(&mut self, pair: Pair<'a>, parameter: &Typed, place: Place) -> Checked<Written> {
        let mut value = self.expression(pair, place)?;
        if let Kind::Variable(typed) = &mut value.kind {
            typed.sort = typed.sort.take().or(parameter.sort.clone());
        }
        if height(&value) > limits::NESTING {
            Err(too_deep(&value.span))
        } else {
            Ok(value)
        }
    }

    fn application(&mut self, pair: &Pair<'a>, place: Place) -> Checked<Kind> {
        let mut name = self.name(
            &pair
                .clone()
                .into_inner()
                .next()
                .expect("the grammar requires a name"),
        );
        let (arguments, prime) = (
            parts(pair, Rule::expression).collect_vec(),
            part(pair, Rule::prime),
        );
        let own = parts(pair, Rule::prime).try_fold(place, |place, prime| {
            next(place, &span(self.source, &prime))
        })?;
        if let Some((_, values)) = self
            .frame
            .names
            .iter()
            .rfind(|(known, _)| *known == name.text)
        {
            if prime.is_some() || !arguments.is_empty() {
                let message = format!(
                    "`{}` is a variable, so it takes no prime and no arguments",
                    name.text
                );
                return Err(Diagnostic::error(message).at(&name.span));
            }
            let value = values[usize::from(place.in_new)].clone()?;
            return self.spend(value.size(), &name.span).map(|()| value.kind);
        }
        let declarations = self.macros.get(name.text.as_str()).cloned();
        let is_definition = declarations.is_some() || self.definitions.contains(name.text.as_str());
        if let Some(prime) = prime
            .as_ref()
            .filter(|_| is_definition || place.is_substituted && !arguments.is_empty())
        {
            self.lost_primes
                .insert(prime.as_span().start(), span(self.source, prime));
        }
        if let Some(declarations) = declarations {
            let call = |declaration: &Pair<'a>| {
                let parameters = self.binders(declaration);
                if parameters.len() != arguments.len() {
                    return Err(wrong_arity(&name, parameters.len(), arguments.len()));
                }
                // mypyvy substitutes an argument's text, so that a `new` in the body reaches it.
                let later = Place {
                    in_new: place.in_new || prime.is_none(),
                    ..place
                };
                let mut names = vec![];
                for (parameter, argument) in parameters.iter().zip(&arguments) {
                    let now = self.argument(argument.clone(), parameter, place)?;
                    names.push((
                        parameter.name.text.clone(),
                        [Ok(now), self.argument(argument.clone(), parameter, later)],
                    ));
                }
                self.body(
                    declaration,
                    names,
                    Place {
                        is_exposed: true,
                        is_substituted: !parameters.is_empty(),
                        ..own
                    },
                )
            };
            return declarations.iter().map(call).try_collect().map(Kind::And);
        }
        let is_symbol = self.symbols.contains(name.text.as_str());
        let is_capital =
            name.text.contains(char::is_uppercase) && !name.text.contains(char::is_lowercase);
        if is_capital && !is_symbol && arguments.is_empty() && prime.is_none() {
            let known = self
                .frame
                .free
                .iter()
                .position(|(known, _)| *known == name.text);
            if known.is_none() {
                let own = self.own(
                    &Typed {
                        name: name.clone(),
                        sort: None,
                    },
                    place,
                );
                self.frame.free.push((name.text, own));
            }
            return Ok(
                variable(&self.frame.free[known.unwrap_or(self.frame.free.len() - 1)].1).kind,
            );
        }
        if !is_symbol {
            let variables = self.frame.names.iter().map(|(known, _)| known.as_str());
            let known = self
                .symbols
                .iter()
                .chain(self.macros.keys())
                .copied()
                .chain(variables);
            return Err(Diagnostic::error(format!("unknown name `{}`", name.text))
                .at(&name.span)
                .suggest(&name.text, known));
        }
        if own.in_new {
            name.text.push('\'');
        }
        Ok(Kind::Apply(
            name,
            arguments
                .into_iter()
                .map(|it| self.expression(it, place))
                .try_collect()?,
        ))
    }

    fn spend(&mut self, parts: usize, span: &Span) -> Checked<()> {
        self.size += parts;
        let error = || {
            format!(
                "the formulas have more than {} parts once they are written out",
                limits::EXPANDED_SIZE
            )
        };
        if self.size > limits::EXPANDED_SIZE {
            Err(Diagnostic::error(error()).at(span))
        } else {
            Ok(())
        }
    }
}

type Rest<'a> = Peekable<std::vec::IntoIter<Pair<'a>>>;

pub fn unsupported(what: &str, span: &Span) -> Diagnostic {
    Diagnostic::error(format!("{what} is not supported"))
        .at(span)
        .note("use a sort with an order and its axioms")
}

pub fn is_boolean(binder: &Typed) -> bool {
    binder.sort.as_ref().is_some_and(|sort| sort.text == "bool")
}

fn next(place: Place, span: &Span) -> Checked<Place> {
    match place {
        Place {
            in_transition: false,
            ..
        } => Err(Diagnostic::error("only a transition has a next state").at(span)),
        Place { in_new: true, .. } => {
            Err(Diagnostic::error("this is in the next state already").at(span))
        }
        _ => Ok(Place {
            in_new: true,
            ..place
        }),
    }
}

fn fixed(value: Written) -> [Checked<Written>; 2] {
    [Ok(value.clone()), Ok(value)]
}

fn variable(typed: &Typed) -> Written {
    // In the shared tree each `_` is a new variable, and here it is a name like any other.
    let kind = if typed.name.text == "_" {
        Kind::Apply(typed.name.clone(), vec![])
    } else {
        Kind::Variable(Typed {
            name: typed.name.clone(),
            sort: None,
        })
    };
    Written {
        kind,
        span: typed.name.span.clone(),
    }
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
