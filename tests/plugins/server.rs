//! A web server on the loopback interface that has one file.

use std::{
    io::{BufRead, BufReader, Write},
    net::TcpListener,
    thread,
};

/// Returns the file's URL. The server ends with the test process.
pub fn serve(content: Vec<u8>) -> String {
    const PATH: &str = "/files/tool%20box.wasm";
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}{PATH}", listener.local_addr().unwrap());
    thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let lines = BufReader::new(&stream).lines().map_while(Result::ok);
            let request: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
            let is_known = request.first().is_some_and(|line| line.split(' ').nth(1) == Some(PATH));
            let (status, body) =
                if is_known { ("200 OK", &content[..]) } else { ("404 Not Found", &[][..]) };
            let head = format!(
                "HTTP/1.1 {status}\r\nContent-Length: {}\r\nConnection: close\r\n\r\n",
                body.len()
            );
            // A client that hangs up fails its own test.
            let _ = stream.write_all(&[head.as_bytes(), body].concat());
        }
    });
    url
}
