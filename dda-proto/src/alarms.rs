//! What a gauge reports outside its records: alarm bits, and the faults on its display.

gaugewire_common::flag_set! {
    /// The alarm status bits (§13.7). The manual lists them, but no command that reads them.
    #[doc(alias = "alarmStatusBits")]
    pub struct Alarms: u32 {
        /// The interface is over its high limit.
        const INTERFACE_HIGH = 1 << 0;
        /// The interface is under its low limit.
        const INTERFACE_LOW = 1 << 1;
        /// The product is over its high limit.
        const PRODUCT_HIGH = 1 << 2;
        /// The product is under its low limit.
        const PRODUCT_LOW = 1 << 3;
        /// The roof is over its high limit.
        const ROOF_HIGH = 1 << 4;
        /// The roof is under its low limit.
        const ROOF_LOW = 1 << 5;
        /// The average temperature is over its high limit.
        const AVERAGE_TEMPERATURE_HIGH = 1 << 6;
        /// The average temperature is under its low limit.
        const AVERAGE_TEMPERATURE_LOW = 1 << 7;
        /// A float is not found.
        const MAGNET_MISSING = 1 << 8;
        /// Temperature sensor 1 has failed (the manual's `DIG_TEMP0_ERROR`).
        const SENSOR_1_ERROR = 1 << 9;
        /// Temperature sensor 2 has failed (the manual's `DIG_TEMP1_ERROR`).
        const SENSOR_2_ERROR = 1 << 10;
        /// Temperature sensor 3 has failed (the manual's `DIG_TEMP2_ERROR`).
        const SENSOR_3_ERROR = 1 << 11;
        /// Temperature sensor 4 has failed (the manual's `DIG_TEMP3_ERROR`).
        const SENSOR_4_ERROR = 1 << 12;
        /// Temperature sensor 5 has failed (the manual's `DIG_TEMP7_ERROR`).
        const SENSOR_5_ERROR = 1 << 13;
        /// There is no average temperature.
        const AVERAGE_TEMPERATURE_ERROR = 1 << 14;
        /// The tank is being filled.
        const DELIVERY_IN_PROGRESS = 1 << 15;
        /// The trigger level is wrong. The manual prints 0x70000, which is not one bit.
        const TRIGGER_LEVEL_ERROR = 1 << 16;
        /// The EEPROM has failed.
        const EEPROM_ERROR = 1 << 17;
    }
}

gaugewire_common::code_table! {
    /// A fault code on the gauge's display, from 101 to 130 (§8). Unless a variant says otherwise,
    /// the remedy is to switch the gauge off and on, and then to call the maker.
    ///
    /// These are not the [`ErrorCode`](crate::ErrorCode)s of a record: fault 102 is an internal
    /// fault, and `E102` is a missing float.
    pub enum DisplayFault: u16, "display fault" {
        /// The gauge finds fewer floats than it is set for.
        MissingMagnet = 101 => "missing-magnet",
        /// Internal fault 1.
        Internal1 = 102 => "internal-1",
        /// Internal fault 2.
        Internal2 = 103 => "internal-2",
        /// Internal fault 3.
        Internal3 = 104 => "internal-3",
        /// Lobe fault 1: check that the automatic threshold is on.
        Lobe1 = 105 => "lobe-1",
        /// Lobe fault 2: check that the automatic threshold is on.
        Lobe2 = 106 => "lobe-2",
        /// Delta fault: the application needs the maker's advice.
        Delta = 107 => "delta",
        /// Internal fault 4.
        Internal4 = 108 => "internal-4",
        /// Peak fault: check that the automatic threshold is on.
        Peak = 109 => "peak",
        /// Hardware fault 1.
        Hardware1 = 110 => "hardware-1",
        /// Power fault: check the supply voltage and the wiring.
        Power = 111 => "power",
        /// Hardware fault 2.
        Hardware2 = 112 => "hardware-2",
        /// Hardware fault 3.
        Hardware3 = 113 => "hardware-3",
        /// Hardware fault 4.
        Hardware4 = 114 => "hardware-4",
        /// Timing fault 1.
        Timing1 = 115 => "timing-1",
        /// Timing fault 2.
        Timing2 = 116 => "timing-2",
        /// Timing fault 3.
        Timing3 = 117 => "timing-3",
        /// Fault 1 of the digital-to-analogue converter.
        Dac1 = 118 => "dac-1",
        /// Fault 2 of the digital-to-analogue converter.
        Dac2 = 119 => "dac-2",
        /// Fault 3 of the digital-to-analogue converter.
        Dac3 = 120 => "dac-3",
        /// Fault 4 of the digital-to-analogue converter.
        Dac4 = 121 => "dac-4",
        /// Fault 1 of the internal SPI bus.
        Spi1 = 122 => "spi-1",
        /// Fault 2 of the internal SPI bus.
        Spi2 = 123 => "spi-2",
        /// The analogue set points are too close together.
        SetPoint = 124 => "set-point",
        /// The float of analogue loop 1 is outside its set points.
        Loop1OutOfRange = 125 => "loop-1-out-of-range",
        /// The float of analogue loop 2 is outside its set points.
        Loop2OutOfRange = 126 => "loop-2-out-of-range",
        /// The EEPROM has failed.
        Eeprom = 127 => "eeprom",
        /// The stored CRC is wrong: reset it with the maker's set-up program.
        Crc = 128 => "crc",
        /// The flash memory has failed.
        Flash = 129 => "flash",
        /// Internal error.
        InternalError = 130 => "internal-error",
    }
}
