//! Tables that are easy to misread. Each is read as it is meant, or refused with the flag that
//! settles it.

use super::Project;

fn table(text: &str) -> Project {
    Project::new(&[("things.csv", text)])
}

/// The messages and the spec of an import have each of these parts.
#[track_caller]
fn imports_as(text: &str, flags: &[&str], parts: &[&str]) -> Project {
    let project = table(text);
    let imported = project.import_with("tables", flags);
    for part in parts {
        assert!(imported.contains(part), "no {part:?} in\n{imported}");
    }
    project
}

#[test]
fn a_row_of_the_width_of_the_header_is_data() {
    let rows = [
        "# 12,,\nmenu,2,3\nwine,3,4\n",
        "NA,NA,NA\nx,1,2\ny,3,4\n",
        "x,unknown,unknown\ny,1,2\nz,3,4\n",
        "Esso,50,1\nAral,45,2\nTotal,-36,3\n",
        "sep,1,2\n```,3,4\nsum,4,7\n",
    ];
    for rows in rows {
        imports_as(&format!("name,low,high\n{rows}"), &[], &["// 3 rows"]);
    }
}

#[test]
fn sums_units_and_comments_are_no_data() {
    let rows = [
        "x,0.1,2\ny,0.2,4\nTotal,0.30000000000000004,6\n",
        "x,\"1,000.5\",2\ny,2.25,4\n,\"1,002.8\",\n",
        ",kg,[pieces]\nx,1,2\ny,3,4\n",
        "x,1,2\n# checked, twice\n\n,,\nname,low,high\ny,3,4\n",
    ];
    for rows in rows {
        imports_as(&format!("name,low,high\n{rows}"), &[], &["// 2 rows"]);
    }
}

#[test]
fn the_header_is_the_row_that_names_the_columns() {
    let heads = [
        "Stock\n",
        "Stock,,\n,,\n",
        "Stock,,\n",
        "Item,Sizes,\n",
        "# Exported: May 1, 2025\n",
        "Exported:,2025-05-01,\nBy:,Ada,\n\n",
    ];
    for head in heads {
        let text = format!("{head}name,low,high\nx,1,2\ny,3,4\n");
        imports_as(&text, &[], &["// 2 rows", "function low("]);
    }
    imports_as(
        "pet,kind,\nrex,dog,old\ntom,cat,new\nbo,dog,new\n",
        &[],
        &["// 3 rows", "column_3("],
    );
    imports_as(
        ",age\n0,31\n1,45\n2,31\n",
        &[],
        &["// 3 rows with no key", "function age("],
    );
    imports_as(
        "who,30 days,2024\nAda,1,2\nBen,2,3\n",
        &[],
        &["_30_days(", "_2024("],
    );
}

#[test]
fn a_quoted_cell_is_what_it_says() {
    let blanks = table("id,typed,stored\n1,\"ada \",ada\n2,bo,bo\n3, cy ,cy\n");
    blanks.import("tables");
    blanks.refutes("forall T. typed(T) = stored(T)");
    let marks = "id,name,known\n1,\"NULL\",yes\n2,NULL,no\n3,Ada,yes\n";
    imports_as(marks, &[], &["empty in 1 row"]).finds(&["forall T. known(T) <-> has_name(T)"]);
    let prose =
        "id,text\n1, \"She said, \"\"no, thanks\"\"\"\n2,\"Main St\nOslo, Norway\"\n3,\"Big\" Al\n";
    imports_as(prose, &[], &["// 3 rows", "3 different values"]);
    let like_rows = "name,text\n\"x\",\"a\nb,c\"\n\"y\",\"d\"\n";
    imports_as(like_rows, &[], &["// 2 rows"]);
}

#[test]
fn a_quote_that_swallows_rows_or_never_closes_is_an_error() {
    let texts = [
        (
            "id\tname\tyear\n1\t\"Open\t1990\n2\t7\"\t1990\n3\tx\t1991\n",
            "swallows 1 row",
        ),
        ("id,name\n1,\"Open\n2,x\n3,7\"\n", "swallows 2 rows"),
        (
            "id,name\n1,\"Open\n2,\"x\"\n",
            "not closed at the end of a cell",
        ),
        ("id,name\n1,\"Op", "never closed"),
    ];
    for (text, cause) in texts {
        imports_as(text, &[], &[cause, "things.csv:2:"]);
    }
}

#[test]
fn only_the_usual_marks_are_empty() {
    let with = |odd: &str| format!("id,size\n1,4\n2,5\n3,6\n4,7\n5,8\n6,{odd}\n");
    for mark in ["NULL", "NA", "?", "-", "#DIV/0!"] {
        imports_as(&with(mark), &[], &["from 4 to 8; empty in 1 row"]);
    }
    for text in ["about 3", "none", "\"NA\"", "2 kg", "10²"] {
        imports_as(&with(text), &[], &["is read as text", "6 different values"]);
    }
    imports_as(&with("inf"), &[], &["from 4 to inf"]);
    imports_as(
        &with("-999"),
        &["--empty", "-999"],
        &["empty \"-999\"", "from 4 to 8; empty"],
    );
    imports_as(
        "id,region\n1,EU\n2,NA\n3,APAC\n",
        &[],
        &["3 different values"],
    );
    imports_as(
        "id,region\n1,\"EU\"\n2,NA\n3,\"US\"\n",
        &[],
        &["empty in 1 row"],
    );
    imports_as(
        "id,grade\n1,T\n2,N\n3,Y\n4,T\n",
        &[],
        &["3 different values"],
    );
    imports_as("id,cost\n1,0\n2,\"1,000\"\n", &[], &["from 0 to 1000"]);
}

#[test]
fn a_gap_among_truth_values_is_neither() {
    let project = table("id,paid,reminded\n1,yes,no\n2,no,yes\n3,,no\n4,no,yes\n");
    project.import("tables");
    project.finds(&["forall T. not_paid(T) <-> reminded(T)"]);
}

#[test]
fn years_are_read_as_excel_reads_them() {
    imports_as(
        "id,day\n1,3/14/30\n2,3/14/29\n",
        &[],
        &["from 1930-03-14 to 2029-03-14"],
    );
    imports_as(
        "id,day\n1,0001-01-01\n2,9999-12-31\n",
        &[],
        &["from 0001-01-01 to 9999-12-31"],
    );
}

#[test]
fn columns_with_different_units_are_not_compared() {
    let texts = [
        "id,a,b\n1,30 g,20 kg\n2,50 g,45 kg\n3,80 g,70 kg\n",
        "id,a_g,b (kg)\n1,30,20\n2,50,45\n3,80,70\n",
        "id,a,b\n,g,kg\n1,30,20\n2,50,45\n3,80,70\n",
        "id,days_open,hours_open\n1,30,20\n2,50,45\n3,80,70\n",
        "id,a [N],b [kN]\n1,30,20\n2,50,45\n3,80,70\n",
        "id,a,b\n1,30g,20kg\n2,50g,45kg\n3,80g,70kg\n",
        "id,a,b\n1,30%,20\n2,50%,45\n3,80%,70\n",
    ];
    for text in texts {
        let imported = table(text).import("tables");
        assert_eq!(imported.matches(": int").count(), 2, "{imported}");
    }
    let project = imports_as(
        "id,a,b\n1,1 day,2 days\n2,3 days,4 days\n",
        &[],
        &["sort number"],
    );
    project.write("data/things.csv", "id,a,b\n1,1 week,2 days\n");
    project
        .run("data")
        .ending(2, "`2 days` cannot be compared with `1 week`");
}

#[test]
fn what_is_ambiguous_names_its_flag_and_the_spec_records_it() {
    let cases: [(&str, &[&str], &str); 6] = [
        (
            "oak,tall\nelm,short\nash,tall\n",
            &["--no-header"],
            "no header",
        ),
        ("12,Oslo\n15,Bern\n18,Oslo\n", &["--no-header"], "// 3 rows"),
        ("item,1,2\nx,5,6\ny,7,8\n", &["--header"], "// 2 rows"),
        (
            "a, b;c, d\nx, y;1,5\nx, z;2,5\n",
            &["--delimiter", ";"],
            "delimiter \";\"",
        ),
        (
            "id,day\n1,01/02/2025\n2,03/02/2025\n",
            &["--dates", "dmy"],
            "to 2025-02-03",
        ),
        (
            "id;sum\n1;12\n2;1.234\n",
            &["--decimal", ","],
            "from 12 to 1234",
        ),
    ];
    for (text, flags, part) in cases {
        imports_as(text, &[], &["error", &format!("`{}", flags[0])]);
        imports_as(text, flags, &[part]).run("data").ending(0, "");
    }
    imports_as(
        "sep=;\na, b;c, d\nx, y;1,5\nx, z;2,5\n",
        &[],
        &["from 1.5 to 2.5"],
    );
}

#[test]
fn daily_exports_are_one_table() {
    let project = Project::new(&[
        ("sales_2025-03-01.csv", "item,price\nbolt,2.5\nnut,1.5\n"),
        ("sales_2025-03-02.csv", "price,item\n2.5,bolt\n7,rod\n"),
    ]);
    assert!(
        project
            .import("tables")
            .contains("sort sale  // 4 rows in 2 files")
    );
    let law = "forall A, B. item(A) = item(B) -> price(A) = price(B)";
    project.finds(&[law]);
    project.write("data/sales_2025-03-03.csv", "item,price\nnut,2\n");
    project.refutes(law);
    project.write("data/sales_2025-03-04.csv", "item,price\nnut,2\ncap,\n");
    project.run("data").ending(2, "sales_2025-03-04.csv:3:5");
}

#[test]
fn the_facts_that_anyone_sees_are_found() {
    let cases = [
        (
            "item,price\nbolt,2.5\nnut,1.25\nbolt,2.50\nrod,7\ncap,2.5\nnut,1.25\n",
            "forall A, B. item(A) = item(B) -> price(A) = price(B)",
        ),
        (
            "town,zone\nx,north\nx,north\nx,\ny,south\ny,south\nz,\n",
            "forall A, B, V, W. town(A) = town(B) & zone(A, V) & zone(B, W) -> V = W",
        ),
        (
            "lane,on,off\na,10,40\na,50,65\nb,5,30\n",
            "forall A. on(A) < off(A)",
        ),
        (
            "lane,min,max\na,1,40\na,2,65\nb,5,30\n",
            "forall A. min(A) < max(A)",
        ),
        (
            "item,cost,price\na,2,8\na,5,12\nb,3,9\n",
            "forall A. cost(A) < price(A)",
        ),
        (
            "low,high\n1,5\n2,\n,4\n4,4\n3,9\n",
            "forall A, V, W. low(A, V) & high(A, W) -> V <= W",
        ),
    ];
    for (text, fact) in cases {
        let project = table(text);
        project.import("tables");
        project.finds(&[fact]);
    }
}

#[test]
fn a_reference_with_orphans_names_them_and_keeps_their_rows() {
    let project = Project::new(&[
        ("users.csv", "id,vip\n1,yes\n2,no\n"),
        (
            "orders.csv",
            "id,user_id,rush\n1,1,yes\n2,2,no\n3,1,no\n4,3,no\n5,4,yes\n",
        ),
    ]);
    let imported = project.import("tables");
    assert!(
        imported.contains("`user_id` refers to `users`, which has no row for `3`, `4`"),
        "{imported}"
    );
    assert!(imported.contains("function user_id(order)"), "{imported}");
    project.refutes("forall O, U. known_user_id(O, U) & vip(U) -> rush(O)");
}

#[test]
fn a_value_never_takes_the_name_of_another() {
    let rows = ["x,yes", "A_x,no", "a,no", "A_a,yes"].map(|row| format!("{row}\n").repeat(3));
    let project = table(&format!("a,b\n{}", rows.concat()));
    project.import("tables");
    project.finds(&[
        "forall T. a(T) = A_a -> b(T)",
        "forall T. a(T) = a_value_a -> ~b(T)",
    ]);
}

#[test]
fn what_programs_write_around_a_table_is_no_data() {
    let texts = [
        " name | low | high \n------+-----+------\n x    |   1 |    2\n y    |   3 |    4\n(2 rows)\n",
        "name,low,high\n----,---,----\nx,1,2\ny,3,4\n\n(2 rows affected)\n",
        "| name | low | high |\n|:-----|----:|-----:|\n| x | 1 | 2 |\n| y | 3 | 4 |\n",
        "\"name\"\t\"low\"\t\"high\"\n\"1\"\t\"x\"\t1\t2\n\"2\"\t\"y\"\t3\t4\n",
        "name,low,high\nx,1,2\ny,3,4\nAll,4,6\n",
    ];
    for text in texts {
        let parts = [
            "// 2 rows with the key `name`",
            "from 1 to 3",
            "from 2 to 4",
        ];
        imports_as(text, &[], &parts);
    }
    imports_as("a,b\nx,1\ny,2\n(3 rows)\n", &[], &["this row has 1 cell"]);
    imports_as("a,b\n-,-\nx,2\ny,3\n", &[], &["// 3 rows"]);
    imports_as("a,b\nx,0\ny,5\n,5\n", &[], &["// 3 rows"]);
}

#[test]
fn a_column_that_fits_both_styles_follows_the_others() {
    let dates = "id,born,hired\n1,13/02/1970,01/02/2000\n2,14/02/1970,03/02/2000\n";
    imports_as(dates, &[], &["from 2000-02-01 to 2000-02-03"]);
    let numbers = "id;price;stock\n1;2,5;12\n2;3,5;1.234\n";
    imports_as(numbers, &[], &["from 12 to 1234"]);
    let against_the_delimiter = "id,price,stock\n1,\"2,5\",12\n2,\"3,5\",1.234\n";
    imports_as(against_the_delimiter, &[], &["error", "--decimal"]);
}

#[test]
fn amounts_and_dates_are_read_as_spreadsheets_format_them() {
    let columns = [
        ("\" $1,234.50 \"", " $-   ", "from 0 to 1234.5"),
        ("30g", "120g", "from 30 to 120"),
        ("12C", "3C", "2 different values"),
        (
            "\"Monday, March 3, 2025\"",
            "4 Mar 25",
            "from 2025-03-03 to 2025-03-04",
        ),
    ];
    for (first, second, part) in columns {
        imports_as(&format!("id,cell\n1,{first}\n2,{second}\n"), &[], &[part]);
    }
}

#[test]
fn the_files_of_one_table_must_agree_on_its_units() {
    let project = Project::new(&[
        ("load_1.csv", "item,mass\n,kg\nx,1\ny,2\n"),
        ("load_2.csv", "item,mass\n,g\nz,1\nw,2\n"),
    ]);
    assert!(
        project
            .import("tables")
            .contains("give `mass` different units")
    );
}

#[test]
fn each_table_has_a_template_with_the_rows_that_it_refers_to() {
    let project = Project::new(&[
        ("users.csv", "id,vip,adult\n1,yes,yes\n2,no,yes\n3,no,no\n"),
        (
            "orders.csv",
            "id,user_id,rush\n1,1,yes\n2,2,no\n3,1,no\n4,3,no\n",
        ),
    ]);
    let imported = project.import("tables");
    assert!(
        imported.contains("template user {\n  forall U1: user\n"),
        "{imported}"
    );
    project.finds(&["forall O. rush(O) -> vip(user_id(O))"]);
    let result = project.run("data").ending(0, "").output;
    assert!(result.contains("~vip(U1) | adult(U1)"), "{result}");
    assert!(
        !result.contains("~vip(user_id(O1)) | adult(user_id(O1))"),
        "{result}"
    );
}

#[test]
fn a_wide_table_has_one_template_for_a_row_and_one_for_two() {
    let line = |cell: &dyn Fn(usize) -> String| (0..51).map(cell).collect::<Vec<_>>().join(",");
    let mut text = line(&|column| format!("q{column}"));
    for row in 0..12 {
        let colour = |column: usize| ["red", "green", "blue", "grey"][(row + column) % 4].into();
        text += &format!("\n{}", line(&colour));
    }
    let parts = [
        "template thing {\n  forall T1: thing\n",
        "template thing_pairs {\n  forall T1, T2: thing\n  atoms q0(T1) = q0(T2)",
    ];
    imports_as(&text, &[], &parts);
}
