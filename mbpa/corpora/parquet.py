"""Parquet. This module needs the `tables` extra.

Each batch is first kept as an Arrow stream, so that a job can be resumed; `join` makes them one file.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, BinaryIO

import orjson

from mbpa.corpora.fields import as_json, renamed
from mbpa.corpora.records import Item
from mbpa.corpora.rows import Layout, is_our_header, texts_of_our_rows
from mbpa.corpora.text import record_paragraphs
from mbpa.errors import InputError, import_extra
from mbpa.sentence import Sentence

pyarrow, _parquet = import_extra("pyarrow", "tables"), import_extra("pyarrow.parquet", "tables")
_TYPES = {str: pyarrow.string(), int: pyarrow.int64(), float: pyarrow.float64(), bool: pyarrow.bool_()}


def dumps(layout: Layout, sentences: Iterable[Sentence]) -> bytes:
    found = [(row, renamed(fields, layout.columns)) for _, row, fields in layout.rows(sentences)]
    columns = {
        name: pyarrow.array([row[place] for row, _ in found], _TYPES[kind])
        for place, (name, kind) in enumerate(layout.columns.items())
    }
    for name in dict.fromkeys(name for _, fields in found for name in fields):
        columns[name] = _carried([fields.get(name) for _, fields in found])
    table, sink = pyarrow.table(columns), pyarrow.BufferOutputStream()
    with pyarrow.ipc.new_stream(sink, table.schema) as stream:
        stream.write_table(table)
    data: bytes = sink.getvalue().to_pybytes()
    return data


def join(layout: Layout, batches: Callable[[], Iterator[bytes]], output: BinaryIO) -> None:
    """A row group for each batch. A carried field whose type differs between them becomes text."""
    seen: dict[str, set[Any]] = {}
    for data in batches():
        for field in pyarrow.ipc.open_stream(data).schema:
            seen.setdefault(field.name, set()).update({field.type} - {pyarrow.null()})
    names = [*layout.first, *(name for name in seen if name not in layout.columns), *layout.later]
    schema = pyarrow.schema([(name, _common(seen[name])) for name in names])
    with _parquet.ParquetWriter(output, schema) as writer:
        for table in filter(len, (pyarrow.ipc.open_stream(data).read_all() for data in batches())):
            columns = [
                table[name] if name in table.schema.names else pyarrow.nulls(len(table)) for name in names
            ]
            writer.write_table(pyarrow.table(columns, names).cast(schema, safe=False))


def read(file: str, source: str, text_column: str | None) -> Iterator[Item]:
    """A column of text, or a table of our own. `line` counts the rows."""
    try:
        table = _parquet.ParquetFile(file)
        names = table.schema_arrow.names
        name = text_column or ("sentence" if is_our_header(names) else "text")
        if name not in names or not str(table.schema_arrow.field(name).type).endswith(("string", "null")):
            raise InputError(source, None, f"no column of text is named {name!r}; use --text-column")
        rows: Any = enumerate((row for batch in table.iter_batches(1000) for row in batch.to_pylist()), 1)
        for number, row in texts_of_our_rows(rows, name, str) if is_our_header(names) else rows:  # type: ignore[misc]
            text = row.pop(name) or ""
            yield from record_paragraphs(text, source, number, orjson.loads(orjson.dumps(row, str)))
    except (pyarrow.ArrowException, OSError) as error:
        raise InputError(
            source, None, f"this is no readable Parquet file ({error}); write it again"
        ) from None


def _carried(values: list[Any]) -> Any:
    kinds = {type(value) for value in values if value is not None}
    is_plain = kinds == {int, float} or (len(kinds) <= 1 and kinds <= _TYPES.keys())
    if is_plain and not any(
        isinstance(value, int) and abs(value) >= 2 ** (53 if float in kinds else 63) for value in values
    ):
        return pyarrow.array(values)
    return pyarrow.array([v if v is None or isinstance(v, str) else as_json(v).decode() for v in values])


def _common(types: set[Any]) -> Any:
    if types == {_TYPES[int], _TYPES[float]}:
        return _TYPES[float]
    return types.pop() if len(types) == 1 else _TYPES[str]
