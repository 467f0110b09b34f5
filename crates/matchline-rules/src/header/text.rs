//! A header as one line of text: `tcp 10.0.0.1:4000 > 10.0.0.2:22 tcp_flags=syn`.

use std::fmt;
use std::net::{IpAddr, SocketAddr};
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::fault::{Fault, Parsed, Quoted};
use crate::field::{FIVE_TUPLE, Family, Field, Fragment};
use crate::{Header, ParseError, names};

const EXAMPLE: &str = "write a header as in `tcp 10.0.0.1:4000 > 10.0.0.2:22`";

/// The fields that follow the addresses as `key=value`.
const KEYS: &[Field] = Field::ALL.split_at(FIVE_TUPLE).1;

impl fmt::Display for Header {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match names::PROTOCOLS.name(self.proto().into()) {
            Some(name) => f.write_str(name)?,
            None => write!(f, "{}", self.proto())?,
        }
        let ends = [(" ", self.src(), self.src_port()), (" > ", self.dst(), self.dst_port())];
        for (before, address, port) in ends {
            match port {
                Some(port) => write!(f, "{before}{}", SocketAddr::new(address, port))?,
                None => write!(f, "{before}{address}")?,
            }
        }
        for &field in KEYS {
            let Some(value) = self.get(field) else { continue };
            match (field, value) {
                // A field that every packet has is 0 unless the text says otherwise.
                (_, 0) if !field.is_optional() => {}
                (Field::TcpFlags, 0) => f.write_str(" tcp_flags=none")?,
                (Field::TcpFlags, _) => {
                    let set = (0..8).filter_map(|bit| names::TCP_FLAGS.name(value & 1 << bit));
                    write!(f, " tcp_flags={}", set.collect::<Vec<_>>().join(","))?;
                }
                (Field::Fragment, 1) => f.write_str(" fragment=first")?,
                (Field::Fragment, _) => f.write_str(" fragment=later")?,
                _ => write!(f, " {}={value}", field.name())?,
            }
        }
        Ok(())
    }
}

impl FromStr for Header {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        Ok(header(text)?)
    }
}

impl Serialize for Header {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Header {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}

fn header(text: &str) -> Parsed<'_, Header> {
    let Some((left, right)) = text.split_once('>') else {
        return Err(Fault::new(text, "there is no `>` between the addresses").help(EXAMPLE));
    };
    let left = left.strip_suffix('-').unwrap_or(left).trim();
    let (proto, src) = left.split_once(char::is_whitespace).unwrap_or((left, ""));
    let proto = names::PROTOCOLS.value(proto, 255).ok_or_else(|| {
        let fault = Fault::expected("a protocol name or a number up to 255", proto);
        fault.help(EXAMPLE).suggest(names::PROTOCOLS.all())
    })?;
    let mut words = right.split_whitespace();
    let (src, src_port) = endpoint(src.trim())?;
    let (dst, dst_port) = endpoint(words.next().unwrap_or(""))?;
    let header = Header::new(src, dst, proto as u8)
        .ok_or_else(|| Fault::new(text, "one address is IPv4 and the other IPv6"))?;

    let mut given = Vec::new();
    match (src_port, dst_port) {
        (None, None) => {}
        (Some(src), Some(dst)) => {
            given.extend([(Field::SrcPort, src.into()), (Field::DstPort, dst.into())]);
        }
        _ => return Err(Fault::new(text, "a header has both ports or neither").help(EXAMPLE)),
    }
    for word in words {
        let (field, value) = key_value(word)?;
        if given.iter().any(|&(earlier, _)| earlier == field) {
            return Err(Fault::new(word, format!("`{}` is given twice", field.name())));
        }
        given.push((field, value));
    }
    let header = given.iter().fold(header, |header, &(field, value)| with(header, field, value));
    match given.iter().find(|&&(field, _)| header.get(field).is_none()) {
        None => Ok(header),
        Some((field, _)) => {
            let later = header.fragment() == Fragment::Later;
            let lacker = if later { "a later fragment" } else { "a packet of this protocol" };
            Err(Fault::new(text, format!("{lacker} has no `{}`", field.name())))
        }
    }
}

fn endpoint(word: &str) -> Parsed<'_, (IpAddr, Option<u16>)> {
    let bare = word.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(word);
    if let Ok(address) = bare.parse() {
        return Ok((address, None));
    }
    let socket: SocketAddr = word.parse().map_err(|_| {
        Fault::expected("an address, with or without a port up to 65535", word)
            .help("write `10.0.0.1`, `10.0.0.1:80`, `2001:db8::1` or `[2001:db8::1]:80`")
    })?;
    Ok((socket.ip(), Some(socket.port())))
}

fn key_value(word: &str) -> Parsed<'_, (Field, u128)> {
    let (key, value) = word.split_once('=').unwrap_or((word, ""));
    let Some(&field) = KEYS.iter().find(|field| field.name().eq_ignore_ascii_case(key)) else {
        let keys = KEYS.iter().map(|field| field.name()).collect::<Vec<_>>();
        let fault = Fault::new(key, format!("unknown field {}", Quoted(key)));
        return Err(fault.help(format!("the fields are {}", keys.join(", "))).suggest(keys));
    };
    let max = field.max(Family::V4);
    let number = match (field, names::of(field).value(value, max)) {
        (_, Some(number)) => number,
        (Field::TcpFlags, None) => tcp_flags(value)?,
        (Field::Fragment, None) => {
            return Err(Fault::expected("`none`, `first` or `later`", value));
        }
        (_, None) => return Err(Fault::expected(format_args!("`{key}` from 0 to {max}"), value)),
    };
    Ok((field, number))
}

fn tcp_flags(list: &str) -> Parsed<'_, u128> {
    if list.eq_ignore_ascii_case("none") {
        return Ok(0);
    }
    list.split(',').try_fold(0, |flags, name| match names::TCP_FLAGS.number(name) {
        Some(bit) => Ok(flags | u128::from(bit)),
        None => Err(Fault::expected("TCP flags such as `syn,ack`, or `none`", name)),
    })
}

/// Sets one field that is not an address or the protocol. `value` is within the field's range.
fn with(header: Header, field: Field, value: u128) -> Header {
    match field {
        Field::SrcPort => header.with_ports(value as u16, header.dst_port),
        Field::DstPort => header.with_ports(header.src_port, value as u16),
        Field::TcpFlags => header.with_tcp_flags(value as u8),
        Field::IcmpType => header.with_icmp(value as u8, header.icmp_code),
        Field::IcmpCode => header.with_icmp(header.icmp_type, value as u8),
        Field::Dscp => header.with_dscp(value as u8),
        Field::Vlan => header.with_vlan(value as u16),
        Field::Fragment => {
            header.with_fragment([Fragment::None, Fragment::First, Fragment::Later][value as usize])
        }
        Field::Src | Field::Dst | Field::Proto => header,
    }
}
