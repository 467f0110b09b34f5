//! The tag that a Marvell switch adds for the processor that drives it.

use pnet_packet::ethernet::EtherTypes;

use crate::layer::{Layer, Peeled, take, typed};

/// The tag has four bytes. It takes the place of a VLAN tag, whose ID it keeps in its last two.
pub(crate) fn marvell(tag: &[u8]) -> Peeled<'_> {
    let ([mode, ..], rest) = take::<4>(tag)?;
    let was_tagged = mode & 0x20 != 0;
    if was_tagged { Ok(Layer::Typed(EtherTypes::Vlan, &tag[2..])) } else { typed(rest) }
}
