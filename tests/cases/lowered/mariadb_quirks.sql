-- What is peculiar to MariaDB.
-- The expected answers are model-labelled: a language model wrote them, not a person.

-- Text that meets a UUID or an address is converted, to NULL if it is none.
-- expect: a? b? c? d? e? f
select coalesce(token, '') as a, if(name = 'x', address, name) as b, address = name as c, greatest(address, 'x') as d, cast(name as inet6) as e, address as f from hosts;

-- expect: v?
select address as v from hosts union all select 'x';

-- A rollup that HAVING may leave with no row.
-- expect: v?
select (select count(*) from (select 1 as k) t group by k with rollup having count(*) > 9 limit 1) as v;

-- expect: age?
-- unwitnessed: it depends on the plan
select age from users where ((id, nick) > (age, nick)) is not null;

-- expect: v?
-- unwitnessed: it depends on the plan
select id in (select age from users intersect select id from teams) as v from teams;

-- expect: login? first? numbers
-- unwitnessed: it depends on the plan
select login, trim(first_value(joined) over (order by p.id)) as first, group_concat(number) as numbers from users, phones p group by login;
