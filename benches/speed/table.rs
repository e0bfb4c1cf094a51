//! The table of results, in Markdown.

/// Measurements of lvf, each with that of what it is held against.
#[derive(Default)]
pub struct Pairs(Vec<(f64, f64)>);

impl Pairs {
    pub fn of(rounds: usize, mut ours: impl FnMut() -> f64, mut theirs: impl FnMut() -> f64) -> Self {
        Self((0..rounds).map(|_| (ours(), theirs())).collect())
    }

    pub fn add(&mut self, ours: f64, theirs: f64) {
        self.0.push((ours, theirs));
    }

    pub fn ours(&self) -> f64 {
        median(self.0.iter().map(|pair| pair.0).collect())
    }

    /// The ratio is the median of each round's own, which a slow spell of the machine leaves alone.
    pub fn print(&self, measure: &str, unit: &str) {
        let theirs = median(self.0.iter().map(|pair| pair.1).collect());
        let ratio = median(self.0.iter().map(|(ours, theirs)| ours / theirs).collect());
        let places = if ratio < 0.1 { 4 } else { 2 };
        println!("| {measure} | {} | {} | {ratio:.places$} |", show(self.ours(), unit), show(theirs, unit));
    }
}

pub fn begin() {
    println!("| measure | lvf | against | ratio |\n|---|--:|--:|--:|");
}

pub fn print_alone(measure: &str, value: f64, unit: &str) {
    println!("| {measure} | {} | | |", show(value, unit));
}

pub fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}

fn show(value: f64, unit: &str) -> String {
    if value >= 100.0 {
        format!("{} {unit}", indicatif::HumanCount(value.round() as u64))
    } else {
        format!("{value:.2} {unit}")
    }
}
