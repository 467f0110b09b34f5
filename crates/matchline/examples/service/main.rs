//! An HTTP service that classifies headers and captures.
//!
//! ```sh
//! MATCHLINE_TOKEN=secret cargo run --example service [-- RULES [ADDRESS]]
//! curl -d 'tcp 10.1.2.3:4000 > 10.9.9.9:22' localhost:8080/classify
//! curl --data-binary @pcaps/campus.pcap localhost:8080/capture
//! curl -T rules/campus.toml -H 'Authorization: Bearer secret' localhost:8080/rules
//! curl localhost:8080/metrics
//! ```

mod routes;

use std::env;
use std::error::Error;
use std::process::ExitCode;

use matchline::{Classifier, Service};
use tokio::net::TcpListener;

const ADDRESS: &str = "127.0.0.1:8080";
const RULES: &str = r#"
[[rule]]
name = "ssh"
action = "alert"
proto = "tcp"
dst_port = 22

[[rule]]
name = "from the office"
action = "permit"
src = "10.1.0.0/16"
"#;

#[tokio::main]
async fn main() -> ExitCode {
    match run().await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

async fn run() -> Result<(), Box<dyn Error>> {
    let mut args = env::args().skip(1);
    let classifier = args.next().map_or_else(|| RULES.parse(), Classifier::from_path)?;
    let address = args.next().unwrap_or_else(|| ADDRESS.to_owned());
    let token = env::var("MATCHLINE_TOKEN").ok();
    if token.is_none() {
        eprintln!("MATCHLINE_TOKEN is not set, so the rules cannot be replaced");
    }

    let service = Service::builder(classifier).start()?;
    let listener = TcpListener::bind(&address).await;
    let listener = listener.map_err(|error| format!("cannot listen on {address}: {error}"))?;
    let stop = stop_signal()?;
    println!("listening on http://{}", listener.local_addr()?);
    routes::serve(listener, &service, token, stop).await?;
    println!("answered {} headers", service.shutdown().await?.packets.read);
    Ok(())
}

/// Ctrl-C, or a supervisor's request to terminate.
#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(windows)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move {
        interrupt.recv().await;
    })
}
