//! Weather files as people save them, and the messages that bad ones get.

use pack_io_examples::date::Date;
use pack_io_examples::weather::{Day, parse_csv};

const HEADER: &str = "date,precipitation,temp_max,temp_min,wind,weather";
const ROW: &str = "2020/03/01,1.5,8.25,-2.0,4.5,rain";

fn message(text: &str) -> String {
    parse_csv(text.as_bytes()).unwrap_err().to_string()
}

#[test]
fn spreadsheet_habits_do_not_change_the_record() {
    let expected = [Day {
        date: Date { year: 2020, month: 3, day: 1 },
        precipitation: 1.5,
        temp_max: 8.25,
        temp_min: -2.0,
        wind: 4.5,
        weather: "rain".into(),
    }];
    let plain = format!("{HEADER}\n{ROW}\n");
    for text in [
        plain.clone(),
        format!("\u{FEFF}{HEADER}\r\n{ROW}"),
        format!("Daily weather\n\n{HEADER},\n,,,,,,\n{ROW},\n\n"),
        format!("sep=;\n{}", plain.replace(',', ";").replace('.', ",")),
        plain.replace(',', "\t"),
        plain.replace(',', " , ").replace("-2", "\u{2212}2"),
        "Weather,Wind,Note,Temp Min,Temp Max,Precipitation,Date\n\"rain\",4.5,x,-2,8.25,1.5,2020-3-1"
            .into(),
    ] {
        assert_eq!(parse_csv(text.as_bytes()).unwrap(), expected, "{text:?}");
    }
}

#[test]
fn a_bad_row_is_named_by_its_line() {
    for (row, expected) in [
        ("2020/03/02,wet,8,2,4,rain", r#"precipitation is "wet"; expected a number such as 12.8"#),
        ("2020/03/02,1,NaN,2,4,rain", r#"temp_max is "NaN"; expected a number such as 12.8"#),
        ("2020/03/02,1,8,2,,rain", r#"wind is ""; expected a number such as 12.8"#),
        (
            r#"2020/03/02,"1,234",8,2,4,rain"#,
            r#"precipitation is "1,234"; expected a decimal point and no thousands separator"#,
        ),
        (
            "02/03/2020,1,8,2,4,rain",
            r#"date is "02/03/2020"; expected a date with the year first, such as 2012-01-31"#,
        ),
        ("2020/03/02,1,8,2,4", "expected 6 fields, found 5"),
        ("2020/03/02,1,5,8,2,4,rain", "expected 6 fields, found 7"),
        (
            r#"2020/03/02,1,8,2,4,"rain"#,
            r#"weather is "rain…"; expected one line of text; is a quote left open?"#,
        ),
    ] {
        for newline in ["\n", "\r\n", "\r"] {
            let text = [HEADER, ROW, "", row, ROW].join(newline);
            assert_eq!(message(&text), format!("line 4: {expected}"));
        }
    }
}

#[test]
fn a_bad_header_is_named_by_its_line() {
    let no_wind = format!("Title\n{}\n{ROW}", HEADER.replace("wind", "gust"));
    assert_eq!(message(&no_wind), "line 2: the header has no column named wind");
    let two_winds = format!("{HEADER},wind\n{ROW},1");
    assert_eq!(message(&two_winds), "line 1: the header has two columns named wind");
    assert_eq!(message(HEADER), "line 1: no records follow the header");
    assert!(message("").starts_with("line 1: the header has no column named date, "));
}
