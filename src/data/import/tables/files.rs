//! Parses the files of an import, and makes one table of those that have one header and whose
//! names differ only in a date or a number.

use crate::data::import::draft::Draft;
use crate::data::mapped::Dialect;
use crate::data::mapped::table::{self, Table};
use crate::data::words::loosely;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Source};
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use std::sync::Arc;

/// At least one table. Each has a row, and a name of its own.
pub(super) fn tables(
    sources: &[Arc<Source>],
    dialect: &Dialect,
    is_header_confirmed: bool,
    draft: &mut Draft,
) -> Result<Vec<Table>, Diagnostic> {
    let mut files = vec![];
    for source in sources {
        files.push(table::parse(source, dialect, &mut draft.warnings)?);
    }
    if let Some(file) = files
        .iter()
        .duplicates_by(|file| loosely(&file.name))
        .next()
    {
        let message = format!("two tables have the name {}", quoted(&file.name));
        let note = "import one export, and name the others with `examples` in its spec";
        return Err(Diagnostic::error(message).at(&file.header).note(note));
    }
    let mut tables = vec![];
    for Group { name, files } in groups(files) {
        // Data would hardly start alike in two files.
        if let [file] = &files[..]
            && let Some(doubt) = &file.doubt
            && !is_header_confirmed
        {
            return Err(doubt.clone());
        }
        tables.push(table::join(name, files)?);
    }
    let (empty, tables): (Vec<_>, Vec<_>) = tables.into_iter().partition(|table| table.len() == 0);
    if tables.is_empty() {
        let error = Diagnostic::error("there is no table");
        let no_row = |table: &Table| Diagnostic::error("this table has no row").at(&table.header);
        return Err(empty.first().map_or(error, no_row));
    }
    for table in empty {
        draft.leave_out(&table.name, "it has no row", &table.header);
    }
    Ok(tables)
}

/// The files of one table.
struct Group {
    name: String,
    files: Vec<Table>,
}

fn groups(files: Vec<Table>) -> Vec<Group> {
    let own_names = files.iter().map(|file| loosely(&file.name)).collect_vec();
    let mut alike: IndexMap<_, Vec<Table>, FxBuildHasher> = IndexMap::default();
    for file in files {
        let family = loosely(&table::family_name(&file.name));
        let titles = file.titles().map(loosely).sorted().collect_vec();
        alike.entry((family, titles)).or_default().push(file);
    }
    let mut groups: Vec<Group> = vec![];
    for ((family, _), files) in alike {
        // A file or an earlier group with another header may have the family's name.
        let has_name = |name: &str| loosely(name) == family;
        let is_taken = groups.iter().any(|group| has_name(&group.name))
            || own_names.contains(&family) && !files.iter().any(|file| has_name(&file.name));
        if files.len() > 1 && !is_taken {
            let name = table::family_name(&files[0].name);
            groups.push(Group { name, files });
        } else {
            groups.extend(files.into_iter().map(|file| Group {
                name: file.name.clone(),
                files: vec![file],
            }));
        }
    }
    groups
}
