//! What the names in a declaration refer to, given the objects and instances around it.
//!
//! Ivy rewrites the text of an object or an instance, innermost first. So inside
//! `instance ring : topology(node)` of `module topology(t) = { relation next(X:t) }`, the name
//! `t` means `node`, and `next` means `ring.next`.

use super::syntax::{THIS, Typed};
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

/// A parameter of an object or an instance, which each of its members takes before its own.
#[derive(Clone, Debug)]
pub struct Parameter {
    pub written: Typed,
    /// A name that no text can have, and no other parameter in scope has.
    pub key: String,
    /// Where its type is named.
    pub scope: Rc<Scope>,
}

/// The default is that of the file.
#[derive(Debug, Default)]
pub struct Scope {
    /// The name of the object.
    prefix: Option<String>,
    parameters: Vec<Parameter>,
    /// Names that stand for other names, or for the keys of `parameters`.
    substitutions: Vec<(String, String)>,
    /// The names that are declared here.
    members: RefCell<BTreeSet<String>>,
    labels: RefCell<BTreeSet<String>>,
    outer: Option<Rc<Scope>>,
}

/// What a name means.
pub struct Meaning<'a> {
    /// The parameter that its first part stands for. `name` is then the rest.
    pub base: Option<&'a Parameter>,
    pub name: String,
    /// Those of the objects that it is a member of.
    pub parameters: Vec<&'a Parameter>,
}

impl Meaning<'_> {
    fn of(name: &str) -> Self {
        Meaning {
            base: None,
            name: name.into(),
            parameters: vec![],
        }
    }
}

/// Whether a name can be that of a label.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Labels {
    Included,
    Excluded,
}

impl Scope {
    /// That of an object or an instance, whose `depth` keeps the keys of its parameters apart.
    pub fn inside(
        outer: &Rc<Scope>,
        prefix: Option<&str>,
        parameters: &[Typed],
        depth: usize,
    ) -> Scope {
        let parameter = |written: &Typed| Parameter {
            key: format!("{}'{depth}", written.name.text),
            written: written.clone(),
            scope: Rc::clone(outer),
        };
        Scope {
            prefix: prefix.map(String::from),
            parameters: parameters.iter().map(parameter).collect(),
            outer: Some(Rc::clone(outer)),
            ..Scope::default()
        }
    }

    pub fn has_parameter(&self, name: &str) -> bool {
        self.parameter(name).is_some()
    }

    fn parameter(&self, name: &str) -> Option<&Parameter> {
        let mut parameters = self.parameters.iter();
        parameters.find(|parameter| parameter.written.name.text == name)
    }

    /// Lets `formal` stand for `argument`, which may be one of this scope's parameters.
    pub fn substitute(&mut self, formal: &str, argument: &str) {
        let argument = self.parameter(argument).map_or(argument, |own| &own.key);
        self.substitutions.push((formal.into(), argument.into()));
    }

    /// Takes over what an earlier part of the same object has declared.
    pub fn continue_from(&mut self, earlier: &Scope) {
        self.members = earlier.members.clone();
        self.labels = earlier.labels.clone();
    }

    pub fn declare_member(&self, name: &str) {
        let mut meaning = Meaning::of(name);
        for level in self.levels() {
            level.members.borrow_mut().insert(meaning.name.clone());
            level.rewrite_once(&mut meaning, Labels::Excluded);
        }
    }

    pub fn declare_label(&self, name: &str) {
        let mut meaning = Meaning::of(name);
        for level in self.levels() {
            level.labels.borrow_mut().insert(meaning.name.clone());
            level.rewrite_once(&mut meaning, Labels::Included);
        }
    }

    pub fn meaning(&self, name: &str) -> Meaning<'_> {
        self.rewrite(name, Labels::Excluded)
    }

    pub fn qualify(&self, name: &str) -> String {
        self.meaning(name).name
    }

    /// The full name of what an isolate lists, which may be a label.
    pub fn reference(&self, name: &str) -> String {
        self.rewrite(name, Labels::Included).name
    }

    /// The full name of a label, which belongs to each object around it.
    pub fn label(&self, text: &str) -> String {
        let prefixes = self.levels().filter_map(|level| level.prefix.as_ref());
        prefixes.fold(text.into(), |name, prefix| format!("{prefix}.{name}"))
    }

    /// Those of all the objects around, outermost first.
    pub fn parameters(&self) -> Vec<&Parameter> {
        let mut parameters = vec![];
        for level in self.levels() {
            parameters.splice(0..0, &level.parameters);
        }
        parameters
    }

    /// Innermost first, and without that of the file.
    fn levels(&self) -> impl Iterator<Item = &Scope> {
        std::iter::successors(Some(self), |scope| scope.outer.as_deref())
            .filter(|scope| scope.outer.is_some())
    }

    fn rewrite(&self, name: &str, labels: Labels) -> Meaning<'_> {
        let mut meaning = Meaning::of(name.strip_prefix("this.").unwrap_or(name));
        for level in self.levels() {
            level.rewrite_once(&mut meaning, labels);
        }
        meaning
    }

    /// To the name as the next scope sees it. Only its first part decides.
    fn rewrite_once<'a>(&'a self, meaning: &mut Meaning<'a>, labels: Labels) {
        if meaning.base.is_some() {
            return;
        }
        let name = meaning.name.clone();
        let (head, rest) = name.split_at(name.find('.').unwrap_or(name.len()));
        if let Some(argument) = self.substitution(head) {
            meaning.base = self.parameters.iter().find(|own| own.key == argument);
            meaning.name = if meaning.base.is_some() || argument == THIS && !rest.is_empty() {
                rest.trim_start_matches('.').into()
            } else {
                format!("{argument}{rest}")
            };
            return;
        }
        let Some(prefix) = &self.prefix else {
            return;
        };
        if head == THIS {
            meaning.name = format!("{prefix}{rest}");
        } else if self.declares(head, labels) {
            meaning.name = format!("{prefix}.{name}");
        } else {
            return;
        }
        meaning.parameters.splice(0..0, &self.parameters);
    }

    fn substitution(&self, name: &str) -> Option<&str> {
        self.substitutions
            .iter()
            .find(|(formal, argument)| formal == name && argument != name)
            .map(|(_, argument)| argument.as_str())
    }

    fn declares(&self, name: &str, labels: Labels) -> bool {
        self.members.borrow().contains(name)
            || labels == Labels::Included && self.labels.borrow().contains(name)
    }
}
