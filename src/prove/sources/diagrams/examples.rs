//! Finds an example that matches a cube, trying first the batches that have matched others.

use super::cube::{Cube, Matcher};
use super::fact::Assignment;
use crate::logic::Frame;
use crate::prove::tuning::price;
use crate::system::meter::Meter;

pub struct Examples<'e> {
    /// They have the cells of all symbols that facts mention.
    frames: Vec<&'e Frame<u64>>,
    meter: Meter,
}

/// Elements that match a cube, in some lanes of a batch.
pub struct Match<'e> {
    pub frame: &'e Frame<u64>,
    pub lanes: u64,
    pub values: Assignment,
}

impl<'e> Examples<'e> {
    pub fn new(frames: Vec<&'e Frame<u64>>, meter: &Meter) -> Examples<'e> {
        let meter = meter.clone();
        Examples { frames, meter }
    }

    pub fn has_run_out(&self) -> bool {
        self.meter.has_run_out()
    }

    pub fn find(&mut self, cube: &Cube) -> Option<Match<'e>> {
        let mut matcher = Matcher::default();
        let lanes = self.frames.iter().map(|own| cube.find(own, &mut matcher));
        let found = lanes.enumerate().find(|&(_, lanes)| lanes != 0);
        self.meter.charge(matcher.tests, price::MATCH);
        let (place, lanes) = found?;
        let frame = self.frames[place];
        // A batch that has matched will soon match again, so it moves most of the way forward.
        self.frames[place / 4..=place].rotate_right(1);
        Some(Match {
            frame,
            lanes,
            values: matcher.values,
        })
    }
}
