-- What is peculiar to SQLite.
-- The expected answers are model-labelled: a language model wrote them, not a person.

-- expect: a? b? c? d?
select i.id as a, d.id as b, p.a as c, p.b as d from int_keys i, descending_keys d, pairs p;

-- expect: code
select code from strict_keys union all select code from clustered;

-- expect: row_id
select rowid as row_id from codes;

-- expect: id: i64, flag: bool, price: Double, amount: Decimal, day: Date, moment: Datetime, token: Uuid, data: Blob, options: Value, loose: Unknown?
select * from kinds;

-- expect: a: i64, b: Double, c: Decimal, d: bool, e: bool, f: String, g: Unknown, h: Decimal
select id / 2 as a, id * price as b, amount + 1 as c, id > 0 as d, coalesce(flag, 0) as e, id || 'x' as f, coalesce(id, 'x') as g, cast(day as date) as h from kinds;

-- expect: a: Unknown?, b: String?, c: i64?
select options ->> '$.a' + 1 as a, options ->> '$.a' || 'x' as b, cast(options ->> '$.a' as integer) as c from kinds;

-- expect: a b c? d? e?
select datetime('now', '-7 days') as a, strftime('%Y-%m', 'now') as b, date('now', 'never') as c, strftime('%Y', login) as d, unixepoch(login) as e from users;

-- expect: a b? c
select concat(login, nick) as a, login || nick as b, concat_ws('-', nick) as c from users;

-- expect: rest?
select id % 0.5 as rest from users;

-- The comma joins first, so the right join can leave both out.
-- expect: name? what?
select t.name, a.what from teams t, audit a right join users u on u.id = a.id;

-- `intersect` binds no tighter than `union`.
-- expect: v
select nick as v from users union select login from users intersect select name from teams;

-- expect: v
select nick as v from users where v is not null;

-- expect: nick
select nick from users where nick is 'A' or nick notnull and nick not glob 'x*';

-- expect: id
insert into audit (what) values ('x') returning id;

-- params: i64 as id, String as what!
insert into audit (id, what) values (?1, ?2);

-- expect: value note? level
insert into settings (name, value) values ('new', null) returning value, note, level;

-- params: String as name!, String as value
-- expect: name note? level?
insert into settings (name, value, note) values (?1, ?2, 'n') on conflict (name) do update set value = excluded.value returning name, note, level;

-- expect: note
insert into settings (name, value, note) values ('bo', 'y', 'n') on conflict do update set note = excluded.note returning note;

-- expect: active nick?
insert or replace into users (id, login, active, nick) values (9, 'z', null, null) returning active, nick;

-- expect: nick? age
update users set nick = null, age = age + 1 where nick = 'A' and age > 0 returning nick, age;

-- params: String as notes
-- expect: title? body?
-- unwitnessed: a virtual table enforces nothing
select title, body from notes where notes match ?1 order by rank;

-- params: Value
-- expect: key: Unknown?, type: String
select key, type from json_each(?1);

-- The parser has no EXCLUDE, so nothing is promised.
-- expect: id? v?
-- unwitnessed: the statement is not understood
select id, max(id) over (order by id rows 1 preceding exclude current row) as v from users;

-- expect: id: i64, phones: [{number: String, note: String?, first: bool}]
select id, (select json_group_array(json_object('number', number, 'note', note, 'first', p.id = 1)) from phones p where p.user_id = u.id) as phones from users u;

-- expect: id: i64, all_rows: [String?], matched: [{number: String}]
select u.id, json_group_array(p.number) as all_rows, json_group_array(json_object('number', p.number)) filter (where p.id is not null) as matched from users u left join phones p on p.user_id = u.id group by u.id;

-- expect: orders: [{id: i64, lines: [(String, i64)]}]
select json_group_array(json_object('id', id, 'lines', lines)) as orders from (select o.id, (select json_group_array(json_array(sku, qty)) from order_lines where order_id = o.id) as lines from orders o order by o.id limit 9);

-- expect: ages: map<i64?>, first: {login: String}?
select json_group_object(login, age) as ages, (select json_object('login', login) from users where id = 0) as first from users;

-- expect: v: {flag: bool, day: Date, moment: Datetime, amount: Decimal, options: Value, parsed: Value}
select json_object('flag', flag, 'day', day, 'moment', moment, 'amount', amount, 'options', options, 'parsed', json(options)) as v from kinds;

-- HAVING narrows the bare column, and not the other rows of its group.
-- expect: notes: [String?]
select json_group_array(note) as notes from phones having note is not null;

-- Deleting one row changes the next.
-- expect: parent?
delete from folders where parent is not null returning parent;

-- The subquery is merged into the query, which then computes `n` twice.
-- expect: v?
-- unwitnessed: it is random
select 10 / n as v from (select random() % 2 as n from users) where n > 0;

-- expect: note?
insert into settings (name, note, note) values ('new', null, 'x') returning note;

-- expect: v?
select true as v from odd_names;

-- expect: top interval
with o as materialized (select top, interval from odd_names) select top, interval from o cross join users on users.id = top;

-- expect: a b
select printf('%05d', id) as a, strftime('%F', 'now') as b from users;

-- params: i64, Unknown
-- expect: at: Datetime?, changed: Value
select datetime(?1, 'unixepoch') as at, json_set(options, '$.n', ?2) as changed from kinds;

-- expect: v: {cast: Value, amount: Decimal}
select json_object('cast', cast(options as text), 'amount', coalesce(amount, 0.0)) as v from kinds;

-- Text that looks like a number is not taken for a quoted document.
-- expect: v: (Value)
select json_array(joined) as v from users union all select json_array(1);
