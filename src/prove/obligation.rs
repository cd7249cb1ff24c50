//! One proof obligation as a script that needs no other.

use crate::logic::Quantifier;
use crate::logic::expr::{Expr, Sym, Type, Var};
use crate::system::ivy::model::{Definition, Role, Vocabulary};
use crate::system::ivy::transitions::System;
use itertools::Itertools;
use std::fmt::Write;

/// The claim that if the hypotheses hold before the transition, the goals hold after it.
pub struct Obligation<'a> {
    pub system: &'a System,
    pub transition: usize,
    /// Each formula comes with its label.
    pub hypotheses: Vec<(String, &'a Expr)>,
    pub goals: Vec<(String, &'a Expr)>,
}

impl Obligation<'_> {
    /// A script that is unsatisfiable exactly if the claim holds of the structures within `bounds`.
    /// With no bounds, that is of all structures.
    pub fn script(&self, bounds: &[usize]) -> String {
        let (vocabulary, transition) = (&self.system.vocabulary, &self.system.transitions[self.transition]);
        let labels = self.goals.iter().map(|(label, _)| label).join(", ");
        let broken = Expr::Not(Box::new(Expr::and(self.goals.iter().map(|(_, goal)| transition.after(goal)))));
        let assertions = (self.system.axioms.iter().map(|axiom| ("axiom".to_string(), &axiom.formula)))
            .chain(self.hypotheses.iter().map(|(label, formula)| (format!("{label} holds before"), *formula)))
            .chain(transition.guards.iter().map(|guard| (format!("required by {}", transition.name), guard)))
            .chain([(format!("not all of {labels} hold after"), &broken)])
            .collect_vec();
        let writer = Writer(vocabulary);
        let mut text = format!("; After {}: {labels}\n(set-logic UF)\n", transition.name);
        vocabulary.types().for_each(|sort| text += &format!("(declare-sort {} 0)\n", writer.sort(Some(sort))));
        for symbol in vocabulary.closure(assertions.iter().flat_map(|(_, formula)| formula.symbols()), |_| false) {
            let _ = writeln!(text, "{}", writer.declaration(symbol));
        }
        for (comment, formula) in assertions {
            let _ = writeln!(text, "(assert {}) ; {comment}", writer.expr(formula));
        }
        for (sort, &bound) in vocabulary.types().zip(bounds) {
            let (name, elements) = (writer.sort(Some(sort)), (0..bound).map(|it| format!("E{}.{it}", sort.0)));
            elements.clone().for_each(|element| text += &format!("(declare-const {element} {name})\n"));
            let cases = elements.map(|element| format!("(= X {element})")).join(" ");
            let _ = writeln!(text, "(assert (forall ((X {name})) (or false {cases})))");
        }
        text + "(check-sat)\n"
    }
}

/// Each name gets its symbol's number, which keeps it apart from the solver's words and from its own versions.
struct Writer<'a>(&'a Vocabulary);

impl Writer<'_> {
    fn sort(&self, sort: Option<Type>) -> String {
        sort.map_or_else(|| "Bool".into(), |sort| format!("{}_t{}", self.0[sort].name, sort.0))
    }

    fn symbol(&self, symbol: Sym) -> String {
        format!("{}_{}", self.0[symbol].name.replace('*', "choice"), symbol.0)
    }

    fn binders(&self, variables: &[Var]) -> String {
        variables.iter().map(|it| format!("(X{} {})", it.number, self.sort(Some(it.sort)))).join(" ")
    }

    fn declaration(&self, symbol: Sym) -> String {
        let declared = &self.0[symbol];
        let (name, result) = (self.symbol(symbol), self.sort(declared.result));
        match &declared.definition {
            // As a macro, its quantifiers would be copied under those of each use.
            Some(Definition { body, .. }) if declared.role == Role::Condition && body.is_quantified() => {
                format!("(declare-const {name} Bool)\n(assert (= {name} {}))", self.expr(body))
            }
            Some(Definition { parameters, body }) => {
                format!("(define-fun {name} ({}) {result} {})", self.binders(parameters), self.expr(body))
            }
            None => {
                let arguments = declared.arguments.iter().map(|&sort| self.sort(Some(sort))).join(" ");
                format!("(declare-fun {name} ({arguments}) {result})")
            }
        }
    }

    fn expr(&self, expr: &Expr) -> String {
        let head = match expr {
            Expr::Var(variable) => return format!("X{}", variable.number),
            Expr::Apply(symbol, terms) if terms.is_empty() => return self.symbol(*symbol),
            Expr::And(parts) if parts.is_empty() => return "true".into(),
            Expr::Or(parts) if parts.is_empty() => return "false".into(),
            Expr::Apply(symbol, _) => self.symbol(*symbol),
            Expr::Not(_) => "not".into(),
            Expr::And(_) => "and".into(),
            Expr::Or(_) => "or".into(),
            Expr::Equal(_) | Expr::Iff(_) => "=".into(),
            Expr::Choice(_) => "ite".into(),
            Expr::Quantified(Quantifier::Forall, variables, _) => format!("forall ({})", self.binders(variables)),
            Expr::Quantified(Quantifier::Exists, variables, _) => format!("exists ({})", self.binders(variables)),
        };
        format!("({head} {})", expr.children().iter().map(|child| self.expr(child)).join(" "))
    }
}
