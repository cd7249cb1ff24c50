//! `CHOOSE`, as a new symbol with the law that it is a member of the set.
//!
//! Picks on one path agree if their sets do. That of a set which no state bears on never changes.
//! Other picks in different steps are not tied, so there the system may do more than the spec.

use super::context::{Lowered, Lowering, Pick};
use super::layout::{FixedDomains, Layout};
use super::symbolic::{Family, Substitution, Symbolic};
use crate::frontend::typed::tree::{Binder, Local, Node, Op};
use crate::logic::{Expr, Var};
use itertools::Itertools;

impl Lowering<'_> {
    /// `CHOOSE` is some member, and the same for the same set. Nothing more is known of it.
    pub fn choose(&mut self, node: &Node, local: &Local) -> Lowered<Symbolic> {
        let mut candidates = node.clone();
        candidates.op = Op::Bind(Binder::Filter, local.clone());
        candidates.typ = node.operands[0].typ;
        let families = self.set(&candidates)?;
        let has_some = self.some_member(&families, |_, _| Ok(Expr::TRUE))?;
        self.require(has_some);
        match &families[..] {
            [] => return Ok(Symbolic::NOTHING),
            [only] if only.variables.is_empty() => return Ok(only.element.clone()),
            _ => {}
        }
        let set = Symbolic::Set(families.clone());
        let is_constant = set
            .symbols()
            .iter()
            .all(|symbol| self.is_immutable(*symbol));
        let free = set.free_variables().into_iter().unique().collect_vec();
        let is_local = free.iter().any(|&variable| !self.path.has_chosen(variable));
        let member = if is_constant {
            self.constant_pick(&families, &free)?
        } else {
            self.changing_pick(&families, &free)?
        };
        if !is_local {
            self.agree_with_others(Pick {
                set,
                member: member.clone(),
            })?;
        }
        Ok(member)
    }

    /// A new value that depends on these variables, and the law that it is a member if there is one.
    fn some_of(
        &mut self,
        families: &[Family],
        parameters: &[Var],
    ) -> Lowered<(Layout, Symbolic, Expr)> {
        // The law holds everywhere, so it may not rest on what is known here.
        let facts = std::mem::take(&mut self.facts);
        let shape = self.member_shape(families, false)?;
        let layout = self.layout("choice", &shape, parameters)?;
        let member = layout.read(&self.vocabulary, &FixedDomains::new());
        let has_some = self.some_member(families, |_, _| Ok(Expr::TRUE))?;
        let law = has_some.implies(self.has_member(families, &member)?);
        let law = self.reduce(&Expr::forall(parameters.to_vec(), law));
        self.facts = facts;
        Ok((layout, member, law))
    }

    /// A pick that the path makes anew.
    fn changing_pick(&mut self, families: &[Family], free: &[Var]) -> Lowered<Symbolic> {
        let parameters = free
            .iter()
            .copied()
            .filter(|&own| !self.path.has_chosen(own))
            .collect_vec();
        let (layout, member, law) = self.some_of(families, &parameters)?;
        self.path.choices.extend(layout.symbols());
        self.path.guards.push(law);
        Ok(member)
    }

    /// A pick that is a function of the free variables, once and for all.
    fn constant_pick(&mut self, families: &[Family], free: &[Var]) -> Lowered<Symbolic> {
        let set = Symbolic::Set(families.to_vec());
        let facts = std::mem::take(&mut self.facts);
        let mut known = None;
        for (parameters, pick, _) in self.constant_picks.clone() {
            if parameters
                .iter()
                .map(|own| own.sort)
                .eq(free.iter().map(|own| own.sort))
            {
                let terms: Substitution = parameters
                    .into_iter()
                    .zip(free.iter().copied().map(Expr::Var))
                    .collect();
                if self.equal(&pick.set.substituted(&self.vocabulary, &terms), &set)? == Expr::TRUE
                {
                    known = Some(pick.member.substituted(&self.vocabulary, &terms));
                    break;
                }
            }
        }
        self.facts = facts;
        if let Some(member) = known {
            return Ok(member);
        }
        let (layout, member, law) = self.some_of(families, free)?;
        self.immutable.extend(layout.symbols());
        self.definitions.push((layout.symbols(), law));
        let pick = Pick {
            set,
            member: member.clone(),
        };
        self.constant_picks.push((free.to_vec(), pick, layout));
        Ok(member)
    }

    /// Ties a pick to the path's earlier ones, and to those that depend on nothing.
    fn agree_with_others(&mut self, pick: Pick) -> Lowered<()> {
        let closed = self
            .constant_picks
            .iter()
            .filter(|(parameters, ..)| parameters.is_empty());
        let others = closed
            .map(|(_, pick, _)| pick)
            .chain(&self.path.picks)
            .cloned()
            .collect_vec();
        let facts = std::mem::take(&mut self.facts);
        let members = self.families(&pick.set)?;
        for other in others {
            let is_same_set = self.equal(&pick.set, &other.set)?;
            let is_same_member = self.equal(&pick.member, &other.member)?;
            let has_some = self.has_member(&members, &pick.member)?;
            let law = self.reduce(&Expr::and([has_some, is_same_set]).implies(is_same_member));
            let symbols = law.symbols().collect_vec();
            if law.free_variables().is_empty()
                && symbols.iter().all(|&symbol| self.is_immutable(symbol))
            {
                if !self.definitions.iter().any(|(_, known)| *known == law) {
                    self.definitions.push((pick.member.symbols(), law));
                }
            } else {
                self.path.guards.push(law);
            }
        }
        self.facts = facts;
        self.path.picks.push(pick);
        Ok(())
    }
}
