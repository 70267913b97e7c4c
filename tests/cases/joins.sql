-- Joins, and what shows that an outer-joined row is there.
-- The expected answers are model-labelled: a language model wrote them, not a person.

-- expect: number user_id note?
select p.number, p.user_id, p.note from users u left join phones p on p.user_id = u.id where p.id is not null;

-- expect: number?
select p.number from users u left join phones p on p.user_id = u.id where p.note is null;

-- expect: number
select p.number from users u left join phones p on p.user_id = u.id where p.note = 'desk' or p.kind = 'home';

-- expect: number?
select p.number from users u left join phones p on p.user_id = u.id where p.note = 'desk' or u.id = 3;

-- expect: number?
select p.number from users u left join phones p on p.user_id = u.id where coalesce(p.note, 'x') = 'x';

-- expect: number note?
select number, note from user_phone_rows where phone_id > 0;

-- expect: phone_id
with x as (select * from user_phone_rows) select phone_id from (select * from x limit 9) y where note like 'd%';

-- expect: total sku
select o.total, l.sku from users u left join orders o on o.user_id = u.id left join order_lines l on l.order_id = o.id where l.qty > 0;

-- expect: total sku
select o.total, l.sku from users u left join orders o on o.user_id = u.id join order_lines l on l.order_id = o.id;

-- expect: total? sku?
select o.total, l.sku from users u left join (orders o join order_lines l on l.order_id = o.id) on o.user_id = u.id;

-- expect: sku
select l.sku from users u left join (orders o join order_lines l on l.order_id = o.id) on o.user_id = u.id where o.total > 0;

-- expect: sku?
select l.sku from users u left join (orders o left join order_lines l on l.order_id = o.id) on o.user_id = u.id where o.total > 0;

-- expect: team_id
select u.team_id from users u join teams t on t.id = u.team_id;

-- expect: team_id?
select u.team_id from users u left join teams t on t.id = u.team_id;

-- expect: team_id
select u.team_id from users u left join teams t on t.id = u.team_id where t.name <> '';

-- expect: team_id?
select u.team_id from users u join teams t on t.id is not distinct from u.team_id or t.id = 3;

-- expect: label
select coalesce(u.login, t.name) as label from users u full join teams t on t.id = u.team_id;

-- expect: login name?
select u.login, t.name from users u full join teams t on t.id = u.team_id where u.id > 0;

-- expect: name
select t.name from users u full join teams t on t.id = u.team_id where u.id is null;

-- expect: id
select id from users full join teams using (id) full join phones using (id);

-- expect: team_id?
select team_id from users full join (select id as team_id from teams) t using (team_id);

-- expect: team_id
select team_id from users join (select id::int8 as team_id from teams) t using (team_id);

-- expect: team_id
select team_id from users natural right join (select id as team_id from teams) t;

-- expect: id?
select j.id from teams t left join (users full join phones using (id)) j on j.id = t.id + 1;

-- expect: n top?
select s.n, s.top from users u left join lateral (select count(*) as n, max(total) as top from orders where user_id = u.id) s on true;

-- expect: n?
select s.n from users u left join lateral (select count(*) as n from orders where user_id = u.id) s on s.n > 0;

-- expect: n?
select s.n from users u left join lateral (select count(*) as n from orders where user_id = u.id having count(*) > 0) s on true;

-- expect: n?
select s.n from users u left join lateral (select count(*) as n from orders where user_id = u.id group by user_id) s on true;

-- expect: up
select s.up from users u left join lateral (select upper(u.login) as up) s on true;

-- expect: a
select v.a from users left join (values (1), (2)) v(a) on true;

-- expect: nick
select s.nick from users u, lateral (select u.nick) s where u.nick > '';

-- expect: age
select u.age from users u, lateral (select 1 from phones where id < u.age) s;

-- expect: number?
select s.number from users u left join phones p on p.user_id = u.id cross join lateral (select p.number) s;

-- expect: x?
select s.x from users u left join (select user_id, coalesce(note, '') as x from phones) s on s.user_id = u.id;

-- expect: a b?
with x as (select nick from users) select a.nick as a, b.nick as b from x a, x b where a.nick is not null;

-- expect: a b
with x as (select * from user_phone_rows) select a.number as a, b.number as b from x a, x b where a.phone_id = b.phone_id;

-- expect: ctid other?
select u.ctid, p.ctid as other from users u left join phones p on p.user_id = u.id;
