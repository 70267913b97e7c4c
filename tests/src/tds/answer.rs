//! What a server sends.

pub(super) const PACKET_SIZE: usize = 4096;
/// `SQL_Latin1_General_CP1_CI_AS`.
pub const COLLATION: [u8; 5] = [0x09, 0x04, 0xd0, 0x00, 0x34];

/// Text as TDS has it.
pub fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

fn short_text(text: &str) -> Vec<u8> {
    [vec![text.encode_utf16().count() as u8], utf16(text)].concat()
}

/// The bytes after their length in two bytes.
pub fn sized(bytes: &[u8]) -> Vec<u8> {
    [&(bytes.len() as u16).to_le_bytes(), bytes].concat()
}

/// The bytes as a value of a `max` type.
pub fn chunked(bytes: &[u8]) -> Vec<u8> {
    let length = bytes.len();
    [&(length as u64).to_le_bytes()[..], &(length as u32).to_le_bytes(), bytes, &[0; 4]].concat()
}

/// The tokens of an answer. With none, the server stays silent.
#[derive(Clone, Default)]
pub struct Answer(pub(super) Vec<u8>);

impl Answer {
    fn token(mut self, parts: &[&[u8]]) -> Self {
        self.0.extend(parts.concat());
        self
    }

    /// Starts a result set. Each column has a name and the bytes of its type.
    pub fn columns(self, columns: &[(&str, &[u8])]) -> Self {
        let start = self.token(&[&[0x81], &(columns.len() as u16).to_le_bytes()]);
        columns.iter().fold(start, |answer, (name, type_info)| {
            answer.token(&[&[0, 0, 0, 0, 1, 0], type_info, &short_text(name)])
        })
    }

    /// Adds a row, from the bytes of its values.
    pub fn row(self, values: &[&[u8]]) -> Self {
        self.token(&[&[0xd1], &values.concat()])
    }

    /// Adds a result set with one row of `bigint`s.
    pub fn integers(self, integers: &[i64]) -> Self {
        let values = integers.iter().map(|it| [&[8], &it.to_le_bytes()[..]].concat());
        let values = values.collect::<Vec<_>>().concat();
        self.columns(&vec![("", &[0x26, 8][..]); integers.len()]).row(&[&values]).more()
    }

    /// Adds a result set with the pieces of a document, as `FOR JSON` sends it.
    pub fn document<'a>(self, pieces: impl IntoIterator<Item = &'a [u8]>) -> Self {
        let type_info = [&[0xe7, 0xff, 0xff][..], &COLLATION].concat();
        let start = self.columns(&[("JSON_F52E2B61-18A1-11d1-B105-00805F49916B", &type_info)]);
        pieces.into_iter().fold(start, |answer, piece| answer.row(&[&chunked(piece)])).more()
    }

    /// Adds an error of the class 16.
    pub fn error(self, number: u32, message: &str) -> Self {
        let length = (message.encode_utf16().count() as u16).to_le_bytes();
        let body =
            [&number.to_le_bytes()[..], &[1, 16], &length, &utf16(message), &[0; 6]].concat();
        self.token(&[&[0xaa], &sized(&body)]).end_of_statement(0x03, 0)
    }

    fn change(self, body: &[&[u8]]) -> Self {
        self.token(&[&[0xe3], &sized(&body.concat())])
    }

    /// Says that a transaction has begun.
    pub fn began(self) -> Self {
        self.change(&[&[8, 8], &[7; 8], &[0]])
    }

    /// Says that the transaction was committed.
    pub fn committed(self) -> Self {
        self.change(&[&[9, 0, 8], &[7; 8]])
    }

    /// Says that the transaction was rolled back.
    pub fn rolled_back(self) -> Self {
        self.change(&[&[10, 0, 8], &[7; 8]])
    }

    fn end_of_statement(self, status: u8, rows: u64) -> Self {
        self.token(&[&[0xfd, status, 0, 0xc5, 0], &rows.to_le_bytes()])
    }

    /// Ends a statement that has changed so many rows.
    pub fn changed(self, rows: u64) -> Self {
        self.end_of_statement(0x11, rows)
    }

    /// Ends a statement that is not the last.
    pub fn more(self) -> Self {
        self.end_of_statement(0x01, 0)
    }

    /// Ends the answer.
    pub fn done(self) -> Self {
        self.end_of_statement(0, 0)
    }

    /// Confirms that the server has stopped.
    pub fn stopped(self) -> Self {
        self.end_of_statement(0x20, 0)
    }

    /// The answer to a login, which may send the client on to another port.
    pub(super) fn welcome(redirect: Option<u16>) -> Self {
        let size = short_text(&PACKET_SIZE.to_string());
        let accepted = [&[1, 0x74, 0, 0, 4][..], &short_text("Tested"), &[16, 0, 0, 0]].concat();
        let answer = Self::default()
            .change(&[&[1], &short_text("app"), &[0]])
            .change(&[&[7, 5], &COLLATION, &[0]])
            .token(&[&[0xad], &sized(&accepted)])
            .change(&[&[4], &size, &size]);
        let Some(port) = redirect else { return answer.done() };
        let target = [&[0][..], &port.to_le_bytes(), &[9, 0], &utf16("127.0.0.1")].concat();
        answer.change(&[&[20], &sized(&target), &[0, 0]]).done()
    }
}
