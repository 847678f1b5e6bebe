"""Has Hatchling build the programs into a wheel, for the platform that GOOS and GOARCH name."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# The programs are static, so one Linux wheel serves either C library.
PLATFORM_TAGS = {
    "linux amd64": "manylinux2014_x86_64.musllinux_1_1_x86_64",
    "linux arm64": "manylinux2014_aarch64.musllinux_1_1_aarch64",
    "darwin amd64": "macosx_12_0_x86_64",
    "darwin arm64": "macosx_12_0_arm64",
    "windows amd64": "win_amd64",
    "windows arm64": "win_arm64",
}


def has_commit(root: str) -> bool:
    """Go fails when asked for a commit that Git cannot give, as in another user's checkout."""
    if not (Path(root, ".git").exists() and shutil.which("git")):
        return False
    return subprocess.run(["git", "rev-parse", "HEAD"], cwd=root, capture_output=True).returncode == 0


class GoPrograms(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        platform = " ".join(subprocess.check_output(["go", "env", "GOOS", "GOARCH"], text=True).split())
        if platform not in PLATFORM_TAGS:
            raise ValueError(f"there is no wheel for {platform}; use `go install ./cmd/...`")
        self.programs = tempfile.TemporaryDirectory()
        # Stated either way, since a machine's GOFLAGS may leave the commit out of `--version`.
        stamp = "-buildvcs=true" if has_commit(self.root) else "-buildvcs=false"
        subprocess.run(
            ["go", "build", stamp, "-trimpath", "-ldflags=-s -w", "-o", self.programs.name, "./cmd/..."],
            cwd=self.root,
            env={**os.environ, "CGO_ENABLED": "0"},
            check=True,
        )
        build_data["tag"] = "py3-none-" + PLATFORM_TAGS[platform]
        build_data["pure_python"] = False
        build_data["shared_scripts"] = {str(program): program.name for program in Path(self.programs.name).iterdir()}

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.programs.cleanup()
