use std::time::Duration;

use tokio_postgres::config::ChannelBinding;

use super::{ConnectOptions, Roots, ServerKind, SslMode};
use crate::{ErrorKind, Result};

fn parse_with(text: &str, variables: &[(&str, &str)]) -> Result<ConnectOptions> {
    ConnectOptions::parse_in(text, &|name| {
        variables.iter().find(|(key, _)| *key == name).map(|(_, value)| value.to_string())
    })
}

fn parse(text: &str) -> ConnectOptions {
    parse_with(text, &[]).unwrap_or_else(|error| panic!("{text}: {error}"))
}

/// `user|password|hosts|database`
fn summary(options: &ConnectOptions) -> String {
    let hosts: Vec<_> = options.hosts.iter().map(ToString::to_string).collect();
    let password = options.password.as_ref().map(|password| password.0.escape_ascii().to_string());
    let parts = [options.user.clone(), password, Some(hosts.join(",")), options.database.clone()];
    parts.map(Option::unwrap_or_default).join("|")
}

#[test]
fn both_spellings_give_credentials_hosts_and_database() {
    let cases = [
        ("postgres://u:p@h/d", "u|p|h:5432|d"),
        ("  POSTGRESQL://u@h:6000\n", "u||h:6000|"),
        ("postgresql://u%40x:a%2Fb%ff+@h/my%20db", r"u@x|a/b\xff+|h:5432|my db"),
        ("postgres://u:a@b:c?d#e@h/d?sslmode=disable", "u|a@b:c?d#e|h:5432|d"),
        ("postgres://h/d?user=me@corp&password=p", "me@corp|p|h:5432|d"),
        ("postgres://[::1]:7,[fe80::1],b:9/d", "||[::1]:7,[fe80::1]:5432,b:9|d"),
        ("postgres://%2Frun%2Fpg/d", "||/run/pg/.s.PGSQL.5432|d"),
        ("postgres://u@/d?host=/run/pg&port=7", "u||/run/pg/.s.PGSQL.7|d"),
        ("jdbc:postgresql://h/d?user=u&password=p", "u|p|h:5432|d"),
        ("postgresql+asyncpg://u@h/d", "u||h:5432|d"),
        (r"host=a,b port=7 user = u password='x \'y\' ://' dbname=d", r"u|x \'y\' ://|a:7,b:7|d"),
        ("host=h user= password=p", "|p|h:5432|"),
        ("hostaddr=192.0.2.1 dbname=a dbname=b", "||192.0.2.1:5432|b"),
    ];
    for (text, expected) in cases {
        assert_eq!(summary(&parse(text)), expected, "{text}");
    }
}

#[test]
fn strings_of_hosted_providers_are_understood() {
    let neon = parse(
        "postgresql://u:p@ep-a-1-pooler.eu.aws.neon.tech/d\
         ?sslmode=require&channel_binding=require&options=endpoint%3Dep-a-1",
    );
    assert_eq!((neon.tls.mode, neon.channel_binding), (SslMode::Require, ChannelBinding::Require));
    assert_eq!(neon.server_options.as_deref(), Some("endpoint=ep-a-1"));
    assert!(neon.is_pooled());

    let supabase = "postgres://postgres.abc:p@eu.pooler.supabase.com";
    assert!(parse(&format!("{supabase}:6543/postgres?supa=base-pooler.x")).is_pooled());
    assert!(!parse(&format!("{supabase}:5432/postgres")).is_pooled());
    assert!(!parse(&format!("{supabase}:6543/postgres?pgbouncer=false")).is_pooled());

    let prisma =
        parse("postgres://h/d?schema=public&pgbouncer=true&connection_limit=3&pool_timeout=2");
    assert!(prisma.is_pooled() && prisma.schema.is_none());
    assert_eq!((prisma.pool.max_size, prisma.pool.acquire_timeout), (3, Duration::from_secs(2)));

    assert_eq!(parse("postgres://h/d?ssl=true").tls.mode, SslMode::Require);
    let system = parse("postgres://h/d?sslrootcert=system").tls;
    assert_eq!((system.mode, system.roots), (SslMode::VerifyFull, Some(Roots::System)));
}

#[test]
fn variables_fill_only_the_gaps() {
    let variables = [
        ("PGHOST", "eh"),
        ("PGHOSTADDR", "192.0.2.1"),
        ("PGPORT", "7"),
        ("PGUSER", "eu"),
        ("PGPASSWORD", "ep"),
        ("PGDATABASE", "ed"),
        ("PGSSLMODE", "require"),
        ("PGTARGETSESSIONATTRS", "standby"),
    ];
    let all = parse_with("", &variables).unwrap();
    assert_eq!(summary(&all), "eu|ep|eh:7|ed");
    assert_eq!((all.tls.mode, all.target), (SslMode::Require, ServerKind::Standby));
    assert!(all.hosts[0].address.is_some());

    let some = parse_with("postgres://u@h?sslmode=disable&dbname=", &variables).unwrap();
    assert_eq!(summary(&some), "u|ep|h:7|");
    assert_eq!((some.tls.mode, some.hosts[0].address), (SslMode::Disable, None));

    let error = parse_with("", &[("PGPORT", "x")]).unwrap_err().to_string();
    assert!(error.contains("`port`, set by PGPORT"), "{error}");
}

#[test]
fn what_weakens_nothing_is_accepted() {
    let mode = |text, variables| parse_with(text, variables).unwrap().tls.mode;
    assert_eq!(mode("host=h sslmode=", &[]), SslMode::Prefer);
    assert_eq!(mode("host=h sslmode=", &[("PGSSLMODE", "disable")]), SslMode::Prefer);
    assert_eq!(mode("host=h", &[("PGSSLMODE", "")]), SslMode::Prefer);
    assert_eq!(
        mode("host=/run/pg sslmode=disable", &[("PGSSLROOTCERT", "system")]),
        SslMode::Disable
    );
}

#[test]
fn mistakes_are_named_and_the_password_never_is() {
    let cases = [
        ("mysql://u:hunter2@h/d", "postgres://"),
        ("'postgres://u:hunter2@h/d'", "quotes"),
        ("u:hunter2@h/d?sslmode=require", "expected postgres://"),
        ("postgres://u:hunter2/x@h/d", "%2F"),
        ("postgres://u:12/hunter2@h/d", "%2F"),
        ("postgres://u:hunter2%@h/d", "%25"),
        ("postgres://u:hunter2", "`port`"),
        ("postgres://u:hunter2@h:70000", "`port`"),
        ("postgres://u:hunter2@[::1/d", "IPv6"),
        ("postgres://u:hunter2@h/d?sslmod=require", "`sslmod`"),
        ("postgres://u:hunter2@h/d?sslmode=on", "verify-full"),
        ("postgres://u:hunter2@h/d%00", "NUL"),
        ("postgres://h/d?password=a&hunter2=b", "after the password"),
        ("password=a hunter2", "key=value"),
        ("password=a hunter2=b", "after the password"),
        ("password='hunter2", "never closed"),
        ("Host=h;Username=u;Password=hunter2", "`host`"),
        ("host=a,b,c port=1,2", "one for each host"),
        ("sslrootcert=system sslmode=require", "verify-full"),
        ("sslrootcert=system sslmode=disable", "verify-full"),
        ("sslmode=require sslmode=''", "`sslmode` is empty"),
        ("postgres://u:hunter2@h/d?ssl-mode=require&sslmode=", "`sslmode` is empty"),
        ("postgres://u:hunter2@h/d?ssl=true&ssl=", "`ssl` is empty"),
        ("postgres://u:hunter2@h/d?sslaccept=strict&sslaccept=", "`sslaccept` is empty"),
        ("sslnegotiation=direct", "sslmode=require"),
        ("gssencmode=require", "`gssencmode`"),
        ("require_auth=scram-sha-256", "not supported"),
        ("pool_max_size=0", "from 1"),
        ("service=absent", "[absent]"),
    ];
    for (text, expected) in cases {
        let error = parse_with(text, &[]).expect_err(text);
        let shown = format!("{error} {error:?}");
        assert_eq!(error.kind, ErrorKind::Config);
        assert!(shown.contains(expected) && !shown.contains("hunter2"), "{text}: {shown}");
    }
}

#[test]
fn no_mixture_of_pieces_panics_or_shows_the_password() {
    let pieces = ["@", ":", "/", "?", "&", "=", "%", "%4", "[", "]", ",", " ", "'", "\\", "é", "7"];
    for first in pieces {
        for second in pieces {
            for password in [format!("{first}hunter2{second}"), format!("{first}{second}hunter2")] {
                for tail in ["", "/d", "/d?sslmode=require"] {
                    let text = format!("postgres://u:{password}@h{tail}");
                    let shown = format!("{:?}", parse_with(&text, &[]));
                    assert!(!shown.contains("hunter2"), "{text}: {shown}");
                }
            }
        }
    }
}

#[cfg(unix)]
#[test]
fn service_and_password_files_are_read() {
    use std::fs;
    use std::os::unix::fs::PermissionsExt;

    let home = tempfile::tempdir().unwrap();
    let services = "[other]\nhost=x\n\n[shop]\n# main\nhost=h\ndbname=d\nuser=ignored\n";
    fs::write(home.path().join(".pg_service.conf"), services).unwrap();
    let passwords = home.path().join(".pgpass");
    fs::write(&passwords, "# note\nh:1:*:*:wrong\r\nh:*:d:u:a\\:b\r\n*:*:*:*:later\n").unwrap();
    let variables = [("HOME", home.path().to_str().unwrap()), ("PGHOST", "ignored")];
    let options = parse_with("service=shop user=u", &variables).unwrap();
    assert_eq!(summary(&options), "u||h:5432|d");

    fs::set_permissions(&passwords, PermissionsExt::from_mode(0o600)).unwrap();
    assert_eq!(options.password_for(&options.hosts[0]), Some(b"a:b".to_vec()));
    fs::set_permissions(&passwords, PermissionsExt::from_mode(0o644)).unwrap();
    assert_eq!(options.password_for(&options.hosts[0]), None);
}
