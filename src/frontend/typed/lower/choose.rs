//! `CHOOSE`, as a new symbol with the law that it is a member of the set.
//!
//! Picks on one path agree if their sets do. That of a set which no state bears on never changes.
//! `standing` ties those of a set that only the state settles. Other picks in different steps are
//! not tied, so there the system may do more than the spec.

use super::context::{Lowered, Lowering, Pick};
use super::layout::{FixedDomains, Layout};
use super::shape::Shape;
use super::symbolic::{Family, Substitution, Symbolic};
use crate::frontend::typed::extent;
use crate::frontend::typed::tree::{Binder, Local, Node, Op};
use crate::logic::{Expr, Var};
use itertools::Itertools;

impl Lowering<'_> {
    /// `CHOOSE` is some member, and the same for the same set. Nothing more is known of it.
    pub fn choose(&mut self, node: &Node, local: &Local) -> Lowered<Symbolic> {
        let mut candidates = node.clone();
        candidates.op = Op::Bind(Binder::Filter, local.clone());
        candidates.typ = node.operands[0].typ;
        let mut families = self.set(&candidates)?;
        let mut has_some = self.has_some(&families)?;
        let is_extreme = extent::is_extreme(self.general, node);
        if is_extreme {
            (families, has_some) = self.extremes(&candidates)?;
        }
        self.require(has_some.clone());
        match &families[..] {
            [] => return Ok(Symbolic::NOTHING),
            [only] if only.variables.is_empty() => return Ok(only.element.clone()),
            _ => {}
        }
        if !is_extreme
            && self.is_standing(node)
            && let Some(pick) = self.standing_pick(node, &candidates)?
        {
            self.agree_with_others(pick.clone())?;
            return Ok(pick.member);
        }
        let set = Symbolic::Set(families.clone());
        let symbols = set.symbols().into_iter();
        let is_constant = (symbols.chain(has_some.symbols())).all(|own| self.is_immutable(own));
        let free = [set.free_variables(), has_some.free_variables()].concat();
        let free = free.into_iter().unique().collect_vec();
        let is_local = free.iter().any(|&variable| !self.path.has_chosen(variable));
        let member = if is_constant {
            self.constant_pick(&families, has_some, &free)?
        } else {
            self.changing_pick(&families, has_some, &free)?
        };
        if !is_local {
            self.agree_with_others(Pick {
                set,
                member: member.clone(),
            })?;
        }
        Ok(member)
    }

    /// That the set has a member. It goes into a law, so it does not rest on what is known here.
    pub fn has_some(&mut self, families: &[Family]) -> Lowered<Expr> {
        self.without_facts(|inner| {
            let families = inner.opened(families);
            inner.some_member(&families, |_, _| Ok(Expr::TRUE))
        })
    }

    /// The greatest or least members of a finite set, and a condition under which there is one
    /// anywhere: that the set has a member, and that all can be compared.
    fn extremes(&mut self, filter: &Node) -> Lowered<(Vec<Family>, Expr)> {
        let facts = std::mem::take(&mut self.facts);
        let found = self.unchecked(|inner| {
            let earlier = inner.obligations.len();
            let extremes = inner.set(filter)?;
            let members = inner.set(&filter.operands[0])?;
            let has_some = inner.has_some(&members)?;
            let obligations = inner.obligations[earlier..].iter();
            let conditions = obligations.map(|(condition, _)| condition.clone());
            Ok((extremes, Expr::and(conditions.chain([has_some]))))
        });
        self.facts = facts;
        found
    }

    /// A new value that depends on these variables, and the law that it is a member if there is
    /// one.
    pub fn some_of(
        &mut self,
        families: &[Family],
        has_some: Expr,
        parameters: &[Var],
    ) -> Lowered<(Layout, Shape, Symbolic, Expr)> {
        // The law holds everywhere, so it may not rest on what is known here.
        let facts = std::mem::take(&mut self.facts);
        let shape = self.member_shape(families, false)?;
        let layout = self.layout("choice", &shape, parameters)?;
        let member = layout.read(&self.vocabulary, &FixedDomains::new());
        let law = has_some.implies(self.has_member(families, &member)?);
        let law = self.reduce(&Expr::forall(parameters.to_vec(), law));
        self.facts = facts;
        Ok((layout, shape, member, law))
    }

    /// A pick that the path makes anew.
    fn changing_pick(
        &mut self,
        families: &[Family],
        has_some: Expr,
        free: &[Var],
    ) -> Lowered<Symbolic> {
        let parameters = self.unchosen(free.iter().copied());
        let (layout, _, member, law) = self.some_of(families, has_some, &parameters)?;
        self.path.choices.extend(layout.symbols());
        self.path.guards.push(law);
        Ok(member)
    }

    /// A pick that is a function of the free variables, once and for all.
    fn constant_pick(
        &mut self,
        families: &[Family],
        has_some: Expr,
        free: &[Var],
    ) -> Lowered<Symbolic> {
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
        let (layout, _, member, law) = self.some_of(families, has_some, free)?;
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
