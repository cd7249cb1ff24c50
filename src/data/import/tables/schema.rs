//! Declares a sort for the rows of each table and for each class of columns, and a symbol for
//! each column, with the lines that read them.

use super::column::{Column, Type, are_few};
use super::compare;
use super::dependencies::{self, Role};
use crate::data::import::draft::Draft;
use crate::data::import::names::{capitalised, is_brief, singular};
use crate::data::import::spec_text::declaration;
use crate::data::mapped::quantity::{Measure, Quantity};
use crate::data::mapped::table::Table;
use crate::data::mapped::{Path, PathStep};
use crate::data::words::{loosely, truth_value};
use crate::diagnostic::wording::{count, quoted};
use itertools::Itertools;

pub(super) struct Schema<'a> {
    pub tables: usize,
    /// The rows of the tables come first, in the tables' order.
    pub sorts: Vec<Sort>,
    pub symbols: Vec<Symbol<'a>>,
}

pub(super) struct Sort {
    pub name: String,
    pub nature: Nature,
}

#[derive(PartialEq)]
pub(super) enum Nature {
    Plain,
    /// With its constants.
    Enumeration(Vec<String>),
    Integers,
    /// With the name of its order.
    Ordered(String),
}

impl Sort {
    /// The atom that compares two terms, if the sort has an order.
    pub fn at_most(&self, low: &str, high: &str) -> Option<String> {
        match &self.nature {
            Nature::Integers => Some(format!("{low} <= {high}")),
            Nature::Ordered(order) => Some(format!("{order}({low}, {high})")),
            Nature::Plain | Nature::Enumeration(_) => None,
        }
    }

    pub fn is_ordered(&self) -> bool {
        matches!(self.nature, Nature::Integers | Nature::Ordered(_))
    }
}

pub(super) struct Symbol<'a> {
    pub name: String,
    pub column: &'a Column<'a>,
    pub role: Role,
    /// The sort of the column's values. A Boolean has none.
    pub sort: Option<usize>,
    /// The values that get an atom each.
    pub constants: Vec<String>,
    /// Values with gaps make a relation, and this holds of the rows that have one.
    pub has: Option<String>,
    /// For a Boolean with gaps, this holds of the rows that say false.
    pub negation: Option<String>,
}

impl<'a> Schema<'a> {
    pub fn declare(
        tables: &[Table],
        keys: &[Column],
        columns: &'a [Column<'a>],
        draft: &mut Draft,
    ) -> Schema<'a> {
        let key_of = |table: usize| {
            let key = keys.iter().find(|key| key.table_number == table);
            key.map(|key| key.title)
        };
        let mut schema = Schema {
            tables: tables.len(),
            sorts: vec![],
            symbols: vec![],
        };
        for (number, table) in tables.iter().enumerate() {
            schema
                .sorts
                .push(declare_rows(table, key_of(number), draft));
        }
        let names = schema.take_symbol_names(columns, draft);
        let sorts = schema.declare_value_sorts(columns, &names, draft);
        let roles = dependencies::roles(columns);
        for (place, name) in names.into_iter().enumerate() {
            let column = &columns[place];
            let mut symbol = Symbol {
                name,
                column,
                role: roles[place],
                sort: sorts[place],
                constants: schema.constants(column, sorts[place]),
                has: None,
                negation: None,
            };
            schema.declare_symbol(&mut symbol, key_of(column.table_number), draft);
            schema.symbols.push(symbol);
        }
        schema
    }

    pub fn symbols_of(&self, table: usize) -> impl Iterator<Item = &Symbol<'a>> {
        self.symbols
            .iter()
            .filter(move |symbol| symbol.column.table_number == table)
    }

    /// The name of the sort of a symbol's rows.
    pub fn rows_of(&self, symbol: &Symbol) -> &str {
        &self.sorts[symbol.column.table_number].name
    }

    /// A title that several columns have gets the name of its rows before it.
    fn take_symbol_names(&self, columns: &[Column], draft: &mut Draft) -> Vec<String> {
        let wish = |column: &Column| match column.kind {
            Type::PartialReference(_) => format!("known_{}", column.title),
            _ => column.title.to_string(),
        };
        let uses = columns.iter().counts_by(|column| loosely(&wish(column)));
        let mut names = vec![];
        for column in columns {
            let short = wish(column);
            let long = format!("{}_{short}", self.sorts[column.table_number].name);
            names.push(match uses[&loosely(&short)] {
                1 => draft.take_name(&[short, long]),
                _ => draft.take_name(&[long]),
            });
        }
        names
    }

    /// Returns the sort of each column's values.
    fn declare_value_sorts(
        &mut self,
        columns: &[Column],
        names: &[String],
        draft: &mut Draft,
    ) -> Vec<Option<usize>> {
        let classes = compare::classes(columns);
        let mut sorts: Vec<Option<usize>> = vec![];
        for (place, column) in columns.iter().enumerate() {
            let sort = if column.kind == Type::Boolean || column.target().is_some() {
                column.target()
            } else if classes[place] < place {
                sorts[classes[place]]
            } else {
                let members = classes.iter().positions(|&class| class == place);
                let members = members.map(|member| &columns[member]).collect_vec();
                self.sorts
                    .push(declare_values(&members, &names[place], draft));
                Some(self.sorts.len() - 1)
            };
            sorts.push(sort);
        }
        sorts
    }

    fn constants(&self, column: &Column, sort: Option<usize>) -> Vec<String> {
        match sort.map(|sort| &self.sorts[sort].nature) {
            Some(Nature::Enumeration(constants)) => constants.clone(),
            Some(Nature::Integers) if column.has_few_values() => {
                column.quantities.iter().map(Quantity::to_string).collect()
            }
            _ => vec![],
        }
    }

    fn declare_symbol(&self, symbol: &mut Symbol, key: Option<&str>, draft: &mut Draft) {
        let column = symbol.column;
        let name = &symbol.name;
        let rows = self.rows_of(symbol);
        let values = symbol.sort.map(|sort| &*self.sorts[sort].name);
        let declared = match values {
            Some(values) if column.has_gaps() => declaration(name, &[rows, values], None),
            _ => declaration(name, &[rows], values),
        };
        draft
            .symbols
            .push(format!("{declared}  // {}", describe(column, values)));
        let title = PathStep::Field(column.title.into());
        let values_path = path(column.table, key, Some(Path(vec![title.clone()])));
        draft.read_from(name, &values_path, &column.except);
        if !column.has_gaps() {
            return;
        }
        let [row, value] = ["X", "Y"].map(|wish| draft.bound_variable(wish));
        if let Some(values) = values {
            let has = draft.take_name(&[format!("has_{name}")]);
            let body = format!("exists {value}:{values}. {name}({row}, {value})");
            draft
                .theory
                .push(format!("define {has}({row}: {rows}) = {body}"));
            if !symbol.constants.is_empty() || symbol.role.is_determined {
                draft.single_valued(name, &[rows, values]);
            }
            symbol.has = Some(has);
        } else if column.distinct() == 2 || is_all_false(column) {
            // A gap is not the same as false, unless a column only ever says true.
            let has = draft.take_name(&[format!("has_{name}")]);
            let negation = draft.take_name(&[format!("not_{name}")]);
            draft.symbols.push(declaration(&has, &[rows], None));
            let presence = Path(vec![title, PathStep::Present]);
            draft.read_from(
                &has,
                &path(column.table, key, Some(presence)),
                &column.except,
            );
            draft.theory.extend([
                format!("axiom forall {row}:{rows}. {name}({row}) -> {has}({row})"),
                format!("define {negation}({row}: {rows}) = {has}({row}) & ~{name}({row})"),
            ]);
            symbol.has = Some(has);
            symbol.negation = Some(negation);
        }
    }
}

fn is_all_false(column: &Column) -> bool {
    truth_value(&column.first_cell(0).name()) == Some(false)
}

/// `table[key, column]`, with `_` for the row if there is no key.
fn path(table: &Table, key: Option<&str>, column: Option<Path>) -> Path {
    let row = match key {
        Some(title) => Path(vec![PathStep::Field(title.into())]),
        None => Path::default(),
    };
    let paths = [Some(row), column].into_iter().flatten().collect();
    Path(vec![
        PathStep::Field(table.name.clone()),
        PathStep::Each(paths),
    ])
}

fn declare_rows(table: &Table, key: Option<&str>, draft: &mut Draft) -> Sort {
    let name = draft.take_name(&[singular(&table.name)]);
    let mut comment = count(table.len(), "row");
    if table.files.len() > 1 {
        comment += &format!(" in {} files", table.files.len());
    }
    match key {
        Some(title) => comment += &format!(" with the key {}", quoted(title)),
        None => comment += " with no key",
    }
    draft.sorts.push(format!("sort {name}  // {comment}"));
    draft.read_from(&name, &path(table, key, None), &[]);
    Sort {
        name,
        nature: Nature::Plain,
    }
}

/// The sort of some columns, of which `symbol` is the first.
fn declare_values(columns: &[&Column], symbol: &str, draft: &mut Draft) -> Sort {
    let mut wishes = vec![capitalised(symbol), format!("{symbol}_value")];
    let Type::Quantity(measure) = &columns[0].kind else {
        return declare_texts(columns, &wishes, draft);
    };
    match measure {
        Measure::Date | Measure::Instant => wishes.insert(0, "date".into()),
        Measure::Time => wishes.insert(0, "time".into()),
        Measure::Number(_) if columns.len() > 1 => wishes.insert(0, "number".into()),
        Measure::Number(_) => {}
    }
    let name = draft.take_name(&wishes);
    let nature = if columns.iter().all(|column| column.is_integer()) {
        draft.sorts.push(format!("sort {name}: int"));
        Nature::Integers
    } else {
        let order = draft.take_name(&[format!("le_{name}")]);
        draft.sorts.push(format!("sort {name} ordered by {order}"));
        Nature::Ordered(order)
    };
    Sort { name, nature }
}

fn declare_texts(columns: &[&Column], wishes: &[String], draft: &mut Draft) -> Sort {
    let values = columns.iter().map(|column| &column.names).kmerge().dedup();
    let values = values.map(|value| &**value).collect_vec();
    let cells = columns.iter().map(|column| column.filled).sum();
    if are_few(values.len(), cells) && values.iter().all(|value| is_brief(value)) {
        let enumeration = draft.enumeration(wishes, &values);
        return Sort {
            name: enumeration.name,
            nature: Nature::Enumeration(enumeration.constants),
        };
    }
    let name = draft.take_name(wishes);
    draft.sorts.push(format!("sort {name}"));
    Sort {
        name,
        nature: Nature::Plain,
    }
}

/// The comment that says what a column was taken for. `sort` is that of its values.
fn describe(column: &Column, sort: Option<&str>) -> String {
    let sort = sort.unwrap_or_default();
    let what = match &column.kind {
        Type::Quantity(_) => {
            let greatest = &column.quantities[column.distinct() - 1];
            format!("from {} to {greatest}", column.quantities[0])
        }
        Type::Reference(_) => format!("refers to the key of {sort}"),
        Type::PartialReference(_) => return format!("the {sort} of that key, if there is one"),
        Type::Boolean => "true or false".into(),
        Type::Text | Type::Unknown => count(column.distinct(), "different value"),
    };
    match column.table.len() - column.filled {
        0 => what,
        gaps => format!("{what}; empty in {}", count(gaps, "row")),
    }
}
