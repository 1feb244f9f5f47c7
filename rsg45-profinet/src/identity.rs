//! What the recorder calls itself on the network.

/// The PROFINET vendor ID of Endress+Hauser (§1.6).
#[doc(alias = "Manufacturer ID")]
pub const VENDOR_ID: u16 = 0x0011;

/// The PROFINET device ID of the Memograph M RSG45 (§1.6).
pub const DEVICE_ID: u16 = 0x86FA;

/// The ID of the device profile, "generic device" (§1.6).
pub const PROFILE_ID: u16 = 0xF600;
