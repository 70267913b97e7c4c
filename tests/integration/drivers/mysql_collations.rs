//! Text that the session makes, compared with columns of any collation.

use siqqle::ErrorKind;
use siqqle::mysql::{MySql, connect};
use siqqle::sql::{DbType, col, count_all, lit, select, value};
use siqqle_tests::Tested;

const OWN: &str = "select @@collation_connection";

async fn database(default: &str) -> Tested<MySql> {
    let db = Tested::new().await;
    let sql = format!(
        "alter database collate {default};
         create table codes (id int, plain varchar(9), old varchar(9) charset latin1,
             general varchar(9) collate utf8mb4_general_ci,
             unicode varchar(9) collate utf8mb4_unicode_ci);
         insert into codes values (1, '1', '1', '1', '1')"
    );
    db.execute(sql).await.unwrap();
    db
}

#[tokio::test]
async fn a_cast_compares_with_a_column_of_any_collation() {
    for default in ["utf8mb4_general_ci", "utf8mb4_unicode_520_ci", "latin1_swedish_ci"] {
        let db = database(default).await;
        let one = db.single().await;
        let own: String = one.query_single(OWN).await.unwrap();
        assert_eq!(own, default.replace("latin1_swedish", "utf8mb4_general"));
        let text = || col("id").cast(DbType::Text);
        for column in ["plain", "old", "general", "unicode", "unicode"] {
            let q = select([count_all()])
                .from("codes")
                .filter(text().eq(col(column)).and(col(column).between(text(), text())))
                .filter(value("é\\🦀").eq(lit("é\\🦀")).and(col(column).ne(lit("é\\"))));
            let found = one.query_single::<i32>(q).await.map_err(|error| error.to_string());
            assert_eq!(found, Ok(1), "{default} {column}");
        }
        assert_eq!(one.query_single::<String>(OWN).await.unwrap(), own);
        let error = one.execute("select general = unicode from codes").await.unwrap_err();
        assert!(error.to_string().contains("Illegal mix"), "{error}");
    }
}

#[tokio::test]
async fn a_variable_has_the_collation_of_the_database_or_of_the_url() {
    let db = database("utf8mb4_unicode_520_ci").await;
    for (parameter, column) in [("", "plain"), ("&collation=utf8mb4_unicode_ci", "unicode")] {
        let db = connect(&format!("{}{parameter}", db.url())).await.unwrap();
        let sql = format!("set @code = '1'; select id from codes where {column} = @code");
        assert_eq!(db.query::<i32>(sql).await.unwrap(), [1]);
    }
    for wrong in ["latin1_bin", "utf8mb4_bin'", ""] {
        let refused = connect(&format!("{}&collation={wrong}", db.url())).await;
        assert_eq!(crate::kind(refused), ErrorKind::Config);
    }
}

#[tokio::test]
async fn the_databases_collation_does_not_disturb_a_column_of_another() {
    for default in ["utf8mb4_unicode_ci", "utf8mb4_bin"] {
        let db = database(default).await;
        let one = db.single().await;
        one.execute("update codes set general = 'a'").await.unwrap();
        for sql in [
            "select general from codes union select cast('A' as char)",
            "select general from codes where general in (cast('A' as char), 'b', 'c')",
            "select general from codes where general = cast('A' as char)",
            "select general from codes where cast(general as char) like 'A%'",
        ] {
            let found = one.query::<String>(sql).await.map_err(|error| error.to_string());
            assert_eq!(found, Ok(vec!["a".to_owned()]), "{default}: {sql}");
        }
    }
}

#[tokio::test]
async fn a_literal_with_backslashes_is_not_null_where_an_empty_one_is() {
    let db = database("utf8mb4_unicode_ci").await;
    let one = db.single().await;
    one.execute("set sql_mode = 'EMPTY_STRING_IS_NULL'").await.unwrap();
    for text in ["\\", "\\\\é\\\0"] {
        let q = select([lit(text)]).from("codes");
        let q = q.filter(lit(text).ne("é").and(lit(text).ne(col("old"))));
        assert_eq!(one.query_single::<String>(q).await.unwrap(), text);
    }
}
