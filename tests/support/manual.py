"""The commands and scripts in the manual, so that tests run what the reader would."""

import os
import re
import subprocess

from .processing import ROOT


def code_blocks(page, heading, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    section = text.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    blocks = re.findall(rf"```{language}\n(.*?)```", section, re.DOTALL)
    assert blocks
    return "\n".join(blocks)


def run_commands(page, heading, folder, data=""):
    path = f"{ROOT / 'scripts'}{os.pathsep}{os.environ['PATH']}"
    finished = subprocess.run(
        ["bash", "-euc", code_blocks(page, heading, "sh")],
        cwd=folder,
        env={**os.environ, "PATH": path, "DATA": str(data)},
        capture_output=True,
        text=True,
    )
    assert finished.returncode == 0, finished.stdout + finished.stderr
    return finished.stdout
