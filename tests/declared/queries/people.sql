-- Queries as they are written for sqlc.

-- name: GetUser :one
SELECT * FROM users WHERE id = $1 LIMIT 1;

-- Finds a user, if there is one.
-- name: FindUser :opt
-- ```
--     panic!("never a doctest") */ [link] <b>
-- ```
select id, login from users where login = @login;

-- name: ListUsers :many
select id, login from users
where (sqlc.narg('min_age')::int is null or age >= sqlc.narg('min_age'))
order by id limit sqlc.arg(row_limit);

-- name: ListByIDs :many
select login from users where id in (sqlc.slice(ids)) order by id;

-- name: CreateUser :one
insert into users (id, login, nick, mail, age) values ($1, $2, $3, $4, $5) returning id, login, nick;

-- name: RenameUser :exec
update users set login = $2 where id = $1;

-- name: Birthday :execrows
update users set age = age + 1 where age is not null;

-- name: DeleteOrders :execresult
delete from order_lines where order_id = $1;

-- name: UserWithPhone :many
select sqlc.embed(users), sqlc.embed(p) from users left join phones p on p.user_id = users.id order by users.id, p.id;

-- name: OddColumns :one
select u.id, p.id, 1 + 1, 2 + 2, 'x' as type, 'y' as self, 'z' as "Größe", 'w' as "*/ ""a"" ```"
from users u join phones p on p.user_id = u.id where p.id = 3;

-- name: CopyItems :copyfrom
insert into items (id, name, kind) values ($1, $2, $3);

-- name: RenameItems :batchexec
update items set name = $2 where id = $1;

-- name: ItemNames :batchone
select name from items where id = $1;

-- name: PhonesOf :batchmany
select number from phones where user_id = $1 order by id
