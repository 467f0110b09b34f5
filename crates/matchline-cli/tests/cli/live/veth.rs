//! Capture in network namespaces that the tests make and remove.

use std::fs::File;
use std::io::{self, Write};
use std::net::UdpSocket;
use std::os::fd::AsRawFd;
use std::process::Command;

use insta::assert_snapshot;
use matchline::capture::live::Options;
use matchline::capture::{Chunk, Reader, synthesize};
use matchline::{Batch, Classifier, Header, Input, Pipeline};
use pnet_datalink::{Channel, Config, DataLinkSender};
use serde_json::{Value, json};

use super::running::Running;
use super::{records, replay};
use crate::run::{CAPTURE, Run, Scratch, root};

fn ip(args: &str) -> String {
    let run = Run::from(Command::new("ip").args(args.split(' ')).output().unwrap());
    run.exits(0).stdout
}

struct Namespace(String);

impl Namespace {
    fn new(name: &str) -> Self {
        let name = format!("matchline-test-{}-{name}", std::process::id());
        ip(&format!("netns add {name}"));
        let namespace = Self(name);
        // With IPv6 on, a new link announces itself.
        let quiet = "f=/proc/sys/net/ipv6/conf/default/disable_ipv6; [ ! -e $f ] || echo 1 > $f";
        assert!(namespace.command(&["sh", "-c", quiet]).status().unwrap().success());
        namespace
    }

    /// Two namespaces, joined from `near` in the first to `far` in the second.
    fn pair(name: &str) -> [Self; 2] {
        let [from, to] = ["from", "to"].map(|end| Self::new(&format!("{name}-{end}")));
        ip(&format!("-n {} link add near type veth peer name far netns {}", from.0, to.0));
        ip(&format!("-n {} link set near up", from.0));
        ip(&format!("-n {} link set far up", to.0));
        [from, to]
    }

    fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new("ip");
        command.args(["netns", "exec", &self.0]).args(args).current_dir(root());
        command
    }

    fn capture(&self, args: &[&str]) -> Running {
        let mut command = self.command(&[env!("CARGO_BIN_EXE_matchline")]);
        command.args(replay(args));
        let mut run = Running::start(command);
        run.notice("Listening on");
        run
    }

    /// Calls `open` in the namespace. A socket or a device stays in that of the thread that made it.
    #[expect(unsafe_code, reason = "a system call")]
    fn inside<T: Send>(&self, open: impl FnOnce() -> T + Send) -> T {
        let enter_and_open = || {
            let namespace = File::open(format!("/run/netns/{}", self.0)).unwrap();
            // SAFETY: the call takes only numbers, and moves only this thread, which ends here.
            assert_eq!(unsafe { libc::setns(namespace.as_raw_fd(), libc::CLONE_NEWNET) }, 0);
            open()
        };
        std::thread::scope(|scope| scope.spawn(enter_and_open).join().unwrap())
    }

    fn sender(&self, link: &str) -> Box<dyn DataLinkSender> {
        self.inside(|| {
            let link = pnet_datalink::interfaces().into_iter().find(|it| it.name == link).unwrap();
            match pnet_datalink::channel(&link, Config::default()).unwrap() {
                Channel::Ethernet(sender, _) => sender,
                _ => panic!("not an Ethernet link"),
            }
        })
    }

    /// A socket that sends to itself over loopback.
    fn loopback(&self) -> UdpSocket {
        ip(&format!("-n {} link set lo up", self.0));
        let socket = self.inside(|| UdpSocket::bind("127.0.0.1:4000").unwrap());
        socket.connect("127.0.0.1:4000").unwrap();
        socket
    }

    /// A tun device. What is written to the file comes in on it, as raw IP.
    #[expect(unsafe_code, reason = "a system call")]
    fn tunnel(&self) -> File {
        let tunnel = self.inside(|| {
            let tunnel = File::options().read(true).write(true).open("/dev/net/tun").unwrap();
            let flags = (libc::IFF_TUN | libc::IFF_NO_PI) as u16;
            let mut request = [&b"tunnel"[..], &[0; 10], &flags.to_ne_bytes(), &[0; 22]].concat();
            // SAFETY: the request is a name and flags laid out as an `ifreq`, and is as long.
            let result =
                unsafe { libc::ioctl(tunnel.as_raw_fd(), libc::TUNSETIFF, request.as_mut_ptr()) };
            assert_eq!(result, 0);
            tunnel
        });
        ip(&format!("-n {} link set tunnel up", self.0));
        tunnel
    }
}

impl Drop for Namespace {
    fn drop(&mut self) {
        let _ = Command::new("ip").args(["netns", "delete", &self.0]).status();
    }
}

fn sample_frames() -> Vec<Vec<u8>> {
    let mut reader = Reader::new(File::open(root().join(CAPTURE)).unwrap()).unwrap();
    let (mut chunk, mut frames) = (Chunk::default(), Vec::new());
    while reader.read(&mut chunk).unwrap() {
        frames.extend((0..chunk.len()).map(|at| chunk.frame(at).unwrap().bytes().to_vec()));
    }
    frames
}

/// How many packets were read, dropped by the kernel, and left unread.
fn fates(summary: &Value) -> [u64; 3] {
    let run = &summary["run"];
    [&summary["packets"]["read"], &run["kernel_drops"], &run["unread"]]
        .map(|count| count.as_u64().unwrap())
}

/// A record without what depends on when the packet came, or on how much of it the file kept.
fn untimed(mut record: Value) -> Value {
    for field in ["timestamp", "length", "dropped", "cycles", "latency_ns"] {
        record.as_object_mut().unwrap().remove(field);
    }
    record
}

#[test]
#[ignore = "needs root and iproute2"]
fn packets_over_a_veth_pair_match_as_they_do_from_a_file() {
    let [from, to] = Namespace::pair("same");
    let (mut run, mut sender) = (to.capture(&["-i", "far"]), from.sender("near"));
    let (frames, expected) = (sample_frames(), records(&[CAPTURE]));
    // A few at a time, so that the kernel has room for them however busy the host is.
    for (frames, expected) in frames.chunks(32).zip(expected.chunks(32)) {
        frames.iter().for_each(|frame| sender.send_to(frame, None).unwrap().unwrap());
        for expected in expected {
            assert_eq!(untimed(run.record()), untimed(expected.clone()));
        }
    }
    let summary = run.interrupt();
    assert_eq!(summary["packets"]["read"], expected.len());
    assert_eq!(
        (&summary["run"]["interface"], &summary["run"]["kernel_drops"]),
        (&"far".into(), &0.into())
    );
}

#[test]
#[ignore = "needs root and iproute2"]
fn a_stalled_run_reads_or_counts_every_frame_once() {
    const SENT: u64 = 20_000;
    let [from, to] = Namespace::pair("stalled");
    let mut sender = from.sender("near");
    let loopback = to.loopback();
    let frame = &sample_frames()[0];
    for (interface, signal) in [("far", "INT"), ("far", "TERM"), ("lo", "INT"), ("any", "INT")] {
        let mut run = to.capture(&["-i", interface, "--buffer", "1M"]);
        run.pause();
        for _ in 0..SENT {
            if interface == "far" {
                sender.send_to(frame, None).unwrap().unwrap();
            } else {
                loopback.send(b"x").unwrap();
            }
        }
        run.signal(signal);
        run.signal("CONT");
        let [read, dropped, unread] = fates(&run.summary());
        assert!(read > 0 && dropped > 0, "{interface}: {read} read, {dropped} dropped");
        assert_eq!((read + dropped, unread), (SENT, 0), "{interface}, {signal}");
    }
}

#[test]
#[ignore = "needs root and iproute2"]
fn a_count_leaves_the_rest_as_unread() {
    let [from, to] = Namespace::pair("count");
    let mut sender = from.sender("near");
    let frame = &sample_frames()[0];
    let mut run = to.capture(&["-i", "far", "--count", "10"]);
    run.pause();
    // More than one read takes, so that some are left in the read and some in the kernel.
    (0..3000).for_each(|_| sender.send_to(frame, None).unwrap().unwrap());
    run.signal("CONT");
    assert_eq!(fates(&run.summary()), [10, 0, 2990]);
}

#[test]
#[ignore = "needs root and iproute2"]
fn a_monitor_s_stop_reads_the_backlog_and_a_failure_counts_it() {
    let namespace = Namespace::new("library");
    let loopback = namespace.loopback();
    let classifier: Classifier = "[[rule]]\nproto = 'udp'".parse().unwrap();
    let backlog = || {
        let input = namespace.inside(|| Input::interface("lo", Options::default()).unwrap());
        (0..3000).for_each(|_| assert_eq!(loopback.send(b"x").unwrap(), 1));
        input
    };

    let pipeline = Pipeline::builder(classifier.clone()).build().unwrap();
    pipeline.monitor().stop();
    assert_eq!(fates(&json!(pipeline.blocking_run(backlog()).unwrap())), [3000, 0, 0]);

    // Seven packets come before the interface's, and the sink fails at the first batch of those.
    let earlier = Input::packets([Header::v4([10, 0, 0, 1], [10, 0, 0, 2], 6); 7]);
    let sink = |batch: &Batch| match batch.len() {
        7 => Ok(()),
        _ => Err(io::Error::other("full")),
    };
    let pipeline = Pipeline::builder(classifier).threads(2).sink(sink).build().unwrap();
    let monitor = pipeline.monitor();
    pipeline.blocking_run(earlier.chain(backlog())).unwrap_err();
    let [read, dropped, unread] = fates(&json!(monitor.summary()));
    assert!(unread > 0);
    assert_eq!((read + unread, dropped), (3007, 0));
}

#[test]
#[ignore = "needs root and iproute2"]
fn all_interfaces_cannot_be_promiscuous() {
    let namespace = Namespace::new("promiscuous");
    let mut command = namespace.command(&[env!("CARGO_BIN_EXE_matchline")]);
    command.args(replay(&["-i", "any", "--promiscuous"]));
    let run = Run::from(command.output().unwrap()).exits(1);
    assert!(run.stderr.contains("or leave out --promiscuous"), "{}", run.stderr);
}

#[test]
#[ignore = "needs root, iproute2, tcpdump and tshark"]
fn all_interfaces_are_written_as_one_link_type() {
    let [from, to] = Namespace::pair("any");
    let mut sender = from.sender("near");
    let loopback = to.loopback();
    let mut tunnel = to.tunnel();
    let scratch = Scratch::new();
    let rules = scratch.file("rules.toml", "[[rule]]\nvlan = 5\n[[rule]]\nproto = 'udp'");
    let header = Header::v4([10, 0, 0, 1], [10, 0, 0, 2], 17).with_ports(4000, 9);
    let [plain, tagged] = [header, header.with_vlan(5)].map(|header| {
        let mut frame = Vec::new();
        synthesize(&header, 1000, &mut frame);
        frame
    });
    let output = |program: &str, args: &[&str]| {
        Run::from(Command::new(program).args(args).output().unwrap()).exits(0).stdout
    };

    for name in ["any.pcap", "any.pcapng"] {
        let path = scratch.path(name);
        let program = env!("CARGO_BIN_EXE_matchline");
        let args = [program, "replay", "--rules", &rules, "-i", "any", "-w", &path];
        let mut run = Running::start(to.command(&args));
        run.notice("Listening on");
        sender.send_to(&plain, None).unwrap().unwrap();
        sender.send_to(&tagged, None).unwrap().unwrap();
        tunnel.write_all(&plain[14..]).unwrap();
        loopback.send(b"x").unwrap();
        let live = [(); 4].map(|()| run.record());
        assert_eq!(run.interrupt()["warnings"], json!([]));
        let matches = live.each_ref().map(|record| &record["matches"]);
        assert_eq!(json!(matches), json!([[2], [1, 2], [2], [2]]));

        let replayed = output(program, &["replay", "--rules", &rules, &path, "--records", "-"]);
        let replayed = replayed.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
        assert_eq!(replayed.collect::<Vec<_>>(), live);

        let dumped = output("tcpdump", &["-nqr", &path]);
        let lengths: Vec<_> =
            dumped.lines().map(|line| line.rsplit_once(": ").unwrap().1).collect();
        assert_eq!(lengths, ["958", "954", "958", "1"].map(|bytes| format!("UDP, length {bytes}")));
        let fields = ["-e", "vlan.id", "-e", "udp.dstport", "-e", "frame.cap_len"];
        let shown = output("tshark", &[&["-r", &path, "-T", "fields"], &fields[..]].concat());
        assert_eq!(shown, "\t9\t1006\n5\t9\t1006\n\t9\t1006\n\t4000\t49\n");
    }
}

#[test]
#[ignore = "needs root, iproute2 and prlimit"]
fn a_buffer_that_cannot_be_mapped_is_refused_with_advice() {
    let [_from, to] = Namespace::pair("unmapped");
    let mut command = to.command(&["prlimit", "--as=268435456", env!("CARGO_BIN_EXE_matchline")]);
    command.args(replay(&["-i", "far", "--buffer", "256MiB"]));
    let run = Run::from(command.output().unwrap()).exits(1);
    assert_snapshot!(run.stderr, @r"
    error: cannot capture on far: no memory for a buffer of 256 MiB
      = help: give --buffer a smaller size, such as 8M
    ");
}

#[test]
#[ignore = "needs root and iproute2"]
fn a_silent_link_is_promiscuous_only_on_request_and_answers_signals() {
    let [_from, to] = Namespace::pair("silent");
    for (flags, state) in [(&[][..], "promiscuity 0"), (&["--promiscuous"], "promiscuity 1")] {
        let mut run = to.capture(&[&["-i", "far"], flags].concat());
        assert!(ip(&format!("-n {} -details link show far", to.0)).contains(state));
        run.signal("HUP");
        run.notice("Reloaded the rules: version 2");
        assert_eq!(run.interrupt()["packets"]["read"], 0);
    }
}

#[test]
#[ignore = "needs root, iproute2 and setpriv"]
fn the_error_without_permission_says_how_to_get_it() {
    let [_from, to] = Namespace::pair("denied");
    let without = ["setpriv", "--inh-caps=-net_raw", "--bounding-set=-net_raw"];
    let mut command = to.command(&without);
    command.arg(env!("CARGO_BIN_EXE_matchline")).args(replay(&["-i", "far"]));
    let run = Run::from(command.output().unwrap()).exits(1);
    assert!(run.stderr.contains("setcap cap_net_raw"), "{}", run.stderr);
}
