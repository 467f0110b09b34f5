//! The values of `--vary`.

use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;

use matchline::rules::Loader;
use matchline::sweep::{Axis, Key};
use matchline::{Error, RuleSet};

use crate::args::device::DeviceArgs;
use crate::args::rules::RuleArgs;
use crate::warnings::Warnings;

/// One `--vary`: values that are checked already, or the names of things still to be loaded.
#[derive(Clone, Debug)]
pub(super) enum Vary {
    Values(Axis),
    Rules(Vec<String>),
    Acl(Vec<String>),
    Device(Vec<String>),
}

impl FromStr for Vary {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (key, values) = text.split_once('=').unwrap_or_default();
        let kind = match key.parse() {
            Ok(Key::Rules) => Self::Rules,
            Ok(Key::Acl) => Self::Acl,
            Ok(Key::Device) => Self::Device,
            _ => return text.parse().map(Self::Values),
        };
        if values.split(',').any(str::is_empty) {
            return Err(Error::Setting(format!("{key} has an empty value; write {key}=A,B,...")));
        }
        Ok(kind(values.split(',').map(str::to_owned).collect()))
    }
}

impl Vary {
    pub(super) fn key(&self) -> Key {
        match self {
            Self::Values(axis) => axis.key(),
            Self::Rules(_) => Key::Rules,
            Self::Acl(_) => Key::Acl,
            Self::Device(_) => Key::Device,
        }
    }

    pub(super) fn device_files(&self) -> Vec<PathBuf> {
        match self {
            Self::Device(paths) => paths.iter().map(PathBuf::from).collect(),
            _ => Vec::new(),
        }
    }

    /// What reads the rules of each value that names some.
    pub(super) fn loaders(&self, base: &RuleArgs) -> Vec<Loader> {
        self.rule_args(base).iter().map(|(_, rules)| rules.loader()).collect()
    }

    /// Loads what the values name, as if each had been given to its flag.
    pub(super) fn axis(
        &self,
        base: &RuleArgs,
        device: &DeviceArgs,
        warnings: &mut Warnings,
    ) -> anyhow::Result<Axis> {
        Ok(match self {
            Self::Values(axis) => axis.clone(),
            Self::Rules(_) => Axis::rule_sets(self.rule_sets(base, warnings)?),
            Self::Acl(_) => Axis::access_lists(self.rule_sets(base, warnings)?),
            Self::Device(paths) => {
                let mut devices = Vec::new();
                for path in paths {
                    devices.push((path.clone(), device.settings_over(path.as_ref())?));
                }
                Axis::devices(devices)
            }
        })
    }

    fn rule_sets(
        &self,
        base: &RuleArgs,
        warnings: &mut Warnings,
    ) -> anyhow::Result<Vec<(String, Arc<RuleSet>)>> {
        let mut sets = Vec::new();
        for (name, rules) in self.rule_args(base) {
            sets.push((name, Arc::new(rules.load(warnings)?)));
        }
        Ok(sets)
    }

    /// Each value that names rules, with the flags that load them.
    fn rule_args(&self, base: &RuleArgs) -> Vec<(String, RuleArgs)> {
        let (Self::Rules(names) | Self::Acl(names)) = self else { return Vec::new() };
        let mut named = Vec::new();
        for name in names {
            let mut args = base.clone();
            match self {
                Self::Acl(_) => args.acl = Some(name.clone()),
                _ => args.rules = vec![name.into()],
            }
            named.push((name.clone(), args));
        }
        named
    }
}
