//! glam's vectors, quaternions and matrices, as the arrays that its serde impls write. A matrix goes
//! column by column.

use glam::*;

use crate::Deserialize;
use crate::codec::raw::{Reads, Shape};

macro_rules! as_array {
    ($($to:ident $from:expr => $($ty:ident $array:ty),+;)*) => {$($(
        writes!([] $ty, Shape::at_least(2), |value, out| out.admit(stringify!($ty)).put::<$array>(&value.$to()));
        reads!([] for $ty, Shape::at_least(Shape::<$array, Reads>::facts(&<$array>::__READS).min(true)), |reader| {
            reader.admit::<F>(stringify!($ty))?;
            read!(reader, $array).map($from)
        });
        max_size!([] $ty = size!($array));
        #[cfg(feature = "schema")]
        impl crate::Schema for $ty {
            const __BY_HAND: bool = false;

            fn describe(types: &mut crate::schema::Types) -> crate::schema::Type {
                <$array>::describe(types)
            }
        }
    )+)*};
}

as_array! {
    to_array Self::from_array =>
        Vec2 [f32; 2], Vec3 [f32; 3], Vec3A [f32; 3], Vec4 [f32; 4], Quat [f32; 4],
        DVec2 [f64; 2], DVec3 [f64; 3], DVec4 [f64; 4], DQuat [f64; 4],
        IVec2 [i32; 2], IVec3 [i32; 3], IVec4 [i32; 4], UVec2 [u32; 2], UVec3 [u32; 3], UVec4 [u32; 4];
    to_cols_array |array| Self::from_cols_array(&array) =>
        Mat2 [f32; 4], Mat3 [f32; 9], Mat3A [f32; 9], Mat4 [f32; 16], Affine2 [f32; 6], Affine3A [f32; 12],
        DMat2 [f64; 4], DMat3 [f64; 9], DMat4 [f64; 16], DAffine2 [f64; 6], DAffine3 [f64; 12];
}
