//! Enums whose variants users spell out, in flags and files alike.

/// Declares an enum from rows of `Variant = "name", "plain words";`. `Display`, serde and
/// `parse.rs` share the name, and screens and pages the words.
macro_rules! named {
    (
        $(#[$doc:meta])*
        $type:ident as $kind:literal {
            $($(#[$meta:meta])* $variant:ident = $name:literal, $plain_words:literal;)*
        }
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[derive(serde::Serialize, serde::Deserialize)]
        #[non_exhaustive]
        pub enum $type {
            $($(#[$meta])* #[serde(rename = $name)] $variant,)*
        }

        impl $type {
            #[doc = concat!("Every ", $kind, ".")]
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];

            /// Its name in flags and files.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// What it does, in a few words for a reader who has not read the paper.
            pub const fn in_plain_words(self) -> &'static str {
                match self {
                    $(Self::$variant => $plain_words,)*
                }
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }
    };
}

pub(crate) use named;
