//! How the small types are written.

use matchline_capture::{Skip, Timestamp};

#[test]
fn timestamps_are_rfc_3339() {
    let cases = [
        (-62_167_219_200, 0, "0000-01-01T00:00:00.000000000Z"),
        (-1, 999_999_999, "1969-12-31T23:59:59.999999999Z"),
        (0, 0, "1970-01-01T00:00:00.000000000Z"),
        (951_782_400, 1_500_000_000, "2000-02-29T00:00:01.500000000Z"),
        (253_402_300_799, 1, "9999-12-31T23:59:59.000000001Z"),
    ];
    for (seconds, nanos, text) in cases {
        let time = Timestamp::new(seconds, nanos).unwrap();
        assert_eq!(serde_json::to_value(time).unwrap(), text);
        assert_eq!(serde_json::from_value::<Timestamp>(text.into()).unwrap(), time);
    }
    for bad in ["2000-01-01T00:00:00", "2000-01-01T00:00:00+02:00", "2000-01-01T00:00:00+02:00Z"] {
        assert!(serde_json::from_value::<Timestamp>(bad.into()).is_err(), "{bad}");
    }
}

#[test]
fn there_is_no_timestamp_outside_four_digit_years() {
    assert_eq!(Timestamp::new(-62_167_219_201, 0), None);
    assert_eq!(Timestamp::new(253_402_300_799, 1_000_000_000), None);
    assert_eq!(Timestamp::new(i64::MAX, u32::MAX), None);
}

#[test]
fn skip_reasons_have_one_name_and_a_place_in_the_list() {
    for (index, &skip) in Skip::ALL.iter().enumerate() {
        assert_eq!(skip as usize, index);
        assert_eq!(serde_json::to_value(skip).unwrap(), skip.to_string());
    }
}
