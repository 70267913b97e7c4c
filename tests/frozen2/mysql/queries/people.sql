-- fragment: ADULT
age >= 18

-- name: GetUser :one
select * from users where id = ?;

-- name: CountAdults :one
select count(*) from users where {ADULT} {and age < :below};

-- name: Nicks :many
-- param: ids: &[domain::UserId]
select id as "id: domain::UserId", nick as "nick!: Box<str>" from users where id in (sqlc.slice(ids));

-- name: AddUser :execlastid
insert into users (login, nick) values (?, sqlc.narg(nick));

-- name: AddSample :exec
insert into samples (id, flag, ratio, price, day, seen, token, photo) values (?, ?, ?, ?, ?, ?, ?, ?);

-- name: GetSample :opt
select * from samples where id = ?;
