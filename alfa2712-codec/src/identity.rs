//! What the instrument says of itself (§8.13).

use crate::byte_order::{Lanes, Payload, join, split};

gaugewire_common::code_table! {
    /// The model, which differs in its fieldbus port.
    pub enum Model: u16, "model" {
        /// 2712-M.
        ModbusRtu = 32 => "2712-M",
        /// 2712-E.
        EtherNetIp = 33 => "2712-E",
        /// 2712-T.
        Profinet = 34 => "2712-T",
    }
}

plain_types! {
    /// Serial number and versions: CCMD 0x1F.
    pub struct Identity {
        /// The serial number, which the label gives in hex.
        pub serial_number: u32,
        /// The firmware's version: the 1 of 1.4.
        pub firmware_version: u8,
        /// The firmware's revision: the 4 of 1.4.
        pub firmware_revision: u8,
        /// The word beside them, which the manual reserves.
        pub reserved: u16,
        /// The hardware's version.
        pub hardware_version: u16,
        /// The model.
        pub model: Model,
    }
}

impl Identity {
    pub(crate) fn from_payload([serial_number, firmware, hardware]: Payload) -> Self {
        let ([reserved, firmware], [model, hardware_version]) = (split(firmware), split(hardware));
        let [firmware_version, firmware_revision] = firmware.to_be_bytes();
        let model = Model::from_code(model);
        Self {
            serial_number,
            firmware_version,
            firmware_revision,
            reserved,
            hardware_version,
            model,
        }
    }

    pub(crate) fn to_payload(self) -> Payload {
        let firmware = u16::from_be_bytes([self.firmware_version, self.firmware_revision]);
        let hardware = join([self.model.code(), self.hardware_version]);
        [self.serial_number, join([self.reserved, firmware]), hardware]
    }

    pub(crate) fn explain(self, lanes: &mut Lanes<'_, '_>) {
        lanes.whole("serial number", format_args!("{:06X}", self.serial_number));
        lanes.parts(&[
            (2, &"reserved", &self.reserved),
            (1, &"firmware revision", &self.firmware_revision),
            (1, &"firmware version", &self.firmware_version),
        ]);
        lanes
            .parts(&[(2, &"model", &self.model), (2, &"hardware version", &self.hardware_version)]);
    }
}
