//! SPICE model cards.

use std::fs::File;
use std::io::{self, Read};
use std::path::{self, Path, PathBuf};

/// The largest card that is read, in MiB.
const MAX_MIB: u64 = 16;

/// A file of SPICE transistor models, for [`Line::spice_deck`](super::Line::spice_deck).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Card {
    /// Absolute, so that the deck runs from any folder.
    pub(super) path: String,
    pub(super) nmos: String,
    pub(super) pmos: String,
}

/// A model card cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("cannot use the model card {path:?}: {problem}")]
pub struct CardError {
    path: PathBuf,
    problem: Problem,
}

#[derive(Debug, thiserror::Error)]
enum Problem {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("it is larger than {MAX_MIB} MiB")]
    TooLarge,
    #[error("SPICE cannot include a path with quotes, `;`, `$` or control characters")]
    Path,
    #[error("it has no `.model NAME {0}` line outside `.lib` and `.subckt` sections")]
    NoModel(&'static str),
}

impl Card {
    /// Reads the names of the first NMOS and the first PMOS model in a file.
    ///
    /// # Errors
    ///
    /// If the file cannot be read or lacks either model, or a deck could not name its path.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, CardError> {
        let path = path.as_ref();
        Self::read(path).map_err(|problem| CardError { path: path.to_owned(), problem })
    }

    fn read(path: &Path) -> Result<Self, Problem> {
        let mut bytes = Vec::new();
        File::open(path)?.take((MAX_MIB << 20) + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > MAX_MIB << 20 {
            return Err(Problem::TooLarge);
        }
        let path = path::absolute(path)?.into_os_string().into_string().or(Err(Problem::Path))?;
        if path.contains(|c: char| c.is_control() || "\"';$".contains(c)) {
            return Err(Problem::Path);
        }
        let text = String::from_utf8_lossy(&bytes);
        let model = |kind| first_model(&text, kind).ok_or(Problem::NoModel(kind));
        Ok(Self { path, nmos: model("nmos")?, pmos: model("pmos")? })
    }
}

/// The first model of a kind that a deck can see after including the card.
fn first_model(text: &str, kind: &str) -> Option<String> {
    let mut depth = 0usize;
    let mut lines = text.lines().map(str::trim).filter(|line| !line.starts_with('*')).peekable();
    while let Some(line) = lines.next() {
        let continued = std::iter::from_fn(|| lines.next_if(|line| line.starts_with('+')));
        let words: Vec<_> = std::iter::once(line)
            .chain(continued.map(|line| &line[1..]))
            .flat_map(|line| line.split([' ', '\t', '(']))
            .filter(|word| !word.is_empty())
            .take(3)
            .map(str::to_ascii_lowercase)
            .collect();
        match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            [".subckt", ..] | [".lib", _] => depth += 1,
            [".ends" | ".endl", ..] => depth = depth.saturating_sub(1),
            [".model", name, found]
                if depth == 0 && found == kind && !name.contains(char::is_control) =>
            {
                // `nch.1`, `nch.2` and so on are size bins of the model `nch`.
                let bin = name.rsplit_once('.').filter(|(_, bin)| bin.parse::<u32>().is_ok());
                return Some(bin.map_or(name, |(model, _)| model).to_owned());
            }
            _ => {}
        }
    }
    None
}
