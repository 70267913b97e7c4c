create table items (id integer primary key, name text not null, score bigint not null);
create table new_items (id integer primary key, name text not null, score bigint not null);

create table phones (
    id integer primary key,
    user_id integer not null,
    number text not null,
    kind text not null
);
create index phones_of_user on phones (user_id);
