//! Finds the places where a file extends a type, or changes a field.

use super::tree::segments;
use std::collections::BTreeSet;
use syn::visit::{self, Visit};
use syn::{BinOp, Expr, Member, Type};

/// The methods by which a collection in a field is usually changed.
const CHANGING_METHODS: [&str; 12] = [
    "append", "clear", "extend", "insert", "iter_mut", "pop", "push", "remove", "retain", "sort",
    "take", "truncate",
];

#[derive(Default)]
pub struct Changes {
    /// The names of the fields that it declares.
    pub declared: BTreeSet<String>,
    /// The names of the fields that it assigns, or borrows in order to change them.
    pub changed: BTreeSet<String>,
    /// The types of which it makes a changed copy, as in `Spec { rules, ..spec }`.
    pub copied: Vec<Vec<String>>,
    /// The type of each `impl` block, and its trait.
    pub extended: Vec<(Vec<String>, Option<Vec<String>>)>,
}

impl Changes {
    pub fn of(file: &syn::File) -> Changes {
        let mut changes = Changes::default();
        changes.visit_file(file);
        changes
    }

    fn note(&mut self, place: &Expr) {
        match place {
            Expr::Index(element) => self.note(&element.expr),
            Expr::Tuple(places) => places.elems.iter().for_each(|place| self.note(place)),
            Expr::Field(field) => {
                if let Member::Named(name) = &field.member {
                    self.changed.insert(name.to_string());
                }
            }
            _ => {}
        }
    }
}

/// Options are filled in with `..Default::default()`, which changes nobody's value.
fn is_default(value: &Expr) -> bool {
    let Expr::Call(call) = value else {
        return false;
    };
    let Expr::Path(function) = &*call.func else {
        return false;
    };
    segments(&function.path).ends_with(&["default".into()])
}

impl Visit<'_> for Changes {
    fn visit_field(&mut self, field: &syn::Field) {
        self.declared
            .extend(field.ident.iter().map(ToString::to_string));
    }

    fn visit_item_impl(&mut self, block: &syn::ItemImpl) {
        if let Type::Path(own) = &*block.self_ty {
            let implemented = block.trait_.as_ref().map(|(_, path, _)| segments(path));
            self.extended.push((segments(&own.path), implemented));
        }
        visit::visit_item_impl(self, block);
    }

    fn visit_expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Assign(assignment) => self.note(&assignment.left),
            Expr::Binary(binary) => {
                if let BinOp::AddAssign(_) | BinOp::SubAssign(_) | BinOp::BitOrAssign(_) = binary.op
                {
                    self.note(&binary.left);
                }
            }
            Expr::Reference(borrow) if borrow.mutability.is_some() => self.note(&borrow.expr),
            Expr::MethodCall(call) if CHANGING_METHODS.iter().any(|name| call.method == name) => {
                self.note(&call.receiver);
            }
            Expr::Struct(value) if value.rest.as_ref().is_some_and(|rest| !is_default(rest)) => {
                self.copied.push(segments(&value.path));
            }
            _ => {}
        }
        visit::visit_expr(self, expr);
    }
}
