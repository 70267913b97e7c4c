//! Values in the bytes that MS-TDS gives them, at the limits that the documentation of each type
//! states; and the same through a real server.

use siqqle::sql::{DbType, Statement, select, value};
use siqqle::types::{Date, Numeric, Time, Timestamp, TimestampTz, Uuid};
use siqqle::{ErrorKind, Value};
use siqqle_tests::tds::{COLLATION, chunked, sized, utf16};
use siqqle_tests::{Tested, TestedDriver, on_sql_server};

use crate::{answer, answering, kind, scripted};

const LAST_DAY: [u8; 3] = [0xda, 0xb9, 0x37];
const GUID: &str = "6f9619ff-8b86-d011-b42d-00c04fc964ff";
const GUID_BYTES: [u8; 16] =
    [0xff, 0x19, 0x96, 0x6f, 0x86, 0x8b, 0x11, 0xd0, 0xb4, 0x2d, 0, 0xc0, 0x4f, 0xc9, 0x64, 0xff];

fn parsed<T: std::str::FromStr<Err: std::fmt::Debug>>(text: &str) -> T {
    text.parse().unwrap()
}

/// The parts after their length in one byte.
fn short(parts: &[&[u8]]) -> Vec<u8> {
    let bytes = parts.concat();
    [vec![bytes.len() as u8], bytes].concat()
}

/// A time in units of 100 nanoseconds.
fn ticks(ticks: u64) -> Vec<u8> {
    ticks.to_le_bytes()[..5].to_vec()
}

fn text_type(code: u8) -> Vec<u8> {
    [&[code, 0x40, 0x1f][..], &COLLATION].concat()
}

#[tokio::test]
async fn each_type_is_read() {
    let nines = 10_u128.pow(38) - 1;
    let (smallest_fraction, all_digits) =
        (format!("0.{}1", "0".repeat(37)), format!("-{}", "9".repeat(38)));
    let cases: Vec<(Vec<u8>, Vec<u8>, &str)> = vec![
        (vec![0x30], vec![255], "255"),
        (vec![0x34], i16::MIN.to_le_bytes().into(), "-32768"),
        (vec![0x26, 4], vec![0], "NULL"),
        (vec![0x7f], i64::MAX.to_le_bytes().into(), "9223372036854775807"),
        (vec![0x68, 1], vec![1, 1], "true"),
        (vec![0x3b], 0.1_f32.to_le_bytes().into(), "0.1"),
        (vec![0x3e], (-2.5_f64).to_le_bytes().into(), "-2.5"),
        (vec![0x6a, 17, 38, 0], short(&[&[0], &nines.to_le_bytes()]), &all_digits),
        (vec![0x6c, 17, 38, 38], short(&[&[1], &1_u128.to_le_bytes()]), &smallest_fraction),
        (vec![0x6a, 5, 5, 2], short(&[&[1], &12_300_u32.to_le_bytes()]), "123.00"),
        (vec![0x3c], vec![0xff, 0xff, 0xff, 0x7f, 0xff, 0xff, 0xff, 0xff], "922337203685477.5807"),
        (vec![0x6e, 8], vec![8, 0, 0, 0, 0x80, 0, 0, 0, 0], "-922337203685477.5808"),
        (vec![0x7a], i32::MIN.to_le_bytes().into(), "-214748.3648"),
        (text_type(0xe7), sized(&utf16("\u{feff}é🦀")), "\u{feff}é🦀"),
        (text_type(0xa7), sized(&[0x80, 0xe9]), "€é"),
        (vec![0xa5, 0xff, 0xff], chunked(&[0, 255]), r"\x00ff"),
        (vec![0xf1, 0], chunked(&utf16("\u{feff}<a/>")), "<a/>"),
        (vec![0x24, 16], short(&[&GUID_BYTES]), GUID),
        (vec![0x28], short(&[&[0; 3]]), "0001-01-01"),
        (vec![0x28], short(&[&LAST_DAY]), "9999-12-31"),
        (vec![0x29, 0], short(&[&[0x7f, 0x51, 1]]), "23:59:59"),
        (vec![0x2a, 7], short(&[&ticks(863_999_999_999), &LAST_DAY]), "9999-12-31T23:59:59.999999"),
        (
            vec![0x3d],
            [(-53_690_i32).to_le_bytes(), [1, 0, 0, 0]].concat(),
            "1753-01-01T00:00:00.003",
        ),
        (vec![0x3d], [0, 25_919_999_u32].map(u32::to_le_bytes).concat(), "1900-01-01T23:59:59.997"),
        (vec![0x3a], [65_535_u16, 1439].map(u16::to_le_bytes).concat(), "2079-06-06T23:59:00"),
        (
            vec![0x2b, 7],
            short(&[&ticks(36_000_000_000), &LAST_DAY, &840_i16.to_le_bytes()]),
            "9999-12-31T01:00:00+00:00",
        ),
    ];
    for (type_info, bytes, expected) in cases {
        let db = answering(answer().columns(&[("v", &type_info)]).row(&[&bytes]).done()).await;
        assert_eq!(db.execute_scalar::<Value>("select v").await.unwrap().to_string(), expected);
    }
}

#[tokio::test]
async fn half_a_character_is_no_text() {
    let half = answer().columns(&[("v", &text_type(0xe7))]).row(&[&sized(&[0x3e, 0xd8])]);
    let db = answering(half.done()).await;
    assert_eq!(kind(db.execute_scalar::<String>("select v").await), ErrorKind::Decode);
    assert_eq!(db.execute_scalar::<Vec<u8>>("select v").await.unwrap(), [0x3e, 0xd8]);
}

#[tokio::test]
async fn each_type_is_declared_and_written() {
    let (db, server) = scripted(|_| answer().done()).await;
    let last_microsecond = ticks(863_999_999_990);
    for (sent, declared, ending) in [
        (value(true), "bit", vec![1, 1]),
        (value(-2_i16), "smallint", vec![2, 0xfe, 0xff]),
        (value(1_i64), "bigint", short(&[&1_i64.to_le_bytes()])),
        (value(0.5_f64), "float", short(&[&0.5_f64.to_le_bytes()])),
        (
            value(parsed::<Numeric>("-19.90")),
            "decimal(18,2)",
            [&[18, 2, 17, 0][..], &1990_u128.to_le_bytes()].concat(),
        ),
        (value(u64::MAX), "decimal(20,0)", u128::from(u64::MAX).to_le_bytes().into()),
        (value(""), "nvarchar(4000)", vec![0x34, 0, 0]),
        (value("é".repeat(4000)), "nvarchar(4000)", utf16("éé")),
        (value("é".repeat(4001)), "nvarchar(max)", vec![0xe9, 0, 0, 0, 0, 0]),
        (value(vec![1_u8, 2]), "varbinary(8000)", sized(&[1, 2])),
        (value(parsed::<Uuid>(GUID)), "uniqueidentifier", short(&[&GUID_BYTES])),
        (value(parsed::<Date>("9999-12-31")), "date", short(&[&LAST_DAY])),
        (value(parsed::<Time>("23:59:59.999999")), "time", short(&[&last_microsecond])),
        (
            value(parsed::<Timestamp>("9999-12-31T23:59:59.999999")),
            "datetime2",
            short(&[&last_microsecond, &LAST_DAY]),
        ),
        (
            value(parsed::<TimestampTz>("0001-01-01T02:00:00+02:00")),
            "datetimeoffset",
            short(&[&[0; 10]]),
        ),
        (value("é").typed("varchar"), "varchar(8000)", sized(&utf16("é"))),
        (value("abc").typed("varchar(3)"), "varchar(3)", sized(&utf16("abc"))),
        (value("<a/>").typed(DbType::Xml), "XML", sized(&utf16("<a/>"))),
        (value(None::<i32>).typed(DbType::Date), "DATE", vec![0x34, 0xff, 0xff]),
        (
            value(None::<i32>).typed(DbType::Bytes),
            "VARBINARY(MAX)",
            vec![0xa5, 0x40, 0x1f, 0xff, 0xff],
        ),
    ] {
        db.execute(select([sent])).await.unwrap();
        let request = server.requests().remove(0);
        assert_eq!(request.declarations, Some(format!("@P1 {declared}")));
        assert!(request.arguments.ends_with(&ending), "{declared}: {:x?}", request.arguments);
    }
}

#[tokio::test]
async fn what_the_server_would_change_or_refuse_is_not_sent() {
    let (db, server) = scripted(|_| answer().done()).await;
    for unfit in [
        value(f32::INFINITY),
        value(parsed::<Numeric>("NaN")),
        value(parsed::<Numeric>("1e38")),
        value(parsed::<Time>("24:00")),
        value(parsed::<Date>("10000-01-01")),
        value(Timestamp::NEG_INFINITY),
        value("abcd").typed("varchar(3)"),
        value("a🦀").typed("nchar(2)"),
        value("ж").typed("varchar"),
        value(vec![1_u8, 2]).typed("binary"),
    ] {
        assert_eq!(kind(db.execute(select([unfit.clone()])).await), ErrorKind::Encode, "{unfit:?}");
    }
    assert!(server.requests().is_empty());
}

async fn the_types_of_its_own_come_back<D: TestedDriver>(db: Tested<D>) {
    for (sql_type, sent) in [
        ("tinyint", Value::SmallInt(255)),
        ("money", Value::Numeric(parsed("-922337203685477.5808"))),
        ("smallmoney", Value::Numeric(parsed("214748.3647"))),
        ("varchar(2)", Value::Text("é€".into())),
        ("nvarchar(max)", Value::Text("🦀".repeat(9000))),
        ("varbinary(max)", Value::Bytes(vec![7; 9000])),
        ("xml", Value::Text("<a>é</a>".into())),
        ("datetime", Value::Timestamp(parsed("1753-01-01T23:59:59.997"))),
        ("smalldatetime", Value::Timestamp(parsed("2079-06-06T23:59:00"))),
    ] {
        for sent in [sent, Value::Null] {
            let typed = Statement::new("select :v").bind("v", value(sent.clone()).typed(sql_type));
            let stored =
                format!("declare @t table (v {sql_type}) insert @t values (:v) select v from @t");
            for echo in [typed, Statement::new(stored).bind("v", value(sent.clone()))] {
                assert_eq!(db.execute_scalar::<Value>(echo).await.unwrap(), sent, "{sql_type}");
            }
        }
    }
}

on_sql_server!(emulated: []; real: [the_types_of_its_own_come_back]);
