import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from importlib.metadata import metadata
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]
NOT_SHIPPED = ("tests", "docs", "demo", "build", "dist")


def test_the_wheel_holds_every_package_weight_and_page_file_and_no_tests(tmp_path):
    leftovers = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist")
    source = shutil.copytree(ROOT, tmp_path / "source", ignore=leftovers)
    wanted = {
        f"musicweaver/{path.relative_to(source).as_posix()}"
        for path in source.rglob("*")
        if path.is_file()
        and path.relative_to(source).parts[0] not in NOT_SHIPPED
        and (path.parent != source or path.suffix in (".py", ".pyi", ".typed"))
    }
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, source]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info" not in name} == wanted


def test_nothing_that_is_required_at_run_time_declares_the_gpl():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    waiting, licences = [Requirement(line) for line in project["dependencies"]], {}
    while waiting:
        required = waiting.pop()
        facts = metadata(required.name)
        for extra in {"", *required.extras} - {e for n, e in licences if n == facts["Name"]}:
            # Further down, License may quote the terms of bundled libraries, as SciPy's does.
            stated = [facts.get("License-Expression", ""), facts.get("License", "").strip()[:100]]
            licences[facts["Name"], extra] = " ".join(stated + facts.get_all("Classifier", []))
            needs = map(Requirement, facts.get_all("Requires-Dist", []))
            waiting += [n for n in needs if not n.marker or n.marker.evaluate({"extra": extra})]
    gpl = re.compile(r"\bA?GPL|GNU (Affero )?General Public", re.IGNORECASE)
    assert len(licences) > len(project["dependencies"])
    assert [name for (name, _), text in licences.items() if gpl.search(text)] == []
