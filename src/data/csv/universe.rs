//! The elements of a CSV file's structures, from its header and its name.
//!
//! The names in the header are numbered by the digits at their ends. A sort that no column
//! mentions takes its size from a file name such as `2-3-1.csv`.

use super::atoms::Element;
use crate::data::conventions::Conventions;
use crate::diagnostic::wording::{count, quoted};
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::{Layout, Signature, Sort, SortId, SymbolId, Term};
use itertools::Itertools;
use std::path::Path;
use std::sync::Arc;

pub(super) struct Universe {
    pub layout: Arc<Layout>,
    /// The names of each sort's elements.
    pub names: Vec<Vec<String>>,
    /// The sort of each of the header's elements, and its number there.
    pub sorts: Vec<SortId>,
    pub numbers: Vec<usize>,
}

impl Universe {
    pub fn new(
        header: &Span,
        elements: &[Element],
        signature: &Arc<Signature>,
        conventions: &Conventions,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Universe, Diagnostic> {
        let reader = Reader {
            header,
            elements,
            signature,
            conventions,
        };
        reader.refuse_integers()?;
        let values = |sort: &Sort| {
            let names = sort
                .values
                .iter()
                .map(|&value| signature[value].name.clone());
            names.collect_vec()
        };
        let mut names = signature.sorts.iter().map(values).collect_vec();
        let numbers = reader.number_elements(&mut names)?;
        let sizes = reader.sizes(names.iter().map(Vec::len).collect(), warnings)?;
        let layout = Layout::new(signature, sizes).map_err(|error| error.at(header))?;
        for sort in signature.sorts() {
            if names[sort.0].is_empty() {
                let numbered = |number| format!("{}{number}", signature[sort].name);
                names[sort.0] = (1..=layout.sizes[sort.0]).map(numbered).collect();
            }
        }
        Ok(Universe {
            layout,
            names,
            sorts: elements.iter().map(|element| element.sort).collect(),
            numbers,
        })
    }

    /// The numbers of the elements that these terms of the header are, if all are elements.
    pub fn elements<'a>(&self, terms: impl IntoIterator<Item = &'a Term>) -> Option<Vec<usize>> {
        let number = |term: &Term| Some(self.numbers[term.variable()?]);
        terms.into_iter().map(number).collect()
    }

    /// `last(W1)`, for a tuple that starts with the symbol's arguments.
    pub fn application(&self, symbol: SymbolId, tuple: &[usize]) -> String {
        let declared = &self.layout.signature[symbol];
        if declared.arguments.is_empty() {
            return declared.name.clone();
        }
        let places = declared.arguments.iter().zip(tuple);
        let mut arguments = places.map(|(sort, &element)| &self.names[sort.0][element]);
        format!("{}({})", declared.name, arguments.join(","))
    }

    /// The title of a cell's column: `works(W1,S2)` or `last(W1)=S2`.
    pub fn title(&self, symbol: SymbolId, tuple: &[usize]) -> String {
        let application = self.application(symbol, tuple);
        match (self.layout.signature[symbol].result(), tuple.last()) {
            (Some(sort), Some(&result)) => format!("{application}={}", self.names[sort.0][result]),
            _ => application,
        }
    }
}

/// The sizes in a name such as `2-3-1.csv`.
pub(crate) fn sizes_in_name(file: &str) -> Option<Vec<usize>> {
    let stem = Path::new(file).file_stem()?.to_str()?;
    stem.split('-').map(|size| size.parse().ok()).collect()
}

/// An element's name, in an order that has `N2` before `N10` whatever the length of the number.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct NumberedName<'a> {
    stem: &'a str,
    digits: usize,
    number: &'a str,
    whole: &'a str,
}

impl NumberedName<'_> {
    fn of(name: &str) -> NumberedName<'_> {
        let stem = name.trim_end_matches(|character: char| character.is_ascii_digit());
        let number = name[stem.len()..].trim_start_matches('0');
        NumberedName {
            stem,
            digits: number.len(),
            number,
            whole: name,
        }
    }
}

struct Reader<'a> {
    header: &'a Span,
    elements: &'a [Element<'a>],
    signature: &'a Signature,
    conventions: &'a Conventions,
}

impl Reader<'_> {
    fn refuse_integers(&self) -> Result<(), Diagnostic> {
        let mut sorts = self.signature.sorts.iter();
        let Some(sort) = sorts.find(|sort| sort.integers.is_some()) else {
            return Ok(());
        };
        let message = format!(
            "this form of CSV cannot hold the integers of `{}`",
            sort.name
        );
        Err(Diagnostic::error(message)
            .at(self.header)
            .note("write JSON Lines, or read an ordinary table with `force import tables`"))
    }

    /// Adds the elements to `names`, which has the values of enumerations, and gives their places.
    fn number_elements(&self, names: &mut [Vec<String>]) -> Result<Vec<usize>, Diagnostic> {
        let mut numbers = vec![0; self.elements.len()];
        let by_name = |&index: &usize| NumberedName::of(self.elements[index].name);
        for index in (0..self.elements.len()).sorted_by_key(by_name) {
            let element = self.elements[index];
            let known = &mut names[element.sort.0];
            if !self.signature[element.sort].values.is_empty() {
                numbers[index] = self.value_of_enumeration(element, known)?;
                continue;
            }
            if let Some(previous) = known.last() {
                self.check_succession(previous, element)?;
            }
            numbers[index] = known.len();
            known.push(element.name.into());
        }
        Ok(numbers)
    }

    fn value_of_enumeration(
        &self,
        Element { sort, name }: Element,
        values: &[String],
    ) -> Result<usize, Diagnostic> {
        values
            .iter()
            .position(|value| value == name)
            .ok_or_else(|| {
                let sort = &self.signature[sort].name;
                Diagnostic::error(format!("{} is not a value of `{sort}`", quoted(name)))
                    .at(&Span::of(&self.header.source, name))
                    .suggest(name, values.iter().map(String::as_str))
            })
    }

    /// Where the order of a sort's elements matters, their names must show it.
    fn check_succession(&self, previous: &str, element: Element) -> Result<(), Diagnostic> {
        let Element { sort, name } = element;
        let is_mapped =
            |&identity: &SymbolId| self.signature[identity].cell_sorts().contains(&sort);
        let order_matters = self.signature[sort].order.is_some()
            || self.conventions.identities.iter().any(is_mapped);
        let own = NumberedName::of(name);
        let earlier = NumberedName::of(previous);
        if !order_matters || own.stem == earlier.stem && own.number != earlier.number {
            return Ok(());
        }
        let here = &self.signature[sort].name;
        let is_namesake =
            |other: &&Element| other.sort != sort && [name, previous].contains(&other.name);
        let note = match self.elements.iter().find(is_namesake) {
            Some(namesake) => format!(
                "{} stands both for a `{here}` and for a `{}`: are two arguments swapped?",
                quoted(namesake.name),
                self.signature[namesake.sort].name
            ),
            None => format!("name the elements of `{here}` by one word and a number, as in R1, R2"),
        };
        let message = format!(
            "cannot tell whether {} comes before or after {}",
            quoted(name),
            quoted(previous)
        );
        let place = Span::of(&self.header.source, name);
        Err(Diagnostic::error(message).at(&place).note(note))
    }

    /// Completes `sizes`, which has 0 for a sort that no column mentions.
    fn sizes(
        &self,
        mut sizes: Vec<usize>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Vec<usize>, Diagnostic> {
        let in_name = sizes_in_name(&self.header.source.name);
        let stated = in_name.filter(|stated| stated.len() == sizes.len());
        if let Some(stated) = &stated {
            self.take_stated_sizes(&mut sizes, stated, warnings);
        }
        for &identity in &self.conventions.identities {
            self.share_size(identity, &mut sizes)?;
        }
        let is_stated_empty =
            |sort: SortId| stated.as_ref().is_some_and(|sizes| sizes[sort.0] == 0);
        let mut sorts = self.signature.sorts();
        let Some(unknown) = sorts.find(|&sort| sizes[sort.0] == 0 && !is_stated_empty(sort)) else {
            return Ok(sizes);
        };
        let name = &self.signature[unknown].name;
        let order = self
            .signature
            .sorts
            .iter()
            .map(|sort| &sort.name)
            .join(", ");
        let example = sizes.iter().map(|&size| size.max(1)).join("-");
        let remedy = format!(
            "add its columns, or name the file by the sizes of {order}, as in `{example}.csv`"
        );
        let error = Diagnostic::error(format!("no column mentions an element of `{name}`"));
        Err(error.at(self.header).note(remedy))
    }

    /// The sizes in the file's name count only if they agree with the columns.
    fn take_stated_sizes(
        &self,
        sizes: &mut [usize],
        stated: &[usize],
        warnings: &mut Vec<Diagnostic>,
    ) {
        let differs = |sort: &SortId| sizes[sort.0] != 0 && sizes[sort.0] != stated[sort.0];
        let Some(sort) = self.signature.sorts().find(differs) else {
            sizes.copy_from_slice(stated);
            return;
        };
        let is_in_other_order = sizes.iter().sorted().eq(stated.iter().sorted());
        if !is_in_other_order {
            let message = format!(
                "the columns give `{}` {}, and the file's name gives it {}",
                self.signature[sort].name,
                count(sizes[sort.0], "element"),
                stated[sort.0]
            );
            let note = "the structures have the elements that the columns mention";
            warnings.push(Diagnostic::warning(message).at(self.header).note(note));
        }
    }

    /// If no column mentions one sort of an identity function, it has the size of the other.
    fn share_size(&self, identity: SymbolId, sizes: &mut [usize]) -> Result<(), Diagnostic> {
        let Some((from, to)) = self.signature[identity].cell_sorts().collect_tuple() else {
            return Ok(());
        };
        match (sizes[from.0], sizes[to.0]) {
            (0, size) => sizes[from.0] = size,
            (size, 0) => sizes[to.0] = size,
            (arguments, results) if arguments > results => {
                let name = &self.signature[identity].name;
                let domain = format!("{arguments} elements of `{}`", self.signature[from].name);
                let range = format!("{results} of `{}`", self.signature[to].name);
                let message = format!("`{name}` cannot map {domain} to {range} one to one");
                return Err(Diagnostic::error(message).at(self.header));
            }
            _ => {}
        }
        Ok(())
    }
}
