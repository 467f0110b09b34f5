//! The values of `--vary`.

use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;

use matchline::sweep::{Axis, Key};
use matchline::{DeviceSettings, Error};

use crate::args::{DeviceArgs, RuleArgs};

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
            return Err(Error::Setting(format!("{key} has an empty value")));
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

    /// Every file that its values read.
    pub(super) fn files(&self, rules: &RuleArgs) -> Vec<PathBuf> {
        match self {
            Self::Device(paths) => paths.iter().map(PathBuf::from).collect(),
            _ => self.rule_args(rules).flat_map(|(_, rules)| rules.files()).collect(),
        }
    }

    /// Loads what the values name, as if each had been given to its flag.
    pub(super) fn axis(&self, rules: &RuleArgs, device: &DeviceArgs) -> anyhow::Result<Axis> {
        let sets = || -> anyhow::Result<Vec<_>> {
            let load =
                |(name, rules): (&String, RuleArgs)| Ok((name.clone(), Arc::new(rules.load()?)));
            self.rule_args(rules).map(load).collect()
        };
        Ok(match self {
            Self::Values(axis) => axis.clone(),
            Self::Rules(_) => Axis::rule_sets(sets()?),
            Self::Acl(_) => Axis::access_lists(sets()?),
            Self::Device(paths) => {
                let load = |path: &String| {
                    DeviceSettings::from_path(path).map(|file| (path.clone(), device.over(file)))
                };
                Axis::devices(paths.iter().map(load).collect::<Result<Vec<_>, _>>()?)
            }
        })
    }

    /// Each value that names rules, with the flags that load them.
    fn rule_args(&self, base: &RuleArgs) -> impl Iterator<Item = (&String, RuleArgs)> {
        let names = match self {
            Self::Rules(names) | Self::Acl(names) => &names[..],
            _ => &[],
        };
        names.iter().map(move |name| {
            let mut args = base.clone();
            match self {
                Self::Acl(_) => args.acl = Some(name.clone()),
                _ => args.rules = vec![name.into()],
            }
            (name, args)
        })
    }
}
