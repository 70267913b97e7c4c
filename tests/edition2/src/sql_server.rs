//! Plain structs from SQL Server's `FOR JSON PATH`.

use siqqle::Json;
use siqqle_tests::tds::{Answer, COLLATION, TdsServer, chunked, utf16};

#[derive(Debug, PartialEq)]
pub struct Office {
    pub office_id: i32,
    pub lines: Json<Vec<OfficeLine>>,
}

#[derive(Debug, PartialEq)]
pub struct OfficeLine {
    pub line_kind: OfficeLineKind,
    pub label: Option<String>,
    pub extensions: Vec<OfficeExtension>,
}

#[derive(Debug, PartialEq)]
pub struct OfficeExtension {
    pub digits: i32,
}

#[derive(Debug, PartialEq)]
pub enum OfficeLineKind {
    Voice = 1,
    Fax = 5,
}

#[tokio::test]
async fn a_parent_and_its_children_take_one_round_trip() {
    let server = TdsServer::start(|_| {
        let text = [&[0xe7, 0xff, 0xff][..], &COLLATION].concat();
        let lines = r#"[{"LineKind":5},{"LineKind":1,"Label":"a","Extensions":[{"Digits":7}]}]"#;
        let columns = Answer::default().columns(&[("OfficeId", &[0x38]), ("Lines", &text)]);
        columns
            .row(&[&[1, 0, 0, 0], &chunked(&utf16(lines))])
            .row(&[&[2, 0, 0, 0], &[0xff; 8]])
            .done()
    });
    let db = siqqle::mssql::connect(&server.url()).await.unwrap();
    let offices = db.query::<Office>("select OfficeId, Lines from Offices").await.unwrap();
    let fax = OfficeLine { line_kind: OfficeLineKind::Fax, label: None, extensions: Vec::new() };
    let voice = OfficeLine {
        line_kind: OfficeLineKind::Voice,
        label: Some("a".into()),
        extensions: vec![OfficeExtension { digits: 7 }],
    };
    let expected = [(1, vec![fax, voice]), (2, Vec::new())];
    assert_eq!(
        offices,
        expected.map(|(office_id, lines)| Office { office_id, lines: Json(lines) })
    );
    assert_eq!(server.requests().len(), 1);
}
