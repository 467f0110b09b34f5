//! The program that the kernel runs on each frame, in classic BPF: see `filter.rst` in Linux's
//! manual. It returns how many of the frame's bytes to put in the ring. A frame for which it returns
//! 0 is in none of the kernel's counts.

use libc::{
    BPF_ABS, BPF_ALU, BPF_B, BPF_H, BPF_JEQ, BPF_JGT, BPF_JMP, BPF_K, BPF_LD, BPF_LEN, BPF_RET,
    BPF_RSH, BPF_W, sock_filter,
};

/// All that decoding reads of a plain frame: Ethernet, IPv4 with the most options, and TCP as far
/// as its flags. IPv6 with no extension header takes less.
const HEADER_BYTES: u32 = 14 + 60 + 14;

const ETHERTYPE_AT: u32 = 12;
const IP_VERSION_AT: u32 = 14;
const IPV6_NEXT_HEADER_AT: u32 = 14 + 6;
/// Loads from these offsets give what the kernel knows about the frame.
const DEVICE_AT: u32 = (libc::SKF_AD_OFF + libc::SKF_AD_HATYPE) as u32;
const PACKET_TYPE_AT: u32 = (libc::SKF_AD_OFF + libc::SKF_AD_PKTTYPE) as u32;

/// A program that keeps up to `frame_room` bytes of each frame. With `headers_only`, it keeps only
/// the headers of those frames whose payload is sure not to be decoded.
pub(super) fn program(frame_room: u32, headers_only: bool) -> Vec<sock_filter> {
    let mut program = Vec::new();
    // Loopback shows each packet twice, going out and coming in. The first copy is refused here,
    // where it can neither take room in the ring nor be counted as a drop.
    program.extend([
        load(BPF_W, DEVICE_AT),
        jump_if(BPF_JEQ, libc::ARPHRD_LOOPBACK.into(), 0, 3),
        load(BPF_W, PACKET_TYPE_AT),
        jump_if(BPF_JEQ, libc::PACKET_OUTGOING.into(), 0, 1),
        keep(0),
    ]);
    if headers_only {
        program.extend(keep_headers_if_plain());
    }
    program.push(keep(frame_room));
    program
}

/// Keeps [`HEADER_BYTES`] of an Ethernet frame that holds IPv4, or TCP, UDP or ICMP straight over
/// IPv6. Any other frame goes on to the next instruction, since its headers may be of any length.
fn keep_headers_if_plain() -> [sock_filter; 16] {
    // The places that are jumped to, as indices into the list below.
    const ETHERNET: u8 = 5;
    const IPV6: u8 = 10;
    const PLAIN: u8 = 15;
    const NOT_PLAIN: u8 = 16;
    // A jump says how many instructions to pass over.
    let branch = |at: u8, test, value: u32, if_true: u8, if_false: u8| {
        jump_if(test, value, if_true - at - 1, if_false - at - 1)
    };
    [
        // This comes first, because a load from past the end of a frame would refuse the frame.
        statement(BPF_LD | BPF_W | BPF_LEN, 0),
        branch(1, BPF_JGT, HEADER_BYTES, 2, NOT_PLAIN),
        load(BPF_W, DEVICE_AT),
        branch(3, BPF_JEQ, libc::ARPHRD_ETHER.into(), ETHERNET, 4),
        branch(4, BPF_JEQ, libc::ARPHRD_LOOPBACK.into(), ETHERNET, NOT_PLAIN),
        // ETHERNET. The version is checked too, as some drivers label IPv6 as IPv4.
        load(BPF_H, ETHERTYPE_AT),
        branch(6, BPF_JEQ, libc::ETH_P_IP as u32, 7, IPV6),
        load(BPF_B, IP_VERSION_AT),
        statement(BPF_ALU | BPF_RSH | BPF_K, 4),
        branch(9, BPF_JEQ, 4, PLAIN, NOT_PLAIN),
        // IPV6.
        branch(10, BPF_JEQ, libc::ETH_P_IPV6 as u32, 11, NOT_PLAIN),
        load(BPF_B, IPV6_NEXT_HEADER_AT),
        branch(12, BPF_JEQ, libc::IPPROTO_TCP as u32, PLAIN, 13),
        branch(13, BPF_JEQ, libc::IPPROTO_UDP as u32, PLAIN, 14),
        branch(14, BPF_JEQ, libc::IPPROTO_ICMPV6 as u32, PLAIN, NOT_PLAIN),
        // PLAIN.
        keep(HEADER_BYTES),
    ]
}

fn statement(code: u32, k: u32) -> sock_filter {
    sock_filter { code: code as u16, jt: 0, jf: 0, k }
}

fn load(size: u32, at: u32) -> sock_filter {
    statement(BPF_LD | size | BPF_ABS, at)
}

/// Compares what was last loaded with `value`, and passes over so many instructions.
fn jump_if(test: u32, value: u32, skip_if_true: u8, skip_if_false: u8) -> sock_filter {
    sock_filter { jt: skip_if_true, jf: skip_if_false, ..statement(BPF_JMP | test | BPF_K, value) }
}

fn keep(bytes: u32) -> sock_filter {
    statement(BPF_RET | BPF_K, bytes)
}
