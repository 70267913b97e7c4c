//! The backend for PostgreSQL.

mod server;
mod tables;
mod types;

use siqqle_core::facts::{Facts, Name, Shape};
use siqqle_core::lexer::Syntax;
use siqqle_postgres::describe::{UNKNOWN_CONDITION, with_casts};

use crate::backend::{Backend, Database, Failure, Pairing, Refusal, Rules, Subject, Wording};
use crate::leaf::Leaf;

pub(crate) struct Postgres;

impl Backend for Postgres {
    fn wording(&self) -> &'static Wording {
        &Wording {
            engine: "PostgreSQL",
            url_scheme: "postgres",
            list_aggregate: "json_agg",
            list_without_nulls: "json_agg(p) filter (where p.id is not null)",
            cast: |value| format!("{value}::int4"),
            concatenation: "||",
            dump_command: "pg_dump --schema-only",
            returning: "add `returning`",
            second_statement: "give it a name of its own, or join the two with `with`",
            unreachable: "check that the server is running and that the address is right",
        }
    }

    fn rules(&self) -> &'static Rules {
        &Rules {
            has_arrays: true,
            has_copy: true,
            has_temporary_tables: true,
            has_user_variables: false,
            has_dollar_names: false,
            names_expressions: true,
            keeps_json_as_text: false,
            uses_postgres_types: true,
        }
    }

    fn pool_type(&self) -> &'static str {
        "::siqqle::postgres::Pool"
    }

    fn executor_trait(&self) -> &'static str {
        "::siqqle::Executor"
    }

    fn has_last_id(&self) -> bool {
        false
    }

    fn syntax(&self) -> Syntax {
        Syntax::Postgres
    }

    /// The protocol counts parameters in 16 bits.
    fn max_parameters(&self) -> usize {
        u16::MAX.into()
    }

    fn placeholder(&self, number: usize) -> String {
        format!("${number}")
    }

    fn list_test(&self, number: usize, is_negated: bool) -> String {
        if is_negated { format!("<> all(${number})") } else { format!("= any(${number})") }
    }

    /// A bare table name would lose to a column of the same name.
    fn whole_row(&self, table: &str) -> Option<String> {
        Some(format!("coalesce({table}.*)"))
    }

    fn unknown_condition(&self) -> &'static str {
        UNKNOWN_CONDITION
    }

    fn runnable_sql(&self, sql: &str, facts: &Facts) -> String {
        with_casts(sql, facts)
    }

    fn parameter_hint(&self, leaf: Leaf, is_list: bool) -> Option<String> {
        let name = types::hint(leaf)?;
        Some(if is_list { format!("_{name}") } else { name.to_owned() })
    }

    fn leaf(&self, name: &Name) -> Leaf {
        types::leaf(name)
    }

    fn is_unknown(&self, _: &Name) -> bool {
        false
    }

    fn fits(&self, _: &Pairing) -> Option<bool> {
        None
    }

    fn read_as(&self, _: Leaf, _: &Name, _: bool) -> Option<Name> {
        None
    }

    fn text_map_value(&self, name: &Name) -> Option<Shape> {
        types::text_map_value(name)
    }

    fn usual_type_name<'a>(&self, name: &'a Name) -> &'a str {
        types::usual_name(name)
    }

    fn is_type_alias(&self, written: &str, name: &Name) -> bool {
        types::is_alias(written, name)
    }

    fn json_type_name(&self, is_binary: bool) -> &'static str {
        if is_binary { "jsonb" } else { "json" }
    }

    fn unnamed_field(&self, number: usize) -> String {
        format!("f{number}")
    }

    fn default_schema(&self) -> &'static str {
        "public"
    }

    fn scratch_variables(&self) -> &'static [&'static str] {
        &["SIQQLE_POSTGRES_BIN"]
    }

    fn describe(
        &self,
        database: Database<'_>,
        subjects: &[Subject<'_>],
        answers: &mut Vec<Result<Facts, Refusal>>,
    ) -> Result<(), Failure> {
        server::describe(database, subjects, answers)
    }
}
