//! Builds one structure from named elements, for JSON Lines and `example` blocks.

use crate::diagnostic::limits;
use crate::diagnostic::wording::{MESSAGES, count, first_few, quoted};
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::logic::written::Name;
use crate::logic::{
    Batch, Checker, Expr, Integers, Layout, Origin, Signature, SortId, Structure, SymbolId,
    SymbolKind,
};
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
    /// A set that a reader has checked for its shape: the tuples end to end, a function's with their results.
    Cells(Arc<Source>, Vec<Cell>),
}

/// A name by its number in a list, and the bytes of the source where it was read. A table has millions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell {
    pub name: u32,
    bytes: [u32; 2],
}

impl Cell {
    pub fn new(name: usize, span: &Span) -> Cell {
        Cell {
            name: name as u32,
            bytes: [span.range.start as u32, span.range.end as u32],
        }
    }

    pub fn renamed(self, name: u32) -> Cell {
        Cell { name, ..self }
    }

    pub fn span(self, source: &Arc<Source>) -> Span {
        Span::new(source, self.bytes[0] as usize..self.bytes[1] as usize)
    }
}

/// `a`, `(a, b)` or `(a, b) -> c`.
#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub tuple: Vec<Name>,
    pub result: Option<Name>,
    pub span: Span,
}

/// A batch of the one structure that `entries`, which lie in `whole`, describe.
pub(crate) fn build(
    signature: &Arc<Signature>,
    whole: &Span,
    entries: &[Entry],
) -> Result<Batch, Vec<Diagnostic>> {
    let mut batches = vec![];
    append(
        &mut batches,
        signature,
        whole,
        whole.line() as u32,
        entries,
        &[],
    )?;
    Ok(batches.remove(0))
}

/// Adds the structure on this line to the last batch if that has the same elements, and else to a new one.
/// `names` has for each sort the list that cells refer to.
pub(super) fn append(
    batches: &mut Vec<Batch>,
    signature: &Arc<Signature>,
    whole: &Span,
    line: u32,
    entries: &[Entry],
    names: &[Vec<Cow<str>>],
) -> Result<(), Vec<Diagnostic>> {
    let (structure, elements) = structure(signature, whole, entries, names)?;
    match batches.last_mut() {
        Some(batch) if batch.origin.elements == elements && !batch.layout.is_listed => {
            batch.rows.extend(structure.bits);
            batch.origin.lines.push(line);
        }
        _ => {
            let origin = Origin {
                file: whole.source.name.clone(),
                lines: vec![line],
                elements,
            };
            batches.push(Batch {
                origin,
                ..Batch::of(structure)
            });
        }
    }
    Ok(())
}

/// The structure, and the names of each sort's elements.
fn structure(
    signature: &Arc<Signature>,
    whole: &Span,
    entries: &[Entry],
    names: &[Vec<Cow<str>>],
) -> Result<(Structure, Vec<Vec<String>>), Vec<Diagnostic>> {
    let (listed, resolved) = (
        names,
        names.iter().map(|names| vec![None; names.len()]).collect(),
    );
    let mut builder = Builder {
        signature,
        entries: FxHashMap::default(),
        elements: vec![],
        listed,
        resolved,
        errors: vec![],
    };
    builder.index(whole, entries);
    builder.elements = signature.sorts().map(|sort| builder.sort(sort)).collect();
    if builder.elements.iter().all(|elements| !elements.is_empty()) {
        signature.sorts().for_each(|sort| builder.reorder(sort));
        match Layout::of_any_size(
            signature,
            builder.elements.iter().map(FxHashMap::len).collect(),
        ) {
            Ok(layout) => {
                let mut structure = Structure::blank(&layout);
                for sort in signature.sorts() {
                    for (value, numeral) in signature[sort].numerals() {
                        structure.set_value(
                            *numeral,
                            &[],
                            builder.elements[sort.0]
                                .get(&*value.to_string())
                                .copied()
                                .unwrap_or(0),
                        );
                    }
                }
                let (observed, others): (Vec<_>, Vec<_>) = signature
                    .symbols()
                    .partition(|&it| signature.is_observed(it));
                observed
                    .into_iter()
                    .for_each(|symbol| builder.symbol(symbol, &mut structure));
                others
                    .into_iter()
                    .for_each(|symbol| builder.confirm(symbol, &structure));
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
    /// For each sort, the names that cells refer to, and their elements as far as they were looked up.
    listed: &'a [Vec<Cow<'a, str>>],
    resolved: Vec<Vec<Option<u32>>>,
    errors: Vec<Diagnostic>,
}

impl<'a> Builder<'a> {
    fn index(&mut self, whole: &Span, entries: &'a [Entry]) {
        let signature = self.signature;
        let needed = signature
            .symbols()
            .filter(|&symbol| signature.is_observed(symbol))
            .map(|symbol| &*signature[symbol].name);
        let needed = signature
            .sorts
            .iter()
            .filter(|sort| sort.rigid().next().is_none())
            .map(|sort| &*sort.name)
            .chain(needed);
        for entry in entries {
            let Name { text, span } = &entry.name;
            if self.signature.sort(text).is_none() && self.signature.symbol(text).is_none() {
                if self.errors.len() <= MESSAGES {
                    let error =
                        Diagnostic::error(format!("{} is not in the signature", quoted(text)));
                    self.errors
                        .push(error.at(span).suggest(text, needed.clone()));
                }
            } else if let Some(first) = self.entries.insert(text, entry) {
                let error = Diagnostic::error(format!("`{text}` is given twice")).at(span);
                self.errors
                    .push(error.label(&first.name.span, "first here"));
            }
        }
        let missing = needed
            .filter(|name| !self.entries.contains_key(name))
            .map(quoted)
            .join(", ");
        if !missing.is_empty() {
            let error =
                Diagnostic::error(format!("this structure has no entry for {missing}")).at(whole);
            self.errors
                .push(error.note("every sort and symbol needs one, even an empty relation"));
        }
    }

    fn sort(&mut self, sort: SortId) -> FxHashMap<Cow<'a, str>, usize> {
        let name = &self.signature[sort].name;
        if let Some(integers) = &self.signature[sort].integers {
            return self
                .integers(sort, integers)
                .iter()
                .map(|integer| integer.to_string().into())
                .zip(0..)
                .collect();
        }
        let values = self.signature[sort]
            .values
            .iter()
            .map(|&value| self.signature[value].name.as_str().into());
        let mut elements: FxHashMap<_, _> = values.zip(0..).collect();
        if !elements.is_empty() {
            return elements;
        }
        let Some(entry) = self.entries.get(name.as_str()).copied() else {
            return elements;
        };
        if let Value::Cells(_, cells) = &entry.value
            && !cells.is_empty()
        {
            return cells
                .iter()
                .map(|cell| Cow::from(&*self.listed[sort.0][cell.name as usize]))
                .zip(0..)
                .collect();
        }
        let Some(members) = self.members(entry, "its elements") else {
            return elements;
        };
        if members.is_empty() {
            let error =
                Diagnostic::error(format!("the sort `{name}` is empty")).at(&entry.name.span);
            self.errors.push(error.note("every sort needs an element"));
        }
        for member in members {
            match (&member.tuple[..], &member.result) {
                ([element], None) if elements.contains_key(element.text.as_str()) => {
                    self.error(
                        &element.span,
                        format!("{} is listed twice in `{name}`", quoted(&element.text)),
                    );
                }
                ([element], None) => {
                    elements.insert(element.text.as_str().into(), elements.len());
                }
                _ => self.error(
                    &member.span,
                    format!("expected the name of an element of `{name}`"),
                ),
            }
        }
        elements
    }

    /// The numerals, the integers that the entries show, and the spare ones around them.
    fn integers(&self, sort: SortId, Integers { numerals, spare }: &Integers) -> BTreeSet<BigInt> {
        let (mut texts, mut numbers) = (vec![], vec![]);
        for (name, entry) in &self.entries {
            let symbol = self
                .signature
                .symbol(name)
                .map(|symbol| &self.signature[symbol]);
            let sorts = symbol
                .iter()
                .flat_map(|symbol| symbol.cell_sorts())
                .chain(self.signature.sort(name))
                .collect_vec();
            let own = || sorts.iter().map(|own| *own == sort);
            match &entry.value {
                Value::Word(word) => {
                    texts.extend(own().take(1).filter(|&is_own| is_own).map(|_| &*word.text))
                }
                Value::Set(members) => {
                    let names = members
                        .iter()
                        .flat_map(|it| own().zip(it.tuple.iter().chain(&it.result)));
                    texts.extend(
                        names
                            .filter(|(is_own, _)| *is_own)
                            .map(|(_, name)| &*name.text),
                    );
                }
                Value::Cells(_, cells) => {
                    numbers.extend(
                        own()
                            .cycle()
                            .zip(cells)
                            .filter(|(is_own, _)| *is_own)
                            .map(|(_, cell)| cell.name),
                    );
                }
            }
        }
        texts.extend(
            numbers
                .into_iter()
                .unique()
                .map(|name| &*self.listed[sort.0][name as usize]),
        );
        let numerals = numerals.iter().map(|(value, _)| value.clone());
        let shown: BTreeSet<BigInt> = texts
            .into_iter()
            .filter_map(integer)
            .chain(numerals)
            .collect();
        let reach = (*spare).min(limits::ELEMENTS);
        let gaps = shown
            .iter()
            .zip(shown.iter().skip(1).map(Some).chain([None]));
        let around = gaps.flat_map(|(shown, next)| {
            (0..=reach)
                .map(move |step| shown + step)
                .take_while(move |it| next.is_none_or(|next| it < next))
        });
        let around = around.take(limits::LISTED_ELEMENTS + 1);
        // Those above one integer serve as those below the next.
        let below = shown
            .first()
            .into_iter()
            .flat_map(|least| (1..=reach).map(move |step| least - step));
        around.chain(below).collect()
    }

    /// An entry for a sort's order takes the place of the order in which its elements are listed.
    fn reorder(&mut self, sort: SortId) {
        let Some(order) = self.signature[sort]
            .order
            .filter(|_| self.signature[sort].integers.is_none())
        else {
            return;
        };
        let Some(entry) = self
            .entries
            .get(self.signature[order].name.as_str())
            .copied()
        else {
            return;
        };
        let mut pairs = rustc_hash::FxHashSet::default();
        if !self.each_tuple(order, entry, "its pairs", |_, _, pair| {
            _ = pairs.insert((pair[0], pair[1]))
        }) {
            return;
        }
        let ranks =
            super::order::ranks(&self.names(sort), |low, high| pairs.contains(&(low, high)));
        match ranks {
            Ok(ranks) => {
                self.elements[sort.0]
                    .values_mut()
                    .for_each(|element| *element = ranks[*element]);
                self.resolved
                    .iter_mut()
                    .for_each(|resolved| resolved.fill(None));
            }
            Err(flaw) => self.error(
                &entry.name.span,
                format!("`{}` is not a total order: {flaw}", entry.name.text),
            ),
        }
    }

    /// An example need not list what the spec decides. If it does, the two must agree.
    fn confirm(&mut self, symbol: SymbolId, structure: &Structure) {
        let declared = &self.signature[symbol];
        let Some(entry) = self
            .entries
            .get(declared.name.as_str())
            .copied()
            .filter(|_| self.errors.is_empty())
        else {
            return;
        };
        let agrees = match (&entry.value, declared.result()) {
            _ if declared.kind == SymbolKind::Order => true,
            (Value::Word(word), Some(sort)) => self
                .element(sort, &word.text, || word.span.clone())
                .is_none_or(|it| it == structure.value(symbol, &[])),
            (Value::Word(word), None) => {
                let holds = || Checker::new(structure).holds(&Expr::apply(symbol, &[]));
                declared.arguments.is_empty() && super::truth_value(&word.text) == Some(holds())
            }
            (_, result) => {
                let mut listed = BTreeSet::new();
                self.each_tuple(symbol, entry, "its tuples", |_, _, tuple| {
                    _ = listed.insert(tuple.to_vec())
                });
                let (checker, atom) = (
                    Checker::new(structure),
                    Expr::apply(symbol, &declared.parameters()),
                );
                result.is_none() && {
                    let mut holds = checker.test(&atom);
                    structure
                        .layout
                        .arguments(symbol)
                        .all(|tuple| holds(&tuple) == listed.contains(&tuple))
                }
            }
        };
        if !agrees {
            let error = Diagnostic::error(format!(
                "this is not what the spec makes of `{}`",
                declared.name
            ));
            self.errors.push(
                error
                    .at(&entry.name.span)
                    .note("an example need not list it"),
            );
        }
    }

    fn symbol(&mut self, symbol: SymbolId, structure: &mut Structure) {
        let declared = &self.signature[symbol];
        let Some(entry) = self.entries.get(declared.name.as_str()).copied() else {
            return;
        };
        match (declared.kind, declared.arguments.is_empty(), &entry.value) {
            (SymbolKind::Order, ..) => {}
            (SymbolKind::Relation, true, value) => {
                let word = if let Value::Word(word) = value {
                    word
                } else {
                    &entry.name
                };
                match super::truth_value(&word.text).filter(|_| matches!(value, Value::Word(_))) {
                    Some(holds) => structure.set(symbol, &[], holds),
                    None => self.error(
                        &word.span,
                        format!("`{}` must be true or false", declared.name),
                    ),
                }
            }
            (SymbolKind::Relation, false, _) => {
                let mut cells = vec![];
                let add = |_: &mut Self, _, tuple: &[usize]| {
                    cells.extend(tuple.iter().map(|&it| it as u32))
                };
                self.each_tuple(symbol, entry, "the tuples of which it holds", add);
                structure.fill(symbol, &cells);
            }
            (SymbolKind::Function(sort), true, Value::Word(word)) => {
                self.element(sort, &word.text, || word.span.clone())
                    .into_iter()
                    .for_each(|value| structure.set_value(symbol, &[], value));
            }
            (SymbolKind::Function(sort), true, _) => {
                let (constant, sort) = (&declared.name, &self.signature[sort].name);
                self.error(
                    &entry.name.span,
                    format!("the constant `{constant}` must be one element of `{sort}`"),
                );
            }
            (SymbolKind::Function(_), false, _) => self.function(symbol, entry, structure),
        }
    }

    fn function(&mut self, function: SymbolId, entry: &'a Entry, structure: &mut Structure) {
        let (known_errors, declared) = (self.errors.len(), &self.signature[function]);
        // For all arguments, the first tuple that has them, counted from 1.
        let mut given = vec![0_u32; declared.tuples(&structure.layout.sizes)];
        self.each_tuple(
            function,
            entry,
            "its arguments with their values",
            |this, number, tuple| {
                let (arguments, value) = (&tuple[..tuple.len() - 1], tuple[tuple.len() - 1]);
                let first = &mut given[structure.layout.place(function, arguments.iter().copied())];
                if *first == 0 {
                    *first = number as u32 + 1;
                    structure.set_value(function, arguments, value);
                } else if structure.value(function, arguments) != value
                    && this.errors.len() <= MESSAGES
                {
                    let [(arguments, second), (_, first)] = [number, *first as usize - 1]
                        .map(|number| this.written(function, entry, number));
                    let term = quoted(&format!("{}({arguments})", entry.name.text));
                    let error = Diagnostic::error(format!("{term} has two values"))
                        .label(&second, "the second");
                    this.errors.push(error.label(&first, "the first"));
                }
            },
        );
        let missing = given
            .iter()
            .position(|first| *first == 0)
            .filter(|_| self.errors.len() == known_errors);
        if let Some(arguments) =
            missing.and_then(|place| structure.layout.arguments(function).nth(place))
        {
            let places = self.signature[function].arguments.iter().zip(arguments);
            let arguments = places
                .map(|(&sort, element)| self.names(sort)[element])
                .join(", ");
            let term = quoted(&format!("{}({arguments})", entry.name.text));
            let error = Diagnostic::error(format!("{term} has no value")).at(&entry.name.span);
            self.errors
                .push(error.note("a function has a value for all arguments"));
        }
    }

    fn members(&mut self, entry: &'a Entry, contents: &str) -> Option<&'a [Member]> {
        match &entry.value {
            Value::Set(members) => Some(members),
            Value::Cells(..) => Some(&[]),
            Value::Word(word) => {
                self.error(
                    &word.span,
                    format!("`{}` must list {contents}", entry.name.text),
                );
                None
            }
        }
    }

    /// Visits the elements of each tuple, with its number. Returns whether all were in order.
    fn each_tuple(
        &mut self,
        symbol: SymbolId,
        entry: &'a Entry,
        contents: &str,
        mut visit: impl FnMut(&mut Self, usize, &[usize]),
    ) -> bool {
        let mut is_whole = true;
        if let Value::Cells(source, cells) = &entry.value {
            let (sorts, listed, mut tuple) = (
                self.signature[symbol].cell_sorts().collect_vec(),
                self.listed,
                vec![],
            );
            for (number, cells) in cells.chunks(sorts.len()).enumerate() {
                tuple.clear();
                tuple.extend(sorts.iter().zip(cells).map_while(|(&sort, cell)| {
                    let name = cell.name as usize;
                    if self.resolved[sort.0][name].is_none() {
                        let element =
                            self.element(sort, &listed[sort.0][name], || cell.span(source));
                        self.resolved[sort.0][name] = element.map(|element| element as u32);
                    }
                    self.resolved[sort.0][name].map(|element| element as usize)
                }));
                if tuple.len() == sorts.len() {
                    visit(self, number, &tuple)
                } else {
                    is_whole = false
                }
            }
        }
        let Some(members) = self.members(entry, contents) else {
            return false;
        };
        for (number, member) in members.iter().enumerate() {
            match self.tuple(symbol, member) {
                Some(tuple) => visit(self, number, &tuple),
                None => is_whole = false,
            }
        }
        is_whole
    }

    /// The arguments in one of a function's tuples, and its place.
    fn written(&self, function: SymbolId, entry: &Entry, number: usize) -> (String, Span) {
        let sorts = &self.signature[function].arguments;
        match &entry.value {
            Value::Cells(source, cells) => {
                let cells = &cells[number * (sorts.len() + 1)..];
                let mut names = sorts
                    .iter()
                    .zip(cells)
                    .map(|(sort, cell)| &self.listed[sort.0][cell.name as usize]);
                (names.join(", "), cells[sorts.len()].span(source))
            }
            Value::Set(members) => (
                members[number]
                    .tuple
                    .iter()
                    .map(|name| &name.text)
                    .join(", "),
                members[number].span.clone(),
            ),
            Value::Word(word) => (String::new(), word.span.clone()),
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
                format!(
                    "`{name}` takes {}, not {}",
                    count(declared.arguments.len(), "argument"),
                    member.tuple.len()
                )
            }
            _ => {
                let names = member.tuple.iter().chain(&member.result);
                let element =
                    |(sort, name): (_, &Name)| self.element(sort, &name.text, || name.span.clone());
                return declared.cell_sorts().zip(names).map(element).collect();
            }
        };
        self.error(&member.span, complaint);
        None
    }

    fn element(&mut self, sort: SortId, name: &str, span: impl Fn() -> Span) -> Option<usize> {
        let is_int = self.signature[sort].integers.is_some();
        let canonical = is_int
            .then(|| integer(name))
            .flatten()
            .map(|integer| integer.to_string());
        let element = self.elements[sort.0]
            .get(canonical.as_deref().unwrap_or(name))
            .copied();
        if element.is_none() && self.errors.len() <= MESSAGES {
            let message = format!(
                "{} is not an element of `{}`",
                quoted(name),
                self.signature[sort].name
            );
            let error = Diagnostic::error(message).at(&span());
            let home = self
                .signature
                .sorts()
                .find(|other| self.elements[other.0].contains_key(name));
            self.errors.push(match home {
                _ if is_int => error.note(format!(
                    "its elements are integers of up to {} digits",
                    limits::DIGITS
                )),
                Some(home) => error.note(format!(
                    "it is an element of `{}`",
                    self.signature[home].name
                )),
                None => error.suggest(name, self.names(sort)),
            });
        }
        element
    }

    /// The names of a sort's elements, by number.
    fn names(&self, sort: SortId) -> Vec<&str> {
        let mut names = vec![""; self.elements[sort.0].len()];
        self.elements[sort.0]
            .iter()
            .for_each(|(name, &element)| names[element] = name);
        names
    }

    fn error(&mut self, span: &Span, message: String) {
        self.errors.push(Diagnostic::error(message).at(span));
    }
}

fn integer(text: &str) -> Option<BigInt> {
    Some(text)
        .filter(|text| text.len() <= limits::DIGITS && !text.contains('_'))?
        .parse()
        .ok()
}
