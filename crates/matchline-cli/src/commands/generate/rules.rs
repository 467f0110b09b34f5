//! The `generate rules` command.

use matchline::generate::{Kind, Rules};
use matchline::quantity;
use matchline::rules::Family;
use serde::Serialize;

use super::destination::OutputArgs;
use super::refusal;
use crate::args::values::{one_of, share, within};
use crate::output;
use crate::output::files::Files;
use crate::output::format::Format;
use crate::terminal::numbers::counted;

const EXAMPLES: &str = "\
Examples:
  matchline generate rules --count 10k -o acl.rules
  matchline generate rules --kind firewall --count 1M --overlap 0.8 -o fw.rules
  matchline generate rules --kind chain --count 50 --ipv6 -o chain.toml";

/// Make rules on addresses, ports and protocols, shaped like the ClassBench benchmark's
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The kind of set: a router's access list, a firewall's rules, or a Linux chain
    #[arg(long, default_value_t, value_parser = one_of(Kind::ALL))]
    kind: Kind,

    /// How many rules, up to 2M
    #[arg(short, long, value_name = "N", default_value_t = 1000)]
    #[arg(value_parser = within(quantity::count, 0..=u32::MAX))]
    count: u32,

    /// From 0, where a packet matches about one rule, to 1, where it matches tens
    #[arg(long, value_name = "X", default_value_t = 0.5, value_parser = share)]
    overlap: f64,

    /// Use IPv6 addresses
    #[arg(long)]
    ipv6: bool,

    /// The same flags and seed give the same file on any machine
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = quantity::count)]
    seed: u64,

    #[command(flatten)]
    output: OutputArgs,

    /// The format [default: native for a .toml name, otherwise classbench]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Option<Language>,
}

#[derive(Clone, Copy, Debug, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
enum Language {
    Classbench,
    #[value(alias = "toml")]
    Native,
}

#[derive(Serialize)]
struct Written {
    schema: u32,
    format: Language,
    rules: u32,
    kind: &'static str,
    family: Family,
    overlap: f64,
    seed: u64,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let Args { kind, count, overlap, seed, .. } = args;
    let family = if args.ipv6 { Family::V6 } else { Family::V4 };
    let asked = args.to.map(|language| match language {
        Language::Classbench => Format::ClassBench,
        Language::Native => Format::Native,
    });
    let mut files = Files::default();
    let output = files.claim_as(&args.output.path, output::kind::Kind::GeneratedRules, asked)?;

    let builder = Rules::builder(kind, count).overlap(overlap).family(family).seed(seed);
    let rules = builder.build().map_err(refusal::explain)?;
    let format = if output.format() == Format::Native {
        rules.write_toml(output.clone())?;
        Language::Native
    } else {
        rules.write_classbench(output.clone())?;
        Language::Classbench
    };

    let words = counted(count, &format!("{kind} rule"), &format!("{kind} rules"));
    let kind = kind.name();
    let written = Written { schema: 1, format, rules: count, kind, family, overlap, seed };
    args.output.finish(files, &output, &words, &written)
}
