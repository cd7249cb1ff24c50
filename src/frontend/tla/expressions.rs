//! Turns tree-sitter's tree of an expression or a definition into a [`Term`].
//!
//! It never fails. What we do not read becomes a term that is refused if it is ever reached.
//! An operator that is a symbol is named for its rule in the grammar, as `\cup`.

use super::recursion;
use super::text::Prepared;
use crate::diagnostic::{Span, limits};
use crate::frontend::typed::syntax::{At, Definition, Kind, Term};
use crate::frontend::typed::tree::{Binder, Name, Op};
use itertools::Itertools;
use num_bigint::BigInt;
use tree_sitter::Node;

pub fn children(node: Node) -> Vec<Node> {
    node.named_children(&mut node.walk()).collect()
}

fn of_kind<'t>(node: Node<'t>, kind: &str) -> Vec<Node<'t>> {
    let mut children = children(node);
    children.retain(|child| child.kind() == kind);
    children
}

/// The name of an operator that is a symbol.
fn symbol(node: Node) -> Name {
    let kind = node
        .named_child(0)
        .filter(|_| node.kind().ends_with("_op_symbol"));
    format!("\\{}", kind.unwrap_or(node).kind()).into()
}

/// A name that ranges over a set. If it is a tuple of names, these are defined from it.
struct Bound {
    name: Name,
    set: Term,
    items: Vec<Definition>,
}

#[derive(Clone, Copy)]
pub struct Reader<'a> {
    pub prepared: &'a Prepared,
    pub depth: usize,
}

impl Reader<'_> {
    pub fn span(self, node: Node) -> Span {
        // A list ends only where the next token starts.
        let length = self.prepared.text[node.byte_range()].trim_end().len();
        self.prepared
            .span(node.start_byte()..node.start_byte() + length)
    }

    fn text(&self, node: Node) -> &str {
        &self.prepared.text[node.byte_range()]
    }

    /// The name that a declaration, a reference or an operator's symbol has.
    pub fn name(self, node: Node) -> Name {
        match node.kind() {
            "operator_declaration" => node.child_by_field_name("name").map(|name| self.name(name)),
            "nat_number_set" => Some("Nat".into()),
            "int_number_set" => Some("Int".into()),
            kind if kind.ends_with("_op_symbol") => Some(symbol(node)),
            _ => None,
        }
        .unwrap_or_else(|| self.text(node).into())
    }

    /// The definitions that a unit or an item of `LET` makes.
    pub fn definitions(self, node: Node) -> Vec<Definition> {
        let span = self.span(node);
        let recursive = |name: &Name| {
            let reason = format!("`{name}` is recursive, which is not supported");
            Definition::plain(name, At(&span).unsupported(&reason))
        };
        let field = |field| node.child_by_field_name(field);
        let (Some(name), Some(body)) = (field("name"), field("definition")) else {
            let declared = children(node).into_iter();
            return declared.map(|name| recursive(&self.name(name))).collect();
        };
        let name = self.name(name);
        let body = match node.kind() {
            "function_definition" => {
                let function = recursion::function_as_fold(&name, self.function(node, body));
                At(&span).term(Kind::Let(vec![recursive(&name)], function))
            }
            _ => self.term(body),
        };
        vec![recursion::as_fold(Definition {
            name,
            parameters: self.parameters(node),
            body,
        })]
    }

    pub fn parameters(self, definition: Node) -> Vec<Name> {
        let mut cursor = definition.walk();
        let parameters = definition.children_by_field_name("parameter", &mut cursor);
        let names = parameters.filter(Node::is_named);
        names.map(|name| self.name(name)).collect()
    }

    pub fn term(mut self, node: Node) -> Term {
        let span = self.span(node);
        self.depth += 1;
        if self.depth > limits::EXPANDED_NESTING {
            let most = limits::EXPANDED_NESTING;
            return At(&span).unsupported(&format!("this is nested more than {most} levels deep"));
        }
        let parts = children(node);
        let term = self.leaf(node, &parts, At(&span));
        let term = term.or_else(|| self.application(node, &parts, At(&span)));
        let term = term.or_else(|| self.construction(node, &parts, At(&span)));
        let term = term.or_else(|| self.binding(node, &parts, At(&span)));
        term.unwrap_or_else(|| {
            let what = node.kind().replace('_', " ");
            At(&span).unsupported(&format!("this form is not supported: {what}"))
        })
    }

    fn terms(self, nodes: &[Node]) -> Vec<Term> {
        nodes.iter().map(|&node| self.term(node)).collect()
    }

    fn leaf(self, node: Node, parts: &[Node], at: At) -> Option<Term> {
        let number = |digits: Node, radix| {
            let digits = self.text(digits).as_bytes();
            if digits.len() > limits::DIGITS {
                return Some(
                    at.unsupported(&format!("this has more than {} digits", limits::DIGITS)),
                );
            }
            Some(at.number(BigInt::parse_bytes(digits, radix)?))
        };
        Some(match (node.kind(), parts) {
            ("nat_number", _) => number(node, 10)?,
            ("binary_number", &[_, digits]) => number(digits, 2)?,
            ("octal_number", &[_, digits]) => number(digits, 8)?,
            ("hex_number", &[_, digits]) => number(digits, 16)?,
            ("real_number" | "real_number_set", _) => at.unsupported("reals are not supported"),
            ("string", _) => at.text(&unescaped(self.text(node))),
            ("boolean", _) => at.truth(self.text(node) == "TRUE"),
            ("boolean_set", _) => at.booleans(),
            ("string_set", _) => at.op(Op::Strings, []),
            ("prev_func_val", _) => at.name("@"),
            ("identifier_ref" | "nat_number_set" | "int_number_set", _) => {
                at.name(&self.name(node))
            }
            ("prefix_op_symbol" | "infix_op_symbol" | "postfix_op_symbol", _) => {
                at.name(&self.name(node))
            }
            _ => return None,
        })
    }

    fn application(self, node: Node, parts: &[Node], at: At) -> Option<Term> {
        Some(match (node.kind(), parts) {
            ("parentheses" | "label", [.., inner]) => self.term(*inner),
            ("bound_op" | "bound_nonfix_op", [name, arguments @ ..]) => {
                at.call(&self.name(*name), self.terms(arguments))
            }
            ("prefixed_op", &[prefix, operator]) => {
                let mut path = vec![];
                let mut all = vec![];
                for component in children(prefix).into_iter().chain([operator]) {
                    let inner = component.named_child(0);
                    let inner = inner.filter(|_| component.kind() == "subexpr_component");
                    let Kind::Use(name, arguments) = &*self.term(inner.unwrap_or(component)).kind
                    else {
                        return None;
                    };
                    path.push(name.clone());
                    all.extend(arguments.clone());
                }
                at.call(&path.join("!"), all)
            }
            ("bound_prefix_op", &[operator, operand]) => match operator.kind() {
                "unchanged" => at.term(Kind::Unchanged(self.term(operand))),
                "always" if operand.kind() == "step_expr_or_stutter" => {
                    at.op(Op::Always, [self.term(operand.named_child(0)?)])
                }
                "always" | "eventually" => at.op(Op::Temporal, []),
                "enabled" => at.unsupported("`ENABLED` is not supported"),
                _ => at.call(&symbol(operator), [self.term(operand)]),
            },
            ("bound_postfix_op", &[operand, operator]) => match operator.kind() {
                "prime" => at.term(Kind::Prime(self.term(operand))),
                _ => at.call(&symbol(operator), [self.term(operand)]),
            },
            ("bound_infix_op", &[left, operator, right]) => match operator.kind() {
                "land" => self.chain(node, Op::And, at)?,
                "lor" => self.chain(node, Op::Or, at)?,
                "times" => self.chain(node, Op::Product, at)?,
                "leads_to" | "plus_arrow" => at.op(Op::Temporal, []),
                _ => at.call(&symbol(operator), self.terms(&[left, right])),
            },
            ("conj_list" | "disj_list", items) => {
                let items = items.iter().filter_map(|item| item.named_child(1));
                let op = if node.kind() == "conj_list" {
                    Op::And
                } else {
                    Op::Or
                };
                at.op(op, self.terms(&items.collect_vec()))
            }
            ("function_evaluation", [function, keys @ ..]) => {
                at.op(Op::Apply, [self.term(*function), self.key(keys, at)])
            }
            ("record_value", &[record, field]) => {
                at.op(Op::Apply, [self.term(record), at.text(self.text(field))])
            }
            ("step_expr_or_stutter", &[action, subscript]) => {
                let stutter = at.term(Kind::Unchanged(self.term(subscript)));
                at.op(Op::Or, [self.term(action), stutter])
            }
            ("step_expr_no_stutter", &[_, action, _, subscript]) => {
                let stutter = at.term(Kind::Unchanged(self.term(subscript)));
                at.op(Op::And, [self.term(action), at.not(stutter)])
            }
            ("fairness", _) => at.op(Op::Temporal, []),
            _ => return None,
        })
    }

    /// An infix operator with all the operands that it joins without parentheses.
    fn chain(self, mut node: Node, op: Op, at: At) -> Option<Term> {
        let operator = |node: Node| {
            let symbol = node.child_by_field_name("symbol")?;
            (node.kind() == "bound_infix_op").then(|| symbol.kind_id())
        };
        let own = operator(node);
        let mut operands = vec![];
        while operator(node) == own {
            operands.push(node.child_by_field_name("rhs")?);
            node = node.child_by_field_name("lhs")?;
        }
        let other = node
            .child_by_field_name("symbol")
            .map(|symbol| symbol.kind());
        if matches!(other, Some("land" | "lor")) {
            return Some(at.unsupported("`/\\` and `\\/` need parentheses between them"));
        }
        operands.push(node);
        operands.reverse();
        Some(at.op(op, self.terms(&operands)))
    }

    /// Several arguments of a function are one tuple.
    fn key(self, keys: &[Node], at: At) -> Term {
        match keys {
            [key] => self.term(*key),
            _ => at.op(Op::Tuple, self.terms(keys)),
        }
    }

    fn construction(self, node: Node, parts: &[Node], at: At) -> Option<Term> {
        Some(match (node.kind(), parts) {
            ("finite_set_literal", members) => at.op(Op::Set, self.terms(members)),
            ("tuple_literal", [_, items @ .., _]) => at.op(Op::Tuple, self.terms(items)),
            ("set_of_functions", &[keys, _, values]) => {
                at.op(Op::FunctionSet, self.terms(&[keys, values]))
            }
            ("record_literal", fields) => self.record(fields.chunks(3), Op::Record, at),
            ("set_of_records", fields) => self.record(fields.chunks(2), Op::RecordSet, at),
            ("if_then_else", [_, _, _]) => at.op(Op::If, self.terms(parts)),
            ("case", arms) => {
                let mut rest = at.op(Op::Undefined("no arm of this `CASE` applies".into()), []);
                for arm in arms.iter().rev() {
                    rest = match children(*arm)[..] {
                        [guard, _, value] => {
                            at.op(Op::If, [self.term(guard), self.term(value), rest])
                        }
                        [_, other] => self.term(other),
                        _ => rest,
                    };
                }
                rest
            }
            ("except", [table, updates @ ..]) => {
                let mut table = self.term(*table);
                for update in updates {
                    let [path, value] = children(*update)[..] else {
                        return None;
                    };
                    table = self.except(table, &children(path), self.term(value), at)?;
                }
                table
            }
            _ => return None,
        })
    }

    fn record(self, fields: std::slice::Chunks<Node>, op: fn(Vec<Name>) -> Op, at: At) -> Term {
        let fields = fields.map(|field| (self.name(field[0]), self.term(field[field.len() - 1])));
        let (names, values): (Vec<Name>, Vec<Term>) = fields.unzip();
        match names.iter().duplicates().next() {
            Some(twice) => at.unsupported(&format!("the field `{twice}` is given twice")),
            None => at.op(op(names), values),
        }
    }

    /// `![a][b] = v` is `![a] = [@ EXCEPT ![b] = v]`, but only the innermost old value is `@`.
    fn except(self, table: Term, path: &[Node], value: Term, at: At) -> Option<Term> {
        let (step, rest) = path.split_first()?;
        let key = match step.kind() {
            "except_update_record_field" => at.text(self.text(step.named_child(0)?)),
            _ => self.key(&children(*step), at),
        };
        let (old, value) = match rest {
            [] => ("@", value),
            _ if rest.len() > limits::NESTING => return None,
            _ => ("#old", self.except(at.name("#old"), rest, value, at)?),
        };
        Some(at.term(Kind::Except {
            old: old.into(),
            is_strict: false,
            operands: [table, key, value],
        }))
    }

    fn binding(self, node: Node, parts: &[Node], at: At) -> Option<Term> {
        Some(match (node.kind(), parts) {
            ("bounded_quantification", [quantifier, .., body]) => {
                let binder = match quantifier.kind() {
                    "forall" => Binder::Forall,
                    _ => Binder::Exists,
                };
                let bounds = self.bounds(node).into_iter();
                bounds.rfold(self.term(*body), |body, bound| {
                    bound.around(binder, body, at)
                })
            }
            ("choose", &[name, _, set, body]) => {
                let bound = self.bound(name, self.term(set));
                bound.around(Binder::Choose, self.term(body), at)
            }
            ("set_filter", &[_, body]) => {
                let bound = self.bounds(node).pop()?;
                bound.around(Binder::Filter, self.term(body), at)
            }
            ("set_map", [image, ..]) => {
                let mut bounds = self.bounds(node);
                let innermost = bounds.pop()?.around(Binder::Image, self.term(*image), at);
                let union = |sets, bound: Bound| {
                    at.op(Op::Flatten, [bound.around(Binder::Image, sets, at)])
                };
                bounds.into_iter().rfold(innermost, union)
            }
            ("function_literal", [.., body]) => self.function(node, *body),
            ("unbounded_quantification" | "choose", _) => {
                at.unsupported("a quantifier or `CHOOSE` needs a set to range over")
            }
            ("lambda", [parameters @ .., body]) => {
                let parameters = parameters.iter().map(|&name| self.name(name));
                at.term(Kind::Lambda(parameters.collect(), self.term(*body)))
            }
            ("let_in", [items @ .., body]) => {
                let definitions = items.iter().flat_map(|&item| self.definitions(item));
                at.term(Kind::Let(definitions.collect(), self.term(*body)))
            }
            _ => return None,
        })
    }

    /// A function of several arguments is one of their tuple.
    fn function(self, node: Node, body: Node) -> Term {
        let span = self.span(node);
        let at = At(&span);
        let bounds = match <[Bound; 1]>::try_from(self.bounds(node)) {
            Ok([only]) => return only.around(Binder::Function, self.term(body), at),
            Err(bounds) => bounds,
        };
        let sets = bounds.iter().map(|bound| bound.set.clone()).collect_vec();
        let names = bounds.iter().map(|bound| bound.name.clone()).collect_vec();
        let mut whole = Bound::of_tuple(&names, at.op(Op::Product, sets));
        whole
            .items
            .extend(bounds.into_iter().flat_map(|bound| bound.items));
        whole.around(Binder::Function, self.term(body), at)
    }

    fn bounds(self, node: Node) -> Vec<Bound> {
        let mut bounds = vec![];
        for bound in of_kind(node, "quantifier_bound") {
            if let [names @ .., _, set] = &children(bound)[..] {
                let set = self.term(*set);
                bounds.extend(names.iter().map(|&name| self.bound(name, set.clone())));
            }
        }
        bounds
    }

    fn bound(self, name: Node, set: Term) -> Bound {
        if name.kind() == "tuple_of_identifiers" {
            let names = of_kind(name, "identifier").into_iter();
            return Bound::of_tuple(&names.map(|name| self.name(name)).collect_vec(), set);
        }
        Bound {
            name: self.name(name),
            set,
            items: vec![],
        }
    }
}

impl Bound {
    fn of_tuple(names: &[Name], set: Term) -> Bound {
        let name: Name = format!("<<{}>>", names.join(", ")).into();
        let at = At(&set.span);
        let item = |(item, place): (&Name, usize)| {
            Definition::plain(item, at.op(Op::Apply, [at.name(&name), at.number(place)]))
        };
        let items = names.iter().zip(1..).map(item).collect();
        Bound { name, set, items }
    }

    fn around(self, binder: Binder, mut body: Term, at: At) -> Term {
        if !self.items.is_empty() {
            body = at.term(Kind::Let(self.items, body));
        }
        at.bind(binder, &self.name, self.set, body)
    }
}

/// What a string in quotation marks says.
pub fn unescaped(quoted: &str) -> String {
    let inner = quoted.get(1..quoted.len() - 1).unwrap_or_default();
    let mut letters = inner.chars();
    let mut text = String::new();
    while let Some(letter) = letters.next() {
        text.push(match letter {
            '\\' => match letters.next().unwrap_or(letter) {
                'n' => '\n',
                't' => '\t',
                'r' => '\r',
                'f' => '\u{c}',
                other => other,
            },
            other => other,
        });
    }
    text
}
