//! The service's routes, and the limits on what they take.

use std::io::{self, Cursor, Read};
use std::sync::Arc;
use std::time::Duration;

use axum::body::Bytes;
use axum::extract::{DefaultBodyLimit, FromRequest, Request, State};
use axum::http::{StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post, put};
use axum::{Json, Router};
use flate2::read::MultiGzDecoder;
use matchline::service::{Answers, WhenFull};
use matchline::tcam::Options;
use matchline::{Classifier, Error, Header, Input, Pipeline, RuleSet, Service, Summary, metrics};
use serde_json::{Value, json};
use subtle::ConstantTimeEq;
use tokio::net::TcpListener;
use tokio::sync::{Mutex, Semaphore};
use tokio::task::spawn_blocking;
use tokio_util::sync::CancellationToken;

const MOST_HEADERS: usize = 1000;
const MOST_HEADER_BYTES: usize = 256 << 10;
/// As posted, and again when decompressed.
const MOST_CAPTURE_BYTES: usize = 16 << 20;
const MOST_CAPTURES_AT_ONCE: usize = 4;
const MOST_RULE_BYTES: usize = 4 << 20;
/// A few lines of rules can expand to millions.
const MOST_ENTRIES: u64 = 1_000_000;
/// For a request, and for those in progress at a shutdown.
const PATIENCE: Duration = Duration::from_secs(30);

struct App {
    /// It refuses when full: a client can try again, and waiting requests would pile up.
    service: Service,
    token: Option<String>,
    replaying: Arc<Semaphore>,
    compiling: Arc<Mutex<()>>,
    /// The totals of the captures, each of which has a modelled device to itself.
    captures: Mutex<Option<Summary>>,
}

/// Serves until `stop`, and then finishes the requests in progress.
pub(crate) async fn serve(
    listener: TcpListener,
    service: &Service,
    token: Option<String>,
    stop: impl Future<Output = ()>,
) -> io::Result<()> {
    let app = App {
        service: service.when_full(WhenFull::Refuse),
        token: token.filter(|token| !token.is_empty()),
        replaying: Arc::new(Semaphore::new(MOST_CAPTURES_AT_ONCE)),
        compiling: Arc::default(),
        captures: Mutex::default(),
    };
    let router = Router::new()
        .route("/classify", post(classify).layer(DefaultBodyLimit::max(MOST_HEADER_BYTES)))
        .route("/capture", post(capture).layer(DefaultBodyLimit::max(MOST_CAPTURE_BYTES)))
        .route("/rules", put(replace).post(replace).layer(DefaultBodyLimit::max(MOST_RULE_BYTES)))
        .route("/metrics", get(scrape))
        .layer(middleware::from_fn(time_limit))
        .with_state(Arc::new(app));

    let stopping = CancellationToken::new();
    let server = axum::serve(listener, router);
    let server = server.with_graceful_shutdown(stopping.clone().cancelled_owned());
    let give_up = async {
        stop.await;
        stopping.cancel();
        tokio::time::sleep(PATIENCE).await;
    };
    tokio::select! {
        outcome = server => outcome,
        () = give_up => Ok(()),
    }
}

async fn time_limit(request: Request, next: Next) -> Result<Response, Problem> {
    let response = tokio::time::timeout(PATIENCE, next.run(request)).await;
    response.map_err(|_| Problem::new(StatusCode::REQUEST_TIMEOUT, "the request took too long"))
}

/// Takes one header a line, and answers each.
async fn classify(State(app): State<Arc<App>>, body: String) -> Result<Json<Answers>, Problem> {
    let mut headers: Vec<Header> = Vec::new();
    for (number, line) in (1..).zip(body.lines()).filter(|(_, line)| !line.trim().is_empty()) {
        if headers.len() == MOST_HEADERS {
            return Err(Problem::too_large(format!("more than {MOST_HEADERS} headers")));
        }
        headers
            .push(line.parse().map_err(|error| Problem::bad(format!("line {number}: {error}")))?);
    }
    Ok(Json(app.service.classify_batch(headers).await?))
}

/// Takes a capture or a trace, and answers as `matchline replay --json` would.
async fn capture(State(app): State<Arc<App>>, request: Request) -> Result<Json<Summary>, Problem> {
    let place = app.replaying.clone().try_acquire_owned().map_err(|_| Error::Refused)?;
    let body = Bytes::from_request(request, &()).await;
    let body = body.map_err(|refusal| Problem::new(refusal.status(), refusal.body_text()))?;
    let rules = app.service.rules().clone();
    // The place goes along, because this work goes on even if the client leaves.
    let prepare = move || {
        Ok::<_, Problem>((unpack(body)?, Pipeline::builder(rules).threads(1).build()?, place))
    };
    let (bytes, pipeline, _place) = spawn_blocking(prepare).await??;
    let summary = pipeline.run(Input::async_reader("the capture", Cursor::new(bytes))).await?;

    let mut captures = app.captures.lock().await;
    match &mut *captures {
        Some(totals) => {
            let same_rules = totals.rules.version == summary.rules.version;
            totals.merge(&summary);
            // Neither of these may grow for as long as the service runs.
            totals.warnings.clear();
            if !same_rules {
                totals.rule_hits = summary.rule_hits.clone();
            }
        }
        none => *none = Some(summary.clone()),
    }
    Ok(Json(summary))
}

/// Undoes gzip within the limit. The library would undo it too, but for an input of any size.
fn unpack(mut body: Bytes) -> Result<Bytes, Problem> {
    if body.starts_with(&[0x1f, 0x8b]) {
        let mut plain = Vec::new();
        let mut decoder = MultiGzDecoder::new(&body[..]).take(MOST_CAPTURE_BYTES as u64 + 1);
        decoder.read_to_end(&mut plain).map_err(|error| Problem::bad(format!("gzip: {error}")))?;
        if plain.len() > MOST_CAPTURE_BYTES {
            return Err(Problem::too_large(format!("unpacks to over {MOST_CAPTURE_BYTES} bytes")));
        }
        body = plain.into();
    }
    match body[..] {
        // Gzip again, a zstd frame, or one of zstd's skippable frames.
        [0x1f, 0x8b, ..] | [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            Err(Problem::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, "send it plain, or gzipped once"))
        }
        _ => Ok(body),
    }
}

/// Takes the text of a rule file. Bad rules leave the old ones in force.
async fn replace(State(app): State<Arc<App>>, request: Request) -> Result<Json<Value>, Problem> {
    app.authorize(&request)?;
    let text = String::from_request(request, &()).await;
    let text = text.map_err(|refusal| Problem::new(refusal.status(), refusal.body_text()))?;
    let turn = app.compiling.clone().lock_owned().await;
    let compile = move || {
        let _turn = turn;
        Classifier::with_options(text.parse::<RuleSet>()?, Options::new().max_entries(MOST_ENTRIES))
    };
    Ok(Json(json!({ "rules_version": app.service.rules().replace_with(compile).await? })))
}

async fn scrape(State(app): State<Arc<App>>) -> Result<impl IntoResponse, Problem> {
    let captures = app.captures.lock().await.clone();
    let headers = app.service.summary().await?;
    let body = spawn_blocking(move || match captures {
        Some(mut both) => {
            both.merge(&headers);
            metrics::encode(&both)
        }
        None => metrics::encode(&headers),
    });
    Ok(([(header::CONTENT_TYPE, metrics::CONTENT_TYPE)], body.await?))
}

impl App {
    fn authorize(&self, request: &Request) -> Result<(), Problem> {
        let Some(token) = &self.token else {
            return Err(Problem::new(StatusCode::FORBIDDEN, "the service has no token set"));
        };
        let offered = request.headers().get(header::AUTHORIZATION);
        match offered.and_then(|value| value.as_bytes().strip_prefix(b"Bearer ")) {
            Some(offered) if offered.ct_eq(token.as_bytes()).into() => Ok(()),
            _ => Err(Problem::new(StatusCode::UNAUTHORIZED, "the token is missing or wrong")),
        }
    }
}

/// A failed request. Its body is `{"error": "..."}`.
struct Problem(StatusCode, String);

impl Problem {
    fn new(status: StatusCode, message: impl ToString) -> Self {
        Self(status, message.to_string())
    }

    fn bad(message: String) -> Self {
        Self(StatusCode::BAD_REQUEST, message)
    }

    fn too_large(message: String) -> Self {
        Self(StatusCode::PAYLOAD_TOO_LARGE, message)
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::Rules(_) | Error::Compile(_) | Error::Input { .. } => StatusCode::BAD_REQUEST,
            Error::Refused | Error::Closed => StatusCode::SERVICE_UNAVAILABLE,
            _ => StatusCode::INTERNAL_SERVER_ERROR,
        };
        Self::new(status, error)
    }
}

impl From<tokio::task::JoinError> for Problem {
    fn from(error: tokio::task::JoinError) -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, error)
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let challenge =
            (self.0 == StatusCode::UNAUTHORIZED).then_some([(header::WWW_AUTHENTICATE, "Bearer")]);
        (self.0, challenge, Json(json!({ "error": self.1 }))).into_response()
    }
}
