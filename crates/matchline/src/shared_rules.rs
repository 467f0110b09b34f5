//! Rules that can be replaced while they are in use.

use std::sync::Arc;

use arc_swap::ArcSwap;

use crate::pipeline::threads::spawn;
use crate::{Classifier, Error};

/// A handle to rules that can be replaced while they are in use. Clones share the rules.
///
/// Each packet sees exactly one version. Only a compiled [`Classifier`] can be put in, so rules
/// that fail to load never displace the old ones.
///
/// ```
/// use matchline::SharedRules;
///
/// let rules = SharedRules::new("[[rule]]\nproto = 'tcp'".parse()?);
/// let before = rules.current();
/// assert_eq!(rules.replace("[[rule]]\nproto = 'udp'".parse()?), 2);
/// assert_eq!((before.version(), rules.current().version()), (1, 2));
/// # Ok::<(), matchline::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SharedRules(Arc<ArcSwap<Classifier>>);

impl SharedRules {
    /// Starts with `classifier` as version 1.
    pub fn new(classifier: Classifier) -> Self {
        Self(Arc::new(ArcSwap::from_pointee(classifier.with_version(1))))
    }

    /// The rules in force. They stay usable after they are replaced.
    pub fn current(&self) -> Classifier {
        Classifier::clone(&self.0.load())
    }

    /// Puts `classifier` in force without making any reader wait, and returns its version.
    pub fn replace(&self, classifier: Classifier) -> u64 {
        let version =
            self.0.rcu(|old| classifier.clone().with_version(old.version() + 1)).version() + 1;
        tracing::info!(version, rules = classifier.rules().len(), "rules replaced");
        version
    }

    /// Runs `compile` on a thread of its own, so that no runtime is held up, and puts what it makes
    /// in force. Returns the new version.
    ///
    /// Once the future has been polled, dropping it does not stop the replacement. Of several at
    /// once, the last to finish stays in force.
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
    /// If `compile` fails or panics. The old rules then stay in force.
    pub async fn replace_with(
        &self,
        compile: impl FnOnce() -> Result<Classifier, Error> + Send + 'static,
    ) -> Result<u64, Error> {
        let (rules, span) = (self.clone(), tracing::info_span!("replace"));
        spawn("matchline-rules", move || span.in_scope(|| Ok(rules.replace(compile()?)))).await
    }
}

impl From<Classifier> for SharedRules {
    fn from(classifier: Classifier) -> Self {
        Self::new(classifier)
    }
}
