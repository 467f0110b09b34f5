//! Flags for runs that go on in real time: interfaces, pacing, repeating and metrics.

use std::net::{Ipv4Addr, SocketAddr, TcpListener, ToSocketAddrs};
use std::path::PathBuf;

use anyhow::{Context, anyhow};
use matchline::capture::live::Options;
use matchline::{Error, Input, Rate};

use crate::args::open_inputs;
use crate::exit::Usage;
use crate::terminal;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Live and paced (with any of these, SIGHUP reloads the rules)")]
pub(super) struct LiveArgs {
    /// Capture from a network interface until Ctrl-C; on Linux, "any" means all of them
    #[arg(short, long, value_name = "IFACE", conflicts_with_all = ["inputs", "pace", "passes"])]
    interface: Option<String>,

    /// Also take frames addressed to other hosts
    #[arg(long, requires = "interface", conflicts_with = "inputs")]
    promiscuous: bool,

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

fn speed(text: &str) -> Result<Rate, &'static str> {
    text.parse().map_err(|_| "expected a speed such as 1, 0.5 or 100, from 0.001 to 1e15")
}

fn passes(text: &str) -> Result<u64, &'static str> {
    let passes = if text == "forever" { Some(u64::MAX) } else { text.parse().ok() };
    passes.filter(|&passes| passes > 0).ok_or("expected a number from 1, or \"forever\"")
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

    /// The files, repeated and paced.
    pub(super) fn open_files(&self, paths: &[PathBuf]) -> anyhow::Result<Input> {
        let input = open_inputs(paths)?.repeat(self.passes.unwrap_or(1));
        let input = input.map_err(|error| Usage(format!("--loop: {error}")))?;
        Ok(self.pace.into_iter().fold(input, Input::paced))
    }

    /// The interface, or else no packets.
    pub(super) fn open_interface(&self) -> Result<Input, Error> {
        let options = Options::default().promiscuous(self.promiscuous);
        self.interface.as_ref().map_or(Ok(Input::default()), |name| Input::interface(name, options))
    }

    /// The socket for metrics.
    pub(super) fn listen(&self) -> anyhow::Result<Option<TcpListener>> {
        let bind = |address| {
            TcpListener::bind(address).with_context(|| format!("cannot serve metrics on {address}"))
        };
        self.metrics.map(bind).transpose()
    }

    /// Says that capture has begun, since a silent link shows nothing else.
    pub(super) fn announce(&self) {
        if let Some(name) = &self.interface {
            terminal::notice(format_args!("Listening on {name}; Ctrl-C ends the run"));
        }
    }

    /// Puts a run's error in terms of flags. The only setting that can fail so late is the pace.
    pub(super) fn explain(&self, error: Error) -> anyhow::Error {
        match error {
            Error::Setting(_) if self.pace.is_some() => anyhow!("{error} (--pps or --line-rate)"),
            _ => error.into(),
        }
    }
}
