//! A loopback server that answers in TDS with the bytes that a test gives it, for what the emulator
//! never sends. It runs no SQL. The layouts are those of Microsoft's specification, MS-TDS.

mod answer;
mod request;
mod server;
mod tls;

pub use answer::{Answer, COLLATION, chunked, sized, utf16};
pub use request::TdsRequest;
pub use server::TdsServer;
pub(crate) use server::agree_on_encryption;
pub use tls::{Certificate, Encryption};
