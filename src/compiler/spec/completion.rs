//! Fills in the computed symbols of an example, as it is read.
//!
//! With `define votes(C: node): number = count N: node. voted(N, C)`, an example with three votes
//! for `a` gets `votes(a) = 3`. The integer 3 becomes an element, with the spare ones around it.

use crate::data::named::with_spares;
use crate::diagnostic::{Diagnostic, Error, limits};
use crate::logic::exact::{Exact, Undefined, Value};
use crate::logic::{
    Batch, Expr, Interpretation, Layout, Origin, Signature, SortId, Structure, SymbolId, tuples,
};
use itertools::Itertools;
use num_bigint::BigInt;

/// One structure, with the integer that each element of an `int` sort is.
pub struct Valued {
    structure: Structure,
    integers: Vec<Vec<BigInt>>,
    origin: Origin,
}

impl Valued {
    /// The batch has one structure. If that has no names, its integers count on from its numerals.
    pub fn new(batch: Batch) -> Option<Valued> {
        let structure = batch.structures().next()?;
        let signature = &structure.layout.signature;
        let mut integers = structure.integers()?;
        for (sort, names) in signature.sorts().zip(&batch.origin.elements) {
            if signature.is_int(sort) && !names.is_empty() {
                integers[sort.0] = names
                    .iter()
                    .map(|name| name.parse().ok())
                    .collect::<Option<_>>()?;
            }
        }
        Some(Valued {
            structure,
            integers,
            origin: batch.origin,
        })
    }

    fn signature(&self) -> &Signature {
        &self.structure.layout.signature
    }

    pub fn holds(&self, closed: &Expr) -> Result<bool, Diagnostic> {
        self.refuse_long(closed, 1, "an axiom")?;
        let mut exact = Exact::new(&self.structure, &self.integers);
        let is_true = exact.is_true(closed);
        self.refuse_undefined(&exact, "an axiom")?;
        Ok(is_true)
    }

    /// With the cells of all computed symbols.
    pub fn completed(self) -> Result<Valued, Error> {
        let signature = self.signature();
        let computed = signature
            .symbols()
            .filter(|&own| signature.is_computed(own));
        let computed = computed.collect_vec();
        let mut shown = self.integers.clone();
        for &symbol in &computed {
            if let Some(sort) = signature[symbol]
                .result()
                .filter(|&own| signature.is_int(own))
            {
                let values = self.values(symbol)?.into_iter();
                shown[sort.0].extend(values.filter_map(as_integer));
            }
        }
        let mut whole = self.with_integers(shown)?;
        for symbol in computed {
            whole.fill(symbol)?;
        }
        Ok(whole)
    }

    pub fn into_batch(self) -> Batch {
        let Origin {
            file,
            lines,
            mut elements,
        } = self.origin;
        elements.resize(self.integers.len(), vec![]);
        for (names, integers) in elements.iter_mut().zip(&self.integers) {
            if !integers.is_empty() {
                *names = integers.iter().map(BigInt::to_string).collect();
            }
        }
        Batch::of(self.structure).with_origin(Origin {
            file,
            lines,
            elements,
        })
    }

    /// Of a symbol for each tuple of arguments. A relation has element 1 where it holds.
    fn values(&self, symbol: SymbolId) -> Result<Vec<Value>, Diagnostic> {
        let declared = &self.signature()[symbol];
        let layout = &self.structure.layout;
        let subject = format!("`{}`", declared.name);
        let applied = Expr::apply(symbol, &declared.parameters());
        self.refuse_long(&applied, declared.tuples(&layout.sizes), &subject)?;
        let mut exact = Exact::new(&self.structure, &self.integers);
        let mut values = vec![];
        for tuple in layout.arguments(symbol) {
            let arguments = exact.arguments(symbol, &tuple);
            values.push(match declared.result() {
                Some(_) => exact.value(symbol, &arguments),
                None => Value::Element(usize::from(exact.holds(symbol, &arguments) != 0)),
            });
        }
        self.refuse_undefined(&exact, &subject)?;
        Ok(values)
    }

    fn fill(&mut self, symbol: SymbolId) -> Result<(), Diagnostic> {
        let values = self.values(symbol)?;
        let layout = self.structure.layout.clone();
        for (tuple, value) in layout.arguments(symbol).zip(values) {
            match (layout.signature[symbol].result(), value) {
                (None, value) => self
                    .structure
                    .set(symbol, &tuple, value == Value::Element(1)),
                (Some(_), Value::Element(own)) => self.structure.set_value(symbol, &tuple, own),
                (Some(sort), Value::Integer(own)) => {
                    let element = self.integers[sort.0].binary_search(&own);
                    let element = element.expect("each value has become an element");
                    self.structure.set_value(symbol, &tuple, element);
                }
            }
        }
        Ok(())
    }

    /// The same structure with these integers too, and the spare ones that they call for.
    fn with_integers(&self, mut shown: Vec<Vec<BigInt>>) -> Result<Valued, Error> {
        let signature = &self.structure.layout.signature;
        let mut sizes = self.structure.layout.sizes.clone();
        for sort in signature.sorts() {
            let Some(own) = &signature[sort].integers else {
                continue;
            };
            let all = std::mem::take(&mut shown[sort.0]).into_iter();
            let all = all.chain(own.numerals.iter().map(|(value, _)| value.clone()));
            let all = with_spares(&all.sorted().dedup().collect_vec(), own.spare);
            shown[sort.0] = all.ok_or_else(|| self.error("has too many integers"))?;
            sizes[sort.0] = shown[sort.0].len();
        }
        let mut larger = Valued {
            structure: Structure::blank(&Layout::of_any_size(signature, sizes)?),
            integers: shown,
            origin: self.origin.clone(),
        };
        for symbol in signature.symbols() {
            if let Some(value) = signature.numeral(symbol) {
                let sort = signature[symbol].result().expect("a numeral has a sort");
                let element = larger.integers[sort.0].partition_point(|own| own < value);
                larger.structure.set_value(symbol, &[], element);
            } else if signature.is_given(symbol) {
                larger.copy(symbol, self);
            }
        }
        Ok(larger)
    }

    /// Takes a symbol's meaning from a structure that has fewer integers. No relation holds of a new
    /// one, and a function has there the value that it has at an end.
    fn copy(&mut self, symbol: SymbolId, from: &Valued) {
        let declared = &from.signature()[symbol];
        if declared.result().is_none() && !declared.arguments.is_empty() {
            let list = from.structure.list(symbol);
            let places = declared.arguments.iter().cycle().zip(list.iter());
            let moved = places.map(|(&sort, &old)| self.image(from, sort, old as usize) as u32);
            return self.structure.fill(symbol, &moved.collect_vec());
        }
        let extents = declared
            .arguments
            .iter()
            .map(|&sort| self.structure.size(sort));
        for tuple in tuples(&extents.collect_vec()) {
            let places = declared.arguments.iter().zip(&tuple);
            let model = places.map(|(&sort, &new)| self.model(from, sort, new));
            let model = model.collect_vec();
            match declared.result() {
                Some(sort) => {
                    let value = self.image(from, sort, from.structure.value(symbol, &model));
                    self.structure.set_value(symbol, &tuple, value);
                }
                None => {
                    let holds = from.structure.holds(symbol, &model);
                    self.structure.set(symbol, &tuple, holds);
                }
            }
        }
    }

    /// Its element that an element of the smaller structure is.
    fn image(&self, from: &Valued, sort: SortId, element: usize) -> usize {
        match from.integers[sort.0].get(element) {
            Some(integer) => self.integers[sort.0].partition_point(|own| own < integer),
            None => element,
        }
    }

    /// The element of the smaller structure that one of its own is, or is like.
    fn model(&self, from: &Valued, sort: SortId, element: usize) -> usize {
        let Some(integer) = self.integers[sort.0].get(element) else {
            return element;
        };
        match from.integers[sort.0].binary_search(integer) {
            Ok(place) | Err(place @ 0) => place,
            Err(_) => from.integers[sort.0].len() - 1,
        }
    }

    /// Each quantifier and count tries every element, which a large example cannot afford.
    fn refuse_long(&self, expr: &Expr, tuples: usize, subject: &str) -> Result<(), Diagnostic> {
        if tuples as f64 * self.steps(expr) <= limits::COMPUTING_STEPS as f64 {
            return Ok(());
        }
        let most = limits::COMPUTING_STEPS;
        Err(self.error(&format!(
            "is too large: {subject} would take over {most} steps there"
        )))
    }

    fn steps(&self, expr: &Expr) -> f64 {
        let below: f64 = expr.children().iter().map(|child| self.steps(child)).sum();
        match expr {
            Expr::Quantified(_, variables, _) | Expr::Count(_, variables, _) => {
                let sizes = variables.iter().map(|own| self.structure.size(own.sort));
                sizes.map(|size| size as f64).product::<f64>() * below
            }
            Expr::Apply(symbol, _) => {
                let body = self.signature().meaning(*symbol);
                1.0 + below + body.map_or(0.0, |body| self.steps(body))
            }
            _ => below.max(1.0),
        }
    }

    fn refuse_undefined(&self, exact: &Exact, subject: &str) -> Result<(), Diagnostic> {
        match exact.undefined {
            None => Ok(()),
            Some(Undefined::DivisionByZero) => {
                let error = self.error(&format!("makes {subject} divide by 0"));
                Err(error.note("guard the division with `if`"))
            }
            Some(Undefined::Argument(function)) => {
                let function = &self.signature()[function].name;
                Err(self.error(&format!(
                    "has no value of `{function}` where {subject} needs one"
                )))
            }
        }
    }

    pub fn error(&self, predicate: &str) -> Diagnostic {
        match self.origin.place(0).as_str() {
            "" => Diagnostic::error(format!("a structure {predicate}")),
            place => Diagnostic::error(format!("the structure at {place} {predicate}")),
        }
    }
}

fn as_integer(value: Value) -> Option<BigInt> {
    match value {
        Value::Integer(integer) => Some(integer),
        Value::Element(_) => None,
    }
}
