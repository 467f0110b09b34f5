//! Synthetic rule sets.
//!
//! Rules come in groups. Each group has a conversation (two hosts, a transport and a service), and
//! each of its rules widens that conversation in its own way, so the rules of a group nest and
//! cross. Overlap sets the size of the groups.

use std::io::{self, BufWriter, Write};
use std::sync::Arc;

use foldhash::{HashSet, HashSetExt};
use matchline_rules::{Family, RuleSet};
use rand::RngExt;

use super::addresses::{self, Prefix};
use super::filter::{ALL_PORTS, Filter, PortRange};
use super::profile::{Ports, Profile, Service};
use super::random::{self, Random, service_port, weighted};
use super::{Error, Kind, proto};

/// The most rules that the loader reads.
const MAX_RULES: u32 = 2_000_000;
const ACTIONS: [&str; 2] = ["deny", "permit"];

/// The settings for a synthetic rule set.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct RulesBuilder {
    kind: Kind,
    count: u32,
    overlap: f64,
    family: Family,
    seed: u64,
}

/// Synthetic five-tuple rules, all distinct, the narrowest first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rules {
    /// Each with whether it permits.
    filters: Vec<(Filter, bool)>,
}

impl Rules {
    /// Settings for `count` IPv4 rules of a kind, with an overlap of 0.5 and seed 1.
    pub fn builder(kind: Kind, count: u32) -> RulesBuilder {
        RulesBuilder { kind, count, overlap: 0.5, family: Family::V4, seed: 1 }
    }

    /// The rules, each with the action `permit` or `deny`.
    pub fn to_rule_set(&self) -> RuleSet {
        let actions = ACTIONS.map(Arc::<str>::from);
        let rules = self.filters.iter();
        rules.map(|&(filter, permits)| filter.rule(actions[usize::from(permits)].clone())).collect()
    }

    /// Writes a ClassBench filter set, which has no actions.
    ///
    /// # Errors
    ///
    /// If a write fails.
    pub fn write_classbench(&self, out: impl Write) -> io::Result<()> {
        let mut out = BufWriter::new(out);
        self.filters.iter().try_for_each(|(filter, _)| filter.write_classbench(&mut out))?;
        out.flush()
    }

    /// Writes a native rule file.
    ///
    /// # Errors
    ///
    /// If a write fails.
    pub fn write_toml(&self, out: impl Write) -> io::Result<()> {
        let mut out = BufWriter::new(out);
        for &(filter, permits) in &self.filters {
            filter.write_toml(ACTIONS[usize::from(permits)], &mut out)?;
        }
        out.flush()
    }
}

impl RulesBuilder {
    /// How much the rules overlap: from 0, where a packet matches few, to 1, where it matches tens.
    pub fn overlap(self, overlap: f64) -> Self {
        Self { overlap, ..self }
    }

    /// The family of the addresses.
    pub fn family(self, family: Family) -> Self {
        Self { family, ..self }
    }

    /// The same settings and seed give the same rules on every platform.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Draws the rules.
    ///
    /// # Errors
    ///
    /// If the count is not from 1 to 2 million, or the overlap not from 0 to 1.
    pub fn build(&self) -> Result<Rules, Error> {
        Error::unless(
            (1..=MAX_RULES).contains(&self.count),
            "the number of rules",
            "from 1 to 2,000,000",
        )?;
        Error::unless((0.0..=1.0).contains(&self.overlap), "the overlap", "from 0 to 1")?;
        let (profile, count) = (self.kind.profile(), self.count as usize);
        let random = &mut random::stream(self.seed, 0);

        // Cubic, so that each step of the setting multiplies the matches by a similar factor.
        let group_size = 1.0 + 199.0 * self.overlap * self.overlap * self.overlap;
        let conversations = f64::from(self.count) / group_size;
        let [sources, destinations] = [profile.hosts.0, profile.hosts.1].map(|percent| {
            let hosts = (conversations * f64::from(percent) / 100.0) as usize;
            addresses::hosts(random, self.family, hosts.max(4))
        });

        let mut filters = Vec::with_capacity(count);
        let mut seen = HashSet::with_capacity(count);
        let mut group = None;
        while filters.len() < count {
            let conversation = group.get_or_insert_with(|| {
                let is_tcp = random.random_ratio(profile.tcp, 100);
                Conversation {
                    family: self.family,
                    src: sources[random::index(random, sources.len())],
                    dst: destinations[random::index(random, destinations.len())],
                    is_tcp,
                    port: service_port(random, is_tcp),
                }
            });
            let filter = conversation.widen(random, profile);
            if seen.insert(filter) {
                filters.push((filter, random.random_ratio(3, 4)));
            }
            group.take_if(|_| random.random_bool(group_size.recip()));
        }
        drop(seen);
        filters.sort_by_cached_key(|(filter, _)| filter.breadth());
        Ok(Rules { filters })
    }
}

/// What the rules of one group are about.
struct Conversation {
    family: Family,
    src: u128,
    dst: u128,
    is_tcp: bool,
    port: u16,
}

impl Conversation {
    fn widen(&self, random: &mut Random, profile: &Profile) -> Filter {
        let (src_scope, dst_scope) = weighted(random, profile.scopes);
        let (proto, src_ports, dst_ports) = match weighted(random, profile.services) {
            Service::Ip => (None, ALL_PORTS, ALL_PORTS),
            Service::Icmp => (Some(proto::icmp(self.family)), ALL_PORTS, ALL_PORTS),
            Service::Gre => (Some(proto::GRE), ALL_PORTS, ALL_PORTS),
            Service::Transport(src, dst) => {
                let proto = if self.is_tcp { proto::TCP } else { proto::UDP };
                (Some(proto), self.ports(random, src), self.ports(random, dst))
            }
        };
        let src = Prefix::around(random, self.family, self.src, src_scope);
        let dst = Prefix::around(random, self.family, self.dst, dst_scope);
        Filter { src, dst, proto, src_ports, dst_ports }
    }

    fn ports(&self, random: &mut Random, ports: Ports) -> PortRange {
        // Two hosts have more than one service between them.
        let port = if random.random() { self.port } else { service_port(random, self.is_tcp) };
        match ports {
            Ports::All => ALL_PORTS,
            Ports::One => (port, port),
            Ports::High => (1024, u16::MAX),
            Ports::Block => {
                let size = weighted(random, &[(2, 2), (4, 10), (3, 100), (1, 1000)]);
                let first = port - port % size;
                (first, first + size - 1)
            }
        }
    }
}
