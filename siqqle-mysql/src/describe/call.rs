//! The columns of CALL, which a server knows only when it runs the procedure.
//!
//! Each `select` of the procedure's text that sends rows is prepared instead, with constants for
//! the variables. The columns are known if all of those agree.

use mysql_async::ServerError;
use siqqle_core::lexer::{Syntax, Token, significant};
use siqqle_lower::schema::ResultColumn;

use super::Describer;
use crate::error::Result;
use crate::refusal::{UNKNOWN_ROUTINE, WRONG_ARGUMENT_COUNT};
use crate::session::Answer;
use crate::spelling::{quote_name, text_literal, unquoted, without_driver_parameters};

/// The words after which a statement starts.
const BEFORE_STATEMENT: [&str; 8] =
    [";", "begin", "atomic", "then", "else", "do", "loop", "repeat"];

/// For how a variable's type starts, a constant whose type holds all of its values.
const CONSTANTS: [(&[&str], &str); 8] = [
    (&["tinyint", "smallint", "mediumint", "int", "bigint", "bool"], "9223372036854775807"),
    (&["dec", "numeric"], "0.0"),
    (&["float", "double", "real"], "0e0"),
    (&["datetime", "timestamp"], "now()"),
    (&["date"], "curdate()"),
    (&["time"], "curtime()"),
    (&["binary", "varbinary", "tinyblob", "blob", "mediumblob", "longblob"], "_binary''"),
    (&["char", "varchar", "tinytext", "text", "mediumtext", "longtext", "enum", "json"], "''"),
];

/// A valid CALL.
pub(super) struct Call {
    database: Option<String>,
    name: String,
    arguments: usize,
}

/// A parameter or a local variable.
struct Variable {
    name: String,
    declared_type: String,
}

impl Call {
    pub fn read(sql: &str) -> Option<Self> {
        let tokens: Vec<_> = significant(sql, Syntax::MySql).collect();
        let (database, name, rest) = match &tokens[..] {
            [call, ..] if !call.is("call") => return None,
            [_, database, dot, name, rest @ ..] if dot.is(".") => (Some(database), name, rest),
            [_, name, rest @ ..] => (None, name, rest),
            _ => return None,
        };
        let commas = with_depth(rest).filter(|(depth, token)| *depth == 1 && token.is(","));
        let has_arguments = rest.get(1).is_some_and(|token| !token.is(")"));
        let arguments = commas.count() + usize::from(has_arguments);
        Some(Self { database: database.map(unquoted), name: unquoted(name), arguments })
    }

    /// It also checks the name and the number of arguments, which preparing does not.
    pub async fn columns(&self, describer: &mut Describer) -> Result<Answer<Vec<ResultColumn>>> {
        let database = self.database.as_ref().unwrap_or(&describer.schema.name);
        let is_own = *database == describer.schema.name;
        let (database, name) = (text_literal(database), text_literal(&self.name));
        let routine = format!(
            "SELECT routine_definition FROM information_schema.routines WHERE routine_type = \
             'PROCEDURE' AND routine_schema = {database} AND routine_name = {name}"
        );
        let Some([body]) = describer.session.texts(&routine).await?.pop() else {
            // Another database's may be hidden from this user, or be a package's.
            let missing =
                refusal(UNKNOWN_ROUTINE, format!("PROCEDURE {} does not exist", self.name));
            return Ok(if is_own { Err(missing) } else { Ok(Vec::new()) });
        };
        let parameters = format!(
            "SELECT parameter_name, dtd_identifier FROM information_schema.parameters WHERE \
             routine_type = 'PROCEDURE' AND specific_schema = {database} AND specific_name = {name}"
        );
        let parameters = describer.session.texts(&parameters).await?;
        if self.arguments > parameters.len()
            || self.arguments < parameters.len() && !has_defaults(describer).await?
        {
            let message = format!(
                "Incorrect number of arguments for PROCEDURE {}; expected {}, got {}",
                self.name,
                parameters.len(),
                self.arguments
            );
            return Ok(Err(refusal(WRONG_ARGUMENT_COUNT, message)));
        }
        let parameters = parameters.into_iter();
        let variables = parameters.map(|[name, declared_type]| Variable { name, declared_type });
        let columns = match is_own {
            true => agreed_columns(describer, &body, variables.collect()).await?,
            false => None,
        };
        Ok(Ok(columns.unwrap_or_default()))
    }
}

/// Whether a parameter may have a default, which the catalog would not show.
async fn has_defaults(describer: &mut Describer) -> Result<bool> {
    Ok(describer.session.first("SELECT 0 /*M!110800 + 1 */").await? == ["1"])
}

fn refusal(code: u16, message: String) -> ServerError {
    ServerError { code, message, state: "42000".to_owned() }
}

async fn agreed_columns(
    describer: &mut Describer,
    body: &str,
    mut variables: Vec<Variable>,
) -> Result<Option<Vec<ResultColumn>>> {
    let tokens: Vec<_> = significant(body, Syntax::MySql).collect();
    let mut agreed: Option<Vec<ResultColumn>> = None;
    for statement in statements(&tokens) {
        if statement[0].is("declare") {
            variables.extend(declared(body, &statement[1..]));
            continue;
        }
        // These may send rows of their own.
        if statement[0].is("call") || statement[0].is("execute") {
            return Ok(None);
        }
        if statement.iter().any(|token| token.is("into")) {
            continue;
        }
        let select = with_constants(body, statement, &variables);
        let Ok(mut columns) = describer.prepare(&without_driver_parameters(&select)).await? else {
            return Ok(None);
        };
        if let Some(earlier) = &agreed {
            if !earlier.iter().map(|it| &it.name).eq(columns.iter().map(|it| &it.name)) {
                return Ok(None);
            }
            let pairs = columns.iter_mut().zip(earlier);
            for (column, _) in pairs.filter(|(own, other)| own.declared_type != other.declared_type)
            {
                column.declared_type.clear();
            }
        }
        agreed = Some(columns);
    }
    Ok(agreed)
}

/// Each token, and how many parentheses are open after it.
fn with_depth<'a, 'b>(tokens: &'a [Token<'b>]) -> impl Iterator<Item = (usize, &'a Token<'b>)> {
    tokens.iter().scan(0_usize, |depth, token| {
        *depth = (*depth + usize::from(token.is("("))).saturating_sub(token.is(")").into());
        Some((*depth, token))
    })
}

/// The statements of a body that declare something or may send rows.
fn statements<'a, 'b>(tokens: &'a [Token<'b>]) -> impl Iterator<Item = &'a [Token<'b>]> {
    tokens.split(|token| token.is(";")).filter_map(|piece| {
        let start = with_depth(piece).enumerate().position(|(at, (depth, token))| {
            let before = piece[..at].last();
            let is_first = before.is_none_or(|it| BEFORE_STATEMENT.iter().any(|word| it.is(word)));
            let words = ["select", "with", "declare", "call", "execute"];
            is_first && depth == 0 && words.iter().any(|word| token.is(word))
                || before.is_none_or(|it| it.is("begin")) && token.is("(")
        })?;
        Some(&piece[start..])
    })
}

/// The variables of `declare a, b int default 0`.
fn declared(body: &str, tokens: &[Token<'_>]) -> Vec<Variable> {
    let count = 1 + tokens.iter().skip(1).step_by(2).take_while(|token| token.is(",")).count();
    let rest = tokens.get(2 * count - 1..).unwrap_or_default();
    let ty = rest.split(|token| token.is("default")).next().unwrap_or_default();
    let (Some(first), Some(last)) = (ty.first(), ty.last()) else { return Vec::new() };
    if ["handler", "cursor", "condition"].iter().any(|word| first.is(word)) {
        return Vec::new();
    }
    let declared_type = body[first.start..last.end()].to_ascii_lowercase();
    let variable = |name| Variable { name: unquoted(name), declared_type: declared_type.clone() };
    tokens.iter().step_by(2).take(count).map(variable).collect()
}

/// The text of a statement, with a constant in place of each variable.
fn with_constants(body: &str, tokens: &[Token<'_>], variables: &[Variable]) -> String {
    let mut text = String::new();
    let mut copied = tokens[0].start;
    let mut clause = "";
    for (at, (depth, token)) in with_depth(tokens).enumerate() {
        let is_any = |at: usize, words: &[&str]| {
            tokens.get(at).is_some_and(|token| words.iter().any(|word| token.is(word)))
        };
        let clauses = ["select", "from", "where", "by", "limit"];
        clause = clauses.into_iter().find(|word| depth == 0 && token.is(word)).unwrap_or(clause);
        let before = at.wrapping_sub(1);
        let is_free =
            token.is_name() && !is_any(before, &[".", "as"]) && !is_any(at + 1, &[".", "("]);
        let name = unquoted(token);
        let variable = variables.iter().rfind(|it| is_free && it.name.eq_ignore_ascii_case(&name));
        let Some(variable) = variable else { continue };
        text.push_str(&body[copied..token.start]);
        copied = token.end();
        text.push_str(if clause == "limit" { "1" } else { variable.constant() });
        let ends_item = at + 1 == tokens.len() || is_any(at + 1, &[",", "from", "union"]);
        if depth == 0 && clause == "select" && is_any(before, &["select", ","]) && ends_item {
            text.push_str(&format!(" as {}", quote_name(&name)));
        }
    }
    text + &body[copied..tokens[tokens.len() - 1].end()]
}

impl Variable {
    fn constant(&self) -> &'static str {
        let ty = self.declared_type.as_str();
        if ty.starts_with("bigint") && ty.contains("unsigned") {
            return "18446744073709551615";
        }
        let fits = |starts: &[&str]| starts.iter().any(|start| ty.starts_with(start));
        CONSTANTS.iter().find(|(starts, _)| fits(starts)).map_or("null", |(_, constant)| constant)
    }
}
