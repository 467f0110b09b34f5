//! The values that one setting takes.

use std::fmt::{self, Display};
use std::num::NonZeroU32;
use std::str::FromStr;
use std::sync::Arc;

use matchline_encoder::{Design, Stage};
use matchline_tcam::line::LineStyle;
use matchline_tcam::{Options, RangeEncoding};
use serde_json::{Value, json};

use super::Key;
use crate::{Arrivals, Device, DeviceSettings, Error, Rate, RuleSet};

/// Everything that a replay depends on, but for its input.
#[derive(Clone, Debug)]
pub(super) struct Setup {
    pub(super) rules: Arc<RuleSet>,
    pub(super) options: Options,
    pub(super) device: DeviceSettings,
    pub(super) arrivals: Arrivals,
}

/// The values that one setting takes, written `KEY=A,B,...`.
///
/// ```
/// use matchline::sweep::{Axis, Key};
///
/// let axis: Axis = "line-rate=10G,40G,100G".parse()?;
/// assert_eq!(axis.key(), Key::LineRate);
/// assert!("queue=16,none".parse::<Axis>().is_err());
/// # Ok::<(), matchline::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Axis {
    key: Key,
    pub(super) values: Vec<(Setting, Change)>,
}

/// The value of one key in one row. It displays as `KEY=VALUE`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Setting {
    key: Key,
    text: Arc<str>,
    pub(super) value: Arc<Value>,
}

/// What one value does to a [`Setup`].
#[derive(Clone, Debug)]
pub(super) enum Change {
    Rules(Arc<RuleSet>),
    Ranges(RangeEncoding),
    Share(bool),
    Device(Box<DeviceSettings>),
    Design(Design),
    Columns(usize),
    Lookahead(bool),
    Stage(Stage),
    Lines(LineStyle),
    ClockMhz(Rate),
    SearchCycles(u32),
    Queue(u32),
    MaxMatches(u32),
    AllMatches,
    Arrivals(Arrivals),
}

impl Axis {
    /// The values of `key`, each written as its flag takes it. A switch is `true` or `false`.
    ///
    /// # Errors
    ///
    /// If the key cannot have one of the values. Rules and devices are not read from text here:
    /// see [`rule_sets`](Self::rule_sets), [`access_lists`](Self::access_lists) and
    /// [`devices`](Self::devices).
    pub fn new(key: Key, values: impl IntoIterator<Item: Display>) -> Result<Self, Error> {
        let read = |text: &str| match Change::parse(key, text) {
            Ok((value, change)) => Ok((Setting::new(key, text, value), change)),
            Err(why) => Err(Error::Setting(format!("{key} cannot be {text:?}: {why}"))),
        };
        let values = values.into_iter().map(|value| read(value.to_string().trim()));
        Ok(Self { key, values: values.collect::<Result<_, _>>()? })
    }

    /// Rule sets, each with the name that its rows show under `rules`.
    pub fn rule_sets(sets: impl IntoIterator<Item = (String, Arc<RuleSet>)>) -> Self {
        Self::named(Key::Rules, sets, Change::Rules)
    }

    /// Access lists, each with the name that its rows show under `acl`.
    pub fn access_lists(lists: impl IntoIterator<Item = (String, Arc<RuleSet>)>) -> Self {
        Self::named(Key::Acl, lists, Change::Rules)
    }

    /// Devices, each with the name that its rows show under `device`.
    pub fn devices(devices: impl IntoIterator<Item = (String, DeviceSettings)>) -> Self {
        Self::named(Key::Device, devices, |device| Change::Device(device.into()))
    }

    /// The setting that it varies.
    pub fn key(&self) -> Key {
        self.key
    }

    fn named<T>(
        key: Key,
        values: impl IntoIterator<Item = (String, T)>,
        change: fn(T) -> Change,
    ) -> Self {
        let name = |(name, it): (String, T)| (Setting::new(key, &name, json!(name)), change(it));
        Self { key, values: values.into_iter().map(name).collect() }
    }
}

impl FromStr for Axis {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (key, values) = text.split_once('=').ok_or_else(|| {
            Error::Setting("expected KEY=A,B,..., such as queue=4,16,64".to_owned())
        })?;
        Self::new(key.parse()?, values.split(','))
    }
}

impl Setting {
    fn new(key: Key, text: &str, value: Value) -> Self {
        Self { key, text: text.into(), value: value.into() }
    }

    /// The key.
    pub fn key(&self) -> Key {
        self.key
    }

    /// The value as it was written, such as `100G`.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The value, if it is a number.
    pub fn number(&self) -> Option<f64> {
        self.value.as_f64()
    }
}

impl Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", self.key, self.text)
    }
}

impl Change {
    /// The value as JSON shows it, and its effect.
    fn parse(key: Key, text: &str) -> Result<(Value, Self), String> {
        fn read<T: FromStr<Err: Display> + serde::Serialize>(
            text: &str,
            change: impl FnOnce(T) -> Change,
        ) -> Result<(Value, Change), String> {
            let value = text.parse::<T>().map_err(|error| error.to_string())?;
            Ok((json!(value), change(value)))
        }
        let count = |change: fn(u32) -> Self| {
            read(text, |count: NonZeroU32| change(count.get()))
                .map_err(|_| format!("expected a whole number from 1 to {}", u32::MAX))
        };
        let switch = |change: fn(bool) -> Self| match text.to_ascii_lowercase().as_str() {
            "true" | "yes" | "on" | "1" => Ok((json!(true), change(true))),
            "false" | "no" | "off" | "0" => Ok((json!(false), change(false))),
            _ => Err("expected true or false".to_owned()),
        };
        match key {
            Key::Rules | Key::Acl | Key::Device => Err("its values must be loaded first".into()),
            Key::Ranges => read(text, Self::Ranges),
            Key::Share => switch(Self::Share),
            Key::NoShare => switch(|on| Self::Share(!on)),
            Key::Design => read(text, Self::Design),
            Key::Columns if !["4", "8", "16"].contains(&text) => Err("expected 4, 8 or 16".into()),
            Key::Columns => read(text, Self::Columns),
            Key::Lookahead => switch(Self::Lookahead),
            Key::NoLookahead => switch(|on| Self::Lookahead(!on)),
            Key::Stage => read(text, Self::Stage),
            Key::Lines => read(text, Self::Lines),
            Key::ClockMhz => {
                let device = |mhz| Device::new(&DeviceSettings::new().clock_mhz(mhz), 1, 1);
                text.parse().and_then(device).map_err(|error| error.to_string())?;
                read(text, Self::ClockMhz)
            }
            Key::SearchCycles => count(Self::SearchCycles),
            Key::Queue => count(Self::Queue),
            Key::MaxMatches if text == "all" => Ok((Value::Null, Self::AllMatches)),
            Key::MaxMatches => count(Self::MaxMatches).map_err(|why| why + ", or `all`"),
            Key::Pps => read(text, |rate| Self::Arrivals(Arrivals::Pps(rate))),
            Key::LineRate => read(text, |rate| Self::Arrivals(Arrivals::LineRate(rate))),
        }
    }

    pub(super) fn apply(&self, setup: &mut Setup) {
        let device = setup.device.clone();
        match *self {
            Self::Rules(ref rules) => setup.rules = rules.clone(),
            Self::Ranges(ranges) => setup.options = setup.options.ranges(ranges),
            Self::Share(share) => setup.options = setup.options.share(share),
            Self::Device(ref device) => setup.device.clone_from(device),
            Self::Design(design) => setup.device = device.design(design),
            Self::Columns(columns) => setup.device = device.columns(columns),
            Self::Lookahead(on) => setup.device = device.lookahead(on),
            Self::Stage(stage) => setup.device = device.stage(stage),
            Self::Lines(lines) => setup.device = device.lines(lines),
            Self::ClockMhz(mhz) => setup.device = device.clock_mhz(mhz),
            Self::SearchCycles(cycles) => setup.device = device.search_cycles(cycles),
            Self::Queue(queue) => setup.device = device.queue(queue),
            Self::MaxMatches(most) => setup.device = device.max_matches(most),
            Self::AllMatches => setup.device.max_matches = None,
            Self::Arrivals(arrivals) => setup.arrivals = arrivals,
        }
    }
}
