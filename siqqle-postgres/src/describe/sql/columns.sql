-- 0: nullable, 1: NOT NULL for new rows only, 2: NOT NULL. Foreign tables enforce nothing.
, guarantees as (
    select f.root, a.attname,
           min(g.level) filter (where f.member = f.root) as own, min(g.level) as family
    from family f
    join pg_class m on m.oid = f.member
    join pg_attribute a on a.attrelid = f.member and a.attnum > 0
    cross join lateral (
        select case
            when not a.attnotnull or m.relkind not in ('r', 'p') then 0
            when exists (
                select from pg_constraint
                where conrelid = f.member and contype = 'n' and not convalidated
                  and conkey = array[a.attnum]
            ) then 1
            else 2
        end as level
    ) g
    group by f.root, a.attname
)
select a.attrelid as oid, a.attname::text as name, a.atttypid as type, g.own, g.family,
       (select adbin::text from pg_attrdef
        where adrelid = a.attrelid and adnum = a.attnum and a.attgenerated <> '') as generated
from guarantees g
join pg_attribute a on a.attrelid = g.root and a.attname = g.attname
order by a.attrelid, a.attnum
