-- Aggregates, grouping sets, windows and subqueries of one row.
-- The expected answers are model-labelled: a language model wrote them, not a person.

-- expect: a? b? c? d
select array_agg(id) as a, bool_and(id > 0) as b, string_agg(what, ',') as c, coalesce(sum(id), 0) as d from audit;

-- expect: a b c d
select array_agg(note) as a, bool_or(id > 0) as b, string_agg(number, null) as c, avg(id) as d from phones group by user_id;

-- expect: top
select max(age) as top from users where age > 0 group by team_id;

-- expect: top
select max(age) as top from users group by age having age > 0;

-- expect: top
select max(age) as top from users group by team_id having max(age) > 0;

-- expect: top
select max(age) as top from users group by team_id having count(age) > 0;

-- expect: top
select max(age) as top from users group by team_id having min(age) is not null;

-- expect: top?
select max(age) as top from users group by team_id having count(*) > 0;

-- expect: top
select max(id) as top from users having count(*) >= 1;

-- expect: top?
select max(id) as top from audit having count(*) < 5;

-- expect: top
select case when count(*) = 0 then 0 else max(id) end as top from audit;

-- expect: top
select max(p.number) as top from users u left join phones p on p.user_id = u.id group by u.id having count(p.note) <> 0;

-- expect: top? login
select max(p.number) as top, u.login from users u left join phones p on p.user_id = u.id group by u.id;

-- expect: a b?
select sum(total) filter (where id is not null) as a, sum(total) filter (where coupon is not null) as b from orders group by user_id;

-- expect: a? b c? d
select stddev(total) as a, stddev_pop(total) as b, corr(total, id) as c, regr_count(total, id) as d from orders group by user_id;

-- expect: a
select variance(total) as a from orders group by user_id having count(*) > 1;

-- expect: a b c? d
select percentile_cont(0.5) within group (order by total) as a, mode() within group (order by total) as b, percentile_disc(null::float8) within group (order by total) as c, rank(1) within group (order by total) as d from orders group by user_id;

-- expect: first? latest second?
select (array_agg(note order by id))[1] as first, (array_agg(number order by id desc))[1] as latest, (array_agg(number))[2] as second from phones group by user_id;

-- expect: n?
select shadow.count(id) as n from users;

-- expect: user_id kind? top
select user_id, kind, max(id) as top from phones group by user_id, rollup (kind);

-- expect: user_id kind? top
select user_id, kind, max(id) as top from phones group by grouping sets ((user_id, kind), (user_id));

-- expect: id? top?
select id, max(id) as top from audit group by cube (id);

-- expect: a? b c?
select user_id + 1 as a, coalesce(user_id, 0) as b, coalesce(note, '') as c from phones group by rollup (user_id, coalesce(note, ''));

-- expect: a b?
select user_id as a, user_id + 1 as b from phones group by user_id, rollup (user_id + 1);

-- expect: a b
select case when grouping(kind) = 1 then 'all' else kind::text end as a, grouping(kind) as b from phones group by rollup (kind);

-- expect: user_id kind
select user_id, kind from phones group by rollup (user_id, kind) having kind is not null;

-- expect: either
select coalesce(user_id, id) as either from phones group by grouping sets (user_id, id);

-- expect: age?
select age from users where age is not null group by rollup (age);

-- expect: a?
select (select user_id) as a from phones group by rollup (user_id);

-- expect: id?
select id from users full join teams using (id) group by rollup (id);

-- expect: r?
select random() as r from users group by rollup (random());

-- expect: a b c d
select rank() over w as a, ntile(2) over w as b, first_value(total) over w as c, last_value(total) over w as d from orders window w as (order by id);

-- expect: a b? c? d?
select lag(total, 1, 0) over w as a, lag(coupon, 1, '') over w as b, lead(total, 1, null) over w as c, nth_value(total, 2) over w as d from orders window w as (order by id);

-- expect: a b? c? d? e
select sum(total) over (order by id rows between 1 preceding and 1 following) as a, sum(total) over (order by id rows between 2 preceding and 1 preceding) as b, max(total) over (order by id rows current row exclude current row) as c, first_value(total) over (order by id rows between 1 following and 2 following) as d, min(total) over (order by id rows current row exclude ties) as e from orders;

-- expect: a? b
select sum(total) filter (where total < 20) over (order by id) as a, count(coupon) over () as b from orders;

-- expect: a?
select prior as a from (select coupon, first_value(coupon) over (order by id desc) as prior from orders) s where coupon is not null;

-- expect: a
select sum(sum(total)) over () as a from orders group by user_id;

-- expect: a b c?
select (select 1) as a, (select coalesce(max(id), 0) from audit) as b, (select max(id) from audit) as c;

-- expect: a? b? c? d? e
select (select count(*) from audit limit 0) as a, (select count(*) from audit offset 1) as b, (select count(*) from audit having count(*) > 0) as c, (select count(*) from audit group by id) as d, (select count(*) from audit limit 1) as e;

-- expect: a? b? c
select (select 1 where false) as a, (select generate_series(1, 0)) as b, (select n from (select count(*) as n from audit) s) as c;

-- expect: a
with totals as (select count(*) as n from audit) select (select n from totals) + (select n from totals) as a;

-- expect: a?
select (select max(u.id) from audit) as a from users u;

-- expect: a b
select array(select id from audit) as a, (select max(n) from generate_series(1, 3) n) as b;

-- expect: a?
select case when coupon is not null then first_value(coupon) over (order by id desc) else '' end as a from orders;

-- expect: a b?
select case when age is not null then max(age) else 0 end as a, max(age) as b from users group by age;
