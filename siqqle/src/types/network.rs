use std::fmt;
use std::net::IpAddr;

use super::text::{digits, from_hex, text_form};

/// An `inet` or a `cidr`: an address with the length of its network prefix.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Inet {
    address: IpAddr,
    prefix: u8,
}

/// A `macaddr` of six bytes or a `macaddr8` of eight.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MacAddr {
    bytes: [u8; 8],
    length: u8,
}

impl Inet {
    /// The address in a network, if it has that many bits.
    pub fn new(address: IpAddr, prefix: u8) -> Option<Self> {
        (prefix <= Self::from(address).prefix).then_some(Self { address, prefix })
    }

    /// The address.
    pub fn address(self) -> IpAddr {
        self.address
    }

    /// The number of leading bits that name the network.
    pub fn prefix(self) -> u8 {
        self.prefix
    }

    fn parse(text: &str) -> Option<Self> {
        match text.split_once('/') {
            Some((address, prefix)) => Self::new(address.parse().ok()?, digits(prefix)?),
            None => text.parse::<IpAddr>().ok().map(Self::from),
        }
    }
}

impl From<IpAddr> for Inet {
    fn from(address: IpAddr) -> Self {
        Self { address, prefix: if address.is_ipv4() { 32 } else { 128 } }
    }
}

impl fmt::Display for Inet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Self::from(self.address) {
            return self.address.fmt(f);
        }
        write!(f, "{}/{}", self.address, self.prefix)
    }
}

impl MacAddr {
    /// The address, if there are six or eight bytes.
    pub fn new(bytes: &[u8]) -> Option<Self> {
        let mut address = Self { bytes: [0; 8], length: bytes.len() as u8 };
        address.bytes.get_mut(..bytes.len())?.copy_from_slice(bytes);
        matches!(bytes.len(), 6 | 8).then_some(address)
    }

    /// The six or eight bytes.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes[..usize::from(self.length)]
    }

    fn parse(text: &str) -> Option<Self> {
        Self::new(&from_hex(&text.replace([':', '-', '.'], ""))?)
    }
}

impl fmt::Display for MacAddr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02x}", self.bytes[0])?;
        self.as_bytes()[1..].iter().try_for_each(|byte| write!(f, ":{byte:02x}"))
    }
}

text_form!(Inet, "an address such as 192.0.2.1 or 2001:db8::/32");
text_form!(MacAddr, "a hardware address such as 08:00:2b:01:02:03");
