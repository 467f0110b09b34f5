//! Rules that can be replaced while they are in use.

use std::sync::{Arc, Mutex, Weak};

use arc_swap::ArcSwap;
use matchline_sim::internal::Setup;
use matchline_sim::{Classifier, Error};

use crate::threads::{lock, spawn};

/// A handle to rules that can be replaced while they are in use. Clones share the rules.
///
/// Each packet sees exactly one version. New rules come into force only if they have compiled, and
/// if every pipeline and service that uses this handle can build its device for them. Otherwise the
/// old rules stay.
///
/// ```
/// use matchline::SharedRules;
///
/// let rules = SharedRules::new("[[rule]]\nproto = 'tcp'".parse()?);
/// let before = rules.current();
/// assert_eq!(rules.try_replace("[[rule]]\nproto = 'udp'".parse()?)?, 2);
/// assert_eq!((before.version(), rules.current().version()), (1, 2));
/// # Ok::<(), matchline::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SharedRules(Arc<State>);

#[derive(Debug)]
struct State {
    current: ArcSwap<Classifier>,
    /// The setups of the runs that use the rules. `current` changes only under this lock, so it
    /// suits them all at every moment.
    runs: Mutex<Vec<Weak<Setup>>>,
}

/// For as long as a run holds this, only rules that suit its setup are put in force.
#[derive(Debug)]
pub(crate) struct Veto {
    _setup: Arc<Setup>,
}

impl SharedRules {
    /// Starts with `classifier` as version 1.
    pub fn new(classifier: Classifier) -> Self {
        let current = ArcSwap::from_pointee(classifier.with_version(1));
        Self(Arc::new(State { current, runs: Mutex::default() }))
    }

    /// The rules in force. They stay usable after they are replaced.
    pub fn current(&self) -> Classifier {
        Classifier::clone(&self.0.current.load())
    }

    /// Puts `classifier` in force without making any reader wait, and returns its version.
    ///
    /// # Errors
    ///
    /// If a pipeline or service that uses these rules cannot build its device for the new ones, as
    /// when they have more entries than its encoder's design allows. The old rules then stay.
    pub fn try_replace(&self, classifier: Classifier) -> Result<u64, Error> {
        classifier.tcam().prepare_to_replace(self.current().tcam());
        let runs = lock(&self.0.runs);
        for setup in runs.iter().filter_map(Weak::upgrade) {
            setup.check(&classifier)?;
        }
        let version = self.current().version() + 1;
        tracing::info!(version, rules = classifier.rules().len(), "rules replaced");
        self.0.current.store(Arc::new(classifier.with_version(version)));
        Ok(version)
    }

    /// As [`try_replace`](Self::try_replace), for rules that are known to fit.
    ///
    /// It returns the version in force afterwards. If the rules are refused after all, that is the
    /// old version, and the reason is logged as an error.
    pub fn replace(&self, classifier: Classifier) -> u64 {
        self.try_replace(classifier).unwrap_or_else(|error| {
            tracing::error!(%error, "the new rules are refused, and the old ones stay");
            self.current().version()
        })
    }

    /// Runs `compile` on a thread of its own, so that no runtime is held up, and puts what it makes
    /// in force. Returns the new version. Of several at once, the last to finish stays in force.
    ///
    /// ```
    /// # tokio::runtime::Builder::new_current_thread().build()?.block_on(async {
    /// let rules = matchline::SharedRules::new("[[rule]]\nproto = 'tcp'".parse()?);
    /// assert!(rules.replace_with(|| "[[rule]]\nproto = 'pct'".parse()).await.is_err());
    /// assert_eq!(rules.replace_with(|| "[[rule]]\nproto = 'udp'".parse()).await?, 2);
    /// # Ok::<(), matchline::Error>(()) })?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `compile` fails or panics, or as for [`try_replace`](Self::try_replace). The old rules
    /// then stay in force.
    ///
    /// # Cancel safety
    ///
    /// Once the future has been polled, dropping it does not stop the replacement.
    pub async fn replace_with(
        &self,
        compile: impl FnOnce() -> Result<Classifier, Error> + Send + 'static,
    ) -> Result<u64, Error> {
        let rules = self.clone();
        let span = tracing::info_span!("replace");
        spawn("matchline-rules", move || span.in_scope(|| rules.try_replace(compile()?))).await
    }

    /// Lets a run with `setup` use the rules. Gives those in force, which suit it.
    pub(crate) fn join(&self, setup: &Setup) -> Result<(Classifier, Veto), Error> {
        let mut runs = lock(&self.0.runs);
        let current = self.current();
        setup.check(&current)?;
        let setup = Arc::new(setup.clone());
        runs.retain(|run| run.strong_count() > 0);
        runs.push(Arc::downgrade(&setup));
        Ok((current, Veto { _setup: setup }))
    }
}

impl From<Classifier> for SharedRules {
    fn from(classifier: Classifier) -> Self {
        Self::new(classifier)
    }
}
