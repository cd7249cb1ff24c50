//! Turns a DuoAI problem, a config and a folder of traces, into a spec with the same space of
//! formulas.

pub(crate) mod config;
mod lines;
mod problem;
mod spec;

use super::draft::Import;
use crate::data::conventions::Conventions;
use crate::diagnostic::wording::first_few;
use crate::diagnostic::{Diagnostic, Error, Source};
use crate::logic::Signature;
use config::Config;
use itertools::Itertools;
use problem::Problem;
use std::path::Path;
use std::sync::Arc;

/// A file of traces, and the sizes of the sorts that its name gives.
pub(crate) struct TraceFile {
    pub sizes: Vec<usize>,
    pub source: Arc<Source>,
}

/// A spec, and how it reads the traces.
pub(crate) struct Inferred {
    pub import: Import,
    pub signature: Arc<Signature>,
    pub conventions: Conventions,
}

/// `files` are those in `folder`, and `examples` is the item that names it.
pub(crate) fn infer(
    config: &Arc<Source>,
    folder: &Path,
    files: &[TraceFile],
    examples: String,
) -> Result<Inferred, Error> {
    let mut config = config::parse(config)?;
    let sizes = config.template_sizes();
    let Some(template_sized) = files.iter().find(|file| file.sizes == sizes) else {
        let message = format!("`{}` has no file `{}`", folder.display(), file_name(&sizes));
        let note =
            "the atoms of the search are the columns of the file whose sizes are the template's";
        return Err(Diagnostic::error(message).note(note).into());
    };
    let mut warnings = std::mem::take(&mut config.warnings);
    warnings.extend(absent_files(&config, files));
    let sources = files.iter().map(|file| &file.source).collect_vec();
    let problem = Problem::new(config, &sources, &template_sized.source)?;
    let spec = spec::write(&problem, examples);
    Ok(Inferred {
        import: Import { spec, warnings },
        signature: problem.signature,
        conventions: problem.conventions,
    })
}

fn absent_files(config: &Config, files: &[TraceFile]) -> Vec<Diagnostic> {
    let mut warnings = vec![];
    for (sizes, span) in &config.instances {
        if files.iter().all(|file| file.sizes != *sizes) {
            let message = format!("the traces have no file `{}`", file_name(sizes));
            warnings.push(Diagnostic::warning(message).at(span));
        }
    }
    first_few(warnings, "warnings")
}

fn file_name(sizes: &[usize]) -> String {
    format!("{}.csv", sizes.iter().join("-"))
}
