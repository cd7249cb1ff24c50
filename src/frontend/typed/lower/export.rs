//! Gives a draft the signature that the prover sees: only what is used, with names that differ, and
//! with a sort of integers for each class of terms that meet.
//!
//! A finite instance has a window of integers for each such sort, so ballots do not widen the
//! window of positions.

use super::draft::Draft;
use super::vocabulary::Elements;
use crate::diagnostic::Span;
use crate::logic::{Expr, Signature, SortId, Stated, Symbol, SymbolId, SymbolKind, Var};
use crate::system::Transition;
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

pub struct Exported {
    pub signature: Signature,
    pub declared: Vec<SymbolId>,
    pub axioms: Vec<Stated>,
    pub invariants: Vec<Stated>,
    pub hints: Vec<Expr>,
    pub assertions: Vec<(SymbolId, Span)>,
    pub transitions: Vec<Transition>,
    /// The draft's symbol or sort for each name. The next versions have none.
    pub symbols: BTreeMap<String, SymbolId>,
    pub sorts: BTreeMap<String, SortId>,
}

/// What of a draft is used.
struct Used {
    axioms: Vec<Stated>,
    symbols: BTreeSet<SymbolId>,
    sorts: BTreeSet<SortId>,
}

pub fn export(draft: &Draft, span: &Span) -> Exported {
    let used = used(draft, span);
    let mut classes = Classes::new(draft, &used);
    let mut classify = |stated: &Stated| Stated {
        formula: classes.formula(&stated.formula),
        span: stated.span.clone(),
    };
    let mut axioms = used.axioms.iter().map(&mut classify).collect_vec();
    let mut invariants = draft
        .goals
        .iter()
        .chain(&draft.implicit)
        .map(classify)
        .collect_vec();
    let mut transitions = draft
        .actions
        .iter()
        .map(|action| action.transition.clone())
        .collect_vec();
    for guard in transitions
        .iter_mut()
        .flat_map(|transition| &mut transition.guards)
    {
        *guard = classes.formula(guard);
    }
    let hints = draft
        .hints
        .iter()
        .map(|hint| classes.formula(hint))
        .collect_vec();
    let bodies = classes.definitions(&used, &transitions);

    classes.unite_lengths();
    classes.unite_unstored();
    let mut builder = Builder::new(draft, classes);
    builder.declare(&used, &transitions);
    for (symbol, body) in bodies {
        let body = builder.expr(&body);
        builder.signature.define(builder.symbols[&symbol], body);
    }
    for stated in axioms.iter_mut().chain(&mut invariants) {
        *stated = Stated {
            formula: builder.expr(&stated.formula),
            span: stated.span.clone(),
        };
    }
    let hints = hints.iter().map(|hint| builder.expr(hint)).collect();
    let enumerations = builder
        .signature
        .sorts()
        .filter_map(|sort| builder.signature.enumeration(sort));
    axioms.extend(enumerations.map(|formula| Stated {
        formula,
        span: span.clone(),
    }));
    builder.finish(axioms, invariants, hints, &transitions)
}

fn used(draft: &Draft, span: &Span) -> Used {
    let signature = &draft.vocabulary.signature;
    let state = draft.state();
    let given = draft
        .constants
        .layouts
        .iter()
        .flat_map(|(_, layout)| layout.symbols());
    let mut roots: BTreeSet<SymbolId> = state
        .chain(given)
        .chain(draft.flags.values().copied())
        .collect();
    roots.retain(|symbol| {
        !draft.domains.contains_key(symbol) && !draft.constants.domains.contains_key(symbol)
    });
    roots.extend(draft.named.values().flat_map(|value| value.symbols()));
    let mut formulas = draft
        .goals
        .iter()
        .chain(&draft.implicit)
        .map(|goal| &goal.formula)
        .chain(&draft.hints)
        .collect_vec();
    for transition in draft.actions.iter().map(|action| &action.transition) {
        formulas.extend(&transition.guards);
        roots.extend(transition.updates.values().chain(&transition.parameters));
    }
    let mut axioms = draft.constants.axioms.clone();
    let mut offered = draft
        .definitions
        .iter()
        .map(|(symbols, law)| (Some(symbols), None, law))
        .collect_vec();
    offered.extend(
        draft
            .extensionality
            .iter()
            .map(|(&sort, law)| (None, Some(sort), law)),
    );
    loop {
        let stated = formulas
            .iter()
            .copied()
            .chain(axioms.iter().map(|axiom| &axiom.formula))
            .collect_vec();
        let mentioned = stated.iter().flat_map(|formula| formula.symbols());
        let mut symbols =
            BTreeSet::from_iter(signature.closure(mentioned.chain(roots.clone()), |_| false));
        let bodies = symbols
            .iter()
            .flat_map(|&symbol| &signature[symbol].definition);
        let all = stated.into_iter().chain(bodies).collect_vec();
        let mut sorts: BTreeSet<SortId> = all.iter().flat_map(|formula| formula.sorts()).collect();
        sorts.extend(
            symbols
                .iter()
                .flat_map(|&symbol| signature[symbol].cell_sorts()),
        );
        let contents = draft
            .boxes
            .iter()
            .filter(|(sort, _)| sorts.contains(sort))
            .flat_map(|(_, boxes)| boxes.layout.symbols());
        let missing = contents
            .filter(|symbol| !symbols.contains(symbol))
            .collect_vec();
        let is_needed = |(own, sort, _): &mut (Option<&Vec<SymbolId>>, Option<SortId>, _)| {
            own.iter()
                .copied()
                .flatten()
                .any(|symbol| symbols.contains(symbol))
                || sort.is_some_and(|sort| {
                    all.iter()
                        .any(|formula| tells_apart(signature, formula, sort))
                })
        };
        let needed = offered
            .extract_if(.., is_needed)
            .map(|(.., law)| Stated {
                formula: law.clone(),
                span: span.clone(),
            })
            .collect_vec();
        if needed.is_empty() && missing.is_empty() {
            symbols.extend(sorts.iter().flat_map(|&sort| &signature[sort].values));
            symbols
                .retain(|&symbol| !signature.compares_integers(symbol) && !is_size(draft, symbol));
            return Used {
                axioms,
                symbols,
                sorts,
            };
        }
        roots.extend(missing);
        axioms.extend(needed);
    }
}

/// Whether the formula compares or counts elements of the sort.
fn tells_apart(signature: &Signature, formula: &Expr, sort: SortId) -> bool {
    formula.parts().any(|part| match part {
        Expr::Equal(sides) => signature.sort_of(&sides[0]) == Some(sort),
        Expr::Count(_, variables, _) => variables.iter().any(|variable| variable.sort == sort),
        _ => false,
    })
}

/// The size of a range is written out at each use, so that it ties no integers together.
fn is_size(draft: &Draft, symbol: SymbolId) -> bool {
    draft.immutable.contains(&symbol) && draft.vocabulary.signature[symbol].definition.is_some()
}

/// Classes of integer terms. In the expressions that it gives, each stands as a sort beyond the
/// draft's own.
struct Classes<'a> {
    draft: &'a Draft,
    parents: Vec<usize>,
    /// The sorts of each symbol's arguments and result.
    cells: BTreeMap<SymbolId, Vec<SortId>>,
}

impl<'a> Classes<'a> {
    fn new(draft: &'a Draft, used: &Used) -> Classes<'a> {
        let signature = &draft.vocabulary.signature;
        let mut classes = Classes {
            draft,
            parents: (0..signature.sorts().len()).collect(),
            cells: BTreeMap::new(),
        };
        for &symbol in &used.symbols {
            let sorts = signature[symbol]
                .cell_sorts()
                .map(|sort| classes.fresh(sort))
                .collect();
            classes.cells.insert(symbol, sorts);
        }
        classes
    }

    fn fresh(&mut self, sort: SortId) -> SortId {
        if sort != self.draft.vocabulary.integers {
            return sort;
        }
        self.parents.push(self.parents.len());
        SortId(self.parents.len() - 1)
    }

    fn root(&self, sort: SortId) -> SortId {
        let mut class = sort.0;
        while self.parents[class] != class {
            class = self.parents[class];
        }
        SortId(class)
    }

    fn unite(&mut self, one: SortId, other: SortId) {
        let [one, other] = [one, other].map(|sort| self.root(sort).0);
        self.parents[one.max(other)] = one.min(other);
    }

    /// Items move from one sequence to another, so a lemma may need to add their lengths.
    fn unite_lengths(&mut self) {
        let lengths = self.draft.vocabulary.least.keys();
        let sorts = lengths.filter_map(|length| self.cells.get(length)?.last().copied());
        for (one, other) in sorts.collect_vec().into_iter().tuple_windows() {
            self.unite(one, other);
        }
    }

    /// The integers that no symbol holds, such as counts that are only compared, need just one
    /// sort.
    fn unite_unstored(&mut self) {
        let stored = self.cells.values().flatten().map(|&sort| self.root(sort));
        let stored: BTreeSet<SortId> = stored.collect();
        let classes = self.draft.vocabulary.signature.sorts().len()..self.parents.len();
        let unstored = classes
            .map(SortId)
            .filter(|&sort| !stored.contains(&self.root(sort)));
        for (one, other) in unstored.collect_vec().into_iter().tuple_windows() {
            self.unite(one, other);
        }
    }

    fn formula(&mut self, formula: &Expr) -> Expr {
        self.body(&formula.over(&[]), &[])
    }

    /// A definition's body, whose first variables have these sorts.
    fn body(&mut self, body: &Expr, parameters: &[SortId]) -> Expr {
        let signature = &self.draft.vocabulary.signature;
        let body = body.spelt_out(signature, &|symbol| is_size(self.draft, symbol));
        let body = body.with_binders_apart(&mut body.fresh_number().max(parameters.len()));
        let mut variables: BTreeMap<usize, SortId> =
            parameters.iter().copied().enumerate().collect();
        let numbered = variables
            .keys()
            .map(|&number| Var {
                number,
                sort: variables[&number],
            })
            .collect_vec();
        let body = body.with_variables(|variable| {
            variable.with_sort(
                *variables
                    .entry(variable.number)
                    .or_insert_with(|| self.fresh(variable.sort)),
            )
        });
        let body = body.over(&numbered).rewritten(|part| {
            if let Expr::Number(sort, _) | Expr::Count(sort, ..) = part {
                *sort = self.fresh(*sort);
            }
        });
        for part in body.parts() {
            let sorts = part
                .children()
                .iter()
                .filter_map(|child| self.sort_of(child))
                .collect_vec();
            let wanted = match part {
                Expr::Apply(symbol, _) if self.cells.contains_key(symbol) => {
                    self.cells[symbol].clone()
                }
                _ => sorts.iter().skip(1).copied().collect(),
            };
            for (one, other) in sorts.into_iter().zip(wanted) {
                self.unite(one, other);
            }
        }
        body
    }

    fn sort_of(&self, term: &Expr) -> Option<SortId> {
        match term {
            Expr::Apply(symbol, arguments) => self.cells.get(symbol)?.get(arguments.len()).copied(),
            Expr::Operation(_, sides) => self.sort_of(&sides[0]),
            Expr::Choice(parts) => self.sort_of(&parts[1]),
            other => self.draft.vocabulary.signature.sort_of(other),
        }
    }

    fn definitions(&mut self, used: &Used, transitions: &[Transition]) -> Vec<(SymbolId, Expr)> {
        for (symbol, next) in transitions
            .iter()
            .flat_map(|transition| &transition.updates)
        {
            for (one, other) in self.cells[symbol]
                .clone()
                .into_iter()
                .zip(self.cells[next].clone())
            {
                self.unite(one, other);
            }
        }
        let mut bodies = vec![];
        for &symbol in &used.symbols {
            let declared = &self.draft.vocabulary.signature[symbol];
            if let Some(body) = &declared.definition {
                let sorts = self.cells[&symbol].clone();
                let body = self.body(body, &sorts[..declared.arguments.len()]);
                if let Some(result) = self.sort_of(&body) {
                    self.unite(result, sorts[sorts.len() - 1]);
                }
                bodies.push((symbol, body));
            }
        }
        bodies
    }
}

struct Builder<'a> {
    draft: &'a Draft,
    classes: Classes<'a>,
    signature: Signature,
    /// The new sort for each sort or class, and the new symbol for each.
    sorts: BTreeMap<SortId, SortId>,
    symbols: BTreeMap<SymbolId, SymbolId>,
    declared: Vec<SymbolId>,
}

impl<'a> Builder<'a> {
    fn new(draft: &'a Draft, classes: Classes<'a>) -> Builder<'a> {
        Builder {
            draft,
            classes,
            signature: Signature::default(),
            sorts: BTreeMap::new(),
            symbols: BTreeMap::new(),
            declared: vec![],
        }
    }

    fn fresh_name(&self, name: &str) -> String {
        let words = name
            .split(|letter: char| !letter.is_ascii_alphanumeric())
            .filter(|word| !word.is_empty());
        let mut name = words.collect_vec().join("_");
        if !name.starts_with(|first: char| first.is_ascii_alphabetic()) {
            name.insert(0, 'v');
        }
        self.signature.fresh_name(&name)
    }

    /// A sort without a name of its own is named for the first symbol that has it.
    fn sort(&mut self, sort: SortId, user: &str) -> SortId {
        let class = self.classes.root(sort);
        if !self.sorts.contains_key(&class) {
            let old = &self.draft.vocabulary.signature;
            let new = match old.sorts.get(class.0) {
                Some(own) if !own.name.is_empty() => {
                    self.signature.add_sort(&self.fresh_name(&own.name), None)
                }
                Some(_) => self
                    .signature
                    .add_sort(&self.fresh_name(&format!("{user}_value")), None),
                None => self.signature.add_integers(
                    &self.fresh_name(&format!("{user}_int")),
                    None,
                    None,
                ),
            };
            self.sorts.insert(class, new);
        }
        self.sorts[&class]
    }

    fn declare(&mut self, used: &Used, transitions: &[Transition]) {
        let draft = self.draft;
        let old = &draft.vocabulary.signature;
        let is_universe = |sort: &&SortId| {
            matches!(
                draft.vocabulary.elements(**sort),
                Elements::Universe(_) | Elements::Range(_)
            )
        };
        for &sort in used.sorts.iter().filter(is_universe) {
            self.sort(sort, "");
        }
        let state: BTreeSet<SymbolId> = draft.state().collect();
        let is_declared = |symbol: &SymbolId| {
            state.contains(symbol) || draft.immutable.contains(symbol) || old.is_value(*symbol)
        };
        let versions: BTreeMap<SymbolId, SymbolId> = transitions
            .iter()
            .flat_map(|own| &own.updates)
            .map(|(&symbol, &next)| (next, symbol))
            .collect();
        let parameters: BTreeSet<&SymbolId> =
            transitions.iter().flat_map(|own| &own.parameters).collect();
        let rank = |symbol: &SymbolId| {
            (
                versions.contains_key(symbol),
                parameters.contains(symbol),
                !is_declared(symbol),
                old.is_value(*symbol),
            )
        };
        for symbol in used.symbols.iter().copied().sorted_by_key(rank) {
            let stem = &old[symbol].name;
            let cells = self.classes.cells[&symbol].clone();
            let mut arguments = cells
                .into_iter()
                .map(|sort| self.sort(sort, stem))
                .collect_vec();
            let result = arguments.split_off(old[symbol].arguments.len()).pop();
            let name = match versions.get(&symbol) {
                Some(original) => self.signature[self.symbols[original]].name.clone(),
                None => self.fresh_name(stem),
            };
            let new = self
                .signature
                .add_symbol(&name, arguments, SymbolKind::from(result));
            self.symbols.insert(symbol, new);
            if let Some(sort) = result.filter(|_| old.is_value(symbol)) {
                self.signature.add_value(sort, new);
            }
            if is_declared(&symbol) {
                self.declared.push(new);
            }
        }
    }

    fn expr(&mut self, expr: &Expr) -> Expr {
        for sort in expr.sorts().collect_vec() {
            self.sort(sort, "some");
        }
        expr.with_sorts(|sort| self.sorts[&self.classes.root(sort)])
            .rewritten(|part| {
                if let Expr::Apply(symbol, terms) = part {
                    let order = || self.signature[self.signature.sort_of(&terms[0])?].order;
                    *symbol = self
                        .symbols
                        .get(symbol)
                        .copied()
                        .or_else(order)
                        .expect("only the order of integers is new");
                }
            })
    }

    fn finish(
        mut self,
        axioms: Vec<Stated>,
        invariants: Vec<Stated>,
        hints: Vec<Expr>,
        transitions: &[Transition],
    ) -> Exported {
        let mut names = BTreeMap::<String, usize>::new();
        let mut exported = vec![];
        for old in transitions {
            let stem = old
                .name
                .replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
            let mut name = stem.clone();
            while names.contains_key(&name) {
                let count = names.entry(stem.clone()).or_default();
                *count += 1;
                name = format!("{stem}_{count}");
            }
            names.insert(name.clone(), 1);
            exported.push(Transition {
                name,
                parameters: old.parameters.iter().map(|own| self.symbols[own]).collect(),
                guards: old.guards.iter().map(|guard| self.expr(guard)).collect(),
                updates: old
                    .updates
                    .iter()
                    .map(|(own, next)| (self.symbols[own], self.symbols[next]))
                    .collect(),
            });
        }
        let is_named = |symbol: &Symbol| symbol.definition.is_none();
        let symbols = self
            .symbols
            .iter()
            .filter(|(_, new)| is_named(&self.signature[**new]));
        let draft_sorts = self.draft.vocabulary.signature.sorts().len();
        let old_sort = |class: SortId| {
            if class.0 < draft_sorts {
                class
            } else {
                self.draft.vocabulary.integers
            }
        };
        Exported {
            symbols: symbols
                .map(|(&old, &new)| (self.signature[new].name.clone(), old))
                .collect(),
            sorts: self
                .sorts
                .iter()
                .map(|(&class, &new)| (self.signature[new].name.clone(), old_sort(class)))
                .collect(),
            assertions: self
                .draft
                .flags
                .iter()
                .map(|(span, flag)| (self.symbols[flag], span.clone()))
                .collect(),
            declared: self.declared,
            signature: self.signature,
            axioms,
            invariants,
            hints,
            transitions: exported,
        }
    }
}
