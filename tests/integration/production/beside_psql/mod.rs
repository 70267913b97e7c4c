//! TLS with psql as the oracle: both get the same server, string, files and environment.

mod chains;
mod parameters;

use std::process::{Command, Output};

use siqqle_tests::TcpServer;

use crate::certificates::Certificates;

const QUERY: &str = "select case when ssl then 'encrypted' else 'plain' end
                     from pg_stat_ssl where pid = pg_backend_pid()";

/// What both clients do.
#[derive(Clone, Copy, Debug)]
enum Outcome {
    Encrypted,
    Plain,
    /// With a part of our message.
    Refused(&'static str),
}

struct Bench {
    server: TcpServer,
    certificates: Certificates,
    disagreements: Vec<String>,
}

/// `sslrootcert=system` came with this library, which psql can be given in place of its own.
#[cfg(all(feature = "versions", target_os = "linux"))]
fn libpq_16() -> String {
    std::env::var("SIQQLE_TEST_POSTGRES_VERSIONS").unwrap() + "/16/lib/libpq.so.5"
}

impl Bench {
    fn start() -> Self {
        let server = TcpServer::start(&[], "");
        let certificates = Certificates::new();
        Self { server, certificates, disagreements: Vec::new() }
    }

    /// A `~` stands for the folder of the certificates. The host's name is never looked up.
    fn compare(&mut self, case: &str, parameters: &str, variables: &[(&str, &str)], both: Outcome) {
        let TcpServer { port, password, .. } = &self.server;
        let folder = self.certificates.path("");
        let string = format!(
            "host=db.corp.test hostaddr=127.0.0.1 port={port} user=postgres password={password} {}",
            parameters.replace('~', &folder)
        );
        let run = |command: &mut Command| {
            command.env_clear().env("PATH", std::env::var("PATH").unwrap()).env("HOME", &folder);
            command.envs(variables.iter().map(|(name, value)| (name, value.replace('~', &folder))));
            command.output().expect("the client starts; tests/run installs psql")
        };
        let theirs = run(Command::new("psql").args(["-XAtw", "-d", &string, "-c", QUERY]));
        let ours = run(Command::new(env!("CARGO_BIN_EXE_connect-probe")).args([&string, QUERY]));
        for (client, Output { status, stdout, stderr }) in [("psql", theirs), ("siqqle", ours)] {
            let said = String::from_utf8([stdout, stderr].concat()).unwrap();
            let agrees = match both {
                Outcome::Encrypted => said.trim() == "encrypted",
                Outcome::Plain => said.trim() == "plain",
                Outcome::Refused(why) => {
                    !status.success() && (client == "psql" || said.contains(why))
                }
            };
            if !agrees {
                self.disagreements.push(format!("{case}: {both:?}, but {client} says {said}"));
            }
        }
    }

    fn finish(self) {
        assert!(self.disagreements.is_empty(), "{}", self.disagreements.concat());
    }
}
