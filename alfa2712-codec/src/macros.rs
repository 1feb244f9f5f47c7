//! The derives that every value of this crate has.

/// Gives each item the derives of a value type, `Arbitrary` apart.
macro_rules! value_types {
    ($($item:item)+) => {$(
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        $item
    )+};
}

/// Gives each item all the derives of a value type. Any mix of valid fields must encode.
macro_rules! plain_types {
    ($($item:item)+) => {$(
        value_types! {
            #[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
            $item
        }
    )+};
}

/// Implements `Arbitrary` for a type whose fields depend on each other.
macro_rules! arbitrary_by {
    ($type:ty, |$u:ident| $make:expr) => {
        #[cfg(feature = "arbitrary")]
        impl arbitrary::Arbitrary<'_> for $type {
            fn arbitrary($u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
                Ok($make)
            }
        }
    };
}
