"""The command exponents. The clock chooses its samples, so the bounds here are wide."""

import json
from pathlib import Path

import pytest
from support import refused, rows, run

KNOWN = {
    "square": {"inverse_nu": 3 / 4, "d_f": 91 / 48, "gamma_over_nu": 43 / 24, "tau": 187 / 91},
    "diamond": {"inverse_nu": 1.1410, "d_f": 2.52295, "gamma_over_nu": 2.0459, "tau": 2.18909},
}


def tori_of(path):
    text = Path(path).read_text()
    return rows(text[text.index("dim,neighbours,boundary") :])


@pytest.mark.parametrize(("lattice", "model"), [("square", "site"), ("diamond", "bond")])
def test_the_known_exponents_are_found_and_follow_again_from_the_file(lattice, model):
    printed = run(f"exponents --lattice {lattice} --model {model} --time 2 -o e.csv --json").stdout
    found = json.loads(printed)
    for key, truth in KNOWN[lattice].items():
        assert abs(found[key]["value"] - truth) < 5 * found[key]["error"] < 1.5
    assert found["derived"] == ["tau"]
    assert found["tau"]["value"] == pytest.approx(1 + found["dim"] / found["d_f"]["value"])
    assert run("exponents e.csv --json").stdout == printed
    [threshold] = json.loads(run("estimate e.csv --json").stdout)
    assert threshold["p_c"] == pytest.approx(found["p_c"]["value"], abs=1e-11)


def test_a_row_is_the_sums_of_clusters_on_that_torus():
    run("exponents --dim 3 --time 1 --seed 4 -o e.csv")
    row = max(tori_of("e.csv"), key=lambda row: int(row["L"]))
    job = "clusters --dim 3 --boundary torus --seed 4 -L {L} -p {p} -n {samples}".format(**row)
    samples = rows(run(job, "--first-sample", row["first_sample"]).stdout)
    assert int(row["largest_occupied"]) == sum(
        int(sample["largest"]) * int(sample["occupied"]) for sample in samples
    )


def test_a_second_call_adds_samples_and_other_seeds_pool():
    job = "exponents --lattice triangular --time 1"
    run(job, "-o a.csv")
    before = sum(int(row["samples"]) for row in tori_of("a.csv"))
    run(job, "-o a.csv", ranks=2)
    assert sum(int(row["samples"]) for row in tori_of("a.csv")) > before
    run(job, "--seed 2 -o b.csv")
    errors = [
        json.loads(run("exponents --json", files).stdout)["d_f"]["error"]
        for files in ("b.csv", "a.csv b.csv")
    ]
    assert errors[1] < errors[0]


@pytest.mark.parametrize(
    ("job", "cause"),
    [
        ("--dim 6", "2 to 5 dimensions"),
        ("--lattice square,kagome", "only one"),
        ("--offsets 1,0", "dimension"),
    ],
)
def test_what_has_no_exponents_to_measure_is_refused(job, cause):
    refused(cause, "exponents", job)


def test_results_of_another_command_are_refused():
    run("grow --dim 2 --mass 64 -n 5 -o g.csv")
    refused("exponents", "exponents g.csv")
