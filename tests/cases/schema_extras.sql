-- More objects and rows, loaded after schema.sql and rows.sql.
create extension citext;
create extension hstore;
create extension file_fdw;
create server files foreign data wrapper file_fdw;

create table parent (id int not null, name text not null);
create table child () inherits (parent);
do $$ begin
    alter table child alter name drop not null;
exception when invalid_table_definition then
    -- From PostgreSQL 18 on, it is the parent that keeps a constraint to itself.
    alter table only parent alter name drop not null;
    alter table child alter name drop not null;
    execute 'alter table parent add not null name no inherit';
end $$;
insert into parent values (1, 'p');
insert into child values (2, null);

create table events (id int not null, day int not null, what text) partition by range (day);
create table events_early partition of events for values from (0) to (10);
create table events_late partition of events for values from (10) to (20);
insert into events values (1, 1, null);

-- Its one row is empty, whatever the constraints say.
create foreign table remote (id int not null, mail text not null)
    server files options (program 'echo ,', format 'csv');
create table mixed (id int not null, mail text not null);
alter foreign table remote inherit mixed;

create materialized view mails as
    select u.id, v.mail from users u left join users v on v.id = u.id + 2;

create table contacts (
    id int primary key,
    phone text,
    mail text,
    name text check (name is not null),
    late text,
    doubled int generated always as (id * 2) stored,
    shouted text generated always as (upper(phone)) stored,
    check (num_nonnulls(phone, mail) >= 1)
);
insert into contacts values (1, 'p', null, 'n', null), (2, null, 'm', 'n', 'l');
alter table contacts add check (late is not null) not valid;

create table loose (id int, name text);
insert into loose values (1, null);
do $$ begin
    if current_setting('server_version_num')::int >= 180000 then
        execute 'alter table loose add not null name not valid';
    end if;
end $$;

create table notes (id int primary key, body text default 'empty', title text not null default 't');
create function wipe_body() returns trigger language plpgsql
    as $$ begin new.body = null; new.title = coalesce(new.title, 't'); return new; end $$;
insert into notes values (1, 'b');
create trigger wipe before insert or update on notes for each row execute function wipe_body();

create view adults as select id, login, nick, age, mail, age + 1 as next from users where age >= 18;
create view faked as select id, login from users;
create function fake() returns trigger language plpgsql
    as $$ begin new.login = null; return new; end $$;
create trigger fake instead of insert or update on faked for each row execute function fake();

create table ruled (id int not null, name text not null);
create rule divert as on insert to ruled
    do instead insert into loose values (new.id, new.name) returning id, nullif(name, name);

create view user_phone_rows as
    select u.id, u.settings, p.id as phone_id, p.number, p.note
    from users u left join phones p on p.user_id = u.id;
create view cards as
    select u.id, jsonb_build_object('login', u.login, 'nick', u.nick) as card from users u;

create schema shadow;
create function shadow.upper(text) returns text strict immutable language sql as 'select null';
create function shadow.json_build_object(text, int) returns json language sql as 'select null::json';
create function shadow.nothing(int, int) returns int strict immutable language sql as 'select null::int';
create function shadow.anything(int, int) returns bool immutable language sql as 'select true';
create operator shadow.+ (leftarg = int, rightarg = int, function = shadow.nothing);
create operator shadow.= (leftarg = int, rightarg = int, function = shadow.anything);
create aggregate shadow.count(int) (sfunc = shadow.nothing, stype = int, initcond = '0');
create type shadow.grade as enum ('a');
create function shadow.points(shadow.grade) returns int language sql as 'select null::int';
create cast (shadow.grade as int) with function shadow.points as implicit;

create sequence turns;
create function every_other() returns int volatile language sql
    as $$ select nullif(nextval('turns') % 2, 0)::int $$;
create function stable_nick(int) returns text stable language sql as 'select nick from users where id = $1';
create function no_users() returns setof users language sql as 'select null::users';
create function pair(out a int, out b text) language sql as 'select null::int, null';

create table things (
    gone int,
    name citext not null,
    attributes hstore not null,
    seen timestamptz not null,
    "größe {x}" int not null,
    "sure!" int
);
alter table things drop gone;
insert into things values ('N', 'a => 1', 'infinity', 1, null);

create function fee(weight int default null, volume int default null) returns int
    immutable language sql as 'select weight';
create sequence tosses;
create function toss(side bigint default nextval('tosses')) returns bigint
    immutable language sql as 'select nullif(side % 2, 0)';
create collation any_case (provider = icu, locale = '@colStrength=secondary', deterministic = false);
create domain loose_text as text collate any_case;

create operator ~> (leftarg = jsonb, rightarg = text, function = jsonb_object_field_text);
create operator shadow.? (leftarg = hstore, rightarg = text, function = fetchval);
create operator shadow.< (leftarg = int, rightarg = int, function = int4gt);
create operator shadow.+ (leftarg = text, rightarg = text, function = textcat);
create cast (text as regtype) with function to_regtype(text);
create type blank as enum ('a');
create function blank_text(blank) returns text immutable language sql as 'select null::text';
create function blank_json(blank) returns json immutable language sql as $$ select 'null'::json $$;
create cast (blank as text) with function blank_text;
create cast (blank as json) with function blank_json;

-- A field and a column are added after the rows were checked.
create type place as (street text);
create table deliveries (
    target place check (target is not null),
    a int,
    b int,
    check ((a, b) is not null),
    check (deliveries is not null)
);
insert into deliveries values (row('High St'), 1, 2);
alter type place add attribute postcode text;
alter table deliveries add later int;

create table prices (amount numeric not null, label loose_text not null, note text);
insert into prices values (1.00, 'A', null), (1.0, 'a', 'n');

create table drafts (id int primary key, title text);
create table old_drafts () inherits (drafts);
insert into drafts values (1, 't');
insert into old_drafts values (1, null);

create table colours as select 'red'::text as name from generate_series(1, 5);
analyze colours;

create domain tag_list as text[];
create type labelled as (labels text[]);
create table callers (
    phone text,
    phones text[] generated always as (array[phone]) stored,
    known text[] generated always as (array_remove(array[phone], null)) stored,
    grid int[] generated always as (array[[1], [2]]) stored,
    extra labelled
);
insert into callers values (null), ('p');
create table lines (
    line text not null,
    cells text[] generated always as (string_to_array(line, ',', '')) stored,
    words text[] generated always as (string_to_array(line, ',')) stored
);
insert into lines values ('a,,b');
create materialized view parsed as
    select regexp_match('a', '(a)|(b)') as groups, avals('a => null') as vals;
create view ages as select id, age from users;
create materialized view gathered as
    select array_agg(age) as ages, array_agg(id) as ids, array_agg(array[id]) as grid,
           row(array['a', null])::labelled as extra
    from ages;
create materialized view gathered_again as select ages, ids from gathered;
create view earlier as select 1 as id;
create materialized view growing as select array_agg(id) as ids from earlier;
create or replace view earlier as select unnest(ids) as id from growing;
