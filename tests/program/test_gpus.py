"""The CUDA engine as a user meets it, on the emulator and on nvcc's PTX."""

import importlib.util
import re
import subprocess
from pathlib import Path

import pytest
from support import BUILD, EMULATED, ROOT, call, has_mpi, refused, rows, run

pytestmark = pytest.mark.skipif(not EMULATED.exists(), reason="no emulator")

SWEEP = "sweep -L 7,10 -p 0.15:0.25:0.01 -n 20"


def emulating(**settings):
    return {
        "program": EMULATED,
        "env": {f"HKPERC_EMULATOR_{k}": str(v) for k, v in settings.items()},
    }


@pytest.mark.parametrize("lattice", ["", "--boundary cylinder", "--model bond"])
def test_invasion_on_the_device_gives_the_cpus_bytes(lattice):
    job = f"{SWEEP} {lattice} --method invade"
    done = run(job, "--backend cuda --verify-every 5", **emulating(PTX=BUILD / "tests/kernels.ptx"))
    assert "CUDA on 1 x" in done.stderr
    assert done.stdout == run(job, "--backend cpu").stdout


UNUSABLE = [({"BUSY": 1}, "busy"), ({"NO_IMAGE": 1}, "kernel image"), ({"MEMORY": 999}, "memory")]


@pytest.mark.parametrize(("fault", "reason"), UNUSABLE)
def test_auto_says_why_a_gpu_is_unusable_and_goes_on(fault, reason):
    Path("sites.raw").write_bytes(bytes([1, 0, 0, 1]))
    for job in (SWEEP, "clusters -L 5 -p 0.2", "label sites.raw --shape 2x2"):
        done = run(job, **emulating(**fault))
        assert re.search(f"no GPU: .*{reason}", done.stderr)
        assert done.stdout == run(job, "--backend cpu").stdout
    said = run("verify -L 5 -p 0.2", **emulating(**fault)).stdout
    assert re.search(f"No GPU was compared: .*{reason}", said)
    status = 2 if "MEMORY" in fault else 1
    refused(reason, SWEEP, "--backend cuda", status=status, **emulating(**fault))


@pytest.mark.parametrize("method", ["auto", "label", "invade"])
def test_auto_leaves_a_lattice_too_large_for_the_gpu_to_the_cpu(method):
    job = f"sweep -L 60 -p 0.197 -n 6 --threads 1 --method {method}"
    done = run(job, **emulating(MEMORY=1500000))
    assert len(re.findall("going on with the CPU .* of device memory", done.stderr)) == 1
    assert done.stdout == run(job, "--backend cpu").stdout


@pytest.mark.skipif(not has_mpi(), reason="no MPI")
@pytest.mark.parametrize(
    ("fault", "said"),
    [("BUSY=1", "rank 1: 1 CPU thread .* no GPU: .*busy"), ("MEMORY=900000", "rank 1: going on")],
)
def test_only_the_rank_with_the_unusable_gpu_turns_to_the_cpu(fault, said):
    job = "sweep -L 40 -p 0.01 -n 2 --threads 1 --method label"
    other = f": -n 1 env HKPERC_EMULATOR_FIRST_UUID=7 HKPERC_EMULATOR_{fault} {EMULATED} {job}"
    done = run(job, other, program=EMULATED, ranks=1)
    assert re.search(said, done.stderr)
    assert re.search("ranks? 0(-1)?: CUDA on 1 x", done.stderr)
    assert done.stdout == run(job, "--backend cpu").stdout


def test_the_other_gpus_work_beside_a_busy_one():
    said = run(SWEEP, **emulating(DEVICES=2, BUSY=1)).stderr
    assert re.search("CUDA on 1 x .* not on all GPUs: .*busy", said)


def test_all_mig_instances_of_a_gpu_are_used():
    done = run("clusters -L 4 -p 0.2 --backend cuda", **emulating(DEVICES=2, MIG=1))
    assert "CUDA on 2 x" in done.stderr


def test_the_host_side_compiles_with_the_headers_of_cuda_12_0():
    spec = importlib.util.find_spec("nvidia")
    if spec is None:
        pytest.skip("NVIDIA has no wheels of CUDA 12.0 for this machine")
    [wheels] = map(Path, spec.submodule_search_locations)
    assert (
        "CUDART_VERSION  12000" in (wheels / "cuda_runtime/include/cuda_runtime_api.h").read_text()
    )
    includes = [f"-I{ROOT / folder}" for folder in ("src", "src/include", "cuda")]
    includes += [f"-isystem{folder}" for folder in wheels.glob("*/include")]
    [driver] = re.findall(r"set\(driver\s([^)]*)\)", (ROOT / "cuda/CMakeLists.txt").read_text())
    command = [
        "c++",
        "-std=c++17",
        "-fsyntax-only",
        "-Werror",
        "-Wno-attributes",
        *includes,
        "-xc++",
    ]
    subprocess.run([*command, *driver.split()], cwd=ROOT / "cuda", check=True)


def test_from_cuda_12_5_on_the_driver_is_asked_for_a_version_that_old_ones_have():
    spec = importlib.util.find_spec("nvidia")
    if spec is None:
        pytest.skip("NVIDIA has no wheels of CUDA 12.0 for this machine")
    [wheels] = map(Path, spec.submodule_search_locations)
    includes = [f"-I{ROOT / folder}" for folder in ("src", "src/include", "cuda")]
    includes += [f"-isystem{folder}" for folder in wheels.glob("*/include")]
    Path("as_12_5.h").write_text(
        "#include <cuda_runtime.h>\n#undef CUDART_VERSION\n#define CUDART_VERSION 12050\n"
    )
    source = call(
        "c++", "-E", "-include", "as_12_5.h", *includes, "-xc++", ROOT / "cuda/device/queue.cu"
    )
    assert "cudaGetDriverEntryPointByVersion(name, function, 11040" in source


def test_ranks_that_share_a_gpu_share_its_memory():
    job = "clusters -L 60 -p 0.2 -n 2 --backend cuda"
    assert "may use 1.72 MB" in run(job, status=2, **emulating(MEMORY=2000000)).stderr
    assert "may use 879 kB" in run(job, ranks=2, status=2, **emulating(MEMORY=2000000)).stderr


GROW = "grow --dim 3 --mass 256 -n 12"


@pytest.mark.parametrize("lattice", ["", "--model bond", "--lattice diamond", "--dim 9"])
def test_growth_on_the_device_gives_the_cpus_bytes(lattice):
    done = run(GROW, lattice, "--backend cuda --verify-every 5", **emulating())
    assert "CUDA on 1 x" in done.stderr
    assert done.stdout == run(GROW, lattice, "--backend cpu").stdout


def test_growth_takes_the_gpu_beside_the_cores_and_over_ranks():
    expected = run(GROW, "--backend cpu").stdout
    done = run(GROW, "--threads 2", **emulating())
    assert re.search("CUDA on 1 x .* CPU", done.stderr)
    assert done.stdout == expected
    assert run(GROW, "--backend cuda", ranks=2, **emulating(DEVICES=2)).stdout == expected


def test_the_cpu_and_the_gpu_continue_each_others_growth_files():
    run(GROW, "-n 5 --backend cpu -o g.csv")
    run(GROW, "-n 9 --backend cuda -o g.csv", **emulating())
    run(GROW, "--backend cpu -o g.csv")
    assert Path("g.csv").read_text() == run(GROW).stdout


def test_growth_on_the_device_stops_at_its_time_with_true_rows():
    run(GROW, "-n 1e6 --backend cuda --max-time 3 -o g.csv", status=75, **emulating())
    saved = Path("g.csv").read_text()
    assert saved == run(GROW, "-n", rows(saved)[0]["samples"]).stdout


def test_a_threshold_on_the_device_has_rows_that_the_cpu_recomputes():
    run("threshold --by growth --dim 3 --time 1 --backend cuda -o t.csv", **emulating())
    row = rows(Path("t.csv").read_text())[-1]
    job = "grow --dim 3 --mass {mass} -n {samples} --first-sample {first_sample}".format(**row)
    assert rows(run(job).stdout)[-1] == row


def test_a_cluster_too_large_for_the_gpu_goes_to_the_cpu():
    job = "grow --dim 3 --mass 2^19 -n 2 --threads 1"
    done = run(job, **emulating(MEMORY=2000000))
    assert re.search("going on with the CPU .* of device memory", done.stderr)
    assert done.stdout == run(job, "--backend cpu").stdout


def test_a_gpu_that_grows_wrongly_ends_the_job_and_nothing_is_saved():
    done = run(GROW, "--backend cuda -o g.csv", status=3, **emulating(CORRUPT_FROM=40))
    assert "disagree" in done.stderr or "CUDA device 0 gives" in done.stderr
    assert not Path("g.csv").exists() or rows(Path("g.csv").read_text()) == []


def test_verify_compares_growth_on_the_gpu():
    said = run("verify --dim 3 -L 4 -p 0.3 --backend cuda", **emulating()).stdout
    assert re.search("Growth agrees .* on each GPU", said)
