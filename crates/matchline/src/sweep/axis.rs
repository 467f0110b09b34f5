//! The values that one setting takes.

use std::fmt::{self, Display};
use std::str::FromStr;
use std::sync::Arc;

use matchline_encoder::{Design, Stage};
use matchline_rules::RuleSet;
use matchline_sim::internal::Setup;
use matchline_sim::{Arrivals, DeviceSettings, Error, Rate, quantity};
use matchline_tcam::line::LineStyle;
use matchline_tcam::{Options, RangeEncoding};
use serde::Serialize;
use serde_json::{Value, json};

use super::key::Key;

/// Everything that a replay depends on, but for its input.
#[derive(Clone, Debug)]
pub(super) struct Choices {
    pub(super) rules: Arc<RuleSet>,
    pub(super) options: Options,
    pub(super) setup: Setup,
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

/// What one value does to the [`Choices`].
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
    MaxMatches(Option<u32>),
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
        let key = key.parse()?;
        Self::new(key, split_values(key, values)?)
    }
}

/// Splits a list at its commas, except for those that can only be between thousands.
///
/// No value begins with a 0 and has three digits, so `1,024,64` is 1,024 and 64, while `16,128` is
/// two values. A list that has commas of both kinds, such as `1,024,16,384`, is refused.
fn split_values(key: Key, list: &str) -> Result<Vec<String>, Error> {
    let is_three_digits = |piece: &str| piece.bytes().take_while(u8::is_ascii_digit).count() == 3;
    let mut values: Vec<String> = Vec::new();
    let mut has_thousands = false;
    let mut doubtful = None;
    for piece in list.split(',') {
        let number = values.last_mut().filter(|last| last.ends_with(|c: char| c.is_ascii_digit()));
        if let Some(number) = number.filter(|_| is_three_digits(piece)) {
            let joined = format!("{number},{piece}");
            if piece.starts_with('0') {
                has_thousands = true;
                *number = joined;
                continue;
            }
            doubtful.get_or_insert(joined);
        }
        values.push(piece.to_owned());
    }
    match doubtful {
        Some(doubtful) if has_thousands => Err(Error::Setting(format!(
            "{key} has `{doubtful}`, which may be one number or two; write the numbers of a list \
             without commas, as in 1024 or 1.2k"
        ))),
        _ => Ok(values),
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
        fn value<T: Serialize>(
            parsed: Result<T, impl Display>,
            change: impl FnOnce(T) -> Change,
        ) -> Result<(Value, Change), String> {
            let value = parsed.map_err(|error| error.to_string())?;
            Ok((json!(value), change(value)))
        }
        match key {
            Key::Rules | Key::Acl | Key::Device => Err("its values must be loaded first".into()),
            Key::Ranges => value(text.parse(), Self::Ranges),
            Key::Share => value(quantity::switch(text), Self::Share),
            Key::NoShare => value(quantity::switch(text), |on| Self::Share(!on)),
            Key::Design => value(text.parse(), Self::Design),
            Key::Columns => value(columns(text), Self::Columns),
            Key::Lookahead => value(quantity::switch(text), Self::Lookahead),
            Key::NoLookahead => value(quantity::switch(text), |on| Self::Lookahead(!on)),
            Key::Stage => value(text.parse(), Self::Stage),
            Key::Lines => value(text.parse(), Self::Lines),
            Key::ClockMhz => value(quantity::megahertz(text), Self::ClockMhz),
            Key::SearchCycles => value(quantity::positive_count(text), Self::SearchCycles),
            Key::Queue => value(quantity::positive_count(text), Self::Queue),
            Key::MaxMatches => value(quantity::match_limit(text), Self::MaxMatches),
            Key::Pps => value(quantity::packet_rate(text), |it| Self::Arrivals(Arrivals::Pps(it))),
            Key::LineRate => {
                value(quantity::bit_rate(text), |it| Self::Arrivals(Arrivals::LineRate(it)))
            }
        }
    }

    pub(super) fn apply(&self, choices: &mut Choices) {
        let Choices { rules, options, setup: Setup { device, arrivals } } = choices;
        let old_device = device.clone();
        match *self {
            Self::Rules(ref new) => *rules = new.clone(),
            Self::Ranges(ranges) => *options = options.ranges(ranges),
            Self::Share(share) => *options = options.share(share),
            Self::Device(ref new) => device.clone_from(new),
            Self::Design(design) => *device = old_device.design(design),
            Self::Columns(columns) => *device = old_device.columns(columns),
            Self::Lookahead(on) => *device = old_device.lookahead(on),
            Self::Stage(stage) => *device = old_device.stage(stage),
            Self::Lines(lines) => *device = old_device.lines(lines),
            Self::ClockMhz(mhz) => *device = old_device.clock_mhz(mhz),
            Self::SearchCycles(cycles) => *device = old_device.search_cycles(cycles),
            Self::Queue(queue) => *device = old_device.queue(queue),
            Self::MaxMatches(Some(most)) => *device = old_device.max_matches(most),
            Self::MaxMatches(None) => *device = old_device.all_matches(),
            Self::Arrivals(new) => *arrivals = new,
        }
    }
}

fn columns(text: &str) -> Result<usize, &'static str> {
    match quantity::count(text) {
        Ok(columns @ (4 | 8 | 16)) => Ok(columns as usize),
        _ => Err("expected 4, 8 or 16"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(axis: &str) -> Value {
        let axis: Axis = axis.parse().unwrap();
        axis.values.iter().map(|(setting, _)| Value::clone(&setting.value)).collect()
    }

    #[test]
    fn values_are_taken_as_their_flags_take_them() {
        assert_eq!(values("clock-mhz=500MHz, 1.2 GHz"), json!([500, 1200]));
        assert_eq!(values("line-rate=100Gbps,2.5Gb/s"), json!([100e9 as u64, 2.5e9 as u64]));
        assert_eq!(values("max-matches=1,ALL,1k"), json!([1, null, 1000]));
        assert_eq!(values("design=2D,Sort"), json!(["2d", "sort"]));
        assert!("pps=10Gbps".parse::<Axis>().is_err());
    }

    #[test]
    fn a_comma_is_between_values_unless_it_cannot_be() {
        assert_eq!(values("queue=16,128,256"), json!([16, 128, 256]));
        assert_eq!(values("queue=1,024,64,2,000,000, 128"), json!([1024, 64, 2_000_000, 128]));
        for doubtful in ["queue=1,048,576", "queue=1,024,16,384", "queue=16,384,1,024"] {
            let error = doubtful.parse::<Axis>().unwrap_err().to_string();
            assert!(error.contains("one number or two"), "{error}");
        }
    }
}
