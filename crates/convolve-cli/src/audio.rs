//! What audio has beside its samples.

/// It goes from the inputs to the output.
#[derive(Clone, Copy, Debug)]
pub struct Audio {
    pub rate: u32,
    /// WAV's channel mask: a bit for the speaker of each channel.
    pub speakers: Option<u32>,
}
