//! The instrument's place on a Modbus link.

use gaugewire_common::modbus::UnitId;

gaugewire_common::ranged! {
    /// The node address of a port, as set in the instrument's web interface.
    ///
    /// The instrument offers 0 to 99 (§6.4). Modbus RTU cannot use 0, which is its broadcast. The
    /// type goes up to 255 because gateways and Modbus TCP hosts use those unit numbers.
    pub struct Address(u8): "address", 0..=255;
}

gaugewire_common::try_from_u8!(Address);

impl Address {
    /// Address 1, the first one to try. The manual does not say which address the factory sets.
    pub const FACTORY: Self = Self(1);
}

impl Default for Address {
    fn default() -> Self {
        Self::FACTORY
    }
}

impl From<Address> for UnitId {
    fn from(address: Address) -> Self {
        Self(address.0)
    }
}
