//! Reloads the rules on SIGHUP.

use std::io;

use indicatif::ProgressBar;
use matchline::SharedRules;

use crate::args::rules::{CompileArgs, RuleArgs};

/// Takes over SIGHUP now, and gives the task that answers it.
#[cfg(unix)]
pub(super) fn on_hangup(
    rules: &SharedRules,
    source: &RuleArgs,
    how: &CompileArgs,
    bar: &ProgressBar,
) -> io::Result<impl Future<Output = ()>> {
    use matchline::Classifier;
    use tokio::signal::unix::{SignalKind, signal};

    use crate::exit;
    use crate::terminal::console;
    use crate::terminal::numbers::counted;

    /// More warnings than this are left out.
    const MOST_WARNINGS: usize = 10;

    let mut hangups = signal(SignalKind::hangup())?;
    Ok(async move {
        while hangups.recv().await.is_some() {
            let loader = source.loader();
            let options = how.options();
            let compile = move || Classifier::with_options(loader.load()?, options);
            let outcome = rules.replace_with(compile).await;
            let current = rules.current();
            let size = counted(current.rules().len(), "rule", "rules");
            let in_force = format!("version {}, {size}", current.version());
            bar.suspend(|| match outcome {
                Ok(_) => {
                    for warning in current.rules().warnings().iter().take(MOST_WARNINGS) {
                        console::notice(warning);
                    }
                    console::notice(format_args!("Reloaded the rules: {in_force}"));
                }
                Err(error) => {
                    exit::show(&error.into());
                    console::warning(format_args!("keeping the old rules: {in_force}"));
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
