create table users (
    id       integer primary key,
    login    text not null,
    nick     text,
    settings json not null default '{}'
);
create table phones (user_id integer not null references users, number text not null, kind text not null);
create table samples (
    whole integer not null,
    part  real not null,
    words text not null,
    bytes blob not null,
    price decimal(10, 2) not null,
    flag  boolean not null,
    day   date not null,
    at    datetime not null,
    token uuid not null,
    loose not null
);
