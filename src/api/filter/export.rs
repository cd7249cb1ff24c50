//! Writes the filter program: the template and its satisfied clauses as facts, then the rules.
//!
//! Names stand in strings and are spelt as in Flyvy, which leaves nothing in them to escape.

use super::candidate::application;
use super::clauses::Clauses;
use crate::compiler::space::{Kind, Lit};
use crate::compiler::spec::template::Template;
use crate::logic::print::Names;
use crate::logic::{Atom, Format, Signature, SymbolId, Term};
use itertools::Itertools;

/// The line by which a filter is known. The version rises when a candidate's facts change.
pub(super) const MARK: &str = "% force filter, version 1";
/// How every filter ends.
pub(super) const RULES: &str = include_str!("filter.lp");

pub(super) fn program(
    signature: &Signature,
    template: &Template,
    tables: &[Clauses],
    is_partial: bool,
) -> String {
    let names = Names::new(signature, Format::Fly);
    let variables = names.variables(template.variables.iter().map(|variable| &*variable.name));
    let mut writer = Writer {
        template,
        names,
        variables,
        text: String::new(),
    };
    // A clause's number is its place here, counted from 1.
    let clauses = tables.iter().flat_map(|table| &table.satisfied);
    let clauses = clauses.sorted().dedup().collect_vec();

    if is_partial {
        writer.line("% partial: the run was cut short, so this filter keeps more than it need");
    }
    writer.line(MARK);
    writer.signature_facts();
    writer.template_facts();
    writer.heading(
        "Each prefix, the length up to which its clauses were checked, and the minimal satisfied \
         ones.",
    );
    writer.line("% The two variables of a guard differ, and increase if their sort is ordered.");
    for (table, number) in tables.iter().zip(1..) {
        writer.prefix_facts(table, number);
        writer.satisfied_facts(table, number, &clauses);
    }
    writer.clause_facts(&clauses);
    writer.line("");
    writer.line(RULES.trim_end());
    writer.text
}

/// The symbols that a program knows.
pub(super) fn symbols(program: &str) -> impl Iterator<Item = &str> {
    program.lines().filter_map(|line| {
        let (name, _) = line.strip_prefix("symbol(\"")?.split_once('"')?;
        Some(name)
    })
}

struct Writer<'a> {
    template: &'a Template,
    names: Names<'a>,
    /// The spelling of each of the template's variables.
    variables: Vec<String>,
    text: String,
}

impl Writer<'_> {
    fn line(&mut self, line: impl AsRef<str>) {
        self.text += line.as_ref();
        self.text.push('\n');
    }

    fn heading(&mut self, comment: &str) {
        self.line(format!("\n% {comment}"));
    }

    fn signature_facts(&mut self) {
        let signature = self.names.signature;
        self.heading("The symbols, with the sort of each argument.");
        for symbol in signature.symbols() {
            let name = self.names.symbol(symbol);
            let mut facts = format!("symbol(\"{name}\").");
            for (&sort, place) in signature[symbol].arguments.iter().zip(1..) {
                let sort = self.names.sort(sort);
                facts += &format!(" takes(\"{name}\", {place}, \"{sort}\").");
            }
            self.line(facts);
        }
        for sort in signature.sorts() {
            if let Some(order) = signature[sort].order {
                let order = self.names.symbol(order);
                let sort = self.names.sort(sort);
                self.line(format!("order(\"{order}\", \"{sort}\")."));
            }
        }
    }

    fn template_facts(&mut self) {
        self.heading(
            "The template's variables, with their sorts and places in a prefix, and its atoms.",
        );
        for (place, variable) in self.template.variables.iter().enumerate() {
            let name = self.variable(place);
            let sort = self.names.sort(variable.sort);
            self.line(format!("variable({name}, \"{sort}\", {}).", place + 1));
        }
        for (atom, number) in self.template.atoms.iter().zip(1..) {
            self.line(format!("atom({number}, {}).", self.atom(atom)));
        }
    }

    fn prefix_facts(&mut self, table: &Clauses, number: usize) {
        let mut facts = vec![];
        let mut guarded = vec![];
        for (variable, kind) in table.prefix.variables(self.template) {
            let is_existential = kind == Kind::Exists;
            let quantifier = if is_existential { "exists" } else { "forall" };
            let name = self.variable(variable);
            facts.push(format!("quantifier({number}, {quantifier}, {name})."));
            if kind == Kind::Distinct {
                guarded.push(variable);
            }
        }
        let sort = |variable: usize| self.template.variables[variable].sort;
        for pair @ [earlier, later] in guarded.into_iter().array_combinations() {
            if sort(earlier) == sort(later) {
                let [earlier, later] = pair.map(|variable| self.variable(variable));
                facts.push(format!("guard({number}, {earlier}, {later})."));
            }
        }

        self.line(format!("\nprefix({number}, {}).", table.longest));
        for line in facts.chunks(3) {
            self.line(line.join(" "));
        }
    }

    /// `clauses` are those of all prefixes, in order.
    fn satisfied_facts(&mut self, table: &Clauses, number: usize, clauses: &[&Vec<Lit>]) {
        let number_of = |clause| clauses.partition_point(|&other| other < clause) + 1;
        let numbers = table.satisfied.iter().map(number_of).sorted().collect_vec();
        for line in numbers.chunks(16) {
            let pool = line.iter().join("; ");
            self.line(format!("satisfied({number}, ({pool}))."));
        }
    }

    fn clause_facts(&mut self, clauses: &[&Vec<Lit>]) {
        self.heading("The literals of each clause.");
        for (clause, number) in clauses.iter().zip(1..) {
            let member = |literal: &Lit| {
                let sign = if literal.is_positive() { "pos" } else { "neg" };
                format!("member({number}, {sign}, {}).", literal.atom() + 1)
            };
            if !clause.is_empty() {
                self.line(clause.iter().map(member).join(" "));
            }
        }
    }

    fn atom(&self, atom: &Atom) -> String {
        match atom {
            Atom::Relation(relation, terms) => self.applied(*relation, terms),
            Atom::Equal([left, right]) => {
                format!("equal({}, {})", self.term(left), self.term(right))
            }
        }
    }

    fn term(&self, term: &Term) -> String {
        match term {
            Term::Variable(variable) => self.variable(*variable),
            Term::Apply(function, terms) => self.applied(*function, terms),
        }
    }

    fn applied(&self, symbol: SymbolId, terms: &[Term]) -> String {
        let arguments = terms.iter().map(|term| self.term(term)).collect_vec();
        application(self.names.symbol(symbol), &arguments)
    }

    fn variable(&self, variable: usize) -> String {
        format!("\"{}\"", self.variables[variable])
    }
}
