//! The backends for SQLite and MySQL, whose statements `siqqle-lower` parses.

mod constant_keys;
mod fit;
#[cfg(feature = "mysql")]
mod mysql;
#[cfg(feature = "mysql")]
mod mysql_server;
#[cfg(feature = "sqlite")]
mod sqlite;
#[cfg(feature = "sqlite")]
mod sqlite_server;
mod types;

#[cfg(feature = "mysql")]
pub(crate) use mysql::MYSQL;
use siqqle_core::facts::{Facts, Name, Shape};
use siqqle_core::lexer::Syntax;
use siqqle_lower::SqlType;
use siqqle_lower::schema::DEFAULT_SCHEMA;
#[cfg(feature = "sqlite")]
pub(crate) use sqlite::SQLITE;

use crate::backend::{Backend, Database, Failure, Pairing, Refusal, Rules, Subject, Wording};
use crate::leaf::Leaf;

type Describe =
    fn(Database<'_>, &[Subject<'_>], &mut Vec<Result<Facts, Refusal>>) -> Result<(), Failure>;

/// What differs between the two. Each field answers the method of [`Backend`] that has its name.
pub(crate) struct Lowered {
    wording: &'static Wording,
    rules: &'static Rules,
    pool_type: &'static str,
    executor_trait: &'static str,
    syntax: Syntax,
    max_parameters: usize,
    scratch_variables: &'static [&'static str],
    describe: Describe,
}

impl Lowered {
    fn is_sqlite(&self) -> bool {
        self.syntax == Syntax::Sqlite
    }
}

impl Backend for Lowered {
    fn wording(&self) -> &'static Wording {
        self.wording
    }

    fn rules(&self) -> &'static Rules {
        self.rules
    }

    fn pool_type(&self) -> &'static str {
        self.pool_type
    }

    fn executor_trait(&self) -> &'static str {
        self.executor_trait
    }

    fn has_last_id(&self) -> bool {
        true
    }

    fn syntax(&self) -> Syntax {
        self.syntax
    }

    fn max_parameters(&self) -> usize {
        self.max_parameters
    }

    fn placeholder(&self, number: usize) -> String {
        format!("?{number}")
    }

    fn list_test(&self, number: usize, is_negated: bool) -> String {
        if is_negated { format!("<> all(?{number})") } else { format!("= any(?{number})") }
    }

    fn whole_row(&self, _: &str) -> Option<String> {
        None
    }

    fn unknown_condition(&self) -> &'static str {
        siqqle_lower::unknown_condition(self.is_sqlite())
    }

    fn runnable_sql(&self, sql: &str, _: &Facts) -> String {
        sql.to_owned()
    }

    fn parameter_hint(&self, leaf: Leaf, is_list: bool) -> Option<String> {
        let name = types::hint(leaf, self.is_sqlite())?.name();
        Some(if is_list { format!("_{name}") } else { name.to_owned() })
    }

    fn leaf(&self, name: &Name) -> Leaf {
        types::leaf(name)
    }

    fn is_unknown(&self, name: &Name) -> bool {
        types::leaf(name) == Leaf::Dynamic
    }

    fn fits(&self, pairing: &Pairing) -> Option<bool> {
        fit::fits(pairing, self.is_sqlite())
    }

    fn read_as(&self, rust: Leaf, sql: &Name, is_json: bool) -> Option<Name> {
        Some(Name::builtin(types::read_as(rust, SqlType::named(&sql.name), is_json).name()))
    }

    fn text_map_value(&self, _: &Name) -> Option<Shape> {
        None
    }

    fn usual_type_name<'a>(&self, name: &'a Name) -> &'a str {
        types::usual_name(name, self.is_sqlite())
    }

    fn is_type_alias(&self, written: &str, name: &Name) -> bool {
        types::is_alias(written, name, self.is_sqlite())
    }

    fn json_type_name(&self, _: bool) -> &'static str {
        "json"
    }

    fn unnamed_field(&self, number: usize) -> String {
        format!("f{number}")
    }

    fn default_schema(&self) -> &'static str {
        DEFAULT_SCHEMA
    }

    fn scratch_variables(&self) -> &'static [&'static str] {
        self.scratch_variables
    }

    fn describe(
        &self,
        database: Database<'_>,
        subjects: &[Subject<'_>],
        answers: &mut Vec<Result<Facts, Refusal>>,
    ) -> Result<(), Failure> {
        let outcome = (self.describe)(database, subjects, answers);
        for (subject, answer) in subjects.iter().zip(answers) {
            if let (Subject::Statement(question), Ok(_)) = (subject, &answer)
                && let Some(refusal) = constant_keys::refusal(&question.sql, self.syntax)
            {
                *answer = Err(refusal);
            }
        }
        outcome
    }
}
