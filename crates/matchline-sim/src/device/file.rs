//! Reads a device file.

use std::borrow::Cow;
use std::path::Path;
use std::str::FromStr;

use super::settings::DeviceSettings;
use crate::error::Error;

/// A device file is a few lines. Anything this long is some other file.
const LONGEST_FILE: usize = 1 << 20;
/// An error does not quote a line that is longer than this.
const LONGEST_QUOTE: usize = 200;

impl DeviceSettings {
    /// Reads a device file, in any encoding and with any line ends that a rule file may have.
    ///
    /// # Errors
    ///
    /// If it cannot be read, or has an unknown key or a bad value.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let in_file = |problem: &str| Error::Setting(format!("{}: {problem}", path.display()));
        // This error names the file already.
        let text =
            matchline_rules::read_text(path).map_err(|error| Error::Setting(error.to_string()))?;
        if text.len() > LONGEST_FILE {
            return Err(in_file("over the limit of 1 MiB for a device file; is it another file?"));
        }
        text.parse().map_err(|error: Error| in_file(&error.to_string()))
    }
}

impl FromStr for DeviceSettings {
    type Err = Error;

    /// Reads the text of a device file.
    fn from_str(text: &str) -> Result<Self, Error> {
        let text = with_values_quoted(text);
        toml::from_str(&text).map_err(|error| Error::Setting(describe(&error, &text)))
    }
}

/// Puts quotes round a value that is written as on the command line, such as `queue = 1k`, which
/// TOML would refuse. Text that is TOML already stays as it is, and every line keeps its number.
fn with_values_quoted(text: &str) -> Cow<'_, str> {
    if text.parse::<toml::Table>().is_ok() {
        return text.into();
    }
    let lines = text.lines().map(|line| with_value_quoted(line).unwrap_or_else(|| line.to_owned()));
    lines.collect::<Vec<_>>().join("\n").into()
}

fn with_value_quoted(line: &str) -> Option<String> {
    let without_comment = line.split('#').next()?;
    let (key, value) = without_comment.split_once('=')?;
    let value = value.trim();
    let is_bare = value.starts_with(|c: char| c.is_ascii_alphanumeric())
        && value.chars().all(|c| c.is_ascii_alphanumeric() || " .,_-".contains(c));
    let is_toml = value.parse::<toml::Value>().is_ok();
    (is_bare && !is_toml).then(|| format!("{key}= \"{value}\""))
}

/// The parser's message, with the line at fault if that is fit to show.
fn describe(error: &toml::de::Error, text: &str) -> String {
    let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
    let line_index = before.matches('\n').count();
    let line = text.lines().nth(line_index).unwrap_or_default();
    if line.len() <= LONGEST_QUOTE && !line.contains('\0') {
        error.to_string().trim_end().to_owned()
    } else {
        format!("line {}: {:.LONGEST_QUOTE$}", line_index + 1, error.message())
    }
}

#[cfg(test)]
mod tests {
    use matchline_encoder::{Design, Stage};
    use matchline_tcam::line::LineStyle;

    use super::*;

    #[test]
    fn values_are_taken_as_their_flags_take_them() {
        let expected = DeviceSettings::new()
            .design(Design::TwoD)
            .stage(Stage::Pipelined)
            .lines(LineStyle::Segmented)
            .clock_mhz("1200".parse().unwrap())
            .search_cycles(3)
            .queue(1000);
        let quoted = "design = '2D'\nstage = 'Pipelined'\nlines = 'SEGMENTED'\n\
                      clock-mhz = '1.2GHz'\nsearch-cycles = '3 cycles'\nqueue = '1,000'\n\
                      max-matches = 'all' # no limit";
        assert_eq!(quoted.parse::<DeviceSettings>().unwrap(), expected);
        assert_eq!(quoted.replace('\'', "").parse::<DeviceSettings>().unwrap(), expected);
    }

    #[test]
    fn values_are_taken_as_keyboards_and_spreadsheets_leave_them() {
        let plain = "design = '2d'\nstage = 'pipelined'\nno-lookahead = true\n\
                     [technology]\nsupply-v = 2\nsegment-bits = 8";
        let typed = "design = '２Ｄ'\nstage = 'pipelined.'\nno-lookahead = TRUE\n\
                     [technology]\nsupply-v = '2.0'\nsegment-bits = '8'";
        assert_eq!(typed.parse::<DeviceSettings>().unwrap(), plain.parse().unwrap());
    }

    #[test]
    fn settings_survive_being_saved() {
        let full = DeviceSettings::new().columns(8).clock_mhz("312.5".parse().unwrap()).queue(9);
        for settings in [DeviceSettings::new(), full.max_matches(2)] {
            let json = serde_json::to_string(&settings).unwrap();
            assert_eq!(serde_json::from_str::<DeviceSettings>(&json).unwrap(), settings);
            let toml = toml::to_string(&settings).unwrap();
            assert_eq!(toml.parse::<DeviceSettings>().unwrap(), settings);
        }
    }

    #[test]
    fn a_bad_value_is_placed() {
        let error = |text: &str| text.parse::<DeviceSettings>().unwrap_err().to_string();
        for bad in ["queue = 0", "queue = 1.5", "columns = 5", "clock-mhz = 500M", "design = 3D"] {
            assert!(error(&format!("stage = 'paper'\n{bad}")).contains("line 2"), "{bad}");
        }
        assert!(error("clock_mhz = 5").contains("`clock-mhz`"));
        let long = error(&format!("\n\n'{}' = 1", "é".repeat(10_000)));
        assert!(long.starts_with("line 3: unknown field") && long.len() < 500, "{long}");
    }
}
