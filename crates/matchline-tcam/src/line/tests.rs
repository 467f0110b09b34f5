use std::fs;

use super::*;

/// Round numbers: a cell is 2 fF and a line's end 20 fF, with no wire and a 2 V supply.
fn ideal(more: &str) -> Technology {
    let values = "supply-v = 2\nsense-threshold-v = 1\nwire-ff-per-um = 0\nwire-ohms-per-um = 0
        cell-ff = 2\nline-end-ff = 20\nsearch-gate-ff = 1\nprecharge-gate-ff = 5
        pull-down-ua = 100\nprecharge-ua = 900\nsearch-driver-ua = 1000\nsense-ps = 50
        segment-bits = 10\nentries-per-bank = 100\n";
    toml::from_str(&format!("{values}{more}")).unwrap()
}

fn assert_near(found: f64, expected: f64) {
    assert!((found / expected - 1.0).abs() < 1e-3, "{found} is not {expected}");
}

fn search_ps(array: &Array) -> f64 {
    array.search_time().value().get() as f64
}

#[test]
fn a_line_discharges_in_c_v_over_i() {
    // 90 cells and the end make 200 fF.
    let line = Line::new(90, LineStyle::Nor, &ideal(""));
    let delay = |count| line.delay(Mismatches::Last(count)).map(|delay| delay.value().get());
    assert_eq!([0, 1, 2, 8].map(delay), [None, Some(2000), Some(1000), Some(250)]);
    assert_eq!(delay(1000), delay(90));
    assert_near(line.energy_fj(Mismatches::Last(0)).value(), (90.0 + 5.0) * 4.0);
    assert_near(line.energy_fj(Mismatches::Last(1)).value(), (90.0 + 5.0 + 200.0) * 4.0);
}

#[test]
fn a_miss_in_the_first_segment_spares_the_second() {
    let line = Line::new(100, LineStyle::Segmented, &ideal(""));
    assert_near(line.energy_fj(Mismatches::First(1)).value(), (100.0 + 5.0 + 40.0) * 4.0);
    assert_near(line.energy_fj(Mismatches::Last(1)).value(), (100.0 + 10.0 + 200.0) * 4.0);
    assert_eq!(line.delay(Mismatches::First(1)).unwrap().value().get(), 400);
}

#[test]
fn a_search_is_precharge_drive_discharge_and_sense_for_each_segment() {
    let nor = Array::new(100, 90, LineStyle::Nor, &ideal(""));
    assert_near(search_ps(&nor), 400.0 + 100.0 + 2000.0 + 50.0);
    let segmented = Array::new(100, 100, LineStyle::Segmented, &ideal(""));
    assert_near(search_ps(&segmented), search_ps(&nor) + 80.0 + 100.0 + 400.0 + 50.0);
}

#[test]
fn more_banks_add_only_the_way_to_them() {
    // Four banks make a square of 2 mm, and the way to a bank's centre is 1 mm.
    let technology = ideal("cell-pitch-um = 10\nbank-wire-ps-per-mm = 70");
    let [one, four] = [100, 400].map(|rows| Array::new(rows, 100, LineStyle::Nor, &technology));
    assert_eq!((one.banks(), four.banks()), (1, 4));
    assert_near(search_ps(&four), search_ps(&one) + 70.0);
}

#[test]
fn energy_follows_the_traffic() {
    let nor = Array::new(100, 90, LineStyle::Nor, &ideal(""));
    assert_near(nor.energy_pj(10, 0, 30).value(), (1000.0 * 95.0 + 970.0 * 200.0) * 4e-3);
    assert_eq!(nor.energy_pj(10, 500, 30), nor.energy_pj(10, 0, 30));

    let segmented = Array::new(100, 100, LineStyle::Segmented, &ideal(""));
    let ff = 1000.0 * 105.0 + 950.0 * 40.0 + 50.0 * 205.0;
    assert_near(segmented.energy_pj(10, 50, 30).value(), ff * 4e-3);
}

#[test]
fn a_wide_key_is_divided_among_lines_side_by_side() {
    let technology = ideal("max-line-cells = 100");
    let [one, three] = [90, 270].map(|bits| Array::new(100, bits, LineStyle::Nor, &technology));
    assert_eq!(three.line().cells(), 90);
    assert_eq!(three.search_time(), one.search_time());
    assert_near(three.energy_pj(1, 0, 0).value(), 3.0 * one.energy_pj(1, 0, 0).value());
    assert_eq!(one.transistors().value(), 100 * (90 * 16 + 9) + 90 * 8);
    assert_eq!(three.transistors().value(), 3 * one.transistors().value());
}

#[test]
fn extreme_sizes_give_finite_figures() {
    for &style in LineStyle::ALL {
        for (entries, bits) in [(0, 0), (0, 104), (1, 1), (u64::MAX, 5), (u64::MAX, u32::MAX)] {
            let array = Array::new(entries, bits, style, &Technology::default());
            assert!((1.0..1e18).contains(&search_ps(&array)));
            for count in [0, 1, u64::MAX] {
                assert!((0.0..f64::MAX).contains(&array.energy_pj(1, count, u64::MAX).value()));
            }
            assert!(array.transistors().value() >= entries);
            assert!(array.segment_bits().is_none_or(|segment| segment <= bits.max(1)));
        }
    }
}

#[test]
fn bad_technology_values_are_refused_by_name() {
    for (text, message) in [
        ("cell-ff = 0", "`cell-ff` is 0.0, but must be from 0.001 to 1000"),
        ("pull-down-ua = nan", "`pull-down-ua` is NaN"),
        ("segment-bits = 17", "`segment-bits` is 17.0, but must be from 1 to 16"),
        ("supply-v = 0.8", "`sense-threshold-v` is 0.9, but must be below `supply-v`, 0.8"),
        ("cell-pf = 1", "unknown field `cell-pf`"),
    ] {
        let error = toml::from_str::<Technology>(text).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    let preset = toml::to_string(&Technology::default()).unwrap();
    assert_eq!(toml::from_str(&preset), Ok(Technology::default()));
}

fn card(name: &str, text: &str) -> Result<Card, CardError> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), text).unwrap();
    Card::open(folder.path().join(name))
}

#[test]
fn a_deck_uses_the_model_names_of_its_card() {
    let text = "* .model old nmos\n.lib ff\n.model fast nmos\n.endl\n\
        .MODEL Nch.1 NMOS(level=1)\r\n.model pch\n* a note\n+ pmos level=1\n";
    let deck = Line::new(4, LineStyle::Nor, &Technology::default())
        .spice_deck(&card("a card.sp", text).unwrap(), Mismatches::Last(1));
    assert!(deck.contains("\nm d g s 0 nch l=") && deck.contains("\nm d g s s pch l="), "{deck}");
    assert!(deck.contains("a card.sp\"\n"));
    assert_eq!((deck.matches(" 0 one cell").count(), deck.matches(" one 0 cell").count()), (3, 1));
}

#[test]
fn unusable_cards_are_refused() {
    let error = |name, text| card(name, text).unwrap_err().to_string();
    assert!(error("n.sp", ".model n nmos").contains("no `.model NAME pmos` line"));
    assert!(error("a;b.sp", ".model n nmos\n.model p pmos").contains("cannot include a path"));
}
