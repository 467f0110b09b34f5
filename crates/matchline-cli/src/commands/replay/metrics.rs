//! Serves a run's metrics over HTTP.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use hyper::body::Incoming;
use hyper::header::{ALLOW, CONTENT_TYPE};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Method, Request, Response, StatusCode};
use hyper_util::rt::TokioIo;
use matchline::{Monitor, metrics};
use tokio::net::TcpListener;
use tokio::sync::Semaphore;

use crate::terminal::console;

/// Further connections wait in the kernel's backlog.
const MOST_CONNECTIONS: usize = 32;
/// How long a connection may take over its one request.
const PATIENCE: Duration = Duration::from_secs(10);

/// Serves `/metrics` for as long as the current runtime lasts.
pub(super) fn start(listener: std::net::TcpListener, monitor: Monitor) -> io::Result<()> {
    listener.set_nonblocking(true)?;
    console::notice(format_args!("Metrics at http://{}/metrics", listener.local_addr()?));
    tokio::spawn(accept(TcpListener::from_std(listener)?, monitor));
    Ok(())
}

async fn accept(listener: TcpListener, monitor: Monitor) {
    let places = Arc::new(Semaphore::new(MOST_CONNECTIONS));
    while let Ok(place) = places.clone().acquire_owned().await {
        let Ok((socket, _)) = listener.accept().await else {
            // Being out of descriptors, say, may pass.
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        let monitor = monitor.clone();
        let service = service_fn(move |request| respond(request, monitor.clone()));
        let connection =
            http1::Builder::new().keep_alive(false).serve_connection(TokioIo::new(socket), service);
        tokio::spawn(async move {
            let outcome = tokio::time::timeout(PATIENCE, connection).await;
            tracing::debug!(?outcome, "metrics served");
            drop(place);
        });
    }
}

async fn respond(request: Request<Incoming>, monitor: Monitor) -> anyhow::Result<Response<String>> {
    let response = Response::builder();
    Ok(match (request.uri().path(), request.method()) {
        ("/metrics", &Method::GET | &Method::HEAD) => {
            let body = tokio::task::spawn_blocking(move || metrics::encode(&monitor.summary()));
            response.header(CONTENT_TYPE, metrics::CONTENT_TYPE).body(body.await?)?
        }
        ("/metrics", _) => {
            let response = response.status(StatusCode::METHOD_NOT_ALLOWED);
            response.header(ALLOW, "GET, HEAD").body(String::new())?
        }
        _ => response.status(StatusCode::NOT_FOUND).body("see /metrics\n".to_owned())?,
    })
}
