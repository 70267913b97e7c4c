-- What only SQLite has, loaded after schema.sql.
insert into codes values (null, 'none'), ('a', 'first');
create table kinds (
    id      integer primary key,
    flag    boolean not null,
    price   real not null,
    amount  decimal(9, 2) not null,
    day     date not null,
    moment  datetime not null,
    token   uuid not null,
    data    blob not null,
    options json not null,
    loose
);
insert into kinds values
    (1, 1, 0, 1.5, '2024-01-31', '2024-01-31 10:00:00', '67e55044-10b1-426f-9247-bb680e5fe0c8', x'', '{"a":1}', null);
create table int_keys (id int primary key);
create table descending_keys (id integer primary key desc);
create table pairs (a integer, b text, primary key (a, b));
create table strict_keys (code text primary key) strict;
create table clustered (code text primary key) without rowid;
insert into int_keys values (null);
insert into descending_keys values (null);
insert into pairs values (null, null);
create table settings (
    name  text not null primary key,
    value text not null on conflict replace default 'unset',
    note  text,
    level integer default 3
);
insert into settings values ('bo', 'x', null, null);
create virtual table notes using fts5 (title, body);
insert into notes values ('bo', null);
create table folders (id integer primary key, parent integer references folders on delete set null);
insert into folders values (1, null), (2, 1), (3, 2);
create table odd_names ("true" integer, top integer not null, interval integer not null);
insert into odd_names values (null, 1, 1);
