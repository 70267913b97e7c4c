//! Which certificates are trusted.

use super::Outcome::{Encrypted, Refused};
use super::{Bench, Outcome};

const FULL: &str = "sslmode=verify-full sslrootcert=~trusted.crt";
const OUTSIDE: Outcome = Refused("name constraints");
const OTHER_NAME: Outcome = Refused("not for the name");
const MISUSED: Outcome = Refused("key usage");

/// Words for the parts of a certificate. [`Certificates::make`] explains the rest.
const WORDS: &[(&str, &str)] = &[
    ("ROOT", "/CN=root; basicConstraints=CA:TRUE"),
    ("MIDDLE", "/CN=middle; basicConstraints=CA:TRUE"),
    ("V1", "/CN=db.corp.test"),
    ("V3", "/CN=db.corp.test; basicConstraints=CA:FALSE"),
    ("NAMED", "/CN=server; subjectAltName=DNS:db.corp.test"),
    ("ONLY ", "nameConstraints=critical,permitted;"),
    ("NEVER ", "nameConstraints=critical,excluded;"),
    ("ALSO ", "subjectAltName="),
];

impl Bench {
    /// Makes `0.crt`, `1.crt`, ... from a chain that is written from the root down. The server
    /// sends all but the root, and the client trusts those with the numbers in `trusted`.
    fn present(&mut self, chain: &str, trusted: &[usize]) {
        let chain =
            WORDS.iter().fold(chain.to_owned(), |chain, (word, text)| chain.replace(word, text));
        let links: Vec<_> = chain.split(" > ").collect();
        for (at, link) in links.iter().enumerate() {
            self.certificates.make(&at.to_string(), &at.saturating_sub(1).to_string(), link);
        }
        let last = links.len() - 1;
        let files = |numbers: &mut dyn Iterator<Item = usize>| -> Vec<_> {
            numbers.map(|number| format!("{number}.crt")).collect()
        };
        self.certificates.join("trusted.crt", &files(&mut trusted.iter().copied()));
        self.certificates.join("server.crt", &files(&mut (last.min(1)..=last).rev()));
        self.certificates.join("server.key", &[format!("{last}.key")]);
        self.certificates.install(&mut self.server, "server", "host scram-sha-256");
    }

    fn compare_chains(mut self, cases: &[(&str, Outcome)]) {
        for (chain, both) in cases {
            self.present(chain, &[0]);
            self.compare(chain, FULL, &[], *both);
        }
        self.finish();
    }
}

#[test]
fn name_constraints_hold_for_every_kind_of_name() {
    Bench::start().compare_chains(&[
        ("ROOT; ONLY DNS:corp.test > V1", Encrypted),
        ("ROOT; ONLY DNS:.CORP.test > V3", Encrypted),
        ("ROOT; ONLY DNS:other.test > V1", OUTSIDE),
        ("ROOT; ONLY DNS:other.test > V3", OUTSIDE),
        ("ROOT; ONLY DNS:orp.test > V3", OUTSIDE),
        ("ROOT; NEVER DNS:corp.test > V1", OUTSIDE),
        ("ROOT; NEVER DNS:other.test > V3", Encrypted),
        ("ROOT; ONLY DNS:other.test > NAMED", Refused("NameConstraint")),
        ("ROOT; ONLY DNS:other.test > V3; ALSO IP:127.0.0.1", OUTSIDE),
        ("ROOT; ONLY DNS:corp.test > /CN=db.corp.test/CN=db.other.test", OUTSIDE),
        ("ROOT; ONLY DNS:corp.test > /CN=db.other.test; ALSO DNS:db.corp.test", Encrypted),
        ("ROOT; ONLY DNS:corp.test > /CN=*.corp.test", Encrypted),
        ("ROOT > MIDDLE; ONLY DNS:other.test > V3", OUTSIDE),
        ("ROOT > MIDDLE; ONLY DNS:corp.test > V3", Encrypted),
        ("ROOT; ONLY DNS:other.test > MIDDLE > V3", OUTSIDE),
        ("ROOT; ONLY IP:10.0.0.0/255.0.0.0 > V1", Encrypted),
        ("ROOT; ONLY IP:10.0.0.0/255.0.0.0 > V3; ALSO IP:10.1.2.3", Encrypted),
        ("ROOT; ONLY email:corp.test > /CN=db.corp.test/emailAddress=a@corp.test", Encrypted),
        ("ROOT; ONLY email:corp.test > /CN=db.corp.test/emailAddress=a@other.test", OUTSIDE),
        ("ROOT; ONLY dirName:own; [own]; O=Corp > /O=corp/CN=db.corp.test", Encrypted),
        ("ROOT; ONLY dirName:own; [own]; O=Corp > /O=Other/CN=db.corp.test", OUTSIDE),
    ]);
}

#[test]
fn every_certificate_up_to_the_root_is_judged() {
    Bench::start().compare_chains(&[
        ("ROOT; expired > NAMED", Refused("root certificate (CN=root) expired")),
        ("ROOT; expired > V1", Refused("expired")),
        ("ROOT; early > NAMED", Refused("not valid before")),
        ("ROOT > MIDDLE; expired > NAMED", Refused("expired")),
        ("ROOT > V1; early", Refused("not valid before")),
        ("/CN=root > V1", Encrypted),
        ("/CN=root; keyUsage=keyCertSign > NAMED", Encrypted),
        ("/CN=root; basicConstraints=CA:FALSE > NAMED", Refused("no authority")),
        ("/CN=root; basicConstraints=CA:FALSE > V1", Refused("no authority")),
        ("/CN=root; ALSO DNS:root.test > NAMED", Refused("no authority")),
        ("ROOT > /CN=middle; basicConstraints=CA:FALSE > NAMED", Refused("UsedAsCa")),
        ("ROOT,pathlen:0 > NAMED", Encrypted),
        ("ROOT,pathlen:1 > MIDDLE > NAMED", Encrypted),
        ("ROOT,pathlen:0 > MIDDLE > NAMED", Refused("path length")),
        (
            "ROOT; 1.2.3.4=DER:0500 > NAMED; 2.25.329800735698586629295641978511506172918=DER:0500",
            Encrypted,
        ),
        ("ROOT; certificatePolicies=critical,1.2.3 > NAMED", Encrypted),
        ("ROOT; 1.2.3.4=critical,DER:0500 > NAMED", Refused("extension 1.2.3.4")),
        ("ROOT; rsa > V1", Encrypted),
        ("ROOT; ed25519 > MIDDLE; rsa > NAMED", Encrypted),
        ("/CN=db.corp.test; basicConstraints=CA:TRUE > V1", Refused("self-signed root")),
        ("/CN=db.corp.test; basicConstraints=CA:TRUE > V3", Encrypted),
    ]);
}

#[test]
fn a_key_is_used_only_for_what_its_certificate_allows() {
    Bench::start().compare_chains(&[
        ("ROOT; keyUsage=digitalSignature > NAMED", MISUSED),
        ("ROOT > MIDDLE; keyUsage=cRLSign > NAMED", MISUSED),
        ("ROOT; extendedKeyUsage=clientAuth > V1", MISUSED),
        ("ROOT; extendedKeyUsage=serverAuth > NAMED; keyUsage=digitalSignature", Encrypted),
        ("ROOT > NAMED; rsa; keyUsage=keyCertSign", MISUSED),
        ("ROOT > NAMED; extendedKeyUsage=clientAuth", Refused("key usage")),
        ("ROOT > NAMED; nsCertType=client", MISUSED),
        ("V1", Encrypted),
        ("V3", Encrypted),
        ("V3; expired", Refused("expired")),
        ("V3; extendedKeyUsage=clientAuth", MISUSED),
        ("/CN=db.corp.test; basicConstraints=CA:TRUE; rsa; keyUsage=keyCertSign", MISUSED),
    ]);
}

#[test]
fn the_host_is_matched_as_libpq_matches_it() {
    let mut bench = Bench::start();
    let cases: &[(&str, &[(&str, Outcome)])] = &[
        (
            "ROOT > V3; ALSO DNS:*.pool.test,DNS:a*.corp.test,DNS:*,IP:::1",
            &[
                ("A.pool.test", Encrypted),
                ("::1", Encrypted),
                ("a.b.pool.test", OTHER_NAME),
                (".pool.test", OTHER_NAME),
                ("pool.test", OTHER_NAME),
                ("ab.corp.test", OTHER_NAME),
                ("db.corp.test", OTHER_NAME),
                ("db", OTHER_NAME),
                ("127.0.0.1", OTHER_NAME),
            ],
        ),
        ("ROOT > /CN=127.0.0.1; ALSO DNS:db.corp.test", &[("127.0.0.1", Encrypted)]),
        ("ROOT > /CN=127.0.0.1; ALSO IP:10.0.0.1", &[("127.0.0.1", OTHER_NAME)]),
        ("ROOT > /CN=a.test/CN=b.test", &[("a.test", Encrypted), ("b.test", OTHER_NAME)]),
        ("ROOT; ONLY DNS:corp.test > /CN=127.0.0.1", &[("127.0.0.1", OUTSIDE)]),
        ("ROOT; ONLY DNS:corp.test > /CN=localhost", &[("localhost", Encrypted)]),
    ];
    for (chain, hosts) in cases {
        bench.present(chain, &[0]);
        for (host, both) in *hosts {
            bench.compare(
                &format!("{chain} as {host}"),
                &format!("{FULL} host={host}"),
                &[],
                *both,
            );
        }
    }
    bench.finish();
}

#[test]
fn a_trusted_certificate_below_the_root_still_needs_that_root() {
    let mut bench = Bench::start();
    let cases: &[(&str, &[usize], Outcome)] = &[
        ("ROOT > MIDDLE > NAMED", &[1], Refused("self-signed root")),
        ("ROOT > MIDDLE > V1", &[1, 0], Encrypted),
        ("ROOT; p521 > MIDDLE > NAMED", &[0, 1], Encrypted),
        ("ROOT; expired > MIDDLE > NAMED", &[0, 1], Refused("expired")),
        ("ROOT > MIDDLE; expired > V1", &[0, 1], Refused("expired")),
        ("ROOT; ONLY DNS:other.test > MIDDLE > NAMED", &[0, 1], OUTSIDE),
        ("ROOT; ONLY IP:10.0.0.0/255.0.0.0 > MIDDLE > V3; ALSO IP:192.0.2.1", &[0, 1], OUTSIDE),
        ("ROOT; ONLY DNS:other.test > NAMED", &[0, 1], OUTSIDE),
        ("ROOT > NAMED", &[0, 1], Encrypted),
    ];
    for (chain, trusted, both) in cases {
        bench.present(chain, trusted);
        bench.compare(chain, FULL, &[], *both);
    }

    bench.present("ROOT; expired > NAMED", &[0]);
    for mode in ["require", "verify-ca"] {
        bench.compare(mode, &format!("{FULL} sslmode={mode}"), &[], Refused("expired"));
    }
    bench.certificates.renew("0", "renewed");
    bench.certificates.join("trusted.crt", &["0.crt", "renewed.crt"]);
    bench.compare("a renewed root", FULL, &[], Encrypted);
    bench.finish();
}

#[test]
fn revocation_is_checked_along_the_whole_chain() {
    let mut bench = Bench::start();
    bench.present("ROOT > MIDDLE > NAMED", &[0, 1]);
    let certificates = &bench.certificates;
    let past = "-crl_lastupdate 200101000000Z";
    let future = "-crl_lastupdate 480101000000Z";
    certificates.list("root", "0", &[], "");
    certificates.list("middle", "1", &[], "");
    certificates.list("older", "1", &[], past);
    certificates.list("stale", "1", &[], &format!("{past} -crl_nextupdate 200201000000Z"));
    certificates.list("early", "1", &[], future);
    certificates.list("no-server", "1", &["2"], "");
    certificates.list("no-middle", "0", &["1"], "");
    certificates.list("no-root", "0", &["0"], "");
    for (lists, both) in [
        (&["root", "middle"][..], Encrypted),
        (&["root", "older", "middle"], Encrypted),
        (&["middle"], Refused("no current list")),
        (&["root"], Refused("handshake failed")),
        (&["root", "stale"], Refused("expired")),
        (&["root", "early"], Refused("no current list")),
        (&["root", "no-server"], Refused("Revoked")),
        (&["root", "older", "no-server"], Refused("is revoked")),
        (&["no-middle", "middle"], Refused("(CN=middle) is revoked")),
        (&["no-root", "middle"], Refused("(CN=root) is revoked")),
    ] {
        let files: Vec<_> = lists.iter().map(|list| format!("{list}.crl")).collect();
        bench.certificates.join("all.crl", &files);
        bench.compare(&lists.join(" "), &format!("{FULL} sslcrl=~all.crl"), &[], both);
    }
    bench.finish();
}

#[cfg(all(feature = "versions", target_os = "linux"))]
#[test]
fn the_systems_roots_are_judged_too() {
    let mut bench = Bench::start();
    let variables = [("SSL_CERT_FILE", "~trusted.crt"), ("LD_PRELOAD", &super::libpq_16())];
    for (chain, both) in [
        ("ROOT > MIDDLE > NAMED", Encrypted),
        ("ROOT; expired > MIDDLE > NAMED", Refused("expired")),
    ] {
        bench.present(chain, &[0]);
        bench.compare(chain, "sslrootcert=system", &variables, both);
    }
    bench.finish();
}
