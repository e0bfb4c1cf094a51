//! A bare connection, for what an HTTP client will not do: stall, or send too much.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use super::Server;

pub struct Socket(pub TcpStream);

impl Socket {
    pub fn open(server: &Server) -> Self {
        let stream = TcpStream::connect(server.address()).unwrap();
        // These only keep a failure from hanging.
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        stream.set_write_timeout(Some(Duration::from_secs(60))).unwrap();
        Self(stream)
    }

    /// Begins a POST, and returns once the server is waiting for its body.
    pub fn begin_post(server: &Server, path: &str, media_type: &str, length: usize) -> Self {
        let mut socket = Self::open(server);
        socket.send(format!(
            "POST {path} HTTP/1.1\r\nHost: lvf\r\nConnection: close\r\nExpect: 100-continue\r\nContent-Type: {media_type}\r\nContent-Length: {length}\r\n\r\n"
        ));
        let mut go_ahead = [0; 25];
        socket.0.read_exact(&mut go_ahead).unwrap();
        assert_eq!(String::from_utf8_lossy(&go_ahead), "HTTP/1.1 100 Continue\r\n\r\n");
        socket
    }

    pub fn send(&mut self, bytes: impl AsRef<[u8]>) {
        self.0.write_all(bytes.as_ref()).unwrap();
    }

    /// All that the server sends until it closes the connection.
    #[track_caller]
    pub fn rest(mut self) -> String {
        let mut bytes = Vec::new();
        if let Err(cause) = self.0.read_to_end(&mut bytes) {
            assert_eq!(cause.kind(), std::io::ErrorKind::ConnectionReset, "the server kept the connection open");
        }
        String::from_utf8_lossy(&bytes).into_owned()
    }
}
