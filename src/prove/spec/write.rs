//! States a space of lemmas as a spec: the protocol's symbols, its views as definitions, its axioms
//! and a template.
//!
//! What the language cannot state is left out: a view then becomes a plain relation, and an axiom
//! goes. Either only makes the engine know less.

use super::bounds::Bounds;
use crate::logic::print::{self, Names};
use crate::logic::{Expr, Format, Formula, Quantifier, Signature, SortId, SymbolId, Term, normal};
use crate::prove::vocabulary::Vocabulary;
use itertools::Itertools;
use std::collections::BTreeSet;

/// The spec of the bounds, with atoms over all symbols that they observe.
pub fn of_bounds(vocabulary: &Vocabulary, bounds: &Bounds) -> String {
    let atoms = bounds.observed(vocabulary);
    with_atoms(vocabulary, vocabulary.signature(), bounds, &atoms)
}

/// The spec of the bounds, with atoms over these symbols. The signature is the vocabulary's,
/// perhaps with more views.
pub fn with_atoms(
    vocabulary: &Vocabulary,
    signature: &Signature,
    bounds: &Bounds,
    atoms: &[SymbolId],
) -> String {
    with_integers(vocabulary, signature, bounds, atoms, &[])
}

/// The same, in which these sorts are all integers. Any other sort of integers is just its window.
pub fn with_integers(
    vocabulary: &Vocabulary,
    signature: &Signature,
    bounds: &Bounds,
    atoms: &[SymbolId],
    integers: &[SortId],
) -> String {
    let writer = Writer::new(vocabulary, signature, bounds, atoms, integers);
    writer.text(writer.template_lines())
}

/// A spec whose template has the formula's own prefix and symbols, and just room for its matrix.
pub fn fitting(vocabulary: &Vocabulary, signature: &Signature, formula: &Formula) -> String {
    let expr = formula.expr(signature);
    let mut bounds = Bounds::least(vocabulary);
    // That chooses the library with any matrix.
    bounds.existentials = 1;
    bounds.variables.fill(0);
    for binder in formula.prefix() {
        bounds.allow_variables(binder.sort, 1);
    }
    let atoms = expr.symbols().unique().collect_vec();
    let writer = Writer::new(vocabulary, signature, &bounds, &atoms, &[]);
    writer.text(writer.lines_fitting(formula, &expr))
}

fn block(keyword: &str, lines: Vec<String>) -> String {
    format!("{keyword} {{\n  {}\n}}", lines.join("\n  "))
}

struct Writer<'a> {
    vocabulary: &'a Vocabulary,
    signature: &'a Signature,
    names: Names<'a>,
    bounds: &'a Bounds,
    atoms: &'a [SymbolId],
    integers: &'a [SortId],
    /// What the spec declares or defines.
    symbols: BTreeSet<SymbolId>,
    sorts: Vec<SortId>,
}

impl<'a> Writer<'a> {
    fn new(
        vocabulary: &'a Vocabulary,
        signature: &'a Signature,
        bounds: &'a Bounds,
        atoms: &'a [SymbolId],
        integers: &'a [SortId],
    ) -> Writer<'a> {
        let mut writer = Writer {
            integers,
            vocabulary,
            signature,
            names: Names::given(signature, Format::Text, |_, name| print::name(name).into()),
            bounds,
            atoms,
            symbols: BTreeSet::new(),
            sorts: vec![],
        };
        writer.gather_what_atoms_need();
        writer
    }

    fn text(&self, template: Vec<String>) -> String {
        let library = if self.bounds.existentials == 0 {
            "universal_lemmas"
        } else {
            "existential_lemmas"
        };
        let items = [self.strict_orders(), self.views(), self.axioms()];
        let mut parts = vec![
            format!("use std.{library}"),
            block("signature", self.declarations()),
            items.concat().join("\n"),
            block("template", template),
        ];
        parts.retain(|part| !part.is_empty());
        parts.join("\n\n") + "\n"
    }
    fn gather_what_atoms_need(&mut self) {
        let signature = self.signature;
        let atoms = self
            .atoms
            .iter()
            .chain(&self.vocabulary.named_by_rules)
            .copied();
        let views = signature.closure(atoms.clone(), |symbol| !self.is_defined(symbol));
        let bodies = views.iter().flat_map(|&view| &signature[view].definition);
        self.symbols.extend(atoms);
        self.symbols.extend(bodies.clone().flat_map(Expr::symbols));

        let mut sorts = self.bounds.sorts().collect_vec();
        for &symbol in &self.symbols {
            sorts.extend(signature[symbol].cell_sorts());
        }
        sorts.extend(bodies.flat_map(Expr::sorts));
        if self.vocabulary.has_rules() {
            sorts.extend(signature.sorts());
        }
        self.sorts = sorts.into_iter().unique().collect();
    }

    fn can_state(&self, formula: &Expr) -> bool {
        normal::normalise(formula, &[], self.signature).is_some()
    }

    /// Whether the spec gives the symbol's definition. The protocol's own definitions stay opaque.
    fn is_defined(&self, symbol: SymbolId) -> bool {
        let own = &self.signature[symbol];
        let is_declared = self.vocabulary.system.declared.contains(&symbol);
        let closed = |body: Expr| Expr::quantified(Quantifier::Forall, own.parameters(), body);
        match &own.definition {
            Some(body) if !is_declared && !self.vocabulary.is_order(symbol) => {
                self.can_state(&closed(body.clone()))
                    && self.can_state(&closed(body.clone().negated()))
            }
            _ => false,
        }
    }

    fn declarations(&self) -> Vec<String> {
        let mut lines = vec![];
        for sort in &self.sorts {
            let mut line = format!("sort {}", self.names.sort(*sort));
            if self.integers.contains(sort) {
                line += ": int";
            } else if let Some(&order) = self.vocabulary.at_most.get(sort) {
                line += &format!(" ordered by {}", self.names.symbol(order));
            }
            lines.push(line);
        }
        for &symbol in &self.symbols {
            if !self.vocabulary.is_order(symbol) && !self.is_defined(symbol) {
                lines.push(self.names.declaration(symbol));
            }
        }
        lines
    }

    /// Defines each strict order from the reflexive one that comes with its sort.
    fn strict_orders(&self) -> Vec<String> {
        let variables = self.names.variables(["Low", "High"]);
        let low = &variables[0];
        let high = &variables[1];
        let mut lines = vec![];
        for order in &self.vocabulary.system.orders {
            if order.strict && self.symbols.contains(&order.relation) {
                let strict = self.names.symbol(order.relation);
                let sort = self.names.sort(order.sort);
                let at_most = self.names.symbol(self.vocabulary.at_most[&order.sort]);
                lines.push(format!(
                    "define {strict}({low}: {sort}, {high}: {sort}) = ~{at_most}({high}, {low})"
                ));
            }
        }
        lines
    }

    fn views(&self) -> Vec<String> {
        let mut lines = vec![];
        for &symbol in &self.symbols {
            if self.is_defined(symbol)
                && let Some((parameters, body)) = self.names.definition(symbol)
            {
                let name = self.names.symbol(symbol);
                let parameters = parameters.replace(':', ": ");
                lines.push(format!("define {name}({parameters}) = {body}"));
            }
        }
        lines
    }

    /// The axioms over the spec's own sorts and symbols. Those of an order go without saying.
    fn axioms(&self) -> Vec<String> {
        let is_stated = |axiom: &Expr| {
            let mut bound = axiom.bound_variables();
            axiom.symbols().all(|used| self.symbols.contains(&used))
                && !axiom.symbols().all(|used| self.vocabulary.is_order(used))
                && bound.all(|variable| self.sorts.contains(&variable.sort))
                && self.can_state(axiom)
                && !axiom.sorts().any(|sort| self.signature.is_int(sort))
        };
        let axioms = self.vocabulary.system.axiom_formulas();
        let stated = axioms.flat_map(Expr::conjuncts).filter(is_stated);
        let line = |axiom| format!("axiom {}", self.names.expr(&axiom));
        stated.map(line).collect()
    }

    fn template_lines(&self) -> Vec<String> {
        let bounds = self.bounds;
        let mut lines = bounds.sorts().map(|sort| self.vars(sort)).collect_vec();
        lines.push(format!("literals <= {}", bounds.literals));
        if bounds.existentials > 0 {
            lines.push(format!("exists <= {}", bounds.existentials));
        }
        if bounds.depth > 0 {
            lines.push(format!("depth <= {}", bounds.depth));
        }
        lines.extend(self.comparisons());
        if self.symbols.len() > self.atoms.len() {
            let mut atoms = self.atoms.iter().map(|&atom| self.names.symbol(atom));
            lines.push(format!("atoms {}", atoms.join(", ")));
        }
        lines
    }

    fn lines_fitting(&self, formula: &Formula, expr: &Expr) -> Vec<String> {
        let mut lines = vec![];
        let mut numbers = 1..;
        for run in formula
            .prefix()
            .chunk_by(|one, other| one.quantifier == other.quantifier)
        {
            for (sort, count) in run.iter().counts_by(|own| own.sort).into_iter().sorted() {
                let wanted = numbers
                    .by_ref()
                    .take(count)
                    .map(|own| format!("X{own}"))
                    .collect_vec();
                let variables = self
                    .names
                    .variables(wanted.iter().map(String::as_str))
                    .join(", ");
                lines.push(format!(
                    "{} {variables}: {}",
                    run[0].quantifier.word(),
                    self.names.sort(sort)
                ));
            }
        }
        let literals = formula.matrix().iter().flatten();
        let terms = literals.clone().flat_map(|literal| literal.atom.terms());
        lines.push("distinct either".into());
        lines.push(format!(
            "literals <= {}",
            literals.count() + formula.guard(self.signature).len()
        ));
        lines.push(format!(
            "depth <= {}",
            terms.map(Term::depth).max().unwrap_or(0)
        ));
        let equated = expr.parts().filter_map(|part| match part {
            Expr::Equal(sides) => self.signature.sort_of(&sides[0]),
            _ => None,
        });
        lines.extend(
            equated
                .unique()
                .map(|sort| format!("equality {}", self.names.sort(sort))),
        );
        let ordered = self
            .vocabulary
            .at_most
            .iter()
            .filter(|(_, order)| self.atoms.contains(order));
        lines.extend(ordered.map(|(&sort, _)| format!("order {}", self.names.sort(sort))));
        lines
    }

    fn vars(&self, sort: SortId) -> String {
        let stem = print::variable_stem(self.signature, sort);
        let numbers = 1..=self.bounds.variables[sort.0];
        let wanted = numbers
            .map(|number| format!("{stem}{number}"))
            .collect_vec();
        let variables = self.names.variables(wanted.iter().map(String::as_str));
        format!("vars {}: {}", variables.join(", "), self.names.sort(sort))
    }

    /// The `equality` and `order` lines. The guard already tells leading variables apart and orders
    /// them, so these are only for other variables and for terms.
    fn comparisons(&self) -> Vec<String> {
        let bounds = self.bounds;
        let is_ordered = |sort: &SortId| self.vocabulary.at_most.contains_key(sort);
        let has_free_pair = |sort: &SortId| bounds.existentials > 0 && bounds.variables[sort.0] > 1;
        let has_terms = |sort: &SortId| {
            let mut results = self.atoms.iter().map(|&atom| self.signature[atom].result());
            bounds.depth > 0 && results.contains(&Some(*sort))
        };
        let mut equated = bounds.sorts().collect_vec();
        equated.retain(|sort| !is_ordered(sort) && has_free_pair(sort));
        let mut ordered = self.signature.sorts().collect_vec();
        ordered.retain(|sort| is_ordered(sort) && (has_terms(sort) || has_free_pair(sort)));

        let mut lines = vec![];
        for (keyword, sorts) in [("equality", equated), ("order", ordered)] {
            if !sorts.is_empty() {
                let mut names = sorts.iter().map(|&sort| self.names.sort(sort));
                lines.push(format!("{keyword} {}", names.join(", ")));
            }
        }
        lines
    }
}
