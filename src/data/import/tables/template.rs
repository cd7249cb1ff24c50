//! The templates for tables: clauses of two literals about one row and the rows that it refers to,
//! or about two rows of one table.
//!
//! Each table has a template of its own, so the cost of a run follows the references. In one example,
//! a clause about two rows that nothing joins says no more than one of its halves.

use super::column::Type;
use super::row_atoms;
use super::schema::{Schema, Symbol};
use super::variables::Variables;
use crate::data::import::draft::Draft;
use crate::data::import::spec_text::block;
use crate::data::import::tuning::{CELLS_PER_VALUE, LINE_WIDTH, WIDE_ROW_ATOMS};
use itertools::Itertools;

/// The `template` items. The definitions that their atoms use go into the draft.
pub(super) fn items(schema: &Schema, draft: &mut Draft) -> Vec<String> {
    let mut variables = Variables::new(schema, draft);
    let mut own_lines = vec![];
    for table in 0..schema.tables {
        let name = &schema.sorts[table].name;
        let mut atoms = row_atoms::of(table, schema, &mut variables, draft);
        let is_wide = atoms.len() > WIDE_ROW_ATOMS;
        if is_wide {
            let lines = lines(std::mem::take(&mut atoms), schema, &mut variables);
            own_lines.push((name.clone(), lines));
        }
        atoms.extend(pair_atoms(table, schema, &mut variables, draft));
        let name = if is_wide {
            draft.take_name(&[format!("{name}_pairs")])
        } else {
            name.clone()
        };
        own_lines.push((name, lines(atoms, schema, &mut variables)));
    }
    own_lines.retain(|(_, lines)| !lines.is_empty());
    let bounds = vec!["matrix clauses".to_string(), "literals <= 2".into()];
    if own_lines.len() <= 1 {
        let lines = own_lines.into_iter().flat_map(|(_, lines)| lines);
        return Vec::from_iter(block("template", &lines.chain(bounds).collect_vec()));
    }
    let mut items = Vec::from_iter(block("template", &bounds));
    for (name, lines) in own_lines {
        items.extend(block(&format!("template {name}"), &lines));
    }
    items
}

/// Those of a template with these atoms, which are all that have used variables since the last one.
fn lines(atoms: Vec<String>, schema: &Schema, variables: &mut Variables) -> Vec<String> {
    let prefix = variables.take_prefix(schema);
    if atoms.is_empty() {
        return vec![];
    }
    [prefix, wrapped(atoms.into_iter().unique().collect())].concat()
}

/// The atoms about two rows of a table.
fn pair_atoms(
    table: usize,
    schema: &Schema,
    variables: &mut Variables,
    draft: &mut Draft,
) -> Vec<String> {
    let mut atoms = vec![];
    for symbol in schema.symbols_of(table) {
        if is_paired(symbol) {
            atoms.push(agreement(symbol, schema, variables, draft));
        }
        if symbol.role.is_determined && !is_function(symbol) {
            atoms.push(conflict(symbol, schema, variables, draft));
        }
    }
    atoms
}

fn is_function(symbol: &Symbol) -> bool {
    symbol.sort.is_some() && symbol.has.is_none()
}

/// Whether the template asks if two rows agree in the column.
fn is_paired(symbol: &Symbol) -> bool {
    let column = symbol.column;
    match column.kind {
        Type::Boolean | Type::PartialReference(_) => false,
        // The variable for its value would be the second row.
        Type::Reference(target) if column.has_gaps() => target != column.table_number,
        // A measurement that seldom repeats would seem to determine every other column.
        Type::Quantity(_) => {
            let is_unique = column.distinct() == column.filled;
            let repeats_often = column.distinct() <= column.filled / CELLS_PER_VALUE;
            is_unique || repeats_often || symbol.role.determines || symbol.role.is_determined
        }
        _ => true,
    }
}

/// The atom that says that two rows have the same value.
fn agreement(
    symbol: &Symbol,
    schema: &Schema,
    variables: &mut Variables,
    draft: &mut Draft,
) -> String {
    let name = &symbol.name;
    let [row, other] = variables.use_both(symbol.column.table_number);
    let (Some(sort), Some(_)) = (symbol.sort, &symbol.has) else {
        return format!("{name}({row}) = {name}({other})");
    };
    let value = variables.first_name(sort);
    let values = &schema.sorts[sort].name;
    let body =
        format!("exists {value}:{values}. {name}({row}, {value}) & {name}({other}, {value})");
    define_for_pair("same", symbol, [&row, &other], &body, schema, draft)
}

/// The atom that says that two rows have two values. With gaps, that is more than not agreeing.
fn conflict(
    symbol: &Symbol,
    schema: &Schema,
    variables: &mut Variables,
    draft: &mut Draft,
) -> String {
    let name = &symbol.name;
    let [row, other] = variables.use_both(symbol.column.table_number);
    let body = match symbol.sort {
        Some(sort) => {
            let values = &schema.sorts[sort].name;
            let [own, theirs] = ["Y", "Z"].map(|wish| draft.bound_variable(wish));
            format!(
                "exists {own}:{values}, {theirs}:{values}. \
                 {name}({row}, {own}) & {name}({other}, {theirs}) & {own} ~= {theirs}"
            )
        }
        None => {
            let is_false = symbol
                .negation
                .clone()
                .unwrap_or_else(|| format!("~{name}"));
            format!("({name}({row}) & {is_false}({other})) | ({is_false}({row}) & {name}({other}))")
        }
    };
    define_for_pair("different", symbol, [&row, &other], &body, schema, draft)
}

/// Defines a relation between two rows, such as `same_city`, and returns its atom.
fn define_for_pair(
    word: &str,
    symbol: &Symbol,
    [row, other]: [&str; 2],
    body: &str,
    schema: &Schema,
    draft: &mut Draft,
) -> String {
    let name = draft.take_name(&[format!("{word}_{}", symbol.name)]);
    let rows = schema.rows_of(symbol);
    draft.theory.push(format!(
        "define {name}({row}: {rows}, {other}: {rows}) = {body}"
    ));
    format!("{name}({row}, {other})")
}

fn wrapped(atoms: Vec<String>) -> Vec<String> {
    let mut lines: Vec<String> = vec![];
    for atom in atoms {
        match lines.last_mut() {
            Some(line) if line.len() + atom.len() < LINE_WIDTH => *line += &format!(", {atom}"),
            _ => lines.push(format!("atoms {atom}")),
        }
    }
    lines
}
