//! Where the generated file goes, and the word on what was written.

use std::path::PathBuf;

use serde::Serialize;

use crate::output::files::Files;
use crate::output::stream::Output;
use crate::terminal::layout::paragraph;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Output (add .gz or .zst to a name to compress it)")]
pub(super) struct OutputArgs {
    /// The file to write; - is standard output
    #[arg(short = 'o', long = "output", value_name = "FILE", default_value = "-")]
    pub(super) path: PathBuf,

    /// Say what was written as one JSON object; on standard error if there is no --output
    #[arg(long)]
    json: bool,
}

impl OutputArgs {
    /// Completes `output`, and says what it holds: in `words`, or as `json`.
    pub(super) fn finish(
        &self,
        files: Files,
        output: &Output,
        words: &str,
        json: &impl Serialize,
    ) -> anyhow::Result<()> {
        let channel = files.answer_channel();
        files.finish()?;
        if self.json {
            channel.print_json(json)?;
        } else if !output.is_stdout() {
            channel.print(paragraph(&format!("Wrote {words} to {}", output.name())))?;
        }
        Ok(())
    }
}
