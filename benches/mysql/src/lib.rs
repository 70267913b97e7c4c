//! The declared queries of the workloads on MySQL.

siqqle::include_generated!();

use siqqle::Json;

pub const SCHEMA: &str = include_str!("../schema.sql");

pub struct Item {
    pub id: i32,
    pub name: String,
    pub score: i64,
}

pub struct Phone {
    pub id: i32,
    pub user_id: i32,
    pub number: String,
    pub kind: String,
}

pub struct Owner {
    pub id: i32,
    pub name: String,
    pub phones: Json<Vec<Phone>>,
}

siqqle::queries! {
    pub fn item(id: i32) -> Option<Item> = "select id, name, score from items where id = :id";

    pub fn items() -> Vec<Item> = "select id, name, score from items";

    pub fn owners() -> Vec<Owner> = "
        select i.id, i.name,
               (select json_arrayagg(json_object(
                           'id', p.id, 'user_id', p.user_id, 'number', p.number, 'kind', p.kind))
                from phones p where p.user_id = i.id) as phones
        from items i where i.id <= 1000 order by i.id";

    pub fn insert(items: &[Item]) = "
        insert into new_items (id, name, score) values (:id, :name, :score)";
}
