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
    /// Native code reads the store unchecked, so a program that is not trusted gets none unless that is asked for.
    pub fn chosen(asked: Option<Native>, is_sandbox: bool) -> Native {
        asked.unwrap_or(if is_sandbox { Native::Off } else { Native::Hot })
    }

    /// Does nothing in a build without the feature.
    pub fn install(self, _runtime: &mut Runtime) {
        #[cfg(feature = "native")]
        if self != Native::Off {
            rewrite_native::backend(self == Native::Always).install(_runtime);
        }
    }
}
