-- What is peculiar to MySQL.
-- The expected answers are model-labelled: a language model wrote them, not a person.

-- expect: id: BigintUnsigned, flag: bool, small: TinyintUnsigned, price: Double, amount: Decimal, day: Date, moment: Datetime, stamp: Instant, state: KindsState, data: Blob, options: Value?
select * from kinds;

-- expect: a: Decimal, b: BigintUnsigned, c: bool, d: bool, e: KindsState, f: String, g: Decimal?, h: i64
select id / 2 as a, id + 1 as b, id > 0 as c, coalesce(flag, 0) as d, if(flag, state, 'new') as e, if(flag, state, 'x') as f, (select sum(id) from audit) as g, (select count(*) from audit) as h from kinds;

-- params: KindsState as state, [BigintUnsigned] as id, Instant as stamp
-- expect: id
select id from kinds where state = ?1 and id = any(?2) or stamp > ?3 and false;

-- params: BigintUnsigned as id, Value? as options
insert into kinds (id, options) values (?1, ?2);

-- params: String as login!, String? as nick
insert into users set id = 2, login = ?1 on duplicate key update login = values(login), nick = ?2;

-- params: String? as note, String as login
update phones p join users u on u.id = p.user_id set p.note = ?1 where u.login = ?2;

-- params: String as login
delete p from phones p join users u on u.id = p.user_id where u.login = ?1;

-- A trigger can fill a column, and clear one.
-- params: String as slug
-- not on MySQL
-- expect: slug note?
insert into stamped values (1, ?1, 'n') returning slug, note;

-- expect: kind total
select coalesce(kind, 'all') as kind, sum(id) as total from phones group by phones.kind with rollup;

-- expect: kind? n
select coalesce(note, '-') as kind, count(*) as n from phones group by 1 with rollup;

-- expect: a? b? c?
select id div 0 as a, id mod (id - 1) as b, least(age, 1) as c from users;

-- `||` is `or`.
-- expect: nick?
select nick from users where nick = 'A' || id = 2;

-- A zero date passes for NULL.
-- expect: note?
select note from visits where day is null or note is not null;

-- expect: a b? c? d
select year(joined) as a, year(login) as b, date_add(joined, interval 9000 year) as c, now() - interval 7 day as d from users;

-- expect: a b?
select lpad(login, 5, '0') as a, lpad(login, 5, '') as b from users;

-- expect: v
select nick as v from users having v is not null;

-- expect: n? phones?
select max(id) as n, (select count(*) from phones where user_id = a.id) as phones from audit a;

-- expect: place: i32, v: i32?
select place, v from json_table('[1]', '$[*]' columns (place for ordinality, v int path '$')) t;

-- expect: id: i32, phones: [{number: String, note: String?, first: bool}]
select id, (select json_arrayagg(json_object('number', number, 'note', note, 'first', p.id = 1)) from phones p where p.user_id = u.id) as phones from users u;

-- expect: orders: [{id: i32, lines: [(String, i32)]}]
select json_arrayagg(json_object('id', id, 'lines', `lines`)) as orders from (select o.id, (select json_arrayagg(json_array(sku, qty)) from order_lines where order_id = o.id) as `lines` from orders o order by o.id limit 9) t;

-- expect: ages: map<i32?>, logins: [String]
select json_objectagg(login, age) as ages, coalesce(json_arrayagg(login), json_array()) as logins from users;

-- expect: v: {flag: bool, moment: Datetime, stamp: Instant, amount: Decimal, state: KindsState, options: Value?}
select json_object('flag', flag, 'moment', moment, 'stamp', stamp, 'amount', amount, 'state', state, 'options', options) as v from kinds;

-- expect: label
select label from labels lock in share mode;

-- params: String as login!
update ignore users set login = ?1 where id = 2;

-- expect: a b c
select date(now()) as a, date_format(now(), '%Y') as b, cast(id as unsigned int) as c from users;

-- expect: later: Datetime?, period: i32
select joined + interval '1:30' hour_minute as later, extract(year_month from joined) as period from users;

-- The server names this column by its text, whose `?` is no override.
-- params: i32
-- expect: id + ?: i64
select id + ?1 from users;

-- expect: one: bool, many: BigintUnsigned, v: (i64)
select one, many, json_array(one + 0) as v from switches;

-- refused: cannot hold bytes
select json_array(one) from switches;

-- refused: cannot hold bytes
select json_object('data', data) from kinds;

-- refused: `v` is computed from a `bit` column
select max(many) as v from switches;

-- refused: `v` is computed from a `bit` column
select (select coalesce(one, null) from switches) as v;

-- params: String as login, String as kind
delete phones.* from phones, users where login = ?1 and kind = ?2;

-- params: String? as note, String as login
update phones, users set note = ?1 where login = ?2;

-- hints: text, uuid
-- refused: in which form to send `?2`
select /*! sql_no_cache */ id from kinds where state = ?1 and data = ?2;
