//! The fields of a certificate that rustls does not expose, also of those that it will not read.

use std::net::IpAddr;

use rustls::pki_types::{SignatureVerificationAlgorithm, UnixTime};
use sha2::{Digest, Sha256, Sha384, Sha512};

use super::der::{Element, Elements, OCTET_STRING, OID, SEQUENCE, UTC_TIME};

const VERSION_TAG: u8 = 0xa0;
const EXTENSIONS_TAG: u8 = 0xa3;
const DNS_NAME_TAG: u8 = 0x82;
const IP_ADDRESS_TAG: u8 = 0x87;

const COMMON_NAME: &[u8] = &[0x55, 0x04, 0x03];
const ALTERNATIVE_NAMES: &[u8] = &[0x55, 0x1d, 0x11];

// The stems of object identifiers, which one more byte completes.
const RSA_SIGNATURES: &[u8] = &[0x2a, 0x86, 0x48, 0x86, 0xf7, 0x0d, 0x01, 0x01];
const ECDSA_SIGNATURES: &[u8] = &[0x2a, 0x86, 0x48, 0xce, 0x3d, 0x04, 0x03];
const HASHES: &[u8] = &[0x60, 0x86, 0x48, 0x01, 0x65, 0x03, 0x04, 0x02];

pub struct Certificate<'a> {
    whole: &'a [u8],
    /// Version 1 has no extensions. `openssl x509 -req` made it by default until OpenSSL 3.2.
    pub is_version_1: bool,
    signed_part: &'a [u8],
    signature_algorithm: Element<'a>,
    signature: &'a [u8],
    issuer: Element<'a>,
    validity: Element<'a>,
    subject: Element<'a>,
    pub public_key: Element<'a>,
    extensions: Option<Element<'a>>,
}

impl<'a> Certificate<'a> {
    pub fn parse(der: &'a [u8]) -> Option<Self> {
        let mut outer = Elements(der).tagged(SEQUENCE)?.children();
        let signed = outer.tagged(SEQUENCE)?;
        let mut fields = signed.children();
        let is_version_1 = fields.tagged(VERSION_TAG).is_none();
        let _serial_number = fields.next()?;
        let _signature_algorithm = fields.next()?;
        Some(Self {
            whole: der,
            is_version_1,
            signed_part: signed.whole,
            signature_algorithm: outer.tagged(SEQUENCE)?,
            signature: outer.bits()?,
            issuer: fields.tagged(SEQUENCE)?,
            validity: fields.tagged(SEQUENCE)?,
            subject: fields.tagged(SEQUENCE)?,
            public_key: fields.tagged(SEQUENCE)?,
            extensions: fields.find(|field| field.tag == EXTENSIONS_TAG),
        })
    }

    /// The `tls-server-end-point` of RFC 5929: its hash by its signature's own hash function.
    pub fn end_point_hash(&self) -> Option<Vec<u8>> {
        let mut algorithm = self.signature_algorithm.children();
        let (last, stem) = algorithm.tagged(OID)?.content.split_last()?;
        let (last, stem) = if (stem, *last) == (RSA_SIGNATURES, 10) {
            // RSA-PSS names its hash in its first parameter.
            let hash = algorithm.next()?.children().next()?.children().next()?;
            hash.children().tagged(OID)?.content.split_last()?
        } else {
            (last, stem)
        };
        match (stem, last) {
            // SHA-256 also stands in for MD5 and SHA-1.
            (RSA_SIGNATURES, 4 | 5 | 11) | (ECDSA_SIGNATURES, 2) | (HASHES, 1) => {
                Some(Sha256::digest(self.whole).to_vec())
            }
            (RSA_SIGNATURES, 12) | (ECDSA_SIGNATURES, 3) | (HASHES, 2) => {
                Some(Sha384::digest(self.whole).to_vec())
            }
            (RSA_SIGNATURES, 13) | (ECDSA_SIGNATURES, 4) | (HASHES, 3) => {
                Some(Sha512::digest(self.whole).to_vec())
            }
            _ => None,
        }
    }

    /// libpq's rule: the alternative names, and the common name if none is of the host's kind.
    pub fn is_for(&self, host: &str, allow_common_name: bool) -> bool {
        let address = host.parse().ok().map(|address| match address {
            IpAddr::V4(address) => address.octets().to_vec(),
            IpAddr::V6(address) => address.octets().to_vec(),
        });
        let own_kind = if address.is_some() { IP_ADDRESS_TAG } else { DNS_NAME_TAG };
        let fits = |pattern: &[u8]| {
            let (pattern, name) = match (pattern.strip_prefix(b"*."), host.split_once('.')) {
                (Some(domain), Some((_, parent))) if address.is_none() => (domain, parent),
                _ => (pattern, host),
            };
            pattern.eq_ignore_ascii_case(name.trim_end_matches('.').as_bytes())
        };
        let names: Vec<_> = self.alternative_names().into_iter().flatten().collect();
        let listed = names.iter().any(|name| match name.tag {
            DNS_NAME_TAG => fits(name.content),
            IP_ADDRESS_TAG => address.as_deref() == Some(name.content),
            _ => false,
        });
        let falls_back = allow_common_name && names.iter().all(|name| name.tag != own_kind);
        listed || (falls_back && self.common_name().is_some_and(fits))
    }

    pub fn is_valid_at(&self, now: UnixTime) -> bool {
        let mut bounds = self.validity.children().map(seconds_since_epoch);
        let (Some(Some(from)), Some(Some(until))) = (bounds.next(), bounds.next()) else {
            return false;
        };
        i64::try_from(now.as_secs()).is_ok_and(|now| (from..=until).contains(&now))
    }

    pub fn is_issued_by(
        &self,
        issuer: &Self,
        known: &[&dyn SignatureVerificationAlgorithm],
    ) -> bool {
        let mut fitting = known
            .iter()
            .filter(|algorithm| *algorithm.signature_alg_id() == *self.signature_algorithm.content);
        self.issuer.whole == issuer.subject.whole
            && fitting.any(|algorithm| issuer.signed(*algorithm, self.signed_part, self.signature))
    }

    /// Whether `signature` was made over `message` with this certificate's key.
    pub fn signed(
        &self,
        algorithm: &dyn SignatureVerificationAlgorithm,
        message: &[u8],
        signature: &[u8],
    ) -> bool {
        let mut parts = self.public_key.children();
        let (Some(kind), Some(key)) = (parts.tagged(SEQUENCE), parts.bits()) else { return false };
        *algorithm.public_key_alg_id() == *kind.content
            && algorithm.verify_signature(key, message, signature).is_ok()
    }

    fn alternative_names(&self) -> Option<Elements<'a>> {
        let mut extensions = self.extensions?.children().tagged(SEQUENCE)?.children();
        let mut rest = extensions.find_map(|extension| after_id(extension, ALTERNATIVE_NAMES))?;
        let value = rest.find(|part| part.tag == OCTET_STRING)?;
        Some(value.children().tagged(SEQUENCE)?.children())
    }

    fn common_name(&self) -> Option<&'a [u8]> {
        let mut attributes = self.subject.children().flat_map(Element::children);
        Some(attributes.find_map(|attribute| after_id(attribute, COMMON_NAME))?.next()?.content)
    }
}

/// The rest of a sequence that starts with the object identifier `id`.
fn after_id<'a>(sequence: Element<'a>, id: &[u8]) -> Option<Elements<'a>> {
    let mut parts = sequence.children();
    (parts.tagged(OID)?.content == id).then_some(parts)
}

/// Reads `YYMMDDhhmmssZ` or `YYYYMMDDhhmmssZ`.
fn seconds_since_epoch(time: Element<'_>) -> Option<i64> {
    let digits = time.content.strip_suffix(b"Z").filter(|d| d.iter().all(u8::is_ascii_digit))?;
    let (pairs, _) = digits.as_chunks();
    let value = |[tens, ones]: &[u8; 2]| i64::from((tens - b'0') * 10 + (ones - b'0'));
    let numbers: Vec<i64> = pairs.iter().map(value).collect();
    let (year, rest) = match (time.tag, &numbers[..]) {
        (UTC_TIME, [year, rest @ ..]) => (year + if *year < 50 { 2000 } else { 1900 }, rest),
        (_, [century, year, rest @ ..]) => (century * 100 + year, rest),
        _ => return None,
    };
    let &[month, day, hour, minute, second] = rest else { return None };
    // With years that start in March, the leap day comes last and months follow a formula.
    let (year, month) = if month < 3 { (year - 1, month + 9) } else { (year, month - 3) };
    let days = year * 365 + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day;
    const EPOCH: i64 = 719_469;
    Some((((days - EPOCH) * 24 + hour) * 60 + minute) * 60 + second)
}
