-- The other files here are what sqlite3 3.40 prints for this database, before and after a `vacuum`.
create table authors (id integer primary key autoincrement, name text not null, "end" text);
create table notes (
    id integer primary key,
    author_id integer not null references authors on delete cascade,
    body text not null default ''
) strict;
create index notes_by_author on notes (author_id);
create virtual table search using fts5(body, content = notes, content_rowid = id);
create virtual table old_search using fts4(body);
create virtual table places using rtree(id, west, east);
create view counts (author, total) as select author_id, count(*) from notes group by 1;
create trigger index_note after insert on notes begin
    insert into search (rowid, body) values (new.id, new.body);
    update authors set "end" = case when new.body = '' then ';' else 'end;' end where id = new.author_id;
end;
insert into authors (name) values ('ada');
insert into notes (author_id, body) values (1, 'first line; it''s here' || char(10) || '.quit');
insert into places values (1, 0, 1);
analyze;
