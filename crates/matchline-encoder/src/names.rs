//! Enums whose variants users spell out, in flags and files alike.

/// Declares an enum with one name for each variant, which `Display`, `FromStr` and serde share.
macro_rules! named {
    (
        $(#[$doc:meta])*
        $type:ident as $kind:literal { $($(#[$meta:meta])* $variant:ident = $name:literal,)* }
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
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl std::str::FromStr for $type {
            type Err = $crate::Error;

            fn from_str(name: &str) -> Result<Self, Self::Err> {
                let known = Self::ALL.iter().find(|known| known.name().eq_ignore_ascii_case(name));
                known.copied().ok_or_else(|| $crate::Error::UnknownName {
                    kind: $kind,
                    name: name.to_owned(),
                    expected: [$($name),*].join(", "),
                })
            }
        }
    };
}

pub(crate) use named;
