//! `force import`, and the specs that it prints.

mod cells;
mod duoai;
mod exact;
mod itf;
mod random_tables;
mod tables;

use crate::support::{Reply, force};
use tempfile::TempDir;

/// A folder for `spec.force`, with the files in `data`.
struct Project(TempDir);

impl Project {
    fn new(files: &[(&str, &str)]) -> Project {
        let project = Project(TempDir::new().unwrap());
        for (name, text) in files {
            project.write(&format!("data/{name}"), text);
        }
        project
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }

    fn spec(&self) -> String {
        std::fs::read_to_string(self.0.path().join("spec.force")).unwrap_or_default()
    }

    fn edit(&self, old: &str, new: &str) {
        assert!(self.spec().contains(old), "{}", self.spec());
        self.write("spec.force", self.spec().replace(old, new));
    }

    fn import(&self, form: &str) -> String {
        self.import_with(form, &[])
    }

    /// The messages and the spec, which is laid out as `fmt` would.
    fn import_with(&self, form: &str, flags: &[&str]) -> String {
        let arguments = ["import", form, "data", "-o", "spec.force"];
        let reply = force(&self.0, &[&arguments, flags].concat());
        assert_eq!(
            reply.status,
            if self.spec().is_empty() { 2 } else { 0 },
            "{reply:?}"
        );
        if reply.status == 0 {
            force(&self.0, &["fmt", "--check", "spec.force"]).expect(0);
        }
        reply.messages + &self.spec()
    }

    fn run(&self, examples: &str) -> Reply {
        force(&self.0, &["run", "spec.force", "--examples", examples])
    }

    /// Each formula holds in the examples and follows from the result.
    #[track_caller]
    fn finds(&self, formulas: &[&str]) {
        let items: String = formulas
            .iter()
            .map(|formula| format!("formula {formula}\n"))
            .collect();
        self.write("facts.force", self.spec() + &items);
        force(&self.0, &["test", "facts.force"]).expect(0);
    }

    /// The formula is false in the examples.
    #[track_caller]
    fn refutes(&self, formula: &str) {
        let answer = force(&self.0, &["explain", "spec.force", formula]).expect(0);
        assert!(answer.to_lowercase().starts_with("false"), "{answer}");
    }
}
