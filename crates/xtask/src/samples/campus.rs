//! Two seconds on the core link of the campus that `rules/campus.toml` describes.
//!
//! Every outside address is from a block reserved for documentation.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use pnet_packet::tcp::TcpFlags::{FIN, SYN};

use self::Ip::{V4, V6};
use super::tap::{MS, S, Seen, TCP, Tap, UDP, US, between, reply};

const SEED: u64 = 2017;
const SPAN: u64 = 2 * S;

const OFFICE: u8 = 1;
const LABS: u8 = 2;
const DORMS: u8 = 3;

const ICMP: u8 = 1;
const ICMPV6: u8 = 58;
const EXPEDITED: u8 = 46;

/// Round trips.
const NEAR: u64 = 400 * US;
const FAR: u64 = 18 * MS;

#[derive(Clone, Copy)]
enum Ip {
    V4,
    V6,
}

impl Ip {
    fn address(self, v4: [u8; 4], v6: [u16; 4], host: u16) -> IpAddr {
        match self {
            Self::V4 => v4.into(),
            Self::V6 => Ipv6Addr::new(v6[0], v6[1], v6[2], v6[3], 0, 0, 0, host).into(),
        }
    }

    /// A numbered host has the same digits in either family.
    fn numbered(self, [a, b, c]: [u8; 3], net: u16, host: u8) -> IpAddr {
        let digits = u16::from(host / 10) * 16 + u16::from(host % 10);
        self.address([a, b, c, host], [0x2001, 0xdb8, net, 0], digits)
    }

    fn server(self, host: u8) -> IpAddr {
        self.numbered([10, 10, 0], 0x10, host)
    }

    fn dmz(self, host: u8) -> IpAddr {
        self.numbered([192, 0, 2], 0xd, host)
    }

    fn user(self, tap: &mut Tap, zone: u8) -> IpAddr {
        let subnet = tap.pick(1..9) as u8;
        let host = tap.pick(10..250) as u8;
        self.address(
            [10, zone, subnet, host],
            [0x2001, 0xdb8, zone.into(), subnet.into()],
            host.into(),
        )
    }

    fn outside(self, tap: &mut Tap) -> IpAddr {
        let [a, b, c] = [[198, 51, 100], [203, 0, 113]][tap.pick(0..2) as usize];
        let host = tap.pick(1..255) as u8;
        self.address([a, b, c, host], [0x3fff, c.into(), 0, 0], host.into())
    }

    /// IPv6 one time in four.
    fn either(tap: &mut Tap) -> Self {
        if tap.pick(0..4) == 0 { Self::V6 } else { Self::V4 }
    }
}

/// Something that happens, from the tap's present time on.
type Scene = fn(&mut Tap);

pub(super) fn traffic() -> Vec<Seen> {
    let scenes: [(u32, Scene); 12] = [
        (32, browse),
        (11, visit),
        (4, quic),
        (2, mail),
        (2, share_files),
        (1, administer),
        (1, call),
        (1, measure),
        (4, housekeeping),
        (2, control),
        (2, misbehave),
        (1, scan),
    ];
    let mut tap = Tap::new(SEED);
    // An administrator's login comes first, as a packet that several rules match.
    let login = tap.flow(TCP, [10, 1, 0, 70].into(), V4.server(22), 22);
    tap.connection(login, &[[41, 41], [1392, 1080], [48, 500], [84, 52]], 2 * MS);
    for (count, scene) in scenes {
        for _ in 0..count {
            tap.start(MS..SPAN - 300 * MS);
            scene(&mut tap);
        }
    }
    tap.finish()
}

/// A user looks a name up and fetches a page.
fn browse(tap: &mut Tap) {
    let ip = Ip::either(tap);
    let zone = tap.pick(1..4) as u8;
    let user = ip.user(tap, zone);
    let site = ip.outside(tap);
    let lookup = tap.flow(UDP, user, ip.server(53), 53);
    let sizes = [tap.pick(28..50), tap.pick(60..180)];
    tap.ask(lookup, sizes, NEAR);
    tap.wait(NEAR);
    let port = if tap.pick(0..5) == 0 { 80 } else { 443 };
    let page = tap.flow(TCP, user, site, port);
    let turns = [[517, tap.pick(2000..5000)], [tap.pick(200..900), tap.pick(1000..40_000)]];
    tap.connection(page, &turns, FAR);
}

/// Someone outside fetches a page of the campus's own, which takes a database query.
fn visit(tap: &mut Tap) {
    let ip = Ip::either(tap);
    let visitor = ip.outside(tap);
    let port = [80, 443, 443][tap.pick(0..3) as usize];
    let page = tap.flow(TCP, visitor, ip.dmz(80), port);
    let size = tap.pick(3000..24_000);
    tap.connection(page, &[[420, size]], FAR);
    if tap.pick(0..3) == 0 {
        let query = tap.flow(TCP, V4.dmz(80), V4.server(32), 5432);
        tap.connection(query, &[[180, 2600]], NEAR);
    }
}

fn quic(tap: &mut Tap) {
    let ip = Ip::either(tap);
    let zone = tap.pick(1..4) as u8;
    let user = ip.user(tap, zone);
    let site = ip.outside(tap);
    let flow = tap.flow(UDP, user, site, 443);
    for size in [1200, 80, 35] {
        tap.send(flow, size);
        tap.wait(FAR);
        (0..tap.pick(2..8)).for_each(|_| tap.send(reply(flow), 1250));
        tap.wait(MS);
    }
}

fn mail(tap: &mut Tap) {
    let relay = V4.outside(tap);
    let user = V4.user(tap, OFFICE);
    let delivery = tap.flow(TCP, relay, V4.dmz(25), 25);
    tap.connection(delivery, &[[24, 160], [90, 40], [6200, 36]], FAR);
    let fetch = tap.flow(TCP, user, V4.dmz(25), 993);
    tap.connection(fetch, &[[517, 3100], [70, 6400]], NEAR);
}

fn share_files(tap: &mut Tap) {
    for (zone, port) in [(OFFICE, 445), (LABS, 2049)] {
        let user = V4.user(tap, zone);
        let share = tap.flow(TCP, user, V4.server(45), port);
        tap.connection(share, &[[160, 200], [117, 32_768]], NEAR);
        tap.wait(40 * MS);
    }
}

fn administer(tap: &mut Tap) {
    let remote = V6.outside(tap);
    let lab = V6.user(tap, LABS);
    let login = tap.flow(TCP, remote, lab, 2222);
    tap.connection(login, &[[41, 41], [1392, 1080], [36, 36], [36, 36], [36, 620]], FAR);
    for switch in 1..7 {
        let poll = tap.flow(UDP, [10, 99, 0, 200].into(), [10, 99, 0, switch].into(), 161);
        tap.ask(poll.with_vlan(99), [46, 310], 2 * MS);
        tap.wait(MS);
    }
}

/// A telephone call: a voice packet each way every 20 ms.
fn call(tap: &mut Tap) {
    tap.start(100 * MS..200 * MS);
    let phone = [10, 20, 0, 31].into();
    let exchange = V4.server(60);
    let signalling = between(phone, exchange, UDP).with_ports(5060, 5060).with_vlan(20);
    tap.ask(signalling, [920, 780], 5 * MS);
    let voice = signalling.with_ports(16_500, 20_012).with_dscp(EXPEDITED);
    for _ in 0..80 {
        tap.wait(10 * MS);
        tap.ask(voice, [172, 172], 10 * MS);
    }
}

/// A lab sends small packets as fast as the link takes them.
fn measure(tap: &mut Tap) {
    let sender = V4.user(tap, LABS);
    let receiver = V4.user(tap, LABS);
    let flow = tap.flow(UDP, sender, receiver, 5201);
    (0..100).for_each(|_| tap.send(flow, 18));
}

/// A host joins the network and sets its clock.
fn housekeeping(tap: &mut Tap) {
    let zone = tap.pick(1..4) as u8;
    let host = tap.pick(10..250) as u8;
    let address = Ipv4Addr::new(10, zone, 1, host);
    let router = Ipv4Addr::new(10, zone, 1, 1);
    let nobody = Ipv4Addr::UNSPECIFIED.into();
    let everybody = Ipv4Addr::BROADCAST.into();
    tap.send(between(nobody, everybody, UDP).with_ports(68, 67), 300);
    tap.wait(3 * MS);
    tap.send(between(router.into(), address.into(), UDP).with_ports(67, 68), 300);
    for _ in 0..3 {
        tap.wait(20 * MS);
        tap.arp(address, router);
    }
    let clock = V4.outside(tap);
    let time = tap.flow(UDP, address.into(), clock, 123);
    tap.ask(time, [48, 48], FAR);
}

/// Pings, a path too narrow, and answers too large for one packet.
fn control(tap: &mut Tap) {
    for (ip, proto, request, answer) in [(V4, ICMP, 8, 0), (V6, ICMPV6, 128, 129)] {
        let ping = between(ip.user(tap, LABS), ip.outside(tap), proto);
        for _ in 0..3 {
            tap.send(ping.with_icmp(request, 0), 56);
            tap.wait(FAR);
            tap.send(reply(ping).with_icmp(answer, 0), 56);
            tap.wait(FAR);
        }
        let authority = ip.outside(tap);
        let lookup = tap.flow(UDP, ip.server(53), authority, 53);
        tap.send(lookup, 45);
        tap.wait(FAR);
        tap.fragments(reply(lookup));
    }
    let router = V4.outside(tap);
    tap.send(between(router, V4.dmz(80), ICMP).with_icmp(3, 4), 28);
}

/// Dorm rooms try what they may not, and so does a host in the DMZ.
fn misbehave(tap: &mut Tap) {
    let student = V4.user(tap, DORMS);
    let peer = V4.outside(tap);
    let attempts = [
        (student, V4.server(45), 445),
        (student, peer, 25),
        (V4.dmz(25), V4.server(32), 5432),
        (peer, V4.server(22), 22),
    ];
    for (client, server, port) in attempts {
        let attempt = tap.flow(TCP, client, server, port);
        tap.refused(attempt);
        tap.wait(15 * MS);
    }
    let lookup = tap.flow(UDP, student, peer, 53);
    tap.send(lookup, 33);
    let torrent = tap.flow(TCP, student, peer, 6881).with_dscp(EXPEDITED);
    tap.connection(torrent, &[[68, 68], [17, 16_397]], FAR);
}

/// A scan of the DMZ in one burst, with a forged source among it.
fn scan(tap: &mut Tap) {
    let scanner = V4.outside(tap);
    for host in 20..36 {
        for (port, flags) in [(22, SYN), (23, SYN), (445, SYN), (3389, SYN), (80, SYN | FIN)] {
            let source = if host == 30 { [169, 254, 7, 7].into() } else { scanner };
            let probe = between(source, V4.dmz(host), TCP).with_ports(61_000, port);
            tap.send(probe.with_tcp_flags(flags), 0);
        }
    }
}
