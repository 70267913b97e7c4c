create table users (
    id       bigint primary key auto_increment,
    login    varchar(40) not null unique,
    nick     varchar(40),
    age      bigint,
    settings json
);
create table phones (
    id      bigint primary key,
    user_id bigint not null references users (id),
    number  varchar(20) not null,
    kind    enum('office', 'car_phone') not null
);
create table samples (
    id    int unsigned primary key,
    flag  tinyint(1) not null,
    ratio double not null,
    price decimal(10, 2) not null,
    day   date not null,
    seen  datetime not null,
    token binary(16) not null,
    photo blob
);
