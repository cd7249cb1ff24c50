//! Makes the templates of a spec, with defaults for what their lines leave out.
//!
//! Items of one name add to one another, and the lines of those with no name hold for all. If no
//! item has a name, there is one template.

use super::names::Names;
use super::{emptiness, forms};
use crate::compiler::spec::atoms::{Speller, TooMany};
use crate::compiler::spec::load::Loaded;
use crate::compiler::spec::template::{Group, Template, Terms, Variable};
use crate::compiler::syntax::ast::{Bound, Distinct, ItemKind, MatrixForm, Name, TemplateLine};
use crate::diagnostic::{Diagnostic, Span, limits};
use crate::logic::{Quantifier, Signature};
use itertools::Itertools;
use std::collections::BTreeMap;
use std::sync::Arc;

const DEFAULT_LITERALS: usize = 3;

/// A `template` item.
struct Block<'a> {
    loaded: &'a Loaded,
    name: Option<&'a Name>,
    lines: &'a [(Span, TemplateLine)],
}

/// At least one template. A spec with no `template` item gets one with no variables and no span.
pub fn check(items: &[Loaded], names: Names, errors: &mut Vec<Diagnostic>) -> Vec<Arc<Template>> {
    let blocks = items.iter().filter_map(as_block).collect_vec();
    let titles = blocks.iter().filter_map(|block| Some(&*block.name?.text));
    let mut titles = titles.unique().map(Some).collect_vec();
    if titles.is_empty() {
        titles.push(None);
    }
    let mut templates = vec![];
    let mut own_errors = vec![];
    let mut with_default_atoms = vec![];
    for title in titles {
        let belongs = |block: &&Block| block.name.is_none_or(|name| Some(&*name.text) == title);
        let own = blocks.iter().filter(belongs).collect_vec();
        let lines = own.iter().flat_map(|block| block.lines).collect_vec();
        let mut template = check_one(&lines, heading(&own), names, &mut own_errors);
        template.name = title.map(Arc::from);
        if !forms::lists_atoms(&lines) {
            with_default_atoms.push(templates.len());
        }
        templates.push(Arc::new(template));
    }
    if own_errors.is_empty()
        && names.notes.broken.is_empty()
        && let Some(&first) = with_default_atoms.first()
    {
        let signature = names.signature;
        errors.extend(emptiness::unmentioned(
            &templates[first],
            &templates,
            signature,
        ));
    }
    // A mistake in a common line shows in each template.
    let text = |error: &Diagnostic| error.render(false);
    errors.extend(own_errors.into_iter().unique_by(text));
    templates
}

fn check_one(
    lines: &[&(Span, TemplateLine)],
    heading: Option<Span>,
    names: Names,
    errors: &mut Vec<Diagnostic>,
) -> Template {
    let earlier_errors = errors.len();
    let settings = Settings::read(lines, errors);
    let mut template = settings.template(heading);
    for (span, line) in lines {
        add_variables(&mut template, span, line, names, errors);
    }
    let pinned = template.groups.iter().filter(|own| !own.can_be_universal());
    let pinned_existentials = pinned.map(|group| group.variables.len()).sum();
    template.exists = settings.bound(Bound::Exists).unwrap_or(pinned_existentials);

    let outcome = forms::check(&template, lines, names, errors).and_then(|forms| {
        template.forms = Arc::new(forms);
        spell_out(&mut template, names.signature)
    });
    if outcome.is_err() && template.span.is_some() {
        errors.push(template.too_many_atoms(limits::ATOMS));
    }
    if errors.len() == earlier_errors
        && names.notes.broken.is_empty()
        && let Some(complaint) = emptiness::check(&template, lines)
    {
        errors.push(complaint);
    }
    template
}

fn as_block(loaded: &Loaded) -> Option<Block<'_>> {
    let ItemKind::Template(name, lines) = &loaded.item.kind else {
        return None;
    };
    Some(Block {
        loaded,
        name: name.as_ref(),
        lines,
    })
}

/// The keyword and any name of the item that is nearest to the spec. A named one comes first.
fn heading(blocks: &[&Block]) -> Option<Span> {
    let rank = |block: &&&Block| (block.name.is_none(), block.loaded.depth);
    let nearest = blocks.iter().min_by_key(rank)?;
    let Span { source, range } = &nearest.loaded.item.span;
    let end = match nearest.name {
        Some(name) => name.span.range.end,
        None => range.start + "template".len(),
    };
    Some(Span::new(source, range.start..end))
}

/// If only nested terms make the atoms too many, those wait for examples that merge the terms.
fn spell_out(template: &mut Template, signature: &Signature) -> Result<(), TooMany> {
    let atoms_of = |own: &Template| Speller::of_all_terms(own, signature).atoms(&own.forms);
    if let Ok(atoms) = atoms_of(template) {
        template.set_atoms(atoms, signature);
        return Ok(());
    }
    atoms_of(&Template {
        depth: 0,
        ..template.clone()
    })?;
    template.terms = Terms::Unmerged;
    Ok(())
}

/// The lines that a template may have once, each with its place.
#[derive(Default)]
struct Settings<'a> {
    bounds: BTreeMap<Bound, (usize, &'a Span)>,
    form: Option<(MatrixForm, &'a Span)>,
    distinct: Option<(Distinct, &'a Span)>,
}

impl<'a> Settings<'a> {
    fn read(lines: &[&'a (Span, TemplateLine)], errors: &mut Vec<Diagnostic>) -> Self {
        fn place<T>((_, span): (T, &Span)) -> &Span {
            span
        }
        let mut settings = Settings::default();
        for (span, line) in lines {
            let earlier = match *line {
                TemplateLine::Bound(bound, value) => {
                    let value = within_limit(bound, value, span, errors);
                    settings.bounds.insert(bound, (value, span)).map(place)
                }
                TemplateLine::Matrix(form) => settings.form.replace((form, span)).map(place),
                TemplateLine::Distinct(guard) => {
                    settings.distinct.replace((guard, span)).map(place)
                }
                _ => None,
            };
            if let Some(earlier) = earlier {
                let error = Diagnostic::error("the template sets this twice").at(span);
                errors.push(error.label(earlier, "first set here"));
            }
        }
        settings
    }

    fn bound(&self, bound: Bound) -> Option<usize> {
        self.bounds.get(&bound).map(|(value, _)| *value)
    }

    /// It has no variable and no atom yet.
    fn template(&self, span: Option<Span>) -> Template {
        let literals = self.bound(Bound::Literals).unwrap_or(DEFAULT_LITERALS);
        let places = self.bounds.iter();
        let places = places.map(|(&bound, &(_, span))| (bound, span.clone()));
        Template {
            name: None,
            span,
            variables: vec![],
            groups: vec![],
            form: self.form.map_or(MatrixForm::Dnf, |(form, _)| form),
            literals,
            cubes: self.bound(Bound::Cubes).unwrap_or(literals),
            cube_size: self.bound(Bound::CubeSize).unwrap_or(literals),
            exists: 0,
            depth: self.bound(Bound::Depth).unwrap_or(0),
            bounds: places.collect(),
            distinct: self.distinct.map_or(Distinct::On, |(guard, _)| guard),
            forms: Arc::default(),
            terms: Terms::All,
            atoms: vec![],
            atom_numbers: Default::default(),
            atom_variables: vec![],
            mergeable: vec![],
            ample_sorts: Default::default(),
        }
    }
}

fn within_limit(bound: Bound, value: usize, line: &Span, errors: &mut Vec<Diagnostic>) -> usize {
    let limit = match bound {
        Bound::Depth => limits::TERM_DEPTH,
        _ => limits::BOUND,
    };
    if value > limit {
        errors.push(Diagnostic::error(format!("this bound may be at most {limit}")).at(line));
    }
    value.min(limit)
}

/// Adds a group, if the line is one of variables.
fn add_variables(
    template: &mut Template,
    span: &Span,
    line: &TemplateLine,
    names: Names,
    errors: &mut Vec<Diagnostic>,
) {
    let TemplateLine::Variables {
        names: variables,
        sort,
        pinned,
    } = line
    else {
        return;
    };
    let Some(sort) = names.sort(sort, errors) else {
        return;
    };
    let mut pinned = *pinned;
    if names.signature[sort].integers.is_some() {
        if pinned == Some(Quantifier::Exists) || template.group_of(sort).is_some() {
            return errors.push(misplaced_integers(span));
        }
        pinned = Some(Quantifier::Forall);
        let mut demands = names.notes.demands.borrow_mut();
        demands.ask_spare(names.signature, sort, variables.len());
    }
    let start = template.variables.len();
    for variable in variables {
        if template.variables.len() == limits::BOUND {
            let message = format!("a template may have {} variables", limits::BOUND);
            errors.push(Diagnostic::error(message).at(&variable.span));
            break;
        }
        match clash(variable, template, names.signature) {
            Some(error) => errors.push(error),
            None => template.variables.push(Variable {
                name: variable.text.as_str().into(),
                sort,
            }),
        }
    }
    template.groups.push(Group {
        span: span.clone(),
        sort,
        variables: start..template.variables.len(),
        pinned,
        distinct: template.distinct,
    });
}

fn misplaced_integers(line: &Span) -> Diagnostic {
    let advice = "an example shows only some integers; \
                  use `define`, or declare the sort as `ordered by le`";
    Diagnostic::error("the variables of an `int` sort are universal, and stand on one line")
        .at(line)
        .note(advice)
}

/// The error if a new variable cannot have this name.
fn clash(name: &Name, template: &Template, signature: &Signature) -> Option<Diagnostic> {
    let Name { text, span } = name;
    let message = if text == "_" {
        "`_` stands for any variable, so none can have that name".to_string()
    } else if template.variable(text).is_some() {
        format!("another variable has the name `{text}`")
    } else if signature.symbol(text).is_some() {
        format!("a symbol has the name `{text}`")
    } else {
        return None;
    };
    Some(Diagnostic::error(message).at(span))
}
