-- What conditions prove, and three-valued logic.
-- The expected answers are model-labelled: a language model wrote them, not a person.

-- expect: age
select age from users where age < 25 or age > 30;

-- expect: age
select age from users where not (age is null or login = 'x');

-- expect: age?
select age from users where not (age > 18 and login = 'ada');

-- expect: age
select age from users where not (age > 30);

-- expect: age
select age from users where age between 1 and 99;

-- expect: age
select age from users where age not between symmetric 5 and 1;

-- expect: age?
select age from users where 1 not between age and 0;

-- expect: age
select age from users where age in (20, 36);

-- expect: age?
select age from users where 2 in (age, id);

-- expect: age
select age from users where 2 not in (age, id);

-- expect: age
select age from users where age not in (1, 2);

-- expect: age
select age from users where age = any ('{20}');

-- expect: age?
select age from users where age <> all ('{}');

-- expect: age
select age from users where age in (select total + 6 from orders);

-- expect: age?
select age from users where age not in (select id from audit);

-- expect: age?
select age from users where age > all (select id from audit);

-- expect: age nick
select age, nick from users where (age, nick) in (select 36, 'A');

-- expect: age?
select age from users where age is distinct from 36;

-- expect: age
select age from users where age is not distinct from 36;

-- expect: age
select age from users where age is distinct from null;

-- expect: age?
select age from users where age is not distinct from nullif(id, 2);

-- expect: age
select age from users where (age > 18) is true;

-- expect: age
select age from users where (age > 30) is false;

-- expect: age?
select age from users where (age > 30) is not true;

-- expect: age
select age from users where (age > 30) is not unknown;

-- expect: age
select age from users where (age > 30) = false;

-- expect: age
select age from users where coalesce(age > 30, false);

-- expect: age?
select age from users where coalesce(age > 30, true);

-- expect: age
select age from users where case when id > 1 then age > 1 else age is not null end;

-- expect: age
select age from (select age, age > 18 as adult from users) s where adult;

-- expect: nick
select nick from users where length(upper(nick) || 'x') + 1 > 0;

-- expect: nick?
select nick from users where concat(nick, 'x') > '';

-- expect: age nick?
select age, nick from users where (age, nick) > (1, 'x');

-- expect: age nick
select age, nick from users where (age, nick) = (36, 'A');

-- expect: age nick
select age, nick from users where (age, nick) is not null;

-- expect: age nick?
select age + coalesce(id, 0) as age, nick from users where not (age, age) is null;

-- expect: either
select coalesce(nick, age::text) as either from users where nick is not null or age is not null;

-- expect: theme
select settings ->> 'theme' as theme from users where settings ->> 'theme' = 'dark';

-- expect: theme
select settings ->> 'theme' as theme from (select * from users where settings ->> 'theme' is not null) s;

-- expect: other?
select settings ->> 'other' as other from users where settings ->> 'theme' is not null;

-- expect: home city? street
select home, (home).city, (home).street from users where (home).street > '';

-- expect: team_id
select team_id from users u where exists (select from teams t where t.id = u.team_id);

-- expect: team_id?
select team_id from users u where not exists (select from teams t where t.id = u.team_id);

-- expect: team_id?
select team_id from users u where exists (select count(*) from teams t where t.id = u.team_id);

-- expect: nick
select (select u.nick) as nick from users u where nick is not null;

-- expect: a b c?
select case when nick is not null then nick else login end as a, case when nick is null then login else nick end as b, case when age > 30 then login else nick end as c from users;

-- expect: a
select case when age is null then 0 when age > 30 then age else age + 1 end as a from users;

-- expect: a b?
select case when id > 1 then 1 when id <= 1 then 2 end as a, case when age > 30 then 1 when age <= 30 then 2 end as b from users;

-- expect: a b
select case active when true then 1 when false then 0 end as a, case age when 36 then age else 0 end as b from users;

-- expect: a
select case when p.id is null then 'none' else p.number end as a from users u left join phones p on p.user_id = u.id;

-- expect: a b c? d?
select age > 1 or true as a, age is not null and age > 1 as b, age > 1 and active as c, not age > 1 as d from users;

-- expect: a b? c? d
select id in (1, 2) as a, id in (1, null) as b, age in (1, 2) as c, id in (select id from teams) as d from users;

-- expect: a? b? c
select id in (select parent_id from teams) as a, age in (select id from teams) as b, id in (select parent_id from teams where parent_id > 0) as c from users;

-- expect: a b? c
select 'a' = any (tags) as a, id = any (array[age]) as b, (id, login) < (2, 'x') as c from users;

-- expect: a b? c
select greatest(age, id) as a, least(age, team_id + age) as b, nullif(id, 0) as c from users where id <> 0;

-- expect: v?
select every_other() as v from generate_series(1, 9) where every_other() is not null;

-- expect: v
select v from (select every_other() as v from generate_series(1, 9)) s where v is not null;

-- expect: nick
select stable_nick(id) as nick from users where stable_nick(id) is not null;

-- expect: age
select age from users where nick_of(age - 35) = 'A';

-- expect: age?
select age from users where age operator(shadow.=) 1;
