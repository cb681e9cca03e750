//! Whether a run may make native code.

use rewrite_core::Runtime;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Native {
    Off,
    Hot,
    /// For tests.
    Always,
}

impl Native {
    /// Does nothing in a build without the feature.
    pub fn install(self, _runtime: &mut Runtime) {
        #[cfg(feature = "native")]
        if self != Native::Off {
            rewrite_native::backend(self == Native::Always).install(_runtime);
        }
    }
}
