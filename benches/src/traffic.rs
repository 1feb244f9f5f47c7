//! Frames with varied values and statuses, made without the libraries' encoders.

use crc::{CRC_16_MODBUS, Crc, Table};

/// The Modbus CRC, with the table that the libraries use by default.
pub static CRC: Crc<u16, Table<16>> = Crc::<u16, Table<16>>::new(&CRC_16_MODBUS);

/// How many different frames a round goes through.
pub const FRAMES: usize = 256;

/// A seeded source of numbers.
#[derive(Debug, Default)]
pub struct Random(u64);

impl Random {
    /// A number under `limit`.
    pub fn below(&mut self, limit: u32) -> u32 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(0x1405_7B7E_F767_814F);
        (self.0 >> 32) as u32 % limit
    }

    /// Any byte.
    pub fn byte(&mut self) -> u8 {
        self.below(256).to_le_bytes()[0]
    }

    /// One of `choices`.
    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len().try_into().unwrap()) as usize]
    }

    fn weight(&mut self) -> f32 {
        f32::from(u16::from_le_bytes([self.byte(), self.byte()])) / 100.0
    }
}

/// [`FRAMES`] results of `make`, the same on every call.
pub fn varied(mut make: impl FnMut(&mut Random) -> Vec<u8>) -> Vec<Vec<u8>> {
    let mut random = Random::default();
    (0..FRAMES).map(|_| make(&mut random)).collect()
}

/// An RTU frame of address 1.
pub fn rtu(pdu: &[u8]) -> Vec<u8> {
    let body = [&[1], pdu].concat();
    [&body, &CRC.checksum(&body).to_le_bytes()[..]].concat()
}

/// A Modbus TCP frame of unit 1.
pub fn tcp(transaction: u8, pdu: &[u8]) -> Vec<u8> {
    [&[0, transaction, 0, 0, 0, u8::try_from(pdu.len() + 1).unwrap(), 1], pdu].concat()
}

/// The PDU that answers a read with `registers`.
pub fn read_reply(registers: &[u8]) -> Vec<u8> {
    [&[3, registers.len().try_into().unwrap()], registers].concat()
}

/// An unconnected EtherNet/IP message.
pub fn enip(context: u8, message: &[u8]) -> Vec<u8> {
    let len = u8::try_from(message.len()).unwrap();
    let header = [0x6F, 0, 16 + len, 0, 7, 0, 0, 0, 0, 0, 0, 0, context];
    [&header[..], &[0; 17], &[2, 0, 0, 0, 0, 0, 0xB2, 0, len, 0], message].concat()
}

/// An Alfa input image in `cdab`: both net weights as floats, then `shared` DWords.
pub fn alfa_image(random: &mut Random, shared: usize) -> Vec<u8> {
    // Stable, moving, tared, negative and overloaded, in kg with two decimals.
    let mut status = || 0x8402 | random.pick(&[0, 0, 0, 0x10, 0x10, 0x80, 0x08, 0x40]);
    let mut dwords = vec![0, status() | status() << 16];
    dwords.extend((0..2 + shared).map(|_| random.weight().to_bits()));
    dwords.iter().flat_map(|dword: &u32| dword.rotate_left(16).to_be_bytes()).collect()
}

/// A DDA record of two levels and a temperature.
pub fn dda_record(random: &mut Random) -> Vec<u8> {
    let mut field = |whole, decimals: u32| {
        let (whole, fraction) = (random.below(whole), random.below(10_u32.pow(decimals)));
        format!("{whole}.{fraction:0width$}", width = decimals as usize)
    };
    let text = format!("\x02{}:{}:{}\x03", field(900, 3), field(200, 3), field(120, 2));
    let sum: u16 = text.bytes().map(u16::from).sum();
    format!("{text}{:05}", sum.wrapping_neg()).into_bytes()
}

fn uwt_frame(first: u8, text: &str) -> Vec<u8> {
    let sum = text.bytes().fold(0, |sum, byte| sum ^ byte);
    [&[first], format!("{text}\x03{sum:02X}\x04").as_bytes()].concat()
}

/// A UWT continuous string, whose weights have one decimal and no point.
pub fn uwt_string(random: &mut Random) -> Vec<u8> {
    let state = random.pick(&['S', 'S', 'S', 'S', 'M', 'M', 'M', 'O']);
    let mut weight = || i64::from(random.below(100_000)) - 9_999;
    uwt_frame(0x02, &format!("{state}{:06}{:06}{:06}", weight(), weight(), weight()))
}

/// A UWT slave protocol's weight reply from address 1.
pub fn uwt_slave_reply(random: &mut Random) -> Vec<u8> {
    let state = random.pick(&['S', 'S', 'M']);
    uwt_frame(0x81, &format!("N{state}{:07.2}{:07.2}", random.weight(), random.weight()))
}

/// The UWT's registers 40010 to 40015.
pub fn uwt_registers(random: &mut Random) -> Vec<u8> {
    let [gross, net] = [(); 2].map(|()| random.below(100_000).to_be_bytes());
    [&gross[..], &[0, random.pick(&[0x04, 0x04, 0x00, 0x85])], &net, &[0, 1]].concat()
}

/// A UWT input image.
pub fn uwt_image(random: &mut Random) -> Vec<u8> {
    let [gross, net] = [(); 2].map(|()| random.below(100_000).to_be_bytes());
    let status = random.pick(&[0x12, 0x12, 0x10, 0x1A]);
    [&[0, 0, status, 0][..], &gross, &[0, 1], &net, &[0, 1], &[0; 16]].concat()
}

/// A Bextra frame of the first address.
pub fn bextra_frame(code: u8, data: &[u8]) -> Vec<u8> {
    let body = [&[0x02, code, 0x50], data].concat();
    let sum: u16 = body.iter().copied().map(u16::from).sum();
    [&body, &sum.to_be_bytes()[..]].concat()
}

/// A Bextra gross, tare or net weight.
pub fn bextra_reply(random: &mut Random) -> Vec<u8> {
    let status = random.pick(&[' ', ' ', ' ', ' ', ' ', '-', '-', 'O']);
    let data = format!("{status}{:05}", random.below(100_000));
    bextra_frame(random.pick(&[0x63, 0x64, 0x66]), data.as_bytes())
}

/// The channels of an RSG45 whose input image has all 280 bytes and every kind of value.
pub fn rsg45_layout() -> String {
    let mixed = (1..=10).map(|n| format!("u{n}=value+total64 d{n}=state m{n}=value "));
    mixed.chain((11..=15).map(|n| format!("d{n}=state+total64 "))).collect()
}

/// An RSG45 input image whose values, with their status bytes, have these sizes.
pub fn rsg45_image(random: &mut Random, sizes: impl Iterator<Item = usize>) -> Vec<u8> {
    let mut image = Vec::new();
    for size in sizes {
        match size {
            3 => image.extend([0, random.byte() & 1]),
            5 => image.extend(random.weight().to_be_bytes()),
            _ => image.extend(f64::from(random.weight()).to_be_bytes()),
        }
        image.push(if random.below(16) == 0 { random.pick(&[0x24, 0x4B]) } else { 0x80 });
    }
    image
}
