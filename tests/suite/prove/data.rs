//! Protocols whose logs or messages are the elements of a sort, with unchanging fields.

use crate::project::Project;
use serde_json::Value;
use std::collections::BTreeSet;

/// Each step needs a page that is the last one with one more line, which chance hardly ever
/// provides.
const PAGES: &str = "signature {
      sort page, word
      sort line ordered by le
      relation says(page, line, word)
      constant blank: page
      mutable constant current: page
    }
    define filled(P: page, L: line) = exists W. says(P, L, W)
    axiom forall L. ~filled(blank, L)
    init current = blank
    transition write(l: line, w: word, next: page) {
      require ~filled(current, l) & (forall L. ~le(l, L) -> filled(current, L))
      require forall L, W. says(next, L, W) <-> says(current, L, W) | L = l & W = w
      current := next
    }
    ";

fn project(text: &str) -> Project {
    let project = Project::new("");
    project.write("model.force", text);
    project
}

fn states(text: &str, sizes: &str) -> Vec<Value> {
    let run = project(text).force(&format!("sample model.force --states 2000 {sizes}"));
    let lines = run.ending(0, "").output;
    let parse = |line| serde_json::from_str(line).unwrap();
    lines.lines().map(parse).collect()
}

fn tuples<'a>(state: &'a Value, symbol: &str) -> &'a [Value] {
    state[symbol].as_array().unwrap()
}

/// The lines that are filled on the current page, once for each word.
fn filled(state: &Value) -> Vec<&Value> {
    let own = tuples(state, "says").iter();
    let own = own.filter(|tuple| tuple[0] == state["current"]);
    own.map(|tuple| &tuple[1]).collect()
}

#[test]
fn runs_get_the_elements_that_their_guards_ask_for() {
    let mut lengths = BTreeSet::new();
    for state in states(PAGES, "--size page=6 --size line=5 --size word=4") {
        let filled = filled(&state);
        let lines = tuples(&state, "line");
        assert!(
            lines[..filled.len()]
                .iter()
                .all(|own| filled.contains(&own)),
            "{state}"
        );
        lengths.insert(filled.len());
    }
    assert_eq!(lengths, (0..=5).collect());
}

#[test]
fn an_execution_has_the_fields_that_its_run_chose_on_the_way() {
    let text = format!(
        "{PAGES}define is_short = forall K, L, M, N. le(K, L) | le(L, M) | le(M, N)
        invariant (forall L. filled(current, L)) -> is_short"
    );
    let run = project(&text).force("sample model.force --size page=5 --size line=4 --size word=4");
    let execution = run.ending(1, "Unsafe").output;
    assert_eq!(execution.matches(". write(").count(), 4, "{execution}");
}

#[test]
fn fields_that_a_guard_reads_of_all_elements_never_change() {
    // Whoever has sealed has seen that no page is full, and so none ever is.
    let text = format!(
        "{PAGES}signature {{ mutable relation sealed }}
        init ~sealed
        transition seal {{ require forall P. exists L. ~filled(P, L)  sealed := true }}
        invariant sealed -> (exists L. ~filled(current, L))"
    );
    let states = states(&text, "--size page=3 --size line=2 --size word=1");
    assert!(states.iter().any(|state| state["sealed"] == true));
    assert!(states.iter().any(|state| filled(state).len() == 2));
}

#[test]
fn new_elements_are_taken_though_an_old_one_would_do() {
    let text = "signature {
          sort node, letter
          function from(letter): node
          constant sender: node
          mutable relation sent(letter)
        }
        init forall L. ~sent(L)
        transition send(l: letter) { require from(l) = sender  sent(l) := true }";
    let states = states(text, "--size node=2 --size letter=4");
    let counts = states.iter().map(|state| tuples(state, "sent").len());
    assert_eq!(BTreeSet::from_iter(counts), (0..=4).collect());
}
