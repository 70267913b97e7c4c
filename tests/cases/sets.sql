-- Set operations, recursion and set-returning functions.
-- The expected answers are model-labelled: a language model wrote them, not a person.

-- expect: nick
select nick from users intersect select login from users;

-- expect: nick
select login as nick from users intersect all select nick from users;

-- expect: nick?
select nick from users intersect select note from phones;

-- expect: login
select login from users except select nick from users;

-- expect: nick?
select nick from users except select login from users;

-- expect: nick
select nick from users except select null;

-- expect: nick?
select nick from users except all select null;

-- expect: n
select id as n from users union select id from orders union all select 1.5;

-- expect: v
select v from (select nick as v from users union all select note from phones) s where v <> '';

-- expect: v
select v from (select 1 as k, login as v from users union all select null, null) s where k is not null;

-- expect: v
select nick as v from users where nick is not null union select note from phones where note > '';

-- expect: a? b? c?
with recursive t(n, a, b, c) as (select 1, 1, 1, 1 union all select n + 1, b, c, null::int from t where n < 5) select a, b, c from t;

-- expect: id parent_id?
with recursive t as (select id, parent_id from teams where parent_id is not null union select p.id, p.parent_id from teams p join t on p.id = t.parent_id) select * from t;

-- expect: id looped path
with recursive t as (select id from teams union all select c.id from teams c join t on c.parent_id = t.id) cycle id set looped using path select * from t;

-- expect: a b
with recursive x(a) as (select b from y), y(b) as (select 1 union all select b + 1 from y where b < 3) select a, b from x, y;

-- expect: a
with x as (select 1 as a) select (with y as (select a from x) select a from y) as a;

-- expect: a?
with x as (select 1 as a) select (with x as (select null::int as a) select a from x) as a;

-- expect: a
select a from (values (1), (null)) v(a) where a > 0;

-- expect: tag
select unnest(tags) as tag from users;

-- expect: tag n
select tag, n from users, unnest(tags) with ordinality t(tag, n);

-- expect: tag? n?
select tag, n from users left join unnest(tags) with ordinality t(tag, n) on true;

-- expect: v?
select v from users, unnest(array[login, nick]) v;

-- expect: a b?
select a, b from unnest('{1,2}'::int[]) a, unnest('{1,null}'::int[]) b;

-- expect: a? b? n
select a, b, n from (values (array[1], array[1, 2]), (array[1, 2], array[1])) v(x, y), unnest(x, y) with ordinality t(a, b, n);

-- expect: a? b?
select a, b from users, rows from (generate_series(1, id), generate_series(1, 2)) t(a, b);

-- expect: a? b?
select generate_series(1, id) as a, generate_series(1, 2) as b from users;

-- expect: a b
select generate_series(1, 2) as a, generate_series(1, 2) + 1 as b;

-- expect: a
select generate_series(1, generate_series(1, 2)) as a;

-- expect: age
select age from users, generate_series(1, age);

-- expect: key value
select key, value from users, jsonb_each(settings);

-- expect: key value?
select * from json_each_text('{"a": null}');

-- expect: key value
select (jsonb_each(settings)).* from users;

-- expect: a b?
select a, b from jsonb_array_elements('[null]') a, jsonb_array_elements_text('[null]') b;

-- expect: a?
select * from json_to_recordset('[{}]') t(a int);

-- expect: id? login?
select id, login from no_users();

-- expect: a? b?
select * from pair();

-- expect: number note?
select number, note from unnest(array(select p from phones p));

-- expect: word
select regexp_split_to_table(login, '') as word from users;

-- expect: n a? e
-- since: 17
select * from json_table('[{}]', '$[*]' columns (n for ordinality, a int path '$.a', e bool exists path '$.b'));

-- expect: n m?
-- since: 17
select * from json_table('[{}]', '$[*]' columns (n for ordinality, nested path '$.a[*]' columns (m for ordinality)));

-- expect: n a? b
select * from xmltable('/r' passing '<r><b>1</b></r>' columns n for ordinality, a int, b int not null);
