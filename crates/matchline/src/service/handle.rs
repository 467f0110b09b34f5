//! The handle that callers hold.

use std::fmt;
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, ready};

use matchline_capture::Packet;
use matchline_rules::Header;
use matchline_sim::{Error, Summary};
use tokio::sync::{OwnedSemaphorePermit, TryAcquireError};
use tokio_util::sync::PollSemaphore;

use super::answer::{Answer, Answers};
use super::workers::{Intake, Reply};
use crate::shared_rules::SharedRules;
use crate::threads::{lock, spawn};

/// A handle through which many tasks classify at once, on threads of its own and one modelled
/// device. It is cheap to clone, suits any runtime, and never blocks one.
///
/// A request is *accepted* when it takes up a place in the queue. It then sees the rules in force at
/// that moment, and is timed and counted in that order, even if its caller goes away. The threads
/// end when the last handle is dropped, once they have finished what was accepted.
///
/// It is also a [`tower::Service`](tower_service::Service) for a [`Header`], a [`Packet`], or a
/// `Vec` of either.
///
/// ```
/// use matchline::{Classifier, Header, Service};
///
/// # tokio::runtime::Builder::new_current_thread().build()?.block_on(async {
/// let classifier: Classifier = "[[rule]]\ndst_port = 22\naction = 'deny'".parse()?;
/// let service = Service::builder(classifier).start()?;
/// let answer = service.classify(Header::v4([10, 0, 0, 1], [10, 0, 0, 2], 6).with_ports(9, 22)).await?;
/// assert_eq!(answer.verdict.as_deref(), Some("deny"));
/// assert_eq!(service.shutdown().await?.packets.matched, 1);
/// # Ok::<(), matchline::Error>(()) })?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Service {
    intake: Arc<Intake>,
    when_full: WhenFull,
    places: PollSemaphore,
    /// The place that `ready` took for the next request, which may come by a shared reference.
    reserved: Mutex<Option<OwnedSemaphorePermit>>,
}

/// What a request does if the queue has no room for it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WhenFull {
    /// It waits for its turn. Through tower, it is `poll_ready` that waits.
    #[default]
    Wait,
    /// It fails with [`Error::Refused`], and its packets are counted as
    /// [`refused`](crate::summary::RunReport::refused). Through tower, it is `call` that fails.
    Refuse,
}

impl Service {
    pub(super) fn new(intake: Intake) -> Self {
        Self::handle(Arc::new(intake), WhenFull::Wait)
    }

    fn handle(intake: Arc<Intake>, when_full: WhenFull) -> Self {
        let places = PollSemaphore::new(intake.shared.places.clone());
        Self { intake, when_full, places, reserved: Mutex::new(None) }
    }

    /// Another handle to this service, whose requests meet a full queue in the given way.
    #[must_use]
    pub fn when_full(&self, when_full: WhenFull) -> Self {
        Self::handle(self.intake.clone(), when_full)
    }

    /// The rules, which can be replaced at any time.
    pub fn rules(&self) -> &SharedRules {
        self.intake.shared.monitor.rules()
    }

    /// Classifies and times a [`Header`], a [`Packet`] or a [`Frame`](crate::capture::Frame).
    ///
    /// # Errors
    ///
    /// [`Error::Refused`], [`Error::Closed`] after a shutdown, or [`Error::Worker`] once a worker
    /// or a sink has failed. A packet with no IP header is no error; its answer says so.
    ///
    /// # Cancel safety
    ///
    /// If the future is dropped while it waits for a place, the packet leaves no trace. Once it has
    /// been accepted it is timed, counted and sent to the sinks, and only its answer is lost.
    pub async fn classify(&self, packet: impl Into<Packet>) -> Result<Answer, Error> {
        self.classify_batch([packet]).await.map(Answers::into_only)
    }

    /// Classifies and times several packets, as one request with one version of the rules.
    ///
    /// A large batch is shared among the workers. Its frames are decoded by the calling task.
    ///
    /// # Errors
    ///
    /// As for [`classify`](Self::classify).
    ///
    /// # Cancel safety
    ///
    /// As for [`classify`](Self::classify). A batch is accepted whole or not at all.
    pub async fn classify_batch(
        &self,
        packets: impl IntoIterator<Item: Into<Packet>>,
    ) -> Result<Answers, Error> {
        let mut place = lock(&self.reserved).take();
        if place.is_none() && self.when_full == WhenFull::Wait {
            place = self.places.clone_inner().acquire_owned().await.ok();
        }
        let reply = self.submit(place, packets)?;
        reply.answers().await
    }

    /// Waits until the queue has room for one request, and keeps that place for the next
    /// request on this handle. A handle that refuses when full does not wait.
    ///
    /// This is tower's `ready` for every kind of request at once, so no type need be named.
    ///
    /// ```
    /// # tokio::runtime::Builder::new_current_thread().build()?.block_on(async {
    /// # let classifier: matchline::Classifier = "[[rule]]\ndst_port = 22".parse()?;
    /// let mut service = matchline::Service::builder(classifier).start()?;
    /// let header = matchline::Header::v4([10, 0, 0, 1], [10, 0, 0, 2], 6).with_ports(9, 22);
    /// let answer = service.ready().await?.call(header).await?;
    /// assert_eq!(answer.matches.len(), 1);
    /// # Ok::<(), matchline::Error>(()) })?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Closed`] after a shutdown, or [`Error::Worker`] once a worker or a sink has failed.
    ///
    /// # Cancel safety
    ///
    /// No request is lost if the future is dropped. The handle stays in line for a place until it
    /// is used or dropped itself.
    pub async fn ready(&mut self) -> Result<&mut Self, Error> {
        std::future::poll_fn(|task| self.poll_place(task)).await?;
        Ok(self)
    }

    /// Sends a [`Header`], a [`Packet`] or a `Vec` of either, in the place that
    /// [`ready`](Self::ready) took or else in any that is free. If none is, it is refused.
    ///
    /// The request is accepted at once, and the future does not borrow the handle, so many can be
    /// in flight in a known order.
    pub fn call<R>(&mut self, request: R) -> <Self as tower_service::Service<R>>::Future
    where
        Self: tower_service::Service<R>,
    {
        tower_service::Service::call(self, request)
    }

    /// How many more requests the queue has room for now.
    pub fn capacity(&self) -> usize {
        self.places.available_permits()
    }

    /// Whether the service has stopped accepting requests, after a shutdown or a failure.
    pub fn is_closed(&self) -> bool {
        self.intake.shared.places.is_closed()
    }

    /// The summary of the packets finished so far.
    ///
    /// # Errors
    ///
    /// If no thread can be started to make it.
    pub async fn summary(&self) -> Result<Summary, Error> {
        let shared = self.intake.shared.clone();
        // One at a time, so that any number of callers need only one thread.
        let turn = shared.summarizing.clone().lock_owned().await;
        let summarize = move || {
            let _turn = turn;
            Ok(shared.summary())
        };
        spawn("matchline-summary", summarize).await
    }

    /// Stops accepting requests on every handle, finishes those that were accepted and then the
    /// sinks, and gives the final summary. Requests still waiting get [`Error::Closed`].
    ///
    /// # Errors
    ///
    /// If a worker or a sink has failed.
    pub async fn shutdown(&self) -> Result<Summary, Error> {
        self.intake.close();
        self.intake.shared.ended().await?;
        self.summary().await
    }

    /// Queues `packets` in `place`, or else in any place that is free now.
    fn submit(
        &self,
        place: Option<OwnedSemaphorePermit>,
        packets: impl IntoIterator<Item: Into<Packet>>,
    ) -> Result<Reply, Error> {
        let shared = &self.intake.shared;
        let packets = packets.into_iter();
        match place.map_or_else(|| shared.places.clone().try_acquire_owned(), Ok) {
            Ok(place) => self.intake.accept(place, packets.map(Into::into)),
            Err(TryAcquireError::NoPermits) => Err(shared.refuse(packets.count())),
            Err(TryAcquireError::Closed) => Err(shared.why_closed()),
        }
    }

    fn poll_place(&mut self, task: &mut Context<'_>) -> Poll<Result<(), Error>> {
        if self.when_full == WhenFull::Wait && lock(&self.reserved).is_none() {
            let place = ready!(self.places.poll_acquire(task));
            *lock(&self.reserved) = place;
        }
        Poll::Ready(if self.is_closed() { Err(self.intake.shared.why_closed()) } else { Ok(()) })
    }

    #[cfg(feature = "metrics")]
    pub(crate) fn summary_now(&self) -> Summary {
        self.intake.shared.summary()
    }
}

/// Each line gives a request, its response, how to get the request's packets, and how to get the
/// response from their answers.
macro_rules! tower_service {
    ($($request:ty => $response:ty, $packets:expr, $answer:expr;)*) => {$(
        impl tower_service::Service<$request> for Service {
            type Response = $response;
            type Error = Error;
            type Future = Pin<Box<dyn Future<Output = Result<$response, Error>> + Send>>;

            fn poll_ready(&mut self, task: &mut Context<'_>) -> Poll<Result<(), Error>> {
                self.poll_place(task)
            }

            fn call(&mut self, request: $request) -> Self::Future {
                let place = lock(&self.reserved).take();
                let reply = self.submit(place, $packets(request));
                Box::pin(async { reply?.answers().await.map($answer) })
            }
        }
    )*};
}

tower_service! {
    Header => Answer, std::iter::once, Answers::into_only;
    Packet => Answer, std::iter::once, Answers::into_only;
    Vec<Header> => Answers, Vec::into_iter, std::convert::identity;
    Vec<Packet> => Answers, Vec::into_iter, std::convert::identity;
}

impl Clone for Service {
    fn clone(&self) -> Self {
        self.when_full(self.when_full)
    }
}

impl fmt::Debug for Service {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Service")
            .field("rules", self.rules())
            .field("when_full", &self.when_full)
            .finish_non_exhaustive()
    }
}
