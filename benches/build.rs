//! Generates the protobuf crate's types for the relay benchmark.

fn main() {
    println!("cargo::rerun-if-changed=src/data/orders.proto");
    protobuf_codegen::Codegen::new()
        .pure()
        .include("src/data")
        .input("src/data/orders.proto")
        .customize(protobuf_codegen::Customize::default().lite_runtime(true))
        .cargo_out_dir("protobuf")
        .run_from_script();
}
