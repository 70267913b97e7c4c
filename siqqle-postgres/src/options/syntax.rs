//! The two spellings of a connection string, read into pairs.
//!
//! Any part of a malformed string may be a piece of the password, so no message quotes a value.

use super::parameters::is_known;

/// A value is bytes because a percent-escaped password need not be UTF-8.
pub type Pairs = Vec<(String, Vec<u8>)>;

const ESCAPE_ADVICE: &str =
    "in a user name or password, write `/` as %2F, `?` as %3F, `@` as %40 and `%` as %25";

pub fn pairs(text: &str) -> Result<Pairs, String> {
    let text = text.trim_start_matches('\u{feff}').trim();
    if text.starts_with(['"', '\'']) {
        return Err("it starts with a quote; remove the quotes around it".into());
    }
    let is_scheme = |scheme: &str| !scheme.contains(['=', ' ']);
    let Some((scheme, rest)) = text.split_once("://").filter(|(scheme, _)| is_scheme(scheme))
    else {
        return keywords(text);
    };
    // Other libraries decorate the scheme: `jdbc:postgresql`, `postgresql+asyncpg`.
    let scheme = scheme.to_ascii_lowercase();
    match scheme.trim_start_matches("jdbc:").split('+').next() {
        Some("postgres" | "postgresql") => url(rest),
        _ => Err("a PostgreSQL URL starts with postgres:// or postgresql://".into()),
    }
}

fn url(text: &str) -> Result<Pairs, String> {
    let (location, query) = split_query(text);
    let (authority, database) = location.split_once('/').unwrap_or((location, ""));
    if database.contains('@') && authority.contains(':') {
        return Err(format!("it has an `@` after the first `/`; {ESCAPE_ADVICE}"));
    }
    let (credentials, addresses) = authority.rsplit_once('@').unwrap_or(("", authority));
    let (user, password) = credentials.split_once(':').unwrap_or((credentials, ""));
    let (hosts, ports): (Vec<_>, Vec<_>) =
        addresses.split(',').map(host_and_port).collect::<Result<_, _>>()?;

    let mut pairs = Pairs::new();
    let hosts = hosts.join(",");
    let ports = ports.join(",");
    let parts = [
        ("user", user),
        ("password", password),
        ("host", &hosts),
        ("port", &ports),
        ("dbname", database),
    ];
    for (key, value) in parts {
        if value.contains(|c| c != ',') {
            pairs.push((key.to_owned(), unescape(value)?));
        }
    }
    for parameter in query.split('&').filter(|parameter| !parameter.is_empty()) {
        let (key, value) = parameter
            .split_once('=')
            .ok_or("a parameter after `?` has no `=`; in a value, write `&` as %26")?;
        push(&mut pairs, key, unescape(value)?)?;
    }
    Ok(pairs)
}

/// Splits at the `?` that starts the parameters, passing over any inside a password.
fn split_query(text: &str) -> (&str, &str) {
    let mut splits = text.match_indices('?').map(|(at, _)| (&text[..at], &text[at + 1..]));
    splits
        .find(|(_, query)| {
            !query.contains('@') || query.split_once('=').is_some_and(|(key, _)| is_known(key))
        })
        .unwrap_or((text, ""))
}

fn host_and_port(address: &str) -> Result<(&str, &str), String> {
    let Some(bracketed) = address.strip_prefix('[') else {
        return Ok(address.split_once(':').unwrap_or((address, "")));
    };
    bracketed
        .split_once("]:")
        .or_else(|| Some((bracketed.strip_suffix(']')?, "")))
        .ok_or_else(|| "an IPv6 address is written [::1] or [::1]:5432".into())
}

fn unescape(text: &str) -> Result<Vec<u8>, String> {
    siqqle_core::url::unescape(text)
        .ok_or_else(|| format!("a `%` is not followed by two hex digits; {ESCAPE_ADVICE}"))
}

fn keywords(mut text: &str) -> Result<Pairs, String> {
    let mut pairs = Pairs::new();
    while !text.is_empty() {
        let (key, rest) = text
            .split_once('=')
            .map(|(key, rest)| (key.trim_end(), rest))
            .filter(|(key, _)| !key.contains(|c: char| c.is_whitespace() || ":/@".contains(c)))
            .ok_or(
                "expected postgres://user:password@host/database, or key=value pairs with any \
                 value that has spaces in single quotes",
            )?;
        let (value, rest) = keyword_value(rest)?;
        push(&mut pairs, key, value.into_bytes())?;
        text = rest.trim_start();
    }
    Ok(pairs)
}

/// The value after a `=`, and the text that follows it.
fn keyword_value(after_equals: &str) -> Result<(String, &str), String> {
    let text = after_equals.trim_start();
    // An unset shell variable leaves `user= password=x`, where the password is no user name.
    let next_is_pair = text.split_once('=').is_some_and(|(key, _)| is_known(key.trim_end()));
    if next_is_pair && text.len() < after_equals.len() {
        return Ok((String::new(), text));
    }
    let quoted = text.starts_with('\'');
    let mut characters = text[usize::from(quoted)..].chars();
    let mut value = String::new();
    loop {
        match characters.next() {
            Some('\\') => value.extend(characters.next()),
            Some('\'') if quoted => break,
            Some(space) if !quoted && space.is_whitespace() => break,
            Some(other) => value.push(other),
            None if quoted => return Err("a quoted value is never closed".into()),
            None => break,
        }
    }
    Ok((value, characters.as_str()))
}

/// Refuses unknown keys, since a misspelt `sslmode` must not pass for an absent one.
fn push(pairs: &mut Pairs, key: &str, value: Vec<u8>) -> Result<(), String> {
    if is_known(key) {
        pairs.push((key.to_owned(), value));
        return Ok(());
    }
    let is_name = key.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
    let after_password = pairs.last().is_some_and(|(key, _)| key.ends_with("password"));
    Err(if after_password {
        "the parameter after the password is unknown; if it is part of the password, quote or \
         percent-escape that"
            .into()
    } else if is_name {
        format!("unknown parameter `{key}`; correct or remove it")
    } else {
        "the name of a parameter is malformed".into()
    })
}
