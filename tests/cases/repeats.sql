-- Things that look alike and are not the same: two references to one CTE, two calls, two rows of a
-- group.
-- The expected answers are model-labelled: a language model wrote them, not a person.

-- expect: parent_id? name
with recursive t as (select * from teams where parent_id is null union all select c.* from teams c join t on c.parent_id = t.id) select up.parent_id, up.name from t down join t up on up.id = down.parent_id;

-- expect: a b?
with recursive t(n, v) as (select 1, null::int union all select n + 1, n from t where n < 3) select v as a, (select v from t order by n limit 1) as b from t where v > 0;

-- expect: b?
with recursive t(n, v) as (select 1, null::int union all select n + 1, n from t where n < 3) select y.v as b from (select * from t where v > 0) x, t y;

-- expect: v: [i32?]
with recursive t(n, v) as (select 1, null::int union all select n + 1, n from t where n < 3) select array(select v from t) as v from t where v > 0;

-- expect: nick?
with c0 as (select nick from users), c1 as (table c0 union table c0), c2 as (table c1 union table c1), c3 as (table c2 union table c2), c4 as (table c3 union table c3), c5 as (table c4 union table c4), c6 as (table c5 union table c5), c7 as (table c6 union table c6), c8 as (table c7 union table c7), c9 as (table c8 union table c8), c10 as (table c9 union table c9), c11 as (table c10 union table c10) select y.nick from (select * from c11 where nick > '') x, c11 y;

-- expect: a? b c
select fee(volume => id) as a, fee(weight => id) as b, fee(id) as c from users where fee(weight => id) is not null;

-- expect: v?
select toss() as v from generate_series(1, 9) where toss() is not null;

-- expect: a? b
select to_jsonb(y) #>> '{k}' as a, to_jsonb(x) #>> '{k}' as b from users, lateral (select id as k) x, lateral (select id as z) y where to_jsonb(x) #>> '{k}' is not null;

-- expect: v?
select to_jsonb(row(nick, nick)) #>> '{city}' as v from users where to_jsonb(row(nick, nick)::address) #>> '{city}' is not null;

-- expect: v?
select case when num_nulls(array[nick]) = num_nulls(variadic array[nick]) then 1 end as v from users;

-- expect: a? b? c
select case when pg_column_size(id) = pg_column_size(id::bigint) then 1 end as a, case when pg_column_size(row(id, id)) = pg_column_size(row(id::bigint, id)) then 1 end as b, case when id = id::bigint then 1 end as c from users;

-- expect: v?
select case when s <> 'b' and s = 'b'::loose_text then null else 1 end as v from (select upper('b') as s) x;

-- expect: v?
select case when s <> 'b' and nullif(s, 'z' collate any_case) = 'b' then null else 1 end as v from (select upper('b') as s) x;

-- expect: v: [{shown: String?}]
select case when amount::text <> '1.0' then json_agg(json_build_object('shown', nullif(amount::text, '1.0'))) end as v from prices group by amount;

-- expect: v: [String?]
select array_agg(nullif(amount::text, '1.0')) as v from prices group by amount having amount::text <> '1.0' or count(*) = 0;

-- expect: v: [i32?]
select v from (select label, array_agg(nullif(ascii(label), 97)) as v from prices group by label offset 0) s where ascii(label) <> 97;

-- expect: v: [String]
select array_agg(note) as v from prices where note is not null group by amount;

-- expect: v: [String?]
select case when title is not null then json_agg(title) end as v from drafts group by id;

-- expect: v: [String]
select case when title is not null then json_agg(title) end as v from only drafts group by id;

-- expect: a? b
select not (total <> id) as a, id as b from orders group by total, id, rollup (total = id);

-- expect: a?
-- unwitnessed: NULL up to PostgreSQL 17
select total > 10 as a from orders group by grouping sets ((total > 10), (total)) having not (total > 10);

-- expect: a?
select coalesce(u.id, t.id) + 1 as a from users u full join teams t using (id) group by u.login, t.name, rollup (id + 1);

-- expect: a?
select user_id + (0 + 1) as a from phones group by user_id, rollup (user_id + 1);

-- expect: a?
-- unwitnessed: NULL up to PostgreSQL 17
select y + 1 as a from (select id as x, id as y from users) s group by rollup (x), y;

-- expect: k? a?
select 'all'::text as k, case when grouping('all'::text) = 1 and 'all'::text is not null then null else 1 end as a from users group by rollup (1);

-- expect: a b c
select extract(year from joined) as a, coalesce(extract(epoch from joined), 0) as b, case when grouping(id > 1) = 0 then id > 1 else false end as c from users group by extract(year from joined), rollup (extract(epoch from joined), id > 1);

-- expect: a b
select case when upper(login) is null then 'all' else upper(login) end as a, login as b from users group by id, rollup (upper(login));

-- expect: a? b?
select sum(1) over (order by day range interval '1 month -29 days' preceding) as a, sum(1) over (order by day - 29 range between current row and interval '1 month -30 days' following) as b from (values (date '2023-03-01')) v(day);

-- expect: a b c
select sum(id) over (order by joined range interval '1 month 7 days' preceding) as a, sum(id) over (order by joined range 2 * interval '1 day' preceding) as b, sum(id) over (order by joined range make_interval(days => 2) preceding) as c from users;

-- expect: a?
-- unwitnessed: the parameter's parts have one sign
select sum(id) over (order by joined range $1::interval preceding) as a from users;
