select o.oid, o.oprname::text as name, o.oprcode::oid as function,
       exists (
           select from pg_amop
           where amopopr in (o.oid, o.oprnegate)
             and amopmethod = (select oid from pg_am where amname = 'btree')
       ) as orders
from pg_operator o
where o.oid = any ($1)
