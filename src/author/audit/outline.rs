//! A template as data that is easy to change, and its text as a `template` item.
//!
//! The audit makes every template from such a text, so the one that a report prints is the one
//! that was run.

use super::atom_form::AtomForm;
use crate::compiler::spec::template::Template;
use crate::compiler::syntax::ast::{Distinct, MatrixForm};
use crate::logic::{Quantifier, Signature, SortId, print};
use itertools::Itertools;

#[derive(Clone)]
pub struct Outline {
    pub lines: Vec<VariableLine>,
    pub matrix: MatrixForm,
    pub distinct: Distinct,
    pub literals: usize,
    pub cubes: usize,
    pub cube_size: usize,
    pub exists: usize,
    /// Those for which the lines have too few variables give no atom.
    pub forms: Vec<AtomForm>,
}

#[derive(Clone)]
pub struct VariableLine {
    pub sort: SortId,
    pub pinned: Option<Quantifier>,
    /// A line with none is left out.
    pub names: Vec<String>,
}

impl Outline {
    /// The template's variables and bounds, with no atom.
    pub fn of(template: &Template) -> Outline {
        let mut lines = vec![];
        for group in &template.groups {
            let variables = template.variables[group.variables.clone()].iter();
            lines.push(VariableLine {
                sort: group.sort,
                pinned: group.pinned,
                names: variables.map(|own| own.name.to_string()).collect(),
            });
        }
        Outline {
            lines,
            matrix: template.form,
            distinct: template.distinct,
            literals: template.literals,
            cubes: template.cubes,
            cube_size: template.cube_size,
            exists: template.exists,
            forms: vec![],
        }
    }

    /// The same outline with these forms too.
    pub fn with_forms(&self, forms: impl IntoIterator<Item = AtomForm>) -> Outline {
        let all = self.forms.iter().cloned().chain(forms);
        Outline {
            forms: all.unique().collect(),
            ..self.clone()
        }
    }

    pub fn names_of(&self, sort: SortId) -> Vec<&str> {
        let lines = self.lines.iter().filter(|line| line.sort == sort);
        let names = lines.flat_map(|line| &line.names);
        names.map(String::as_str).collect()
    }

    /// The ways to name the form's variables, which is at most the atoms that it gives.
    pub fn renamings(&self, form: &AtomForm) -> usize {
        let mut ways: usize = 1;
        for &sort in form.sorts.iter().unique() {
            let offered = self.names_of(sort).len();
            for taken in 0..form.variables_of(sort) {
                ways = ways.saturating_mul(offered.saturating_sub(taken));
            }
        }
        ways
    }

    pub fn text(&self, signature: &Signature) -> String {
        let lines = self.lines.iter().filter(|line| !line.names.is_empty());
        let mut texts = lines.map(|line| line.text(signature)).collect_vec();
        match self.matrix {
            MatrixForm::Dnf => {}
            MatrixForm::Clauses => texts.push("matrix clauses".into()),
            MatrixForm::PseudoDnf => texts.push("matrix pdnf".into()),
        }
        match self.distinct {
            Distinct::On => {}
            Distinct::Off => texts.push("distinct off".into()),
            Distinct::Either => texts.push("distinct either".into()),
        }
        texts.push(format!("literals <= {}", self.literals));
        texts.push(format!("cubes <= {}", self.cubes));
        texts.push(format!("cube_size <= {}", self.cube_size));
        texts.push(format!("exists <= {}", self.exists));

        let forms = self.forms.iter().sorted_by_key(|form| &form.atom);
        let mut atoms = forms.filter_map(|form| self.atom_text(form, signature));
        texts.push(format!("atoms {}", atoms.join(", ")));
        format!("template {{\n  {}\n}}", texts.join("\n  "))
    }

    /// The form over the first variables of each sort, if there are enough.
    fn atom_text(&self, form: &AtomForm, signature: &Signature) -> Option<String> {
        let mut variables = vec![];
        for (number, &sort) in form.sorts.iter().enumerate() {
            let earlier = form.sorts[..number].iter().filter(|&&own| own == sort);
            variables.push((*self.names_of(sort).get(earlier.count())?, sort));
        }
        Some(print::atom(signature, &form.atom, variables.into_iter()))
    }
}

impl VariableLine {
    fn text(&self, signature: &Signature) -> String {
        let word = match self.pinned {
            None => "vars",
            Some(Quantifier::Forall) => "forall",
            Some(Quantifier::Exists) => "exists",
        };
        let names = self.names.iter().map(|name| print::name(name)).join(", ");
        let sort = print::name(&signature[self.sort].name);
        format!("{word} {names}: {sort}")
    }
}
