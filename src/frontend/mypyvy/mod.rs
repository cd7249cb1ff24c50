//! The mypyvy reader.

mod expand;
mod notation;
mod parser;
mod updates;

use super::language::{FrontEnd, Reading};
use crate::diagnostic::limits;
use crate::diagnostic::resolver::Resolver;
use crate::diagnostic::wording::{count, first_few};
use crate::diagnostic::{Diagnostic, Error, Source};
use crate::logic::check::{Checked, Inference, Scope};
use crate::logic::written::Name;
use crate::logic::{Expr, Signature, SortId, Stated, SymbolId, SymbolKind};
use crate::system::{Parts, System, Transition};
use expand::{Expander, is_boolean, unsupported};
use itertools::Itertools;
use parser::{Pair, Rule, part, parts, required, span};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// Whether a text starts as no Ivy file does.
fn is_recognised(text: &str) -> bool {
    matches!(
        parser::tokens(text).next(),
        Some("sort" | "mutable" | "immutable")
    )
}

/// The system, and warnings.
fn read(source: &Arc<Source>) -> Result<(System, Vec<Diagnostic>), Error> {
    let declarations = parser::parse(source)?;
    let of = |rules: &'static [Rule]| {
        declarations
            .iter()
            .filter(move |it| rules.contains(&it.as_rule()))
    };
    let with_role = |roles: &'static [&str]| {
        declarations
            .iter()
            .filter(move |it| roles.contains(&role(it)))
    };
    let (signature, sorts, symbols, mutable, taken, laws) = Default::default();
    let mut reader = Reader {
        source,
        expander: Expander::new(source),
        signature,
        sorts,
        symbols,
        mutable,
        taken,
        laws,
    };
    each(of(&[Rule::sort]), |sort| reader.sort(sort))?;
    each(
        of(&[
            Rule::symbol,
            Rule::derived,
            Rule::definition,
            Rule::transition,
            Rule::statement,
            Rule::theorem,
        ]),
        |it| reader.declare(it),
    )?;
    reader
        .expander
        .macros
        .insert("safety", with_role(&["safety"]).cloned().collect());
    reader.separate_sorts();
    each(of(&[Rule::definition]), |definition| {
        reader.define(definition)
    })?;
    each(of(&[Rule::derived]), |relation| reader.derive(relation))?;
    reader.bound_definitions()?;

    let mut axioms = each(with_role(&["axiom"]), |axiom| reader.axiom(axiom))?;
    let invariants = each(with_role(&["safety", "invariant"]), |invariant| {
        reader.stated(invariant)
    })?;
    let starts = each(with_role(&["init"]), |init| reader.stated(init))?;
    let mut init = reader.step("init", vec![], reader.mutable.clone());
    let condition = init.after(&Expr::and(starts.iter().map(|start| start.formula.clone())));
    reader.constrain(&mut init, condition);
    let actions = each(of(&[Rule::transition]), |transition| {
        reader.transition(transition)
    })?;

    let warnings = skipped(
        source,
        of(&[Rule::trace, Rule::theorem, Rule::proof]).collect(),
    )
    .into_iter();
    let lost = reader.expander.lost_primes.values().map(|prime| {
        let warning = Diagnostic::warning(
            "mypyvy overlooks this prime, which `force` takes to mean the next state",
        );
        warning.label(prime, "write `new(...)`, on which both agree")
    });
    let warnings = first_few(warnings.chain(lost).collect(), "warnings");
    axioms.extend(reader.laws.into_values());
    // A prime keeps a sort apart from a symbol of its name.
    let parts = Parts {
        part: None,
        notation: Box::new(notation::MypyvyNotation),
        arithmetic: Default::default(),
        versions: Default::default(),
        assertions: vec![],
        signature: reader.signature,
        declared: reader.symbols.into_values().sorted().collect(),
        axioms,
        invariants,
        transitions: std::iter::once(init).chain(actions).collect(),
        starts: starts.into_iter().map(|start| start.span).collect(),
    };
    Ok((System::new(source, parts), warnings))
}

/// The first few errors are told together.
fn each<D, T>(
    declarations: impl Iterator<Item = D>,
    read: impl FnMut(D) -> Checked<T>,
) -> Result<Vec<T>, Error> {
    let (values, errors): (Vec<_>, Vec<_>) = declarations.map(read).partition_result();
    if errors.is_empty() {
        Ok(values)
    } else {
        Err(first_few(errors, "errors").into())
    }
}

fn role<'a>(declaration: &Pair<'a>) -> &'a str {
    part(declaration, Rule::role).map_or("", |role| role.as_str())
}

fn skipped(source: &Arc<Source>, items: Vec<&Pair>) -> Option<Diagnostic> {
    let kinds = [
        (Rule::trace, "trace"),
        (Rule::theorem, "theorem"),
        (Rule::proof, "`fbii` proof"),
    ];
    let numbers = kinds.map(|(rule, noun)| {
        (
            items.iter().filter(|item| item.as_rule() == rule).count(),
            noun,
        )
    });
    let listed = numbers
        .iter()
        .filter(|(number, _)| *number > 0)
        .map(|&(number, noun)| count(number, noun))
        .join(" and ");
    let first = span(source, &Pair::clone(items.first()?).into_inner().next()?);
    Some(Diagnostic::warning(format!("skipped {listed}, which `force` does not check")).at(&first))
}

struct Reader<'a> {
    source: &'a Arc<Source>,
    expander: Expander<'a>,
    signature: Signature,
    sorts: BTreeMap<&'a str, SortId>,
    symbols: BTreeMap<&'a str, SymbolId>,
    /// Those declared `mutable`.
    mutable: BTreeSet<SymbolId>,
    /// Where each symbol and macro is declared.
    taken: BTreeMap<&'a str, Name>,
    /// The derived relations whose formulas are no definitions. Those hold in every state, and each step may change them.
    laws: BTreeMap<SymbolId, Stated>,
}

impl<'a> Reader<'a> {
    fn sort(&mut self, declaration: &Pair<'a>) -> Checked<()> {
        let name = required(declaration, Rule::name);
        let earlier = self
            .sorts
            .insert(name.as_str(), self.signature.add_sort(name.as_str(), None));
        let error = || {
            Diagnostic::error(format!("there are two sorts `{}`", name.as_str()))
                .at(&span(self.source, &name))
        };
        earlier.map_or(Ok(()), |_| Err(error()))
    }

    /// In mypyvy a sort may have a symbol's name, and in a signature it may not.
    fn separate_sorts(&mut self) {
        for sort in self
            .signature
            .sorts
            .iter_mut()
            .filter(|sort| self.symbols.contains_key(sort.name.as_str()))
        {
            sort.name.push('\'');
        }
    }

    fn scope<'s>(&'s self, step: Option<&'s Transition>) -> Names<'s> {
        Names { reader: self, step }
    }

    /// A definition of one state over elements of stated sorts becomes a symbol, and any other a macro.
    fn declare(&mut self, declaration: &Pair<'a>) -> Checked<()> {
        let Some(pair) = part(declaration, Rule::name) else {
            return Ok(());
        };
        let (text, name) = (pair.as_str(), self.expander.name(&pair));
        if let Some(first) = self.taken.insert(text, name.clone()) {
            let error = Diagnostic::error(format!("`{text}` is declared twice"));
            return Err(error.at(&name.span).label(&first.span, "the first"));
        }
        let parameters = self.expander.binders(declaration);
        let is_plain = parameters
            .iter()
            .all(|parameter| parameter.sort.is_some() && !is_boolean(parameter))
            && part(declaration, Rule::states).is_none_or(|states| states.as_str() != "twostate");
        let sorts = match declaration.as_rule() {
            Rule::symbol | Rule::derived => parts(declaration, Rule::sorts)
                .flat_map(Pair::into_inner)
                .map(|it| self.expander.name(&it))
                .collect_vec(),
            Rule::definition if is_plain => {
                self.expander.definitions.insert(text);
                parameters
                    .into_iter()
                    .filter_map(|parameter| parameter.sort)
                    .collect()
            }
            _ => {
                self.expander.macros.insert(text, vec![declaration.clone()]);
                return Ok(());
            }
        };
        if sorts.len() > limits::ARITY {
            return Err(Diagnostic::error(format!(
                "`{text}` has more than {} arguments",
                limits::ARITY
            ))
            .at(&name.span));
        }
        let scope = self.scope(None);
        let element = |sort: &Name| {
            scope
                .sort(sort)?
                .ok_or(Diagnostic::error("an argument cannot be a `bool`").at(&sort.span))
        };
        let arguments = sorts.iter().map(element).try_collect()?;
        let result = part(declaration, Rule::sort_name)
            .map(|it| scope.sort(&self.expander.name(&it)))
            .transpose()?;
        let symbol = self
            .signature
            .add_symbol(text, arguments, result.flatten().into());
        self.mutable.extend(
            part(declaration, Rule::mutability)
                .filter(|it| it.as_str() == "mutable")
                .map(|_| symbol),
        );
        self.expander.symbols.insert(text);
        self.symbols.insert(text, symbol);
        Ok(())
    }

    /// The formula of a declaration, in which its parameters but the Boolean ones are the first variables.
    fn formula(
        &mut self,
        declaration: &Pair<'a>,
        step: Option<&Transition>,
    ) -> Checked<(Expr, Vec<SortId>)> {
        let (written, parameters) = (
            self.expander.declaration(declaration)?,
            self.expander.binders(declaration),
        );
        if let Some(twice) = parameters
            .iter()
            .map(|it| &it.name)
            .duplicates_by(|name| &name.text)
            .next()
        {
            return Err(
                Diagnostic::error(format!("two parameters are named `{}`", twice.text))
                    .at(&twice.span),
            );
        }
        let mut inference = Inference::new(self.scope(step));
        parameters
            .iter()
            .filter(|it| !is_boolean(it))
            .try_for_each(|it| inference.bind(it, None).map(drop))?;
        Ok((inference.closure(&written)?, inference.sorts()?))
    }

    fn stated(&mut self, declaration: &Pair<'a>) -> Checked<Stated> {
        let span = span(self.source, &required(declaration, Rule::expression));
        Ok(Stated {
            formula: self.formula(declaration, None)?.0,
            span,
        })
    }

    fn axiom(&mut self, declaration: &Pair<'a>) -> Checked<Stated> {
        let axiom = self.stated(declaration)?;
        let changes =
            |symbol: &SymbolId| self.mutable.contains(symbol) || self.laws.contains_key(symbol);
        let Some(symbol) = self
            .signature
            .support(&axiom.formula)
            .into_iter()
            .find(changes)
        else {
            return Ok(axiom);
        };
        let message = format!(
            "an axiom mentions `{}`, which is not immutable",
            self.signature[symbol].name
        );
        Err(Diagnostic::error(message).at(&axiom.span))
    }

    fn define(&mut self, declaration: &Pair<'a>) -> Checked<()> {
        if let Some(&symbol) = self.symbols.get(required(declaration, Rule::name).as_str()) {
            self.signature.symbols[symbol.0].definition = Some(self.formula(declaration, None)?.0);
        }
        Ok(())
    }

    fn derive(&mut self, declaration: &Pair<'a>) -> Checked<()> {
        let (symbol, law) = (
            self.symbols[required(declaration, Rule::name).as_str()],
            self.stated(declaration)?,
        );
        match updates::definition(&self.signature, &law.formula, symbol) {
            Some(body) => self.signature.symbols[symbol.0].definition = Some(body),
            None => drop(self.laws.insert(symbol, law)),
        }
        Ok(())
    }

    fn bound_definitions(&self) -> Checked<()> {
        match self.signature.bad_definition() {
            Some((symbol, message)) => {
                Err(Diagnostic::error(message).at(&self.taken[&*self.signature[symbol].name].span))
            }
            None => Ok(()),
        }
    }

    /// A transition with a free next version of each symbol that it may change, and no guard yet.
    fn step(
        &mut self,
        name: &str,
        parameters: Vec<SymbolId>,
        mut modified: BTreeSet<SymbolId>,
    ) -> Transition {
        modified.extend(self.laws.keys());
        let updates = modified
            .into_iter()
            .map(|symbol| (symbol, self.signature.add(self.signature[symbol].clone())));
        let mut step = Transition {
            name: name.into(),
            parameters,
            guards: vec![],
            updates: updates.collect(),
        };
        for symbol in self
            .signature
            .closure(self.symbols.values().copied(), |_| false)
        {
            step.derive(&mut self.signature, symbol);
        }
        step
    }

    fn constrain(&mut self, step: &mut Transition, formula: Expr) {
        let laws = self.laws.values().map(|law| step.after(&law.formula));
        let formula = Expr::and(std::iter::once(formula).chain(laws));
        let unknown = step
            .updates
            .values()
            .copied()
            .filter(|&it| self.signature[it].definition.is_none())
            .collect_vec();
        step.guards = updates::solve(&mut self.signature, &formula, &unknown);
    }

    fn transition(&mut self, declaration: &Pair<'a>) -> Checked<Transition> {
        let modified = |name: Pair| {
            let name = self.expander.name(&name);
            let error = Diagnostic::error(format!("`{}` is not declared `mutable`", name.text))
                .at(&name.span);
            Some(self.scope(None).symbol(&name, &[])?)
                .filter(|symbol| self.mutable.contains(symbol))
                .ok_or(error)
        };
        let modified = parts(declaration, Rule::modifies)
            .flat_map(|it| parts(&it, Rule::name))
            .map(modified)
            .try_collect()?;
        let binders = self.expander.binders(declaration);
        let parameters = binders.iter().map(|it| {
            self.signature
                .add_symbol(&it.name.text, vec![], SymbolKind::Relation)
        });
        let parameters = parameters.collect();
        let mut step = self.step(
            required(declaration, Rule::name).as_str(),
            parameters,
            modified,
        );
        let (formula, sorts) = self.formula(declaration, Some(&step))?;
        let elements = step
            .parameters
            .iter()
            .zip(&binders)
            .filter(|(_, it)| !is_boolean(it))
            .map(|(&it, _)| it)
            .collect_vec();
        for (parameter, sort) in elements.iter().zip(sorts) {
            self.signature.symbols[parameter.0].kind = SymbolKind::Function(sort);
        }
        let formula = updates::substituted(&formula, |it| {
            Some(Expr::Apply(*elements.get(it.number)?, vec![]))
        });
        self.constrain(&mut step, formula);
        Ok(step)
    }
}

/// What names mean in a formula of one state, or in that of a step.
struct Names<'a> {
    reader: &'a Reader<'a>,
    step: Option<&'a Transition>,
}

impl Scope for Names<'_> {
    fn signature(&self) -> &Signature {
        &self.reader.signature
    }

    fn sort(&self, name: &Name) -> Checked<Option<SortId>> {
        match (
            name.text.as_str(),
            self.reader.sorts.get(name.text.as_str()),
        ) {
            ("bool", _) => Ok(None),
            ("int", _) => Err(unsupported("the sort `int`", &name.span)),
            (_, Some(&sort)) => Ok(Some(sort)),
            (text, None) => Err(Diagnostic::error(format!("unknown sort `{text}`"))
                .at(&name.span)
                .suggest(text, self.reader.sorts.keys().copied())),
        }
    }

    fn symbol(&self, name: &Name, _variables: &[&str]) -> Checked<SymbolId> {
        let (
            Reader {
                symbols,
                mutable,
                signature,
                ..
            },
            text,
        ) = (self.reader, name.text.trim_end_matches('\''));
        let Some(&symbol) = symbols.get(text) else {
            let error = || {
                Diagnostic::error(format!("unknown symbol `{text}`"))
                    .at(&name.span)
                    .suggest(text, symbols.keys().copied())
            };
            return self
                .step
                .iter()
                .flat_map(|step| &step.parameters)
                .copied()
                .find(|&it| signature[it].name == text)
                .ok_or_else(error);
        };
        match self.step.filter(|_| text != name.text) {
            Some(step) if mutable.contains(&symbol) && step.next(symbol) == symbol => {
                let error = Diagnostic::error(format!("`{}` does not modify `{text}`", step.name));
                Err(error
                    .label(&name.span, "this is in the next state")
                    .note("list it after `modifies`"))
            }
            step => Ok(step.map_or(symbol, |step| step.next(symbol))),
        }
    }
}

pub struct Mypyvy;

impl FrontEnd for Mypyvy {
    fn extension(&self) -> &'static str {
        ".pyv"
    }

    fn recognises(&self, text: &str) -> bool {
        is_recognised(text)
    }

    fn read(&self, source: &Arc<Source>, _: &dyn Resolver) -> Result<Reading, Error> {
        let (system, warnings) = read(source)?;
        Ok(Reading {
            systems: vec![system],
            warnings,
        })
    }
}

#[cfg(test)]
mod tests;
