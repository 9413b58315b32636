"""Find a scenario's tables among the files of a folder and the sheets of a workbook."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path

from tailswap.formats.reading import Reading
from tailswap.formats.tables.columns import Table, word_key
from tailswap.formats.tables.headers import find_header, headings
from tailswap.formats.tables.sheets import Sheet, Source, text_source, workbook_sources
from tailswap.formats.tables.workbook import WORKBOOK_SUFFIXES, is_workbook
from tailswap.model import InputError

_SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES, ".xls", ".ods", ".numbers")


def find_sources(
    path: Path, tables: Sequence[Table], chosen: Mapping[str, str], reading: Reading
) -> list[Source]:
    """Return what may be a table, unopened where it is a text file. A lone text file is the first table."""
    if not path.exists():
        raise InputError(
            f"{path}: no such folder or file; `tailswap example` writes a scenario to start from"
        )
    if not path.is_dir():
        return (
            workbook_sources(path) if is_workbook(path) else [(tables[0].name, text_source(path, reading)[1])]
        )
    files, titles = _table_files(path), _titles(tables)
    named = {file: titles.get(word_key(file.stem)) for file in files}
    sources: list[Source] = []
    for file in files:
        # Beside the flights, a workbook of another name is no part of the scenario: an exported plan, say.
        if not is_workbook(file) or not (named[file] or chosen or tables[0].name not in named.values()):
            sources.append(text_source(file, reading))
            continue
        book = workbook_sources(file)
        held = [titles.get(word_key(title)) for title, _ in book]
        # Among other files, a workbook's name stands for that of its first sheet, unless the sheets say more.
        own = named[file] and named[file] not in held and book and (held[0] is None or len(held) == 1)
        picked = any(_is_called(title, name) for title, _ in book for name in chosen.values())
        asked = book and any(_is_called(file.stem, name) for name in chosen.values())
        if not picked and (asked or (own and len(files) > 1)):
            book[0] = file.stem, book[0][1]
        sources += book
    return sources


def settings_sheet(sources: Sequence[Source], table: Table, chosen: Mapping[str, str]) -> Sheet | None:
    """The settings come first, as they may say which sheets the other tables are."""
    titles = {word_key(chosen[table.name])} if table.name in chosen else _titles([table])
    return next((load() for title, load in sources if word_key(title) in titles), None)


def find_sheets(
    path: Path,
    sources: Sequence[Source],
    tables: Sequence[Table],
    chosen: Mapping[str, str],
    reading: Reading,
) -> dict[str, Sheet]:
    """Return a sheet for each table that is there. The first is also known by its header."""
    titles, first = _titles(tables), tables[0]
    found = ", ".join(repr(title) for title, _ in sources[:40]) or "no tables"
    names = {place: titles.get(word_key(title)) for place, (title, _) in enumerate(sources)}
    for table, wanted in chosen.items():
        places = [place for place, (title, _) in enumerate(sources) if _is_called(title, wanted)]
        if not places:
            raise InputError(f"{path}: has no sheet {wanted!r} for the {table}; it has {found}")
        names = {place: None if name == table else name for place, name in names.items()} | {places[0]: table}
    if first.name not in names.values():
        strangers = [place for place, name in names.items() if name is None]
        if len(strangers) != 1:
            # A schedule may be called "Flight times", which is also the name of another table.
            strangers = [place for place in strangers or names if _has_header(sources[place], first, reading)]
        if len(strangers) != 1:
            raise InputError(
                f"{path}: has no {first.name}.csv, and no sheet named {first.name}; it has {found}. "
                "Choose one with --sheet NAME"
            )
        names[strangers[0]] = first.name
    sheets: dict[str, Sheet] = {}
    for place, (title, load) in enumerate(sources):
        close = get_close_matches(word_key(title), titles, n=1, cutoff=0.8)
        if (name := names[place]) in sheets:
            both = f"{sheets[name].name} and {load().name} are both {name}"
            reading.problem(str(path), f"{both}; keep one, or choose with --sheet {name}=NAME")
        elif name:
            sheets[name] = load()
        elif close and titles[close[0]] not in chosen:
            reading.problem(str(path), f"there is no table {title!r}; did you mean {titles[close[0]]}?")
        else:
            reading.note(f"{title!r} is not the name of a table, and was not read; see --sheet.")
    return sheets


def _has_header(source: Source, table: Table, reading: Reading) -> bool:
    mapping = reading.columns.get(table.name, {})
    try:
        header = find_header(source[1](), table, mapping.values())
    except InputError:
        return False
    found = headings(header[1][1], table) if header else []
    return all(
        any(h.key in column.keys or word_key(h.text) == word_key(mapping.get(column.name, "")) for h in found)
        for column in table.columns
        if column.required
    )


def _is_called(title: str, name: str) -> bool:
    suffix = Path(name).suffix
    return word_key(title) == word_key(name.removesuffix(suffix) if suffix.lower() in _SUFFIXES else name)


def _titles(tables: Sequence[Table]) -> dict[str, str]:
    return {
        word_key(title): table.name
        for table in tables
        for title in (table.name, table.name.removesuffix("s"), f"{table.name}s", *table.aliases.split(","))
        if title
    }


def _table_files(folder: Path) -> list[Path]:
    try:
        files = sorted(file for file in folder.iterdir() if file.suffix.lower() in _SUFFIXES)
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from error
    # Office and macOS leave lock and attribute files beside the real ones.
    return [file for file in files if not file.name.startswith(("~$", "."))]
