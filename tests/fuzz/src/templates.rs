//! The ways to make a value of each type.
//!
//! In a template, `‹type›` is any expression of that type and `‹=type›` is the type itself.
//! `«x: type»` is a new variable, which expressions may use until `«/»`; `«x: type|»` lets them use
//! it without writing it. `«x»` only writes it. The letter `C` stands for a comparable type, and
//! any other for any type.

/// What every program starts with.
pub const PREAMBLE: &str = r#"type Tree 'a = Leaf | Tip with 'a | Node with (Tree 'a, 'a, Tree 'a);
type Record 'a 'b = { left: 'a, right: 'b, count: int };
type Coin = Heads | Tails | Stack with int;
let worth coin = match coin { Heads => 0, Tails => 1, Stack with n => n % 7 };
let map f xs = match xs { [] => [], x :: rest => f x :: map f rest };
let graft x tree = match tree { Leaf => Tip with x, Tip with y => Node with (Leaf, y, Tip with x), Node with (l, y, r) => Node with (graft x r, y, l) };
let opaque n x = if n == 0 then x else opaque (n - 1) x;
let say x = { print x; x };
"#;

/// What some programs go on with. The templates that need it say `size` or `Heads +`.
pub const CLASSES: &str = r#"class Size 'a { size: 'a -> int; }
instance Size int { let size n = n % 5; }
instance Size float { let size _ = 1; }
instance Size bool { let size b = if b then 1 else 0; }
instance Size string { let size = String.length; }
instance Size Coin { let size coin = worth coin; }
instance Size ['a] where Size 'a { let size xs = List.fold (\n x -> n + size x) 0 xs; }
instance Size (Tree 'a) where Size 'a { let size t = match t { Leaf => 0, Tip with x => size x, Node with (l, x, r) => size l + size x + size r }; }
instance Size (Option 'a) where Size 'a { let size o = match o { None => 0, Some with x => size x }; }
instance Size (Array 'a) { let size a = Array.length a; }
instance Size ('a, 'b) where Size 'a, Size 'b { let size (a, b) = size a + size b; }
instance Size (Record 'a 'b) where Size 'b { let size r = size r.right; }
instance Add Coin { let (+) a b = Stack with (worth a + worth b); }
instance Eq Coin { let (==) a b = worth a == worth b; }
instance Compare Coin { let compare a b = compare (worth b) (worth a); }
instance Show Coin { let show coin = "coin " + show (worth coin); }
"#;

/// Those with no expression of their own type inside, which end a nest of them.
pub const LEAVES: &[(&str, &[&str])] = &[
    (
        "int",
        &["0", "1", "2", "3", "5", "-1", "-7", "12", "1", "2"],
    ),
    ("bool", &["true", "false"]),
    ("float", &["0.5", "1.0", "-2.25", "3.0"]),
    (
        "string",
        &[
            r#""a""#,
            r#""bc""#,
            r#""""#,
            r#""é😀""#,
            r#""a longer text""#,
            r#""a longer test""#,
        ],
    ),
    ("Coin", &["Heads", "Tails", "Stack with 8"]),
    ("List A", &["[]", "[‹A›]", "[‹A›, ‹A›]", "[‹A›, ‹A›, ‹A›]"]),
    (
        "Tree A",
        &[
            "Leaf",
            "Tip with ‹A›",
            "Node with (Tip with ‹A›, ‹A›, Leaf)",
        ],
    ),
    ("Option A", &["None", "Some with ‹A›", "Some with ‹A›"]),
    (
        "Array A",
        &["Array.make 3 ‹A›", "Array.push ‹A› (Array.make 2 ‹A›)"],
    ),
    ("Pair A B", &["(‹A›, ‹B›)"]),
    (
        "Record A B",
        &[
            "{ left = ‹A›, right = ‹B›, count = ‹int› }",
            "{ count = ‹int›, right = ‹B›, left = ‹A› }",
        ],
    ),
    ("Fn A B", &[r"\«x: A» -> ‹B›"]),
    ("T", &["given"]),
];

/// Those that suit any type.
pub const GENERAL: &[&str] = &[
    "if ‹bool› then ‹A› else ‹A›",
    "if ‹bool› then ‹A› else ‹A›",
    "{ let «x»: ‹=B› = ‹B›; «x: B|»‹A› }",
    "{ let «x»: ‹=A› = ‹A›; «x: A|»let «y»: ‹=A› = ‹A›; print «x»; «y» }",
    "{ let («x», «y»): ‹=Pair B A› = ‹Pair B A›; «x: B|»«y: A|»‹A› }",
    "{ let «f» «x: B» = ‹A›; «/»«f: Fn B A|»if ‹bool› then «f» ‹B› else ‹A› }",
    "{ let «twin» «x» = («x», ‹int›); «twin» ‹B›; fst («twin» ‹A›) }",
    "{ let «go» «n: int» «x: A» = if «n» <= 0 then «x» else «go» («n» - 1) ‹A›; «/»«go» (‹int› % 4) ‹A› }",
    "{ let «on» «n» «x: A» = if «n» == 0 then «x» else «off» («n» - 1) ‹A›; «/»let «off» «m» «y: A» = «on» «m» ‹A›; «/»«on» 2 ‹A› }",
    "‹Fn B A› ‹B›",
    "‹B› |> ‹Fn B A›",
    "say ‹A›",
    "opaque 1 ‹A›",
    "‹Record A B›.left",
    "{ let { right = «x» } = ‹Record B A›; «x» }",
    r"List.fold (\«a: A» «x: B» -> ‹A›) «/»‹A› (List.take 3 ‹List B›)",
    r"List.fold (\«a: A» «x: B» -> ‹A›) «/»‹A› (List.map ‹Fn int B› (List.range 0 (‹int› % 4)))",
    "{ let «a» = ‹Array A›; if Array.length «a» > 1 then «a».[1] else ‹A› }",
];

/// Those that may well end the run.
pub const RISKY: &[(&str, &[&str])] = &[
    (
        "A",
        &[
            "if ‹bool› then error ‹string› else ‹A›",
            "‹Array A›.[‹int›]",
            "match ‹Option A› { Some with «x» => «x» }",
        ],
    ),
    (
        "int",
        &[
            "‹int› // ‹int›",
            "‹int› % ‹int›",
            "9223372036854775807 - ‹int›",
            "‹int› * 4611686018427387904",
            "-9223372036854775808 + ‹int›",
        ],
    ),
    (
        "int",
        &[
            "to_int (‹float› * 1e18)",
            "String.code_at ‹int› ‹string›",
            "‹float› // ‹int›",
            "Bits.shift_left ‹int› ‹int›",
        ],
    ),
    (
        "int",
        &[
            "{ let «go» «i» «s» = if «i» > 9 then «s» else «go» («i» + 1) («s» + «i» * 400000000000000000); «go» ‹int› 0 }",
        ],
    ),
    (
        "int",
        &[
            "{ let «a» = Array.make 9 ‹int›; let «n» = ‹int› % 12; let «go» «i» «s» = if «i» >= «n» then «s» else «go» («i» + 1) («s» + «a».[«i» + ‹int› % 2]); «go» (‹int› % 3 - 1) 0 }",
        ],
    ),
    (
        "float",
        &[
            "‹float› / ‹float›",
            "Math.infinity * ‹float› - Math.infinity",
            "Math.sqrt ‹float›",
        ],
    ),
    (
        "Array A",
        &[
            "Array.set ‹int› ‹A› ‹Array A›",
            "Array.make (‹int› % 6 - 1) ‹A›",
            "Array.swap ‹int› 1 ‹Array A›",
        ],
    ),
    (
        "List int",
        &[
            r"List.map (\«x» -> 60 // «x») (List.map (\«y» -> «y» * ‹int› - 2) (List.range (‹int› % 3) 4))",
        ],
    ),
];

pub const SPECIAL: &[(&str, &[&str])] = &[
    (
        "int",
        &[
            "‹int› + ‹int›",
            "‹int› - ‹int›",
            "(‹int› * ‹int›) % 1009",
            "‹int› // 2",
            "‹int› % -3",
            "‹int› // -4",
            "‹int› % 8",
            "- ‹int›",
        ],
    ),
    (
        "int",
        &[
            "abs ‹int›",
            "min ‹int› ‹int›",
            "Bits.xor ‹int› ‹int›",
            "Bits.and ‹int› 6",
            "Bits.shift_right ‹int› 1",
            "to_int ‹float›",
        ],
    ),
    (
        "int",
        &[
            "List.length ‹List A›",
            "List.sum ‹List int›",
            "String.length ‹string›",
            "Array.length ‹Array A›",
            "‹Record A B›.count",
        ],
    ),
    (
        "int",
        &["worth ‹Coin›", "{ let «x»: ‹=C› = ‹C›; size «x» }"],
    ),
    (
        "int",
        &[
            "{ let «a» = ‹Array int›; let «go» «i: int» «s: int» = if «i» >= Array.length «a» then «s» else «go» («i» + 1) («s» + «a».[«i»] - ‹int› % 9); «go» 0 0 }",
        ],
    ),
    (
        "float",
        &[
            "‹float› - ‹float›",
            "‹float› * ‹float›",
            "‹float› + to_float ‹int›",
            "‹float› / 4.0",
            "- ‹float›",
            "abs ‹float›",
        ],
    ),
    (
        "bool",
        &[
            "‹int› < ‹int›",
            "‹int› <= ‹int›",
            "‹int› > ‹int›",
            "‹int› >= ‹int›",
            "‹int› == ‹int›",
            "‹int› != ‹int›",
            "‹float› < ‹float›",
        ],
    ),
    (
        "bool",
        &[
            "‹bool› && ‹bool›",
            "‹bool› || ‹bool›",
            "not ‹bool›",
            "‹C› == ‹C›",
            "‹A› != ‹A›",
            "compare ‹C› ‹C› == Less",
        ],
    ),
    (
        "bool",
        &["‹string› == ‹string›", "List.any ‹Fn A bool› ‹List A›"],
    ),
    (
        "string",
        &[
            "‹string› + ‹string›",
            r#"‹string› + "x""#,
            "show ‹int›",
            "show ‹A›",
            "String.push_code (97 + ‹int› % 200) ‹string›",
        ],
    ),
    (
        "string",
        &[
            "String.slice 1 3 (‹string› + \"abc\")",
            "{ let «s» = ‹string› + show ‹int›; («s» + \"1\") + («s» + \"2\") }",
        ],
    ),
    ("Coin", &["Stack with ‹int›", "Heads + ‹Coin›"]),
    (
        "List A",
        &[
            "‹A› :: ‹List A›",
            "‹A› :: ‹List A›",
            "map ‹Fn B A› ‹List B›",
            "List.take 2 ‹List A› + ‹List A›",
            "List.reverse ‹List A›",
        ],
    ),
    (
        "List A",
        &[
            "List.map ‹Fn B A› (List.filter ‹Fn B bool› ‹List B›)",
            "List.filter ‹Fn A bool› (List.map ‹Fn B A› ‹List B›)",
        ],
    ),
    (
        "List A",
        &[
            "{ let «xs» = ‹List B›; «x: B|»[‹A› for «x» in «xs» if ‹bool›] }",
            "Array.to_list ‹Array A›",
            "List.drop 1 ‹List A›",
        ],
    ),
    (
        "List A",
        &[
            "{ «i: int|»«j: int|»[‹A› for «i» in List.range 0 3 for Some with «j» in [None, Some with «i»]] }",
        ],
    ),
    (
        "List int",
        &["List.range (‹int› % 3) (‹int› % 6)", "List.sort ‹List int›"],
    ),
    (
        "Tree A",
        &["Node with (‹Tree A›, ‹A›, ‹Tree A›)", "graft ‹A› ‹Tree A›"],
    ),
    (
        "Tree A",
        &[
            "match ‹Tree A› { Node with («l», «x», «r») => «l: Tree A|»«x: A|»Node with («r», ‹A›, «l»), «/»«t» @ _ => «t» }",
        ],
    ),
    (
        "Option A",
        &[
            "Some with ‹A›",
            "List.first ‹List A›",
            "Array.try_get ‹int› ‹Array A›",
            "Option.map ‹Fn B A› ‹Option B›",
        ],
    ),
    (
        "Array A",
        &[
            "Array.push ‹A› ‹Array A›",
            "Array.set 0 ‹A› ‹Array A›",
            "Array.update 0 ‹Fn A A› ‹Array A›",
            "Array.init 3 ‹Fn int A›",
        ],
    ),
    (
        "Array A",
        &[
            "Array.map ‹Fn B A› ‹Array B›",
            "Array.from_list (‹A› :: ‹List A›)",
        ],
    ),
    (
        "Array A",
        &[
            "{ let «go» «i: int» «a: Array A» = if «i» >= min 4 (Array.length «a») then «a» else «go» («i» + 1) (Array.set «i» ‹A› «a»); «/»«go» 0 ‹Array A› }",
        ],
    ),
    (
        "Array A",
        &[
            "{ let «go» «i» «a» = if «i» < 1 then «a» else «go» («i» - 1) (Array.set «i» «a».[«i» - 1] «a»); let «b» = ‹Array A›; «go» (Array.length «b» - 1) «b» }",
        ],
    ),
    ("Pair A B", &["(‹A›, ‹B›)", "(‹A›, snd ‹Pair A B›)"]),
    (
        "Record A B",
        &[
            "{ ..‹Record A B›, left = ‹A› }",
            "{ let «r» = ‹Record A B›; { ..«r», count = «r».count + 1, right = ‹B› } }",
        ],
    ),
    (
        "Fn A B",
        &[
            r"\«x: A» -> ‹B›",
            r"\«x: A» -> ‹B›",
            r"(\«y: D» «x: A» -> ‹B›) «/»‹D›",
            "‹Fn D (Fn A B)› ‹D›",
        ],
    ),
    (
        "Fn A B",
        &[r"{ let «f» = ‹Fn D B›; let «g» = ‹Fn A D›; \«x» -> «f» («g» «x») }"],
    ),
    ("Fn A A", &["say", "opaque 2"]),
    ("Fn int int", &["(+) ‹int›", "max ‹int›"]),
];
