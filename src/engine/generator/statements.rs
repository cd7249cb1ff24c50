//! Turns found formulas into the `#program` parts that clingo is to ground for them.
//!
//! A rule with a `given` pattern gets one fact for each way to read the formula in that shape. A
//! rule with none gets the formula cube by cube. In step 7, the formula `a | b` so becomes
//! `found_given_1_1(7, a, b)` and `found_given_1_1(7, b, a)`, or else `found(7, F)` with its
//! `found_cube`, `found_size` and `found_literal`. The parts of the rules themselves come last.
//!
//! A rule sees only the facts of its own step. So for one with several `given` lines, the formulas
//! that meet them are all stated again in a step of its own.

use super::given::Given;
use crate::compiler::lower::{DynamicPart, Shape};
use crate::compiler::space::Lit;
use crate::engine::restate::Restated;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// The name of a `#program` part, and its arguments.
pub type Part<'a> = (&'a str, Vec<usize>);

/// The numbers that one program has given to steps, formulas and cubes.
pub struct Numbering {
    steps: usize,
    formulas: usize,
    cubes: FxHashMap<Vec<Lit>, StatedCube>,
    /// Whether raw ASP reads the formulas too, through parts that have no step.
    has_raw_parts: bool,
    /// For each rule with several `given` lines, by its place, how many formulas its last step had.
    joined: FxHashMap<usize, usize>,
}

struct StatedCube {
    number: usize,
    last_step: Option<usize>,
}

impl Numbering {
    pub fn new(has_raw_parts: bool) -> Numbering {
        Numbering {
            steps: 0,
            formulas: 0,
            cubes: FxHashMap::default(),
            has_raw_parts,
            joined: FxHashMap::default(),
        }
    }

    pub fn next_step(&mut self) -> usize {
        self.steps += 1;
        self.steps - 1
    }
}

pub struct RuleParts<'a> {
    rules: Vec<Reader<'a>>,
}

/// A dynamic rule, with the form in which each of its `given` lines reads a formula.
struct Reader<'a> {
    part: &'a DynamicPart,
    forms: Vec<Form<'a>>,
}

#[derive(PartialEq)]
enum Form<'a> {
    /// With the name of the part that states one reading.
    Shaped(&'a Shape, String),
    General,
}

impl<'a> RuleParts<'a> {
    pub fn new(rules: &'a [DynamicPart]) -> RuleParts<'a> {
        let form = |shape: &'a Option<Shape>| match shape {
            Some(shape) => Form::Shaped(shape, shape.part()),
            None => Form::General,
        };
        let reader = |part: &'a DynamicPart| Reader {
            part,
            forms: part.shapes.iter().map(form).collect(),
        };
        RuleParts {
            rules: rules.iter().map(reader).collect(),
        }
    }
}

impl Reader<'_> {
    /// Whether there is a formula for each of its lines.
    fn is_served_by(&self, formulas: &[Restated]) -> bool {
        let mut forms = self.forms.iter();
        forms.all(|form| formulas.iter().any(|formula| form.fits(formula)))
    }
}

impl Form<'_> {
    fn fits(&self, formula: &Restated) -> bool {
        match self {
            Form::Shaped(shape, _) => formula.has_shape(shape),
            Form::General => true,
        }
    }
}

/// The parts for one call of the grounder.
pub struct Statements<'a, 'n> {
    rules: &'a [Reader<'a>],
    /// Those of the rules with one `given` line, each once, and the general one last.
    forms: Vec<&'a Form<'a>>,
    numbering: &'n mut Numbering,
    parts: Vec<Part<'a>>,
}

impl<'a, 'n> Statements<'a, 'n> {
    pub fn new(rule_parts: &'a RuleParts<'a>, numbering: &'n mut Numbering) -> Self {
        let simple = rule_parts.rules.iter().filter(|rule| !rule.part.joins());
        let mut forms = distinct(simple.flat_map(|rule| &rule.forms));
        forms.sort_by_key(|&form| *form == Form::General);
        Statements {
            rules: &rule_parts.rules,
            forms,
            numbering,
            parts: vec![],
        }
    }

    pub fn into_parts(self) -> Vec<Part<'a>> {
        self.parts
    }

    /// States a formula in each form that some rule reads. Returns the places of the parts that a
    /// rule can take as its given formula.
    pub fn state(&mut self, formula: &Restated, step: usize) -> Range<usize> {
        let first = self.parts.len();
        let mut end = first;
        for place in 0..self.forms.len() {
            end = self.state_as(self.forms[place], formula, step);
        }
        first..end
    }

    /// Adds the rules with one `given` line that one of these formulas can match.
    pub fn add_concerned_rules(&mut self, formulas: &[Restated], step: usize) {
        for rule in self.rules {
            if !rule.part.joins() && rule.is_served_by(formulas) {
                self.parts.push((&rule.part.name, vec![step]));
            }
        }
    }

    /// Adds a step for each rule with several `given` lines that has new formulas. Returns those.
    pub fn add_joins(&mut self, given: &Given) -> Vec<usize> {
        let mut steps = vec![];
        for (place, rule) in self.rules.iter().enumerate() {
            if !rule.part.joins() {
                continue;
            }
            let fits = |formula: &Restated| rule.forms.iter().any(|form| form.fits(formula));
            let formulas = given.all().filter(fits).take(rule.part.most_given);
            let formulas = formulas.collect_vec();
            let before = self.numbering.joined.insert(place, formulas.len());
            if before != Some(formulas.len()) && rule.is_served_by(&formulas) {
                let step = self.numbering.next_step();
                self.add_step(&[rule], &formulas, step);
                steps.push(step);
            }
        }
        steps
    }

    /// States formulas for just the marked rules that are asked and can match them, and adds those.
    /// Returns their marks.
    pub fn suppose(
        &mut self,
        formulas: &[Restated],
        step: usize,
        is_asked: impl Fn(usize) -> bool,
    ) -> Vec<usize> {
        let mut asked = self.rules.iter().collect_vec();
        asked.retain(|rule| rule.part.mark.is_some_and(&is_asked) && rule.is_served_by(formulas));
        self.add_step(&asked, formulas, step);
        let marks = asked.iter().filter_map(|rule| rule.part.mark);
        marks.dedup().collect()
    }

    fn add_step(&mut self, rules: &[&'a Reader<'a>], formulas: &[Restated], step: usize) {
        for form in distinct(rules.iter().flat_map(|rule| &rule.forms)) {
            for formula in formulas {
                self.state_as(form, formula, step);
            }
        }
        for rule in rules {
            self.parts.push((&rule.part.name, vec![step]));
        }
    }

    /// Returns the end of the parts that a rule can take as its given formula.
    fn state_as(&mut self, form: &'a Form, formula: &Restated, step: usize) -> usize {
        let Form::Shaped(shape, name) = form else {
            let found = self.parts.len();
            self.state_in_general(formula, step);
            return found + 1;
        };
        for reading in formula.readings(shape) {
            let mut arguments = vec![step];
            arguments.extend(reading.into_iter().map(Lit::index));
            self.parts.push((name, arguments));
        }
        self.parts.len()
    }

    fn state_in_general(&mut self, formula: &Restated, step: usize) {
        let number = self.numbering.formulas;
        self.numbering.formulas += 1;
        self.parts.push(("found", vec![step, number]));
        if formula.everywhere {
            self.parts.push(("found_everywhere", vec![number]));
        }
        for cube in &formula.matrix {
            self.state_cube(cube, number, step);
        }
    }

    /// Formulas share their cubes, so a cube's literals are stated only once in a step.
    fn state_cube(&mut self, literals: &[Lit], formula: usize, step: usize) {
        let unstated = StatedCube {
            number: self.numbering.cubes.len(),
            last_step: None,
        };
        let entry = self.numbering.cubes.entry(literals.to_vec());
        let stated = entry.or_insert(unstated);
        let cube = stated.number;
        let last_step = stated.last_step.replace(step);

        let parts = &mut self.parts;
        parts.push(("found_cube", vec![step, formula, cube]));
        if self.numbering.has_raw_parts {
            parts.push(("found_cube", vec![formula, cube]));
            if last_step.is_none() {
                for literal in literals {
                    parts.push(("found_literal", vec![cube, literal.index()]));
                }
            }
        }
        if last_step != Some(step) {
            parts.push(("found_size", vec![step, cube, literals.len()]));
            for literal in literals {
                parts.push(("found_literal", vec![step, cube, literal.index()]));
            }
        }
    }
}

/// Each form once, in the order of its first use.
fn distinct<'a>(forms: impl Iterator<Item = &'a Form<'a>>) -> Vec<&'a Form<'a>> {
    let mut distinct = vec![];
    for form in forms {
        if !distinct.contains(&form) {
            distinct.push(form);
        }
    }
    distinct
}
