//! Capture in network namespaces that the tests make and remove.

use std::fs::File;
use std::os::fd::AsRawFd;
use std::process::Command;

use matchline::capture::{Chunk, Reader};
use pnet_datalink::{Channel, Config, DataLinkSender};
use serde_json::Value;

use super::running::Running;
use super::{records, replay};
use crate::run::{CAPTURE, Run, root};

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

    /// A socket stays in the namespace of the thread that opened it.
    #[expect(unsafe_code, reason = "a system call")]
    fn sender(&self, link: &str) -> Box<dyn DataLinkSender> {
        let open = || {
            let namespace = File::open(format!("/run/netns/{}", self.0)).unwrap();
            // SAFETY: the call takes only numbers, and moves only this thread, which ends here.
            assert_eq!(unsafe { libc::setns(namespace.as_raw_fd(), libc::CLONE_NEWNET) }, 0);
            let link = pnet_datalink::interfaces().into_iter().find(|it| it.name == link).unwrap();
            match pnet_datalink::channel(&link, Config::default()).unwrap() {
                Channel::Ethernet(sender, _) => sender,
                _ => panic!("not an Ethernet link"),
            }
        };
        std::thread::scope(|scope| scope.spawn(open).join().unwrap())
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
fn what_is_not_read_in_time_is_counted_as_the_kernels() {
    let [from, to] = Namespace::pair("drops");
    let (mut run, mut sender) = (to.capture(&["-i", "far"]), from.sender("near"));
    let frame = &sample_frames()[0];
    sender.send_to(frame, None).unwrap().unwrap();
    run.record();
    // Nothing reads the records now, so the run stalls.
    (0..300_000).for_each(|_| sender.send_to(frame, None).unwrap().unwrap());
    let summary = run.interrupt();
    let drops = summary["run"]["kernel_drops"].as_u64().unwrap();
    assert!(drops > 0 && drops + summary["packets"]["read"].as_u64().unwrap() <= 300_001);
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
