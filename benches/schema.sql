create table users (
    id int primary key,
    login text not null,
    email text,
    score bigint not null,
    active boolean not null
);

create table phones (
    id int primary key,
    user_id int not null references users,
    number text not null,
    kind text not null
);
create index on phones (user_id);

create table new_users (like users including all);

create type priority as enum ('low', 'high');
create table tasks (id int primary key, priority priority not null);
