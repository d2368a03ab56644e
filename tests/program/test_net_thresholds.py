"""Thresholds of nets, many lattices in one job, and the results files of nets."""

import io
import json
import signal
from pathlib import Path

import pandas as pd
import pytest
from nets import edges_of, key_of, supercell
from support import refused, rows, run, start, wait_until

DIAMOND = edges_of("diamond")


def estimate(*arguments):
    [found] = json.loads(run(*arguments, "--json").stdout)
    return found


def archive(nets):
    Path("nets.arc").write_text("".join(f"key {key}\nid {name}\n" for name, key in nets.items()))


@pytest.mark.parametrize(
    ("lattice", "p_c", "most_error"),
    [
        ("--lattice diamond", 0.4299870, 1e-3),
        ("--lattice pyrochlore", 0.3895892, 1e-3),
        ("--lattice kagome --model bond", 0.524404999, 2e-3),
        ("--lattice honeycomb --neighbours 1-3", 0.30295977, 2e-3),
        ("--dim 7", 0.088951121, 1e-4),
        ("--dim 8 --model bond", 0.0677084181, 1e-4),
        ("--lattice hypercubic --dim 13", 0.0427150796, 1e-5),
        (["--lattice", key_of(supercell(DIAMOND, 600))], 0.4299870, 3e-3),
    ],
    ids=lambda given: str(given)[:40],
)
def test_growth_finds_the_published_threshold(lattice, p_c, most_error):
    """The samples are fixed, so this cannot fail by chance."""
    run("grow", lattice, "--mass 2^14 -n 200 -o g.csv")
    found = estimate("estimate g.csv")
    assert found["error"] < most_error
    assert found["p_c"] == pytest.approx(p_c, abs=3.5 * found["error"])


@pytest.mark.parametrize("by", ["growth", "spanning", "wrapping"])
def test_each_method_finds_a_threshold_that_its_file_gives_again(by):
    found = estimate("threshold --lattice honeycomb --model bond --time 1 -o t.csv --by", by)
    assert found["p_c"] == pytest.approx(0.652703645, abs=6 * found["error"])
    assert found["error"] < 0.01
    assert (found["lattice"], found["vertices"], found["z"]) == ("honeycomb", 2, 3)
    assert estimate("estimate t.csv") == found


def test_growth_is_the_default_wherever_spanning_cannot_run():
    for lattice in ("--dim 9", "--dim 2 --neighbours 1-30", "--offsets 7,0;0,1;1,0"):
        assert estimate("threshold --time 0.2", lattice)["by"] == "growth"


def test_long_range_is_named_so_that_it_is_taken_back():
    first = run("grow --dim 2 --neighbours 12,1-10 --mass 4 -n 2").stdout
    assert rows(first)[0]["neighbours"] == "12NN+NN-10NN"
    assert run("grow --dim 2 --neighbours 12NN+NN-10NN --mass 4 -n 2").stdout == first


def test_an_archive_reports_a_net_without_a_threshold_and_goes_on():
    archive({"-DIA": key_of(DIAMOND), "layer": "3 1 1 1 0 0 1 1 0 1 0", "sq": "2 1 1 1 0 1 1 0 1"})
    done = run("threshold --lattice nets.arc --time 0.2 --csv -o runs.csv")
    table = pd.read_csv(io.StringIO(done.stdout))
    assert list(table.columns[:7]) == ["lattice", "dim", "z", "model", "p_c", "error", "by"]
    assert list(table.lattice) == ["-DIA", "layer", "sq"]
    assert list(table.p_c) == pytest.approx([0.43, float("nan"), 0.5927], abs=0.01, nan_ok=True)
    assert "fewer dimensions" in table.note[1]
    assert "layer has no threshold" in done.stderr
    again = pd.read_csv(io.StringIO(run("estimate runs.csv --csv").stdout))
    assert list(again.p_c) == list(table.p_c.dropna())


@pytest.mark.parametrize("ranks", [0, 2])
def test_a_stopped_archive_resumes_where_it_stopped(ranks):
    archive({f"n{k}": key_of(supercell(DIAMOND, k)) for k in range(1, 9)})
    job, saved = "threshold --lattice nets.arc --time 0.25 --csv -o runs.csv", Path("runs.csv")
    process = start(job, "--checkpoint-every 0.05s")
    wait_until(lambda: saved.exists() and ",n3," in saved.read_text())
    process.send_signal(signal.SIGTERM)
    process.communicate()
    assert process.returncode == 75
    before = [row for row in rows(saved.read_text()) if row["lattice"] in ("n1", "n2")]
    printed = run(job, ranks=ranks).stdout
    assert [row["lattice"] for row in rows(printed) if row["p_c"]] == [f"n{k}" for k in range(1, 9)]
    assert before == [row for row in rows(saved.read_text()) if row["lattice"] in ("n1", "n2")]
    assert run(job).stdout == printed


def test_max_time_stops_a_list_with_the_estimates_so_far():
    job = "threshold --lattice srs,ths,hcp,diamond --time 0.4 --max-time 0.6 --csv"
    assert [row["lattice"] for row in rows(run(job, status=75).stdout)] in (["srs"], ["srs", "ths"])


def test_nets_of_one_name_never_pool_and_one_net_under_two_names_does():
    job = "--mass 512 -n 20"
    run("grow", ["--lattice", key_of(DIAMOND)], job, "-o a.csv")
    run("grow", ["--lattice", key_of(supercell(DIAMOND, 2))], job, "-o b.csv")
    run("grow --lattice diamond", job, "-o c.csv")
    assert len(json.loads(run("estimate a.csv b.csv --json").stdout)) == 2
    refused("count twice", "estimate a.csv c.csv")
    refused("with other edges", "grow", ["--lattice", key_of(DIAMOND)], job, "-o b.csv")


def test_the_columns_of_a_net_are_checked_but_a_users_own_lattice_column_is_not():
    run("grow --lattice diamond --mass 512 -n 20 -o g.csv")
    pd.read_csv("g.csv").drop(columns="fingerprint").to_csv("bare.csv", index=False)
    refused("no column fingerprint", "estimate bare.csv")
    Path("bad.csv").write_text(Path("g.csv").read_text().replace("net:", "net:x", 1))
    refused("bad.csv:2: fingerprint", "estimate bad.csv")
    run("grow --mass 512 -n 20 -o plain.csv")
    pd.read_csv("plain.csv").assign(lattice="mine").to_csv("own.csv", index=False)
    assert estimate("estimate own.csv") == estimate("estimate plain.csv")


@pytest.mark.parametrize(
    "name", ["(10,3)-a", "=cmd|'/c calc'!A1", "it's \\ `touch x` @m", "Läves Ω", "a;b"]
)
def test_a_nets_name_stays_text(name):
    Path("n.cgd").write_text(run("lattices srs").stdout.replace("srs", f'"{name}"'))
    found = estimate("threshold --time 0.1 -o t.csv", ["--lattice", f"n.cgd:{name}"])
    assert found["lattice"] == name
    cell = rows(Path("t.csv").read_text())[0]["lattice"]
    assert cell == (f"'{name}" if name[0] == "=" else name)
    assert estimate("estimate t.csv")["lattice"] == name.encode("ascii", "replace").decode()
    run("plot t.csv -o f.svg")
    assert not Path("x").exists()
