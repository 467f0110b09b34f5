//! The modelled hardware: an array of match lines, and a multi-match encoder.

mod settings;

use matchline_encoder::{Cycles, Design, Encoder, Figure, MultiMatch, Picoseconds, Source, Stage};
use matchline_tcam::line::{Array, LineStyle};
use serde::{Deserialize, Serialize};

pub use self::settings::DeviceSettings;
use crate::rate::Ratio;
use crate::timing::encoder_cycles;
use crate::{Classifier, Error};

const DEFAULT_QUEUE: u32 = 64;

/// The modelled hardware for a given number of entries, with every figure worked out.
///
/// ```
/// use matchline::{Device, DeviceSettings};
///
/// let settings = DeviceSettings::new().clock_mhz("500".parse()?).search_cycles(3);
/// let device = Device::new(&settings, 1000, 104)?;
/// assert_eq!(device.nanoseconds(device.idle_latency(4)), 16.0);
/// # Ok::<(), matchline::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Device {
    settings: DeviceSettings,
    entries: u64,
    key_bits: u32,
    stage: MultiMatch,
    array: Array,
    period_ns: Figure<Ratio>,
    /// The period's numerator and denominator, since converting from 128 bits is slow.
    period_parts: (f64, f64),
    search_cycles: Figure<Cycles>,
}

/// The figures of a [`Device`], as summaries show them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DeviceReport {
    /// The entries in the array.
    pub entries: u64,
    /// The cells in each entry.
    pub key_bits: u32,
    /// The encoder's inputs.
    pub encoder_inputs: u64,
    /// The encoder's design.
    pub design: Design,
    /// The columns of the encoder, if it has rows and columns.
    pub columns: Option<usize>,
    /// Whether it has the look-ahead signal.
    pub lookahead: bool,
    /// The multi-match stage.
    pub stage: Stage,
    /// The kind of match line.
    pub lines: LineStyle,
    /// The clock.
    pub clock_mhz: Figure<f64>,
    /// The clock's period, T.
    pub period_ns: Figure<f64>,
    /// The encoder's share of the modelled period.
    pub encoder_ns: Figure<f64>,
    /// The mask path's share of the modelled period.
    pub mask_path_ns: Figure<f64>,
    /// The modelled time of one search.
    pub search_ns: Figure<f64>,
    /// The cycles of one search, S.
    pub search_cycles: Figure<Cycles>,
    /// The cycles of latency that the stage adds.
    pub extra_cycles: Cycles,
    /// How many packets the device can hold.
    pub queue: u32,
    /// The most addresses that the encoder emits for a packet, if there is a limit.
    pub max_matches: Option<u32>,
    /// The array's energy for a random key that matches nothing.
    pub energy_per_search_pj: Figure<f64>,
    /// The transistors of the array and the multi-match stage.
    pub transistors: Figure<u64>,
}

impl Device {
    /// The device that holds `entries` entries of `key_bits` cells.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, or the encoder cannot be built at that size.
    pub fn new(settings: &DeviceSettings, entries: u64, key_bits: u32) -> Result<Self, Error> {
        let counts = [
            ("search-cycles", settings.search_cycles),
            ("queue", settings.queue),
            ("max-matches", settings.max_matches),
        ];
        if let Some((name, _)) = counts.iter().find(|(_, count)| *count == Some(0)) {
            return Err(Error::Setting(format!("{name} must be 1 or more")));
        }
        settings.clock_mhz.map(settings::possible_clock).transpose()?;

        let inputs = Encoder::inputs_for(usize::try_from(entries).unwrap_or(usize::MAX));
        let mut encoder = Encoder::builder(inputs).design(settings.design);
        if let Some(columns) = settings.columns {
            encoder = encoder.columns(columns);
        }
        if settings.no_lookahead {
            encoder = encoder.lookahead(false);
        }
        let stage = MultiMatch::new(encoder.build()?, settings.stage)?;
        let array = Array::new(entries, key_bits, settings.lines, &settings.technology);

        let period_ns = match settings.clock_mhz.map(|mhz| mhz.ratio()) {
            Some(mhz) => {
                Figure::new(Ratio::new(1000 * mhz.denominator, mhz.numerator), Source::Given)
            }
            None => stage.period().map(|period| Ratio::new(period.get().max(1).into(), 1000)),
        };
        let search_cycles = match settings.search_cycles {
            Some(cycles) => Figure::new(Cycles::new(cycles.into()), Source::Given),
            None => array.search_time().map(|time| whole_cycles(time, period_ns.value())),
        };
        Ok(Self {
            settings: settings.clone(),
            entries,
            key_bits,
            stage,
            array,
            period_ns,
            period_parts: (
                period_ns.value().numerator as f64,
                period_ns.value().denominator as f64,
            ),
            search_cycles,
        })
    }

    /// The device that holds the entries of `classifier`.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new).
    pub fn for_classifier(
        settings: &DeviceSettings,
        classifier: &Classifier,
    ) -> Result<Self, Error> {
        let tcam = classifier.tcam();
        Self::new(settings, tcam.entries() as u64, tcam.layout().bits())
    }

    /// The multi-match stage, with its encoder.
    pub fn stage(&self) -> &MultiMatch {
        &self.stage
    }

    /// The array of match lines.
    pub fn array(&self) -> &Array {
        &self.array
    }

    /// The clock's period, T.
    pub fn period_ns(&self) -> Figure<f64> {
        self.period_ns.map(Ratio::to_f64)
    }

    /// The cycles of one search, S.
    #[inline]
    pub fn search_cycles(&self) -> Figure<Cycles> {
        self.search_cycles
    }

    /// How many packets the device can hold, counting those being served.
    pub fn queue(&self) -> u32 {
        self.settings.queue.unwrap_or(DEFAULT_QUEUE)
    }

    /// The most addresses that the encoder emits for one packet, if there is a limit.
    pub fn max_matches(&self) -> Option<u32> {
        self.settings.max_matches
    }

    /// The latency of a packet that fires `hits` lines and finds the device idle.
    #[inline]
    pub fn idle_latency(&self, hits: usize) -> Cycles {
        self.idle_latencies()(hits)
    }

    /// [`idle_latency`](Self::idle_latency) with the device's figures looked up once, for a loop.
    #[inline]
    pub(crate) fn idle_latencies(&self) -> impl Fn(usize) -> Cycles + use<> {
        let fixed = self.search_cycles.value() + self.stage.extra_cycles();
        let max_matches = self.match_limit();
        move |hits| fixed + Cycles::new(encoder_cycles(hits, max_matches))
    }

    /// The cycles from one packet to the next when the device is kept busy with packets that each
    /// fire `hits` lines: the longer of the search and the encoder's work.
    pub fn interval(&self, hits: usize) -> Cycles {
        self.search_cycles.value().max(Cycles::new(encoder_cycles(hits, self.match_limit())))
    }

    /// How long `cycles` take.
    #[inline]
    pub fn nanoseconds(&self, cycles: Cycles) -> f64 {
        // Multiplying first leaves one rounding, in the division.
        cycles.get() as f64 * self.period_parts.0 / self.period_parts.1
    }

    /// All of the figures, each with its source.
    pub fn report(&self) -> DeviceReport {
        let encoder = self.stage.encoder();
        let nanoseconds = |time: Picoseconds| time.get() as f64 / 1000.0;
        let survivors = self.entries >> self.array.segment_bits().unwrap_or(0);
        let stage_transistors = self.stage.transistors().value();
        DeviceReport {
            entries: self.entries,
            key_bits: self.key_bits,
            encoder_inputs: encoder.inputs() as u64,
            design: encoder.design(),
            columns: encoder.columns(),
            lookahead: encoder.lookahead(),
            stage: self.stage.stage(),
            lines: self.settings.lines,
            clock_mhz: self
                .period_ns
                .map(|it| Ratio::new(1000 * it.denominator, it.numerator).to_f64()),
            period_ns: self.period_ns(),
            encoder_ns: self.stage.encoder_period().map(nanoseconds),
            mask_path_ns: self.stage.mask_path().map(nanoseconds),
            search_ns: self.array.search_time().map(nanoseconds),
            search_cycles: self.search_cycles,
            extra_cycles: self.stage.extra_cycles(),
            queue: self.queue(),
            max_matches: self.max_matches(),
            energy_per_search_pj: self.array.energy_pj(1, survivors, 0),
            transistors: self.array.transistors().map(|it| it.saturating_add(stage_transistors)),
        }
    }

    #[inline]
    pub(crate) fn match_limit(&self) -> usize {
        self.settings.match_limit()
    }

    pub(crate) fn hertz(&self) -> Ratio {
        let period = self.period_ns.value();
        Ratio::new(1_000_000_000 * period.denominator, period.numerator)
    }
}

fn whole_cycles(time: Picoseconds, period_ns: Ratio) -> Cycles {
    let cycles =
        (u128::from(time.get()) * period_ns.denominator).div_ceil(1000 * period_ns.numerator);
    Cycles::new(cycles.clamp(1, u32::MAX.into()) as u64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_period_is_table_two_plus_the_mask_path() {
        let report = Device::new(&DeviceSettings::new(), 1282, 107).unwrap().report();
        assert_eq!(report.encoder_inputs, 2048);
        assert_eq!(report.encoder_ns.source(), Source::Published);
        assert!((report.encoder_ns.value() - 1000.0 / 416.0).abs() < 0.001);
        let period = report.encoder_ns.value() + report.mask_path_ns.value();
        assert!((report.period_ns.value() - period).abs() < 1e-9);
        let search = (report.search_ns.value() / period).ceil() as u64;
        assert_eq!(report.search_cycles, Figure::new(Cycles::new(search), Source::Estimated));
    }

    #[test]
    fn a_search_of_exactly_n_periods_takes_n_cycles() {
        let two_ns = Ratio::new(2, 1);
        let cycles = [6000, 6001, 0].map(|ps| whole_cycles(Picoseconds::new(ps), two_ns).get());
        assert_eq!(cycles, [3, 4, 1]);
    }

    #[test]
    fn impossible_settings_are_named() {
        let error = |settings| Device::new(&settings, 10, 10).unwrap_err().to_string();
        assert_eq!(error(DeviceSettings::new().queue(0)), "queue must be 1 or more");
        assert!(error(DeviceSettings::new().clock_mhz("500M".parse().unwrap())).contains("in MHz"));
        let from_file = |text: &str| text.parse::<DeviceSettings>().unwrap_err().to_string();
        assert!(from_file("stage = 'paper'\nqueue = 0").contains("line 2"));
        assert!(from_file("clock_mhz = 5").contains("`clock-mhz`"));
        assert!(from_file("\ncolumns = 5").contains("line 2"));
        assert!(from_file("\nclock-mhz = '500M'").contains("line 2"));
        let long = from_file(&format!("\n\n'{}' = 1", "é".repeat(10_000)));
        assert!(long.starts_with("line 3: unknown field") && long.len() < 500, "{long}");
    }
}
