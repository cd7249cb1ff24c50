//! Builds the tree of each item.

use super::Rule as Grammar;
use super::ast::*;
use super::logic::{atom, binding, conditions, formula};
use super::node::Node;
use crate::data::mapped::value::{Path, Step};
use crate::data::mapped::{Dialect, Form, Line, Mapping};
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::Quantifier;

type Result<T> = std::result::Result<T, Diagnostic>;

pub fn item(node: Node) -> Result<Item> {
    let mut parts = node.parts();
    let keyword = parts.required();
    let kind = match node.rule() {
        Grammar::use_item => match parts.optional(Grammar::string) {
            Some(path) => ItemKind::UseFile(path.string()),
            None => ItemKind::UseStandard(parts.seek(Grammar::name).name()),
        },
        Grammar::signature => {
            parts.optional(Grammar::name);
            ItemKind::Signature(parts.flat_map(declarations).collect())
        }
        Grammar::template => ItemKind::Template(with_spans(parts, template_line)?),
        Grammar::slices => ItemKind::Slices(with_spans(parts, |node| Ok(phase(node)))?),
        Grammar::examples => ItemKind::Examples(Polarity::Example, parts.required().string()),
        Grammar::example => ItemKind::Example(Polarity::Example, parts.map(entry).collect()),
        Grammar::counterexamples => {
            ItemKind::Examples(Polarity::Counterexample, parts.required().string())
        }
        Grammar::counterexample => {
            ItemKind::Example(Polarity::Counterexample, parts.map(entry).collect())
        }
        Grammar::define => ItemKind::Define(Definition {
            name: parts.required().name(),
            parameters: parts
                .optional(Grammar::arguments)
                .iter()
                .flat_map(Node::parts)
                .map(binding)
                .collect(),
            body: formula(parts.seek(Grammar::formula))?,
        }),
        Grammar::axiom => ItemKind::Axiom(formula(parts.required())?),
        Grammar::columns => ItemKind::Columns(parts.map(convention).collect()),
        Grammar::read => ItemKind::Read(mapping(&keyword, parts)?),
        Grammar::formula_item => ItemKind::Formula(formula(parts.required())?),
        Grammar::rule_item => ItemKind::Rule(Rule {
            promise: if keyword.rule() == Grammar::kw_redundant {
                Promise::Redundant
            } else {
                Promise::Restrict
            },
            name: parts.seek(Grammar::name).name(),
            parameters: parameters(parts.optional(Grammar::parameters))?,
            lines: with_spans(parts, rule_line)?,
        }),
        Grammar::predicate => ItemKind::Predicate(Predicate {
            name: parts.required().name(),
            parameters: parameters(parts.optional(Grammar::parameters))?,
            body: conditions(parts.seek(Grammar::conditions))?,
        }),
        Grammar::enable => ItemKind::Enable(invocation(parts.required())?),
        Grammar::disable => ItemKind::Disable(parts.required().names()),
        Grammar::test => ItemKind::Test(test(node.span(), parts.required(), parts)?),
        _ => ItemKind::Asp(asp_text(&node)),
    };
    Ok(Item {
        span: node.span(),
        documentation: node.documentation(),
        kind,
    })
}

fn with_spans<'a, T>(
    nodes: impl Iterator<Item = Node<'a>>,
    build: fn(Node) -> Result<T>,
) -> Result<Vec<(Span, T)>> {
    nodes.map(|node| Ok((node.span(), build(node)?))).collect()
}

fn asp_text(asp: &Node) -> Span {
    asp.parts()
        .seek(Grammar::asp_block)
        .parts()
        .required()
        .span()
}

fn declarations(node: Node) -> Vec<Declaration> {
    let mut parts = node.parts();
    parts.required();
    let subject = parts.required();
    match node.rule() {
        Grammar::sorts | Grammar::int_sort => {
            let kind = || {
                if node.rule() == Grammar::sorts {
                    SortKind::Plain
                } else {
                    SortKind::Int
                }
            };
            subject
                .names()
                .into_iter()
                .map(|name| Declaration::Sort { name, kind: kind() })
                .collect()
        }
        Grammar::ordered_sort => {
            vec![Declaration::Sort {
                name: subject.name(),
                kind: SortKind::Ordered(parts.seek(Grammar::name).name()),
            }]
        }
        Grammar::enumeration => vec![Declaration::Sort {
            name: subject.name(),
            kind: SortKind::Enumeration(parts.seek(Grammar::values).names()),
        }],
        Grammar::numerals => {
            let names = node.names();
            let [_, numerals @ .., sort] = &names[..] else {
                return vec![];
            };
            numerals
                .iter()
                .map(|name| Declaration::Numeral {
                    name: name.clone(),
                    sort: sort.clone(),
                })
                .collect()
        }
        Grammar::constants => {
            let sort = parts.required();
            let constant = |name| Declaration::Symbol {
                name,
                arguments: vec![],
                result: Some(sort.name()),
            };
            subject.names().into_iter().map(constant).collect()
        }
        _ => vec![Declaration::Symbol {
            name: subject.name(),
            arguments: parts.next().map_or(vec![], |sorts| sorts.names()),
            result: parts.next().map(|sort| sort.name()),
        }],
    }
}

fn template_line(node: Node) -> Result<TemplateLine> {
    let mut parts = node.parts();
    let keyword = parts.required().rule();
    Ok(match node.rule() {
        Grammar::variables => TemplateLine::Variables {
            names: parts.required().names(),
            sort: parts.required().name(),
            pinned: match keyword {
                Grammar::kw_forall => Some(Quantifier::Forall),
                Grammar::kw_exists => Some(Quantifier::Exists),
                _ => None,
            },
        },
        Grammar::bound => {
            let bound = match keyword {
                Grammar::kw_literals => Bound::Literals,
                Grammar::kw_cubes => Bound::Cubes,
                Grammar::kw_cube_size => Bound::CubeSize,
                Grammar::kw_exists => Bound::Exists,
                _ => Bound::Depth,
            };
            TemplateLine::Bound(bound, parts.seek(Grammar::number).number()?.value)
        }
        Grammar::matrix => TemplateLine::Matrix(match parts.required().rule() {
            Grammar::kw_clauses => MatrixForm::Clauses,
            Grammar::kw_dnf => MatrixForm::Dnf,
            _ => MatrixForm::PseudoDnf,
        }),
        Grammar::distinct => TemplateLine::Distinct(match parts.required().rule() {
            Grammar::kw_on => Distinct::On,
            Grammar::kw_off => Distinct::Off,
            _ => Distinct::Either,
        }),
        _ => match keyword {
            Grammar::kw_equality => TemplateLine::Equality(parts.required().names()),
            Grammar::kw_order => TemplateLine::Order(parts.required().names()),
            Grammar::kw_atoms => TemplateLine::Atoms(parts.map(|pattern| atom(&pattern)).collect()),
            _ => TemplateLine::Exclude(parts.map(|pattern| atom(&pattern)).collect()),
        },
    })
}

fn phase(node: Node) -> Phase {
    let mut parts = node.parts();
    parts.required();
    let part = match parts.required().rule() {
        Grammar::kw_clauses => Part::Clauses,
        Grammar::kw_dnf => Part::Dnf,
        _ => Part::All,
    };
    let modulo_clauses = parts.optional(Grammar::modulo).is_some();
    let key = |key: Node| {
        let mut words = key.parts();
        let measure = match words.required().rule() {
            Grammar::kw_exists => Measure::Exists,
            Grammar::kw_vars => Measure::Vars,
            Grammar::kw_cubes => Measure::Cubes,
            _ => Measure::Literals,
        };
        (
            measure,
            if words.required().rule() == Grammar::kw_up {
                Direction::Up
            } else {
                Direction::Down
            },
        )
    };
    Phase {
        part,
        modulo_clauses,
        keys: parts.skip(1).map(key).collect(),
    }
}

fn entry(node: Node) -> Entry {
    let mut parts = node.parts();
    let name = parts.required().name();
    parts.required();
    let member = |member: Node| {
        let mut parts = member.parts();
        Member {
            tuple: parts.required().names(),
            result: parts.nth(1).map(|result| result.name()),
            span: member.span(),
        }
    };
    let value = match parts.required() {
        set if set.rule() == Grammar::set => EntryValue::Set(set.parts().map(member).collect()),
        word => EntryValue::Word(word.name()),
    };
    Entry { name, value }
}

fn convention(node: Node) -> (Convention, Name) {
    let mut parts = node.parts();
    let convention = if parts.required().rule() == Grammar::kw_ring {
        Convention::Ring
    } else {
        Convention::Identity
    };
    (convention, parts.required().name())
}

fn mapping<'a>(keyword: &Node, mut parts: impl Iterator<Item = Node<'a>>) -> Result<Mapping> {
    let form = parts.next().expect("the grammar requires it");
    let mut mapping = Mapping {
        span: keyword.span().through(&form.span()),
        form: match form.rule() {
            Grammar::kw_itf => Form::Itf,
            _ => Form::Tables,
        },
        dialect: Dialect::default(),
        lines: vec![],
        lists: vec![],
    };
    for line in parts {
        match line.rule() {
            Grammar::reading => mapping.lines.push(reading(line)),
            Grammar::listing => mapping.lists.push(listing(line)),
            _ if mapping.form == Form::Itf => {
                let error =
                    Diagnostic::error("this line is about tables, and the files are traces");
                return Err(error.at(&line.span()));
            }
            _ => add_to_dialect(&mut mapping.dialect, line)?,
        }
    }
    Ok(mapping)
}

fn add_to_dialect(dialect: &mut Dialect, line: Node) -> Result<()> {
    let mut parts = line.parts();
    let keyword = parts.required();
    let (name, texts) = match keyword.rule() {
        Grammar::kw_no => ("no header", vec![]),
        _ => (
            keyword.pair.as_str(),
            parts.map(|text| text.string().text).collect(),
        ),
    };
    let refuse = |cause| Diagnostic::error(cause).at(&line.span());
    dialect.set(name, &texts).map_err(refuse)
}

fn reading(node: Node) -> Line {
    let mut parts = node.parts();
    let (name, written) = (parts.required().name(), parts.seek(Grammar::path));
    let except = parts.skip(1).map(|text| text.string().text).collect();
    Line {
        name,
        span: written.span(),
        path: path(written),
        except,
    }
}

fn listing(node: Node) -> (Name, Vec<String>) {
    let mut parts = node.parts();
    (
        parts.required().name(),
        parts.skip(1).map(|text| text.string().text).collect(),
    )
}

fn path(node: Node) -> Path {
    let step = |part: Node| match part.rule() {
        Grammar::name => (part.pair.as_str() != "_").then(|| Step::Field(part.name().text)),
        Grammar::selection => Some(Step::Each(part.parts().map(path).collect())),
        _ => Some(Step::Present),
    };
    Path(node.parts().filter_map(step).collect())
}

fn parameters(list: Option<Node>) -> Result<Vec<Parameter>> {
    let parameter = |node: Node| {
        let mut parts = node.parts();
        Ok(Parameter {
            name: parts.required().name(),
            kind: parts.optional(Grammar::name).map(|kind| kind.name()),
            default: parts.nth(1).map(argument).transpose()?,
        })
    };
    list.iter().flat_map(Node::parts).map(parameter).collect()
}

fn argument(node: Node) -> Result<Argument> {
    let inner = node.parts().required();
    Ok(match inner.rule() {
        Grammar::number => Argument::Number(inner.number()?),
        Grammar::name => Argument::Name(inner.name()),
        _ => Argument::List(inner.span(), inner.names()),
    })
}

pub fn invocation(node: Node) -> Result<Invocation> {
    let mut parts = node.parts();
    let setting = |node: Node| {
        let mut parts = node.parts();
        Ok((
            parts.required().name(),
            argument(parts.seek(Grammar::argument))?,
        ))
    };
    Ok(Invocation {
        span: node.span(),
        name: parts.required().name(),
        settings: parts.map(setting).collect::<Result<_>>()?,
    })
}

fn rule_line(node: Node) -> Result<RuleLine> {
    let mut parts = node.parts();
    parts.required();
    Ok(match node.rule() {
        Grammar::given => RuleLine::Given {
            everywhere: parts.optional(Grammar::kw_forall).is_some(),
            subject: match parts.optional(Grammar::kw_formula) {
                Some(_) => Subject::Any(parts.required().name()),
                None => Subject::Pattern(formula(parts.required())?),
            },
        },
        Grammar::drop => RuleLine::Drop(conditions(parts.seek(Grammar::conditions))?),
        _ => RuleLine::Asp(asp_text(&node)),
    })
}

fn test<'a>(span: Span, rule: Node, lines: impl Iterator<Item = Node<'a>>) -> Result<Test> {
    let mut test = Test {
        span,
        rule: invocation(rule)?,
        items: vec![],
        expectations: vec![],
    };
    for line in lines {
        if line.rule() != Grammar::expectation {
            test.items.push(item(line)?.into());
            continue;
        }
        let mut parts = line.parts();
        let expectation = match parts.required().rule() {
            Grammar::kw_given => Expectation::Given,
            Grammar::kw_drops => Expectation::Drops,
            _ => Expectation::Keeps,
        };
        test.expectations
            .push((expectation, formula(parts.required())?));
    }
    Ok(test)
}
