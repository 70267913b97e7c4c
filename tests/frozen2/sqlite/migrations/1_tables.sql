create table users (
    id       integer primary key,
    login    text not null unique,
    nick     text,
    age      integer,
    settings json
);
create table phones (
    id      integer primary key,
    user_id integer not null references users (id),
    number  text not null,
    kind    text not null
);
create table samples (
    id    integer primary key,
    flag  boolean not null,
    ratio real not null,
    price decimal(10, 2) not null,
    day   date not null,
    seen  datetime not null,
    token uuid not null,
    photo blob
);
