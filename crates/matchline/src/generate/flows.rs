//! Which header each packet has.

use matchline_rules::Header;
use rand::RngExt;
use rand::distr::weighted::WeightedIndex;

use super::Error;
use super::draw::Targets;
use super::random::{self, Random};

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
    choice: Choice,
    random_share: f64,
    seed: u64,
    random: Random,
}

#[derive(Clone, Debug)]
enum Choice {
    Fresh,
    Uniform(u32),
    Weighted(WeightedIndex<f64>),
    Repeat(Header),
}

impl<'a> Headers<'a> {
    pub(super) fn new(
        targets: Targets<'a>,
        flows: Flows,
        random_share: f64,
        seed: u64,
    ) -> Result<Self, Error> {
        Error::unless((0.0..=1.0).contains(&random_share), "the random share", "from 0 to 1")?;
        if let Flows::Uniform(flows) | Flows::Zipf { flows, .. } = flows {
            Error::unless(
                (1..=MAX_FLOWS).contains(&flows),
                "the number of flows",
                "from 1 to 10,000,000",
            )?;
        }
        let choice = match flows {
            Flows::Fresh => Choice::Fresh,
            Flows::Uniform(flows) => Choice::Uniform(flows),
            Flows::Zipf { flows, exponent } => {
                Error::unless(
                    (0.0..=10.0).contains(&exponent),
                    "the Zipf exponent",
                    "from 0 to 10",
                )?;
                let weights = (1..=flows).map(|rank| libm::pow(rank.into(), -exponent));
                Choice::Weighted(WeightedIndex::new(weights).expect("the first weight is 1"))
            }
            Flows::Repeat(header) => Choice::Repeat(header),
        };
        let aims = random_share < 1.0 && !matches!(choice, Choice::Repeat(_));
        if aims && targets.rules() == 0 {
            return Err(targets.none_reachable());
        }
        Ok(Self { targets, choice, random_share, seed, random: random::stream(seed, 1) })
    }

    pub(super) fn reachable_rules(&self) -> usize {
        self.targets.rules()
    }

    pub(super) fn draw(&mut self) -> Header {
        if self.random.random_bool(self.random_share) {
            return self.targets.anywhere(&mut self.random);
        }
        let flow = match &self.choice {
            Choice::Fresh => return self.targets.inside(&mut self.random),
            Choice::Repeat(header) => return *header,
            Choice::Uniform(flows) => self.random.random_range(0..*flows).into(),
            Choice::Weighted(weights) => self.random.sample(weights) as u64,
        };
        // A flow's header follows from its number, so none is stored.
        self.targets.inside(&mut random::stream(self.seed, 2 + flow))
    }
}
