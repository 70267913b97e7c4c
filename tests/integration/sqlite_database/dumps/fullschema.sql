CREATE TABLE authors (id integer primary key autoincrement, name text not null, "end" text);
CREATE TABLE notes (
    id integer primary key,
    author_id integer not null references authors on delete cascade,
    body text not null default ''
) strict;
CREATE INDEX notes_by_author on notes (author_id);
CREATE VIRTUAL TABLE search using fts5(body, content = notes, content_rowid = id);
CREATE TABLE IF NOT EXISTS 'search_data'(id INTEGER PRIMARY KEY, block BLOB);
CREATE TABLE IF NOT EXISTS 'search_idx'(segid, term, pgno, PRIMARY KEY(segid, term)) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS 'search_docsize'(id INTEGER PRIMARY KEY, sz BLOB);
CREATE TABLE IF NOT EXISTS 'search_config'(k PRIMARY KEY, v) WITHOUT ROWID;
CREATE VIRTUAL TABLE old_search using fts4(body);
CREATE TABLE IF NOT EXISTS 'old_search_content'(docid INTEGER PRIMARY KEY, 'c0body');
CREATE TABLE IF NOT EXISTS 'old_search_segments'(blockid INTEGER PRIMARY KEY, block BLOB);
CREATE TABLE IF NOT EXISTS 'old_search_segdir'(level INTEGER,idx INTEGER,start_block INTEGER,leaves_end_block INTEGER,end_block INTEGER,root BLOB,PRIMARY KEY(level, idx));
CREATE TABLE IF NOT EXISTS 'old_search_docsize'(docid INTEGER PRIMARY KEY, size BLOB);
CREATE TABLE IF NOT EXISTS 'old_search_stat'(id INTEGER PRIMARY KEY, value BLOB);
CREATE VIRTUAL TABLE places using rtree(id, west, east);
CREATE TABLE IF NOT EXISTS "places_rowid"(rowid INTEGER PRIMARY KEY,nodeno);
CREATE TABLE IF NOT EXISTS "places_node"(nodeno INTEGER PRIMARY KEY,data);
CREATE TABLE IF NOT EXISTS "places_parent"(nodeno INTEGER PRIMARY KEY,parentnode);
CREATE VIEW counts (author, total) as select author_id, count(*) from notes group by 1;
CREATE TRIGGER index_note after insert on notes begin
    insert into search (rowid, body) values (new.id, new.body);
    update authors set "end" = case when new.body = '' then ';' else 'end;' end where id = new.author_id;
end;
ANALYZE sqlite_schema;
INSERT INTO sqlite_stat1 VALUES('places_rowid',NULL,'1');
INSERT INTO sqlite_stat1 VALUES('places_node',NULL,'1');
INSERT INTO sqlite_stat1 VALUES('notes','notes_by_author','1 1');
INSERT INTO sqlite_stat1 VALUES('search_idx','search_idx','1 1 1');
INSERT INTO sqlite_stat1 VALUES('authors',NULL,'1');
INSERT INTO sqlite_stat1 VALUES('search_docsize',NULL,'1');
INSERT INTO sqlite_stat1 VALUES('search_data',NULL,'3');
INSERT INTO sqlite_stat1 VALUES('search_config','search_config','1 1');
ANALYZE sqlite_schema;
