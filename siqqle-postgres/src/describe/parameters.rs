//! Finds a type for every parameter, by asking the server again with casts where it needs help.
//!
//! A type that the server derives from the statement always wins over a hint, so that a parameter
//! of the wrong Rust type is reported and not silently converted.

use postgres_types::Type;
use siqqle_core::facts::Name;
use tokio_postgres::error::{DbError, ErrorPosition, SqlState};

use super::Refusal;
use super::casts::{Placeholder, Placeholders, Rewritten};
use super::connection::{DescribeConnection, Prepared};

/// For each parameter, the type that it is cast to, as SQL.
type Casts = Vec<Option<String>>;

/// A statement that the server accepts.
pub struct Typed {
    pub prepared: Prepared,
    pub text: Rewritten,
    pub casts: Casts,
}

struct Rejected {
    report: Box<DbError>,
    offset: Option<usize>,
}

struct TypeSearch<'a> {
    connection: &'a mut DescribeConnection,
    placeholders: &'a Placeholders<'a>,
    hints: Casts,
}

pub async fn prepare(
    connection: &mut DescribeConnection,
    placeholders: &Placeholders<'_>,
    hints: &[Option<String>],
) -> Result<Typed, Refusal> {
    if let Some(offset) = placeholders.sql.find('\0') {
        let message = "the statement holds a NUL character".to_owned();
        return Err(Refusal::own(message, "remove it: PostgreSQL cannot read one", Some(offset)));
    }
    let hint = |param: usize| hints.get(param)?.as_deref().map(hinted_type);
    let hints = (0..placeholders.param_count()).map(hint).collect();
    let mut search = TypeSearch { connection, placeholders, hints };
    let typed = search.first_accepted().await?;
    let typed = search.drop_needless_hints(typed).await?;
    search.replace_default_text(typed).await
}

impl TypeSearch<'_> {
    async fn attempt(
        &mut self,
        casts: Casts,
        blanked: &[usize],
    ) -> Result<Result<Typed, Rejected>, Refusal> {
        let text = self.placeholders.rewrite(&casts, blanked);
        // A text with blanks only serves to find types.
        let verdict = match blanked {
            [] => self.connection.prepare(&text.sql).await?,
            _ => self.connection.prepare_without_tree(&text.sql).await?,
        };
        Ok(match verdict {
            Ok(prepared) => Ok(Typed { prepared, text, casts }),
            Err(report) => {
                let offset = match report.position() {
                    Some(ErrorPosition::Original(at)) => Some(text.original_position(*at)),
                    _ => None,
                };
                Err(Rejected { report, offset })
            }
        })
    }

    /// Each round that fails blanks or casts something more, so the search ends.
    async fn first_accepted(&mut self) -> Result<Typed, Refusal> {
        let all = &self.placeholders.all;
        let mut casts: Casts = vec![None; self.hints.len()];
        let mut blanked: Vec<usize> = Vec::new();
        let mut unsolved: Option<Rejected> = None;
        loop {
            let rejected = match self.attempt(casts.clone(), &blanked).await? {
                Ok(typed) if blanked.is_empty() => return Ok(typed),
                Ok(typed) => {
                    for param in blanked.drain(..).map(|position| all[position].param) {
                        let found = typed.prepared.params.get(param).unwrap_or(&Type::TEXT);
                        casts[param].get_or_insert_with(|| described_type(found));
                    }
                    continue;
                }
                Err(rejected) => rejected,
            };
            // In `$1 is null or age >= $1`, the second use gives a type once the first is gone.
            let at = all.iter().position(|it| Some(it.span.start) == rejected.offset);
            if let Some(position) = at.filter(|position| !blanked.contains(position))
                && *rejected.report.code() == SqlState::AMBIGUOUS_PARAMETER
                && casts[all[position].param].is_none()
            {
                blanked.push(position);
                continue;
            }
            let suspects = self.suspects(&rejected, &casts);
            // An error that hints did not move is better told without them.
            let is_same =
                |earlier: &Rejected| earlier.offset.is_some() && earlier.offset == rejected.offset;
            let rejected = unsolved.take().filter(is_same).unwrap_or(rejected);
            if suspects.is_empty() {
                return Err(self.refusal(rejected));
            }
            unsolved = Some(rejected);
            for param in suspects {
                casts[param].clone_from(&self.hints[param]);
            }
        }
    }

    /// The parameters whose hints may cure an error: the one it names, or else the nearest.
    fn suspects(&self, rejected: &Rejected, casts: &Casts) -> Vec<usize> {
        let is_open =
            |it: &&Placeholder| casts[it.param].is_none() && self.hints[it.param].is_some();
        let open = self.placeholders.all.iter().filter(is_open);
        if let Some(named) = rejected.untyped_param() {
            return open.map(|it| it.param).filter(|param| *param == named).collect();
        }
        if !rejected.is_about_types() {
            return Vec::new();
        }
        let distance = |it: &&Placeholder| it.span.start.abs_diff(rejected.offset.unwrap_or(0));
        let run = open.clone().min_by_key(distance).map(|nearest| nearest.run);
        open.filter(|it| Some(it.run) == run).map(|it| it.param).collect()
    }

    /// Takes back each hint for which the server has a type of its own.
    async fn drop_needless_hints(&mut self, mut typed: Typed) -> Result<Typed, Refusal> {
        for param in 0..self.hints.len() {
            if typed.casts[param].is_none() || typed.casts[param] != self.hints[param] {
                continue;
            }
            let mut casts = typed.casts.clone();
            casts[param] = None;
            let Ok(without) = self.attempt(casts, &[]).await? else { continue };
            // In `$1 + $2` either takes its type from the other's hint, which is not the server's.
            let found = without.prepared.params.get(param).map(described_type);
            let all = &self.placeholders.all;
            let is_hinted_so = |it: &&Placeholder| without.casts[it.param] == found;
            let borrows = all
                .iter()
                .filter(is_hinted_so)
                .any(|other| all.iter().any(|own| own.param == param && own.run == other.run));
            if !borrows {
                typed = without;
            }
        }
        Ok(typed)
    }

    /// Applies the hints of parameters that are `text` only for lack of context.
    async fn replace_default_text(&mut self, mut typed: Typed) -> Result<Typed, Refusal> {
        let text = described_type(&Type::TEXT);
        let is_doubtful = |param: &usize| {
            typed.prepared.params.get(*param) == Some(&Type::TEXT)
                && self.hints[*param].as_ref().is_some_and(|hint| *hint != text)
        };
        let doubtful: Vec<usize> = (0..self.hints.len()).filter(is_doubtful).collect();
        // `$1 = $2` needs both changed at once.
        let together = (doubtful.len() > 1).then_some(&doubtful[..]);
        for group in together.into_iter().chain(doubtful.chunks(1)) {
            let mut casts = typed.casts.clone();
            for &param in group {
                casts[param].clone_from(&self.hints[param]);
            }
            if casts != typed.casts
                && let Ok(hinted) = self.attempt(casts, &[]).await?
                // If the value is turned back into text, as on assignment, text was its real type.
                && casts_to_string(&hinted) <= casts_to_string(&typed)
            {
                typed = hinted;
            }
        }
        Ok(typed)
    }

    fn refusal(&self, rejected: Rejected) -> Refusal {
        let report = &rejected.report;
        let mut message = report.message().to_owned();
        if let Some(detail) = report.detail() {
            message = format!("{message}: {detail}");
        }
        let mut hint = report.hint().map(str::to_owned);
        let mut offset = rejected.offset;
        if let Some(param) = rejected.untyped_param() {
            let first_use = self.placeholders.all.iter().find(|it| it.param == param);
            offset = offset.or(first_use.map(|it| it.span.start));
            hint = Some(match first_use {
                Some(_) => "cast the parameter, as in `:name::text`, or give it a Rust type".into(),
                None => format!("the statement never uses ${}; leave no gap", param + 1),
            });
        }
        Refusal::Statement {
            message,
            hint,
            offset,
            sqlstate: Some(report.code().code().to_owned()),
        }
    }
}

impl Rejected {
    /// The parameter that the server found no type for. Every translation names it as `$n`.
    fn untyped_param(&self) -> Option<usize> {
        if *self.report.code() != SqlState::INDETERMINATE_DATATYPE {
            return None;
        }
        let (_, after) = self.report.message().split_once('$')?;
        let digits = after.split(|character: char| !character.is_ascii_digit()).next()?;
        digits.parse::<usize>().ok()?.checked_sub(1)
    }

    fn is_about_types(&self) -> bool {
        [
            SqlState::AMBIGUOUS_FUNCTION,
            SqlState::AMBIGUOUS_PARAMETER,
            SqlState::CANNOT_COERCE,
            SqlState::DATATYPE_MISMATCH,
            SqlState::INDETERMINATE_DATATYPE,
            SqlState::UNDEFINED_FUNCTION,
        ]
        .contains(self.report.code())
    }
}

fn casts_to_string(typed: &Typed) -> usize {
    typed.prepared.tree.as_ref().map_or(0, |tree| tree.casts_to_string())
}

fn hinted_type(hint: &str) -> String {
    match hint.strip_prefix('_').or(hint.strip_suffix("[]")) {
        Some(element) => format!("{}[]", Name::builtin(element).to_sql()),
        None => Name::builtin(hint).to_sql(),
    }
}

fn described_type(ty: &Type) -> String {
    match ty.schema() {
        "pg_catalog" => hinted_type(ty.name()),
        schema => Name { schema: schema.to_owned(), name: ty.name().to_owned() }.to_sql(),
    }
}
