-- name: save :exec
insert into profiles (owner, site, settings) values (:owner, :site, :settings);

-- name: all :many
select owner, settings, json_build_object('inner', settings) as wrapped from profiles order by owner;
