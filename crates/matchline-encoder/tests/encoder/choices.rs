//! Which encoders can be asked for, and what the rest are told.

use matchline_encoder::{Design, Encoder, EncoderBuilder, Error, Stage};

fn outcome(builder: EncoderBuilder) -> String {
    builder.build().map_or_else(|error| error.to_string(), |encoder| encoder.to_string())
}

#[test]
fn choices_give_an_encoder_or_the_reason_why_not() {
    let of = Encoder::builder;
    for (builder, expected) in [
        (of(16), "2d, flat"),
        (of(16).columns(16), "2d, flat"),
        (of(16).columns(4), "2d, 4 columns"),
        (of(32), "2d, 4 columns"),
        (of(1 << 31).lookahead(false), "2d, 4 columns, no look-ahead"),
        (of(64).design(Design::Parallel), "parallel, 8 columns"),
        (of(4).design(Design::Parallel), "parallel"),
        (of(64).design(Design::OneHot), "one-hot"),
        (of(0), "an encoder's inputs are a power of two from 4 to 2147483648, not 0"),
        (of(2), "an encoder's inputs are a power of two from 4 to 2147483648, not 2"),
        (of(100), "an encoder's inputs are a power of two from 4 to 2147483648, not 100"),
        (of(32).design(Design::Flat), "the flat design has 4, 8 or 16 inputs, not 32"),
        (of(64).columns(0), "an encoder has 4, 8 or 16 columns, not 0"),
        (of(4).columns(8), "4 inputs do not fill a row of 8 columns"),
        (
            of(64).design(Design::Sort).columns(4),
            "the sort design has no choice of columns; 2d and parallel do",
        ),
        (
            of(64).design(Design::Serial).lookahead(false),
            "the serial design has no look-ahead to turn off; 2d does",
        ),
    ] {
        assert_eq!(outcome(builder), expected);
    }
}

#[test]
fn entries_round_up_to_inputs() {
    assert_eq!([0, 4, 5, 1024, 1025].map(Encoder::inputs_for), [4, 4, 8, 1024, 2048]);
    let too_many = Encoder::builder(Encoder::inputs_for(usize::MAX)).build();
    assert_eq!(too_many, Err(Error::Inputs(usize::MAX)));
}

#[test]
fn netlists_have_a_limit() {
    let error = Encoder::builder(1 << 17).build().unwrap().netlist().unwrap_err();
    assert_eq!(error.to_string(), "netlists go up to 65536 inputs, not 131072");
}

#[test]
fn names_are_read_as_they_are_written() {
    for &design in Design::ALL {
        assert_eq!(design.to_string().parse(), Ok(design));
    }
    assert_eq!("2D".parse(), Ok(Design::default()));
    assert_eq!(
        "fast\n".parse::<Stage>().unwrap_err().to_string(),
        r#"unknown stage "fast\n"; expected one of paper, pipelined"#
    );
}
