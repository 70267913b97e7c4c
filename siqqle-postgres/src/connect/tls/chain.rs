//! Looks for a chain from the server's certificate to a root that libpq would accept.
//!
//! The web's rules take a trusted certificate for a bare key, and read no common name. OpenSSL, and
//! so libpq, judges every certificate up to a self-signed one.

use x509_parser::revocation_list::CertificateRevocationList;

use super::certificate::{Algorithms, Certificate};
use super::rules;

/// Bounds the work that a server can cause with certificates that all name one another.
const MOST_LINKS_TRIED: usize = 100;

pub struct ChainSearch<'s, 'a> {
    /// What the server sent along with its own certificate.
    pub sent: &'s [Certificate<'a>],
    pub trusted: &'s [Certificate<'a>],
    pub revocations: &'s [CertificateRevocationList<'a>],
    pub algorithms: Algorithms,
    /// In seconds since 1970.
    pub now: i64,
}

impl<'s, 'a> ChainSearch<'s, 'a> {
    /// The error says what is wrong with the first chain that was found.
    pub fn verify(&self, server: &'s Certificate<'a>) -> Result<(), String> {
        let mut first_fault = None;
        let mut pending = vec![vec![server]];
        let mut links_left = MOST_LINKS_TRIED;
        while let Some(chain) = pending.pop() {
            let last = chain[chain.len() - 1];
            let is_trusted = self.trusted.iter().any(|trusted| trusted.is(last));
            if last.is_self_signed() {
                match is_trusted.then(|| self.judge(&chain)) {
                    Some(Ok(())) => return Ok(()),
                    Some(Err(fault)) => first_fault = first_fault.or(Some(fault)),
                    None => {}
                }
                continue;
            }
            let sent = self.sent.iter().map(|issuer| (issuer, false));
            for (issuer, is_issuer_trusted) in sent.chain(self.trusted.iter().map(|it| (it, true)))
            {
                let is_new = !chain.iter().any(|below| below.is(issuer));
                if links_left == 0 || !is_new || !last.names_as_issuer(issuer) {
                    continue;
                }
                links_left -= 1;
                // Between two trusted certificates, an algorithm that we lack hides no forgery.
                let signed = last.is_signed_by(issuer, self.algorithms);
                if signed.unwrap_or(is_trusted && is_issuer_trusted) {
                    pending.push([&chain[..], &[issuer]].concat());
                }
            }
        }
        Err(first_fault.unwrap_or_else(|| {
            "the server's certificate leads to no self-signed root in sslrootcert; put the root \
             there, and give it another name than the server's"
                .to_owned()
        }))
    }

    fn judge(&self, chain: &[&Certificate<'_>]) -> Result<(), String> {
        for (at, certificate) in chain.iter().enumerate() {
            let issuer = chain.get(at + 1).unwrap_or(certificate);
            let checked = rules::check(chain, at, self.now).and_then(|()| {
                rules::check_revocation(
                    certificate,
                    issuer,
                    self.revocations,
                    self.algorithms,
                    self.now,
                )
            });
            checked.map_err(|fault| {
                let role = match at {
                    0 => "server's",
                    _ if at + 1 == chain.len() => "root",
                    _ => "intermediate",
                };
                format!("the {role} certificate ({}) {fault}", certificate.subject)
            })?;
        }
        Ok(())
    }
}
