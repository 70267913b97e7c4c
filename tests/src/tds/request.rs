//! What a client sends.

use super::utf16;

const BATCH: u8 = 1;
const RPC: u8 = 3;
const ATTENTION: u8 = 6;

/// What a [`TdsServer`](super::TdsServer) was sent after the login.
#[derive(Clone, Debug)]
pub struct TdsRequest {
    /// A batch's text, the statement of `sp_executesql`, or `attention`.
    pub sql: String,
    /// The declarations of `sp_executesql`. `None` for a plain batch.
    pub declarations: Option<String>,
    /// The bytes of the arguments that follow those.
    pub arguments: Vec<u8>,
}

fn take<'a>(bytes: &mut &'a [u8], count: usize) -> &'a [u8] {
    bytes.split_off(..count).unwrap()
}

fn take_length(bytes: &mut &[u8]) -> usize {
    u32::from_le_bytes(take(bytes, 4).try_into().unwrap()) as usize
}

fn from_utf16(bytes: &[u8]) -> String {
    let units = bytes.chunks(2).map(|pair| u16::from_le_bytes([pair[0], pair[1]]));
    String::from_utf16(&units.collect::<Vec<_>>()).unwrap()
}

/// An argument of `nvarchar(4000)` that has no name.
fn take_text(bytes: &mut &[u8]) -> String {
    assert_eq!(take(bytes, 10)[..5], [0, 0, 0xe7, 0x40, 0x1f]);
    let length = u16::from_le_bytes(take(bytes, 2).try_into().unwrap());
    from_utf16(take(bytes, length.into()))
}

pub(super) fn parse_request(kind: u8, mut body: &[u8]) -> TdsRequest {
    let plain = |sql| TdsRequest { sql, declarations: None, arguments: Vec::new() };
    if kind == ATTENTION {
        return plain("attention".to_owned());
    }
    let headers = take_length(&mut body);
    take(&mut body, headers - 4);
    if kind == BATCH {
        return plain(from_utf16(body));
    }
    let procedure = [&[13, 0], &utf16("sp_executesql")[..], &[0, 0]].concat();
    assert_eq!((kind, take(&mut body, procedure.len())), (RPC, &procedure[..]));
    let sql = take_text(&mut body);
    TdsRequest { sql, declarations: Some(take_text(&mut body)), arguments: body.to_vec() }
}
