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

use crate::build::{UDP, bytes, ethernet, frame, header, ipv4};
use crate::outcome::Saved;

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

/// Everything up to the first silence.
fn drain(interface: &mut Interface) -> Vec<Saved> {
    let (mut chunk, mut frames) = (Chunk::default(), Vec::new());
    while interface.read(&mut chunk).unwrap() && !chunk.is_empty() {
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
                // The far end is drained only after the near end's 100 ms of silence.
                assert!((before..after + 90_000_000).contains(&nanos.unwrap()));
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
        let socket = UdpSocket::bind("127.0.0.1:4000").unwrap();
        (0..3).for_each(|_| assert_eq!(socket.send_to(b"x", "127.0.0.1:4000").unwrap(), 1));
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
        let mut tunnel = File::options().read(true).write(true).open("/dev/net/tun").unwrap();
        let flags = (libc::IFF_TUN | libc::IFF_NO_PI) as u16;
        let mut request = bytes![b"tunnel", [0; 10], flags.to_ne_bytes(), [0; 22]];
        // SAFETY: the request is a name and flags laid out as an `ifreq`, and is at least as long.
        let result =
            unsafe { libc::ioctl(tunnel.as_raw_fd(), libc::TUNSETIFF, request.as_mut_ptr()) };
        assert_eq!(result, 0);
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
        ip("link delete dev near");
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
