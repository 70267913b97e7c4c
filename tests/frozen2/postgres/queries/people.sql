-- fragment: ADULT
age >= 18

-- name: GetUser :one
select * from users where id = $1;

-- name: CountAdults :one
select count(*) from users where {ADULT} {and age < :below};

-- name: Nicks :many
-- param: ids: &[domain::UserId]
select id as "id: domain::UserId", nick as "nick!: Box<str>" from users where id in (@ids);

-- name: WithPhones :many
select sqlc.embed(users), sqlc.embed(phones)
from users left join phones on phones.user_id = users.id order by users.id;

-- name: LoginsOver :one
select array_agg(login) as "logins?" from users where age > $1;

-- name: AddUsers :copyfrom
insert into users (id, login, nick) values ($1, lower($2), upper($3));

-- name: AddNicks :exec
insert into users (id, login, nick) select * from unnest($1::bigint[], $2::text[], $3::text[]);

-- name: AddSample :one
insert into samples (id, scores, grid) values (@id, @scores, @grid::text[][]) returning cardinality(grid);
