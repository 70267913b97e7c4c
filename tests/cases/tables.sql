-- What tables do and do not enforce.
-- The expected answers are model-labelled: a language model wrote them, not a person.

-- expect: id name?
select id, name from parent;

-- expect: id name
select id, name from only parent;

-- expect: id day what?
select * from events;

-- expect: id? mail?
select * from remote;

-- expect: id?
select id from mixed;

-- expect: id
select id from only mixed;

-- expect: name?
select name from loose;

-- expect: mail?
select mail from mails;

-- expect: name late? phone? either
select name, late, phone, coalesce(phone, mail) as either from contacts;

-- expect: doubled shouted?
select doubled, shouted from contacts;

-- expect: relname reloptions?
select relname, reloptions from pg_class;

-- expect: target postcode? a b later?
select target, (target).postcode, a, b, later from deliveries;

-- expect: phones: [String?], known: [String]
select phones, known from callers;

-- expect: phones: [String]
select phones from callers where phone is not null;

-- expect: phones: [String?]
insert into callers values (null) returning phones;

-- expect: v: [String?]?
-- unwitnessed: the field of a stored composite promises nothing
insert into callers (extra) values (row(array[null])) returning (extra).labels as v;

-- expect: ages: [i32?]?, ids: [i32]?, extra: {labels: [String?]?}?
-- unwitnessed: a materialized view promises nothing
select ages, ids, extra from gathered;

-- expect: ages: [i32?]?, ids: [i32]?
-- unwitnessed: a materialized view promises nothing
select ages, ids from gathered_again;

-- expect: ids: [i32]?, one: i32
-- unwitnessed: a materialized view promises nothing
select ids, 1 as one from growing;

-- expect: cells: [String?], words: [String]
select cells, words from lines;

-- expect: cell?
select unnest(cells) as cell from lines;

-- expect: groups: [String?], vals: [String?]
select groups, vals from parsed where groups is not null and vals is not null;
