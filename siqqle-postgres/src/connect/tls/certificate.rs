//! A certificate, and how it relates to its issuer.

use std::ops::Deref;

use rustls::pki_types::SignatureVerificationAlgorithm;
use sha2::{Digest, Sha256, Sha384, Sha512};
use x509_parser::asn1_rs::{Any, FromDer, Oid};
use x509_parser::certificate::X509Certificate;
use x509_parser::extensions::{GeneralName, ParsedExtension};
use x509_parser::signature_algorithm::RsaSsaPssParams;
use x509_parser::x509::{AlgorithmIdentifier, X509Name, X509Version};

pub type Algorithms = &'static [&'static dyn SignatureVerificationAlgorithm];

const RSA_PSS: &str = "1.2.840.113549.1.1.10";

pub struct Certificate<'a>(X509Certificate<'a>);

#[derive(PartialEq)]
enum Hash {
    /// MD5 or SHA-1.
    Weak,
    Sha256,
    Sha384,
    Sha512,
}

impl<'a> Certificate<'a> {
    pub fn parse(der: &'a [u8]) -> Option<Self> {
        X509Certificate::from_der(der).ok().map(|(_, certificate)| Self(certificate))
    }

    /// Version 1 has no extensions. `openssl x509 -req` made it by default until OpenSSL 3.2.
    pub fn is_version_1(&self) -> bool {
        self.version == X509Version::V1
    }

    pub fn is(&self, other: &Self) -> bool {
        self.as_raw() == other.as_raw()
    }

    /// The first extension that `pick` takes.
    pub fn extension<'s, T>(
        &'s self,
        pick: impl Fn(&'s ParsedExtension<'a>) -> Option<T>,
    ) -> Option<T> {
        self.extensions().iter().find_map(|extension| pick(extension.parsed_extension()))
    }

    pub fn alternative_names(&self) -> &[GeneralName<'a>] {
        let names = self.extension(|extension| match extension {
            ParsedExtension::SubjectAlternativeName(names) => Some(&names.general_names[..]),
            _ => None,
        });
        names.unwrap_or_default()
    }

    /// The `tls-server-end-point` of RFC 5929: its hash by its signature's own hash function.
    pub fn end_point_hash(&self) -> Option<Vec<u8>> {
        Some(match self.signature_hash()? {
            Hash::Weak | Hash::Sha256 => Sha256::digest(self.as_raw()).to_vec(),
            Hash::Sha384 => Sha384::digest(self.as_raw()).to_vec(),
            Hash::Sha512 => Sha512::digest(self.as_raw()).to_vec(),
        })
    }

    pub fn has_weak_signature(&self) -> bool {
        self.signature_hash() == Some(Hash::Weak)
    }

    fn signature_hash(&self) -> Option<Hash> {
        let AlgorithmIdentifier { algorithm, parameters } = &self.signature_algorithm;
        let id = match algorithm.to_id_string() {
            id if id != RSA_PSS => id,
            _ => RsaSsaPssParams::try_from(parameters.as_ref()?)
                .ok()?
                .hash_algorithm_oid()
                .to_id_string(),
        };
        // Each hash with RSA, with ECDSA, and alone.
        Some(match id.as_str() {
            "1.2.840.113549.1.1.4" => Hash::Weak,
            "1.2.840.113549.1.1.5" | "1.2.840.10045.4.1" | "1.3.14.3.2.26" => Hash::Weak,
            "1.2.840.113549.1.1.11" | "1.2.840.10045.4.3.2" | "2.16.840.1.101.3.4.2.1" => {
                Hash::Sha256
            }
            "1.2.840.113549.1.1.12" | "1.2.840.10045.4.3.3" | "2.16.840.1.101.3.4.2.2" => {
                Hash::Sha384
            }
            "1.2.840.113549.1.1.13" | "1.2.840.10045.4.3.4" | "2.16.840.1.101.3.4.2.3" => {
                Hash::Sha512
            }
            _ => return None,
        })
    }

    pub fn is_self_issued(&self) -> bool {
        is_same_name(&self.subject, &self.issuer)
    }

    /// As in OpenSSL, this goes by what the certificate says, and not by its signature.
    pub fn is_self_signed(&self) -> bool {
        let family = |id: &Oid<'_>| id.iter().map(|arcs| arcs.take(4).collect::<Vec<_>>());
        self.names_as_issuer(self)
            && family(&self.signature_algorithm.algorithm)
                == family(&self.subject_pki.algorithm.algorithm)
    }

    pub fn names_as_issuer(&self, issuer: &Self) -> bool {
        let authority = self.extension(|extension| match extension {
            ParsedExtension::AuthorityKeyIdentifier(authority) => Some(authority),
            _ => None,
        });
        let key = issuer.extension(|extension| match extension {
            ParsedExtension::SubjectKeyIdentifier(key) => Some(key),
            _ => None,
        });
        is_same_name(&self.issuer, &issuer.subject)
            && authority.is_none_or(|authority| {
                let keys = authority.key_identifier.as_ref().zip(key);
                keys.is_none_or(|(named, own)| named == own)
                    && authority.authority_cert_serial.is_none_or(|it| it == issuer.raw_serial())
            })
    }

    /// `None` if none of the `known` algorithms can tell.
    pub fn is_signed_by(&self, issuer: &Self, known: Algorithms) -> Option<bool> {
        let message = self.tbs_certificate.as_ref();
        let signature = &self.signature_value.data;
        issuer.signed_with(&self.signature_algorithm, known, message, signature)
    }

    /// Whether its key made `signature`. `None` if none of the `known` algorithms can tell.
    pub fn signed_with(
        &self,
        algorithm: &AlgorithmIdentifier<'_>,
        known: Algorithms,
        message: &[u8],
        signature: &[u8],
    ) -> Option<bool> {
        let mut fitting =
            known.iter().filter(|it| is_encoded_as(algorithm, &it.signature_alg_id()));
        fitting.find_map(|algorithm| self.signed(*algorithm, message, signature))
    }

    /// Whether its key made `signature`. `None` if the algorithm is for another kind of key.
    pub fn signed(
        &self,
        algorithm: &dyn SignatureVerificationAlgorithm,
        message: &[u8],
        signature: &[u8],
    ) -> Option<bool> {
        let key = &self.subject_pki;
        is_encoded_as(&key.algorithm, &algorithm.public_key_alg_id()).then(|| {
            algorithm.verify_signature(&key.subject_public_key.data, message, signature).is_ok()
        })
    }
}

impl<'a> Deref for Certificate<'a> {
    type Target = X509Certificate<'a>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

pub fn is_same_name(a: &X509Name<'_>, b: &X509Name<'_>) -> bool {
    a.as_raw() == b.as_raw() || comparable(a) == comparable(b)
}

/// The parts of a name, without the case, spacing and type of string that do not tell names apart.
pub fn comparable(name: &X509Name<'_>) -> Vec<(String, String)> {
    let parts = name.iter_attributes().map(|part| {
        let text = String::from_utf8_lossy(part.as_slice()).to_ascii_lowercase();
        let words: Vec<_> = text.split_ascii_whitespace().collect();
        (part.attr_type().to_id_string(), words.join(" "))
    });
    parts.collect()
}

/// rustls gives an algorithm as its identifier and its parameters, one after the other.
fn is_encoded_as(algorithm: &AlgorithmIdentifier<'_>, encoded: &[u8]) -> bool {
    Oid::from_der(encoded).is_ok_and(|(rest, id)| {
        let parameters = Any::from_der(rest).ok().map(|(_, it)| (it.tag(), it.data));
        id == algorithm.algorithm
            && parameters == algorithm.parameters.as_ref().map(|it| (it.tag(), it.data))
    })
}
