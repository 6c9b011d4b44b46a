"""The options that several commands share."""

from typing import Annotated

from typer import Argument, Option

Paths = Annotated[
    list[str] | None,
    Argument(
        metavar="PATH", help="Files, folders or globs, plain or compressed; none or - is standard input."
    ),
]
Text = Annotated[str | None, Option("--text", metavar="TEXT", help="Read this text instead of files.")]
Model = Annotated[
    str | None, Option("--model", metavar="FOLDER", help="A model; by default the bundled one.")
]
Method = Annotated[
    str | None, Option("--method", metavar="NAME", help="One of the model's methods; by default its best.")
]
Effort = Annotated[
    str,
    Option(
        "--effort",
        metavar="fast|balanced|best",
        help="The recurrent network alone, the transformer too where in doubt, or the transformer always.",
    ),
]
From = Annotated[
    str | None,
    Option(
        "--from",
        metavar="FORMAT",
        help="text, jsonl, csv, tsv, tagged, slash, conll2000, conllu, brackets, genia or docbin; "
        "by default detected.",
    ),
]
To = Annotated[
    str | None,
    Option(
        "--to",
        metavar="FORMAT",
        help="table, jsonl, csv, tsv, parquet, frames, conllu, conll2000, slash, docbin, html or quadruples; "
        "by default as the extension of -o.",
    ),
]
Encoding = Annotated[
    str | None,
    Option("--encoding", metavar="NAME", help="For input that is not UTF-8, UTF-16 or Windows-1252."),
]
Output = Annotated[
    str | None, Option("-o", "--output", metavar="PATH", help="A file, or a folder that mirrors the input's.")
]
NewModel = Annotated[str, Option("-o", "--output", metavar="FOLDER", help="Where to write the model.")]
Jobs = Annotated[int, Option("--jobs", "-j", min=1, metavar="N", help="Processes to use.")]
Scheduler = Annotated[str | None, Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")]
Json = Annotated[bool, Option("--json", help="Write JSON instead of tables.")]
Raw = Annotated[list[str] | None, Option("--raw", metavar="PATH", help="Unlabelled text; may be repeated.")]
Chunks = Annotated[
    list[str] | None,
    Option("--chunks", metavar="PATH", help="More data for the tagger and chunker; may be repeated."),
]
Language = Annotated[str, Option("--language", metavar="en|de", help="The language of the data.")]
SupportVerbs = Annotated[
    str | None,
    Option(
        "--support-verbs",
        metavar="FILE",
        help="Lines of verb, preposition and noun; by default they are mined.",
    ),
]
Seed = Annotated[
    int, Option("--seed", min=0, metavar="N", help="The same data and seed give the same model.")
]
