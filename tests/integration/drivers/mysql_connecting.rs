//! MySQL's URLs, passwords and TLS.

use std::net::{Ipv4Addr, TcpListener};
use std::time::Duration;

use siqqle::ErrorKind;
use siqqle::mysql::{PoolOptions, connect};
use siqqle_tests::{MariaDb, free_port};

const PASSWORD: &str = "hunter2";

/// A server on loopback, and the URL of a user with a password, up to its parameters.
fn start(options: &[String]) -> (MariaDb, String) {
    let port = free_port();
    let server = MariaDb::start(Some(port), options);
    server.ask(&format!("create user app@'127.0.0.1' identified by '{PASSWORD}/@'"));
    (server, format!("mysql://app:{PASSWORD}%2F%40@127.0.0.1:{port}?"))
}

/// The version of TLS in use, `plain`, or the error.
async fn outcome(url: &str) -> String {
    let version = async {
        let db = connect(url).await?;
        db.query_single::<(String, String)>("show status like 'Ssl_version'").await
    };
    match version.await {
        Ok((_, version)) if version.is_empty() => "plain".to_owned(),
        Ok((_, version)) => version,
        Err(error) => {
            let shown = format!("{error} {error:?} {:?}", std::error::Error::source(&error));
            assert!(!shown.contains(PASSWORD), "{shown}");
            shown
        }
    }
}

#[test]
fn a_wrong_url_is_explained_without_its_password() {
    for (url, cause) in [
        ("postgres://app:hunter2@db.test/app", "mysql://"),
        ("mysql://app:hunter2@db.test:port/app", "look like"),
        ("mysql://app:1/hunter2@db.test/app", "%2F"),
        ("mysql://app:1?hunter2@db.test/app", "%3F"),
        ("mysql://db.test/app?password=hunter2", "`password` is no parameter"),
        ("mysql://db.test/app?ssl-mode=hunter2", "verify_identity"),
        ("mysql://db.test/app?ssl-mode=required&socket=/absent", "demands TLS"),
    ] {
        let error = PoolOptions::parse(url).unwrap_err();
        let shown = format!("{error} {error:?}");
        assert!(error.kind() == ErrorKind::Config && shown.contains(cause), "{shown}");
        assert!(!shown.contains(PASSWORD), "{shown}");
    }
    let shown = format!("{:?}", PoolOptions::parse("mariadb://app:hunter2@db.test/app").unwrap());
    assert!(shown.contains("db.test:3306") && !shown.contains(PASSWORD), "{shown}");
}

#[tokio::test]
async fn a_silent_server_times_out() {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    let address = listener.local_addr().unwrap().to_string();
    let options = PoolOptions::parse(&format!("mysql://app@{address}")).unwrap();
    let error = options.connect_timeout(Duration::from_millis(50)).connect().await.unwrap_err();
    assert!(
        error.kind() == ErrorKind::Connection && error.to_string().contains(&address),
        "{error}"
    );
}

#[tokio::test]
async fn a_demand_for_tls_is_never_dropped() {
    let (_server, url) = start(&[]);
    assert_eq!(outcome(&url).await, "plain");
    assert!(outcome(&url.replace("%2F", "")).await.contains("Access denied"));
    let refusal = if cfg!(feature = "rustls") { "the server has none" } else { "`rustls` feature" };
    for demand in [
        "ssl-mode=REQUIRED",
        "sslmode=verify-full",
        "require_ssl=true&ssl-mode=disabled",
        "ssl-ca=/dev/null",
    ] {
        let outcome = outcome(&format!("{url}{demand}")).await;
        assert!(outcome.contains(refusal), "{demand}: {outcome}");
    }
}

#[cfg(feature = "rustls")]
#[tokio::test]
async fn each_mode_of_tls_checks_what_it_promises() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).display().to_string();
    let issue = |name: &str, more: &str| {
        let arguments = format!(
            "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN={name} -keyout {name}.key -out {name}.crt {more}"
        );
        let mut openssl = std::process::Command::new("openssl");
        let output = openssl.args(arguments.split_whitespace()).current_dir(&folder).output();
        assert!(output.unwrap().status.success());
    };
    issue("ca", "");
    issue("other", "");
    for (name, identity) in [("IP:127.0.0.1", "TLSv1.3"), ("DNS:db.test", "not valid for name")] {
        let extensions = format!("-addext basicConstraints=CA:FALSE -addext subjectAltName={name}");
        issue("server", &format!("-CA ca.crt -CAkey ca.key {extensions}"));
        let files = [
            format!("--ssl-cert={}", path("server.crt")),
            format!("--ssl-key={}", path("server.key")),
        ];
        let (_server, url) = start(&files);
        for (parameters, expected) in [
            ("", "TLSv1.3"),
            ("ssl-mode=disabled", "plain"),
            ("ssl-mode=required", "TLSv1.3"),
            ("ssl-mode=verify_identity", "UnknownIssuer"),
            ("ssl-mode=required&ssl-ca=~other.crt", "UnknownIssuer"),
            ("ssl-mode=verify_ca&ssl-ca=~ca.crt", identity),
            ("ssl-mode=verify_identity&ssl-ca=~ca.crt", identity),
            ("ssl-ca=~absent.crt", "absent.crt"),
        ] {
            let outcome = outcome(&format!("{url}{}", parameters.replace('~', &path("")))).await;
            assert!(outcome.contains(expected), "{name} {parameters}: {outcome}");
        }
    }
}
