-- What is peculiar to MariaDB (model-labelled).

-- Text that meets a UUID or an address is converted, to NULL if it is none.
-- expect: a? b? c? d? e? f
select coalesce(token, '') as a, if(name = 'x', address, name) as b, address = name as c, greatest(address, 'x') as d, cast(name as inet6) as e, address as f from hosts;

-- expect: v?
select address as v from hosts union all select 'x';
