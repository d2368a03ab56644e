"""Growth and boxes of nets, against the plain statement in nets.py."""

import math
import random
import signal

import numpy as np
import pytest
from nets import MULTIPLIERS, edges_of, grown, key_of, random_net, sample_of
from support import EMULATED, refused, rows, run, start, wait_until

MODELS = ["site", "bond"]
INSTRUCTION_SETS = run("info").stdout.split("simd")[1].splitlines()[0].split()


def lattice(edges):
    return ["--lattice", key_of(edges)]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("dim", "vertices"), [(2, 2), (3, 5), (3, 70), (7, 1), (16, 3)])
def test_growth_tests_what_the_definition_says(dim, vertices, model):
    edges = random_net(random.Random(dim * vertices), dim, vertices, 2)
    expected = grown(edges, model, 2**63 + 5, 7, 512)
    for simd in INSTRUCTION_SETS:
        job = f"--model {model} --mass 512 -n 1 --first-sample 7 --seed {2**63 + 5} --simd {simd}"
        assert [int(r["tested"]) for r in rows(run("grow", lattice(edges), job).stdout)] == expected


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    "job",
    [
        "--lattice diamond,4.6.12 --mass 2^14 -n 12",
        "--lattice E8 --mass 2^9 -n 6",
        "--dim 13 --mass 2^12 -n 6",
        "--dim 2 --neighbours 1-900 --mass 64 -n 2",
        "--dim 8 --neighbours moore --mass 32 -n 2",
    ],
)
def test_growth_agrees_with_its_reference_and_is_the_same_bytes_on_any_workers(job, model):
    expected = run("grow", job, "--model", model, "--threads 1 --verify-every 1").stdout
    for simd in INSTRUCTION_SETS:
        assert run("grow", job, "--model", model, "--threads 3 --simd", simd).stdout == expected


@pytest.mark.parametrize(
    "job",
    [
        "grow --lattice srs,kagome --mass 4096 -n 40",
        "sweep --lattice honeycomb,square -L 9,14 -p 0.6:0.8:0.05 -n 50 --boundary torus",
        "clusters --lattice pyrochlore -L 12 -p 0.3 -n 2 --model bond --split lattice",
    ],
)
def test_ranks_give_the_same_bytes(job):
    assert run(job, ranks=3).stdout == run(job, "--threads 1").stdout


def test_a_killed_job_of_several_nets_continues_to_the_same_bytes(tmp_path):
    job = "grow --lattice diamond,lieb --mass 4096 -n 1500 --checkpoint-every 0.02s"
    saved = tmp_path / "g.csv"
    process = start(job, "-o g.csv")
    wait_until(lambda: saved.exists() and "diamond" in saved.read_text())
    process.send_signal(signal.SIGKILL)
    process.communicate()
    run(job, "-o g.csv")
    assert saved.read_text() == run(job).stdout


def shortest_vector(multipliers, bits):
    """By Lenstra, Lenstra and Lovasz, among the cells whose keys agree in so many bits."""
    dim, modulus = len(multipliers), 2**bits
    inverse = pow(multipliers[0], -1, modulus)
    basis = [[modulus] + [0] * (dim - 1)]
    basis += [
        [-g * inverse % modulus, *np.eye(dim - 1, dtype=int)[i].tolist()]
        for i, g in enumerate(multipliers[1:])
    ]
    k = 1
    for _ in range(100000):
        if k == dim:
            break
        upper, reduced = np.linalg.qr(np.array(basis[: k + 1], float).T, mode="r"), False
        for j in reversed(range(k)):
            if abs(share := upper[j, k] / upper[j, j]) > 0.51:
                basis[k] = [a - round(share) * b for a, b in zip(basis[k], basis[j], strict=True)]
                upper[:, k] -= float(round(share)) * upper[:, j]
                reduced = True
        if reduced:
            continue
        if upper[k, k] ** 2 + upper[k - 1, k] ** 2 < 0.98 * upper[k - 1, k - 1] ** 2:
            basis[k - 1], basis[k], k = basis[k], basis[k - 1], max(k - 1, 1)
        else:
            k += 1
    assert k == dim
    return min(math.hypot(*vector) for vector in basis)


@pytest.mark.parametrize("bits", [51, 57, 62, 63])
def test_no_near_cells_share_a_key(bits):
    for dim in (2, 3, 4, 6, 8, 13, 16):
        assert shortest_vector(MULTIPLIERS[:dim], bits) > 0.5 * 2 ** (bits / dim)


def box_cases():
    for seed in range(14):
        choice = random.Random(seed)
        dim = choice.choice([2, 2, 3, 3, 4])
        vertices = [1, 2, 3, 5, 8, 31, 101][seed % 7]
        reach = 6 if vertices == 1 else choice.choice([1, 1, 3])
        most = max(2, round((700 / vertices) ** (1 / dim)))
        shape = tuple(choice.randint(1, most + 1) for _ in range(dim))
        yield random_net(choice, dim, vertices, reach), shape
    yield edges_of("honeycomb"), (7, 70)
    yield edges_of("diamond"), (9, 5, 1)
    yield edges_of("diamond"), (6, 7, 8)
    yield edges_of("kagome --neighbours 1-3"), (12, 11)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("boundary", ["open", "cylinder", "torus"])
@pytest.mark.parametrize(("edges", "shape"), list(box_cases()))
def test_a_box_has_the_clusters_that_a_flood_fill_finds(edges, shape, boundary, model):
    p = 0.62 if model == "site" else 0.45
    labels, row = sample_of(edges, shape, p, boundary, model)
    box = f"--shape {'x'.join(map(str, shape))} -p {p} --boundary {boundary} --model {model}"
    for simd, workers in zip(
        INSTRUCTION_SETS[::-1],
        ["--threads 1", "--threads 3 --split lattice", "--threads 1 --slab-depth 1"],
        strict=False,
    ):
        done = run(
            "clusters", lattice(edges), box, workers, "--simd", simd, "--labels l.npy --sizes s.csv"
        )
        assert list(map(int, rows(done.stdout)[0].values())) == row
        np.testing.assert_array_equal(np.load("l.npy"), labels, strict=False)
        sizes = np.loadtxt("s.csv", int, delimiter=",", skiprows=1, ndmin=2)
        assert sizes[:, 0] ** 2 @ sizes[:, 1] == row[4]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("boundary", ["open", "cylinder", "torus"])
@pytest.mark.parametrize("name", ["kagome", "diamond", "triangular"])
def test_a_sweep_counts_the_samples_that_clusters_finds_spanning(name, boundary, model):
    p = {"kagome": 0.6, "diamond": 0.42, "triangular": 0.42}[name]
    job = f"--lattice {name} -L 7 -p {p} -n 200 --boundary {boundary} --model {model}"
    spanning = sum(int(row["spanning"]) > 0 for row in rows(run("clusters", job).stdout))
    assert 0 < spanning < 200
    for split in ("samples", "lattice"):
        assert int(rows(run("sweep", job, "--split", split).stdout)[0]["spanning"]) == spanning


def test_a_long_box_needs_the_memory_of_a_short_one():
    done = run("clusters --lattice diamond --shape 20000x16x16 -p 0.43 --memory 4M --threads 1")
    assert "warning" not in done.stderr


@pytest.mark.parametrize(
    ("named", "plain"),
    [
        ("square", "--dim 2"),
        ("sc --neighbours 1-3", "--dim 3 --neighbours 3NN+2NN+NN"),
        ("cubic --neighbours moore", "--dim 3 --neighbours moore"),
        ("hypercubic --dim 5", "--dim 5"),
    ],
)
@pytest.mark.parametrize("job", ["grow --mass 256 -n 9", "sweep -L 5 -p 0.1,0.3,0.6 -n 30"])
def test_the_hypercubic_names_give_the_results_of_dim_alone(job, named, plain):
    assert run(job, "--lattice", named).stdout == run(job, plain).stdout


def test_the_gpu_takes_nets_of_one_vertex_and_leaves_others_to_the_cpu():
    job = "clusters -L 6 -p 0.4 -n 2 --threads 1 --lattice"
    assert run(job, "fcc --backend cuda", program=EMULATED).stdout == run(job, "fcc").stdout
    done = run(job, "diamond", program=EMULATED)
    assert done.stdout == run(job, "diamond").stdout
    assert "the CUDA labeller does not take this net" in done.stderr
    refused("--backend cpu", job, "diamond --backend cuda", program=EMULATED)
    refused("--method label", "sweep --lattice diamond -L 6 -p 0.4 --method invade")


def test_verify_compares_the_engines_on_a_net():
    done = run("verify --lattice kagome --neighbours 1-9 -L 9 -p 0.2 --boundary torus")
    assert "agree on 1 lattice" in done.stdout
    assert "Growth agrees" in done.stdout
