//! What the dynamic rules are given.

use crate::compiler::space::{Candidate, Lit, Prefix};
use crate::diagnostic::stop::Stop;
use crate::engine::{Compiled, Generator};
use itertools::iproduct;
use std::sync::Arc;

#[test]
fn the_rules_are_given_no_more_than_the_most() {
    let text = "use std.default
        signature { sort s  relation p(s)  relation q(s)  relation r(s) }
        template { vars X: s  matrix clauses  literals <= 2 }";
    let spec = crate::compiler::check_generated(text).unwrap();
    let compiled = Arc::new(Compiled::new(&spec).unwrap());
    let prefix = Prefix::universal(&spec.template);
    let variables = prefix.variables(&spec.template);
    let [p, q, r] = [0, 1, 2].map(|atom| vec![Lit::new(atom, true)]);
    let found = [&p, &q].map(|cube| Candidate::new(&spec.template, &variables, vec![cube.clone()]));

    for (most, per_step) in iproduct!(0..=2, [1, 2]) {
        let generator = Generator::new(&compiled, &prefix, &Stop::default());
        let mut generator = generator.ok().unwrap();
        for step in found.chunks(per_step) {
            assert!(generator.learn(step.iter(), most).is_ok());
        }
        let kept = [&p, &q].map(|cube| generator.admits(&[cube.clone(), r.clone()]).ok());
        assert_eq!(kept, [Some(most < 1), Some(most < 2)]);
    }
}
