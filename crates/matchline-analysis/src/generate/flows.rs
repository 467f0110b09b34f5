//! Which header each packet has.

use matchline_rules::Header;
use rand::RngExt;
use rand::distr::weighted::WeightedIndex;

use super::error::Error;
use super::random::{self, Purpose, Random};
use super::targets::Targets;

/// Bounds the table of Zipf weights, at 80 MB.
const MAX_FLOWS: u32 = 10_000_000;

/// How packets share their headers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Flows {
    /// Every packet is drawn afresh, so no cache can help.
    #[default]
    Fresh,
    /// This many flows, all equally likely.
    Uniform(u32),
    /// Flows of which the one of rank r is likely in proportion to r<sup>-exponent</sup>.
    Zipf {
        /// How many flows.
        flows: u32,
        /// From 0, which is uniform, to 10. Near 1 is usual.
        exponent: f64,
    },
    /// One header, again and again. The worst case is the header with the most hits.
    Repeat(Header),
}

/// An endless supply of headers.
#[derive(Clone, Debug)]
pub(super) struct Headers<'a> {
    targets: Targets<'a>,
    choice: FlowChoice,
    /// The share of headers that aim at no rule.
    random_share: f64,
    seed: u64,
    random: Random,
}

/// [`Flows`] that have been checked, and are ready to draw from.
#[derive(Clone, Debug)]
enum FlowChoice {
    Fresh,
    Uniform { flows: u32 },
    Weighted(WeightedIndex<f64>),
    Repeat(Header),
}

impl FlowChoice {
    fn new(flows: Flows) -> Result<Self, Error> {
        if let Flows::Uniform(flows) | Flows::Zipf { flows, .. } = flows
            && !(1..=MAX_FLOWS).contains(&flows)
        {
            return Err(Error::setting("the number of flows", "from 1 to 10,000,000"));
        }
        match flows {
            Flows::Fresh => Ok(Self::Fresh),
            Flows::Uniform(flows) => Ok(Self::Uniform { flows }),
            Flows::Zipf { flows, exponent } => {
                if !(0.0..=10.0).contains(&exponent) {
                    return Err(Error::setting("the Zipf exponent", "from 0 to 10"));
                }
                // The system's `pow` may round differently on another platform, and libm's cannot.
                let weights = (1..=flows).map(|rank| libm::pow(rank.into(), -exponent));
                Ok(Self::Weighted(WeightedIndex::new(weights).expect("the first weight is 1")))
            }
            Flows::Repeat(header) => Ok(Self::Repeat(header)),
        }
    }
}

impl<'a> Headers<'a> {
    pub(super) fn new(
        targets: Targets<'a>,
        flows: Flows,
        random_share: f64,
        seed: u64,
    ) -> Result<Self, Error> {
        if !(0.0..=1.0).contains(&random_share) {
            return Err(Error::setting("the random share", "from 0 to 1"));
        }
        let choice = FlowChoice::new(flows)?;
        let aims_at_rules = random_share < 1.0 && !matches!(choice, FlowChoice::Repeat(_));
        if aims_at_rules {
            targets.check_any_reachable()?;
        }
        let random = random::stream(seed, Purpose::Traffic);
        Ok(Self { targets, choice, random_share, seed, random })
    }

    pub(super) fn reachable_rules(&self) -> usize {
        self.targets.reachable_rules()
    }

    pub(super) fn draw(&mut self) -> Header {
        if self.random.random_bool(self.random_share) {
            return self.targets.draw_anywhere(&mut self.random);
        }
        let flow = match &self.choice {
            FlowChoice::Fresh => return self.targets.draw_inside(&mut self.random),
            FlowChoice::Repeat(header) => return *header,
            FlowChoice::Uniform { flows } => u64::from(self.random.random_range(0..*flows)),
            FlowChoice::Weighted(weights) => self.random.sample(weights) as u64,
        };
        // A flow's header follows from its number, so none is stored.
        self.targets.draw_inside(&mut random::stream(self.seed, Purpose::Flow(flow)))
    }
}
