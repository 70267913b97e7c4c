//! Runs one test on PostgreSQL, MySQL, SQLite and SQL Server.

use std::any::Any;
use std::ops::Deref;

use siqqle::sql::Dialect;
use siqqle::{Command, Driver, ErrorKind, Pool};

/// A driver that can make an empty database for a test.
pub trait TestedDriver: Driver + Sized {
    /// The URL of a new database, and what keeps that in being.
    fn new_database() -> (String, Box<dyn Any + Send + Sync>);

    /// Opens a pool of so many connections.
    fn open(url: &str, connections: usize) -> Command<'static, Pool<Self>>;
}

/// A pool on a database of its own, with these tables:
///
/// - `users (id, login, age, active)`: 1 ada 36 true, 2 bob NULL false, 3 cy 20 true
/// - `phones (id, user_id, number)`: 10 1 111, 11 1 112, 12 3 331
pub struct Tested<D> {
    pool: Pool<D>,
    url: String,
    _database: Box<dyn Any + Send + Sync>,
}

const TABLES: &str = "
    create table users (
        id integer primary key,
        login varchar(50) not null,
        age integer,
        active boolean not null default true,
        constraint login_once unique (login),
        constraint age_sane check (age >= 0));
    create table phones (
        id integer primary key,
        user_id integer not null,
        number varchar(50) not null,
        constraint phone_owner foreign key (user_id) references users (id));
    insert into users values (1, 'ada', 36, true), (2, 'bob', null, false), (3, 'cy', 20, true);
    insert into phones values (10, 1, '111'), (11, 1, '112'), (12, 3, '331')";

const FOREIGN_KEY: &str = ",
        constraint phone_owner foreign key (user_id) references users (id)";

/// Whether the driver's tests run on an emulator.
pub fn is_emulated<D: Driver>() -> bool {
    D::DIALECT == Dialect::SqlServer && !cfg!(has_sql_server)
}

/// The kind of error for a duplicate key. The emulator does not have the server's numbers.
pub fn duplicate_key<D: Driver>() -> ErrorKind {
    if is_emulated::<D>() { ErrorKind::Database } else { ErrorKind::UniqueViolation }
}

/// The text with what T-SQL spells otherwise: booleans, `int`, and the temporary table `mark`.
pub fn spelled<D: Driver>(sql: &str) -> String {
    let in_t_sql = [
        ("boolean", "bit"),
        ("integer", "int"),
        ("true", "1"),
        ("false", "0"),
        ("temporary table", "table"),
        (" mark", " #mark"),
        ("add column", "add"),
    ];
    let changes = in_t_sql.into_iter().filter(|_| D::DIALECT == Dialect::SqlServer);
    changes.fold(sql.to_owned(), |sql, (usual, own)| sql.replace(usual, own))
}

impl<D: TestedDriver> Tested<D> {
    /// Makes the database.
    pub async fn new() -> Self {
        let (url, _database) = D::new_database();
        let pool = D::open(&url, 4).await.unwrap();
        // The emulator refuses to update a row that another refers to.
        let tables =
            if is_emulated::<D>() { TABLES.replace(FOREIGN_KEY, "") } else { TABLES.into() };
        pool.execute(spelled::<D>(&tables)).await.unwrap();
        Self { pool, url, _database }
    }

    /// The database's URL.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// Another pool on the same database, with one connection, which every call must then reuse.
    pub async fn single(&self) -> Pool<D> {
        D::open(&self.url, 1).await.unwrap()
    }

    /// The one of three things that is for this driver. SQL Server gets the last.
    pub fn pick<T>(&self, postgres: T, mysql: T, sqlite: T) -> T {
        match D::DIALECT {
            Dialect::Postgres => postgres,
            Dialect::MySql => mysql,
            _ => sqlite,
        }
    }

    /// The first on SQL Server, and the second on the others.
    pub fn t_sql_or<T>(&self, sql_server: T, others: T) -> T {
        if D::DIALECT == Dialect::SqlServer { sql_server } else { others }
    }

    /// The logins, by id.
    pub async fn logins(&self) -> Vec<String> {
        self.query("select login from users order by id").await.unwrap()
    }
}

impl<D> Deref for Tested<D> {
    type Target = Pool<D>;

    fn deref(&self) -> &Pool<D> {
        &self.pool
    }
}

impl TestedDriver for siqqle::postgres::Postgres {
    fn new_database() -> (String, Box<dyn Any + Send + Sync>) {
        let database = siqqle::scratch::Database::with_sql("").unwrap();
        (database.url().to_owned(), Box::new(database))
    }

    fn open(url: &str, connections: usize) -> Command<'static, Pool<Self>> {
        siqqle::postgres::PoolOptions::parse(url).unwrap().max_size(connections).connect()
    }
}

#[cfg(feature = "mysql")]
impl TestedDriver for siqqle::mysql::MySql {
    fn new_database() -> (String, Box<dyn Any + Send + Sync>) {
        (crate::MariaDb::shared().new_database(), Box::new(()))
    }

    fn open(url: &str, connections: usize) -> Command<'static, Pool<Self>> {
        siqqle::mysql::PoolOptions::parse(url).unwrap().max_size(connections).connect()
    }
}

#[cfg(feature = "sqlite")]
impl TestedDriver for siqqle::sqlite::Sqlite {
    fn new_database() -> (String, Box<dyn Any + Send + Sync>) {
        let folder = tempfile::tempdir().unwrap();
        (folder.path().join("tested.db").display().to_string(), Box::new(folder))
    }

    fn open(url: &str, connections: usize) -> Command<'static, Pool<Self>> {
        siqqle::sqlite::PoolOptions::parse(url).unwrap().max_size(connections).connect()
    }
}

/// Makes a test for each driver of each `async fn name<D: TestedDriver>(db: Tested<D>)`.
#[macro_export]
macro_rules! on_every_driver {
    ($($test:ident),* $(,)?) => {$(
        mod $test {
            #[tokio::test]
            async fn postgres() {
                super::$test::<siqqle::postgres::Postgres>($crate::Tested::new().await).await;
            }

            #[cfg(feature = "mysql")]
            #[tokio::test]
            async fn mysql() {
                super::$test::<siqqle::mysql::MySql>($crate::Tested::new().await).await;
            }

            #[cfg(feature = "sqlite")]
            #[tokio::test]
            async fn sqlite() {
                super::$test::<siqqle::sqlite::Sqlite>($crate::Tested::new().await).await;
            }
        }
    )*};
}

/// Makes a test for SQL Server of each such function. Without a real server, the first run on the
/// emulator and the rest are ignored.
#[macro_export]
macro_rules! on_sql_server {
    (emulated: [$($emulated:ident),* $(,)?]; real: [$($real:ident),* $(,)?]) => {
        #[cfg(feature = "mssql")]
        mod sql_server {
            $(
                #[tokio::test]
                async fn $emulated() {
                    super::$emulated::<siqqle::mssql::MsSql>($crate::Tested::new().await).await;
                }
            )*
            $(
                #[tokio::test]
                #[cfg_attr(not(has_sql_server), ignore = "needs SIQQLE_TEST_MSSQL_URL")]
                async fn $real() {
                    super::$real::<siqqle::mssql::MsSql>($crate::Tested::new().await).await;
                }
            )*
        }
    };
}
