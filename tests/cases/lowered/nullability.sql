-- What both engines do alike, and unlike PostgreSQL.
-- The expected answers are model-labelled: a language model wrote them, not a person.

-- expect: half share rest
select total / 2 as half, total / id as share, total % 7 as rest from orders where id > 0;

-- expect: v
select case when age <> 0 then 100 / age else 0 end as v from users;

-- expect: user_id mean
select user_id, sum(total) / count(*) as mean from orders group by user_id;

-- expect: what? named n
select what, coalesce(what, '') as named, count(*) as n from audit;

-- expect: id login n
select u.id, u.login, count(p.id) as n from users u left join phones p on p.user_id = u.id group by u.id;

-- expect: what n
select what, count(*) as n from audit having count(*) > 0;

-- expect: team_id top
select team_id, max(age) as top from users group by 1 having top > 0 and team_id is not null;

-- expect: coupon
select max(coupon) as coupon from orders group by user_id having count(coupon) > 0;

-- An aggregate of the outer query's columns makes that query one row.
-- expect: what? top?
select what, (select max(a.id) from users limit 1) as top from audit a;

-- expect: id user_id? n
select id, user_id, 1 as n from (select id from teams) t left join (select id + 1 as id, user_id from phones where id = 1) p using (id);

-- expect: login number
select login, number from user_phones where number like '5%';

-- expect: nick
select nick from users where nick in (select 'A' from teams) or nick between 'a' and 'b';

-- expect: nick?
select nick from users where not (nick = 'x' and id = 0);

-- expect: v
select nick as v from users intersect select login from users;

-- expect: a b?
select id in (1, 2) as a, id in (1, null) as b from users;

-- expect: a? b
select max(id) over (order by id rows between 1 following and 2 following) as a, max(id) over w as b from users window w as (order by id rows 1 preceding);

-- expect: today
select current_date as today;

-- not on MySQL
-- expect: id nick age?
insert into users (id, login, nick) values (9, 'zed', 'Z') returning id, nick, age;

-- not on MySQL
-- expect: id coupon
delete from orders where coupon = 'none' returning id, coupon;
