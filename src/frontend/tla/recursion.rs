//! Reads a recursion that takes one member of a set after another as a fold.
//!
//! `Sum(S) == IF S = {} THEN 0 ELSE LET x == CHOOSE x \in S : TRUE IN x + Sum(S \ {x})` starts from
//! 0, and each step adds `x` to the value so far. Any other recursion is refused where it is
//! reached.

use crate::frontend::typed::syntax::{At, Definition, Kind, PLACE, SO_FAR, Term};
use crate::frontend::typed::tree::{Binder, Name, Op};

/// The definition without its recursion, or else as it is.
pub fn as_fold(mut definition: Definition) -> Definition {
    for set in &definition.parameters {
        let is_recursion = |term: &Term, is_rest: &dyn Fn(&Term) -> bool| {
            let is_passed = |(argument, own): (&Term, &Name)| {
                if own == set {
                    is_rest(argument)
                } else {
                    is_name(argument, own)
                }
            };
            arguments(term, &definition.name).is_some_and(|all| {
                all.len() == definition.parameters.len()
                    && all.iter().zip(&definition.parameters).all(is_passed)
            })
        };
        if let Some(fold) = fold(&definition.body, set, &is_recursion) {
            definition.body = fold;
            break;
        }
    }
    definition
}

/// Likewise for `sum[S \in SUBSET All] == ...`.
pub fn function_as_fold(name: &str, function: Term) -> Term {
    let Kind::Bind(Binder::Function, set, [keys, body]) = &*function.kind else {
        return function;
    };
    let is_recursion = |term: &Term, is_rest: &dyn Fn(&Term) -> bool| match &*term.kind {
        Kind::Op(Op::Apply, sides) => is_name(&sides[0], name) && is_rest(&sides[1]),
        _ => false,
    };
    match fold(body, set, &is_recursion).filter(|_| arguments(keys, "\\powerset").is_some()) {
        Some(fold) => At(&function.span).bind(Binder::Function, set, keys.clone(), fold),
        None => function,
    }
}

/// Tells a call on the rest of the set, given a test for that rest.
type Recursion<'a> = &'a dyn Fn(&Term, &dyn Fn(&Term) -> bool) -> bool;

fn fold(body: &Term, set: &str, is_recursion: Recursion) -> Option<Term> {
    let Kind::Op(Op::If, branches) = &*body.kind else {
        return None;
    };
    let [test, start, otherwise] = &branches[..] else {
        return None;
    };
    let [tested, empty] = arguments(test, "\\eq")? else {
        return None;
    };
    let Kind::Let(definitions, result) = &*otherwise.kind else {
        return None;
    };
    let (member, others) = definitions.split_first()?;
    let Kind::Bind(Binder::Choose, _, [source, condition]) = &*member.body.kind else {
        return None;
    };
    let is_any = matches!(&*condition.kind, Kind::Op(op, _) if *op == Op::TRUE);
    if !is_name(tested, set) || !members(empty)?.is_empty() || !is_name(source, set) || !is_any {
        return None;
    }
    let is_rest = |term: &Term| match arguments(term, "\\setminus") {
        Some([whole, taken]) => {
            is_name(whole, set)
                && matches!(members(taken), Some([only]) if is_name(only, &member.name))
        }
        _ => false,
    };
    let at = At(&body.span);
    let rest = at.term(Kind::Let(others.to_vec(), result.clone()));
    let step = rest.replaced(&|term| is_recursion(term, &is_rest).then(|| at.name(SO_FAR)));
    if !step.mentions(SO_FAR) || step.mentions(set) || start.mentions(set) || rest.mentions(PLACE) {
        return None;
    }
    let member = Definition::plain(&member.name, at.name(PLACE));
    let step = at.term(Kind::Let(vec![member], step));
    Some(at.fold(tested.clone(), false, start.clone(), |_, _| step))
}

fn arguments<'t>(term: &'t Term, operator: &str) -> Option<&'t [Term]> {
    match &*term.kind {
        Kind::Use(name, arguments) if &**name == operator => Some(arguments),
        _ => None,
    }
}

fn is_name(term: &Term, name: &str) -> bool {
    arguments(term, name).is_some_and(<[Term]>::is_empty)
}

fn members(term: &Term) -> Option<&[Term]> {
    match &*term.kind {
        Kind::Op(Op::Set, members) => Some(members),
        _ => None,
    }
}
