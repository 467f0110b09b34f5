//! Reloads the rules on SIGHUP.

use std::io;

use indicatif::ProgressBar;
use matchline::SharedRules;

use crate::args::{CompileArgs, RuleArgs};

/// Takes over SIGHUP now, and gives the task that answers it.
#[cfg(unix)]
pub(super) fn on_hangup(
    rules: &SharedRules,
    source: &RuleArgs,
    how: &CompileArgs,
    bar: &ProgressBar,
) -> io::Result<impl Future<Output = ()>> {
    use matchline::{Classifier, Error};
    use tokio::signal::unix::{SignalKind, signal};

    use crate::terminal::{counted, notice};

    /// More warnings than this are left out.
    const MOST_WARNINGS: usize = 10;

    let mut hangups = signal(SignalKind::hangup())?;
    Ok(async move {
        while hangups.recv().await.is_some() {
            let (loader, options) = (source.loader(), how.options());
            let compile = move || Classifier::with_options(loader.load()?, options);
            let outcome = rules.replace_with(compile).await;
            let now = rules.current();
            let count = counted(now.rules().len(), "rule", "rules");
            let in_force = format!("version {}, {count}", now.version());
            bar.suspend(|| match outcome {
                Ok(_) => {
                    now.rules().warnings().iter().take(MOST_WARNINGS).for_each(notice);
                    notice(format_args!("Reloaded the rules: {in_force}"));
                }
                Err(error) => {
                    // A report on rules has its own headings.
                    let heading = if matches!(error, Error::Rules(_)) { "" } else { "error: " };
                    notice(format_args!("{heading}{error}"));
                    notice(format_args!("warning: keeping the old rules: {in_force}"));
                }
            });
        }
    })
}

/// There is no such signal here.
#[cfg(not(unix))]
pub(super) fn on_hangup(
    _: &SharedRules,
    _: &RuleArgs,
    _: &CompileArgs,
    _: &ProgressBar,
) -> io::Result<impl Future<Output = ()>> {
    Ok(std::future::ready(()))
}
