create type phone_kind as enum ('office', 'car_phone');

create table users (
    id       bigserial primary key,
    login    text not null unique,
    nick     text,
    age      bigint,
    settings jsonb
);
create table phones (
    id      bigint primary key,
    user_id bigint not null references users,
    number  text not null,
    kind    phone_kind not null
);
create table samples (id bigint primary key, scores int[], grid text[], photo bytea);
