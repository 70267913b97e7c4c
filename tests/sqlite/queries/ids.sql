-- name: AddItem :execlastid
insert into items (name) values (?);

-- name: AddItemAs :execlastid
insert or replace into main."items" (id, name) values (?, ?);

-- name: AddUnlessKnown :execlastid
insert or ignore into items (name) values (?);

-- name: AddOrCount :execlastid
insert into Items (name, stock) values (?1, 1) on conflict (name) do update set stock = 2;

-- name: AddTag :execlastid
insert into tags (name) values (?);

-- name: AddNote :execlastid
insert into notes (body) values ('note');

-- name: AddPhoneOfLast :execlastid
insert into phones (user_id, number, kind) values (last_insert_rowid(), ?, 'home');
