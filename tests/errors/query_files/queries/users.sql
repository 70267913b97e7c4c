select 1;

-- name: ListUsers :several
select * from users;

-- name: NoCommand
select 1;

-- name: Misspelt :many
select id from users where logn = sqlc.arg(login) and agee > $1;

-- name: Gap :exec
delete from users where id = $2;

-- name: Clear :one
delete from audit;

-- name: clear :exec
delete from audit;
