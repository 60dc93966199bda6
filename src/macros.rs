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

/// Gives model structs their serde form: empty parts are left out, and an unknown field is an
/// error, so that one model never opens as an empty value of another.
macro_rules! models {
    (applying $rules:tt $($item:item)+) => {$(
        #[cfg_attr(
            feature = "serde",
            serde_with::apply $rules,
            serde_with::apply(Option => #[serde(default = "Option::default", skip_serializing_if = "Option::is_none")]),
            derive(serde::Serialize, serde::Deserialize),
            serde(deny_unknown_fields)
        )]
        #[derive(Clone, Debug, Eq)]
        #[non_exhaustive]
        $item
    )+};
    ($($item:item)+) => {
        $crate::macros::models! {
            applying (
                Vec => #[serde(default, skip_serializing_if = "Vec::is_empty")],
                Extensions => #[serde(default, skip_serializing_if = "Extensions::is_unset")],
            )
            $($item)+
        }
    };
}

/// Like `models!`, for typed bodies. A list must be there, since an empty one has a meaning.
macro_rules! bodies {
    ($($item:item)+) => {
        $crate::macros::models! {
            applying ()
            $(#[derive(PartialEq)] $item)+
        }
    };
}

/// Adds the four serializers to a type that has `fn write(&self, &mut String, Layout)`.
macro_rules! serializers {
    ($name:ident) => {
        impl $name {
            /// Writes compact UTF-8 XML, with a declaration.
            #[must_use]
            pub fn to_xml(&self) -> String {
                let mut xml = String::with_capacity($crate::xml::TYPICAL_BODY_BYTES);
                self.write_to(&mut xml);
                xml
            }

            /// Writes the same XML as [`to_xml`](Self::to_xml), one element a line.
            #[must_use]
            pub fn to_xml_indented(&self) -> String {
                let mut xml = String::with_capacity($crate::xml::TYPICAL_BODY_BYTES);
                self.write_indented_to(&mut xml);
                xml
            }

            /// Appends what [`to_xml`](Self::to_xml) returns to `buffer`.
            pub fn write_to(&self, buffer: &mut String) {
                self.write(buffer, $crate::xml::Layout::Compact);
            }

            /// Appends what [`to_xml_indented`](Self::to_xml_indented) returns to `buffer`.
            pub fn write_indented_to(&self, buffer: &mut String) {
                self.write(buffer, $crate::xml::Layout::Indented);
            }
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

/// Declares builder methods that each set one field, optional or not.
macro_rules! setters {
    ($($(#[$meta:meta])* $method:ident($field:ident: $value:ty);)+) => {$(
        $(#[$meta])*
        #[must_use]
        pub fn $method(mut self, $field: $value) -> Self {
            self.$field = $field.into();
            self
        }
    )+};
}

/// Declares builder methods that each add an entry to a list, or replace the one with its identifier.
macro_rules! adders {
    ($($(#[$meta:meta])* $method:ident($entry:ident: $value:ty) to $list:ident;)+) => {$(
        $(#[$meta])*
        #[must_use]
        pub fn $method(mut self, $entry: impl Into<$value>) -> Self {
            self.$list.insert($entry.into());
            self
        }
    )+};
}

pub(crate) use {adders, bodies, display_as_str, keywords, list_of, models, serializers, setters};
