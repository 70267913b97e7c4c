//! Connection strings, TLS, instances and redirects.

use std::net::{Ipv4Addr, TcpListener, UdpSocket};
use std::time::Duration;

use siqqle::ErrorKind;
use siqqle::mssql::{PoolOptions, connect};
use siqqle_tests::Emulator;
use siqqle_tests::tds::{Certificate, Encryption, TdsServer};

use crate::{answer, kind, scripted};

fn read(text: &str) -> String {
    format!("{:?}", PoolOptions::parse(text).unwrap())
}

async fn failure(text: &str) -> String {
    let error = connect(text).await.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Connection, "{error}");
    error.to_string()
}

#[test]
fn both_syntaxes_say_the_same() {
    for (keywords, url, part) in [
        ("Server=tcp:db,1444;Initial Catalog=a b;UID=u", "mssql://u@db:1444/a%20b", "db,1444"),
        (r"Data Source=db\Two;User ID=u;Database=d", "sqlserver://u@db/Two?database=d", "Two"),
        (r" server = .\Two ; user=u ;", "mssql://u@localhost?instance=Two", r"localhost\\Two"),
        (r"Server=db\Two,7;User=u", "mssql://u@db%5CTwo:7", "db,7"),
        (r"Server=(local)\MSSQLSERVER;User=u", "mssql://u@localhost/", "localhost,1433"),
        ("Server=::1;User='a'';\"b'", "mssql://a'%3B%22b@[::1]", "encrypt: On"),
        ("Server=a;User=u;Password='x;y';Command Timeout=0", "mssql://u:x;y@a", "a,1433"),
        ("Server=a;User=u;Encrypt=Optional", "mssql://u@a?encrypt=no", "encrypt: PreferOff"),
        ("Server=a;User=u;Encrypt=no;Encrypt=Strict", "mssql://u@a?Encrypt=strict", "Strict"),
        ("Server=a;User=u;Max Pool Size=3;Pooling=True", "mssql://u@a?max_pool_size=3", "size: 3"),
    ] {
        assert_eq!(read(keywords), read(url));
        assert!(read(url).contains(part), "{}", read(url));
    }
    assert!(!read("Server=a;User=u;Password=hunter2").contains("hunter"));
}

#[test]
fn a_wrong_string_is_refused_without_its_password() {
    for (text, cause) in [
        ("Server=a;User=u;Password=x;hunter=2", "quote or escape"),
        ("Server=a;User=u;Password=x;hunter2", "with quotes"),
        ("Server=a;User=u;Password='hunter2", "never closed"),
        ("Server=a;User=u;Password='x'hunter2'", "double each quote"),
        ("Server=a Password=hunter2;User=u", "the server must look like"),
        ("Server=a;User=u;Encrpyt=true", "`Encrpyt` is not a keyword"),
        ("Server=a;User=u;Encrypt=maybe", "`Encrypt` must be"),
        ("Server=a,70000;User=u", "the port"),
        ("Server=a;Integrated Security=SSPI", "give `User ID`"),
        (r"Server=(localdb)\a;User=u", "only be reached by TCP"),
        ("User=u", "no server"),
        ("mssql://u:x/hunter2@a", "%2F"),
        ("mssql://u:hunter%2@a", "%25"),
        ("mssql://u:hunter2", "the port"),
        ("sqlserver://a:1433;database=d;user=u;password=x@hunter2", "not after `;`"),
        ("sqlserver://u@a/d;password=hunter2", "not after `;`"),
        ("Server=a;User=u;Command Timeout=30", "with `timeout`"),
        ("postgres://u:hunter2@a", "must start with"),
    ] {
        let error = PoolOptions::parse(text).unwrap_err();
        let message = format!("{error} {error:?}");
        assert_eq!(error.kind(), ErrorKind::Config);
        assert!(message.contains(cause) && !message.contains("hunter"), "{text}: {message}");
    }
}

#[tokio::test]
async fn a_certificate_is_checked_as_microsoft_defines() {
    use Encryption::{Forced, LoginOnly, Strict};

    let (own, other) = (Certificate::generate(), Certificate::generate());
    let pinning = |it: &Certificate| format!("ServerCertificate={}", it.path().display());
    let distrusted = Some("TLS failed");
    for (encryption, keywords, refusal) in [
        (LoginOnly, "Encrypt=false", None),
        (LoginOnly, "TrustServerCertificate=true", Some("TLS is demanded")),
        (Forced, "", distrusted),
        (Forced, "Encrypt=false", distrusted),
        (Forced, "Encrypt=false;TrustServerCertificate=true", None),
        (Forced, "Trust Server Certificate=yes", None),
        (Forced, &pinning(&own), None),
        (Forced, &pinning(&other), Some("mismatch")),
        (Strict, "Encrypt=strict;TrustServerCertificate=true", distrusted),
        (Strict, &format!("Encrypt=strict;{}", pinning(&own)), None),
    ] {
        let port = TdsServer::encrypting(encryption, &own).port;
        let text = format!("Server=127.0.0.1,{port};User=u;Connect Timeout=0;{keywords}");
        if let Some(refusal) = refusal {
            assert!(failure(&text).await.contains(refusal), "{keywords}");
        } else {
            let db = connect(&text).await.expect(keywords);
            assert_eq!(db.execute_scalar::<i32>("select n").await.unwrap(), 7);
        }
    }
}

#[tokio::test]
async fn a_demand_for_tls_is_never_downgraded() {
    let (_, server) = scripted(|_| answer().done()).await;
    let login = format!("Server=127.0.0.1,{};User=u;Connect Timeout=1", server.port);
    for demand in ["", "Encrypt=true", "Encrypt=Mandatory;TrustServerCertificate=true"] {
        assert!(failure(&format!("{login};{demand}")).await.contains("TLS is demanded"));
    }
    failure(&format!("{login};Encrypt=Strict")).await;
}

#[tokio::test]
async fn the_password_is_asked_for_and_never_shown() {
    let emulator = Emulator::start();
    let text = format!("{};Password=hunter2", emulator.login());
    let message = failure(&text).await;
    assert!(message.contains("Login failed") && !message.contains("hunter2"), "{message}");
    let options = PoolOptions::parse(&text).unwrap();
    options.password_from(|| async { Ok(Emulator::PASSWORD.to_owned()) }).connect().await.unwrap();
}

#[tokio::test]
async fn a_redirect_is_followed() {
    let target = TdsServer::start(|_| answer().integers(&[7]).done());
    let db = connect(&TdsServer::redirecting(target.port).url()).await.unwrap();
    assert_eq!(db.execute_scalar::<i32>("select n").await.unwrap(), 7);
}

#[tokio::test]
async fn the_browser_gives_the_port_of_an_instance() {
    let port = TdsServer::start(|_| answer().integers(&[7]).done()).port;
    // Its port is fixed. If that is taken, the test fails before it sends anything there.
    let browser = UdpSocket::bind((Ipv4Addr::LOCALHOST, 1434)).unwrap();
    let asked = std::thread::spawn(move || {
        let mut question = [0; 64];
        let (length, client) = browser.recv_from(&mut question).unwrap();
        let list =
            format!("ServerName;A;InstanceName;TWO;IsClustered;No;Version;16.0;tcp;{port};;");
        browser.send_to(&[&[5, list.len() as u8, 0], list.as_bytes()].concat(), client).unwrap();
        question[..length].to_ascii_uppercase()
    });
    let db = connect(r"Server=127.0.0.1\Two;User=u;Encrypt=false").await.unwrap();
    assert_eq!(db.execute_scalar::<i32>("select n").await.unwrap(), 7);
    assert!(asked.join().unwrap().starts_with(b"\x04TWO"));
}

#[tokio::test]
async fn a_silent_server_is_named() {
    let silent = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    let port = silent.local_addr().unwrap().port();
    let options = PoolOptions::parse(&format!("mssql://u:p@127.0.0.1:{port}")).unwrap();
    let outcome = options.connect_timeout(Duration::from_millis(50)).connect().await;
    let message = outcome.as_ref().unwrap_err().to_string();
    assert!(message.contains(&format!("127.0.0.1,{port}: no answer")), "{message}");
    assert_eq!(kind(outcome), ErrorKind::Connection);
}
