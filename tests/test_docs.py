"""The commands in the README and the docs run as they are written."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.servers import Service, environment

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.skipif(
    not (shutil.which("jq") and shutil.which("curl")), reason="curl or jq is not installed"
)
@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/addresses.md",
        "docs/api.md",
        "docs/design.md",
        "docs/mornings.md",
        "docs/week.md",
    ],
)
def test_a_pages_commands_run(page, tmp_path, started):
    blocks = re.findall(r"```(sh|python)\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    script = "\n".join(
        code if kind == "sh" else f"python - <<'END'\n{code}END"
        for kind, code in blocks
        if not code.startswith("make ")
    )
    assert script
    if "$API" in script:
        service = started(Service(data_dir=tmp_path, threads=1))
        script = script.replace(":8000", f":{service.port}")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    env = environment(threads=1) | {"no_proxy": "*"}
    env["PATH"] = f"{Path(sys.executable).parent}:{env['PATH']}"
    done = subprocess.run(
        ["bash", "-eo", "pipefail", "-c", script],
        cwd=tmp_path,
        env=env,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^):#]+)#?([^)]*)\)", page.read_text()):
        assert (page.parent / target).exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings
            ]
