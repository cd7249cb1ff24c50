//! Chooses the sizes at which a workspace samples and watches, and how many states each gets.

use super::Workspace;
use crate::logic::SortId;
use crate::prove::progress::Event;
use crate::prove::setback::Setback;
use crate::prove::tuning::sampling::{AMPLE_GATES, DATA_STEPS, INSTANCES, STATES, WIDEST_EXAMPLE};
use itertools::Itertools;

impl Workspace<'_> {
    /// Takes the first examples: at the smallest sizes, and at those that have room for so many
    /// variables of each sort.
    pub fn start(&mut self, variables: &[usize]) -> Result<(), Setback> {
        self.sizes = self.sizes_for(variables);
        let small = [1, 2].map(|size| self.system.sizes(|_| size));
        for sizes in small.into_iter().chain([self.sizes.clone()]).unique() {
            let share = if sizes == self.sizes { 3 } else { 12 };
            self.watch_and_sample(&sizes, STATES / share)?;
        }
        // Lemmas would take too long to test in a wider window.
        if let Some(sizes) = self.without_gaps(WIDEST_EXAMPLE) {
            self.sample(&sizes, STATES / 6)?;
        }
        self.sample_around(1)
    }

    /// Makes sure that the examples and the watched sizes have room for so many variables.
    pub fn make_room(&mut self, variables: &[usize]) -> Result<(), Setback> {
        let sizes = self.sizes_for(variables);
        if sizes == self.sizes {
            return Ok(());
        }
        self.sizes.clone_from(&sizes);
        self.watch_and_sample(&sizes, STATES / 3)
    }

    /// A lemma over two elements can be true by chance where there is no third.
    fn sizes_for(&self, variables: &[usize]) -> Vec<usize> {
        let needed = |sort: SortId| match variables[sort.0] {
            _ if self.system.is_counted(sort) => 3,
            0 | 1 => 2,
            several => several.max(3),
        };
        let signature = &self.system.signature;
        // A counter must be able to count all elements of a sort.
        let counts = signature.sorts().any(|sort| self.system.is_counted(sort))
            && self
                .system
                .state
                .iter()
                .any(|&own| self.system.is_counter(own));
        let room = if counts { 3 } else { 2 };
        self.system.sizes(|sort| {
            let wanted = match &signature[sort].integers {
                Some(integers) => {
                    let below = usize::from(integers.least.is_none());
                    (integers.essential + below).max(2) + room + 2 * integers.spare
                }
                None => needed(sort),
            };
            wanted.max(self.sizes[sort.0])
        })
    }

    fn watch_and_sample(&mut self, wanted: &[usize], count: usize) -> Result<(), Setback> {
        let Some(sizes) = self.sampler.fit(wanted) else {
            return Ok(());
        };
        let transitions = 0..self.system.transitions.len();
        self.induction.watch(&sizes, transitions);
        self.sample(&sizes, count)
    }

    /// Samples the watched sizes and some around them. Above, a lemma that counts elements turns
    /// out false. With few elements of some sorts, runs go further in the others.
    pub fn sample_around(&mut self, effort: usize) -> Result<(), Setback> {
        let above = self.sizes.iter().map(|&size| size..=size + 1);
        for sizes in self.sampler.plan(&above.collect_vec(), INSTANCES) {
            self.sample(&sizes, effort * STATES / 2 / INSTANCES)?;
        }
        if self.round > 0 || self.last_failure.is_some() {
            self.sample_with_enough_data()?;
        }
        let all = self.sizes.iter().map(|&size| 1..=size + 1);
        for sizes in self.sampler.plan(&all.collect_vec(), 2 * INSTANCES) {
            self.sample(&sizes, effort * STATES / 8 / INSTANCES)?;
        }
        let states = self.evidence.reachable_states();
        self.log.tell(Event::Sampled { states });
        self.go_on()
    }

    /// Runs soon use up the elements of a data sort. So these have as many of those as they need, and to
    /// make up for that few others: as many of each order as are watched, or more of just one.
    fn sample_with_enough_data(&mut self) -> Result<(), Setback> {
        let system = self.system;
        let data = std::mem::take(&mut self.scarce);
        if data.is_empty() {
            return Ok(());
        }
        let longest = system.orders.iter().map(|order| Some(order.sort));
        for longest in longest.chain([None]) {
            let wanted = system.sizes(|sort| match longest {
                _ if data.contains(&sort) || longest == Some(sort) => self.sizes[sort.0] + 1,
                None if system.order_of(sort).is_some() => self.sizes[sort.0],
                _ => 2,
            });
            if let Some(sizes) = self.with_enough_data(wanted)? {
                self.add_sample(&sizes, 3 * STATES)?;
            }
        }
        Ok(())
    }

    /// Sizes that fit, and that differ from the wanted in data sorts which short samples find too small.
    fn with_enough_data(&mut self, wanted: Vec<usize>) -> Result<Option<Vec<usize>>, Setback> {
        let Some(mut sizes) = self.sampler.fit(&wanted) else {
            return Ok(None);
        };
        for _ in 0..DATA_STEPS {
            self.add_sample(&sizes, STATES / 6)?;
            let larger = self.sampler.with_more_data(&sizes);
            match larger.and_then(|larger| self.sampler.fit(&larger)) {
                Some(larger) => sizes = larger,
                None => break,
            }
        }
        Ok(Some(sizes))
    }

    /// Sizes that fit and have no gap in a window of up to so many integers, if the watched ones have
    /// such a gap. A counter can then get from each of the system's numbers to the next.
    pub(super) fn without_gaps(&mut self, widest: usize) -> Option<Vec<usize>> {
        let system = self.system;
        let gapless = |sort: SortId| {
            let integers = system.signature[sort].integers.as_ref()?;
            integers
                .gapless_size(self.sizes[sort.0])
                .filter(|&size| size <= widest)
        };
        let wanted = system.sizes(|sort| gapless(sort).unwrap_or(self.sizes[sort.0]));
        if wanted == self.sizes {
            return None;
        }
        self.sampler.fit(&wanted)
    }

    /// Adds about so many reachable states at sizes that fit, and more in a later attempt.
    pub(super) fn sample(&mut self, sizes: &[usize], count: usize) -> Result<(), Setback> {
        self.add_sample(sizes, count << self.round.min(3))
    }

    fn add_sample(&mut self, sizes: &[usize], count: usize) -> Result<(), Setback> {
        let share = (AMPLE_GATES / self.sampler.gates(sizes) as f64).clamp(0.1, 1.0);
        let count = count as f64 * share;
        let batches = self.sampler.reachable(sizes, count as usize);
        self.evidence
            .add_reachable(batches.map_err(Setback::Unsafe)?);
        Ok(())
    }
}
