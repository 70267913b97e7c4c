//! All that the stages know of a database engine.

use std::ops::Range;
use std::path::{Path, PathBuf};

use siqqle_core::facts::{Facts, Name, Question, Shape};
use siqqle_core::lexer::Syntax;
use siqqle_core::schema::Schema;
use siqqle_core::scratch::{MigrationError, ScratchError};

use crate::diagnostic::Diagnostic;
use crate::leaf::Leaf;

/// An engine: how its statements are written, what its types are, and how to ask it.
///
/// A lock's ids are made from the rewritten SQL and the hints, so what [`placeholder`],
/// [`list_test`], [`whole_row`] and [`parameter_hint`] return must never change.
///
/// [`placeholder`]: Self::placeholder
/// [`list_test`]: Self::list_test
/// [`whole_row`]: Self::whole_row
/// [`parameter_hint`]: Self::parameter_hint
pub(crate) trait Backend: Sync {
    /// What messages say of the engine.
    fn wording(&self) -> &'static Wording;

    /// What it has that another engine lacks.
    fn rules(&self) -> &'static Rules;

    /// The path of the pool that the generated `verify` and `audit_json` take.
    fn pool_type(&self) -> &'static str;

    /// The path of the trait that a generated function's executor implements.
    fn executor_trait(&self) -> &'static str;

    /// Whether it tells the id of an inserted row, for `:execlastid`.
    fn has_last_id(&self) -> bool;

    /// Its rules of quoting and commenting.
    fn syntax(&self) -> Syntax;

    /// The most parameters that a statement can have.
    fn max_parameters(&self) -> usize;

    /// The parameter of this number, counted from 1.
    fn placeholder(&self, number: usize) -> String;

    /// What replaces `in (:list)`, or `not in (:list)`.
    fn list_test(&self, number: usize, is_negated: bool) -> String;

    /// A table's row as one value, for `sqlc.embed`, if the engine has such values.
    fn whole_row(&self, table: &str) -> Option<String>;

    /// A condition that, for all that inference knows, is true, false or NULL anew for each row.
    fn unknown_condition(&self) -> &'static str;

    /// The text to prepare at run time, for a statement that was described as `sql`.
    fn runnable_sql(&self, sql: &str, facts: &Facts) -> String;

    /// The SQL type to fall back on for a parameter that is `leaf`, or lists of it, in Rust.
    fn parameter_hint(&self, leaf: Leaf, is_list: bool) -> Option<String>;

    /// What a SQL type with no parts holds.
    fn leaf(&self, name: &Name) -> Leaf;

    /// Whether it stands for a value whose type the engine does not know.
    fn is_unknown(&self, name: &Name) -> bool;

    /// Whether the two types fit, where the engine has its own answer.
    fn fits(&self, pairing: &Pairing) -> Option<bool>;

    /// The type that the run time is to give a value of the type `sql`, for it to be read as `rust`.
    /// It is `None` if the engine's values say what they are.
    fn read_as(&self, rust: Leaf, sql: &Name, is_json: bool) -> Option<Name>;

    /// The shape of the values, if this SQL type is a map from text to text.
    fn text_map_value(&self, name: &Name) -> Option<Shape>;

    /// The name that people write for a type, where the catalog's differs.
    fn usual_type_name<'a>(&self, name: &'a Name) -> &'a str;

    /// Whether `written` is another name for the type than the catalog's.
    fn is_type_alias(&self, written: &str, name: &Name) -> bool;

    /// The name of a type that holds JSON.
    fn json_type_name(&self, is_binary: bool) -> &'static str;

    /// The name that a field of a record gets if it has none, by its number from 1.
    fn unnamed_field(&self, number: usize) -> String;

    /// The schema whose types are in `generated::types` itself.
    fn default_schema(&self) -> &'static str;

    /// The environment variables that decide how a scratch database is made.
    fn scratch_variables(&self) -> &'static [&'static str];

    /// Adds an answer for each subject in order. After a failure, those so far still hold.
    fn describe(
        &self,
        database: Database<'_>,
        subjects: &[Subject<'_>],
        answers: &mut Vec<Result<Facts, Refusal>>,
    ) -> Result<(), Failure>;
}

/// The parts of messages that differ by engine.
pub(crate) struct Wording {
    pub engine: &'static str,
    /// What its URLs start with, before `://`.
    pub url_scheme: &'static str,
    /// The aggregate that gathers rows into a JSON list.
    pub list_aggregate: &'static str,
    /// An example of that aggregate that leaves NULLs out.
    pub list_without_nulls: &'static str,
    /// A value as an integer.
    pub cast: fn(&str) -> String,
    /// What joins two strings.
    pub concatenation: &'static str,
    /// The command that writes a database's schema out.
    pub dump_command: &'static str,
    /// What gives a statement that writes a result.
    pub returning: &'static str,
    /// What to do with the second statement of a query.
    pub second_statement: &'static str,
    /// What to do about a database that cannot be asked.
    pub unreachable: &'static str,
}

/// What one engine has and another lacks.
pub(crate) struct Rules {
    /// Otherwise a list can only be all that an `in (..)` holds.
    pub has_arrays: bool,
    pub has_copy: bool,
    /// Statements that name one can be described.
    pub has_temporary_tables: bool,
    /// `@name` may be a variable of the session.
    pub has_user_variables: bool,
    /// `$name` is a parameter.
    pub has_dollar_names: bool,
    /// It names a column with no alias by what that computes, and not by its text.
    pub names_expressions: bool,
    /// A text column is the usual place for a document.
    pub keeps_json_as_text: bool,
    /// The `FromSql` and `ToSql` of postgres-types, and its binary forms, apply.
    pub uses_postgres_types: bool,
}

/// A Rust type with no parts, and the SQL type of the value that it is to hold.
#[cfg_attr(not(any(feature = "mysql", feature = "sqlite")), allow(dead_code))]
pub(crate) struct Pairing {
    pub rust: Leaf,
    pub sql: Leaf,
    pub is_read: bool,
    pub is_json: bool,
    /// The value is a stored column's, and no expression's.
    pub is_stored: bool,
    /// The statement calls `sum`, which gives a decimal even of integers.
    pub may_be_sum: bool,
}

/// The database to ask.
#[derive(Clone, Copy)]
pub(crate) enum Database<'a> {
    /// The user's own, which is only read.
    Url(&'a str),
    /// A private one with this schema. The backend may keep files in `folder` between runs.
    Scratch { schema: &'a Schema, folder: &'a Path },
}

/// What to describe.
#[derive(Clone, Copy)]
pub(crate) enum Subject<'a> {
    Statement(&'a Question),
    /// The user's enums, domains and composite types, as one parameter each.
    Types,
    /// The user's tables, as one column each: a record of what `select *` gives.
    Tables,
}

/// Why the engine refused one statement.
pub(crate) struct Refusal {
    /// It may name parameters by their placeholders, as `hint` may.
    pub message: String,
    /// The engine's own advice.
    pub hint: Option<String>,
    /// Ours, for this kind of mistake.
    pub usual_fix: &'static str,
    /// It names a table, a column or the like that the database lacks.
    pub is_missing_object: bool,
    /// In bytes of the question's SQL.
    pub offset: Option<usize>,
}

/// Why no further statement can be described.
pub(crate) enum Failure {
    /// A statement of the schema failed.
    Schema(Box<SchemaFailure>),
    /// No scratch database can be made on this machine.
    Scratch(Diagnostic),
    /// The database cannot be reached, or stopped answering.
    Connection(String),
}

/// Runs an exchange with a server to its end.
pub(crate) fn run_exchange(
    exchange: impl Future<Output = Result<(), impl ToString>>,
) -> Result<(), Failure> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    runtime.map_err(Failure::connection)?.block_on(exchange).map_err(Failure::connection)
}

impl Failure {
    pub fn connection(cause: impl ToString) -> Self {
        Self::Connection(cause.to_string())
    }

    /// `not_installed` says what is missing, and how to get it.
    pub fn of_scratch(error: ScratchError, not_installed: fn() -> Diagnostic) -> Self {
        match error {
            ScratchError::Migration(failure) => {
                let MigrationError { path, text, range, message, hint } = *failure;
                Self::Schema(Box::new(SchemaFailure { path, text, range, message, hint }))
            }
            ScratchError::NotInstalled(_) => Self::Scratch(
                not_installed()
                    .help("or set SIQQLE_DATABASE_URL to a database that has the schema"),
            ),
            ScratchError::Other(message) => Self::Scratch(
                Diagnostic::error(format!("cannot start a scratch server: {message}"))
                    .help("to use a server of your own instead, set SIQQLE_DATABASE_URL"),
            ),
        }
    }
}

pub(crate) struct SchemaFailure {
    pub path: PathBuf,
    pub text: String,
    /// The bytes of `text` at fault.
    pub range: Range<usize>,
    pub message: String,
    pub hint: Option<String>,
}
