CREATE TABLE authors (id integer primary key autoincrement, name text not null, "end" text);
CREATE TABLE sqlite_sequence(name,seq);
CREATE TABLE notes (
    id integer primary key,
    author_id integer not null references authors on delete cascade,
    body text not null default ''
) strict;
CREATE TABLE IF NOT EXISTS 'search_data'(id INTEGER PRIMARY KEY, block BLOB);
CREATE TABLE IF NOT EXISTS 'search_idx'(segid, term, pgno, PRIMARY KEY(segid, term)) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS 'search_docsize'(id INTEGER PRIMARY KEY, sz BLOB);
CREATE TABLE IF NOT EXISTS 'search_config'(k PRIMARY KEY, v) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS 'old_search_content'(docid INTEGER PRIMARY KEY, 'c0body');
CREATE TABLE IF NOT EXISTS 'old_search_segments'(blockid INTEGER PRIMARY KEY, block BLOB);
CREATE TABLE IF NOT EXISTS 'old_search_segdir'(level INTEGER,idx INTEGER,start_block INTEGER,leaves_end_block INTEGER,end_block INTEGER,root BLOB,PRIMARY KEY(level, idx));
CREATE TABLE IF NOT EXISTS 'old_search_docsize'(docid INTEGER PRIMARY KEY, size BLOB);
CREATE TABLE IF NOT EXISTS 'old_search_stat'(id INTEGER PRIMARY KEY, value BLOB);
CREATE TABLE IF NOT EXISTS "places_rowid"(rowid INTEGER PRIMARY KEY,nodeno);
CREATE TABLE IF NOT EXISTS "places_node"(nodeno INTEGER PRIMARY KEY,data);
CREATE TABLE IF NOT EXISTS "places_parent"(nodeno INTEGER PRIMARY KEY,parentnode);
CREATE TABLE sqlite_stat1(tbl,idx,stat);
CREATE INDEX notes_by_author on notes (author_id);
CREATE VIRTUAL TABLE search using fts5(body, content = notes, content_rowid = id)
/* search(body) */;
CREATE VIRTUAL TABLE old_search using fts4(body)
/* old_search(body) */;
CREATE VIRTUAL TABLE places using rtree(id, west, east)
/* places(id,west,east) */;
CREATE VIEW counts (author, total) as select author_id, count(*) from notes group by 1
/* counts(author,total) */;
CREATE TRIGGER index_note after insert on notes begin
    insert into search (rowid, body) values (new.id, new.body);
    update authors set "end" = case when new.body = '' then ';' else 'end;' end where id = new.author_id;
end;
