create table users (
    id     integer primary key,
    login  text not null unique collate nocase,
    age    integer,
    active boolean not null default true
);

create table phones (
    id      integer primary key,
    user_id integer not null references users,
    number  text not null,
    kind    text not null,
    note    text
);

create table items (id integer primary key, name text not null unique, stock integer);

create table samples (
    id      integer primary key,
    bytes   blob,
    token   uuid,
    day     date,
    clock   time,
    seen    datetime,
    instant timestamptz,
    price   decimal(30, 10),
    ratio   double,
    flag    boolean,
    body    json,
    words   text,
    large   integer
);

create table tags (name text primary key) without rowid;

create table loose (code string, bare, anything any, key binary(16));

create virtual table notes using fts5 (body);

insert into users (id, login, age, active)
values (1, 'ada', 36, true), (2, 'bob', null, false), (3, 'cy', 20, true);

insert into phones (id, user_id, number, kind, note)
values (1, 1, '555-0100', 'office', 'desk'), (2, 1, '555-0101', 'mobile', null),
       (3, 2, '555-0199', 'home', null);
