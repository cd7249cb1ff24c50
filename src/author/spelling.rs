//! Finds a formula in a template's space, under any naming of its variables and any order of its cubes.

use crate::compiler::space::{Candidate, Kind, Lit, Matrix, Prefix};
use crate::compiler::spec::Spec;
use crate::compiler::spec::template::Terms;
use crate::compiler::spec::template::{Group, Template};
use crate::compiler::syntax::ast::{Bound, Distinct, MatrixForm};
use crate::diagnostic::Span;
use crate::diagnostic::wording::count;
use crate::logic::{Atom, Formula, Literal, Quantifier, SymbolKind, Term, print};
use itertools::Itertools;
use std::cmp::Reverse;

/// Namings, and orders of cubes, beyond which none is tried. Seven variables of a sort have this many.
const MAX_PERMUTATIONS: usize = 5040;

/// A formula as the program sees it.
#[derive(Clone)]
pub struct Spelling {
    pub prefix: Prefix,
    pub matrix: Matrix,
}

/// Why a formula is outside the template.
pub struct Obstacle {
    pub reason: String,
    /// The line of the template that stands in the way.
    pub line: Option<Span>,
}

fn obstacle<T>(reason: String, line: Option<&Span>) -> Result<T, Obstacle> {
    Err(Obstacle {
        reason,
        line: line.cloned(),
    })
}

impl Spelling {
    pub fn candidate(&self, template: &Template) -> Candidate {
        Candidate::new(
            template,
            &self.prefix.variables(template),
            self.matrix.clone(),
        )
    }

    pub fn cube_orders(&self) -> impl Iterator<Item = Spelling> {
        let orders = self
            .matrix
            .iter()
            .cloned()
            .permutations(self.matrix.len())
            .take(MAX_PERMUTATIONS);
        orders.map(|matrix| Spelling {
            prefix: self.prefix.clone(),
            matrix,
        })
    }
}

/// A formula's variables of one sort under one quantifier, by their places in its prefix.
struct Block<'a> {
    group: &'a Group,
    quantifier: Quantifier,
    leading: bool,
    members: Vec<usize>,
    /// As many variables of the template. The first is on the line `group`.
    images: Vec<usize>,
}

/// The formula under each naming that fits, with its cubes in the written order. The first keeps the
/// order of variables that have the template's names.
pub fn namings(
    spec: &Spec,
    prefixes: &[Prefix],
    formula: &Formula,
) -> Result<Vec<Spelling>, Obstacle> {
    let guard = formula
        .guard(&spec.signature)
        .into_iter()
        .map(|literal| vec![literal.negated()]);
    let cubes = guard
        .chain(
            formula
                .matrix
                .iter()
                .map(|cube| cube.iter().unique().cloned().collect()),
        )
        .collect_vec();
    let blocks = blocks(spec, formula, &cubes)?;
    let orders = blocks.iter().map(|block| {
        block
            .members
            .iter()
            .copied()
            .permutations(block.members.len())
    });
    let attempts = orders
        .multi_cartesian_product()
        .take(MAX_PERMUTATIONS)
        .map(|orders| {
            let mut naming = Naming {
                spec,
                formula,
                images: vec![0; formula.prefix.len()],
                cubes: cubes.clone(),
            };
            for (block, order) in blocks.iter().zip(&orders) {
                order
                    .iter()
                    .zip(block.images.iter().copied())
                    .for_each(|(&own, image)| naming.images[own] = image);
            }
            let kinds = blocks
                .iter()
                .zip(&orders)
                .map(|(block, order)| naming.take_guard(block, order))
                .collect_vec();
            let guards = kinds.iter().filter(|kind| **kind == Kind::Distinct).count();
            let spelling = || {
                Ok(Spelling {
                    prefix: prefix(spec, prefixes, &blocks, &kinds)?,
                    matrix: naming.matrix()?,
                })
            };
            (guards, spelling())
        });
    let attempts = attempts
        .sorted_by_key(|(guards, _)| Reverse(*guards))
        .map(|(_, spelling)| spelling);
    let (spellings, obstacles): (Vec<_>, Vec<_>) = attempts.partition_result();
    match obstacles.into_iter().next() {
        Some(obstacle) if spellings.is_empty() => Err(obstacle),
        _ => Ok(spellings),
    }
}

/// Sorts the variables that occur into the template's groups. Like quantifiers commute; unlike ones do not.
fn blocks<'a>(
    spec: &'a Spec,
    formula: &Formula,
    cubes: &[Vec<Literal>],
) -> Result<Vec<Block<'a>>, Obstacle> {
    let template = &spec.template;
    let used = cubes
        .iter()
        .flatten()
        .flat_map(|literal| literal.atom.variables())
        .sorted()
        .dedup()
        .collect_vec();
    let mut blocks: Vec<Block> = vec![];
    for run in used.chunk_by(|&a, &b| formula.prefix[a].quantifier == formula.prefix[b].quantifier)
    {
        let quantifier = formula.prefix[run[0]].quantifier;
        let leading = blocks.is_empty() && quantifier == Quantifier::Forall;
        let first_line = blocks
            .iter()
            .flat_map(|block| &block.images)
            .max()
            .map_or(0, |&last| template.line_of(last) + 1);
        let sorts = run.iter().map(|&own| formula.prefix[own].sort).unique();
        for sort in sorts.sorted_by_key(|&sort| template.variables_of(sort)) {
            let name = &spec.signature[sort].name;
            let Some(group) = template.group_of(sort) else {
                return obstacle(
                    format!("the template has no variable of the sort `{name}`"),
                    None,
                );
            };
            let members = run
                .iter()
                .copied()
                .filter(|&own| formula.prefix[own].sort == sort);
            let members = members
                .sorted_by_key(|&own| template.variable(&formula.prefix[own].name))
                .collect_vec();
            let lines = template.groups[first_line..]
                .iter()
                .filter(|line| line.sort == sort);
            let fitting = lines
                .clone()
                .filter(|line| line.pinned.is_none_or(|pinned| pinned == quantifier));
            let images = fitting
                .clone()
                .flat_map(|line| line.variables.clone())
                .take(members.len())
                .collect_vec();
            let offered: usize = lines.map(|line| line.variables.len()).sum();
            let reason = if offered == 0 && blocks.iter().any(|block| block.group.sort == sort) {
                format!(
                    "it has `{name}` in more blocks of quantifiers than the template has lines for it"
                )
            } else if offered == 0 {
                let later = &spec.signature[template.groups[first_line - 1].sort].name;
                format!(
                    "it quantifies `{later}` before `{name}`, against the template's order of sorts"
                )
            } else if members.len() > offered {
                format!(
                    "it has {} of the sort `{name}`, and the template has {offered}",
                    count(members.len(), "variable")
                )
            } else if members.len() > images.len() {
                format!("the template pins `{name}` to the other quantifier")
            } else {
                blocks.push(Block {
                    group: &template.groups[template.line_of(images[0])],
                    quantifier,
                    leading,
                    members,
                    images,
                });
                continue;
            };
            return obstacle(reason, Some(&group.span));
        }
    }
    Ok(blocks)
}

fn prefix(
    spec: &Spec,
    prefixes: &[Prefix],
    blocks: &[Block],
    kinds: &[Kind],
) -> Result<Prefix, Obstacle> {
    let template = &spec.template;
    let existential = blocks
        .iter()
        .filter(|block| block.quantifier == Quantifier::Exists);
    let existentials = existential.map(|block| block.members.len()).sum();
    within(
        template,
        Bound::Exists,
        existentials,
        template.exists,
        "existential variable",
    )?;
    let wanted = |group: &Group| {
        let taken = |block: &Block| {
            block
                .images
                .iter()
                .filter(|image| group.variables.contains(image))
                .count()
        };
        blocks
            .iter()
            .zip(kinds)
            .map(|(block, kind)| (*kind, taken(block)))
            .find(|(_, count)| *count > 0)
            .unwrap_or((Kind::Forall, 0))
    };
    let mut fitting = prefixes.iter().collect_vec();
    for (place, group) in template.groups.iter().enumerate() {
        let (kind, count) = wanted(group);
        fitting.retain(|prefix| {
            let block = prefix.blocks[place];
            block.kind == kind
                && (block.count == count || kind == Kind::Forall && block.count > count)
        });
        if fitting.is_empty() {
            let sort = &spec.signature[group.sort];
            let guard = if sort.order.is_some() {
                "increasing"
            } else {
                "distinct"
            };
            let reason = format!(
                "under `distinct on`, a guard must make its leading `{}` variables {guard}",
                sort.name
            );
            return obstacle(reason, Some(&group.span));
        }
    }
    Ok(fitting[0].clone())
}

fn within(
    template: &Template,
    bound: Bound,
    found: usize,
    most: usize,
    noun: &str,
) -> Result<(), Obstacle> {
    if found <= most {
        return Ok(());
    }
    let word = match bound {
        Bound::Literals => "literals",
        Bound::Cubes => "cubes",
        Bound::CubeSize => "cube_size",
        Bound::Exists => "exists",
        Bound::Depth => "depth",
    };
    let line = template.bounds.get(&bound);
    let whence = if line.is_some() { "" } else { " by default" };
    let whose = if bound == Bound::CubeSize {
        "a cube"
    } else {
        "it"
    };
    obstacle(
        format!(
            "{whose} has {}, and the template has `{word} <= {most}`{whence}",
            count(found, noun)
        ),
        line,
    )
}

/// A formula with a variable of the template for each of its own.
struct Naming<'a> {
    spec: &'a Spec,
    formula: &'a Formula,
    images: Vec<usize>,
    cubes: Vec<Vec<Literal>>,
}

impl Naming<'_> {
    /// Takes out the cubes that spell the guard of these variables in this order, if all are there.
    fn take_guard(&mut self, block: &Block, order: &[usize]) -> Kind {
        if block.quantifier == Quantifier::Exists {
            return Kind::Exists;
        }
        let variables = order.iter().copied().map(Term::Variable);
        let atoms = match self.spec.signature[block.group.sort].order {
            Some(at_most) => variables
                .tuple_windows()
                .map(|(a, b)| Atom::Relation(at_most, vec![b, a]))
                .collect_vec(),
            None => variables
                .array_combinations()
                .map(|[a, b]| Atom::equal(a, b))
                .collect_vec(),
        };
        let guard = atoms
            .into_iter()
            .map(|atom| {
                vec![Literal {
                    atom,
                    positive: true,
                }]
            })
            .collect_vec();
        let guardable = block.leading && block.group.distinct != Distinct::Off && !guard.is_empty();
        if !guardable || !guard.iter().all(|cube| self.cubes.contains(cube)) {
            return Kind::Forall;
        }
        self.cubes.retain(|cube| !guard.contains(cube));
        Kind::Distinct
    }

    fn matrix(&self) -> Result<Matrix, Obstacle> {
        let template = &self.spec.template;
        let sizes = self.cubes.iter().map(Vec::len).collect_vec();
        if sizes.contains(&0) {
            return obstacle("its matrix is `true`".into(), None);
        }
        let matrix = self
            .cubes
            .iter()
            .map(|cube| cube.iter().map(|literal| self.literal(literal)).collect());
        let matrix = matrix.collect::<Result<Matrix, _>>()?;
        let wide = sizes.iter().filter(|size| **size > 1).count();
        if template.form == MatrixForm::Clauses && wide > 0 {
            return obstacle(
                "it is not a clause, and the template has `matrix clauses`".into(),
                None,
            );
        }
        within(
            template,
            Bound::Literals,
            sizes.iter().sum(),
            template.literals,
            "literal",
        )?;
        within(
            template,
            Bound::CubeSize,
            sizes.iter().copied().max().unwrap_or(0),
            template.cube_size,
            "literal",
        )?;
        if template.form != MatrixForm::PseudoDnf {
            within(template, Bound::Cubes, sizes.len(), template.cubes, "cube")?;
        } else if wide > template.most_wide_cubes() || sizes.len() > template.most_cubes() {
            let reason = format!(
                "it is not a k-pDNF with k = {} and `cube_size <= {}`",
                template.cubes, template.cube_size
            );
            return obstacle(reason, template.bounds.get(&Bound::Cubes));
        }
        Ok(matrix)
    }

    fn literal(&self, literal: &Literal) -> Result<Lit, Obstacle> {
        if let Some(&atom) = self
            .spec
            .template
            .atom_numbers
            .get(&literal.atom.rename(|own| self.images[own]))
        {
            return Ok(Lit::new(atom, literal.positive));
        }

        let atom = print::atom(
            &self.spec.signature,
            &literal.atom,
            self.formula.variables(),
        );
        let is_reflexive = literal.atom.terms().iter().all_equal();
        let depths = literal
            .atom
            .terms()
            .iter()
            .map(|term| match term {
                Term::Apply(constant, _) if self.spec.signature.is_rigid(*constant) => 0,
                other => other.depth(),
            })
            .collect_vec();
        let (needed, remedy) = match (&literal.atom, &depths[..]) {
            (Atom::Equal(_), [0, 0]) => (0, "; `equality` adds those between variables"),
            // One side of an equation may always have depth 1.
            (Atom::Equal(_), [0, 1] | [1, 0]) => (0, ""),
            (Atom::Relation(symbol, _), _)
                if self.spec.signature[*symbol].kind == SymbolKind::Order =>
            {
                (
                    depths.iter().copied().max().unwrap_or(0),
                    "; `order` adds those of an order",
                )
            }
            _ => (depths.iter().copied().max().unwrap_or(0), ""),
        };
        let (template, absent) = (
            &self.spec.template,
            format!("`{atom}` is not among the template's atoms"),
        );
        if needed > template.depth {
            return obstacle(
                format!("{absent}; it needs `depth <= {needed}`"),
                template.bounds.get(&Bound::Depth),
            );
        }
        if template.terms == Terms::Merged && !is_reflexive {
            return obstacle(
                format!(
                    "{absent}, as they are too many: those that the examples show to be needless are left out"
                ),
                None,
            );
        }
        obstacle(
            if is_reflexive {
                absent
            } else {
                absent + remedy
            },
            None,
        )
    }
}
