//! The server's numbers, with its messages in the form that its catalog of errors has.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use siqqle::ErrorKind::{self, *};
use tracing::Subscriber;
use tracing::instrument::WithSubscriber;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use crate::{answer, answering, kind, scripted};

#[tokio::test]
async fn numbers_give_kinds_and_names() {
    let conflicted = |with| {
        format!(
            "The UPDATE statement conflicted with the {with}. The conflict occurred in database \"CHECK\", table \"dbo.t\", column 'a'."
        )
    };
    let cases: [(u32, String, ErrorKind, Option<&str>); 11] = [
        (2627, "Violation of UNIQUE KEY constraint 'once'. Cannot insert duplicate key in object 'dbo.t'. The duplicate key value is (ada).".into(), UniqueViolation, Some("once")),
        (2601, "Cannot insert duplicate key row in object 'dbo.t' with unique index 'ix'. The duplicate key value is (ada).".into(), UniqueViolation, Some("ix")),
        (547, conflicted("FOREIGN KEY constraint \"CHECK_owner\""), ForeignKeyViolation, Some("CHECK_owner")),
        (547, conflicted("REFERENCE constraint \"owner\""), ForeignKeyViolation, Some("owner")),
        (547, conflicted("CHECK constraint \"sane\""), CheckViolation, Some("sane")),
        (515, "Cannot insert the value NULL into column 'login', table 'app.dbo.t'; column does not allow nulls. INSERT fails.".into(), NotNullViolation, Some("login")),
        (1205, "Transaction (Process ID 51) was deadlocked".into(), Conflict, None),
        (3960, "Snapshot isolation transaction aborted due to update conflict.".into(), Conflict, None),
        (1222, "Lock request time out period exceeded.".into(), Timeout, None),
        (3930, "The current transaction cannot be committed".into(), TransactionAborted, None),
        (245, "Conversion failed when converting the varchar value 'ada'".into(), Database, None),
    ];
    for (number, message, expected, name) in cases {
        let db = answering(answer().error(number, &message).done()).await;
        let error = db.execute("update t").await.unwrap_err();
        assert_eq!((error.kind(), error.constraint().or(error.column())), (expected, name));
        assert_eq!((error.code(), error.to_string()), (Some(&*number.to_string()), message));
        assert!(!format!("{error:?}").contains("ada"), "{error:?}");
    }
}

#[tokio::test]
async fn an_error_after_rows_is_reported_and_the_connection_stays() {
    let late = answer().integers(&[1]).error(8134, "Divide by zero").integers(&[2]).done();
    let db = answering(late).await;
    for _ in 0..2 {
        assert_eq!(kind(db.query_first::<i32>("select a").await), Database);
        assert_eq!(db.stats().idle, 1);
    }
}

#[tokio::test]
async fn a_write_with_a_broken_answer_is_not_repeated() {
    let broken = |_: &str| answer().columns(&[("v", &[0x01, 0xff, 0xff])]).row(&[&[0; 40]]).done();
    let (db, server) = scripted(broken).await;
    for _ in 0..2 {
        assert_eq!(kind(db.execute("update t").await), Connection);
        assert_eq!(server.requests().len(), 1);
    }
}

struct CountsDriverEvents(Arc<AtomicU32>);

impl<S: Subscriber> Layer<S> for CountsDriverEvents {
    fn on_event(&self, event: &tracing::Event<'_>, _: Context<'_, S>) {
        let is_the_drivers = event.metadata().target().starts_with("mssql_tds");
        self.0.fetch_add(is_the_drivers.into(), Ordering::SeqCst);
    }
}

#[tokio::test]
async fn rows_and_messages_are_not_logged() {
    let db = answering(answer().integers(&[1]).error(245, "the value 'ada'").done()).await;
    let count = Arc::new(AtomicU32::new(0));
    let subscriber = tracing_subscriber::registry().with(CountsDriverEvents(Arc::clone(&count)));
    assert_eq!(
        kind(db.execute("select a").into_future().with_subscriber(subscriber).await),
        Database
    );
    assert_eq!(count.load(Ordering::SeqCst), 0);
}
