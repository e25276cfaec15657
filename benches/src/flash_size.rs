//! Prints the flash and the stack that postcard takes on a Cortex-M4, with pack-io and with serde
//! and the postcard crate. Each program is run under qemu, and all must give the same reply.

use std::error::Error;
use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const TARGET: &str = "thumbv7em-none-eabihf";

struct Library {
    name: &'static str,
    dependencies: String,
    /// Declares the derives `Read` and `Write`, and the functions `read` and `write`.
    prelude: &'static str,
}

/// Fills the unused stack with a pattern, calls `handle`, and prints how much of the pattern it
/// overwrote and its reply. It makes Linux system calls, which qemu answers.
const HARNESS: &str = r#"
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! { loop {} }

#[unsafe(no_mangle)]
unsafe extern "C" fn _start() -> ! {
    static mut REPLY: [u32; 33] = [0; 33];
    unsafe {
        let (reply, top): (&mut [u32; 33], *mut u32);
        reply = &mut *&raw mut REPLY;
        core::arch::asm!("mov {}, sp", out(reg) top);
        (1..2048).for_each(|at| top.sub(at).write_volatile(0xA5A5_A5A5));
        let out = core::slice::from_raw_parts_mut(reply.as_mut_ptr().add(1).cast(), 128);
        let len = handle(core::hint::black_box(INPUT), core::hint::black_box(out)).unwrap_or(0);
        reply[0] = 4 * (1..2048).rfind(|at| top.sub(*at).read_volatile() != 0xA5A5_A5A5).unwrap_or(0) as u32;
        core::arch::asm!("movs r7, 4", "svc 0", "movs r0, 0", "movs r7, 1", "svc 0",
            in("r0") 1, in("r1") reply.as_ptr(), in("r2") 4 + len, options(noreturn));
    }
}
"#;

/// Reads one of five commands, which borrows, and writes one report.
const ONE_COMMAND: &str = r#"
const INPUT: &[u8] = b"\x03\x05probe";

#[derive(Read)]
enum Command<'a> { Ping, SetRate { hertz: u16 }, Move(i32, i32), Name(&'a str), Store { address: u32, data: &'a [u8] } }

#[derive(Write)]
struct Report<'a> { sequence: u32, celsius: f32, ok: bool, battery: Option<u16>, name: &'a str }

#[inline(never)]
fn handle(input: &[u8], out: &mut [u8]) -> Option<usize> {
    let (sequence, name) = match read(input)? {
        Command::Ping => (0, ""),
        Command::SetRate { hertz } => (hertz.into(), ""),
        Command::Move(x, y) => ((x ^ y) as u32, ""),
        Command::Name(name) => (300, name),
        Command::Store { address, data } => (address ^ data.len() as u32, ""),
    };
    let report = Report { sequence, celsius: 20.5, ok: true, battery: Some(3012), name };
    write(core::hint::black_box(&report), out)
}
"#;

/// Structs of 3 to 7 fields, with every fifth type an enum. The first byte says which one to read
/// and write back.
fn twenty_types() -> Result<String> {
    const FIELDS: [&str; 9] =
        ["u32", "bool", "i16", "f32", "Option<u16>", "u8", "[u8; 4]", "u64", "i32"];
    let mut source = String::from("const INPUT: &[u8] = &[1; 64];\n");
    let mut arms = String::new();
    for index in 0..20 {
        let field = |at: usize| match (index + at) % 7 {
            0 if index % 5 >= 1 => format!("T{}", index - 1),
            _ => FIELDS[(index * 4 + at * 2) % FIELDS.len()].to_owned(),
        };
        source.push_str("#[derive(Read, Write)]\n");
        if index % 5 == 4 {
            let [a, b, c] = [0, 1, 2].map(field);
            writeln!(source, "enum T{index} {{ A, B({a}), C {{ x: {b}, y: {c} }} }}")?;
        } else {
            let fields: Vec<String> =
                (0..3 + index % 5).map(|at| format!("f{at}: {}", field(at))).collect();
            writeln!(source, "struct T{index} {{ {} }}", fields.join(", "))?;
        }
        writeln!(arms, "{index} => write(core::hint::black_box(&read::<T{index}>(rest)?), out),")?;
    }
    writeln!(
        source,
        "#[inline(never)] fn handle(input: &[u8], out: &mut [u8]) -> Option<usize> {{
             let (kind, rest) = input.split_first()?;
             match kind {{ {arms} _ => None }}
         }}"
    )?;
    Ok(source)
}

/// Returns the bytes of an ELF file's sections that go into flash.
fn flash_of(elf: &[u8]) -> Option<usize> {
    const LOADED: usize = 2;
    const ZEROED: usize = 8;
    let word = |at: usize| Some(u32::from_le_bytes(*elf.get(at..)?.first_chunk()?) as usize);
    let headers = (0..word(48)? & 0xFFFF).map(|index| Some(word(32)? + 40 * index));
    let size = |header: usize| match word(header + 8)? & LOADED != 0 && word(header + 4)? != ZEROED
    {
        true => word(header + 20),
        false => Some(0),
    };
    headers.map(|header| size(header?)).sum()
}

/// Builds and runs both programs, and returns each one's flash, stack and reply.
fn measure(
    root: &Path,
    library: &Library,
    programs: &[String],
) -> Result<Vec<(usize, u32, Vec<u8>)>> {
    let folder = root.join("target/flash-size").join(library.name);
    fs::create_dir_all(folder.join("src/bin"))?;
    for (index, program) in programs.iter().enumerate() {
        let source = format!("#![no_std]\n#![no_main]\n{}{program}{HARNESS}", library.prelude);
        fs::write(folder.join(format!("src/bin/{}-{index}.rs", library.name)), source)?;
    }
    let manifest = format!(
        "[package]\nname = 'flash'\nedition = '2024'\n[dependencies]\n{}\n[profile.release]\n\
         opt-level = 's'\nlto = true\ncodegen-units = 1\npanic = 'abort'\n[workspace]\n",
        library.dependencies
    );
    fs::write(folder.join("Cargo.toml"), manifest)?;
    let mut build = Command::new(root.join("scripts/cross"));
    build.args([TARGET, "--quiet", "--release", "--manifest-path"]).arg(folder.join("Cargo.toml"));
    let built = build.stderr(std::process::Stdio::inherit()).output()?;
    if !built.status.success() {
        return Err(format!("{} does not build", library.name).into());
    }
    let run = |index| {
        let binary = root.join(format!("target/cross/{TARGET}/release/{}-{index}", library.name));
        let flash = flash_of(&fs::read(&binary)?).ok_or("not an ELF file")?;
        let printed = Command::new("qemu-arm").args(["-cpu", "max"]).arg(&binary).output()?.stdout;
        let (stack, reply) = printed.split_first_chunk().ok_or("the program printed nothing")?;
        Ok((flash, u32::from_le_bytes(*stack), reply.to_vec()))
    };
    (0..programs.len()).map(run).collect()
}

fn main() -> Result<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let ours = Library {
        name: "pack-io",
        dependencies: format!(
            "pack-io = {{ path = {:?}, default-features = false, features = ['derive', 'postcard'] }}",
            root.join("pack-io")
        ),
        prelude: "use pack_io::{DeserializeView as Read, Serialize as Write, postcard};
            fn read<'a, T: Read<'a>>(bytes: &'a [u8]) -> Option<T> { postcard::from_bytes_view(bytes).ok() }
            fn write<T: Write>(value: &T, out: &mut [u8]) -> Option<usize> { Some(postcard::to_slice(value, out).ok()?.len()) }",
    };
    let theirs = Library {
        name: "serde-postcard",
        dependencies: "serde = { version = '1', default-features = false, features = ['derive'] }
            postcard = { version = '1', default-features = false }"
            .into(),
        prelude: "use serde::{Deserialize as Read, Serialize as Write};
            fn read<'a, T: Read<'a>>(bytes: &'a [u8]) -> Option<T> { postcard::from_bytes(bytes).ok() }
            fn write<T: Write>(value: &T, out: &mut [u8]) -> Option<usize> { Some(postcard::to_slice(value, out).ok()?.len()) }",
    };
    let programs = [ONE_COMMAND.to_owned(), twenty_types()?];
    let (ours, theirs) = (measure(&root, &ours, &programs)?, measure(&root, &theirs, &programs)?);
    println!(
        "| Bytes | pack-io's flash | serde + postcard | ratio | pack-io's stack | serde + postcard |"
    );
    println!("|---|--:|--:|--:|--:|--:|");
    for ((name, ours), theirs) in ["One command", "20 types"].into_iter().zip(ours).zip(theirs) {
        if ours.2.is_empty() || ours.2 != theirs.2 {
            return Err(format!("the replies differ: {:02X?} and {:02X?}", ours.2, theirs.2).into());
        }
        let ratio = ours.0 as f64 / theirs.0 as f64;
        println!("| {name} | {} | {} | {ratio:.2} | {} | {} |", ours.0, theirs.0, ours.1, theirs.1);
    }
    Ok(())
}
