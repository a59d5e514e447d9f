"""Each kind of messy table: the notice that it draws, and what the advised option makes of it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from graphcode_core.errors import GraphcodeError, PluginError
from graphcode_core.feedback import collect_notices
from graphcode_core.protocols import notice
from graphcode_core.protocols.tables import Stage, Step, Table
from graphcode_core.registry import resolve
from graphcode_tables.pipeline import Pipeline
from graphcode_tables.reading import read_table
from graphcode_tables.scores import unit_diagonal
from graphcode_tables.steps.common_factor import CommonFactor
from graphcode_tables.steps.log_ratio import LogRatio
from graphcode_tasks.select.task import select

ROWS, COLUMNS = 400, 10
SUBJECTS = np.arange(ROWS) // 8
LINK = 0.6  # of the first two columns; all others are independent


def prepare(source, **options):
    with collect_notices() as notices:
        return Pipeline(**options).prepare(read_table(source)), " ".join(notices)


def deviates(table):
    """Each pair's partial correlation, in standard errors."""
    rows, pair_rows = table.complete(table.groups[None])
    partial = -unit_diagonal(np.linalg.inv(np.corrcoef(rows.T)))
    pairs = np.triu_indices(len(partial), 1)
    return (partial * np.sqrt(len(rows) if pair_rows is None else pair_rows))[pairs]


def draw(seed=0):
    random = np.random.default_rng(seed)
    values = random.normal(size=(ROWS, COLUMNS))
    values[:, 1] = LINK * values[:, 0] + np.sqrt(1 - LINK**2) * values[:, 1]
    return values, random


def named(values, **more):
    return pd.DataFrame(values).rename(columns="x{}".format).assign(**more)


def counts(values, random, usual):
    return random.poisson(usual * random.lognormal(0, 1, (ROWS, 1)) * np.exp(values))


def shares(values, random):
    return (100 * np.exp(values / 2) / np.exp(values / 2).sum(axis=1, keepdims=True)).round(2)


def coded(values, random, code):
    silent = random.random((ROWS, 1)) < 0.15
    return np.where(
        silent & (random.random(values.shape) < 0.6), code, np.digitize(values, [-1, 0, 1])
    )


SERIES = "--series", {"series": True}
RATIOS = "--transform log-ratio", {"transform": "log-ratio"}
FAULTS = {
    "autoregression": (lambda x, _: lfilter([1], [1, -1.2, 0.4], x, axis=0), *SERIES),
    "walks": (
        lambda x, _: named(x.cumsum(axis=0), day=pd.date_range("2020", periods=ROWS)),
        *SERIES,
    ),
    "trends": (lambda x, _: x + np.linspace(0, 6, ROWS)[:, None], *SERIES),
    "subjects": (
        lambda x, random: named(x + 2 * random.normal(size=x.shape)[SUBJECTS], pid=SUBJECTS),
        "--within pid",
        {"within": ["pid"]},
    ),
    "numbered litters": (
        lambda x, random: named(x + random.normal(size=x.shape)[SUBJECTS], litter=SUBJECTS),
        "--within litter",
        {"within": ["litter"]},
    ),
    "ids that restart": (
        lambda x, random: named(
            x + 2 * random.normal(size=x.shape)[SUBJECTS],
            id=SUBJECTS % 10,
            site=[f"s{subject // 10}" for subject in SUBJECTS],
        ),
        "--within id --within site",
        {"within": ["id", "site"]},
    ),
    "depth": (lambda x, random: counts(x, random, 50), *RATIOS),
    "depth and zeros": (lambda x, random: counts(x, random, 2), *RATIOS),
    "shares": (shares, *RATIOS),
    "code 9": (lambda x, r: coded(x, r, 9), "--missing-code 9.", {"missing_code": ["9"]}),
    "code -999": (
        lambda x, r: coded(x, r, -999),
        "--missing-code -999",
        {"missing_code": ["-999"]},
    ),
    "factor": (
        lambda x, random: x + random.normal(size=(ROWS, 1)) * np.linspace(0.8, 1.4, COLUMNS),
        "--step common-factor",
        {"steps": [CommonFactor()]},
    ),
    "genes in rows": (
        lambda x, _: (
            pd.DataFrame(x.T).rename(columns="sample{}".format).rename("g{}".format).reset_index()
        ),
        "--transpose",
        {"transpose": True},
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_advised_option_leaves_only_the_true_edge(fault):
    spoil, advice, options = FAULTS[fault]
    source = spoil(*draw())
    assert advice in prepare(source)[1]
    table, said = prepare(source, **options)
    true, *absent = deviates(table)
    assert advice not in said
    assert true > 6 and np.max(np.abs(absent)) < 3.6 and abs(np.mean(absent)) < 0.5


def test_clean_and_merely_sorted_tables_draw_no_notice(chain):
    frame = chain(weight=0.95, exact=False)
    for table in (frame, frame.sort_values("c"), frame.round(1).sort_values(["a", "b"])):
        assert prepare(table)[1] == ""
    kinds = np.repeat(list("xyz"), 100)
    blocks = (frame + np.repeat([0, 5, 9], 100)[:, None]).assign(kind=kinds)
    assert "--series" not in prepare(blocks)[1]
    assert "--series" not in prepare(frame.sort_values("c"), exclude=["c"])[1]


def test_subjects_are_told_from_series_and_from_sorting(chain):
    values, random = draw()
    subjects = named(values + 2 * random.normal(size=values.shape)[SUBJECTS], pid=SUBJECTS)
    for options in ({}, {"columns": ["x*"]}, {"exclude": ["pid"]}):
        said = prepare(subjects, **options)[1]
        assert "--within pid" in said and "--series" not in said
    said = prepare(named(values.cumsum(axis=0), month=np.arange(ROWS) // 30))[1]
    assert "--series" in said and "--within" not in said
    frame = chain(weight=0.95, exact=False)
    by_age = frame.assign(c=(40 + 4 * frame.c).round()).sort_values("c")
    assert "--within" not in prepare(by_age)[1]


def test_a_scale_round_zero_holds_no_missing_code():
    values, _ = draw()
    assert "--missing-code" not in prepare(values.round().clip(-2, 2))[1]
    assert "--missing-code -1" in prepare(np.digitize(values, [-1.5, -1, 0, 1]) - 1)[1]


def test_adjusting_does_not_join_columns_that_share_a_floor():
    values, random = draw()
    age = random.normal(size=ROWS)
    for floored in (np.maximum(values + age[:, None], 0.5), (values + age[:, None] > 1) * 1):
        true, *absent = deviates(prepare(named(floored, age=age), adjust=["age"])[0])
        assert true > 3.6 > np.max(np.abs(absent)) and abs(np.mean(absent)) < 0.3


@pytest.mark.parametrize("clock", [{}, {"noise": np.sin(np.arange(ROWS) ** 2)}])
def test_shared_gaps_do_not_join_series(clock):
    walks = draw()[0].cumsum(axis=0)
    walks[np.arange(ROWS) % 100 > 50] = np.nan
    table, _ = prepare(named(walks, **clock), series=True, transform="none")
    true, *absent = deviates(table)
    assert true > 6 and np.max(np.abs(absent)) < 3.6


@pytest.mark.parametrize("design", [{"within": ["pid"]}, {"adjust": ["pid"]}, {"series": True}])
def test_log_ratios_stay_unjoined_under_a_design(design):
    values, random = draw()
    if "series" in design:
        values = lfilter([0.5], [1, -0.9], values, axis=0)
    else:
        values = values / 2 + random.normal(size=values.shape)[SUBJECTS // 4]
    frame = named(counts(values, random, 2000), pid=SUBJECTS // 4)
    true, *absent = deviates(prepare(frame, transform="log-ratio", **design)[0])
    assert true > 6 and np.max(np.abs(absent)) < 3.6 and abs(np.mean(absent)) < 0.5


def test_a_code_that_is_a_value_elsewhere_is_limited_to_its_columns():
    values, random = draw()
    frame = named(coded(values, random, 9)[:, :2], age=random.integers(5, 15, ROWS), id=range(ROWS))
    assert "--missing-code x0=9 --missing-code x1=9" in prepare(frame)[1]
    table, _ = prepare(frame, missing_code=["x*=9"])
    assert np.isnan(table.groups[None]).any(axis=0).tolist() == [True, True, False]
    assert "No cell holds" in prepare(frame, missing_code=["77"])[1]


@pytest.mark.parametrize("covariate", ["age", "site", "site code"])
def test_adjusting_is_regression(covariate):
    values, random = draw()
    sites = random.integers(3, size=ROWS)
    column = {"age": random.normal(size=ROWS), "site": np.array(list("abc"))[sites]}.get(
        covariate, sites
    )
    design = np.c_[np.ones(ROWS), column] if covariate == "age" else np.eye(3)[sites]
    values += design @ random.normal(size=(design.shape[1], COLUMNS))
    table, _ = prepare(named(values, z=column), adjust=["z"], transform="none")
    residuals = values - design @ np.linalg.lstsq(design, values)[0]
    assert np.corrcoef(table.groups[None].T) == pytest.approx(np.corrcoef(residuals.T))


def test_series_with_gaps_subjects_and_a_wandering_covariate():
    values, random = draw()
    market = random.normal(size=ROWS).cumsum()
    values = lfilter([1], [1, -0.7], values, axis=0) + market[:, None]
    values[random.random(values.shape) < 0.05] = np.nan
    frame = named(values, market=market, id=np.arange(ROWS) // 100)
    table, _ = prepare(frame, series=True, within=["id"], adjust=["market"])
    true, *absent = deviates(table)
    assert len(table.groups[None]) == ROWS - 4 and true > 6 and np.max(np.abs(absent)) < 3.6


def test_centring_spends_a_row_a_subject_and_pairing_spends_none():
    frame = named(draw()[0], id=np.arange(ROWS) // 2, when=["pre", "post"] * (ROWS // 2))
    table, _ = prepare(frame.assign(height=frame["id"] ** 0.5), within=["id"], exclude=["when"])
    assert table.complete(table.groups[None]).pair_rows == pytest.approx(ROWS / 2)
    assert table.set_aside == {"height": "constant within id"}
    paired, _ = prepare(frame, within=["id"], group="when")
    assert sorted(paired.subjects["pre"]) == sorted(paired.subjects["post"]) == [*range(ROWS // 2)]
    assert paired.complete(paired.groups["pre"]).pair_rows is None


@pytest.mark.parametrize(
    ("words", "options"),
    [
        (["Strongly disagree", "disagree", "Neither agree nor disagree", "AGREE"], {}),
        (["StronglyDisagree", "Disagree", "Agree", "StronglyAgree"], {}),
        (["Never", "Rarely", "Sometimes", "Very often"], {}),
        (["None", "Mild", "Moderate", "Severe"], {}),
        (["1 = not me", "2", "3", "4 = just like me"], {}),
        (["5-17", "18-24", "25-64", "65+"], {}),
        (["F", "F", "M", "M"], {}),
        ([False, False, True, True], {}),
        (["low", "low", "high", "high"], {}),
        (["<HS", "HS", "Univ", "Grad"], {"levels": ["<HS<HS<Univ<Grad"]}),
    ],
)
def test_words_become_their_places(words, options):
    values = draw()[0][:, :3]
    levels = np.digitize(values[:, 1], [-1, 0, 1])
    places = np.array([words.index(word) for word in words], float)[levels]
    answers = np.array(words, object)[levels]
    answers[:5], places[:5] = "Don't know", np.nan
    worded, said = prepare(named(values, x1=answers), **options)
    assert "Taken as missing: Don't know" in said
    expected = prepare(named(values, x1=places))[0].groups[None]
    assert worded.groups[None] == pytest.approx(expected, nan_ok=True)


def test_ids_and_survey_metadata_are_set_aside_unless_the_table_is_taken_literally():
    values, random = draw()
    ids = {name: random.choice(9999, ROWS, replace=False) for name in ("participant", "SEQN")}
    survey = {"ResponseId": "R_1", "Progress": ids["SEQN"] % 101, "LocationLatitude": values[:, 9]}
    frame = named(values[:, :2], case=ids["SEQN"] % 2, sex=list("FM") * 200, **ids, **survey)
    assert prepare(frame)[0].variables == ("x0", "x1", "case", "sex")
    literal, said = prepare(frame, missing="drop", transform="none")
    assert literal.variables == ("x0", "x1", "case", *ids, "Progress", "LocationLatitude")
    assert "--exclude participant" in said


def test_a_total_of_items_with_gaps_is_set_aside():
    values, random = draw()
    frame = named(values[:, :4], total=values[:, :3].sum(axis=1))
    table, _ = prepare(frame.mask(random.random(frame.shape) < 0.05))
    assert table.set_aside == {"total": "linear combination of x0, x1, x2"}


def test_a_total_that_is_not_exact_is_pointed_out():
    values, _ = draw()
    frame = named(values[:, :8], total=values[:, 2:8].sum(axis=1) + 0.2 * values[:, 9])
    assert prepare(frame)[1].endswith("use --exclude total.")


@pytest.mark.parametrize("options", [{}, {"transform": "log-ratio"}, {"steps": [CommonFactor()]}])
def test_the_order_of_rows_and_columns_does_not_matter(options):
    values, random = draw()
    frame = named(counts(values, random, 5)).mask(random.random(values.shape) < 0.05)
    one, other = (prepare(each, **options)[0] for each in (frame, frame.iloc[::-1, ::-1]))
    correlations = [np.corrcoef(each.complete(each.groups[None]).values.T) for each in (one, other)]
    assert correlations[0] == pytest.approx(correlations[1][::-1, ::-1], abs=1e-6)


@pytest.mark.parametrize(
    ("spoil", "options", "words"),
    [
        (lambda frame: frame.corr().assign(n=400, mean=0.3), {}, "10 x 10 correlation matrix"),
        (lambda frame: pd.concat([frame.describe()[:3], frame.corr()]), {}, "correlation matrix"),
        (lambda frame: frame, {"transform": "log-ratio"}, "negative values in x0"),
        (lambda frame: frame, {"within": ["x0"]}, "No two rows have the same x0"),
        (lambda frame: frame, {"levels": ["a<b"]}, "No column has only the words"),
        (lambda frame: frame, {"levels": ["a<b<a"]}, "has 'a' twice"),
        (lambda frame: frame[[]], {"transpose": True}, "at least 2 columns"),
        (
            lambda frame: frame.assign(id=np.arange(ROWS) // 2),
            {"series": True, "within": ["id"]},
            "longest series has 2 rows",
        ),
        (lambda frame: frame, {"levels": ["a,b"]}, "low<mid<high"),
        (
            lambda frame: frame.assign(z=frame["x0"].map("n{}".format)),
            {"adjust": ["z"]},
            "400 categ",
        ),
        (lambda frame: frame[:15], {"adjust": ["x[2-9]"]}, "too many for 15 rows"),
        (lambda frame: frame[["x0", "x1"]], {"steps": [CommonFactor()]}, "needs 4 variables"),
    ],
)
def test_options_that_do_not_suit_the_table(spoil, options, words):
    with pytest.raises(GraphcodeError, match=words):
        prepare(spoil(named(draw()[0])), **options)


@dataclass(frozen=True)
class Head(Step):
    """Keeps the first rows."""

    name = "head"
    stage = Stage.NUMBERS
    rows: int = 0

    def apply(self, table):
        notice(f"Kept {self.rows} rows.")
        return table.with_values(table.values.iloc[: self.rows] if self.rows else table.values / 0)


def test_a_third_partys_step(chain):
    study = select(chain(), steps=[Head(50)])
    assert study.rows_used == 50 and "Kept 50 rows." in study.notices
    assert study.options["steps"] == [{"head": {"rows": 50}}]
    with pytest.raises(PluginError, match=r"step 'head' failed .* infinite"):
        select(chain(), steps=[Head()])


class Shouting(Step):
    """Renames the columns, and drops the first row."""

    name = "shouting"
    stage = Stage.CELLS

    def apply(self, table):
        return table.with_values(table.values.iloc[1:].rename(columns=str.upper))


def test_later_steps_see_the_cells_as_a_third_party_left_them(chain):
    frame = chain().assign(site=list("pqr") * 100, note=list("uvwx") * 75)
    table, said = prepare(frame, steps=[Shouting()], adjust=["SITE"])
    assert table.variables == tuple("ABCDE") and table.set_aside == {"NOTE": "not numbers"}
    assert "SITE (3 categories)" in said
    assert (table.rows_read, len(table.groups[None])) == (300, 299)


@pytest.mark.parametrize(
    ("fault", "step"),
    [
        ("autoregression", "series"),
        ("depth", "log-ratio"),
        ("genes in rows", "transpose"),
    ],
)
def test_a_built_in_step_can_be_named(fault, step):
    table, _ = prepare(FAULTS[fault][0](*draw()), steps=[resolve("step", step)])
    true, *absent = deviates(table)
    assert true > 6 and np.max(np.abs(absent)) < 3.6


def test_shallow_rows_do_not_drown_deep_ones():
    values, random = draw()
    amounts = counts(values, random, 0.1)
    scores = LogRatio().apply(Table(named(amounts), named(amounts))).values.to_numpy()
    shallow, deep = np.array_split(scores[np.argsort(amounts.sum(axis=1))], 2)
    assert shallow.var() < deep.var() / 2


def test_words_are_no_parts_of_a_whole():
    frame = named(counts(*draw(), 50), sex=list("FM") * 200)
    assert prepare(frame, transform="log-ratio")[0].set_aside == {"sex": "not numbers"}


def test_amounts_in_words_are_not_merged_or_misordered():
    words = {"dose": ["1.5 mg", "15 mg", "30 mg"], "since": ["1 year", "2 weeks", "6 months"]}
    words |= {"wait": ["1 day", "30 days", "7 days"], "mood": ["1 sad", "2 fine", "4 glad"]}
    frame = named(draw()[0][:399], **{name: each * 133 for name, each in words.items()})
    table, said = prepare(frame)
    assert table.set_aside == {"dose": "not numbers", "since": "not numbers"}
    assert "1 day<7 days<30 days" in said and "1 sad<2 fine<4 glad" in said
    assert "(1.5 mg<15 mg<30 mg)" in prepare(frame, levels=["1.5 mg<15 mg<30 mg"])[1]


def test_answers_in_words_are_no_footnotes(tmp_path):
    answers = np.array(["Disagree", "Neutral", "Agree"])[np.digitize(draw()[0][:, :3], [-1, 1])]
    text = named(answers, age=[30, 41] * 100 + [None] * 200).to_csv(index=False)
    (tmp_path / "poll.csv").write_text(text + "Source: a poll, of 2020\n")
    table, said = prepare(tmp_path / "poll.csv")
    assert table.rows_read == ROWS and "Skipped 1 line" in said


def test_a_missing_code_spares_ids_but_not_a_yes_or_no_of_such_a_name():
    frame = named(draw()[0], case=[0, 1, 9, 1] * 100, subject=SUBJECTS, level=["<=5", "7"] * 200)
    _, said = prepare(frame, missing_code=["9", "<=5"])
    assert "9 as missing in 100 cells: case" in said and "<=5 as missing in 200 cells" in said


def test_odd_small_tables_give_samples_or_a_clear_error():
    random = np.random.default_rng(0)
    choices = [
        {"series": True}, {"within": ["x0"]}, {"adjust": ["x1"]}, {"group": "x2"}, {"screen": True},
        {"transform": "log-ratio"}, {"steps": [CommonFactor()]}, {"missing": "mean"},
    ]  # fmt: skip
    for _ in range(60):
        shape = random.integers(10, 70), random.integers(4, 12)
        values = random.poisson(random.choice([0.05, 0.6, 30], shape[1]), shape).astype(float)
        values[random.random(shape) < random.choice([0, 0.05, 0.6], shape[1])] = np.nan
        options = {k: v for each in choices if random.random() < 0.2 for k, v in each.items()}
        with np.errstate(divide="raise", invalid="raise"):
            try:
                table, _ = prepare(named(values), **options)
            except PluginError:
                raise
            except GraphcodeError:
                continue
            for rows in table.groups.values():
                for part in (rows, rows[::2]):
                    finite, pair_rows = table.complete(part)
                    assert np.isfinite(finite).all() and (pair_rows is None or pair_rows.min() >= 0)


@pytest.mark.parametrize(
    ("name", "shape", "advice"),
    [
        ("CNES.csv", (1529, 4), None),
        ("mtcars.csv", (32, 11), None),
        ("titanic.csv", (891, 9), None),
        ("spi.csv.xz", (4000, 145), None),
        ("EuStockMarkets.csv", (1860, 4), "--series"),
        ("fmri.csv", (250, 31), "--series"),
        ("amgut.csv", (289, 127), "--transform log-ratio"),
        ("olive.csv", (572, 8), "--transform log-ratio"),
        ("sai.csv.xz", (5378, 21), "--within id --within study"),
    ],
)
def test_real_tables_keep_their_rows_and_get_the_right_advice(data, name, shape, advice):
    table, said = prepare(data / "messy-tables" / name)
    assert table.groups[None].shape == shape
    assert advice is None or advice in said
    others = ("--series", "--within", "--transform", "--transpose", "--missing-code", "--step")
    assert not [flag for flag in others if flag in said and flag not in (advice or "")]
