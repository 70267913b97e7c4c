//! The two syntaxes of a connection string.

use siqqle_core::url::percent_decode;

use super::address::Address;
use super::settings::{Settings, folded, is_password};

pub(super) fn parse(text: &str) -> Result<Settings, String> {
    let mut settings = Settings::new();
    match text.trim().split_once("://").filter(|(scheme, _)| !scheme.contains('=')) {
        Some(("mssql" | "sqlserver", rest)) => read_url(rest, &mut settings)?,
        Some(_) => return Err("a URL must start with `mssql://` or `sqlserver://`".into()),
        None => read_keywords(text, &mut settings)?,
    }
    settings.check().map(|()| settings)
}

fn read_url(text: &str, settings: &mut Settings) -> Result<(), String> {
    let is_setting =
        |piece: &str| piece.split_once('=').is_some_and(|(keyword, _)| is_like_keyword(keyword));
    // JDBC's form. What follows an `@` in its password would be taken for the host.
    if text.split(';').skip(1).any(is_setting) {
        return Err("a URL takes its settings as `?name=value&name=value`, not after `;`; write `;` in a value as %3B".into());
    }
    // Part of such a password would be taken for the host, and be printed as that.
    if text.contains('#') || text.find(['/', '?']).is_some_and(|at| text[at..].contains('@')) {
        return Err("write `#`, `/`, `?` and `@` in a value as %23, %2F, %3F and %40".into());
    }
    let decode = |text| percent_decode(text).ok_or("write `%` in a value as %25");
    let (rest, query) = text.split_once('?').unwrap_or((text, ""));
    let (authority, path) = rest.split_once('/').unwrap_or((rest, ""));
    let (login, server) = authority.rsplit_once('@').unwrap_or(("", authority));
    let (user, password) = login.split_once(':').unwrap_or((login, ""));
    let server = match server.rsplit_once(':').filter(|_| !server.ends_with(']')) {
        Some((host, port)) => format!("{},{port}", decode(host)?),
        None => decode(server)?,
    };
    settings.address = Address::parse(&server)?;
    settings.user = decode(user)?;
    settings.password = decode(password)?;
    let mut follows_password = false;
    for parameter in query.split('&').filter(|parameter| !parameter.is_empty()) {
        let (name, value) = parameter.split_once('=').unwrap_or((parameter, ""));
        let name = decode(name)?;
        match folded(&name).as_str() {
            "instance" | "instancename" => settings.address.set_instance(&decode(value)?)?,
            _ => set(settings, &name, decode(value)?, &mut follows_password)?,
        }
    }
    // Other drivers put the instance in the path, and the database in a parameter.
    match (decode(path)?, settings.database.is_empty()) {
        (path, true) => settings.database = path,
        (path, false) if path.is_empty() => {}
        (path, false) => settings.address.set_instance(&path)?,
    }
    Ok(())
}

fn read_keywords(text: &str, settings: &mut Settings) -> Result<(), String> {
    let is_gap = |c: char| c == ';' || c.is_whitespace();
    let mut rest = text.trim_start_matches(is_gap);
    let mut follows_password = false;
    while !rest.is_empty() {
        let pair = rest.split_once('=').filter(|(keyword, _)| !keyword.contains(';'));
        let (keyword, after) = pair.ok_or(
            "it must look like `Server=host;User ID=user;Password=password`, with quotes around a value that has a `;`",
        )?;
        let (value, after) = read_value(after.trim_start())?;
        set(settings, keyword.trim(), value, &mut follows_password)?;
        rest = after.trim_start_matches(is_gap);
    }
    Ok(())
}

/// The value that starts `text`, and what follows it. In quotes, a doubled one stands for itself.
fn read_value(text: &str) -> Result<(String, &str), String> {
    let Some(quote) = text.chars().next().filter(|first| matches!(first, '"' | '\'')) else {
        let (value, after) = text.split_once(';').unwrap_or((text, ""));
        return Ok((value.trim_end().to_owned(), after));
    };
    let mut value = String::new();
    let mut rest = text;
    while let Some(inside) = rest.strip_prefix(quote) {
        let (piece, after) = inside.split_once(quote).ok_or("a quoted value is never closed")?;
        value += piece;
        value.extend(after.starts_with(quote).then_some(quote));
        rest = after;
    }
    match rest.trim_start().chars().next() {
        None | Some(';') => Ok((value, rest)),
        Some(_) => Err("text follows a quoted value; double each quote inside it".into()),
    }
}

fn is_like_keyword(text: &str) -> bool {
    text.chars().all(|c| c.is_ascii_alphabetic() || " _-".contains(c))
}

/// An unknown keyword after the password may be the rest of that, so it is not named.
fn set(
    settings: &mut Settings,
    keyword: &str,
    value: String,
    follows_password: &mut bool,
) -> Result<(), String> {
    let is_secret =
        std::mem::replace(follows_password, is_password(keyword)) || !is_like_keyword(keyword);
    match settings.set(keyword, value)? {
        true => Ok(()),
        false if is_secret => {
            Err("a keyword is unknown; if the password has a `;` or `&`, quote or escape it".into())
        }
        false => Err(format!("`{keyword}` is not a keyword that siqqle knows; remove it")),
    }
}
