//! Spans carry OpenTelemetry's database fields, and neither passwords nor values.

use std::fmt;
use std::sync::{Arc, Mutex};

use siqqle::__private::{Declared, call};
use siqqle_tests::TcpServer;
use tracing::field::Field;
use tracing::span::{Attributes, Id, Record};
use tracing_subscriber::Layer;
use tracing_subscriber::layer::{Context, SubscriberExt};

use crate::support::connect;

/// Keeps every field of every span as `name=value`.
#[derive(Clone, Default)]
struct Fields(Arc<Mutex<Vec<String>>>);

impl tracing::field::Visit for Fields {
    fn record_debug(&mut self, field: &Field, value: &dyn fmt::Debug) {
        self.0.lock().unwrap().push(format!("{field}={value:?}").replace('"', ""));
    }
}

impl<S: tracing::Subscriber> Layer<S> for Fields {
    fn on_new_span(&self, attributes: &Attributes<'_>, _: &Id, _: Context<'_, S>) {
        attributes.record(&mut self.clone());
    }

    fn on_record(&self, _: &Id, values: &Record<'_>, _: Context<'_, S>) {
        values.record(&mut self.clone());
    }
}

#[tokio::test]
async fn a_failed_query_is_traced_without_its_secrets() {
    static TO_NUMBER: Declared = Declared {
        name: "to_number",
        sql: "select $1::text::int as n",
        params: &["text"],
        facts: "param text\ncolumn n: int4",
    };
    let server = TcpServer::start(&[], "");
    let fields = Fields::default();
    // With a single subscriber, tracing would let another test's thread turn the span off for all.
    let _second = tracing::Dispatch::new(tracing_subscriber::registry());
    let _active =
        tracing::subscriber::set_default(tracing_subscriber::registry().with(fields.clone()));
    let db = connect(&server.tcp_url()).await;
    let command = call(&db, &TO_NUMBER, &[&"hunter2"]).single::<i32>();
    let shown = format!("{db:?} {command:?}");
    let error = command.await.unwrap_err();
    assert_eq!(error.query(), Some("to_number"));

    let fields = fields.0.lock().unwrap();
    let expected = [
        "otel.name=to_number",
        "db.system.name=postgresql",
        "db.namespace=postgres",
        "db.query.text=select $1::text::int as n",
        "db.response.status_code=22P02",
        "server.address=127.0.0.1",
        &format!("server.port={}", server.port),
        "error.type=Database",
    ];
    for field in expected {
        assert!(fields.iter().any(|recorded| recorded == field), "{field} in {fields:?}");
    }
    let shown = format!("{shown} {error:?} {fields:?}");
    assert!(!shown.contains("hunter2") && !shown.contains(&server.password), "{shown}");
}
