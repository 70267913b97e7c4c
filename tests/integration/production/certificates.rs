//! Certificates made with `openssl`, and servers that present them.

use std::fs;
use std::process::Command;

use siqqle_tests::TcpServer;
use tempfile::TempDir;

/// A folder with the authorities `ca` and `other-ca`, and whatever they go on to sign.
pub struct Certificates(TempDir);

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

    /// Has `issuer`, which may be `name` itself, sign a certificate.
    ///
    /// The description is a subject and then, each after `; `, lines of OpenSSL's extensions and
    /// the words `expired`, `early`, `rsa`, `p521` and `ed25519`. With no extensions, OpenSSL before
    /// 3.2 makes a certificate of version 1.
    pub fn make(&self, name: &str, issuer: &str, description: &str) {
        let mut parts = description.split("; ");
        let subject = parts.next().unwrap();
        let mut key = EC;
        let mut dates = "-days 2";
        let mut extensions = String::new();
        for part in parts {
            match part {
                "expired" => dates = "-startdate 200101000000Z -enddate 200201000000Z",
                "early" => dates = "-startdate 480101000000Z -enddate 490101000000Z",
                "rsa" => key = "rsa:2048",
                "p521" => key = "ec -pkeyopt ec_paramgen_curve:secp521r1",
                "ed25519" => key = "ed25519",
                line => extensions += &format!("{line}\n"),
            }
        }
        self.openssl(&format!(
            "req -nodes -newkey {key} -keyout {name}.key -out request -subj {subject}"
        ));
        fs::write(self.path("extensions"), &extensions).unwrap();
        let extensions = if extensions.is_empty() { "" } else { "-extfile extensions" };
        let own = if name == issuer { "-selfsign" } else { "" };
        self.forget_issued();
        let arguments =
            format!("-preserveDN -in request -out {name}.crt {dates} {extensions} {own}");
        self.as_authority(issuer, &arguments);
    }

    /// Makes a current copy of a root, with the same key.
    pub fn renew(&self, root: &str, name: &str) {
        self.openssl(&format!("x509 -in {root}.crt -signkey {root}.key -days 2 -out {name}.crt"));
    }

    /// Writes `issuer`'s list of revocations to `<name>.crl`.
    pub fn list(&self, name: &str, issuer: &str, revoked: &[&str], dates: &str) {
        self.forget_issued();
        for certificate in revoked {
            self.as_authority(issuer, &format!("-revoke {certificate}.crt"));
        }
        self.as_authority(issuer, &format!("-gencrl -crldays 2 {dates} -out {name}.crl"));
    }

    /// Writes the files, one after the other, to `target`.
    pub fn join(&self, target: &str, files: &[impl AsRef<str>]) {
        let contents = files.iter().flat_map(|file| fs::read(self.path(file.as_ref())).unwrap());
        fs::write(self.path(target), contents.collect::<Vec<_>>()).unwrap();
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

    fn forget_issued(&self) {
        let settings = "[ca]\ndefault_ca = main\n[main]\ndatabase = index\nnew_certs_dir = .\n\
                        rand_serial = yes\ncrlnumber = crlnumber\nunique_subject = no\n\
                        default_md = sha384\npolicy = any\n[any]\ncommonName = supplied\n\
                        organizationName = optional\nemailAddress = optional\n";
        for (file, content) in [("ca.cnf", settings), ("index", ""), ("crlnumber", "01\n")] {
            fs::write(self.path(file), content).unwrap();
        }
    }

    fn as_authority(&self, issuer: &str, arguments: &str) {
        let files = format!("-config ca.cnf -cert {issuer}.crt -keyfile {issuer}.key");
        self.openssl(&format!("ca -batch {files} {arguments}"));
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
