-- What only MariaDB has, loaded after mysql_schema.sql.
create table hosts (token uuid, address inet6 not null, name varchar(20) not null);
insert into hosts values (null, '::1', 'one');
