"""Builds the package `wardrop` from plugin/, processing/ and styles/, and its engine with CMake."""

from __future__ import annotations

import configparser
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent
FOLDERS = {"wardrop": "plugin", "wardrop.processing": "processing", "wardrop.styles": "styles"}


class BuildWithCMake(build_ext):
    """Extra CMake options come from the environment variable CMAKE_ARGS."""

    def build_extension(self, ext: Extension) -> None:
        work = Path(self.build_temp).resolve()
        options = [f"-DPython3_EXECUTABLE={sys.executable}"]
        options += shlex.split(os.environ.get("CMAKE_ARGS", ""))
        subprocess.run(["cmake", "-S", ROOT, "-B", work, *options], check=True)
        jobs = str(os.cpu_count() or 1)
        subprocess.run(["cmake", "--build", work, "--target", "_core", "-j", jobs], check=True)
        target = Path(self.get_ext_fullpath(ext.name))
        target.parent.mkdir(parents=True, exist_ok=True)
        # A running QGIS may have the old file mapped: replace it, never write into it.
        target.unlink(missing_ok=True)
        shutil.copy(next(work.glob("_core.*")), target)


def packages() -> list[str]:
    return [
        ".".join([package, *folder.relative_to(ROOT / top).parts])
        for package, top in FOLDERS.items()
        for folder in [ROOT / top, *(ROOT / top).rglob("*")]
        if folder.is_dir() and folder.name != "__pycache__"
    ]


def version() -> str:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "plugin" / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]


setup(
    version=version(),
    packages=packages(),
    package_dir=FOLDERS,
    package_data={"": ["*.*"]},
    ext_modules=[Extension("wardrop._core", sources=[], py_limited_api=True)],
    cmdclass={"build_ext": BuildWithCMake},
    options={"bdist_wheel": {"py_limited_api": "cp39"}},
)
