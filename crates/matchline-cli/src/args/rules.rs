//! Flags that name rules, and say how to compile them.

use std::path::PathBuf;

use matchline::quantity::capacity;
use matchline::rules::{Format, Loader};
use matchline::tcam::{Isa, Options, RangeEncoding};
use matchline::{Classifier, RuleSet};

use super::values::one_of;
use super::variables::Variables;
use crate::warnings::Warnings;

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
        for path in &self.rules {
            loader = loader.path(path);
        }
        if let Some(format) = self.format {
            loader = loader.format(format);
        }
        if let Some(acl) = &self.acl {
            loader = loader.acl(acl);
        }
        self.variables.apply(loader)
    }

    /// Loads the rules, and shows their warnings.
    pub(crate) fn load(&self, warnings: &mut Warnings) -> anyhow::Result<RuleSet> {
        let rules = tracing::info_span!("load").in_scope(|| self.loader().load())?;
        warnings.show_for_rules(&rules);
        Ok(rules)
    }

    pub(crate) fn compile(
        &self,
        how: &CompileArgs,
        warnings: &mut Warnings,
    ) -> anyhow::Result<Classifier> {
        Ok(Classifier::with_options(self.load(warnings)?, how.options())?)
    }
}

// Commands that count entries without building them take only these.
#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Entries (the rows of the TCAM; one rule may take many)")]
pub(crate) struct EntryArgs {
    /// How port ranges become entries: prefix (the usual way), gray (often a few less), or dirpe:K
    /// (far fewer, for a wider key; K is from 1 to 8)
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
#[command(next_help_heading = "Entries (the rows of the TCAM; one rule may take many)")]
pub(crate) struct CompileArgs {
    #[command(flatten)]
    entries: EntryArgs,

    /// The most entries to build, such as 64M
    #[arg(long, value_name = "N", default_value_t = Options::DEFAULT_MAX_ENTRIES)]
    #[arg(value_parser = capacity)]
    max_entries: u64,

    /// How many searches to remember, for later packets that the rules cannot tell apart; each takes
    /// about 128 bytes, and 0 searches for every packet. It changes a run's speed, never its result
    #[arg(long, value_name = "N", default_value_t = Options::DEFAULT_MAX_OUTCOMES)]
    #[arg(value_parser = capacity)]
    max_outcomes: u64,

    /// Force an instruction set for the search; by default, the fastest that the processor has
    #[arg(long, value_parser = one_of(Isa::ALL))]
    isa: Option<Isa>,
}

impl CompileArgs {
    pub(crate) fn options(&self) -> Options {
        let mut options =
            self.entries.options().max_entries(self.max_entries).max_outcomes(self.max_outcomes);
        if let Some(isa) = self.isa {
            options = options.isa(isa);
        }
        options
    }
}
