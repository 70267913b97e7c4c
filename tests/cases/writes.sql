-- RETURNING.
-- The expected answers are model-labelled: a language model wrote them, not a person.

-- expect: nick age? joined
insert into users (id, login, mail, nick) values (9, 'di', 'd@x', 'D') returning nick, age, joined;

-- expect: nick?
insert into users (id, login, mail, nick) values (8, 'di', 'd@x', 'D'), (9, 'ed', 'e@x', default) returning nick;

-- expect: note
insert into phones select id + 9, id, login, 'home', login from users returning note;

-- expect: note?
insert into phones values (9, 1, 'n', 'home', $1) returning note;

-- expect: id body? title
insert into notes (id, body) values (2, 'b') returning id, body, title;

-- expect: body?
update notes set id = 2 where body is not null returning body;

-- expect: nick?
update users set nick = null where nick is not null returning nick;

-- expect: nick
update users set age = null where nick is not null returning nick;

-- expect: nick age
update users set nick = login, age = age + 1 where age > 0 returning nick, age;

-- expect: nick age?
update users set (nick, age) = (select 'n', max(id) from audit) returning nick, age;

-- expect: nick?
update users set (nick, age) = (select what, id from audit) where nick > '' returning nick;

-- expect: shouted?
update contacts set phone = null, mail = 'm', late = 'l' where shouted is not null returning shouted;

-- expect: note
delete from phones where note > '' returning note;

-- expect: team_id name
update users u set age = 1 from teams t where t.id = u.team_id returning u.team_id, t.name;

-- expect: nick?
insert into users (id, login, mail, nick) values (2, 'bo', 'b@x', 'B') on conflict (id) do update set age = 1 returning nick;

-- expect: nick
insert into users (id, login, mail, nick) values (2, 'bo', 'b@x', 'B') on conflict (id) do update set nick = excluded.nick returning nick;

-- expect: id
with made as (insert into audit values (1, 'w') returning id) select (select id from made) as id;

-- expect: id?
with made as (insert into teams values (1, 'w') on conflict do nothing returning id) select (select id from made) as id;

-- expect: id next nick?
update adults set login = login || '!' returning id, next, nick;

-- expect: age?
update adults set age = null returning age;

-- expect: login?
insert into faked values (9, 'x') returning login;

-- expect: login?
update faked set login = 'x' returning login;

-- expect: name?
insert into ruled values (1, 'x') returning name;

-- expect: id what
insert into events values (2, 11, 'w') returning id, what;

-- expect: old? new
-- since: 18
insert into audit values (1, 'w') returning old.id as old, new.id as new;

-- expect: old new?
-- since: 18
delete from order_lines returning old.qty as old, new.qty as new;

-- expect: old new?
-- since: 18
update users set nick = null where nick > '' returning old.nick as old, new.nick as new;

-- expect: old? new
-- since: 18
insert into teams values (1, 'a'), (9, 'b') on conflict (id) do update set name = 'c' returning old.name as old, new.name as new;

-- expect: old? inner?
-- since: 18
insert into adults (id, login, mail, age) values (9, 'x', 'x@y', 20) returning old.next as old, (select old.id) as inner;

-- expect: action id name
-- since: 17
merge into audit a using teams t on a.id = t.id when matched then delete when not matched then insert values (t.id, t.name) returning merge_action() as action, a.id, t.name;

-- expect: id what?
-- since: 17
merge into order_lines l using audit a on a.id = l.qty when not matched by source then delete returning l.qty as id, a.what;

-- expect: nick
-- since: 17
merge into users u using teams t on t.id = u.id when matched and u.nick is null then update set nick = t.name when matched then update set age = 1 returning u.nick;

-- expect: old? new
-- since: 18
merge into audit a using teams t on a.id = t.id when not matched then insert values (t.id, t.name) returning old.what as old, new.what as new;
