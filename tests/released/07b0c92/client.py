"""Calls every function of the release's Python package, and prints what does not vary."""

import warnings
from datetime import timedelta
from pathlib import Path

import numpy as np

import hkperc

warnings.simplefilter("ignore")


def show(name, record, *keys):
    assert isinstance(record, hkperc.Record)
    for key in keys:
        column = getattr(record, key)
        assert column is record[key]
        typed = (column.dtype.kind, column.tolist()) if isinstance(column, np.ndarray) else column
        print(name, key, typed)


def fails(call):
    try:
        call()
    except (hkperc.Error, TypeError) as error:
        print("fails", type(error).__name__, isinstance(error, ValueError))


scan = (np.arange(4 * 5 * 6).reshape(4, 5, 6) ** 2 % 11 // 3).astype(np.uint16)
print(bool(hkperc.__version__))

for labels, count in (
    hkperc.label(scan == 1),
    hkperc.label(input=scan.T, structure=np.ones((3, 3, 3)), output=np.uint8, value=1),
    hkperc.label(scan[0], [[0, 1, 0], [0, 1, 0], [0, 1, 0]], quiet=True),
    hkperc.label(scan, connectivity=18, phases=True, wrap=(1, 2), min_size=2, threads=2),
    hkperc.label(scan, above=0, below=2, neighbors="2NN", keep="largest:2", backend="cpu"),
    hkperc.label([1, 0, 2.5, np.nan], simd="portable", memory="64M", slab_depth=1, keep=None),
    hkperc.label_sample((4, 5), 0.5, seed=3, sample=2, model="bond", boundary="torus"),
    hkperc.label_sample(shape=[3, 4], p=0.6, offsets=[(1, 0), (1, 1)]),
):
    print(count, labels.dtype, labels.shape, labels.ravel().tolist())
print(hkperc.label(scan, None, np.empty(scan.shape, np.int64), value=1))

found = hkperc.summary(scan, value=1, wrap=[2], output=Path("labels.npy"), split="lattice")
assert isinstance(found, hkperc.Summary)
show("summary", found, "shape", "occupied", "clusters", "largest", "sum_squares", "spanning")
show("summary", found, "spanning_sites", "wrapping", "wrapping_sites", "neighbours", "z")
print(np.load("labels.npy").max())
found = hkperc.table(array=scan[0], phases="on", wrap=1)
show("table", found, "label", "size", "min_0", "max_1", "spans_0", "spans_1", "centre_1", "value")
show("sizes", hkperc.sizes(scan, below=1, neighbours=(1, 2)), "size", "count")

found = hkperc.sweep([4, 6], np.array([0.5, 1]), 20, dim=2, model="bond", seed=2**64 - 1)
assert isinstance(found, hkperc.Table)
show("sweep", found, "dim", "neighbours", "boundary", "L", "seed", "first_sample", "samples")
show("sweep", found, "p", "spanning", "W", "W_low", "W_high", "model")
found = hkperc.grow(4, 3, offsets="1,0 0,1 1,1", first_sample=5, max_time=timedelta(hours=1))
show("grow", found, "dim", "neighbours", "model", "seed", "first_sample", "samples", "mass")
show("grow", found, "tested", "check", "product_0", "product_2", "product_32")
found = hkperc.clusters(p=0.6, n=2, shape=(5, 6), boundary="torus", sizes="s.csv", labels="l.tif")
show("clusters", found, "sample", "occupied", "clusters", "largest", "sum_squares", "spanning")
show("clusters", found, "wrapping_any", "wrapping_all")
print(Path("s.csv").read_text())
show("clusters", hkperc.clusters(size=4, p=0.3, samples=2, verify_every=1), "largest")

run = hkperc.sweep(L="12:36:8", p="0.4:0.8:0.01", n="1k", dim=2, output="run.csv", method="invade")
grown = hkperc.grow(mass="2^10", n=100, dim=3, checkpoint_every="5m", o="grown.csv")
for estimates in (hkperc.estimate(run, [grown]), hkperc.estimate("run.csv", Path("grown.csv"))):
    assert isinstance(estimates, hkperc.Estimates)
    for found in estimates:
        assert isinstance(found, hkperc.Estimate)
        show("estimate", found, "dim", "neighbours", "boundary", "model", "z", "sizes", "by")
        print(round(found.p_c, 1), found.lambda_minimum and found.lambda_minimum.p_c)
found = hkperc.threshold(dim=3, error=0.002, time=60)
assert isinstance(found, hkperc.Threshold)
print(found.by, abs(found.p_c - 0.3116) < 0.02, found.growth.systematic < found.error)
print(hkperc.estimate(found).p_c == found.p_c, found.results.mass[:3].tolist())
print(hkperc.threshold(by="wrapping", dim=2, time="0.5s", quiet=True).boundary)

fails(lambda: hkperc.sweep(8, 1.5))
fails(lambda: hkperc.sweep(8, 0.2, time=3))
fails(lambda: hkperc.sweep(8, 0.2, colour="red"))
fails(lambda: hkperc.label(scan, colour="red"))
fails(lambda: hkperc.sweep(30000, 0.2))
fails(lambda: hkperc.clusters(8, 0.2, labels=True))
print([issubclass(kind, hkperc.Error) for kind in (hkperc.Mismatch, hkperc.Unavailable)])
