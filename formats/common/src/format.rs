//! What the `Format` impls of the mesh formats have in common.

/// Declares a format's public `WriteOptions`, with flags from this list: `ascii`; `surface`, for a
/// format that holds volumes; `shells`, the `--surface` of one that does not; and `tag`. Its own
/// fields follow a `;`.
#[macro_export]
macro_rules! write_options {
    ($format:literal: $($flag:ident),+ $(; $($own:tt)*)?) => {
        $crate::write_options!(@fields $format {} { $($($own)*)? } $($flag)+);
    };
    (@fields $format:literal { $($fields:tt)* } $own:tt ascii $($rest:ident)*) => {
        $crate::write_options!(@fields $format { $($fields)*
            /// Write text, not binary.
            pub ascii: bool,
        } $own $($rest)*);
    };
    (@fields $format:literal { $($fields:tt)* } $own:tt surface $($rest:ident)*) => {
        $crate::write_options!(@fields $format { $($fields)*
            /// Write only the outer surface of volumes.
            pub surface: bool,
        } $own $($rest)*);
    };
    (@fields $format:literal { $($fields:tt)* } $own:tt shells $($rest:ident)*) => {
        $crate::write_options!(@fields $format { $($fields)*
            /// Write only the outer surface of volumes, not a closed shell for each.
            pub surface: bool,
        } $own $($rest)*);
    };
    (@fields $format:literal { $($fields:tt)* } $own:tt tag $($rest:ident)*) => {
        $crate::write_options!(@fields $format { $($fields)*
            /// The attribute that tags regions and boundaries; by default `tag`, or one like it.
            pub tag: Option<String>,
        } $own $($rest)*);
    };
    (@fields $format:literal { $($fields:tt)* } { $($own:tt)* }) => {
        #[doc = concat!("How to write ", $format, ".")]
        #[derive(Default, serde::Deserialize, schemars::JsonSchema)]
        #[serde(default)]
        #[non_exhaustive]
        pub struct WriteOptions { $($fields)* $($own)* }
    };
}

/// Inside a `Format` impl: writes by a function of the scene, the target, the crate's `WriteOptions`
/// and the context.
#[macro_export]
macro_rules! write_with {
    ($write:path) => {
        type WriteOptions = WriteOptions;

        fn write(
            &mut self,
            scene: &cellwright_core::Scene,
            target: &mut cellwright_core::Target,
            options: &WriteOptions,
            context: &cellwright_core::Context,
        ) -> cellwright_core::Result<()> {
            $write(scene, target, options, context)
        }
    };
}
