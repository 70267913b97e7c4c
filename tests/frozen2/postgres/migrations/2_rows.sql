insert into users (login, nick, age) values ('ada', 'countess', 36), ('bo', null, null), ('cy', null, 20);
insert into phones (id, user_id, number, kind) values (7, 1, '555-0100', 'car_phone');
