//! The names under which flags are printed and stored.

use core::fmt::{self, Write};

use bitflags::Flags;

enum Name {
    Known(&'static str),
    Unnamed(u32),
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Known(name) => {
                name.chars().try_for_each(|c| f.write_char(c.to_ascii_lowercase()))
            }
            Self::Unnamed(bits) => write!(f, "{bits:#x}"),
        }
    }
}

/// The lower-case name of each set flag, and then any bits without a name, in hex.
pub fn flag_names<F: Flags<Bits: Into<u32>>>(
    flags: &F,
) -> impl Iterator<Item: fmt::Display> + use<F> {
    let mut names = flags.iter_names();
    names.by_ref().for_each(drop);
    let unnamed = Some(names.remaining().bits().into()).filter(|bits| *bits != 0);
    flags.iter_names().map(|(name, _)| Name::Known(name)).chain(unnamed.map(Name::Unnamed))
}

#[cfg(feature = "serde")]
pub(super) mod stored {
    use core::fmt;
    use core::str::FromStr;

    use bitflags::Flags;
    use serde::de::{SeqAccess, Visitor};
    use serde::ser::SerializeSeq;
    use serde::{Deserialize, Deserializer, Serializer};

    use super::flag_names;
    use crate::ValueError;

    /// Writes a list of names.
    ///
    /// # Errors
    ///
    /// If the serialiser fails.
    pub fn serialize_flags<F: Flags<Bits: Into<u32>>, S: Serializer>(
        flags: &F,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        let mut list = serializer.serialize_seq(Some(flag_names(flags).count()))?;
        flag_names(flags).try_for_each(|name| list.serialize_element(&format_args!("{name}")))?;
        list.end()
    }

    /// Reads a list of names.
    ///
    /// # Errors
    ///
    /// If a name is unknown.
    pub fn deserialize_flags<'de, F: Flags<Bits: TryFrom<u32>>, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<F, D::Error> {
        deserializer.deserialize_seq(Named(F::empty()))
    }

    struct Named<F>(F);

    impl<F: Flags<Bits: TryFrom<u32>>> FromStr for Named<F> {
        type Err = ValueError;

        fn from_str(name: &str) -> Result<Self, ValueError> {
            let known = F::FLAGS.iter().find(|flag| flag.name().eq_ignore_ascii_case(name));
            let unnamed =
                || u32::from_str_radix(name.strip_prefix("0x")?, 16).ok()?.try_into().ok();
            let bits = known.map(|flag| flag.value().bits()).or_else(unnamed);
            bits.map(|bits| Self(F::from_bits_retain(bits)))
                .ok_or(ValueError::rule("flag", "must be a known name, or bits such as 0x40"))
        }
    }

    impl<'de, F: Flags<Bits: TryFrom<u32>>> Deserialize<'de> for Named<F> {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            crate::kit::text_serde::deserialize_text(deserializer)
        }
    }

    impl<'de, F: Flags<Bits: TryFrom<u32>>> Visitor<'de> for Named<F> {
        type Value = F;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a list of flag names")
        }

        fn visit_seq<A: SeqAccess<'de>>(mut self, mut names: A) -> Result<F, A::Error> {
            while let Some(Named(flag)) = names.next_element()? {
                self.0.insert(flag);
            }
            Ok(self.0)
        }
    }
}
