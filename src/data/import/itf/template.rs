//! A template for traces: universal clauses over all symbols, at any of the sizes that are tried.

use super::declare::Declared;
use super::sort::{Nature, Sort};
use crate::data::import::draft::Draft;
use crate::data::import::tuning::{Bounds, ENUMERATION_VALUES};
use itertools::Itertools;

pub(super) struct TemplateWriter<'a> {
    sorts: &'a [Sort],
    declared: &'a Declared<'a, 'a>,
    /// The sorts that have variables, with their names.
    variables: Vec<(usize, [String; 2])>,
}

impl<'a> TemplateWriter<'a> {
    pub fn new(
        sorts: &'a [Sort],
        declared: &'a Declared<'a, 'a>,
        draft: &mut Draft,
    ) -> TemplateWriter<'a> {
        let mut variables = vec![];
        for (number, sort) in sorts.iter().enumerate() {
            // A relation takes the values of an enumeration as they are.
            let needs_variable = declared.symbols.iter().any(|(_, symbol)| {
                symbol.arguments().contains(&number)
                    && (sort.nature != Nature::Enumeration || symbol.is_function())
            });
            if needs_variable {
                variables.push((number, draft.take_variables(&declared.sorts[number])));
            }
        }
        TemplateWriter {
            sorts,
            declared,
            variables,
        }
    }

    pub fn lines(&self, bounds: &Bounds) -> Vec<String> {
        let sort_names = &self.declared.sorts;
        let mut lines = vec![];
        for (sort, names) in &self.variables {
            let used = match self.sorts[*sort].nature {
                Nature::Names => bounds.name_variables,
                Nature::Integers => bounds.integer_variables,
                Nature::Enumeration => 1,
            };
            lines.push(format!(
                "forall {}: {}",
                names[..used].join(", "),
                sort_names[*sort]
            ));
        }
        let integers = self
            .sorts
            .iter()
            .positions(|sort| sort.nature == Nature::Integers);
        let ordered = integers.map(|sort| &sort_names[sort]).join(", ");
        if !ordered.is_empty() {
            lines.push(format!("order {ordered}"));
        }
        let excluded = self.equations_of_labels();
        if !excluded.is_empty() {
            lines.push(format!("exclude {}", excluded.join(", ")));
        }
        lines.push("depth <= 1".into());
        lines.push("matrix clauses".into());
        lines.push(format!("literals <= {}", bounds.literals));
        lines
    }

    /// `pc(_) = pc(_)` for each function into many labels. That two processes are at the same one
    /// only respells facts about each label: "not both at `crit`".
    fn equations_of_labels(&self) -> Vec<String> {
        let mut equations = vec![];
        for (name, symbol) in &self.declared.symbols {
            let arity = symbol.arguments().len();
            if arity > 0
                && let Some(&result) = symbol.sorts.get(arity)
                && self.sorts[result].nature == Nature::Enumeration
                && self.sorts[result].values.len() > ENUMERATION_VALUES
            {
                let term = format!("{name}({})", vec!["_"; arity].join(", "));
                equations.push(format!("{term} = {term}"));
            }
        }
        equations
    }
}
