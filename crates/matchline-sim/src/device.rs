//! The modelled hardware: an array of match lines, and a multi-match encoder.

mod file;
mod report;
mod settings;

use matchline_encoder::{Cycles, Encoder, Figure, MultiMatch, Picoseconds, Source};
use matchline_tcam::line::Array;

pub use self::report::DeviceReport;
pub use self::settings::DeviceSettings;
use crate::classifier::Classifier;
use crate::error::Error;
use crate::ratio::Ratio;
use crate::timing::Timing;

const DEFAULT_QUEUE: u32 = 64;

/// The modelled hardware for a given number of entries, with every figure worked out.
///
/// ```
/// use matchline_sim::{Device, DeviceSettings};
///
/// let settings = DeviceSettings::new().clock_mhz("500".parse()?).search_cycles(3);
/// let device = Device::new(&settings, 1000, 104)?;
/// assert_eq!(device.nanoseconds(device.idle_latency(4)), 16.0);
/// # Ok::<(), matchline_sim::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Device {
    settings: DeviceSettings,
    entries: u64,
    key_bits: u32,
    stage: MultiMatch,
    array: Array,
    period_ns: Figure<Ratio>,
    // The terms of the period are kept as floats too, since converting from 128 bits is slow.
    period_numerator: f64,
    period_denominator: f64,
    search_cycles: Figure<Cycles>,
}

impl Device {
    /// The device that holds `entries` entries of `key_bits` cells.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, or the encoder cannot be built at that size.
    pub fn new(settings: &DeviceSettings, entries: u64, key_bits: u32) -> Result<Self, Error> {
        settings.check()?;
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
            period_numerator: period_ns.value().numerator as f64,
            period_denominator: period_ns.value().denominator as f64,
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
    pub fn idle_latency(&self, hits: usize) -> Cycles {
        self.timing().idle_latency(hits)
    }

    /// The longest latency of any packet, if none fires more than `hits` lines: that of the one
    /// which takes the queue's last place.
    pub fn full_queue_latency(&self, hits: usize) -> Cycles {
        self.timing().full_queue_latency(hits)
    }

    /// The cycles from one packet to the next when the device is kept busy with packets that each
    /// fire `hits` lines: the longer of the search and the encoder's work.
    pub fn interval(&self, hits: usize) -> Cycles {
        self.timing().interval(hits)
    }

    /// The highest whole number of evenly spaced packets a second of which none is ever dropped,
    /// if none fires more than `hits` lines.
    pub fn sustained_pps(&self, hits: usize) -> u64 {
        let (packets, cycles) = self.timing().sustained_rate(hits);
        let hertz = self.hertz();
        (hertz.numerator * u128::from(packets) / hertz.denominator / u128::from(cycles.get()))
            as u64
    }

    /// How long `cycles` take.
    #[inline]
    pub fn nanoseconds(&self, cycles: Cycles) -> f64 {
        // Multiplying first leaves one rounding, in the division.
        cycles.get() as f64 * self.period_numerator / self.period_denominator
    }

    /// All of the figures, each with its source.
    pub fn report(&self) -> DeviceReport {
        let encoder = self.stage.encoder();
        let nanoseconds = |time: Picoseconds| time.get() as f64 / 1000.0;
        // A random key passes a first segment of n cells in one line of every 2^n.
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

    pub(crate) fn timing(&self) -> Timing {
        let search = self.search_cycles.value();
        Timing::new(search, self.stage.stage(), self.settings.match_limit(), self.queue() as usize)
    }

    pub(crate) fn hertz(&self) -> Ratio {
        let period = self.period_ns.value();
        Ratio::new(1_000_000_000 * period.denominator, period.numerator)
    }
}

/// `time` in cycles of `period_ns`, rounded up, and at least one.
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
    }
}
