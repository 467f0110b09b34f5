//! A rule set, and a capture of minimum-size packets that are each drawn inside a random rule.

use std::fs::{self, File};
use std::io::BufWriter;
use std::path::{Path, PathBuf};

use anyhow::ensure;
use matchline::capture::{Chunk, Reader, Writer};
use matchline::generate::{Kind, Rules, Traffic};
use matchline::rules::Loader;
use matchline::{Classifier, Results};

/// About how many rule tests the plain level makes in checking a set.
const PLAIN_TESTS: usize = 20_000_000;

pub(super) struct Workload {
    pub(super) name: String,
    pub(super) rules: PathBuf,
    pub(super) vars: Option<PathBuf>,
    pub(super) classifier: Classifier,
    pub(super) folder: PathBuf,
    pub(super) capture: PathBuf,
}

/// Writes a generated rule set to a file in `folder`.
pub(super) fn generate(kind: Kind, count: u32, folder: &Path) -> anyhow::Result<PathBuf> {
    let path = folder.join(format!("{kind}_{count}.rules"));
    Rules::builder(kind, count).build()?.write_classbench(BufWriter::new(File::create(&path)?))?;
    Ok(path)
}

/// Writes rules under which packets hardly ever have the same outcome: one for each value of the first
/// byte of the source, of the destination and of its port.
pub(super) fn no_repeats(folder: &Path) -> anyhow::Result<PathBuf> {
    const ANY: &str = "0.0.0.0/0";
    let rule = |src: &str, dst: &str, (low, high): (u32, u32)| {
        format!("@{src} {dst} 0 : 65535 {low} : {high} 0x06/0xFF\n")
    };
    let mut text = String::new();
    for byte in 0..256 {
        let network = format!("{byte}.0.0.0/8");
        text += &rule(&network, ANY, (0, 65535));
        text += &rule(ANY, &network, (0, 65535));
        text += &rule(ANY, ANY, (byte << 8, byte << 8 | 0xff));
    }
    let path = folder.join("no_repeats.rules");
    fs::write(&path, text)?;
    Ok(path)
}

pub(super) fn write_capture(traffic: &Traffic<'_>, path: &Path) -> anyhow::Result<()> {
    traffic.packets()?.write_pcap(BufWriter::new(File::create(path)?))?;
    // Writing back to disk in the middle of a timed run would disturb it.
    Ok(File::open(path)?.sync_all()?)
}

impl Workload {
    pub(super) fn new(
        rules: &Path,
        vars: Option<&Path>,
        packets: u64,
        folder: &Path,
    ) -> anyhow::Result<Self> {
        let mut loader = Loader::new().path(rules);
        if let Some(vars) = vars {
            loader = loader.vars_file(vars);
        }
        let classifier = Classifier::new(loader.load()?)?;
        fs::create_dir_all(folder)?;
        let capture = folder.join("traffic.pcap");
        write_capture(&Traffic::new(classifier.rules(), packets), &capture)?;
        Ok(Self {
            name: rules.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            rules: rules.to_owned(),
            vars: vars.map(Path::to_owned),
            classifier,
            folder: folder.to_owned(),
            capture,
        })
    }

    /// Calls `each` with every chunk of the capture.
    fn read(&self, mut each: impl FnMut(&Chunk) -> anyhow::Result<()>) -> anyhow::Result<()> {
        let mut reader = Reader::new(File::open(&self.capture)?)?;
        let mut chunk = Chunk::default();
        while reader.read(&mut chunk)? {
            each(&chunk)?;
        }
        Ok(())
    }

    /// The first match of each packet, 0 for none, and the mean hits. Every match of the first
    /// packets is checked against the plain level.
    pub(super) fn first_matches(&self) -> anyhow::Result<(Vec<u32>, f64)> {
        let rules = self.classifier.rules();
        let mut firsts = Vec::new();
        let mut hits = 0;
        let mut packets = Vec::new();
        let mut results = Results::new();
        self.read(|chunk| {
            packets.clear();
            chunk.decode(&mut packets);
            for (packet, matches) in
                packets.iter().zip(self.classifier.classify_batch(&packets, &mut results))
            {
                let header = packet.header()?;
                let matches = matches?;
                if firsts.len() * rules.len() < PLAIN_TESTS {
                    ensure!(
                        rules.matches(header).eq(matches.rules().iter().copied()),
                        "wrong matches for {header}"
                    );
                }
                firsts.push(matches.rules().first().map_or(0, |rule| rule.get()));
                hits += matches.hits();
            }
            Ok(())
        })?;
        let mean = hits as f64 / firsts.len() as f64;
        Ok((firsts, mean))
    }

    /// Writes the same packets as pcapng.
    pub(super) fn as_pcapng(&self) -> anyhow::Result<PathBuf> {
        let path = self.folder.join("traffic.pcapng");
        let mut writer = Writer::new(BufWriter::new(File::create(&path)?));
        self.read(|chunk| {
            Ok((0..chunk.len())
                .filter_map(|at| chunk.frame(at))
                .try_for_each(|it| writer.write(it))?)
        })?;
        writer.finish()?.into_inner()?.sync_all()?;
        Ok(path)
    }
}
