//! Stops the build if a header field is added that frames do not give.
//!
//! A field that the decoder left out would be absent from every packet, and the rules that test it
//! would silently never match. `Field` is non-exhaustive, so no `match` here could notice that.

use matchline_rules::Field;

/// The fields that are read from a frame, both in `decode/plain.rs` and in `decode/ip.rs` or
/// `decode.rs`, and that `synthesize.rs` writes to one.
const IN_FRAMES: &[Field] = &[
    Field::Src,
    Field::Dst,
    Field::Proto,
    Field::SrcPort,
    Field::DstPort,
    Field::TcpFlags,
    Field::IcmpType,
    Field::IcmpCode,
    Field::Dscp,
    Field::Vlan,
    Field::Fragment,
];

const _: () = assert!(
    IN_FRAMES.len() == Field::ALL.len(),
    "decode the new field and synthesize it, and then list it in `IN_FRAMES`"
);
