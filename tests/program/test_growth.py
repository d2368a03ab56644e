"""grow, its file, and thresholds by growth."""

import csv
import io
import json
import re
import shutil
import signal
import xml.etree.ElementTree as ET
from pathlib import Path

import pytest
from support import refused, rows, run, start, wait_until

JOB = "grow --dim 3 --mass 4096"
CUBIC = 0.3116077
PATH = Path("run.csv")


def estimate(*files):
    return json.loads(run("estimate --json", *files).stdout)


def sites_saved():
    table = rows(PATH.read_text()) if PATH.exists() else []
    return sum(int(row["samples"]) * int(row["mass"]) for row in table)


def test_the_file_has_a_row_for_each_power_of_two():
    lines = run("grow --mass 4 -n 1").stdout.splitlines()
    assert [line.split(",")[:8] for line in lines] == [
        ["dim", "neighbours", "model", "seed", "first_sample", "samples", "mass", "tested"],
        *(
            ["4", "NN", "site", "1", "0", "1", m, t]
            for m, t in [("1", "9"), ("2", "16"), ("4", "28")]
        ),
    ]


@pytest.mark.parametrize(
    ("how", "ranks"),
    [("--threads 5 --verify-every 9", 0), ("--simd portable --memory 4M", 0), ("--mass 2^12", 3)],
)
def test_threads_ranks_and_instruction_sets_give_the_same_bytes(how, ranks):
    assert run(JOB, "-n 100", how, ranks=ranks).stdout == run(JOB, "-n 100 --threads 1").stdout


def test_with_backend_cuda_it_says_that_it_runs_on_the_cpu():
    done = run(JOB, "-n 3 --backend cuda -q")
    assert "growth runs on the CPU" in done.stderr
    assert done.stdout == run(JOB, "-n 3").stdout


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_a_stopped_run_continues_to_the_bytes_of_an_unbroken_one(number):
    with start(JOB, "-n 1e9 --threads 3 --checkpoint-every 10ms -o", PATH) as job:
        wait_until(lambda: sites_saved() > 0)
        job.send_signal(number)
        assert job.wait() == (75 if number == signal.SIGTERM else -number)
    samples = 20 + max(int(r["first_sample"]) + int(r["samples"]) for r in rows(PATH.read_text()))
    run(JOB, "-n", samples, "-o", PATH)
    assert PATH.read_text() == run(JOB, "-n", samples).stdout


def test_gaps_are_filled_and_fewer_samples_take_nothing_away():
    PATH.write_text("".join(run(JOB, f"-n 5 --first-sample {k}").stdout for k in (30, 0, 12)))
    run(JOB, "-n 40 -o", PATH)
    assert "keeps them all" in run(JOB, "-n 10 -o", PATH).stderr
    assert PATH.read_text() == run(JOB, "-n 40").stdout


def test_max_time_interrupts_a_cluster_and_leaves_a_file_to_continue():
    run("grow --dim 2 --mass 2^27 -n 1 --max-time 0.1s -o", PATH, status=75)
    assert PATH.read_text() == run(JOB, "-n 1").stdout.splitlines(keepends=True)[0]


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (f"{JOB} --seed 2", "its seed is 1"),
        (f"{JOB} --mass 8192", "its mass is 4096"),
        (f"{JOB} --neighbours 2NN", "its lattice is 3D NN;"),
        (f"{JOB} --first-sample 1", "its first sample is 0"),
        ("sweep --dim 3 -L 4 -p 0.3", "it holds growth"),
        ("threshold --dim 3", "--by growth"),
    ],
)
def test_another_jobs_file_is_refused_and_left_alone(other, cause):
    run(JOB, "-n 5 -o", PATH)
    before = PATH.read_bytes()
    refused(cause, other, "-o", PATH)
    assert PATH.read_bytes() == before


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("grow --mass 1000", "512 (2^9) and 1024 (2^10)"),
        ("grow --mass 0", "outside 1 to 4294967296"),
        ("grow --mass 2^33", "2^0 to 2^32"),
        ("grow --mass 2^32 --neighbours moore --dim 6", "a cluster of mass 4294967296 needs"),
        ("grow --mass 2^22 --memory 100M --verify-every 5", "with its check"),
        ("grow -n 2 --first-sample 1099511627775", "2^40"),
        ("grow --boundary open", "does not apply"),
        ("threshold --by growth --boundary cylinder", "drop --boundary"),
        ("threshold --by guessing", "spanning, wrapping, growth"),
        ("threshold --error 0", "--error: 0"),
    ],
)
def test_bad_input_gets_one_line(arguments, cause):
    refused(cause, arguments)


@pytest.fixture
def grown():
    run(JOB, "-n 200 -o", PATH)
    return PATH.read_text()


def rewritten(text, cell=str, order=list, **dialect):
    out = io.StringIO()
    table = csv.reader(io.StringIO(text))
    csv.writer(out, **dialect).writerows(order([cell(c) for c in row]) for row in table)
    return out.getvalue()


def numbers(form):
    return lambda cell: form(int(cell)) if re.fullmatch(r"-?\d+", cell) else cell


def test_it_reads_the_same_however_it_was_saved(grown):
    header, *lines = grown.splitlines(keepends=True)
    expected = estimate(PATH)
    for saved in [
        ("Our clusters\n\n" + header.upper() + "".join(reversed(lines))).encode("utf-16"),
        rewritten(grown, order=lambda row: ["note", *row[::-1]], delimiter=";").encode("utf-8-sig"),
        rewritten(grown, numbers("{:,}".format), quoting=csv.QUOTE_ALL).encode(),
        rewritten(grown, numbers(lambda n: f"{n:,}".replace(",", ".")), delimiter=";").encode(),
        rewritten(grown, numbers(float), delimiter="\t").encode(),
        grown.replace("-", "\N{MINUS SIGN}").encode(),
    ]:
        PATH.write_bytes(saved)
        assert estimate(PATH) == expected


@pytest.mark.parametrize("form", ["{:.5E}".format, lambda n: int(float(f"{n:.6g}"))])
def test_numbers_that_a_spreadsheet_rounded_get_a_message(grown, form):
    table = rows(grown)
    for column in ("tested", "product_0", "product_3"):
        top = {**table[-1], column: form(int(table[-1][column]) * 10 + 1)}
        PATH.write_text(grown.rsplit("\n", 2)[0] + "\n" + ",".join(map(str, top.values())))
        refused(
            "run.csv:14: check is 577499571, but the row's numbers do not match", "estimate", PATH
        )
    PATH.write_text(rewritten(grown, numbers(lambda n: form(n) if abs(n) > 1e6 else n)))
    refused("spreadsheet", "estimate", PATH)


def test_what_the_errors_need_must_be_there(grown):
    lines = grown.splitlines(keepends=True)
    for text, cause in [
        ("".join(lines[:5] + lines[6:]), "no row for mass 16"),
        (grown[:-40], "cut short"),
        (rewritten(grown, order=lambda row: row[:8]), "no column check"),
        ("".join(lines[:-1]) + "#DIV/0!" + lines[-1][1:], "dim: '#DIV/0!'"),
        (grown + lines[-1], "twice"),
        (grown + run(JOB, "--mass 16 -n 9 --first-sample 199").stdout, "twice"),
    ]:
        PATH.write_text(text)
        refused(cause, "estimate", PATH)


def test_ranges_seeds_and_masses_pool(grown):
    run(JOB, "-n 150 -o a.csv")
    run(JOB, "-n 50 --first-sample 150 -o b.csv")
    run(JOB, "--mass 2^16 -n 20 --seed 2 -o c.csv")
    assert estimate("b.csv a.csv") == estimate(PATH)
    assert estimate(PATH, "c.csv")[0]["error"] < estimate(PATH)[0]["error"] / 2


def test_only_the_dimension_of_the_lattice_enters_the_estimate(grown):
    Path("renamed.csv").write_text(grown.replace(",NN,", ",moore,"))
    assert estimate("renamed.csv")[0]["growth"] == estimate(PATH)[0]["growth"]


def test_json_has_the_estimate_to_quote_and_says_where_it_is_from(grown):
    run("sweep --dim 3 -L 4,6,8 -p 0.1:0.6:0.02 -n 50 -o sweep.csv")
    [growth], [spanning], [both] = (
        estimate(PATH),
        estimate("sweep.csv"),
        estimate("sweep.csv", PATH),
    )
    assert (growth["by"], growth["scaling"], growth["boundary"]) == ("growth", None, None)
    assert (spanning["by"], spanning["p_c"]) == ("spanning", spanning["scaling"]["p_c"])
    assert growth["growth"].keys() == spanning["scaling"].keys()
    assert (both["scaling"], both["growth"]) == (spanning["scaling"], growth["growth"])
    assert (both["p_c"], both["error"]) == (growth["growth"]["p_c"], growth["growth"]["error"])
    refused("it holds spanning counts", JOB, "-o sweep.csv")


@pytest.mark.parametrize("little", ["-n 5", "--mass 64"])
def test_too_little_data_gets_null_and_the_reason(little):
    done = run("estimate - --json", input=run(JOB, little).stdout.encode())
    assert [json.loads(done.stdout)[0][key] for key in ("growth", "p_c")] == [None, None]
    assert "16 samples of mass 512" in done.stderr


@pytest.mark.skipif(not shutil.which("gnuplot"), reason="no gnuplot")
def test_the_figure_has_the_extrapolation_and_its_residuals(grown):
    run("plot", PATH, "-o a.svg")
    text = "".join(ET.parse("a.svg").getroot().itertext())
    assert "residual" in text
    assert re.search(r"growth +(\S+)", run("estimate", PATH).stdout)[1] in text
    refused("only the panels", "plot", PATH, "-o b.svg --panel collapse")


# The clock chooses the samples, so these allow five errors: one failure in a million.
@pytest.mark.parametrize(
    ("lattice", "known"),
    [
        ("--dim 2 --neighbours 2NN", 0.59274605),
        ("--neighbours 3NN+2NN+NN", 0.0319407),
        ("--dim 5", 0.14079633),
    ],
)
def test_threshold_finds_known_values_by_itself(lattice, known):
    done = run("threshold --by growth --time 1s --json", lattice)
    [found] = json.loads(done.stdout)
    assert abs(found["p_c"] - known) < 5 * found["error"] < known / 20
    assert "--by" not in done.stderr


def test_the_default_stays_spanning_with_a_hint():
    done = run("threshold --dim 2 --time 0.5s")
    assert "scaling" in done.stdout
    assert done.stderr.count("--by growth") == 1


@pytest.mark.parametrize("ranks", [0, 2])
def test_a_second_call_improves_the_file_and_grow_recomputes_it(ranks):
    job = "threshold --by growth --dim 3 --time 1.5s --json -o run.csv"
    run(job, ranks=ranks)
    before = sites_saved()
    assert json.loads(run(job, ranks=ranks).stdout) == estimate(PATH)
    assert sites_saved() > before > 0
    first = [row for row in rows(PATH.read_text()) if row["first_sample"] == "0"]
    assert (
        rows(run("grow --dim 3 --mass", first[-1]["mass"], "-n", first[0]["samples"]).stdout)
        == first
    )


@pytest.mark.parametrize(("by", "error"), [("growth", 8e-5), ("spanning", 8e-4)])
def test_error_stops_a_search_once_it_is_reached(by, error):
    job = f"threshold --dim 3 --by {by} --json -o run.csv --error"
    [found] = json.loads(run(job, error).stdout)
    assert abs(found["p_c"] - CUBIC) / 5 < found["error"] <= error
    before = PATH.read_text()
    run(job, error)
    assert PATH.read_text() == before
    assert "time ran out" in run(job, "1e-9 --time 0.3s").stderr
    run(job, "1e-9 --max-time 0.3s", status=75)
