create table items (id int primary key, name text not null, score bigint not null);
create table new_items (id int primary key, name text not null, score bigint not null);

create table phones (
    id int primary key,
    user_id int not null,
    number text not null,
    kind text not null
);
create index phones_of_user on phones (user_id);
