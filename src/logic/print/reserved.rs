//! The words that already mean something in each output language, and so cannot be users' names.
//!
//! Ivy, mypyvy and Flyvy get formulas to add to a model that declares the symbols, so one word too
//! many would rename a symbol of that model. An SMT-LIB script declares its own, so its list can
//! cover every logic that the script may be moved to.

use rustc_hash::FxHashSet;
use std::sync::LazyLock;

type Words = LazyLock<FxHashSet<&'static str>>;

fn words(groups: &[&'static str]) -> FxHashSet<&'static str> {
    let words = groups.iter().flat_map(|group| group.split_whitespace());
    words.collect()
}

/// What a spec can use as a name only between backticks.
pub const FORCE: [&str; 5] = ["forall", "exists", "true", "false", "_"];

/// The keywords of Ivy 1.7.
pub static IVY: Words = LazyLock::new(|| {
    words(&[
        "action after alias apply around assert assume attribute autoinstance axiom before bool
        call class concept conjecture constructor decreases defergoal definition delegate derived
        destructor else ensure ensures entry eventually execute exists explicit export extract
        false finite forall forget fresh from function ghost globally if implement implementation
        import in include individual init instance instantiate interpret invariant isa isolate let
        local macro maximizing method minimizing mixin mixord modifies module named object of old
        parameter params private progress proof property relation rely require requires returns
        scenario schema showgoals some specification spoil struct tactic temporal theorem this
        thunk true trusted type unfold update using var variant while with",
    ])
});

/// The symbols that Ivy has at every type. Unlike a keyword, one can name a member of an object.
pub static IVY_SYMBOLS: Words = LazyLock::new(|| {
    words(&[
        "arrcst arrsel arrupd bvand bvnot bvor cast",
        "l2s_a l2s_d l2s_frozen l2s_saved l2s_waiting",
    ])
});

pub static MYPYVY: Words = LazyLock::new(|| {
    words(&[
        "any assert axiom bool by constant definition derived distinct else exists false fbii
        forall function if immutable in init int invariant let modifies mutable new onestate
        prophecy relation safety sat sort then theorem trace transition true twostate unsat
        zerostate",
    ])
});

pub static FLYVY: Words = LazyLock::new(|| {
    words(&[
        // `X` is the temporal operator "next".
        "X always assert assume bool def else eventually exists false forall if immutable
        invariant mutable proof since sort then true until",
        // Flyvy hands names to a solver as they are.
        "_ Bool and as distinct ite let match not or par xor",
    ])
});

pub static SMT_LIB: Words = LazyLock::new(|| {
    words(&[
        // Reserved words, and the commands that are one word.
        "_ BINARY DECIMAL HEXADECIMAL NUMERAL STRING as exists forall lambda let match par",
        "assert echo exit include pop push reset simplify",
        // The standard's theories: the core, numbers, arrays, bit vectors, floats and strings.
        "Bool and distinct false ite not or true xor",
        "Int Real abs div divisible is_int mod to_int to_real",
        "Array select store",
        "BitVec bv2int bv2nat bvadd bvand bvashr bvcomp bvlshr bvmul bvnand bvneg bvnego bvnor
        bvnot bvor bvsaddo bvsdiv bvsdivo bvsge bvsgt bvshl bvsle bvslt bvsmod bvsmulo bvsrem
        bvssubo bvsub bvuaddo bvudiv bvuge bvugt bvule bvult bvumulo bvurem bvusubo bvxnor bvxor
        concat extract int2bv int_to_bv nat2bv repeat rotate_left rotate_right sbv_to_int
        sign_extend ubv_to_int zero_extend",
        "Float16 Float32 Float64 Float128 FloatingPoint NaN RNA RNE RTN RTP RTZ RoundingMode fp
        roundNearestTiesToAway roundNearestTiesToEven roundTowardNegative roundTowardPositive
        roundTowardZero to_fp to_fp_unsigned",
        "RegLan String",
        // What Z3 adds.
        "List Proof RegEx Seq Set Unicode bool bv const div0 equals equiv if iff implies is mod0
        rem rem0 update",
        // What cvc5 adds.
        "Bag FiniteField Nullable Relation Table Tuple UnitTuple arccos arccot arccsc arcsec arcsin
        arctan bag bvite bvredand bvredor cos cot csc div_total eqrange exp iand mod_total piand
        pto sec sep sin sqrt tan tuple wand",
    ])
});

/// What stands before the dot in the names of SMT theories' symbols, such as `str.len`.
pub static SMT_LIB_THEORIES: Words = LazyLock::new(|| {
    words(&["bag char ff fmf fp int nullable re real rel sep seq set str table tuple"])
});

/// These start a binder in Z3, so only a symbol with arguments cannot have them.
pub const Z3_BINDERS: [&str; 2] = ["choice", "lambda"];
