//! Flags that name rules, and say how to compile them.

use std::path::PathBuf;

use matchline::rules::{Format, Loader};
use matchline::tcam::{Isa, Options, RangeEncoding};
use matchline::{Classifier, RuleSet};

use super::one_of;
use super::variables::Variables;
use crate::terminal;

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Rules")]
pub(crate) struct RuleArgs {
    /// A rule file (TOML, ClassBench, Snort, Suricata or Cisco), or a folder of *.rules; may repeat
    #[arg(short, long, value_name = "PATH", required = true)]
    pub(crate) rules: Vec<PathBuf>,

    /// The rule language, if the content should not decide: native, classbench, snort or cisco
    #[arg(long, value_name = "LANGUAGE")]
    format: Option<Format>,

    #[command(flatten)]
    variables: Variables,

    /// The access list to take from a router configuration that has several
    #[arg(long, value_name = "NAME")]
    pub(crate) acl: Option<String>,

    /// Go on without the rules that cannot be read; the others keep their numbers
    #[arg(long)]
    skip_bad_rules: bool,
}

impl RuleArgs {
    pub(crate) fn loader(&self) -> Loader {
        let mut loader = Loader::new().skip_bad_rules(self.skip_bad_rules);
        loader = self.rules.iter().fold(loader, Loader::path);
        loader = self.variables.apply(loader);
        loader = self.format.into_iter().fold(loader, Loader::format);
        self.acl.iter().fold(loader, Loader::acl)
    }

    /// Every file that loading reads.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        self.loader().files()
    }

    /// Loads the rules, and shows their warnings.
    pub(crate) fn load(&self) -> anyhow::Result<RuleSet> {
        let rules = tracing::info_span!("load").in_scope(|| self.loader().load())?;
        rules.warnings().iter().for_each(terminal::notice);
        Ok(rules)
    }

    pub(crate) fn compile(&self, how: &CompileArgs) -> anyhow::Result<Classifier> {
        Ok(Classifier::with_options(self.load()?, how.options())?)
    }
}

// Commands that count entries without building them take only these.
#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Entries")]
pub(crate) struct EntryArgs {
    /// How port ranges become entries: prefix, gray, or dirpe:K with chunks of K bits
    #[arg(long, value_name = "ENCODING", default_value_t)]
    ranges: RangeEncoding,

    /// Give every rule its own entries, even if an earlier one has the same conditions
    #[arg(long)]
    no_share: bool,
}

impl EntryArgs {
    pub(crate) fn options(&self) -> Options {
        Options::new().ranges(self.ranges).share(!self.no_share)
    }
}

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Entries")]
pub(crate) struct CompileArgs {
    #[command(flatten)]
    entries: EntryArgs,

    /// The most entries to build
    #[arg(long, value_name = "N", default_value_t = Options::DEFAULT_MAX_ENTRIES)]
    max_entries: u64,

    /// Force an instruction set for the search; by default, the fastest that the processor has
    #[arg(long, value_parser = one_of(Isa::ALL))]
    isa: Option<Isa>,
}

impl CompileArgs {
    pub(crate) fn options(&self) -> Options {
        self.isa
            .into_iter()
            .fold(self.entries.options().max_entries(self.max_entries), Options::isa)
    }
}
