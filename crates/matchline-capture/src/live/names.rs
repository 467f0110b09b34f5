//! What interfaces are called on Linux.

use pnet_datalink::NetworkInterface;

use super::socket::interface_index;

/// A packet socket bound to this index hears every interface.
pub(super) const ANY_INDEX: u32 = 0;
const ANY_NAME: &str = "any";

/// Each interface once, under its own name, and then `any`.
pub(super) fn interfaces() -> Vec<NetworkInterface> {
    let mut all: Vec<NetworkInterface> = Vec::new();
    // After the interfaces, pnet lists each address label as if it were another. A label has the
    // index of the interface that its name starts with, or else 0, which must not pass for `any`.
    for listed in pnet_datalink::interfaces() {
        if listed.index != ANY_INDEX && all.iter().all(|known| known.index != listed.index) {
            all.push(listed);
        }
    }
    all.push(NetworkInterface {
        name: ANY_NAME.to_owned(),
        description: String::new(),
        index: ANY_INDEX,
        mac: None,
        ips: Vec::new(),
        flags: libc::IFF_UP as u32,
    });
    all
}

/// The interface that `name` stands for.
///
/// The kernel is asked, as it is by libpcap. So an altname is as good as a name, and an address
/// label such as `eth0:1` means `eth0`.
pub(super) fn find(name: &str) -> Option<NetworkInterface> {
    let index = if name == ANY_NAME { ANY_INDEX } else { interface_index(name)? };
    interfaces().into_iter().find(|interface| interface.index == index)
}
