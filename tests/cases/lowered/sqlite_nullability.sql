-- `expect` names the result columns; `?` marks those that can be NULL.
-- Each `?` is witnessed on schema.sql and sqlite_schema.sql.
-- The expected answers are model-labelled: a language model wrote them, not a person.

-- name: plain_columns :many
-- expect: id login nick?
select id, login, nick from users;

-- name: star :many
-- expect: id user_id number kind note?
select * from phones;

-- name: inner_join :many
-- expect: login number
select u.login, p.number from users u join phones p on p.user_id = u.id;

-- name: left_join :many
-- expect: login number?
select u.login, p.number from users u left join phones p on p.user_id = u.id;

-- name: right_join :many
-- expect: number? login
select p.number, u.login from phones p right join users u on p.user_id = u.id;

-- name: full_join :many
-- expect: login? name?
select u.login, t.name from users u full join teams t on t.id = u.team_id;

-- name: full_join_using :many
-- expect: id login? what?
select id, u.login, a.what from (select id + 10 as id, login from users) u full join (select id, name as what from teams) a using (id);

-- name: left_join_sorted :many
-- expect: login number?
select u.login, p.number from users u left join phones p on p.user_id = u.id order by u.login limit 10;

-- name: left_join_made_inner :many
-- expect: login number
select u.login, p.number from users u left join phones p on p.user_id = u.id where p.kind = 'home';

-- name: left_then_left :many
-- expect: login total? sku?
select u.login, o.total, l.sku from users u left join orders o on o.user_id = u.id left join order_lines l on l.order_id = o.id;

-- name: self_join :many
-- expect: name parent?
select t.name, p.name as parent from teams t left join teams p on p.id = t.parent_id;

-- name: constant_under_outer_join :many
-- expect: login one?
select u.login, s.one from users u left join (select user_id, 1 as one from phones) s on s.user_id = u.id;

-- name: view_with_outer_join :many
-- expect: id login number?
select id, login, number from user_phones;

-- name: view_on_view :many
-- expect: login phones highest?
select login, phones, highest from phone_counts;

-- name: arithmetic :many
-- expect: next older?
select id + 1 as next, age + 1 as older from users;

-- name: nullif_value :many
-- expect: id v?
select id, nullif(login, 'bo') as v from users;

-- name: case_else :many
-- expect: a b?
select case when age > 30 then 'old' else 'young' end as a, case when age > 30 then 'old' end as b from users;

-- name: predicates :many
-- expect: no_nick adult? differs
select nick is null as no_nick, age >= 18 as adult, nick is distinct from 'A' as differs from users;

-- name: exists_test :many
-- expect: id has_phone
select id, exists (select 1 from phones p where p.user_id = u.id) as has_phone from users u;

-- name: scalar_subquery :many
-- expect: id number?
select id, (select number from phones p where p.user_id = u.id limit 1) as number from users u;

-- name: scalar_count :many
-- expect: id phones
select id, (select count(*) from phones p where p.user_id = u.id) as phones from users u;

-- name: aggregates_no_rows :many
-- expect: n top? total?
select count(*) as n, max(id) as top, sum(id) as total from audit;

-- name: aggregates_grouped :many
-- expect: user_id top total coupon?
select user_id, max(total) as top, sum(total) as total, max(coupon) as coupon from orders group by user_id;

-- name: aggregate_filter :many
-- expect: user_id big? n
select user_id, sum(total) filter (where total > 20) as big, count(*) filter (where total > 20) as n from orders group by user_id;

-- name: window_functions :many
-- expect: rn previous? running
select row_number() over w as rn, lag(total) over w as previous, sum(total) over w as running from orders window w as (order by id);

-- name: union_mixed :many
-- expect: id name?
select id, login as name from users union all select id, note from phones;

-- name: union_clean :many
-- expect: id name
select id, login as name from users union select id, name from teams;

-- name: cte_outer_join :many
-- expect: login number?
with x as (select u.login, p.number from users u left join phones p on p.user_id = u.id) select * from x;

-- name: recursive_depth :many
-- expect: id depth
with recursive t as (select id, 0 as depth from teams where parent_id is null union all select c.id, t.depth + 1 from teams c join t on c.parent_id = t.id) select * from t;

-- name: recursive_goes_null :many
-- expect: n v?
with recursive t(n, v) as (select 1, 5 union all select n + 1, nullif(v, 5) from t where n < 3) select n, v from t;

-- name: where_not_null :many
-- expect: id nick
select id, nick from users where nick is not null;

-- name: where_strict :many
-- expect: id age
select id, age from users where age > 18;

-- name: where_or :many
-- expect: id age?
select id, age from users where age > 18 or login = 'bo';

-- name: divided :many
-- expect: n share? rest?
select id as n, total / (total - 7) as share, total % (total - 7) as rest from orders;

-- name: bare_beside_aggregate :many
-- expect: what? n
select what, count(*) as n from audit;

-- name: text_key :many
-- expect: code? label
select code, label from codes;

-- name: total_and_sum :many
-- expect: a b?
select total(id) as a, sum(id) as b from audit;

-- name: scalar_max :many
-- expect: a? b
select max(age, id) as a, max(id, 0) as b from users;

-- name: parsed_date :many
-- expect: day?
select date(login) as day from users;
