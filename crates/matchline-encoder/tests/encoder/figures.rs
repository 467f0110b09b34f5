//! Delays and sizes, and the sources that they claim.

use matchline_encoder::{
    Design, Encoder, Figure, MultiMatch, Picoseconds, Published, Source, Stage,
};

fn default(inputs: usize) -> Encoder {
    Encoder::builder(inputs).build().unwrap()
}

fn figure(picoseconds: u64, source: Source) -> Figure<Picoseconds> {
    Figure::new(Picoseconds::new(picoseconds), source)
}

#[test]
fn table_i_sums_to_the_papers_four_estimates() {
    for (columns, lookahead, sum) in
        [(8, false, 2970), (8, true, 2203), (4, true, 2086), (16, true, 2444)]
    {
        let encoder = Encoder::builder(64).columns(columns).lookahead(lookahead).build().unwrap();
        assert_eq!(encoder.estimate(), Some(figure(sum, Source::Derived)), "{encoder}");
    }
    assert_eq!(default(8).estimate(), Some(figure(780, Source::Published)));
    assert_eq!(default(128).estimate(), None);
}

#[test]
fn each_published_row_is_found_from_its_encoder() {
    assert_eq!(Published::TABLE.len(), 18);
    for row in Published::TABLE {
        assert_eq!(row.encoder().published(), Some(row));
    }
}

#[test]
fn the_default_is_the_papers_fastest_of_its_size() {
    for row in Published::TABLE {
        let fastest = default(row.encoder().inputs()).published().unwrap();
        assert!(fastest.mhz() >= row.mhz(), "{} beats {}", row.name(), fastest.name());
    }
}

#[test]
fn a_published_clock_wins_over_the_model() {
    assert_eq!(default(2048).period(), figure(2404, Source::Published));
    let sort = Encoder::builder(64).design(Design::Sort).build().unwrap();
    for unlisted in [default(8192), sort] {
        assert_eq!(unlisted.period(), unlisted.model_period());
        assert_eq!(unlisted.period().source(), Source::Estimated);
    }
}

#[test]
fn periods_add_up_and_grow_with_size() {
    for &kind in Stage::ALL {
        let mut last = Picoseconds::new(0);
        // Table II has PE4 almost as slow as PE8, which the ratio from synthesis then overturns.
        for bits in 3..=31 {
            let stage = MultiMatch::new(default(1 << bits), kind).unwrap();
            let period = stage.period().value();
            assert_eq!(period, stage.encoder_period().value() + stage.mask_path().value());
            assert!(period >= last, "{stage:?}: {period} after {last}");
            last = period;
        }
    }
}

#[test]
fn the_pipelined_stage_clocks_faster() {
    for inputs in [1024, 4096] {
        let mhz = |kind| MultiMatch::new(default(inputs), kind).unwrap().period().value().mhz();
        assert!(mhz(Stage::Pipelined) >= 1.6 * mhz(Stage::Paper), "{inputs}");
    }
}

#[test]
fn pe4_has_the_gates_of_its_equations() {
    // Q0 is an inverter, an AND and an OR; Q1 is an OR; and M is an OR of four.
    let netlist = default(4).netlist().unwrap();
    assert_eq!((netlist.gates(), netlist.depth(), netlist.registers()), (5, 3, 0));
    assert_eq!(netlist.transistors(), Figure::new(2 + 6 + 6 + 6 + 10, Source::Estimated));
}

#[test]
fn a_scaled_transistor_count_is_near_the_true_one() {
    for &kind in Stage::ALL {
        let stage = MultiMatch::new(default(8192), kind).unwrap();
        let counted = stage.netlist().unwrap().transistors().value();
        let ratio = stage.transistors().value() as f64 / counted as f64;
        assert!((0.95..1.05).contains(&ratio), "{kind}: {ratio}");
    }
}
