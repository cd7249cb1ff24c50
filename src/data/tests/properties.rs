//! Seeded random structures, written in many ways and read back.

use super::*;
use crate::data::jsonl;
use crate::logic::{SortId, tuples};
use itertools::Itertools;
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;

/// Some structures of one size over a random signature in which every sort has a column.
fn random_structures(random: &mut ChaCha8Rng) -> (Arc<Signature>, Vec<Structure>) {
    let mut signature = Signature::default();
    let sorts = random.random_range(1..=3);
    for sort in 0..sorts {
        let id = signature.add_sort(
            &format!("s{sort}"),
            random.random_bool(0.5).then_some(&format!("le{sort}")),
        );
        signature.add_symbol(&format!("p{sort}"), vec![id], SymbolKind::Relation);
    }
    for symbol in 0..random.random_range(0..5) {
        let arguments = (0..random.random_range(0..=3))
            .map(|_| SortId(random.random_range(0..sorts)))
            .collect();
        let function = SymbolKind::Function(SortId(random.random_range(0..sorts)));
        signature.add_symbol(
            &format!("q{symbol}"),
            arguments,
            if random.random() {
                function
            } else {
                SymbolKind::Relation
            },
        );
    }
    let signature = Arc::new(signature);
    let sizes = (0..sorts).map(|_| random.random_range(1..=4)).collect_vec();
    let mut structures = vec![Structure::new(&signature, &sizes).unwrap(); 5];
    for (structure, symbol) in (0..structures.len()).cartesian_product(signature.symbols()) {
        let structure = &mut structures[structure];
        for tuple in structure.layout.arguments(symbol) {
            match signature[symbol].kind {
                SymbolKind::Relation => structure.set(symbol, &tuple, random.random()),
                SymbolKind::Function(sort) => {
                    structure.set_value(symbol, &tuple, random.random_range(0..sizes[sort.0]))
                }
                SymbolKind::Order => {}
            }
        }
    }
    (signature, structures)
}

#[test]
fn json_lines_read_back_under_any_names() {
    for seed in 0..200 {
        let (signature, written) = random_structures(&mut ChaCha8Rng::seed_from_u64(seed));
        let text = written
            .iter()
            .map(|structure| jsonl::line(structure, &[]))
            .join("\n");
        for text in [
            text.clone(),
            text.replace("_1\"", "_z \\\"\"").replace("_3\"", "_é\""),
        ] {
            assert_eq!(
                structures(read(
                    "a.jsonl",
                    text.as_bytes(),
                    &signature,
                    &Conventions::default()
                )),
                written,
                "{text}"
            );
        }
    }
}

/// A line in an array is read in the general way, and a bare one in one pass.
#[test]
fn both_readers_of_json_lines_agree_on_damaged_lines() {
    const INSERTS: [&str; 12] = [
        "",
        " ",
        "1",
        "-1.5",
        "null",
        "true",
        "\"x\",",
        "[]",
        ",[]",
        "\\u0031",
        "\"s0\":[],",
        "_1",
    ];
    let mut readable = 0;
    for seed in 0..2000 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let (signature, written) = random_structures(random);
        let mut line = jsonl::line(&written[0], &[]);
        let start = random.random_range(1..line.len() - 1);
        let end = (start + random.random_range(0..8)).min(line.len() - 1);
        line.replace_range(start..end, INSERTS.choose(random).unwrap());

        let [bare, wrapped] = [line.clone(), format!("[{line}]")].map(|text| {
            let input = read(
                "a.jsonl",
                text.as_bytes(),
                &signature,
                &Conventions::default(),
            );
            input.is_ok().then(|| structures(input))
        });
        assert_eq!(bare, wrapped, "{line}");
        readable += usize::from(bare.is_some());
    }
    assert!(readable >= 40, "{readable}");
}

#[test]
fn tables_read_back_with_columns_in_any_order_and_under_any_names() {
    for seed in 0..200 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let (signature, written) = random_structures(random);
        let layout = &written[0].layout;
        let (stem, step) = (
            ["E", "item_", "é"][seed as usize % 3],
            random.random_range(1..8),
        );
        let mut columns = vec![];
        for symbol in signature
            .symbols()
            .filter(|&symbol| signature[symbol].kind != SymbolKind::Order)
        {
            let declared = &signature[symbol];
            for tuple in tuples(
                &declared
                    .cell_sorts()
                    .map(|sort| layout.sizes[sort.0])
                    .collect_vec(),
            ) {
                let names = tuple
                    .iter()
                    .map(|element| format!("{stem}{}", element * step))
                    .collect_vec();
                let (arguments, result) = names.split_at(declared.arguments.len());
                let value = result
                    .first()
                    .map_or(String::new(), |result| format!("={result}"));
                columns.push((
                    format!("\"{}({}){value}\"", declared.name, arguments.join(",")),
                    layout.cell(symbol, &tuple),
                ));
            }
        }
        columns.shuffle(random);
        let delimiter = [",", ";", "\t"].choose(random).unwrap();
        let mut text = columns.iter().map(|(title, _)| title).join(delimiter);
        for structure in &written {
            // Rows of digits and rows of words take different paths through the reader.
            let cells = if random.random() {
                ["0", "1"]
            } else {
                ["False", "True"]
            };
            text += &format!(
                "\n{}",
                columns
                    .iter()
                    .map(|&(_, cell)| cells[usize::from(structure.bit(cell))])
                    .join(delimiter)
            );
        }
        assert_eq!(
            structures(read(
                "a.csv",
                text.as_bytes(),
                &signature,
                &Conventions::default()
            )),
            written,
            "{text}"
        );
    }
}
