use super::*;

#[test]
fn the_rules_are_given_no_more_than_the_most() {
    let text = "use std.default
        signature { sort s  relation p(s)  relation q(s)  relation r(s) }
        template { vars X: s  matrix clauses  literals <= 2 }";
    let spec = crate::compiler::check_generated(text).unwrap();
    let (compiled, template) = (Arc::new(Compiled::new(&spec).unwrap()), &spec.template);
    let prefix = Prefix::universal(template);
    let [p, q, r] = [0, 1, 2].map(|atom| vec![Lit::new(atom, true)]);
    let found = [&p, &q]
        .map(|cube| Candidate::new(template, &prefix.variables(template), vec![cube.clone()]));
    for (most, in_one_step) in itertools::iproduct!(0..=2, [true, false]) {
        let mut generator = Generator::new(&compiled, &prefix, &Stop::default())
            .ok()
            .unwrap();
        for step in found.chunks(if in_one_step { 2 } else { 1 }) {
            assert!(generator.learn(step.iter(), most).is_ok());
        }
        let kept = [&p, &q].map(|cube| generator.admits(&[cube.clone(), r.clone()]).ok());
        assert_eq!(kept, [Some(most < 1), Some(most < 2)]);
    }
}
