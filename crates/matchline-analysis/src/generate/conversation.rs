//! What the rules of one group are about: two hosts, TCP or UDP, and a server's port.
//!
//! A rule *widens* a conversation: it takes a prefix around each host, and asks more or less of
//! the service. These could all come from 10.1.2.3 talking to 192.0.2.9 on TCP port 8080:
//!
//! ```text
//! source         destination     protocol   destination ports
//! 10.1.2.3/32    192.0.2.0/24    tcp        8080
//! 10.1.0.0/16    192.0.2.9/32    tcp        1024-65535
//! any            192.0.2.8/29    any        any
//! ```

use matchline_rules::Family;
use rand::RngExt;

use super::filter::{Filter, PortRange};
use super::hosts;
use super::prefix::Prefix;
use super::random::{self, Random, service_port, weighted};
use super::shapes::{Ports, Service, Shapes};
use crate::protocol;

/// Even the smallest set has this many hosts on each side.
const FEWEST_HOSTS: usize = 4;

/// The sizes of blocks of ports, each after its weight.
const BLOCK_SIZES: &[(u32, u16)] = &[(2, 2), (4, 10), (3, 100), (1, 1000)];

/// The hosts of one rule set, between which its conversations are drawn.
pub(super) struct Conversations {
    shapes: &'static Shapes,
    family: Family,
    sources: Vec<u128>,
    destinations: Vec<u128>,
}

impl Conversations {
    /// Draws enough hosts for about `count` conversations.
    pub(super) fn new(
        random: &mut Random,
        shapes: &'static Shapes,
        family: Family,
        count: f64,
    ) -> Self {
        let host_count = |per_hundred: u32| {
            let hosts = (count * f64::from(per_hundred) / 100.0) as usize;
            hosts.max(FEWEST_HOSTS)
        };
        let sources = hosts::clustered(random, family, host_count(shapes.source_hosts));
        let destinations = hosts::clustered(random, family, host_count(shapes.destination_hosts));
        Self { shapes, family, sources, destinations }
    }

    pub(super) fn draw(&self, random: &mut Random) -> Conversation {
        let is_tcp = random.random_ratio(self.shapes.tcp_share, 100);
        let src = *random::choose(random, &self.sources);
        let dst = *random::choose(random, &self.destinations);
        let port = service_port(random, is_tcp);
        Conversation { shapes: self.shapes, family: self.family, src, dst, is_tcp, port }
    }
}

/// Two hosts, and the service that they use most.
pub(super) struct Conversation {
    shapes: &'static Shapes,
    family: Family,
    src: u128,
    dst: u128,
    is_tcp: bool,
    port: u16,
}

impl Conversation {
    /// A filter of a random shape around the two hosts.
    pub(super) fn widen(&self, random: &mut Random) -> Filter {
        let (src_scope, dst_scope) = weighted(random, self.shapes.scopes);
        let service = weighted(random, self.shapes.services);
        let proto = match service {
            Service::Ip => None,
            Service::Icmp => Some(protocol::icmp(self.family)),
            Service::Gre => Some(protocol::GRE),
            Service::Transport(..) if self.is_tcp => Some(protocol::TCP),
            Service::Transport(..) => Some(protocol::UDP),
        };
        let mut src_ports = PortRange::ALL;
        let mut dst_ports = PortRange::ALL;
        if let Service::Transport(src_shape, dst_shape) = service {
            src_ports = self.draw_ports(random, src_shape);
            dst_ports = self.draw_ports(random, dst_shape);
        }
        let src = Prefix::around(random, self.family, self.src, src_scope);
        let dst = Prefix::around(random, self.family, self.dst, dst_scope);
        Filter { src, dst, proto, src_ports, dst_ports }
    }

    fn draw_ports(&self, random: &mut Random, shape: Ports) -> PortRange {
        // Two hosts have more than one service between them.
        let is_usual_service: bool = random.random();
        let port = if is_usual_service { self.port } else { service_port(random, self.is_tcp) };
        match shape {
            Ports::All => PortRange::ALL,
            Ports::One => PortRange { first: port, last: port },
            Ports::High => PortRange { first: 1024, last: u16::MAX },
            Ports::Block => {
                let size = weighted(random, BLOCK_SIZES);
                let first = port - port % size;
                // A server's port is below 32,768, so this cannot overflow.
                PortRange { first, last: first + size - 1 }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::generate::random::Purpose;
    use crate::generate::shapes::CHAIN;

    #[test]
    fn the_worked_example_holds() {
        let conversation = Conversation {
            shapes: &CHAIN,
            family: Family::V4,
            src: u32::from_be_bytes([10, 1, 2, 3]).into(),
            dst: u32::from_be_bytes([192, 0, 2, 9]).into(),
            is_tcp: true,
            port: 8080,
        };
        let mut random = random::stream(1, Purpose::Rules);
        let mut drawn = HashSet::new();
        for _ in 0..10_000 {
            let Filter { src, dst, proto, dst_ports, .. } = conversation.widen(&mut random);
            drawn.insert(format!("{src} {dst} {proto:?} {}-{}", dst_ports.first, dst_ports.last));
        }
        assert!(drawn.contains("10.1.2.3/32 192.0.2.0/24 Some(6) 8080-8080"));
        assert!(drawn.contains("10.1.0.0/16 192.0.2.9/32 Some(6) 1024-65535"));
        assert!(drawn.contains("0.0.0.0/0 192.0.2.8/29 None 0-65535"));
    }
}
