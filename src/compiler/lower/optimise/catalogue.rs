//! What the passes know of each predicate: the types of its arguments, what it depends on, and
//! about how many atoms it has. Sizes are those of a prefix with all the template's variables.

use super::rule::{self, Rule};
use super::tuning::MIN_GIVEN_FORMULAS;
use crate::compiler::asp::{Atom, Literal, Term};
use crate::compiler::lower::numbers::PASSED_NUMBER;
use crate::compiler::lower::program::Shape;
use crate::compiler::lower::{body, encoding, terms};
use crate::compiler::spec::template::Template;
use crate::compiler::spec::vocabulary::{BUILTINS, Builtin, Type};
use crate::logic::Signature;
use rustc_hash::FxHashMap;
use std::ops::RangeInclusive;

/// What rules are grounded for.
#[derive(Clone, Copy, PartialEq)]
pub enum Grounding {
    /// For all candidates at once, before the search.
    Ahead,
    /// For one candidate, which is given as facts.
    Candidate,
}

#[derive(Clone)]
pub struct Entry {
    /// `None` for the step, and for other arguments that are always constants.
    pub kinds: Vec<Option<Type>>,
    pub role: Role,
    /// Whether it depends on the candidate.
    pub varies: bool,
    /// Whether it depends on the given formulas.
    pub is_dynamic: bool,
    /// The share of all tuples of its types for which the grounder makes an atom.
    pub density: f64,
    /// The numbers that its last argument can be.
    pub range: Option<RangeInclusive<usize>>,
    /// Whether the template leaves it no atom.
    pub is_empty: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// It holds of each value that a variable of its type can have.
    Domain,
    /// Its other arguments decide its last one.
    Function,
    Relation,
    /// Rules of the set define it.
    Derived,
}

#[derive(Clone)]
pub struct Catalogue {
    entries: FxHashMap<String, Entry>,
    pub grounding: Grounding,
    /// How many literals the template has.
    literals: f64,
    cubes: f64,
    terms: f64,
    variables: f64,
    sorts: f64,
    symbols: f64,
    /// How many literals a candidate has.
    length: f64,
    /// How many formulas are taken to be given.
    pub given_formulas: f64,
    /// How many different cubes those have.
    given_cubes: f64,
}

impl Catalogue {
    /// The catalogue of the built-in predicates, as if the template had this many `literals`.
    pub fn new(
        literals: usize,
        template: &Template,
        signature: &Signature,
        grounding: Grounding,
    ) -> Catalogue {
        let size = |count: usize| count.max(1) as f64;
        let mut catalogue = Catalogue {
            entries: FxHashMap::default(),
            grounding,
            literals: size(literals),
            cubes: size(template.most_cubes()),
            terms: size(terms::all(template).len()),
            variables: size(template.variables.len()),
            sorts: size(signature.sorts.len()),
            symbols: size(signature.symbols.len()),
            length: size(template.literals),
            given_formulas: size(2 * template.atoms.len()).max(MIN_GIVEN_FORMULAS),
            given_cubes: size(2 * template.atoms.len()),
        };
        for word in BUILTINS {
            catalogue.add_word(word, template);
        }
        catalogue.add_domains();
        catalogue
    }

    /// How many values a variable of this type can have.
    pub fn values(&self, kind: Option<Type>) -> f64 {
        match kind {
            None | Some(Type::Sorts | Type::Symbols) => 1.0,
            Some(Type::Cube) => self.cubes,
            Some(Type::Term) => self.terms,
            Some(Type::Var) => self.variables,
            Some(Type::Sort) => self.sorts,
            Some(Type::Symbol) => self.symbols,
            Some(Type::Number) => self.length.max(self.variables) + 1.0,
            Some(Type::Known) => self.given_formulas,
            Some(Type::KnownCube) => self.given_cubes,
            Some(Type::Literal) => self.literals,
        }
    }

    pub fn get(&self, predicate: &str) -> Option<&Entry> {
        self.entries.get(predicate)
    }

    pub fn insert(&mut self, predicate: &str, entry: Entry) {
        self.entries.insert(predicate.into(), entry);
    }

    pub fn has_role(&self, atom: &Atom, role: Role) -> bool {
        self.get(&atom.predicate)
            .is_some_and(|entry| entry.role == role)
    }

    pub fn is_domain(&self, literal: &Literal) -> bool {
        matches!(literal, Literal::Holds(atom) if self.has_role(atom, Role::Domain))
    }

    pub fn varies(&self, atom: &Atom) -> bool {
        self.get(&atom.predicate).is_none_or(|entry| entry.varies)
    }

    pub fn is_dynamic(&self, atom: &Atom) -> bool {
        let entry = self.get(&atom.predicate);
        entry.is_some_and(|entry| entry.is_dynamic)
    }

    /// The type of a variable of the rule. One that no atom has is the value of a count.
    pub fn kind_of(&self, name: &str, rule: &Rule) -> Type {
        for atom in rule.atoms().into_iter().chain(&rule.head) {
            let Some(entry) = self.get(&atom.predicate) else {
                continue;
            };
            for (argument, kind) in atom.arguments.iter().zip(&entry.kinds) {
                if let Some(kind) = kind
                    && rule::name_of(argument) == Some(name)
                {
                    return *kind;
                }
            }
        }
        Type::Number
    }

    /// The types of terms that stand in the rule.
    pub fn kinds_of(&self, terms: &[Term], rule: &Rule) -> Vec<Option<Type>> {
        let kind = |term| Some(self.kind_of(rule::name_of(term)?, rule));
        terms.iter().map(kind).collect()
    }

    /// Enters the predicate that states the formulas of one shape.
    pub fn add_shape(&mut self, shape: &Shape) {
        let literals: usize = shape.sizes.iter().sum();
        let mut kinds = vec![None];
        kinds.extend(vec![Some(Type::Literal); literals]);
        let tuples = self.literals.powi(literals as i32);
        let entry = Entry {
            is_dynamic: true,
            density: (self.given_formulas / tuples).min(1.0),
            ..Entry::plain(kinds, Role::Relation)
        };
        self.insert(&shape.predicate(), entry);
    }

    fn add_word(&mut self, word: &Builtin, template: &Template) {
        let mut kinds: Vec<_> = word.arguments.iter().copied().map(Some).collect();
        let has_step = word.arguments.contains(&Type::KnownCube);
        let is_dynamic = has_step || word.arguments.contains(&Type::Known);
        if has_step {
            kinds.extend([None, None]);
        }
        kinds.extend(word.result.map(Some));
        let role = match word.result {
            Some(_) => Role::Function,
            None => Role::Relation,
        };
        let mut entry = Entry {
            varies: encoding::varies(word.predicate),
            is_dynamic,
            density: self.density_of(word),
            range: word.range(template),
            is_empty: word.predicate == "existential" && template.most_existentials() == 0,
            ..Entry::plain(kinds, role)
        };
        if entry.varies && self.grounding == Grounding::Ahead {
            let possible = entry.range.clone().map(|range| range.count() as f64);
            entry.density = possible.map_or(1.0, |count| count / self.values(word.result));
        }
        self.insert(word.predicate, entry);
    }

    /// In one candidate, where the word depends on that.
    fn density_of(&self, word: &Builtin) -> f64 {
        let density = match (word.arguments, word.result) {
            (_, Some(result)) => 1.0 / self.values(Some(result)),
            ([Type::KnownCube, _], _) => self.cubes / self.given_cubes,
            ([Type::Literal, Type::Cube], _) => self.length / self.cubes / self.literals,
            ([Type::Literal], _) if encoding::varies(word.predicate) => self.length / self.literals,
            // A whole has few members.
            ([member, _, ..], _) => 2.0 / self.values(Some(*member)),
            _ => 0.5,
        };
        density.min(1.0)
    }

    fn add_domains(&mut self) {
        let named = Type::WORDS.map(|(_, kind)| kind);
        for kind in named.into_iter().chain([Type::Known, Type::KnownCube]) {
            let domain = body::domain(kind, rule::variable("Any"));
            let is_dynamic = domain.arguments.len() > 1;
            let mut kinds = vec![None; domain.arguments.len() - 1];
            kinds.push(Some(kind));
            // A count or a sum can lie outside the range of `number`.
            let role = match kind {
                Type::Number => Role::Relation,
                _ => Role::Domain,
            };
            let entry = Entry {
                is_dynamic,
                ..Entry::plain(kinds, role)
            };
            self.insert(&domain.predicate, entry);
        }
        let of = |kind| Entry::plain(vec![Some(kind)], Role::Relation);
        self.insert(PASSED_NUMBER, of(Type::Number));
        let cube = Entry {
            varies: true,
            ..of(Type::Cube)
        };
        self.insert("cube", cube);
        let everywhere = Entry {
            is_dynamic: true,
            ..of(Type::Known)
        };
        self.insert("everywhere", everywhere);
    }
}

impl Entry {
    /// One that is the same for all candidates and steps, and has an atom for each tuple.
    pub fn plain(kinds: Vec<Option<Type>>, role: Role) -> Entry {
        Entry {
            kinds,
            role,
            varies: false,
            is_dynamic: false,
            density: 1.0,
            range: None,
            is_empty: false,
        }
    }
}
