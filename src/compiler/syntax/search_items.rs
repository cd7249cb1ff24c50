//! Builds the lines of the items that say what to search, and in which order: `template`, `slices`.

use super::ast::{Bound, Direction, Distinct, MatrixForm, Measure, Part, Phase, TemplateLine};
use super::formulas::pattern;
use super::grammar::Rule;
use super::node::{Built, Node};
use crate::logic::Quantifier;

pub fn template_line(line: Node) -> Built<TemplateLine> {
    let mut parts = line.parts();
    let keyword = parts.required().rule();
    Ok(match (line.rule(), keyword) {
        (Rule::variables, _) => TemplateLine::Variables {
            names: parts.required().names(),
            sort: parts.required().name(),
            pinned: match keyword {
                Rule::kw_forall => Some(Quantifier::Forall),
                Rule::kw_exists => Some(Quantifier::Exists),
                _ => None,
            },
        },
        (Rule::bound, _) => {
            let most = parts.seek(Rule::number).number()?;
            TemplateLine::Bound(bound(keyword), most.value)
        }
        (Rule::matrix, _) => TemplateLine::Matrix(match parts.required().rule() {
            Rule::kw_clauses => MatrixForm::Clauses,
            Rule::kw_dnf => MatrixForm::Dnf,
            _ => MatrixForm::PseudoDnf,
        }),
        (Rule::distinct, _) => TemplateLine::Distinct(match parts.required().rule() {
            Rule::kw_on => Distinct::On,
            Rule::kw_off => Distinct::Off,
            _ => Distinct::Either,
        }),
        (_, Rule::kw_equality) => TemplateLine::Equality(parts.required().names()),
        (_, Rule::kw_order) => TemplateLine::Order(parts.required().names()),
        (_, Rule::kw_atoms) => TemplateLine::Atoms(parts.map(pattern).collect::<Built<_>>()?),
        _ => TemplateLine::Exclude(parts.map(pattern).collect::<Built<_>>()?),
    })
}

fn bound(keyword: Rule) -> Bound {
    match keyword {
        Rule::kw_literals => Bound::Literals,
        Rule::kw_cubes => Bound::Cubes,
        Rule::kw_cube_size => Bound::CubeSize,
        Rule::kw_exists => Bound::Exists,
        _ => Bound::Depth,
    }
}

pub fn phase(line: Node) -> Phase {
    let mut parts = line.operands();
    let part = match parts.required().rule() {
        Rule::kw_clauses => Part::Clauses,
        Rule::kw_dnf => Part::Dnf,
        _ => Part::All,
    };
    Phase {
        part,
        modulo_clauses: parts.optional(Rule::modulo).is_some(),
        keys: parts.all_of(Rule::key).map(key).collect(),
    }
}

fn key(node: Node) -> (Measure, Direction) {
    let mut words = node.parts();
    let measure = match words.required().rule() {
        Rule::kw_exists => Measure::Exists,
        Rule::kw_vars => Measure::Vars,
        Rule::kw_cubes => Measure::Cubes,
        _ => Measure::Literals,
    };
    let direction = match words.required().rule() {
        Rule::kw_up => Direction::Up,
        _ => Direction::Down,
    };
    (measure, direction)
}
