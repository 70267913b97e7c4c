-- name: AddItem :execlastid
insert into items (name) values (?);

-- name: AddItemAs :execlastid
replace into items (id, name) values (?, ?);

-- name: AddUnlessKnown :execlastid
insert ignore into items (name) values (?);

-- name: AddOrCount :execlastid
insert into items (name, stock) values (?, 1) on duplicate key update stock = 2;

-- name: AddTwoOrCount :execlastid
insert into items (name, stock) values (sqlc.arg(first), 1), (sqlc.arg(second), 1)
on duplicate key update stock = stock + 1;

-- name: AddOrFind :execlastid
insert into items (name) values (?) on duplicate key update id = last_insert_id(id);

-- name: AddTag :execlastid
insert into tags (name) values (?);
