//! An input given out in real time.

use std::sync::Arc;
use std::time::{Duration, Instant};

use matchline_capture::Packet;
use matchline_sim::internal::Schedule;
use matchline_sim::{Error, Rate};

use super::chain::Chain;
use super::context::Context;
use super::source::{ReadBuffer, Source};

/// The longest sleep between looks at whether the run has been cancelled.
const LONGEST_SLEEP_SECONDS: f64 = 0.02;

pub(super) struct Paced {
    input: Chain,
    speed: Rate,
    /// Made at the first read, when the run's arrivals are known.
    schedule: Option<Schedule>,
    started: Option<Instant>,
    /// What has been read and not all given out.
    held: ReadBuffer,
    /// The packets of `held`, decoded.
    packets: Vec<Packet>,
    /// When each is due, in seconds from the start.
    due: Vec<f64>,
    /// How many of them have been given out.
    given: usize,
}

impl Paced {
    pub(super) fn new(input: Chain, speed: Rate) -> Self {
        Self {
            input,
            speed,
            schedule: None,
            started: None,
            held: ReadBuffer::default(),
            packets: Vec::new(),
            due: Vec::new(),
            given: 0,
        }
    }

    /// Reads more packets, and works out when they are due. Returns false at the end.
    fn refill(&mut self, context: &Arc<Context>) -> Result<bool, Error> {
        if !self.input.read(&mut self.held, context)? {
            return Ok(false);
        }
        self.packets.clear();
        self.held.decode(&mut self.packets);
        self.given = 0;

        let schedule = self.schedule.get_or_insert_with(|| Schedule::new(context.arrivals));
        if self.held.beginning.is_some() {
            schedule.begin_input();
        }
        let speed = self.speed.to_f64();
        self.due.clear();
        self.due.extend(self.packets.iter().map(|packet| schedule.seconds_until(packet) / speed));
        if !schedule.has_times() {
            let problem = "the input has no timestamps to pace it by; give it a rate, in packets \
                           or bits a second";
            return Err(Error::Setting(problem.to_owned()));
        }
        Ok(true)
    }
}

impl Source for Paced {
    fn read(&mut self, buffer: &mut ReadBuffer, context: &Arc<Context>) -> Result<bool, Error> {
        if self.given == self.due.len() && !self.refill(context)? {
            return Ok(false);
        }
        let now = self.started.get_or_insert_with(Instant::now).elapsed().as_secs_f64();
        let due_by_now = self.due.partition_point(|&due| due <= now);
        if due_by_now == self.given {
            // Giving nothing is no end, so the caller looks for a cancellation and asks again.
            let seconds = (self.due[self.given] - now).min(LONGEST_SLEEP_SECONDS);
            std::thread::sleep(Duration::from_secs_f64(seconds));
            return Ok(true);
        }

        buffer.beginning = self.held.beginning.take();
        for index in self.given..due_by_now {
            match self.held.frames.frame(index) {
                Some(frame) => buffer.frames.push(frame),
                None => buffer.decoded.push(self.packets[index]),
            }
        }
        self.given = due_by_now;
        Ok(true)
    }

    fn name(&self) -> Option<&str> {
        None
    }

    fn again(&self) -> Result<Box<dyn Source>, Error> {
        Ok(Box::new(Self::new(self.input.again()?, self.speed)))
    }
}
