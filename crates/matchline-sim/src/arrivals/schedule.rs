//! When packets are due in a replay that runs in real time.

use matchline_capture::Packet;

use super::spacing::{Arrivals, Spacing};
use super::timestamps::Step;

/// Says when packets are due, by the rules of modelled time, except that it passes over a jump.
#[derive(Clone, Debug)]
pub struct Schedule {
    spacing: Spacing,
    ticks_per_second: f64,
    ticks_so_far: u128,
}

impl Schedule {
    /// A schedule that starts at 0.
    pub fn new(arrivals: Arrivals) -> Self {
        let ticks_per_second = arrivals.ticks_per_second().to_f64();
        Self { spacing: Spacing::new(arrivals), ticks_per_second, ticks_so_far: 0 }
    }

    /// Says that the next packet is the first of another input.
    pub fn begin_input(&mut self) {
        self.spacing.timestamps.begin_input();
    }

    /// The seconds from the first packet to this one. One with no time follows the last at once.
    pub fn seconds_until(&mut self, packet: &Packet) -> f64 {
        match self.spacing.step_to(packet.stamp()) {
            Some(Step::Gap(ticks)) => self.ticks_so_far += u128::from(ticks),
            // Nobody means to wait for days, or for the decades after a stray 1970.
            Some(Step::Jump(_)) | None => {}
        }
        self.ticks_so_far as f64 / self.ticks_per_second
    }

    /// Whether there is a rate, or some packet so far has had a timestamp.
    pub fn has_times(&self) -> bool {
        self.spacing.arrivals != Arrivals::Timestamps || self.spacing.timestamps.has_begun()
    }
}

#[cfg(test)]
mod tests {
    use matchline_capture::{Skip, Timestamp};

    use super::*;

    fn due(arrivals: Arrivals, packets: &[(u32, Option<i64>)]) -> Vec<f64> {
        let mut schedule = Schedule::new(arrivals);
        let packets = packets.iter().map(|&(length, seconds)| {
            Packet::new(Err(Skip::NotIp), length, seconds.and_then(|it| Timestamp::new(it, 0)))
        });
        packets.map(|packet| schedule.seconds_until(&packet)).collect()
    }

    #[test]
    fn a_step_back_or_a_missing_time_is_no_gap() {
        let times = [Some(10), Some(12), None, Some(3), Some(4)].map(|time| (60, time));
        assert_eq!(due(Arrivals::Timestamps, &times), [0.0, 2.0, 2.0, 2.0, 3.0]);
    }

    #[test]
    fn a_stray_1970_is_not_waited_for_whether_it_comes_first_or_later() {
        let times = [0, 1_700_000_000, 0, 1_700_000_002].map(|time| (60, Some(time)));
        assert_eq!(due(Arrivals::Timestamps, &times), [0.0, 0.0, 0.0, 2.0]);
    }

    #[test]
    fn rates_do_not_drift() {
        let thirds = due(Arrivals::Pps("3".parse().unwrap()), &vec![(60, Some(7)); 30_001]);
        assert_eq!(thirds[30_000], 10_000.0);
        let frames = [(54, None), (1514, None), (60, None)];
        assert_eq!(due(Arrivals::LineRate("8".parse().unwrap()), &frames), [0.0, 84.0, 1622.0]);
    }
}
