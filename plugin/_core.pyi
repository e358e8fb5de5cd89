"""The compiled engine. Only `wardrop.engine` calls it; arrays cross as bytes."""

from typing import Any, NewType

# csrc/python/table.c
TableHandle = NewType("TableHandle", object)
_Target = str | tuple[int, str] | tuple[str]

def table_new(name: str, row_count: int, decimal_mark: int, /) -> TableHandle: ...
def table_describe(
    table: TableHandle, /
) -> tuple[str, int, list[str], int, str, str | None, int, list[tuple[str, str]]]: ...
def table_get(table: TableHandle, column: int, /) -> tuple[int, bytes, bytes, list[Any]]: ...
def table_add(
    table: TableHandle, target: _Target, kind: int, values: object, filled: bytes, /
) -> None: ...
def table_add_taken(
    table: TableHandle, target: _Target, source: TableHandle, column: int, rows: bytes, /
) -> None: ...
def table_pick(table: TableHandle, role: str, field: str, /) -> None: ...
