//! A database of either engine, to describe statements on and to run them.

use siqqle::{Encode, Result, Row};
use siqqle_core::facts::{Facts, Question};
use siqqle_lower::schema::{Engine, Schema};
use siqqle_sqlite::rusqlite::Connection;
use siqqle_tests::MariaDb;
use tempfile::TempDir;

use crate::decoding::{declare, read_rows_with};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Product {
    Sqlite,
    MySql,
}

pub enum Bench {
    Sqlite {
        describer: siqqle_sqlite::Describer<'static>,
        pool: siqqle::sqlite::Pool,
        _folder: TempDir,
    },
    MySql {
        describer: Box<siqqle_mysql::describe::Describer>,
        pool: siqqle::mysql::Pool,
        _server: Option<MariaDb>,
    },
}

macro_rules! with_pool {
    ($bench:expr, $pool:ident => $work:expr) => {
        match $bench {
            Bench::Sqlite { pool: $pool, .. } => $work,
            Bench::MySql { pool: $pool, .. } => $work,
        }
    };
}

impl Bench {
    /// Each statement of `schema` ends with a semicolon at the end of a line.
    pub async fn start(product: Product, schema: &str) -> Self {
        match product {
            Product::Sqlite => {
                let folder = tempfile::tempdir().unwrap();
                let path = folder.path().join("bench.db");
                let connection = Box::leak(Box::new(Connection::open(&path).unwrap()));
                connection.execute_batch(schema).unwrap();
                let options = siqqle::sqlite::PoolOptions::parse(path.to_str().unwrap()).unwrap();
                let pool = options.max_size(1).connect().await.unwrap();
                pool.execute("pragma synchronous = off").await.unwrap();
                Self::Sqlite {
                    describer: siqqle_sqlite::Describer::new(connection),
                    pool,
                    _folder: folder,
                }
            }
            Product::MySql => Self::on_mysql(None, schema).await,
        }
    }

    pub async fn on_mysql(own_server: Option<MariaDb>, schema: &str) -> Self {
        let url = own_server.as_ref().unwrap_or_else(|| MariaDb::shared()).new_database();
        let options = siqqle::mysql::PoolOptions::parse(&url).unwrap();
        let pool = options.max_size(1).connect().await.unwrap();
        for statement in schema.split_terminator(";\n") {
            pool.execute(statement).await.unwrap_or_else(|error| panic!("{statement}: {error}"));
        }
        let options = siqqle_mysql::ConnectOptions::parse(&url).unwrap();
        let describer = siqqle_mysql::describe::Describer::connect(&options).await.unwrap();
        Self::MySql { describer: Box::new(describer), pool, _server: own_server }
    }

    pub async fn has_crashed(&self) -> bool {
        with_pool!(self, pool => pool.execute("select 1").await.is_err())
    }

    pub fn schema(&self) -> &Schema {
        match self {
            Self::Sqlite { describer, .. } => describer.schema(),
            Self::MySql { describer, .. } => describer.schema(),
        }
    }

    pub fn engine(&self) -> Engine {
        self.schema().engine
    }

    pub async fn facts(&mut self, question: &Question) -> Result<Facts, String> {
        match self {
            Self::Sqlite { describer, .. } => describer.facts(question).map_err(|it| it.message),
            Self::MySql { describer, .. } => {
                describer.facts(question).await.map_err(|it| it.to_string())
            }
        }
    }

    pub async fn execute(&self, statements: &[String]) {
        with_pool!(self, pool => {
            let transaction = pool.begin().await.unwrap();
            for sql in statements {
                transaction.execute(sql.as_str()).await.unwrap_or_else(|error| panic!("{sql}: {error}"));
            }
            transaction.commit().await.unwrap();
        });
    }

    /// Runs a statement, reads its rows as the types that `facts` give, and undoes it.
    pub async fn read(&self, sql: &str, facts: &Facts, values: &[&dyn Encode]) -> Result<usize> {
        with_pool!(self, pool => read_rows_with(pool, sql, facts, values).await)
    }

    /// The rows of a statement, which is then undone.
    pub async fn rows(&self, sql: &str, facts: &Facts, values: &[&dyn Encode]) -> Result<Vec<Row>> {
        with_pool!(self, pool => {
            let transaction = pool.begin().await?;
            let rows = siqqle::__private::call(&transaction, declare(sql, facts), values).all().await;
            transaction.rollback().await?;
            rows
        })
    }
}
