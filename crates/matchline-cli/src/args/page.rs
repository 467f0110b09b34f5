//! The flag that asks for a web page.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::output::{Files, Output, is_standard_stream};

#[derive(Clone, Debug, clap::Args)]
pub(crate) struct PageArgs {
    /// Write the results as one self-contained web page; - is standard output
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

impl PageArgs {
    /// The page's file, if one was asked for.
    pub(crate) fn create(&self, files: &mut Files) -> anyhow::Result<Option<Output>> {
        self.html.as_deref().map(|path| files.create(path)).transpose()
    }

    pub(crate) fn uses_stdout(&self) -> bool {
        self.html.as_deref().is_some_and(is_standard_stream)
    }

    /// Where the other results go: standard output, unless the page does.
    pub(crate) fn results(&self) -> Box<dyn Write> {
        if self.uses_stdout() { Box::new(io::stderr()) } else { Box::new(io::stdout()) }
    }
}

/// A page's title. It leaves out folders, since pages are passed on to others.
pub(crate) fn title(rules: &[PathBuf], inputs: &[PathBuf]) -> String {
    let name = |path: &Path| match is_standard_stream(path) {
        true => "standard input".to_owned(),
        false => path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned(),
    };
    let names =
        |paths: &[PathBuf]| crate::terminal::list(paths.iter().map(|it| name(it)), 2, paths.len());
    let parts = [inputs, rules].into_iter().filter(|paths| !paths.is_empty());
    parts.map(names).collect::<Vec<_>>().join(" against ")
}
