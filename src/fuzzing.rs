//! Entry points for the targets in `fuzz/`. Each takes any bytes, and panics only on a bug.

use crate::api::filter;
use crate::api::import;
use crate::compiler::{self, lower, spec::Spec};
use crate::data::import::duoai;
use crate::data::{self, Conventions, jsonl, mapped::Form};
use crate::diagnostic::resolver::{NoFiles, QuintOutput, Resolver};
use crate::diagnostic::{Diagnostic, Source};
use crate::frontend::{self, Selection};
use crate::logic::{Format, Signature, SymbolKind};
use std::path::Path;
use std::sync::{Arc, LazyLock};

/// DuoAI's CSV.
pub fn csv(bytes: &[u8]) {
    examples("3-3.csv", bytes, true);
    examples("examples.csv", bytes, false);
}

/// JSON Lines.
pub fn jsonl(bytes: &[u8]) {
    examples("examples.jsonl", bytes, false);
}

/// An ITF trace, through the import and the spec that it prints.
pub fn itf(bytes: &[u8]) {
    imported(Form::Itf, &[bytes]);
}

/// Tables, with a form feed between them, through the import and the spec that it prints.
pub fn tables(bytes: &[u8]) {
    imported(
        Form::Tables,
        &bytes.splitn(3, |&byte| byte == 0x0C).collect::<Vec<_>>(),
    );
}

/// DuoAI's config.
pub fn config(bytes: &[u8]) {
    let Some(source) = decode("config.txt", bytes) else {
        return;
    };
    render(&duoai::config::parse(&source).map_or_else(|errors| errors, |config| config.warnings));
}

/// Formulas in Flyvy's syntax.
pub fn fly(bytes: &[u8]) {
    let Some(source) = decode("lemmas.fly", bytes) else {
        return;
    };
    match filter::fly::parse(&source) {
        Ok(items) => {
            assert!(items.is_sorted_by(|a, b| a.extent.end <= b.extent.start));
            items.iter().for_each(|item| {
                drop(filter::candidate::facts(
                    1,
                    &item.formula,
                    &mut Default::default(),
                ))
            });
        }
        Err(errors) => render(&errors),
    }
}

/// A spec, through the checker and the lowering. It may use the standard library, and no file.
pub fn spec(bytes: &[u8]) {
    let Some(source) = decode("spec.force", bytes) else {
        return;
    };
    match compiler::check(&source, &NoFiles)
        .accepted()
        .and_then(Spec::searchable)
    {
        Ok(spec) => {
            render(&spec.warnings);
            lower::lower(&spec);
        }
        Err(error) => render(&error.diagnostics),
    }
}

/// One formula. What is accepted can be printed, and read back to a formula that prints the same.
pub fn formula(bytes: &[u8]) {
    static SPEC: LazyLock<Spec> = LazyLock::new(|| {
        let signature =
            "sort s  sort t ordered by le  relation p(s)  relation q(s, t)  relation on";
        let text = format!(
            "signature {{ {signature}  function f(s): t  constant c: s }} template {{ vars A, B: s }}"
        );
        compiler::check_generated(&text).expect("a fixed spec")
    });
    let Some(source) = decode("formula", bytes) else {
        return;
    };
    match SPEC.parse_formula(&source) {
        Ok(formula) => {
            let text = formula.render(SPEC.signature(), Format::Text);
            let again = SPEC
                .parse_formula(&Source::new("printed", &text))
                .expect("our own text");
            assert_eq!(again.render(SPEC.signature(), Format::Text), text);
        }
        Err(error) => render(&error.diagnostics),
    }
}

/// An Ivy model, through the checker.
pub fn ivy(bytes: &[u8]) {
    model("model.ivy", bytes);
}

/// A mypyvy model, through the checker.
pub fn mypyvy(bytes: &[u8]) {
    model("model.pyv", bytes);
}

/// A TLA+ module and its configuration, with a form feed between them, through the lowering.
pub fn tla(bytes: &[u8]) {
    let mut parts = bytes.splitn(2, |&byte| byte == 0x0C);
    let module = parts.next().and_then(|part| decode("Spec.tla", part));
    let config = decode("Spec.cfg", parts.next().unwrap_or_default());
    if let Some((module, config)) = module.zip(config) {
        typed_model(&module, &Selection::default(), &Beside(config));
    }
}

/// What `quint parse` writes of a spec, through the lowering.
pub fn quint(bytes: &[u8]) {
    let selection = Selection {
        invariants: vec!["Inv".into()],
        ..Selection::default()
    };
    if let Some(parsed) = decode("parsed.json", bytes) {
        typed_model(&Source::new("main.qnt", ""), &selection, &Beside(parsed));
    }
}

/// The one text that a reader can ask for: a configuration, or the output of Quint.
struct Beside(Arc<Source>);

impl Resolver for Beside {
    fn read(&self, path: &Path) -> Result<Arc<Source>, Diagnostic> {
        if path == Path::new(&self.0.name) {
            return Ok(Arc::clone(&self.0));
        }
        NoFiles.read(path)
    }

    fn run_quint(&self, _source: &Source) -> Result<QuintOutput, Diagnostic> {
        Ok(QuintOutput {
            parsed: self.0.text.clone(),
            source_map: r#"{"sourceIndex": {}, "map": {}}"#.into(),
            checked: "{}".into(),
        })
    }
}

/// What is accepted can be printed as a spec, and its goals in the model's own language.
fn typed_model(source: &Arc<Source>, selection: &Selection, resolver: &dyn Resolver) {
    match frontend::select(source, selection, resolver) {
        Ok(reading) => {
            frontend::force::export(&reading.systems);
            for system in &reading.systems {
                system
                    .goal_formulas()
                    .for_each(|goal| drop(system.show(goal)));
            }
        }
        Err(error) => render(&error.diagnostics),
    }
}

fn model(name: &str, bytes: &[u8]) {
    let Some(source) = decode(name, bytes) else {
        return;
    };
    render(
        &frontend::read(&source, &NoFiles)
            .map_or_else(|error| error.diagnostics, |reading| reading.warnings),
    );
}

/// Whatever is accepted must be a structure: written as JSON, it reads back the same.
fn examples(name: &str, bytes: &[u8], with_conventions: bool) {
    let mut signature = Signature::default();
    let node = signature.add_sort("node", None);
    let id = signature.add_sort("id", Some("le"));
    signature.add_symbol("p", vec![id], SymbolKind::Relation);
    signature.add_symbol("on", vec![], SymbolKind::Relation);
    signature.add_symbol("c", vec![], SymbolKind::Function(node));
    let function = signature.add_symbol("f", vec![node], SymbolKind::Function(id));
    let mut conventions = Conventions::default();
    if with_conventions {
        let between = signature.add_symbol("btw", vec![node; 3], SymbolKind::Relation);
        conventions = Conventions {
            identities: vec![function],
            rings: vec![between],
            mapping: None,
        };
    }
    let signature = Arc::new(signature);
    let Some(source) = decode(name, bytes) else {
        return;
    };
    match data::parse_examples(&source, &signature, &conventions) {
        Ok(input) => {
            render(&input.warnings);
            for structure in input.batches.iter().flat_map(|batch| batch.structures()) {
                let line = Source::new("line.jsonl", jsonl::line(&structure, &[]));
                let again =
                    data::parse_examples(&line, &signature, &conventions).expect("our own JSON");
                assert_eq!(again.batches[0].rows, structure.bits);
            }
        }
        Err(errors) => render(&errors),
    }
}

fn imported(form: Form, files: &[&[u8]]) {
    let decode =
        |(name, bytes): (&str, &&[u8])| data::decode_any(name, bytes.to_vec(), &mut vec![]).ok();
    let sources: Option<Vec<_>> = ["users", "orders", "items"]
        .into_iter()
        .zip(files)
        .map(decode)
        .collect();
    match sources.map(|sources| import::checked(form, &sources)) {
        Some(Ok(import)) => render(&import.warnings),
        Some(Err(error)) => render(&error.diagnostics),
        None => {}
    }
}

fn decode(name: &str, bytes: &[u8]) -> Option<Arc<Source>> {
    data::decode(name, bytes.to_vec())
        .map_err(|error| render(&[error]))
        .ok()
}

/// A span that is out of range or splits a character shows only when its message is written.
fn render(diagnostics: &[Diagnostic]) {
    for diagnostic in diagnostics {
        let text = diagnostic.render(false);
        assert!(
            text.starts_with("error") || text.starts_with("warning"),
            "{text}"
        );
    }
}

#[test]
fn each_target_takes_its_seeds() {
    type Target = fn(&[u8]);
    let targets: [(&str, Target); 12] = [
        ("config", config),
        ("csv", csv),
        ("fly", fly),
        ("formula", formula),
        ("itf", itf),
        ("ivy", ivy),
        ("jsonl", jsonl),
        ("mypyvy", mypyvy),
        ("quint", quint),
        ("spec", spec),
        ("tables", tables),
        ("tla", tla),
    ];
    let seeds = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz/seeds");
    for (name, target) in targets {
        let files: Vec<_> = seeds.join(name).read_dir().unwrap().collect();
        assert!(!files.is_empty(), "`{name}` has no seed");
        for file in files {
            target(&std::fs::read(file.unwrap().path()).unwrap());
        }
    }
}
