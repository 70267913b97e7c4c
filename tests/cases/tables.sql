-- What tables do and do not enforce (model-labelled).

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
