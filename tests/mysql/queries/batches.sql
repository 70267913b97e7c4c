-- name: PhonesOf :batchmany
select id from phones where user_id = ? order by id;

-- name: LoginOf :batchone
select login from users where id = ?;
