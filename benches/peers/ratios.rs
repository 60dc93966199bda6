//! Prints the ratios of this run's medians, from the files that criterion leaves.

use std::path::PathBuf;
use std::time::SystemTime;

pub struct Run {
    pub directory: PathBuf,
    started: SystemTime,
}

impl Run {
    pub fn start() -> Self {
        let directory: PathBuf =
            PathBuf::from(env!("CARGO_TARGET_TMPDIR")).with_file_name("criterion");
        Self { directory, started: SystemTime::now() }
    }

    /// In nanoseconds; `None` if this run left the function out.
    fn median(&self, id: &str, size: &str) -> Option<f64> {
        let path: PathBuf = self.directory.join(id.replace('*', size)).join("new/estimates.json");
        path.metadata().ok()?.modified().ok().filter(|&modified| modified >= self.started)?;
        let estimates: serde_json::Value =
            serde_json::from_slice(&std::fs::read(path).ok()?).ok()?;
        estimates["median"]["point_estimate"].as_f64()
    }

    fn ratio(&self, over: &str, under: &str, size: &str) -> Option<f64> {
        Some(self.median(over, size)? / self.median(under, size)?)
    }

    pub fn print(&self) {
        const READ: &str = "read-*/mcptt-codec";
        println!("\n{:44}{:>10}{:>10}{:>10}", "Ratio of median times", "small", "medium", "large");
        for (title, over, under) in [
            ("quick-xml's serde layer / our reading", "read-*/quick-xml-serde", READ),
            ("roxmltree / our reading", "read-*/roxmltree", READ),
            (
                "quick-xml's serde layer / our writing",
                "write-*/quick-xml-serde",
                "write-*/mcptt-codec",
            ),
            ("validation / our reading", "check-*/validate", READ),
            ("typed parse, with validation / our reading", "check-*/typed-parse", READ),
            ("our reading / quick-xml's event loop", READ, "floor-*/event-loop"),
        ] {
            let cells: [String; 3] =
                ["small", "medium", "large"].map(|size| cell(self.ratio(over, under, size)));
            println!("{title:44}{}", cells.concat());
        }
        let growth: Option<f64> =
            self.ratio("members/20000", "members/2000", "").map(|ratio| ratio / 10.0);
        println!("{:64}{}", "time per member, 20,000 / 2,000", cell(growth));
    }
}

fn cell(ratio: Option<f64>) -> String {
    ratio.map_or(format!("{:>10}", "not run"), |ratio| format!("{ratio:10.2}"))
}
