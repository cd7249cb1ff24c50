//! `force import tables` on whole exports, in the ways in which people save them.

use super::Project;
use itertools::Itertools;

const SHIPS: &str = "id,name,port,country,chilled\n1,Ada,Oslo,NO,yes\n2,Bø,Bergen,NO,no\n3,\"Cy, II\",Kiel,DE,yes\n\
                     4,Di,Kiel,DE,no\n5,Ed,Oslo,NO,no\n6,Flo,Lübeck,DE,yes\n";

/// Fish goes in chilled ships, and every third voyage has not ended.
fn voyages(delimiter: &str, date: fn(usize) -> String, number: fn(usize) -> String) -> String {
    let row = |row: usize| {
        let (ship, day) = (row % 6 + 1, row * 5 % 17 + 1);
        let cargo = if [1, 3, 6].contains(&ship) && row % 5 < 3 {
            "fish"
        } else {
            ["coal", "ore"][row / 4 % 2]
        };
        let back = if row.is_multiple_of(3) {
            String::new()
        } else {
            date(day + row % 7)
        };
        let (load, limit) = (
            row * 370 % 1900 + 100,
            row * 370 % 1900 + 100 + row % 4 * 90,
        );
        [
            format!("V-{row}"),
            ship.to_string(),
            cargo.into(),
            date(day),
            back,
            number(load),
            number(limit),
        ]
        .join(delimiter)
    };
    let header = [
        "voyage", "ship_id", "cargo", "sailed", "back", "load", "limit",
    ]
    .join(delimiter);
    [header]
        .into_iter()
        .chain((0..40).map(row))
        .map(|line| line + "\n")
        .collect()
}

fn iso(day: usize) -> String {
    format!("2025-03-{day:02}")
}

fn plain(number: usize) -> String {
    format!("{number}.5")
}

fn harbour() -> Project {
    Project::new(&[
        ("ships.csv", SHIPS),
        ("voyages.csv", &voyages(",", iso, plain)),
    ])
}

#[test]
fn keys_dependencies_and_rules_are_found() {
    let project = harbour();
    insta::assert_snapshot!(project.import("tables"));
    project.finds(&[
        "forall S1, S2. name(S1) = name(S2) -> S1 = S2",
        "forall S1, S2. port(S1) = port(S2) -> country(S1) = country(S2)",
        "forall V1. cargo(V1) = fish -> chilled(ship_id(V1))",
        "forall V1. le_number(load(V1), limit(V1))",
        "forall V1, D1. back(V1, D1) -> le_date(sailed(V1), D1)",
    ]);
}

#[test]
fn tables_as_people_save_them() {
    let project = harbour();
    project.import("tables");
    let (spec, result) = (project.spec(), project.run("data").ending(0, "").output);
    let clean = voyages(",", iso, plain);
    let (header, rows) = clean.split_once('\n').unwrap();
    let [loads, limits] = [5, 6].map(|column| {
        let cells = rows.lines().filter_map(|row| row.split(',').nth(column));
        cells.map(|cell| cell.parse::<f64>().unwrap()).sum::<f64>()
    });
    let grouped = |number: usize| {
        if number < 1000 {
            format!("{number},5")
        } else {
            format!("{}.{:03},5", number / 1000, number % 1000)
        }
    };
    let forms = [
        voyages(";", |day| format!("{day}.3.2025"), grouped),
        voyages(
            "\t",
            |day| format!("3/{day}/2025"),
            |number| format!("{number}5e-1"),
        ),
        voyages(
            "|",
            |day| format!("{day:02}/03/25"),
            |number| format!("${number}.50"),
        ),
        voyages(
            ", ",
            |day| format!("\"March {day}, 2025\""),
            |number| format!("{number}.5 kg"),
        ),
        clean.replace('\n', "\r"),
        voyages(",", |day| format!("{}T05:30:00+05:30", iso(day)), plain),
        voyages(",", |day| format!("{day} Mar 2025 12:00 AM"), plain),
        format!(
            "\u{FEFF}sep=;\r\n{}",
            clean.replace(',', ";").replace('\n', "\r\n")
        ),
        format!(
            "Voyages of 2025,,,,,,\n# exported\n\n{header}\n,,,,,t,t\n{rows}\
             ,,,,,,\nTotal,,,,,{loads},{limits}\n"
        ),
        format!("```csv\n{}```\n", clean.replace("0.5", "０．５")),
        format!("{clean}{header}\n").replace('\n', ",\n"),
        clean
            .lines()
            .zip(0..)
            .map(|(line, row)| {
                if row == 0 {
                    format!(",{line}")
                } else {
                    format!("{row},{line}")
                }
            })
            .join("\n"),
    ];
    for form in forms {
        let other = Project::new(&[("ships.csv", SHIPS), ("voyages.csv", &form)]);
        other.import("tables");
        assert_eq!(other.spec(), spec, "{form}");
        assert_eq!(other.run("data").ending(0, "").output, result, "{form}");
    }
    // A new export: other file names, titles, order of columns and encoding.
    let reversed = clean
        .replace("ship_id", "Ship ID")
        .lines()
        .map(|line| format!("{},x", line.rsplit(',').join(",")))
        .join("\n");
    project.write("new/trips-2025.csv", reversed);
    project.write(
        "new/SHIPS.csv",
        SHIPS.chars().map(|letter| letter as u8).collect_vec(),
    );
    assert_eq!(
        project
            .run("new")
            .ending(0, "`new/SHIPS.csv` is read as windows-125")
            .output,
        result
    );
}

/// The names are those that the spec would like for its variables.
#[test]
fn columns_with_gaps_are_compared_too() {
    let rows = (0..30_usize).map(|row| {
        let boss = row
            .checked_sub(1)
            .map_or(String::new(), |earlier| (earlier / 3).to_string());
        let (badge, desk) = if row % 4 == 0 {
            Default::default()
        } else {
            (format!("b{row}"), (row % 3 + 1).to_string())
        };
        let (fee, cap) = (row * 7 % 30 + 100, row * 7 % 30 + 100 + row % 5 * 20);
        format!(
            "{row},{boss},{},{badge},{desk},{},{fee},{cap}\n",
            9000 - 100 * row,
            row % 4 != 0 && row % 3 == 1
        )
    });
    let text = format!("id,boss_id,pay,X,Y,window,fee,cap\n{}", rows.format(""));
    let project = Project::new(&[
        ("staff.csv", &text),
        ("xylophones.csv", "id,tuned\n1,yes\n2,no\n"),
        ("visitors.csv", "id,name\n"),
    ]);
    assert!(
        project
            .import("tables")
            .contains("`visitors` is left out: it has no row")
    );
    project.finds(&[
        "forall A, B. boss_id(A, B) -> pay(A) < pay(B)",
        "forall A, B, V. X(A, V) & X(B, V) -> A = B",
        "forall A. Y(A, 2) <-> window(A)",
        "forall A. fee(A) <= cap(A)",
    ]);
}

/// All pairs of rows of both tables together would be too many to look at.
#[test]
fn a_single_odd_pair_among_many_rows_is_seen() {
    let table = |twin: usize| {
        let rows = (0..90).map(|row| {
            format!(
                "{row},a{},b{}\n",
                row % 45,
                if row == twin { 77 } else { row % 15 }
            )
        });
        format!("id,street,town\n{}", rows.format(""))
    };
    let project = Project::new(&[("homes.csv", &table(90)), ("shops.csv", &table(89))]);
    project.import("tables");
    let expected = "formula forall H1:home, H2:home. H1 ~= H2 -> \
                    home_street(H1) ~= home_street(H2) | home_town(H1) = home_town(H2)\n";
    assert_eq!(project.run("data").ending(0, "").output, expected);
}

#[test]
fn many_rows_are_all_looked_at() {
    let table = |odd: usize| {
        let rows = (0..20_000).map(|row| {
            let (street, town) = (row % 5000, if row == odd { 77 } else { row % 20 });
            let (left, end) = (
                if row % 7 == 0 {
                    String::new()
                } else {
                    format!("w{}", town % 10)
                },
                row + row % 3,
            );
            format!(
                "{row},n{row},a{street},b{town},{left},{row},{end},{},{}\n",
                row % 2 == 0,
                row % 4 == 0
            )
        });
        format!(
            "id,name,street,town,ward,start,end,even,fourth\n{}",
            rows.format("")
        )
    };
    let project = Project::new(&[("homes.csv", &table(usize::MAX))]);
    project.import("tables");
    project.finds(&[
        "forall A, B. name(A) = name(B) -> A = B",
        "forall A, B. street(A) = street(B) -> town(A) = town(B)",
        "forall A. start(A) <= end(A)",
        "forall A. fourth(A) -> even(A)",
    ]);
    let report = crate::support::force(&project.0, &["run", "spec.force", "--format", "report"])
        .ending(0, "")
        .output;
    assert!(
        report.contains("premise met in 5000 of 20000 rows of home"),
        "{report}"
    );
    project.write("data/homes.csv", table(12_345));
    assert!(
        !project
            .run("data")
            .ending(0, "")
            .output
            .contains("street(H1) ~= street(H2) | town(H1) = town(H2)")
    );
    let law = "forall A, B. street(A) = street(B) -> town(A) = town(B)";
    let answer = crate::support::force(&project.0, &["explain", "spec.force", law])
        .ending(0, "")
        .output;
    assert!(
        answer.contains("= 12345") && answer.lines().count() == 1,
        "{answer:.200}"
    );
    let spec = std::fs::read_to_string(project.0.path().join("spec.force")).unwrap();
    project.write("spec.force", format!("{spec}axiom {law}"));
    project.run("data").ending(2, "`12345`");
}

#[test]
fn counterexamples_are_tables_too() {
    let project = Project::new(&[("doors.csv", "id,open,lit\n1,yes,yes\n2,no,no\n3,no,yes\n")]);
    project.import("tables");
    project.write("bad/doors.csv", "id,open,lit\n1,yes,no\n");
    project.edit("examples ", "counterexamples \"bad\"\nexamples ");
    let reply = crate::support::force(&project.0, &["separate", "spec.force"]).ending(0, "");
    assert_eq!(
        reply.output,
        "formula forall D1:door. ~open(D1) | lit(D1)\n"
    );
}

#[test]
fn each_folder_is_an_example_where_names_return() {
    let project = Project::new(&[("doors.csv", "id,open,lit\n1,yes,yes\n2,no,no\n")]);
    project.import("tables");
    project.write("may/doors.csv", "id,open,lit\n1,no,yes\n");
    let both = crate::support::force(
        &project.0,
        &["run", "spec.force", "--examples", "data", "may"],
    )
    .ending(0, "")
    .output;
    assert!(
        both.contains("D1:door. ~open(D1) | lit(D1)")
            && !both.contains("D1:door. open(D1) | ~lit(D1)"),
        "{both}"
    );
}

#[test]
fn odd_cells_and_awkward_names() {
    let rows = (0..12).map(|row| {
        let size = ["NULL", "?", "-"]
            .get(row)
            .map_or(row.to_string(), |odd| odd.to_string());
        let (state, parent) = (
            ["Open", "open", "size"][row % 3],
            ["", "1.0", "2.0"][row % 3],
        );
        format!(
            "{row},{size},{state},{},0{row}1,{parent},,{}\n",
            ["open", "1 `x`"][row % 2],
            ["true", ""][row % 2]
        )
    });
    let text = format!(
        "ID,size,state,forall,2nd line,parent_id,notes,ok?\n{}",
        rows.format("")
    );
    let project = Project::new(&[("bug reports.csv", &text)]);
    insta::assert_snapshot!(project.import("tables"));
    project.finds(&["forall B1. _forall(B1) = open -> ok(B1)"]);
}

#[test]
fn a_new_export_that_does_not_fit_says_how_to_correct_the_spec() {
    let project = harbour();
    project.import("tables");
    let clean = voyages(",", iso, plain);
    let run = |(old, new): (&str, &str)| {
        project.write("data/voyages.csv", clean.replacen(old, new, 1));
        project.run("data").expect(2)
    };
    let changes = [
        ("coal", "salt"),
        ("coal", ""),
        ("V-1,2", "V-1,9"),
        ("V-1,", "V-0,"),
        ("100.5", "n/a"),
        ("cargo", "freight"),
    ];
    insta::assert_snapshot!(changes.into_iter().map(run).join(""));
}

#[test]
fn broken_or_ambiguous_tables() {
    let many = format!("id,on\n{}", "1\n".repeat(10_000_001));
    let wide = format!(
        "{}\n{}",
        (0..1000).map(|column| format!("c{column}")).format(","),
        "x\n".repeat(100_001)
    );
    let texts = [
        "",
        "a,b\n",
        "1,2\n3,4\n",
        "a,a\nx,y\n",
        "a,b\nx,y\nz\n",
        "a,b\nx,y\nx,y,z\n",
        "a,b\nx,\"y\nz,w\n",
        "id\n1\n2\n",
        "id,price\n1,1.5\n2,1.5\n3,2.5\n",
        "id,day\n1,01/02/2025\n2,03/02/2025\n",
        "id,day\n1,31/01/2025\n2,01/31/2025\n",
        "id;sum\n1;12\n2;1.234\n",
        "id,sum\n1,$12\n2,€3\n",
        &many,
        &wide,
    ];
    insta::assert_snapshot!(
        texts
            .iter()
            .map(|text| Project::new(&[("t.csv", text)]).import("tables"))
            .join("")
    );
}
