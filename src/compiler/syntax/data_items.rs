//! Builds the items that give examples, or say how to read them: `example`, `columns`, `read`.

use super::ast::{Convention, Entry, EntryValue, Member, Name};
use super::grammar::Rule;
use super::node::{Built, Node, Parts};
use crate::data::mapped::value::{Path, Step};
use crate::data::mapped::{Dialect, Form, Line, Mapping};
use crate::diagnostic::Diagnostic;

pub fn entries(lines: Parts) -> Vec<Entry> {
    lines.map(entry).collect()
}

fn entry(line: Node) -> Entry {
    let mut parts = line.parts();
    let name = parts.required().name();
    parts.seek(Rule::equals);
    let written = parts.required();
    let value = match written.rule() {
        Rule::set => EntryValue::Set(written.parts().map(member).collect()),
        _ => EntryValue::Word(written.name()),
    };
    Entry { name, value }
}

fn member(node: Node) -> Member {
    let mut parts = node.parts();
    Member {
        tuple: parts.required().names(),
        result: parts.skip_to(Rule::element).map(|result| result.name()),
        span: node.span(),
    }
}

pub fn convention(line: Node) -> (Convention, Name) {
    let mut parts = line.parts();
    let convention = match parts.required().rule() {
        Rule::kw_ring => Convention::Ring,
        _ => Convention::Identity,
    };
    (convention, parts.required().name())
}

pub fn mapping(item: &Node) -> Built<Mapping> {
    let mut parts = item.parts();
    let keyword = parts.required();
    let form = parts.required();
    let span = keyword.span().through(&form.span());
    let form = match form.rule() {
        Rule::kw_itf => Form::Itf,
        _ => Form::Tables,
    };
    let mut dialect = Dialect::default();
    let mut lines = vec![];
    let mut lists = vec![];
    for line in parts {
        match line.rule() {
            Rule::reading => lines.push(reading(line)),
            Rule::listing => lists.push(listing(line)),
            _ if form == Form::Itf => {
                let message = "this line is about tables, and the files are traces";
                return Err(Diagnostic::error(message).at(&line.span()));
            }
            _ => add_to_dialect(&mut dialect, line)?,
        }
    }
    Ok(Mapping {
        span,
        form,
        dialect,
        lines,
        lists,
    })
}

fn add_to_dialect(dialect: &mut Dialect, line: Node) -> Built<()> {
    let mut parts = line.parts();
    let keyword = parts.required();
    let option = match keyword.rule() {
        Rule::kw_no => "no header",
        _ => keyword.pair.as_str(),
    };
    let refuse = |cause| Diagnostic::error(cause).at(&line.span());
    dialect.set(option, &texts(parts)).map_err(refuse)
}

fn reading(line: Node) -> Line {
    let mut parts = line.parts();
    let name = parts.required().name();
    let written = parts.seek(Rule::path);
    Line {
        name,
        span: written.span(),
        path: path(written),
        except: texts(parts),
    }
}

fn listing(line: Node) -> (Name, Vec<String>) {
    let mut parts = line.parts();
    let sort = parts.required().name();
    (sort, texts(parts))
}

fn texts(parts: Parts) -> Vec<String> {
    let texts = parts.all_of(Rule::text);
    texts.map(|text| text.string().text).collect()
}

fn path(node: Node) -> Path {
    let mut steps = vec![];
    for part in node.parts() {
        match part.rule() {
            // It stands for the value itself.
            Rule::name if part.pair.as_str() == "_" => {}
            Rule::name => steps.push(Step::Field(part.name().text)),
            Rule::selection => steps.push(Step::Each(part.parts().map(path).collect())),
            _ => steps.push(Step::Present),
        }
    }
    Path(steps)
}
