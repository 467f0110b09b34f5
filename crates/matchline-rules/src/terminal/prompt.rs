//! The prompts of network devices.

/// A prompt, such as `r1>`, `r1(config-ext-nacl)#` or `RP/0/RSP0/CPU0:r1#`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Prompt<'a> {
    /// The device's name, with anything that the prompt puts before it.
    pub(crate) host: &'a str,
    /// The mode of configuration, such as `config-ext-nacl`, if the device is being configured.
    pub(crate) mode: Option<&'a str>,
}

/// The prompt that a trimmed `line` begins with, and the command after it.
pub(super) fn split(line: &str) -> Option<(Prompt<'_>, &str)> {
    let end = memchr::memchr2(b'#', b'>', line.as_bytes())?;
    let command = line[end + 1..].trim_ascii_start();
    let (host, mode) = match line[..end].split_once('(') {
        None => (&line[..end], None),
        Some((host, parentheses)) => {
            // The mode is the last, as in `sw1(s2)(config)#`.
            let last = parentheses.trim_ascii_end().strip_suffix(')')?.rsplit('(').next()?;
            (host.trim_ascii_end(), last.starts_with("conf").then_some(last))
        }
    };
    let is_name = host.chars().all(|c| c.is_alphanumeric() || "-_.:/@".contains(c));
    let is_prompt = is_name && (mode.is_some() || host.contains(char::is_alphabetic));
    is_prompt.then_some((Prompt { host, mode }, command))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prompts_of_several_systems_are_split_from_their_commands() {
        for (line, host, mode) in [
            ("r1>show clock", "r1", None),
            ("core-1.lab# show clock", "core-1.lab", None),
            ("RP/0/RSP0/CPU0:pe1#show clock", "RP/0/RSP0/CPU0:pe1", None),
            ("R1 (config) #show clock", "R1", Some("config")),
            ("sw1(s2)(config-acl-IN)#show clock", "sw1", Some("config-acl-IN")),
        ] {
            assert_eq!(split(line), Some((Prompt { host, mode }, "show clock")));
        }
    }

    #[test]
    fn other_lines_with_the_same_signs_are_no_prompts() {
        for line in ["remark see #12", "# comment", "> quoted", "10#", "ip access-list A#v4#1"] {
            assert_eq!(split(line), None, "{line}");
        }
    }
}
