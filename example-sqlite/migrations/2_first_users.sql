insert into users (id, login, city) values (1, 'ada', 'London'), (2, 'bo', 'Oslo'), (3, 'cleo', null);

insert into phones (user_id, number, kind)
values (1, '555-0100', 'office'), (1, '555-0101', 'mobile'), (2, '555-0102', 'home');
