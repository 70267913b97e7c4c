select p.oid, p.proname::text as name, p.proisstrict as strict,
       -- A default is evaluated at each call, and is not in the statement's tree.
       case when exists (
           select from regexp_matches(p.proargdefaults::text, 'funcid ([0-9]+)', 'g') called (id)
           where (select provolatile from pg_proc where oid = called.id[1]::oid) = 'v'
       ) then 'v' else p.provolatile::text end as volatility,
       p.oid < 16384 and p.pronamespace = 'pg_catalog'::regnamespace as builtin,
       (select e.extname::text
        from pg_depend d
        join pg_extension e on e.oid = d.refobjid
        where d.classid = 'pg_proc'::regclass and d.objid = p.oid and d.deptype = 'e'
          and l.lanname in ('c', 'internal')) as extension,
       exists (select from pg_cast c where castfunc = p.oid and (c.oid < 16384 or p.oid >= 16384))
           as is_cast,
       array(select unnest(p.proargtypes)) as arguments,
       array(select type from unnest(p.proallargtypes, p.proargmodes) as argument (type, mode)
             where mode in ('o', 'b', 't')) as output_types
from pg_proc p
join pg_language l on l.oid = p.prolang
where p.oid = any ($1)
