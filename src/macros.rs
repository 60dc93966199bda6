//! Declarations that many public types share, so that they all get one shape.

/// Declares an enum whose variants each have one spelling, used by `Display`, `FromStr` and serde.
macro_rules! keywords {
    (
        $(#[$meta:meta])*
        pub enum $name:ident as $what:literal {
            $($(#[$variant_meta:meta])* $variant:ident = $text:literal,)+
        }
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(
            feature = "serde",
            derive(serde_with::SerializeDisplay, serde_with::DeserializeFromStr)
        )]
        $(#[$meta])*
        pub enum $name {
            $($(#[$variant_meta])* $variant,)+
        }

        impl $name {
            /// Every value.
            pub const ALL: &'static [Self] = &[$(Self::$variant),+];

            /// The text that `Display` writes and `FromStr` reads.
            #[must_use]
            pub const fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)+
                }
            }
        }

        $crate::macros::display_as_str!($name);

        impl std::str::FromStr for $name {
            type Err = $crate::diagnostic::ValueError;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                match text {
                    $($text => Ok(Self::$variant),)+
                    _ => Err($crate::diagnostic::ValueError::unlisted(text, $what, &[$($text),+])),
                }
            }
        }
    };
}

/// Implements `Display` through the type's `as_str`.
macro_rules! display_as_str {
    ($name:ident) => {
        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.pad(self.as_str())
            }
        }
    };
}

/// Adds the three variants of `to_xml` to the `impl` block of a `Writable` type.
macro_rules! other_serializers {
    () => {
        /// Writes the same XML as [`to_xml`](Self::to_xml), one element a line.
        #[must_use]
        pub fn to_xml_indented(&self) -> String {
            self.written(Layout::Indented)
        }

        /// Appends what [`to_xml`](Self::to_xml) returns to `buffer`.
        pub fn write_to(&self, buffer: &mut String) {
            self.write(buffer, Layout::Compact);
        }

        /// Appends what [`to_xml_indented`](Self::to_xml_indented) returns to `buffer`.
        pub fn write_indented_to(&self, buffer: &mut String) {
            self.write(buffer, Layout::Indented);
        }
    };
}

/// Lets a list type with an `items` vector be used as a slice and iterated.
macro_rules! list_of {
    ($item:ty, in $list:ty $(, for any $parameter:ident)?) => {
        impl$(<$parameter>)? std::ops::Deref for $list {
            type Target = [$item];

            fn deref(&self) -> &[$item] {
                &self.items
            }
        }

        impl$(<$parameter>)? IntoIterator for $list {
            type Item = $item;
            type IntoIter = std::vec::IntoIter<$item>;

            fn into_iter(self) -> Self::IntoIter {
                self.items.into_iter()
            }
        }

        impl<'a, $($parameter)?> IntoIterator for &'a $list {
            type Item = &'a $item;
            type IntoIter = std::slice::Iter<'a, $item>;

            fn into_iter(self) -> Self::IntoIter {
                self.items.iter()
            }
        }
    };
}

/// Implements `Serialize` for a struct, given all its fields in their order. One in brackets is left out
/// of a format for people while it has no value.
///
/// serde's `skip_serializing_if` would leave it out of every format. bincode and postcard know a field
/// only by its position, so they could not read what they wrote.
macro_rules! serialize_fields {
    ($name:ident $(<$parameter:ident>)?: $($field:tt),+) => {
        #[cfg(feature = "serde")]
        impl$(<$parameter: serde::Serialize>)? serde::Serialize for $name$(<$parameter>)? {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serialize_fields!(@write self, serializer, $name: $($field),+)
            }
        }
    };
    (@write $value:expr, $serializer:ident, $name:ident: $($field:tt),+) => {{
        use serde::ser::SerializeStruct;

        // Destructured, so that a new field does not compile until it is listed.
        let serialize_fields!(@pattern $name [] $($field)+) = $value;
        let may_skip = $serializer.is_human_readable();
        let count = 0 $(+ usize::from(serialize_fields!(@is_written may_skip $field)))+;
        let mut fields = $serializer.serialize_struct(stringify!($name), count)?;
        $(if serialize_fields!(@is_written may_skip $field) {
            serialize_fields!(@field fields $field)?;
        })+
        fields.end()
    }};
    (@pattern $name:ident [$($done:ident)*]) => { $name { $($done),* } };
    (@pattern $name:ident [$($done:ident)*] $field:ident $($rest:tt)*) => {
        serialize_fields!(@pattern $name [$($done)* $field] $($rest)*)
    };
    (@pattern $name:ident [$($done:ident)*] [$field:ident] $($rest:tt)*) => {
        serialize_fields!(@pattern $name [$($done)* $field] $($rest)*)
    };
    (@is_written $may_skip:ident $field:ident) => { true };
    (@is_written $may_skip:ident [$field:ident]) => {
        !($may_skip && $crate::serde_form::Optional::is_absent($field))
    };
    (@field $fields:ident $field:ident) => { $fields.serialize_field(stringify!($field), $field) };
    (@field $fields:ident [$field:ident]) => { serialize_fields!(@field $fields $field) };
}

pub(crate) use {display_as_str, keywords, list_of, other_serializers, serialize_fields};
