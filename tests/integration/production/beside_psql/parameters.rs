//! Which of several values counts. The server has no TLS, so any demand ends in a refusal.

use std::fs;

use super::Outcome::{Plain, Refused};
use super::{Bench, Outcome};

const DEMANDED: Outcome = Refused("offers no TLS");
const EMPTY: Outcome = Refused("is empty");

type Case = (&'static str, &'static [(&'static str, &'static str)], Outcome);

const SERVICES: &[u8] = b"# caf\xe9
[strict]\nsslmode=require
[twice]\nsslmode=require\nsslmode=disable
[blank]\nsslmode=
[weak]\nsslmode=disable
[public]\nsslrootcert=system\n";

fn compare_all(cases: &[Case], more_variables: &[(&str, &str)]) {
    let mut bench = Bench::start();
    fs::write(bench.certificates.path(".pg_service.conf"), SERVICES).unwrap();
    for (parameters, variables, both) in cases {
        let case = format!("{parameters} {variables:?}");
        bench.compare(&case, parameters, &[variables, more_variables].concat(), *both);
    }
    bench.finish();
}

#[test]
fn an_empty_or_repeated_parameter_undoes_no_demand() {
    let cases: &[Case] = &[
        ("", &[], Plain),
        ("", &[("PGSSLMODE", "require")], DEMANDED),
        ("sslmode=disable", &[("PGSSLMODE", "verify-full")], Plain),
        ("sslmode=", &[("PGSSLMODE", "verify-full")], Refused("would undo PGSSLMODE")),
        ("sslmode=''", &[("PGSSLMODE", "require")], EMPTY),
        ("sslmode=require sslmode=''", &[], EMPTY),
        ("sslmode='' sslmode=require", &[], DEMANDED),
        ("sslmode=require sslmode=disable", &[], Plain),
        ("service=strict", &[("PGSSLMODE", "disable")], DEMANDED),
        ("service=strict sslmode=''", &[], EMPTY),
        ("service=blank", &[("PGSSLMODE", "require")], EMPTY),
        ("service=twice", &[], DEMANDED),
        ("sslmode=disable requiressl=1", &[], DEMANDED),
        ("requiressl=1 sslmode=disable", &[], Plain),
        ("requiressl=1 sslmode=''", &[], DEMANDED),
        ("requiressl=1", &[("PGSSLMODE", "prefer")], DEMANDED),
        ("requiressl=1 service=weak", &[], DEMANDED),
        ("", &[("PGREQUIRESSL", "1")], DEMANDED),
        ("requiressl=''", &[("PGREQUIRESSL", "1")], Plain),
        ("", &[("PGREQUIRESSL", "1"), ("PGSSLMODE", "prefer")], Plain),
        ("channel_binding=''", &[("PGCHANNELBINDING", "require")], EMPTY),
        ("gssencmode=''", &[("PGGSSENCMODE", "require")], EMPTY),
        ("target_session_attrs=''", &[("PGTARGETSESSIONATTRS", "standby")], EMPTY),
        (
            "sslrootcert='' sslcrl=''",
            &[("PGSSLROOTCERT", "~absent"), ("PGSSLCRL", "~absent")],
            Plain,
        ),
    ];
    compare_all(cases, &[]);
}

#[cfg(all(feature = "versions", target_os = "linux"))]
#[test]
fn the_systems_roots_take_no_weaker_mode() {
    const WEAK: Outcome = Refused("must be verify-full");
    let cases: &[Case] = &[
        ("sslmode=disable", &[], Plain),
        ("sslrootcert=system", &[], DEMANDED),
        ("sslrootcert=system sslmode=disable", &[], WEAK),
        ("sslrootcert=system sslmode=allow", &[], WEAK),
        ("sslrootcert=system sslmode=prefer", &[], WEAK),
        ("sslrootcert=system sslmode=verify-ca", &[], WEAK),
        ("sslrootcert=system", &[("PGSSLMODE", "disable")], WEAK),
        ("sslrootcert=system service=weak", &[], WEAK),
        ("sslmode=disable", &[("PGSSLROOTCERT", "system")], WEAK),
        ("sslmode=disable service=public", &[], WEAK),
    ];
    compare_all(cases, &[("LD_PRELOAD", &super::libpq_16())]);
}
