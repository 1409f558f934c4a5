//! Every operator, declared once.
//!
//! ```text
//! Variant = name(OPERAND, ...) -> RESULT: EFFECT, fails(...), provable, IMPLEMENTATION;
//! ```
//!
//! - The library reaches it as `Primitive.name`.
//! - Each operand and the result is a [`Sort`]. An operand is borrowed, unless `as` gives it
//!   another [`Ownership`]. A result is owned.
//! - The [`Effect`] is `Pure`, `Fresh` or `Ordered`.
//! - `fails` lists each [`Failure`] that it can end in. It then gets a site as a last operand.
//! - `provable` gives it a second form, [`Operator::Proved`], for where its check must pass.
//! - `runtime(path)` names the function of the runtime crate that implements it. That is exported
//!   as `wyec_name`, and does not build unless its signature is the one declared here.
//! - `inline` adds it to [`Inline`], for which the back end has a case each. Beside `runtime`, that
//!   is for the common case or for where speed matters.
//! - `lowered` adds it to [`Lowered`]: it depends on a layout, and becomes a statement of Low.
//! - `same_as(Other)` says that it is `Other` at another type. From Mono on there is only that one.
//!
//! Each family is an enum of its own too, for which the interpreter has a case each.

use super::*;

declare_operators! {
    Int(IntOperator) {
        IntTest(test: Comparison) = int_test(Int, Int) -> Bool: Pure, inline;
        IntCompare = int_compare(Int, Int) -> Ordering: Pure, inline;
        IntAdd = int_add(Int, Int) -> Int:
            Pure, fails(Overflow), provable, inline, runtime(integers::add);
        IntSubtract = int_subtract(Int, Int) -> Int:
            Pure, fails(Overflow), provable, inline, runtime(integers::subtract);
        IntMultiply = int_multiply(Int, Int) -> Int:
            Pure, fails(Overflow), provable, inline, runtime(integers::multiply);
        /// This and the modulo round toward minus infinity; the quotient and the remainder, toward
        /// zero.
        IntFloorDivide = int_floor_divide(Int, Int) -> Int:
            Pure, fails(DivisionByZero, Overflow), provable, inline;
        IntModulo = int_modulo(Int, Int) -> Int: Pure, fails(DivisionByZero), provable, inline;
        IntQuotient = int_quotient(Int, Int) -> Int:
            Pure, fails(DivisionByZero, Overflow), provable, inline;
        IntRemainder = int_remainder(Int, Int) -> Int:
            Pure, fails(DivisionByZero), provable, inline;
        /// These two take a dividend that is not negative and a positive divisor.
        NaturalDivide = natural_divide(Int, Int) -> Int: Pure, inline;
        NaturalModulo = natural_modulo(Int, Int) -> Int: Pure, inline;
        /// The remainder of a product that need not fit. Both factors are from 0 up to the modulus.
        MultiplyModulo = multiply_modulo(Int, Int, Int) -> Int:
            Pure, runtime(integers::multiply_modulo, OnlyReads);
        IntAbsolute = int_absolute(Int) -> Int: Pure, fails(Overflow), provable, inline;
        /// These three give the result, if it fits.
        IntTryAdd = int_try_add(Int, Int) -> MaybeInt: Pure, provable, inline;
        IntTrySubtract = int_try_subtract(Int, Int) -> MaybeInt: Pure, provable, inline;
        IntTryMultiply = int_try_multiply(Int, Int) -> MaybeInt: Pure, provable, inline;
        IntToFloat = int_to_float(Int) -> Float: Pure, inline;
        /// The first int if the bool holds, and else the second. It never branches.
        Choose = choose(Bool, Int, Int) -> Int: Pure, inline;
        WrappingAdd = wrapping_add(Int, Int) -> Int: Pure, inline;
        WrappingSubtract = wrapping_subtract(Int, Int) -> Int: Pure, inline;
        WrappingMultiply = wrapping_multiply(Int, Int) -> Int: Pure, inline;
        BitAnd = bit_and(Int, Int) -> Int: Pure, inline;
        BitOr = bit_or(Int, Int) -> Int: Pure, inline;
        BitXor = bit_xor(Int, Int) -> Int: Pure, inline;
        /// These two shift by 0 to 63 places. The second keeps the sign.
        ShiftLeft = shift_left(Int, Int) -> Int: Pure, inline;
        ShiftRight = shift_right(Int, Int) -> Int: Pure, inline;
        /// These two turn by any number of places. The second turns the low 32 bits, and clears the
        /// others.
        RotateLeft = rotate_left(Int, Int) -> Int: Pure, inline;
        RotateLeft32 = rotate_left_32(Int, Int) -> Int: Pure, inline;
        /// The same for an int that has no higher bit. For any other it gives its last operand.
        RotateLeft32Or = rotate_left_32_or(Int, Int, Int) -> Int: Pure, inline;
        LeadingZeros = leading_zeros(Int) -> Int: Pure, inline;
        TrailingZeros = trailing_zeros(Int) -> Int: Pure, inline;
        CountOnes = count_ones(Int) -> Int: Pure, inline;
        SwapBytes = swap_bytes(Int) -> Int: Pure, inline;
        /// The state of a hash, after one more word: see [`hashing`](crate::hashing).
        HashWord = hash_word(Int, Int) -> Int: Pure, inline;
    }

    Float(FloatOperator) {
        FloatTest(test: Comparison) = float_test(Float, Float) -> Bool:
            Pure, fails(NotANumber), inline;
        FloatCompare = float_compare(Float, Float) -> Ordering: Pure, fails(NotANumber), inline;
        FloatAdd = float_add(Float, Float) -> Float: Pure, inline;
        FloatSubtract = float_subtract(Float, Float) -> Float: Pure, inline;
        FloatMultiply = float_multiply(Float, Float) -> Float: Pure, inline;
        FloatDivide = float_divide(Float, Float) -> Float:
            Pure, fails(DivisionByZero), provable, inline;
        IsNumber = is_number(Float) -> Bool: Pure, inline;
        FloatNegate = float_negate(Float) -> Float: Pure, inline;
        FloatAbsolute = float_absolute(Float) -> Float: Pure, inline;
        FloatTruncate = float_truncate(Float) -> Int: Pure, fails(NotANumber, Overflow), inline;
        FloatFloor = float_floor(Float) -> Int: Pure, fails(NotANumber, Overflow), inline;
        FloatSquareRoot = float_sqrt(Float) -> Float: Pure, inline;
        RoundDown = round_down(Float) -> Float: Pure, runtime(libm::floor);
        Round = round(Float) -> Float: Pure, runtime(libm::round);
        Power = pow(Float, Float) -> Float: Pure, runtime(libm::pow);
        Exponential = exp(Float) -> Float: Pure, runtime(libm::exp);
        Logarithm = log(Float) -> Float: Pure, runtime(libm::log);
        Sine = sin(Float) -> Float: Pure, runtime(libm::sin);
        Cosine = cos(Float) -> Float: Pure, runtime(libm::cos);
        Tangent = tan(Float) -> Float: Pure, runtime(libm::tan);
        Arctangent = atan2(Float, Float) -> Float: Pure, runtime(libm::atan2);
        Arcsine = asin(Float) -> Float: Pure, runtime(libm::asin);
        Arccosine = acos(Float) -> Float: Pure, runtime(libm::acos);
        ArctangentOfSlope = atan(Float) -> Float: Pure, runtime(libm::atan);
        HyperbolicSine = sinh(Float) -> Float: Pure, runtime(libm::sinh);
        HyperbolicCosine = cosh(Float) -> Float: Pure, runtime(libm::cosh);
        HyperbolicTangent = tanh(Float) -> Float: Pure, runtime(libm::tanh);
        HyperbolicArcsine = asinh(Float) -> Float: Pure, runtime(libm::asinh);
        HyperbolicArccosine = acosh(Float) -> Float: Pure, runtime(libm::acosh);
        HyperbolicArctangent = atanh(Float) -> Float: Pure, runtime(libm::atanh);
        BinaryLogarithm = log2(Float) -> Float: Pure, runtime(libm::log2);
        DecimalLogarithm = log10(Float) -> Float: Pure, runtime(libm::log10);
        LogarithmOfOnePlus = log1p(Float) -> Float: Pure, runtime(libm::log1p);
        ExponentialLessOne = expm1(Float) -> Float: Pure, runtime(libm::expm1);
        CubeRoot = cbrt(Float) -> Float: Pure, runtime(libm::cbrt);
        RoundTowardZero = trunc(Float) -> Float: Pure, runtime(libm::trunc);
        Hypotenuse = hypot(Float, Float) -> Float: Pure, runtime(libm::hypot);
        FloatRemainder = fmod(Float, Float) -> Float: Pure, runtime(libm::fmod);
        /// The bits of a float, and those of the nearest one of 32 bits. Those of a NaN depend on
        /// the machine that made it.
        FloatToBits = float_to_bits(Float) -> Int: Pure, inline;
        FloatToBits32 = float_to_bits_32(Float) -> Int: Pure, inline;
        FloatFromBits = float_from_bits(Int) -> Float: Pure, inline;
        FloatFromBits32 = float_from_bits_32(Int) -> Float: Pure, inline;
    }

    Array(ArrayOperator) {
        /// Takes an index and a length. The other operators on arrays check nothing themselves.
        CheckIndex = check_index(Int, Int) -> Unit: Pure, fails(OutOfBounds), provable, inline;
        /// An empty array, with room for so many elements.
        ArrayNew = array_new(Int) -> Array: Pure, lowered;
        ArrayLength = array_length(Array) -> Int: Pure, lowered;
        ArrayRead = array_read(Array, Int) -> Element: Pure, lowered;
        ArrayWrite = array_write(Array as Updated, Int, Element as Stored) -> Array: Pure, lowered;
        /// Lets go of an element, which must be written or removed before it is read again.
        ArrayClear = array_clear(Array as Updated, Int) -> Array: Pure, lowered;
        /// The same if nobody else holds the array. If somebody does, it does nothing.
        ArrayVacate = array_vacate(Array as Updated, Int) -> Array: Pure, lowered;
        ArrayPush = array_push(Array as Updated, Element as Stored) -> Array: Pure, lowered;
        /// Pushes onto an array that has room, and that nobody else holds.
        ArrayPut = array_put(Array as Updated, Element as Stored) -> Array: Pure, lowered;
        /// Removes the last element, which has just been cleared.
        ArrayShorten = array_shorten(Array as Updated) -> Array: Pure, lowered;
        /// The elements from one index up to another, where `0 <= from <= to <= length`.
        ArraySlice = array_slice(Array as Updated, Int, Int) -> Array: Pure, lowered;
    }

    Bytes(BytesOperator) {
        /// An int that any of these stores is from 0 to 255.
        BytesNew = bytes_new(Int) -> Bytes: Pure, same_as(ArrayNew);
        BytesLength = bytes_length(Bytes) -> Int: Pure, same_as(ArrayLength);
        BytesRead = bytes_read(Bytes, Int) -> Int: Pure, same_as(ArrayRead);
        BytesWrite = bytes_write(Bytes as Updated, Int, Int) -> Bytes: Pure, same_as(ArrayWrite);
        BytesPush = bytes_push(Bytes as Updated, Int) -> Bytes: Pure, same_as(ArrayPush);
        BytesPut = bytes_put(Bytes as Updated, Int) -> Bytes: Pure, same_as(ArrayPut);
        BytesSlice = bytes_slice(Bytes as Updated, Int, Int) -> Bytes: Pure, same_as(ArraySlice);
        /// Takes a length that is not negative, and a byte.
        BytesMake = bytes_make(Int, Int) -> Bytes: Pure, runtime(bytes::make);
        BytesAppend = bytes_append(Bytes as Updated, Bytes) -> Bytes: Pure, runtime(bytes::append);
        BytesAppendString = bytes_append_string(Bytes as Updated, String) -> Bytes:
            Pure, runtime(bytes::append_string);
        BytesCompare = bytes_compare(Bytes, Bytes) -> Ordering:
            Pure, runtime(bytes::compare, OnlyReads);
        /// The index of the first occurrence of the second from an index on, or -1.
        BytesFind = bytes_find(Bytes, Bytes, Int) -> Int: Pure, runtime(bytes::find, OnlyReads);
        /// Whether the second starts at an index, which may be any int.
        BytesOccurs = bytes_occurs(Bytes, Bytes, Int) -> Bool:
            Pure, runtime(bytes::occurs_at, OnlyReads);
        /// The empty string, if they are not UTF-8.
        BytesToString = bytes_to_string(Bytes) -> String: Pure, runtime(bytes::to_string);
        /// With U+FFFD for each part that is not UTF-8.
        BytesToStringLossy = bytes_to_string_lossy(Bytes) -> String:
            Pure, runtime(bytes::to_string_lossy);
        /// The state of a hash, after these bytes.
        HashBytes = hash_bytes(Int, Bytes) -> Int: Pure, runtime(bytes::hash, OnlyReads);
    }

    String(StringOperator) {
        StringEqual = string_equal(String, String) -> Bool:
            Pure, inline, runtime(string::equal, OnlyReads);
        StringCompare = string_compare(String, String) -> Ordering:
            Pure, inline, runtime(string::compare, OnlyReads);
        /// The state of a hash, after the string's bytes.
        HashString = hash_string(Int, String) -> Int:
            Pure, inline, runtime(bytes::hash_string, OnlyReads);
        /// The first four bytes as one number, the first most significant, with zeros for those
        /// that are missing.
        StringPrefix = string_prefix(String) -> Int: Pure, inline;
        /// The size in bytes, and the length in characters.
        StringBytes = string_bytes(String) -> Int: Pure, inline;
        StringLength = string_length(String) -> Int: Pure, inline;
        /// The byte at an offset, or -1 outside the string.
        StringByte = string_byte(String, Int) -> Int: Pure, inline;
        /// The code of the character at an index that is inside the string.
        StringCode = string_code(String, Int) -> Int: Pure, inline, runtime(text::code, OnlyReads);
        /// The offset of the character at an index, which is cut to the string.
        StringOffset = string_offset(String, Int) -> Int:
            Pure, inline, runtime(text::offset, OnlyReads);
        /// The offset of the first occurrence of the second string from an offset on, or -1.
        StringFind = string_find(String, String, Int) -> Int: Pure, runtime(text::find, OnlyReads);
        /// Whether the bytes of the second start at an offset, which may be any int.
        StringOccurs = string_occurs(String, String, Int) -> Bool:
            Pure, runtime(text::occurs_at, OnlyReads);
        /// The bytes from one offset up to another. Both are cut to the string, and must not be
        /// inside a character.
        StringSlice = string_slice(String, Int, Int) -> String: Pure, runtime(text::slice);
        StringUpper = string_upper(String) -> String: Pure, runtime(text::upper);
        StringLower = string_lower(String) -> String: Pure, runtime(text::lower);
        /// In Unicode's normal form C.
        StringNormalize = string_normalize(String) -> String: Pure, runtime(text::normalize);
        IsLetter = is_letter(Int) -> Bool: Pure, runtime(text::is_letter);
        StringAppend = string_append(String as Updated, String) -> String:
            Pure, runtime(string::append);
        /// Gives the string with the character of that code at its end.
        AppendCode = append_code(String as Updated, Int) -> String:
            Pure, fails(NoCharacter), inline, runtime(text::append_code);
        /// These three give a string with a value, as it is written, at its end.
        AppendInt = append_int(String as Updated, Int) -> String: Pure, runtime(show::append_int);
        AppendFloat = append_float(String as Updated, Float) -> String:
            Pure, fails(NotANumber), runtime(show::append_float);
        AppendQuoted = append_quoted(String as Updated, String) -> String:
            Pure, runtime(show::append_quoted);
        /// With so many digits after the point.
        FormatFloat = format_float(Float, Int) -> String:
            Pure, fails(NotANumber), runtime(show::format_float);
        ParseInt = parse_int(String) -> MaybeInt: Pure, runtime(parse::int);
        /// NaN, if the string is no float.
        ParseFloat = parse_float(String) -> Float: Pure, runtime(parse::float);
    }

    Big(BigOperator) {
        BigFromInt = big_from_int(Int) -> Big: Pure, runtime(big::from_int);
        BigToInt = big_to_int(Big) -> MaybeInt: Pure, runtime(big::to_int);
        /// From an optional `-` and digits.
        BigParse = big_parse(String) -> Big: Pure, runtime(big::parse);
        BigShow = big_show(Big) -> String: Pure, runtime(big::show);
        BigAdd = big_add(Big, Big) -> Big: Pure, runtime(big::add);
        BigSubtract = big_subtract(Big, Big) -> Big: Pure, runtime(big::subtract);
        BigMultiply = big_multiply(Big, Big) -> Big: Pure, runtime(big::multiply);
        /// Toward zero. The divisor is not zero.
        BigQuotient = big_quotient(Big, Big) -> Big: Pure, runtime(big::quotient);
        BigCompare = big_compare(Big, Big) -> Ordering: Pure, runtime(big::compare);
        /// The state of a hash, after an integer that does not fit in an int.
        HashBig = hash_big(Int, Big) -> Int: Pure, runtime(big::hash, OnlyReads);
    }

    State(StateOperator) {
        /// It holds the empty list.
        BoxNew = box_new() -> Box: Fresh, runtime(boxes::new);
        BoxRead = box_read(Box) -> List: Ordered, runtime(boxes::read);
        BoxWrite = box_write(Box, List as Stored) -> Unit: Ordered, runtime(boxes::write);
        /// A positive int that it has not given before.
        FreshIdentity = fresh_identity() -> Int: Fresh, inline;
        /// It does nothing, but no call moves across it: what follows may rely on a promise of any
        /// call before it.
        Rely = rely() -> Unit: Ordered, inline;
    }

    Host(HostOperator) {
        /// These two give one of the words with which the host has called a library.
        HostInt = host_int(Int) -> Int: Ordered, inline;
        HostFloat = host_float(Int) -> Float: Ordered, inline;
        /// These copy from an address of the host's. The last operand names the parameter.
        TakeString = take_string(Int, String) -> String:
            Ordered, fails(UnfitForC), runtime(crossing::take_string);
        /// These two take a length too. The elements of the array are ints or floats.
        TakeBytes = take_bytes(Int, Int, String) -> Bytes:
            Ordered, fails(UnfitForC), runtime(crossing::take_bytes);
        TakeArray = take_array(Int, Int, String) -> Array:
            Ordered, fails(UnfitForC), runtime(crossing::take_array);
        /// Takes a handle and the number of its type, and gives a list of its one value.
        TakeHandle = take_handle(Int, Int, String) -> List:
            Ordered, fails(UnfitForC), runtime(crossing::take_handle);
        /// These write a result to an address of the host's, which is not null.
        GiveInt = give_int(Int, Int) -> Unit: Ordered, inline;
        GiveFloat = give_float(Int, Float) -> Unit: Ordered, inline;
        GiveBool = give_bool(Int, Bool) -> Unit: Ordered, inline;
        GiveString = give_string(Int, String) -> Unit:
            Ordered, fails(UnfitForC), runtime(crossing::give_string);
        /// These two take an address for the length too.
        GiveBytes = give_bytes(Int, Int, Bytes) -> Unit: Ordered, runtime(crossing::give_bytes);
        GiveArray = give_array(Int, Int, Array) -> Unit: Ordered, runtime(crossing::give_array);
        GiveHandle = give_handle(Int, Int, List as Stored) -> Unit:
            Ordered, runtime(crossing::give_handle);
        /// It is a run-time error if the stack is beyond its limit.
        CheckStack = check_stack() -> Unit: Ordered, inline;
    }

    Task(TaskOperator) {
        /// Whether `should_fork` can ever hold. Where it cannot, none of the rest is run.
        HasWorkers = has_workers() -> Bool: Pure, runtime(tasks::has_workers);
        /// Into how many pieces work should be cut where each cut costs much: one for each thread.
        Pieces = pieces() -> Int: Fresh, runtime(tasks::pieces);
        /// Whether the next fork is worth offering to another thread.
        ShouldFork = should_fork() -> Bool: Fresh, inline, runtime(tasks::should_fork);
        /// Offers a task, just after `should_fork` has held.
        Fork = fork(Task as Stored) -> Unit: Ordered, runtime(tasks::fork);
        /// Gives the result of the newest task that has not been joined, and runs it if no other
        /// thread has.
        Join = join() -> Box: Ordered, runtime(tasks::join);
        /// Whether other threads may be reading cells whose counts this one would write.
        ShouldWithdraw = should_withdraw() -> Bool: Fresh, runtime(tasks::should_withdraw);
        /// Runs a task here and now, as if it had been stolen, just after `should_withdraw` has held.
        Withdraw = withdraw(Task as Stored) -> Box: Ordered, runtime(tasks::withdraw);
        HoldsReferences = holds_references(Array) -> Bool: Pure, runtime(spread::holds_references);
        /// Moves the elements of the second array, which nobody else holds, into the room of the
        /// first, from an index on. The first has none yet.
        PlaceElements = place_elements(Array, Int, Array as Stored) -> Unit:
            Ordered, runtime(spread::place);
        /// Gives an array the length up to which elements have been placed in it.
        CompleteArray = complete_array(Array as Stored, Int) -> Array:
            Ordered, runtime(spread::complete);
        /// Gives the array as it is, or else with a length of zero. Each of its elements must then
        /// be taken once.
        OpenArray = open_array(Array as Updated) -> Array: Ordered, runtime(spread::open);
        TakeElements = take_elements(Array, Int, Int) -> Array: Ordered, runtime(spread::take);
    }

    System(SystemOperator) {
        /// The number of arguments after the program's name.
        ArgumentCount = argument_count() -> Int: Pure, runtime(environment::argument_count);
        /// Takes an index from 0 that is below that number.
        Argument = argument(Int) -> String: Pure, fails(NotText), runtime(environment::argument);
        HasVariable = has_variable(String) -> Bool: Pure, runtime(environment::has_variable);
        Variable = variable(String) -> String:
            Pure, fails(NotText), runtime(environment::variable);
        /// Writes a string and a line break.
        PrintLine = print_line(String) -> Unit: Ordered, runtime(output::print_line);
        Put = put(String) -> Unit: Ordered, runtime(output::put);
        PutError = put_error(String) -> Unit: Ordered, runtime(output::put_error);
        Flush = flush() -> Unit: Ordered, runtime(output::flush);
        /// What the last operator on a file came to: `IO.wye` lists the numbers.
        FileStatus = file_status() -> Int: Ordered, runtime(status::last);
        /// Gives a number that stands for the file, until it is closed. Standard input is 0.
        Open = open(String) -> Int: Ordered, runtime(files::open);
        Close = close(Int) -> Unit: Ordered, runtime(files::close);
        /// Without its LF or CRLF. These two give the empty string after a failure.
        ReadLine = read_line(Int) -> String: Ordered, runtime(files::read_line);
        ReadRest = read_rest(Int) -> String: Ordered, runtime(files::read_rest);
        /// These two take a path and a text.
        WriteFile = write_file(String, String) -> Unit: Ordered, runtime(files::write);
        AppendFile = append_file(String, String) -> Unit: Ordered, runtime(files::append);
        PutBytes = put_bytes(Bytes) -> Unit: Ordered, runtime(output::put_bytes);
        /// Takes a file and a count, and gives fewer only at the end. It gives none after a failure.
        ReadBytes = read_bytes(Int, Int) -> Bytes: Ordered, runtime(files::read_bytes);
        WriteBytes = write_bytes(String, Bytes) -> Unit: Ordered, runtime(files::write_bytes);
        AppendBytes = append_bytes(String, Bytes) -> Unit: Ordered, runtime(files::append_bytes);
        /// Each name, with a `/` after it. If some are not UTF-8, it gives the least of those alone.
        ListFolder = list_folder(String) -> String: Ordered, runtime(folders::list);
        /// These three follow links, and give 0 after a failure. `IO.wye` lists the kinds.
        FileKind = file_kind(String) -> Int: Ordered, runtime(folders::kind);
        FileSize = file_size(String) -> Int: Ordered, runtime(folders::size);
        /// In milliseconds since 1970.
        FileModified = file_modified(String) -> Int: Ordered, runtime(folders::modified);
        IsLink = is_link(String) -> Bool: Ordered, runtime(folders::is_link);
        MakeFolder = make_folder(String) -> Unit: Ordered, runtime(folders::make);
        Remove = remove(String) -> Unit: Ordered, runtime(folders::remove);
        Rename = rename(String, String) -> Unit: Ordered, runtime(folders::rename);
        /// The nanoseconds since 1970 for 0, and on a clock that never goes back for 1.
        Clock = clock(Int) -> Int: Ordered, runtime(process::clock);
        /// Whether this is an x86-64 with AVX2.
        HasWideVectors = has_wide_vectors() -> Bool: Pure, runtime(processor::has_wide_vectors);
        Exit = exit(Int) -> Unit: Ordered, runtime(process::exit);
    }
}
