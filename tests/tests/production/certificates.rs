//! Certificates made with `openssl`, and servers that present them.

use std::fs;
use std::process::Command;

use siqqle_tests::TcpServer;
use tempfile::TempDir;

/// A folder with the authorities `ca` and `other-ca`, and whatever they go on to sign.
pub struct Certificates(TempDir);

pub enum Validity {
    Current,
    Expired,
}

pub const EC: &str = "ec -pkeyopt ec_paramgen_curve:prime256v1";

impl Certificates {
    pub fn new() -> Self {
        let certificates = Self(tempfile::tempdir().unwrap());
        certificates.self_signed("ca", "ca", EC);
        certificates.self_signed("other-ca", "ca", EC);
        certificates
    }

    pub fn path(&self, file: &str) -> String {
        self.0.path().join(file).to_str().unwrap().to_owned()
    }

    pub fn self_signed(&self, name: &str, common_name: &str, key: &str) {
        self.openssl(&format!(
            "req -x509 -nodes -newkey {key} -keyout {name}.key -out {name}.crt -subj /CN={common_name}"
        ));
    }

    /// Has `ca` sign a certificate. With no extensions, OpenSSL before 3.2 makes it of version 1.
    pub fn issue(&self, name: &str, common_name: &str, extensions: &str, validity: Validity) {
        self.openssl(&format!(
            "req -nodes -newkey {EC} -keyout {name}.key -out request -subj /CN={common_name}"
        ));
        fs::write(self.path("extensions"), extensions).unwrap();
        let extensions = if extensions.is_empty() { "" } else { "-extfile extensions" };
        let dates = match validity {
            Validity::Current => "-days 2",
            Validity::Expired => "-startdate 200101000000Z -enddate 200201000000Z",
        };
        self.as_authority(&format!("-in request -out {name}.crt {dates} {extensions}"));
    }

    /// Revokes a certificate, and writes the list `ca.crl`.
    pub fn revoke(&self, name: &str) {
        self.as_authority(&format!("-revoke {name}.crt"));
        self.as_authority("-gencrl -crldays 2 -out ca.crl");
    }

    /// Restarts `server` with a certificate, and with `rule` as its whole policy for TCP.
    pub fn install(&self, server: &mut TcpServer, name: &str, rule: &str) {
        server.stop().unwrap();
        let files =
            [("server.crt", name, "crt"), ("server.key", name, "key"), ("ca.crt", "ca", "crt")];
        for (target, name, extension) in files {
            let content = fs::read(self.path(&format!("{name}.{extension}"))).unwrap();
            server.write_file(target, &content).unwrap();
        }
        let (kind, method) = rule.split_once(' ').unwrap();
        let policy = format!("local all all trust\n{kind} all all 127.0.0.1/32 {method}\n");
        server.write_file("pg_hba.conf", policy.as_bytes()).unwrap();
        server.configure(&[("ssl", "on"), ("ssl_ca_file", "ca.crt")]).unwrap();
        server.start().unwrap();
    }

    fn as_authority(&self, arguments: &str) {
        let settings = "[ca]\ndefault_ca = main\n[main]\ndatabase = index\nnew_certs_dir = .\n\
                        rand_serial = yes\ncrlnumber = crlnumber\nunique_subject = no\n\
                        default_md = sha384\npolicy = any\n[any]\ncommonName = supplied\n";
        if !self.0.path().join("index").exists() {
            for (file, content) in [("ca.cnf", settings), ("index", ""), ("crlnumber", "01\n")] {
                fs::write(self.path(file), content).unwrap();
            }
        }
        self.openssl(&format!("ca -batch -config ca.cnf -cert ca.crt -keyfile ca.key {arguments}"));
    }

    fn openssl(&self, arguments: &str) {
        let mut openssl = Command::new("openssl");
        let output =
            openssl.args(arguments.split_whitespace()).current_dir(&self.0).output().unwrap();
        assert!(
            output.status.success(),
            "{arguments}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
    }
}
