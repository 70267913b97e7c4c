//! The hosts that a certificate is for, and the names that an authority may vouch for.

use std::net::IpAddr;

use x509_parser::extensions::{GeneralName, GeneralSubtree, NameConstraints};

use super::certificate::{Certificate, comparable};

/// libpq's rule: the alternative names, and the common name if none is of the host's kind.
pub fn is_for(certificate: &Certificate<'_>, host: &str, allow_common_name: bool) -> bool {
    let address = host.parse().ok().map(|address| match address {
        IpAddr::V4(address) => address.octets().to_vec(),
        IpAddr::V6(address) => address.octets().to_vec(),
    });
    let fits = |pattern: &[u8]| {
        let (pattern, name) = match (pattern.strip_prefix(b"*."), host.split_once('.')) {
            (Some(domain), Some((first, parent))) if address.is_none() && !first.is_empty() => {
                (domain, parent)
            }
            _ => (pattern, host),
        };
        !pattern.is_empty() && pattern.eq_ignore_ascii_case(name.trim_end_matches('.').as_bytes())
    };
    let names = certificate.alternative_names();
    let is_listed = names.iter().any(|name| match name {
        GeneralName::DNSName(name) => fits(name.as_bytes()),
        GeneralName::IPAddress(listed) => address.as_deref() == Some(*listed),
        _ => false,
    });
    let has_own_kind = names.iter().any(|name| match name {
        GeneralName::DNSName(_) => address.is_none(),
        GeneralName::IPAddress(_) => address.is_some(),
        GeneralName::Invalid(..) => true,
        _ => false,
    });
    let common_name = certificate.subject.iter_common_name().next();
    is_listed
        || (allow_common_name && !has_own_kind && common_name.is_some_and(|it| fits(it.as_slice())))
}

/// The first of a certificate's names that the constraints rule out.
pub fn first_outside(
    certificate: &Certificate<'_>,
    constraints: &NameConstraints<'_>,
    is_server: bool,
) -> Option<String> {
    let subject = &certificate.subject;
    let listed = certificate.alternative_names();
    let mut names = listed.to_vec();
    names.extend(subject.iter().next().map(|_| GeneralName::DirectoryName(subject.clone())));
    let emails = subject.iter_email().filter_map(|email| email.as_str().ok());
    names.extend(emails.map(GeneralName::RFC822Name));
    if is_server && !listed.iter().any(|name| matches!(name, GeneralName::DNSName(_))) {
        // By its bytes, as `is_for` reads it, whatever its type of string.
        let common = subject.iter_common_name().filter_map(|it| str::from_utf8(it.as_slice()).ok());
        names.extend(common.filter(|name| is_domain(name)).map(GeneralName::DNSName));
    }
    let is_outside = |name: &&GeneralName<'_>| {
        let verdicts = |subtrees: &Option<Vec<GeneralSubtree<'_>>>| -> Vec<_> {
            let bases = subtrees.iter().flatten().map(|subtree| &subtree.base);
            let alike = bases.filter(|base| is_same_kind(name, base));
            alike.map(|base| is_within(name, base)).collect()
        };
        let permitted = verdicts(&constraints.permitted_subtrees);
        (!permitted.is_empty() && !permitted.contains(&Some(true)))
            || verdicts(&constraints.excluded_subtrees).iter().any(|it| *it != Some(false))
    };
    names.iter().find(is_outside).map(|name| match name {
        GeneralName::DNSName(name) => (*name).to_owned(),
        other => other.to_string(),
    })
}

/// The common names that OpenSSL holds to constraints: two labels or more, and no wildcard.
fn is_domain(name: &str) -> bool {
    let is_label = |label: &str| {
        !label.is_empty()
            && label.trim_matches('-') == label
            && label.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
    };
    name.contains('.') && name.split('.').all(is_label)
}

fn is_same_kind(a: &GeneralName<'_>, b: &GeneralName<'_>) -> bool {
    match (a, b) {
        (GeneralName::OtherName(a, _), GeneralName::OtherName(b, _)) => a == b,
        _ => std::mem::discriminant(a) == std::mem::discriminant(b),
    }
}

/// `None` for a kind of name that cannot be judged.
fn is_within(name: &GeneralName<'_>, base: &GeneralName<'_>) -> Option<bool> {
    use GeneralName::{DNSName, DirectoryName, IPAddress, RFC822Name, URI};

    Some(match (name, base) {
        (DNSName(name), DNSName(base)) => {
            base.is_empty() || is_at(name, base) || is_at(name, &format!(".{base}"))
        }
        (IPAddress(address), IPAddress(base)) => {
            let (network, mask) = base.split_at(base.len() / 2);
            let mut bytes = address.iter().zip(network).zip(mask);
            address.len() == mask.len() && bytes.all(|((a, b), mask)| a & mask == b & mask)
        }
        (DirectoryName(name), DirectoryName(base)) => {
            comparable(name).starts_with(&comparable(base))
        }
        (RFC822Name(email), RFC822Name(base)) => {
            let (user, host) = email.rsplit_once('@')?;
            let (only_user, domain) = base.rsplit_once('@').unwrap_or(("", base));
            (only_user.is_empty() || only_user == user) && is_at(host, domain)
        }
        (URI(uri), URI(base)) => is_at(uri.split_once("://")?.1.split([':', '/']).next()?, base),
        _ => return None,
    })
}

/// Whether `host` is `base`, or lies below a `base` that starts with a dot.
fn is_at(host: &str, base: &str) -> bool {
    let host = host.to_ascii_lowercase();
    let base = base.to_ascii_lowercase();
    if base.starts_with('.') { host.ends_with(&base) } else { host == base }
}
