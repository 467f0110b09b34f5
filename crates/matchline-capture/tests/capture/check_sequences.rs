//! The ways in which a capture declares that its lengths include a frame check sequence.

use matchline_capture::{Frame, LinkType, Packet, Timestamp, Writer};

use crate::build::{File, bytes, frame, header};
use crate::outcome::read;

#[track_caller]
fn declared(file: impl AsRef<[u8]>) -> Vec<u32> {
    read(file).clean().iter().map(Packet::fcs_length).collect()
}

#[test]
fn in_the_link_type_of_a_pcap_file() {
    // The length counts only if the bit that announces it is set.
    for (link_word, expected) in [(1, 0), (0x2400_0001, 4), (0x1400_0001, 2), (0x2000_0001, 0)] {
        assert_eq!(declared(File::pcap(link_word).record(1, 0, &frame())), [expected]);
    }
}

#[test]
fn on_a_pcapng_interface_in_bytes_or_bits() {
    for (value, expected) in [(0, 0), (2, 2), (4, 4), (16, 2), (32, 4)] {
        let interface = |body: File| body.words(&[1, 0]).option(13, &[value]);
        let file = File::default().section().block(1, interface).interface(1, 0);
        let file = file.enhanced(0, 0, &frame()).simple(42, &frame()).enhanced(1, 0, &frame());
        assert_eq!(declared(file), [expected, expected, 0]);
    }
}

#[test]
fn in_the_flags_of_a_packet_which_override_its_interface() {
    for big_endian in [false, true] {
        let interface = |body: File| body.halves([1, 0]).words(&[0]).option(13, &[2]);
        let mut file = File::default().big_endian(big_endian).section().block(1, interface);
        for (kind, flags) in [(6, 4 << 5 | 1), (6, 1), (2, 4 << 5)] {
            file = file.block(kind, |body| {
                let packet = body.words(&[0, 0, 0, 42, 42]).raw(&frame()).raw(&[0; 2]);
                packet.option(1, b"a comment").halves([2, 4]).words(&[flags])
            });
        }
        assert_eq!(declared(file), [4, 2, 4]);
    }
}

#[test]
fn in_the_header_of_a_frame() {
    let radiotap = |flags: u8| bytes![[0, 0, 9, 0, 2, 0, 0, 0, flags], [0; 30]];
    let ppi = |flags: u8| {
        bytes![[0, 0, 32, 0, 105, 0, 0, 0], [2, 0, 20, 0], [0; 8], [flags], [0; 11], [0; 30]]
    };
    let cases = [
        (127, radiotap(0x10), 4),
        (127, radiotap(0x20), 0),
        (113, bytes![[0, 0, 3, 0x23], [0; 12], radiotap(0x10)], 4),
        (192, ppi(1), 4),
        (192, ppi(2), 0),
        (274, bytes![[0x55; 7], [0xd5], frame()], 4),
    ];
    for (link, bytes, expected) in cases {
        assert_eq!(declared(File::pcap(link.into()).record(1, 0, &bytes)), [expected]);
        let frame = Frame::new(LinkType::new(link), None, 99, &bytes);
        assert_eq!((frame.fcs_length(), Packet::from(frame).fcs_length()), (expected, expected));
    }
}

#[test]
fn it_keeps_apart_from_the_time_and_within_the_length() {
    let time = Timestamp::new(-62_167_219_200, 7);
    let packet = Packet::from(header()).with_fcs_length(4).with_timestamp(time);
    assert_eq!((packet.fcs_length(), packet.timestamp()), (4, time));
    assert_eq!(packet.with_fcs_length(1000).fcs_length(), 60);
}

/// The length, check sequence and captured bytes of frames of 46 bytes, after being written.
fn written(mut writer: Writer<Vec<u8>>, fcs_lengths: [u32; 2]) -> Vec<(u32, u32, usize)> {
    let bytes = bytes![frame(), [1, 2, 3, 4]];
    for fcs_length in fcs_lengths {
        let frame = Frame::new(LinkType::ETHERNET, None, 46, &bytes);
        writer.write(frame.with_fcs_length(fcs_length)).unwrap();
    }
    let outcome = read(writer.finish().unwrap());
    let both = outcome.packets.iter().zip(&outcome.frames);
    both.map(|(packet, frame)| (packet.length(), packet.fcs_length(), frame.3.len())).collect()
}

#[test]
fn pcapng_is_written_with_each_frames_own() {
    assert_eq!(written(Writer::new(Vec::new()), [4, 0]), [(46, 4, 46), (46, 0, 46)]);
}

#[test]
fn pcap_is_written_with_the_first_frames_and_keeps_the_length_without_it() {
    let pcap = || Writer::pcap(Vec::new());
    assert_eq!(written(pcap(), [4, 4]), [(46, 4, 46), (46, 4, 46)]);
    assert_eq!(written(pcap(), [4, 0]), [(46, 4, 46), (50, 4, 46)]);
    assert_eq!(written(pcap(), [0, 4]), [(46, 0, 46), (42, 0, 42)]);
}
