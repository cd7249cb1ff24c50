//! Each form of a file gives the structures that it means.

use super::*;
use crate::api::disk::read_source;
use crate::api::examples::read_examples;
use crate::data::{jsonl, write};

fn clean() -> String {
    format!("{HEADER}\n1,0,1,0,1,1\n0,1,0,1,0,1\n")
}

#[test]
fn a_row_and_an_object_give_their_structure() {
    let rows = factories(clean());
    insta::assert_snapshot!(write::example(&rows[0]), @r"
    example {
      worker = {w1}
      shift = {s1, s2}
      works = {(w1, s1)}
      open = true
      last = {w1 -> s2}
      boss = w1
    }
    ");
    insta::assert_snapshot!(
        jsonl::line(&rows[1], &[]),
        @r#"{"worker":["w1"],"shift":["s1","s2"],"works":[["w1","s2"]],"open":false,"last":[["w1","s1"]],"boss":"w1"}"#
    );
    assert_eq!(factories(OBJECT), rows[..1]);
}

#[test]
fn tables_as_people_save_them() {
    let clean = clean();
    let with_delimiter = |delimiter| {
        clean
            .replace(',', delimiter)
            .replace(&format!("W1{delimiter}S"), "W1,S")
    };
    let with_cells = |one, zero| {
        format!(
            "{HEADER}\n{}",
            clean[HEADER.len()..].replace('1', one).replace('0', zero)
        )
    };
    let forms = [
        format!("\u{FEFF}{clean}"),
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        clean.replace('\n', ",\n"),
        clean.replace('\n', "\n\n,,,,,\n"),
        clean.replace('"', ""),
        clean.replace(',', " , "),
        clean.replace(',', ";"),
        clean.replace("boss=W1", "W1 = boss"),
        clean.trim_end().into(),
        with_delimiter(";"),
        with_delimiter("\t"),
        with_delimiter("|"),
        with_cells("TRUE", "false"),
        with_cells("\"1\"", "\"0\""),
        with_cells("1.0", "0"),
        with_cells("1", "0.000e+00"),
        format!("sep=;\n{}", with_delimiter(";")),
        format!("Shifts, week 1,,,,\n\n{clean}"),
        clean.to_uppercase(),
        clean.to_lowercase().replace("boss=w1", "w1=Boss"),
        format!("Remarks,{HEADER},By\n:(,1,0,1,0,1,1,5\" disk\n\"a \"\"b,\nc\",0,1,0,1,0,1,\n"),
        format!("Remarks,{HEADER}\n# 1,1,0,1,0,1,1\n# checked,,,,,,\n# 2,0,1,0,1,0,1\n"),
        format!("{HEADER}\n1,0,1,0,1,1\n{}\n0;1;0;1;0;1\n", HEADER.replace(',', ";")),
        format!("# from the planner\n{clean}"),
        format!(",{HEADER}\n0,1,0,1,0,1,1\n1,0,1,0,1,0,1\n"),
        format!("{HEADER}\n1,0,1,0,1,1\n\u{FEFF}{HEADER}\n0,1,0,1,0,1\n"),
        format!("{HEADER},le(S1,S2),le(S2,S1)\n1,0,1,0,1,1,1,0\n0,1,0,1,0,1,1,0\n"),
        "works(W1,S1),works(W1,S2),open,le(S1,last(W1)),le(S2,last(W1)),boss=W1\n1,0,1,1,1,1\n0,1,0,1,0,1".into(),
        "works(W1,S1),works(W1,S2),open,le(last(W1),S1),boss=W1\n1,0,1,0,1\n0,1,0,1,1".into(),
    ];
    for form in forms {
        assert_eq!(factories(&form), factories(&clean), "{form}");
    }
}

#[test]
fn utf16_with_a_byte_order_mark() {
    for text in [clean(), OBJECT.into()] {
        let marked = format!("\u{FEFF}{text}");
        for bytes_of in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<u8> = marked.encode_utf16().flat_map(bytes_of).collect();
            assert_eq!(factories(bytes), factories(&text));
        }
    }
}

#[test]
fn objects_as_programs_write_them() {
    let reversed = OBJECT.replace(r#"["early","late"]"#, r#"["late","early"]"#);
    let forms = [
        OBJECT.replace(',', ",\n  "),
        format!("[\n{OBJECT}\n]"),
        OBJECT.replace(r#"{"w":"late"}"#, r#"[["w","late"]]"#),
        OBJECT.replace(r#""early""#, "10").replace(r#""late""#, "2"),
        OBJECT.replace("true", "1"),
        OBJECT.replace(r#""boss":"w""#, r#""b\u006fss":"\u0077""#),
        reversed.replacen(
            '{',
            r#"{"le":[["early","early"],["early","late"],["late","late"]],"#,
            1,
        ),
    ];
    for form in forms {
        assert_eq!(factories(&form), factories(OBJECT), "{form}");
    }
    assert_eq!(
        factories(reversed),
        factories(format!("{HEADER}\n0,1,1,1,0,1"))
    );
}

#[test]
fn elements_are_ordered_by_number() {
    assert_eq!(
        factories(clean().replace("S1", "S9").replace("S2", "S10")),
        factories(clean())
    );
}

#[test]
fn conventions_and_the_name_fill_in_the_rest() {
    let (signature, conventions) = dinner();
    let text = "eats(G1),eats(G2),eats(G3),between(G1,G2,G3)\n1,0,0,0";
    let read = structures(read("3-3-2.csv", text.as_bytes(), &signature, &conventions));
    insta::assert_snapshot!(write::example(&read[0]), @r"
    example {
      guest = {g1, g2, g3}
      card = {c1, c2, c3}
      dish = {d1, d2}
      eats = {g1}
      holds = {g1 -> c1, g2 -> c2, g3 -> c3}
      between = {(g1, g3, g2), (g2, g1, g3), (g3, g2, g1)}
    }
    ");
}

#[test]
fn six_of_the_sixteen_rows_are_rings_of_four() {
    let (signature, conventions) = dinner();
    let header = "between(G1,G2,G3),between(G1,G2,G4),between(G1,G3,G4),between(G2,G3,G4),eats(G1),eats(G2),eats(G3),eats(G4)";
    let is_ring = |row: &u8| {
        let text = format!(
            "{header}\n{},{},{},{},0,0,0,0",
            row & 1,
            row >> 1 & 1,
            row >> 2 & 1,
            row >> 3
        );
        let error = read("4-4-1.csv", text.as_bytes(), &signature, &conventions)
            .err()
            .map(Error::from);
        error
            .inspect(|error| assert!(error.to_string().contains("`G4` on a ring"), "{error}"))
            .is_none()
    };
    assert_eq!(
        (0..16).filter(is_ring).collect::<Vec<_>>(),
        [0, 3, 6, 9, 12, 15]
    );
}

#[test]
fn a_folder_gives_its_files_and_names_what_it_skips() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("b.CSV", &*clean()),
        ("a.jsonl", &format!("\n{OBJECT}")),
        ("notes.txt", "?"),
        (".swap", "?"),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let input =
        read_examples(&[folder.path().into()], &factory(), &Conventions::default()).unwrap();
    let lines: Vec<_> = input
        .batches
        .iter()
        .map(|batch| batch.origin.lines.clone())
        .collect();
    assert_eq!(lines, [vec![2], vec![2, 3]]);
    assert_eq!(input.warnings.len(), 1);
    assert!(
        input.warnings[0]
            .render(false)
            .contains("notes.txt` is skipped")
    );
}

#[test]
fn a_source_that_is_too_large_or_absent_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file()
        .set_len(crate::diagnostic::limits::SOURCE_BYTES as u64 + 1)
        .unwrap();
    let message = |path: &std::path::Path| read_source(path).unwrap_err().render(false);
    assert!(message(file.path()).contains("larger than the limit of 16 MiB"));
    assert!(message(&file.path().with_extension("absent")).contains("there is no such file"));
    #[cfg(unix)]
    assert!(message("/dev/zero".as_ref()).contains("is not text"));
}

#[test]
fn a_long_file_of_objects_keeps_its_order_and_its_line_numbers() {
    let closed = OBJECT.replace("true", "false");
    let text = format!("{OBJECT}\n\n{closed}\n").repeat(4000);
    let expected = [factories(OBJECT), factories(&closed)].concat();
    for layout in [text.clone(), text.replace(',', ",\n")] {
        assert!(
            factories(layout)
                .chunks(2)
                .eq(std::iter::repeat_n(&expected[..], 4000))
        );
    }
    let input = read(
        "shifts",
        text.as_bytes(),
        &factory(),
        &Conventions::default(),
    )
    .unwrap();
    let lines = input
        .batches
        .iter()
        .flat_map(|batch| batch.origin.lines.iter().copied());
    assert!(lines.eq((1..=12000).filter(|line| line % 3 != 2)));
    let broken = read(
        "shifts",
        (text + "{}").as_bytes(),
        &factory(),
        &Conventions::default(),
    );
    assert!(
        Error::from(broken.unwrap_err())
            .to_string()
            .contains("shifts:12001:1")
    );
}
