use super::lanes::{WIDE, WIDEST};
use super::{Examples, Refuters, Vectors};
use crate::compiler::space::{Candidate, Prefix};
use crate::compiler::spec::Spec;
use crate::diagnostic::stop::Stop;
use crate::engine::halt::Halt;
use crate::logic::random::{self, Random};
use crate::logic::{Batch, Layout, Structure};
use itertools::{Itertools, iproduct};
use rand::prelude::*;
use std::collections::BTreeSet;

const SPEC: &str = "
    signature {
      sort round ordered by le
      sort node
      relation vote(node, round)
      function last(node): round
    }
    template {
      vars R1, R2: round
      vars N1, N2: node
      literals <= 4
      exists <= 2
      distinct either
    }";

fn random_structures(
    spec: &Spec,
    sizes: Vec<usize>,
    count: usize,
    random: &mut Random,
) -> Vec<Structure> {
    let layout = Layout::new(&spec.signature, sizes).unwrap();
    let symbols = spec.signature.symbols().collect_vec();
    let structures = random::structures(&layout, &symbols, random);
    structures.take(count).collect()
}

fn random_candidate(spec: &Spec, prefix: &Prefix, random: &mut Random) -> Candidate {
    let literals = prefix.literals(&spec.template);
    let mut matrix = vec![];
    for cube in 0..random.random_range(1..=3) {
        matrix.push(literals.sample(random, 1 + cube / 2).copied().collect());
    }
    Candidate::new(&spec.template, &prefix.variables(&spec.template), matrix)
}

fn try_to_pack(spec: &Spec, structures: &[&Structure], stop: &Stop) -> Result<Examples, Halt> {
    let batches = structures.iter().map(|&own| Batch::of(own.clone()));
    Examples::new(spec, Vectors::detect()).with_batches(&batches.collect_vec(), stop)
}

fn pack(spec: &Spec, structures: &[&Structure]) -> Examples {
    let packed = try_to_pack(spec, structures, &Stop::default());
    packed.ok().unwrap()
}

#[test]
fn tables_of_each_width_and_of_mixed_sizes_agree_with_the_evaluator() {
    let spec = crate::compiler::check_generated(SPEC).unwrap();
    let random = &mut Random::seed_from_u64(0);
    let mut structures = vec![];
    for (rounds, nodes) in iproduct!(1..=4, 1..=4) {
        let count = if rounds * nodes == 16 { 3000 } else { 80 };
        structures.extend(random_structures(&spec, vec![rounds, nodes], count, random));
    }
    let mut widths = BTreeSet::new();
    let mut refuted = 0;
    for prefix in Prefix::all(&spec.template)
        .unwrap()
        .iter()
        .cycle()
        .take(120)
    {
        let candidate = random_candidate(&spec, prefix, random);
        let formula = candidate.formula(&spec.template);
        let (mut models, others): (Vec<_>, Vec<_>) =
            structures.iter().partition(|own| own.satisfies(&formula));
        let examples = pack(&spec, &models);
        assert!(examples.holds(&candidate), "{formula:?}");
        widths.extend(examples.tables.iter().map(|table| table.width));

        if let Some(other) = others.choose(random) {
            models.insert(random.random_range(0..=models.len()), other);
            let examples = pack(&spec, &models);
            let mut refuters = Refuters::new(&spec.template, prefix, Vectors::detect());
            assert!(!refuters.confirm(&examples, &candidate), "{formula:?}");
            refuted += usize::from(refuters.refute(&candidate.matrix));
        }
    }
    assert_eq!(widths, BTreeSet::from([1, WIDE, WIDEST]));
    assert!(refuted > 50);
}

#[test]
fn packing_notices_a_stop() {
    let spec = crate::compiler::check_generated(SPEC).unwrap();
    let structures = random_structures(&spec, vec![2, 2], 1, &mut Random::seed_from_u64(0));
    let stop = Stop::default();
    stop.request();
    let outcome = try_to_pack(&spec, &[&structures[0]], &stop);
    assert!(matches!(outcome, Err(Halt::Stopped)));
}

/// Each structure has 2,000 cells, but over three million instances of atoms.
#[test]
fn examples_that_would_fill_the_memory_are_refused() {
    let functions = (0..10).map(|number| format!("function f{number}(s): t"));
    let text = format!(
        "signature {{ sort s  sort t  relation r(t, t, t)  {} }}
         template {{ vars X, Y, Z: s  depth <= 1  literals <= 1  atoms r(f0(X), f0(Y), f0(Z)), {} }}",
        functions.format("  "),
        (1..4).map(|own| format!("r(f{own}(X), f0(Y), f0(Z))")).format(", "),
    );
    let spec = crate::compiler::check_generated(&text).unwrap();
    let structures = random_structures(&spec, vec![96, 2], 45_000, &mut Random::seed_from_u64(0));
    let outcome = try_to_pack(&spec, &structures.iter().collect_vec(), &Stop::default());
    let Err(Halt::Failed(errors)) = outcome else {
        panic!("they were packed");
    };
    assert!(errors[0].message.contains("the limit is 16 GiB"));
}
