//! Draws the wide templates in which the solver looks for a target's drops. Their bounds are far
//! beyond what can be examined, and their atoms few enough for the rule to be grounded quickly.

use super::forms;
use super::mentions::Mentions;
use super::signatures::{Declarations, SORT_NAMES, WantedSort};
use super::source::Source;
use super::target::Filter;
use crate::author::audit::atom_form::AtomForm;
use crate::author::audit::outline::{Outline, VariableLine};
use crate::author::audit::report::Origin;
use crate::author::audit::{stock, tuning};
use crate::compiler;
use crate::compiler::spec::Spec;
use crate::compiler::syntax::ast::{Distinct, MatrixForm};
use crate::logic::random::Random;
use crate::logic::{Quantifier, SortId};
use itertools::Itertools;
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

pub struct Drawing<'a> {
    pub own: &'a Spec,
    pub own_forms: &'a [AtomForm],
    pub mentions: &'a Mentions,
    pub filter: &'a Filter,
    pub random: &'a mut Random,
}

/// Variables that share a line, before it has a sort.
#[derive(Clone, Copy)]
struct Run {
    quantifier: Quantifier,
    variables: usize,
}

impl Drawing<'_> {
    /// `None` if the compiler refuses what was drawn.
    pub fn source(&mut self, origin: Origin) -> Option<Source> {
        match origin {
            Origin::Own | Origin::Part => self.part(),
            Origin::Variation => self.variation(),
            Origin::Generic => self.generic(),
        }
    }

    /// The spec's template with some of its atoms.
    fn part(&mut self) -> Option<Source> {
        let source = Source {
            spec: self.own.clone(),
            origin: Origin::Part,
            forms: self.own_forms.to_vec(),
            declarations: None,
        };
        self.with_some_forms(source, Outline::of(&self.own.template), false)
    }

    /// Another prefix and other bounds over the spec's signature. The symbols that the rule names
    /// get further atoms.
    fn variation(&mut self) -> Option<Source> {
        let signature = &self.own.signature;
        let runs = if self.random.random_bool(0.3) {
            self.own_runs()
        } else {
            self.runs_over_own_sorts()
        };
        let outline = self.outline(self.own_lines(&runs));
        let mut forms = forms::draw(signature, &outline, &self.mentions.symbols, self.random);
        forms.extend(self.own_forms.iter().cloned());
        let source = Source {
            spec: self.own.with_phases(stock::phases(stock::USUAL_ORDER)),
            origin: Origin::Variation,
            forms,
            declarations: None,
        };
        self.with_some_forms(source, outline, true)
    }

    /// A template over a random signature.
    fn generic(&mut self) -> Option<Source> {
        let runs = self.runs();
        let names = self.sort_names(runs.len());
        let mut outline = self.outline(vec![]);
        let symbols = outline.literals.max(4);
        let sorts = wanted_sorts(&runs, &names);
        let declarations = Declarations::draw(&sorts, symbols, self.mentions, self.random);
        let spec = compiler::check_generated(&declarations.text(|_| true)).ok()?;
        let signature = &spec.signature;

        let mut variables = (1..).map(|number| format!("X{number}"));
        for (run, name) in runs.iter().zip(names) {
            let names = variables.by_ref().take(run.variables).collect();
            outline
                .lines
                .push(self.line(run, signature.sort(name)?, names));
        }
        outline.exists = existentials(&outline.lines);
        let symbols = signature
            .symbols()
            .filter(|&own| signature.is_observed(own));
        let source = Source {
            forms: forms::draw(signature, &outline, &symbols.collect_vec(), self.random),
            spec: spec.with_rulebook(&self.own.rules),
            origin: Origin::Generic,
            declarations: Some(declarations),
        };
        self.with_some_forms(source, outline, true)
    }

    /// Gives the source a template: the outline with a random choice of the source's forms.
    fn with_some_forms(
        &mut self,
        mut source: Source,
        outline: Outline,
        may_add_merges: bool,
    ) -> Option<Source> {
        let mut forms = source.forms.clone();
        forms.shuffle(self.random);
        if source.origin != Origin::Generic {
            let is_named = |symbol| self.mentions.symbols.contains(&symbol);
            forms.sort_by_key(|form| !form.atom.symbols().into_iter().any(is_named));
        }
        let with_merges = may_add_merges && self.random.random();
        let outline = forms::affordable(&source.spec.signature, outline, &forms, with_merges);
        source.spec = source.with(&outline, true)?.spec;
        source.forms.extend(outline.forms);
        Some(source)
    }

    /// Any DNF up to a random length, which leaves room for what the line is given.
    fn outline(&mut self, lines: Vec<VariableLine>) -> Outline {
        let mut literals = self.size(2..=5);
        // A rule may ask for three cubes of three literals, or for four of one kind and two more.
        if self.random.random_bool(0.15) {
            literals = (literals + self.size(2..=5)).min(tuning::LARGEST_SIZE);
        }
        let patterns = self.filter.givens.iter().flat_map(|given| &given.pattern);
        let lengths = patterns.map(|cubes| cubes.iter().map(Vec::len).sum());
        let literals = lengths.fold(literals, usize::max);
        let guards = [Distinct::On, Distinct::On, Distinct::Either, Distinct::Off];
        Outline {
            exists: existentials(&lines),
            lines,
            matrix: MatrixForm::Dnf,
            distinct: guards[self.random.random_range(0..guards.len())],
            literals,
            cubes: literals,
            cube_size: literals,
            forms: vec![],
        }
    }

    fn size(&mut self, usual: std::ops::RangeInclusive<usize>) -> usize {
        self.mentions.size(usual, self.random)
    }

    /// A random prefix.
    fn runs(&mut self) -> Vec<Run> {
        let existentials = if self.random.random() {
            self.size(0..=2)
        } else {
            self.random.random_range(0..=2)
        };
        let mut universals = self.size(1..=4);
        if self.random.random_bool(0.7) {
            universals = universals.saturating_sub(existentials);
        }
        let mut quantifiers = vec![Quantifier::Forall; universals];
        quantifiers.extend(vec![Quantifier::Exists; existentials]);
        quantifiers.truncate(tuning::LARGEST_SIZE);
        if self.random.random_bool(0.6) {
            quantifiers.shuffle(self.random);
        }

        let cohesion = [0.2, 0.6, 1.0][self.random.random_range(0..3)];
        let mut runs: Vec<Run> = vec![];
        for quantifier in quantifiers {
            match runs.last_mut() {
                Some(run) if run.quantifier == quantifier && self.random.random_bool(cohesion) => {
                    run.variables += 1;
                }
                _ => runs.push(Run {
                    quantifier,
                    variables: 1,
                }),
            }
        }
        runs
    }

    /// A sort for each of so many lines. It is most often a new one.
    fn sort_names(&mut self, lines: usize) -> Vec<&'static str> {
        let mut unused = SORT_NAMES.into_iter();
        let mut names: Vec<&str> = vec![];
        for _ in 0..lines {
            let earlier = names.choose(self.random).copied();
            let name = if self.random.random_bool(0.35) {
                earlier.or_else(|| unused.next())
            } else {
                unused.next().or(earlier)
            };
            names.push(name.expect("there is a new name or an earlier one"));
        }
        names
    }

    /// The lines of the spec's template, under random quantifiers.
    fn own_runs(&mut self) -> Vec<(Run, SortId)> {
        let mut runs = vec![];
        for group in &self.own.template.groups {
            let quantifier = if self.random.random_bool(0.4) {
                Quantifier::Exists
            } else {
                Quantifier::Forall
            };
            let run = Run {
                quantifier,
                variables: self.random.random_range(1..=group.variables.len() + 1),
            };
            runs.push((run, group.sort));
        }
        runs
    }

    /// A random prefix that has each sort that the rule names, itself or through a symbol.
    fn runs_over_own_sorts(&mut self) -> Vec<(Run, SortId)> {
        let signature = &self.own.signature;
        let symbols = self.mentions.symbols.iter();
        let of_symbols = symbols.flat_map(|&symbol| signature[symbol].cell_sorts());
        let named = of_symbols.chain(self.mentions.sorts.iter().copied());
        let mut sorts = named.unique().collect_vec();
        let mut choices = sorts.clone();
        choices.extend(self.own.template.groups.iter().map(|group| group.sort));

        let mut runs = self.runs();
        while runs.len() < sorts.len() {
            runs.push(Run {
                quantifier: Quantifier::Forall,
                variables: 1,
            });
        }
        while sorts.len() < runs.len()
            && let Some(&sort) = choices.choose(self.random)
        {
            sorts.push(sort);
        }
        sorts.shuffle(self.random);
        runs.into_iter().zip(sorts).collect()
    }

    /// Lines that take the spec's own names for variables, as far as they go. Raw ASP may use them.
    fn own_lines(&self, runs: &[(Run, SortId)]) -> Vec<VariableLine> {
        let Spec {
            signature,
            template,
            ..
        } = self.own;
        let is_free =
            |name: &String| template.variable(name).is_none() && signature.symbol(name).is_none();
        let mut fresh = (1..).map(|number| format!("X{number}")).filter(is_free);
        let mut unused = template.variables.clone();
        let mut lines = vec![];
        for &(mut run, sort) in runs {
            // The examples have spare integers for just the spec's own universal variables.
            let is_integers = signature[sort].integers.is_some();
            if is_integers {
                run.quantifier = Quantifier::Forall;
                run.variables = template.variables_of(sort).len();
            }
            let mut names = vec![];
            for _ in 0..run.variables {
                if let Some(place) = unused.iter().position(|own| own.sort == sort) {
                    names.push(unused.remove(place).name.to_string());
                } else if !is_integers {
                    names.extend(fresh.by_ref().take(1));
                }
            }
            lines.push(self.line(&run, sort, names));
        }
        lines
    }

    /// A dynamic line may need a formula that is universal where the candidate is existential.
    fn line(&self, run: &Run, sort: SortId, names: Vec<String>) -> VariableLine {
        let is_open = self.filter.is_dynamic() && run.quantifier == Quantifier::Exists;
        VariableLine {
            sort,
            pinned: if is_open { None } else { Some(run.quantifier) },
            names,
        }
    }
}

fn existentials(lines: &[VariableLine]) -> usize {
    let lines = lines.iter();
    let open = lines.filter(|line| line.pinned != Some(Quantifier::Forall));
    open.map(|line| line.names.len()).sum()
}

fn wanted_sorts(runs: &[Run], names: &[&'static str]) -> Vec<WantedSort> {
    let mut sorts = vec![];
    for &name in names.iter().unique() {
        let places = names.iter().positions(|&own| own == name);
        let own_runs = places.map(|place| runs[place]).collect_vec();
        sorts.push(WantedSort {
            name,
            variables: own_runs.iter().map(|run| run.variables).sum(),
            may_be_integers: own_runs.len() == 1 && own_runs[0].quantifier == Quantifier::Forall,
        });
    }
    sorts
}
