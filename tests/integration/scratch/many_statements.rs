//! Describing many statements at once, as the build step does.

use siqqle_core::facts::{Facts, Question};
use siqqle_core::schema::Schema;
use siqqle_postgres::describe::{Describer, Refusal};
use siqqle_postgres::scratch::Server;
use siqqle_postgres::{ConnectOptions, ErrorKind};

const TABLES: usize = 30;

fn server() -> Server {
    let table = |n| {
        format!(
            "create type mood_{n} as enum ('good', 'bad');
             create table t_{n} (id int primary key, mood mood_{n}, age int check (age is not null));"
        )
    };
    let server = Server::launch(None, &[]).unwrap();
    server.load(&Schema::from_sql(&(0..TABLES).map(table).collect::<String>())).unwrap();
    server
}

fn question(sql: String) -> Question {
    Question { sql, ..Question::default() }
}

fn texts(answers: Vec<Result<Facts, Refusal>>) -> Vec<String> {
    let text = |answer: Result<Facts, Refusal>| match answer {
        Ok(facts) => facts.to_string(),
        Err(refusal) => format!("{refusal:?}"),
    };
    answers.into_iter().map(text).collect()
}

#[tokio::test]
async fn each_gets_the_answer_that_it_would_alone() {
    let server = server();
    let mut options = ConnectOptions::parse(&server.url()).unwrap();
    options.describes_temporary_tables = true;
    let mut questions = Vec::new();
    for n in 0..TABLES {
        questions.extend(
            [
                format!("select * from t_{n}"),
                format!("select missing from t_{n}"),
                format!("select b.id from t_0 a left join t_{n} b on $1 is null or b.age > $1"),
                format!("select id from t_{n} order by $1"),
                format!("update t_{n} set mood = $1 returning mood"),
            ]
            .map(question),
        );
        if n % 20 == 15 {
            let made = question(format!("create temp table copied as table t_{n}"));
            let reading = question("table copied".to_owned());
            questions.push(Question { temporary_tables: vec![made], ..reading.clone() });
            questions.push(reading);
        }
    }
    let mut describer = Describer::connect(&options).await.unwrap();
    let mut expected = Vec::new();
    for question in &questions {
        expected.push(describer.facts(question).await);
    }
    assert_eq!(expected.iter().flatten().count(), 3 * TABLES + 1);
    let expected = texts(expected);

    for is_alone in [false, true] {
        let mut describer = Describer::connect(&options).await.unwrap();
        if is_alone {
            describer.assume_alone();
        }
        let mut answers = Vec::new();
        describer.facts_of_each(&Vec::from_iter(&questions), &mut answers).await.unwrap();
        assert_eq!(texts(answers), expected);
    }
}

#[tokio::test]
async fn those_before_a_locked_table_keep_their_answers() {
    let server = server();
    let (client, connection) =
        tokio_postgres::connect(&server.url(), tokio_postgres::NoTls).await.unwrap();
    tokio::spawn(connection);
    client.batch_execute("begin; lock table t_1").await.unwrap();

    let options = ConnectOptions::parse(&format!("{}&connect_timeout=2", server.url())).unwrap();
    let mut describer = Describer::connect(&options).await.unwrap();
    let questions = ["t_0", "missing", "t_1", "t_2"].map(|name| question(format!("table {name}")));
    let mut answers = Vec::new();
    let outcome = describer.facts_of_each(&questions.each_ref(), &mut answers).await;
    assert!(matches!(outcome, Err(error) if error.kind == ErrorKind::Timeout));
    assert!(matches!(answers[..], [Ok(_), Err(Refusal::Statement { .. })]), "{answers:?}");
}
