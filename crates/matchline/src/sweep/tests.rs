//! Sweeps against single replays.

use super::runner::{ROUND, Sweep};
use crate::summary::Outcome;
use crate::{Arrivals, Classifier, DeviceSettings, Header, Input, Pipeline, RuleSet};

fn headers(count: usize) -> Input {
    let header =
        |at| Header::v4([10, 0, 0, 1], [10, 0, 0, 2], 6).with_ports(9, (at * 7 % 600) as u16);
    Input::packets((0..count).map(header))
}

fn replay(rules: &RuleSet, device: DeviceSettings, arrivals: Arrivals, count: usize) -> Outcome {
    let pipeline = Pipeline::builder(Classifier::new(rules.clone()).unwrap());
    let pipeline = pipeline.device(device).arrivals(arrivals).build().unwrap();
    pipeline.blocking_run(headers(count)).unwrap().into()
}

/// Port n matches all but the first n of `count` rules.
fn nested(count: usize) -> RuleSet {
    (0..count)
        .map(|at| format!("[[rule]]\ndst_port = '0-{at}'\n"))
        .collect::<String>()
        .parse()
        .unwrap()
}

#[test]
fn batches_that_fill_up_lose_no_packet() {
    let rules = nested(600);
    let arrivals = Arrivals::Pps("1M".parse().unwrap());
    let sweep = Sweep::builder(rules.clone()).arrivals(arrivals).threads(3);
    let report = sweep.vary("queue=1,2".parse().unwrap()).build().unwrap().run(headers(9000));
    let single = replay(&rules, DeviceSettings::new().queue(2), arrivals, 9000);
    assert!(single.hits_per_packet.mean * 4096.0 > f64::from(1 << 20));
    assert_eq!(report.unwrap().rows[1].outcome, single);
}

#[test]
fn rates_hold_over_many_rounds_and_a_spool_on_disk() {
    let rules = nested(8);
    let count = 2 * ROUND + 9;
    let device = DeviceSettings::new().queue(4);
    let sweep = Sweep::builder(rules.clone()).device(device.clone()).find_max_rate(true);
    let row = sweep.build().unwrap().run(headers(count)).unwrap().rows.remove(0);
    assert_eq!(row.outcome.packets.read, count as u64);

    let found = row.max_rate.unwrap().pps.unwrap();
    let drops = |rate| replay(&rules, device.clone(), Arrivals::Pps(rate), count).packets.dropped;
    assert_eq!(drops(found), 0);
    assert!(drops((found.to_f64() * 1.001).round().try_into().unwrap()) > 0);
}

#[test]
fn a_stopped_sweep_has_rows_but_no_rates() {
    let mut sweep = Sweep::builder(nested(2)).find_max_rate(true).build().unwrap();
    let progress = sweep.progress();
    let endless = (0..).map(move |at| {
        if at == 10_000 {
            progress.stop();
        }
        Header::v4([10, 0, 0, 1], [10, 0, 0, 2], 6)
    });
    let report = sweep.run(Input::packets(endless)).unwrap();
    assert!(report.run.cancelled && !report.has_max_rates());
    assert!(report.rows[0].outcome.packets.read >= 10_000);
}
