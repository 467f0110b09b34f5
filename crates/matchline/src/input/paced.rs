//! An input given out in real time.

use std::sync::Arc;
use std::time::{Duration, Instant};

use matchline_capture::{Packet, Timestamp};

use super::repeated::nanoseconds;
use super::{Context, Input, Load, Source};
use crate::arrivals::wire_bits;
use crate::{Arrivals, Error, Rate};

/// The longest sleep, in seconds, between looks at whether the run has been cancelled.
const NAP: f64 = 0.02;

pub(super) struct Paced {
    input: Input,
    speed: Rate,
    schedule: Schedule,
    started: Option<Instant>,
    /// What has been read and not all given out.
    held: Load,
    /// The packets of `held`, decoded.
    packets: Vec<Packet>,
    /// When each is due, in seconds from the start.
    due: Vec<f64>,
    given: usize,
}

/// Says when packets are due. Time is summed in whole units, so no rounding builds up.
#[derive(Default)]
struct Schedule {
    /// Nanoseconds, packets or bits, as the arrivals have it.
    units: u128,
    previous: Option<Timestamp>,
}

impl Schedule {
    /// The seconds from the first packet to this one. One with no time follows the last at once.
    fn next(&mut self, packet: &Packet, arrivals: Arrivals) -> f64 {
        let (slot, units_a_second) = match arrivals {
            Arrivals::Timestamps => {
                if let Some(time) = packet.timestamp() {
                    let previous = self.previous.replace(time).unwrap_or(time);
                    self.units += (nanoseconds(time) - nanoseconds(previous)).max(0) as u128;
                }
                (0, 1e9)
            }
            Arrivals::Pps(rate) => (1, rate.to_f64()),
            Arrivals::LineRate(rate) => (wire_bits(packet.length()), rate.to_f64()),
        };
        let due = self.units as f64 / units_a_second;
        self.units += u128::from(slot);
        due
    }
}

impl Paced {
    pub(super) fn new(input: Input, speed: Rate) -> Self {
        let (schedule, held, packets, due) = Default::default();
        Self { input, speed, schedule, started: None, held, packets, due, given: 0 }
    }

    fn refill(&mut self, context: &Arc<Context>) -> Result<bool, Error> {
        if !self.input.read(&mut self.held, context)? {
            return Ok(false);
        }
        self.packets.clone_from(&self.held.packets);
        self.held.chunk.decode(&mut self.packets);
        let (speed, arrivals) = (self.speed.to_f64(), context.arrivals);
        self.due.clear();
        self.due.extend(self.packets.iter().map(|it| self.schedule.next(it, arrivals) / speed));
        self.given = 0;
        if arrivals == Arrivals::Timestamps && self.schedule.previous.is_none() {
            let problem = "the input has no timestamps to pace it by; give it a rate, in packets \
                           or bits a second";
            return Err(Error::Setting(problem.to_owned()));
        }
        Ok(true)
    }
}

impl Source for Paced {
    fn read(&mut self, load: &mut Load, context: &Arc<Context>) -> Result<bool, Error> {
        if self.given == self.due.len() && !self.refill(context)? {
            return Ok(false);
        }
        let now = self.started.get_or_insert_with(Instant::now).elapsed().as_secs_f64();
        let due = self.due.partition_point(|&due| due <= now);
        if due == self.given {
            std::thread::sleep(Duration::from_secs_f64((self.due[due] - now).min(NAP)));
        }
        for index in std::mem::replace(&mut self.given, due)..due {
            match self.held.chunk.frame(index) {
                Some(frame) => load.chunk.push(frame),
                None => load.packets.push(self.packets[index]),
            }
        }
        Ok(true)
    }

    fn again(&self) -> Result<Box<dyn Source>, Error> {
        Ok(Box::new(Self::new(self.input.again()?, self.speed)))
    }
}

#[cfg(test)]
mod tests {
    use matchline_capture::Skip;

    use super::*;

    fn due(arrivals: Arrivals, packets: &[(u32, Option<i64>)]) -> Vec<f64> {
        let mut schedule = Schedule::default();
        let packets = packets.iter().map(|&(length, seconds)| {
            Packet::new(Err(Skip::NotIp), length, seconds.and_then(|it| Timestamp::new(it, 0)))
        });
        packets.map(|packet| schedule.next(&packet, arrivals)).collect()
    }

    #[test]
    fn a_step_back_or_a_missing_time_is_no_gap() {
        let times = [Some(10), Some(12), None, Some(3), Some(4)].map(|time| (60, time));
        assert_eq!(due(Arrivals::Timestamps, &times), [0.0, 2.0, 2.0, 2.0, 3.0]);
    }

    #[test]
    fn rates_do_not_drift() {
        let thirds = due(Arrivals::Pps("3".parse().unwrap()), &vec![(60, Some(7)); 30_001]);
        assert_eq!(thirds[30_000], 10_000.0);
        let frames = [(54, None), (1514, None), (60, None)];
        assert_eq!(due(Arrivals::LineRate("8".parse().unwrap()), &frames), [0.0, 84.0, 1622.0]);
    }
}
