//! The two weighing channels.

use core::fmt::{self, Display};
use core::str::FromStr;

use gaugewire_common::ValueError;

use crate::byte_order::Lanes;

/// A weighing channel. It prints, parses and is stored as 1 or 2.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(into = "u8", try_from = "u8"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[doc(alias = "canal")]
pub enum Channel {
    /// Channel 1.
    One,
    /// Channel 2.
    Two,
}

impl Channel {
    /// Both channels.
    pub const ALL: [Self; 2] = [Self::One, Self::Two];

    /// 1 or 2.
    #[inline]
    pub const fn number(self) -> u8 {
        self.pick(1, 2)
    }

    #[inline]
    pub(crate) const fn pick<T: Copy>(self, one: T, two: T) -> T {
        match self {
            Self::One => one,
            Self::Two => two,
        }
    }
}

impl From<Channel> for u8 {
    fn from(channel: Channel) -> Self {
        channel.number()
    }
}

impl TryFrom<u8> for Channel {
    type Error = ValueError;

    fn try_from(number: u8) -> Result<Self, ValueError> {
        match number {
            1 => Ok(Self::One),
            2 => Ok(Self::Two),
            _ => Err(ValueError::out_of_range("channel", 1, 2, number.into())),
        }
    }
}

impl FromStr for Channel {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        let number: u8 = text.parse().map_err(|_| ValueError::rule("channel", "must be 1 or 2"))?;
        number.try_into()
    }
}

impl Display for Channel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.number().fmt(f)
    }
}

plain_types! {
    /// One value for each channel.
    #[derive(Default)]
    pub struct PerChannel<T> {
        /// Channel 1's.
        pub channel1: T,
        /// Channel 2's.
        pub channel2: T,
    }
}

impl<T> PerChannel<T> {
    /// Channel 1's value and channel 2's.
    #[inline]
    pub const fn new(channel1: T, channel2: T) -> Self {
        Self { channel1, channel2 }
    }

    /// `value` for `channel`, and the default, which asks for nothing, for the other.
    pub fn only(channel: Channel, value: T) -> Self
    where
        T: Default,
    {
        let mut both = Self::default();
        *both.get_mut(channel) = value;
        both
    }

    /// The value of `channel`.
    #[inline]
    pub const fn get(&self, channel: Channel) -> &T {
        channel.pick(&self.channel1, &self.channel2)
    }

    /// The value of `channel`, to change it.
    pub const fn get_mut(&mut self, channel: Channel) -> &mut T {
        match channel {
            Channel::One => &mut self.channel1,
            Channel::Two => &mut self.channel2,
        }
    }

    /// Converts both values.
    #[inline]
    pub fn map<U>(self, mut convert: impl FnMut(T) -> U) -> PerChannel<U> {
        PerChannel::new(convert(self.channel1), convert(self.channel2))
    }

    #[inline]
    pub(crate) fn into_array(self) -> [T; 2] {
        [self.channel1, self.channel2]
    }
}

impl<T: Display> PerChannel<T> {
    /// Explains a DWord with a word for each channel.
    pub(crate) fn explain_words(&self, name: &str, lanes: &mut Lanes<'_, '_>) {
        lanes.parts(&[
            (2, &Of(Channel::One, name), &self.channel1),
            (2, &Of(Channel::Two, name), &self.channel2),
        ]);
    }

    /// Explains a DWord for each channel.
    pub(crate) fn explain_dwords(&self, name: impl Display, lanes: &mut Lanes<'_, '_>) {
        for channel in Channel::ALL {
            lanes.whole(Of(channel, &name), self.get(channel));
        }
    }
}

/// The name of a channel's field, such as `channel 1 status`.
pub(crate) struct Of<T>(pub(crate) Channel, pub(crate) T);

impl<T: Display> Display for Of<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "channel {} {}", self.0, self.1)
    }
}
