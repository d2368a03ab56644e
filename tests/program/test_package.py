"""The installed package, and the project as a dependency, used away from the checkout."""

import json
import os
import re
import shutil
from pathlib import Path

import pytest
from support import BUILD, ROOT, blocks, call, committed_copy, run

SWEEP = "sweep -L 8 -p 0.2,0.25 -n 50"


def from_the_manual(language):
    return blocks("docs/api.md", language)


def build_with_cmake(finding, *options):
    Path("example.c").write_text(from_the_manual("c")[0])
    Path("CMakeLists.txt").write_text(
        f"cmake_minimum_required(VERSION 3.18)\nproject(example C)\n{finding}\n"
        "add_executable(example example.c)\ntarget_link_libraries(example PRIVATE hkperc::hkperc)\n"
    )
    call("cmake", "-S", ".", "-B", "out", *options)
    call("cmake", "--build", "out", "-j", os.cpu_count())
    assert call("out/example") == from_the_manual("text")[0]


def assert_package_works(prefix):
    assert run(SWEEP, program=prefix / "bin/hkperc").stdout == run(SWEEP).stdout
    [library] = prefix.rglob("libhkperc.so")
    exported = {
        line.split()[-1] for line in call("nm", "-D", "--defined-only", library).splitlines()
    }
    declared = set(re.findall(r"HK_API .*?(hk_\w+)\(", (prefix / "include/hkperc.h").read_text()))
    assert exported == declared
    assert list(prefix.glob("share/man/man1/hkperc.1*"))
    build_with_cmake("find_package(hkperc 0.1 REQUIRED)", f"-DCMAKE_PREFIX_PATH={prefix}")
    [link] = [line for line in from_the_manual("sh")[-1].splitlines() if line.startswith("cc ")]
    call(
        "sh",
        "-c",
        f"{link} -std=c11 -Wall -Werror",
        PKG_CONFIG_PATH=str(library.parent / "pkgconfig"),
    )
    assert call("./a.out") == from_the_manual("text")[0]


@pytest.mark.parametrize("by", ["growth", "spanning"])
def test_the_manuals_threshold_example_runs_without_mpi_also_where_commas_are_decimal(by):
    source = from_the_manual("c")[1].replace(
        "int main(void) {", 'int main(void) { setlocale(LC_ALL, "");'
    )
    Path("example.c").write_text("#include <locale.h>\n" + source.replace("growth", by))
    library = BUILD / "libhkperc.so"
    call(
        "cc",
        "-Wall",
        "-Werror",
        "example.c",
        f"-I{ROOT}/src/include",
        library,
        f"-Wl,-rpath,{BUILD}",
    )
    assert "mpi" not in call("ldd", library)
    call("localedef", "-i", "de_DE", "-f", "ISO-8859-1", "./commas")
    printed = call("./a.out", LOCPATH=str(Path.cwd()), LC_ALL="commas")
    p_c, error = (float(f"0.{digits}") for digits in re.findall(r"0,(\d+)", printed))
    assert abs(p_c - 0.3116077) < 5 * error < 0.01
    assert json.loads(run("estimate cubic.csv --json").stdout)[0]["p_c"] == pytest.approx(
        p_c, abs=1e-6
    )


def test_cmake_install(tmp_path):
    call("cmake", "--install", BUILD, "--prefix", tmp_path / "prefix")
    assert_package_works(tmp_path / "prefix")


def test_the_tarball(tmp_path):
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-G", "TGZ", "-B", tmp_path)
    [archive] = tmp_path.glob("*.tar.gz")
    call("tar", "-xf", archive)
    assert_package_works(tmp_path / archive.name.removesuffix(".tar.gz"))


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="no dpkg-dev")
def test_the_debian_package(tmp_path):
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-G", "DEB", "-B", tmp_path)
    [package] = tmp_path.glob("*.deb")
    assert "libc6" in call("dpkg-deb", "--field", package, "Depends")
    call("dpkg-deb", "--extract", package, "root")
    assert_package_works(tmp_path / "root/usr")


def test_fetchcontent_with_only_a_c_compiler(tmp_path):
    source = committed_copy(tmp_path / "source")
    build_with_cmake(
        "include(FetchContent)\n"
        f"FetchContent_Declare(hkperc GIT_REPOSITORY file://{source} GIT_TAG main)\n"
        "FetchContent_MakeAvailable(hkperc)",
        *(f"-DHKPERC_{part}=OFF" for part in ("MPI", "CUDA", "TIFF", "PNG", "ZLIB")),
    )
    bare = tmp_path / "out/_deps/hkperc-build/hkperc"
    assert run(SWEEP, program=bare).stdout == run(SWEEP).stdout
    seeds = ROOT / "tests/fuzz/seeds/volume"
    for name, library in [
        ("bits.tif", "libtiff"),
        ("grey.png", "libpng"),
        ("packed.npy.gz", "zlib"),
    ]:
        assert f"no {library}" in run("label", seeds / name, program=bare, status=1).stderr
