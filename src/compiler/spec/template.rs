//! The template: variables, bounds and atoms.

use super::atoms::{self, Forms, Speller};
use super::load::Loaded;
use super::signature::Declared;
use crate::compiler::syntax::ast::{Bound, Distinct, ItemKind, MatrixForm, Name, TemplateLine};
use crate::diagnostic::limits;
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::{Atom, Quantifier, Signature, SortId, SymbolId, SymbolKind, print};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

const DEFAULT_LITERALS: usize = 3;
pub const EMPTY_SPACE: &str = "the search space is empty";

#[derive(Clone)]
pub struct Template {
    /// The first `template` item, if there is one.
    pub span: Option<Span>,
    /// In the order of the prefix.
    pub variables: Vec<Variable>,
    pub groups: Vec<Group>,
    pub form: MatrixForm,
    pub literals: usize,
    /// For k-pDNF, the k.
    pub cubes: usize,
    pub cube_size: usize,
    pub exists: usize,
    pub depth: usize,
    /// The lines that state bounds.
    pub bounds: BTreeMap<Bound, Span>,
    pub distinct: Distinct,
    pub forms: Arc<Forms>,
    pub terms: Terms,
    /// Over the positions of `variables`; sorted, and closed under permuting a sort's variables.
    pub atoms: Vec<Atom>,
    pub atom_numbers: FxHashMap<Atom, usize>,
    /// For each atom, its variables from left to right.
    pub atom_variables: Vec<Vec<usize>>,
    /// For each atom, whether identifying its variables always gives an atom or a truth value.
    pub mergeable: Vec<bool>,
}

/// Of which terms the atoms are made.
#[derive(Clone, Copy, PartialEq)]
pub enum Terms {
    All,
    /// They are too many, so there is no atom until examples have shown which terms are equal.
    Unmerged,
    Merged,
}

#[derive(Clone)]
pub struct Variable {
    pub name: Arc<str>,
    pub sort: SortId,
}

/// The variables of one line, which share a sort and a quantifier.
#[derive(Clone)]
pub struct Group {
    pub span: Span,
    pub sort: SortId,
    pub variables: Range<usize>,
    pub pinned: Option<Quantifier>,
    pub distinct: Distinct,
}

impl Template {
    pub(super) fn set_atoms(&mut self, atoms: Vec<Atom>, signature: &Signature) {
        self.atoms = atoms;
        self.atom_numbers = self.atoms.iter().cloned().zip(0..).collect();
        self.atom_variables = self.atoms.iter().map(Atom::variables).collect();
        self.mergeable = atoms::mergeable(self, signature);
        self.groups
            .iter_mut()
            .for_each(|group| group.distinct = self.distinct);
        keep_closed_under_parts(self);
    }

    /// The same template with these bounds on literals and on existential variables.
    pub fn with_bounds(&self, literals: usize, exists: usize) -> Template {
        Template {
            literals,
            exists,
            ..self.clone()
        }
    }

    /// The same atoms under every prefix, with and without guards, in any DNF within these bounds.
    pub fn loosened(&self, literals: usize, exists: usize) -> Template {
        let mut template = self.with_bounds(literals, exists);
        template.form = MatrixForm::Dnf;
        template.cubes = literals;
        template.cube_size = literals;
        for group in &mut template.groups {
            group.pinned = None;
            group.distinct = Distinct::Either;
        }
        template
    }

    /// Fails if the atoms are not known yet.
    pub fn spelt_out(&self) -> Result<&Template, Diagnostic> {
        let error = || {
            atoms::too_many(self, limits::ATOMS)
                .note("with examples, terms that are equal in all count once")
        };
        if self.terms == Terms::Unmerged {
            Err(error())
        } else {
            Ok(self)
        }
    }

    /// The most cubes that a matrix can have as a DNF.
    pub fn most_cubes(&self) -> usize {
        let antecedent = if self.form == MatrixForm::PseudoDnf {
            self.cube_size
        } else {
            1
        };
        (self.cubes + antecedent)
            .saturating_sub(1)
            .min(self.literals)
    }

    /// The most cubes that can have more than one literal.
    pub fn most_wide_cubes(&self) -> usize {
        match self.form {
            MatrixForm::Clauses => 0,
            MatrixForm::Dnf => self.cubes,
            MatrixForm::PseudoDnf => self.cubes.saturating_sub(1),
        }
    }

    pub fn largest_cube(&self) -> usize {
        if self.most_wide_cubes() == 0 {
            1
        } else {
            self.cube_size.min(self.literals)
        }
    }

    /// Whether a matrix can have this many cubes and literals.
    pub fn has_shape(&self, cubes: usize, literals: usize) -> bool {
        let most_literals =
            cubes + cubes.min(self.most_wide_cubes()) * self.largest_cube().saturating_sub(1);
        cubes <= self.most_cubes() && (cubes..=most_literals.min(self.literals)).contains(&literals)
    }

    pub fn variable(&self, name: &str) -> Option<usize> {
        self.variables
            .iter()
            .position(|variable| &*variable.name == name)
    }

    /// An atom in the syntax of a spec.
    pub fn show(&self, atom: &Atom, signature: &Signature) -> String {
        print::atom(
            signature,
            atom,
            self.variables
                .iter()
                .map(|variable| (&*variable.name, variable.sort)),
        )
    }

    /// The sort's first line.
    pub fn group_of(&self, sort: SortId) -> Option<&Group> {
        self.groups.iter().find(|group| group.sort == sort)
    }

    pub fn variables_of(&self, sort: SortId) -> Vec<usize> {
        self.variables
            .iter()
            .positions(|variable| variable.sort == sort)
            .collect()
    }

    /// The place of the variable's line among the groups.
    pub fn line_of(&self, variable: usize) -> usize {
        self.groups
            .partition_point(|group| group.variables.end <= variable)
    }
}

pub fn check(items: &[Loaded], names: Declared, errors: &mut Vec<Diagnostic>) -> Template {
    let written = items.iter().filter_map(|loaded| match &loaded.item.kind {
        ItemKind::Template(lines) => Some((loaded, lines)),
        _ => None,
    });
    let lines: Vec<&(Span, TemplateLine)> = written.clone().flat_map(|(_, lines)| lines).collect();
    let earlier_errors = errors.len();
    let settings = Settings::read(&lines, errors);
    let bound = |bound| settings.bounds.get(&bound).map(|(value, _)| *value);
    let literals = bound(Bound::Literals).unwrap_or(DEFAULT_LITERALS);
    let mut template = Template {
        span: written
            .min_by_key(|(loaded, _)| loaded.depth)
            .map(|(loaded, _)| keyword(&loaded.item.span)),
        variables: vec![],
        groups: vec![],
        form: settings.form.map_or(MatrixForm::Dnf, |(form, _)| form),
        literals,
        cubes: bound(Bound::Cubes).unwrap_or(literals),
        cube_size: bound(Bound::CubeSize).unwrap_or(literals),
        exists: 0,
        depth: bound(Bound::Depth).unwrap_or(0),
        bounds: settings
            .bounds
            .iter()
            .map(|(bound, (_, span))| (*bound, (*span).clone()))
            .collect(),
        distinct: settings
            .distinct
            .map_or(Distinct::On, |(distinct, _)| distinct),
        forms: Arc::default(),
        terms: Terms::All,
        atoms: vec![],
        atom_numbers: FxHashMap::default(),
        atom_variables: vec![],
        mergeable: vec![],
    };
    for (span, line) in &lines {
        if let TemplateLine::Variables {
            names: variables,
            sort,
            pinned,
        } = line
            && let Some(sort) = names.sort(sort, errors)
        {
            let group = Group {
                span: span.clone(),
                sort,
                variables: 0..0,
                pinned: *pinned,
                distinct: template.distinct,
            };
            add_group(&mut template, group, variables, names, errors);
        }
    }
    let pinned = template
        .groups
        .iter()
        .filter(|group| group.pinned == Some(Quantifier::Exists));
    template.exists =
        bound(Bound::Exists).unwrap_or(pinned.map(|group| group.variables.len()).sum());
    let atoms = Forms::read(&template, &lines, names, errors).and_then(|forms| {
        template.forms = Arc::new(forms);
        Speller::of_all_terms(&template, names.signature)
            .atoms(&template.forms)
            .or_else(|_| {
                let flat = Template {
                    depth: 0,
                    ..template.clone()
                };
                Speller::of_all_terms(&flat, names.signature).atoms(&template.forms)?;
                template.terms = Terms::Unmerged;
                Ok(vec![])
            })
    });
    match atoms {
        Ok(atoms) => template.set_atoms(atoms, names.signature),
        Err(_) => errors.extend(
            template
                .span
                .as_ref()
                .map(|_| atoms::too_many(&template, limits::ATOMS)),
        ),
    }
    if errors.len() == earlier_errors && names.broken.is_empty() {
        errors.extend(
            emptiness(&template, &lines)
                .or_else(|| unreachable_symbols(&template, &lines, names.signature)),
        );
    }
    template
}

fn keyword(item: &Span) -> Span {
    Span::new(
        &item.source,
        item.range.start..item.range.start + "template".len(),
    )
}

#[derive(Default)]
struct Settings<'a> {
    bounds: BTreeMap<Bound, (usize, &'a Span)>,
    form: Option<(MatrixForm, &'a Span)>,
    distinct: Option<(Distinct, &'a Span)>,
}

impl<'a> Settings<'a> {
    fn read(lines: &[&'a (Span, TemplateLine)], errors: &mut Vec<Diagnostic>) -> Self {
        let mut settings = Settings::default();
        for (span, line) in lines {
            let earlier = match line {
                TemplateLine::Bound(bound, value) => {
                    let limit = if *bound == Bound::Depth {
                        limits::TERM_DEPTH
                    } else {
                        limits::BOUND
                    };
                    if *value > limit {
                        errors.push(
                            Diagnostic::error(format!("this bound may be at most {limit}"))
                                .at(span),
                        );
                    }
                    settings
                        .bounds
                        .insert(*bound, ((*value).min(limit), span))
                        .map(|(_, span)| span)
                }
                TemplateLine::Matrix(form) => {
                    settings.form.replace((*form, span)).map(|(_, span)| span)
                }
                TemplateLine::Distinct(guard) => settings
                    .distinct
                    .replace((*guard, span))
                    .map(|(_, span)| span),
                _ => None,
            };
            if let Some(earlier) = earlier {
                errors.push(
                    Diagnostic::error("the template sets this twice")
                        .at(span)
                        .label(earlier, "first set here"),
                );
            }
        }
        settings
    }
}

fn add_group(
    template: &mut Template,
    mut group: Group,
    variables: &[Name],
    names: Declared,
    errors: &mut Vec<Diagnostic>,
) {
    if names.signature[group.sort].integers.is_some() {
        if group.pinned == Some(Quantifier::Exists) || template.group_of(group.sort).is_some() {
            let error = Diagnostic::error(
                "the variables of an `int` sort are universal, and stand on one line",
            );
            let why = "an example shows only some integers; use `define`, or declare the sort as `ordered by le`";
            return errors.push(error.at(&group.span).note(why));
        }
        group.pinned = Some(Quantifier::Forall);
        names
            .demands
            .borrow_mut()
            .spare(names.signature, group.sort, variables.len());
    }
    let start = template.variables.len();
    for Name { text, span } in variables {
        if template.variables.len() == limits::BOUND {
            errors.push(
                Diagnostic::error(format!("a template may have {} variables", limits::BOUND))
                    .at(span),
            );
            break;
        } else if text == "_" {
            errors.push(
                Diagnostic::error("`_` stands for any variable, so none can have that name")
                    .at(span),
            );
        } else if template.variable(text).is_some() || names.signature.symbol(text).is_some() {
            let owner = if template.variable(text).is_some() {
                "another variable"
            } else {
                "a symbol"
            };
            errors.push(Diagnostic::error(format!("{owner} has the name `{text}`")).at(span));
        } else {
            template.variables.push(Variable {
                name: text.as_str().into(),
                sort: group.sort,
            });
        }
    }
    group.variables = start..template.variables.len();
    template.groups.push(group);
}

/// A part of a formula can lose its existential variables, and the universal ones after them then
/// lead without a guard. Where guarded formulas cannot say the same, the space takes that part too.
fn keep_closed_under_parts(template: &mut Template) {
    let stuck = template
        .atom_variables
        .iter()
        .zip(&template.mergeable)
        .filter(|(_, mergeable)| !**mergeable);
    let sorts = |variables: &Vec<usize>| {
        variables
            .iter()
            .unique()
            .map(|&it| template.variables[it].sort)
            .duplicates()
            .collect_vec()
    };
    let stuck: BTreeSet<SortId> = stuck.flat_map(|(variables, _)| sorts(variables)).collect();
    let leading = template.groups.iter().take_while_inclusive(|group| {
        template.exists == 0 || group.pinned == Some(Quantifier::Forall)
    });
    let trailing = template.groups[leading.count()..]
        .iter()
        .map(|group| group.sort)
        .collect_vec();
    for group in template
        .groups
        .iter_mut()
        .filter(|group| trailing.contains(&group.sort) && stuck.contains(&group.sort))
    {
        if group.distinct == Distinct::On {
            group.distinct = Distinct::Either;
        }
    }
}

/// Names the line that leaves the space without a formula, if one does.
fn emptiness(template: &Template, lines: &[&(Span, TemplateLine)]) -> Option<Diagnostic> {
    let whole = template.span.as_ref()?;
    let empty = |span: &Span, cause: &str| Some(Diagnostic::error(EMPTY_SPACE).label(span, cause));
    let sizes = [
        (Bound::Literals, template.literals),
        (Bound::Cubes, template.cubes),
        (Bound::CubeSize, template.cube_size),
    ];
    if let Some((bound, _)) = sizes.iter().find(|(_, value)| *value == 0) {
        return empty(
            &template.bounds[bound],
            "this bound leaves no room for a literal",
        );
    }
    if template.terms == Terms::Unmerged {
        return None;
    } else if template.atoms.is_empty() {
        return match lines
            .iter()
            .rfind(|(_, line)| matches!(line, TemplateLine::Exclude(_)))
        {
            Some((span, _)) => empty(span, "no atom is left after this line"),
            None => empty(whole, "no symbol can be applied to these variables").map(|error| {
                error.note("give variables to the sorts of a relation, as in `vars N1, N2: node`")
            }),
        };
    }
    let pinned = |variable: &usize| {
        template.groups[template.line_of(*variable)].pinned == Some(Quantifier::Exists)
    };
    let needed = |atom: &Atom| {
        atom.variables()
            .into_iter()
            .filter(pinned)
            .collect::<BTreeSet<_>>()
            .len()
    };
    if template
        .atoms
        .iter()
        .all(|atom| needed(atom) > template.exists)
    {
        return empty(
            template.bounds.get(&Bound::Exists)?,
            "every atom has more existential variables than this",
        );
    }
    None
}

/// Warns of the symbols that are in no atom because one of their sorts has no variables.
fn unreachable_symbols(
    template: &Template,
    lines: &[&(Span, TemplateLine)],
    signature: &Signature,
) -> Option<Diagnostic> {
    if template.terms == Terms::Unmerged
        || lines
            .iter()
            .any(|(_, line)| matches!(line, TemplateLine::Atoms(_)))
    {
        return None;
    }
    let used: BTreeSet<_> = template.atoms.iter().flat_map(Atom::symbols).collect();
    let unused = signature.symbols().filter(|symbol| {
        !used.contains(symbol)
            && signature[*symbol].kind != SymbolKind::Order
            && !signature.is_rigid(*symbol)
    });
    // What only serves a definition is meant to stay out.
    let support = signature.closure(used.iter().copied(), |_| false);
    let unused = unused.filter(|symbol| !support.contains(symbol));
    let lacking = |symbol: SymbolId| {
        Some((
            symbol,
            signature[symbol].cell_sorts().find(|&sort| {
                template.group_of(sort).is_none() && signature[sort].rigid().next().is_none()
            })?,
        ))
    };
    let (symbols, sorts): (Vec<_>, BTreeSet<_>) = unused.filter_map(lacking).unzip();
    let symbols = Some(symbols).filter(|symbols| !symbols.is_empty())?;
    let symbols = symbols
        .into_iter()
        .map(|symbol| format!("`{}`", signature[symbol].name))
        .join(", ");
    let sorts = sorts
        .into_iter()
        .map(|sort| format!("`{}`", signature[sort].name))
        .join(" or ");
    let warning = Diagnostic::warning(format!("no formula can mention {symbols}"));
    let warning = warning.label(
        template.span.as_ref()?,
        format!("this has no variables of {sorts}"),
    );
    Some(warning.note("add a `vars` line, or list the atoms that you want with `atoms`"))
}
