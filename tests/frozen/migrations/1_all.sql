create type phone_kind as enum ('office', 'mobile', 'home');
create type address as (street text, city text);
create domain user_id as int;
create schema audit;
create type audit.level as enum ('low', 'very high');

create table users (
    id       user_id primary key,
    login    text not null unique,
    nick     text,
    home     address,
    settings jsonb
);
create table phones (user_id int not null references users, number text not null, kind phone_kind not null);

insert into users (id, login) values (1, 'ada'), (2, 'bo');
insert into phones values (1, '555-0100', 'home');
