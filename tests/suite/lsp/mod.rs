//! `force lsp`, through the protocol.

mod capabilities;
mod client;
mod completion;
mod diagnostics;
mod mangled;
mod navigation;
mod protocol;
mod rename;
mod systems;

use client::Client;
use serde_json::Value;

const FILE: &str = "spec.force";

/// Its names have characters of two, three and four bytes, the last of two UTF-16 units.
const SPEC: &str = r#"use std.default

signature {
  sort nœud, `🔒`
  sort tour ordered by avant
  sort état = {libre, pris}
  relation `tient 🔒`(nœud, `🔒`)
  relation 投票(nœud, nœud)
  function 𝓅(nœud): état
}

/// Tous ont voté pour lui.
define élu(N: nœud) = forall M. 投票(M, N)

template {
  vars Ñ1, Ñ2: nœud
  vars L: `🔒`
  literals <= 2
  atoms élu, `tient 🔒`, 𝓅, 投票(Ñ1, Ñ1)
}

example {
  nœud = {𝒶, b}
  `🔒` = {l}
  tour = {t}
  `tient 🔒` = {(𝒶, l)}
  投票 = {(𝒶, 𝒶), (b, 𝒶)}
  𝓅 = {𝒶 -> pris, b -> libre}
}

formula forall Ñ1, X:`🔒`. `tient 🔒`(Ñ1, X) -> 𝓅(Ñ1) = pris

/// Un littéral négatif 🙂.
predicate nié(𝓛: literal) if negative(𝓛)

/// Pas plus de *n* votes niés 🙂.
restrict rule économe(ñ = 1) {
  drop if count(literal 𝓛: nié(𝓛), symbol(𝓛) = 投票) > ñ
}

restrict rule léger(poids: number) {
  given forall ~Å | B
  drop if cube C, Å in C, unit(B), size(C) > poids
  asp { :- parameter("léger", "poids", P), #count { L : symbol_of(L, "投票"), used(L), helper_ni_(L) } > P. }
}

enable économe(ñ = 2)
disable tautology

test économe(ñ = 0) {
  drops forall Ñ1:nœud. ~投票(Ñ1, Ñ1)
}
"#;

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

impl Client {
    /// The line of a range, with the range between `«` and `»`.
    fn marked(&self, name: &str, range: &Value) -> String {
        let text = self.text(name);
        let range = self.bytes(&text, range);
        let (before, after) = (
            text[..range.start].rsplit('\n').next().unwrap(),
            text[range.end..].lines().next(),
        );
        format!(
            "{}«{}»{}",
            before.trim_start(),
            &text[range],
            after.unwrap_or_default()
        )
    }

    /// The name of a location's file, and its marked line.
    fn shown(&self, location: &Value) -> String {
        let name = self.name(&location["uri"]);
        format!(
            "{}: {}",
            name.rsplit('/').next().unwrap(),
            self.marked(&name, &location["range"])
        )
    }

    /// For each diagnostic, its marked line and the first line of its message.
    fn diagnostics(&self, name: &str) -> Vec<String> {
        let brief = |diagnostic: &Value| {
            let headline = diagnostic["message"]
                .as_str()
                .unwrap()
                .lines()
                .next()
                .unwrap();
            format!("{} // {headline}", self.marked(name, &diagnostic["range"]))
        };
        list(&self.published[name]["diagnostics"])
            .iter()
            .map(brief)
            .collect()
    }

    #[track_caller]
    fn assert_clean(&self) {
        for name in self.published.keys() {
            assert_eq!(self.diagnostics(name), [""; 0], "{name}");
        }
    }
}
