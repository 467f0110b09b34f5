//! Packet headers from pcap, pcapng, traces and interfaces for matchline.
