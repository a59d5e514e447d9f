import gzip
import io
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest

from graphcode_core.errors import GraphcodeError
from graphcode_core.feedback import collect_notices
from graphcode_core.protocols.tables import TableReader
from graphcode_tables.cells import readings
from graphcode_tables.columns import labels_of, numeric_columns
from graphcode_tables.reading import read_table

TABLE = pd.DataFrame(
    {
        "größe": [1.5, -2.25, 3.0, 0.125, 7.5],
        "blood pressure": [1200.5, 980.0, np.nan, 15000.25, 3.0],
        "n": [3.0, 1.0, 4.0, 1.0, 5.0],
    }
)
CSV = TABLE.to_csv(index=False, lineterminator="\n")
HEADER, *ROWS = CSV.splitlines(keepends=True)


@pytest.fixture
def read(tmp_path):
    def numbers(content, decimal=None, **options):
        path = tmp_path / "table"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        with collect_notices() as notices:
            frame, _ = numeric_columns(read_table(path, **options), decimal)
        return frame.reset_index(drop=True), " ".join(notices)

    return numbers


def workbook(**sheets):
    stream = io.BytesIO()
    with pd.ExcelWriter(stream) as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False, startrow=2, startcol=1)
    return stream.getvalue()


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


SAME = {
    "plain": CSV,
    "tabs": TABLE.to_csv(sep="\t", index=False),
    "bars": TABLE.to_csv(sep="|", index=False),
    "blanks": TABLE.to_csv(sep=" ", index=False, na_rep="NA"),
    "padded": CSV.replace(",", " ,  "),
    "decimal commas": TABLE.to_csv(sep=";", decimal=",", index=False),
    "quoted decimal commas": TABLE.to_csv(decimal=",", index=False),
    "thousands": TABLE.to_csv(index=False, float_format="{:,}".format),
    "declared separator": "sep=:\n" + TABLE.to_csv(sep=":", index=False),
    "utf-16": CSV.replace("\n", "\r\n").encode("utf-16"),
    "code page": CSV.encode("cp1252"),
    "gzip": gzip.compress(CSV.encode()),
    "title": "Trial 7, second wave\n\n" + CSV,
    "padded title": "Trial 7,,\n,,\n" + CSV,
    "comments": "# made by, with, for\n" + CSV,
    "commented header": "# " + CSV,
    "savetxt": "# " + TABLE.to_csv(sep=" ", index=False, na_rep="nan"),
    "empty rows": HEADER + "\n,,\n".join(ROWS) + ",,\n",
    "trailing separators": CSV.replace("\n", ",\n"),
    "footnote": CSV + "\nSource: our lab\n",
    "joined files": HEADER + "".join(ROWS[:2]) + HEADER + "".join(ROWS[2:]),
    "row names of R": HEADER + "".join(f"r{at},{row}" for at, row in enumerate(ROWS)),
    "totals": "who," + HEADER + "".join(f"x,{row}" for row in ROWS) + "Total,9.875,17183.75,14\n",
    "note of two lines": "note," + HEADER + "".join(f'"one,\ntwo",{row}' for row in ROWS),
    "xlsx": workbook(notes=pd.DataFrame({"about": ["nothing"]}), data=TABLE),
    "named npy": npy(TABLE.to_records(index=False)),
}


@pytest.mark.parametrize("form", SAME)
def test_every_way_of_saving_gives_the_same_numbers(read, form):
    pd.testing.assert_frame_equal(read(SAME[form])[0], TABLE)


@pytest.mark.parametrize("content", ["".join(ROWS), npy(TABLE.to_numpy())], ids=["csv", "npy"])
def test_without_a_header_no_row_is_lost(read, content):
    pd.testing.assert_frame_equal(read(content)[0], TABLE.set_axis(["V1", "V2", "V3"], axis=1))


def test_a_header_of_numbers(read):
    frame, said = read("2001,2002,2003\n" + "".join(ROWS))
    assert list(frame) == ["2001", "2002", "2003"] and "--no-header" in said
    assert len(read("2001,2002,2003\n" + "".join(ROWS), header=False)[0]) == 6
    assert list(read("5,10,30\n" + "".join(ROWS), header=True)[0]) == ["5", "10", "30"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (SAME["title"], "1 ('Trial 7 second wave')"),
        (SAME["totals"], "7 ('Total"),
        (CSV.replace("-2.25", "<LOD"), "'<LOD' in größe, line 3"),
        (CSV.replace("-2.25", "inf"), "'inf' in größe, line 3"),
        (CSV.replace("-2.25", "1_2"), "'1_2' in größe, line 3"),
        (CSV + "1.5,2.5\n", "end early, and their last cells count as missing: 7"),
        (CSV.replace("größe", "n"), "n (2)"),
        (workbook(first=TABLE[:2], second=TABLE), "Read the sheet 'second'"),
    ],
    ids=range(8),
)
def test_what_is_skipped_or_changed_is_said(read, content, words):
    assert words in read(content)[1]


def test_a_sheet_can_be_named(read):
    assert len(read(workbook(first=TABLE[:2], second=TABLE), sheet="first")[0]) == 2


@pytest.mark.parametrize(
    ("cell", "value"),
    [("−1.5", -1.5), ("(2.5)", -2.5), ("2.5-", -2.5), ("12.5%", 0.125), ("$1,000.50", 1000.5),
     ("1'000.5", 1000.5), ("1\u00a0000", 1000), ("1.5D+2", 150), ("１２．５", 12.5), (".5", 0.5),
     ("1.2.3", None), ("2024-01-02", None), ("12:30", None), ("e5", None), ("0,5", None)],
)  # fmt: skip
def test_spellings_of_numbers(cell, value):
    assert readings(cell).get(".") == value


def test_an_ambiguous_mark_is_not_guessed(read):
    content = "a;b\n1.234;5\n987;6\n"
    with pytest.raises(GraphcodeError, match=r"1\.234 may have .* --decimal"):
        read(content)
    assert read(content, decimal=",")[0]["a"].tolist() == [1234, 987]
    assert read(content, decimal=".")[0]["a"].tolist() == [1.234, 987]
    assert read(content.replace(";5", ";5,5"))[0]["a"].tolist() == [1234, 987]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        (HEADER, "no rows"),
        (CSV + "1,2,3,4\n", "Line 7 has 4 cells"),
        (CSV.replace("-2.25", '"-2.25'), "Line 3 .* not closed"),
        (npy(np.array([[{}]], object)), "npy file cannot be read"),
        (npy(np.zeros(4)), r"shape \(4,\)"),
        (npy(np.zeros((9, 9)))[:-8], "npy file cannot be read"),
        (npy(np.zeros((1, 10_001))), "limit is 10,000"),
        (b"\xd0\xcf\x11\xe0" + bytes(20), "old .* Excel"),
    ],
    ids=range(9),
)
def test_bad_files_are_refused_with_the_cause(read, content, words):
    with pytest.raises(GraphcodeError, match=words):
        read(content)


def test_mangled_files_give_a_table_or_a_clear_error(read):
    random = np.random.default_rng(0)
    forms = [form for form in SAME.values() if isinstance(form, str)]
    for _ in range(300):
        letters = list(forms[random.integers(len(forms))])
        for place in random.integers(len(letters), size=4):
            letters[place] = random.choice([*',;\t\n" #.e-1', ""])
        try:
            frame, _ = read("".join(letters[: random.integers(1, 2 * len(letters))]))
        except GraphcodeError:
            continue
        assert not np.isinf(frame.to_numpy()).any()


def test_the_tables_of_scikit_learn():
    counts = read_table("sklearn:breast_cancer")["target"].value_counts()
    assert counts.to_dict() == {"benign": 357, "malignant": 212}
    with pytest.raises(GraphcodeError, match="Did you mean 'wine'"):
        read_table("sklearn:wines")


@pytest.mark.parametrize("gap", ["NA", ""])
def test_a_gap_in_the_first_row_under_row_names(read, gap):
    rows = [f'"{at}",{row}' for at, row in enumerate([ROWS[2].replace(",,", f",{gap},"), *ROWS])]
    frame, said = read('"",' + HEADER + "".join(rows))
    assert list(frame) == ["(row names)", *TABLE] and len(frame) == 6 and not said


@pytest.mark.parametrize("names", ["S{}", "0000{}.113"])
def test_numeric_ids_under_an_empty_corner(read, names):
    rows = "".join(f"{names.format(at)},{row}" for at, row in enumerate(ROWS))
    assert list(read(",326792,48374,9753\n" + rows)[0])[-3:] == ["326792", "48374", "9753"]
    assert len(read(",2.5,3\n" + "".join(ROWS))[0]) == 6


def test_the_questions_of_a_survey_become_labels(tmp_path):
    marks = ",".join(['"{""ImportId"":""QID""}"'] * 3)
    (path := tmp_path / "export.csv").write_text(
        f"{HEADER}How tall?,How high?,How many?\n{marks}\n{''.join(ROWS)}", encoding="utf-8"
    )
    with collect_notices():
        cells = read_table(path)
    assert len(cells) == 5 and cells.attrs["labels"]["n"] == "How many?"


def test_hidden_sheets_and_formulas_without_values(read):
    book = openpyxl.load_workbook(io.BytesIO(workbook(data=TABLE[:3], lookup=TABLE)))
    book["lookup"].sheet_state = "hidden"
    book["data"]["D4"] = "=1+2"
    book.save(stream := io.BytesIO())
    frame, said = read(stream.getvalue())
    assert len(frame) == 3 and "1 formula" in said and "D4. Recalculate" in said
    assert len(read(stream.getvalue(), sheet="lookup")[0]) == 5


@pytest.mark.parametrize("method", ["to_parquet", "to_feather"])
def test_arrow_files(read, method):
    getattr(TABLE, method)(stream := io.BytesIO())
    pd.testing.assert_frame_equal(read(stream.getvalue())[0], TABLE)
    with pytest.raises(GraphcodeError, match="Parquet or Feather"):
        read(stream.getvalue()[:-20])
    assert "PAR1" in read(CSV.replace("größe", "PAR1"))[0]


@pytest.mark.parametrize("program", ["spss", "stata 12", "stata 15"])
def test_labels_and_declared_missing_values(tmp_path, program):
    pyreadstat = pytest.importorskip("pyreadstat")
    path = tmp_path / "survey"
    frame = pd.DataFrame({"mood": [1, 2, 9, 3], "arm": [1, 2, 1, 2], "town": [1, 2, 3, 1]})
    words = {"arm": {1: "placebo", 2: "drug"}, "town": {1: "Aix", 2: "Bonn", 3: "Cork"}}
    facts = {"column_labels": {"mood": "How are you?"}, "variable_value_labels": words}
    if program == "spss":
        facts |= {"missing_ranges": {"mood": [9]}, "variable_measure": {"town": "nominal"}}
        pyreadstat.write_sav(frame, path, **facts)
    else:
        frame["mood"] = pd.Series([1, 2, "a", 3], dtype=object)
        facts |= {"missing_user_values": {"mood": ["a"]}, "version": int(program[-2:])}
        pyreadstat.write_dta(frame, path, **facts)
    cells = read_table(path)
    assert cells["mood"].tolist() == pytest.approx([1, 2, np.nan, 3], nan_ok=True)
    assert cells.attrs["labels"] == {"mood": "How are you?"}
    assert labels_of(cells, "arm").tolist() == ["placebo", "drug"] * 2
    assert cells["town"].iloc[1] == ("Bonn" if program == "spss" else 2)
    path.write_bytes(path.read_bytes()[:150])
    with pytest.raises(GraphcodeError, match="cannot be read"):
        read_table(path)


def test_a_third_partys_reader(read):
    class Json(TableReader):
        name = "json"

        def read(self, source):
            return pd.read_json(io.StringIO(source.text))

    pd.testing.assert_frame_equal(read(TABLE.to_json(), reader=Json())[0], TABLE)
    with pytest.raises(GraphcodeError, match="table reader 'json' failed"):
        read(CSV, reader=Json())


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    (tmp_path / "survey.sav").write_bytes(b"$FL2")
    with pytest.raises(GraphcodeError, match="'stats' extra: pip install pyreadstat"):
        read_table(tmp_path / "survey.sav")
