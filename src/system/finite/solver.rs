//! The SAT solver over a circuit, with its work charged to a meter.

use crate::solver::circuit::{Bit, Circuit};
use crate::solver::encoding::{Answer, Encoding};
use crate::solver::sat::Counts;
use crate::system::meter::Meter;
use crate::system::tuning::price;

pub struct Solver {
    encoding: Encoding,
    meter: Meter,
    /// What has been charged so far.
    charged: Counts,
}

impl Solver {
    /// With a seed, its models vary from call to call.
    pub fn new(seed: Option<u32>, meter: &Meter) -> Solver {
        Solver {
            encoding: Encoding::new(seed, meter.stop()),
            meter: meter.clone(),
            charged: Counts::default(),
        }
    }

    pub fn assert(&mut self, circuit: &Circuit, bit: Bit) {
        self.encoding.assert(circuit, bit);
    }

    pub fn solve(&mut self, circuit: &Circuit, assumptions: &[Bit], conflicts: usize) -> Answer {
        let answer = self.encoding.solve(circuit, assumptions, conflicts);
        self.charge();
        answer
    }

    /// The value of an input or a constant in the last model, unless nothing constrains it.
    pub fn value(&self, input: Bit) -> Option<bool> {
        self.encoding.value(input)
    }

    fn charge(&mut self) {
        let now = self.encoding.counts();
        let before = std::mem::replace(&mut self.charged, now);
        let meter = &self.meter;
        meter.charge(now.variables - before.variables, price::VARIABLE);
        meter.charge(now.propagations - before.propagations, price::PROPAGATION);
        meter.charge(now.conflicts - before.conflicts, price::CONFLICT);
    }
}
