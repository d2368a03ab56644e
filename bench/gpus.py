"""The CUDA engine: validation and timings on a GPU, and what can be counted without one."""

import os
import re
import shutil
from argparse import Namespace

from measure import (
    ABOVE_THRESHOLD,
    BUILD,
    ONE_CORE,
    PAPERS_JOB,
    ROOT,
    Timer,
    figure,
    hkperc,
    info,
    medians,
    output,
    ratio,
    run,
    table,
    timer,
)

COUNTS = BUILD / "tests/emulated_counts"


def each_sample(job: str) -> Timer:
    """Takes off the time of a job of one sample, which is mostly the driver's start."""
    once, samples = timer(hkperc(f"{job} -n 1")), 4
    while timer(hkperc(f"{job} -n {samples}"))() < once() + 1:
        samples *= 4
    many = timer(hkperc(f"{job} -n {samples + 1}"))
    return lambda: (many() - once()) / samples


def gpu(options: Namespace) -> None:
    """checks the GPUs against the CPU, then times them"""
    devices = info("cuda:")
    if not devices:
        print(f"\nThe CUDA engine is not timed; {info('cuda')[0]}")
        return
    print(f"\n{output(hkperc('verify --backend cuda'))}")
    jobs = {
        f"{work}, {shells}, L = {side}": f"{command} --neighbours {shells} -p {p} -L {side}"
        for shells, p in ABOVE_THRESHOLD.items()
        for work, command in [("spanning pass", "sweep --method label"), ("`clusters`", "clusters")]
        for side in (16, 80, 140)
    }
    jobs["the paper's batch job, invasion on the CPU"] = f"{PAPERS_JOB} -L 80"
    rows = []
    for name, job in jobs.items():
        sides = {"gpu": f"{job} --backend cuda", "cpu": f"{job} {ONE_CORE}"}
        if len({output(hkperc(f"{words} -n 3")) for words in sides.values()}) != 1:
            raise SystemExit(f"the GPU and the CPU disagree on: hkperc {job} -n 3")
        seconds = medians({key: each_sample(words) for key, words in sides.items()}, options.rounds)
        rows.append([name, figure(1e3 * seconds["gpu"]), ratio(seconds["cpu"], seconds["gpu"])])
    table(", ".join(devices), ["work", "ms a sample", "faster than one core"], rows)


def resources(architecture: int) -> dict[str, str]:
    """Registers, bytes spilled and static shared bytes of each kernel, from ptxas."""
    found = {}
    folders = [f"-I{ROOT / folder}" for folder in ("src", "src/include")]
    flags = ["-std=c++17", "-O3", f"-arch=sm_{architecture}", "-cubin", "--resource-usage"]
    for source in sorted((ROOT / "cuda").glob("*.cu")):
        report = run(["nvcc", *flags, *folders, "-o", os.devnull, source]).stderr
        pattern = (
            r"for _Z\d+(\w+)7hk_slab\n.*?(\d+) bytes spill stores.*?Used (\d+) registers(.*?)\n"
        )
        for name, spills, registers, rest in re.findall(pattern, report, re.DOTALL):
            shared = re.findall(r"(\d+) bytes smem", rest) or ["0"]
            found[name] = f"{registers} / {spills} / {shared[0]}"
    return found


def kernels(_: Namespace) -> None:
    """each CUDA kernel's registers from ptxas, and the work that the emulator counts"""
    if not COUNTS.exists() or not shutil.which("nvcc"):
        print("\nNo kernel figures: built without CUDA")
        return
    a100, h100 = resources(80), resources(90)
    table(
        "Registers a thread / bytes spilled / static shared bytes",
        ["kernel", "sm_80 (A100)", "sm_90 (H100)"],
        [[f"`{name}`", a100[name], h100[name]] for name in a100],
    )
    side, rows = 64, []
    for shells, p in ABOVE_THRESHOLD.items():
        for work in ("spanning", "clusters"):
            printed = output([COUNTS, str(side), shells, str(p), work])
            launches, waits, shared, globals_, held, copied = map(int, printed.split())
            each_site = (figure(count / side**4) for count in (shared, globals_, held))
            rows.append([f"{work}, {shells}", launches, waits, copied, *each_site])
    table(
        f"One sample of L = {side}, counted by the emulator",
        ["work", "launches", "waits", "bytes copied"]
        + [f"{what} a site" for what in ("shared atomics", "global atomics", "device bytes")],
        rows,
    )
