//! Parts of a protocol that share no state are proved apart.

use crate::project::Project;

const LOCK: &str = "relation held@(N:node)
relation free@
after init { held@(N) := false; free@ := true }
export action take@(n:node) = { require free@; free@ := false; held@(n) := true }
export action drop@(n:node) = { require held@(n); held@(n) := false; free@ := true }
invariant held@(A) & held@(B) -> A = B
";

fn locks(parts: &[&str]) -> String {
    let numbered = parts.iter().enumerate();
    let parts = numbered.map(|(number, part)| part.replace('@', &number.to_string()));
    format!("#lang ivy1.7\ntype node\n{}", parts.collect::<String>())
}

#[test]
fn each_part_gets_lemmas_with_labels_of_their_own() {
    let text = locks(&[LOCK; 3]);
    let project = Project::new(&text);
    let lemmas = project
        .force("prove protocol.ivy")
        .ending(0, "3 lemmas")
        .output;
    for (number, lemma) in lemmas.lines().enumerate() {
        assert!(
            lemma.starts_with(&format!("invariant [force_{}]", number + 1)),
            "{lemma}"
        );
        assert!(lemma.contains(&format!("free{number}")), "{lemma}");
    }
    project.write("protocol.ivy", &(text + &lemmas));
    project
        .force("prove protocol.ivy --max-space 0")
        .ending(0, "as they stand");
}

#[test]
fn an_unsafe_part_gives_an_execution_of_the_whole() {
    let project = Project::new(&locks(&[LOCK, &LOCK.replace("require free@;", "")]));
    let execution = project
        .force("prove protocol.ivy")
        .ending(1, "Unsafe")
        .output;
    assert!(
        execution.contains("free0") && execution.contains("take1("),
        "{execution}"
    );
}

#[test]
fn an_action_that_touches_two_parts_joins_them() {
    let bridge = "export action bridge = { require free0; free1 := true }\n";
    let project = Project::new(&(locks(&[LOCK; 2]) + bridge));
    let execution = project
        .force("prove protocol.ivy")
        .ending(1, "Unsafe")
        .output;
    assert!(execution.contains("bridge"), "{execution}");
}

#[test]
fn a_start_that_reads_another_part_is_kept() {
    let start = "after init { free1 := free0; held1(N) := free0 }\n";
    let project = Project::new(&(locks(&[LOCK; 2]) + start));
    project.force("prove protocol.ivy").ending(1, "Unsafe");
}
