//! A triangle mesh: plain floats, laid out so that a codec may copy them whole.

use pack_io_harness::Rng;

for_every_entrant! {
    #![derive(bincode_2::Encode, bincode_2::Decode)]

    #[repr(C)]
    #[derive(pack_io::DeserializeView)]
    pub struct Vector {
        x: f32,
        y: f32,
        z: f32,
    }

    #[repr(C)]
    #[derive(pack_io::DeserializeView)]
    pub struct Triangle {
        a: Vector,
        b: Vector,
        c: Vector,
        normal: Vector,
    }

    /// A [`Vector`] whose layout is left to the compiler.
    pub struct LooseVector {
        x: f32,
        y: f32,
        z: f32,
    }

    /// A [`Triangle`] whose layout is left to the compiler.
    pub struct LooseTriangle {
        a: LooseVector,
        b: LooseVector,
        c: LooseVector,
        normal: LooseVector,
    }
}

pub fn generate(count: usize) -> Vec<Triangle> {
    let mut rng = Rng::new(2);
    (0..count).map(|_| triangle(&mut rng)).collect()
}

pub fn generate_loose(count: usize) -> Vec<LooseTriangle> {
    let loosen = |Triangle { a, b, c, normal }| {
        let [a, b, c, normal] = [a, b, c, normal].map(|Vector { x, y, z }| LooseVector { x, y, z });
        LooseTriangle { a, b, c, normal }
    };
    generate(count).into_iter().map(loosen).collect()
}

fn triangle(rng: &mut Rng) -> Triangle {
    Triangle {
        a: vector(rng, 100.0),
        b: vector(rng, 100.0),
        c: vector(rng, 100.0),
        normal: vector(rng, 1.0),
    }
}

fn vector(rng: &mut Rng, extent: f32) -> Vector {
    let [x, y, z] = [(); 3].map(|()| rng.float(-extent..extent));
    Vector { x, y, z }
}
