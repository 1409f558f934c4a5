//! What is known of the library's strings, bytes and bits, and of the lengths that it only bounds.

use crate::refined::rule::Kind::{Array, Bool, Int, List};
use crate::refined::rule::{Rule, bounded, exact, formula};

const SLICE: &str = "max 0 (min $j $a - max $i 0)";

pub const LENGTHS: &[Rule<'_>] = &[
    bounded(List, "List.filter (\\#x -> #x > $k) $xs", "? <= $xs"),
    bounded(List, "List.take_while (\\#x -> #x < $k) $xs", "? <= $xs"),
    bounded(List, "List.drop_while (\\#x -> #x < $k) $xs", "? <= $xs"),
    bounded(
        List,
        "List.filter_map (\\#x -> List.get #x $ys) $xs",
        "? <= $xs",
    ),
    exact(List, "List.map2 min $xs $ys", "min $xs $ys"),
    exact(List, "snd (List.unzip (List.zip $xs $ys))", "min $xs $ys"),
    exact(
        List,
        "{ let (#yes, #no) = List.partition (\\#x -> #x > $k) $xs; #no + #yes }",
        "$xs",
    ),
    exact(Array, "Array.slice $i $j $a", SLICE),
    exact(Array, "Array.append $a $a2", "$a + $a2"),
    bounded(Array, "Array.filter (\\#x -> #x > $k) $a", "? <= $a"),
    bounded(
        Array,
        "match Array.pop $a { Some with (_, #rest) => #rest, None => Array.make 0 0 }",
        "? == 0 || ? == $a - 1",
    ),
    exact(
        Int,
        "String.length (\"é€\" + String.repeat $n \"ab\")",
        "2 + 2 * max 0 $n",
    ),
    exact(
        Int,
        "String.length (String.slice $i $j \"aé€😀\")",
        "max 0 (min $j 4 - max $i 0)",
    ),
    exact(
        Int,
        "String.length (String.take $i \"aé€😀\")",
        "min (max $i 0) 4",
    ),
    exact(
        Int,
        "String.length (String.drop $i \"aé€😀\")",
        "4 - min (max $i 0) 4",
    ),
    exact(
        Int,
        "String.length (String.reverse (String.push_code 233 (cat \"a\" \"b\")))",
        "3",
    ),
    exact(
        Int,
        "List.length (String.chars (if $b then \"é\" else \"\"))",
        "if $b then 1 else 0",
    ),
    exact(List, "String.codes (String.repeat $n \"😀\")", "max 0 $n"),
    exact(Bool, "String.is_empty (String.repeat $n \"a\")", "$n <= 0"),
    exact(
        Bool,
        "match String.repeat $n \"a\" { \"\" => true, _ => false }",
        "$n <= 0",
    ),
    bounded(
        Int,
        "String.length (String.trim (String.repeat $n \" \"))",
        "? <= max 0 $n",
    ),
    bounded(Int, "String.length (show $i)", "? >= 0"),
    exact(
        Int,
        "Bytes.length (Bytes.push 1 (Bytes.make $n 0) + Bytes.empty)",
        "$n + 1",
    )
    .needing("$n >= 0"),
    exact(
        Int,
        "Bytes.length (Bytes.slice $i $j (Bytes.init (Array.length $a) (\\#i -> #i)))",
        SLICE,
    ),
    exact(
        List,
        "List.map (\\_ -> 1) $xs |> Bytes.from_list |> Bytes.reverse |> Bytes.to_list",
        "$xs",
    ),
];

pub const BOUNDS: &[Rule<'_>] = &[
    formula(Int, "Math.max_int - abs $k"),
    formula(Bool, "$i == Math.min_int"),
    formula(Int, "Math.clamp $i $j $i2"),
    bounded(Int, "Math.gcd $i $j", "? >= 0"),
    bounded(Int, "Bits.and $i $j", "$j < 0 || (0 <= ? && ? <= $j)"),
    bounded(Int, "Bits.and $i $j", "$i < 0 || (0 <= ? && ? <= $i)"),
    bounded(
        Int,
        "Bits.or $i $j",
        "min $i $j < 0 || (max $i $j <= ? && ? <= $i + $j)",
    ),
    bounded(
        Int,
        "Bits.xor $i $j",
        "min $i $j < 0 || (0 <= ? && ? <= $i + $j)",
    ),
    exact(Int, "Bits.shift_right $i 2", "$i // 4"),
    exact(
        Int,
        "Bits.shift_right $i 70",
        "$i // 4611686018427387904 // 2",
    ),
    bounded(
        Int,
        "Bits.shift_right $i $n",
        "abs ? <= abs $i && (? < 0) == ($i < 0)",
    )
    .needing("$n >= 0"),
    bounded(Int, "Bits.count_ones $i", "0 <= ? && ? <= 64"),
    bounded(
        Int,
        "max (Bits.leading_zeros $i) (Bits.trailing_zeros $j)",
        "0 <= ? && ? <= 64",
    ),
    bounded(
        Int,
        "List.count (\\#x -> #x > $k) $xs",
        "0 <= ? && ? <= $xs",
    ),
    bounded(
        Int,
        "match List.find_index (\\#x -> #x > $k) $xs { Some with #i => #i, None => -1 }",
        "-1 <= ? && ? < $xs",
    ),
    bounded(
        Int,
        "match Array.find_index (\\#x -> #x > $k) $a { Some with #i => #i, None => -1 }",
        "-1 <= ? && ? < $a",
    ),
    bounded(
        Int,
        "match String.find \"é\" (String.repeat $n \"€\" + \"é\") { Some with #i => #i, None => 0 }",
        "0 <= ? && ? <= max 0 $n",
    ),
    bounded(
        Bool,
        "match Array.try_get $i $a { Some with _ => true, None => false }",
        "? == (0 <= $i && $i < $a)",
    ),
    bounded(
        Int,
        "fst (Random.between $k $n (Random.seed $i))",
        "$k <= ? && ? < $n",
    )
    .needing("$k < $n"),
    bounded(
        Int,
        "{ let #x = $i; if «#x < $k» then IO.exit 3 else (); #x }",
        "? >= $k",
    ),
];

pub const FALLACIES: &[Rule<'_>] = &[
    bounded(Int, "Bits.and $i $j", "? >= 0"),
    bounded(Int, "Bits.and $i $j", "? <= $j"),
    bounded(Int, "Bits.or $i $j", "? >= $i"),
    bounded(Int, "Bits.count_ones $i", "? < 64"),
    bounded(Int, "Bits.shift_right $i 1", "? <= $i"),
    bounded(Int, "Math.clamp $i $j $k", "$i <= ? && ? <= $j"),
    exact(Int, "String.length \"é\"", "2"),
    exact(Int, "String.length (String.to_upper \"ß\")", "1"),
    exact(Int, "Bytes.length (Bytes.from_string \"é\")", "1"),
    exact(Int, "String.length (String.slice $i $j \"abc\")", "$j - $i"),
    exact(Bool, "(if $b then \"a\" else \"b\") == \"a\"", "true"),
    exact(
        Bool,
        "Bytes.make 1 0 == Bytes.make 1 (if $b then 0 else 1)",
        "true",
    ),
    exact(List, "List.map fst (List.zip $xs $ys)", "$xs"),
    exact(Array, "Array.slice $i $j $a", "max 0 (min $j $a - $i)"),
];
