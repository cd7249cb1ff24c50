//! The JSON that Quint writes of a spec, as far as we read it.

use serde::Deserialize;
use std::collections::BTreeMap;

/// What `quint parse --out` writes. `quint typecheck` writes its errors in the same way.
#[derive(Deserialize)]
pub struct Output {
    #[serde(default)]
    pub modules: Vec<Module>,
    #[serde(default)]
    pub errors: Vec<Complaint>,
}

#[derive(Deserialize)]
pub struct Complaint {
    pub explanation: String,
    #[serde(default)]
    pub locs: Vec<Location>,
}

#[derive(Deserialize)]
pub struct Location {
    pub source: String,
    pub start: Position,
    pub end: Option<Position>,
}

/// It counts characters, and an end is the last one.
#[derive(Clone, Copy, Deserialize)]
pub struct Position {
    pub index: Option<usize>,
}

/// What `quint parse --source-map` writes: for each id, its file and its ends.
#[derive(Default, Deserialize)]
pub struct SourceMap {
    #[serde(rename = "sourceIndex")]
    pub files: BTreeMap<usize, String>,
    #[serde(rename = "map")]
    pub places: BTreeMap<u64, (usize, Position, Position)>,
}

#[derive(Deserialize)]
pub struct Module {
    pub id: u64,
    pub name: String,
    pub declarations: Vec<Declaration>,
}

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Declaration {
    Const(Typed),
    Var(Typed),
    Def(Definition),
    Assume { assumption: Expression },
    Typedef { name: String, r#type: Option<Type> },
    Import(Import),
    Instance(Import),
    Export(Import),
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Typed {
    pub id: u64,
    pub name: String,
    pub type_annotation: Type,
}

#[derive(Deserialize)]
pub struct Definition {
    pub name: String,
    pub qualifier: String,
    pub expr: Expression,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Import {
    pub id: u64,
    pub proto_name: String,
    /// One name, or `*`. With none, the names are qualified.
    pub def_name: Option<String>,
    pub qualified_name: Option<String>,
    pub from_source: Option<String>,
    #[serde(default)]
    pub overrides: Vec<(Parameter, Expression)>,
}

#[derive(Deserialize)]
pub struct Parameter {
    pub name: String,
}

#[derive(Deserialize)]
pub struct Expression {
    pub id: u64,
    #[serde(flatten)]
    pub form: Form,
}

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Form {
    Name {
        name: String,
    },
    Bool {
        value: bool,
    },
    Int {
        value: serde_json::Number,
    },
    Str {
        value: String,
    },
    App {
        opcode: String,
        args: Vec<Expression>,
    },
    Lambda {
        params: Vec<Parameter>,
        expr: Box<Expression>,
    },
    Let {
        opdef: Box<Definition>,
        expr: Box<Expression>,
    },
}

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Type {
    Bool,
    Int,
    Oper,
    Const {
        name: String,
    },
    Set {
        elem: Box<Type>,
    },
    List {
        elem: Box<Type>,
    },
    Fun {
        arg: Box<Type>,
        res: Box<Type>,
    },
    #[serde(other)]
    Other,
}
