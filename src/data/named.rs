//! Builds one structure from named elements, for JSON Lines and `example` blocks.

use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::limits;
use crate::base::wording::{MESSAGES, count, first_few, quoted};
use crate::logic::written::Name;
use crate::logic::{Batch, Integers, Layout, Origin, Signature, SortId, Structure, SymbolId, SymbolKind};
use itertools::Itertools;
use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

/// `name = value`, for a sort or a symbol.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub name: Name,
    pub value: Value,
}

#[derive(Clone, Debug)]
pub(crate) enum Value {
    /// A constant's element, `true` or `false`.
    Word(Name),
    Set(Vec<Member>),
}

/// `a`, `(a, b)` or `(a, b) -> c`.
#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub tuple: Vec<Name>,
    pub result: Option<Name>,
    pub span: Span,
}

/// A batch of the one structure that `entries`, which lie in `whole`, describe.
pub(crate) fn build(signature: &Arc<Signature>, whole: &Span, entries: &[Entry]) -> Result<Batch, Vec<Diagnostic>> {
    let (structure, elements) = structure(signature, whole, entries)?;
    let origin = Origin { file: whole.source.name.clone(), lines: vec![whole.line() as u32], elements };
    Ok(Batch { layout: structure.layout, rows: structure.bits, origin })
}

/// Adds the structure on this line to the last batch if that has the same elements, and else to a new one.
pub(super) fn append(
    batches: &mut Vec<Batch>,
    signature: &Arc<Signature>,
    whole: &Span,
    line: u32,
    entries: &[Entry],
) -> Result<(), Vec<Diagnostic>> {
    let (structure, elements) = structure(signature, whole, entries)?;
    match batches.last_mut() {
        Some(batch) if batch.origin.elements == elements => {
            batch.rows.extend(structure.bits);
            batch.origin.lines.push(line);
        }
        _ => {
            let origin = Origin { file: whole.source.name.clone(), lines: vec![line], elements };
            batches.push(Batch { layout: structure.layout, rows: structure.bits, origin });
        }
    }
    Ok(())
}

/// The structure, and the names of each sort's elements.
fn structure(
    signature: &Arc<Signature>,
    whole: &Span,
    entries: &[Entry],
) -> Result<(Structure, Vec<Vec<String>>), Vec<Diagnostic>> {
    let mut builder = Builder { signature, entries: FxHashMap::default(), elements: vec![], errors: vec![] };
    builder.index(whole, entries);
    builder.elements = signature.sorts().map(|sort| builder.sort(sort)).collect();
    if builder.elements.iter().all(|elements| !elements.is_empty()) {
        signature.sorts().for_each(|sort| builder.reorder(sort));
        match Layout::new(signature, builder.elements.iter().map(FxHashMap::len).collect()) {
            Ok(layout) => {
                let mut structure = Structure::blank(&layout);
                for sort in signature.sorts() {
                    for (value, numeral) in signature[sort].numerals() {
                        structure.set_value(
                            *numeral,
                            &[],
                            builder.elements[sort.0].get(&*value.to_string()).copied().unwrap_or(0),
                        );
                    }
                }
                let (observed, others): (Vec<_>, Vec<_>) =
                    signature.symbols().partition(|&it| signature.is_observed(it));
                observed.into_iter().for_each(|symbol| builder.symbol(symbol, &mut structure));
                others.into_iter().for_each(|symbol| builder.confirm(symbol, &structure));
                if builder.errors.is_empty() {
                    let names = |sort| builder.names(sort).into_iter().map(String::from).collect();
                    return Ok((structure, signature.sorts().map(names).collect()));
                }
            }
            Err(error) => builder.errors.push(error.at(whole)),
        }
    }
    Err(first_few(builder.errors, "errors"))
}

struct Builder<'a> {
    signature: &'a Signature,
    entries: FxHashMap<&'a str, &'a Entry>,
    /// For each sort, the number of each element.
    elements: Vec<FxHashMap<Cow<'a, str>, usize>>,
    errors: Vec<Diagnostic>,
}

impl<'a> Builder<'a> {
    fn index(&mut self, whole: &Span, entries: &'a [Entry]) {
        let signature = self.signature;
        let needed =
            signature.symbols().filter(|&symbol| signature.is_observed(symbol)).map(|symbol| &*signature[symbol].name);
        let needed =
            signature.sorts.iter().filter(|sort| sort.rigid().next().is_none()).map(|sort| &*sort.name).chain(needed);
        for entry in entries {
            let Name { text, span } = &entry.name;
            if self.signature.sort(text).is_none() && self.signature.symbol(text).is_none() {
                if self.errors.len() <= MESSAGES {
                    let error = Diagnostic::error(format!("{} is not in the signature", quoted(text)));
                    self.errors.push(error.at(span).suggest(text, needed.clone()));
                }
            } else if let Some(first) = self.entries.insert(text, entry) {
                let error = Diagnostic::error(format!("`{text}` is given twice")).at(span);
                self.errors.push(error.label(&first.name.span, "first here"));
            }
        }
        let missing = needed.filter(|name| !self.entries.contains_key(name)).map(quoted).join(", ");
        if !missing.is_empty() {
            let error = Diagnostic::error(format!("this structure has no entry for {missing}")).at(whole);
            self.errors.push(error.note("every sort and symbol needs one, even an empty relation"));
        }
    }

    fn sort(&mut self, sort: SortId) -> FxHashMap<Cow<'a, str>, usize> {
        let name = &self.signature[sort].name;
        if let Some(integers) = &self.signature[sort].integers {
            return self.integers(sort, integers).iter().map(|integer| integer.to_string().into()).zip(0..).collect();
        }
        let values = self.signature[sort].values.iter().map(|&value| self.signature[value].name.as_str().into());
        let mut elements: FxHashMap<_, _> = values.zip(0..).collect();
        if !elements.is_empty() {
            return elements;
        }
        let Some(entry) = self.entries.get(name.as_str()).copied() else { return elements };
        let Some(members) = self.members(entry, "its elements") else { return elements };
        if members.is_empty() {
            let error = Diagnostic::error(format!("the sort `{name}` is empty")).at(&entry.name.span);
            self.errors.push(error.note("every sort needs an element"));
        }
        for member in members {
            match (&member.tuple[..], &member.result) {
                ([element], None) if elements.contains_key(element.text.as_str()) => {
                    self.error(&element.span, format!("{} is listed twice in `{name}`", quoted(&element.text)));
                }
                ([element], None) => drop(elements.insert(element.text.as_str().into(), elements.len())),
                _ => self.error(&member.span, format!("expected the name of an element of `{name}`")),
            }
        }
        elements
    }

    /// The numerals, the integers that the entries show, and the spare ones around them.
    fn integers(&self, sort: SortId, Integers { numerals, spare }: &Integers) -> BTreeSet<BigInt> {
        let mut shown: BTreeSet<BigInt> = numerals.iter().map(|(value, _)| value.clone()).collect();
        for (name, entry) in &self.entries {
            let symbol = self.signature.symbol(name).map(|symbol| &self.signature[symbol]);
            let sorts =
                symbol.iter().flat_map(|symbol| symbol.cell_sorts()).chain(self.signature.sort(name)).collect_vec();
            let cells = match &entry.value {
                Value::Word(word) => sorts.iter().zip([word]).collect_vec(),
                Value::Set(members) => {
                    members.iter().flat_map(|it| sorts.iter().zip(it.tuple.iter().chain(&it.result))).collect()
                }
            };
            shown
                .extend(cells.into_iter().filter(|(own, _)| **own == sort).filter_map(|(_, name)| integer(&name.text)));
        }
        let reach = (*spare).min(limits::ELEMENTS);
        let around =
            shown.iter().take(limits::ELEMENTS + 1).flat_map(|shown| (0..=reach).map(move |step| shown + step));
        // Those above one integer serve as those below the next.
        let below = shown.first().into_iter().flat_map(|least| (1..=reach).map(move |step| least - step));
        around.chain(below).collect()
    }

    /// An entry for a sort's order takes the place of the order in which its elements are listed.
    fn reorder(&mut self, sort: SortId) {
        let Some(order) = self.signature[sort].order.filter(|_| self.signature[sort].integers.is_none()) else {
            return;
        };
        let Some(entry) = self.entries.get(self.signature[order].name.as_str()).copied() else { return };
        let Some(members) = self.members(entry, "its pairs") else { return };
        let pairs: Vec<_> = members.iter().map(|member| self.tuple(order, member)).collect();
        let Some(pairs) = pairs.into_iter().collect::<Option<Vec<_>>>() else { return };
        let pairs: rustc_hash::FxHashSet<_> = pairs.iter().map(|pair| (pair[0], pair[1])).collect();
        let ranks = super::order::ranks(&self.names(sort), |low, high| pairs.contains(&(low, high)));
        match ranks {
            Ok(ranks) => self.elements[sort.0].values_mut().for_each(|element| *element = ranks[*element]),
            Err(flaw) => self.error(&entry.name.span, format!("`{}` is not a total order: {flaw}", entry.name.text)),
        }
    }

    /// An example need not list what the spec decides. If it does, the two must agree.
    fn confirm(&mut self, symbol: SymbolId, structure: &Structure) {
        let declared = &self.signature[symbol];
        let Some(entry) = self.entries.get(declared.name.as_str()).copied().filter(|_| self.errors.is_empty()) else {
            return;
        };
        let agrees = match (&entry.value, declared.result()) {
            _ if declared.kind == SymbolKind::Order => true,
            (Value::Word(word), Some(sort)) => {
                self.element(sort, word).is_none_or(|it| it == structure.value(symbol, &[]))
            }
            (Value::Word(word), None) => {
                declared.arguments.is_empty() && super::truth_value(&word.text) == Some(structure.holds(symbol, &[]))
            }
            (Value::Set(members), result) => {
                let listed: BTreeSet<_> = members.iter().filter_map(|member| self.tuple(symbol, member)).collect();
                result.is_none()
                    && structure
                        .layout
                        .arguments(symbol)
                        .all(|tuple| structure.holds(symbol, &tuple) == listed.contains(&tuple))
            }
        };
        if !agrees {
            let error = Diagnostic::error(format!("this is not what the spec makes of `{}`", declared.name));
            self.errors.push(error.at(&entry.name.span).note("an example need not list it"));
        }
    }

    fn symbol(&mut self, symbol: SymbolId, structure: &mut Structure) {
        let declared = &self.signature[symbol];
        let Some(entry) = self.entries.get(declared.name.as_str()).copied() else { return };
        match (declared.kind, declared.arguments.is_empty(), &entry.value) {
            (SymbolKind::Order, ..) => {}
            (SymbolKind::Relation, true, value) => {
                let word = if let Value::Word(word) = value { word } else { &entry.name };
                match super::truth_value(&word.text).filter(|_| matches!(value, Value::Word(_))) {
                    Some(holds) => structure.set(symbol, &[], holds),
                    None => self.error(&word.span, format!("`{}` must be true or false", declared.name)),
                }
            }
            (SymbolKind::Relation, false, _) => {
                for member in self.members(entry, "the tuples of which it holds").unwrap_or_default() {
                    if let Some(tuple) = self.tuple(symbol, member) {
                        structure.set_bit(structure.layout.cell(symbol, &tuple), true);
                    }
                }
            }
            (SymbolKind::Function(sort), true, Value::Word(word)) => {
                self.element(sort, word).into_iter().for_each(|value| structure.set_value(symbol, &[], value));
            }
            (SymbolKind::Function(sort), true, Value::Set(_)) => {
                let (constant, sort) = (&declared.name, &self.signature[sort].name);
                self.error(&entry.name.span, format!("the constant `{constant}` must be one element of `{sort}`"));
            }
            (SymbolKind::Function(_), false, _) => self.function(symbol, entry, structure),
        }
    }

    fn function(&mut self, function: SymbolId, entry: &'a Entry, structure: &mut Structure) {
        let Some(members) = self.members(entry, "its arguments with their values") else { return };
        let known_errors = self.errors.len();
        let mut given: FxHashMap<Vec<usize>, (usize, &Member)> = FxHashMap::default();
        for member in members {
            let Some(mut arguments) = self.tuple(function, member) else { continue };
            let Some(value) = arguments.pop() else { continue };
            structure.set_value(function, &arguments, value);
            let (first_value, first) = *given.entry(arguments).or_insert((value, member));
            if first_value != value {
                let arguments = member.tuple.iter().map(|name| &name.text).join(", ");
                let term = quoted(&format!("{}({arguments})", entry.name.text));
                let error = Diagnostic::error(format!("{term} has two values")).label(&member.span, "the second");
                self.errors.push(error.label(&first.span, "the first"));
            }
        }
        let missing = structure.layout.arguments(function).find(|arguments| !given.contains_key(arguments));
        if let Some(arguments) = missing.filter(|_| self.errors.len() == known_errors) {
            let places = self.signature[function].arguments.iter().zip(arguments);
            let arguments = places.map(|(&sort, element)| self.names(sort)[element]).join(", ");
            let term = quoted(&format!("{}({arguments})", entry.name.text));
            let error = Diagnostic::error(format!("{term} has no value")).at(&entry.name.span);
            self.errors.push(error.note("a function has a value for all arguments"));
        }
    }

    fn members(&mut self, entry: &'a Entry, contents: &str) -> Option<&'a [Member]> {
        match &entry.value {
            Value::Set(members) => Some(members),
            Value::Word(word) => {
                self.error(&word.span, format!("`{}` must list {contents}", entry.name.text));
                None
            }
        }
    }

    /// The elements of a member's arguments, then of its result.
    fn tuple(&mut self, symbol: SymbolId, member: &Member) -> Option<Vec<usize>> {
        let declared = &self.signature[symbol];
        let name = &declared.name;
        let complaint = match (declared.result(), &member.result) {
            (None, Some(_)) => format!("`{name}` is a relation, so its tuples have no value"),
            (Some(_), None) => format!("`{name}` is a function, so its arguments need a value"),
            _ if member.tuple.len() != declared.arguments.len() => {
                format!("`{name}` takes {}, not {}", count(declared.arguments.len(), "argument"), member.tuple.len())
            }
            _ => {
                let names = member.tuple.iter().chain(&member.result);
                return declared.cell_sorts().zip(names).map(|(sort, name)| self.element(sort, name)).collect();
            }
        };
        self.error(&member.span, complaint);
        None
    }

    fn element(&mut self, sort: SortId, name: &Name) -> Option<usize> {
        let is_int = self.signature[sort].integers.is_some();
        let canonical = is_int.then(|| integer(&name.text)).flatten().map(|integer| integer.to_string());
        let element = self.elements[sort.0].get(canonical.as_deref().unwrap_or(&name.text)).copied();
        if element.is_none() && self.errors.len() <= MESSAGES {
            let message = format!("{} is not an element of `{}`", quoted(&name.text), self.signature[sort].name);
            let error = Diagnostic::error(message).at(&name.span);
            let home = self.signature.sorts().find(|other| self.elements[other.0].contains_key(name.text.as_str()));
            self.errors.push(match home {
                _ if is_int => error.note(format!("its elements are integers of up to {} digits", limits::DIGITS)),
                Some(home) => error.note(format!("it is an element of `{}`", self.signature[home].name)),
                None => error.suggest(&name.text, self.names(sort)),
            });
        }
        element
    }

    /// The names of a sort's elements, by number.
    fn names(&self, sort: SortId) -> Vec<&str> {
        let mut names = vec![""; self.elements[sort.0].len()];
        self.elements[sort.0].iter().for_each(|(name, &element)| names[element] = name);
        names
    }

    fn error(&mut self, span: &Span, message: String) {
        self.errors.push(Diagnostic::error(message).at(span));
    }
}

fn integer(text: &str) -> Option<BigInt> {
    Some(text).filter(|text| text.len() <= limits::DIGITS && !text.contains('_'))?.parse().ok()
}
