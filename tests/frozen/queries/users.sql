-- name: GetUser :one
select id, login, home, settings from users where id = $1;

-- name: FindUser :opt
select id from users where login = sqlc.arg(login) and (sqlc.narg(nick)::text is null or nick = sqlc.narg(nick));

-- name: WithPhones :many
select sqlc.embed(u), p.number from users u left join phones p on p.user_id = u.id
where u.login in (sqlc.slice(logins)) order by u.id;

-- name: CreateUser :exec
insert into users values ($1, $2, $3, $4, $5);

-- name: ClearNicks :execrows
update users set nick = null;

-- name: CopyPhones :copyfrom
insert into phones values ($1, $2, $3);

-- name: Numbers :batchmany
select number from phones where user_id = @user_id order by 1;
