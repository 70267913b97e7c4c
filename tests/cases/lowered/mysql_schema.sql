-- What only MySQL has, loaded after schema.sql.
create table kinds (
    id      bigint unsigned primary key auto_increment,
    flag    tinyint(1) not null default 0,
    small   tinyint unsigned not null default 0,
    price   double not null default 0,
    amount  decimal(9, 2) not null default 0,
    day     date not null default '2024-01-31',
    moment  datetime not null default '2024-01-31 10:00:00',
    stamp   timestamp not null default '2024-01-31 10:00:00',
    state   enum('new', 'done') not null default 'new',
    data    varbinary(9) not null default '',
    options json
);
insert into kinds (options) values ('{"a":1}');
create table visits (day date not null, note varchar(9));
insert into visits values ('0000-00-00', null);
create table stamped (id integer primary key, slug varchar(9) not null, note varchar(9));
create trigger stamp before insert on stamped for each row set new.slug = 'x', new.note = null;
create view labels as select cast(id as char) as label from users;
create table switches (one bit(1) not null, many bit(8) not null);
