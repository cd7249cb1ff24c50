//! Shows each pass of the optimiser on a rule that needs it, and offers the engine's tests the
//! forms of a program that no user can ask for.

use super::analysis::Analysis;
use super::optimise::{Grounding, PASSES, RuleSet, optimise};
use super::{Program, for_search, line_costs, whole};
use crate::compiler::check_generated;
use crate::compiler::spec::Spec;
use itertools::Itertools;

/// The whole program, as it was translated.
pub fn unoptimised(spec: &Spec) -> Program {
    let mut analysis = Analysis::new(spec);
    analysis.optimised = analysis.plain.clone();
    whole(analysis, spec)
}

/// The whole program, optimised as if the template were large. Then far more rewrites pay.
pub fn fully_optimised(spec: &Spec) -> Program {
    let mut analysis = Analysis::new(spec);
    let large = analysis.translation.catalogue(spec, 2000, Grounding::Ahead);
    analysis.optimised = optimise(analysis.plain.private_copy(large));
    whole(analysis, spec)
}

/// The program for a search that defers each line that it can.
pub fn all_deferred(spec: &Spec) -> Program {
    let mut analysis = Analysis::new(spec);
    for cost in &mut analysis.costs {
        cost.is_deferred = cost.size.is_some();
    }
    for_search(analysis, spec, false)
}

fn spec_with(rules: &str, bounds: &str) -> Spec {
    let relations = (1..=10).map(|number| format!("relation r{number}(node, node)"));
    let text = format!(
        "signature {{ sort node  {} }}
         template {{ vars X, Y, Z: node  literals <= 4  exists <= 1  {bounds} }}
         {rules}",
        relations.format("  ")
    );
    check_generated(&text).unwrap()
}

fn text_of(set: &RuleSet) -> String {
    set.rules().map(|rule| rule.statement()).join("\n")
}

/// The rules before and after the first pass with this name, with the earlier passes done.
fn effect_of(pass: &str, rules: &str, bounds: &str) -> String {
    let mut set = Analysis::new(&spec_with(rules, bounds)).plain;
    for (name, run) in PASSES {
        let before = text_of(&set);
        run(&mut set);
        set.settle();
        if name == pass {
            assert_ne!(before, text_of(&set));
            return format!(
                "{rules}\n\n% before\n{before}\n\n% after\n{}",
                text_of(&set)
            );
        }
    }
    panic!("there is no pass `{pass}`");
}

#[test]
fn each_pass_does_what_it_says() {
    let cases = [
        (
            "substitute",
            "restrict rule r { drop if cube C, literal L in C, literal M in C, M = ~L }",
            "",
        ),
        (
            "prune",
            "restrict rule r { drop if cube C, size(C) > 1 or (literal L in C, equation(L)) }",
            "matrix clauses",
        ),
        (
            "split",
            "restrict rule r { drop if cube C, cube D, literal L in C, ~L in D,
  every literal K in C: K = L or K in D }",
            "",
        ),
        (
            "narrow",
            "predicate both(L: literal, M: literal) if used(L), used(M), symbol(L) = symbol(M)
restrict rule r { drop if literal L, count(literal M: both(L, ~L)) = 0,
  not both(L, ~L) or cubes = 2 }",
            "",
        ),
        (
            "project",
            "restrict rule r { drop if cube C, literal L in C, r1 in L, literal M in C, negative(M) }",
            "",
        ),
        (
            "gate",
            "restrict rule r { drop if var V, existential(V), every literal L: V in L }",
            "",
        ),
        (
            "share",
            "restrict rule r { drop if cube C, size(C) = 2, no literal L in C: negative(L) }
restrict rule s { drop if cubes = 3, cube D, no literal M in D: negative(M) }",
            "",
        ),
    ];
    for (pass, rules, bounds) in cases {
        insta::assert_snapshot!(pass, effect_of(pass, rules, bounds));
    }
}

#[test]
fn spellings_of_a_condition_cost_about_the_same() {
    let spellings = [
        "literal L, used(~L)",
        "literal L, literal M, M = ~L",
        "literal L, some literal M: L = ~M",
        "literal L, not every literal M: M != ~L",
        "cube C, cube D, literal L in C, literal M in D, ~M = L",
        "literal L, literal M, opposite(L, M)",
        "literal L, literal M, opposite(L, M) or opposite(M, L)",
    ];
    for spelling in spellings {
        let rules = format!(
            "predicate opposite(A: literal, B: literal) if not ~A != B
             restrict rule r {{ drop if {spelling} }}"
        );
        let spec = spec_with(&rules, "");
        let literals = 2.0 * spec.template.atoms.len() as f64;
        let size = line_costs(&spec)[0].size.unwrap().once;
        assert!(size <= 10.0 * literals, "{spelling}: {size}");
    }
}

#[test]
fn a_line_over_pairs_of_literals_is_deferred_and_no_standard_one_is() {
    let rules = "use std.default
        restrict rule pairs { drop if literal L, literal M, L < M, previous(M) != L, negative(L) }";
    for bounds in ["", "matrix clauses", "cubes <= 4  cube_size <= 4"] {
        let spec = spec_with(rules, bounds);
        let deferred = line_costs(&spec)
            .into_iter()
            .filter(|line| line.is_deferred);
        let names = deferred.map(|line| spec.rules.active[line.rule].to_string());
        assert_eq!(names.collect_vec(), ["pairs"], "{bounds}");
    }
}
