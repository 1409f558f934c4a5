from __future__ import annotations

# An export may have any name, even that of a built-in function. So these all start with `_`.
import array as _array
import builtins as _builtins
import ctypes as _ctypes
import operator as _operator
import os as _os
import typing as _typing

_library = _ctypes.CDLL(_os.path.join(_os.path.dirname(_os.path.abspath(__file__)), $LIBRARY))
_last_error = _library["$ERROR"]
_last_error.restype = _ctypes.c_char_p
_free = _library["$FREE"]
_free.argtypes = [_ctypes.c_void_p]
_free.restype = None

_Address = _ctypes.c_void_p
_Length = _ctypes.c_size_t


class Error(_builtins.RuntimeError):
    """A run-time error in the library, which can go on being used."""


class _Handle:
    """A value that stays in the library. It never changes."""

    __slots__ = ("_address",)
    _address: _Address
    _release = _builtins.staticmethod(_free)

    def __init__(self) -> None:
        raise _builtins.TypeError("only the library's functions make a handle")

    def __del__(self) -> None:
        self._release(_builtins.getattr(self, "_address", None))

    def __copy__(self) -> _Handle:
        return self

    def __deepcopy__(self, memo: _builtins.object) -> _Handle:
        return self

    def __reduce__(self) -> _typing.NoReturn:
        raise _builtins.TypeError("a handle cannot leave its process")


_SomeHandle = _typing.TypeVar("_SomeHandle", bound=_Handle)


def _check(status: _builtins.int) -> None:
    if status != 0:
        raise Error(_last_error().decode("utf-8", "replace"))


def _wrong_type(wanted: _builtins.str, value: _builtins.object) -> _builtins.TypeError:
    return _builtins.TypeError(f"expected {wanted}, not {_builtins.type(value).__name__}")


def _int(value: _typing.SupportsIndex) -> _ctypes.c_int64:
    number = _operator.index(value)
    if not -(1 << 63) <= number < 1 << 63:
        raise _builtins.OverflowError("the int does not fit in 64 bits")
    return _ctypes.c_int64(number)


def _string(value: _builtins.str) -> _builtins.bytes:
    if not _builtins.isinstance(value, _builtins.str):
        raise _wrong_type("str", value)
    if "\0" in value:
        raise _builtins.ValueError("the string holds a NUL character")
    return value.encode("utf-8")


# For each code of `array`, the formats of the buffers that hold just the same.
_FORMATS = {"B": ("B", "b", "c"), "q": ("q", "l", "n"), "d": ("d",)}


def _buffer(code: _builtins.str, values: _typing.Any) -> _typing.Tuple[_typing.Any, _Length]:
    """A pointer and a length. A buffer of the right numbers is not copied here."""
    if _builtins.isinstance(values, _builtins.str):
        raise _wrong_type("numbers", values)
    size = _array.array(code).itemsize
    try:
        view = _builtins.memoryview(values)
    except (_builtins.TypeError, _builtins.ValueError):
        view = None
    if view is not None and view.ndim != 1:
        raise _builtins.TypeError(f"expected one dimension, not {view.ndim}")
    if view is None or view.itemsize != size or view.format.lstrip("@=<") not in _FORMATS[code]:
        view = _builtins.memoryview(_array.array(code, _builtins.iter(values)))
    length = _Length(_builtins.len(view))
    if view.readonly or not view.c_contiguous:
        return (values if _builtins.type(values) is _builtins.bytes else view.tobytes()), length
    return (_ctypes.c_char * view.nbytes).from_buffer(view), length


def _handle(kind: _typing.Type[_Handle], value: _Handle) -> _Address:
    if not _builtins.isinstance(value, kind):
        raise _wrong_type(kind.__name__, value)
    return value._address


def _take_bytes(address: _Address, size: _builtins.int) -> _builtins.bytes:
    try:
        return (_ctypes.c_char * size).from_address(address.value or 0).raw
    finally:
        _free(address)


def _take_string(address: _Address) -> _builtins.str:
    try:
        return (_ctypes.cast(address, _ctypes.c_char_p).value or b"").decode("utf-8")
    finally:
        _free(address)


def _take_list(code: _builtins.str, address: _Address, length: _Length) -> _typing.List[_typing.Any]:
    numbers = _array.array(code)
    numbers.frombytes(_take_bytes(address, length.value * numbers.itemsize))
    return numbers.tolist()


def _take_handle(kind: _typing.Type[_SomeHandle], address: _Address) -> _SomeHandle:
    handle = _builtins.object.__new__(kind)
    handle._address = address
    return handle
