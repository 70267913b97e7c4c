//! Query files.

use siqqle::ErrorKind;

use crate::database;
use crate::generated::people::*;
use crate::generated::types::PhoneKind;

#[tokio::test]
async fn a_file_written_for_sqlc_runs() {
    let (_database, db) = database().await;
    assert_eq!(get_user(&db, 1).await.unwrap().tags, ["a", "b"]);
    assert_eq!(find_user(&db, "nobody").await.unwrap(), None);
    assert_eq!(list_users(&db, None, 2).await.unwrap().len(), 2);
    assert_eq!(
        list_users(&db, Some(30), 9).await.unwrap(),
        [ListUsersRow { id: 1, login: "ada".into() }]
    );
    assert_eq!(list_by_ids(&db, &[3, 9]).await.unwrap()[0].login, "cleo");
    assert!(list_by_ids(&db, &[]).await.unwrap().is_empty());

    let di = CreateUserParams { id: 4, login: "di".into(), nick: None, mail: None, age: Some(1) };
    assert_eq!(
        create_user(&db, &di).await.unwrap(),
        CreateUserRow { id: 4, login: "di".into(), nick: None }
    );
    let () = rename_user(&db, 4, "dee").await.unwrap();
    assert_eq!(find_user(&db, "dee").await.unwrap().unwrap().id, 4);
    assert_eq!((birthday(&db).await.unwrap(), delete_orders(&db, 1).await.unwrap()), (3, 2));
}

#[tokio::test]
async fn embedded_tables_are_nested_structs() {
    let (_database, db) = database().await;
    let rows = user_with_phone(&db).await.unwrap();
    let pairs: Vec<_> =
        rows.iter().map(|row| (row.users.id, row.p.as_ref().map(|phone| phone.id))).collect();
    assert_eq!(pairs, [(1, Some(1)), (1, Some(2)), (2, Some(3)), (3, None)]);
}

#[tokio::test]
async fn every_column_gets_a_field_of_its_own() {
    let (_database, db) = database().await;
    let OddColumnsRow { id, id_2, column, column_2, r#type, self_, größe, a } =
        odd_columns(&db).await.unwrap();
    assert_eq!(
        ([id, id_2, column, column_2], [r#type, self_, größe, a].concat().as_str()),
        ([2, 3, 2, 4], "xyzw")
    );
}

#[tokio::test]
async fn batch_commands_take_a_slice() {
    let (_database, db) = database().await;
    let item = |id| CopyItemsParams { id, name: format!("item {id}"), kind: Some(PhoneKind::Home) };
    assert_eq!(copy_items(&db, &[item(1), item(2)]).await.unwrap(), 2);
    assert_eq!(
        rename_items(&db, &[RenameItemsParams { id: 2, name: "two".into() }]).await.unwrap(),
        1
    );

    let names =
        item_names(&db, &[ItemNamesParams { id: 2 }, ItemNamesParams { id: 1 }]).await.unwrap();
    assert_eq!([names[0].name.as_str(), names[1].name.as_str()], ["two", "item 1"]);
    assert_eq!(
        item_names(&db, &[ItemNamesParams { id: 9 }]).await.unwrap_err().kind(),
        ErrorKind::NoRows
    );

    let phones =
        phones_of(&db, &[1, 3, 2].map(|user_id| PhonesOfParams { user_id })).await.unwrap();
    assert_eq!(phones.iter().map(Vec::len).collect::<Vec<_>>(), [2, 0, 1]);
}
