//! The `generate rules` command.

use matchline::generate::{Kind, Rules};
use matchline::rules::Family;
use serde::Serialize;

use super::{OutputArgs, explain};
use crate::args::one_of;
use crate::output::Files;
use crate::terminal::counted;

const EXAMPLES: &str = "\
Examples:
  matchline generate rules --count 10000 -o acl.rules
  matchline generate rules --kind firewall --count 1000000 --overlap 0.8 --seed 7 -o fw.rules
  matchline generate rules --kind chain --count 50 --ipv6 -o chain.toml";

/// Make distinct five-tuple rules, shaped like ClassBench's
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The kind of set
    #[arg(long, default_value_t, value_parser = one_of(Kind::ALL))]
    kind: Kind,

    /// How many rules, up to 2 million
    #[arg(short, long, value_name = "N", default_value_t = 1000)]
    count: u32,

    /// From 0, where a packet matches about one rule, to 1, where it matches tens
    #[arg(long, value_name = "X", default_value_t = 0.5)]
    overlap: f64,

    /// Use IPv6 addresses
    #[arg(long)]
    ipv6: bool,

    /// The same flags and seed give the same file on any machine
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,

    #[command(flatten)]
    output: OutputArgs,

    /// The format [default: native for a .toml name, otherwise classbench]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Format>,
}

#[derive(Clone, Copy, Debug, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
enum Format {
    Classbench,
    #[value(alias = "toml")]
    Native,
}

#[derive(Serialize)]
struct Written {
    schema: u32,
    format: Format,
    rules: u32,
    kind: &'static str,
    family: Family,
    overlap: f64,
    seed: u64,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let Args { kind, count, overlap, seed, output, .. } = args;
    let family = if args.ipv6 { Family::V6 } else { Family::V4 };
    let by_name = if output.has_extension("toml") { Format::Native } else { Format::Classbench };
    let format = args.to.unwrap_or(by_name);

    let out = Files::default().create(&output.output)?;
    let builder = Rules::builder(kind, count).overlap(overlap).family(family).seed(seed);
    let rules = builder.build().map_err(explain)?;
    match format {
        Format::Classbench => rules.write_classbench(out)?,
        Format::Native => rules.write_toml(out)?,
    }
    let what = counted(count, &format!("{kind} rule"), &format!("{kind} rules"));
    let kind = kind.name();
    let written = Written { schema: 1, format, rules: count, kind, family, overlap, seed };
    Ok(output.report(&what, &written)?)
}
