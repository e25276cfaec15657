//! `generate typescript`. What the modules do is tested in the folder `typescript`.

use std::fs;

use pack_io::Schema;
use pack_io::columnar::{Row, Table};

use crate::support::{File, Order, with};

#[test]
fn a_check_fails_until_the_file_is_as_it_would_be_written() {
    let out = File::absent();
    let check = || with::<Order>(&format!("generate typescript --check --out {}", out.0), "");
    assert!(check().code == Some(1) && check().err.contains("does not exist"));
    with::<Vec<Order>>(&format!("generate typescript --out {}", out.0), "").text();
    assert!(check().code == Some(1) && check().err.contains("is stale"));
    with::<Order>(&format!("generate typescript --out {}", out.0), "").text();
    assert_eq!(check().text(), "");
    assert!(
        with::<Order>("generate typescript --check --out -", "").error().contains("path of a file")
    );

    let source = with::<Order>("generate typescript", "").text();
    assert_eq!(fs::read_to_string(&out.0).unwrap(), source);
    fs::write(&out.0, source.replace('\n', "\r\n")).unwrap();
    assert_eq!(check().text(), "");
}

#[test]
fn another_file_is_not_replaced() {
    let own = File::new("export const mine = 1;");
    assert!(
        with::<Order>(&format!("generate typescript --out {}", own.0), "")
            .error()
            .contains("left as it is")
    );
    assert_eq!(fs::read_to_string(&own.0).unwrap(), "export const mine = 1;");
}

#[test]
fn a_module_has_only_what_its_schema_needs() {
    let [plain, with_id] =
        [with::<Order>("generate typescript", ""), with::<uuid::Uuid>("generate typescript", "")]
            .map(|run| run.text());
    assert!(plain.contains("export interface Order {\n  id: bigint;\n  tags: string[];\n}"));
    assert_eq!(
        [&plain, &with_id].map(
            |text| ["function readUuid", "function readString"].map(|name| text.contains(name))
        ),
        [[false, true], [true, false]]
    );
}

#[test]
#[allow(dead_code)]
fn a_part_that_only_rust_can_read_is_refused_with_its_path() {
    #[derive(Schema)]
    enum Event {
        Paid {
            #[pack_io(with = "pack_io::serde::compat")]
            cents: u64,
        },
    }
    #[derive(Row, Schema)]
    struct Sample {
        at: u64,
    }
    #[derive(Table, Schema)]
    struct Series {
        #[columnar(class = "vec")]
        samples: Vec<Sample>,
    }
    #[derive(Schema)]
    struct Report {
        series: Option<Series>,
    }
    let (opaque, table) = (
        with::<Vec<Event>>("generate typescript", "").error(),
        with::<Report>("generate typescript", "").error(),
    );
    assert!(opaque.contains("Event.Paid.cents: ") && opaque.contains("schema = "), "{opaque}");
    assert!(table.contains("Report.series: ") && table.contains("batch"), "{table}");
}

#[test]
fn a_long_chain_of_types_does_not_overflow_the_stack() {
    let link = |at: usize| {
        format!(
            r#""T{at}":{{"struct":{{"fields":[{{"name":"0","type":{{"option":{{"named":"T{}"}}}}}}]}}}}"#,
            (at + 1) % 3000
        )
    };
    let types = Vec::from_iter((0..3000).map(link)).join(",");
    let schema =
        File::new(format!(r#"{{"pack_io_schema":1,"root":{{"named":"T0"}},"types":{{{types}}}}}"#));
    assert!(schema.run("generate typescript", "").text().contains("export function decodeT2999("));
}
