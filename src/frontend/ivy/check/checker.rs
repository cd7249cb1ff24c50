//! The state that all passes of the checker share, and how it looks names up.

use super::booleans::Booleans;
use crate::diagnostic::{Diagnostic, Error, Span};
use crate::frontend::common::FormulaSize;
use crate::frontend::ivy::modules::Scoped;
use crate::frontend::ivy::program::{ActionId, Label, OldValue, Program, Statement};
use crate::frontend::ivy::scope::{Parameter, Scope};
use crate::frontend::ivy::syntax::{File, Name, THIS, Typed, Visibility};
use crate::logic::check::{self, Checked, Inference, Inferred};
use crate::logic::{Expr, Signature, SortId, SymbolId};
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// A type: a sort, or `None` for `bool`.
pub type Type = Option<SortId>;

pub struct Checker {
    pub program: Program,
    pub booleans: Booleans,
    pub types: BTreeMap<String, Type>,
    pub symbols: BTreeMap<String, SymbolId>,
    /// The operators and numerals of each type, under names such as `t.<`.
    pub overloads: BTreeMap<String, SymbolId>,
    pub actions: BTreeMap<String, ActionId>,
    pub aliases: BTreeMap<String, String>,
    /// The names in `global` sections, which every isolate can see.
    pub global: BTreeSet<String>,
    pub context: Context,
    pub size: FormulaSize,
    /// Where each overload is first used. Inference finds that out, and only borrows the checker.
    first_uses: RefCell<BTreeMap<SymbolId, Span>>,
    errors: Vec<Diagnostic>,
}

/// What is in scope within the declaration at hand.
#[derive(Default)]
pub struct Context {
    /// The parameters and local variables, innermost last.
    pub locals: Vec<Local>,
    /// The logical variables, innermost last.
    pub bound: Vec<Typed>,
    /// `None` outside the body of an action.
    pub effects: Option<Effects>,
}

#[derive(Clone)]
pub struct Local {
    /// It has a `'`, as no full name does.
    pub key: String,
    pub symbol: SymbolId,
}

/// The key of a parameter or a local variable with this name.
pub fn local_key(name: &str) -> String {
    format!("{name}'")
}

/// What resolving a formula adds to the action around it.
pub struct Effects {
    /// Those that are to be made before the statement at hand.
    pub calls: Vec<Statement>,
    pub old_values: Vec<OldValue>,
    /// The symbols from this number on are the action's local variables.
    pub first_local: usize,
}

impl Checker {
    pub fn new(file: &File) -> Checker {
        let mut program = Program {
            source: Arc::clone(&file.source),
            version: file.version,
            ..Program::default()
        };
        Checker {
            booleans: Booleans::declare(&mut program.signature),
            program,
            types: [("bool".into(), None)].into(),
            symbols: BTreeMap::new(),
            overloads: BTreeMap::new(),
            actions: BTreeMap::new(),
            aliases: BTreeMap::new(),
            global: BTreeSet::new(),
            context: Context::default(),
            size: FormulaSize::default(),
            first_uses: RefCell::default(),
            errors: vec![],
        }
    }

    pub fn into_program(mut self) -> Program {
        for (symbol, span) in self.first_uses.into_inner() {
            if let Some(overload) = self.program.overloads.get_mut(&symbol) {
                overload.first_use = Some(span);
            }
        }
        self.program
    }

    /// Runs a pass over all declarations, and collects its errors.
    pub fn each<'a>(
        &mut self,
        declarations: &'a [Scoped<'a>],
        mut pass: impl FnMut(&mut Self, &'a Scoped<'a>) -> Checked<()>,
    ) {
        for declaration in declarations {
            if let Err(error) = pass(self, declaration) {
                self.report(error);
            }
            self.context = Context::default();
        }
    }

    pub fn report(&mut self, error: Diagnostic) {
        self.errors.push(error);
    }

    pub fn stop_at_errors(&mut self) -> Result<(), Error> {
        if self.errors.is_empty() {
            return Ok(());
        }
        let mut errors = std::mem::take(&mut self.errors);
        errors.sort_by(|a, b| a.place().cmp(&b.place()));
        // A module's mistake shows in each of its instances.
        errors.dedup_by(|a, b| a.place() == b.place());
        Err(errors.into())
    }

    /// The full name of a new declaration, which no other has.
    pub fn reserve(&mut self, name: &Name, scope: &Scope) -> Checked<String> {
        let full = scope.qualify(&name.text);
        let twice = || Diagnostic::error(format!("`{full}` is declared twice")).at(&name.span);
        let declared = &mut self.program.declared;
        match declared.insert(full.clone(), name.span.clone()) {
            Some(first) => Err(twice().label(&first, "first declared here")),
            None if full == "bool" => Err(twice().note("`bool` is built in")),
            None if full == THIS => {
                Err(Diagnostic::error("only an object has a `this` to declare").at(&name.span))
            }
            None => Ok(full),
        }
    }

    /// Notes the sections in which a full name is declared.
    pub fn note_sections(&mut self, name: &str, sections: &[Visibility]) {
        for section in sections {
            let names = match section {
                Visibility::Specification => &mut self.program.specified,
                Visibility::Implementation => &mut self.program.hidden,
                Visibility::Global => &mut self.global,
            };
            names.insert(name.into());
        }
    }

    /// Before 1.7, what has no label and is in no object gets none.
    pub fn label(
        &mut self,
        written: Option<&Name>,
        scope: &Scope,
        sections: &[Visibility],
    ) -> Label {
        let own = match written {
            Some(name) => name.text.clone(),
            None => format!("'{}", self.program.labels.len()),
        };
        let label = scope.label(&own);
        self.note_sections(&label, sections);
        self.program.labels.insert(label.clone());
        if self.program.is_legacy() && written.is_none() && label == own {
            return None;
        }
        Some(label)
    }

    /// With its longest start that is an alias replaced.
    pub fn unaliased(&self, name: &str) -> String {
        for start in starts(name) {
            if let Some(target) = self.aliases.get(start) {
                return format!("{target}{}", &name[start.len()..]);
            }
        }
        name.into()
    }

    pub fn full_name(&self, name: &str, scope: &Scope) -> String {
        self.unaliased(&scope.qualify(name))
    }

    pub fn type_named(&self, name: &Name, scope: &Scope) -> Checked<Type> {
        let found = self.types.get(&self.full_name(&name.text, scope));
        found
            .copied()
            .ok_or_else(|| unknown("type", name, self.types.keys()))
    }

    /// That of a variable which has to name one.
    pub fn type_of(&self, variable: &Typed, scope: &Scope) -> Checked<Type> {
        let Some(sort) = &variable.sort else {
            let message = format!("`{}` needs a type", variable.name.text);
            return Err(Diagnostic::error(message).at(&variable.name.span));
        };
        self.type_named(sort, scope)
    }

    /// With the full name of its type, if it names one.
    pub fn qualified(&self, variable: &Typed, scope: &Scope) -> Checked<Typed> {
        let Some(sort) = &variable.sort else {
            return Ok(variable.clone());
        };
        self.type_named(sort, scope)?;
        let full = sort.with_text(self.full_name(&sort.text, scope));
        Ok(variable.clone().with_sort(Some(full)))
    }

    /// An object's parameter as a logical variable.
    pub fn binder(&self, parameter: &Parameter) -> Checked<Typed> {
        self.type_of(&parameter.written, &parameter.scope)?;
        let name = parameter.written.name.with_text(&parameter.key);
        Ok(self
            .qualified(&parameter.written, &parameter.scope)?
            .with_name(name))
    }

    /// The symbol with this full name, or the local one with this key.
    pub fn find(&self, key: &str) -> Option<SymbolId> {
        if let Some(local) = self.context.locals.iter().rfind(|local| local.key == key) {
            return Some(local.symbol);
        }
        self.symbols.get(key).or(self.overloads.get(key)).copied()
    }

    pub fn action(&self, name: &Name, scope: &Scope) -> Checked<ActionId> {
        let found = self.actions.get(&self.full_name(&name.text, scope));
        found
            .copied()
            .ok_or_else(|| unknown("action", name, self.actions.keys()))
    }

    pub fn overloaded_name(&self, name: &str, sort: SortId) -> String {
        format!("{}.{name}", self.program.signature[sort].name)
    }

    /// Adds a symbol with no arguments, and brings it into scope under `key`.
    pub fn add_local(&mut self, key: String, name: &str, result: Type) -> SymbolId {
        let signature = &mut self.program.signature;
        let symbol = signature.add_symbol(name, vec![], result.into());
        self.context.locals.push(Local { key, symbol });
        symbol
    }

    /// Declares a parameter or a local variable.
    pub fn declare_local(&mut self, name: &Name, result: Type) -> Checked<SymbolId> {
        let text = &name.text;
        if text.starts_with(char::is_uppercase) {
            let message = format!("`{text}` cannot be a parameter or a local variable");
            let why = "a capital letter begins a logical variable";
            return Err(Diagnostic::error(message).label(&name.span, why));
        }
        Ok(self.add_local(local_key(text), text, result))
    }

    pub fn declare_typed_local(&mut self, variable: &Typed, scope: &Scope) -> Checked<SymbolId> {
        let result = self.type_of(variable, scope)?;
        self.declare_local(&variable.name, result)
    }

    pub fn inference(&self) -> Inference<'_, Resolved<'_>> {
        Inference::new(Resolved(self))
    }

    /// The expression with the sorts that inference has found.
    pub fn finish(&self, inference: &Inference<Resolved>, expr: &Expr) -> Checked<Expr> {
        let expr = inference.finish(expr)?;
        Ok(self.booleans.settle(&self.program.signature, &expr))
    }
}

/// Looks up the names of a formula in which each is a full name or a key already.
pub struct Resolved<'a>(&'a Checker);

impl check::Scope for Resolved<'_> {
    fn signature(&self) -> &Signature {
        &self.0.program.signature
    }

    fn sort(&self, name: &Name) -> Checked<Type> {
        self.0.type_named(name, &Scope::default())
    }

    fn symbol(&self, name: &Name, _: &[&str]) -> Checked<SymbolId> {
        let found = self.0.find(&name.text);
        found.ok_or_else(|| unknown("symbol", name, self.0.symbols.keys()))
    }

    fn overloaded(&self, name: &Name, sort: SortId) -> Checked<check::Overload> {
        let full = name.with_text(self.0.overloaded_name(&name.text, sort));
        let symbol = self.symbol(&full, &[])?;
        let mut first_uses = self.0.first_uses.borrow_mut();
        first_uses.entry(symbol).or_insert(full.span);
        Ok(check::Overload::Symbol(symbol))
    }

    fn booleans(&self) -> Option<SortId> {
        Some(self.0.booleans.sort)
    }
}

/// The type that inference has found, once it has finished without an error.
pub fn inferred_type(inference: &Inference<Resolved>, inferred: Inferred) -> Type {
    match inference.resolve(inferred) {
        Inferred::Sort(sort) => Some(sort),
        Inferred::Bool | Inferred::Like(_) => None,
    }
}

/// `a.b.c`, `a.b`, and then `a`.
pub fn starts(name: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(name), |name| Some(name.rsplit_once('.')?.0))
}

pub fn unknown<'a>(what: &str, name: &Name, known: impl Iterator<Item = &'a String>) -> Diagnostic {
    Diagnostic::error(format!("unknown {what} `{}`", name.text))
        .at(&name.span)
        .suggest(&name.text, known.map(String::as_str))
}
