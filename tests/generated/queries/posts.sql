-- The posts of these authors.
-- name: by_authors :many
select id, title, status, published_at from posts where author_id in (:authors) order by id;

-- name: add :copyfrom
insert into posts (id, author_id, title) values (:id, :author_id, :title);
