-- In a folder of its own, since bsql reads a whole folder and not all of ../schema.sql.
create table items (id int primary key, name text not null, score bigint not null);
