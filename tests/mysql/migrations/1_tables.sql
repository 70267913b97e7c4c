create table users (
    id     int primary key auto_increment,
    login  varchar(50) not null unique,
    age    int,
    active tinyint(1) not null default true
);

create table phones (
    id      int primary key auto_increment,
    user_id int not null references users (id),
    number  varchar(20) not null,
    kind    enum('office', 'mobile', 'home') not null,
    note    text
);

create table items (id int primary key auto_increment, name varchar(50) not null unique, stock int);

create table samples (
    id      int primary key,
    bytes   varbinary(16),
    token   char(36),
    day     date,
    clock   time(6),
    seen    datetime(6),
    instant timestamp(6) null,
    price   decimal(30, 10),
    ratio   double,
    flag    tinyint(1),
    body    json,
    words   text,
    large   bigint unsigned
);

create table tags (name varchar(20) primary key);

create table choices (
    size  enum('5', '1', 'many'),
    marks set('a', 'b'),
    vote  enum('👍', '👎', 'ok')
) collate utf8mb4_bin;

create view all_items as select json_arrayagg(name) as names from items;

insert into users (id, login, age, active)
values (1, 'ada', 36, true), (2, 'bob', null, false), (3, 'cy', 20, true);

insert into phones (id, user_id, number, kind, note)
values (1, 1, '555-0100', 'office', 'desk'), (2, 1, '555-0101', 'mobile', null),
       (3, 2, '555-0199', 'home', null);
