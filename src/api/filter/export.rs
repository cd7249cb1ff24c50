//! Writes the filter program: the template and its satisfied clauses as facts, then the rules.

use super::candidate::list;
use super::clauses::Clauses;
use crate::compiler::space::{Kind, Lit};
use crate::compiler::spec::template::{Template, Variable};
use crate::logic::print::Names;
use crate::logic::{Atom, Format, Signature, SortId, SymbolId, Term};
use itertools::Itertools;

/// The version rises when a candidate's facts change.
pub(super) const MARK: &str = "% force filter, version 1";

/// The lines of the program. Names are spelt as in Flyvy, which leaves nothing in them to escape.
pub(super) fn program(
    signature: &Signature,
    template: &Template,
    tables: &[Clauses],
) -> Vec<String> {
    let names = Names::new(signature, Format::Fly);
    let variables = names.variables(template.variables.iter().map(|variable| &*variable.name));
    let writer = Writer { names, variables };
    let names = &writer.names;
    let mut lines = vec![
        MARK.into(),
        String::new(),
        "% The symbols, with the sort of each argument.".into(),
    ];
    for symbol in signature.symbols() {
        let name = names.symbol(symbol);
        let places = signature[symbol].arguments.iter().zip(1..);
        let takes = places.map(|(&sort, place)| {
            format!(" takes(\"{name}\", {place}, \"{}\").", names.sort(sort))
        });
        lines.push(format!("symbol(\"{name}\").{}", takes.collect::<String>()));
    }
    let order = |sort: SortId| {
        Some(format!(
            "order(\"{}\", \"{}\").",
            names.symbol(signature[sort].order?),
            names.sort(sort)
        ))
    };
    lines.extend(signature.sorts().filter_map(order));

    lines.push(
        "\n% The template's variables, with their sorts and places in a prefix, and its atoms."
            .into(),
    );
    for (place, Variable { sort, .. }) in template.variables.iter().enumerate() {
        lines.push(format!(
            "variable({}, \"{}\", {}).",
            writer.variable(place),
            names.sort(*sort),
            place + 1
        ));
    }
    lines.extend(
        template
            .atoms
            .iter()
            .zip(1..)
            .map(|(atom, number)| format!("atom({number}, {}).", writer.atom(atom))),
    );

    lines.push(
        "\n% Each prefix, the length up to which its clauses were checked, and the minimal satisfied ones.".into(),
    );
    lines.push(
        "% The two variables of a guard differ, and increase if their sort is ordered.".into(),
    );
    let clauses = tables
        .iter()
        .flat_map(|table| &table.satisfied)
        .sorted()
        .dedup()
        .collect_vec();
    for (table, number) in tables.iter().zip(1..) {
        lines.extend(writer.prefix(table, number, template));
        let satisfied = table
            .satisfied
            .iter()
            .map(|clause| clauses.partition_point(|other| *other < clause) + 1);
        for chunk in satisfied.sorted().collect_vec().chunks(16) {
            lines.push(format!(
                "satisfied({number}, ({})).",
                chunk.iter().join("; ")
            ));
        }
    }

    lines.push("\n% The literals of each clause.".into());
    for (clause, number) in clauses
        .iter()
        .zip(1..)
        .filter(|(clause, _)| !clause.is_empty())
    {
        let member = |literal: &Lit| {
            let sign = if literal.is_positive() { "pos" } else { "neg" };
            format!("member({number}, {sign}, {}).", literal.atom() + 1)
        };
        lines.push(clause.iter().map(member).join(" "));
    }
    lines.push(format!("\n{}", include_str!("filter.lp").trim_end()));
    lines
}

/// The symbols that a program knows.
pub(super) fn symbols(program: &str) -> impl Iterator<Item = &str> {
    program
        .lines()
        .filter_map(|line| line.strip_prefix("symbol(\"")?.split('"').next())
}

struct Writer<'a> {
    names: Names<'a>,
    variables: Vec<String>,
}

impl Writer<'_> {
    fn prefix(&self, table: &Clauses, number: usize, template: &Template) -> Vec<String> {
        let variables = table.prefix.variables(template);
        let quantifiers = variables.iter().map(|&(variable, kind)| {
            let quantifier = if kind == Kind::Exists {
                "exists"
            } else {
                "forall"
            };
            format!(
                "quantifier({number}, {quantifier}, {}).",
                self.variable(variable)
            )
        });
        let guarded = variables
            .iter()
            .filter(|(_, kind)| *kind == Kind::Distinct)
            .map(|(variable, _)| *variable);
        let pairs = guarded.clone().cartesian_product(guarded);
        let sort = |variable: usize| template.variables[variable].sort;
        let pairs =
            pairs.filter(|&(earlier, later)| earlier < later && sort(earlier) == sort(later));
        let guards = pairs.map(|(earlier, later)| {
            format!(
                "guard({number}, {}, {}).",
                self.variable(earlier),
                self.variable(later)
            )
        });
        let facts = quantifiers.chain(guards).collect_vec();
        let heading = format!("\nprefix({number}, {}).", table.longest);
        [heading]
            .into_iter()
            .chain(facts.chunks(3).map(|facts| facts.join(" ")))
            .collect()
    }

    fn atom(&self, atom: &Atom) -> String {
        match atom {
            Atom::Relation(symbol, terms) => self.application(*symbol, terms),
            Atom::Equal([left, right]) => {
                format!("equal({}, {})", self.term(left), self.term(right))
            }
        }
    }

    fn term(&self, term: &Term) -> String {
        match term {
            Term::Variable(variable) => self.variable(*variable),
            Term::Apply(symbol, terms) => self.application(*symbol, terms),
        }
    }

    fn application(&self, symbol: SymbolId, terms: &[Term]) -> String {
        format!(
            "apply(\"{}\", {})",
            self.names.symbol(symbol),
            list(terms.iter().map(|term| self.term(term)))
        )
    }

    fn variable(&self, variable: usize) -> String {
        format!("\"{}\"", self.variables[variable])
    }
}
