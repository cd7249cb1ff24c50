//! The flags that say which states of a protocol to sample, which `sample` and `run` share.

use crate::api::states::USUAL_NUMBER;
use crate::diagnostic::limits;
use crate::prove::sample::{Options, Sizes};

#[derive(Clone, Default, PartialEq, clap::Args)]
#[group(id = "sampling")]
#[command(next_help_heading = "Sampling")]
pub struct Flags {
    /// Sample this isolate of an Ivy protocol
    #[arg(long, value_name = "NAME")]
    pub isolate: Option<String>,
    /// Sizes of the types, as `3` or `1-4`, or of one type, as `node=3` or `node=1-4`
    /// [default: 1-3]
    #[arg(long = "size", value_name = "[TYPE=]SIZES", value_parser = size_flag)]
    sizes: Vec<SizeFlag>,
    /// The most states to sample [default: 10000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    states: Option<u32>,
    /// The seed of the random choices [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

#[derive(Clone, PartialEq)]
struct SizeFlag {
    /// With none, the sizes are those of all types.
    sort: Option<String>,
    sizes: Sizes,
}

impl Flags {
    pub fn options(&self) -> Options {
        let states = self.states.unwrap_or(USUAL_NUMBER);
        let mut options = Options::new(states as usize, self.seed.unwrap_or(0));
        for SizeFlag { sort, sizes } in self.sizes.iter().cloned() {
            options.set_sizes(sort, sizes);
        }
        options
    }
}

fn size_flag(text: &str) -> Result<SizeFlag, String> {
    let (sort, range) = match text.split_once('=') {
        Some((sort, range)) => (Some(sort.into()), range),
        None => (None, text),
    };
    let (least, most) = range.split_once('-').unwrap_or((range, range));
    match (least.parse(), most.parse()) {
        (Ok(least @ 1..), Ok(most @ ..=limits::ELEMENTS)) if least <= most => Ok(SizeFlag {
            sort,
            sizes: least..=most,
        }),
        _ => Err(format!(
            "expected a size from 1 to {}, or a range such as `2-4`",
            limits::ELEMENTS
        )),
    }
}
