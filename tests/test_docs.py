"""The manual is true: its examples run, its generated parts are current, and its links lead somewhere."""

import ast
import json
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest
import yaml

import phasehop as ph
from phasehop.config.source import read_config
from phasehop.sweep.plan import make_plan

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
SCHEMA = json.loads((ROOT / "docs/config.schema.json").read_text())


def blocks(page):
    """The language and text of each code block, with the last file name in the paragraph before it."""
    found = re.findall(r"((?:.+\n)+)\n```(\w*)\n((?s:.*?))```", (ROOT / page).read_text(encoding="utf-8"))
    return [(language, text, (re.findall(r"`([\w.]+)`:", lead) or [None])[-1]) for lead, language, text in found]


def test_generated_parts_are_current():
    for path, text in runpy.run_path(str(ROOT / "docs/generate.py"))["generated"]().items():
        assert path.read_text(encoding="utf-8") == text, f"run python docs/generate.py to update {path.name}"


@pytest.mark.parametrize("page", ["README.md", "docs/api.md"])
def test_python_examples_run(page):
    names = {}
    exec("\n".join(text for language, text, _ in blocks(page) if language == "python"), names)
    assert isinstance(names["model"], ph.Model)


@pytest.mark.parametrize("page", ["README.md", "docs/config.md"])
def test_config_examples_are_valid(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    configs = [text for language, text, _ in blocks(page) if language == "yaml"]
    assert configs
    for text in configs:
        Path("mine.yaml").write_text(text, encoding="utf-8")
        assert make_plan(read_config(Path("mine.yaml"))).studies.keys() == yaml.safe_load(text)["studies"].keys()
        jsonschema.validate(yaml.safe_load(text), SCHEMA)


def test_the_schema_takes_our_configs_and_refuses_a_misspelt_key():
    for path in (ROOT / "config.yaml", ROOT / "workflow/template/config.yaml", *ROOT.glob("workflow/examples/*.yaml")):
        jsonschema.validate(yaml.safe_load(path.read_text(encoding="utf-8")), SCHEMA)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"studies": {"a": {"measure": "steady", "kapa": 1}}}, SCHEMA)


def test_the_tutorial_leads_to_a_figure_and_a_paper(tmp_path):
    script = ["set -e"]
    for language, text, name in blocks("docs/tutorial.md"):
        script.append(text if language == "sh" else f"{f'cat > {name}' if name else 'python'} <<'END'\n{text}END")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-c", "\n".join(script)], cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    points = ph.load(tmp_path / "circuit/results/synchrony").query("engine == 'ssa'")
    assert (len(points), points.R_se.max() <= 0.005, set(points.flag)) == (33, True, {""})
    assert (tmp_path / "circuit/results/paper/paper.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_every_public_name_and_flag_is_documented():
    api, model = ((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("api.md", "model.md"))
    for name in ph.__all__:
        assert getattr(ph, name).__doc__
        assert re.search(rf"`(phasehop\.)?{name}\b", api), name
    source = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("src/**/*.py"))
    flags = set(re.findall(r'flags\.add\("(\w+)"\)|\{"(\w+)"\}(?: if | *$)', source, re.MULTILINE))
    assert len(flags) > 8
    assert all(f"`{first or second}`" in model for first, second in flags)


def test_imports_run_one_way():
    layers = ["readers", "model", "statistics", "engines", "measures", "store", "config", "sweep", "publish"]
    layers += ["api", "jobs", "cli"]
    ignorant = {"statistics": ["statistics"]}  # it knows no oscillator
    for path in ROOT.glob("src/phasehop/**/*.py"):
        layer = path.relative_to(ROOT / "src/phasehop").parts[0].removesuffix(".py")
        tree = ast.parse(path.read_text(encoding="utf-8"))
        modules = [node.module.split(".") for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
        used = {parts[1] for parts in modules if parts[0] == "phasehop" and len(parts) > 1} & set(layers)
        allowed = ignorant.get(layer, layers[: layers.index(layer) + 1] if layer in layers else [])
        assert layer == "__init__" or used <= set(allowed), path
