//! Samples as CSV.

use std::io::{self, Write};

/// Writes numbers under a header. A missing number is an empty cell.
pub(crate) fn write_table(
    out: &mut dyn Write,
    header: &[String],
    rows: impl Iterator<Item = Vec<Option<f64>>>,
) -> io::Result<()> {
    // A spreadsheet would run a name that starts like a formula.
    let inert = |name: &String| {
        if name.starts_with(['=', '+', '-', '@', '\t', '\r']) {
            format!("'{name}")
        } else {
            name.clone()
        }
    };
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(header.iter().map(inert))?;
    for row in rows {
        writer.write_record(
            row.iter().map(|cell| cell.map(|number| format!("{number:?}")).unwrap_or_default()),
        )?;
    }
    writer.flush()
}

#[test]
fn names_stay_text() {
    let mut out = Vec::new();
    write_table(
        &mut out,
        &["=SUM(A1)".into(), "a,\"b\"".into()],
        [vec![Some(-1.5), None]].into_iter(),
    )
    .unwrap();
    assert_eq!(String::from_utf8(out).unwrap(), "'=SUM(A1),\"a,\"\"b\"\"\"\n-1.5,\n");
}
