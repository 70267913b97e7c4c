-- Shapes in JSON and in binary, written as in shapes.sql; (A, B) is a list of fixed length.
-- The expected answers are model-labelled: a language model wrote them, not a person.

-- expect: v: [{id: i32, user_id: i32, number: String, kind: PhoneKind, note: String?}?]
select json_agg(p) as v from users u left join phones p on p.user_id = u.id group by u.id;

-- expect: v: [{id: i32, user_id: i32, number: String, kind: PhoneKind, note: String?}]
select json_agg(p) filter (where p.kind is not null) as v from users u left join phones p on p.user_id = u.id group by u.id;

-- expect: v: [{id: i32, user_id: i32, number: String, kind: PhoneKind, note: String?}?]
select array_agg(p) as v from users u left join phones p on p.user_id = u.id group by u.id;

-- expect: v: [String]
select array_remove(array_agg(p.note), null) as v from users u left join phones p on p.user_id = u.id group by u.id;

-- expect: v: [String]
select array_agg(note) filter (where note is not null) as v from phones group by user_id;

-- expect: v: [String]
select coalesce(array_agg(note) filter (where note > ''), '{}') as v from phones group by user_id;

-- expect: v: [String]
select to_json(array_agg(what)) as v from audit;

-- expect: a: [String?], b: [i32], c: [String?], d: [String]
select tags || nick as a, array[id, 1] as b, array[login, nick]::varchar[] as c, string_to_array(login, 'a') as d from users;

-- expect: v: [String?]?
select regexp_match(login, 'a(z)?') as v from users;

-- expect: v: [String?]
insert into users (id, login, mail, tags) values (9, 'x', 'x@y', array[null]) returning tags as v;

-- expect: v: {f1: i32, f2: String?, f3: {f1: String}}
select row(id, nick, row('a')) as v from users;

-- expect: v: {street: String?, city: String?}?
-- unwitnessed: no stored street is NULL
select home as v from users;

-- expect: v: {street: String, city: String?}
select row(login, nick)::address as v from users;

-- expect: v: {id: i32, login: String, number: String?}
select v from user_phones v;

-- expect: v: {id: i32, login: String, number: String}
select to_jsonb(v) as v from user_phones v where number > '';

-- expect: v: {a: i32, b: String?}
select to_json(x) as v from (select id, nick from users) x(a, b);

-- expect: v: {id: i32, name: String, parent_id: i32?}
select to_json(t) as v from teams t(a, b);

-- expect: v: {id: i32, what: String?, n: i32}
select to_json(j) as v from ((select id, nick as what from users) a join (select id, 1 as n from teams) b using (id)) j;

-- expect: v: [{id: i32, lines: [{sku: String}]}]
select array(select x from (select o.id::int, array(select y from (select sku from order_lines where order_id = o.id) y) as lines from orders o) x) as v;

-- expect: v: (i32, String?, {a: bool})
select json_build_array(id, nick, json_build_object('a', active)) as v from users;

-- expect: v: {z: i32, aa: i32, b: i32}
select jsonb_build_object('z', 1, 'aa', 2, 'b', 3) as v;

-- expect: v: {a: String, b: i32}
select jsonb_build_object('a', 1, 'b', 2, 'a', 'x') as v;

-- expect: v: Value
select json_build_object('a', 1, 'a', 'x') as v;

-- expect: a: Value, b: {id: String}
select to_json(x) as a, to_jsonb(x) as b from (select 1 as id, 'x' as id) x;

-- expect: v: map<i32?>
select json_build_object(login, age) as v from users;

-- expect: v: Value
select json_build_object(variadic array['a', 'b']) as v;

-- expect: v: map<{n: String?}>
select jsonb_object_agg(id, json_build_object('n', nick)) as v from users;

-- expect: v: map<String>
select coalesce(jsonb_object_agg(id, what), '{}') as v from audit;

-- expect: v: map<String>
select jsonb_strip_nulls(jsonb_object_agg(id, nick)) as v from users;

-- expect: v: {id: i32, nick: String?}
select json_strip_nulls(json_build_object('id', id, 'nick', nick)) as v from users;

-- expect: v: {id: String, name: String, parent_id: i32?, n: i32}
select to_jsonb(t) || jsonb_build_object('n', 1, 'id', name) as v from teams t;

-- expect: v: {name: String}
select jsonb_build_object('name', login) || jsonb_strip_nulls(jsonb_build_object('name', nick)) as v from users;

-- expect: a: {id: i32, name: String}, b: {name: String}
select to_jsonb(t) - 'parent_id' as a, to_jsonb(t) - '{id,parent_id}'::text[] as b from teams t;

-- expect: v: Value
select settings || jsonb_build_object('a', 1) as v from users;

-- expect: v: [i32]
select jsonb_agg(id) || jsonb_build_array(1) as v from users group by active;

-- expect: v: {login: String, nick: String}
select card as v from cards where card ->> 'nick' is not null;

-- expect: v: {login: String, nick: String?}
select card::json as v from cards;

-- expect: v: {a: i32}?
select coalesce((select json_build_object('a', id) from teams where id = u.team_id), 'null') as v from users u;

-- expect: v: {a: i32}?
select coalesce((select jsonb_build_object('a', id) from teams where id = u.team_id), 'null') as v from users u;

-- expect: v: {a: i32?}
select coalesce((select jsonb_build_object('a', id) from teams where id = u.team_id), '{}') as v from users u;

-- expect: v: [i32]
select coalesce(json_agg(id), json_build_array()) as v from audit;

-- expect: v: [String]
select coalesce(to_jsonb(nullif(tags, '{}')), '[]'::text::jsonb) as v from users;

-- expect: v: {n: String}?
select case when p.id is not null then json_build_object('n', p.number) end as v from users u left join phones p on p.user_id = u.id;

-- expect: v: {a: i64, b: String?, c: bool?}
select json_build_object('a', id, 'b', login) as v from users union all select json_build_object('a', id, 'c', true) from orders;

-- expect: v: {a: Value}
select json_build_object('a', 1) as v union all select json_build_object('a', 'x'::text);

-- expect: v: {a: i32?}
select json_build_object('a', null) as v union all select json_build_object('a', 1);

-- expect: v: Value
select case when active then json_build_object('a', 1) else json_build_array(1) end as v from users;

-- expect: v: {a: i32?, b: i32?}
select to_json(x) as v from (select 1 as a) x union all select to_json(y) from (select 1 as b) y;

-- expect: v: Value
select to_json(r) as v from (select x as r from (select 1 as a) x union all select y from (select 1 as b) y) s;

-- expect: v: {attributes: Hstore, name: Citext, grid: Value}
select json_build_object('attributes', attributes, 'name', name, 'grid', array[[1], [2]]) as v from things;

-- expect: v: {größe {x}: i32, a "b" \: i32, <>: i32, :c: i32, 1: i32}
select to_json(x) as v from (select "größe {x}", 1 as "a ""b"" \", 1 as "<>", 1 as ":c", 1 as "1" from things) x;

-- expect: v: {größe: i32, 7: i32}
select json_build_object('größe', 1, 7, 2) as v;

-- expect: v: {nick!: String, id?: i32?}
-- unwitnessed: the user says so
select json_build_object('nick!', stable_nick(1), 'id?', 1) as v;

-- expect: v: [{nick!: String}]
select array(select x from (select stable_nick(1) as "nick!") x) as v;

-- expect: v: [String]
select json_agg(number) over (partition by user_id) as v from phones;

-- expect: v: [String?]
select v from (select note, json_agg(note) over () as v from phones) s where note is not null;

-- expect: v: [{nick: String, id: i32}]
select (select json_agg(json_build_object('nick', u.nick, 'id', id)) from teams) as v from users u where nick is not null;

-- expect: v: {n: String}
select jsonb_array_elements(jsonb_agg(jsonb_build_object('n', number))) as v from phones;

-- expect: v: {id: i32, up: Value?}
with recursive t(n, v) as (select 1, jsonb_build_object('id', 1, 'up', null) union all select n + 1, jsonb_build_object('id', n, 'up', v) from t where n < 20) select v from t;

-- expect: a: {id: i32, nick: String?}, b: (i32, String), c: [String], d: (i32, String?)
-- since: 16
select json_object('id': id, 'nick': nick absent on null) as a, json_array(id, login) as b, json_array(login, nick) as c, json_array(id, nick null on null) as d from users;

-- expect: a: [String], b: [String?], c: map<String>, d: map<String?>
-- since: 16
select json_arrayagg(nick) as a, json_arrayagg(nick null on null returning jsonb) as b, json_objectagg(login: nick absent on null) as c, json_objectagg(login: nick) as d from users;

-- expect: a: [String], b: String
-- since: 16
select json_array(select nick from users) as a, json_object('a': 1 returning text) as b;

-- expect: v: [i32?]
-- since: 16
select jsonb_agg_strict(case when id = 1 then 'null' else to_jsonb(id) end) as v from users;

-- expect: root: {name: String}, path: [i32], trail: [{id: i32}]
with recursive t as (select id, jsonb_build_object('name', name) as root, array[id] as path, jsonb_build_array(jsonb_build_object('id', id)) as trail from teams where parent_id is null union all select c.id, root, path || c.id, trail || jsonb_build_object('id', c.id) from teams c join t on c.parent_id = t.id) select root, path, trail from t;

-- expect: a: [i32], b: [i32], c: map<String>
select to_jsonb(s) -> 'a' as a, to_jsonb(s) -> 'b' as b, to_json(s) -> 'c' as c from (select jsonb_agg(id) as a, array_agg(id) as b, json_object_agg(id, what) as c from audit) s;

-- expect: a: [i32], b: [[i32]]
select coalesce(json_agg(id), 'null') as a, array[json_build_object('k', json_agg(id)) -> 'k'] as b from audit;

-- expect: v: [i32]
select jsonb_array_elements(jsonb_build_array(jsonb_agg(id))) as v from audit;

-- expect: v: {again: [i32]}
select json_build_object('again', json_build_object('k', json_agg(id)) -> 'k') as v from audit;

-- expect: v: [i32]
select json_build_object('k', json_agg(id)) -> 'k' as v from users group by active;

-- expect: a: String?, b: String?, c: String, d: i32?
select to_jsonb(u) -> 'nick' as a, to_jsonb(nick) as b, to_jsonb(u) -> 'login' as c, to_jsonb(u) -> 'age' as d from users u;

-- expect: a: Value?, b: {k: Value?}
-- unwitnessed: the column has common values
select to_json(most_common_vals) as a, json_build_object('k', most_common_vals) as b from pg_stats where tablename = 'colours';
