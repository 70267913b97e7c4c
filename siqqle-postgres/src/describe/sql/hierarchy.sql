-- Each wanted table, paired with itself and with every table that inherits from it.
with recursive hierarchy (root, member) as (
    select oid, oid from pg_class where oid = any ($1)
    union
    select root, inhrelid from hierarchy join pg_inherits on inhparent = member
)
