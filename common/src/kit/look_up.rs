//! Trading memory for branches, where memory is cheap.

/// A function of one byte, taken from a table that is filled when compiling. On bare metal, where
/// flash is the scarcer, it is worked out each time. The body becomes a `const fn` of its own, so
/// it sees no variable and no `Self`, and its type must be `Copy`. Not part of the interface.
///
/// ```
/// const fn is_even_parity(byte: u8) -> bool {
///     gaugewire_common::look_up!(byte, |byte| -> bool { byte.count_ones() % 2 == 0 })
/// }
/// assert_eq!([0x00, 0x01, 0x7F, 0xFF].map(is_even_parity), [true, false, false, true]);
/// ```
#[doc(hidden)]
#[macro_export]
macro_rules! look_up {
    ($byte:expr, |$each:ident| -> $type:ty $body:block) => {{
        // Outside the block, where the names of its items cannot hide the caller's.
        let byte: u8 = $byte;
        {
            #[inline]
            const fn work_out($each: u8) -> $type $body

            #[inline]
            #[allow(clippy::indexing_slicing, reason = "the table has a place for every byte")]
            const fn look_up(byte: u8) -> $type {
                const TABLE: &[$type; 256] = &{
                    let mut table = [work_out(0); 256];
                    let mut byte = u8::MAX;
                    while byte > 0 {
                        table[byte as usize] = work_out(byte);
                        byte -= 1;
                    }
                    table
                };
                if cfg!(target_os = "none") { work_out(byte) } else { TABLE[byte as usize] }
            }

            look_up(byte)
        }
    }};
}
