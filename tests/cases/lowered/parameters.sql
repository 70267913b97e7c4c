-- The types and names of parameters, which neither engine gives.
-- The expected answers are model-labelled: a language model wrote them, not a person.

-- params: i32 as id
-- sqlite params: i64 as id
-- expect: login
select login from users where id = ?1;

-- params: String? as login, Date as joined, i64 as limit, i64 as offset
-- expect: id
select id from users where (?1 is null or login like ?1) and ?2 <= joined limit ?3 offset ?4;

-- params: [String] as login, [bool] as active
-- expect: id
select id from users where login = any(?1) and active <> all(?2);

-- params: String as login, Date as joined, String as login
-- expect: id
select id from users where (login, joined) > (?1, ?2) or login between ?3 and ?3;

-- params: String as login, String? as nick, bool as active!
insert into users (id, login, nick, active) values (9, concat(?1, '!'), ?2, ?3);

-- params: String as sku!, String as sku!
insert into order_lines (order_id, sku, qty) values (2, ?1, 1), (3, ?2, 1);

-- params: String as what!, String as login
insert into audit (id, what) select id, ?1 from users where login = ?2;

-- params: String? as nick, String as login
update users set nick = coalesce(?1, nick) where login = lower(?2);

-- The caller's type counts where the engine converts anything, and not against a column.
-- hints: double, int, bigint
-- params: Double, i32, String as login
-- expect: v: Double
select total * ?1 as v from orders, users where (select count(*) from phones) > ?2 and login = ?3;

-- hints: text, -
-- params: String, Unknown
-- expect: a: String, b: Unknown
select ?1 as a, ?2 as b;

-- params: bool, String as kind
-- expect: id
select id from phones where ?1 and case kind when ?2 then 1 else 0 end;

-- params: String as login
-- expect: id
select id from teams where ?1 in (select login from users);

-- params: String as login
-- expect: id
with given as (select ?1 as wanted) select id from users, given where login = given.wanted;

-- refused: `?1` meets columns of both text and numbers
update users set login = ?1 where age = ?1;

-- hints: json
-- refused: `?1` is a document, and would go into the other one as a string
update kinds set options = json_set(options, '$.tags', ?1);

-- hints: json
-- params: Value as options
update kinds set options = json_set(options, '$.tags', json_extract(?1, '$'));
