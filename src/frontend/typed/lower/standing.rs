//! A `CHOOSE` from a set that only the state settles, as a further part of the state.
//!
//! Each step that may change the set picks anew, and agrees with the old pick if the set is the
//! same. So an action and an invariant that choose from one set get one member.

use super::context::{Lowered, Lowering, Pick, Standing};
use super::symbolic::Symbolic;
use super::transitions::Stored;
use crate::frontend::typed::tree::{Binder, Node, Op};
use crate::logic::Expr;

impl Lowering<'_> {
    /// Whether the choice speaks of the present state, and of no sum or name from around it.
    pub fn is_standing(&self, choice: &Node) -> bool {
        let is_outer = |part: &Node| match part.op {
            Op::Next(_) | Op::Bind(Binder::Sum, _) => true,
            Op::Local(number) => self.locals.iter().any(|(own, _)| *own == number),
            _ => false,
        };
        choice.variables().next().is_some() && !choice.parts().any(is_outer)
    }

    /// The pick for such a choice, whose candidates are this filter. None if those rest on a
    /// further choice.
    pub fn standing_pick(&mut self, choice: &Node, filter: &Node) -> Lowered<Option<Pick>> {
        let facts = std::mem::take(&mut self.facts);
        let families = self.branch(|outer| {
            let earlier = outer.path.guards.len();
            let families = outer.unchecked(|inner| inner.set(filter))?;
            Ok((outer.path.guards.len() == earlier).then_some(families))
        });
        self.facts = facts;
        let Some(families) = families? else {
            return Ok(None);
        };
        let known = self.standing.iter().find(|own| own.choice.is_like(choice));
        let standing = match known {
            Some(standing) => standing.clone(),
            None => {
                let has_some = self.has_some(&families)?;
                let (layout, shape, member, law) = self.some_of(&families, has_some, &[])?;
                let set = Symbolic::Set(families);
                let standing = Standing {
                    pick: Pick { set, member },
                    layout,
                    shape,
                    law,
                    choice: choice.clone(),
                };
                self.standing.push(standing.clone());
                standing
            }
        };
        self.path.guards.push(standing.law);
        Ok(Some(standing.pick))
    }

    /// Has the path pick anew from each set that it may change.
    pub fn renew_picks(&mut self, stored: &mut Stored, is_initial: bool) -> Lowered<()> {
        for standing in self.standing.clone() {
            let is_unchanged = |variable| stored.path.unchanged.contains(&variable);
            if standing.choice.variables().all(is_unchanged) {
                continue;
            }
            stored.path = self.branch(|outer| {
                outer.path = stored.path.clone();
                if !is_initial {
                    outer.path.guards.push(standing.law.clone());
                    outer.path.picks.push(standing.pick.clone());
                }
                outer.unchecked(|inner| inner.renew(&standing, stored))?;
                Ok(outer.path.clone())
            })?;
        }
        Ok(())
    }

    fn renew(&mut self, standing: &Standing, stored: &mut Stored) -> Lowered<()> {
        let member = self.value(&standing.choice.clone().primed())?;
        let shapes = [standing.shape.clone(), self.shape(&member, false)?];
        if self.settled(shapes.into_iter().collect()) != standing.shape {
            self.span = standing.choice.span.clone();
            return self.refuse("the members that this chooses from change their form");
        }
        self.store(
            &standing.layout,
            &member,
            &Expr::TRUE,
            &mut stored.definitions,
        )
    }
}
