//! Flags for runs that go on in real time: interfaces, pacing, repeating and metrics.

use std::net::{Ipv4Addr, SocketAddr, TcpListener, ToSocketAddrs};

use matchline::capture::live::Options;
use matchline::inert::escape;
use matchline::quantity::{capacity, count, speed};
use matchline::{Error, Input, Rate};

use crate::problem::Problem;
use crate::terminal::console;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Live and paced (with any of these, SIGHUP reloads the rules)")]
pub(super) struct LiveArgs {
    /// Capture from a network interface until Ctrl-C; on Linux, "any" means all of them
    #[arg(short, long, value_name = "IFACE", conflicts_with_all = ["inputs", "pace", "passes"])]
    interface: Option<String>,

    /// Also take frames addressed to other hosts
    #[arg(long, requires = "interface", conflicts_with = "inputs")]
    promiscuous: bool,

    /// Memory in which Linux keeps frames until they are read, from 1M to 2G [default: 64M]
    #[arg(long, value_name = "BYTES", value_parser = buffer_bytes)]
    #[arg(requires = "interface", conflicts_with = "inputs")]
    buffer: Option<usize>,

    /// Replay in real time, at X times the speed of the timestamps, or of --pps or --line-rate
    #[arg(long, value_name = "X", value_parser = speed)]
    pace: Option<Rate>,

    /// Replay the input N times, or "forever", with time carried forward
    #[arg(long = "loop", value_name = "N", value_parser = passes)]
    passes: Option<u64>,

    /// Serve Prometheus metrics at http://ADDR/metrics; a port alone means loopback
    #[arg(long, value_name = "ADDR", value_parser = address)]
    metrics: Option<SocketAddr>,
}

fn buffer_bytes(text: &str) -> Result<usize, &'static str> {
    // M is 1,024² however it is written: 64M, 64MB or 64MiB.
    let number = text.strip_suffix("iB").or(text.strip_suffix('B')).unwrap_or(text);
    match capacity(number).map(usize::try_from) {
        Ok(Ok(bytes)) if Options::BUFFER_BYTES.contains(&bytes) => Ok(bytes),
        _ => Err("expected a size in bytes from 1M to 2G, such as 256M"),
    }
}

fn passes(text: &str) -> Result<u64, &'static str> {
    if text.eq_ignore_ascii_case("forever") {
        return Ok(u64::MAX);
    }
    count(text).ok().filter(|&passes| passes > 0).ok_or("expected a number from 1, or \"forever\"")
}

fn address(text: &str) -> Result<SocketAddr, String> {
    if let Ok(port) = text.strip_prefix(':').unwrap_or(text).parse() {
        return Ok((Ipv4Addr::LOCALHOST, port).into());
    }
    let expected = "expected a port, or an address and port such as 0.0.0.0:9184";
    let mut found = text.to_socket_addrs().map_err(|error| format!("{error}; {expected}"))?;
    found.next().ok_or_else(|| expected.to_owned())
}

impl LiveArgs {
    pub(super) fn is_used(&self) -> bool {
        let Self { interface, pace, passes, metrics, .. } = self;
        interface.is_some() || pace.is_some() || passes.is_some() || metrics.is_some()
    }

    pub(super) fn has_interface(&self) -> bool {
        self.interface.is_some()
    }

    /// `files`, repeated and paced.
    pub(super) fn repeat_and_pace(&self, files: Input) -> Result<Input, Problem> {
        let mut input = files.repeat(self.passes.unwrap_or(1)).map_err(|error| {
            Problem::usage(format!("--loop: {}", escape(&error.to_string())), "or leave out --loop")
        })?;
        if let Some(speed) = self.pace {
            input = input.paced(speed);
        }
        Ok(input)
    }

    /// The interface, or else no packets. Payloads are captured only if they are to be written.
    pub(super) fn open_interface(&self, writes_packets: bool) -> anyhow::Result<Input> {
        let Some(name) = &self.interface else { return Ok(Input::default()) };
        if self.promiscuous && name == "any" {
            let help = "give --interface the name of one, or leave out --promiscuous";
            return Err(Problem::new("only a single interface can be promiscuous", help).into());
        }
        let mut options =
            Options::default().promiscuous(self.promiscuous).headers_only(!writes_packets);
        if let Some(bytes) = self.buffer {
            options = options.buffer_bytes(bytes);
        }
        Ok(Input::interface(name, options)?)
    }

    /// The socket for metrics.
    pub(super) fn listen(&self) -> Result<Option<TcpListener>, Problem> {
        let Some(address) = self.metrics else { return Ok(None) };
        match TcpListener::bind(address) {
            Ok(listener) => Ok(Some(listener)),
            Err(error) => Err(Problem::new(
                format!("cannot serve metrics on {address}: {error}"),
                "give --metrics an address of this host and a free port; port 0 picks one",
            )),
        }
    }

    /// Says that capture has begun, since a silent link shows nothing else.
    pub(super) fn announce(&self) {
        if let Some(name) = &self.interface {
            console::notice(format_args!("Listening on {}; Ctrl-C ends the run", escape(name)));
        }
    }

    /// Puts a run's error in terms of flags. The only setting that can fail so late is the pace.
    pub(super) fn in_terms_of_flags(&self, error: anyhow::Error) -> anyhow::Error {
        if self.pace.is_some() && matches!(error.downcast_ref(), Some(Error::Setting(_))) {
            let help = "add --pps or --line-rate, as in --pps 1000, or leave out --pace";
            return Problem::new(error.to_string(), help).into();
        }
        error
    }
}
