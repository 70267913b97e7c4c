create table users (
    id       int primary key auto_increment,
    login    varchar(40) not null,
    nick     varchar(40),
    settings json not null
);
create table phones (
    user_id int not null,
    number  varchar(20) not null,
    kind    enum('office', 'mobile', 'home') not null
);
create table samples (
    tiny   tinyint not null,
    whole  int not null,
    count  int unsigned not null,
    huge   bigint unsigned not null,
    part   double not null,
    words  char(36) not null,
    bytes  binary(16) not null,
    price  decimal(10, 2) not null,
    flag   tinyint(1) not null,
    day    date not null,
    at     datetime not null,
    stamp  timestamp not null default current_timestamp,
    length time not null
);
