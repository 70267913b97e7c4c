//! Applies a folder of migrations to a URL, in a process that a test can kill.

use siqqle::{Driver, Pool};

fn main() -> siqqle::Result<()> {
    let arguments: Vec<_> = std::env::args().collect();
    let (folder, url) = (&arguments[1], &arguments[2]);
    match url.split(':').next() {
        #[cfg(feature = "sqlite")]
        Some("sqlite") => migrate(&siqqle::sqlite::connect(url).wait()?, folder),
        _ => migrate(&siqqle::postgres::connect(url).wait()?, folder),
    }
}

fn migrate<D: Driver>(db: &Pool<D>, folder: &str) -> siqqle::Result<()> {
    let migrations = siqqle_tests::migrations_in(folder.as_ref());
    println!("{}", siqqle::__private::migrate(db, migrations).wait()?.join(" "));
    Ok(())
}
