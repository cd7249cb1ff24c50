//! From pest's flat lists of operands and operators to the trees of formulas and terms.
//!
//! Each function takes the `depth` that it is at, and no tree gets deeper than the limit.

use super::reader::{Children, Pair, Reader, Rule};
use crate::diagnostic::limits;
use crate::frontend::common::too_deep;
use crate::frontend::ivy::syntax::{Kind, MEMBER, Name, OF_TYPE, OLD, Written, applied, placed};
use crate::logic::Quantifier;
use crate::logic::check::Checked;
use crate::logic::written::Infix;
use itertools::Itertools;

impl Reader<'_> {
    pub fn expression(&self, pair: Pair, depth: usize) -> Checked<Written> {
        let depth = depth + height(&pair);
        if depth > limits::NESTING {
            return Err(too_deep(&self.start_of(&pair, 1)));
        }
        self.operators
            .map_primary(|operand| self.primary(operand, depth))
            .map_prefix(|operator, body| Ok(self.prefix(operator, body?)))
            .map_infix(|left, operator, right| self.infix(left?, operator, right?, depth))
            .parse(Children::of(pair))
    }

    /// An expression, or nothing for `*` and for no node at all.
    pub fn value(&self, pair: Option<Pair>, depth: usize) -> Checked<Option<Written>> {
        match pair {
            Some(pair) if pair.as_rule() != Rule::star => self.expression(pair, depth).map(Some),
            _ => Ok(None),
        }
    }

    /// `a(x).b(y)` becomes `a.b(x, y)`.
    pub fn path(&self, pair: Pair, depth: usize) -> Checked<Written> {
        let span = self.span(&pair);
        let (names, arguments): (Vec<_>, Vec<_>) =
            Children::of(pair).partition(|child| child.as_rule() == Rule::name);
        let last = self.span(&names[names.len() - 1]);
        let name = Name {
            text: names.iter().map(Pair::as_str).join("."),
            span: self.span(&names[0]).through(&last),
        };
        if name.text.matches('.').count() > limits::NESTING {
            return Err(too_deep(&name.span));
        }
        let arguments = arguments
            .into_iter()
            .map(|argument| self.expression(argument, depth))
            .try_collect()?;
        Ok(placed(Kind::Apply(name, arguments), &span))
    }

    fn primary(&self, pair: Pair, depth: usize) -> Checked<Written> {
        let whole = self.span(&pair);
        let mut children = Children::of(pair);
        let is_old = children.optional(Rule::old).is_some();
        let mut term = self.atom(children.required(), depth)?;
        if is_old {
            term = applied(OLD, vec![term], &whole);
        }
        if let Some(member) = children.optional(Rule::member) {
            let method = self.path(Children::of(member).required(), depth)?;
            term = applied(MEMBER, vec![term, method], &whole);
        }
        if let Some(annotation) = children.optional(Rule::annotation) {
            let sort = self.name(&Children::of(annotation).required());
            let sort = applied(&sort.text, vec![], &sort.span);
            term = applied(OF_TYPE, vec![term, sort], &whole);
        }
        Ok(term)
    }

    fn atom(&self, pair: Pair, depth: usize) -> Checked<Written> {
        let kind = match pair.as_rule() {
            Rule::truth => Kind::Truth(pair.as_str() == "true"),
            Rule::typed => Kind::Variable(self.typed(pair.clone())),
            Rule::numeral => Kind::Numeral(self.name(&pair)),
            Rule::path => return self.path(pair, depth),
            _ => return self.expression(pair, depth),
        };
        Ok(placed(kind, &self.span(&pair)))
    }

    fn prefix(&self, operator: Pair, body: Written) -> Written {
        let span = self.span(&operator).through(&body.span);
        let body = Box::new(body);
        let kind = match operator.as_rule() {
            Rule::not => Kind::Not(body),
            Rule::forall => Kind::Quantified(Quantifier::Forall, self.typed_list(operator), body),
            _ => Kind::Quantified(Quantifier::Exists, self.typed_list(operator), body),
        };
        Written { kind, span }
    }

    fn infix(
        &self,
        left: Written,
        operator: Pair,
        right: Written,
        depth: usize,
    ) -> Checked<Written> {
        if let Some(connective) = connective(operator.as_rule()) {
            return Ok(left.join(connective, right));
        }
        let span = left.span.through(&right.span);
        let kind = if operator.as_rule() == Rule::choice {
            let condition = self.expression(Children::of(operator).required(), depth)?;
            Kind::Choice(Box::new([condition, left, right]))
        } else {
            Kind::Apply(self.name(&operator), vec![left, right])
        };
        Ok(Written { kind, span })
    }
}

/// The operators that mean the same for every type.
fn connective(rule: Rule) -> Option<Infix> {
    Some(match rule {
        Rule::and => Infix::And,
        Rule::or => Infix::Or,
        Rule::implies => Infix::Implies,
        Rule::iff => Infix::Iff,
        Rule::equal => Infix::Equal,
        Rule::unequal => Infix::Unequal,
        _ => return None,
    })
}

/// About how deep the operators within one pair of brackets nest.
fn height(expression: &Pair) -> usize {
    // The levels that last to the end of the expression, and those that the next `&` or `|` ends.
    let mut lasting = 0;
    let mut passing = 0;
    let mut highest = 1;
    for child in expression.clone().into_inner() {
        match child.as_rule() {
            Rule::primary => {}
            Rule::and | Rule::or => passing = 0,
            Rule::forall | Rule::exists | Rule::implies | Rule::iff => {
                lasting += passing + 1;
                passing = 0;
            }
            _ => passing += 1,
        }
        highest = highest.max(lasting + passing);
    }
    highest
}
