-- A name says something only when the function's author chose it, so an operator that another made
-- over the function is described as the author's own, if there is one.
select o.oid, o.oprcode::oid as function, o.oprresult as result, own.oprname::text as name,
       exists (
           select from pg_amop
           where amopopr in (own.oid, own.oprnegate)
             and amopmethod = (select oid from pg_am where amname = 'btree')
       ) as orders
from pg_operator o
left join lateral (
    select a.oid, a.oprname, a.oprnegate from pg_operator a
    where a.oprcode::oid = o.oprcode::oid
      and (a.oid < 16384 or o.oprcode::oid >= 16384 and exists (
          select from pg_depend
          where classid = 'pg_operator'::regclass and objid = a.oid and deptype = 'e'
      ))
    order by a.oid <> o.oid, a.oid
    limit 1
) own on true
where o.oid = any ($1)
