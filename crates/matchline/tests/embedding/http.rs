//! The example service, over HTTP on loopback.

#[path = "../../examples/service/routes.rs"]
mod routes;

use std::io::Write;
use std::net::SocketAddr;

use flate2::Compression;
use flate2::write::GzEncoder;
use matchline::Service;
use serde_json::{Value, json};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinHandle;
use tokio_util::sync::CancellationToken;

use crate::fixtures::{capture, classifier};

const SSH: &str = "tcp 10.0.0.1:4000 > 10.0.0.2:22";
const NEW_RULES: &str = "[[rule]]\nproto = 'udp'";

struct Server {
    address: SocketAddr,
    stop: CancellationToken,
    task: JoinHandle<std::io::Result<()>>,
}

impl Server {
    async fn start(token: Option<&str>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let (address, stop) = (listener.local_addr().unwrap(), CancellationToken::new());
        let service = Service::builder(classifier()).start().unwrap();
        let (token, stopped) = (token.map(str::to_owned), stop.clone().cancelled_owned());
        let task =
            tokio::spawn(async move { routes::serve(listener, &service, token, stopped).await });
        Self { address, stop, task }
    }

    /// Sends the head of a request for a body of `length` bytes.
    async fn begin(&self, target: &str, fields: &str, length: usize) -> TcpStream {
        let mut socket = TcpStream::connect(self.address).await.unwrap();
        let head = format!(
            "{target} HTTP/1.1\r\nHost: test\r\nConnection: close\r\n{fields}Content-Length: {length}\r\n\r\n"
        );
        socket.write_all(head.as_bytes()).await.unwrap();
        socket
    }

    async fn post(&self, path: &str, body: impl AsRef<[u8]>) -> (u16, Value) {
        let body = body.as_ref();
        parsed(finish(self.begin(&format!("POST {path}"), "", body.len()).await, body).await)
    }

    async fn put_rules(&self, token: &str, text: &str) -> (u16, Value) {
        let fields = format!("Authorization: Bearer {token}\r\n");
        parsed(finish(self.begin("PUT /rules", &fields, text.len()).await, text.as_bytes()).await)
    }
}

async fn finish(mut socket: TcpStream, body: &[u8]) -> (u16, String) {
    // A server that refuses a request may close the connection with some of its body unread.
    let mut response = Vec::new();
    let _ = socket.write_all(body).await;
    let _ = socket.read_to_end(&mut response).await;
    let response = String::from_utf8(response).unwrap();
    (response[9..12].parse().unwrap(), response.split_once("\r\n\r\n").unwrap().1.to_owned())
}

fn parsed((status, body): (u16, String)) -> (u16, Value) {
    (status, serde_json::from_str(&body).unwrap_or(Value::String(body)))
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[tokio::test]
async fn headers_and_captures_are_classified_and_counted() {
    let server = Server::start(None).await;
    let (status, answers) =
        server.post("/classify", format!("{SSH}\n\nudp [::1]:5 > [::2]:500\n")).await;
    assert_eq!(
        (status, &answers[0]["matches"], &answers[1]["matches"]),
        (200, &json!([1, 2]), &json!([]))
    );

    for body in [capture(0..150), gzip(&capture(0..150))] {
        let (status, summary) = server.post("/capture", body).await;
        assert_eq!((status, &summary["rule_hits"][0]["packets"]), (200, &json!(100)));
    }
    let (status, body) = finish(server.begin("GET /metrics", "", 0).await, b"").await;
    assert_eq!(status, 200);
    assert!(body.contains("matchline_packets_total{outcome=\"matched\"} 301\n"), "{body}");
    assert!(body.contains("{rule=\"1\",name=\"low\"} 201\n"), "{body}");
}

#[tokio::test]
async fn only_good_rules_with_the_token_are_taken() {
    for unset in [None, Some("")] {
        assert_eq!(Server::start(unset).await.put_rules("", NEW_RULES).await.0, 403);
    }
    let server = Server::start(Some("sesame")).await;
    assert_eq!(server.post("/rules", NEW_RULES).await.0, 401);
    for wrong in ["", "sesam", "sesame2", "SESAME"] {
        assert_eq!(server.put_rules(wrong, NEW_RULES).await.0, 401);
    }
    assert_eq!(server.put_rules("sesame", "[[rule]]\nproto = 'pct'").await.0, 400);
    let vast = "[[rule]]\nsrc = '0.0.0.1-255.255.255.254'\ndst = '0.0.0.1-255.255.255.254'\n\
                src_port = '1-65534'\ndst_port = '1-65534'";
    let (status, problem) = server.put_rules("sesame", vast).await;
    assert!(status == 400 && problem["error"].as_str().unwrap().contains("entries"), "{problem}");
    assert_eq!(server.post("/classify", SSH).await.1[0]["rules_version"], 1);

    assert_eq!(server.put_rules("sesame", NEW_RULES).await, (200, json!({"rules_version": 2})));
    let answer = &server.post("/classify", SSH).await.1[0];
    assert_eq!((&answer["rules_version"], &answer["matches"]), (&json!(2), &json!([])));
}

#[tokio::test]
async fn bad_and_oversized_requests_are_refused() {
    let server = Server::start(Some("sesame")).await;
    let (status, problem) = server.post("/classify", format!("{SSH}\nnonsense")).await;
    assert!(status == 400 && problem["error"].as_str().unwrap().starts_with("line 2: "));
    assert_eq!(server.post("/capture", "nonsense").await.0, 400);

    assert_eq!(server.post("/classify", format!("{SSH}\n").repeat(1001)).await.0, 413);
    assert_eq!(server.post("/classify", " ".repeat((256 << 10) + 1)).await.0, 413);
    assert_eq!(server.put_rules("sesame", &" ".repeat((4 << 20) + 1)).await.0, 413);
    assert_eq!(server.post("/capture", vec![0; (16 << 20) + 1]).await.0, 413);
    assert_eq!(server.post("/capture", gzip(&[0; 1 << 16]).repeat(257)).await.0, 413);
    assert_eq!(server.post("/capture", gzip(&gzip(&capture(0..1)))).await.0, 415);
    assert_eq!(server.post("/classify", SSH).await.0, 200);
}

#[tokio::test]
async fn a_request_in_progress_is_finished_at_shutdown() {
    let server = Server::start(None).await;
    let mut socket = server.begin("POST /classify", "Expect: 100-continue\r\n", SSH.len()).await;
    socket.read_exact(&mut [0; "HTTP/1.1 100 Continue\r\n\r\n".len()]).await.unwrap();
    server.stop.cancel();
    tokio::task::yield_now().await;
    assert!(!server.task.is_finished());
    assert_eq!(finish(socket, SSH.as_bytes()).await.0, 200);
    server.task.await.unwrap().unwrap();
}
