//! Live capture. Each test moves its own thread into a new network namespace, which has no way out
//! and vanishes with the thread.
#![expect(unsafe_code, reason = "system calls that set a test up")]

use std::fs::File;
use std::io::{self, Write};
use std::net::UdpSocket;
use std::os::fd::AsRawFd;
use std::process::Command;
use std::time::SystemTime;

use insta::assert_snapshot;
use matchline_capture::live::{Interface, Options};
use matchline_capture::{Chunk, LinkType, decode, synthesize};
use pnet_datalink::{Channel, Config, DataLinkSender};

use crate::build::{TCP, UDP, bytes, ethernet, frame, header, ipv4, ipv6};
use crate::outcome::Saved;
use crate::{encapsulations, links};

fn isolated(test: impl FnOnce() + Send + 'static) {
    let thread = std::thread::spawn(|| {
        // SAFETY: the call takes no pointers, and affects only this thread and its children.
        let result = unsafe { libc::unshare(libc::CLONE_NEWNET) };
        assert_eq!(result, 0, "{}", io::Error::last_os_error());
        test();
    });
    thread.join().unwrap();
}

fn ip(arguments: &str) -> String {
    let output = Command::new("ip").args(arguments.split(' ')).output().expect("ip is installed");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Brings a link up without the addresses that would make it chatter.
fn up(name: &str) {
    ip(&format!("link set dev {name} addrgenmode none"));
    ip(&format!("link set dev {name} up"));
}

/// Joins `near` to `far`, and returns a way to send from `far`.
fn cable() -> Box<dyn DataLinkSender> {
    ip("link add name near mtu 65535 type veth peer name far mtu 65535");
    up("near");
    up("far");
    let far = pnet_datalink::interfaces().into_iter().find(|found| found.name == "far").unwrap();
    let config = Config { promiscuous: false, ..Config::default() };
    let Ok(Channel::Ethernet(sender, _)) = pnet_datalink::channel(&far, config) else {
        panic!("no channel");
    };
    sender
}

fn open(name: &str) -> Interface {
    Interface::open(name, Options::default()).unwrap()
}

/// Opens an interface with a buffer that a test can soon fill.
fn open_small(name: &str) -> Interface {
    Interface::open(name, Options::default().buffer_bytes(1 << 20)).unwrap()
}

/// Makes a tun device called `tunnel`. What is written to the file comes in on it.
fn tunnel() -> File {
    let tunnel = File::options().read(true).write(true).open("/dev/net/tun").unwrap();
    let flags = (libc::IFF_TUN | libc::IFF_NO_PI) as u16;
    let mut request = bytes![b"tunnel", [0; 10], flags.to_ne_bytes(), [0; 22]];
    // SAFETY: the request is a name and flags laid out as an `ifreq`, and is at least as long.
    let result = unsafe { libc::ioctl(tunnel.as_raw_fd(), libc::TUNSETIFF, request.as_mut_ptr()) };
    assert_eq!(result, 0);
    tunnel
}

/// Sends `count` datagrams over loopback.
fn send_to_self(count: u64) {
    let socket = UdpSocket::bind("127.0.0.1:4000").unwrap();
    for _ in 0..count {
        socket.send_to(b"x", "127.0.0.1:4000").unwrap();
    }
}

/// Everything up to the first silence, or to the end.
fn drain(interface: &mut Interface) -> Vec<Saved> {
    let mut chunk = Chunk::default();
    let mut frames = Vec::new();
    while interface.read(&mut chunk).unwrap() {
        if chunk.is_empty() && interface.unread() == Some(0) {
            break;
        }
        let all = (0..chunk.len()).filter_map(|index| chunk.frame(index));
        frames.extend(all.map(|f| (f.link(), f.timestamp(), f.length(), f.bytes().to_vec())));
    }
    frames
}

#[test]
#[ignore = "needs root, for network namespaces"]
fn frames_arrive_whole_with_their_tags_and_the_kernel_s_time() {
    isolated(|| {
        let mut sender = cable();
        let (mut near, mut far) = (open("near"), open("far"));
        assert_eq!(drain(&mut near), []);

        let mut large = Vec::new();
        synthesize(&header(), 65_549, &mut large);
        let tagged = ethernet(0x8100, &bytes![[0xa0, 5, 8, 0], ipv4(17, &UDP)]);
        let stacked = ethernet(0x88a8, &bytes![[0, 0], tagged[12..]]);
        let sent = [frame(), large, tagged, stacked];
        let now = || SystemTime::UNIX_EPOCH.elapsed().unwrap().as_nanos();
        let before = now();
        sent.iter().for_each(|bytes| sender.send_to(bytes, None).unwrap().unwrap());
        let after = now();

        for frames in [drain(&mut near), drain(&mut far)] {
            assert_eq!(frames.len(), sent.len());
            for ((link, time, length, bytes), sent) in frames.into_iter().zip(&sent) {
                assert!((link, length as usize, &bytes) == (LinkType::ETHERNET, sent.len(), sent));
                let nanos =
                    time.map(|t| t.seconds() as u128 * 1_000_000_000 + u128::from(t.nanos()));
                assert!((before..=after).contains(&nanos.unwrap()));
            }
        }
        assert_eq!(near.kernel_drops(), Some(0));
    });
}

#[test]
#[ignore = "needs root, for network namespaces"]
fn a_loopback_packet_is_seen_once() {
    isolated(|| {
        ip("link set dev lo up");
        let mut interfaces = [open("lo"), open("any")];
        send_to_self(3);
        for interface in &mut interfaces {
            let port = |frame: Saved| decode(frame.0, &frame.3).unwrap().dst_port();
            assert_eq!(drain(interface).into_iter().map(port).collect::<Vec<_>>(), [Some(4000); 3]);
        }
    });
}

#[test]
#[ignore = "needs root, for network namespaces"]
fn a_tunnel_gives_raw_ip() {
    isolated(|| {
        let mut tunnel = tunnel();
        up("tunnel");
        let mut interface = open("tunnel");
        tunnel.write_all(&ipv4(17, &UDP)).unwrap();
        let seen: Vec<_> = drain(&mut interface).into_iter().map(|f| (f.0, f.3)).collect();
        assert_eq!(seen, [(LinkType::RAW, ipv4(17, &UDP))]);
    });
}

#[test]
#[ignore = "needs root, for network namespaces"]
fn every_packet_is_either_read_or_counted_as_dropped() {
    isolated(|| {
        let mut sender = cable();
        let mut near = open("near");
        let mut large = Vec::new();
        synthesize(&header(), 60_000, &mut large);
        (0..2000).for_each(|_| sender.send_to(&large, None).unwrap().unwrap());
        let read = drain(&mut near).len() as u64;
        assert!(read < 2000);
        assert_eq!([near.kernel_drops(), near.kernel_drops()], [Some(2000 - read); 2]);
    });
}

#[test]
#[ignore = "needs root, for network namespaces"]
fn a_loopback_packet_is_dropped_once() {
    isolated(|| {
        ip("link set dev lo up");
        let mut interfaces = [open_small("lo"), open_small("any")];
        send_to_self(20_000);
        for interface in &mut interfaces {
            let held = interface.unread().unwrap();
            assert!((1..20_000).contains(&held));
            assert_eq!(interface.kernel_drops(), Some(20_000 - held));
            assert_eq!(drain(interface).len() as u64, held);
        }
    });
}

#[test]
#[ignore = "needs root, for network namespaces"]
fn a_stop_gives_all_that_came_before_it_and_counts_nothing_after() {
    isolated(|| {
        ip("link set dev lo up");
        let mut interface = open_small("lo");
        // These are too few to fill a block, so the kernel has yet to hand them over.
        send_to_self(5);
        interface.stop();
        send_to_self(20_000);
        assert_eq!(interface.unread(), Some(5));
        assert_eq!(drain(&mut interface).len(), 5);
        assert!(!interface.read(&mut Chunk::default()).unwrap());
        assert_eq!((interface.unread(), interface.kernel_drops()), (Some(0), Some(0)));
    });
}

#[test]
#[ignore = "needs root, for network namespaces"]
fn frames_keep_their_order_as_the_ring_goes_round() {
    isolated(|| {
        let mut sender = cable();
        let mut near = Interface::open("near", Options::default().buffer_bytes(8 << 20)).unwrap();
        // The ring has 16 blocks, and each round takes at least two.
        for round in 0..10_u32 {
            let numbered = |number: u32| bytes![frame(), round.to_be_bytes(), number.to_be_bytes()];
            let sent: Vec<_> = (0..1100).map(numbered).collect();
            let mut seen = Vec::new();
            for frames in sent.chunks(1050) {
                frames.iter().for_each(|bytes| sender.send_to(bytes, None).unwrap().unwrap());
                seen.extend(drain(&mut near).into_iter().map(|saved| saved.3));
            }
            assert!(seen == sent, "round {round}");
        }
    });
}

#[test]
#[ignore = "needs root, for network namespaces"]
fn headers_alone_and_cooked_frames_decode_as_whole_frames_do() {
    isolated(|| {
        let mut sender = cable();
        let headers_only = Options::default().headers_only(true);
        let mut whole = open("near");
        let mut cut = Interface::open("near", headers_only).unwrap();
        let mut cooked = Interface::open("any", headers_only).unwrap();

        let tcp = bytes![TCP, [7; 1000]];
        let mut with_options = ipv4(6, &bytes![[1; 40], tcp]);
        with_options[0] = 0x4f;
        let long_extension = ipv6(60, &bytes![[6, 99], [0; 798], tcp]);
        let plain = [
            ethernet(0x0800, &ipv4(6, &tcp)),
            ethernet(0x0800, &with_options),
            ethernet(0x86dd, &ipv6(6, &tcp)),
        ];
        let mut sent = plain.to_vec();
        sent.push(ethernet(0x86dd, &long_extension));
        sent.push(ethernet(0x0800, &long_extension));
        sent.push(ethernet(0x0800, &[]));
        let cases = links::cases().into_iter().chain(encapsulations::cases());
        for case in cases.filter(|case| case.link == 1 && case.frame.len() >= 20) {
            sent.push(bytes![case.frame, [0; 200]]);
            sent.push(case.frame);
        }
        sent.iter().for_each(|bytes| sender.send_to(bytes, None).unwrap().unwrap());

        let answer = |saved: &Saved| decode(saved.0, &saved.3);
        let expected: Vec<_> = sent.iter().map(|bytes| decode(LinkType::ETHERNET, bytes)).collect();
        let whole = drain(&mut whole);
        let cut = drain(&mut cut);
        assert_eq!(whole.iter().map(answer).collect::<Vec<_>>(), expected);
        assert_eq!(cut.iter().map(answer).collect::<Vec<_>>(), expected);
        assert!(cut.iter().zip(&sent).all(|(saved, sent)| saved.2 as usize == sent.len()));
        assert!(cut[..plain.len()].iter().all(|saved| saved.3.len() == 88));

        // Among all interfaces, each frame is seen to leave one end and then to reach the other.
        let cooked = drain(&mut cooked);
        let twice: Vec<_> = expected.iter().flat_map(|&answer| [answer; 2]).collect();
        assert_eq!(cooked.iter().map(answer).collect::<Vec<_>>(), twice);
        assert!(cooked.iter().all(|saved| saved.0 == LinkType::LINUX_SLL2));
    });
}

#[test]
#[ignore = "needs root, for network namespaces"]
fn a_tunnel_is_cooked_among_all_interfaces_or_if_its_kind_is_unknown() {
    isolated(|| {
        let mut tunnel = tunnel();
        let kind = libc::c_ulong::from(libc::ARPHRD_PPP);
        // SAFETY: this request takes a number, and no pointer.
        assert_eq!(unsafe { libc::ioctl(tunnel.as_raw_fd(), libc::TUNSETLINK, kind) }, 0);
        up("tunnel");
        let captures = [(open("tunnel"), LinkType::LINUX_SLL), (open("any"), LinkType::LINUX_SLL2)];
        tunnel.write_all(&ipv4(17, &UDP)).unwrap();
        for (mut interface, link) in captures {
            let seen: Vec<_> =
                drain(&mut interface).into_iter().map(|f| (f.0, decode(f.0, &f.3))).collect();
            assert_eq!(seen, [(link, Ok(header()))]);
        }
    });
}

#[test]
#[ignore = "needs root, for network namespaces"]
fn an_altname_or_a_label_means_its_own_interface() {
    isolated(|| {
        let mut sender = cable();
        ip("link set dev lo up");
        ip("link property add dev near altname uplink altname fifteen-letters-and-more");
        ip("link property add dev near altname fifteen-letters");
        ip("address add 192.0.2.1/32 dev near label near:1");
        ip("address add 192.0.2.2/32 dev near label nearby");
        let names = ["uplink", "fifteen-letters", "near:1", "near:unused"];
        let interfaces = names.map(open);
        send_to_self(1);
        sender.send_to(&frame(), None).unwrap().unwrap();
        for (mut interface, name) in interfaces.into_iter().zip(names) {
            let seen: Vec<_> = drain(&mut interface).into_iter().map(|saved| saved.3).collect();
            assert_eq!(seen, [frame()], "{name}");
        }

        // tcpdump refuses these too, but for the number, which it takes as a place in its own list.
        for name in ["nearby", "fifteen-letters-and-more", "nowhere:1", "ANY", "", "near\0", "1"] {
            let error = Interface::open(name, Options::default()).unwrap_err().to_string();
            assert!(error.starts_with("there is no interface"), "{error}");
            // Some systems put tunnels of their own in every namespace, after `lo`.
            assert!(error.ends_with(", far, near, any"), "{error}");
        }
    });
}

#[test]
#[ignore = "needs root, for network namespaces"]
fn promiscuous_only_on_request_and_only_while_open() {
    isolated(|| {
        cable();
        let promiscuous = || ip("-d link show dev near").contains("promiscuity 1");
        let _plain = open("near");
        assert!(!promiscuous());
        let eager = Interface::open("near", Options::default().promiscuous(true)).unwrap();
        assert!(promiscuous());
        drop(eager);
        assert!(!promiscuous());
    });
}

#[test]
#[ignore = "needs root, for network namespaces"]
fn a_link_may_go_down_and_up_but_not_away() {
    isolated(|| {
        let mut sender = cable();
        let mut near = open("near");
        ip("link set dev near down");
        assert_eq!([drain(&mut near), drain(&mut near)], [[], []]);
        ip("link set dev near up");
        // The kernel restores the other end's queue a moment later.
        let arrives =
            |_| sender.send_to(&frame(), None).unwrap().is_ok() & !drain(&mut near).is_empty();
        assert!((0..30).any(arrives));
        sender.send_to(&frame(), None).unwrap().unwrap();
        ip("link delete dev near");
        // Its last frame is not lost with it.
        let mut chunk = Chunk::default();
        while chunk.is_empty() {
            assert!(near.read(&mut chunk).unwrap());
        }
        let error = (0..3).find_map(|_| near.read(&mut Chunk::default()).err()).unwrap();
        assert_snapshot!(error, @"cannot capture on near: the interface has been removed");
    });
}

#[test]
#[ignore = "needs root, for network namespaces"]
fn errors_say_what_to_do() {
    isolated(|| {
        let error = |name| Interface::open(name, Options::default()).unwrap_err().to_string();
        let unknown = error("eth9");
        assert!(unknown.starts_with("there is no interface \"eth9\"; the interfaces are: lo, "));
        assert_snapshot!(error("lo"), @"cannot capture on lo: the interface is down");
        // SAFETY: the call takes no pointers. Made directly, it changes only this thread's user.
        assert_eq!(unsafe { libc::syscall(libc::SYS_setuid, 65534) }, 0);
        let denied = error("lo");
        assert!(
            denied.starts_with("no permission to capture on lo: run with sudo, or"),
            "{denied}"
        );
        assert!(denied.contains("`sudo setcap cap_net_raw=ep "));
    });
}
