"""Calls parts.wye."""

import array
import copy
import threading
import typing

import numpy

import parts


def raises(kind, text, function, *arguments):
    try:
        function(*arguments)
    except kind as error:
        assert text in str(error), error
    else:
        raise AssertionError(f"{function.__name__}{arguments} has not failed")


assert parts.half(-8) == -4 and parts.half(numpy.int32(8)) == 4
assert parts.scale(2, True) == 4.0 and parts.is_even(2) is True and parts.nothing() is None
assert parts.greet("Åsa") == "Hello, Åsa" and parts.version() == "1.0 é"
assert parts.list(4) == [0, 1, 4, 9] and parts.list(0) == []
for data in [b"a\0b", bytearray(b"a\0b"), memoryview(b"a\0b"), [97, 0, 98]]:
    assert parts.bytes(data) == b"b\0a"
assert parts.bytes(b"") == b""

numbers = numpy.arange(10.0)
frozen = numbers.copy()
frozen.flags.writeable = False
for xs in [numbers, frozen, numbers[::-1], numbers.astype("f4"), numbers.astype(">f8")]:
    assert parts.sum(xs) == 45
for xs in [range(10), list(range(10)), array.array("i", range(10)), numpy.arange(10)]:
    assert parts.sum(xs) == 45 and parts.pick(xs, 7) == 7
assert parts.sum(numbers[::3]) == 18 and parts.sum(numpy.array([])) == 0

raises(parts.Error, "division by zero", parts.divide, 1, 0)
raises(parts.Error, "requires n % 2 == 0", parts.half, 3)
raises(OverflowError, "64 bits", parts.half, 1 << 63)
raises(TypeError, "", parts.half, 2.0)
raises(TypeError, "", parts.pick, numbers, 1)
raises(TypeError, "one dimension", parts.sum, numbers.reshape(2, 5))
raises(TypeError, "expected str", parts.greet, b"bytes")
raises(ValueError, "NUL", parts.greet, "a\0b")
raises(TypeError, "expected Shelf", parts.describe, parts.new_pair())
raises(TypeError, "only the library", parts.Shelf)

shelf = copy.deepcopy(parts.put("a", parts.new_shelf(5)))
seen = []
threads = [
    threading.Thread(target=lambda name: seen.append(parts.describe(parts.put(name, shelf))), args=name)
    for name in "bcd"
]
for thread in threads:
    thread.start()
for thread in threads:
    thread.join()
assert sorted(seen) == [f"{name},a é.end 36 6" for name in "bcd"], seen

assert parts.half.__doc__.startswith("Half of an even number.\n    Requires")
assert typing.get_type_hints(parts.bytes) == {"data": typing.Iterable[int], "return": bytes}
print("done")
