use super::{Examples, Refuters, Vectors, table};
use crate::compiler::space::{Candidate, Prefix};
use crate::logic::random::{self, Random};
use crate::logic::{Batch, Layout, Structure};
use itertools::{Itertools, iproduct};
use rand::prelude::*;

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

#[test]
fn tables_of_each_width_and_of_mixed_sizes_agree_with_the_evaluator() {
    let (spec, mut random) = (
        crate::compiler::check_generated(SPEC).unwrap(),
        Random::seed_from_u64(0),
    );
    let (template, symbols) = (&spec.template, spec.signature.symbols().collect_vec());
    let mut structures = vec![];
    for (rounds, nodes) in iproduct!(1..=4, 1..=4) {
        let layout = Layout::new(&spec.signature, vec![rounds, nodes]).unwrap();
        let count = if rounds * nodes == 16 { 3000 } else { 80 };
        structures.extend(random::structures(&layout, &symbols, &mut random).take(count));
    }
    let pack = |structures: &[&Structure]| {
        let batches = structures
            .iter()
            .map(|&structure| Batch::of(structure.clone()))
            .collect_vec();
        Examples::new(&spec, Vectors::detect()).pack(&batches)
    };
    let (mut widths, mut refuted) = (vec![], 0);
    for prefix in Prefix::all(template).unwrap().iter().cycle().take(120) {
        let (literals, cubes) = (prefix.literals(template), random.random_range(1..=3));
        let matrix = (0..cubes)
            .map(|cube| {
                literals
                    .sample(&mut random, 1 + cube / 2)
                    .copied()
                    .collect()
            })
            .collect();
        let candidate = Candidate::new(template, &prefix.variables(template), matrix);
        let formula = candidate.formula(template);
        let (mut models, others): (Vec<_>, Vec<_>) =
            structures.iter().partition(|it| it.satisfies(&formula));
        let examples = pack(&models);
        assert!(examples.holds(&candidate), "{formula:?}");
        widths.extend(examples.tables.iter().map(|table| table.width));
        if let Some(other) = others.choose(&mut random) {
            models.insert(random.random_range(0..=models.len()), other);
            let mut refuters = Refuters::new(template, prefix, Vectors::detect());
            assert!(!refuters.confirm(&pack(&models), &candidate), "{formula:?}");
            refuted += usize::from(refuters.refute(&candidate.matrix));
        }
    }
    assert_eq!(
        widths.into_iter().sorted().dedup().collect_vec(),
        [1, table::WIDE, table::WIDEST]
    );
    assert!(refuted > 50);
}
