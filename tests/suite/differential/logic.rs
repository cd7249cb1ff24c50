//! The tests' own formulas, evaluated by the book and handed to Z3.

use force::{Atom, Formula, Quantifier, Signature, SortId, Structure, SymbolId, SymbolKind, Term};
use itertools::Itertools;
use std::io::Write;
use std::process::{Command, Stdio};

pub type Literal = (bool, Atom);

/// What a problem's author knows.
#[derive(Default)]
pub struct Theory {
    /// The first variables of each body are its parameters.
    pub definitions: Vec<(SymbolId, Sentence)>,
    pub axioms: Vec<Sentence>,
    /// SMT-LIB for the enumerations and numerals.
    pub constants: String,
}

impl Theory {
    fn body(&self, symbol: SymbolId) -> Option<&Sentence> {
        self.definitions
            .iter()
            .find(|(defined, _)| *defined == symbol)
            .map(|(_, body)| body)
    }

    pub fn admits(&self, structure: &Structure) -> bool {
        self.axioms.iter().all(|axiom| axiom.holds(structure, self))
    }
}

/// The guard is part of the matrix here.
#[derive(Debug)]
pub struct Sentence {
    pub prefix: Vec<(Quantifier, SortId)>,
    pub matrix: Vec<Vec<Literal>>,
}

impl Sentence {
    pub fn of(formula: &Formula, signature: &Signature) -> Sentence {
        let guard = formula
            .guard(signature)
            .into_iter()
            .map(|literal| vec![(!literal.positive, literal.atom)]);
        let cubes = formula.matrix().iter().map(|cube| {
            cube.iter()
                .map(|literal| (literal.positive, literal.atom.clone()))
                .collect()
        });
        Sentence {
            prefix: formula
                .prefix()
                .iter()
                .map(|binder| (binder.quantifier, binder.sort))
                .collect(),
            matrix: guard.chain(cubes).collect(),
        }
    }

    pub fn holds(&self, structure: &Structure, theory: &Theory) -> bool {
        self.holds_at(structure, theory, &mut vec![])
    }

    fn holds_at(&self, structure: &Structure, theory: &Theory, values: &mut Vec<usize>) -> bool {
        let Some(&(quantifier, sort)) = self.prefix.get(values.len()) else {
            let is_true = |(positive, atom): &Literal| match atom {
                Atom::Relation(symbol, terms) => {
                    let mut tuple = elements(terms, structure, values);
                    *positive
                        == match theory.body(*symbol) {
                            Some(body) => body.holds_at(structure, theory, &mut tuple),
                            None => structure.holds(*symbol, &tuple),
                        }
                }
                Atom::Equal(sides) => {
                    elements(sides, structure, values).iter().all_equal() == *positive
                }
            };
            return self.matrix.iter().any(|cube| cube.iter().all(is_true));
        };
        let mut instances = (0..structure.size(sort)).map(|element| {
            values.push(element);
            let holds = self.holds_at(structure, theory, values);
            values.pop();
            holds
        });
        if quantifier == Quantifier::Forall {
            instances.all(|holds| holds)
        } else {
            instances.any(|holds| holds)
        }
    }

    /// In the syntax of a spec, with the first variables left free.
    pub fn text(&self, signature: &Signature, free: usize) -> String {
        let term = |term: &Term| written(term, signature);
        let literal = |(positive, atom): &Literal| {
            let sign = if *positive { "" } else { "~" };
            match atom {
                Atom::Relation(symbol, terms) => {
                    format!("{sign}{}", term(&Term::Apply(*symbol, terms.clone())))
                }
                Atom::Equal([left, right]) => format!("{sign}({} = {})", term(left), term(right)),
            }
        };
        let binder = |(place, (quantifier, sort)): (usize, &(Quantifier, SortId))| {
            format!(
                "{} x{place}: {}. ",
                format!("{quantifier:?}").to_lowercase(),
                signature[*sort].name
            )
        };
        let cubes = self
            .matrix
            .iter()
            .map(|cube| cube.iter().map(literal).join(" & "))
            .join(" | ");
        self.prefix
            .iter()
            .enumerate()
            .skip(free)
            .map(binder)
            .join("")
            + &cubes
    }

    fn smt(&self, signature: &Signature, free: usize) -> String {
        let literal = |(positive, atom): &Literal| {
            let atom = match atom {
                Atom::Relation(symbol, terms) => {
                    application(&signature[*symbol].name, terms, signature)
                }
                Atom::Equal(sides) => application("=", sides, signature),
            };
            if *positive {
                atom
            } else {
                format!("(not {atom})")
            }
        };
        let cubes = self
            .matrix
            .iter()
            .map(|cube| format!("(and true {})", cube.iter().map(literal).join(" ")))
            .join(" ");
        self.prefix.iter().enumerate().skip(free).rev().fold(
            format!("(or false {cubes})"),
            |body, (place, (quantifier, sort))| {
                let word = if *quantifier == Quantifier::Forall {
                    "forall"
                } else {
                    "exists"
                };
                format!("({word} ((x{place} {})) {body})", signature[*sort].name)
            },
        )
    }
}

fn elements(terms: &[Term], structure: &Structure, values: &[usize]) -> Vec<usize> {
    let element = |term: &Term| match term {
        Term::Variable(place) => values[*place],
        Term::Apply(function, arguments) => {
            structure.value(*function, &elements(arguments, structure, values))
        }
    };
    terms.iter().map(element).collect()
}

fn written(term: &Term, signature: &Signature) -> String {
    match term {
        Term::Variable(place) => format!("x{place}"),
        Term::Apply(symbol, terms) => {
            format!(
                "{}({})",
                signature[*symbol].name,
                terms.iter().map(|it| written(it, signature)).join(", ")
            )
        }
    }
}

fn application(name: &str, terms: &[Term], signature: &Signature) -> String {
    let term = |term: &Term| match term {
        Term::Variable(place) => format!("x{place}"),
        Term::Apply(function, arguments) => {
            application(&signature[*function].name, arguments, signature)
        }
    };
    if terms.is_empty() {
        name.into()
    } else {
        format!("({name} {})", terms.iter().map(term).join(" "))
    }
}

pub type Pair<'a> = (Option<&'a Sentence>, &'a Sentence);

/// The first pair of a premise and a conclusion for which Z3 finds a proof.
pub fn first_entailment<'a>(
    signature: &Signature,
    theory: &Theory,
    pairs: &[Pair<'a>],
) -> Option<Pair<'a>> {
    pairs.first()?;
    let mut script: String = signature
        .sorts()
        .map(|sort| format!("(declare-sort {} 0)", signature[sort].name))
        .collect();
    for symbol in signature
        .symbols()
        .filter(|&symbol| theory.body(symbol).is_none())
        .map(|symbol| &signature[symbol])
    {
        let result = if let SymbolKind::Function(sort) = symbol.kind {
            &signature[sort].name
        } else {
            "Bool"
        };
        let (name, sorts) = (
            &symbol.name,
            symbol
                .arguments
                .iter()
                .map(|sort| &signature[*sort].name)
                .collect_vec(),
        );
        script += &format!("(declare-fun {name} ({}) {result})", sorts.iter().join(" "));
        if symbol.kind == SymbolKind::Order {
            script += &format!(
                "(assert (forall ((a {0}) (b {0}) (c {0})) (and (= (= a b) (and ({name} a b) ({name} b a))) \
                 (or ({name} a b) ({name} b a)) (=> ({name} a b) ({name} b c) ({name} a c)))))",
                sorts[0]
            );
        }
    }
    for (symbol, body) in &theory.definitions {
        let sorts = &signature[*symbol].arguments;
        let parameters = sorts
            .iter()
            .enumerate()
            .map(|(place, sort)| format!("(x{place} {})", signature[*sort].name))
            .join(" ");
        script += &format!(
            "(define-fun {} ({parameters}) Bool {})",
            signature[*symbol].name,
            body.smt(signature, sorts.len())
        );
    }
    script += &theory.constants;
    script.extend(
        theory
            .axioms
            .iter()
            .map(|axiom| format!("(assert {})", axiom.smt(signature, 0))),
    );
    for (premise, conclusion) in pairs {
        let premise = premise.map_or("true".into(), |premise| premise.smt(signature, 0));
        script += &format!(
            "(push)(assert {premise})(assert (not {}))(check-sat)(pop)",
            conclusion.smt(signature, 0)
        );
    }
    let program = std::env::var("FORCE_Z3").unwrap_or("z3".into());
    let z3 = Command::new(program)
        .args(["-in", "-t:100"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn();
    let mut z3 = z3.expect("the tests need z3; `./dev test` installs it");
    z3.stdin
        .take()
        .unwrap()
        .write_all(script.as_bytes())
        .unwrap();
    let answers = String::from_utf8(z3.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!(answers.lines().count(), pairs.len(), "{answers}");
    answers
        .lines()
        .position(|answer| answer == "unsat")
        .map(|place| pairs[place])
}
