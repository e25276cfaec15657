//! Every diagnostic of the derives, against its recorded text. `TRYBUILD=overwrite` records anew.

#[test]
fn mistakes_get_helpful_errors() {
    trybuild::TestCases::new().compile_fail("tests/ui/*/*.rs");
}
