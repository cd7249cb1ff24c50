//! A model as Z3 prints it: takes its text, and gives the value of any symbol at any arguments.
//!
//! Values are integers: 0 and 1 for false and true, and its number for an element of a sort. A
//! model only guides a search, so whatever is not understood here has the value 0.

use rustc_hash::FxHashMap;

/// A Z3 that prints deeper terms is not understood.
const DEEPEST: usize = 5000;

enum Tree {
    Word(String),
    List(Vec<Tree>),
}

struct Function {
    parameters: Vec<String>,
    body: Tree,
}

#[derive(Default)]
pub struct Model {
    functions: FxHashMap<String, Function>,
}

/// The value of each name in scope, innermost last.
type Bindings<'a> = Vec<(&'a str, i128)>;

impl Model {
    pub fn parse(text: &str) -> Model {
        let mut model = Model::default();
        for tree in trees(text) {
            let Tree::List(commands) = tree else {
                continue;
            };
            model
                .functions
                .extend(commands.into_iter().filter_map(function));
        }
        model
    }

    pub fn value(&self, symbol: &str, arguments: &[i128]) -> i128 {
        let Some(function) = self.functions.get(symbol) else {
            return 0;
        };
        let parameters = function.parameters.iter().map(String::as_str);
        let mut bindings = parameters.zip(arguments.iter().copied()).collect();
        self.evaluate(&function.body, &mut bindings)
    }

    fn evaluate<'a>(&self, tree: &'a Tree, bindings: &mut Bindings<'a>) -> i128 {
        let (head, operands) = match tree {
            Tree::Word(word) => return self.word(word, bindings),
            Tree::List(parts) => match &parts[..] {
                [Tree::Word(head), operands @ ..] => (head.as_str(), operands),
                _ => return 0,
            },
        };
        let mut value = |operand: &'a Tree| self.evaluate(operand, bindings);
        match (head, operands) {
            ("ite", [test, then, otherwise]) => {
                let chosen = if value(test) != 0 { then } else { otherwise };
                value(chosen)
            }
            ("and", _) => operands.iter().all(|own| value(own) != 0).into(),
            ("or", _) => operands.iter().any(|own| value(own) != 0).into(),
            ("let", [Tree::List(pairs), body]) => self.with_bindings(pairs, body, bindings),
            _ => self.apply(head, &operands.iter().map(value).collect::<Vec<_>>()),
        }
    }

    fn with_bindings<'a>(
        &self,
        pairs: &'a [Tree],
        body: &'a Tree,
        outer: &mut Bindings<'a>,
    ) -> i128 {
        let mut inner = vec![];
        for pair in pairs {
            if let Tree::List(pair) = pair
                && let [Tree::Word(name), term] = &pair[..]
            {
                inner.push((name.as_str(), self.evaluate(term, outer)));
            }
        }
        let depth = outer.len();
        outer.extend(inner);
        let value = self.evaluate(body, outer);
        outer.truncate(depth);
        value
    }

    fn word(&self, word: &str, bindings: &Bindings) -> i128 {
        if let Some(&(_, value)) = bindings.iter().rfind(|(name, _)| *name == word) {
            return value;
        }
        // An element is written `node!val!0`.
        let digits = word.rsplit_once("!val!").map_or(word, |(_, number)| number);
        match digits.parse() {
            Ok(number) => number,
            Err(_) if word == "true" => 1,
            Err(_) => self.value(word, &[]),
        }
    }

    fn apply(&self, head: &str, values: &[i128]) -> i128 {
        let all = values.iter().copied();
        match (head, values) {
            ("not", &[only]) => (only == 0).into(),
            ("=", &[left, right]) => (left == right).into(),
            ("<=" | "=>", &[left, right]) => (left <= right).into(),
            (">=", &[left, right]) => (left >= right).into(),
            ("<", &[left, right]) => (left < right).into(),
            (">", &[left, right]) => (left > right).into(),
            ("-", &[only]) => only.saturating_neg(),
            ("-", _) => all.reduce(i128::saturating_sub).unwrap_or(0),
            ("+", _) => all.fold(0, i128::saturating_add),
            ("*", _) => all.fold(1, i128::saturating_mul),
            ("div", &[left, right]) => left.checked_div_euclid(right).unwrap_or(0),
            ("mod", &[left, right]) => left.checked_rem_euclid(right).unwrap_or(0),
            _ => self.value(head, values),
        }
    }
}

/// From `(define-fun NAME ((PARAMETER SORT) ...) SORT BODY)`.
fn function(command: Tree) -> Option<(String, Function)> {
    let Tree::List(parts) = command else {
        return None;
    };
    let [
        Tree::Word(keyword),
        Tree::Word(name),
        Tree::List(typed),
        _,
        body,
    ] = <[Tree; 5]>::try_from(parts).ok()?
    else {
        return None;
    };
    let parameter = |typed: Tree| match typed {
        Tree::List(pair) => match pair.into_iter().next()? {
            Tree::Word(name) => Some(name),
            Tree::List(_) => None,
        },
        Tree::Word(_) => None,
    };
    let parameters = typed.into_iter().map(parameter).collect::<Option<_>>()?;
    (keyword == "define-fun").then_some((name, Function { parameters, body }))
}

fn trees(text: &str) -> Vec<Tree> {
    let spaced = text.replace('(', " ( ").replace(')', " ) ");
    let code = spaced.lines().flat_map(|line| line.split(';').next());
    let mut outer: Vec<Vec<Tree>> = vec![];
    let mut present = vec![];
    for token in code.flat_map(str::split_whitespace) {
        match token {
            "(" if outer.len() == DEEPEST => return vec![],
            "(" => outer.push(std::mem::take(&mut present)),
            ")" => {
                let around = outer.pop().unwrap_or_default();
                let list = Tree::List(std::mem::replace(&mut present, around));
                present.push(list);
            }
            word => present.push(Tree::Word(word.into())),
        }
    }
    present
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_model_gives_values() {
        let model = Model::parse(
            "sat ( ;; universe (for node)
              (declare-fun node!val!1 () node)
              (define-fun a () node node!val!1)
              (define-fun k!3 ((x!0 Int)) Int (ite (<= 2 x!0) 2 (- 1)))
              (define-fun r ((x!0 node) (x!1 Int)) Bool
                (let ((a!1 (= (k!3 x!1) 2))) (and a!1 (not (= x!0 node!val!1))))))",
        );
        assert_eq!(model.value("a", &[]), 1);
        assert_eq!(model.value("k!3", &[0]), -1);
        assert_eq!(
            [[0, 7], [1, 7], [0, 1]].map(|own| model.value("r", &own)),
            [1, 0, 0]
        );
        assert_eq!(model.value("absent", &[3]), 0);
    }
}
