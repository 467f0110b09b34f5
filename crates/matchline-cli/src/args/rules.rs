//! Flags that name rules, and say how to compile them.

use std::path::PathBuf;

use matchline::rules::{Format, Loader};
use matchline::tcam::{Isa, Options, RangeEncoding};
use matchline::{Classifier, RuleSet};

use super::one_of;
use crate::terminal;

/// More warnings than this are only counted.
const MOST_WARNINGS: usize = 10;

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Rules")]
pub(crate) struct RuleArgs {
    /// A rule file (TOML, ClassBench, Snort, Suricata or Cisco), or a folder of *.rules; may repeat
    #[arg(short, long, value_name = "PATH", required = true)]
    pub(crate) rules: Vec<PathBuf>,

    /// The rule language, if the content should not decide: native, classbench, snort or cisco
    #[arg(long, value_name = "LANGUAGE")]
    format: Option<Format>,

    /// Read variables from a snort.conf, snort.lua or suricata.yaml; may repeat
    #[arg(long, value_name = "FILE")]
    vars: Vec<PathBuf>,

    /// Set a variable, over any from --vars; may repeat
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    var: Vec<(String, String)>,

    /// The access list to take from a router configuration that has several
    #[arg(long, value_name = "NAME")]
    pub(crate) acl: Option<String>,

    /// Go on without the rules that cannot be read; the others keep their numbers
    #[arg(long)]
    skip_bad_rules: bool,
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok((name.to_owned(), value.to_owned()))
}

impl RuleArgs {
    pub(crate) fn loader(&self) -> Loader {
        let mut loader = Loader::new().skip_bad_rules(self.skip_bad_rules);
        loader = self.rules.iter().fold(loader, Loader::path);
        loader = self.vars.iter().fold(loader, Loader::vars_file);
        loader = self.var.iter().fold(loader, |loader, (name, value)| loader.var(name, value));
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
        let warnings = rules.warnings();
        warnings.iter().take(MOST_WARNINGS).for_each(terminal::notice);
        if let Some(more @ 1..) = warnings.len().checked_sub(MOST_WARNINGS) {
            terminal::notice(format_args!("warning: and {} more", terminal::count(more)));
        }
        Ok(rules)
    }

    pub(crate) fn compile(&self, how: &CompileArgs) -> anyhow::Result<Classifier> {
        Ok(Classifier::with_options(self.load()?, how.options())?)
    }
}

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Entries")]
pub(crate) struct CompileArgs {
    /// How port ranges become entries: prefix, gray, or dirpe:K with chunks of K bits
    #[arg(long, value_name = "ENCODING", default_value_t)]
    ranges: RangeEncoding,

    /// Give every rule its own entries, even if an earlier one has the same conditions
    #[arg(long)]
    no_share: bool,

    /// The most entries to build
    #[arg(long, value_name = "N", default_value_t = Options::DEFAULT_MAX_ENTRIES)]
    max_entries: u64,

    /// Force an instruction set for the search; by default, the fastest that the processor has
    #[arg(long, value_parser = one_of(Isa::ALL))]
    isa: Option<Isa>,
}

impl CompileArgs {
    pub(crate) fn options(&self) -> Options {
        let options = Options::new().ranges(self.ranges).share(!self.no_share);
        self.isa.into_iter().fold(options.max_entries(self.max_entries), Options::isa)
    }
}
