-- Functions, operators and casts.
-- The expected answers are model-labelled: a language model wrote them, not a person.

-- expect: a b c d e
select trim(login) as a, split_part(login, ',', 9) as b, substring(login from 1 for 2) as c, position('a' in login) as d, regexp_replace(login, 'a', '') as e from users;

-- expect: a b? c d?
select concat_ws(',', nick) as a, concat_ws(nick, login) as b, format('%s', nick) as c, concat(variadic null::text[]) as d from users;

-- expect: a? b? c d
select regexp_match(login, 'z') as a, substring(login similar 'z' escape '#') as b, login similar to 'a%' as c, login not ilike 'a%' escape '!' as d from users;

-- expect: a b c d
select round(total / 3.0, 1) as a, -total % 2 as b, abs(total) ^ 2 as c, total::numeric(9, 2)::text::float8 as d from orders;

-- expect: a b c d e
select joined + 1 as a, date_trunc('month', joined) as b, extract(year from joined) as c, age(joined) as d, now() at time zone 'utc' - joined as e from users;

-- expect: a? b? c? d
select extract(month from seen) as a, to_char(seen, 'YYYY') as b, seen::time as c, extract(epoch from seen) as d from things;

-- expect: a b c d?
select extract(month from now()) as a, to_char(current_date - 1, 'YYYY') as b, to_char(1.5, '9.9') as c, to_char(now(), '') as d;

-- expect: a
select extract(day from joined) as a from users where isfinite(joined);

-- expect: a b c d
select current_user as a, gen_random_uuid() as b, nextval('turns') as c, current_setting('search_path') as d;

-- expect: a?
select current_setting('no.such', true) as a;

-- expect: a b c? d e
select cardinality(tags) as a, tags || nick as b, array_position(tags, 'z') as c, array_to_string(tags, ',') as d, tags[1:1] as e from users;

-- expect: a b?
select (array[id, 2])[2] as a, (array[id, 2])[3] as b from users;

-- expect: a b c?
select int4range(age, null) as a, during @> 1 as b, upper(during) as c from orders, users;

-- expect: a
select lower(during) as a from orders where not isempty(during) and not lower_inf(during);

-- expect: a b c? d? e
select settings ? 'a' as a, settings || '{}' as b, settings -> 'a' as c, settings #>> '{a}' as d, jsonb_typeof(settings) as e from users;

-- expect: a? b? c?
select settings['a'] as a, settings @@ '$.a' as b, to_jsonb(nick) as c from users;

-- expect: a?
-- since: 18
select 'null'::jsonb::int as a;

-- expect: a b? c
-- since: 17
select json_exists(settings, '$.a') as a, json_value(settings, '$.a') as b, login is json as c from users;

-- expect: a b
select login collate "C" as a, 'a@b'::email as b from users;

-- expect: a? b? c? d?
select shadow.upper(login) as a, id operator(shadow.+) 1 as b, 'a'::shadow.grade::int as c, shadow.json_build_object('a', 1) as d from users;

-- expect: a b c d e?
select name = 'n' as a, name like 'n%' as b, upper(name) as c, attributes ? 'a' as d, attributes -> 'z' as e from things;

-- expect: a
select max(name) as a from things group by seen;

-- expect: ?column? sure!?
select 1, "sure!" from things;

-- expect: nick! id??
-- unwitnessed: the user says so
select nick as "nick!", id as "id?" from (select stable_nick(1) as nick, 1 as id) s;

-- expect: a b
select $1::int as a, coalesce(age, $1) as b from users;

-- expect: a? b? c
select settings ~> 'z' as a, attributes operator(shadow.?) 'z' as b, login operator(shadow.+) 'x' as c from users, things;

-- expect: a?
select case when id operator(shadow.<) 1 and id > 1 then null else 1 end as a from users;

-- expect: a? b?
select to_regtype(login) as a, login::regtype as b from users;

-- expect: a? b? c? d e
select 'x' || v as a, v || 'x'::text as b, quote_literal(v) as c, quote_nullable(v) as d, 'x' || 1 as e from (values ('a'::blank)) s(v);

-- expect: a? b?
select json_build_object('k', to_json(v)) ->> 'k' as a, jsonb_array_elements_text(jsonb_build_array(to_jsonb(v))) as b from (values ('a'::blank)) s(v);
