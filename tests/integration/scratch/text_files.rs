//! Files as people save them.

use std::fs;
use std::os::unix::fs::symlink;

use siqqle_core::text_file;
use siqqle_core::text_file::FileError;
use siqqle_tests::folder_of;

fn read(bytes: &[u8]) -> Result<String, FileError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    text_file::read(file.path())
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn every_encoding_and_line_end_gives_the_same_text() {
    let clean = "-- 用户表一览 🙂\nselect 'é';\n";
    for line_end in ["\n", "\r\n", "\r"] {
        for mark in ["", "\u{feff}"] {
            let text = format!("{mark}{}", clean.replace('\n', line_end));
            for bytes in
                [utf16(&text, u16::to_le_bytes), utf16(&text, u16::to_be_bytes), text.into()]
            {
                assert_eq!(read(&bytes).unwrap(), clean, "{bytes:?}");
            }
        }
    }
    assert_eq!(read("\u{feff}a\n\u{feff}b\u{1a}".as_bytes()).unwrap(), "a\nb");
    assert_eq!(read(b"").unwrap(), "");
}

#[test]
fn an_undecodable_file_names_its_line_and_cause() {
    let cases: [(&[u8], usize, &str); 5] = [
        (b"a\r\nb\r-- caf\xe9\n", 3, "0xe9 is not UTF-8"),
        (b"select 1;\nselect 2, 3, 4, 5, 6, 7, 8;\0", 2, "NUL"),
        (b"\xff\xfea\0\n\0\x00\xd8b\0", 2, "damaged"),
        (b"\xff\xfea\0b", 1, "cut short"),
        (b"\xff\xfe\0\0a\0\0\0", 1, "UTF-32"),
    ];
    for (bytes, line, cause) in cases {
        let error = read(bytes).unwrap_err();
        assert!(error.line == Some(line) && error.message.contains(cause), "{error}");
    }
}

#[test]
fn an_oversized_file_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(text_file::SIZE_LIMIT + 1).unwrap();
    assert!(text_file::read(file.path()).unwrap_err().message.contains("64 MiB"));
}

#[test]
fn the_walk_follows_links_and_passes_over_clutter() {
    let names = ["b.sql", "a é/c.SQL", ".hidden/d.sql", "._b.sql", "#b.sql#", "b.sql.bak", "e.txt"];
    let folder = folder_of(&names.map(|name| (name, "")));
    let elsewhere = folder_of(&[("f.sql", "")]);
    symlink(&elsewhere, folder.path().join("linked")).unwrap();
    symlink(&folder, folder.path().join("a é/loop")).unwrap();
    symlink("editor@host.123", folder.path().join(".#b.sql")).unwrap();
    symlink("absent", folder.path().join("notes")).unwrap();
    let expected = ["a é/c.SQL", "b.sql", "linked/f.sql"].map(|name| folder.path().join(name));
    assert_eq!(text_file::sql_files(folder.path()).unwrap(), expected);

    symlink("absent", folder.path().join("g.sql")).unwrap();
    assert_eq!(text_file::sql_files(folder.path()).unwrap_err().path, folder.path().join("g.sql"));
}
