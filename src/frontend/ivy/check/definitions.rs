//! Checks definitions, and gives each defined symbol its body. None is defined twice, or through
//! itself.

use super::checker::{Checker, Type, inferred_type};
use super::symbols::needs_inference;
use crate::diagnostic::Diagnostic;
use crate::frontend::common::refuse_duplicates;
use crate::frontend::ivy::modules::Scoped;
use crate::frontend::ivy::program::{Definition, Label};
use crate::frontend::ivy::scope::Scope;
use crate::frontend::ivy::syntax::{Declaration, Name, Typed, Written, is_operator};
use crate::logic::check::{Checked, wrong_arity};
use crate::logic::{Expr, SortId, SymbolId};

/// `name(parameters) : result = body`, after whichever keyword.
struct Equation<'a> {
    name: &'a Name,
    parameters: &'a [Typed],
    result: Option<&'a Name>,
    body: &'a Written,
    label: Label,
    /// Whether it declares its symbol, even if there is one of that name.
    is_declaration: bool,
}

/// A checked body, with the types that its symbol has.
struct TypedBody {
    body: Expr,
    arguments: Vec<SortId>,
    result: Type,
}

impl Checker {
    pub fn define(&mut self, scoped: &Scoped) -> Checked<()> {
        let Some(equation) = self.equation(scoped) else {
            return Ok(());
        };
        let scope = &scoped.scope;
        let known = self.defined_symbol(&equation, scope)?;
        let typed = self.typed_body(&equation, known, scope)?;
        let symbol = match known {
            Some(known) => known,
            None => self.add_symbol(equation.name, typed.arguments, typed.result, scope)?,
        };
        self.program.signature.define(symbol, typed.body);
        let mut names = equation.parameters.iter().map(|parameter| &parameter.name);
        let small = names.find(|name| !name.text.starts_with(char::is_uppercase));
        let definition = Definition {
            label: equation.label,
            span: equation.name.span.clone(),
            position: self.program.definitions.len(),
            small_parameter: small.map(|name| name.span.clone()),
        };
        self.program.definitions.insert(symbol, definition);
        Ok(())
    }

    pub fn refuse_circular_definitions(&mut self) {
        if let Some((symbol, message)) = self.program.signature.bad_definition() {
            let error = Diagnostic::error(message).at(&self.program.definitions[&symbol].span);
            self.report(error);
        }
    }

    fn equation<'a>(&mut self, scoped: &Scoped<'a>) -> Option<Equation<'a>> {
        match scoped.declaration {
            Declaration::Symbol(symbol) => Some(Equation {
                name: &symbol.name,
                parameters: &symbol.parameters,
                result: symbol.result.as_ref(),
                body: symbol.body.as_ref()?,
                // Ivy hides such a symbol with its section, and not its definition.
                label: self.label(None, &scoped.scope, &[]),
                is_declaration: needs_inference(symbol),
            }),
            Declaration::Definition(definition) => Some(Equation {
                name: &definition.name,
                parameters: &definition.parameters,
                result: None,
                body: &definition.body,
                label: self.label(definition.label.as_ref(), &scoped.scope, &scoped.sections),
                is_declaration: false,
            }),
            _ => None,
        }
    }

    /// The symbol that the equation defines, unless it declares one.
    fn defined_symbol(&self, equation: &Equation, scope: &Scope) -> Checked<Option<SymbolId>> {
        let name = scope.qualify(&equation.name.text);
        if !is_operator(&name) {
            if equation.is_declaration {
                return Ok(None);
            }
            return Ok(self.find(&self.unaliased(&name)));
        }
        let Some(first) = equation.parameters.first() else {
            return Err(wrong_arity(equation.name, 2, 0));
        };
        let mut parameters = equation.parameters.iter();
        let typed = parameters.find(|parameter| parameter.sort.is_some());
        match self.type_of(typed.unwrap_or(first), scope)? {
            Some(sort) => Ok(self.find(&self.overloaded_name(&name, sort))),
            None => Err(Diagnostic::error(format!("`bool` has no `{name}`")).at(&first.name.span)),
        }
    }

    fn typed_body(
        &mut self,
        equation: &Equation,
        known: Option<SymbolId>,
        scope: &Scope,
    ) -> Checked<TypedBody> {
        let wanted = match (known, equation.result) {
            (Some(known), _) => Some(self.program.signature[known].result()),
            (None, Some(result)) => Some(self.type_named(result, scope)?),
            (None, None) => None,
        };
        let mut parameters = self.all_parameters(equation.name, equation.parameters, scope)?;
        if let Some(known) = known {
            parameters = self.as_declared(equation, known, parameters)?;
        }
        refuse_duplicates(&parameters)?;
        self.context.bound = parameters.clone();
        let written = self.resolve(equation.body, scope)?;

        let mut inference = self.inference();
        inference.close("it is not a parameter of the definition");
        for (place, parameter) in parameters.iter().enumerate() {
            let sort = known.map(|known| self.program.signature[known].arguments[place]);
            inference.bind(parameter, sort)?;
        }
        let (body, inferred) = match wanted {
            Some(result) => (inference.expect(&written, result.into())?, result.into()),
            None => inference.infer(&written)?,
        };
        Ok(TypedBody {
            body: self.finish(&inference, &body)?,
            arguments: inference.sorts()?[..parameters.len()].to_vec(),
            result: inferred_type(&inference, inferred),
        })
    }

    /// The parameters of the `known` symbol's definition, each with a type.
    fn as_declared(
        &self,
        equation: &Equation,
        known: SymbolId,
        parameters: Vec<Typed>,
    ) -> Checked<Vec<Typed>> {
        let signature = &self.program.signature;
        let name = equation.name;
        if signature[known].definition.is_some() || signature.is_value(known) {
            let message = format!("`{}` is defined twice", name.text);
            return Err(Diagnostic::error(message).at(&name.span));
        }
        let sorts = &signature[known].arguments;
        if sorts.len() != parameters.len() {
            let given = equation.parameters.len();
            let implicit = parameters.len() - given;
            return Err(wrong_arity(
                name,
                sorts.len().saturating_sub(implicit),
                given,
            ));
        }
        let with_sort = |(parameter, &declared): (Typed, &SortId)| {
            if parameter.sort.is_some() {
                return parameter;
            }
            let sort = parameter.name.with_text(&signature[declared].name);
            parameter.with_sort(Some(sort))
        };
        Ok(parameters.into_iter().zip(sorts).map(with_sort).collect())
    }
}
