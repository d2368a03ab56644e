"""Measures hkperc and prints the manual's tables. Keep the machine otherwise idle."""

import argparse

from curves import curves, exponents
from errors import errors
from gpus import gpu
from growth import growth, precision
from kernels import kernels
from known import known
from lattices import batch, memory, passes
from measure import existing, info, processor
from nets import coverage, nets
from split import split
from stores import stores
from torus import bonds, torus
from transfer import transfer
from volumes import volumes

from package import python
from parallel import crowd, parallel

USUAL = [
    growth,
    precision,
    nets,
    curves,
    passes,
    batch,
    memory,
    torus,
    bonds,
    parallel,
    crowd,
    split,
    volumes,
    python,
    stores,
    gpu,
]
PARTS = {
    part.__name__: part for part in [*USUAL, kernels, errors, coverage, known, transfer, exponents]
}


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text} is not a positive whole number")
    return int(text)


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="./run bench",
        description=__doc__,
        epilog="parts:\n" + "\n".join(f"  {name:10}{part.__doc__}" for name, part in PARTS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help="default: all but the last six")
    parser.add_argument("--paper", type=existing, help="the program of Kotwica et al., built")
    parser.add_argument("--released", type=existing, help="an earlier hkperc, to compare with")
    parser.add_argument("--volume", type=existing, help="a 3D .npy or TIFF scan to label as well")
    parser.add_argument("--archive", type=existing, help="the RCSR's nets, for the part transfer")
    parser.add_argument("--value", type=int, default=0, help="its occupied value (default 0)")
    parser.add_argument("--rounds", type=positive, default=5, help="of each timing (default 5)")
    parser.add_argument("--seed", type=positive, default=5000, help="the first seed of runs")
    options = parser.parse_args()
    for name in set(options.parts) - set(PARTS):
        parser.error(f"no part is called {name}; choose from {', '.join(PARTS)}")
    print(f"{processor()}, {info('cores')[0]} cores, {info('simd')[0].split()[-1]}")
    for part in [PARTS[name] for name in options.parts] or USUAL:
        part(options)


if __name__ == "__main__":
    main()
