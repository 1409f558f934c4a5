"""Has gdb show values as Wye writes them. `types.rs` describes the DWARF that this reads."""

import itertools
import math
import unicodedata
from typing import Callable, Iterable, Iterator, Optional

import gdb


class WyePrinter:
    """All is in one class, since every script of a session shares gdb's namespace."""

    FIRST_ADDRESS = 1 << 16
    # The program has handed the value on to be updated in place.
    FORGOTTEN = (1 << 64) - 1
    DEEPEST = 40
    ESCAPES = {"\n": "\\n", "\t": "\\t", "\r": "\\r", "\0": "\\0", '"': '\\"', "\\": "\\\\"}

    def __init__(self, value: gdb.Value) -> None:
        self.value = value
        self.limit: float = gdb.parameter("print elements") or math.inf
        self.left = self.limit
        self.depth = 0

    @classmethod
    def find(cls, value: gdb.Value) -> Optional["WyePrinter"]:
        is_float = value.type.name == "float" and value.type.sizeof == 8
        # What `*` and `&` give is no value of Wye's.
        ty = value.type.strip_typedefs()
        if ty.code == gdb.TYPE_CODE_PTR:
            is_value = cls.is_cell(ty.target())
        else:
            is_value = not cls.is_cell(value.type)
        return cls(value) if is_float or (is_value and cls.kind(value)) else None

    @staticmethod
    def is_cell(ty: gdb.Type) -> bool:
        return (ty.name or "").startswith("wye.cell.")

    @staticmethod
    def kind(value: gdb.Value) -> list[str]:
        """The notation, and the library's name for the type. It is empty for one of C's."""
        ty = value.type.strip_typedefs()
        if ty.code == gdb.TYPE_CODE_PTR:
            ty = ty.target().strip_typedefs()
        language, *kind = (ty.name or "").split(".")
        return kind if language == "wye" else []

    def to_string(self) -> str:
        self.left = self.limit
        text = self.show(self.value)
        # A terminal that lacks a character gets its escape.
        charset = gdb.target_charset()
        return "".join(c if c.encode(charset, "ignore") else self.escape(c) for c in text)

    def show(self, value: gdb.Value, is_field: bool = False) -> str:
        """After `with`, a variant that has a field needs parentheses."""
        if self.depth == self.DEEPEST:
            return "..."
        self.depth += 1
        try:
            return self.show_by_kind(value, is_field)
        except LookupError as absence:
            return f"<{absence.args[0]}>"
        except gdb.MemoryError:
            return "<unreadable>"
        finally:
            self.depth -= 1

    def show_by_kind(self, value: gdb.Value, is_field: bool) -> str:
        notation, library_name, *_ = self.kind(value) + ["", ""]
        if library_name in ("BigInt", "Integer"):
            return self.show(self.variant(value)[1])
        elements = self.collection(library_name, value)
        if elements is not None:
            return f"{library_name}.from_list [{self.listed(elements)}]"
        if notation == "variants":
            name, field = self.variant(value)
            if self.kind(field) == ["nothing"]:
                return name
            text = f"{name} with {self.show(field, True)}"
            return f"({text})" if is_field else text
        if notation == "tuple":
            return self.show_tuple([part for _, part in self.members(value)])
        if notation == "record":
            fields = (f"{name} = {self.show(part)}" for name, part in self.members(value))
            return "{ " + ", ".join(fields) + " }"
        if notation == "list":
            return f"[{self.listed(self.show(x) for x in self.list_elements(value))}]"
        if notation == "array":
            name = "Bytes" if self.cell(value)["elements"].type.target().name == "byte" else "Array"
            elements = (self.show(x) for x in self.array_elements(value))
            return f"{name}.from_list [{self.listed(elements)}]"
        if notation == "string":
            return self.show_string(self.cell(value))
        if notation == "big":
            cell = self.cell(value)
            stored = self.read(cell["elements"].address, int(cell["length"]))
            return str(int.from_bytes(stored, "little", signed=True))
        if notation == "function":
            return "<function>"
        return self.show_scalar(value)

    def show_scalar(self, value: gdb.Value) -> str:
        if value.type.code == gdb.TYPE_CODE_INT:
            return str(int(value))
        if value.type.code != gdb.TYPE_CODE_FLT:
            return value.format_string(raw=True)
        # Python chooses the digits and the form as Wye does, but pads the exponent.
        digits, _, exponent = repr(float(value)).partition("e")
        return f"{digits}e{int(exponent)}" if exponent else digits

    def show_tuple(self, parts: list[gdb.Value]) -> str:
        end = ",)" if len(parts) == 1 else ")"
        return "(" + ", ".join(self.show(part) for part in parts) + end

    def show_string(self, cell: gdb.Value) -> str:
        length = int(cell["length"])
        start = cell["viewed"] if int(cell["capacity"]) < 0 else cell["text"].address
        taken = int(min(length, self.limit))
        text = self.read(start, taken).decode("utf-8", "ignore")
        quoted = "".join(self.ESCAPES.get(c) or self.printable(c) for c in text)
        return f'"{quoted}"' + ("..." if taken < length else "")

    def printable(self, character: str) -> str:
        return self.escape(character) if unicodedata.category(character) == "Cc" else character

    @staticmethod
    def escape(character: str) -> str:
        return f"\\u{{{ord(character):x}}}"

    def listed(self, texts: Iterable[str]) -> str:
        """All the lists in one value share gdb's limit on elements."""
        shown = []
        for text in texts:
            if self.left <= 0:
                return ", ".join(shown + ["..."])
            self.left -= 1
            shown.append(text)
        return ", ".join(shown)

    def collection(self, name: str, value: gdb.Value) -> Optional[Iterator[str]]:
        """The elements of one of the library's collections, whose fields this must follow."""
        if name == "Map":
            return (self.show_tuple(entry) for entry in self.map_entries(value))
        if name == "Set":
            return (self.show(key) for key, _ in self.map_entries(self.variant(value)[1]))
        if name == "HashMap":
            return (self.show(entry) for entry in self.hashed_entries(value))
        if name == "HashSet":
            return (self.show(entry["_0"]) for entry in self.hashed_entries(self.variant(value)[1]))
        if name == "Heap":
            return (self.show(x) for x in self.block_elements(self.fields(value)[1]))
        if name == "Deque":
            return (self.show(x) for x in self.deque_elements(value))
        return None

    def map_entries(self, tree: gdb.Value) -> Iterator[list[gdb.Value]]:
        if self.variant(tree)[0] != "Leaf":
            _, left, key, value, right = self.fields(tree)
            yield from self.map_entries(left)
            yield [key, value]
            yield from self.map_entries(right)

    def hashed_entries(self, table: gdb.Value) -> Iterator[gdb.Value]:
        return self.array_elements(self.fields(table)[1])

    def block_elements(self, block: gdb.Value) -> Iterator[gdb.Value]:
        items, below = self.fields(block)
        yield from self.array_elements(items)
        for child in self.array_elements(below):
            yield from self.block_elements(child)

    def deque_elements(self, deque: gdb.Value) -> Iterator[gdb.Value]:
        front, _, middle, back = self.fields(deque)
        yield from self.array_elements(front, reversed)
        for _, chunk in self.map_entries(middle):
            yield from self.array_elements(chunk)
        yield from self.array_elements(back)

    def list_elements(self, rest: gdb.Value) -> Iterator[gdb.Value]:
        while int(rest) != 0:
            cell = self.cell(rest)
            yield cell["_0"]
            rest = cell["_1"]

    def array_elements(
        self, array: gdb.Value, order: Callable[[range], Iterator[int]] = iter
    ) -> Iterator[gdb.Value]:
        cell = self.cell(array)
        element = cell["elements"].type.target()
        start = int(cell["elements"].address)
        for index in order(range(int(cell["length"]))):
            yield gdb.Value(start + index * element.sizeof).cast(element.pointer()).dereference()

    def variant(self, value: gdb.Value) -> tuple[str, gdb.Value]:
        """The name of the one that is present, and its field."""
        ty = value.type.strip_typedefs()
        if ty.code == gdb.TYPE_CODE_PTR and int(value) < self.FIRST_ADDRESS:
            # The variants that have no cell are numbered in their order.
            tag, *variants = ty.target().strip_typedefs().fields()
            cells = {field.name for field in tag.type.fields()}
            immediates = (variant for variant in variants if variant.name not in cells)
            for variant in itertools.islice(immediates, int(value), None):
                return variant.name, gdb.Value(b"", variant.type)
        members = dict(self.members(value))
        name = str(members["<tag>"]) if "<tag>" in members else next(iter(members))
        return name, members[name]

    def fields(self, value: gdb.Value) -> list[gdb.Value]:
        return [part for _, part in self.members(self.variant(value)[1])]

    def members(self, value: gdb.Value) -> list[tuple[str, gdb.Value]]:
        if value.type.strip_typedefs().code == gdb.TYPE_CODE_PTR:
            value = self.cell(value)
        return [(field.name, value[field]) for field in value.type.strip_typedefs().fields()]

    def cell(self, reference: gdb.Value) -> gdb.Value:
        if int(reference) == self.FORGOTTEN:
            raise LookupError("moved")
        if int(reference) < self.FIRST_ADDRESS:
            raise LookupError("not computed yet")
        return reference.dereference()

    @staticmethod
    def read(address: gdb.Value, length: int) -> bytes:
        return bytes(gdb.selected_inferior().read_memory(int(address), length)) if length else b""


gdb.current_progspace().pretty_printers.append(WyePrinter.find)
