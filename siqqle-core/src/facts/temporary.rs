//! Temporary tables, which one statement of a program makes and others name.

use sha2::{Digest, Sha256};

use super::{Name, Question};
use crate::lexer::{Syntax, Token, TokenKind, significant};
use crate::order;

/// What the facts call the schema of temporary tables, whatever its name is in one session.
const TEMPORARY_SCHEMA: &str = "pg_temp";

impl Name {
    /// That of a temporary table.
    pub fn temporary(table: &str) -> Self {
        Self { schema: TEMPORARY_SCHEMA.to_owned(), name: table.to_owned() }
    }

    /// Whether it is that of a temporary table.
    pub fn is_temporary(&self) -> bool {
        self.schema == TEMPORARY_SCHEMA
    }
}

impl Question {
    /// The name of the temporary table that this statement makes, if it makes one.
    pub fn defined_table(&self) -> Option<String> {
        let mut tokens = significant(&self.sql, Syntax::Postgres).peekable();
        let mut take = |words: &[&str]| tokens.next_if(|it| words.iter().any(|word| it.is(word)));
        take(&["create"])?;
        take(&["global", "local"]);
        let is_temporary = take(&["temp", "temporary"]).is_some();
        take(&["table"])?;
        let rest: Vec<_> = tokens.take(6).collect();
        let rest = match &rest[..] {
            [first, second, _, rest @ ..] if first.is("if") && second.is("not") => rest,
            rest => rest,
        };
        match rest {
            [schema, dot, name, ..] if dot.is(".") => {
                name_of(name).filter(|_| name_of(schema).is_some_and(|it| it == TEMPORARY_SCHEMA))
            }
            _ => name_of(rest.first().filter(|_| is_temporary)?),
        }
    }

    /// Whether it writes `pg_temp.table`, and so cannot mean a permanent table of that name.
    pub fn insists_on_temporary(&self, table: &str) -> bool {
        let tokens: Vec<_> = significant(&self.sql, Syntax::Postgres).collect();
        let is = |token: &Token<'_>, name: &str| name_of(token).is_some_and(|it| it == name);
        tokens
            .windows(3)
            .any(|it| is(&it[0], TEMPORARY_SCHEMA) && it[1].is(".") && is(&it[2], table))
    }

    /// It changes with any of its [`temporary_tables`](Self::temporary_tables). Locks hold it, so
    /// the text that it hashes must never change.
    pub fn temporary_fingerprint(&self) -> String {
        let mut hash = Sha256::new();
        for definition in &self.temporary_tables {
            hash.update(b"\0table");
            hash.update(&definition.sql);
            for hint in &definition.hints {
                hash.update(format!("\0{}", hint.as_deref().unwrap_or("_")));
            }
        }
        hash.finalize()[..8].iter().map(|byte| format!("{byte:02x}")).collect()
    }

    fn mentions(&self, table: &str) -> bool {
        significant(&self.sql, Syntax::Postgres)
            .any(|it| name_of(&it).is_some_and(|it| it == table))
    }
}

/// Gives each statement of a program the definitions, among the others, that it may need.
pub fn share_temporary_tables<'a>(questions: impl IntoIterator<Item = &'a mut Question>) {
    let questions: Vec<_> = questions.into_iter().collect();
    let definition = |question: &Question| {
        let table = question.defined_table()?;
        let Question { sql, hints, .. } = question.clone();
        Some((table, Question { sql, hints, ..Question::default() }))
    };
    let mut definitions: Vec<_> = questions.iter().filter_map(|it| definition(it)).collect();
    order::sort_by(&mut definitions, |(_, a), (_, b)| (&a.sql, &a.hints).cmp(&(&b.sql, &b.hints)));
    definitions.dedup();
    for question in questions {
        let own = question.defined_table();
        let mut unneeded: Vec<_> =
            definitions.iter().filter(|(table, _)| Some(table) != own.as_ref()).collect();
        let mut needed = vec![&*question];
        let mut next = 0;
        while let Some(&user) = needed.get(next) {
            let mentioned = unneeded.extract_if(.., |(table, _)| user.mentions(table));
            needed.extend(mentioned.map(|(_, definition)| definition));
            next += 1;
        }
        question.temporary_tables = needed.into_iter().skip(1).cloned().collect();
    }
}

/// The name that a token stands for, as the server folds it.
fn name_of(token: &Token<'_>) -> Option<String> {
    match token.kind {
        TokenKind::Word => Some(token.text.to_ascii_lowercase()),
        TokenKind::QuotedName => {
            Some(token.text.strip_prefix('"')?.strip_suffix('"')?.replace("\"\"", "\""))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::Question;

    #[test]
    fn a_definition_is_told_from_other_statements() {
        for (sql, table) in [
            ("create temp table Staging (n int)", Some("staging")),
            ("CREATE LOCAL TEMPORARY TABLE IF NOT EXISTS \"A \"\"b\" as select 1", Some("A \"b")),
            ("create table if not exists pg_temp.s (n int)", Some("s")),
            ("create temp table if (n int)", Some("if")),
            ("create table s (n int)", None),
            ("create table temp.s (n int)", None),
            ("create temp view s as select 1", None),
            ("create temp table", None),
        ] {
            let question = Question { sql: sql.to_owned(), ..Question::default() };
            assert_eq!(question.defined_table().as_deref(), table, "{sql}");
        }
    }
}
