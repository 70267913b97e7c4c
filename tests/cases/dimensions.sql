-- Arrays of several dimensions, written as in shapes.sql.
-- The expected answers are model-labelled: a language model wrote them, not a person.

-- expect: a: [[String]], b: [[String]], c: [[String]]
select array_agg(tags) as a, array(select tags from users where id = 1) as b, array[tags, tags] as c from users where id = 1 group by tags;

-- expect: a: [[i32]], b: [[[i32?]]], c: [[[i32]]], d: [[i64]]
select '{{1}, {2}}'::int[] as a, '{{{null}}}'::int[] as b, array[array[array[1]]] as c, array[[1]]::bigint[] as d;

-- expect: v: [[[i32?]]]
select array_agg(array[[age]]) as v from users;

-- expect: a: [i32], b: [[i32]], c: [[i32]]
select array_fill(0, array[2]) as a, array_fill(0, array[2, 3]) as b, array_fill(0, '{2, 3}') as c;

-- expect: a: [[i32]], b: [[i32]], c: [[i32]], d: [[i32]], e: i32?
select g || array[3] as a, g[1:1] as b, coalesce(g, '{}') as c, trim_array(g, 1) as d, g[1] as e from (select array[[1], [2]] as g) s;

-- expect: v: [[i32]]
select array[[1]] as v union all select '{}' union all select max(array[[id]]) from users group by id;

-- expect: v: [[i32]]
with recursive t(n, v) as (select 1, array[[0, 1]] union all select n + 1, v || array[n, n + 1] from t where n < 3) select v from t;

-- expect: v: {f1: [[{f1: i32}]]}
select row(array[[row(1)]]) as v;

-- expect: v: [[String]]
select array(select tags::tag_list from users) as v;

-- expect: a: [[String?]], b: [[String?]]
-- unwitnessed: no value is NULL
select hstore_to_matrix(attributes) as a, %# attributes as b from things where hstore_to_matrix(attributes) is not null and %# attributes is not null;

-- expect: v: Value
select to_json(array_agg(array[id])) as v from users group by active;

-- expect: grid: [[i32]]
select grid from callers;

-- expect: grid: [[i32]]?
-- unwitnessed: a materialized view promises nothing
select grid from gathered;
