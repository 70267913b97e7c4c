-- 0: nullable, 1: NOT NULL for new rows only, 2: NOT NULL. Foreign tables enforce nothing.
, guarantees as (
    select h.root, a.attname,
           min(g.level) filter (where h.member = h.root) as own, min(g.level) as with_children
    from hierarchy h
    join pg_class m on m.oid = h.member
    join pg_attribute a on a.attrelid = h.member and a.attnum > 0
    cross join lateral (
        select case
            when not a.attnotnull or m.relkind not in ('r', 'p') then 0
            when exists (
                select from pg_constraint
                where conrelid = h.member and contype = 'n' and not convalidated
                  and conkey = array[a.attnum]
            ) then 1
            else 2
        end as level
    ) g
    group by h.root, a.attname
)
select a.attrelid as oid, a.attname::text as name, a.atttypid as type, g.own, g.with_children,
       (select adbin::text from pg_attrdef
        where adrelid = a.attrelid and adnum = a.attnum and a.attgenerated <> '') as generated
from guarantees g
join pg_attribute a on a.attrelid = g.root and a.attname = g.attname
order by a.attrelid, a.attnum
