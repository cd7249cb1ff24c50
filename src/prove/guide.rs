//! What a user's spec adds to the automatic search: definitions, templates, rules and costs.
//!
//! None of it is assumed. A definition becomes a view, a template a source of lemmas, and a rule
//! joins those of each generated template.

use super::source::Entrant;
use super::sources::templates;
use super::spec::{Bounds, Definitions, Projection, write};
use super::vocabulary::{View, Vocabulary};
use crate::compiler::spec::Spec;
use crate::compiler::spec::load::Loaded;
use crate::compiler::spec::tunables::Tunings;
use crate::compiler::syntax::ast::ItemKind;
use crate::diagnostic::Error;
use crate::logic::Expr;
use crate::system::System;

#[derive(Clone)]
pub struct Guide {
    /// Its signature is a part of the system's, but for its definitions.
    spec: Spec,
}

impl Guide {
    pub fn new(spec: Spec) -> Guide {
        Guide { spec }
    }

    pub fn tunings(&self) -> Tunings {
        self.spec.tunings.clone()
    }

    /// One for each of its templates.
    pub fn sources(&self) -> Vec<Entrant> {
        if self.spec.template.span.is_none() {
            return vec![];
        }
        self.spec.per_template().map(templates::given).collect()
    }

    /// Whether it has nothing but costs for this system, and so suits each piece of it too.
    pub fn is_silent(&self, system: &System) -> bool {
        let has_no_view = self.views(system).is_ok_and(|views| views.is_empty());
        self.spec.template.span.is_none()
            && self.rules().iter().all(|rule| rule.standard)
            && has_no_view
    }

    pub fn apply(&self, vocabulary: &mut Vocabulary) -> Result<(), Error> {
        for view in self.views(&vocabulary.system)? {
            vocabulary.add_given(view);
        }
        let rules = self.rules();
        if rules.iter().any(|rule| !rule.standard) {
            vocabulary.add_rules(rules, !self.spec.rules.restrictions().is_empty());
            // A rule that suits no generated spec is told of now, and not passed over later.
            vocabulary.compile(&write::of_bounds(vocabulary, &Bounds::first(vocabulary)))?;
        }
        Ok(())
    }

    /// Of the definitions that the system does not have itself.
    fn views(&self, system: &System) -> Result<Vec<View>, Error> {
        let signature = self.spec.signature();
        let projection = Projection::new(system, signature, Definitions::Own)?;
        let mut views = vec![];
        for symbol in signature.symbols() {
            let name = &signature[symbol].name;
            let is_known = system
                .declared
                .iter()
                .any(|&own| system.signature[own].name == *name);
            if signature.meaning(symbol).is_some() && !signature.is_hidden(symbol) && !is_known {
                let parameters = signature[symbol].parameters();
                let applied = Expr::apply(symbol, &parameters);
                views.push(View {
                    name: name.clone(),
                    parameters: parameters
                        .into_iter()
                        .map(|own| projection.variable(own))
                        .collect(),
                    body: projection.expr(&applied),
                });
            }
        }
        Ok(views)
    }

    fn rules(&self) -> Vec<Loaded> {
        use ItemKind::{Asp, Disable, Enable, Predicate, Rule};
        let items = self.spec.items.iter();
        let rules = items.filter(|own| {
            matches!(
                own.item.kind,
                Rule(_) | Predicate(_) | Enable(_) | Disable(_) | Asp(_)
            )
        });
        rules.cloned().collect()
    }
}
