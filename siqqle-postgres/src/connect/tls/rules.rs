//! What OpenSSL asks of each certificate in a server's chain. An error goes on from "the certificate".

use x509_parser::extensions::{KeyUsage, NSCertType, ParsedExtension};
use x509_parser::revocation_list::CertificateRevocationList;

use super::certificate::{Algorithms, Certificate, is_same_name};
use super::names;

/// Netscape's and Microsoft's purposes, which stand for `serverAuth`.
const OLD_SERVER_PURPOSES: [&str; 2] = ["2.16.840.1.113730.4.1", "1.3.6.1.4.1.311.10.3.3"];

/// Checks the certificate at `at` in a chain that leads from the server's up to a root.
pub fn check(chain: &[&Certificate<'_>], at: usize, now: i64) -> Result<(), String> {
    let certificate = chain[at];
    let is_root = at + 1 == chain.len();
    let validity = &certificate.validity;
    if now < validity.not_before.timestamp() {
        return Err(format!("is not valid before {}; check the clock", validity.not_before));
    } else if now > validity.not_after.timestamp() {
        return Err(format!("expired on {}; renew it", validity.not_after));
    } else if !is_root && certificate.has_weak_signature() {
        return Err("is signed with MD5 or SHA-1; issue it anew".into());
    }
    check_extensions(certificate)?;
    if !serves_tls(certificate, at == 0) {
        return Err("has a key usage or a purpose that rules out a TLS server".into());
    }
    if at > 0 {
        check_authority(certificate, &chain[..at], is_root)?;
    }
    Ok(())
}

/// Each extension that restricts the certificate has to be understood.
fn check_extensions(certificate: &Certificate<'_>) -> Result<(), String> {
    if certificate.extensions_map().is_err() {
        return Err("has one extension twice; issue it anew".into());
    }
    for extension in certificate.extensions() {
        let id = extension.oid.to_id_string();
        let is_understood = match id.as_str() {
            // Key usage, alternative names, both constraints, purposes and Netscape's type.
            "2.5.29.15"
            | "2.5.29.17"
            | "2.5.29.19"
            | "2.5.29.30"
            | "2.5.29.37"
            | "2.16.840.1.113730.1.1" => extension.parsed_extension().error().is_none(),
            // Where revocations are published, and the policies, which libpq does not ask about.
            "2.5.29.31"
            | "2.5.29.32"
            | "2.5.29.33"
            | "2.5.29.36"
            | "2.5.29.54"
            | "1.3.6.1.5.5.7.48.1.5" => true,
            _ => !extension.critical,
        };
        if !is_understood {
            return Err(format!("has the extension {id}, which is unknown or malformed"));
        }
    }
    Ok(())
}

fn serves_tls(certificate: &Certificate<'_>, is_server: bool) -> bool {
    let has_purpose = certificate.extended_key_usage().ok().flatten().is_none_or(|purposes| {
        let mut others = purposes.value.other.iter().map(|id| id.to_id_string());
        purposes.value.server_auth || others.any(|id| OLD_SERVER_PURPOSES.contains(&id.as_str()))
    });
    let has_usage = key_usage(certificate).is_none_or(|usage| match is_server {
        true => usage.digital_signature() || usage.key_encipherment() || usage.key_agreement(),
        false => usage.key_cert_sign(),
    });
    let has_type = !is_server || netscape_type(certificate).is_none_or(NSCertType::ssl_server);
    has_purpose && has_usage && has_type
}

/// `below` starts with the server's certificate.
fn check_authority(
    authority: &Certificate<'_>,
    below: &[&Certificate<'_>],
    is_root: bool,
) -> Result<(), String> {
    let basic = authority.basic_constraints().ok().flatten().map(|basic| basic.value);
    let is_older_root = is_root
        && (authority.is_version_1()
            || key_usage(authority).is_some()
            || netscape_type(authority).is_some_and(NSCertType::ssl_ca));
    if !basic.map_or(is_older_root, |basic| basic.ca) {
        return Err("is no authority; issue it with basicConstraints=CA:TRUE".into());
    }
    // An authority's certificate for its own next key counts for neither limit.
    let intermediates = || below[1..].iter().filter(|it| !it.is_self_issued());
    let limit = basic.and_then(|basic| basic.path_len_constraint);
    if let Some(limit) = limit.filter(|limit| intermediates().count() > *limit as usize) {
        return Err(format!("allows a path length of {limit}, and the chain is longer"));
    }
    let Ok(Some(constraints)) = authority.name_constraints() else { return Ok(()) };
    let outside = names::first_outside(below[0], constraints.value, true).or_else(|| {
        intermediates().find_map(|it| names::first_outside(it, constraints.value, false))
    });
    outside.map_or(Ok(()), |name| Err(format!("has name constraints that rule out {name}")))
}

/// With any lists at all, the issuer's newest current one decides, for a root too.
pub fn check_revocation(
    certificate: &Certificate<'_>,
    issuer: &Certificate<'_>,
    lists: &[CertificateRevocationList<'_>],
    algorithms: Algorithms,
    now: i64,
) -> Result<(), String> {
    if lists.is_empty() {
        return Ok(());
    }
    let counts = |list: &&CertificateRevocationList<'_>| {
        let message = list.tbs_cert_list.as_ref();
        let signature = &list.signature_value.data;
        is_same_name(list.issuer(), &issuer.subject)
            && key_usage(issuer).is_none_or(KeyUsage::crl_sign)
            && list.last_update().timestamp() <= now
            && list.next_update().is_none_or(|next| now <= next.timestamp())
            && issuer.signed_with(&list.signature_algorithm, algorithms, message, signature)
                != Some(false)
    };
    // Of two that are as new, the first counts.
    let newest = lists.iter().rev().filter(counts).max_by_key(|list| list.last_update());
    let list = newest.ok_or("has an issuer with no current list in sslcrl; add one")?;
    if list.iter_revoked_certificates().any(|revoked| *revoked.serial() == certificate.serial) {
        return Err("is revoked".into());
    }
    Ok(())
}

fn key_usage<'c>(certificate: &'c Certificate<'_>) -> Option<&'c KeyUsage> {
    certificate.key_usage().ok().flatten().map(|usage| usage.value)
}

fn netscape_type<'c>(certificate: &'c Certificate<'_>) -> Option<&'c NSCertType> {
    certificate.extension(|extension| match extension {
        ParsedExtension::NSCertType(kind) => Some(kind),
        _ => None,
    })
}
