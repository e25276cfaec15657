//! Prints the clean build time and the binary size of a crate with 100 derived types, on pack-io
//! and on serde with postcard, and as batches and on bitcode. Arguments are features to turn on in pack-io.

use std::error::Error;
use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const TYPES: usize = 100;
const ROUNDS: usize = 3;

#[rustfmt::skip]
const FIELDS: [&str; 13] = [
    "u32", "String", "u64", "bool", "Option<String>", "i32", "f64", "Vec<u32>", "u8", "u16",
    "Option<u64>", "Vec<String>", "f32",
];

struct Library {
    name: &'static str,
    dependencies: String,
    derives: &'static str,
    /// Expressions for an optional `T` from `bytes`, and for a `Vec<u8>` from `value`.
    calls: [&'static str; 2],
}

/// Structs of 4 to 10 fields, with every fifth type an enum. Some hold earlier types, and `main`
/// decodes and encodes each one.
fn program(library: &Library) -> Result<String> {
    let mut source = String::new();
    for index in 0..TYPES {
        let field = |at: usize| match (index + at) % 9 {
            0 if index % 10 >= 2 => format!("T{}", index - 2),
            4 if index % 10 >= 1 => format!("Vec<T{}>", index - 1),
            _ => FIELDS[(index * 5 + at * 3) % FIELDS.len()].to_owned(),
        };
        writeln!(source, "#[derive({})]", library.derives)?;
        if index % 5 == 4 {
            let [a, b, c, d] = [0, 1, 2, 3].map(field);
            writeln!(source, "enum T{index} {{ A, B({a}), C {{ x: {b}, y: {c} }}, D({d}), E }}")?;
        } else {
            let fields: Vec<String> =
                (0..4 + index % 7).map(|at| format!("f{at}: {}", field(at))).collect();
            writeln!(source, "struct T{index} {{ {} }}", fields.join(", "))?;
        }
    }
    let [decode, encode] = library.calls;
    for index in 0..TYPES {
        writeln!(
            source,
            "#[inline(never)] fn echo{index}(bytes: &[u8]) -> Option<Vec<u8>> {{
                 let value: T{index} = std::hint::black_box({decode}.ok()?);
                 {encode}.ok()
             }}"
        )?;
    }
    let echoes: Vec<String> = (0..TYPES).map(|index| format!("echo{index}")).collect();
    writeln!(
        source,
        "fn main() {{
             let input = std::env::args().next().unwrap_or_default();
             for echo in [{}] {{ std::hint::black_box(echo(input.as_bytes())); }}
         }}",
        echoes.join(", ")
    )?;
    Ok(source)
}

fn cargo(folder: &Path, arguments: &[&str]) -> Result<()> {
    let mut command = Command::new(env!("CARGO"));
    command.current_dir(folder).args(arguments).arg("--quiet");
    command.env("CARGO_TARGET_DIR", folder.join("target")).env("CARGO_INCREMENTAL", "0");
    if command.status()?.success() {
        Ok(())
    } else {
        Err(format!("cargo {arguments:?} failed").into())
    }
}

/// Returns the seconds that a build of the crate and all its dependencies takes.
fn clean_build(folder: &Path, profile: &str) -> Result<f64> {
    cargo(folder, &["clean", "--profile", profile])?;
    let start = Instant::now();
    cargo(folder, &["build", "--offline", "--profile", profile])?;
    Ok(start.elapsed().as_secs_f64())
}

fn main() -> Result<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let features: Vec<String> = std::env::args().skip(1).collect();
    let libraries = [
        Library {
            name: "pack-io",
            dependencies: format!(
                "pack-io = {{ path = {:?}, features = {features:?} }}",
                root.join("pack-io")
            ),
            derives: "pack_io::Serialize, pack_io::Deserialize",
            calls: ["pack_io::decode(bytes)", "pack_io::encode(&value)"],
        },
        Library {
            name: "serde-postcard",
            dependencies: "serde = { version = '1', features = ['derive'] }
                postcard = { version = '1', default-features = false, features = ['use-std'] }"
                .into(),
            derives: "serde::Serialize, serde::Deserialize",
            calls: ["postcard::from_bytes(bytes)", "postcard::to_stdvec(&value)"],
        },
        Library {
            name: "pack-io-batch",
            dependencies: format!(
                "pack-io = {{ path = {:?}, features = ['batch'] }}",
                root.join("pack-io")
            ),
            derives: "pack_io::Serialize, pack_io::Deserialize, pack_io::Batch",
            calls: ["pack_io::batch::decode(bytes)", "pack_io::batch::encode(&value)"],
        },
        Library {
            name: "bitcode",
            dependencies: "bitcode = '0.6.9'".into(),
            derives: "bitcode::Encode, bitcode::Decode",
            calls: ["bitcode::decode(bytes)", "Ok::<_, ()>(bitcode::encode(&value))"],
        },
    ];
    let folder = |library: &Library| root.join("target/build-cost").join(library.name);
    for library in &libraries {
        let folder = folder(library);
        fs::create_dir_all(folder.join("src"))?;
        fs::write(folder.join("src/main.rs"), program(library)?)?;
        let manifest = format!(
            "[package]\nname = 'cost'\nedition = '2024'\n[dependencies]\n{}\n\
             [profile.release]\nstrip = true\n[workspace]\n",
            library.dependencies
        );
        fs::write(folder.join("Cargo.toml"), manifest)?;
        cargo(&folder, &["fetch"])?;
    }
    let mut best = libraries.each_ref().map(|_| [f64::INFINITY; 2]);
    for _ in 0..ROUNDS {
        for (column, profile) in ["dev", "release"].into_iter().enumerate() {
            for (library, best) in libraries.iter().zip(&mut best) {
                best[column] = best[column].min(clean_build(&folder(library), profile)?);
            }
        }
    }
    println!(
        "| {TYPES} types | debug build | release build | stripped release binary |\n|---|--:|--:|--:|"
    );
    for (library, [debug, release]) in libraries.iter().zip(best) {
        let binary = format!("target/release/cost{}", std::env::consts::EXE_SUFFIX);
        let size = fs::metadata(folder(library).join(binary))?.len() / 1024;
        println!("| {} | {debug:.1} s | {release:.1} s | {size} KiB |", library.name);
    }
    Ok(())
}
