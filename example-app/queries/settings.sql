-- name: load :one
-- A user's settings. build.rs maps the column to `Json<Settings>`.
select settings from users where login = :login;

-- name: save :exec
update users set settings = :settings where login = :login;
