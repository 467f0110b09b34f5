//! The flag that asks for a web page.

use std::path::{Path, PathBuf};

use crate::output::files::Files;
use crate::output::identity::is_dash;
use crate::output::kind::Kind;
use crate::output::stream::Output;
use crate::problem::Problem;
use crate::terminal::words;

#[derive(Clone, Debug, clap::Args)]
pub(crate) struct PageArgs {
    /// Write the results as one self-contained web page; - is standard output
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

impl PageArgs {
    /// The page's file, if one was asked for.
    pub(crate) fn claim(&self, files: &mut Files) -> Result<Option<Output>, Problem> {
        self.html.as_deref().map(|path| files.claim(path, Kind::Page)).transpose()
    }
}

/// A page's title, such as `day.pcap against edge.toml`.
pub(crate) fn title(rules: &[PathBuf], inputs: &[PathBuf]) -> String {
    let mut parts = Vec::new();
    for paths in [inputs, rules] {
        if !paths.is_empty() {
            parts.push(words::list(paths.iter().map(|path| short_name(path)), 2, paths.len()));
        }
    }
    parts.join(" against ")
}

/// It leaves out folders, since pages are passed on to others.
fn short_name(path: &Path) -> String {
    if is_dash(path) {
        return "standard input".to_owned();
    }
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}
