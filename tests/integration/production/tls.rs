//! TLS against a real server, with libpq's meaning of each `sslmode`.

use std::time::Duration;

use siqqle::ErrorKind;
use siqqle_tests::TcpServer;

use crate::certificates::{Certificates, EC};
use crate::support::{connect, first_answer, wait_until_idle};

const PASSWORD_LOGIN: &str = "host scram-sha-256";
const NAMES: &str = "subjectAltName = DNS:db.test, DNS:*.pool.test, IP:127.0.0.1";

/// The version of TLS in use, `plain`, or the error. The host's name is never looked up.
async fn outcome(server: &TcpServer, host: &str, parameters: &str) -> String {
    let url = server.url_through(&format!("{host}:{}", server.port));
    let sql = "select coalesce(version, 'plain') from pg_stat_ssl where pid = pg_backend_pid()";
    let answer = first_answer(&format!("{url}&hostaddr=127.0.0.1&{parameters}"), sql).await;
    answer.unwrap_or_else(|error| error.to_string())
}

async fn check(server: &TcpServer, certificates: &Certificates, cases: &[(&str, &str, &str)]) {
    for (host, parameters, expected) in cases {
        let outcome = outcome(server, host, &parameters.replace('~', &certificates.path(""))).await;
        assert!(outcome.contains(expected), "{host} {parameters}: {outcome}");
    }
}

#[tokio::test]
async fn each_mode_checks_what_libpq_checks() {
    let mut server = TcpServer::start(&[], "");
    let certificates = Certificates::new();
    certificates.make("server", "ca", &format!("/CN=common.test; {NAMES}"));
    certificates.install(&mut server, "server", PASSWORD_LOGIN);
    let full = "sslmode=verify-full&sslrootcert=~ca.crt";
    let cases = [
        ("any.test", "sslmode=disable", "plain"),
        ("any.test", "sslmode=allow", "plain"),
        ("any.test", "sslmode=prefer", "TLSv1.3"),
        ("any.test", "sslmode=prefer&sslrootcert=~other-ca.crt", "plain"),
        ("any.test", "sslmode=require&channel_binding=require", "TLSv1.3"),
        ("any.test", "sslmode=require&ssl_max_protocol_version=TLSv1.2", "TLSv1.2"),
        ("any.test", "sslmode=require&pgbouncer=true&channel_binding=require", "TLSv1.3"),
        ("any.test", "sslmode=disable&channel_binding=require", "channel binding"),
        ("any.test", "sslmode=require&sslrootcert=~other-ca.crt", "handshake failed"),
        ("any.test", "sslmode=require&sslrootcert=~absent.crt", "absent.crt"),
        ("any.test", "sslmode=require&sslrootcert=~ca.key", "PEM"),
        ("any.test", "sslmode=verify-ca&sslrootcert=~ca.crt", "TLSv1.3"),
        ("any.test", "sslmode=verify-ca&sslrootcert=~other-ca.crt", "handshake failed"),
        ("db.test", "sslmode=verify-full", "add sslrootcert"),
        ("db.test", "sslrootcert=system", "unknown issuer"),
        ("DB.test", full, "TLSv1.3"),
        ("db.test.", full, "TLSv1.3"),
        ("a.pool.test", full, "TLSv1.3"),
        ("127.0.0.1", full, "TLSv1.3"),
        ("a.b.pool.test", full, "not for the name"),
        ("pool.test", full, "not for the name"),
        ("common.test", full, "not for the name common.test"),
    ];
    check(&server, &certificates, &cases).await;

    certificates.list("ca", "ca", &["server"], "");
    check(&server, &certificates, &[("db.test", &format!("{full}&sslcrl=~ca.crl"), "Revoked")])
        .await;
}

#[tokio::test]
async fn a_demand_is_never_downgraded_and_a_preference_gives_way() {
    let mut server = TcpServer::start(&[], "");
    let certificates = Certificates::new();
    let cases = [
        ("db.test", "sslmode=prefer", "plain"),
        ("db.test", "sslmode=require", "offers no TLS"),
        ("db.test", "sslmode=verify-full&sslrootcert=~ca.crt", "offers no TLS"),
    ];
    check(&server, &certificates, &cases).await;

    certificates.make("server", "ca", &format!("/CN=db.test; {NAMES}"));
    certificates.install(&mut server, "server", "hostssl scram-sha-256");
    let cases = [("db.test", "sslmode=allow", "TLSv1.3"), ("db.test", "sslmode=disable", "pg_hba")];
    check(&server, &certificates, &cases).await;

    certificates.install(&mut server, "server", "hostnossl scram-sha-256");
    let cases = [("db.test", "sslmode=prefer", "plain"), ("db.test", "sslmode=require", "pg_hba")];
    check(&server, &certificates, &cases).await;
}

#[tokio::test]
async fn certificates_made_as_in_the_manual_of_postgresql_are_verified() {
    let mut server = TcpServer::start(&[], "");
    let certificates = Certificates::new();
    certificates.self_signed("own", "db.test", "rsa:2048");
    certificates.self_signed("impostor", "db.test", EC);
    certificates.make("bare", "ca", "/CN=db.test");
    for (name, root, wrong_root) in [("own", "own", "impostor"), ("bare", "ca", "other-ca")] {
        certificates.install(&mut server, name, PASSWORD_LOGIN);
        let full = format!("sslmode=verify-full&channel_binding=require&sslrootcert=~{root}.crt");
        let cases = [
            ("db.test", &*full, "TLSv1.3"),
            ("db.test", &format!("{full}&ssl_max_protocol_version=TLSv1.2"), "TLSv1.2"),
            ("other.test", &full, "not for the name"),
            ("db.test", &format!("{full}&sslrootcert=~{wrong_root}.crt"), "handshake failed"),
            ("other.test", "sslmode=require", "TLSv1.3"),
        ];
        check(&server, &certificates, &cases).await;
    }
    for extensions in [String::new(), format!("; {NAMES}")] {
        certificates.make("old", "ca", &format!("/CN=db.test; expired{extensions}"));
        certificates.install(&mut server, "old", PASSWORD_LOGIN);
        let cases = [("db.test", "sslmode=verify-ca&sslrootcert=~ca.crt", "xpired")];
        check(&server, &certificates, &cases).await;
    }
}

#[tokio::test]
async fn a_client_certificate_logs_in_and_cancels_travel_under_tls() {
    let mut server = TcpServer::start(&[], "");
    let certificates = Certificates::new();
    certificates.make("server", "ca", &format!("/CN=db.test; {NAMES}"));
    certificates.make("client", "ca", "/CN=postgres");
    certificates.install(&mut server, "server", "hostssl cert");
    let cases = [
        ("db.test", "sslmode=require", "certificate"),
        ("db.test", "sslmode=require&sslcert=~client.crt&sslkey=~ca.crt", "private key"),
    ];
    check(&server, &certificates, &cases).await;

    let files = "sslmode=verify-full&sslrootcert=~ca.crt&sslcert=~client.crt&sslkey=~client.key";
    let url = format!("{}&{}", server.tcp_url(), files.replace('~', &certificates.path("")));
    let db = connect(&url).await;
    let sleep = db.execute("select pg_sleep(600)").timeout(Duration::from_millis(200));
    assert_eq!(sleep.await.unwrap_err().kind(), ErrorKind::Timeout);
    wait_until_idle(&server.url()).await;
    assert!(server.log().contains("canceling statement due to user request"));
}
