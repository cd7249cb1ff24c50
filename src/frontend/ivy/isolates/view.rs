//! What one isolate sees of a program.
//!
//! An isolate *verifies* some objects, and has others *present*, apart from their implementations.
//! The rest is *hidden*.

use crate::frontend::ivy::program::{
    ActionId, Interpretation, Isolate, Label, Program, Proposition,
};
use crate::frontend::ivy::syntax::{Role, THIS};
use std::collections::BTreeSet;
use std::rc::Rc;

pub struct View<'a> {
    pub program: &'a Program,
    /// With none, which only a program before 1.7 can have, all is verified.
    pub isolate: Option<&'a Isolate>,
    /// What any isolate lists before its `with`.
    pub roots: Rc<BTreeSet<&'a str>>,
    verified: BTreeSet<String>,
    /// These include the verified ones.
    present: BTreeSet<String>,
}

/// `a.b.c`, `a.b`, `a`, and then `this`.
pub fn ancestors(name: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(name), |&name| match name {
        THIS => None,
        _ => Some(parent(name)),
    })
}

pub fn parent(name: &str) -> &str {
    name.rsplit_once('.').map_or(THIS, |(parent, _)| parent)
}

pub fn ends_in(name: &str, last: &str) -> bool {
    name.rsplit('.').next() == Some(last)
}

/// Whether the name lies in one of the objects, with nothing between that is closed.
fn lies_in(name: &str, objects: &BTreeSet<String>, is_closed: impl Fn(&str) -> bool) -> bool {
    for ancestor in ancestors(name) {
        if objects.contains(ancestor) {
            return true;
        }
        if is_closed(ancestor) {
            return false;
        }
    }
    false
}

/// The objects, and this member of each.
fn with_member(objects: &[String], member: &str) -> BTreeSet<String> {
    let mut names = BTreeSet::from_iter(objects.iter().cloned());
    for object in objects {
        names.insert(match object.as_str() {
            THIS => member.into(),
            _ => format!("{object}.{member}"),
        });
    }
    names
}

impl<'a> View<'a> {
    pub fn all(program: &'a Program) -> Vec<View<'a>> {
        if program.isolates.is_empty() {
            return vec![View {
                program,
                isolate: None,
                roots: Rc::default(),
                verified: BTreeSet::new(),
                present: BTreeSet::new(),
            }];
        }
        let listed = program
            .isolates
            .iter()
            .flat_map(|isolate| &isolate.verified);
        let roots = Rc::new(listed.map(String::as_str).collect());
        let view = |isolate| View::new(program, isolate, Rc::clone(&roots));
        program.isolates.iter().map(view).collect()
    }

    fn new(program: &'a Program, isolate: &'a Isolate, roots: Rc<BTreeSet<&'a str>>) -> View<'a> {
        let listed = with_member(&isolate.verified, "impl");
        let mut verified = listed.clone();
        let mut present = listed.clone();
        present.extend(isolate.with.iter().cloned());
        // It has its own implementation sections too, but leaves an isolate in them to itself.
        for name in &program.hidden {
            if lies_in(parent(name), &listed, |outer| roots.contains(outer)) {
                present.insert(name.clone());
                if !roots.contains(name.as_str()) {
                    verified.insert(name.clone());
                }
            }
        }
        View {
            program,
            isolate: Some(isolate),
            roots,
            verified,
            present,
        }
    }

    /// What messages call it.
    pub fn title(&self) -> String {
        match self.isolate {
            Some(isolate) => format!("the isolate `{}`", isolate.name),
            None => "the program".into(),
        }
    }

    pub fn is_trusted(&self) -> bool {
        self.isolate.is_some_and(|isolate| isolate.is_trusted)
    }

    fn is_private(&self, name: &str) -> bool {
        ends_in(name, "impl")
            || self.program.hidden.contains(name)
            || self.program.private.contains(name)
    }

    fn has(&self, name: &str, objects: &BTreeSet<String>) -> bool {
        self.isolate.is_none() || lies_in(name, objects, |outer| self.is_private(outer))
    }

    /// As a member of one of the objects, and not by being one of them.
    fn has_member(&self, name: &str, objects: &BTreeSet<String>) -> bool {
        self.isolate.is_none() || !self.is_private(name) && self.has(parent(name), objects)
    }

    pub fn sees(&self, label: &Label) -> bool {
        let is_present = |label: &String| self.has(label, &self.present);
        label.as_ref().is_none_or(is_present)
    }

    /// Whether the isolate's declaration has this very name.
    fn lists(&self, name: &str) -> bool {
        self.isolate.is_some_and(|isolate| {
            let mut listed = isolate.with.iter().chain(&isolate.verified);
            listed.any(|listed| listed == name)
        })
    }

    /// Since 1.7, an isolate inside another is not verified with it.
    pub fn verifies(&self, name: &str) -> bool {
        let is_closed = |outer: &str| {
            self.is_private(outer) || !self.program.is_legacy() && self.roots.contains(outer)
        };
        self.isolate.is_none() || lies_in(name, &self.verified, is_closed)
    }

    /// Whether it is a trusted isolate that verifies what has this label.
    pub fn vouches_for(&self, label: &Label) -> bool {
        self.is_trusted() && label.as_ref().is_some_and(|label| self.verifies(label))
    }

    pub fn proves(&self, proposition: &Proposition) -> bool {
        let is_legacy = self.program.is_legacy();
        match (proposition.role, &proposition.label, self.isolate) {
            (Role::Axiom | Role::Init, ..) => false,
            (Role::Property, Some(label), Some(isolate)) if is_legacy => {
                let verified = with_member(&isolate.verified, "spec");
                self.sees(&proposition.label)
                    && lies_in(label, &verified, |outer| ends_in(outer, "spec"))
            }
            (_, Some(label), _) if !is_legacy => self.verifies(label),
            _ => self.sees(&proposition.label),
        }
    }

    pub fn sees_definition(&self, name: &str, label: &Label) -> bool {
        self.sees(label) || self.lists(name)
    }

    /// An `interpret` with no label counts only where the isolate lists its type.
    pub fn interpretations(&self) -> impl Iterator<Item = &'a Interpretation> {
        self.program
            .interpretations
            .iter()
            .filter(|interpretation| {
                let Interpretation { label, subject, .. } = interpretation;
                self.isolate.is_none()
                    || label.is_some() && self.sees(label)
                    || self.lists(subject) && !self.program.objects.contains(subject)
            })
    }

    /// An action belongs where it is implemented.
    fn home(&self, id: ActionId) -> &'a str {
        let actions = &self.program.actions;
        &actions[actions[id].implementation().unwrap_or(id)].name
    }

    pub fn sees_action(&self, action: ActionId) -> bool {
        self.has(self.home(action), &self.present)
    }

    pub fn verifies_action(&self, action: ActionId) -> bool {
        self.verifies(self.home(action))
    }

    /// Whether the action is a member of a verified object, and not itself listed or private.
    pub fn verifies_as_member(&self, action: ActionId) -> bool {
        self.has_member(self.home(action), &self.verified)
    }

    /// Whether a monitor runs. One that stands right in an `implementation` section never does.
    pub fn runs_monitor(&self, monitor: ActionId) -> bool {
        self.has_member(self.home(monitor), &self.present)
    }

    /// Whether the action's statements can run without the isolate seeing it.
    pub fn hides(&self, action: ActionId) -> bool {
        !self.sees_action(action)
            || self.program.monitors.contains(&action) && !self.runs_monitor(action)
    }

    /// The hidden ones among the actions that run when these do.
    pub fn hidden_from(&self, roots: impl IntoIterator<Item = ActionId>) -> BTreeSet<ActionId> {
        let mut actions = self.program.reachable(roots);
        actions.retain(|&action| self.hides(action));
        actions
    }
}
