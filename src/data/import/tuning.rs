//! The numbers by which the importers decide what a spec declares and searches. They bear on
//! which facts are found, never on whether a fact is true.

// Names

/// A longer text is prose: no key, and no constant of an enumeration.
pub const NAME_CHARACTERS: usize = 40;
/// Lines of atoms are wrapped at about this width.
pub const LINE_WIDTH: usize = 100;

// Enumerations

/// Each value of an enumeration is an atom, and the search grows quickly with the atoms.
pub const ENUMERATION_VALUES: usize = 8;
/// A trace has few variables, so there is room for more if they recur as the labels of a program do.
pub const LABELS: usize = 64;
/// A fact about a value that has fewer cells is likely to be chance.
pub const CELLS_PER_VALUE: usize = 3;

// Tables

/// Among more columns of one sort, only those are compared whose order is the same in all rows.
pub const COMPARED_COLUMNS: usize = 5;
/// With more atoms about one row, those about two rows get a template of their own. Together, each
/// of the former would be searched for both rows, at over four times the cost.
pub const WIDE_ROW_ATOMS: usize = 200;
/// A share of one row in this many is few: so many may be orphans of a reference that its title
/// does not announce, and a dependency must be met by more.
pub const FEW_ROWS: usize = 5;
/// A dependency that this many repeated values meet is no chance, however long the table.
pub const CONVINCING_REPEATS: usize = 30;
/// The different orphans of a reference that a spec lists.
pub const LISTED_ORPHANS: usize = 1000;
/// Whether a number is zero is asked only if it never is, or in one row of this many.
pub const RARE_ZEROS: usize = 10;

// Traces

/// The elements of a sort that a spec lists.
pub const LISTED_ELEMENTS: usize = 12;
/// A member with more parts is an element itself, since each argument multiplies the atoms.
pub const MEMBER_PARTS: usize = 4;
/// So is one that its variants would split into more symbols than this.
pub const MEMBER_CASES: usize = 32;

/// The size of a template for traces.
pub struct Bounds {
    /// Of each sort of names.
    pub name_variables: usize,
    /// Of each sort of integers.
    pub integer_variables: usize,
    pub literals: usize,
    /// The most atoms with which a run takes seconds.
    pub atoms: usize,
}

/// From the richest down.
pub const TRACE_BOUNDS: [Bounds; 5] = [
    Bounds {
        name_variables: 2,
        integer_variables: 2,
        literals: 3,
        atoms: 120,
    },
    Bounds {
        name_variables: 2,
        integer_variables: 1,
        literals: 3,
        atoms: 120,
    },
    Bounds {
        name_variables: 2,
        integer_variables: 1,
        literals: 2,
        atoms: 500,
    },
    Bounds {
        name_variables: 1,
        integer_variables: 1,
        literals: 2,
        atoms: 600,
    },
    Bounds {
        name_variables: 1,
        integer_variables: 1,
        literals: 1,
        atoms: usize::MAX,
    },
];
