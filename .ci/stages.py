#!/usr/bin/python3
"""Lists the includes in core that reach a stage which the README of their own stage does not allow."""
import re
import sys
from pathlib import Path

CORE = Path(__file__).resolve().parents[1] / "core"


def forbidden(stage: Path) -> list[str]:
    allowed = {stage.name, *re.findall(r"`(\w+)`", (stage / "README.md").read_text().split("It may use")[1])}
    return [f"{path.relative_to(CORE.parent)}: {stage.name} may not use {used}"
            for path in sorted(stage.rglob("*")) if path.suffix in (".cpp", ".h")
            for used in sorted(set(re.findall(r'#include "core/(\w+)/', path.read_text())) - allowed)]


if __name__ == "__main__":
    sys.exit("\n".join(line for stage in sorted(CORE.iterdir()) if stage.is_dir() for line in forbidden(stage)) or 0)
