//! Every built-in function and operator that is said never to make a NULL is tried on edge values.

use crate::bench::{Bench, versions};

/// `edges` holds literals by type, and `arguments` has a NOT NULL column of each of those types.
const SCHEMA: &str = r#"
create table edges (type regtype, stands_for regtype[], literals text[]);
insert into edges values
    ('bool', '{}', '{t,f}'), ('int2', '{}', '{0,1,-1}'), ('int8', '{}', '{0,1,-1}'),
    ('int4', '{anyelement,anycompatible,anynonarray,"\"any\""}', '{0,1,-1}'),
    ('float4', '{}', '{0,NaN,inf}'), ('float8', '{}', '{0,1,NaN,-inf}'),
    ('numeric', '{}', '{0,1,NaN,inf}'), ('money', '{}', '{0,1}'), ('oid', '{}', '{0,1}'),
    ('text', '{}', '{"",a,day,UTC}'), ('bpchar', '{}', '{"",a}'), ('name', '{}', '{"",UTF8}'),
    ('varchar', '{}', '{"",a}'), ('bytea', '{}', '{"",a}'), ('varbit', '{}', '{"",1}'),
    ('date', '{}', '{2000-01-01,infinity}'), ('timestamp', '{}', '{2000-01-01,infinity}'),
    ('timestamptz', '{}', '{2000-01-01,-infinity}'), ('interval', '{}', '{0,1 day,infinity}'),
    ('time', '{}', '{00:00}'), ('timetz', '{}', '{00:00+00}'), ('inet', '{}', '{::,0.0.0.0/0}'),
    ('json', '{}', '{"null","{}",[],1}'), ('jsonb', '{}', '{"null","{}",[],1}'),
    ('jsonpath', '{}', '{$,strict $.a}'), ('regconfig', '{}', '{english}'),
    ('tsvector', '{}', '{"",a}'), ('tsquery', '{}', '{"",a,!a}'), ('xml', '{}', '{"",<a/>}'),
    ('int4[]', '{anyarray,anycompatiblearray}', '{"{}","{null}","{1}"}'),
    ('text[]', '{}', '{"{}","{null}","{a,b}"}'),
    ('int4range', '{anyrange}', '{empty,"(,)","[1,2)"}'),
    ('int4multirange', '{anymultirange}', '{"{}","{(,)}"}'),
    ('point', '{}', '{"(0,0)","(NaN,inf)"}'), ('box', '{}', '{"(0,0),(0,0)"}'),
    ('lseg', '{}', '{"(0,0),(0,0)","(0,1),(1,1)"}'), ('line', '{}', '{"{0,1,0}"}'),
    ('path', '{}', '{"[(0,0)]","((0,0),(1,1))"}'), ('polygon', '{}', '{"((0,0))"}'),
    ('circle', '{}', '{"<(0,0),0>"}');

create table arguments ();
do $$ declare t regtype; begin
    for t in select type from edges loop
        execute format('alter table arguments add %I %s not null', t, t);
    end loop;
end $$;

create view calls as
    with forms (pattern, types) as (
        select format('pg_catalog.%I(%s)', proname,
                      array_to_string(array_fill('%s'::text, array[pronargs]), ', ')),
               array(select unnest(proargtypes))::regtype[]
        from pg_proc
        where pronamespace = 'pg_catalog'::regnamespace and prokind = 'f' and provolatile <> 'v'
          and not proretset
        union all
        select format('%s %s %%s', case when oprleft <> 0 then '%s' end,
                      replace(oprname, '%', '%%')),
               array_remove(array[oprleft, oprright], 0)::regtype[]
        from pg_operator
    )
    select pattern, known, format('select ' || pattern || ' from arguments', variadic names) as sql
    from forms, lateral (
        select coalesce(array_agg(e.type order by n), '{}') as known,
               array_agg(quote_ident(e.type::text) order by n) as names
        from unnest(types) with ordinality as a (type, n)
        join edges e on a.type = e.type or a.type = any (e.stands_for)
    ) s
    where cardinality(known) = cardinality(types);

create function first_null(pattern text, types regtype[], chosen text[] default '{}') returns text
language plpgsql as $$
declare literal text; found text; is_null bool;
begin
    if cardinality(types) = 0 then
        execute 'select num_nulls(' || format(pattern, variadic chosen) || ') = 1' into is_null;
        return case when is_null then format(pattern, variadic chosen) end;
    end if;
    for literal in select unnest(literals) from edges where type = types[1] loop
        found = first_null(pattern, types[2:], chosen || format('(%L::%s)', literal, types[1]));
        exit when found is not null;
    end loop;
    return found;
exception when others then
    return null;
end $$;
"#;

#[tokio::test]
async fn what_is_listed_as_total_never_returns_null() {
    const TRY: &str = "select first_null($1, $2::text::regtype[])";
    for programs in versions() {
        let mut bench = Bench::start(programs, SCHEMA).await;
        let known = bench.client.query_one(TRY, &[&"lower(%s)", &"{int4range}"]).await.unwrap();
        assert_eq!(known.get::<_, &str>(0), "lower(('empty'::int4range))");

        let calls = bench.client.query("select pattern, known::text, sql from calls", &[]).await;
        let mut promised = 0;
        let mut broken = Vec::new();
        for call in calls.unwrap() {
            let (pattern, types): (&str, &str) = (call.get(0), call.get(1));
            if bench.describe(call.get(2)).await.is_ok_and(|facts| !facts.columns[0].shape.nullable)
            {
                promised += 1;
                let found = bench.client.query_one(TRY, &[&pattern, &types]).await.unwrap();
                broken.extend(found.get::<_, Option<String>>(0));
            }
        }
        assert!(promised > 900, "only {promised} calls were tried");
        assert_eq!(broken, [""; 0], "on {}", bench.version);
    }
}
