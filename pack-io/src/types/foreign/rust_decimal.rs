//! `Decimal`: a byte of sign and scale, then the digits as an integer.

use rust_decimal::Decimal;

use crate::SerialError;
use crate::base::varint;
use crate::codec::format::{Foreign, Rules, SpecialKind};
use crate::codec::raw::Shape;

const NEGATIVE: u8 = 0x80;

fn parse(text: &str) -> Option<Decimal> {
    text.parse().or_else(|_| Decimal::from_scientific(text)).ok()
}

writes!([] Decimal, Shape::at_least(2), |decimal, out| match out.rules().foreign() {
    // `rescale` can go past the crate's own limit.
    _ if decimal.scale() > 28 => out.fail(SerialError::InvalidValue { kind: "Decimal with a scale above 28" }),
    Foreign::Native => {
        let head = decimal.scale() as u8 | if decimal.is_sign_negative() { NEGATIVE } else { 0 };
        out.run().put(&head).put(&decimal.mantissa().unsigned_abs()).end()
    }
    Foreign::Serde | Foreign::Special => out.formatted(format_args!("{decimal}")),
});
reads!([] for Decimal, Shape::at_least(2), |reader| {
    let decimal = if reader.foreign() == Foreign::Native {
        let (head, digits) = (read!(reader, u8)?, read!(reader, u128)?);
        let scaled = |digits| Decimal::try_from_i128_with_scale(digits, (head & !NEGATIVE).into()).ok();
        i128::try_from(digits).ok().and_then(scaled).map(|mut decimal| {
            decimal.set_sign_negative(head & NEGATIVE != 0);
            decimal
        })
    } else if let Some(number) = reader.special::<F>(SpecialKind::Decimal)? {
        Decimal::try_from_i128_with_scale(number.whole, number.part).ok()
    } else {
        reader.parsed::<F, _>(parse)?
    };
    reader.valid(decimal, "Decimal")
});
// As text it is a length, a sign, 29 digits and a point.
max_size!([] Decimal = if POSTCARD { 32 } else { 1 + varint::max_len(96) });
