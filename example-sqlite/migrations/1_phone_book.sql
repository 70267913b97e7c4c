create table users (
    id    integer primary key,
    login text not null unique,
    city  text
) strict;

create table phones (
    user_id integer not null references users on delete cascade,
    number  text not null,
    kind    text not null check (kind in ('office', 'mobile', 'home'))
) strict;
