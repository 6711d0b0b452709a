"""Start a project from the template."""

from pathlib import Path

from phasehop.errors import InputError
from phasehop.store.locations import workflow_folder


def create_project(folder: Path, paper: bool) -> list[Path]:
    """Write the files that are missing, and return them. No file is overwritten."""
    workflow = workflow_folder()
    template = workflow / "template"
    files = {Path(name): (template / name).read_bytes() for name in ("Snakefile", "config.yaml")}
    files |= {path.relative_to(workflow): path.read_bytes() for path in sorted(workflow.glob("profiles/*/*"))}
    config = folder / "config.yaml"
    if config.exists() and not paper:
        raise InputError(f"{config} exists already. Choose another folder, or add a manuscript with --paper.")
    if paper:
        if (folder / "paper.typ").exists():
            raise InputError(f"{folder / 'paper.typ'} exists already.")
        files[Path("paper.typ")] = (template / "paper.typ").read_bytes()
        files[Path("config.yaml")] += (template / "paper.yaml").read_bytes()
    written = []
    if paper and config.exists() and _name_manuscript(config):
        written.append(config)
    for name, content in files.items():
        if not (folder / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
            if content.startswith(b"#!"):
                (folder / name).chmod(0o755)
            written.append(folder / name)
    return written


def _name_manuscript(config: Path) -> bool:
    """Append the key `manuscript` to a user's own config, unless it has one."""
    from phasehop.config.source import read_config
    from phasehop.store.storage import write_bytes

    if read_config(config).config.manuscript:
        return False
    before = config.read_bytes()
    write_bytes(config, before + b"\nmanuscript: paper.typ\n")
    try:
        read_config(config)
    except InputError:
        write_bytes(config, before)
        raise InputError(f"{config}: add the key 'manuscript: paper.typ' yourself, then run this again.") from None
    return True
